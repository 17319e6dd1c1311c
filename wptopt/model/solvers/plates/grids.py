"""The plane's discrete Fourier modes: polar ones for round plates, Cartesian ones for rectangular plates.

The modes are the Laplacian's eigenfunctions on a mesh graded towards the rims. A few dozen along each axis therefore
cover wavenumbers from a hundredth of the plate's size to a fraction of its thickness. Arrays lead with the sector:
the azimuthal order or the pair of parities, which the plates do not mix.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.compiling import kernel
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.mesh import Mesh
from wptopt.model.solvers.plates.splines import Axis, Modes

Numbers = NDArray[Any]
"""Real while all plates are lossless, else complex."""


def transform(first: Floats, second: Floats, array: Numbers) -> Numbers:
    """Apply `first` (sectors, p, i) and `second` (sectors, q, j) to `array` (sectors, i, ..., j)."""
    sectors, rows = len(array), first.shape[1]
    flat = np.ascontiguousarray(array).reshape(sectors, array.shape[1], -1)
    half = (first @ flat.view(float)).view(flat.dtype).reshape(sectors, -1, array.shape[-1])
    whole: Numbers = half * second if second.shape[1:] == (1, 1) else half @ second.mT
    return whole.reshape(sectors, rows, *array.shape[2:-1], -1)


class Grid(ABC):
    """Products of functions along two coordinates. A polar grid's second factor is one sine or cosine a sector."""

    axes: tuple[Axis, ...]
    sectors: tuple[int, ...]
    parities: tuple[int, ...]

    def __init__(self) -> None:
        self.air = self.modes(None)
        self.wavenumbers = np.sqrt(self.air[0].squares[:, :, None] + self.air[1].squares[:, None, :])

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return sum(modes.coefficients.nbytes for modes in self.air) + sum(2 * axis.values.nbytes for axis in self.axes)

    def modes(self, rims: tuple[float, float] | None) -> list[Modes]:
        """Along each coordinate, the modes of a plate that ends at `rims`, or those of all space."""
        single = Modes(np.zeros((len(self.sectors), 1)), np.ones((len(self.sectors), 1, 1)))
        return [*(axis.modes(rims and rims[index]) for index, axis in enumerate(self.axes)), single][:2]

    @abstractmethod
    def enclosed(self, points: Floats, steps: Floats) -> Floats:
        """The integral of each mode (sectors, p, q) inside outlines, given by a quadrature of their first quadrant."""

    @abstractmethod
    def sample(self, coefficients: Numbers, points: Floats, planes: Ints) -> Complexes:
        """Value, ∂/∂x and ∂/∂y (3, points, sets) of splines (sectors, i, planes, sets, j), each point in its plane."""

    @abstractmethod
    def tabulate(self, coefficients: Numbers, first: Floats, second: Floats) -> Numbers:
        """∂/∂x and ∂/∂y of one function and the value of another (3, first, second) on a grid of both coordinates.

        Their splines are `coefficients` (sectors, i, 2, j), and may end at a plate's rim.
        """


class Polar(Grid):
    """Cubic splines in r, times cos mφ or sin mφ."""

    def __init__(self, mesh: Mesh) -> None:
        self.sectors = mesh.orders
        self.parities = tuple(m % 2 if m >= 0 else 3 - m % 2 for m in mesh.orders)
        self.axes = (Axis(*mesh.breaks(0, radial=True), 3, np.abs(mesh.orders), radial=True),)
        super().__init__()

    def enclosed_by_circles(self, radii: Floats, shares: Floats) -> Floats:
        """`enclosed` for weighted circles around the axis, which meet only the first sector, of order 0."""
        enclosed = np.zeros(self.wavenumbers.shape)
        enclosed[0, :, 0] = (
            math.sqrt(2 * math.pi) * shares @ self.axes[0].integrals(radii) @ self.air[0].coefficients[0]
        )
        return enclosed

    def enclosed(self, points: Floats, steps: Floats) -> Floats:
        x, y = points.T
        r = np.hypot(x, y)
        turned = 4 * (x * steps[:, 1] - y * steps[:, 0]) / r**2
        splines = (harmonics(self.sectors, np.arctan2(y, x))[0].T * turned) @ self.axes[0].integrals(r)
        enclosed: Floats = self.air[0].coefficients.mT @ splines[:, :, None]
        return enclosed

    def sample(self, coefficients: Numbers, points: Floats, planes: Ints) -> Complexes:
        r = np.maximum(np.hypot(points[:, 0], points[:, 1]), 1e-9 * self.axes[0].breaks[1])
        angle = np.arctan2(points[:, 1], points[:, 0])
        factors, slopes = harmonics(self.sectors, angle)
        flat = np.zeros((len(r), 2, 1))
        flat[:, 0] = 1
        result = _sample(coefficients, planes, self.axes[0].local(r), (0 * planes, flat), factors, slopes / r[:, None])
        cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]
        result[1], result[2] = cos * result[1] - sin * result[2], sin * result[1] + cos * result[2]
        return result

    def tabulate(self, coefficients: Numbers, first: Floats, second: Floats) -> Numbers:
        r = np.maximum(first, 1e-9 * self.axes[0].breaks[1])
        values, slopes = (table[:, : coefficients.shape[1]] for table in self.axes[0].table(r))
        factors, turned = harmonics(self.sectors, second)
        along, plain = coefficients[..., 0].T
        radial, around = slopes @ along @ factors.T, values / r[:, None] @ along @ turned.T
        cos, sin = np.cos(second), np.sin(second)
        return np.array([cos * radial - sin * around, sin * radial + cos * around, values @ plain @ factors.T])


