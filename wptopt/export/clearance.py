"""Checking a layout's spacing where its construction does not already prove it: at the holes and the tracks' ends."""

from __future__ import annotations

from itertools import accumulate, combinations

import numpy as np

from wptopt.arrays import Bools, Complexes, Floats
from wptopt.export.geometry import Segment
from wptopt.export.layout import Layout

_BEND = 1.6
"""Two points of a track belong to one bend if the way between them is at most this many times their distance.

A right angle gives 1.41 and a half circle 1.57. Anything sharper would leave a sliver, or short a part of the track.
"""
_END = 14
"""Segments checked at each end of a track: a stub, a jog, a whole turn, and the next jog and side."""
_SHARES = np.linspace(0, 1, 33)
_NEAR_ENDS = np.linspace(0, 2, 17)  # in pitches


def keeps_spacing(layout: Layout) -> bool:
    """Whether all metal that is not meant to touch stays `layout.spacing` apart."""
    slack = 1e-6 * (layout.width + layout.spacing)
    drilled = [(index, hole) for index, hole in enumerate(layout.holes) if hole.drill]
    for (_, a), (_, b) in combinations(drilled, 2):
        if abs(a.centre - b.centre) < (a.diameter + b.diameter) / 2 + layout.spacing - slack:
            return False
    for layer, track in enumerate(layout.tracks):
        segments, pitch = track.segments, layout.width + layout.spacing
        starts = [0.0, *accumulate(segment.length for segment in segments)]
        points, places = _samples(segments, starts, pitch)
        own_ends = {layer: 0.0, layer + 1: starts[-1]}  # any other hole is infinitely far along this track
        points = np.append(points, [hole.centre for _, hole in drilled])
        room = np.append(
            np.full(len(places), pitch), [pitch + (hole.diameter - layout.width) / 2 for _, hole in drilled]
        )
        places = np.append(places, [own_ends.get(index, np.inf) for index, _ in drilled])
        for segment, start in zip(segments, starts, strict=False):
            if _too_close(segment, start, points, places, room - slack, slack).any():
                return False
    return True


def _samples(segments: list[Segment], starts: list[float], pitch: float) -> tuple[Complexes, Floats]:
    """Points on both ends of a track, closer together near corners, and how far along the track each lies."""
    points, places = [], []
    for index, segment in enumerate(segments):
        if index < _END or index >= len(segments) - _END:
            near = np.minimum(_NEAR_ENDS * pitch / segment.length, 1)
            shares = np.concatenate([_SHARES, near, 1 - near])
            points.append(segment.points(shares))
            places.append(starts[index] + shares * segment.length)
    return np.concatenate(points), np.concatenate(places)


def _too_close(segment: Segment, start: float, points: Complexes, places: Floats, room: Floats, slack: float) -> Bools:
    shares = segment.nearest(points)
    distance = np.abs(segment.points(shares) - points)
    way = np.abs(start + shares * segment.length - places)
    return (distance < room) & (way > _BEND * distance + slack)
