"""Polynomials on a plate, which carry the smooth field that comes from the other side, and the nodes that fix them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy.special import eval_jacobi

from wptopt.arrays import Floats, Ints
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.grids import ODD_IN_X, ODD_IN_Y, harmonics


class PlanePolynomials:
    """Zernike polynomials on the unit disk, or products of Legendre's on the square (−1, 1)².

    They go up to a total degree, which on the square may differ along x and y.

    Attributes
    ----------
    indices
        (2, polynomials): the radial degree and signed azimuthal order, or the degrees in x and y.
    sectors
        The sector (polynomials,) of each, as a grid names it.
    nodes
        (nodes, 2): radius and angle, or x and y. They are a Gauss rule that keeps the polynomials orthogonal.
    fit
        (polynomials, nodes): from a function's values at the nodes to its coefficients.
    gradient_fit
        (polynomials, 2 × nodes): the same from both components of its gradient, by least squares; the constant is 0.
    """

    def __init__(self, is_round: bool, degrees: tuple[int, int]) -> None:
        self.is_round = is_round
        if is_round:
            self.indices, first, second, weights = _on_disk(degrees[0])
            self.sectors: Ints = self.indices[1]
            along_second, second_slopes = harmonics(self.sectors, second)
        else:
            self.indices, first, second, weights = _on_square(*degrees)
            degree_x, degree_y = self.indices
            self.sectors = ODD_IN_X * (degree_x % 2) + ODD_IN_Y * (degree_y % 2)
            along_second, second_slopes = self.along(1, second)
        along_first, first_slopes = self.along(0, first)
        self.count = len(self.sectors)
        self.nodes = np.stack(np.meshgrid(first, second, indexing="ij"), axis=-1).reshape(-1, 2)

        def at_nodes(one: Floats, other: Floats) -> Floats:
            return (one[:, None] * other).reshape(len(self.nodes), self.count)

        values = at_nodes(along_first, along_second)
        projection = values.T * weights
        norms = np.einsum("pn,np->p", projection, values)
        self.fit: Floats = projection / norms[:, None]

        over_metric = along_first / first[:, None] if is_round else along_first  # the slope around is ∂/r∂φ
        gradients = np.concatenate([at_nodes(first_slopes, along_second), at_nodes(over_metric, second_slopes)])
        weighted = gradients.T * np.tile(weights, 2)
        is_constant = ~self.indices.any(axis=0)
        normal_matrix: Any = weighted @ gradients + np.diag(is_constant)
        self.gradient_fit: Floats = np.linalg.solve(normal_matrix, weighted)

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return self.fit.nbytes + self.gradient_fit.nbytes

    def along(self, coordinate: int, x: Floats, chosen: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """The factor of the `chosen` polynomials along the radius, x (0) or y (1), and its slope: (points, chosen)."""
        if self.is_round:
            return _zernike(self.indices[:, chosen], x)
        degrees = self.indices[coordinate, chosen]
        values: Any = legendre.legvander(x, degrees.max())
        slopes = values[:, :-1] @ legendre.legder(np.eye(degrees.max() + 1))
        return values[:, degrees], slopes[:, degrees]


def _on_disk(degree: int) -> tuple[Ints, Floats, Floats, Floats]:
    """The indices, the radii and angles of the nodes, and their weights (nodes,)."""
    indices = np.array([(n, m) for m in range(-degree, degree + 1) for n in range(abs(m), degree + 1, 2)]).T
    rings = degree // 2 + 1
    squares, weights = gauss_rule(rings)  # in r²
    spokes = 4 * rings  # more than twice the highest order, and alike in all quadrants
    angles = (np.arange(spokes) + 0.5) * 2 * math.pi / spokes
    return indices, np.sqrt(squares + 0.5), angles, np.repeat(weights, spokes)


def _on_square(p: int, q: int) -> tuple[Ints, Floats, Floats, Floats]:
    """The indices up to the line from (p, 0) to (0, q) and one step beyond, the nodes' x and y, and their weights."""
    indices = np.array([(i, j) for i in range(p + 1) for j in range(q + 1) if i * q + j * p <= p * q + max(p, q)]).T
    x, weights_x = gauss_rule(p + 1)
    y, weights_y = gauss_rule(q + 1)
    return indices, 2 * x, 2 * y, np.outer(weights_x, weights_y).ravel()


def _zernike(indices: Ints, radius: Floats) -> tuple[Floats, Floats]:
    """Rₙᵐ(r) = rᵐ Pⱼ^(0, m)(2r² − 1), with Jacobi's polynomial of degree j = (n − m)/2, and its slope."""
    (n, m), of_index = np.unique(np.abs(indices), axis=1, return_inverse=True)
    j = (n - m) // 2
    r = radius[:, None]
    x = 2 * r * r - 1
    jacobi = eval_jacobi(j, 0, m, x)
    jacobi_slope = np.where(j > 0, (j + m + 1) / 2 * eval_jacobi(np.maximum(j - 1, 0), 1, m + 1, x), 0)
    values = r**m * jacobi
    slopes = r ** (m - 1.0) * (m * jacobi + 4 * r * r * jacobi_slope)
    return values[:, of_index], slopes[:, of_index]


@stored
def plane_polynomials(is_round: bool, degrees: tuple[int, int]) -> PlanePolynomials:
    """Those up to `degrees` on the disk or the square."""
    return PlanePolynomials(is_round, degrees)
