"""How one design behaves away from its nominal gap, offset, frequency and load."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Floats
from wptopt.config.goals import unit_of
from wptopt.report.columns import Column, listed
from wptopt.report.theme import BLUE, GREEN, MUTED, VERMILION, Spec, plain

if TYPE_CHECKING:
    from wptopt.model.coil import Coil
    from wptopt.model.engine.design import Design

_STYLES = ({"color": BLUE}, {"color": VERMILION, "dash": "dash"}, {"color": GREEN, "dash": "dot"})
_SECONDS = 3.0  # for one scan, by the model's own estimate
_FEWEST, _MOST = 9, 61
_NEW_PLATES = 0.3  # seconds; that estimate is for a search, which meets the same plates and poses again


class Curves:
    """The scans of a pair, as figures. `warnings` gathers what the model says anywhere along them."""

    def __init__(self, design: Design, nominal: Mapping[str, float]) -> None:
        self.design, self.nominal = design, nominal
        self.warnings: list[tuple[str, str]] = []
        self.figures = [] if design.rx is None else [*self._against_pose(), *self._against_link()]

    def _against_pose(self) -> Iterator[Spec]:
        design, pose, size = self.design, self.design.pose, self.nominal
        reach = (size["tx.outer_diameter"] + size["rx.outer_diameter"]) / 2
        plates = any(coil and coil.backing for coil in (design.tx, design.rx))
        centred = not (pose.offset_x or pose.offset_y or pose.tilt_x or pose.tilt_y)
        round_pair = all(coil and _is_round(coil) for coil in (design.tx, design.rx))
        pull = ["axial_force", *(["peak_force"] if design.frequency else [])]
        linked = ["efficiency"] if design.link else []
        cost = design.cost(["coupling", *pull, *linked])

        def count(coaxial: bool) -> int:
            seconds = cost + _NEW_PLATES * (plates and not coaxial)
            return int(np.clip(_SECONDS / seconds, _FEWEST, _MOST))

        farthest = max(3 * pose.gap, reach / 2)
        gaps = pose.gap / 4 + (farthest - pose.gap / 4) * np.linspace(0, 1, count(centred and round_pair)) ** 1.5
        scans = {"gap": (gaps, pull)}
        for axis in "x" if round_pair and centred else "xy":
            key = f"offset_{axis}"
            end = max(reach, 1.5 * abs(getattr(pose, key)))
            mirrored = not (getattr(pose, key) or pose.tilt_x or pose.tilt_y or pose.rotation)
            scans[key] = np.linspace(0 if mirrored else -end, end, count(False)), [*pull, f"force_{axis}"]
        for key, (values, forces) in scans.items():
            x, found = self._scan(key, values, getattr(pose, key), ["coupling", *forces, *linked])
            for title, names in (("Coupling", ["coupling"]), ("Force", forces), ("Efficiency", linked)):
                if names:
                    yield _figure(title, x, getattr(pose, key), {name: found[name] for name in names})

    def _against_link(self) -> Iterator[Spec]:
        design, nominal = self.design, self.nominal
        if design.link is None or design.frequency is None:
            return
        # The points crowd round the nominal frequency, where a weakly coupled link has its narrow peak.
        names = ["efficiency", "output_power", "source_voltage"]
        count = int(np.clip(_SECONDS / design.cost(names), 21, 201))
        if any(coil and coil.backing for coil in (design.tx, design.rx)):
            count = min(count, 41)
        span = float(np.clip(abs(nominal["coupling"]), 0.05, 0.6))
        frequencies = design.frequency * (1 + span) ** (np.sinh(np.linspace(-2, 2, count)) / np.sinh(2))
        loads = nominal["link.load"] * np.geomspace(0.1, 10, 41)
        voltage = Column.of("", [nominal["source_voltage"]], "V").show(nominal["source_voltage"])
        for key, values, at in (("frequency", frequencies, design.frequency), ("load", loads, nominal["link.load"])):
            x, found = self._scan(key, values, at, names)
            yield _figure("Efficiency", x, at, {"efficiency": found["efficiency"]})
            # A regulated link would show a flat line. The circuit is linear, so power goes with the voltage squared.
            power = found["output_power"] * (nominal["source_voltage"] / found["source_voltage"]) ** 2
            figure = _figure("Power", x, at, {"output_power": power})
            figure["layout"]["meta"] = f"With the source held at {voltage}."
            yield figure

    def _scan(self, key: str, values: Floats, nominal: float, names: list[str]) -> tuple[Column, dict[str, Floats]]:
        """`names` at `values` of `key`, the nearest of which gives way to the nominal one."""
        values = values.copy()
        values[np.abs(values - nominal).argmin()] = nominal
        outcome = self.design.scan(names, **{key: values})
        x = Column.of(key, values, unit_of("link.load" if key == "load" else key), log=key == "load")
        self.warnings += [
            (f"{key} {x.text(value)}", text)
            for value, texts in zip(x.values, outcome.warnings, strict=True)
            for text in texts
        ]
        return x, outcome.values


def _is_round(coil: Coil) -> bool:
    return coil.shape == "circle" and all(plate.diameter for plate in coil.backing)


def _figure(title: str, x: Column, nominal: float, series: Mapping[str, Floats]) -> Spec:
    """Curves of one unit, with a dotted line at the nominal value."""
    first = next(iter(series))
    y = Column.of(first if len(series) == 1 else title.lower(), list(series.values()), unit_of(first))
    traces = [
        {
            "type": "scatter",
            "mode": "lines" if len(values) > 30 else "lines+markers",
            "name": plain(name),
            "x": listed(x.values),
            "y": listed(values),
            "line": style,
            "marker": {"size": 5},
            "hovertemplate": f"{x.hover('x')}<br>{Column(name, values, y.unit).hover('y')}<extra></extra>",
        }
        for name, values, style in zip(series, y.values, _STYLES, strict=False)
    ]
    at = nominal * x.factor
    line = {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1}
    layout = {
        "title": {"text": plain(f"{title} against {x.name}")},
        "xaxis": x.axis() | {"zeroline": False},
        "yaxis": y.axis(),
        "shapes": [line | {"line": {"color": MUTED, "width": 1, "dash": "dot"}}],
        "height": 300,
    }
    return {"data": traces, "layout": layout}
