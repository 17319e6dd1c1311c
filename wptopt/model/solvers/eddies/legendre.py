"""Integrals of Legendre polynomials over a side of a rectangle, which runs from −1 to 1.

They depend on no size, so each is computed once. The polynomials are weighted as (m + ½) Pₘ: the density whose moment
with Pₘ is 1. Equation numbers are those of docs/theory/conductors.md.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from wptopt.arrays import Floats

gauss = cache(leggauss)


class Correlations(NamedTuple):
    """A rule for ∬ f(x − x′) pₘ(x) pₘ′(x′) dx dx′, which is ``weights @ f(shifts)``. Equation (7).

    Attributes
    ----------
    polynomials
        How many there are.
    shifts
        (shifts,): quadrature nodes for x − x′.
    weights
        (polynomials², shifts): the correlation of each two polynomials, times the quadrature weight.
    """

    polynomials: int
    shifts: Floats
    weights: Floats


@cache
def correlations(count: int, step: int) -> Correlations:
    """For any f, and the degrees 0, `step`, 2·`step` and so on below `count`."""
    shifts, forwards = _positive_shifts(count, 0, step)
    both_ways = np.concatenate([forwards, forwards.mT])
    return _rule(np.concatenate([shifts, -shifts]), both_ways)


@cache
def even_correlations(count: int, parity: int) -> Correlations:
    """For an even f, and the even (`parity` 0) or odd (1) degrees below `count`. This takes half the shifts."""
    shifts, forwards = _positive_shifts(count, parity, 2)
    return _rule(shifts, forwards + forwards.mT)


@cache
def projection(degree: int, count: int) -> tuple[Floats, Floats]:
    """`count` Gauss nodes, and the weights (nodes, degree + 1) that give Legendre coefficients from values there."""
    nodes, weights = gauss(count)
    return nodes, legvander(nodes, degree) * weights[:, None] * (np.arange(degree + 1) + 0.5)


def _rule(shifts: Floats, weights: Floats) -> Correlations:
    return Correlations(weights.shape[1], shifts, weights.reshape(len(shifts), -1).T.copy())


def _positive_shifts(count: int, lowest: int, step: int) -> tuple[Floats, Floats]:
    """Nodes for x − x′ from 0 to 2, and the weighted correlations there: (shifts, polynomials, polynomials)."""
    degrees = np.arange(lowest, count, step)
    # The sine crowds the nodes at 0 and 2, where a logarithm can be singular.
    nodes, weights = gauss(3 * count // 2 + 12)
    shifts = 1 + np.sin(np.pi / 2 * nodes)
    shift_weights = weights * np.pi / 2 * np.cos(np.pi / 2 * nodes)

    # At each shift, Gauss's rule is exact over the length that the side shares with its shifted copy.
    nodes, weights = gauss(count)
    half_shift = shifts[:, None] / 2
    half_length = 1 - half_shift
    at_x = legvander(half_length * nodes + half_shift, count - 1)[..., degrees] * (degrees + 0.5)
    at_other = legvander(half_length * nodes - half_shift, count - 1)[..., degrees] * (degrees + 0.5)
    weighted = at_x * (shift_weights[:, None] * half_length * weights)[..., None]
    return shifts, weighted.mT @ at_other
