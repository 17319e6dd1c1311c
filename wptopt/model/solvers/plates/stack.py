"""The slabs behind one coil on a mesh: their loads, and the field of a solution."""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.model.solvers.plates.basis import SlabBasis, Spectra
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.grids import Grid, cartesian_grid, polar_grid
from wptopt.model.solvers.plates.mesh import SAME_RIM, Mesh
from wptopt.model.solvers.plates.products import Numbers, along_both
from wptopt.model.solvers.plates.slab import Slabs

_PLANES_AT_ONCE = 16
"""Heights whose field is held in memory together."""
SAME_PLACE_DIGITS = 12
"""Coordinates that agree to a picometre share one evaluation."""


class Stack:
    """`slabs` on `mesh`. A solution x has shape (unknowns, sets), slab after slab and sector after sector.

    Attributes
    ----------
    grids
        The Cartesian grid if there are rectangles, then the polar one if there are disks.
    bases, starts
        Each slab's unknowns, and the row at which they start; the last of `starts` is their total.
    """

    def __init__(self, slabs: Slabs, mesh: Mesh) -> None:
        self.slabs = slabs
        by_roundness: dict[bool, Grid] = {}
        if not all(slab.is_round for slab in slabs):
            by_roundness[False] = cartesian_grid(mesh)
        if any(slab.is_round for slab in slabs):
            by_roundness[True] = polar_grid(mesh)
        self.grids = list(by_roundness.values())
        self.bases = [SlabBasis(by_roundness[slab.is_round], slab, mesh.thickness_degree(slab)) for slab in slabs]
        self.starts = [0, *accumulate(len(basis.grid.sectors) * basis.size for basis in self.bases)]

    @property
    def nbytes(self) -> int:
        """Memory held, roughly."""
        return sum(3 * basis.to_top.nbytes + 2 * basis.grid.nbytes for basis in self.bases)

    def load(self, incident: list[Floats]) -> Floats:
        """b (unknowns, sets) for the amplitudes (sectors, p, sets, q) of the incident fields on each of `grids`."""
        loads = [basis.load(incident[self.grids.index(basis.grid)]) for basis in self.bases]
        return np.concatenate([load.reshape(-1, load.shape[-1]) for load in loads])

    def of_slab(self, index: int, solution: Numbers) -> Numbers:
        """The part (sectors, unknowns, sets) of `solution` that belongs to one slab."""
        rows = solution[self.starts[index] : self.starts[index + 1]]
        return rows.reshape(-1, self.bases[index].size, solution.shape[1])

    def field(self, solution: Numbers, points: Floats) -> Complexes:
        """B/µ0 (points, sets, 3) of `solution` by equation (41), for `points` (points, 3) near or in the slabs."""
        sets = solution.shape[1]
        field = np.zeros((len(points), sets, 3), dtype=complex)
        heights, planes = np.unique(np.round(points[:, 2], SAME_PLACE_DIGITS), return_inverse=True)
        for grid in self.grids:
            spectra = {
                basis: basis.spectra(self.of_slab(index, solution))
                for index, basis in enumerate(self.bases)
                if basis.grid is grid
            }
            emitted = sum((basis.emitted(each) for basis, each in spectra.items()), np.zeros(()))
            for start in range(0, len(heights), _PLANES_AT_ONCE):
                end = start + _PLANES_AT_ONCE
                chosen = (planes >= start) & (planes < end)
                amplitudes = np.stack([_amplitudes(grid, spectra, emitted, z) for z in heights[start:end]], axis=2)
                splines = along_both(grid.air.first.coefficients, grid.air.second.coefficients, amplitudes)
                samples = grid.sample(splines, points[chosen], planes[chosen] - start)
                of_potential = slice(sets)
                of_axial_field = slice(sets, None)
                components = (
                    -samples.d_dx[:, of_potential],
                    -samples.d_dy[:, of_potential],
                    samples.value[:, of_axial_field],
                )
                field[chosen] += np.stack(components, axis=-1)
        if heights[0] < 0:
            self._add_magnetisation(solution, points, field)
        return field

    def _add_magnetisation(self, solution: Numbers, points: Floats, field: Complexes) -> None:
        """Add the in-plane M to `field` at those of `points` that lie in a slab. The axial field already holds M_z."""
        for index, basis in enumerate(self.bases):
            inside = basis.slab.contains(points)
            if not inside.any():
                continue
            splines = basis.splines(basis.arrange(self.of_slab(index, solution)))
            sectors, count_i, polynomials, sets, count_j = splines.shape
            in_one_plane = splines.reshape(sectors, count_i, 1, polynomials * sets, count_j)
            at = points[inside, :2] * (1 - 2 * SAME_RIM)  # within the rim's knot, even if it was merged with another
            samples = basis.grid.sample(in_one_plane, at, np.zeros(len(at), dtype=np.int64))
            gradient = np.array([samples.d_dx, samples.d_dy]).reshape(2, len(at), polynomials, sets)
            field[inside, :, :2] += np.einsum("cpns,pn->psc", gradient, basis.polynomials.values(points[inside, 2]))


def _amplitudes(grid: Grid, spectra: dict[SlabBasis, Spectra], emitted: Numbers, z: float) -> Numbers:
    """At height `z`, those of the scalar potential and then those of Bz/µ0: shape (sectors, p, 2 × sets, q)."""
    k = grid.wavenumbers
    if z >= 0:  # equation (12)
        axial_field = emitted * (np.exp(-k * z) / 2)[:, :, None]
        return np.concatenate([axial_field / k[:, :, None], axial_field], axis=2)
    rising = np.zeros(())
    falling = np.zeros(())
    for basis, each in spectra.items():
        below = basis.polynomials.below(k, z)
        above = basis.polynomials.above(k, z)
        slope = basis.polynomials.derivative.T
        rising = rising + _weighted(below, each.in_plane) + _weighted(k[..., None] * (below @ slope), each.axial)
        falling = falling + _weighted(above, each.in_plane) - _weighted(k[..., None] * (above @ slope), each.axial)
    return np.concatenate([(rising + falling) / (2 * k[:, :, None]), (rising - falling) / 2], axis=2)


def _weighted(weights: Floats, spectrum: Numbers) -> Numbers:
    """The sum over the polynomials n of `weights` (sectors, p, q, n) times `spectrum` (sectors, p, n, sets, q)."""
    total: Numbers = np.einsum("spqn,spnrq->sprq", weights, spectrum)
    return total


@stored
def stack_on(slabs: Slabs, mesh: Mesh) -> Stack:
    """`slabs` on `mesh`."""
    return Stack(slabs, mesh)
