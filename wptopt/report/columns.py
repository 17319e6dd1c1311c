"""Named series of values in display units, and the axes that show them."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.notation import display_scale
from wptopt.report.theme import Spec, plain

_DIGITS = 7  # finer than a screen shows, and less than half the length of a full float


@dataclass(frozen=True, eq=False)
class Column:
    """A variable or metric as a page shows it: `values` = SI × `factor` + `shift`, or indices into `labels`."""

    name: str
    values: Floats
    unit: str = ""
    factor: float = 1.0
    shift: float = 0.0
    labels: tuple[str, ...] = ()
    log: bool = False

    @classmethod
    def of(cls, name: str, si: ArrayLike, unit: str, *, log: bool = False) -> Column:
        """SI values, in the one unit that suits the largest of them."""
        values = np.asarray(si, dtype=float)
        if unit == "K":
            return cls(name, values - 273.15, "°C", shift=-273.15)
        factor, label = display_scale([float(np.abs(values[np.isfinite(values)]).max(initial=0.0))], unit)
        return cls(name, values * factor, label, factor, log=log)

    @property
    def title(self) -> str:
        """The name and unit, in Plotly's markup."""
        return plain(f"{self.name} ({self.unit})" if self.unit else self.name)

    def text(self, value: float) -> str:
        """One value, already in display units, with its unit."""
        if not math.isfinite(value):
            return "–"
        if self.labels:
            return self.labels[int(value)]
        number = f"{value:.0f}" if 1e4 <= abs(value) + 0.5 < 1e7 else f"{value + 0.0:.4g}"
        return number + self.unit if self.unit in ("", "°") else f"{number} {self.unit}"

    def show(self, si: float) -> str:
        """One SI value in this column's unit."""
        return self.text(si * self.factor + self.shift)

    def hover(self, field: str) -> str:
        """A line of a hover template that reads this column from the trace's `field`."""
        number = f"%{{{field}}}" if self.labels else f"%{{{field}:.4~g}}"
        return f"{plain(self.name)}: <b>{number} {plain(self.unit)}</b>"

    def ticks(self) -> Spec:
        """Tick marks that name the choices; empty for numbers."""
        if not self.labels:
            return {}
        texts = ["<br>".join(map(plain, textwrap.wrap(label, 18))) for label in self.labels]
        return {"tickvals": list(range(len(texts))), "ticktext": texts}

    def axis(self) -> Spec:
        """A Plotly axis for this column."""
        scale = {"type": "log", "tickformat": "~g"} if self.log else {"type": "linear"}
        return {"title": {"text": self.title}, **scale, **self.ticks()}


def listed(values: Floats | Sequence[float]) -> list[Any]:
    """`values` as short JSON numbers in nested lists, with None (a gap in a plot) for what is not finite."""
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    array = np.where(finite, array, 0.0)
    exponent = np.floor(np.log10(np.maximum(np.abs(array), 1e-290)))
    scale = 10.0 ** np.maximum(_DIGITS - 1 - exponent, 0)
    cells = (np.round(array * scale) / scale).astype(object)
    cells[~finite] = None
    return list(cells.tolist())
