"""Where a board's other copper must not go.

KiCad protects a net tie's copper only in part. A pour on the net of one of its pads gets no clearance from it, and
KiCad 6 does not check tracks and vias against it. Either would short turns unreported, so the footprint brings rule
areas that do not depend on nets.
"""

from __future__ import annotations

import math

import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from wptopt.export.layout import Layout
from wptopt.export.outlines import centre_line, disc, grown, islands

_POUR_CLEARANCE = 0.5e-3
"""The least room between a pour and the winding, m: the clearance that KiCad gives a new zone."""
_TOLERANCE = 10e-6
"""By this much an area's chords may leave their arcs, m."""
_USEFUL_OPENING = 0.5e-3
"""No via fits in a narrower opening of the winding, m, so it is not worth its outline."""


def no_pour(layout: Layout) -> list[Polygon]:
    """The coil with its centre, and each lead up to the middle of its pad, with a clearance around them.

    The far half of a terminal outside the coil stays open, so that a pour on its net connects to it.
    """
    margin = max(_POUR_CLEARANCE, layout.spacing) + 2 * _TOLERANCE
    reach = layout.width / 2 + margin
    turns, leads = _turns_and_leads(layout)
    # Mitred corners lie outside the round ones that they stand for.
    parts: list[BaseGeometry] = [shapely.MultiLineString(turns).convex_hull.buffer(reach, join_style="mitre")]
    parts += [lead.buffer(reach, cap_style="flat") for lead in leads]
    parts += [disc(via.centre, via.diameter + 2 * margin, _TOLERANCE) for via in layout.holes[1:-1]]
    return [Polygon(island.exterior) for island in islands(shapely.union_all(parts))]


def no_tracks(layout: Layout) -> list[Polygon]:
    """The winding, with the gaps between close turns. The centre stays open, and so do the terminals."""
    turns, leads = _turns_and_leads(layout)
    terminals = [layout.holes[0], layout.holes[-1]]

    # Growing by over half the spacing, then shrinking by as much, joins the turns into one band.
    bridge = 0.6 * layout.spacing + 2 * _TOLERANCE
    band = shapely.union_all([grown(line, layout.width / 2 + bridge, _TOLERANCE) for line in turns]).buffer(-bridge)
    parts: list[BaseGeometry] = [_without_slivers(island) for island in islands(band.simplify(_TOLERANCE))]

    # A track as wide as the pad may leave it sideways, so the lead stays open to the corners of the pad's square.
    for lead, pad in zip(leads, terminals, strict=True):
        parts.append(lead.buffer(layout.width / 2) - disc(pad.centre, math.sqrt(2) * pad.diameter, _TOLERANCE))
    pads = [disc(pad.centre, pad.diameter + layout.spacing, _TOLERANCE) for pad in terminals]
    return islands(shapely.union_all(parts) - shapely.union_all(pads))


def _turns_and_leads(layout: Layout) -> tuple[list[LineString], list[LineString]]:
    """The centre line of each layer without the two segments that end in the terminals, and those two."""
    tracks = [list(track.segments) for track in layout.tracks]
    leads = [tracks[0].pop(0), tracks[-1].pop()]
    return [centre_line(track, _TOLERANCE) for track in tracks], [centre_line([lead], _TOLERANCE) for lead in leads]


def _without_slivers(island: Polygon) -> Polygon:
    openings = [ring for ring in island.interiors if not Polygon(ring).buffer(-_USEFUL_OPENING / 2).is_empty]
    return Polygon(island.exterior, openings)
