"""The inductance among the concentric, parallel filaments of polygonal coils: equation (8) of docs/theory/air.md.

It applies to windings that have `Symmetry.MIRRORS` at least, since `neumann` integrates only one of each set of equal
sides. It costs one closed form for each pair of filaments.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0
from wptopt.formulas._polygons import neumann
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.windings import Rules, Windings, filaments_of, gauss_rules


def polygon_sum(coils: Coils, filaments: Ints, own_distance: Floats) -> Floats:
    """The sum of M (H) over all ordered pairs of filaments of each coil, with `filaments` to a turn.

    A filament meets itself as a copy that lies `own_distance` (m) above it. All arrays have the shape (coils,).
    """
    result = np.empty(len(coils))
    rules = gauss_rules(int(filaments.max()))
    _sum_pairs(Windings.of(coils), coils.sides, coils.winding.stretch, filaments, rules, own_distance, result)
    return result


@kernel
def _sum_pairs(
    coils: Windings, sides: int, stretch: Floats, filaments: Ints, rules: Rules, own_distance: Floats, result: Floats
) -> None:
    for row in range(len(result)):
        radii, depths, weights = filaments_of(coils, row, filaments[row], rules)
        total = 0.0
        for i in range(len(radii)):
            for j in range(i + 1):
                rise = own_distance[row] if i == j else abs(depths[i] - depths[j])
                orders = 1.0 if i == j else 2.0  # (i, j) and (j, i)
                integral = neumann(sides, radii[i], radii[i] - radii[j], stretch[row], rise)
                total += orders * weights[i] * weights[j] * integral
        result[row] = MU0 / (4 * math.pi) * total
