"""A study's variables as a unit cube."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from wptopt.arrays import Floats, Ints
    from wptopt.config import Variable

_FINE_GRID = 64  # a grid with more values than this is too fine to split the front into branches


class Space:
    """Maps points of a study to and from the unit cube; whole numbers, steps and choices come back exact.

    Attributes
    ----------
    step
        The distance between a discrete variable's values; 0 for a continuous one.
    levels
        How many values each variable has; inf for a continuous one.
    coarse
        Which variables split the front into branches: turn counts, coarse steps and choices.
    parts
        What each variable belongs to: 0 for tx, 1 for rx, and 2 for the rest.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.choice = np.array([v.kind == "choice" for v in variables], dtype=bool)
        self.low = np.array([0.0 if v.kind == "choice" else v.low for v in variables], dtype=float)
        self.high = np.array([len(v.labels) - 1 if v.kind == "choice" else v.high for v in variables], dtype=float)
        self.step = np.array([0.0 if v.kind == "float" else v.step or 1.0 for v in variables], dtype=float)
        self.log = np.array([bool(v.log) for v in variables], dtype=bool)
        self.continuous = (self.step == 0) & (self.high > self.low)
        intervals = np.floor((self.high - self.low) / np.where(self.step > 0, self.step, 1.0) + 1e-9)
        self.levels = np.where(self.continuous, np.inf, intervals + 1)
        self.coarse = (self.step > 0) & (self.levels <= _FINE_GRID)
        self.parts = np.array([{"tx": 0, "rx": 1}.get(v.path.partition(".")[0], 2) for v in variables], dtype=int)
        self._origin = self._warp(self.low[None])[0]
        self._width = np.where(self.high > self.low, self._warp(self.high[None])[0] - self._origin, 1.0)
        lists: dict[str, list[int]] = {}
        for column in np.flatnonzero(self.continuous).tolist():
            if match := re.fullmatch(r"(.*\.radii(?:\.choices\.\d+)?)\.\d+", variables[column].path):
                lists.setdefault(match[1], []).append(column)
        self._radii = [columns for columns in lists.values() if len(columns) > 1]

    def __len__(self) -> int:
        return len(self.variables)

    @property
    def size(self) -> float:
        """The number of distinct designs."""
        return float(math.prod(self.levels.tolist()))

    def to_unit(self, x: Floats) -> Floats:
        """Points as coordinates from 0 to 1."""
        return np.asarray((self._warp(x) - self._origin) / self._width)

    def from_unit(self, unit: Floats) -> Floats:
        """The allowed points nearest to `unit`.

        A coil's radii are put in order where their ranges allow. The coil is the same in any order, but a shuffled list
        stops at bounds that the ordered one does not meet, and breeds badly with other lists.
        """
        x = self._origin + np.clip(unit, 0, 1) * self._width
        x[:, self.log] = np.exp(x[:, self.log])
        x = self.snap(np.where(unit <= 1e-12, self.low, np.where(unit >= 1 - 1e-12, self.high, x)))
        for columns in self._radii:
            ordered = np.sort(x[:, columns], axis=1)
            allowed = ((ordered >= self.low[columns]) & (ordered <= self.high[columns])).all(axis=1, keepdims=True)
            x[:, columns] = np.where(allowed, ordered, x[:, columns])
        return x

    def snap(self, x: Floats) -> Floats:
        """The allowed points nearest to `x`."""
        x = np.clip(x, self.low, self.high)
        for column in np.flatnonzero(self.step):
            x[:, column] = self.variables[column].snap(x[:, column])
        return x

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Random points, with every value of a linear grid equally likely."""
        pad = np.where(self.log, 0.0, 0.5 / np.maximum(self.levels - 1, 1))
        return self.from_unit(rng.random((count, len(self))) * (1 + 2 * pad) - pad)

    def listed(self, start: int, stop: int) -> Floats:
        """Designs `start` to `stop` of a space without continuous variables."""
        rest = np.arange(start, min(stop, int(self.size)))
        x = np.empty((len(rest), len(self)))
        for column, levels in enumerate(self.levels):
            rest, x[:, column] = np.divmod(rest, int(levels))
        return self.snap(self.low + x * self.step)

    def branches(self, x: Floats) -> Ints:
        """A label for each point, shared by those that agree in the `coarse` variables."""
        return labels(np.rint((x[:, self.coarse] - self.low[self.coarse]) / self.step[self.coarse]))

    def _warp(self, x: Floats) -> Floats:
        warped = x.copy()
        warped[:, self.log] = np.log(x[:, self.log])
        return warped


def labels(rows: Floats) -> Ints:
    """One hash for each row of whole numbers."""
    return np.asarray(rows.astype(np.int64) @ np.cumprod(np.full(rows.shape[1], 1_000_003, dtype=np.int64)))
