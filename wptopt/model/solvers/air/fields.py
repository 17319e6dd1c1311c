"""The field of one winding in air at any points."""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Trace
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.frames import Frames
from wptopt.model.geometry.solids import Solid
from wptopt.model.rows import groups
from wptopt.model.solvers.air.loops import MAX_FILAMENTS, Loops, filament_count


def air_field(coil: Assembly, frames: Frames, points: Floats) -> Floats:
    """B (T) per ampere at `points` (m, P, 3), of `coil` placed in `frames`; NaN in the conductor."""
    local = frames.inwards(points).reshape(-1, 3)
    apart = Solid.of(coil, -1, plates=False).distance(local)
    counts = np.ones(len(local), dtype=np.int64)
    if isinstance(coil.conductor, Trace):
        counts = filament_count(np.array(coil.conductor.width), np.array(coil.conductor.height), apart)
    field = np.empty(local.shape)
    for rows in groups(counts := np.minimum(counts, MAX_FILAMENTS)):
        field[rows] = Loops.divided(coil, -1, int(counts[rows[0]])).field(local[rows])
    field[apart <= 0] = np.nan
    return frames.field_outwards(field.reshape(points.shape))


def distance(coil: Assembly, frames: Frames, points: Floats) -> Floats:
    """From those `points` to the conductor's surface, shape (m, P)."""
    solid = Solid.of(coil, -1, plates=False)
    return solid.distance(frames.inwards(points).reshape(-1, 3)).reshape(points.shape[:-1])
