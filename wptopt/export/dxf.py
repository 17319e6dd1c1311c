"""A drawing of a winding and its plates in DXF release 12, the version that every CAD and CAM program reads."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import cycle
from typing import TypeAlias

from wptopt.export.comments import comments
from wptopt.export.geometry import Segment, millimetres, plate_outline
from wptopt.export.layout import Layout
from wptopt.model.coil import Coil

_Tags: TypeAlias = list[tuple[int, object]]
_WINDING_COLOURS = (30, 5, 3, 6, 4, 1)  # AutoCAD's colour index
_INK, _GREY = 7, 8
_MILLIMETRES = 4


def drawing(coil: Coil, layout: Layout, name: str, side: str) -> str:
    """The text of a .dxf file in millimetres. Each layer's track is one polyline, as wide as the conductor."""
    colours: dict[str, int] = {"0": _INK}
    entities: _Tags = []

    def layer(part: str, colour: int) -> str:
        colours[label := f"{side}_{part}".upper()] = colour
        return label

    for number, plate in enumerate(coil.backing, start=1):
        label = layer(f"plate_{number}_{plate.material}", _GREY)
        entities += _circle(label, 0j, plate.diameter) if plate.diameter else _polyline(label, plate_outline(plate), 0)
    for number, (track, colour) in enumerate(zip(layout.tracks, cycle(_WINDING_COLOURS)), start=1):
        entities += _polyline(layer(f"winding_{number}", colour), track.segments, layout.width)
    for part, holes in layout.hole_groups.items():
        for centre, diameter in holes:
            entities += _circle(layer(part, _INK), centre, diameter)

    low, high = layout.box(coil.backing)
    header: _Tags = [(9, "$ACADVER"), (1, "AC1009"), (9, "$INSUNITS"), (70, _MILLIMETRES), (9, "$MEASUREMENT"), (70, 1)]
    header += [(9, "$EXTMIN"), *_point(low), (9, "$EXTMAX"), *_point(high)]
    tags: _Tags = [(999, line.strip()) for line in comments("", [f'wptopt: "{name[:100]}", {side}, in mm'])]
    for section, content in (("HEADER", header), ("TABLES", _tables(colours)), ("ENTITIES", entities)):
        tags += [(0, "SECTION"), (2, section), *content, (0, "ENDSEC")]
    return "".join(f"{code:3}\n{value}\n" for code, value in [*tags, (0, "EOF")])


def _tables(colours: dict[str, int]) -> _Tags:
    tags: _Tags = [(0, "TABLE"), (2, "LTYPE"), (70, 1)]
    tags += [(0, "LTYPE"), (2, "CONTINUOUS"), (70, 0), (3, "Solid line"), (72, 65), (73, 0), (40, 0.0), (0, "ENDTAB")]
    tags += [(0, "TABLE"), (2, "LAYER"), (70, len(colours))]
    for label, colour in colours.items():
        tags += [(0, "LAYER"), (2, label), (70, 0), (62, colour), (6, "CONTINUOUS")]
    return [*tags, (0, "ENDTAB")]


def _polyline(layer: str, segments: Sequence[Segment], width: float) -> _Tags:
    closed, size = segments[0].start == segments[-1].end and not width, millimetres(width)
    tags: _Tags = [(0, "POLYLINE"), (8, layer), (66, 1), *_point(0j), (70, int(closed)), (40, size), (41, size)]
    vertices = [(segment.start, segment.sweep) for segment in segments] + [(segments[-1].end, 0.0)] * (not closed)
    for point, sweep in vertices:
        tags += [(0, "VERTEX"), (8, layer), *_point(point), (40, size), (41, size), (42, f"{math.tan(sweep / 4):.12f}")]
    return [*tags, (0, "SEQEND"), (8, layer)]


def _circle(layer: str, centre: complex, diameter: float) -> _Tags:
    return [(0, "CIRCLE"), (8, layer), *_point(centre), (40, millimetres(diameter / 2))]


def _point(point: complex) -> _Tags:
    return [(10, millimetres(point.real)), (20, millimetres(point.imag)), (30, 0)]
