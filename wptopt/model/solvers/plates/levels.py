"""How many polynomials each side needs, which follows from how near the other side comes."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from wptopt.arrays import Floats
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.plates.mesh import reach_for
from wptopt.model.solvers.plates.proxy import Level, crowding
from wptopt.model.solvers.plates.slab import Slabs, extent
from wptopt.notation import engineering

_DEGREES = (10, 13, 17, 22, 28, 38)
# Distance to the other side, in units of `Level.spacing`: a wave of the finest polynomial decays by e to this power.
_AIM, _WARN, _REFUSE = 2.5, 1.25, 0.5

_ANGLES = np.arange(32) * math.pi / 16
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_SQUARE = _CIRCLE / np.abs(_CIRCLE).max(axis=1, keepdims=True)


@lru_cache(maxsize=64)
def rim_points(slabs: Slabs) -> Floats:
    """Points along the edges of `slabs`."""
    rims = [
        np.column_stack([(_CIRCLE if slab.round else _SQUARE) * slab.half_sizes, np.full(len(_ANGLES), z)])
        for slab in slabs
        for z in (slab.top, slab.bottom)
    ]
    return np.concatenate([np.empty((0, 3)), *rims])


def winding_points(coil: Assembly, standoff: float) -> Floats:
    """Points along some turns of the outer layers, in the frame of plates `standoff` behind the coil."""
    radii = np.linspace(coil.radii[0], coil.radii[-1], min(coil.turns, 4))[:, None, None]
    corners = _CIRCLE if coil.shape == "circle" else coil.outline(1.0) - coil.outline(0.0)
    if coil.shape != "circle":
        steps = (np.roll(corners, -1, axis=0) - corners)[:, None] * np.arange(8)[:, None] / 8
        corners = (corners[:, None] + steps).reshape(-1, 2)
    flat = ((radii + np.array([0.0, coil.stretch])) * corners).reshape(-1, 2)
    heights = {standoff, standoff + coil.layer_depths[-1]}
    return np.concatenate([np.column_stack([flat, np.full(len(flat), z)]) for z in heights])


def cancellation(slabs: Slabs, standoff: float, size: float) -> float:
    """Roughly how many times a metal weakens the far field of a winding of half-size `size`, with its image."""
    depth = standoff
    for slab in slabs:
        if slab.eddy:
            return max(size / 4 / (depth - slab.top + max(1 / (slab.eddy * slab.thickness), slab.eddy**-0.5)), 1.0)
        depth += abs(slab.susceptibility) * slab.thickness
    return 1.0


def level_for(
    slabs: Slabs, clearance: float, spread: float, weakened: float, name: str
) -> tuple[Level, tuple[Diagnostic, ...]]:
    """The level, and diagnostics, for a side `clearance` from the other, all within `spread` of its axis.

    What is left of a field that the plates have `weakened` so many times must be as accurate as any other.
    """
    margin = math.log(weakened)
    reach = reach_for(extent(slabs), spread + clearance)
    size = crowding(extent(slabs), reach)[1]
    allowed = _DEGREES[: max(len(_DEGREES) + 1 - len(slabs), 3)]
    degree = next(
        (each for each in allowed if each * clearance >= (_AIM + 2 * margin) * size * (1 - 1e-9)), allowed[-1]
    )
    level = Level(slabs, degree, reach)
    enough = (_WARN + margin) * level.spacing
    if clearance < _REFUSE * level.spacing:
        raise DesignError(
            "gap",
            f"the other coil or its plates come within {engineering(clearance, 'm')} of {name}'s plates, too close to "
            f"solve in this pose; keep them {engineering(enough, 'm')} apart, make the plates smaller, or use round "
            "coils and plates on one axis",
        )
    if clearance < enough:
        return level, (Diagnostic.of("close_plates", name, clearance=clearance, enough=enough),)
    return level, ()
