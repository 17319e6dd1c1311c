"""One side's slabs once they are solved: where they are, their magnetisation, and its field."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.plates.mesh import Mesh
from wptopt.model.solvers.plates.products import Numbers
from wptopt.model.solvers.plates.short_waves import ShortWaveCorrection, smoothstep
from wptopt.model.solvers.plates.slab import Slabs, distance
from wptopt.model.solvers.plates.stack import stack_on

_HANDOVER = 0.25
"""The field passes from the modes to the equivalent sources as the remoteness goes from 1 to 1 plus this, so that it
has no step."""


class Frame(NamedTuple):
    """Where a side's slabs are: below z = 0 of this frame, with their winding above.

    rx's frame is a mirror image. That keeps the sense of its currents and Bz, and reverses the in-plane field.

    Attributes
    ----------
    origin, axes
        In the world: a point (3,) in m, and the frame's x, y and z as the columns of (3, 3).
    handedness
        1, or −1 for a mirror image. Magnetic fields and charges take this factor between the frame and the world.
    """

    origin: Floats
    axes: Floats
    handedness: float

    @classmethod
    def of_tx(cls, setback: float) -> Frame:
        """For slabs `setback` (m) behind a facing layer in the world's plane z = 0."""
        return cls(np.array([0, 0, -setback]), np.eye(3), 1.0)

    @classmethod
    def of_rx(cls, setback: float, centre: Floats, matrix: Floats) -> Frame:
        """For slabs `setback` (m) behind an rx that has this `centre` and rotation `matrix`."""
        return cls(centre + setback * matrix[:, 2], matrix * [1, 1, -1], -1.0)

    def from_world(self, points: Floats) -> Floats:
        """The world's `points` (..., 3) in this frame."""
        return (points - self.origin) @ self.axes

    def to_world(self, points: Floats) -> Floats:
        """This frame's `points` (..., 3) in the world."""
        return points @ self.axes.T + self.origin

    def field_from_world(self, field: Floats) -> Floats:
        """The world's B or H (points, 3) in this frame."""
        return field @ (self.handedness * self.axes)

    def field_to_world(self, field: Numbers) -> Numbers:
        """This frame's B or H (..., 3) in the world."""
        return (field.reshape(-1, 3) @ (self.handedness * self.axes.T)).reshape(field.shape)


class MeshSolution(NamedTuple):
    """A `solution` (unknowns, sets) on `mesh`, and the `weights` (sets, ports) of its sets for 1 A in each coil."""

    mesh: Mesh
    solution: Numbers
    weights: Floats


class Magnetisation(NamedTuple):
    """Of the slabs of `port`, per ampere in each coil.

    Attributes
    ----------
    symmetry
        What the magnetisation keeps, whatever the currents.
    terms, short_waves
        What adds up to it. The short waves belong to the current of `port`.
    remoteness
        Takes points (points, 3) in `frame` and their distances to the slabs to a ratio that passes 1 where `far_field`
        starts to hold.
    far_field
        Takes points in `frame` to the equivalent sources' H (points, ports, 3).
    """

    port: int
    slabs: Slabs
    frame: Frame
    symmetry: Symmetry
    terms: list[MeshSolution]
    short_waves: ShortWaveCorrection | None
    remoteness: Callable[[Floats, Floats], Floats]
    far_field: Callable[[Floats], Complexes]

    def field(self, points: Floats) -> Complexes:
        """B (points, ports, 3) in T/A, at `points` (points, 3); both in the world. It is not the true one in metal."""
        local = self.frame.from_world(points)
        far_share = smoothstep((self.remoteness(local, distance(self.slabs, local)) - 1) / _HANDOVER)
        ports = self.terms[0].weights.shape[1]
        field = np.zeros((len(points), ports, 3), dtype=complex)
        far = far_share > 0
        if far.any():
            field[far] = far_share[far, None, None] * self.far_field(local[far])
        near = far_share < 1
        if near.any():
            field[near] += (1 - far_share[near, None, None]) * self._near_field(local[near])
        return np.asarray(MU0 * self.frame.field_to_world(field), dtype=complex)

    def blank_metal(self, points: Floats, field: Complexes) -> None:
        """Set `field` (points, ...) to NaN at those of the world's `points` that lie in metal."""
        for slab in self.slabs:
            if slab.is_metal:
                field[slab.contains(self.frame.from_world(points))] = complex(np.nan, np.nan)

    def _near_field(self, points: Floats) -> Complexes:
        """B/µ0 (points, ports, 3) in `frame`, from the modes and the short waves."""
        first, *more = (
            np.einsum("psc,so->poc", stack_on(self.slabs, term.mesh).field(term.solution, points), term.weights)
            for term in self.terms
        )
        field: Complexes = sum(more, first)
        if self.short_waves:
            field[:, self.port] += self.short_waves.field(points)
        return field
