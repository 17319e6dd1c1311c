"""How the ranges are measured: each approximation against its exact counterpart, over a grid of proportions.

A range bounds one ratio of sizes. At each value of it, the error is taken over all the proportions it leaves free.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wptopt.arrays import Floats
from wptopt.formulas._catalogue import CATALOGUE, Entry
from wptopt.formulas._validity import Range, assess

_Arguments = dict[str, Any]
_Grid = Callable[[Floats], _Arguments]  # from a column of ratios to arguments with a column for each free proportion

_ELEVATIONS = np.linspace(1e-3, math.pi / 2 - 1e-3, 61)
_SECTIONS = np.array([0.0, 0.01, 0.05, 0.15, 0.4, 1.0])  # thickness over width
_ASPECTS = np.geomspace(1e-4, 1e4, 33)


def _mesh(*axes: Any) -> list[Floats]:
    return [axis.ravel() for axis in np.meshgrid(*axes)]


def _square(x: Floats) -> _Arguments:
    return {"turns": 1, "side": 1, "length": x}


def _round(x: Floats) -> _Arguments:
    return {"turns": 1, "diameter": 1, "length": x}


def _spiral(x: Floats) -> _Arguments:
    return {"turns": 1, "outer_diameter": 1 + x, "inner_diameter": 1 - x}


def _coaxial(x: Floats) -> _Arguments:
    """Loop 1 stays the smaller: the elevations end where the radii are equal."""
    elevation = _ELEVATIONS / (math.pi / 2) * np.arccos(x)
    return {"radius1": x, "radius2": np.cos(elevation), "distance": np.sin(elevation)}


def _disks(x: Floats) -> _Arguments:
    """Coils of one turn, which are the worst."""
    loops = _coaxial(x)
    return {"radii1": x[..., None], "radii2": loops["radius2"][..., None], "distance": loops["distance"]}


def _bar(x: Floats) -> _Arguments:
    return {"length": x * (1 + _SECTIONS), "width": 1, "thickness": _SECTIONS}


def _rectangle(x: Floats) -> _Arguments:
    return {"width": 1, "length": _ASPECTS, "wire_radius": x * np.minimum(1, _ASPECTS)}


def _two_rectangles(x: Floats) -> _Arguments:
    spacing, length = _mesh(np.geomspace(1e-3, 1e3, 7), np.geomspace(1e-3, 1e3, 7))
    span = 2 + spacing
    return {"width": 1, "spacing": spacing, "length1": (length + x) * span, "length2": length * span}


def _centred(x: Floats) -> _Arguments:
    elevation, angle = _mesh(_ELEVATIONS[::6], _ELEVATIONS[::6])
    return {"radius1": np.cos(elevation), "radius2": x, "distance": np.sin(elevation), "angle": angle}


def _tilted(x: Floats, *, per_cosine: bool = False) -> _Arguments:
    outer, inner, angle = _mesh(_ELEVATIONS[::15], np.linspace(-1.57, 1.57, 7), np.linspace(1e-3, 1.5, 5))
    sphere = x * np.cos(angle) if per_cosine else x
    return {
        "radius1": np.cos(outer),
        "radius2": sphere * np.cos(inner),
        "distance1": np.sin(outer),
        "distance2": sphere * np.sin(inner),
        "angle": angle,
    }


_GRIDS: dict[str, tuple[_Grid, float, float]] = {  # with the span of ratios surveyed
    "square_solenoid_short": (_square, 1e-3, 1e3),
    "square_solenoid_long": (_square, 1e-3, 1e3),
    "round_solenoid_long": (_round, 1, 1e3),
    "round_solenoid_short": (_round, 1e-3, 1),
    "lundin": (_round, 1e-3, 1e3),
    "ring": (lambda x: {"radius": 1, "wire_radius": x}, 1e-4, 0.3),
    "modified_wheeler": (_spiral, 0.01, 1),
    "mohan": (_spiral, 0.01, 1),
    "disk_series": (_spiral, 0.01, 1),
    "coaxial_mutual_series": (_coaxial, 0.05, 0.9),
    "coplanar_mutual_series": (lambda x: {"radius1": x, "radius2": 1}, 0.05, 0.95),
    "coaxial_mutual_gamma": (lambda x: {"radius1": 1, "radius2": 1, "distance": np.sqrt(2 / x - 2)}, 0.05, 0.95),
    "coaxial_force_series": (_coaxial, 0.05, 0.9),
    "disk_mutual_series": (_disks, 0.05, 0.9),
    "disk_force_series": (_disks, 0.05, 0.9),
    "bar_gmd": (_bar, 1, 1e4),
    "bar_kalantarov": (_bar, 1, 1e4),
    "bar_agafonov": (lambda x: {"length": x, "width": 1}, 1, 1e6),
    "bar_lee": (_bar, 0.3, 1e4),
    "square_loop": (lambda x: {"side": 1, "wire_radius": x}, 1e-4, 0.2),
    "rectangular_loop": (_rectangle, 1e-4, 0.2),
    "side_force": (_rectangle, 1e-3, 0.4),
    "coplanar_rectangles_long": (_two_rectangles, 1, 1e3),
    "centred_mutual_series": (_centred, 0.05, 0.7),
    "tilted_mutual_series": (lambda x: _tilted(x, per_cosine=True), 0.02, 0.4),
    "centred_torque_series": (_centred, 0.03, 0.4),
    "tilted_torque_series": (_tilted, 0.003, 0.1),
}


@dataclass(frozen=True)
class Survey:
    """The measurement of one approximation, for one shape if it has several."""

    entry: Entry
    shape: str
    valid: Range

    @property
    def label(self) -> str:
        return f"{self.entry.name}, {self.shape}" if self.shape else self.entry.name

    def ratios(self, count: int) -> Floats:
        """`count` ratios across the survey's span, and the ends of the range that lie in it."""
        _, low, high = _GRIDS[self.entry.name]
        ends = [end for interval in self.valid.intervals for end in interval if low < end < high]
        return np.union1d((np.geomspace if self.logarithmic else np.linspace)(low, high, count), ends)

    @property
    def logarithmic(self) -> bool:
        """Whether the span calls for a logarithmic axis."""
        _, low, high = _GRIDS[self.entry.name]
        return high > 200 * low

    def arguments(self, ratios: Floats) -> _Arguments:
        """The formula's arguments, with a row for each ratio and a column for each set of free proportions."""
        return _GRIDS[self.entry.name][0](ratios[:, None]) | ({"shape": self.shape} if self.shape else {})

    def errors(self, ratios: Floats) -> Floats:
        """Relative errors, in the layout of `arguments`."""
        arguments = self.arguments(ratios)
        exact, exact_arguments = self.entry.exact_call(arguments)
        return assess(self.entry.function, **arguments).value / assess(exact, **exact_arguments).value - 1

    def worst_error(self, ratios: Floats, errors: Floats) -> str:
        """The largest of `errors` within the range, as text; without a range, the least and the largest."""
        percent = 100 * np.abs(errors).max(axis=1)
        if self.valid.intervals:
            return f"{percent[self.valid.holds(ratios)].max():#.2g} %"
        return f"{percent.min():.1f} to {percent.max():.0f} %"


def surveys() -> Iterator[Survey]:
    """One survey for each range in the catalogue."""
    for entry in CATALOGUE.values():
        for shape, valid in entry.ranges.items():
            yield Survey(entry, shape, valid)
