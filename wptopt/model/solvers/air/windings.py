"""A batch of windings in the form that compiled loops take, and the filaments of one of them. Lengths are in m."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.loops import gauss_rule, strip


class Windings(NamedTuple):
    """A row for each coil. Rows of `radii` and `depths` are padded beyond their own `turns` and `layers`."""

    radii: Floats
    """(coils, most turns), of the turns' centre lines."""
    turns: Ints
    depths: Floats
    """(coils, most layers), of the layers' mid-planes behind the facing one."""
    layers: Ints
    across: Floats
    """(coils,), the radial extent of the `strip` that stands for the conductor; 0 for a round one."""
    along: Floats
    """(coils,), its axial extent."""

    @classmethod
    def of(cls, coils: Coils) -> Windings:
        """The windings of `coils`."""
        lines = coils.winding
        across, along = strips(coils)
        radii, depths = np.array(lines.radii, order="C"), np.array(lines.depths, order="C")
        return cls(radii, lines.turns, depths, lines.layers, across, along)


def strips(coils: Coils) -> tuple[Floats, Floats]:
    """`Windings.across` and `Windings.along`."""
    if coils.is_trace:
        return strip(coils.width, coils.height)
    return np.zeros(len(coils)), np.zeros(len(coils))


class Rules(NamedTuple):
    """Gauss rules across a strip. Row n of each array holds `gauss_rule(n)`, padded with zeros."""

    nodes: Floats
    weights: Floats


@cache
def gauss_rules(most: int) -> Rules:
    """The rules of up to `most` points."""
    nodes, weights = np.zeros((2, most + 1, most))
    for count in range(1, most + 1):
        nodes[count, :count], weights[count, :count] = gauss_rule(count)
    return Rules(nodes, weights)


@kernel
def filaments_of(coils: Windings, row: int, count: int, rules: Rules) -> tuple[Floats, Floats, Floats]:
    """Radii, depths and weights of one coil with `count` filaments to a turn. Those of one depth follow each other."""
    filaments = np.empty((3, count * coils.layers[row] * coils.turns[row]))
    radii, depths, weights = filaments[0], filaments[1], filaments[2]
    filled = 0
    for node in range(count):
        for layer in range(coils.layers[row]):
            for turn in range(coils.turns[row]):
                radii[filled] = coils.radii[row, turn] + coils.across[row] * rules.nodes[count, node]
                depths[filled] = coils.depths[row, layer] + coils.along[row] * rules.nodes[count, node]
                weights[filled] = rules.weights[count, node]
                filled += 1
    return radii, depths, weights
