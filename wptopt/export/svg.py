"""A drawing of a winding and its plates in SVG, to print at true scale or open in a vector editor."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from wptopt.export.geometry import Segment, millimetres, plate_outline
from wptopt.export.layout import Layout
from wptopt.model.coil import Coil

_WINDING_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
_FILLS = {
    "terminals": "#222222",
    "vias": "#555555",
    "drills": "#ffffff",
    "ferrite": "#b4b4b4",
    "aluminium": "#dfe5ea",
    "copper": "#f0d2b9",
}
_MARGIN = 1e-3 + 1e-3j


def drawing(coil: Coil, layout: Layout, name: str, side: str) -> str:
    """The text of an .svg file whose unit is the millimetre, with a named group for each layer and plate."""

    def group(part: str, style: str, elements: str) -> str:
        label = f"{side}_{part}"
        return f'<g id="{label}" inkscape:label="{label}" inkscape:groupmode="layer" {style}>{elements}</g>'

    groups = []
    for number, plate in sorted(enumerate(coil.backing, start=1), key=lambda each: -each[1].distance):
        outline = _circle(0j, plate.diameter) if plate.diameter else _path(plate_outline(plate), "Z")
        style = f'fill="{_FILLS[plate.material]}" fill-opacity="0.7" stroke="#666666" stroke-width="0.1"'
        groups.append(group(f"plate_{number}_{plate.material}", style, outline))
    for index, track in reversed(list(enumerate(layout.tracks))):
        style = (
            f'fill="none" stroke="{_WINDING_COLOURS[index % len(_WINDING_COLOURS)]}" '
            f'stroke-width="{millimetres(layout.width)}" stroke-linecap="round" stroke-linejoin="round"'
        )
        groups.append(group(f"winding_{index + 1}", style, _path(track.segments)))
    for part, holes in layout.hole_groups.items():
        groups.append(group(part, f'fill="{_FILLS[part]}"', "".join(_circle(*hole) for hole in holes)))

    low, high = layout.box(coil.backing)
    size = high - low + 2 * _MARGIN
    width, height = millimetres(size.real), millimetres(size.imag)
    corner = complex((low - _MARGIN).real, (high + _MARGIN).imag)
    title = "".join(letter if letter.isprintable() else " " for letter in f"{name}, {side}")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" '
        f'width="{width}mm" height="{height}mm" viewBox="{_xy(corner)} {width} {height}">',
        f"<title>{escape(title)}</title>",
        *groups,
        "</svg>\n",
    ]
    return "\n".join(lines)


def _path(segments: Sequence[Segment], close: str = "") -> str:
    steps = [f"M {_xy(segments[0].start)}"]
    for segment in segments:
        if segment.sweep:
            radius = millimetres(segment.radius)
            steps.append(f"A {radius} {radius} 0 0 {int(segment.sweep < 0)} {_xy(segment.end)}")
        else:
            steps.append(f"L {_xy(segment.end)}")
    return f'<path d="{" ".join(steps)}{close}"/>'


def _circle(centre: complex, diameter: float) -> str:
    return f'<circle cx="{millimetres(centre.real)}" cy="{millimetres(-centre.imag)}" r="{millimetres(diameter / 2)}"/>'


def _xy(point: complex) -> str:
    return f"{millimetres(point.real)} {millimetres(-point.imag)}"
