"""What leaves a coil's field unchanged. Whatever would save work by symmetry asks here, and may be told "none"."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum

import numpy as np

from wptopt.arrays import Bools, Floats
from wptopt.model.geometry.pose import OFFSET_X, OFFSET_Y, TILT_X, TILT_Y
from wptopt.model.plate import Plate


class Symmetry(IntEnum):
    """Each includes those before it, so what several parts share is the `min` of theirs."""

    NONE = 0
    MIRRORS = 1
    """x → −x and y → −y, each of which keeps the axial field: one quadrant tells all."""
    SQUARE = 2
    """Also x ↔ y."""
    ROUND = 3
    """Also every turn about the axis."""


_OF_SHAPE = {
    "circle": Symmetry.ROUND,
    "square": Symmetry.SQUARE,
    "octagon": Symmetry.SQUARE,
    "hexagon": Symmetry.MIRRORS,
    "rectangle": Symmetry.MIRRORS,
}


def of_winding(shape: str, stretch: float) -> Symmetry:
    """Of concentric turns. A shape that is not listed here has none."""
    return _OF_SHAPE.get("square" if shape == "rectangle" and not stretch else shape, Symmetry.NONE)


def of_plates(plates: Iterable[Plate]) -> Symmetry:
    """Of plates that are centred on the winding's axis."""
    found = Symmetry.ROUND
    for plate in plates:
        if not plate.diameter:
            half_x, half_y = plate.half_sizes
            found = min(found, Symmetry.SQUARE if half_x == half_y else Symmetry.MIRRORS)
    return found


def axisymmetric(symmetries: Sequence[Symmetry], poses: Floats) -> Bools:
    """For each of `poses` (m, 6), whether parts with these `symmetries` are round and share one axis."""
    if min(symmetries) < Symmetry.ROUND:
        return np.zeros(len(poses), dtype=bool)
    return np.asarray(~poses[:, [OFFSET_X, OFFSET_Y, TILT_X, TILT_Y]].any(axis=1))
