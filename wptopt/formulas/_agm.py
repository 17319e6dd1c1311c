"""Exact kernels of a circular current loop, by the arithmetic-geometric mean.

With `near` and `far` the least and greatest distance from a point to a loop of radius R, and r the point's distance
from the axis, the mean starts from (far, near), and its half-differences follow c₁ = 2Rr/(far + near),
cₙ₊₁ = cₙ²/(4aₙ₊₁) (Abramowitz and Stegun, 17.6). Maxwell's formula then reads M = μ0 π/(4a) Σ 2ⁿcₙ², a sum of positive
terms that loses no digits at any distance.

Every kernel works on a row of values and takes each step for the whole row at once, so that the loops vectorise.
"""

import math

import numpy as np

from wptopt.arrays import Floats, kernel

MU0 = 4e-7 * math.pi
WORK_ROWS = 6
"""Rows of the scratch array that `loop_terms` needs."""


@kernel
def loop_terms(work: Floats, count: int) -> None:
    """Reduce `count` loop-and-point pairs, in place, to two numbers from which potential, field and force follow.

    On entry, row 0 of `work` holds near² and row 1 the product Rr. On return, with p = Rr,
    row 2 holds ``m`` and row 3 ``g``, where M = μ0 p² m and ∂M/∂z = −μ0 p² g z. Both stay finite on the axis.
    """
    near2, product, mean, geometric, ratio, total = work[0], work[1], work[2], work[3], work[4], work[5]
    slow = 0
    for i in range(count):
        near, far = math.sqrt(near2[i]), math.sqrt(near2[i] + 4.0 * product[i])
        a, b = 0.5 * (far + near), math.sqrt(far * near)
        mean[i], geometric[i] = 0.5 * (a + b), math.sqrt(a * b)
        ratio[i] = 0.25 / (a * a * mean[i])  # c₂/p²
        total[i] = 8.0 * ratio[i] * mean[i]  # Σ 2ⁿcₙ²/p², so far 2c₁²/p²
        ratio[i] *= product[i]  # from here on cₙ/p
        total[i] += 4.0 * ratio[i] * ratio[i]
        slow += ratio[i] * product[i] > 0.02 * mean[i]
    weight = 4.0
    while slow and weight < 4096.0:
        weight *= 2.0
        slow = 0
        for i in range(count):
            a, b = mean[i], geometric[i]
            mean[i], geometric[i] = 0.5 * (a + b), math.sqrt(a * b)
            ratio[i] *= ratio[i] * product[i] / (4.0 * mean[i])
            total[i] += weight * ratio[i] * ratio[i]
            slow += ratio[i] * product[i] > 0.02 * mean[i]
    for i in range(count):
        # What remains has modulus² k2 ≤ 4e-4: the series of K and K − E finish it to rounding error.
        inverse = 1.0 / mean[i]
        k2 = (ratio[i] * product[i] * inverse) ** 2
        quarter = 0.25 * math.pi * inverse * (1.0 + k2 * (1 / 4 + k2 * (9 / 64 + k2 * (25 / 256))))
        series = total[i] + weight * ratio[i] * ratio[i] * k2 * (1 / 8 + k2 * (1 / 16 + k2 * (41 / 1024)))
        mean[i] = quarter * series
        geometric[i] = (
            quarter * (8.0 - (near2[i] + 2.0 * product[i]) * series) / (near2[i] * (near2[i] + 4.0 * product[i]))
        )


@kernel
def _pairs(radius1: Floats, radius2: Floats, distance: Floats, mutual: Floats, slope: Floats) -> None:
    size = 256
    work = np.empty((WORK_ROWS, size))
    for start in range(0, len(distance), size):
        count = min(size, len(distance) - start)
        for i in range(count):
            work[0, i] = (radius1[start + i] - radius2[start + i]) ** 2 + distance[start + i] ** 2
            work[1, i] = radius1[start + i] * radius2[start + i]
        loop_terms(work, count)
        for i in range(count):
            scale = MU0 * work[1, i] ** 2
            mutual[start + i] = scale * work[2, i]
            slope[start + i] = -scale * work[3, i] * distance[start + i]


def coaxial_loops(radius1: Floats | float, radius2: Floats | float, distance: Floats | float) -> tuple[Floats, Floats]:
    """M (H) and ∂M/∂distance (H/m, the force per A²) of coaxial circular filaments; broadcasts, and checks nothing."""
    arrays = np.broadcast_arrays(radius1, radius2, distance)
    mutual, slope = np.empty(arrays[0].size), np.empty(arrays[0].size)
    first, second, apart = (np.array(array, dtype=np.float64).ravel() for array in arrays)
    _pairs(first, second, apart, mutual, slope)
    return mutual.reshape(arrays[0].shape), slope.reshape(arrays[0].shape)
