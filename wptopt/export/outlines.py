"""The area that a layout's conductor covers, as Shapely polygons in metres.

Shapely knows no arcs, so they become chords. A `tolerance` is how far a chord may leave its arc, in metres.
"""

from __future__ import annotations

import cmath
import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from wptopt.arrays import Complexes
from wptopt.export.geometry import STRAIGHT, Segment
from wptopt.export.layout import Layout


def centre_line(segments: Sequence[Segment], tolerance: float) -> LineString:
    """Consecutive `segments` as one line."""
    parts = [np.array([segments[0].start])]
    for segment in segments:
        chords = _chords(segment.radius, segment.sweep, tolerance) if segment.sweep else 1
        parts.append(segment.points(np.linspace(0, 1, chords + 1)[1:]))
    points = np.concatenate(parts)
    return LineString(np.column_stack([points.real, points.imag]))


def grown(shape: BaseGeometry, distance: float, tolerance: float) -> BaseGeometry:
    """All that lies within `distance` of `shape`."""
    return shape.buffer(distance, quad_segs=_chords(distance, math.pi / 2, tolerance))


def disc(centre: complex, diameter: float, tolerance: float) -> BaseGeometry:
    """A filled circle."""
    return grown(shapely.Point(centre.real, centre.imag), diameter / 2, tolerance)


def copper(layout: Layout, layer: int, tolerance: float) -> list[Polygon]:
    """The islands of conductor in one layer: the track with its pads, and the rings of the holes that only pass."""
    # Turns that touch, as a close-wound wire's do, would merge into one disc. Draw them a hairline apart.
    hairline = 4 * tolerance
    width = layout.width - max(hairline - layout.spacing, 0.0)
    track = grown(centre_line(layout.tracks[layer].segments, tolerance), width / 2, tolerance)
    rings = [disc(hole.centre, hole.diameter, tolerance) for hole in layout.holes if hole.drill]
    return islands(shapely.union_all([track, *rings]))


def islands(area: BaseGeometry) -> list[Polygon]:
    """The connected parts of `area`, the largest first."""
    parts = [part for part in shapely.get_parts(area) if isinstance(part, Polygon) and not part.is_empty]
    return sorted(parts, key=lambda part: -part.area)


def contours(island: Polygon) -> list[Complexes]:
    """The corners of an island's outer edge, then those of each of its holes. The last corner repeats the first."""
    return [shapely.get_coordinates(ring) @ np.array([1, 1j]) for ring in (island.exterior, *island.interiors)]


def as_arcs(corners: Complexes, tolerance: float) -> list[Segment]:
    """The line through `corners`, with each run of chords turned back into one arc."""
    segments = []
    while len(corners) > 1:
        last = _end_of_run(corners, tolerance)
        segments.append(_arc_through(corners[: last + 1]))
        corners = corners[last:]
    return segments


def _end_of_run(corners: Complexes, tolerance: float) -> int:
    """The index of the corner up to which one arc, of at most half a circle, follows the line."""

    def strays(last: int) -> bool:
        run = corners[: last + 1]
        if run[0] == run[-1] or abs((arc := _arc_through(run)).sweep) > math.pi:
            return True
        points = np.concatenate([run, (run[:-1] + run[1:]) / 2])
        # The corners lie on the true arc only to within the tolerance too.
        return bool(np.abs(arc.points(arc.nearest(points)) - points).max() > 1.5 * tolerance)

    beyond = 2
    while beyond < len(corners) and not strays(beyond):
        beyond *= 2
    return bisect_left(range(len(corners)), True, beyond // 2 + 1, min(beyond, len(corners)), key=strays) - 1


def _arc_through(run: Complexes) -> Segment:
    """The arc through the ends of `run` and the corner half-way between them; a line if it has no other corner."""
    start, end = complex(run[0]), complex(run[-1])
    if len(run) == 2:
        return Segment(start, end)
    middle = run[1 + np.argmin(np.abs(np.abs(run[1:-1] - start) - np.abs(run[1:-1] - end)))]
    sweep = 2 * cmath.phase((end - middle) / (middle - start))  # the inscribed angle theorem
    return Segment(start, end, sweep if abs(sweep) > STRAIGHT else 0.0)


def _chords(radius: float, sweep: float, tolerance: float) -> int:
    # A chord that spans the angle a leaves its arc by r (1 − cos(a/2)), which is at most r a² / 8.
    return max(math.ceil(abs(sweep) * math.sqrt(radius / (8 * tolerance))), 1)
