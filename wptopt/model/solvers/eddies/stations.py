"""Places along a turn at which the field is taken, and the field that corners add there.

A polygon is solved as the circle of the same pitch. At each station, the difference between its own field and that
circle's acts on it as an outside field.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0, WORK_ROWS, loop_terms
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly

_AROUND_CIRCLE = 8
_ALONG_SIDE = {4: 4, 6: 2, 8: 2}
_TO_CORNER = 4


class Stations(NamedTuple):
    """Stations of all conductors, which are counted turn by turn, and within a turn layer by layer."""

    points: Floats
    """(stations, conductors, 3), on the centre line."""
    normals: Floats
    """(stations, 2), outwards."""
    weights: Floats
    """(stations, conductors): the length that each stands for, over the circumference of the circle."""

    def local(self, field: Floats) -> Floats:
        """`field` (stations, ..., 3) as components outwards, along the conductor and along the axis."""
        x, y = self.normals.T
        turn = np.zeros((len(x), 3, 3))
        turn[:, 0, 0], turn[:, 1, 0], turn[:, 0, 1], turn[:, 1, 1], turn[:, 2, 2] = x, y, -y, x, 1
        return (field.reshape(len(x), -1, 3) @ turn).reshape(field.shape)


def circle(coil: Assembly) -> tuple[Floats, Floats]:
    """Radius and height of each conductor of the circular coil that stands for `coil`."""
    radii = np.array(coil.radii) + coil.stretch / 2
    return radii.repeat(coil.layers), -np.array(coil.layer_depths * coil.turns)


def around(coil: Assembly, axisymmetric: bool) -> Stations:
    """Stations all round the turns, for a field from outside."""
    sides = shapes.SIDES[coil.shape]
    if sides:
        return _on_sides(coil, range(sides), *_gauss(_ALONG_SIDE[sides]))
    count = 1 if axisymmetric else _AROUND_CIRCLE
    angles = np.arange(count) * 2 * math.pi / count
    normals = np.array([np.cos(angles), np.sin(angles)]).T
    radii, heights = circle(coil)
    points = np.empty((count, len(radii), 3))
    points[..., :2], points[..., 2] = normals[:, None] * radii[:, None], heights
    return Stations(points, normals, np.full((count, len(radii)), 1 / count))


def to_corner(coil: Assembly) -> Stations:
    """Stations from the middle of each distinct side of a polygon to its corner, for the winding's own field."""
    nodes, weights = _gauss(_TO_CORNER)
    distinct = 2 if coil.stretch else 1
    repeats = shapes.SIDES[coil.shape] / distinct
    return _on_sides(coil, range(distinct), 1 - nodes**2 / 2, 2 * nodes * weights * repeats)


def corner_field(coil: Assembly, stations: Stations) -> Floats:
    """B per ampere of a polygonal winding less that of its circle, in local components at `stations`.

    Both are smoothed over the conductor's geometric mean distance, which keeps them finite on it and at the corners.
    """
    conductor = coil.conductor
    blur = 0.2235 * (conductor.width + conductor.height) if isinstance(conductor, Trace) else 0.3894 * conductor.width
    radii, heights = circle(coil)
    points = stations.points.reshape(-1, 3).T.copy()
    polygon, ring = np.zeros_like(points), np.zeros((len(radii), 3))
    corners = shapes.corners(shapes.SIDES[coil.shape])
    _polygon_field(radii - coil.stretch / 2, heights, corners, float(coil.stretch), blur**2, points, polygon)
    _ring_field(radii, heights, blur**2, ring)
    return stations.local(polygon.T.reshape(stations.points.shape)) - ring


@cache
def _gauss(count: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _on_sides(coil: Assembly, sides: range, fractions: Floats, weights: Floats) -> Stations:
    corners = shapes.corners(shapes.SIDES[coil.shape])
    radii, heights = circle(coil)
    outlines = corners[:, None] * np.add.outer(radii, [-coil.stretch / 2, coil.stretch / 2])
    starts = outlines[: len(sides)]
    steps = outlines[[(side + 1) % len(corners) for side in sides]] - starts
    lengths = np.hypot(steps[..., 0], steps[..., 1])
    points = np.empty((len(sides), len(fractions), len(radii), 3))
    points[..., :2], points[..., 2] = starts[:, None] + fractions[:, None, None] * steps[:, None], heights
    normals = steps[:, 0, ::-1] * [1, -1] / lengths[:, :1]
    shares = lengths[:, None] * weights[:, None] / (2 * math.pi * radii)
    return Stations(
        points.reshape(-1, len(radii), 3), normals.repeat(len(fractions), axis=0), shares.reshape(-1, len(radii))
    )


@kernel
def _polygon_field(
    radii: Floats, heights: Floats, corners: Floats, stretch: float, blur2: float, points: Floats, field: Floats
) -> None:
    x, y, z, bx, by, bz = points[0], points[1], points[2], field[0], field[1], field[2]
    for side in range(len(corners)):
        start, end = corners[side], corners[(side + 1) % len(corners)]
        for loop in range(len(radii)):
            x0, y0, height = radii[loop] * start[0], (radii[loop] + stretch) * start[1], heights[loop]
            dx, dy = radii[loop] * end[0] - x0, (radii[loop] + stretch) * end[1] - y0
            length2 = dx * dx + dy * dy
            for i in range(len(x)):
                u, v, w = x[i] - x0, y[i] - y0, z[i] - height
                along, across = u * dx + v * dy, dx * v - dy * u
                first = math.sqrt(u * u + v * v + w * w + blur2)
                second = math.sqrt((u - dx) ** 2 + (v - dy) ** 2 + w * w + blur2)
                factor = MU0 / (4 * math.pi) * (along * second + (length2 - along) * first)
                factor /= first * second * (across * across + (w * w + blur2) * length2)
                bx[i] += factor * dy * w
                by[i] -= factor * dx * w
                bz[i] += factor * across


@kernel
def _ring_field(radii: Floats, heights: Floats, blur2: float, field: Floats) -> None:
    work = np.empty((WORK_ROWS, len(radii)))
    for i in range(len(radii)):
        for j in range(len(radii)):
            work[0, j] = (radii[i] - radii[j]) ** 2 + (heights[i] - heights[j]) ** 2 + blur2
            work[1, j] = radii[i] * radii[j]
        loop_terms(work, len(radii))
        for j in range(len(radii)):
            scale, rise = MU0 / (2 * math.pi) * radii[j] ** 2, heights[i] - heights[j]
            field[i, 0] += scale * work[3, j] * rise * radii[i]
            field[i, 2] += 0.5 * scale * (work[2, j] + work[3, j] * (radii[j] ** 2 - radii[i] ** 2 + rise**2 + blur2))
