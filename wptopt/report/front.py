"""Figures of a run: its front in two and three dimensions, parallel coordinates, and convergence.

A trace's ``meta`` lists the rows of the front that it shows, so that the page can put other columns on its axes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wptopt.config import keys
from wptopt.config.writer import gauge
from wptopt.errors import InputError
from wptopt.report.columns import Column, listed
from wptopt.report.theme import BLUE, INK, SEQUENTIAL, VERMILION, Spec, colour_bar, plain

if TYPE_CHECKING:
    from wptopt.result import Run

_HOVER_LINES = 16
_PARALLEL_AXES = 40
_SYMBOLS = {"★": "star", "◇": "diamond", "□": "square", "△": "triangle-up", "▽": "triangle-down"}


class Landmark(NamedTuple):
    """The knee or an extreme: its name, its row of the front, and the sign that marks it."""

    name: str
    row: int
    sign: str


class Front:
    """A run's front as columns in display units: objectives, then variables, then the other metrics."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.ids = [int(id) for id in run.front["id"]]
        self.objectives = [objective.metric for objective in run.study.objectives]
        self.leading = self.objectives or [run.study.constraints[0].metric]  # what every figure shows
        self.variables = {variable.path: variable for variable in run.study.variables}
        # Each variable's part of the points; NaN where it belongs to an option that was not chosen.
        self.settings = {
            variable: np.where(run.study.batcher.active(run.points, variable.path), values, np.nan)
            for variable, values in zip(run.study.variables, run.points.T, strict=True)
        }
        names = dict.fromkeys([*self.objectives, *self.variables, *run.front.columns.drop("id")])
        self.columns = {name: self._column(name) for name in names}

    def _column(self, name: str) -> Column:
        variable = self.variables.get(name)
        if variable and any(isinstance(label, str) for label in variable.labels):
            return Column(name, self.settings[variable], labels=tuple(map(str, variable.labels)))
        goals = [*self.objectives, *(constraint.metric for constraint in self.run.study.constraints)]
        if variable and variable.labels and name not in goals:  # a goal needs its numbers
            gauges = tuple(gauge(float(label), keys.find(name)) or "" for label in variable.labels)
            if all(gauges):
                return Column(name, self.settings[variable], labels=gauges)
        values = self.run.front[name].to_numpy(dtype=float)
        return Column.of(name, values, self.run.study.unit(name), log=bool(variable and variable.log))

    def column(self, name: str) -> Column:
        """The column called `name`."""
        if name not in self.columns:
            raise InputError(f"the front has no column {name!r}; choose from {', '.join(self.columns)}")
        return self.columns[name]

    def default_view(self) -> tuple[str, str, str]:
        """x, y and colour: the first two objectives, and the last or else the variable that best follows the first."""
        if not self.objectives:  # what is constrained, against what varies
            y = self.leading[0]
            x, colour, *_ = [*(name for name in self.parallel_axes() if name != y), "", ""]
            return x or y, y, colour
        first, *rest = self.objectives
        if not rest:
            return next((name for name in self.columns if name != first), first), first, ""
        if len(rest) > 1:
            return first, rest[0], rest[-1]
        spans = {name: np.ptp(self.columns[name].values) for name in self.variables if name not in self.objectives}
        moving = [name for name, span in spans.items() if span > 0]
        ranks = np.argsort(np.argsort(self.columns[first].values))
        follows = {name: abs(np.corrcoef(ranks, self.columns[name].values)[0, 1]) for name in moving}
        return first, rest[0], max(follows, key=follows.__getitem__, default="")

    def landmarks(self) -> list[Landmark]:
        """The knee, then each extreme."""
        ids = {"Knee": self.run.knee} | {f"Best {metric}": id for metric, id in self.run.extremes.items()}
        if not self.objectives:
            ids = {"Widest margin" if len(self.ids) > 1 else "Meets the constraints": self.run.knee}
        elif len(self.objectives) == 1 or len(self.ids) == 1:
            ids = {"Best": self.run.knee}
        return [Landmark(name, self.ids.index(ids[name]), sign) for name, sign in zip(ids, _SYMBOLS, strict=False)]

    def parallel_axes(self) -> list[str]:
        """The objectives, and those variables and constrained metrics that differ between designs."""
        others = [*self.variables, *(constraint.metric for constraint in self.run.study.constraints)]
        known = {name: values[np.isfinite(values)] for name in others for values in [self.columns[name].values]}
        moving = [name for name, values in known.items() if len(set(listed(values))) > 1]
        return list(dict.fromkeys([*self.leading, *moving]))[:_PARALLEL_AXES]

    def flat(self, x: str, y: str, colour: str) -> Spec:
        """The designs as points, with the knee and the extremes marked."""
        axes = {"x": self.column(x), "y": self.column(y)}
        marker = {"size": 9 if len(self.ids) < 200 else 7, **colouring(self.column(colour) if colour else None)}
        traces = [self._points("scatter", axes, marker)]
        knee, *extremes = self.landmarks()
        for name, row, sign in extremes:
            marker = {"symbol": _SYMBOLS[sign], "size": 12, "color": "white", "line": {"width": 1.5, "color": INK}}
            traces.append(self._mark("scatter", axes, name, [row], marker))
        star = {"symbol": _SYMBOLS[knee.sign], "size": 17, "color": VERMILION, "line": {"width": 1, "color": "white"}}
        traces.append(self._mark("scatter", axes, knee.name, [knee.row], star) | {"legendrank": 1})
        layout = {"xaxis": axes["x"].axis(), "yaxis": axes["y"].axis(), "hovermode": "closest"}
        return {"data": traces, "layout": layout}

    def solid(self, x: str, y: str, z: str, colour: str) -> Spec:
        """The designs as points in space, with the knee and the extremes marked."""
        axes = {"x": self.column(x), "y": self.column(y), "z": self.column(z)}
        traces = [self._points("scatter3d", axes, {"size": 3.5, **colouring(self.column(colour) if colour else None)})]
        knee, *extremes = self.landmarks()
        marker = {"symbol": "diamond", "size": 7, "color": VERMILION}
        traces.append(self._mark("scatter3d", axes, knee.name, [knee.row], marker))
        marker = {"symbol": "diamond-open", "size": 7, "color": INK}
        traces.append(self._mark("scatter3d", axes, "Extremes", [extreme.row for extreme in extremes], marker))
        scene = {f"{axis}axis": column.axis() for axis, column in axes.items()}
        scene |= {"camera": {"eye": {"x": 1.5, "y": -1.5, "z": 0.7}, "center": {"z": -0.15}}}
        margin = {"l": 0, "r": 0, "t": 24, "b": 0}
        return {"data": traces, "layout": {"scene": {**scene, "aspectmode": "cube"}, "margin": margin}}

    def parallel(self) -> Spec:
        """A line for each design, through each of `parallel_axes` that all designs have."""
        columns = [self.columns[name] for name in self.parallel_axes() if np.isfinite(self.columns[name].values).all()]
        dimensions = [
            {"label": column.title, "values": listed(column.values)} | (column.ticks() or {"tickformat": ".4~g"})
            for column in columns
        ]
        trace = {
            "type": "parcoords",
            "dimensions": dimensions,
            "line": {"color": dimensions[len(self.leading) - 1]["values"], "colorscale": SEQUENTIAL},
            "unselected": {"line": {"color": "#d5dae1", "opacity": 0.3}},
            "labelangle": -35,
            "labelfont": {"size": 12},
            "tickfont": {"size": 11, "color": INK},
            "rangefont": {"size": 1, "color": "white"},  # the ticks say as much
        }
        return {"data": [trace], "layout": {"margin": {"l": 64, "r": 110, "t": 120, "b": 24}}}

    def hover(self, plotted: Sequence[str]) -> Spec:
        """Settings for the designs' trace that show their objectives, the columns `plotted` and their variables."""
        names = dict.fromkeys([*self.objectives, *filter(None, plotted), *self.variables])
        columns = [self.columns[name] for name in names][:_HOVER_LINES]
        cells = [[plain(c.text(value)) for value in c.values] if c.labels else listed(c.values) for c in columns]
        lines = [column.hover(f"customdata[{index}]") for index, column in enumerate(columns, 1)]
        return {
            "hoverinfo": "all",
            "customdata": list(zip(self.ids, *cells, strict=True)),
            "hovertemplate": "<br>".join(["<b>Design %{customdata[0]}</b>", *lines]) + "<extra></extra>",
        }

    def _points(self, kind: str, axes: dict[str, Column], marker: Spec) -> Spec:
        return self._mark(kind, axes, "Designs", range(len(self.ids)), marker) | {"showlegend": False}

    @staticmethod
    def _mark(kind: str, axes: dict[str, Column], name: str, rows: Sequence[int], marker: Spec) -> Spec:
        places = {axis: listed(column.values[list(rows)]) for axis, column in axes.items()}
        look = {"mode": "markers", "marker": marker, "name": plain(name), "hoverinfo": "skip"}
        return {"type": kind, **places, **look, "meta": list(rows)}


