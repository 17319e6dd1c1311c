"""One pose stands for all that differ from it by a symmetry of the coils, so that they share their solution."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.geometry.pose import Pose
from wptopt.model.geometry.symmetry import Symmetry

_FLIPS = [np.diag([x, y, 1.0]) for x in (1, -1) for y in (1, -1)]
_SWAP_X_AND_Y = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, 1]])
_MOVES = {
    Symmetry.NONE: np.array([np.eye(3)]),
    Symmetry.MIRRORS: np.array(_FLIPS),
    Symmetry.SQUARE: np.array(_FLIPS + [_SWAP_X_AND_Y @ flip for flip in _FLIPS]),
    Symmetry.ROUND: np.array([np.eye(3), np.diag([1.0, -1, 1])]),
}
"""The matrices (moves, 3, 3) that leave a side unchanged. A round one also has every rotation about z."""
_DETERMINANTS = {symmetry: np.linalg.det(moves) for symmetry, moves in _MOVES.items()}

# Placements are rounded a little above the rounding error of the moves, so that equivalent poses compare equal.
_CENTRE_DIGITS = 14
_MATRIX_DIGITS = 13
_NO_DIRECTION = 1e-15


class Placement(NamedTuple):
    """rx's centre (m) and its flattened rotation matrix, as a cache key."""

    centre: tuple[float, ...]
    matrix: tuple[float, ...]


@lru_cache(maxsize=1024)
def canonical(tx: Symmetry, rx: Symmetry, pose: Pose) -> tuple[Placement, Floats]:
    """The placement that stands for `pose`, and the matrix (3, 3) that takes the world there.

    The world may be moved by any symmetry of tx, and rx by any of its own. Of all the placements that this gives, the
    one that sorts last is taken.
    """
    centre = pose.centre
    matrix = pose.matrix
    world_moves = _MOVES[tx]
    if tx == Symmetry.ROUND:
        world_moves = world_moves @ _towards_x(centre, matrix)
    candidates: dict[Placement, Floats] = {}
    for move in world_moves:
        if rx == Symmetry.ROUND:
            orientations = _tilt_to(move @ matrix[:, 2])[None]
        else:
            # A mirrored world holds a mirrored rx, which only a mirror symmetry of its own makes a rotation again.
            same_hand = _DETERMINANTS[rx] * np.linalg.det(move) > 0
            orientations = move @ matrix @ _MOVES[rx][same_hand]
        place = np.round(move @ centre, _CENTRE_DIGITS) + 0.0  # adding 0 turns −0 into 0
        for orientation in (np.round(orientations, _MATRIX_DIGITS) + 0.0).reshape(-1, 9).tolist():
            candidates.setdefault(Placement(tuple(place.tolist()), tuple(orientation)), move)
    placement = max(candidates)
    return placement, candidates[placement]


def _towards_x(centre: Floats, matrix: Floats) -> Floats:
    """The rotation about z that points rx's offset along +x; failing that its tilt, or else its x axis."""
    for x, y, _ in (centre, matrix[:, 2], matrix[:, 0]):
        length = math.hypot(x, y)
        if length > _NO_DIRECTION:
            break
    rotation: Floats = np.array([[x, y, 0], [-y, x, 0], [0, 0, length]]) / length
    return rotation


def _tilt_to(normal: Floats) -> Floats:
    """The rotation that takes z to `normal`, about an axis in the plane z = 0 (Rodrigues' formula)."""
    x, y, z = normal
    across = math.hypot(x, y)
    u, v = (x / across, y / across) if across else (1.0, 0.0)
    return np.array(
        [
            [1 - (1 - z) * u * u, (z - 1) * u * v, x],
            [(z - 1) * u * v, 1 - (1 - z) * v * v, y],
            [-x, -y, z],
        ]
    )
