"""Kernels of a circular current loop, good to 5e-14 from touching to far apart.

With `near` and `far` the least and greatest distance from a point to a loop of radius R, r the point's distance from
the axis, p = Rr and x = near²/far², Maxwell's formula is M = μ0 p² u(x)/far³, and ∂M/∂z = −μ0 p² z v(x)/(far³ near²).
Both u and v have the form A(x) − B(x) ln x, which Hastings used for K and E. Approximating them whole, rather than
K and E, avoids the cancellation between those at a distance. studies/loop_polynomials.py derives A and B.

There are no branches or calls, so that loops over these kernels vectorise.
"""

import math

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel

MU0 = 4e-7 * math.pi
WORK_ROWS = 6
"""Rows of the scratch array that `loop_terms` needs."""

# fmt: off
_POTENTIAL = (
    (-4.909645111036857, -5.046701325742853, -5.072840949799821, -5.067250733246953, -4.656412775394813,
     -1.0005530410813046, 8.954755051328313, 13.044358627169167, 4.960765114140351, 0.3643214704596174),
    (3.999999999999819, 8.999999979135398, 14.06247777645495, 19.137206911986222, 24.087466538243675,
     27.41267114664979, 23.75092340602798, 11.495550906544235, 2.1332636088912857, 0.08004008452730753),
)
_GRADIENT = (
    (7.99999999999961, 5.364467611205789, 5.18331673402235, 5.1285747545401135, 4.818426680212954,
     1.8344801054083446, -7.440457485575282, -12.560017252186737, -5.206565428877376, -0.409836738364935),
    (8.84837839236581e-15, -5.999999993755623, -11.24999022105146, -16.40433214874841, -21.441459044640354,
     -25.201602388302028, -22.809293466133838, -11.668950623538539, -2.2961433786446155, -0.09111865444058367),
)
_LOGARITHM = (
    2.000000000000003, 0.6666666666592042, 0.400000002973107, 0.2857138421293059, 0.22225366008393935,
    0.18068014094970575, 0.1740180887355275,
)
# fmt: on


@kernel
def reduced(near2: float, product: float) -> tuple[float, float, float]:
    """x, −ln x and 1/far³, from near² and p, with one division and one root.

    The bits of a double are nearly its logarithm, which gives the power of two that brings near² to within a factor
    of 1.5 of far². What is left is the series of 2 artanh s.
    """
    far2 = near2 + 4.0 * product
    bits = np.float64(near2).view(np.int64)
    shift = (np.float64(far2).view(np.int64) - bits + (1 << 51)) & (0x7FF << 52)
    raised = np.int64(bits + shift).view(np.float64)
    octaves = np.int64((shift >> 52) | (0x433 << 52)).view(np.float64) - 2.0**52  # AVX2 cannot convert 64-bit integers
    inverse = 1.0 / (far2 * (far2 + raised))
    over_far2, s = inverse * (far2 + raised), inverse * far2 * (far2 - raised)
    c, z = _LOGARITHM, s * s
    series = (c[0] + c[1] * z) + z * z * ((c[2] + c[3] * z) + z * z * ((c[4] + c[5] * z) + z * z * c[6]))
    return near2 * over_far2, octaves * math.log(2.0) + s * series, over_far2 * over_far2 * math.sqrt(far2)


@kernel
def _polynomial(c: tuple[float, ...], x: float) -> float:
    """Ten terms, by Estrin's scheme."""
    x2 = x * x
    x4 = x2 * x2
    high = (c[4] + c[5] * x) + (c[6] + c[7] * x) * x2 + (c[8] + c[9] * x) * x4
    return (c[0] + c[1] * x) + (c[2] + c[3] * x) * x2 + high * x4


@kernel
def potential(x: float, logarithm: float) -> float:
    """u, from the first two results of `reduced`."""
    return _polynomial(_POTENTIAL[0], x) + logarithm * _polynomial(_POTENTIAL[1], x)


@kernel
def gradient(x: float, logarithm: float) -> float:
    """v, from the first two results of `reduced`."""
    return _polynomial(_GRADIENT[0], x) + logarithm * _polynomial(_GRADIENT[1], x)


@kernel
def loop_terms(work: Floats, count: int) -> None:
    """Reduce `count` loop-and-point pairs, in place, to two numbers from which potential, field and force follow.

    On entry, row 0 of `work` holds near² and row 1 the product p. On return, row 2 holds ``m`` and row 3 ``g``,
    where M = μ0 p² m and ∂M/∂z = −μ0 p² g z. Both stay finite on the axis.
    """
    near2, product, m, g, x, logarithm = work[0], work[1], work[2], work[3], work[4], work[5]
    for i in range(count):
        x[i], logarithm[i], m[i] = reduced(near2[i], product[i])
    for i in range(count):
        g[i] = m[i] * gradient(x[i], logarithm[i]) / near2[i]
        m[i] *= potential(x[i], logarithm[i])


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
