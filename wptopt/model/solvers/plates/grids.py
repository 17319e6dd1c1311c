"""The plane's discrete Fourier modes, equation (1): polar ones for round plates, Cartesian ones for rectangular plates.

The modes are the Laplacian's eigenfunctions on a mesh graded towards the rims. A few dozen along each axis therefore
cover wavenumbers from a hundredth of the plate's size to a fraction of its thickness. Arrays lead with the sector:
the azimuthal order or the pair of parities, which the plates do not mix. In shapes, p and q count the air's modes along
the first and second coordinate, and i and j count a plate's modes or the splines.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.compiling import kernel
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.mesh import Mesh
from wptopt.model.solvers.plates.products import Numbers
from wptopt.model.solvers.plates.splines import LocalSplines, Modes, SplineAxis

ODD_IN_X = 1
ODD_IN_Y = 2
"""A parity is the sum of those that apply."""
EVEN_EVEN = 0
ALL_PARITIES = (EVEN_EVEN, ODD_IN_X, ODD_IN_Y, ODD_IN_X + ODD_IN_Y)

_RADIAL_DEGREE = 3
_STRAIGHT_DEGREE = 2
"""Lower than the radial one, since each further spline along a side costs a whole row of unknowns."""
_OFF_AXIS = 1e-9
"""A point on the axis is moved out by this part of the first span, since gradients divide by r."""


class PlaneModes(NamedTuple):
    """Modes that are products of one factor along each coordinate: r and φ, or x and y."""

    first: Modes
    second: Modes

    @property
    def squares(self) -> Floats:
        """Wavenumber² of each product (sectors, first, second), 1/m²."""
        return self.first.squares[:, :, None] + self.second.squares[:, None, :]


class Samples(NamedTuple):
    """Functions and their slopes along x and y; the three arrays have one shape."""

    value: Numbers
    d_dx: Numbers
    d_dy: Numbers


class Grid(ABC):
    """Products of functions along two coordinates. A polar grid's second factor is one sine or cosine a sector.

    Attributes
    ----------
    axes
        The coordinates that have splines: r, or x and y.
    sectors, parities
        Each sector's name as in `Mesh`, and its parity.
    air, wavenumbers
        The modes of all space, and their k (sectors, p, q), 1/m.
    """

    axes: tuple[SplineAxis, ...]
    sectors: tuple[int, ...]
    parities: tuple[int, ...]

    def __init__(self) -> None:
        self.air = self.modes(None)
        self.wavenumbers = np.sqrt(self.air.squares)

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return sum(modes.coefficients.nbytes for modes in self.air) + sum(2 * axis.values.nbytes for axis in self.axes)

    @abstractmethod
    def modes(self, half_sizes: tuple[float, float] | None) -> PlaneModes:
        """The modes of a plate of these `half_sizes`, or those of all space."""

    @abstractmethod
    def enclosed(self, points: Floats, steps: Floats) -> Floats:
        """The integral of each mode (sectors, p, q) inside closed outlines, by equation (5).

        `points` and `steps` (points, 2) are a quadrature of ∮dl, counter-clockwise, in m.
        """

    @abstractmethod
    def sample(self, coefficients: Numbers, points: Floats, planes: Ints) -> Samples:
        """Splines (sectors, i, planes, sets, j) at `points` (points, 2 or 3), each in its plane: (points, sets)."""

    @abstractmethod
    def tabulate(self, in_plane: Numbers, axial: Numbers, first: Floats, second: Floats) -> Numbers:
        """A vector (3, first, second) on a grid of both coordinates: ∂/∂x and ∂/∂y of `in_plane`, and `axial` itself.

        Both are spline coefficients (sectors, i, j), which may end at a plate's rim.
        """


class Polar(Grid):
    """Cubic splines in r, times cos mφ or sin mφ."""

    def __init__(self, mesh: Mesh) -> None:
        self.sectors = mesh.orders
        self.parities = tuple(_parity_of(order) for order in mesh.orders)
        breaks, rims = mesh.breaks(0, radial=True)
        self.radial = SplineAxis(breaks, rims, _RADIAL_DEGREE, np.abs(mesh.orders), radial=True)
        self.axes = (self.radial,)
        super().__init__()

    def modes(self, half_sizes: tuple[float, float] | None) -> PlaneModes:
        sectors = len(self.sectors)
        harmonic = Modes(np.zeros((sectors, 1)), np.ones((sectors, 1, 1)))  # its m²/r² is in the radial factor
        return PlaneModes(self.radial.modes(half_sizes[0] if half_sizes else None), harmonic)

    def enclosed_by_circles(self, radii: Floats, shares: Floats) -> Floats:
        """`enclosed` for circles around the axis, weighted by `shares`. They meet only the sector of order 0."""
        sector = self.sectors.index(0)
        splines = math.sqrt(2 * math.pi) * shares @ self.radial.integrals(radii)
        enclosed = np.zeros(self.wavenumbers.shape)
        enclosed[sector, :, 0] = splines @ self.air.first.coefficients[sector]
        return enclosed

    def enclosed(self, points: Floats, steps: Floats) -> Floats:
        x, y = points.T
        dx, dy = steps.T
        r = np.hypot(x, y)
        d_angle = (x * dy - y * dx) / r**2
        angular, _ = harmonics(self.sectors, np.arctan2(y, x))
        splines = (angular.T * d_angle) @ self.radial.integrals(r)  # (sectors, splines)
        enclosed: Floats = self.air.first.coefficients.mT @ splines[:, :, None]
        return enclosed

    def sample(self, coefficients: Numbers, points: Floats, planes: Ints) -> Samples:
        r = self._off_axis(np.hypot(points[:, 0], points[:, 1]))
        angle = np.arctan2(points[:, 1], points[:, 0])
        angular, angular_slopes = harmonics(self.sectors, angle)
        constant = LocalSplines(np.zeros_like(planes), np.zeros((len(r), 2, 1)))  # there are no splines along φ
        constant.table[:, 0] = 1
        value, outwards, around = _sample(
            coefficients, planes, self.radial.local(r), constant, angular, angular_slopes / r[:, None]
        )
        d_dx, d_dy = _from_polar(outwards, around, angle[:, None])
        return Samples(value, d_dx, d_dy)

    def tabulate(self, in_plane: Numbers, axial: Numbers, first: Floats, second: Floats) -> Numbers:
        r = self._off_axis(first)
        count = in_plane.shape[1]
        values, slopes = (table[:, :count] for table in self.radial.table(r))
        angular, angular_slopes = harmonics(self.sectors, second)
        outwards = slopes @ in_plane[..., 0].T @ angular.T
        around = values / r[:, None] @ in_plane[..., 0].T @ angular_slopes.T
        d_dx, d_dy = _from_polar(outwards, around, second)
        return np.array([d_dx, d_dy, values @ axial[..., 0].T @ angular.T])

    def _off_axis(self, r: Floats) -> Floats:
        moved: Floats = np.maximum(r, _OFF_AXIS * self.radial.breaks[1])
        return moved


class Cartesian(Grid):
    """Quadratic splines in |x| and |y|, even or odd."""

    def __init__(self, mesh: Mesh) -> None:
        self.sectors = mesh.parities
        self.parities = mesh.parities
        axes = []
        for coordinate, odd in enumerate((ODD_IN_X, ODD_IN_Y)):
            breaks, rims = mesh.breaks(coordinate, radial=False)
            orders = np.array([1 if parity & odd else 0 for parity in mesh.parities])
            axes.append(SplineAxis(breaks, rims, _STRAIGHT_DEGREE, orders, radial=False))
        self.x, self.y = axes
        self.axes = (self.x, self.y)
        super().__init__()

    def modes(self, half_sizes: tuple[float, float] | None) -> PlaneModes:
        half_x, half_y = half_sizes or (None, None)
        return PlaneModes(self.x.modes(half_x), self.y.modes(half_y))

    def enclosed(self, points: Floats, steps: Floats) -> Floats:
        x, y = points.T
        up_to_x = self.x.integrals(np.abs(x))  # from −|x| to |x|: twice what equation (5) needs
        at_y, _ = self.y.table(np.abs(y))
        # The integral of an even function is odd, and that of an odd one is even.
        weights = np.sign(x) * steps[:, 1] / 2 * self._signs(x, y).T  # (sectors, points)
        splines = up_to_x.T @ (weights[:, :, None] * at_y)
        enclosed: Floats = self.air.first.coefficients.mT @ splines @ self.air.second.coefficients
        return enclosed

    def sample(self, coefficients: Numbers, points: Floats, planes: Ints) -> Samples:
        x = points[:, 0]
        y = points[:, 1]
        signs = self._signs(x, y)
        value, along_x, along_y = _sample(
            coefficients, planes, self.x.local(np.abs(x)), self.y.local(np.abs(y)), signs, np.zeros_like(signs)
        )
        return Samples(value, along_x * _sign(x)[:, None], along_y * _sign(y)[:, None])

    def tabulate(self, in_plane: Numbers, axial: Numbers, first: Floats, second: Floats) -> Numbers:
        _, count_x, count_y = in_plane.shape
        values_x, slopes_x = _signed_table(self.x, first, count_x)
        values_y, slopes_y = _signed_table(self.y, second, count_y)

        def combine(along_x: Floats, coefficients: Numbers, along_y: Floats) -> Numbers:
            """Sum over i, and then over the sectors and j."""
            return np.tensordot(along_x @ coefficients, along_y, ((0, 2), (0, 2)))

        d_dx = combine(slopes_x, in_plane, values_y)
        d_dy = combine(values_x, in_plane, slopes_y)
        return np.array([d_dx, d_dy, combine(values_x, axial, values_y)])

    def _signs(self, x: Floats, y: Floats) -> Floats:
        """Each sector's value at (x, y) over its value at (|x|, |y|), shape (points, sectors)."""
        return np.where(self.x.orders, _sign(x)[:, None], 1.0) * np.where(self.y.orders, _sign(y)[:, None], 1.0)


