"""The field that a winding sends to the plates, in the air's modes: equations (3) to (5).

A winding is a sheet of dipoles, as strong as the number of turns around each point.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.air.loops import Loops, gauss_rule
from wptopt.model.solvers.plates.backed import BackedCoil
from wptopt.model.solvers.plates.grids import Grid, Polar
from wptopt.model.solvers.plates.mesh import Zone

# Quadratures follow the mesh, since the modes have no finer detail. The caps bound the time for a coil that is far
# larger than its plates.
_FILAMENTS_PER_SPAN = 3
_SPARE_FILAMENTS = 2
_MOST_FILAMENTS = 64
_POINTS_PER_SPAN = 5  # of the half-size; a quadrant is up to twice as long
_SPARE_POINTS = 8
_MOST_POINTS = 256

_POINTS_AT_ONCE = 20_000
"""Points of a quadrant that are held in memory together."""


def spectrum(coil: BackedCoil, grid: Grid, zone: Zone) -> Floats:
    """s of equation (3), shape (sectors, p, q): the potential that one layer sends either way, per ampere."""
    winding = coil.winding
    radii = np.array(winding.radii)
    shares = np.ones(winding.turns)
    if isinstance(winding.conductor, Trace):  # several filaments across its width
        width = winding.conductor.width
        filaments = min(math.ceil(_FILAMENTS_PER_SPAN * width / zone.spacing) + _SPARE_FILAMENTS, _MOST_FILAMENTS)
        nodes, weights = gauss_rule(filaments)
        radii = (radii[:, None] + width * nodes).ravel()
        shares = np.tile(weights, winding.turns)
    return _spectrum_of_turns(coil, grid, zone, radii, shares)


def waves_of(coil: BackedCoil, grid: Grid, zone: Zone, loops: Loops, height: float) -> Floats:
    """The amplitudes (sectors, p, q) at `height` (m) in the winding's frame, of `loops` that have its shape."""
    waves = np.zeros(grid.wavenumbers.shape)
    for own_height in dict.fromkeys(loops.heights.tolist()):
        level = loops.heights == own_height
        sent = _spectrum_of_turns(coil, grid, zone, loops.radii[level], loops.weights[level])
        waves += sent * np.exp(-grid.wavenumbers * abs(height - own_height))
    return waves


def _spectrum_of_turns(coil: BackedCoil, grid: Grid, zone: Zone, radii: Floats, shares: Floats) -> Floats:
    if isinstance(grid, Polar) and coil.winding_symmetry == Symmetry.ROUND:
        return grid.enclosed_by_circles(radii, shares) / 2

    count = min(math.ceil(_POINTS_PER_SPAN * coil.half_size / zone.spacing) + _SPARE_POINTS, _MOST_POINTS)
    at_once = _POINTS_AT_ONCE // count
    enclosed = np.zeros(grid.wavenumbers.shape)
    for start in range(0, len(radii), at_once):
        chosen = slice(start, start + at_once)
        points, steps = around_turns(coil, radii[chosen], count)
        steps = steps * shares[chosen, None, None]
        enclosed += grid.enclosed(points.reshape(-1, 2), steps.reshape(-1, 2))
    return enclosed / 2


def decay_to_plates(coil: BackedCoil, k: Floats) -> Floats:
    """g of equation (4): Σ e^(−k × height) over the layers, from the front slab's face. It has the shape of `k`."""
    winding = coil.winding
    height = winding.conductor.height if isinstance(winding.conductor, Trace) else 0.0
    facing_layer = max(coil.standoff - height / 2, 0) + winding.layer_depths[-1]  # the height of its rear surface
    decay = sum((np.exp(-k * (facing_layer - depth)) for depth in winding.layer_depths), np.zeros(()))
    if height:
        return decay * -np.expm1(-k * height) / (k * height)
    return decay


def decay_to_facing_layer(coil: BackedCoil, k: Floats) -> Floats:
    """Σ e^(−k × depth) over the layers: what the winding sends across the gap. It has the shape of `k`."""
    return sum((np.exp(-k * depth) for depth in coil.winding.layer_depths), np.zeros(()))


def around_turns(coil: BackedCoil, radii: Floats, count: int) -> tuple[Floats, Floats]:
    """Points and steps dl (turns, points, 2), in m, that integrate around the turns at `radii`; `count` to a quadrant.

    If the winding has its mirror symmetries, the first quadrant stands for all four. The integrand must then have them
    too, as the even–even modes do.
    """
    sides = shapes.FLATS[coil.winding.shape]
    points, steps = _unit_rule(sides, count, coil.winding_symmetry >= Symmetry.MIRRORS)
    scale = radii[:, None, None] + np.array([0.0, coil.winding.stretch])
    return scale * points, scale * steps


@lru_cache(maxsize=128)
def _unit_rule(sides: int, count: int, mirrored: bool) -> tuple[Floats, Floats]:
    """`around_turns` for one turn of radius 1; shapes (points, 2)."""
    quadrants = 1 if mirrored else 4
    copies = 4 // quadrants
    if not sides:  # the midpoint rule
        step = math.pi / 2 / count
        angles = (np.arange(quadrants * count) + 0.5) * step
        cos = np.cos(angles)
        sin = np.sin(angles)
        return np.stack([cos, sin], axis=1), np.stack([-sin, cos], axis=1) * (copies * step)

    corners = shapes.corners(sides)
    if mirrored:  # from the middle of the +x flat to the y axis
        path = np.array([[1.0, 0.0], *corners[(corners > 0).all(axis=1)], [0.0, corners[:, 1].max()]])
    else:
        path = np.array([*corners, corners[0]])
    nodes, weights = gauss_rule(math.ceil(quadrants * count / (len(path) - 1)) + 1)
    points = [start + np.outer(nodes + 0.5, end - start) for start, end in pairwise(path)]
    steps = [np.outer(copies * weights, end - start) for start, end in pairwise(path)]
    return np.concatenate(points), np.concatenate(steps)
