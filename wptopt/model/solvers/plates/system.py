"""The equations of the plates behind one coil, factorised."""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs

from wptopt.arrays import Floats, Ints
from wptopt.errors import DesignError
from wptopt.model.solvers.plates.body import energy
from wptopt.model.solvers.plates.grids import Numbers
from wptopt.model.solvers.plates.mixed import mixed_energy
from wptopt.model.solvers.plates.stack import Stack

_MAX_UNKNOWNS = 3600  # in one block


class Factors:
    """The LU factors of a matrix, after scaling its diagonal to 1. It overwrites `matrix`."""

    def __init__(self, matrix: Numbers) -> None:
        self.scale = np.abs(np.diagonal(matrix))[:, None] ** -0.5
        matrix *= self.scale
        matrix *= self.scale.T
        factorise, self._solve = get_lapack_funcs(("getrf", "getrs"), (matrix,))
        self.factors, self.pivots, _ = factorise(matrix.T, overwrite_a=True)

    def solve(self, load: Numbers) -> Numbers:
        """matrix⁻¹ `load`, which is complex only if the matrix is."""
        solution: Numbers = self.scale * self._solve(self.factors, self.pivots, self.scale * load, trans=1)[0]
        return solution


class Block(NamedTuple):
    """Unknowns that share a symmetry, and so couple to no others."""

    rows: Ints
    factors: Factors


class System(NamedTuple):
    """The blocks of a stack's matrix."""

    blocks: list[Block]

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return sum(int(block.factors.factors.nbytes) for block in self.blocks)

    def solve(self, load: Floats) -> Numbers:
        """The plates' answer to `load`."""
        solution = np.empty(load.shape, self.blocks[0].factors.factors.dtype)
        for rows, factors in self.blocks:
            solution[rows] = factors.solve(load[rows])
        return solution


def factorise(stack: Stack) -> System:
    """Assemble and factorise the Galerkin matrix."""
    mixed = len(stack.grids) > 1
    labels = [np.array(body.grid.parities if mixed else body.grid.sectors) for body in stack.bodies]
    of_unknown = np.concatenate([np.repeat(each, body.size) for each, body in zip(labels, stack.bodies, strict=True)])
    rows = {label: np.flatnonzero(of_unknown == label) for label in np.unique(of_unknown)}
    if max(map(len, rows.values())) > _MAX_UNKNOWNS:
        raise DesignError("backing", "is too much to solve; use fewer or thinner plates, or equal sizes")
    dtype = complex if any(slab.eddy or slab.susceptibility.imag for slab in stack.slabs) else float
    matrices = {label: np.zeros((len(each), len(each)), dtype) for label, each in rows.items()}

    def place(index: int, sector: int) -> slice:
        size = stack.bodies[index].size
        start = int(np.searchsorted(rows[labels[index][sector]], stack.starts[index] + sector * size))
        return slice(start, start + size)

    for i, j in combinations_with_replacement(range(len(stack.bodies)), 2):
        upper, lower = stack.bodies[i], stack.bodies[j]
        if upper.grid is lower.grid:
            parts = energy(upper, lower) + upper.local() if i == j else energy(upper, lower)
            pairs = [(sector, sector, part) for sector, part in enumerate(parts)]
        else:
            pairs = mixed_energy(upper, lower)
        for first, second, part in pairs:
            matrix = matrices[labels[i][first]]
            matrix[place(i, first), place(j, second)] = part
            if i != j:
                matrix[place(j, second), place(i, first)] = part.T
    return System([Block(rows[label], Factors(matrix)) for label, matrix in matrices.items()])
