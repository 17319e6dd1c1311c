"""Turn sums of round coils on one axis, for a batch of designs."""

from __future__ import annotations

from functools import cache

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel, summing_kernel
from wptopt.formulas._loop import MU0, gradient, potential, reduced
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.loops import gauss_rule, strip

Table = tuple[Floats, Ints, Floats, Ints, Floats, Floats]
"""Radii, turns, depths and layers of a batch, and the radial and axial extent of each conductor."""

_BLOCK = 500  # pairs at a time: the scratch rows stay in the first-level cache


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


def coaxial_coupling(tx: Coils, rx: Coils, index: Ints, filaments: Ints, gaps: Floats, *, forces: bool) -> Floats:
    """M (H) and ∂M/∂gap (H/m), shape (n, 2); without `forces`, the second is NaN.

    `index` (n, 2) selects a row of `tx` and of `rx` for each gap, and `filaments` (n, 2) how finely to divide them.
    """
    result = np.empty((len(gaps), 2))
    _sums(table(tx), table(rx), index, filaments, gauss_rules(int(filaments.max())), gaps, forces, result)
    return result


def among_filaments(coils: Coils, filaments: Ints) -> Floats:
    """The sum of M over all ordered pairs of different filaments within each coil, H."""
    result, own, rules = np.empty((len(coils), 2)), table(coils), gauss_rules(int(filaments.max()))
    index, counts = (each.repeat(2).reshape(-1, 2) for each in (np.arange(len(coils)), filaments))
    _sums(own, own, index, counts, rules, np.empty(0), False, result)
    return 2 * result[:, 0]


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
def _sums(
    first: Table, second: Table, index: Ints, filaments: Ints, rules: Floats, gaps: Floats, slopes: bool, result: Floats
) -> None:
    """Σ M and Σ ∂M/∂z, a sheet of filaments against a sheet. Without `gaps`, each coil meets itself, each pair once."""
    radii1, turns1, depths1, layers1, across1, along1 = first
    radii2, turns2, depths2, layers2, across2, along2 = second
    size, own = max(_BLOCK, radii2.shape[1]), len(gaps) == 0
    near2, product, x, logarithm, scale = np.empty(size), np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for row in range(len(result)):
        one, two, count1, count2 = index[row, 0], index[row, 1], filaments[row, 0], filaments[row, 1]
        mutual = slope = 0.0
        for sheet1 in range(count1 * layers1[one]):
            node1, weight1 = rules[count1, 0, sheet1 % count1], rules[count1, 1, sheet1 % count1]
            z1 = along1[one] * node1 - depths1[one, sheet1 // count1]
            for sheet2 in range(sheet1 + 1 if own else count2 * layers2[two]):
                node2, weight = rules[count2, 0, sheet2 % count2], weight1 * rules[count2, 1, sheet2 % count2]
                depth = depths2[two, sheet2 // count2]
                rise = along2[two] * node2 + (-depth if own else gaps[row] + depth) - z1
                shift1, shift2, filled = across1[one] * node1, across2[two] * node2, 0
                for i in range(turns1[one]):
                    radius, taken = radii1[one, i] + shift1, i if own and sheet1 == sheet2 else turns2[two]
                    for j in range(taken):
                        other, place = radii2[two, j] + shift2, np.uint64(filled + j)  # unsigned: never wraps round
                        near2[place], product[place] = (other - radius) ** 2 + rise * rise, other * radius
                    filled += taken
                    if i + 1 == turns1[one] or filled + turns2[two] > size:
                        for k in range(filled):
                            x[k], logarithm[k], factor = reduced(near2[k], product[k])
                            scale[k] = factor * product[k] ** 2
                        mutual += weight * _potential_sum(x, logarithm, scale, filled)
                        if slopes:
                            slope -= weight * rise * _gradient_sum(x, logarithm, scale, near2, filled)
                        filled = 0
        result[row, 0], result[row, 1] = MU0 * mutual, MU0 * slope if slopes else np.nan


@summing_kernel
def _potential_sum(x: Floats, logarithm: Floats, scale: Floats, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += scale[k] * potential(x[k], logarithm[k])
    return total


@summing_kernel
def _gradient_sum(x: Floats, logarithm: Floats, scale: Floats, near2: Floats, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += scale[k] * gradient(x[k], logarithm[k]) / near2[k]
    return total
