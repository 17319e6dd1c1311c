"""Each approximation of wptopt.formulas against its exact counterpart: the measurement behind the ranges.

    python studies/formula_errors.py [REPORT.html]

Draws every error curve in the report (default runs/formula_errors.html), and prints the table of docs/formulas.md.
A range bounds one ratio of sizes. At each value of it, the error is taken over all the proportions it leaves free.
"""

import argparse
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from wptopt.arrays import Floats
from wptopt.formulas import assess
from wptopt.formulas._catalogue import CATALOGUE, PAPERS, Entry
from wptopt.formulas._validity import TOLERANCE, Range
from wptopt.report import figures_page
from wptopt.report.theme import BLUE, GREEN, VERMILION

INTRO = f"""\
Each approximation is compared with its exact counterpart along the ratio that bounds its range. Where other \
proportions are free, the band spans the errors over all of them. Green marks the range, and the dashed lines ±1 %. \
r and R are the smaller and the larger radius; the fill ratio is (outer − inner diameter)/(outer + inner diameter); \
the sphere ratio is the smaller of the two loops' √(radius² + distance²) over the larger.

Sources. {"; ".join(f"{key}: {paper}" for key, paper in PAPERS.items())}."""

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
    elevation, angle = _mesh(_ELEVATIONS[::10], _ELEVATIONS[::10])
    return {"radius1": np.cos(elevation), "radius2": x, "distance": np.sin(elevation), "angle": angle}


def _tilted(x: Floats, *, per_cosine: bool = False) -> _Arguments:
    outer, inner, angle = _mesh(_ELEVATIONS[::15], np.linspace(-1.57, 1.57, 7), np.linspace(1e-3, 1.5, 4))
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
    "round_solenoid_long": (_round, 1, 10),
    "round_solenoid_short": (_round, 0.01, 1),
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


class Survey(NamedTuple):
    """One approximation, for one shape if it has several, with its relative errors."""

    entry: Entry
    shape: str
    valid: Range
    ratios: Floats
    errors: Floats
    """A row for each ratio, and a column for each set of free proportions."""

    @property
    def label(self) -> str:
        return f"{self.entry.name}, {self.shape}" if self.shape else self.entry.name

    @property
    def worst(self) -> str:
        """The largest error within the range; without a range, the least and the largest."""
        percent = 100 * np.abs(self.errors).max(axis=1)
        if self.valid.intervals:
            return f"{percent[self.valid.holds(self.ratios)].max():#.2g} %"
        return f"{percent.min():.1f} to {percent.max():.0f} %"


def arguments(entry: Entry, shape: str, ratios: Floats) -> _Arguments:
    return _GRIDS[entry.name][0](ratios[:, None]) | ({"shape": shape} if shape else {})


def errors(entry: Entry, shape: str, ratios: Floats) -> Floats:
    given = arguments(entry, shape, ratios)
    exact, exact_arguments = entry.exact_call(given)
    return assess(entry.function, **given).value / assess(exact, **exact_arguments).value - 1


def logarithmic(ratios: Floats) -> bool:
    return ratios[-1] > 200 * ratios[0]


def surveys(count: int = 60) -> Iterator[Survey]:
    """Every range in the catalogue, at its ends and at `count` ratios; at 600 if no proportion is free."""
    for entry in CATALOGUE.values():
        for shape, valid in entry.ranges.items():
            span = np.array(_GRIDS[entry.name][1:], dtype=float)
            steps = count if errors(entry, shape, span[:1]).size > 1 else 600
            ends = [end for interval in valid.intervals for end in interval if span[0] < end < span[1]]
            ratios = np.union1d((np.geomspace if logarithmic(span) else np.linspace)(*span, steps), ends)
            yield Survey(entry, shape, valid, ratios, errors(entry, shape, ratios))


def table(measured: list[Survey]) -> str:
    lines = ["| formula | source | exact form | within 1 % for | worst error there |", "| --- " * 5 + "|"]
    for survey in measured:
        entry = survey.entry
        name = survey.label.replace(entry.name, f"`{entry.name}`")
        lines.append(f"| {name} | {entry.source} | `{entry.exact.__name__}` | {survey.valid} | {survey.worst} |")
    return "\n".join(lines)


def figure(survey: Survey) -> go.Figure:
    ratios, percent = survey.ratios, 100 * survey.errors
    curves = {"error": percent[:, 0]} if percent.shape[1] == 1 else {"least": percent.min(1), "most": percent.max(1)}
    drawn = go.Figure()
    for name, curve in curves.items():
        drawn.add_scatter(
            x=ratios,
            y=curve,
            name=name,
            mode="lines",
            line_color=BLUE,
            fill="tonexty" if name == "most" else None,
            fillcolor="rgba(0, 114, 178, 0.2)",
            hovertemplate="%{y:+.3g} %",
        )
    for low, high in survey.valid.intervals:
        ends = {"x0": max(low, ratios[0]), "x1": min(high, ratios[-1])}
        drawn.add_vrect(**ends, fillcolor=GREEN, opacity=0.12, line_width=0, layer="below")
    reach = min(1.15 * np.abs(percent).max(), 12.0)  # wider, and the 1 % lines would merge
    for limit in (-100 * TOLERANCE, 100 * TOLERANCE):
        drawn.add_hline(y=limit, line={"color": VERMILION, "dash": "dash", "width": 1})
    axis = {"type": "log", "dtick": 1} if logarithmic(ratios) else {}
    return drawn.update_layout(
        title=survey.label,
        meta=f"{survey.entry.source} against {survey.entry.exact.__name__}. "
        f"Range: {survey.valid}. Worst error: {survey.worst}.",
        xaxis={"title": survey.valid.ratio, **axis},
        yaxis={"title": "error (%)", "range": [-reach, reach]},
        hovermode="x unified",
        showlegend=False,
        height=300,
    )


def page(measured: list[Survey]) -> str:
    rows = [(survey.label, survey.entry.source, str(survey.valid), survey.worst) for survey in measured]
    frame = pd.DataFrame(rows, columns=["formula", "source", "within 1 % for", "worst error there"])
    return figures_page("Errors of the published formulas", map(figure, measured), intro=INTRO, table=frame)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("report", nargs="?", type=Path, default=Path("runs/formula_errors.html"))
    report = parser.parse_args().report
    measured = list(surveys())
    report.parent.mkdir(parents=True, exist_ok=True)
    report.write_text(page(measured), encoding="utf-8")
    print(f"{table(measured)}\n\nWrote {report}")


if __name__ == "__main__":
    main()
