"""A KiCad footprint of a printed coil, in the format of KiCad 6, which later versions read too.

A coil joins its two pads with copper, which a design rule check takes for a short unless the footprint is a net tie.
KiCad 6 knows one by keywords that begin with "net tie"; later versions turn that into a group of all numbered pads,
so the vias have numbers too.
"""

from __future__ import annotations

from collections.abc import Iterator

from wptopt.errors import InputError
from wptopt.export.geometry import Segment, millimetres, plate_outline
from wptopt.export.layout import Hole, Layout
from wptopt.files import safe_name
from wptopt.model.coil import Coil
from wptopt.model.conductors import Trace
from wptopt.notation import engineering

_MAX_LAYERS = 32
_MAX_REACH = 1.0  # m from the origin; KiCad counts nanometres in 32 bits
_TEXT_OFFSET, _PEN = 1.5e-3, 0.1e-3
_FONT = "(effects (font (size 1 1) (thickness 0.15)))"


def check(coil: Coil) -> None:
    """Refuse a coil that cannot be a footprint."""
    if not isinstance(coil.conductor, Trace):
        raise InputError(
            f"a KiCad footprint needs a printed coil, and this one is {type(coil.conductor).__name__.lower()}; export "
            "it as dxf or svg, or give it a conductor such as {type: trace, width: 0.5 mm, thickness: 1 oz}"
        )
    if coil.layers > _MAX_LAYERS:
        raise InputError(f"KiCad has {_MAX_LAYERS} copper layers and this coil {coil.layers}; export it as dxf or svg")
    if coil.radii[-1] + max(coil.stretch, 0) > _MAX_REACH:
        raise InputError(f"KiCad cannot hold a coil over {2 * _MAX_REACH:g} m across; export it as dxf or svg")


def footprint(coil: Coil, layout: Layout, name: str, side: str) -> str:
    """The text of a .kicad_mod file. Pads 1 and 2 are the terminals, and the facing layer is F.Cu."""
    label = safe_name(f"{name[:50]}-{side}")
    low, high = layout.box()
    layers = _copper_layers(coil.layers)
    stack = ", ".join(f"{a} at {millimetres(b)} mm" for a, b in zip(layers, coil.layer_depths, strict=True))
    description = (
        f"{name[:200]}, {side}: {coil.turns} turns a layer, {engineering(layout.width, 'm')} trace of "
        f"{engineering(coil.conductor.height, 'm')} copper, {engineering(layout.spacing, 'm')} spacing, on {stack}; "
        "from wptopt"
    )
    items = [
        '(layer "F.Cu")',
        f"(descr {_quoted(description)})",
        '(tags "net tie coil inductor")',
        "(attr through_hole exclude_from_pos_files exclude_from_bom)",
        f'(fp_text reference "REF**" (at {_xy(1j * (high.imag + _TEXT_OFFSET))}) (layer "F.SilkS") {_FONT})',
        f'(fp_text value {_quoted(label)} (at {_xy(1j * (low.imag - _TEXT_OFFSET))}) (layer "F.Fab") {_FONT})',
    ]
    for track, layer in zip(layout.tracks, layers, strict=True):
        items += [_graphic(segment, layer, layout.width) for segment in track.segments]
    items += [_graphic(segment, "Dwgs.User", _PEN) for plate in coil.backing for segment in plate_outline(plate)]
    items += _pads(layout.holes)
    items.append(_keep_out(coil))
    body = "".join(f"  {item}\n" for item in items)
    return f"(footprint {_quoted(label)} (version 20211014) (generator wptopt)\n{body})\n"


def _copper_layers(count: int) -> list[str]:
    """Neighbouring layers of a board, which has an even number: an odd winding leaves B.Cu free."""
    return ["F.Cu", *(f"In{index}.Cu" for index in range(1, count - 1 + count % 2)), "B.Cu"][:count]


def _graphic(segment: Segment, layer: str, width: float) -> str:
    style = f'(layer "{layer}") (width {millimetres(width)})'
    start, end, sweep = segment
    if abs(segment.middle - (start + end) / 2) < 20e-9:  # KiCad could not find the centre of so flat an arc
        return f"(fp_line (start {_xy(start)}) (end {_xy(end)}) {style})"
    if sweep > 0:  # KiCad's arcs run clockwise
        start, end = end, start
    return f"(fp_arc (start {_xy(start)}) (mid {_xy(segment.middle)}) (end {_xy(end)}) {style})"


def _pads(holes: list[Hole]) -> Iterator[str]:
    """The terminals, then the vias, which stay under the solder mask."""
    for number, hole in enumerate([holes[0], holes[-1], *holes[1:-1]], start=1):
        size, layers = millimetres(hole.diameter), "*.Cu *.Mask" if number <= 2 else "*.Cu"
        yield (
            f'(pad "{number}" thru_hole circle (at {_xy(hole.centre)}) (size {size} {size}) '
            f"(drill {millimetres(hole.drill)}) (layers {layers}))"
        )


def _keep_out(coil: Coil) -> str:
    """A rule area that keeps copper pours out of the coil, where they would be a shorted turn."""
    corners = coil.outline(coil.radii[-1] + coil.conductor.width / 2, points=64) @ [1, 1j]
    return (
        '(zone (net 0) (net_name "") (layers *.Cu) (name "coil") (hatch edge 0.5) (keepout (tracks allowed) '
        "(vias allowed) (pads allowed) (copperpour not_allowed) (footprints allowed)) "
        f"(polygon (pts {' '.join(f'(xy {_xy(corner)})' for corner in corners)})))"
    )


def _xy(point: complex) -> str:
    return f"{millimetres(point.real)} {millimetres(-point.imag)}"


def _quoted(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return '"' + printable.replace("\\", "\\\\").replace('"', '\\"') + '"'
