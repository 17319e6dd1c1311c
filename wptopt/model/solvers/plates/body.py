"""One plate's unknowns, and the blocks of the Galerkin matrix.

A plate is a magnetisation M = ∇ψ, with ψ a sum of the plate's own in-plane modes times Legendre polynomials in z.
In a ferrite that is the true magnetisation. In a metal it stands for the surface current ∇ψ × n on all six faces.
Testing with the same functions gives (N + local) x = ∫M·H, where N is the magnetostatic energy of the charges.
Unknowns are ordered (first mode, polynomial, second mode).
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.solvers.plates.depth import Depth
from wptopt.model.solvers.plates.grids import Grid, Numbers, transform
from wptopt.model.solvers.plates.metal import add_impedance
from wptopt.model.solvers.plates.slab import Slab


class Component(NamedTuple):
    """A term of ∫∇ψ·∇(mode): matrices (sectors, plate's modes, air's modes) along each coordinate."""

    first: Floats
    second: Floats
    axial: bool


class Body:
    """`slab` on `grid`, with polynomials up to `degree` through its thickness."""

    def __init__(self, grid: Grid, slab: Slab, degree: int) -> None:
        self.grid, self.slab, self.depth = grid, slab, Depth(slab, degree)
        self.modes = grid.modes(slab.half_sizes)
        sectors = len(grid.sectors)
        self.shape = (sectors, self.modes[0].squares.shape[1], self.depth.count, self.modes[1].squares.shape[1])
        self.size = int(np.prod(self.shape[1:]))
        values, slopes = [np.ones((sectors, 1, 1))] * 2, []
        for index, axis in enumerate(grid.axes):
            mass, stiffness = axis.matrices(slab.half_sizes[index])
            own, air = self.modes[index].coefficients.mT, grid.air[index].coefficients[:, : len(mass)]
            values[index] = own @ mass @ air
            slopes.append(own @ stiffness @ air)
        self.components = [Component(values[0], values[1], True), Component(slopes[0], values[1], False)]
        if len(slopes) == 2:
            self.components.append(Component(values[0], slopes[1], False))
        self.upwards = self.depth.below(grid.wavenumbers, slab.top)
        front = self.upwards * np.exp(grid.wavenumbers * slab.top)[..., None]
        axial = grid.wavenumbers[..., None] * (front @ self.depth.derivative.T)
        self._front = [np.ascontiguousarray(each.mT)[:, :, :, None] for each in (front, axial)]

    def load(self, waves: Floats) -> Floats:
        """∫M·H (sectors, unknowns, sets) for potentials −Σ wave·mode·e^(kz), `waves` being (sectors, p, sets, q)."""
        parts = (transform(*each[:2], self._front[each.axial] * waves[:, :, None]) for each in self.components)
        load: Floats = sum(parts, np.zeros(())).swapaxes(-1, -2).reshape(len(waves), self.size, -1)
        return load

    def arrange(self, solution: Numbers) -> Numbers:
        """`solution` (sectors, unknowns, sets) as (sectors, first mode, polynomial, sets, second mode)."""
        return np.ascontiguousarray(solution.reshape(*self.shape, -1).swapaxes(-1, -2))

    def splines(self, arranged: Numbers) -> Numbers:
        """The spline coefficients of what is given in modes, shape (sectors, first, ..., second)."""
        return transform(self.modes[0].coefficients, self.modes[1].coefficients, arranged)

    def spectra(self, solution: Numbers) -> tuple[Numbers, Numbers]:
        """What the in-plane and the axial magnetisation give each mode, shape (sectors, p, polynomial, sets, q)."""
        arranged = self.arrange(solution)
        axial, *across = (transform(each.first.mT, each.second.mT, arranged) for each in self.components)
        return sum(across[1:], across[0]), axial

    def emitted(self, spectra: tuple[Numbers, Numbers]) -> Numbers:
        """2k × the potential's amplitude (sectors, p, sets, q) at z = 0."""
        emitted: Numbers = (self._front[0] * spectra[0] + self._front[1] * spectra[1]).sum(axis=2)
        return emitted

    def local(self) -> Numbers:
        """The material's part of the matrix, shape (sectors, unknowns, unknowns)."""
        slab, depth = self.slab, self.depth
        squares = self.modes[0].squares[:, :, None] + self.modes[1].squares[:, None, :]
        floored = np.maximum(squares, max(slab.half_sizes) ** -2)  # pins the constant in ψ, which has no field
        blocks: Numbers = squares[..., None, None] * depth.mass + depth.stiffness
        blocks[..., 0, 0] = floored * slab.thickness
        blocks = blocks / slab.susceptibility if not slab.eddy else blocks.astype(complex)
        matrix = np.zeros(self.shape + self.shape[1:], dtype=blocks.dtype)
        np.einsum("siajibj->sijab", matrix)[:] = blocks
        if slab.eddy:
            add_impedance(matrix, self.grid, self.modes, depth)
            np.negative(matrix, out=matrix)
        return matrix.reshape(-1, self.size, self.size)


def energy(upper: Body, lower: Body) -> Floats:
    """N (sectors, unknowns, unknowns) of a body with itself, or with one behind it on the same grid."""
    k = upper.grid.wavenumbers[..., None, None]
    if upper is lower:
        ordered = upper.depth.ordered_pairs(upper.grid.wavenumbers)
        even, odd = (ordered + ordered.mT) / 2, (ordered - ordered.mT) / 2
        axial = upper.depth.mass - k * even
    else:
        decay = np.exp(-k * (upper.slab.bottom - lower.slab.top)) / 2
        even = odd = decay * (upper.upwards * upper.depth.signs)[..., None] * lower.upwards[..., None, :]
        axial = -k * even
    left, right = upper.depth.derivative, lower.depth.derivative.T
    kernels = {
        (False, False): even / k,
        (False, True): odd @ right,
        (True, False): -left @ odd,
        (True, True): left @ axial @ right,
    }
    sectors, p, q = upper.grid.wavenumbers.shape
    # Sum over the first coordinate's modes, gathering terms that share their second factors, then over the second's.
    halves: dict[tuple[int, int], Floats] = {}
    seconds: dict[tuple[int, int], Floats] = {}
    for one, other in product(upper.components, lower.components):
        weights = kernels[one.axial, other.axial].transpose(0, 1, 3, 4, 2).reshape(sectors, p, -1)
        half = (one.first[:, :, None] * other.first[:, None]).reshape(sectors, -1, p) @ weights
        key = id(one.second), id(other.second)
        halves[key] = halves.get(key, 0.0) + half.reshape(sectors, -1, q)
        seconds[key] = (one.second[:, :, None] * other.second[:, None]).reshape(sectors, -1, q)
    total = np.concatenate(list(halves.values()), axis=2) @ np.concatenate(list(seconds.values()), axis=2).mT
    pairs = [size for pair in zip(upper.shape[1:], lower.shape[1:], strict=True) for size in pair]
    matrix: Floats = total.reshape(sectors, *pairs).transpose(0, 1, 3, 5, 2, 4, 6).reshape(sectors, upper.size, -1)
    return matrix
