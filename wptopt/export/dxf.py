"""A drawing of a winding and its plates in DXF release 2000, the first that states its units."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle

import ezdxf
from ezdxf import units, zoom
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from wptopt.export.comments import comments
from wptopt.export.geometry import Segment, plate_outline
from wptopt.export.layout import Layout
from wptopt.export.outlines import as_arcs, contours, copper
from wptopt.model.coil import Coil

_WINDING_COLOURS = (30, 5, 3, 6, 4, 1)  # AutoCAD's colour index
_INK, _GREY = 7, 8
_TOLERANCE = 1e-6
"""Of the copper's outline, m."""
_FINE_TOLERANCE = 0.002
"""The same for a thin conductor, as a share of its width."""


@contextmanager
def _without_time_stamps() -> Iterator[None]:
    """Keep ezdxf from adding the time and random identifiers, so that a design always gives the same file."""
    options = ezdxf.options  # type: ignore[attr-defined]
    before, options.write_fixed_meta_data_for_testing = options.write_fixed_meta_data_for_testing, True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = before


@_without_time_stamps()
def drawing(coil: Coil, layout: Layout, name: str, side: str) -> str:
    """The text of a .dxf file in millimetres, with the outline and the centre line of each layer's conductor."""
    document = new("R2000", units=units.MM)
    space = document.modelspace()

    def layer(part: str, colour: int) -> str:
        label = f"{side}_{part}".upper()
        document.layers.add(label, color=colour)
        return label

    for number, plate in enumerate(coil.backing, start=1):
        label = layer(f"plate_{number}_{plate.material}", _GREY)
        if plate.diameter:
            _add_circle(space, label, 0j, plate.diameter)
        else:
            _add_path(space, label, plate_outline(plate))

    tolerance = min(_TOLERANCE, _FINE_TOLERANCE * layout.width)
    for index, (track, colour) in enumerate(zip(layout.tracks, cycle(_WINDING_COLOURS))):
        label = layer(f"copper_{index + 1}", colour)
        for island in copper(layout, index, tolerance):
            for corners in contours(island):
                _add_path(space, label, as_arcs(corners, tolerance))
        _add_path(space, layer(f"winding_{index + 1}", colour), track.segments, layout.width)

    for part, holes in layout.hole_groups.items():
        label = layer(part, _INK)
        for centre, diameter in holes:
            _add_circle(space, label, centre, diameter)

    low, high = map(_xy, layout.box(coil.backing))
    space.reset_extents((*low, 0), (*high, 0))
    zoom.window(space, low, high)

    text = io.StringIO()
    (title,) = comments("", [f'wptopt: "{name[:100]}", {side}, in mm'])
    text.write(f"999\n{title.strip()}\n")  # 999 is the group code of a comment
    document.write(text)
    return text.getvalue()


def _add_path(space: Modelspace, layer: str, segments: Sequence[Segment], width: float = 0.0) -> None:
    """Lines and true arcs as one polyline. DXF gives an arc by its bulge, tan(sweep / 4), at its first vertex."""
    vertices = [(*_xy(segment.start), math.tan(segment.sweep / 4)) for segment in segments]
    closed = segments[0].start == segments[-1].end and not width
    if not closed:
        vertices.append((*_xy(segments[-1].end), 0.0))
    space.add_lwpolyline(vertices, format="xyb", close=closed, dxfattribs={"layer": layer, "const_width": _mm(width)})


def _add_circle(space: Modelspace, layer: str, centre: complex, diameter: float) -> None:
    space.add_circle(_xy(centre), _mm(diameter / 2), dxfattribs={"layer": layer})


def _xy(point: complex) -> tuple[float, float]:
    return _mm(point.real), _mm(point.imag)


def _mm(metres: float) -> float:
    return round(float(metres) * 1e3, 6)
