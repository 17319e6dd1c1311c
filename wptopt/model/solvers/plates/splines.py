"""B-splines on a graded half-axis, and the Laplacian's eigenfunctions in them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.compiling import kernel
from wptopt.model.solvers.air.loops import gauss_rule

_NODES_PER_SPAN = 6
"""Gauss nodes. Four are exact for two cubics times r; the rest serve m²/r, and the equivalent sources' polynomials."""
_NODES_PER_PART = 3
"""Gauss nodes that are exact for one cubic times r."""


class Modes(NamedTuple):
    """Orthonormal eigenfunctions along one coordinate.

    Attributes
    ----------
    squares
        Wavenumber² (sectors, modes), 1/m², ascending.
    coefficients
        Their spline coefficients (sectors, splines, modes).
    """

    squares: Floats
    coefficients: Floats


class LocalSplines(NamedTuple):
    """The few splines that are not zero at each of some points.

    Attributes
    ----------
    start
        The index (points,) of the first of them.
    table
        Their values, then their slopes: shape (points, 2, degree + 1).
    """

    start: Ints
    table: Floats


class SplineAxis:
    """Splines along x, y or r from 0 outwards, smooth except for a kink at each of the plates' `rims`.

    Each sector has an order: the azimuthal one on a radial axis, else 0 for even functions and 1 for odd ones.
    Functions of order > 0 vanish at 0. So that all sectors have one size, those keep a mode that is zero everywhere.

    Attributes
    ----------
    breaks, knots
        The distinct knots, and all of them with their repeats, m.
    count
        The number of splines.
    azimuthal_squares
        m² (sectors,) of the Laplacian's term m²/r²; 0 on a straight axis.
    nodes, weights
        A quadrature (nodes,) of the whole axis under `measure`.
    values, slopes
        The splines there, shape (nodes, splines).
    """

    def __init__(self, breaks: Floats, rims: list[float], degree: int, orders: Ints, *, radial: bool) -> None:
        self.breaks = breaks
        self.degree = degree
        self.orders = orders
        self.radial = radial
        repeated_ends = np.repeat([breaks[0], breaks[-1]], degree)
        self.knots = np.sort(np.concatenate([breaks, repeated_ends, np.repeat(rims, degree - 1)]))
        self.count = len(self.knots) - degree - 1
        self.azimuthal_squares = orders**2 if radial else np.zeros_like(orders)

        nodes, weights = gauss_rule(_NODES_PER_SPAN)
        widths = np.diff(breaks)[:, None]
        self.nodes = (breaks[:-1, None] + widths * (nodes + 0.5)).ravel()
        self.weights = (widths * weights).ravel() * self.measure(self.nodes)
        self.values, self.slopes = self.table(self.nodes)
        over_spans = (self.weights[:, None] * self.values).reshape(len(widths), _NODES_PER_SPAN, -1).sum(axis=1)
        self._integrals_before_span = np.cumsum(over_spans, axis=0) - over_spans

    def measure(self, x: Floats) -> Floats:
        """The weight of integrals along the axis: r, or 2 for the mirrored half."""
        return x if self.radial else np.full_like(x, 2.0)

    def local(self, x: Floats) -> LocalSplines:
        """The splines that are not zero at each x ≥ 0."""
        x = np.minimum(x, self.knots[-1])
        first = np.minimum(np.searchsorted(self.knots, x, side="right"), self.count) - 1 - self.degree
        table = np.zeros((len(x), 2, self.degree + 1))
        _de_boor(self.knots, first, x, table)
        return LocalSplines(first, table)

    def table(self, x: Floats) -> tuple[Floats, Floats]:
        """Values and slopes (points, splines) at each x ≥ 0."""
        local = self.local(x)
        rows = np.arange(len(x))[:, None]
        columns = local.start[:, None] + np.arange(self.degree + 1)
        both = np.zeros((2, len(x), self.count))
        both[:, rows, columns] = local.table.transpose(1, 0, 2)
        return both[0], both[1]

    def integrals(self, x: Floats) -> Floats:
        """Each spline's integral from 0 to x under `measure`, shape (points, splines)."""
        span = np.minimum(np.searchsorted(self.breaks, x, side="right"), len(self.breaks) - 1) - 1
        integrals: Floats = self._integrals_before_span[span]
        nodes, weights = gauss_rule(_NODES_PER_PART)
        _add_integrals(self.knots, self.degree, self.radial, self.breaks[span], x.copy(), nodes, weights, integrals)
        return integrals

    def within(self, rim: float) -> tuple[int, int]:
        """How many quadrature nodes and how many splines lie on a plate that ends at `rim`."""
        spans = int(np.abs(self.breaks - rim).argmin())
        return _NODES_PER_SPAN * spans, int(np.searchsorted(self.knots, self.breaks[spans]))

    def products(self, rim: float, values: Floats, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """∫fB, ∫f′B′ and ∫fB/r² (functions, splines) up to `rim`, for functions f tabulated as (nodes, functions)."""
        nodes, count = self.within(rim)
        weights = self.weights[:nodes, None]
        splines = self.values[:nodes, :count]
        mass = (weights * values).T @ splines
        stiffness = (weights * slopes).T @ self.slopes[:nodes, :count]
        azimuthal = (weights / self.nodes[:nodes, None] ** 2 * values).T @ splines
        return mass, stiffness, azimuthal

    def matrices(self, rim: float) -> tuple[Floats, Floats]:
        """The mass (splines, splines) and stiffness (sectors, splines, splines) of equation (20), up to `rim`."""
        nodes, count = self.within(rim)
        mass, stiffness, azimuthal = self.products(rim, self.values[:nodes, :count], self.slopes[:nodes, :count])
        return mass, stiffness + self.azimuthal_squares[:, None, None] * azimuthal

    def modes(self, rim: float | None = None) -> Modes:
        """Solve equation (20) with a free end at `rim`, or for all space: then the modes vanish at the last knot."""
        end = self.breaks[-1] if rim is None else rim
        mass, stiffness = self.matrices(end)
        count = len(mass) - 1 if rim is None else len(mass)

        # Sectors of one order, such as cos mφ and sin mφ, have the same modes.
        orders, first_sector, of_sector = np.unique(self.orders, return_index=True, return_inverse=True)
        masses = np.repeat(mass[None, :count, :count], len(orders), axis=0)
        stiffness = stiffness[first_sector, :count, :count]
        zero_on_axis = orders > 0
        for matrix in (masses, stiffness):  # only the first spline is not zero on the axis: cut it loose
            matrix[zero_on_axis, 0, 1:] = 0
            matrix[zero_on_axis, 1:, 0] = 0

        # Wavenumbers span up to eight decades. Solving for 1/(k² + shift) about their middle keeps both ends accurate.
        shift = 1 / (end * np.diff(self.breaks).min())
        shifted = stiffness + shift * masses
        scale = np.diagonal(shifted, axis1=1, axis2=2)[:, None] ** -0.5
        inverse_root = np.linalg.inv(np.linalg.cholesky(scale.mT * shifted * scale)) * scale
        reciprocals, vectors = np.linalg.eigh(inverse_root @ masses @ inverse_root.mT)
        normalised = inverse_root.mT @ vectors / np.sqrt(reciprocals[:, None])

        squares = np.maximum(1 / np.flip(reciprocals, axis=-1) - shift, 0)
        coefficients = np.zeros((len(orders), len(mass), count))
        coefficients[:, :count] = np.flip(normalised, axis=-1)
        coefficients[zero_on_axis, 0] = 0
        return Modes(squares[of_sector], coefficients[of_sector])


@kernel
def _de_boor(knots: Floats, first: Ints, x: Floats, table: Floats) -> None:
    """Fill `LocalSplines.table` by the Cox–de Boor recurrence, which raises the degree one step at a time."""
    final_degree = table.shape[2] - 1
    for point in range(len(x)):
        span = first[point] + final_degree
        table[point, 0, 0] = 1.0
        for degree in range(1, final_degree + 1):
            carried = 0.0
            previous_share = 0.0
            for i in range(degree):
                left = knots[span + i + 1 - degree]
                right = knots[span + i + 1]
                share = table[point, 0, i] / (right - left)
                table[point, 0, i] = carried + (right - x[point]) * share
                table[point, 1, i] = degree * (previous_share - share)
                carried = (x[point] - left) * share
                previous_share = share
            table[point, 0, degree] = carried
            table[point, 1, degree] = degree * previous_share


@kernel
def _add_integrals(
    knots: Floats,
    degree: int,
    radial: bool,
    starts: Floats,
    ends: Floats,
    nodes: Floats,
    weights: Floats,
    integrals: Floats,
) -> None:
    """Add to `integrals` (points, splines) the part from the start of each point's span to the point."""
    first = np.empty(len(nodes), dtype=np.int64)
    table = np.empty((len(nodes), 2, degree + 1))
    for point in range(len(ends)):
        width = ends[point] - starts[point]
        at = starts[point] + width * (nodes + 0.5)
        first[:] = np.searchsorted(knots, starts[point], side="right") - 1 - degree
        _de_boor(knots, first, at, table)
        for node in range(len(nodes)):
            weight = width * weights[node] * (at[node] if radial else 2.0)
            for i in range(degree + 1):
                integrals[point, first[0] + i] += weight * table[node, 0, i]