@stored
def polar_grid(mesh: Mesh) -> Polar:
    """The modes of `mesh` for its round plates."""
    return Polar(mesh)


@stored
def cartesian_grid(mesh: Mesh) -> Cartesian:
    """The modes of `mesh` for its rectangular plates."""
    return Cartesian(mesh)


def harmonics(orders: tuple[int, ...] | Ints, angles: Floats) -> tuple[Floats, Floats]:
    """Orthonormal cos mφ (m ≥ 0) or sin |m|φ (m < 0) and their derivatives, shape (angles, orders)."""
    if len(orders) == 1 and orders[0] == 0:
        return np.full((len(angles), 1), (2 * math.pi) ** -0.5), np.zeros((len(angles), 1))
    m = np.asarray(orders)
    steps = np.ones((len(angles), np.abs(m).max() + 1), dtype=complex)
    steps[:, 1:] = np.exp(1j * angles)[:, None]
    exponentials = np.cumprod(steps, axis=1)[:, np.abs(m)]  # e^(j|m|φ)
    norms = np.sqrt(np.where(m == 0, 2 * math.pi, math.pi))
    phasors = exponentials * (np.where(m < 0, -1j, 1) / norms)
    return np.ascontiguousarray(phasors.real), np.ascontiguousarray(-np.abs(m) * phasors.imag)