def colouring(column: Column | None) -> Spec:
    """Marker settings that colour points by `column`, or all alike."""
    if column is None:
        return {"color": BLUE, "showscale": False}
    bar = colour_bar(column.title) | column.ticks()
    return {"color": listed(column.values), "colorscale": SEQUENTIAL, "showscale": True, "colorbar": bar}


def convergence_figure(run: Run) -> Spec:
    """The front's hypervolume as a share of its last, or without objectives the designs found, against evaluations."""
    history = run.history
    if run.study.objectives:
        title, progress = "hypervolume (&#37; of final)", 100 * history["hypervolume"]
        hover = "<b>%{y:.2f} &#37;</b> after %{x:,} evaluations<br>"
        hover += "%{customdata[0]:.3~g} s, %{customdata[1]:,} on the front"
    else:
        title, progress = "designs found", history["front_size"]
        hover = "<b>%{y:,}</b> after %{x:,} evaluations<br>%{customdata[0]:.3~g} s"
    trace = {
        "type": "scatter",
        "mode": "lines+markers" if len(history) <= 40 else "lines",
        "x": listed(history["evaluations"].to_numpy(dtype=float)),
        "y": listed(progress.to_numpy(dtype=float)),
        "customdata": listed(history[["seconds", "front_size"]].to_numpy(dtype=float)),
        "hovertemplate": f"{hover}<extra></extra>",
    }
    layout = {
        "xaxis": {"title": {"text": "evaluations"}, "rangemode": "tozero", "exponentformat": "SI", "minexponent": 3},
        "yaxis": {"title": {"text": title}},
    }
    return {"data": [trace], "layout": layout}
