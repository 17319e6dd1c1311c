"""J₀ and J₁ inside compiled loops: Taylor polynomials about a row of SciPy's values, good to 1e-13."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel

_STEP, _DEGREE = 0.25, 9


def bessel_table(most: float) -> Floats:
    """The table for arguments from 0 to `most`."""
    return _table(max(math.ceil(math.log2(most / _STEP + 2)), 10))


@cache
def _table(bits: int) -> Floats:
    from scipy import special

    x = _STEP * np.arange(1, 2**bits)
    terms = [np.zeros(len(x)), special.j0(x), -special.j1(x)]
    for n in range(_DEGREE - 1):  # from Bessel's equation
        terms.append(-((n + 1) ** 2 * terms[-1] + x * terms[-2] + terms[-3]) / (x * (n + 1) * (n + 2)))
    origin = [0 if n % 2 else (-1 / 4) ** (n // 2) / math.factorial(n // 2) ** 2 for n in range(_DEGREE + 1)]
    return np.ascontiguousarray(np.vstack([origin, np.transpose(terms[1:])]))


@kernel
def bessel(table: Floats, x: float) -> tuple[float, float]:
    """J₀(x) and J₁(x)."""
    place = np.uint64(x / _STEP + 0.5)
    rest = x - _STEP * place
    value, slope = table[place, _DEGREE], 0.0
    for n in range(_DEGREE - 1, -1, -1):
        slope = slope * rest + value
        value = value * rest + table[place, n]
    return value, -slope
