"""The field of one winding in air at any points, and the step between a coil's own frame and tx's."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Floats
from wptopt.model.conductors import Trace
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import centres, matrices
from wptopt.model.geometry.solids import Solid
from wptopt.model.rows import groups
from wptopt.model.solvers.air.loops import MAX_FILAMENTS, Loops, filament_count

_MIRROR = np.array([1.0, 1.0, -1.0])


def air_field(coil: Assembly, side: int, poses: Floats, points: Floats) -> Floats:
    """B (T) per ampere at `points` (m, P, 3), of `coil` as tx (`side` 0) or as rx in `poses`; NaN in the conductor."""
    local, behind = _local(side, poses, points), 1 if side else -1
    apart = Solid.of(coil, behind, plates=False).distance(local)
    counts = np.ones(len(local), dtype=np.int64)
    if isinstance(coil.conductor, Trace):
        counts = filament_count(np.array(coil.conductor.width), np.array(coil.conductor.height), apart)
    field = np.empty(local.shape)
    for rows in groups(counts := np.minimum(counts, MAX_FILAMENTS)):
        field[rows] = Loops.divided(coil, behind, int(counts[rows[0]])).field(local[rows])
    field[apart <= 0] = np.nan
    shaped: Floats = field.reshape(points.shape)
    return shaped @ matrices(poses).transpose(0, 2, 1) if side else shaped


def distance(coil: Assembly, side: int, poses: Floats, points: Floats) -> Floats:
    """From those `points` to the conductor's surface, shape (m, P)."""
    solid = Solid.of(coil, 1 if side else -1, plates=False)
    return solid.distance(_local(side, poses, points)).reshape(points.shape[:-1])


def _local(side: int, poses: Floats, points: Floats) -> Floats:
    return ((points - centres(poses)[:, None]) @ matrices(poses) if side else points).reshape(-1, 3)


def to_world(side: int, poses: Floats, sites: Floats) -> Floats:
    """Points (P, 3) on a winding, given as if it were tx's, in tx's frame for each of `poses`: (m, P, 3)."""
    if not side:
        return np.tile(sites, (len(poses), 1, 1))
    return np.asarray((sites * _MIRROR) @ matrices(poses).transpose(0, 2, 1) + centres(poses)[:, None])


def to_winding(side: int, poses: Floats, field: NDArray[Any]) -> NDArray[Any]:
    """B (m, P, 3) from tx's frame into that of the sites. B is an axial vector, so a mirror flips its x and y."""
    return (field @ matrices(poses)) * -_MIRROR if side else field