class Cartesian(Grid):
    """Quadratic splines in |x| and |y|, even or odd."""

    def __init__(self, mesh: Mesh) -> None:
        self.sectors = self.parities = mesh.parities
        odd = np.array(mesh.parities)
        self.axes = tuple(Axis(*mesh.breaks(i, radial=False), 2, odd >> i & 1, radial=False) for i in range(2))
        super().__init__()

    def enclosed(self, points: Floats, steps: Floats) -> Floats:
        splines = self.axes[0].integrals(points[:, 0]).T @ (2 * steps[:, 1:] * self.axes[1].table(points[:, 1])[0])
        enclosed: Floats = self.air[0].coefficients.mT @ splines @ self.air[1].coefficients
        return enclosed

    def sample(self, coefficients: Numbers, points: Floats, planes: Ints) -> Complexes:
        signs = np.where(points[:, :2] < 0, -1.0, 1.0)
        factors = np.where(self.axes[0].orders, signs[:, :1], 1.0) * np.where(self.axes[1].orders, signs[:, 1:], 1.0)
        first, second = (axis.local(np.abs(points[:, i])) for i, axis in enumerate(self.axes))
        result = _sample(coefficients, planes, first, second, factors, 0 * factors)
        result[1:] *= signs.T[:, :, None]
        return result

    def tabulate(self, coefficients: Numbers, first: Floats, second: Floats) -> Numbers:
        tables = []
        for axis, x, count in zip(self.axes, (first, second), coefficients.shape[1::2], strict=True):
            signs = np.where(x < 0, -1.0, 1.0)[:, None]
            values, slopes = (table[:, :count] * signs ** axis.orders[:, None, None] for table in axis.table(np.abs(x)))
            tables.append((values, slopes * signs))
        (u, du), (v, dv) = tables
        terms = ((du, 0, v), (u, 0, dv), (u, 1, v))
        return np.array([np.tensordot(a @ coefficients[:, :, n], b, ((0, 2), (0, 2))) for a, n, b in terms])


@stored
def grid_on(mesh: Mesh, is_round: bool) -> Grid:
    """The modes of `mesh` for its round or its rectangular plates."""
    return Polar(mesh) if is_round else Cartesian(mesh)


def harmonics(orders: tuple[int, ...] | Ints, angles: Floats) -> tuple[Floats, Floats]:
    """Orthonormal cos mφ (m ≥ 0) or sin |m|φ (m < 0) and their derivatives, shape (angles, orders)."""
    if len(orders) == 1 and not orders[0]:
        return np.full((len(angles), 1), (2 * math.pi) ** -0.5), np.zeros((len(angles), 1))
    m = np.asarray(orders)
    powers = np.ones((len(angles), np.abs(m).max() + 1), dtype=complex)
    powers[:, 1:] = np.exp(1j * angles)[:, None]
    waves = np.cumprod(powers, axis=1)[:, np.abs(m)] * (np.where(m < 0, -1j, 1) / np.sqrt(math.pi * (1 + (m == 0))))
    return np.ascontiguousarray(waves.real), np.ascontiguousarray(-np.abs(m) * waves.imag)


def _sample(
    coefficients: Numbers,
    planes: Ints,
    first: tuple[Ints, Floats],
    second: tuple[Ints, Floats],
    factors: Floats,
    slopes: Floats,
) -> Complexes:
    """Complex sets pass through the kernel as pairs of real ones."""
    ordered = np.ascontiguousarray(coefficients.transpose(2, 1, 4, 0, 3))
    real = ordered.view(float)
    result = np.zeros((3, len(planes), real.shape[-1]))
    _sum_splines(real, planes, *first, *second, factors, slopes, result)
    return result.view(ordered.dtype).astype(complex)


@kernel
def _sum_splines(
    coefficients: Floats,
    planes: Ints,
    rows: Ints,
    along: Floats,
    columns: Ints,
    across: Floats,
    factors: Floats,
    slopes: Floats,
    result: Floats,
) -> None:
    for point in range(len(planes)):
        for i in range(along.shape[2]):
            for j in range(across.shape[2]):
                block = coefficients[planes[point], rows[point] + i, columns[point] + j]
                value = along[point, 0, i] * across[point, 0, j]
                first, second = along[point, 1, i] * across[point, 0, j], along[point, 0, i] * across[point, 1, j]
                for column in range(block.shape[1]):
                    plain, turned = 0.0, 0.0
                    for sector in range(block.shape[0]):
                        plain += factors[point, sector] * block[sector, column]
                        turned += slopes[point, sector] * block[sector, column]
                    result[0, point, column] += value * plain
                    result[1, point, column] += first * plain
                    result[2, point, column] += second * plain + value * turned
