"""A winding as weighted current filaments, and their potential and field in air."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0, WORK_ROWS, loop_terms
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly

MAX_FILAMENTS = 64
BLOCK = 240
"""Points that `block_fields` takes at a time."""
SCRATCH_ROWS = WORK_ROWS + 1


def filament_count(width: Floats, height: Floats, clearance: Floats) -> Ints:
    """How many filaments stand for a trace, seen from `clearance` away from its centre plane.

    Gauss's rule across the trace converges as ρ⁻²ⁿ, with ρ the Bernstein ellipse through the nearest observer. It is
    taken to 1e-7, easing to 1e-3 once that needs more than 12 filaments. The count is not capped at `MAX_FILAMENTS`.
    """
    rate = 2 * np.arcsinh(2 * np.maximum(clearance, np.minimum(width, height) / 2) / np.maximum(width, height))
    count = np.minimum(math.log(1e7) / rate, np.maximum(12, math.log(1e3) / rate))
    counts: Ints = np.maximum(np.ceil(count), 2).astype(np.int64)
    return counts


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights for the mean over (−1/2, 1/2)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return nodes / 2, weights / 2


def strip(width: Floats, height: Floats) -> tuple[Floats, Floats]:
    """Radial and axial extent of the thin strip whose outside field matches a rectangle's to third order."""
    return np.sqrt(np.maximum(width**2 - height**2, 0)), np.sqrt(np.maximum(height**2 - width**2, 0))


