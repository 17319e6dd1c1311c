"""A design's geometry as two lists of marks, from above and in section, in metres.

Pages paint the marks as SVG (assets/drawing.js) and figures as polygons (drawing.py); neither knows any more of coils
than is said here. A mark's ``frame`` (a, b, c, d, e, f) maps its own (u, v) to (a·u + c·v + e, b·u + d·v + f).

From above
    A band ``width`` wide at each of ``radii``: circles, or else ``corners`` scaled by the radius in u and by the
    radius plus ``stretch`` in v.
In section
    A box, or if ``round`` an ellipse, of ``size`` at u = ± each of ``along`` and v = each of ``depths``.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, repeat
from operator import mul, sub
from typing import TYPE_CHECKING, NamedTuple

from wptopt.model.conductors import Litz, Trace
from wptopt.model.geometry import shapes
from wptopt.notation import engineering
from wptopt.report.theme import BLUE, VERMILION, Spec

if TYPE_CHECKING:
    from wptopt.model.coil import Coil
    from wptopt.model.design import Design
    from wptopt.model.plate import Plate

PAINTS = {"tx": VERMILION, "rx": BLUE, "ferrite": "#4a4f57", "aluminium": "#a9b4c2", "copper": "#d9a441"}
_STRAIGHT = 1e-9  # sines below this are rounding


class _Placed(NamedTuple):
    """A coil with its centre, and the directions of its own x, its own y and its back."""

    name: str
    coil: Coil
    centre: Sequence[float]
    x: Sequence[float]
    y: Sequence[float]
    back: Sequence[float]


def scene(design: Design) -> Spec:
    """Both views of `design`, and a line of text about each part.

    The section is vertical and runs along ``heading``: the way rx leans, else the way it is offset, else x. Each coil
    is cut through its own axis, so the cut steps sideways if rx leans one way and is offset another.
    """
    placed = [_Placed("tx", design.tx, (0.0, 0.0, 0.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, -1.0))]
    if design.rx is not None:
        pose = design.pose
        axes = pose.matrix.T.tolist() if any(pose[3:]) else [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)]
        placed.append(_Placed("rx", design.rx, (pose.offset_x, pose.offset_y, pose.gap), *axes))
    heading = _heading(placed[-1])
    top = [mark for side in placed for mark in _plates_above(side)]
    top += [mark for side in placed for mark in _turns_above(side)]
    return {
        "top": top,
        "section": [mark for side in placed for mark in _cut(side, heading)],
        "heading": heading,
        "centres": [side.centre for side in placed],
        "parts": [part for side in placed for part in _parts(side)],
    }


def pack(values: Sequence[float]) -> list[float] | Spec:
    """Ascending `values`, as four numbers if their steps form a geometric series, as a winding's mostly do."""
    count = len(values)
    if count < 5:
        return list(values)
    step = values[1] - values[0]
    growth = ((values[-1] - values[-2]) / step) ** (1 / (count - 2))
    packed = {"first": values[0], "step": step, "growth": growth, "count": count}
    close = max(map(abs, map(sub, unpack(packed), values))) < 1e-6 * step
    return packed if close else list(values)


def unpack(packed: list[float] | Spec) -> list[float]:
    """The values that `pack` was given."""
    if isinstance(packed, list):
        return packed
    steps = accumulate(repeat(packed["growth"], packed["count"] - 2), mul, initial=packed["step"])
    return list(accumulate(steps, initial=packed["first"]))


def _heading(side: _Placed) -> tuple[float, float]:
    x, y = side.back[:2] if math.hypot(*side.back[:2]) > _STRAIGHT else side.centre[:2]
    length = math.copysign(math.hypot(x, y), x if abs(x) > _STRAIGHT * abs(y) else y)
    return (x / length, y / length) if length else (1.0, 0.0)


def _bands(side: _Placed, depth: float, sides: int) -> Spec:
    origin = [side.centre[axis] + depth * side.back[axis] for axis in (0, 1)]
    return {"frame": [*side.x[:2], *side.y[:2], *origin], "corners": shapes.corners(sides).tolist()}


