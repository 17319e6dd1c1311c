"""A winding as the source of its plates: a sheet of dipoles, as strong as the number of turns around each point."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.grids import Grid, Polar
from wptopt.model.solvers.plates.mesh import Zone

_POINTS = 20_000  # outline points in memory at once


def half_size(coil: Assembly) -> float:
    """How far the winding extends along x or y."""
    outer = coil.radii[-1] + coil.conductor.width / 2
    return outer / math.cos(math.pi / 6) if coil.shape == "hexagon" else outer + max(coil.stretch, 0)


@lru_cache(maxsize=128)
def _unit_quadrant(sides: int, count: int) -> tuple[Floats, Floats]:
    if not sides:
        angles = (np.arange(count) + 0.5) * (math.pi / 2 / count)
        cos, sin = np.cos(angles), np.sin(angles)
        return np.stack([cos, sin], axis=1), np.stack([-sin, cos], axis=1) * (math.pi / 2 / count)
    corners = shapes.corners(sides)
    ends = np.array([[1.0, 0.0], *corners[(corners > 0).all(axis=1)], [0.0, corners[:, 1].max()]])
    nodes, weights = gauss_rule(math.ceil(count / (len(ends) - 1)) + 1)
    edges = np.diff(ends, axis=0)[:, None]
    return (ends[:-1, None] + edges * (nodes[:, None] + 0.5)).reshape(-1, 2), (edges * weights[:, None]).reshape(-1, 2)


def quadrant(coil: Assembly, radii: Floats, count: int) -> tuple[Floats, Floats]:
    """Points and steps dl (turns, about `count`, 2) that integrate along the first quadrant of the turns at `radii`."""
    points, steps = _unit_quadrant(shapes.SIDES[coil.shape], count)
    scale = radii[:, None, None] + np.array([0.0, coil.stretch])
    return scale * points, scale * steps


def depth_factor(coil: Assembly, k: Floats, standoff: float) -> Floats:
    """Σ e^(−k × height) over the layers, at a plane `standoff` behind the rear one."""
    thickness = coil.conductor.height if isinstance(coil.conductor, Trace) else 0.0
    nearest = max(standoff - thickness / 2, 0) + coil.layer_depths[-1]
    factor = sum((np.exp(-k * (nearest - depth)) for depth in coil.layer_depths), np.zeros(()))
    return factor * -np.expm1(-k * thickness) / (k * thickness) if thickness else factor


def spectrum(coil: Assembly, grid: Grid, zone: Zone) -> Floats:
    """Half the dipole strength of one layer in each mode (sectors, p, q): the potential it sends either way."""
    radii, shares = np.array(coil.radii), np.ones(coil.turns)
    if isinstance(coil.conductor, Trace):
        nodes, weights = gauss_rule(min(math.ceil(3 * coil.conductor.width / zone.spacing) + 2, 64))
        radii, shares = (radii[:, None] + coil.conductor.width * nodes).ravel(), np.tile(weights, coil.turns)
    if isinstance(grid, Polar) and coil.shape == "circle":
        return grid.enclosed_by_circles(radii, shares) / 2
    count = min(math.ceil(5 * half_size(coil) / zone.spacing) + 8, 256)
    total, chunk = np.zeros(grid.wavenumbers.shape), _POINTS // count
    for start in range(0, len(radii), chunk):
        points, steps = quadrant(coil, radii[start : start + chunk], count)
        steps = steps * shares[start : start + chunk, None, None]
        total += grid.enclosed(points.reshape(-1, 2), steps.reshape(-1, 2))
    return total / 2
