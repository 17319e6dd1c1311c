"""Checks of single arguments, and the record of which rows of a batch cannot be built."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from numbers import Real

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.errors import DesignError

MAX_TURNS = 5000
"""Turns of one coil, all layers together."""
MAX_LAYERS = 64
MAX_PLATES = 8
MIN_LENGTH, MAX_LENGTH = 1e-9, 1e6


def number(key: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise DesignError(key, f"must be a finite number in SI units, not {value!r}")
    result = float(value)
    if not low <= result <= high:
        bound = f"at least {low:g}" if result < low else f"at most {high:g}"
        raise DesignError(key, f"must be {bound} (in SI units), not {result:g}")
    return result


def positive(key: str, value: object) -> float:
    """`value` as a finite float above zero."""
    result = number(key, value)
    if result <= 0:
        raise DesignError(key, f"must be above zero, not {result:g}")
    return result


def length(key: str, value: object) -> float:
    """`value` as a size in metres."""
    return number(key, positive(key, value), MIN_LENGTH, MAX_LENGTH)


def whole(key: str, value: object, high: int) -> int:
    """`value` as a count from 1 to `high`."""
    result = number(key, value)
    if result != int(result) or not 1 <= result <= high:
        raise DesignError(key, f"must be a whole number from 1 to {high}, not {result:g}")
    return int(result)


def one_of(key: str, value: object, names: Collection[str]) -> str:
    """`value` as one of `names`."""
    if not isinstance(value, str) or value not in names:
        raise DesignError(key, f"must be one of {', '.join(names)}; not {value!r}")
    return value


class Faults:
    """Which rows of a batch cannot be built, by how much, and why. A message is worded only when asked for."""

    def __init__(self, count: int) -> None:
        self.amount: Floats = np.zeros(count)
        self._reasons: list[tuple[Bools, Callable[[int], DesignError]]] = []
        self._refusals: dict[int, DesignError] = {}

    def add(self, rows: Bools, key: str, text: Callable[[int], str], amount: Floats | float = 1.0) -> None:
        """Mark `rows`. `amount` is the relative size of the fault, which shows a search the way out."""
        if rows.any():
            self.amount += np.where(rows, np.fmax(amount, 1e-9), 0.0)
            self._reasons.append((rows, lambda row: DesignError(key, text(row))))

    def refuse(self, rows: Ints | list[int], error: DesignError, amount: float = 1.0) -> None:
        """Mark the numbered `rows` with a ready error, unless they are marked already."""
        for row in np.unique(rows).tolist():
            if not self.amount[row]:
                self.amount[row], self._refusals[row] = max(amount, 1e-9), error

    def include(self, other: Faults, index: Ints, parent: str = "") -> None:
        """Take over the faults of a part, whose row ``index[i]`` belongs to row ``i``."""
        if other.amount.any():
            self.amount += other.amount[index]
            self._reasons.append((other.amount[index] > 0, lambda row: other.error(index[row]).under(parent)))

    def error(self, row: int) -> DesignError:
        """The first fault of a marked row."""
        return self._refusals.get(row) or next(reason(row) for rows, reason in self._reasons if rows[row])

    def check(self, row: int = 0) -> None:
        """Raise the first fault of `row`, if it has one."""
        if self.amount[row]:
            raise self.error(row)

    def copy(self) -> Faults:
        """An independent record that starts from this one."""
        other = Faults(len(self.amount))
        other.amount, other._reasons, other._refusals = self.amount.copy(), list(self._reasons), dict(self._refusals)
        return other
