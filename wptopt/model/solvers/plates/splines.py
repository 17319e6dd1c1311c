"""B-splines on a graded half-axis, and the Laplacian's eigenfunctions in them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.model.solvers.air.loops import gauss_rule


class Modes(NamedTuple):
    """Orthonormal eigenfunctions: wavenumber² (sectors, n) and spline coefficients (sectors, splines, n)."""

    squares: Floats
    coefficients: Floats


class Axis:
    """Splines along x, y or r from 0 outwards, smooth except at the plates' rims.

    Each sector has an order: the azimuthal one on a radial axis, else 0 for even functions and 1 for odd ones.
    Functions of order > 0 vanish at 0. So that all sectors have one size, those keep a mode that is zero everywhere.
    """

    def __init__(self, breaks: Floats, rims: list[float], degree: int, orders: Ints, *, radial: bool) -> None:
        self.breaks, self.degree, self.orders, self.radial = breaks, degree, orders, radial
        self.knots = np.sort(np.concatenate([breaks, np.repeat(breaks[[0, -1]], degree), np.repeat(rims, degree - 1)]))
        self.count = len(self.knots) - degree - 1
        self.barriers = orders**2 if radial else 0 * orders
        nodes, weights = gauss_rule(6)
        widths = np.diff(breaks)[:, None]
        self.nodes = (breaks[:-1, None] + widths * (nodes + 0.5)).ravel()
        self.weights = (widths * weights).ravel() * self.measure(self.nodes)
        self.values, self.slopes = self.table(self.nodes)
        spans = (self.weights[:, None] * self.values).reshape(len(widths), len(nodes), -1).sum(axis=1)
        self._before = np.cumsum(spans, axis=0) - spans

    def measure(self, x: Floats) -> Floats:
        """The weight of integrals along the axis: r, or 2 for the mirrored half."""
        return x if self.radial else np.full_like(x, 2.0)

    def local(self, x: Floats) -> tuple[Ints, Floats]:
        """At each x, the first spline that is not zero, and the values and slopes (points, 2, degree + 1) from it."""
        x = np.minimum(x, self.knots[-1])
        first = np.minimum(np.searchsorted(self.knots, x, side="right"), self.count) - 1 - self.degree
        result = np.zeros((len(x), 2, self.degree + 1))
        _de_boor(self.knots, first, x, result)
        return first, result

    def table(self, x: Floats) -> tuple[Floats, Floats]:
        """Values and slopes (points, splines)."""
        first, local = self.local(x)
        table = np.zeros((2, len(x), self.count))
        table[:, np.arange(len(x))[:, None], first[:, None] + np.arange(self.degree + 1)] = local.transpose(1, 0, 2)
        return table[0], table[1]

    def integrals(self, x: Floats) -> Floats:
        """Each spline's integral from 0 to x under `measure`, shape (points, splines)."""
        span = np.minimum(np.searchsorted(self.breaks, x, side="right"), len(self.breaks) - 1) - 1
        result: Floats = self._before[span]
        _add_integrals(self.knots, self.degree, self.radial, self.breaks[span], x.copy(), *gauss_rule(3), result)
        return result

    def within(self, rim: float) -> tuple[int, int]:
        """How many quadrature nodes and how many splines lie on a plate that ends at `rim`."""
        spans = int(np.abs(self.breaks - rim).argmin())
        return 6 * spans, int(np.searchsorted(self.knots, self.breaks[spans]))

    def pairings(self, rim: float, values: Floats, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """∫fB, ∫f′B′ and ∫fB/r² up to `rim`, for functions f tabulated as (nodes, functions) and the splines B."""
        nodes, count = self.within(rim)
        weights, splines = self.weights[:nodes, None], self.values[:nodes, :count]
        return (
            (weights * values).T @ splines,
            (weights * slopes).T @ self.slopes[:nodes, :count],
            (weights / self.nodes[:nodes, None] ** 2 * values).T @ splines,
        )

    def matrices(self, rim: float) -> tuple[Floats, Floats]:
        """The splines' mass matrix, and each sector's stiffness matrix, up to `rim`."""
        nodes, count = self.within(rim)
        mass, stiffness, barrier = self.pairings(rim, self.values[:nodes, :count], self.slopes[:nodes, :count])
        return mass, stiffness + self.barriers[:, None, None] * barrier

    def modes(self, rim: float | None = None) -> Modes:
        """Eigenfunctions with a free end at `rim`, or of all space: those vanish at the last knot."""
        end = rim or self.breaks[-1]
        mass, stiffness = self.matrices(end)
        count = len(mass) - (rim is None)
        orders, first, inverse = np.unique(self.orders, return_index=True, return_inverse=True)
        masses = np.repeat(mass[None, :count, :count], len(orders), axis=0)
        stiffness, pinned = stiffness[first, :count, :count], orders > 0
        for matrix in (masses, stiffness):
            matrix[pinned, 0, 1:] = matrix[pinned, 1:, 0] = 0
        # Wavenumbers span up to eight decades. Inverting about their middle keeps both ends accurate.
        shift = 1 / (end * np.diff(self.breaks).min())
        shifted = stiffness + shift * masses
        scale = np.diagonal(shifted, axis1=1, axis2=2)[:, None] ** -0.5
        root = np.linalg.inv(np.linalg.cholesky(scale.mT * shifted * scale)) * scale
        ratios, vectors = np.linalg.eigh(root @ masses @ root.mT)
        coefficients = np.zeros((len(orders), len(mass), count))
        coefficients[:, :count] = (root.mT @ vectors / np.sqrt(ratios[:, None]))[..., ::-1]
        coefficients[pinned, 0] = 0
        return Modes(np.maximum(1 / ratios[inverse, ::-1] - shift, 0), coefficients[inverse])


@kernel
def _de_boor(knots: Floats, first: Ints, x: Floats, result: Floats) -> None:
    degree = result.shape[2] - 1
    for point in range(len(x)):
        span = first[point] + degree
        result[point, 0, 0] = 1.0
        for level in range(1, degree + 1):
            carried, previous = 0.0, 0.0
            for i in range(level):
                left, right = knots[span + i + 1 - level], knots[span + i + 1]
                share = result[point, 0, i] / (right - left)
                result[point, 0, i] = carried + (right - x[point]) * share
                result[point, 1, i] = level * (previous - share)
                carried, previous = (x[point] - left) * share, share
            result[point, 0, level], result[point, 1, level] = carried, level * previous


@kernel
def _add_integrals(
    knots: Floats,
    degree: int,
    radial: bool,
    starts: Floats,
    ends: Floats,
    nodes: Floats,
    weights: Floats,
    result: Floats,
) -> None:
    """From the start of a span to a point within it."""
    first, local = np.empty(len(nodes), dtype=np.int64), np.empty((len(nodes), 2, degree + 1))
    for point in range(len(ends)):
        width = ends[point] - starts[point]
        at = starts[point] + width * (nodes + 0.5)
        first[:] = np.searchsorted(knots, starts[point], side="right") - 1 - degree
        _de_boor(knots, first, at, local)
        for node in range(len(nodes)):
            weight = width * weights[node] * (at[node] if radial else 2.0)
            for i in range(degree + 1):
                result[point, first[0] + i] += weight * local[node, 0, i]
