"""Plates as the solver sees them: slabs below the plane z = 0, which holds the front plate's face."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Bools, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.plate import Plate


class Slab(NamedTuple):
    """One plate at one frequency.

    Attributes
    ----------
    susceptibility
        µ − 1 of a ferrite, complex if it is lossy; 0 for a metal.
    eddy
        ωµ0σ = 2/δ² of a metal, 1/m²; 0 for a ferrite.
    """

    round: bool
    half_sizes: tuple[float, float]
    top: float
    thickness: float
    susceptibility: complex
    eddy: float

    @property
    def bottom(self) -> float:
        """Height of the rear face."""
        return self.top - self.thickness

    def beyond_rim(self, points: Floats) -> Floats:
        """How far `points` (..., 2 or 3) lie outside the outline; negative inside."""
        beyond: Floats
        if self.round:
            beyond = np.hypot(points[..., 0], points[..., 1]) - self.half_sizes[0]
        else:
            x, y = np.abs(points[..., 0]) - self.half_sizes[0], np.abs(points[..., 1]) - self.half_sizes[1]
            beyond = np.hypot(np.maximum(x, 0), np.maximum(y, 0)) + np.minimum(np.maximum(x, y), 0)
        return beyond

    def contains(self, points: Floats) -> Bools:
        """Which of `points` (..., 3) lie in the slab."""
        return (self.beyond_rim(points) < 0) & (points[..., 2] < self.top) & (points[..., 2] >= self.bottom)

    def distance(self, points: Floats) -> Floats:
        """Distance from `points` (..., 3) to the slab; 0 inside."""
        axial = np.maximum(points[..., 2] - self.top, self.bottom - points[..., 2])
        distance: Floats = np.hypot(np.maximum(self.beyond_rim(points), 0), np.maximum(axial, 0))
        return distance


Slabs = tuple[Slab, ...]


def slabs_of(coil: Assembly, frequency: float) -> tuple[Slabs, float]:
    """The plates that act at `frequency`, front first, and the distance from the rear layer to the front one."""
    return _slabs(coil.backing, frequency, 2.0 ** math.floor(math.log2(coil.radii[-1])))


@lru_cache(maxsize=256)
def _slabs(backing: tuple[Plate, ...], frequency: float, size: float) -> tuple[Slabs, float]:
    slabs: list[Slab] = []
    front = 0.0
    for plate in sorted(backing, key=lambda plate: plate.distance):
        loss = plate.loss_tangent if frequency else 0.0
        susceptibility = plate.permeability * (1 - 1j * loss if loss else 1) - 1
        eddy = 2 * math.pi * frequency * MU0 * plate.conductivity
        if abs(susceptibility) > 1e-12 or eddy * plate.thickness * max(plate.half_sizes) > 1e-12:
            front = front if slabs else plate.distance
            top = min(round(front - plate.distance, 13), slabs[-1].bottom if slabs else 0.0)
            whole = Slab(plate.diameter is not None, plate.half_sizes, top, plate.thickness, susceptibility, eddy)
            slabs += _layers(whole, min(size, *plate.half_sizes) / (2 if eddy else 1))
    return tuple(slabs), front


def _layers(slab: Slab, first: float) -> list[Slab]:
    """A block is cut into layers that thicken from `first`, since a few polynomials cannot span all of its depth."""
    if slab.thickness <= 3 * first:
        return [slab]
    rest = slab._replace(top=slab.top - first, thickness=slab.thickness - first)
    return [slab._replace(thickness=first), *_layers(rest, 4 * first)]


def extent(slabs: Slabs) -> float:
    """The largest half-size."""
    return max(max(slab.half_sizes) for slab in slabs)


def distance(slabs: Slabs, points: Floats) -> Floats:
    """Distance from `points` (..., 3) to the nearest slab."""
    nearest: Floats = np.minimum.reduce([slab.distance(points) for slab in slabs])
    return nearest
