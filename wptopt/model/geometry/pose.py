"""Where rx is."""

from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats


class Pose(NamedTuple):
    """rx's centre (m) and its turn about that centre (rad): first about z, then the fixed x, then the fixed y.

    A batch of poses is an array with these six columns.
    """

    gap: float = 0.0
    offset_x: float = 0.0
    offset_y: float = 0.0
    rotation: float = 0.0
    tilt_x: float = 0.0
    tilt_y: float = 0.0

    @property
    def centre(self) -> Floats:
        """rx's centre in tx's frame."""
        return np.array([self.offset_x, self.offset_y, self.gap], dtype=float)

    @property
    def matrix(self) -> Floats:
        """The rotation that takes a vector from rx's frame to tx's."""
        matrix: Floats = matrices(np.array([self], dtype=float))[0]
        return matrix


GAP, OFFSET_X, OFFSET_Y, ROTATION, TILT_X, TILT_Y = range(6)
POSE_UNITS = dict(zip(Pose._fields, ("m", "m", "m", "rad", "rad", "rad"), strict=True))


def centres(poses: Floats) -> Floats:
    """`Pose.centre` of a batch, shape (n, 3)."""
    return np.ascontiguousarray(poses[:, [OFFSET_X, OFFSET_Y, GAP]])


def matrices(poses: Floats) -> Floats:
    """`Pose.matrix` of a batch, shape (n, 3, 3)."""
    (cz, cx, cy), (sz, sx, sy) = np.cos(poses[:, ROTATION:].T), np.sin(poses[:, ROTATION:].T)
    rows = [
        [cy * cz + sy * sx * sz, sy * sx * cz - cy * sz, sy * cx],
        [cx * sz, cx * cz, -sx],
        [cy * sx * sz - sy * cz, sy * sz + cy * sx * cz, cy * cx],
    ]
    return np.ascontiguousarray(np.array(rows).transpose(2, 0, 1))
