"""A sweep's page: curves for one varied key, maps for two, and a slider through any others."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.notation import counted
from wptopt.report.columns import Column, listed
from wptopt.report.markup import Html, card, grid, join
from wptopt.report.notices import diagnostic_boxes
from wptopt.report.page import document, figure_cards
from wptopt.report.theme import DIVERGING, MUTED, SEQUENTIAL, Spec, colour_bar, plain

if TYPE_CHECKING:
    import pandas as pd

    from wptopt.diagnostics import Diagnostic

_PAGE_VALUES = 300_000  # drawn over all metrics: about 3 MB
_CURVE_POINTS = 2000
_MAP_SIDE = 150
_SLICES = 27


def sweep_page(
    name: str,
    frame: pd.DataFrame,
    varied: Sequence[str],
    units: Mapping[str, str],
    diagnostics: Sequence[Diagnostic],
    *,
    note: str = "",
) -> str:
    """The offline HTML report of a sweep.

    Parameters
    ----------
    name
        The design's name.
    frame
        A row for each point of the grid, in SI. Every numeric column not in `varied` is drawn; NaN leaves a gap.
    varied
        The keys that span the grid. The first two that take several values are the axes.
    units
        The SI unit of each column.
    diagnostics, note
        Shown at the top.
    """
    sweep = Sweep(frame, varied, units)
    cards, drawn = figure_cards([sweep.figure(metric) for metric in sweep.metrics])
    body = join([diagnostic_boxes(diagnostics), cards, card("Extremes over every point", sweep.extremes())])
    intro = f"{sweep.description()}\n\n{note}"
    return document(name, body, {"figures": drawn}, kind="Sweep", intro=intro, scripts=("sweep.js",))


class Sweep:
    """A sweep's table, laid out on the part of its grid that is drawn."""

    def __init__(self, frame: pd.DataFrame, varied: Sequence[str], units: Mapping[str, str]) -> None:
        def column(name: str) -> Column:
            return Column.of(name, frame[name].to_numpy(dtype=float), units.get(name, ""))

        self.keys = [column(name) for name in varied]
        self.metrics = [column(str(name)) for name in frame.select_dtypes("number") if name not in varied]
        self._levels = {key: np.unique(key.values) for key in self.keys}
        moving = [key for key in self.keys if self._levels[key].size > 1] or self.keys[:1]
        self._axes = [_with_scale(key, self._levels[key]) for key in moving]
        self._shown = self._thinned([self._levels[key] for key in moving])
        self._rows = _rows_on_grid(moving, self._shown)

    def _thinned(self, levels: list[Floats]) -> list[Floats]:
        """The values of each moving key that are drawn. A curve is thinned later, by its own peaks."""
        if len(levels) == 1:
            return levels
        counts = [len(level) for level in levels[2:]]
        while math.prod(counts) > _SLICES:
            counts[len(counts) - 1 - int(np.argmax(counts[::-1]))] -= 1
        cells = _PAGE_VALUES // (max(len(self.metrics), 1) * math.prod(counts))
        cells = min(max(cells, 100), _MAP_SIDE**2)
        across = min(len(levels[0]), max(math.isqrt(cells), cells // len(levels[1])), _CURVE_POINTS)
        counts = [across, min(len(levels[1]), cells // across, _CURVE_POINTS), *counts]
        return [
            level[np.linspace(0, len(level) - 1, count).round().astype(int)]
            for level, count in zip(levels, counts, strict=True)
        ]

    def description(self) -> str:
        """What was varied, what could not be built and what the figures leave out."""
        spans = [
            f"{key.name} from {key.text(level[0])} to {key.text(level[-1])} ({level.size:,} values)"
            if level.size > 1
            else f"{key.name} at {key.text(level[0])}"
            for key, level in self._levels.items()
        ]
        count = len(self.keys[0].values)
        text = f"{counted(count, 'point')}: {'; '.join(spans)}."
        if self.metrics and (gaps := int(np.all([np.isnan(m.values) for m in self.metrics], axis=0).sum())):
            text += f" Gaps mark the {gaps:,} that cannot be built."
        if len(self._axes) == 1 and self._rows.size > _CURVE_POINTS:
            text += f"\n\nCurves are thinned to {_CURVE_POINTS:,} points at most, keeping peaks; sweep.csv has all."
        elif len(self._axes) > 1 and self._rows.size < math.prod(level.size for level in self._levels.values()):
            text += f"\n\nMaps are thinned to {' × '.join(map(str, self._rows.shape))} points; sweep.csv has all."
        return text

    def extremes(self) -> Html:
        """A table of each metric's least and greatest value, and where they lie."""

        def cells(metric: Column, row: np.intp) -> list[str]:
            place = ", ".join(f"{key.name} {key.text(key.values[row])}" for key in self._axes)
            return [metric.text(metric.values[row]), place]

        rows = [
            [metric.name, *cells(metric, np.nanargmin(metric.values)), *cells(metric, np.nanargmax(metric.values))]
            for metric in self.metrics
            if not np.isnan(metric.values).all()
        ]
        return grid(["Metric", "Least", "at", "Greatest", "at"], rows, numeric=[False, True, False, True, False])

    def figure(self, metric: Column) -> Spec:
        """The curve or map of one of `metrics`."""
        values = np.where(self._rows >= 0, metric.values[self._rows], np.nan)
        figure = self._curve(metric, values) if values.ndim == 1 else self._map(metric, values)
        figure["layout"] |= {"title": {"text": plain(metric.name)}, "xaxis": self._axes[0].axis()}
        return figure

    def _curve(self, metric: Column, values: Floats) -> Spec:
        kept = _outline(values)
        finite = np.pad(np.isfinite(values[kept]), 1)
        alone = finite[1:-1] & ~finite[:-2] & ~finite[2:]  # a line alone would hide these points
        trace = {
            "type": "scatter",
            "mode": "lines+markers" if kept.size <= 60 or alone.any() else "lines",
            "marker": {"size": 5},
            "x": listed(self._shown[0][kept]),
            "y": listed(values[kept]),
            "hovertemplate": f"{self._axes[0].hover('x')}<br>{metric.hover('y')}<extra></extra>",
        }
        return {"data": [trace], "layout": {"yaxis": metric.axis()}}

    def _map(self, metric: Column, values: Floats) -> Spec:
        x, y = self._axes[:2]
        places = list(np.ndindex(values.shape[2:]))
        traces = [
            {
                "type": "heatmap",
                "x": listed(self._shown[0]),
                "y": listed(self._shown[1]),
                "z": listed(values[:, :, *place].T),
                "coloraxis": "coloraxis",
                "visible": place == places[0],
                "hoverongaps": False,
                "hovertemplate": f"{x.hover('x')}<br>{y.hover('y')}<br>{metric.hover('z')}<extra></extra>",
            }
            for place in places
        ]
        bare = {"showgrid": False, "zeroline": False}
        layout: Spec = {"yaxis": y.axis() | bare, "coloraxis": _colour_axis(metric, values), "plot_bgcolor": "#e9ebef"}
        if len(self._axes) > 2:
            layout |= {"sliders": [self._slider(places)], "height": 460}
        return {"data": traces, "layout": layout}

    def _slider(self, places: list[tuple[int, ...]]) -> Spec:
        def label(place: tuple[int, ...]) -> str:
            settings = zip(self._axes[2:], self._shown[2:], place, strict=True)
            return plain(", ".join(f"{key.name} {key.text(level[index])}" for key, level, index in settings))

        steps = [
            {"label": label(place), "method": "restyle", "args": [{"visible": [other == place for other in places]}]}
            for place in places
        ]
        return {
            "steps": steps,
            "active": 0,
            "pad": {"t": 48},
            "font": {"size": 1, "color": "white"},  # the labels are too long to stand under the ticks
            "currentvalue": {"font": {"size": 13, "color": MUTED}},
        }


def _with_scale(key: Column, level: Floats) -> Column:
    """`key`, on a logarithmic axis if its values rise by a constant ratio."""
    if level.size < 3 or level[0] <= 0 or level[-1] < 10 * level[0]:
        return key
    ratios = level[1:] / level[:-1]
    return replace(key, log=bool(np.allclose(ratios, ratios[0], rtol=1e-6)))


def _rows_on_grid(keys: Sequence[Column], levels: Sequence[Floats]) -> Ints:
    """For each point of the grid that `levels` span, its row in the table, or −1."""
    indices = [
        np.searchsorted(level, key.values).clip(max=len(level) - 1) for key, level in zip(keys, levels, strict=True)
    ]
    on_grid = np.all([level[i] == key.values for key, level, i in zip(keys, levels, indices, strict=True)], axis=0)
    rows = np.full([len(level) for level in levels], -1)
    rows[tuple(index[on_grid] for index in indices)] = np.flatnonzero(on_grid)
    return rows


def _outline(values: Floats) -> Ints:
    """Indices that keep a curve's ends, and the lowest point, highest point and first gap of each short stretch."""
    if values.size <= _CURVE_POINTS:
        return np.arange(values.size)
    kept = [0, values.size - 1]
    for stretch in np.array_split(np.arange(values.size), (_CURVE_POINTS - 2) // 3):
        finite = np.isfinite(values[stretch])
        kept += stretch[~finite][:1].tolist()
        if (good := stretch[finite]).size:
            kept += [good[values[good].argmin()], good[values[good].argmax()]]
    return np.unique(kept)


def _colour_axis(metric: Column, values: Floats) -> Spec:
    """One scale for all slices; a metric that changes sign gets white at zero."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    reach = max(-low, high)
    signed = min(-low, high) > 1e-9 * reach
    return {
        "colorscale": DIVERGING if signed else SEQUENTIAL,
        "cmin": -reach if signed else low,
        "cmax": reach if signed else high,
        "colorbar": colour_bar(metric.title),
    }