class Loops(NamedTuple):
    """Closed filaments around the z axis. `corners` is `shapes.corners` of their shape."""

    radii: Floats
    heights: Floats
    weights: Floats
    corners: Floats
    stretch: float

    @classmethod
    def of(cls, coil: Assembly, behind: int = -1, clearance: float = math.inf) -> Loops:
        """The filaments of `coil`, with layers stacked towards ``behind * z``, good from `clearance` (m) away.

        Outside it, a round conductor acts as its centre line. A trace becomes several filaments across its width.
        """
        if not isinstance(coil.conductor, Trace):
            return cls.divided(coil, behind, 1)
        count = filament_count(np.array(coil.conductor.width), np.array(coil.conductor.height), np.array(clearance))
        return cls.divided(coil, behind, min(int(count), MAX_FILAMENTS))

    @classmethod
    def divided(cls, coil: Assembly, behind: int, count: int) -> Loops:
        """`coil` with `count` filaments to a turn."""
        nodes, weights = gauss_rule(count)
        across, along = strip(np.array(coil.conductor.width), np.array(coil.conductor.height))
        radii, heights, shares = np.empty((3, count, coil.layers, coil.turns))
        radii[:] = np.add(coil.radii, across * nodes[:, None, None])
        heights[:] = behind * np.array(coil.layer_depths)[:, None] + along * nodes[:, None, None]
        shares[:] = weights[:, None, None]
        corners = shapes.corners(shapes.SIDES[coil.shape])
        return cls(radii.ravel(), heights.ravel(), shares.ravel(), corners, float(coil.stretch))

    def potential_and_field(self, points: Floats) -> tuple[Floats, Floats]:
        """A (Wb/m) and B (T) per ampere at `points` (..., 3)."""
        points = np.asarray(points, dtype=float)
        result = np.empty((points.size // 3, 6))
        _at_points(*self, np.array(points.reshape(-1, 3), order="C"), result)
        return result[:, :3].reshape(points.shape), result[:, 3:].reshape(points.shape)

    def potential(self, points: Floats) -> Floats:
        """A (Wb/m) per ampere at `points` (..., 3)."""
        return self.potential_and_field(points)[0]

    def field(self, points: Floats) -> Floats:
        """B (T) per ampere at `points` (..., 3)."""
        return self.potential_and_field(points)[1]


@kernel
def _at_points(
    radii: Floats, heights: Floats, weights: Floats, corners: Floats, stretch: float, points: Floats, result: Floats
) -> None:
    block, fields, work = np.empty((3, BLOCK)), np.empty((6, BLOCK)), np.empty((SCRATCH_ROWS, BLOCK))
    for start in range(0, len(points), BLOCK):
        count = min(BLOCK, len(points) - start)
        for i in range(count):
            for axis in range(3):
                block[axis, i] = points[start + i, axis]
        block_fields(radii, heights, weights, corners, stretch, block, count, fields, work)
        for i in range(count):
            for axis in range(6):
                result[start + i, axis] = fields[axis, i]


@kernel
def block_fields(
    radii: Floats,
    heights: Floats,
    weights: Floats,
    corners: Floats,
    stretch: float,
    points: Floats,
    count: int,
    fields: Floats,
    work: Floats,
) -> None:
    """Fill the six rows of `fields` with A and B at the first `count` columns of `points`."""
    for axis in range(6):
        for i in range(count):
            fields[axis, i] = 0.0
    if len(corners):
        _polygon_fields(radii, heights, weights, corners, stretch, points, count, fields, work[0])
    else:
        _circle_fields(radii, heights, weights, points, count, fields, work)


@kernel
def _circle_fields(
    radii: Floats, heights: Floats, weights: Floats, points: Floats, count: int, fields: Floats, work: Floats
) -> None:
    """With M = μ0R²r²m through the circle at r: A = M/2πr, Br = −(∂M/∂z)/2πr, and Bz follows from M's degree of 1."""
    x, y, z, r = points[0], points[1], points[2], work[WORK_ROWS]
    near2, product, m, g = work[0], work[1], work[2], work[3]
    a_over_r, br_over_r, bz = fields[0], fields[3], fields[5]
    for i in range(count):
        r[i] = math.sqrt(x[i] * x[i] + y[i] * y[i])
    for loop in range(len(radii)):
        radius, height = radii[loop], heights[loop]
        for i in range(count):
            near2[i] = (r[i] - radius) ** 2 + (z[i] - height) ** 2
            product[i] = r[i] * radius
        loop_terms(work, count)
        scale = weights[loop] * MU0 * radius * radius / (2 * math.pi)
        for i in range(count):
            a_over_r[i] += scale * m[i]
            br_over_r[i] += scale * g[i] * (z[i] - height)
        for i in range(count):
            bz[i] += 0.5 * scale * (m[i] + g[i] * ((radius - r[i]) * (radius + r[i]) + (z[i] - height) ** 2))
    for i in range(count):
        fields[0, i], fields[1, i] = -y[i] * a_over_r[i], x[i] * a_over_r[i]
        fields[3, i], fields[4, i] = x[i] * br_over_r[i], y[i] * br_over_r[i]


@kernel
def _polygon_fields(
    radii: Floats,
    heights: Floats,
    weights: Floats,
    corners: Floats,
    stretch: float,
    points: Floats,
    count: int,
    fields: Floats,
    growth: Floats,
) -> None:
    """Straight segments (Hanson and Hirshman, Phys. Plasmas 9, 4410, 2002).

    A segment's potential is a logarithm. Parallel segments of equal weight share one: `growth` holds the product of
    their arguments, less 1.
    """
    x, y, z, bx, by, bz = points[0], points[1], points[2], fields[3], fields[4], fields[5]
    for i in range(count):
        growth[i] = 0.0
    for side in range(len(corners)):
        start, end = corners[side], corners[(side + 1) % len(corners)]
        for loop in range(len(radii)):
            x0, y0 = radii[loop] * start[0], (radii[loop] + stretch) * start[1]
            dx, dy = radii[loop] * end[0] - x0, (radii[loop] + stretch) * end[1] - y0
            length, height, scale = math.hypot(dx, dy), heights[loop], weights[loop] * MU0 / (4 * math.pi)
            for i in range(count):
                u, v, w = x[i] - x0, y[i] - y0, z[i] - height
                first, second = math.sqrt(u * u + v * v + w * w), math.sqrt((u - dx) ** 2 + (v - dy) ** 2 + w * w)
                total = first + second
                shared = 2.0 / (first * second * (total - length) * (total + length))
                growth[i] += (1.0 + growth[i]) * length * shared * first * second * (total + length)
                factor = scale * total * shared
                bx[i] += factor * dy * w
                by[i] -= factor * dx * w
                bz[i] += factor * (dx * v - dy * u)
            if loop % 16 == 15 or loop + 1 == len(radii) or weights[loop + 1] != weights[loop]:
                for i in range(count):
                    potential = scale * math.log1p(growth[i]) / length
                    fields[0, i] += potential * dx
                    fields[1, i] += potential * dy
                    growth[i] = 0.0
