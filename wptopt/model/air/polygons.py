"""The inductance among concentric, parallel polygonal filaments, from Neumann's integral in closed form.

The integrals for two straight filaments are in Grover, Inductance Calculations (1946), chapters 6 and 7.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats, Ints, kernel
from wptopt.formulas._agm import MU0
from wptopt.model.air.coaxial import Table, gauss_rules, spread, table
from wptopt.model.geometry.coils import Coils


def polygon_sum(coils: Coils, filaments: Ints, own_distance: Floats) -> Floats:
    """The sum of M over all ordered pairs of filaments of each coil; a filament meets itself at `own_distance`."""
    result = np.empty(len(coils))
    rules = gauss_rules(int(filaments.max()))
    _within(table(coils), coils.sides, coils.winding.stretch, filaments, rules, own_distance, result)
    return result


@kernel
def _within(
    coils: Table, sides: int, stretch: Floats, filaments: Ints, rules: Floats, own_distance: Floats, result: Floats
) -> None:
    loops = np.empty((3, coils[0].shape[1] * coils[2].shape[1] * rules.shape[2]))
    radii, heights, weights = loops[0], loops[1], loops[2]
    for row in range(len(result)):
        total = 0.0
        for i in range(spread(coils, row, filaments[row], rules, 0.0, 1.0, loops)):
            for j in range(i + 1):
                rise = own_distance[row] if i == j else abs(heights[i] - heights[j])
                pair = _neumann(sides, radii[i], radii[j], stretch[row], rise)
                total += (1.0 if i == j else 2.0) * weights[i] * weights[j] * pair
        result[row] = MU0 / (4 * math.pi) * total


@kernel
def _neumann(sides: int, a: float, b: float, stretch: float, rise: float) -> float:
    """∮∮ dl·dl′/r for polygons whose flats are `a` and `b` from the axis, and whose planes are `rise` apart."""
    if stretch != 0.0:
        along_y = _flats(a + stretch, b + stretch, a, b, rise)
        return 2.0 * (along_y + _flats(a, b, a + stretch, b + stretch, rise))
    half = math.tan(math.pi / sides)
    total = _flats(a * half, b * half, a, b, rise)
    for step in range(1, sides // 2):
        if 4 * step != sides:
            angle = 2 * math.pi * step / sides
            total += 2.0 * _inclined(a, b, half, math.cos(angle), math.sin(angle), rise)
    return sides * total


@kernel
def _flats(half1: float, half2: float, a: float, b: float, rise: float) -> float:
    """One side, at `a`, against the two sides of the other polygon that are parallel to it, at ±`b`."""
    total = 0.0
    for sign in (1.0, -1.0):
        apart = math.hypot(a - sign * b, rise)
        for length, weight in ((half1 + half2, 2.0), (half1 - half2, -2.0)):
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
