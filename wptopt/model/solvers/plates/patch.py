"""Polynomials on a plate, which carry the smooth field that comes from the other side, and the nodes that fix them."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import eval_jacobi

from wptopt.arrays import Floats, Ints
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.grids import harmonics


class Patch(NamedTuple):
    """Zernike polynomials on the unit disk, or products of Legendre's on the square (−1, 1)².

    Attributes
    ----------
    indices
        (2, polynomials): the radial degree and signed azimuthal order, or the degrees in x and y.
    nodes
        (nodes, 2): radius and angle, or x and y.
    fit, gradient_fit
        From a function's values, or both components of its gradient, at the nodes to its coefficients.
    """

    round: bool
    indices: Ints
    nodes: Floats
    fit: Floats
    gradient_fit: Floats

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return self.fit.nbytes + self.gradient_fit.nbytes

    @property
    def sectors(self) -> Ints:
        """The sector of each polynomial, as a grid names it."""
        first, second = self.indices
        sectors: Ints = second if self.round else first % 2 + 2 * (second % 2)
        return sectors

    def along(self, axis: int, x: Floats) -> tuple[Floats, Floats]:
        """Each polynomial's factor along a radius or an axis, and its slope, shape (points, polynomials)."""
        if self.round:
            return _zernike(self.indices, x)
        degrees = self.indices[axis]
        table: Any = legendre.legvander(x, degrees.max())
        return table[:, degrees], (table[:, :-1] @ legendre.legder(np.eye(degrees.max() + 1)))[:, degrees]


def _zernike(indices: Ints, radius: Floats) -> tuple[Floats, Floats]:
    pairs, inverse = np.unique(np.abs(indices), axis=1, return_inverse=True)
    m, r = pairs[1], radius[:, None]
    j, x = (pairs[0] - m) // 2, 2 * r * r - 1
    jacobi, slope = eval_jacobi(j, 0, m, x), (j + m + 1) / 2 * eval_jacobi(j - (j > 0), 1, m + 1, x) * (j > 0)
    return (r**m * jacobi)[:, inverse], (r ** (m - 1.0) * (m * jacobi + 4 * r * r * slope))[:, inverse]


@stored
def patch_of(is_round: bool, degrees: tuple[int, int]) -> Patch:
    """The polynomials of total degree up to `degrees`, which may differ along x and y."""
    p, q = degrees
    if is_round:
        indices = np.array([(n, m) for m in range(-p, p + 1) for n in range(abs(m), p + 1, 2)]).T
        squares, weights = gauss_rule(p // 2 + 1)
        around = 4 * (p // 2 + 1)
        first, second = np.sqrt(squares + 0.5), (np.arange(around) + 0.5) * 2 * math.pi / around
        weights = np.repeat(weights, around)
    else:
        indices = np.array([(i, j) for i in range(p + 1) for j in range(q + 1) if i * q + j * p <= p * q + max(p, q)]).T
        (first, across), (second, along) = gauss_rule(p + 1), gauss_rule(q + 1)
        first, second, weights = 2 * first, 2 * second, np.outer(across, along).ravel()
    nodes = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1).reshape(-1, 2)
    patch = Patch(is_round, indices, nodes, np.empty(0), np.empty(0))
    (u, du), (v, dv) = patch.along(0, first), harmonics(indices[1], second) if is_round else patch.along(1, second)
    values, *slopes = (
        (a[:, None] * b).reshape(len(nodes), -1)
        for a, b in ((u, v), (du, v), (u / first[:, None] if is_round else u, dv))
    )
    fit = values.T * weights
    fit /= np.einsum("ij,ji->i", fit, values)[:, None]
    gradients = np.concatenate(slopes)
    tested = gradients.T * np.tile(weights, 2)
    normal: Any = tested @ gradients
    return patch._replace(fit=fit, gradient_fit=np.linalg.solve(normal + np.diag(~indices.any(axis=0)), tested))
