"""Finite ferrite and metal plates: what they add to inductance, loss, field and force.

Equation numbers in this package are those of docs/theory/plates.md, which also defines the terms and maps the files.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from wptopt.model.geometry import symmetry
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import Pose
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.plates.backed import BackedCoil, backed_coil
from wptopt.model.solvers.plates.coaxial import Coaxial
from wptopt.model.solvers.plates.general import General
from wptopt.model.solvers.plates.placement import Placement, canonical
from wptopt.model.solvers.plates.reaction import Air, Isolated, Reaction

__all__ = ["Isolated", "Reaction", "is_coaxial", "solve_coaxial", "solve_general"]

_IDENTITY = np.eye(3)


def is_coaxial(tx: Assembly, rx: Assembly | None, pose: Pose, frequency: float) -> bool:
    """Whether `solve_coaxial` applies: the windings, and the plates that act at `frequency`, are round on one axis."""
    coils, pose = _scene(tx, rx, pose, frequency)
    return _axisymmetric(coils, pose)


def solve_coaxial(tx: Assembly, rx: Assembly | None, pose: Pose, frequency: float) -> Reaction:
    """The plates' share for `tx` and `rx` in `pose`, at `frequency` (Hz; 0 is DC), by reflection matrices.

    It applies where `is_coaxial`. It is the quicker method, and resolves narrower gaps.
    """
    coils, pose = _scene(tx, rx, pose, frequency)
    if not _axisymmetric(coils, pose):
        raise ValueError("the coaxial method needs round windings and plates on one axis")
    solved = Coaxial(coils, pose.gap) if any(coil.slabs for coil in coils) else Air(len(coils))
    return Reaction(solved, frequency, axisymmetric=True, to_canonical=_IDENTITY)


def solve_general(tx: Assembly, rx: Assembly | None, pose: Pose, frequency: float) -> Reaction:
    """The same by equivalent sources, for any shapes in any pose.

    Raises `DesignError` if the sides are closer than it can resolve. It does not test for collisions.
    """
    coils, pose = _scene(tx, rx, pose, frequency)
    axisymmetric = _axisymmetric(coils, pose)
    if not any(coil.slabs for coil in coils):
        return Reaction(Air(len(coils)), frequency, axisymmetric, _IDENTITY)
    placement, to_canonical = canonical(coils[0].symmetry, coils[-1].symmetry, pose)
    return Reaction(_general(coils, placement), frequency, axisymmetric, to_canonical)


def _scene(tx: Assembly, rx: Assembly | None, pose: Pose, frequency: float) -> tuple[tuple[BackedCoil, ...], Pose]:
    """The coils as both methods take them, and the pose; a lone coil has none."""
    if rx is None:
        return (backed_coil(tx, frequency),), Pose()
    return (backed_coil(tx, frequency), backed_coil(rx, frequency)), pose


def _axisymmetric(coils: tuple[BackedCoil, ...], pose: Pose) -> bool:
    return _ask_geometry(tuple(coil.symmetry for coil in coils), pose)


@lru_cache(maxsize=256)
def _ask_geometry(symmetries: tuple[Symmetry, ...], pose: Pose) -> bool:
    return bool(symmetry.axisymmetric(symmetries, np.array([pose], dtype=float))[0])


@lru_cache(maxsize=64)
def _general(coils: tuple[BackedCoil, ...], placement: Placement) -> General:
    return General(coils, np.array(placement.centre), np.reshape(placement.matrix, (3, 3)))
