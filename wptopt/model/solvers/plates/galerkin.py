"""The Galerkin matrix A of the slabs behind one coil, equations (7) and (13): assembled and factorised."""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs

from wptopt.arrays import Floats, Ints
from wptopt.errors import DesignError
from wptopt.model.solvers.plates.basis import SlabBasis
from wptopt.model.solvers.plates.energy import EnergyBlock, energy_across_grids, energy_on_one_grid
from wptopt.model.solvers.plates.metal import add_impedance
from wptopt.model.solvers.plates.products import Numbers
from wptopt.model.solvers.plates.stack import Stack

_MAX_UNKNOWNS = 3600
"""In one symmetry class. Its complex matrix then takes 200 MB, most of what `cache` may hold."""


class ScaledLU:
    """The LU factors of a matrix, after scaling its diagonal to 1. It overwrites `matrix`."""

    def __init__(self, matrix: Numbers) -> None:
        self._scale = np.abs(np.diagonal(matrix))[:, None] ** -0.5
        matrix *= self._scale
        matrix *= self._scale.T
        factorise, self._substitute = get_lapack_funcs(("getrf", "getrs"), (matrix,))
        # LAPACK stores by columns, so it can work in place on the transpose; `solve` transposes back.
        self._factors, self._pivots, _ = factorise(matrix.T, overwrite_a=True)
        self.dtype = matrix.dtype
        self.nbytes = int(matrix.nbytes)

    def solve(self, load: Numbers) -> Numbers:
        """matrix⁻¹ `load` (rows, sets), which may be complex only if the matrix is."""
        scaled, _ = self._substitute(self._factors, self._pivots, self._scale * load, trans=1)
        solution: Numbers = self._scale * scaled
        return solution


class SymmetryClass(NamedTuple):
    """The `rows` of the unknowns that share a symmetry, and so couple to no others, and their block of A."""

    rows: Ints
    factors: ScaledLU


class GalerkinMatrix(NamedTuple):
    """A, factorised class by class."""

    classes: list[SymmetryClass]

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return sum(each.factors.nbytes for each in self.classes)

    def solve(self, load: Floats) -> Numbers:
        """x = A⁻¹b; both have shape (unknowns, sets)."""
        solution = np.empty(load.shape, self.classes[0].factors.dtype)
        for rows, factors in self.classes:
            solution[rows] = factors.solve(load[rows])
        return solution


def factorise(stack: Stack) -> GalerkinMatrix:
    """Assemble and factorise A."""
    # On one grid each sector is a class. A rectangle mixes a disk's orders, and leaves only the parities apart.
    mixed = len(stack.grids) > 1
    classes = [basis.grid.parities if mixed else basis.grid.sectors for basis in stack.bases]  # [slab][sector]
    of_unknown = np.concatenate([np.repeat(each, basis.size) for each, basis in zip(classes, stack.bases, strict=True)])
    rows = {name: np.flatnonzero(of_unknown == name) for name in np.unique(of_unknown).tolist()}
    if max(map(len, rows.values())) > _MAX_UNKNOWNS:
        raise DesignError("backing", "is too much to solve; use fewer or thinner plates, or equal sizes")
    lossy = any(slab.is_metal or slab.susceptibility.imag for slab in stack.slabs)
    matrices = {name: np.zeros((len(each), len(each)), complex if lossy else float) for name, each in rows.items()}

    def place(slab: int, sector: int) -> slice:
        """Where the unknowns of one sector of a slab lie in the matrix of their class."""
        size = stack.bases[slab].size
        start = int(np.searchsorted(rows[classes[slab][sector]], stack.starts[slab] + sector * size))
        return slice(start, start + size)

    for upper, lower in combinations_with_replacement(range(len(stack.bases)), 2):
        for block in _blocks(stack.bases[upper], stack.bases[lower]):
            matrix = matrices[classes[upper][block.upper_sector]]
            of_upper = place(upper, block.upper_sector)
            of_lower = place(lower, block.lower_sector)
            matrix[of_upper, of_lower] = block.matrix
            if upper != lower:
                matrix[of_lower, of_upper] = block.matrix.T
    return GalerkinMatrix([SymmetryClass(rows[name], ScaledLU(matrix)) for name, matrix in matrices.items()])


def _blocks(upper: SlabBasis, lower: SlabBasis) -> list[EnergyBlock]:
    """The blocks of A between two slabs, or of one with itself."""
    if upper.grid is not lower.grid:
        return energy_across_grids(upper, lower)
    matrices = energy_on_one_grid(upper, lower)
    if upper is lower:
        matrices = matrices + _material_matrix(upper)
    return [EnergyBlock(sector, sector, matrix) for sector, matrix in enumerate(matrices)]


def _material_matrix(basis: SlabBasis) -> Numbers:
    """D/χ for a ferrite, and −(D + Z) for a metal; shape (sectors, unknowns, unknowns)."""
    slab = basis.slab
    squares = basis.modes.squares
    # D of equation (8) joins only unknowns of the same in-plane mode: (sectors, i, j, polynomial, polynomial).
    gradients = squares[..., None, None] * basis.polynomials.mass + basis.polynomials.stiffness
    # A constant ψ has no field, and would leave the matrix singular. Any weight on it pins it to zero.
    gradients[..., 0, 0] = np.maximum(squares, max(slab.half_sizes) ** -2) * slab.thickness

    entries = gradients.astype(complex) if slab.is_metal else gradients / slab.susceptibility
    matrix = np.zeros(basis.shape + basis.shape[1:], dtype=entries.dtype)
    same_modes = np.einsum("siajibj->sijab", matrix)  # a view
    same_modes[:] = entries
    if slab.is_metal:
        add_impedance(matrix, basis)
        np.negative(matrix, out=matrix)
    return matrix.reshape(-1, basis.size, basis.size)
