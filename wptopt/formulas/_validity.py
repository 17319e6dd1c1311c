"""Ranges of validity, and how leaving one reaches the caller: as a warning, or as a mask through `assess`."""

import functools
import math
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple, ParamSpec

import numpy as np

from wptopt.arrays import Bools, Floats
from wptopt.errors import ModelWarning
from wptopt.formulas._arguments import refuse

TOLERANCE = 0.01
"""The relative error that an approximation keeps within its range."""

_Arguments = ParamSpec("_Arguments")
_doubts: ContextVar[list[tuple[Bools, str]] | None] = ContextVar("doubts", default=None)


class Assessment(NamedTuple):
    """A formula's result with its validity.

    Attributes
    ----------
    value
        What the formula returns.
    in_range
        True where the formula holds; has the shape of `value`.
    warnings
        Why it does not hold elsewhere. The sentences quote no argument, so each suits every element.
    """

    value: Floats
    in_range: Bools
    warnings: tuple[str, ...]


def assess(
    function: Callable[_Arguments, Floats], /, *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> Assessment:
    """Call a formula, and return where it holds in place of emitting a `ModelWarning`.

    Impossible input still raises `InputError`. Safe in threads, unlike `warnings.catch_warnings`.
    """
    doubts: list[tuple[Bools, str]] = []
    token = _doubts.set(doubts)
    try:
        value = function(*args, **kwargs)
    finally:
        _doubts.reset(token)
    in_range = np.ones(np.shape(value), dtype=np.bool_)
    for where, _ in doubts:
        in_range &= ~where
    return Assessment(value, in_range[()], tuple(dict.fromkeys(message for _, message in doubts)))


def doubt(where: Bools, message: str) -> None:
    """From inside a formula, mark the elements of its result that cannot be trusted."""
    doubts = _doubts.get()
    if doubts is not None and np.any(where):
        doubts.append((np.asarray(where), message))


def doubt_rounding(value: Floats, reference: Floats) -> Floats:
    """Return `value`, an exact form as printed, doubting it where it has cancelled to fewer than eight digits."""
    doubt(
        ~(np.abs(value - reference) <= 1e-8 * np.abs(reference)),
        "this form has lost digits to rounding at these proportions; the default form has not",
    )
    return value


def doubt_truncation(value: Floats, exact: Floats, instead: str, *, noise: Floats | float = 0.0) -> None:
    """Doubt a series where it misses `exact`. This serves every number of terms for which no range was measured."""
    doubt(
        np.abs(value - exact) > TOLERANCE * np.abs(exact) + noise,
        f"with this number of terms, the error exceeds 1 % against {instead}",
    )


def formula(function: Callable[_Arguments, Floats]) -> Callable[_Arguments, Floats]:
    """Publish a formula: its doubts become warnings under its name, and it never returns inf or NaN."""

    @functools.wraps(function)
    def published(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Floats:
        with np.errstate(all="ignore"):
            result = assess(function, *args, **kwargs)
        refuse(~np.isfinite(result.value), "the sizes are too large, small or unequal for floating-point numbers")
        for message in result.warnings:
            if _doubts.get() is None:
                warnings.warn(f"{function.__name__}: {message}", ModelWarning, stacklevel=2)
            else:
                doubt(~result.in_range, f"{function.__name__}: {message}")
        return np.asarray(result.value + 0.0)[()]  # a scalar for scalars, and no negative zero

    return published


@dataclass(frozen=True)
class Range:
    """The intervals of one ratio of sizes in which an approximation was measured to stay within `TOLERANCE`."""

    ratio: str
    intervals: tuple[tuple[float, float], ...]

    @classmethod
    def of(cls, ratio: str, low: float = 0.0, high: float = math.inf) -> "Range":
        """A range of one interval."""
        return cls(ratio, ((low, high),))

    def __str__(self) -> str:
        if not self.intervals:
            return "nowhere"
        if self.intervals == ((0.0, math.inf),):
            return f"any {self.ratio}"
        return " or ".join(
            f"{self.ratio} ≥ {low:g}" if high == math.inf else f"{f'{low:g} ≤ ' if low else ''}{self.ratio} ≤ {high:g}"
            for low, high in self.intervals
        )

    def holds(self, value: Floats) -> Bools:
        """Where the ratio `value` is in range. The ends count, even after rounding."""
        inside = np.zeros(np.shape(value), dtype=np.bool_)
        for low, high in self.intervals:
            inside |= (value >= low * (1 - 1e-12)) & (value <= high * (1 + 1e-12))
        return inside

    def check(self, value: Floats, instead: str) -> None:
        """Doubt the elements that are out of range, naming the exact form to use `instead`."""
        if self.intervals:
            doubt(~self.holds(value), f"outside the range {self}, the error can exceed 1 % against {instead}")
        else:
            doubt(~self.holds(value), f"for this shape, the error exceeds 1 % against {instead} at any {self.ratio}")