def _parity_of(order: int) -> int:
    """Of cos mφ, or of sin |m|φ for a negative order."""
    if order >= 0:
        return ODD_IN_X if order % 2 else EVEN_EVEN
    return ODD_IN_Y if order % 2 else ODD_IN_X + ODD_IN_Y


def _sign(x: Floats) -> Floats:
    """1 at zero, where an even spline may have a slope."""
    return np.where(x < 0, -1.0, 1.0)


def _signed_table(axis: SplineAxis, x: Floats, count: int) -> tuple[Floats, Floats]:
    """Values and slopes (sectors, points, count) of the first splines, continued evenly or oddly to x < 0."""
    values, slopes = axis.table(np.abs(x))
    sign = _sign(x)[:, None]
    by_sector = sign ** axis.orders[:, None, None]
    return values[:, :count] * by_sector, slopes[:, :count] * by_sector * sign


def _from_polar(outwards: Numbers, around: Numbers, angle: Floats) -> tuple[Numbers, Numbers]:
    """The x and y components of a vector."""
    cos = np.cos(angle)
    sin = np.sin(angle)
    return cos * outwards - sin * around, sin * outwards + cos * around


def _sample(
    coefficients: Numbers,
    planes: Ints,
    first: LocalSplines,
    second: LocalSplines,
    factors: Floats,
    factor_slopes: Floats,
) -> Complexes:
    """Value and slopes along both coordinates (3, points, sets), each sector weighted by `factors` (points, sectors).

    `factor_slopes` are the factors' slopes along the second coordinate. A complex set passes as two real ones.
    """
    ordered = np.ascontiguousarray(coefficients.transpose(2, 1, 4, 0, 3))  # (planes, i, j, sectors, sets)
    real = ordered.view(float)
    result = np.zeros((3, len(planes), real.shape[-1]))
    _sum_splines(real, planes, first.start, first.table, second.start, second.table, factors, factor_slopes, result)
    return result.view(ordered.dtype).astype(complex)


@kernel
def _sum_splines(
    coefficients: Floats,
    planes: Ints,
    start_i: Ints,
    table_i: Floats,
    start_j: Ints,
    table_j: Floats,
    factors: Floats,
    factor_slopes: Floats,
    result: Floats,
) -> None:
    for point in range(len(planes)):
        for i in range(table_i.shape[2]):
            for j in range(table_j.shape[2]):
                block = coefficients[planes[point], start_i[point] + i, start_j[point] + j]
                value = table_i[point, 0, i] * table_j[point, 0, j]
                first_slope = table_i[point, 1, i] * table_j[point, 0, j]
                second_slope = table_i[point, 0, i] * table_j[point, 1, j]
                for column in range(block.shape[1]):
                    with_factors = 0.0
                    with_slopes = 0.0
                    for sector in range(block.shape[0]):
                        with_factors += factors[point, sector] * block[sector, column]
                        with_slopes += factor_slopes[point, sector] * block[sector, column]
                    result[0, point, column] += value * with_factors
                    result[1, point, column] += first_slope * with_factors
                    result[2, point, column] += second_slope * with_factors + value * with_slopes
