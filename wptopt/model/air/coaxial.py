"""Turn sums of round coils on one axis, for a batch of designs."""

from __future__ import annotations

from functools import cache

import numpy as np

from wptopt.arrays import Floats, Ints, kernel
from wptopt.formulas._agm import MU0, WORK_ROWS, loop_terms
from wptopt.model.air.loops import gauss_rule, strip
from wptopt.model.geometry.coils import Coils

Table = tuple[Floats, Ints, Floats, Ints, Floats, Floats]
"""Radii, turns, depths and layers of a batch, and the radial and axial extent of each conductor."""

_BLOCK = 448  # pairs at a time: the scratch rows stay in the first-level cache


def table(coils: Coils) -> Table:
    """`coils` in the form that the kernels take."""
    radii, turns, _, depths, layers = coils.winding
    return np.array(radii, order="C"), turns, np.array(depths, order="C"), layers, *strip(coils.width, coils.height)


@cache
def gauss_rules(most: int) -> Floats:
    """``rules[n]`` holds the nodes and the weights of the rule with n points."""
    rules = np.zeros((most + 1, 2, most))
    for count in range(1, most + 1):
        rules[count, :, :count] = gauss_rule(count)
    return rules


def coaxial_coupling(tx: Coils, rx: Coils, index: Ints, filaments: Ints, gaps: Floats) -> Floats:
    """M (H) and ∂M/∂gap (H/m), shape (n, 2).

    `index` (n, 2) selects a row of `tx` and of `rx` for each gap, and `filaments` (n, 2) how finely to divide them.
    """
    result = np.empty((len(gaps), 2))
    _between(table(tx), table(rx), index, filaments, gauss_rules(int(filaments.max())), gaps, result)
    return result


def among_filaments(coils: Coils, filaments: Ints) -> Floats:
    """The sum of M over all ordered pairs of different filaments within each coil, H."""
    result = np.empty(len(coils))
    _within(table(coils), filaments, gauss_rules(int(filaments.max())), result)
    return result


@kernel
def spread(coils: Table, row: int, count: int, rules: Floats, start: float, behind: float, out: Floats) -> int:
    """Write the radii, heights and weights of one coil's filaments into the rows of `out`; return their number."""
    radii, turns, depths, layers, across, along = coils
    filled = 0
    for node in range(count):
        for layer in range(layers[row]):
            for turn in range(turns[row]):
                out[0, filled] = radii[row, turn] + across[row] * rules[count, 0, node]
                out[1, filled] = start + behind * depths[row, layer] + along[row] * rules[count, 0, node]
                out[2, filled] = rules[count, 1, node]
                filled += 1
    return filled


@kernel
def _between(tx: Table, rx: Table, index: Ints, filaments: Ints, rules: Floats, gaps: Floats, result: Floats) -> None:
    first = np.empty((3, tx[0].shape[1] * tx[2].shape[1] * rules.shape[2]))
    second = np.empty((3, rx[0].shape[1] * rx[2].shape[1] * rules.shape[2]))
    work = np.empty((WORK_ROWS + 2, _BLOCK))
    for row in range(len(gaps)):
        count1 = spread(tx, index[row, 0], filaments[row, 0], rules, 0.0, -1.0, first)
        count2 = spread(rx, index[row, 1], filaments[row, 1], rules, gaps[row], 1.0, second)
        result[row, 0], result[row, 1] = _pair_sum(first, count1, second, count2, work)


@kernel
def _within(coils: Table, filaments: Ints, rules: Floats, result: Floats) -> None:
    loops = np.empty((3, coils[0].shape[1] * coils[2].shape[1] * rules.shape[2]))
    work = np.empty((WORK_ROWS + 2, _BLOCK))
    for row in range(len(result)):
        count = spread(coils, row, filaments[row], rules, 0.0, 1.0, loops)
        result[row] = 2.0 * _pair_sum(loops, count, loops, -count, work)[0]


@kernel
def _pair_sum(first: Floats, count1: int, second: Floats, count2: int, work: Floats) -> tuple[float, float]:
    """Σ M and Σ ∂M/∂z over pairs of filaments. With a negative `count2`, each of `first` meets only those before it."""
    near2, product, m, g, scale, rise = work[0], work[1], work[2], work[3], work[WORK_ROWS], work[WORK_ROWS + 1]
    radii, heights, weights = second[0], second[1], second[2]
    mutual = slope = 0.0
    i = j = 0
    while i < count1:
        filled = 0
        while i < count1 and filled < _BLOCK:
            end = i if count2 < 0 else count2
            taken = min(end - j, _BLOCK - filled)
            radius, height, weight = first[0, i], first[1, i], first[2, i]
            for k in range(taken):
                source, target = np.uint64(j + k), np.uint64(filled + k)  # unsigned: no test for negative indices
                rise[target] = heights[source] - height
                near2[target] = (radii[source] - radius) ** 2 + rise[target] ** 2
                product[target] = radii[source] * radius
                scale[target] = weights[source] * weight * product[target] ** 2
            filled += taken
            i, j = (i + 1, 0) if j + taken == end else (i, j + taken)
        loop_terms(work, filled)
        block_mutual = block_slope = 0.0
        for k in range(filled):
            block_mutual += scale[k] * m[k]
            block_slope -= scale[k] * rise[k] * g[k]
        mutual += block_mutual
        slope += block_slope
    return MU0 * mutual, MU0 * slope
