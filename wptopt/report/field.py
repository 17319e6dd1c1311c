"""A map of the flux density around a design."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from wptopt.notation import engineering
from wptopt.report.columns import Column, listed
from wptopt.report.drawing import path, polygons, section_axis
from wptopt.report.scene import scene
from wptopt.report.theme import SEQUENTIAL, Spec, colour_bar

if TYPE_CHECKING:
    from wptopt.model.design import Design

_POINTS = 6000
_POINTS_WITH_PLATES = 2400
_MOST_DECADES = 4


def field_figure(design: Design) -> Spec:
    """|B| on a logarithmic scale, in the plane of the section through tx's axis."""
    views = scene(design)
    (hx, hy), centre = views["heading"], views["centres"][-1]
    outlines = [(mark["part"], path(mark)) for mark in views["section"]]
    corners = np.concatenate([points for _, points in outlines])
    low, high = np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)
    border = (high - low).max() * np.array([0.22, 0.3])
    low, high = low - border, high + border
    count = _POINTS_WITH_PLATES if any(coil and coil.backing for coil in (design.tx, design.rx)) else _POINTS
    cell = math.sqrt(np.prod(high - low) / count)
    u, z = (np.linspace(start, end, round((end - start) / cell)) for start, end in zip(low, high, strict=True))
    along, up = np.meshgrid(u, z)
    strength = np.linalg.norm(design.flux_density(np.stack([along * hx, along * hy, up], axis=-1))[0], axis=-1)

    scale = Column.of("", u, "m")
    x, y = (Column(name, scale.values, scale.unit) for name in (section_axis((hx, hy)), "z"))
    field = Column.of("B", strength, "T")
    level = np.log10(np.where(strength > 0, strength, np.nan))
    weak, strong = np.nanpercentile(level, [3, 99]) if np.isfinite(level).any() else (-1.0, 0.0)
    top = math.ceil(6 * strong) / 6
    bottom = max(min(math.floor(6 * weak) / 6, top - 1), top - _MOST_DECADES)
    ticks = [step * 10.0**power for power in range(math.floor(bottom), math.ceil(top) + 1) for step in (1, 3)]
    bar = colour_bar("B, RMS" if design.frequency else "B")
    bar |= {"tickvals": listed(np.log10(ticks)), "ticktext": [engineering(tick, "T") for tick in ticks]}
    contours = {
        "type": "contour",
        "x": listed(scale.values),
        "y": listed(z * scale.factor),
        "z": listed(level),
        "customdata": listed(field.values),
        "connectgaps": True,  # the gaps lie inside conductors, which are drawn on top
        "colorscale": SEQUENTIAL,
        "contours": {"start": bottom, "end": top, "size": (top - bottom) / 18},
        "line": {"width": 0},
        "colorbar": bar,
        "hovertemplate": f"{x.hover('x')}<br>{y.hover('y')}<br>{field.hover('customdata')}<extra></extra>",
    }
    edge = {"line": {"color": "white", "width": 0.6}}
    traces = [contours, *(polygons(part, points * scale.factor) | edge for part, points in outlines)]
    frame = {"constrain": "domain", "zeroline": False, "showgrid": False}
    layout = {
        "title": {"text": "Flux density"},
        "xaxis": x.axis() | frame | {"range": listed(u[[0, -1]] * scale.factor)},
        "yaxis": y.axis() | frame | {"range": listed(z[[0, -1]] * scale.factor), "scaleanchor": "x"},
    }
    if (aside := abs(centre[1] * hx - centre[0] * hy)) > 1e-6 * cell:
        layout["meta"] = f"In the plane through tx's axis. rx's section lies {engineering(aside, 'm')} beside it."
    return {"data": traces, "layout": layout}
