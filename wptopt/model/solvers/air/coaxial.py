"""M and axial force of round coils on one axis, for a batch of designs: equation (10) of docs/theory/air.md.

It applies where both windings are `Symmetry.ROUND`, and costs one evaluation of Maxwell's formula for each pair of
filaments. A *sheet* is the filaments at one Gauss node of one layer, which share their height and weight.
"""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel, summing_kernel
from wptopt.formulas._loop import MU0, gradient, potential, reduced
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.windings import Rules, Windings, gauss_rules

_PAIRS_AT_A_TIME = 500  # the five scratch rows then stay in the first-level cache


def coaxial_coupling(tx: Coils, rx: Coils, index: Ints, filaments: Ints, gaps: Floats, *, forces: bool) -> Floats:
    """M (H) and ∂M/∂gap (H/m), shape (n, 2); without `forces`, the second is NaN.

    For each of `gaps` (n,), in m, `index` (n, 2) selects a row of `tx` and of `rx`, and `filaments` (n, 2) tells how
    many stand for a turn of each.
    """
    result = np.empty((len(gaps), 2))
    rules = gauss_rules(int(filaments.max()))
    _sum_pairs(Windings.of(tx), Windings.of(rx), index, filaments, rules, gaps, False, forces, result)
    return result


def among_filaments(coils: Coils, filaments: Ints) -> Floats:
    """The sum of M (H) over all ordered pairs of different filaments within each coil, with `filaments` to a turn."""
    result = np.empty((len(coils), 2))
    windings = Windings.of(coils)
    rules = gauss_rules(int(filaments.max()))
    index, counts = (each.repeat(2).reshape(-1, 2) for each in (np.arange(len(coils)), filaments))
    _sum_pairs(windings, windings, index, counts, rules, np.zeros(len(coils)), True, False, result)
    return 2 * result[:, 0]


@kernel
def _sum_pairs(
    first: Windings,
    second: Windings,
    index: Ints,
    filaments: Ints,
    rules: Rules,
    gaps: Floats,
    same_coil: bool,
    slopes: bool,
    result: Floats,
) -> None:
    """Fill `result` (n, 2) with Σ M and Σ ∂M/∂z. With `same_coil`, each pair of different filaments counts once.

    Pairs are gathered into the scratch rows and evaluated together, so that Maxwell's formula vectorises.
    """
    size = max(_PAIRS_AT_A_TIME, second.radii.shape[1])
    near2, product = np.empty(size), np.empty(size)  # what `reduced` takes
    x, logarithm, scale = np.empty(size), np.empty(size), np.empty(size)  # what it returns, the last times product²
    stacking = -1.0 if same_coil else 1.0  # the first coil's layers run towards −z, and another's towards +z
    for row in range(len(result)):
        coil1, coil2 = index[row, 0], index[row, 1]
        count1, count2 = filaments[row, 0], filaments[row, 1]
        turns1, turns2 = first.turns[coil1], second.turns[coil2]
        mutual = slope = 0.0
        for sheet1 in range(count1 * first.layers[coil1]):
            layer1, node1 = divmod(sheet1, count1)
            shift1 = first.across[coil1] * rules.nodes[count1, node1]
            z1 = first.along[coil1] * rules.nodes[count1, node1] - first.depths[coil1, layer1]
            for sheet2 in range(sheet1 + 1 if same_coil else count2 * second.layers[coil2]):
                layer2, node2 = divmod(sheet2, count2)
                shift2 = second.across[coil2] * rules.nodes[count2, node2]
                mid_plane = gaps[row] + stacking * second.depths[coil2, layer2]
                rise = second.along[coil2] * rules.nodes[count2, node2] + mid_plane - z1
                weight = rules.weights[count1, node1] * rules.weights[count2, node2]
                gathered = 0
                for turn1 in range(turns1):
                    radius1 = first.radii[coil1, turn1] + shift1
                    partners = turn1 if same_coil and sheet1 == sheet2 else turns2
                    for turn2 in range(partners):
                        radius2 = second.radii[coil2, turn2] + shift2
                        pair = np.uint64(gathered + turn2)  # an unsigned index needs no test for wrapping round
                        near2[pair] = (radius2 - radius1) ** 2 + rise * rise
                        product[pair] = radius2 * radius1
                    gathered += partners
                    if turn1 + 1 < turns1 and gathered + turns2 <= size:
                        continue  # there is another turn, and room for its pairs
                    for i in range(gathered):
                        x[i], logarithm[i], over_far3 = reduced(near2[i], product[i])
                        scale[i] = over_far3 * product[i] ** 2
                    mutual += weight * _potential_sum(x, logarithm, scale, gathered)
                    if slopes:
                        slope -= weight * rise * _gradient_sum(x, logarithm, scale, near2, gathered)
                    gathered = 0
        result[row, 0] = MU0 * mutual
        result[row, 1] = MU0 * slope if slopes else np.nan


@summing_kernel
def _potential_sum(x: Floats, logarithm: Floats, scale: Floats, count: int) -> float:
    """Σ M/μ0 over the first `count` pairs."""
    total = 0.0
    for i in range(count):
        total += scale[i] * potential(x[i], logarithm[i])
    return total


@summing_kernel
def _gradient_sum(x: Floats, logarithm: Floats, scale: Floats, near2: Floats, count: int) -> float:
    """Σ −(∂M/∂z)/μ0z over the first `count` pairs."""
    total = 0.0
    for i in range(count):
        total += scale[i] * gradient(x[i], logarithm[i]) / near2[i]
    return total
