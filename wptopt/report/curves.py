"""How one design behaves away from its nominal gap, offset, frequency and load."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.config.goals import unit_of
from wptopt.model.geometry import symmetry
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.notation import engineering
from wptopt.report.columns import Column, listed
from wptopt.report.scene import PAINTS
from wptopt.report.theme import BLUE, GREEN, MUTED, VERMILION, Spec, plain

if TYPE_CHECKING:
    from wptopt.diagnostics import Diagnostic
    from wptopt.model.coil import Coil
    from wptopt.model.design import Design

_STYLES = ({"color": BLUE}, {"color": VERMILION, "dash": "dash"}, {"color": GREEN, "dash": "dot"})
_SECONDS = 2.0  # for one scan, by the model's own estimate
_POINTS = {"gap": (9, 61), "offset": (13, 61), "frequency": (13, 121), "load": (21, 41)}  # fewest and most
# That estimate is for a search, which meets the same plates again. Here each gap and frequency is new to them.
_PLATE_SECONDS = {"gap": 0.3, "offset": 0.03, "frequency": 0.5, "load": 0.03}
_COAXIAL_PLATE_SECONDS = _PLATE_SECONDS | {"gap": 0.03, "frequency": 0.07}


class Scan(NamedTuple):
    """The figures against one key, and what a reader needs to know about them."""

    key: str
    note: str
    figures: list[Spec]


class Curves:
    """The scans of a design. `diagnostics` gathers what the model says anywhere along them, each with its place."""

    def __init__(self, design: Design, nominal: Mapping[str, float]) -> None:
        self.design, self.nominal = design, nominal
        self._alone = replace(design, envelope={})  # or poses would be refused for touching within the envelope
        pose, coils = design.pose, [coil for coil in (design.tx, design.rx) if coil]
        self._plates = any(coil.backing for coil in coils)
        self._coaxial = all(map(_is_round, coils)) and not (
            pose.offset_x or pose.offset_y or pose.tilt_x or pose.tilt_y
        )
        self.diagnostics: list[tuple[str, Diagnostic]] = []
        self.scans = [*(self._against_pose() if design.rx else ()), *self._against_link(), *self._against_frequency()]

    def _count(self, kind: str, names: list[str]) -> int:
        """As many points as `names` allow in the time for a scan."""
        extra = self._plates * (_COAXIAL_PLATE_SECONDS if self._coaxial else _PLATE_SECONDS)[kind]
        return int(np.clip(_SECONDS / (self._alone.cost(names) + extra), *_POINTS[kind])) | 1

    def _against_pose(self) -> Iterator[Scan]:
        design, pose = self.design, self.design.pose
        reach = (self.nominal["tx.outer_diameter"] + self.nominal["rx.outer_diameter"]) / 2
        pull = ["axial_force", *(["peak_force"] if design.frequency else [])]
        costly = ["coupling", *pull, *(["efficiency"] if design.link else [])]

        low, high = (pose.gap + end for end in design.envelope.get("gap", (0.0, 0.0)))
        nearest, farthest = min(pose.gap / 4, low), max(3 * pose.gap, reach / 2, high)
        steps = np.linspace(0, 1, self._count("gap", costly))
        yield self._pose_scan("gap", nearest + (farthest - nearest) * steps**1.5, pull)
        for axis in "x" if self._coaxial else "xy":
            key, at = f"offset_{axis}", getattr(pose, f"offset_{axis}")
            end = max(reach, 1.5 * abs(at), *(abs(at + end) for end in design.envelope.get(key, ())))
            mirrored = not (at or pose.tilt_x or pose.tilt_y or pose.rotation)
            offsets = np.linspace(0 if mirrored else -end, end, self._count("offset", costly))
            yield self._pose_scan(key, offsets, [*pull, f"force_{axis}"])

    def _pose_scan(self, key: str, values: Floats, forces: list[str]) -> Scan:
        at, linked = getattr(self.design.pose, key), ["efficiency"] if self.design.link else []
        x, found = self._scan(key, values, at, ["coupling", *forces, *linked])
        notes = ["Shaded: the envelope."] * (key in self.design.envelope)
        if np.isnan(found["coupling"]).any():
            notes.append("Poses in which the parts would touch are left out.")
        # Near a null of the coupling a regulated link draws currents without bound, which would dwarf the rest.
        if linked and (failing := found["efficiency"] < self.nominal["efficiency"] / 2).any():
            found |= {name: np.where(failing, np.nan, found[name]) for name in forces}
            notes.append("Forces are left out where the link has lost half its efficiency.")
        band = [at + end for end in self.design.envelope.get(key, ())]
        groups = [["coupling"], forces, linked]
        figures = [_figure(x, at, {name: found[name] for name in names}, band) for names in groups if names]
        return Scan(key, " ".join(notes), figures)

    def _against_link(self) -> Iterator[Scan]:
        design, nominal = self.design, self.nominal
        if design.link is None or design.frequency is None:
            return
        names = ["efficiency", "output_power", "source_voltage"]
        loads = nominal["link.load"] * np.geomspace(0.1, 10, self._count("load", names))
        # The points crowd round the nominal frequency, where a weakly coupled link has its narrow peak.
        span = float(np.clip(abs(nominal["coupling"]), 0.05, 0.6))
        steps = np.sinh(np.linspace(-2, 2, self._count("frequency", names))) / np.sinh(2)
        frequencies = design.frequency * (1 + span) ** steps
        note = f"With the source held at {engineering(nominal['source_voltage'], 'V')}."
        for key, values, at in (("load", loads, nominal["link.load"]), ("frequency", frequencies, design.frequency)):
            x, found = self._scan(key, values, at, names)
            # A regulated link would show a flat line. The circuit is linear, so power goes with the voltage squared.
            found["output_power"] *= (nominal["source_voltage"] / found["source_voltage"]) ** 2
            yield Scan(key, note, [_figure(x, at, {name: found[name]}, []) for name in names[:2]])

    def _against_frequency(self) -> Iterator[Scan]:
        design = self.design
        if design.link is not None or design.frequency is None:
            return
        sides = ("tx", "rx") if design.rx else ("tx",)
        groups = [[f"{side}.{name}" for side in sides] for name in ("resistance", "quality_factor")]
        names = [name for group in groups for name in group]
        frequencies = design.frequency * np.geomspace(1 / 3, 3, min(self._count("frequency", names), 25))
        x, found = self._scan("frequency", frequencies, design.frequency, names)
        figures = [_figure(x, design.frequency, {name: found[name] for name in group}, []) for group in groups]
        yield Scan("frequency", "Without the coils' self-capacitance.", figures)

    def _scan(self, key: str, values: Floats, nominal: float, names: list[str]) -> tuple[Column, dict[str, Floats]]:
        """`names` at `values` of `key`, the nearest of which gives way to the nominal one."""
        values = values.copy()
        values[np.abs(values - nominal).argmin()] = nominal
        outcome = self._alone.scan(names, **{key: values})
        found, diagnostics = dict(outcome.values), list(outcome.diagnostics)
        if {"coupling", "efficiency"} <= set(names):  # efficiency dips sharply where the coupling changes sign
            k = found["coupling"]
            if (before := np.flatnonzero(k[:-1] * k[1:] < 0)).size:
                nulls = values[before] - k[before] * np.diff(values)[before] / np.diff(k)[before]
                outcome = self._alone.scan(names, **{key: nulls})
                found = {name: np.append(found[name], outcome.values[name]) for name in names}
                values, diagnostics = np.append(values, nulls), [*diagnostics, *outcome.diagnostics]
        order = np.argsort(values)
        x = Column.of(key, values[order], unit_of("link.load" if key == "load" else key), log=key == "load")
        places = (f"At {key} {x.show(value)}" for value in values)
        self.diagnostics += [(place, each) for place, own in zip(places, diagnostics, strict=True) for each in own]
        return x, {name: column[order] for name, column in found.items()}


def _is_round(coil: Coil) -> bool:
    return min(symmetry.of_winding(coil.shape, coil.stretch), symmetry.of_plates(coil.backing)) == Symmetry.ROUND


def _figure(x: Column, nominal: float, series: Mapping[str, Floats], band: list[float]) -> Spec:
    """Curves of one unit, with a dotted line at the nominal value, and shade between the ends of `band`."""
    first = next(iter(series))
    shared = "force" if unit_of(first) == "N" else first.partition(".")[2]
    y = Column.of(first if len(series) == 1 else shared, list(series.values()), unit_of(first))
    traces = [
        {
            "type": "scatter",
            "mode": "lines" if len(values) > 30 else "lines+markers",
            "name": plain(name),
            "x": listed(x.values),
            "y": listed(values),
            "line": style | {"color": PAINTS.get(name[:2], style["color"])},  # a coil keeps its colour
            "marker": {"size": 4},
            "hovertemplate": f"{x.hover('x')}<br>{Column(name, values, y.unit).hover('y')}<extra></extra>",
        }
        for name, values, style in zip(series, y.values, _STYLES, strict=False)
    ]
    upright, at = {"yref": "paper", "y0": 0, "y1": 1}, nominal * x.factor
    shapes = [upright | {"type": "line", "x0": at, "x1": at, "line": {"color": MUTED, "width": 1, "dash": "dot"}}]
    if band:
        ends = np.multiply(band, x.factor)
        if x.values[0] == 0 and x.name != "gap":  # the curve is its own mirror image
            ends = np.array([max(ends[0], -ends[1], 0), np.abs(ends).max()])
        shade = {"type": "rect", "layer": "below", "fillcolor": "#e1eff8", "line": {"width": 0}}
        shapes.append(upright | shade | dict(zip(("x0", "x1"), ends.tolist(), strict=True)))
    legend = {"yref": "container", "y": 0, "yanchor": "bottom"}
    layout = {"xaxis": x.axis() | {"zeroline": False}, "yaxis": y.axis(), "shapes": shapes, "legend": legend}
    return {"data": traces, "layout": layout}
