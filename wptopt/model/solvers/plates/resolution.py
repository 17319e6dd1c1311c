"""How many equivalent sources each side needs, which follows from how near the other side comes: equation (37)."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.model.geometry import shapes
from wptopt.model.solvers.plates.backed import BackedCoil
from wptopt.model.solvers.plates.mesh import reach_for
from wptopt.model.solvers.plates.slab import Slabs, extent
from wptopt.notation import engineering

_DEGREES = (10, 13, 17, 22, 28, 38)
"""Steps of about 1.3, so that nearby poses share their matrices. The cost grows with the sixth power."""
_FEWEST_CHOICES = 3
"""Each slab after the first takes away the highest of `_DEGREES`, to bound the cost, until this many are left."""
_FAR_FIELD_DEGREE = 13
"""For charges that only give the field at about the plates' size or further, where it is smooth."""

# The clearance in units of `Resolution.spacing`: over it, the finest polynomial's field decays by e to this power.
_AIM = 2.5
_DOUBT_BELOW = 1.25
_REFUSE_BELOW = 0.5

_CROWD_ABOVE = 2
"""Polynomials are crowded towards the axis only on a plate more than this many times as large as their reach."""
_CROWDING_RATES = np.arange(0.5, 12, 0.25)
"""The values of λ to try. The last serves a plate some 100,000 times the reach."""

# Clearances are measured between samples of each side: only the degree depends on them, and in coarse steps.
_SAMPLED_TURNS = 4
_SAMPLES_PER_FLAT = 8
_ANGLES = np.arange(32) * math.pi / 16
_UNIT_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_UNIT_SQUARE = _UNIT_CIRCLE / np.abs(_UNIT_CIRCLE).max(axis=1, keepdims=True)


class Crowding(NamedTuple):
    """The map x = size·sinh(λξ)/sinh λ of equation (32): its `rate` λ, and its `slope` dx/dξ (m) at the reach."""

    rate: float
    slope: float


def crowding(size: float, reach: float) -> Crowding:
    """The map that makes the polynomials on a plate of half-`size` finest at `reach` from the axis."""
    if size <= _CROWD_ABOVE * reach:
        return Crowding(0.0, size)
    slopes = _CROWDING_RATES * np.hypot(size / np.sinh(_CROWDING_RATES), reach)
    return Crowding(float(_CROWDING_RATES[slopes.argmin()]), float(slopes.min()))


class Resolution(NamedTuple):
    """Polynomials of `degree` on the largest of `slabs`, crowded within `reach` (m) of the axis if that is smaller."""

    slabs: Slabs
    degree: int
    reach: float

    @classmethod
    def for_far_field(cls, slabs: Slabs) -> Resolution:
        """For slabs that need equivalent sources only to give their field far away."""
        return cls(slabs, _FAR_FIELD_DEGREE, extent(slabs))

    @property
    def spacing(self) -> float:
        """The length (m) over which the finest polynomial turns through a radian."""
        return crowding(extent(self.slabs), self.reach).slope / self.degree


def resolution_for(
    slabs: Slabs, clearance: float, spread: float, cancellation: float, name: str
) -> tuple[Resolution, tuple[Diagnostic, ...]]:
    """For the side `name`, `clearance` (m) from the other, with all sources within `spread` (m) of its axis.

    What is left of a field after its `cancellation` by a metal must be as accurate as any other.
    """
    margin = math.log(cancellation)
    reach = reach_for(extent(slabs), spread + clearance)
    wanted = (_AIM + 2 * margin) * crowding(extent(slabs), reach).slope * (1 - 1e-9)  # rounding must not break a tie
    choices = _DEGREES[: max(len(_DEGREES) + 1 - len(slabs), _FEWEST_CHOICES)]
    degree = min((each for each in choices if each * clearance >= wanted), default=choices[-1])
    resolution = Resolution(slabs, degree, reach)

    enough = (_DOUBT_BELOW + margin) * resolution.spacing
    if clearance < _REFUSE_BELOW * resolution.spacing:
        raise DesignError(
            "gap",
            f"the other coil or its plates come within {engineering(clearance, 'm')} of {name}'s plates, too close to "
            f"solve in this pose; keep them {engineering(enough, 'm')} apart, make the plates smaller, or use round "
            "coils and plates on one axis",
        )
    if clearance < enough:
        return resolution, (Diagnostic.of("close_plates", name, clearance=clearance, enough=enough),)
    return resolution, ()


def cancellation_of(coil: BackedCoil) -> float:
    """Roughly how many times the first metal behind `coil` weakens the winding's far field; at least 1.

    The winding and its opposed image leave a field in the ratio of their distance to the winding's size. A ferrite in
    between acts as χ times its thickness of air, and the image sinks by the depth to which the field enters the metal.
    """
    to_front = coil.standoff
    for slab in coil.slabs:
        if slab.is_metal:
            penetration = max(1 / (slab.eddy * slab.thickness), slab.eddy**-0.5)  # of a thin sheet, or a thick one
            to_image = 2 * (to_front - slab.top + penetration)
            return max(coil.half_size / (2 * to_image), 1.0)
        to_front += abs(slab.susceptibility) * slab.thickness
    return 1.0


@lru_cache(maxsize=64)
def rim_points(slabs: Slabs) -> Floats:
    """Points (points, 3) along the edges of `slabs`."""
    edges = [np.empty((0, 3))]
    for slab in slabs:
        outline = (_UNIT_CIRCLE if slab.is_round else _UNIT_SQUARE) * slab.half_sizes
        edges.append(_at_height(outline, slab.top))
        edges.append(_at_height(outline, slab.bottom))
    return np.concatenate(edges)


def winding_points(coil: BackedCoil) -> Floats:
    """Points (points, 3) along some turns of the facing and the rear layer, in the frame of the coil's slabs."""
    winding = coil.winding
    radii = np.linspace(winding.radii[0], winding.radii[-1], min(winding.turns, _SAMPLED_TURNS))
    unit_turn = _UNIT_CIRCLE
    if sides := shapes.FLATS[winding.shape]:
        corners = shapes.corners(sides)
        flats = np.roll(corners, -1, axis=0) - corners
        fractions = np.arange(_SAMPLES_PER_FLAT)[:, None] / _SAMPLES_PER_FLAT
        unit_turn = (corners[:, None] + flats[:, None] * fractions).reshape(-1, 2)
    turns = ((radii[:, None, None] + np.array([0.0, winding.stretch])) * unit_turn).reshape(-1, 2)
    return np.concatenate([_at_height(turns, z) for z in {coil.standoff, coil.setback}])


def _at_height(points: Floats, z: float) -> Floats:
    return np.column_stack([points, np.full(len(points), z)])
