"""Places along a turn at which a field is taken. A winding is solved as if the field were the same all round each."""

from __future__ import annotations

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Floats
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.air.loops import gauss_rule

OUTWARDS, AXIAL, ALONG = range(3)
"""The local components of a field. The first two lie in the conductor's cross-section."""


class Stations(NamedTuple):
    """Stations on several concentric rings.

    Attributes
    ----------
    points
        (stations, rings, 3), m.
    normals
        (stations, 2), outwards.
    weights
        (stations, rings): the length that each stands for, over the circumference of the ring's `circle_radii`.
    """

    points: Floats
    normals: Floats
    weights: Floats

    @property
    def directions(self) -> Floats:
        """(stations, 3, 3): the rows are the unit vectors `OUTWARDS`, `AXIAL` and `ALONG`."""
        directions = np.zeros((len(self.normals), 3, 3))
        directions[:, OUTWARDS, :2] = self.normals
        directions[:, AXIAL, 2] = 1
        directions[:, ALONG, :2] = self.normals[:, ::-1] * [-1, 1]
        return directions

    def local(self, field: NDArray[Any]) -> NDArray[Any]:
        """`field` (stations, ..., 3) in local components."""
        return np.asarray(field.reshape(len(self.normals), -1, 3) @ self.directions.mT).reshape(field.shape)


def conductors(coil: Assembly) -> tuple[Floats, Floats]:
    """Radius and height of each conductor. They are counted turn by turn, and within a turn layer by layer."""
    return np.array(coil.radii).repeat(coil.layers), -np.array(coil.layer_depths * coil.turns)


def circle_radii(coil: Assembly, radii: Floats) -> Floats:
    """The radii of the circles that stand for outlines of `coil`'s shape."""
    return radii + coil.stretch / 2


def on_circles(radii: Floats, heights: Floats, count: int, first: float = 0.0) -> Stations:
    """`count` evenly spaced stations, the `first` at that angle from the x axis."""
    normals = _evenly_round(count, first)
    points = np.empty((count, len(radii), 3))
    points[..., :2] = normals[:, None] * radii[:, None]
    points[..., 2] = heights
    return Stations(points, normals, np.full((count, len(radii)), 1 / count))


@cache
def _evenly_round(count: int, first: float) -> Floats:
    angles = first + np.arange(count) * (2 * math.pi / count)
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def on_polygons(coil: Assembly, radii: Floats, heights: Floats, rules: list[tuple[Floats, Floats]]) -> Stations:
    """Stations on the first sides of `coil`'s shape; `rules` gives each side's fractions of its length, and weights."""
    corners = shapes.corners(shapes.FLATS[coil.shape])
    side = np.repeat(np.arange(len(rules)), [len(fractions) for fractions, _ in rules])
    fractions, weights = (np.concatenate(column) for column in zip(*rules, strict=True))
    outlines = corners[:, None] * np.add.outer(radii, [0.0, coil.stretch])  # (corners, rings, 2)
    starts = outlines[side]
    steps = outlines[(side + 1) % len(corners)] - starts
    lengths = np.hypot(steps[..., 0], steps[..., 1])
    points = np.empty((len(side), len(radii), 3))
    points[..., :2] = starts + fractions[:, None, None] * steps
    points[..., 2] = heights
    normals = steps[:, 0, ::-1] * [1, -1] / lengths[:, :1]
    return Stations(points, normals, lengths * weights[:, None] / (2 * math.pi * circle_radii(coil, radii)))


def around(coil: Assembly, radii: Floats, heights: Floats, counts: tuple[int, ...]) -> Stations:
    """Stations all round rings of `coil`'s shape. `counts` has one entry for a circle, or else one for each side."""
    if not shapes.FLATS[coil.shape]:
        return on_circles(radii, heights, counts[0])
    rules = [(nodes + 0.5, weights) for nodes, weights in map(gauss_rule, counts)]
    return on_polygons(coil, radii, heights, rules)
