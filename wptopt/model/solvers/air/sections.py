"""What a few filaments miss of the interaction between nearby rectangular conductors.

Close up, the mutual inductance of two turns per length is −(μ0/2π) ln d plus a smooth remainder. Gauss filaments
integrate the remainder well. Their mean of ln d is replaced here by the exact one, the geometric mean distance of
two rectangles (Maxwell, Treatise, art. 691–692).
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0
from wptopt.model.geometry import shapes
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.coaxial import Table, gauss_rules, table

_NEAR = 6.0
"""Beyond this many conductor sizes, two filaments match the mean of ln d to about 1e-5."""


def section_correction(coils: Coils, filaments: Ints, own_distance: Floats) -> Floats:
    """What to add to the filament sum of each trace coil, H."""
    result = np.empty(len(coils))
    size = np.maximum(coils.width, coils.height)
    sections = np.maximum(np.stack([coils.width, coils.height]), 1e-4 * size)  # a thinner one cancels, and adds nothing
    rules, factor = gauss_rules(int(filaments.max())), shapes.perimeter_factor(coils.sides)
    _correct(table(coils), sections, factor, coils.winding.stretch, filaments, rules, own_distance, result)
    return result


@kernel
def _correct(
    coils: Table,
    sections: Floats,
    perimeter_factor: float,
    stretch: Floats,
    filaments: Ints,
    rules: Floats,
    own_distance: Floats,
    result: Floats,
) -> None:
    radii, turns, depths, layers, across, along = coils
    for row in range(len(result)):
        width, height, count = sections[0, row], sections[1, row], filaments[row]
        nodes, weights = rules[count, 0], rules[count, 1]
        near, total = _NEAR * max(width, height), 0.0
        for first in range(turns[row] * layers[row]):
            r1, z1 = radii[row, first % turns[row]], depths[row, first // turns[row]]
            for second in range(first + 1):
                r2 = radii[row, second % turns[row]]
                x, z = r1 - r2, z1 - depths[row, second // turns[row]]
                if x * x + z * z > near * near:
                    continue
                sampled = 0.0
                for i in range(count):
                    for j in range(count):
                        step = nodes[i] - nodes[j]
                        apart = math.hypot(x + across[row] * step, z + along[row] * step)
                        same = first == second and i == j
                        sampled += weights[i] * weights[j] * math.log(own_distance[row] if same else apart)
                length = perimeter_factor * math.sqrt(r1 * r2) + 4.0 * stretch[row]
                total += (1.0 if first == second else 2.0) * length * (sampled - _mean_log(x, z, width, height))
        result[row] = MU0 / (2 * math.pi) * total


@kernel
def _mean_log(x: float, z: float, width: float, height: float) -> float:
    """The mean of ln d between two equal rectangles whose centres are (x, z) apart."""
    total = 0.0
    for i in range(-1, 2):
        for j in range(-1, 2):
            u, v = abs(x / width + i), abs((z + j * height) / width)
            if u > 0.0 or v > 0.0:
                angle = math.atan2(v, u)
                term = (6 * u * u * v * v - u**4 - v**4) * math.log(u * u + v * v) / 48
                term += u * v * (u * u * angle + v * v * (math.pi / 2 - angle)) / 6
                total += (3 * i * i - 2) * (3 * j * j - 2) * term
    return total * (width / height) ** 2 - 25 / 12 + math.log(width)
