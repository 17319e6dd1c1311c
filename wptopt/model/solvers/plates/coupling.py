"""Everything about two sides in a pose that does not depend on the windings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from wptopt.arrays import Floats, Ints
from wptopt.model.solvers.plates import charges
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.grids import Numbers
from wptopt.model.solvers.plates.mesh import Mesh, Zone
from wptopt.model.solvers.plates.proxy import Level, proxy_of
from wptopt.model.solvers.plates.slab import extent
from wptopt.model.solvers.plates.stack import stack_on
from wptopt.model.solvers.plates.system import Factors, factorise


class Pairing(NamedTuple):
    """Sᵀ, from a solution to the moments of its charges."""

    transposed: sparse.csr_array

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return int(self.transposed.data.nbytes + self.transposed.indices.nbytes)


@stored
def pairing_of(level: Level, mesh: Mesh) -> Pairing:
    """Between the plates of `level` on `mesh` and its polynomials."""
    return Pairing(proxy_of(level).pairing(stack_on(level.slabs, mesh)).T.tocsr())


class Blocks(NamedTuple):
    """A matrix of `height` rows that is zero but for dense blocks, each with its own rows and columns."""

    height: int
    blocks: list[tuple[Numbers, Ints, Ints]]

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return sum(int(values.nbytes) for values, _, _ in self.blocks)

    def __matmul__(self, other: Numbers) -> Numbers:
        product = np.zeros((self.height, other.shape[1]), np.result_type(self.blocks[0][0], other))
        for values, rows, columns in self.blocks:
            product[rows] = values @ other[columns]
        return product


class Scatterer(NamedTuple):
    """A side's answer to each polynomial potential: the solution on `mesh`, and the moments T = −SᵀA⁻¹S."""

    mesh: Mesh
    solutions: Blocks
    moments: Blocks

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return self.solutions.nbytes + self.moments.nbytes


@stored
def scatterer_of(level: Level) -> Scatterer:
    """Solve the plates, in all symmetries, on a mesh that just resolves the polynomials of `level`."""
    size, proxy = extent(level.slabs), proxy_of(level)
    order = max((int(sheet.patch.indices.max()) for sheet in proxy.sheets if sheet.slab.round), default=0)
    zone = Zone(level.reach, min(2.8 * level.spacing, level.reach / 3))
    mesh = Mesh(level.slabs, (zone,), size, tuple(range(-order, order + 1)), (0, 1, 2, 3))
    stack = stack_on(level.slabs, mesh)
    pairing = proxy.pairing(stack)
    solutions, moments = [], []
    for rows, factors in factorise(stack).blocks:
        part = pairing[rows]
        columns = np.unique(part.indices)
        loads = part[:, columns].toarray()
        solution = -factors.solve(loads)
        solutions.append((solution, rows, columns))
        moments.append((loads.T @ solution, columns, columns))
    return Scatterer(mesh, Blocks(pairing.shape[0], solutions), Blocks(proxy.count, moments))


class Coupling:
    """Two sides' polynomials: `transfer` takes the moments of the second to a potential on the first."""

    def __init__(self, levels: tuple[Level, Level], origin: Floats, axes: Floats) -> None:
        first, second = map(proxy_of, levels)
        potentials = first.fit(charges.potentials(first.nodes, second.nodes @ axes.T + origin))
        self.transfer = -second.fit(np.ascontiguousarray(potentials.T)).T  # the second's frame is a mirror image
        self.levels = levels
        self.small = int(second.count < first.count)  # the side whose potential is solved for
        towards = self._towards(self.small)
        trip = times(towards, scatterer_of(levels[1 - self.small]).moments @ np.ascontiguousarray(towards.T))
        trip = (scatterer_of(levels[self.small]).moments @ np.ascontiguousarray(trip.T)).T
        self.factors = Factors(np.eye(len(trip)) - trip)

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return int(self.transfer.nbytes + self.factors.factors.nbytes)

    def _towards(self, side: int) -> Floats:
        return self.transfer.T if side else self.transfer

    def potentials(self, direct: list[Floats], moments: list[Numbers]) -> list[Numbers]:
        """Each side's total outside potential, from the windings' `direct` ones and the `moments` before any echo."""
        small, large = self.small, 1 - self.small
        answers = [scatterer_of(level).moments for level in self.levels]
        first = direct[large] + times(self._towards(large), moments[small])
        load = direct[small] + times(self._towards(small), moments[large] + answers[large] @ first)
        solved = self.factors.solve(load)
        other = first + times(self._towards(large), answers[small] @ solved)
        return [other, solved] if small else [solved, other]


def times(real: Floats, numbers: Numbers) -> Numbers:
    """real @ numbers, without making the first complex."""
    product: Numbers = (real @ np.ascontiguousarray(numbers).view(float)).view(numbers.dtype)
    return product


@stored
def coupling_of(levels: tuple[Level, Level], origin: tuple[float, ...], axes: tuple[float, ...]) -> Coupling:
    """For a second side whose frame has `origin` and `axes` (flattened) in that of the first."""
    return Coupling(levels, np.array(origin), np.reshape(axes, (3, 3)))
