"""Lines, arcs and the outline of one turn. A point (x, y) is the complex number x + jy, in metres."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.model.coil import Coil
from wptopt.model.geometry import shapes
from wptopt.model.plate import Plate

STRAIGHT = 1e-5
"""Radians: an arc that turns by less is drawn as a line."""


class Segment(NamedTuple):
    """A line, or an arc that turns counter-clockwise by `sweep` radians (clockwise if negative)."""

    start: complex
    end: complex
    sweep: float = 0.0

    @classmethod
    def about(cls, centre: complex, start: complex, end: complex) -> Segment:
        """The shorter arc around `centre`."""
        sweep = cmath.phase((end - centre) / (start - centre))
        return cls(start, end, sweep if abs(sweep) > STRAIGHT else 0.0)

    @property
    def radius(self) -> float:
        """Radius of an arc."""
        return abs((self.end - self.start) / (2 * math.sin(self.sweep / 2)))

    @property
    def length(self) -> float:
        """Length along the segment."""
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    @property
    def middle(self) -> complex:
        """The point half-way along."""
        return (self.start + self.end) / 2 - 0.5j * (self.end - self.start) * math.tan(self.sweep / 4)

    def points(self, shares: Floats) -> Complexes:
        """The points at the given shares of the length."""
        along = np.expm1(1j * self.sweep * shares) / np.expm1(1j * self.sweep) if self.sweep else shares
        return np.asarray(self.start + (self.end - self.start) * along, dtype=complex)

    def nearest(self, points: Complexes) -> Floats:
        """For each of `points`, the share of the length at which the segment comes closest."""
        chord = self.end - self.start
        if self.sweep:
            centre = self.start - chord / np.expm1(1j * self.sweep)
            shares = 0.5 + np.angle((points - centre) / (self.middle - centre)) / self.sweep
        else:
            shares = ((points - self.start) / chord).real
        return np.asarray(np.clip(shares, 0, 1), dtype=float)

    def distance(self, point: complex) -> float:
        """How close the segment comes to `point`."""
        return float(abs(self.points(self.nearest(np.array([point])))[0] - point))


class Ring:
    """The closed centre line of one turn.

    A *place* on it is the length run counter-clockwise from the *seam*: the +x axis of a circle, or the corner at
    which a polygon's +x side begins. The seams of all turns lie on one ray, whose direction is `outward`.
    """

    def __init__(self, coil: Coil, radius: float) -> None:
        self.radius = radius
        sides = shapes.FLATS[coil.shape]
        self.outward = cmath.rect(1, -math.pi / sides) if sides else 1 + 0j
        self._corners = [complex(x, y) for x, y in coil.outline(radius)] if sides else []
        self._sides = list(pairwise([*self._corners, *self._corners[:1]]))
        if sides:
            self._breaks = [0.0, *accumulate(abs(end - start) for start, end in self._sides)]
        else:  # quarters, which every reader takes
            self._breaks = [quarter * math.pi / 2 * radius for quarter in range(5)]
        self.length = self._breaks[-1]
        self.shortest_side = min(b - a for a, b in pairwise(self._breaks))
        self.seam = self.point(0.0)

    @property
    def is_round(self) -> bool:
        """Whether this is a circle."""
        return not self._corners

    def _side(self, place: float) -> int:
        return sum(place > each for each in self._breaks[1:-1])

    def point(self, place: float) -> complex:
        """The point at `place`."""
        if self.is_round:
            return cmath.rect(self.radius, place / self.radius)
        side = self._side(place)
        return self._corners[side] + (place - self._breaks[side]) * 1j * self.normal(place)

    def normal(self, place: float) -> complex:
        """The unit vector that points out of the turn at `place`."""
        if self.is_round:
            return cmath.rect(1, place / self.radius)
        start, end = self._sides[self._side(place)]
        return -1j * (end - start) / abs(end - start)

    def depth(self, points: Complexes) -> Floats:
        """How far inside the turn `points` lie."""
        if self.is_round:
            return self.radius - np.abs(points)
        depths: Floats = np.min([((points - a) / (b - a)).imag * abs(b - a) for a, b in self._sides], axis=0)
        return depths

    def between(self, first: float, last: float) -> list[Segment]:
        """The part of the turn from one place to a later one."""
        slack = 1e-7 * self.length
        if last - first < slack:
            return []
        places = [first, *(each for each in self._breaks if first + slack < each < last - slack), last]
        curvature = 1 / self.radius if self.is_round else 0.0
        return [Segment(self.point(a), self.point(b), (b - a) * curvature) for a, b in pairwise(places)]


def bounds(segments: Sequence[Segment]) -> tuple[complex, complex]:
    """The lower left and upper right corners of the box around `segments`."""
    points = np.concatenate([each.points(np.linspace(0, 1, 65 if each.sweep else 2)) for each in segments])
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def plate_outline(plate: Plate) -> list[Segment]:
    """The edge of a plate, counter-clockwise."""
    x, y = plate.half_sizes
    corners = [x, 1j * y, -x, -1j * y] if plate.diameter else [x - 1j * y, x + 1j * y, -x + 1j * y, -x - 1j * y]
    return [Segment(a, b, math.pi / 2 if plate.diameter else 0.0) for a, b in pairwise([*corners, corners[0]])]


def millimetres(metres: float) -> str:
    """A length as the files give it: in millimetres, to the nanometre."""
    return f"{round(metres * 1e3, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
