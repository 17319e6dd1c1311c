"""J₀ and J₁ inside compiled loops: Taylor polynomials about a row of SciPy's values, good to 1e-13."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel

_STEP = 0.25  # between the table's arguments; a power of two, so that they are exact
_DEGREE = 9  # half a step from an argument, the first term of J₁ left out is under 1e-14
_FEWEST_ROWS = 1024  # covers ordinary gaps, so that most programs build one table


def bessel_table(most: float) -> Floats:
    """The table for arguments from 0 to `most`. Its length is a power of two, so that few tables are ever built."""
    return _table(max(2 ** math.ceil(math.log2(most / _STEP + 2)), _FEWEST_ROWS))


@cache
def _table(rows: int) -> Floats:
    """(rows, degree + 1): the Taylor coefficients c of J₀ about each multiple x of the step.

    Bessel's equation gives x (n+1)(n+2) c[n+2] = −(n+1)² c[n+1] − x c[n] − c[n−1]. About 0, the power series serves.
    """
    from scipy import special

    table = np.zeros((rows, _DEGREE + 1))
    for k in range(_DEGREE // 2 + 1):
        table[0, 2 * k] = (-1 / 4) ** k / math.factorial(k) ** 2
    x = _STEP * np.arange(1, rows)
    c = table[1:].T
    c[0] = special.j0(x)
    c[1] = -special.j1(x)
    for n in range(_DEGREE - 1):
        before = c[n - 1] if n else 0.0
        c[n + 2] = -((n + 1) ** 2 * c[n + 1] + x * c[n] + before) / (x * (n + 1) * (n + 2))
    return table


@kernel
def bessel(table: Floats, x: float) -> tuple[float, float]:
    """J₀(x) and J₁(x) = −J₀′(x), by Horner's scheme about the nearest row of the table."""
    row = np.uint64(x / _STEP + 0.5)
    rest = x - _STEP * row
    value = table[row, _DEGREE]
    slope = 0.0
    for n in range(_DEGREE - 1, -1, -1):
        slope = slope * rest + value
        value = value * rest + table[row, n]
    return value, -slope