def _turns_above(side: _Placed) -> Iterator[Spec]:
    coil = side.coil
    turns = {"part": side.name, "radii": pack(coil.radii), "width": coil.conductor.width, "stretch": coil.stretch}
    leaning = math.hypot(*side.back[:2]) > _STRAIGHT  # only then does one layer show beside another
    for depth in coil.layer_depths if leaning else (0.0,):
        yield turns | _bands(side, depth, shapes.FLATS[coil.shape])


def _plates_above(side: _Placed) -> Iterator[Spec]:
    for plate in reversed(side.coil.backing):
        half_x, half_y = plate.half_sizes
        face = {"part": plate.material, "radii": [half_x / 2], "width": half_x, "stretch": half_y - half_x}
        yield face | _bands(side, _depth(side.coil, plate), 0 if plate.diameter else 4)


def _depth(coil: Coil, plate: Plate) -> float:
    return coil.layer_depths[-1] + plate.distance + plate.thickness / 2


def _cut(side: _Placed, heading: tuple[float, float]) -> Iterator[Spec]:
    coil, (hx, hy) = side.coil, heading
    lean, rise = side.back[0] * hx + side.back[1] * hy, side.back[2]
    across = (rise * hx, rise * hy, -lean)  # lies in the coil's plane and in the section's
    cos, sin = (abs(sum(a * b for a, b in zip(across, axis, strict=True))) for axis in (side.x, side.y))
    frame = [rise, -lean, lean, rise, side.centre[0] * hx + side.centre[1] * hy, side.centre[2]]

    def side_met(sides: int, radius: float, stretch: float) -> tuple[float, float]:
        """The cut meets an outline (radius + extra) / cosine from its centre: that extra and cosine."""
        if sides == 4:
            return (0.0, cos) if radius * sin <= (radius + stretch) * cos else (stretch, sin)
        return 0.0, math.cos(math.remainder(math.atan2(sin, cos), math.tau / sides)) if sides else 1.0

    for plate in coil.backing:
        half_x, half_y = plate.half_sizes
        extra, cosine = side_met(0 if plate.diameter else 4, half_x, half_y - half_x)
        size = [2 * (half_x + extra) / cosine, plate.thickness]
        yield {"part": plate.material, "frame": frame, "size": size, "along": [0.0], "depths": [_depth(coil, plate)]}
    sides, conductor = shapes.FLATS[coil.shape], coil.conductor
    for (extra, cosine), radii in (
        groupby(coil.radii, lambda radius: side_met(sides, radius, coil.stretch))
        if coil.stretch
        else [(side_met(sides, 1.0, 0.0), iter(coil.radii))]
    ):
        yield {
            "part": side.name,
            "frame": frame,
            "size": [conductor.width / cosine, conductor.height],
            "round": not isinstance(conductor, Trace),
            "along": pack([(radius + extra) / cosine for radius in radii]),
            "depths": coil.layer_depths,
        }


def _parts(side: _Placed) -> Iterator[tuple[str, str]]:
    coil, conductor = side.coil, side.coil.conductor
    across = 2 * coil.radii[-1] + conductor.width
    size = _sizes(across, across + 2 * coil.stretch) if coil.shape == "rectangle" else _sizes(across)
    turns = f"{coil.turns} turn{'s' * (coil.turns > 1)}" + f" × {coil.layers} layers" * (coil.layers > 1)
    if isinstance(conductor, Trace):
        made_of = f"{_sizes(conductor.width, conductor.thickness)} trace"
    elif isinstance(conductor, Litz):
        made_of = f"{conductor.strands} × {_sizes(conductor.strand_diameter)} litz"
    else:
        made_of = f"{_sizes(conductor.width)} wire"
    yield side.name, f"{size} {coil.shape}, {turns} of {made_of}"
    for plate in coil.backing:
        half_x, half_y = plate.half_sizes
        face = f"{_sizes(2 * half_x)} disk" if plate.diameter else _sizes(2 * half_x, 2 * half_y)
        yield plate.material, f"behind {side.name}, {face}, {_sizes(plate.thickness)} thick"


def _sizes(*lengths: float) -> str:
    return " × ".join(engineering(length, "m") for length in lengths)
