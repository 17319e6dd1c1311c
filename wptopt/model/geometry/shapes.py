"""The outlines a turn can have."""

import math
from functools import cache

import numpy as np

from wptopt.arrays import Floats

FLATS = {"circle": 0, "square": 4, "rectangle": 4, "hexagon": 6, "octagon": 8}
"""How many straight sides a turn of each shape has."""
STRIP_OF_WIRE = math.sqrt(3) / 2
"""The width of the strip whose metal is spread as widely as that of a round wire, over its diameter."""


@cache
def corners(sides: int) -> Floats:
    """Corners of the regular polygon whose flats are 1 from its centre, counter-clockwise from the +x flat's start.

    A rectangle's corners lie its stretch further out in y. A circle (0 sides) has none.
    """
    if not sides:
        return np.empty((0, 2))
    angles = (np.arange(sides) - 0.5) * 2 * math.pi / sides
    points: Floats = np.stack([np.cos(angles), np.sin(angles)], axis=1) / math.cos(math.pi / sides)
    return np.round(points, 15) + 0.0


def perimeter_factor(sides: int) -> float:
    """Perimeter over radius (centre to flat). A rectangle's perimeter is longer by four times its stretch."""
    return 2 * sides * math.tan(math.pi / sides) if sides else 2 * math.pi


@cache
def corner_saving(sides: int) -> float:
    """By how many of its widths a strip's current shortens one turn, as it cuts the mitred corners.

    A bend by θ has the resistance of (2/π)[ψ(½ + θ/2π) − ψ(½)] squares, 0.559 for a right angle, where the centre line
    has tan(θ/2). That follows from the conformal mapping of the bend.
    """
    if not sides:
        return 0.0
    from scipy.special import digamma

    return sides * (math.tan(math.pi / sides) - 2 / math.pi * float(digamma(0.5 + 1 / sides) - digamma(0.5)))


def reach(sides: int, radius: Floats, stretch: Floats) -> Floats:
    """How far from the centre an outline extends."""
    if sides == 4:
        return np.hypot(radius, radius + stretch)
    return radius / math.cos(math.pi / sides) if sides else radius
