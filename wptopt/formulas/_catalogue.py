"""The list of formulas, each with its source, its exact counterpart and its range."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from wptopt.arrays import Floats
from wptopt.errors import InputError
from wptopt.formulas import (
    bars,
    coaxial,
    coaxial_series,
    disk_coils,
    misaligned,
    rectangles,
    solenoids,
    spirals,
    tilted_series,
    wire_loops,
)
from wptopt.formulas._validity import Range
from wptopt.spelling import intended

Function = Callable[..., Floats]

PAPERS = {
    "A": "Tsitsikyan, Bobrovnikov (2023), doi:10.24937/2542-2324-2023-1-403-123-128",
    "B": "Tsitsikyan, Kunaev (2022), doi:10.24937/2542-2324-2022-2-400-127-132",
    "C": "Tsitsikyan, Baranov (2018), doi:10.24160/0013-5380-2018-2-59-63",
    "D": "Tsitsikyan, Senchenko (2020), doi:10.31857/S0002331020010112",
}
_PARAMETERS = "\n\nParameters\n----------\n"


@dataclass(frozen=True)
class Entry:
    """One formula. Its arguments and description are read from the function itself."""

    function: Function
    source: str
    """A key of `PAPERS` and equation numbers; after "behind", those that approximate this formula."""
    exact: Function | None = None
    """What an approximation is measured against."""
    valid: Range | Mapping[str, Range] | None = None
    """An approximation's range, or one for each shape."""
    choices: Iterable[str] = ()
    """The values of the `shape` or `form` option."""
    fill: Mapping[str, str | float] = field(default_factory=dict)
    """Arguments that only `exact` has: a number, or the name of one of this formula's arguments."""
    unit: str = "H"
    thin: Range | None = None
    """Where an exact form for filaments stands for a real wire."""

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def paper(self) -> str:
        return self.source.removeprefix("behind ")[0]

    @property
    def description(self) -> str:
        """The docstring, and the arguments of each formula that it refers to for its own."""
        text = inspect.getdoc(self.function) or ""
        parts = [text.replace(_PARAMETERS, "\n\nArguments:\n")]
        while other := re.search(r"(?:rguments as|As for)\s+`(\w+)`", text):
            text = inspect.getdoc(CATALOGUE[other[1]].function) or ""
            if section := text.partition(_PARAMETERS)[2].partition("\nform\n")[0]:  # `form` is never borrowed
                parts.append(f"Arguments of {other[1]}:\n{section}")
        return "\n\n".join(parts).replace("`", "")

    @property
    def summary(self) -> str:
        return self.description.partition("\n")[0].removesuffix(".")

    @property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function).parameters

    @property
    def ranges(self) -> Mapping[str, Range]:
        """The ranges by shape, or a lone one under ""."""
        return {"": self.valid} if isinstance(self.valid, Range) else self.valid or {}

    @property
    def validity(self) -> list[str]:
        """The ranges in words, a line for each shape."""
        lines = [f"{shape}: {valid}" if shape else str(valid) for shape, valid in self.ranges.items()]
        return lines or [f"exact, for {self.thin}" if self.thin else "exact"]

    def exact_call(self, arguments: Mapping[str, Any]) -> tuple[Function, dict[str, Any]]:
        """The exact counterpart, and `arguments` as it takes them. An exact formula's is its own default form."""
        exact = self.exact or self.function
        accepted = inspect.signature(exact).parameters.keys() - {"form"}
        filled = {name: arguments[value] if isinstance(value, str) else value for name, value in self.fill.items()}
        return exact, {name: value for name, value in arguments.items() if name in accepted} | filled


_SQUARE, _ROUND, _SHEET = solenoids.square_solenoid, solenoids.round_solenoid, spirals.current_sheet
_MUTUAL, _FORCE = coaxial.coaxial_mutual, coaxial.coaxial_force
_BAR, _LOOP = bars.bar_exact, wire_loops.rectangular_loop_exact
_TILTED, _TORQUE = misaligned.tilted_mutual, misaligned.tilted_torque
_CENTRED: dict[str, str | float] = {"distance1": "distance", "distance2": 0.0}

