"""Neumann's integral for two concentric polygonal filaments in parallel planes, in closed form.

The integrals for two straight filaments are in Grover, Inductance Calculations (1946), chapters 6 and 7.
"""

import math

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel


@kernel
def neumann(sides: int, a: float, gap: float, stretch: float, rise: float) -> float:
    """∮∮ dl·dl′/r for polygons whose flats are `a` and `a` − `gap` from the axis, and whose planes are `rise` apart.

    `sides` is even. A square becomes a rectangle when two opposite sides move out by `stretch`.
    """
    span = 2.0 * a - gap
    if stretch != 0.0:
        stretched = span + 2.0 * stretch
        return 2.0 * (_flats(stretched, gap, gap, span, rise) + _flats(span, gap, gap, stretched, rise))
    half = math.tan(math.pi / sides)
    total = _flats(span * half, gap * half, gap, span, rise)
    for step in range(1, sides // 2):
        if 4 * step != sides:
            angle = 2 * math.pi * step / sides
            total += 2.0 * _inclined(a, a - gap, half, math.cos(angle), math.sin(angle), rise)
    return sides * total


@kernel
def _flats(mean: float, overhang: float, near: float, far: float, rise: float) -> float:
    """One side against the two of the other polygon that are parallel to it, `near` and `far` away in plan.

    The lengths are `mean` ± `overhang`.
    """
    total = 0.0
    for sign, aside in ((1.0, near), (-1.0, far)):
        apart = math.hypot(aside, rise)
        for length, weight in ((mean, 2.0), (overhang, -2.0)):
            total += sign * weight * (length * math.asinh(length / apart) - math.hypot(length, apart))
    return total


@kernel
def _inclined(a: float, b: float, half: float, cos: float, sin: float, rise: float) -> float:
    """Two sides at an angle; s and t run along them from where their lines cross."""
    crossing1 = (b - a * cos) / sin
    crossing2 = crossing1 * cos - a * sin
    total = 0.0
    for end1 in (1.0, -1.0):
        for end2 in (1.0, -1.0):
            s, t = end1 * a * half - crossing1, end2 * b * half - crossing2
            term = 0.0
            if s != 0.0:
                term += s * math.asinh((t - s * cos) / math.hypot(s * sin, rise))
            if t != 0.0:
                term += t * math.asinh((s - t * cos) / math.hypot(t * sin, rise))
            if rise != 0.0:
                distance = math.sqrt((s - t * cos) ** 2 + (t * sin) ** 2 + rise * rise)
                term -= rise / sin * math.atan((rise * rise * cos + s * t * sin * sin) / (rise * distance * sin))
            total += end1 * end2 * term
    return cos * total


@kernel
def _pairs(sides: int, sizes: Floats, result: Floats) -> None:
    for i in range(len(result)):
        result[i] = neumann(sides, sizes[0, i], sizes[1, i], sizes[2, i], sizes[3, i])


def concentric_polygons(
    sides: int, a: Floats | float, gap: Floats | float, stretch: Floats | float = 0.0, rise: Floats | float = 0.0
) -> Floats:
    """M/μ0 by `neumann`; broadcasts, and checks nothing."""
    sizes = np.array(np.broadcast_arrays(a, gap, stretch, rise), dtype=np.float64)
    result = np.empty(sizes[0].size)
    _pairs(sides, sizes.reshape(4, len(result)), result)
    return result.reshape(sizes.shape[1:]) / (4 * math.pi)
