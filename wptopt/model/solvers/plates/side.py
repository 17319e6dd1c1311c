"""One side's plates once they are solved, and their field."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.solvers.plates.grids import Numbers
from wptopt.model.solvers.plates.mesh import Mesh
from wptopt.model.solvers.plates.ripple import Ripple, smoothstep
from wptopt.model.solvers.plates.slab import Slabs, distance
from wptopt.model.solvers.plates.stack import stack_on


class Frame(NamedTuple):
    """Where a side's slabs are. rx's frame is a mirror image, which keeps its currents and Bz and turns the rest."""

    origin: Floats
    axes: Floats
    sign: float

    @classmethod
    def behind(cls, depth: float, centre: Floats | None = None, matrix: Floats | None = None) -> Frame:
        """The frame of plates `depth` behind tx, or behind an rx that has `centre` and the rotation `matrix`."""
        if centre is None or matrix is None:
            return cls(np.array([0, 0, -depth]), np.eye(3), 1.0)
        return cls(centre + depth * matrix[:, 2], matrix * [1, 1, -1], -1.0)

    def inwards(self, points: Floats) -> Floats:
        """World points in this frame."""
        return (points - self.origin) @ self.axes

    def outwards(self, points: Floats) -> Floats:
        """Points of this frame in the world."""
        return points @ self.axes.T + self.origin


class Part(NamedTuple):
    """A solution (unknowns, sets) on `mesh`, and how much of each set a unit current in each coil gives."""

    mesh: Mesh
    solution: Numbers
    weights: Floats


class Side(NamedTuple):
    """Solved plates.

    Attributes
    ----------
    parts, ripple
        What adds up to their magnetisation; `ripple` belongs to the current of this side's own coil, `port`.
    remoteness
        From points in `frame`, their distances to the plates, and `rough`, to what passes 1 where `far` holds.
    far
        H (points, ports, 3) in `frame`, from point charges.
    """

    slabs: Slabs
    frame: Frame
    port: int
    parts: list[Part]
    ripple: Ripple | None
    remoteness: Callable[[Floats, Floats, bool], Floats]
    far: Callable[[Floats], Complexes]

    def field(self, points: Floats, *, rough: bool) -> Complexes:
        """B (points, ports, 3) in the world, per ampere. `rough` is for points on a winding, and quicker."""
        local = self.frame.inwards(points)
        share = smoothstep(4 * self.remoteness(local, distance(self.slabs, local), rough) - 4)[:, None, None]
        field = np.zeros((len(points), self.parts[0].weights.shape[1], 3), dtype=complex)
        if (far := share[:, 0, 0] > 0).any():
            field[far] = share[far] * self.far(local[far])
        if (near := share[:, 0, 0] < 1).any():
            field[near] += (1 - share[near]) * self._near(local[near])
        for slab in () if rough else self.slabs:
            if slab.eddy:
                field[slab.contains(local)] = np.nan
        return np.asarray(np.tensordot(field, MU0 * self.frame.sign * self.frame.axes.T, 1), dtype=complex)

    def _near(self, points: Floats) -> Complexes:
        fields = [
            np.einsum("psc,so->poc", stack_on(self.slabs, mesh).field(solution, points), weights)
            for mesh, solution, weights in self.parts
        ]
        field: Complexes = sum(fields[1:], fields[0])
        if self.ripple:
            field[:, self.port] += self.ripple.field(points)
        return field
