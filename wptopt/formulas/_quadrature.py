"""A fixed quadrature rule for many integrals at once, each with a singularity or a sharp peak at one end."""

import functools
from collections.abc import Callable

import numpy as np

from wptopt.arrays import Floats

_BLOCK = 128  # integrals at a time, which bounds the memory


@functools.cache
def graded_rule(depth: int = 31, order: int = 12) -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1): Gauss panels of `order` nodes that shrink threefold towards 0, `depth` times.

    Every panel is as far from 0 as half its width, so by default a peak there as narrow as 1e-15 is resolved to 1e-13.
    SciPy's adaptive rules would refine for all the integrals together, or be called once for each.
    """
    nodes, weights = np.polynomial.legendre.leggauss(order)
    edges = np.concatenate(([0.0], 3.0 ** np.arange(-depth, -1), np.linspace(1 / 3, 1, 4)))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def integrate(
    integrand: Callable[..., Floats], *parameters: Floats, rule: tuple[Floats, Floats] | None = None
) -> Floats:
    """∫₀¹ integrand(x, *parameters) dx for each element of the parameters, which share one shape."""
    nodes, weights = rule or graded_rule()
    columns = [np.reshape(parameter, (-1, 1)) for parameter in parameters]
    result = np.empty(len(columns[0]))
    for start in range(0, len(result), _BLOCK):
        rows = slice(start, start + _BLOCK)
        result[rows] = integrand(nodes, *(column[rows] for column in columns)) @ weights
    return result.reshape(np.shape(parameters[0]))
