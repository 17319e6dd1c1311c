"""The Legendre functions of the papers: Q of degree 1/2, and the multipole series of two circular loops."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from wptopt.arrays import Floats


def toroidal(excess: Floats) -> tuple[Floats, Floats]:
    """Q½(g) and Q¹½(g) at g = 1 + `excess`, from their hypergeometric series (DLMF 14.19.2)."""
    from scipy.special import hyp2f1

    sinh = np.sqrt(excess * (excess + 2))
    decay = 1 / (1 + excess + sinh)
    return (
        math.pi / 2 * decay**1.5 * hyp2f1(0.5, 1.5, 2, decay**2),
        -1.5 * math.pi * sinh * decay**2.5 * hyp2f1(1.5, 2.5, 2, decay**2),
    )


def cos_sin(angle: Floats) -> tuple[Floats, Floats]:
    """Cosine and sine, but exactly 0 at the quarter turns, which a float can only come near."""
    cos, sin, rounding = np.cos(angle), np.sin(angle), 4e-16 * np.minimum(np.abs(angle), 100)
    return np.where(np.abs(cos) < rounding, 0.0, cos), np.where(np.abs(sin) < rounding, 0.0, sin)


def polynomials(x: Floats | float) -> Iterator[tuple[Floats, Floats]]:
    """Pₙ(x) and Pₙ′(x) for n = 1, 2, ..., by recurrence: one step a term, where SciPy would start afresh for each."""
    before, value, slope = np.ones(np.shape(x)), np.asarray(x), np.ones(np.shape(x))
    for n in count(1):
        yield value, slope
        before, value, slope = value, ((2 * n + 1) * x * value - n * before) / (n + 1), x * slope + (n + 1) * value


def slopes(x: Floats | float) -> Iterator[Floats]:
    """Pₙ′(x) for n = 1, 2, ..."""
    return (slope for _, slope in polynomials(x))


def multipoles(ratio: Floats, degree: int, *factors: Iterator[Floats]) -> Floats:
    """Σ 2·ratioⁿ⁻¹/(n(n + 1)) times the n-th of each of `factors`, for n up to `degree`: the sum of D (21)."""
    total, power = np.zeros(ratio.shape), np.ones(ratio.shape)
    for n, *row in zip(range(1, degree + 1), *factors, strict=False):
        total += power * math.prod(row, start=2 / (n * (n + 1)))
        power *= ratio
    return total
