"""What a search or sweep may vary."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.config.units import round_degrees


@dataclass(frozen=True)
class Variable:
    """A range or a choice. A point holds its SI value, or the index of the option chosen.

    Attributes
    ----------
    path
        Its key, such as ``tx.turns`` or ``tx.radii.3``. Where several options of a choice vary the same key, the
        path names the option: ``tx.conductor.choices.1.diameter``.
    unit
        Its SI unit.
    kind
        Any value, whole numbers, `low` plus whole steps, or one of `labels`.
    low, high
        The first and last value that a point may hold.
    step
        Between neighbouring values; None for ``float``.
    log
        Whether to sample evenly in the logarithm.
    labels
        A choice's options: SI numbers, or short texts.
    """

    path: str
    unit: str
    kind: Literal["float", "int", "step", "choice"]
    low: float
    high: float
    step: float | None = None
    log: bool = False
    labels: tuple[float | str, ...] = ()

    def snap(self, values: ArrayLike) -> Floats:
        """The nearest values that the variable may take."""
        inside: Floats = np.clip(np.asarray(values, dtype=float), self.low, self.high)
        if self.step is None:
            return inside
        return grid(self.low, self.step, np.rint((inside - self.low) / self.step), self.unit)


@dataclass(frozen=True)
class Choice:
    """A value with options, as a node of a study's tree; each option is such a tree too."""

    variable: Variable
    options: tuple[Any, ...]


def grid(low: float, step: float, index: ArrayLike, unit: str) -> Floats:
    """``low + index * step`` as the floats a user would get by typing them: 1.2, not 1.2000000000000002."""
    index = np.asarray(index, dtype=float)
    if unit == "rad":
        degrees = round_degrees(low), round_degrees(step)
        if degrees[0] is not None and degrees[1] is not None and math.radians(round(degrees[1], 6)) == step:
            return np.radians(grid(degrees[0], degrees[1], index, ""))
    exact = Decimal(repr(low)), Decimal(repr(step))
    places = max(0, *(-int(number.as_tuple().exponent) for number in exact))
    if places <= 22:  # whole numbers below 2**53 and these powers of ten are exact, so only the division rounds
        first, stride = (float(number.scaleb(places)) for number in exact)
        if abs(first) + stride * index.max(initial=0) < 2**53:
            return np.asarray((first + stride * index) / float(10**places))
    return np.asarray(low + step * index)
