"""A winding as weighted current filaments, and their potential and field in air.

Equation numbers are those of docs/theory/air.md. Lengths are in m, and A (Wb/m) and B (T) are per ampere.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import inner_kernel, kernel
from wptopt.formulas._loop import MU0, WORK_ROWS, loop_terms
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.air.segments import segment_terms

MAX_FILAMENTS = 64
"""To a turn. The cost of M grows with the square of the count."""
BLOCK = 240
"""Points that `block_fields` takes at a time: its rows of fields and scratch then fit the first-level cache."""
SCRATCH_ROWS = WORK_ROWS + 1
"""Those that `loop_terms` needs, and one for the points' distance from the axis."""
AX, AY, AZ, BX, BY, BZ = range(6)
"""The rows that `block_fields` fills."""

_FINE_ERROR = 1e-7  # too small to show as a step in M where the count of filaments changes
_COARSE_ERROR = 1e-3  # very close to a trace, where uniform current is a rougher assumption than this
_CHEAP_FILAMENTS = 12  # up to this many, the fine error is worth its cost
_SIDES_TO_A_LOGARITHM = 16  # the product of this many arguments cannot overflow, each being under 1e17


def filament_count(width: Floats, height: Floats, clearance: Floats) -> Ints:
    """How many filaments stand for a trace, seen from `clearance` away from its centre plane: equation (2).

    The arguments broadcast. The count is not capped at `MAX_FILAMENTS`.
    """
    nearest = np.maximum(clearance, np.minimum(width, height) / 2)
    rate = 2 * np.arcsinh(2 * nearest / np.maximum(width, height))  # each filament divides the error by e^rate
    fine = -math.log(_FINE_ERROR) / rate
    coarse = -math.log(_COARSE_ERROR) / rate
    count = np.minimum(fine, np.maximum(_CHEAP_FILAMENTS, coarse))
    counts: Ints = np.maximum(np.ceil(count), 2).astype(np.int64)
    return counts


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights for the mean over (−1/2, 1/2)."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return nodes / 2, weights / 2


def strip(width: Floats, height: Floats) -> tuple[Floats, Floats]:
    """Radial and axial extent of the thin strip whose outside field matches a rectangle's: equation (1)."""
    return np.sqrt(np.maximum(width**2 - height**2, 0)), np.sqrt(np.maximum(height**2 - width**2, 0))


