"""What every way of solving a part of a scene states about itself, so that one place can choose among them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from wptopt.arrays import Bools, Floats, Ints
from wptopt.model.geometry.scene import Scene

_Solve = TypeVar("_Solve")


class Effort(NamedTuple):
    """How much is asked of one design: so many `poses`, in so many `rounds` of calls.

    `new_plates` is the share of designs whose plates, or their poses, have not been met before.
    """

    poses: float = 1
    rounds: int = 1
    new_plates: float = 0.0


@dataclass(frozen=True)
class Method(Generic[_Solve]):
    """One way to solve.

    Attributes
    ----------
    applies
        For each row of a scene, whether the method holds there.
    seconds
        For some rows, roughly how long a design like that takes on one core; inf if it would not fit in memory. No
        clock is read, so that the same input takes the same path on every machine.
    """

    name: str
    applies: Callable[[Scene], Bools]
    seconds: Callable[[Scene, Ints, Effort], Floats]
    solve: _Solve
