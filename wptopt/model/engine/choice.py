"""The one place that chooses how each row of a scene is solved.

Methods stand in tiers. A row goes to the first tier that has a method for it, and within that to the cheapest.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from wptopt.arrays import Ints
from wptopt.model.geometry.scene import Scene
from wptopt.model.solvers.air import methods as air
from wptopt.model.solvers.method import Effort, Method

if TYPE_CHECKING:
    from wptopt.model.solvers.plates.methods import PlateMethod

_Solve = TypeVar("_Solve")
_USUAL = Effort(poses=4)
"""A row does not know how many poses share its coils."""


def in_air(scene: Scene) -> Iterator[tuple[air.AirMethod, Ints]]:
    """The methods for the coupling of two windings in air, each with its rows. They agree to 1e-9."""
    return _choose(scene, [[air.COAXIAL], [air.SPECTRAL, air.LINE_INTEGRAL]])


def for_plates(scene: Scene) -> Iterator[tuple[PlateMethod, Ints]]:
    """The same for the plates."""
    from wptopt.model.solvers.plates import methods as plates  # slow to import, and not every design needs it

    return _choose(scene, [[plates.COAXIAL], [plates.GENERAL]])


def _choose(scene: Scene, tiers: Sequence[Sequence[Method[_Solve]]]) -> Iterator[tuple[Method[_Solve], Ints]]:
    left = np.ones(len(scene), dtype=bool)
    for tier in tiers:
        candidates = [(method, applies) for method in tier if (applies := left & method.applies(scene)).any()]
        if len(candidates) > 1:
            seconds = np.full((len(candidates), len(scene)), np.inf)
            for own, (method, applies) in zip(seconds, candidates, strict=True):
                own[applies] = method.seconds(scene, np.flatnonzero(applies), _USUAL)
            cheapest = seconds.argmin(axis=0)
            candidates = [(method, applies & (cheapest == n)) for n, (method, applies) in enumerate(candidates)]
        for method, taken in candidates:
            if taken.any():
                yield method, np.flatnonzero(taken)
                left &= ~taken
        if not left.any():
            return
    raise AssertionError("the last tier has a method for every row")
