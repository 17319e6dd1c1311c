"""Where an assembly's own frame lies, for a batch of poses."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Floats, Ints
from wptopt.compiling import inner_kernel
from wptopt.model.geometry.pose import centres, matrices

_FLIP_Z = np.array([1.0, 1.0, -1.0])


class Frames(NamedTuple):
    """Rigid placements, which may be mirror images. A mirror in a coil's plane keeps the sense of its current.

    Attributes
    ----------
    origins
        (m, 3), m.
    axes
        (m, 3, 3): its columns are the frame's x, y and z.
    hand
        1, or −1 for mirror images. B is an axial vector, so that it takes this sign as well.
    """

    origins: Floats
    axes: Floats
    hand: float

    @classmethod
    def fixed(cls, count: int) -> Frames:
        """The world's own frame, which is tx's."""
        return cls(np.zeros((count, 3)), np.eye(3)[None].repeat(count, axis=0), 1.0)

    @classmethod
    def facing(cls, poses: Floats) -> Frames:
        """The frames of an rx in `poses` (m, 6). They are mirrored, so that its layers and plates lie below z = 0."""
        return cls(centres(poses), matrices(poses) * _FLIP_Z, -1.0)

    def take(self, rows: Ints) -> Frames:
        """A copy of the frames of `rows`."""
        return Frames(self.origins.take(rows, axis=0), self.axes.take(rows, axis=0), self.hand)

    def outwards(self, points: Floats) -> Floats:
        """`points` (P, 3) or (m, P, 3) of these frames, in the world: (m, P, 3)."""
        return points @ self.axes.mT + self.origins[:, None]

    def inwards(self, points: Floats) -> Floats:
        """`points` (m, P, 3) of the world, in these frames."""
        return (points - self.origins[:, None]) @ self.axes

    def field_outwards(self, field: NDArray[Any]) -> NDArray[Any]:
        """B or a magnetic moment (m, P, 3), from these frames to the world."""
        return np.asarray(field @ (self.hand * self.axes.mT))

    def field_inwards(self, field: NDArray[Any]) -> NDArray[Any]:
        """B or a magnetic moment (m, P, 3), from the world to these frames."""
        return np.asarray(field @ (self.hand * self.axes))

    def seen_from(self, other: Frames) -> Frames:
        """These frames, with `other` taken as the world."""
        return Frames(other.inwards(self.origins[:, None])[:, 0], other.axes.mT @ self.axes, self.hand * other.hand)

    def mirrored(self, height: float) -> Frames:
        """Their images in the world's plane z = `height`."""
        origins = self.origins * _FLIP_Z + [0.0, 0.0, 2 * height]
        return Frames(origins, self.axes * _FLIP_Z[:, None], -self.hand)


@inner_kernel
def relative(frames: Frames, other: Frames, pose: int) -> tuple[Floats, Floats]:
    """For compiled code: the origin and axes of one of `frames`, as `seen_from` the `other`."""
    origin, axes = np.empty(3), np.empty((3, 3))
    turn, given = other.axes[pose], frames.axes[pose]
    start, end = other.origins[pose], frames.origins[pose]
    origin[0], origin[1], origin[2] = turn_back(turn, end[0] - start[0], end[1] - start[1], end[2] - start[2])
    for column in range(3):
        x, y, z = given[0, column], given[1, column], given[2, column]
        axes[0, column], axes[1, column], axes[2, column] = turn_back(turn, x, y, z)
    return origin, axes


@inner_kernel
def turn_back(axes: Floats, x: float, y: float, z: float) -> tuple[float, float, float]:
    """For compiled code: a vector's components along the columns of `axes`."""
    return (
        x * axes[0, 0] + y * axes[1, 0] + z * axes[2, 0],
        x * axes[0, 1] + y * axes[1, 1] + z * axes[2, 1],
        x * axes[0, 2] + y * axes[1, 2] + z * axes[2, 2],
    )
