"""The plates behind one coil, factorised."""

from __future__ import annotations

from itertools import accumulate, combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.errors import DesignError
from wptopt.model.plates.body import Body, energy
from wptopt.model.plates.cache import stored
from wptopt.model.plates.grids import Grid, Numbers, grid_on, transform
from wptopt.model.plates.mesh import Mesh
from wptopt.model.plates.mixed import mixed_energy
from wptopt.model.plates.slab import Slabs

MAX_UNKNOWNS = 3600
_PLANES = 16  # heights whose field is held in memory at once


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


class Stack:
    """`slabs` on `mesh`. Solutions are arrays (unknowns, sets), body after body and sector after sector."""

    def __init__(self, slabs: Slabs, mesh: Mesh) -> None:
        self.slabs = slabs
        shapes = {slab.round for slab in slabs}
        grids = {shape: grid_on(mesh, shape) for shape in sorted(shapes)}
        self.grids = list(grids.values())
        self.bodies = [Body(grids[slab.round], slab, mesh.depth_degree(slab)) for slab in slabs]
        self.starts = [0, *accumulate(body.shape[0] * body.size for body in self.bodies)]
        self.blocks = self._factorise()
        self.dtype = self.blocks[0].factors.factors.dtype

    @property
    def nbytes(self) -> int:
        """Memory held."""
        tables = sum(3 * body.upwards.nbytes + 2 * body.grid.nbytes for body in self.bodies)
        return tables + sum(int(block.factors.factors.nbytes) for block in self.blocks)

    def _factorise(self) -> list[Block]:
        mixed = len(self.grids) > 1
        labels = [np.array(body.grid.parities if mixed else body.grid.sectors) for body in self.bodies]
        of_unknown = np.concatenate(
            [np.repeat(each, body.size) for each, body in zip(labels, self.bodies, strict=True)]
        )
        rows = {label: np.flatnonzero(of_unknown == label) for label in np.unique(of_unknown)}
        if max(map(len, rows.values())) > MAX_UNKNOWNS:
            raise DesignError("backing", "has too many plates of different sizes to solve; use fewer, or equal sizes")
        dtype = complex if any(slab.eddy or slab.susceptibility.imag for slab in self.slabs) else float
        matrices = {label: np.zeros((len(each), len(each)), dtype) for label, each in rows.items()}

        def place(index: int, sector: int) -> slice:
            size = self.bodies[index].size
            start = int(np.searchsorted(rows[labels[index][sector]], self.starts[index] + sector * size))
            return slice(start, start + size)

        for i, j in combinations_with_replacement(range(len(self.bodies)), 2):
            upper, lower = self.bodies[i], self.bodies[j]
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
        return [Block(rows[label], Factors(matrix)) for label, matrix in matrices.items()]

    def load(self, waves: list[Floats]) -> Floats:
        """∫M·H for incident waves, one array for each of `grids`; see `Body.load`."""
        loads = [body.load(waves[self.grids.index(body.grid)]) for body in self.bodies]
        return np.concatenate([load.reshape(-1, load.shape[-1]) for load in loads])

    def solve(self, load: Floats) -> Numbers:
        """The plates' answer to `load`."""
        solution = np.empty(load.shape, self.dtype)
        for rows, factors in self.blocks:
            solution[rows] = factors.solve(load[rows])
        return solution

    def share(self, index: int, solution: Numbers) -> Numbers:
        """The part (sectors, unknowns, sets) of `solution` that belongs to a body."""
        return solution[self.starts[index] : self.starts[index + 1]].reshape(
            -1, self.bodies[index].size, solution.shape[1]
        )

    def field(self, solution: Numbers, points: Floats) -> Complexes:
        """B/µ0 (points, sets, 3) of `solution`, summed over the modes: for points near the plates, or in them."""
        field = np.zeros((len(points), solution.shape[1], 3), dtype=complex)
        heights, planes = np.unique(np.round(points[:, 2], 12), return_inverse=True)
        for grid in self.grids:
            spectra = {
                body: body.spectra(self.share(index, solution))
                for index, body in enumerate(self.bodies)
                if body.grid is grid
            }
            front = sum(body.emitted(each) for body, each in spectra.items())
            for start in range(0, len(heights), _PLANES):
                chosen = (planes >= start) & (planes < start + _PLANES)
                waves = np.stack([_waves(grid, spectra, front, z) for z in heights[start : start + _PLANES]], axis=2)
                splines = transform(grid.air[0].coefficients, grid.air[1].coefficients, waves)
                sampled = grid.sample(splines, points[chosen], planes[chosen] - start).reshape(3, -1, 2, field.shape[1])
                field[chosen] += np.stack([-sampled[1, :, 0], -sampled[2, :, 0], sampled[0, :, 1]], axis=-1)
        if heights[0] < 0:
            self._add_inside(solution, points, field)
        return field

    def _add_inside(self, solution: Numbers, points: Floats, field: Complexes) -> None:
        for index, body in enumerate(self.bodies):
            slab, z = body.slab, points[:, 2]
            inside = (slab.beyond_rim(points) < 0) & (z < slab.top) & (z >= slab.bottom)
            if inside.any():
                layers = self.potentials(index, solution, points[inside], body.depth.count)[1:]
                field[inside, :, :2] += np.einsum("cpns,pn->psc", layers, body.depth.values(z[inside]))

    def potentials(self, index: int, solution: Numbers, points: Floats, count: int) -> Complexes:
        """ψ, ∂ψ/∂x and ∂ψ/∂y (3, points, polynomials, sets) in a body, for its first `count` polynomials."""
        body = self.bodies[index]
        arranged = body.arrange(self.share(index, solution))[:, :, :count]
        splines = transform(body.modes[0].coefficients, body.modes[1].coefficients, arranged)
        splines = splines.reshape(*splines.shape[:2], 1, -1, splines.shape[-1])
        inside = points[:, :2] * (1 - 2e-5)  # rims that close were merged
        sampled = body.grid.sample(splines, inside, np.zeros(len(points), dtype=np.int64))
        return sampled.reshape(3, len(points), count, -1)


def _waves(grid: Grid, spectra: dict[Body, tuple[Numbers, Numbers]], front: Any, z: float) -> Numbers:
    """Amplitudes (sectors, p, 2 × sets, q) at height `z`: of the scalar potential, then of Bz/µ0."""
    k = grid.wavenumbers
    if z >= 0:
        axial = front * (np.exp(-k * z) / 2)[:, :, None]
        return np.concatenate([axial / k[:, :, None], axial], axis=2)
    rising, falling = 0.0, 0.0
    for body, (across, along) in spectra.items():
        below, above = body.depth.below(k, z), body.depth.above(k, z)
        slope, of = k[..., None, None] * body.depth.derivative, "spqn,spnrq->sprq"
        rising += np.einsum(of, below, across) + np.einsum(of, np.einsum("...mn,...n->...m", slope, below), along)
        falling += np.einsum(of, above, across) - np.einsum(of, np.einsum("...mn,...n->...m", slope, above), along)
    return np.concatenate([(rising + falling) / (2 * k[:, :, None]), np.divide(rising - falling, 2)], axis=2)


@stored
def stack_on(slabs: Slabs, mesh: Mesh) -> Stack:
    """`slabs`, factorised on `mesh`."""
    return Stack(slabs, mesh)
