"""The uniform currents that stand for the coils wherever their outside field matters: in forces and probes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y, matrices
from wptopt.model.geometry.scene import Scene

if TYPE_CHECKING:
    from wptopt.model.solvers.eddies.equivalent import Equivalent


@dataclass(frozen=True, eq=False)
class Sources:
    """A `scene` of the real coils, or at frequency their `Equivalent` windings.

    Attributes
    ----------
    moved
        (m, branches): where a winding differs from the real one.
    origins
        (m, 3): tx's centre in the real frame. It moves, since every coil's facing layer has a depth of zero.
    levers
        (m, 3): from rx's real centre to the one that `scene` gives.
    """

    scene: Scene
    moved: Bools
    origins: Floats
    levers: Floats

    @classmethod
    def of(cls, real: Scene, changes: Sequence[Sequence[tuple[Ints, Equivalent]]]) -> Sources:
        """`changes` lists, for each branch, sets of rows and the winding that they get."""
        moved = np.zeros(real.index.shape, dtype=bool)
        origins, levers = np.zeros((2, len(real), 3))
        if not any(changes):
            return cls(real, moved, origins, levers)
        coils, index, poses = list(real.coils), real.index.copy(), real.poses.copy()
        fronts = np.zeros((len(real), 2))  # how far each facing layer has sunk
        for branch, changed in enumerate(changes):
            if changed:
                coils[branch] = _extended(coils[branch], [(index[rows[0], branch], new) for rows, new in changed])
            for number, (rows, winding) in enumerate(changed, len(real.coils[branch])):
                index[rows, branch] = number
                moved[rows, branch] = True
                fronts[rows, branch] = winding.depths[0]
        if fronts.any():
            origins[:, 2] = -fronts[:, 0]
            levers = fronts[:, 1:] * matrices(poses)[:, :, 2]
            poses[:, [OFFSET_X, OFFSET_Y, GAP]] += levers - origins
        return cls(replace(real, coils=tuple(coils), index=index, poses=poses), moved, origins, levers)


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
            padded[: len(values)] = values
            padded[len(values) :] = values[-1]
    return replace(longer, backings=backings)
