"""The marks of a scene as Plotly polygons."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Floats
from wptopt.report.columns import Column, listed
from wptopt.report.scene import PAINTS, scene, unpack
from wptopt.report.theme import Spec

if TYPE_CHECKING:
    from wptopt.model.design import Design

_BOX = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])


def coils_figure(design: Design) -> Spec:
    """`design` from above and in section, side by side and to one scale."""
    views = scene(design)
    top, section = ([(mark["part"], path(mark)) for mark in views[view]] for view in ("top", "section"))
    scale = Column.of("", np.concatenate([points for _, points in top]), "m")
    traces = [polygons(part, points * scale.factor) | {"opacity": 0.75} for part, points in top]
    traces += [polygons(part, points * scale.factor) | {"xaxis": "x2", "yaxis": "y2"} for part, points in section]
    for trace in {trace["name"]: trace for trace in traces}.values():
        trace["showlegend"] = True

    def axis(name: str, **settings: object) -> Spec:
        return {"title": {"text": f"{name} ({scale.unit})"}, "zeroline": False, **settings}

    layout = {
        "xaxis": axis("x", domain=[0, 0.45]),
        "yaxis": axis("y", scaleanchor="x"),
        "xaxis2": axis(section_axis(views["heading"]), domain=[0.55, 1], anchor="y2", scaleanchor="x"),
        "yaxis2": axis("z", anchor="x2", scaleanchor="x"),
    }
    return {"data": traces, "layout": layout}


def section_axis(heading: tuple[float, float]) -> str:
    """What to call the horizontal axis of a section."""
    angle = round(float(np.degrees(np.arctan2(heading[1], heading[0]))), 1)
    return {0.0: "x", 90.0: "y"}.get(angle, f"along {angle:g}° from x")


def polygons(part: str, points: Floats) -> Spec:
    """A trace that fills the polygons of a `path` in the colour of `part`."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": listed(points[:, 0]),
        "y": listed(points[:, 1]),
        "fill": "toself",
        "fillcolor": PAINTS[part],
        "line": {"color": PAINTS[part], "width": 0.5},
        "name": part,
        "legendgroup": part,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def path(mark: Spec) -> Floats:
    """The closed polygons of a mark, in the view's metres, with a row of NaN after each."""
    outlines = _bands(mark) if "radii" in mark else _cells(mark)
    points = np.concatenate([part for outline in outlines for part in (outline, outline[:1], [[np.nan, np.nan]])])
    frame = np.reshape(mark["frame"], (3, 2))
    placed: Floats = points @ frame[:2] + frame[2]
    return placed


def _circle(count: int) -> Floats:
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def _bands(mark: Spec) -> Iterator[Floats]:
    corners = np.array(mark["corners"]) if mark["corners"] else _circle(96)
    closed, half = np.concatenate([corners, corners[:1]]), mark["width"] / 2
    for radius in unpack(mark["radii"]):
        outer, inner = (closed * [edge, edge + mark["stretch"]] for edge in (radius + half, radius - half))
        yield np.concatenate([outer, inner[::-1]]) if radius > half else outer


def _cells(mark: Spec) -> Iterator[Floats]:
    cell = (_circle(16) if mark.get("round") else _BOX) * mark["size"] / 2
    for along in sorted({sign * value for value in unpack(mark["along"]) for sign in (-1, 1)}):
        for depth in mark["depths"]:
            yield cell + np.array([along, depth])
