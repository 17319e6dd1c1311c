"""A KiCad footprint of a printed coil, in the format of KiCad 6, which later versions read too.

A coil joins its two pads with copper, which a design rule check takes for a short unless the footprint is a net tie.
KiCad 6 knows one by keywords that begin with "net tie"; later versions turn that into a group of all numbered pads,
so the vias have numbers too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shapely import Polygon

from wptopt.errors import InputError
from wptopt.export.board_layers import STACK, faces_back
from wptopt.export.geometry import Segment, millimetres, plate_outline
from wptopt.export.layout import Hole, Layout
from wptopt.export.outlines import contours
from wptopt.export.rule_areas import no_pour, no_tracks
from wptopt.files import safe_name
from wptopt.model.coil import Coil
from wptopt.model.conductors import Trace
from wptopt.notation import engineering

_MAX_REACH = 1.0  # m from the origin; KiCad counts nanometres in 32 bits
_TEXT_OFFSET, _PEN = 1.5e-3, 0.1e-3
_FONT = "(effects (font (size 1 1) (thickness 0.15)))"
_ADVICE = "Cut open any pour around this coil"  # a closed one is a shorted turn
_KEEPOUT_KINDS = ("tracks", "vias", "pads", "copperpour", "footprints")


def check(coil: Coil) -> None:
    """Refuse a coil that cannot be a footprint."""
    if not isinstance(coil.conductor, Trace):
        raise InputError(
            f"a KiCad footprint needs a printed coil, and this one is {type(coil.conductor).__name__.lower()}; export "
            "it as dxf or svg, or give it a conductor such as {type: trace, width: 0.5 mm, thickness: 1 oz}"
        )
    if coil.layers > len(STACK):
        raise InputError(f"KiCad has {len(STACK)} copper layers and this coil {coil.layers}; export it as dxf or svg")
    if coil.radii[-1] + max(coil.stretch, 0) > _MAX_REACH:
        raise InputError(f"KiCad cannot hold a coil over {2 * _MAX_REACH:g} m across; export it as dxf or svg")


def footprint(coil: Coil, layout: Layout, name: str, side: str, layers: Sequence[str]) -> str:
    """The text of a .kicad_mod file. Pads 1 and 2 are the terminals, and `layers` has the facing layer first."""
    label = safe_name(f"{name[:50]}-{side}")
    stack = ", ".join(f"{a} at {millimetres(b)} mm" for a, b in zip(layers, coil.layer_depths, strict=True))
    description = (
        f"{name[:200]}, {side}: {coil.turns} turns a layer, {engineering(layout.width, 'm')} trace of "
        f"{engineering(coil.conductor.height, 'm')} copper, {engineering(layout.spacing, 'm')} spacing, on {stack}; "
        "from wptopt"
    )
    view = _View(mirrored=faces_back(layers))
    top, bottom = sorted(view.y(corner) for corner in layout.box())
    items = [
        '(layer "F.Cu")',
        f"(descr {_quoted(description)})",
        '(tags "net tie coil inductor")',
        "(attr through_hole exclude_from_pos_files exclude_from_bom)",
        f'(fp_text reference "REF**" (at 0 {millimetres(top - _TEXT_OFFSET)}) (layer "F.SilkS") {_FONT})',
        f'(fp_text value {_quoted(label)} (at 0 {millimetres(bottom + _TEXT_OFFSET)}) (layer "F.Fab") {_FONT})',
        f'(fp_text user "{_ADVICE}" (at 0 {millimetres(bottom + 2 * _TEXT_OFFSET)}) (layer "Cmts.User") {_FONT})',
    ]
    for track, layer in zip(layout.tracks, layers, strict=True):
        items += [_graphic(view, segment, layer, layout.width) for segment in track.segments]
    items += [_graphic(view, segment, "Dwgs.User", _PEN) for plate in coil.backing for segment in plate_outline(plate)]
    items += _pads(view, layout.holes)
    items += [_rule_area(view, area, "coil", ["*.Cu"], {"copperpour"}) for area in no_pour(layout)]
    items += [_rule_area(view, area, "winding", layers, {"tracks", "vias"}) for area in no_tracks(layout)]
    body = "".join(f"  {item}\n" for item in items)
    return f"(footprint {_quoted(label)} (version 20211014) (generator wptopt)\n{body})\n"


class _View(NamedTuple):
    """KiCad looks at the board's front, with y down. It sees a coil that faces the back `mirrored`."""

    mirrored: bool

    def y(self, point: complex) -> float:
        return point.imag if self.mirrored else -point.imag

    def xy(self, point: complex) -> str:
        return f"{millimetres(point.real)} {millimetres(self.y(point))}"


def _graphic(view: _View, segment: Segment, layer: str, width: float) -> str:
    style = f'(layer "{layer}") (width {millimetres(width)})'
    start, end, sweep = segment
    if abs(segment.middle - (start + end) / 2) < 20e-9:  # KiCad could not find the centre of so flat an arc
        return f"(fp_line (start {view.xy(start)}) (end {view.xy(end)}) {style})"
    if (sweep > 0) != view.mirrored:  # KiCad's arcs run clockwise
        start, end = end, start
    return f"(fp_arc (start {view.xy(start)}) (mid {view.xy(segment.middle)}) (end {view.xy(end)}) {style})"


def _pads(view: _View, holes: list[Hole]) -> Iterator[str]:
    """The terminals, then the vias, which stay under the solder mask."""
    for number, hole in enumerate([holes[0], holes[-1], *holes[1:-1]], start=1):
        layers = "*.Cu *.Mask" if number <= 2 else "*.Cu"
        yield f'(pad "{number}" thru_hole {_circle(view, hole)} (drill {millimetres(hole.drill)}) (layers {layers}))'
    # KiCad 9 lets a track touch a net tie's copper at every pad but the last. There it reports a short or not, by the
    # order of the two items' random UUIDs. So a coil without vias ends on a copy of pad 2, which adds no copper.
    if len(holes) == 2:
        yield f'(pad "2" connect {_circle(view, holes[-1])} (layers "F.Cu"))'


def _circle(view: _View, hole: Hole) -> str:
    size = millimetres(hole.diameter)
    return f"circle (at {view.xy(hole.centre)}) (size {size} {size})"


def _rule_area(view: _View, area: Polygon, name: str, layers: Sequence[str], barred: set[str]) -> str:
    """A rule area that keeps out the kinds of item in `barred`. Each polygon after the first is a hole."""
    rules = " ".join(f"({kind} {'not_allowed' if kind in barred else 'allowed'})" for kind in _KEEPOUT_KINDS)
    polygons = ""
    for corners in contours(area):
        points = "".join(f"\n      (xy {view.xy(corner)})" for corner in corners[:-1])  # KiCad limits a line's length
        polygons += f"\n    (polygon (pts{points}))"
    return (
        f'(zone (net 0) (net_name "") (layers {" ".join(layers)}) (name "{name}") (hatch edge 0.5) '
        f"(keepout {rules}){polygons})"
    )


def _quoted(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'
