"""What a few filaments miss of the interaction between nearby traces: equation (9) of docs/theory/air.md.

Close up, the mutual inductance of two turns per length is −(μ0/2π) ln d plus a smooth remainder. Gauss filaments
integrate the remainder well. Their mean of ln d is replaced here by the exact one, the geometric mean distance of
two rectangles (Maxwell, Treatise, art. 691–692). Lengths are in m.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0
from wptopt.model.geometry import shapes
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.windings import Rules, Windings, gauss_rules

_NEAR = 6.0  # beyond this many conductor sizes, two filaments match the mean of ln d to about 1e-5
_THINNEST = 1e-4  # of the longer side: a thinner section loses digits in `_mean_log`, and has nearly the same mean
_SECOND_DIFFERENCE = (1.0, -2.0, 1.0)


def section_correction(coils: Coils, filaments: Ints, own_distance: Floats) -> Floats:
    """What to add (H) to the sum over `filaments` to a turn, in which each met itself at `own_distance`.

    All arrays have the shape (coils,).
    """
    least = _THINNEST * np.maximum(coils.width, coils.height)
    widths = np.maximum(coils.width, least)
    heights = np.maximum(coils.height, least)
    rules = gauss_rules(int(filaments.max()))
    perimeter = shapes.perimeter_factor(coils.sides)
    return _correct(
        Windings.of(coils), widths, heights, perimeter, coils.winding.stretch, filaments, rules, own_distance
    )


@kernel
def _correct(
    coils: Windings,
    widths: Floats,
    heights: Floats,
    perimeter_factor: float,
    stretch: Floats,
    filaments: Ints,
    rules: Rules,
    own_distance: Floats,
) -> Floats:
    result = np.empty(len(widths))
    for row in range(len(result)):
        turns = coils.turns[row]
        count = filaments[row]
        nodes, weights = rules.nodes[count], rules.weights[count]
        near = _NEAR * max(widths[row], heights[row])
        total = 0.0
        for first in range(turns * coils.layers[row]):
            layer1, turn1 = divmod(first, turns)
            for second in range(first + 1):
                layer2, turn2 = divmod(second, turns)
                radius1, radius2 = coils.radii[row, turn1], coils.radii[row, turn2]
                x = radius1 - radius2
                z = coils.depths[row, layer1] - coils.depths[row, layer2]
                if x * x + z * z > near * near:
                    continue
                sampled = 0.0  # the mean of ln d as the filaments have it
                for i in range(count):
                    for j in range(count):
                        step = nodes[i] - nodes[j]
                        apart = math.hypot(x + coils.across[row] * step, z + coils.along[row] * step)
                        is_itself = first == second and i == j
                        sampled += weights[i] * weights[j] * math.log(own_distance[row] if is_itself else apart)
                exact = _mean_log(x, z, widths[row], heights[row])
                length = perimeter_factor * math.sqrt(radius1 * radius2) + 4.0 * stretch[row]
                orders = 1.0 if first == second else 2.0
                total += orders * length * (sampled - exact)
        result[row] = MU0 / (2 * math.pi) * total
    return result


@kernel
def _mean_log(x: float, z: float, width: float, height: float) -> float:
    """The mean of ln d between two equal rectangles whose centres are (x, z) apart.

    The fourfold integral is a second difference, in x and in z, of a primitive. Its polynomial part gives the 25/12.
    """
    total = 0.0
    for i in range(-1, 2):
        for j in range(-1, 2):
            u = abs(x / width + i)
            v = abs((z + j * height) / width)
            if u > 0.0 or v > 0.0:
                angle = math.atan2(v, u)
                primitive = (6 * u * u * v * v - u**4 - v**4) * math.log(u * u + v * v) / 48
                primitive += u * v * (u * u * angle + v * v * (math.pi / 2 - angle)) / 6
                total += _SECOND_DIFFERENCE[i + 1] * _SECOND_DIFFERENCE[j + 1] * primitive
    return total * (width / height) ** 2 - 25 / 12 + math.log(width)
