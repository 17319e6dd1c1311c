"""The uniform currents that stand for the coils wherever their outside field matters: in M, forces and probes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y, matrices

if TYPE_CHECKING:
    from wptopt.model.solvers.eddies.equivalent import Equivalent


@dataclass(frozen=True, eq=False)
class Sources:
    """Coils and poses for each row of some states: the real ones, or at frequency their `Equivalent` windings.

    Attributes
    ----------
    moved
        (m, ports): where a winding differs from the real one.
    origins
        (m, 3): tx's centre in the real frame. It moves, since every coil's facing layer has a depth of zero.
    levers
        (m, 3): from rx's real centre to the one that `poses` gives.
    """

    coils: tuple[Coils, ...]
    index: Ints
    poses: Floats
    moved: Bools
    origins: Floats
    levers: Floats

    @classmethod
    def of(
        cls, coils: Sequence[Coils], index: Ints, poses: Floats, changes: Sequence[Sequence[tuple[Ints, Equivalent]]]
    ) -> Sources:
        """`changes` lists, for each side, sets of rows and the winding that they get."""
        moved, (origins, levers) = np.zeros(index.shape, dtype=bool), np.zeros((2, len(index), 3))
        if not any(changes):
            return cls(tuple(coils), index, poses, moved, origins, levers)
        new, index, poses, fronts = list(coils), index.copy(), poses.copy(), np.zeros((len(index), 2))
        for side, changed in enumerate(changes):
            if changed:
                new[side] = _extended(coils[side], [(index[rows[0], side], winding) for rows, winding in changed])
            for number, (rows, winding) in enumerate(changed, len(coils[side])):
                index[rows, side], moved[rows, side], fronts[rows, side] = number, True, winding.depths[0]
        if fronts.any():
            origins[:, 2], levers = -fronts[:, 0], fronts[:, 1:] * matrices(poses)[:, :, 2]
            poses[:, [OFFSET_X, OFFSET_Y, GAP]] += levers - origins
        return cls(tuple(new), index, poses, moved, origins, levers)

    def coil(self, side: int, row: int) -> Assembly:
        """One row's coil."""
        return self.coils[side].assembly(self.index[row, side])


def _extended(coils: Coils, changed: Sequence[tuple[int, Equivalent]]) -> Coils:
    """`coils`, then a copy of each changed row with its new winding. The plates stay where they are."""
    longer = coils.take(np.concatenate([np.arange(len(coils)), [row for row, _ in changed]]))
    radii, _, _, depths, _ = longer.winding
    backings = list(coils.backings)
    for row, (_, winding) in enumerate(changed, len(coils)):
        nearer = float(winding.depths[-1] - depths[row, -1])
        if plates := backings[longer.backing_index[row]]:
            longer.backing_index[row] = len(backings)
            backings.append(tuple(replace(plate, distance=plate.distance - nearer) for plate in plates))
        for padded, values in ((radii[row], winding.radii), (depths[row], winding.depths - winding.depths[0])):
            padded[: len(values)], padded[len(values) :] = values, values[-1]
    return replace(longer, backings=backings)
