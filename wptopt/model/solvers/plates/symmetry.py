"""One pose stands for all that differ from it by a symmetry of the coils, so that they share their solution."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import Pose

ROUND, OBLONG, SQUARE = 0, 4, 8
"""How many of `_MOVES` leave a coil with its plates unchanged; a round one has all turns about z as well."""

_FLIPS = [np.diag([x, y, 1.0]) for x in (1, -1) for y in (1, -1)]
_MOVES = np.array(_FLIPS + [flip[[1, 0, 2]] for flip in _FLIPS])
_HANDS = np.linalg.det(_MOVES)


class Placement(NamedTuple):
    """rx's centre and its flattened rotation matrix."""

    centre: tuple[float, ...]
    matrix: tuple[float, ...]


def symmetry_of(coil: Assembly, round_plates: bool) -> int:
    """`ROUND`, `SQUARE` or `OBLONG`."""
    if coil.shape == "circle" and round_plates:
        return ROUND
    square = all(plate.half_sizes[0] == plate.half_sizes[1] for plate in coil.backing)
    return SQUARE if square and coil.shape != "hexagon" and not coil.stretch else OBLONG


@lru_cache(maxsize=1024)
def canonical(tx: int, rx: int, pose: Pose) -> tuple[Placement, Floats]:
    """The placement that stands for `pose`, given both symmetries, and the matrix that takes the world there."""
    centre, matrix = pose.centre, pose.matrix
    turns = _MOVES[: tx or 2]
    if tx == ROUND:
        x, y = next(((x, y) for x, y, _ in (centre, matrix[:, 2]) if math.hypot(x, y) > 1e-15), matrix[:2, 0])
        turns = turns @ np.array([[x, y, 0], [-y, x, 0], [0, 0, math.hypot(x, y)]]) / math.hypot(x, y)
    candidates = []
    for turn in turns:
        if rx == ROUND:
            matrices = _upright(turn @ matrix[:, 2])[None]
        else:
            matrices = turn @ matrix @ _MOVES[:rx][_HANDS[:rx] * np.linalg.det(turn) > 0]
        place = tuple((np.round(turn @ centre, 14) + 0.0).tolist())
        candidates += [
            (Placement(place, tuple(each)), turn) for each in (np.round(matrices, 13) + 0.0).reshape(-1, 9).tolist()
        ]
    return max(candidates, key=lambda candidate: candidate[0])


def _upright(normal: Floats) -> Floats:
    """A rotation that takes z to `normal`, about an axis in the plane z = 0."""
    x, y, z = normal
    across = math.hypot(x, y)
    u, v = (x / across, y / across) if across else (1.0, 0.0)
    return np.array([[1 - (1 - z) * u * u, (z - 1) * u * v, x], [(z - 1) * u * v, 1 - (1 - z) * v * v, y], [-x, -y, z]])