class Loops(NamedTuple):
    """Closed filaments of one shape around the z axis."""

    radii: Floats
    """(filaments,), from the axis to a circle or to a polygon's flats."""
    heights: Floats
    """(filaments,), their z."""
    weights: Floats
    """(filaments,), the share of the current that each carries."""
    corners: Floats
    """(sides, 2), `shapes.corners` of their shape; empty for circles."""
    stretch: float
    """How much further out a rectangle's flats lie in y than in x."""

    @classmethod
    def of(cls, coil: Assembly, behind: int = -1, clearance: float = math.inf) -> Loops:
        """The filaments of `coil`, with layers stacked towards ``behind * z``, good from `clearance` away.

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
        corners = shapes.corners(shapes.FLATS[coil.shape])
        return cls(radii.ravel(), heights.ravel(), shares.ravel(), corners, float(coil.stretch))

    def part(self, start: int, stop: int) -> Loops:
        """The filaments from `start` up to `stop`."""
        some = slice(start, stop)
        return self._replace(radii=self.radii[some], heights=self.heights[some], weights=self.weights[some])

    def potential_and_field(self, points: Floats, blur: float = 0.0) -> tuple[Floats, Floats]:
        """A and B at `points` (..., 3), each of that shape.

        Every squared distance is increased by `blur` squared, as in equation (5), which keeps both finite on a
        filament.
        """
        return self._at(points, blur, potential=True)

    def potential(self, points: Floats, blur: float = 0.0) -> Floats:
        """A of `potential_and_field`."""
        return self.potential_and_field(points, blur)[0]

    def field(self, points: Floats, blur: float = 0.0) -> Floats:
        """B of `potential_and_field`."""
        return self._at(points, blur, potential=False)[1]

    def _at(self, points: Floats, blur: float, *, potential: bool) -> tuple[Floats, Floats]:
        points = np.asarray(points, dtype=float)
        result = np.empty((points.size // 3, 6))
        _at_points(self, np.array(points.reshape(-1, 3), order="C"), float(blur) ** 2, potential, result)
        return result[:, :BX].reshape(points.shape), result[:, BX:].reshape(points.shape)


@kernel
def _at_points(loops: Loops, points: Floats, blur2: float, potential: bool, result: Floats) -> None:
    """Fill `result` (p, 6) with A and B at `points` (p, 3), a block at a time."""
    block = np.empty((3, BLOCK))
    fields = np.empty((6, BLOCK))
    work = np.empty((SCRATCH_ROWS, BLOCK))
    for start in range(0, len(points), BLOCK):
        count = min(BLOCK, len(points) - start)
        for i in range(count):
            for axis in range(3):
                block[axis, i] = points[start + i, axis]
        block_fields(loops, block, count, blur2, potential, fields, work)
        for i in range(count):
            for component in range(6):
                result[start + i, component] = fields[component, i]


@inner_kernel
def block_fields(
    loops: Loops, points: Floats, count: int, blur2: float, potential: bool, fields: Floats, work: Floats
) -> None:
    """Fill `fields` (6, BLOCK) with A and B at the first `count` of `points` (3, BLOCK).

    `blur2` is the square of the blur, and `work` (SCRATCH_ROWS, BLOCK) is scratch. Points run along the last axis so
    that the innermost loops vectorise. A is valid only if the `potential` is asked for.
    """
    for component in range(6):
        for i in range(count):
            fields[component, i] = 0.0
    if len(loops.corners):
        _polygon_fields(loops, points, count, blur2, potential, fields, work[0])
    else:
        _circle_fields(loops, points, count, blur2, fields, work)


@inner_kernel
def _circle_fields(loops: Loops, points: Floats, count: int, blur2: float, fields: Floats, work: Floats) -> None:
    """Equation (3). A_φ and B_r are summed over r, which is finite on the axis, and then turned into x and y."""
    x, y, z = points[0], points[1], points[2]
    near2, product, m, g = work[0], work[1], work[2], work[3]  # as `loop_terms` takes and returns them
    r = work[WORK_ROWS]
    a_over_r = fields[AX]
    br_over_r = fields[BX]
    bz = fields[BZ]
    for i in range(count):
        r[i] = math.sqrt(x[i] * x[i] + y[i] * y[i])
    for loop in range(len(loops.radii)):
        radius = loops.radii[loop]
        height = loops.heights[loop]
        for i in range(count):
            near2[i] = (r[i] - radius) ** 2 + ((z[i] - height) ** 2 + blur2)
            product[i] = r[i] * radius
        loop_terms(work, count)
        scale = loops.weights[loop] * MU0 * radius * radius / (2 * math.pi)
        for i in range(count):
            a_over_r[i] += scale * m[i]
            br_over_r[i] += scale * g[i] * (z[i] - height)
        for i in range(count):
            rise2 = (z[i] - height) ** 2 + blur2
            bz[i] += 0.5 * scale * (m[i] + g[i] * ((radius - r[i]) * (radius + r[i]) + rise2))
    for i in range(count):
        fields[AX, i], fields[AY, i] = -y[i] * a_over_r[i], x[i] * a_over_r[i]
        fields[BX, i], fields[BY, i] = x[i] * br_over_r[i], y[i] * br_over_r[i]


@kernel
def polygon_side(corners: Floats, radius: float, stretch: float, side: int) -> tuple[float, float, float, float]:
    """x and y of the start of one side of a polygon, and of the step to its end."""
    following = (side + 1) % len(corners)
    x = radius * corners[side, 0]
    y = (radius + stretch) * corners[side, 1]
    return x, y, radius * corners[following, 0] - x, (radius + stretch) * corners[following, 1] - y


@inner_kernel
def _polygon_fields(
    loops: Loops, points: Floats, count: int, blur2: float, potential: bool, fields: Floats, growth: Floats
) -> None:
    """Equation (4), summed over all sides.

    The logarithm is the costly part. Parallel sides of equal weight share one: `growth` holds Π(1 + q) − 1 over those
    that are not yet added to A.
    """
    x, y, z = points[0], points[1], points[2]
    bx, by, bz = fields[BX], fields[BY], fields[BZ]
    weights = loops.weights
    for i in range(count):
        growth[i] = 0.0
    for side in range(len(loops.corners)):
        for loop in range(len(weights)):
            x0, y0, dx, dy = polygon_side(loops.corners, loops.radii[loop], loops.stretch, side)
            length = math.hypot(dx, dy)
            height = loops.heights[loop]
            scale = weights[loop] * MU0 / (4 * math.pi)
            for i in range(count):
                u, v, w = x[i] - x0, y[i] - y0, z[i] - height
                q, p = segment_terms(u, v, w * w + blur2, dx, dy, length)
                growth[i] += (1.0 + growth[i]) * q
                bx[i] += scale * p * dy * w
                by[i] -= scale * p * dx * w
                bz[i] += scale * p * (dx * v - dy * u)
            last_of_its_weight = loop + 1 == len(weights) or weights[loop + 1] != weights[loop]
            if potential and (last_of_its_weight or (loop + 1) % _SIDES_TO_A_LOGARITHM == 0):
                for i in range(count):
                    strength = scale * math.log1p(growth[i]) / length
                    fields[AX, i] += strength * dx
                    fields[AY, i] += strength * dy
                    growth[i] = 0.0
