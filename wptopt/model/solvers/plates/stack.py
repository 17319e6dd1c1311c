"""The plates behind one coil on a mesh: their loads, and the field of a solution."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.model.solvers.plates.body import Body
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.grids import Grid, Numbers, grid_on, transform
from wptopt.model.solvers.plates.mesh import SAME_RIM, Mesh
from wptopt.model.solvers.plates.slab import Slabs

_PLANES = 16  # heights whose field is held in memory at once


class Stack:
    """`slabs` on `mesh`. Solutions are arrays (unknowns, sets), body after body and sector after sector."""

    def __init__(self, slabs: Slabs, mesh: Mesh) -> None:
        self.slabs = slabs
        shapes = {slab.round for slab in slabs}
        grids = {shape: grid_on(mesh, shape) for shape in sorted(shapes)}
        self.grids = list(grids.values())
        self.bodies = [Body(grids[slab.round], slab, mesh.depth_degree(slab)) for slab in slabs]
        self.starts = [0, *accumulate(body.shape[0] * body.size for body in self.bodies)]

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return sum(3 * body.upwards.nbytes + 2 * body.grid.nbytes for body in self.bodies)

    def load(self, waves: list[Floats]) -> Floats:
        """∫M·H for incident waves, one array for each of `grids`; see `Body.load`."""
        loads = [body.load(waves[self.grids.index(body.grid)]) for body in self.bodies]
        return np.concatenate([load.reshape(-1, load.shape[-1]) for load in loads])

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
            if (inside := body.slab.contains(points)).any():
                splines = body.splines(body.arrange(self.share(index, solution)))
                splines = splines.reshape(*splines.shape[:2], 1, -1, splines.shape[-1])
                at = points[inside, :2] * (1 - 2 * SAME_RIM)
                slopes = body.grid.sample(splines, at, np.zeros(len(at), dtype=np.int64))[1:]
                layers = slopes.reshape(2, len(at), body.depth.count, -1)
                field[inside, :, :2] += np.einsum("cpns,pn->psc", layers, body.depth.values(points[inside, 2]))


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
    """`slabs` on `mesh`."""
    return Stack(slabs, mesh)
