"""Finite ferrite and metal plates: what they add to inductance, loss, field and force.

docs/plates.md gives the method. `coaxial` and `general` are the two solvers; both build on `stack`.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import Pose
from wptopt.model.solvers.plates.coaxial import Coaxial
from wptopt.model.solvers.plates.general import General
from wptopt.model.solvers.plates.reaction import Air, Reaction
from wptopt.model.solvers.plates.slab import slabs_of
from wptopt.model.solvers.plates.symmetry import ROUND, Placement, canonical, symmetry_of

__all__ = ["Reaction", "solve"]


def solve(tx: Assembly, rx: Assembly | None, pose: Pose, frequency: float) -> Reaction:
    """The plates' share for `tx` and `rx` in `pose`, at `frequency` (Hz; 0 is DC).

    Raises `DesignError` if the sides are closer than the solver can resolve. It does not test for collisions.
    """
    coils = (tx,) if rx is None else (tx, rx)
    pose = Pose() if rx is None else pose
    slabs = [slabs_of(coil, frequency)[0] for coil in coils]
    kinds = [symmetry_of(coil, all(slab.round for slab in each)) for coil, each in zip(coils, slabs, strict=True)]
    axisymmetric = set(kinds) == {ROUND} and not any((pose.offset_x, pose.offset_y, pose.tilt_x, pose.tilt_y))
    if not any(slabs):
        return Reaction(Air(len(coils)), frequency, axisymmetric, np.eye(3))
    if axisymmetric:
        return Reaction(Coaxial(coils, pose.gap, frequency), frequency, True, np.eye(3))
    placement, turn = canonical(kinds[0], kinds[-1], pose)
    return Reaction(_general(coils, placement, frequency), frequency, False, turn)


@lru_cache(maxsize=64)
def _general(coils: tuple[Assembly, ...], placement: Placement, frequency: float) -> General:
    return General(coils, np.array(placement.centre), np.reshape(placement.matrix, (3, 3)), frequency)