_ENTRIES = (
    Entry(_SQUARE, "A (1)"),
    Entry(solenoids.square_solenoid_short, "A (2)", _SQUARE, solenoids.WHEELER_SHORT_RANGE),
    Entry(solenoids.square_solenoid_long, "A (3)", _SQUARE, solenoids.WHEELER_LONG_RANGE),
    Entry(_ROUND, "A (4), (5)", choices=solenoids.ROUND_FORMS),
    Entry(solenoids.round_solenoid_long, "A (6), (7)", _ROUND, solenoids.LONG_RANGE),
    Entry(solenoids.round_solenoid_short, "A (6), (8)", _ROUND, solenoids.SHORT_RANGE),
    Entry(solenoids.lundin, "A (9), (10)", _ROUND, solenoids.LUNDIN_RANGE),
    Entry(wire_loops.ring_legendre, "A (13), (16), (17)", thin=wire_loops.RING_RANGE),
    Entry(wire_loops.ring, "A (14), (15), (18)", wire_loops.ring_legendre, wire_loops.RING_RANGE),
    Entry(_SHEET, "behind A (11), (19), (22)", choices=spirals.SIDES),
    Entry(spirals.modified_wheeler, "A (11), (12)", _SHEET, spirals.WHEELER_RANGES, spirals.WHEELER_RANGES),
    Entry(spirals.mohan, "A (19)–(21)", _SHEET, spirals.MOHAN_RANGES, spirals.MOHAN_RANGES),
    Entry(spirals.disk_series, "A (22), (23)", _SHEET, spirals.DISK_RANGE),
    Entry(_MUTUAL, "B (1)–(6), (9)–(11)", choices=coaxial.MUTUAL_FORMS),
    Entry(coaxial_series.coaxial_mutual_series, "B (7)", _MUTUAL, coaxial_series.MUTUAL_RANGE),
    Entry(coaxial_series.coplanar_mutual_series, "B (8)", _MUTUAL, coaxial_series.COPLANAR_RANGE, fill={"distance": 0}),
    Entry(coaxial_series.coaxial_mutual_gamma, "B (12), (13)", _MUTUAL, coaxial_series.GAMMA_RANGE),
    Entry(_FORCE, "B (15)–(19)", choices=coaxial.FORCE_FORMS, unit="N"),
    Entry(coaxial_series.coaxial_force_series, "B (14)", _FORCE, coaxial_series.FORCE_RANGE, unit="N"),
    Entry(disk_coils.disk_mutual, "B (20) with (1)"),
    Entry(disk_coils.disk_mutual_series, "B (20)", disk_coils.disk_mutual, disk_coils.MUTUAL_RANGE),
    Entry(disk_coils.disk_force, "B (21) with (15)", unit="N"),
    Entry(disk_coils.disk_force_series, "B (21)", disk_coils.disk_force, disk_coils.FORCE_RANGE, unit="N"),
    Entry(_BAR, "behind C (1)–(6)"),
    Entry(bars.rectangle_gmd, "C (2)", unit="m"),
    Entry(bars.bar_gmd, "C (1), (2)", _BAR, bars.GMD_RANGE),
    Entry(bars.bar_kalantarov, "C (2a), (3), (3a), (6)", _BAR, bars.KALANTAROV_RANGE),
    Entry(bars.bar_agafonov, "C (4)", _BAR, bars.AGAFONOV_RANGE, fill={"thickness": 0}),
    Entry(bars.bar_lee, "C (5)", _BAR, bars.LEE_RANGE),
    Entry(bars.strip_line, "C (7)–(10)", unit="H/m"),
    Entry(_LOOP, "behind C (11)–(15)", thin=wire_loops.RECTANGLE_RANGE),
    Entry(
        wire_loops.square_loop, "C (11)–(13)", _LOOP, wire_loops.SQUARE_RANGE, fill={"width": "side", "length": "side"}
    ),
    Entry(wire_loops.rectangular_loop, "C (14), (15)", _LOOP, wire_loops.RECTANGLE_RANGE),
    Entry(wire_loops.side_force_exact, "C (П1-1)", unit="N", thin=wire_loops.FORCE_RANGE),
    Entry(wire_loops.side_force, "C (П1-2)–(П1-4)", wire_loops.side_force_exact, wire_loops.FORCE_RANGE, unit="N"),
    Entry(rectangles.coplanar_rectangles, "C (П2-1)", choices=rectangles.FORMS),
    Entry(rectangles.coplanar_rectangles_long, "C (П2.2)", rectangles.coplanar_rectangles, rectangles.LONG_RANGE),
    Entry(misaligned.parallel_mutual, "D (8)–(13)"),
    Entry(misaligned.parallel_force, "D (14)–(20)", unit="N"),
    Entry(_TILTED, "behind D (1), (21)"),
    Entry(tilted_series.centred_mutual_series, "D (1)–(4)", _TILTED, tilted_series.CENTRED_MUTUAL_RANGE, fill=_CENTRED),
    Entry(tilted_series.tilted_mutual_series, "D (21), (22)", _TILTED, tilted_series.MUTUAL_RANGE),
    Entry(_TORQUE, "behind D (5), (23)", unit="N·m"),
    Entry(
        tilted_series.centred_torque_series,
        "D (5)–(7), (24), (25)",
        _TORQUE,
        tilted_series.CENTRED_TORQUE_RANGE,
        fill=_CENTRED,
        unit="N·m",
    ),
    Entry(tilted_series.tilted_torque_series, "D (23)", _TORQUE, tilted_series.TORQUE_RANGE, unit="N·m"),
)
CATALOGUE = {entry.name: entry for entry in _ENTRIES}


def find(name: str) -> Entry:
    """The entry called `name`, in any case and with hyphens or underscores."""
    key = name.lower().replace("-", "_")
    if key in CATALOGUE:
        return CATALOGUE[key]
    similar = [known for known in CATALOGUE if key and key in known]
    if not similar and (meant := intended(key, CATALOGUE)):
        similar = [meant]
    hint = f" Did you mean {' or '.join(similar[:6])}?" if similar else ""
    raise InputError(f"there is no formula {name!r:.60}.{hint} `wptopt formulas` lists them all.")
