"""Conductors, their connections and bodies in place: all that the solvers are told."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Floats, Ints
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.clearance import clearance
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.frames import Frames
from wptopt.model.geometry.pose import OFFSET_X, OFFSET_Y, TILT_X, TILT_Y, Pose
from wptopt.model.geometry.solids import separation
from wptopt.model.geometry.symmetry import Symmetry

_CLOSE = 1 / 16


@dataclass(frozen=True, eq=False)
class Scene:
    """m rows of one structure. A branch is a winding that carries one current, with the plates behind it.

    The first branch is fixed, and the second, if there is one, is posed.

    Attributes
    ----------
    coils, index
        Each branch's distinct coils, and (m, branches) which of them each row has.
    poses
        (m, 6).
    frequency
        (m,), Hz; all 0 for DC.
    connections
        C, (branches, ports): the current in each branch for one ampere at each port. Branches in series share a
        column, and one that is reversed has −1 in it.
    """

    coils: tuple[Coils, ...]
    index: Ints
    poses: Floats
    frequency: Floats
    connections: Floats

    def __len__(self) -> int:
        return len(self.poses)

    @property
    def branches(self) -> range:
        """Their numbers."""
        return range(len(self.coils))

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """Each branch with each other one."""
        return list(permutations(self.branches, 2))

    @cached_property
    def is_dc(self) -> bool:
        """Whether there is no frequency."""
        return not self.frequency.any()

    @cached_property
    def has_plates(self) -> bool:
        """Whether any branch has plates."""
        return any(coils.has_plates for coils in self.coils)

    def assembly(self, branch: int, row: int) -> Assembly:
        """One row's winding and plates."""
        return self.coils[branch].assembly(self.index[row, branch])

    def pose(self, row: int) -> Pose:
        """One row's pose."""
        return Pose(*self.poses[row].tolist())

    def of_coils(self, branch: int, values: NDArray[Any]) -> NDArray[Any]:
        """For each row, the one of `values` that belongs to its coil in `branch`."""
        return values[self.index[:, branch]]

    @cached_property
    def frames(self) -> list[Frames]:
        """Where each branch's own frame is."""
        return [Frames.fixed(len(self)), Frames.facing(self.poses)][: len(self.coils)]

    @cached_property
    def sweep(self) -> Floats:
        """How far a point that goes round a turn moves against the other side, at most, m.

        It is 0 only where windings and plates are all round and on one axis.
        """
        if min(coils.symmetry for coils in self.coils) < Symmetry.ROUND:
            return self.sizes
        tilt = np.hypot(self.poses[:, TILT_X], self.poses[:, TILT_Y])
        return np.minimum(np.hypot(self.poses[:, OFFSET_X], self.poses[:, OFFSET_Y]) + self.sizes * tilt, self.sizes)

    @cached_property
    def clearance(self) -> Floats:
        """A lower bound on the distance between the two assemblies, m."""
        fixed, posed = self.coils
        return clearance(fixed, posed, self.index, self.poses)

    @cached_property
    def sizes(self) -> Floats:
        """The radius of the largest turn, m."""
        outermost = [self.of_coils(branch, coils.winding.radii[:, -1]) for branch, coils in enumerate(self.coils)]
        return np.asarray(np.maximum.reduce(outermost))

    @cached_property
    def conductors_apart(self) -> Floats:
        """A lower bound on how far the middles of one winding's conductors are from the other's, or its plates, m.

        `clearance` can be far too low where one coil tilts or lies inside the other, so a small one is checked.
        """
        clearance = self.clearance.copy()
        for row in np.flatnonzero(clearance < _CLOSE * self.sizes).tolist():
            pose = self.pose(row)
            fixed, posed = (self.assembly(branch, row) for branch in self.branches)
            hole, inside = max(fixed.radii[0], posed.radii[0]), min(fixed.radii[-1], posed.radii[-1])
            if pose.tilt_x or pose.tilt_y or math.hypot(pose.offset_x, pose.offset_y) + inside < hole:
                clearance[row] = max(clearance[row], separation(fixed, posed, pose))
        for branch, coils in enumerate(self.coils):
            clearance += self.of_coils(branch, np.minimum(coils.width, coils.height)) / 2
        return clearance

    def between_ports(self, entry: Callable[[int, int], Floats], first: int, second: int) -> Floats:
        """One entry of Cᵀ X C, for a matrix X between branches of which `entry` gives each element, shape (m,).

        Only the elements that take part are asked for.
        """
        rows, columns = self.connections[:, first].tolist(), self.connections[:, second].tolist()
        terms = [a * b * entry(i, j) for i, a in enumerate(rows) for j, b in enumerate(columns) if a and b]
        return np.asarray(sum(terms[1:], terms[0]))
