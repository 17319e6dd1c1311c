"""Plates as the solver sees them: slabs below the plane z = 0, which holds the front plate's face."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wptopt.arrays import Bools, Floats


class Slab(NamedTuple):
    """One plate, or one slice of a thick block, at one frequency. It is centred on the z axis.

    Attributes
    ----------
    half_sizes
        Along x and y, m; both are the radius of a disk.
    top, thickness
        Height of the front face (0 or less) and thickness, m.
    susceptibility
        χ = µ − 1 of a ferrite, complex if it is lossy; 0 for a metal.
    eddy
        η = ωµ0σ = 2/δ² of a metal, 1/m²; 0 for a ferrite.
    """

    is_round: bool
    half_sizes: tuple[float, float]
    top: float
    thickness: float
    susceptibility: complex
    eddy: float

    @property
    def bottom(self) -> float:
        """Height of the rear face, m."""
        return self.top - self.thickness

    @property
    def is_metal(self) -> bool:
        """Whether it conducts; if not, it is a ferrite."""
        return self.eddy != 0

    def beyond_rim(self, points: Floats) -> Floats:
        """How far (m) `points` (..., 2 or 3) lie outside the outline; negative inside."""
        half_x, half_y = self.half_sizes
        beyond: Floats
        if self.is_round:
            beyond = np.hypot(points[..., 0], points[..., 1]) - half_x
        else:
            x = np.abs(points[..., 0]) - half_x
            y = np.abs(points[..., 1]) - half_y
            beyond = np.hypot(np.maximum(x, 0), np.maximum(y, 0)) + np.minimum(np.maximum(x, y), 0)
        return beyond

    def contains(self, points: Floats) -> Bools:
        """Which of `points` (..., 3) lie in the slab."""
        return (self.beyond_rim(points) < 0) & (points[..., 2] < self.top) & (points[..., 2] >= self.bottom)

    def distance(self, points: Floats) -> Floats:
        """Distance (m) from `points` (..., 3) to the slab; 0 inside."""
        axial = np.maximum(points[..., 2] - self.top, self.bottom - points[..., 2])
        distance: Floats = np.hypot(np.maximum(self.beyond_rim(points), 0), np.maximum(axial, 0))
        return distance


Slabs = tuple[Slab, ...]
"""Those behind one coil, front first."""


def extent(slabs: Slabs) -> float:
    """The largest half-size, m."""
    return max(max(slab.half_sizes) for slab in slabs)


def distance(slabs: Slabs, points: Floats) -> Floats:
    """Distance (m) from `points` (..., 3) to the nearest slab."""
    nearest: Floats = np.minimum.reduce([slab.distance(points) for slab in slabs])
    return nearest
