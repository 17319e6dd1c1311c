"""The inductance among the concentric, parallel filaments of polygonal coils."""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0
from wptopt.formulas._polygons import neumann
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.coaxial import Table, gauss_rules, spread, table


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
                pair = neumann(sides, radii[i], radii[i] - radii[j], stretch[row], rise)
                total += (1.0 if i == j else 2.0) * weights[i] * weights[j] * pair
        result[row] = MU0 / (4 * math.pi) * total
