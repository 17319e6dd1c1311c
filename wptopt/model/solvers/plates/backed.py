"""The input of both methods: a winding, the slabs that act behind it, and the symmetry that the geometry grants."""

from __future__ import annotations

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from wptopt.errors import DesignError
from wptopt.formulas._loop import MU0
from wptopt.model.geometry import shapes, symmetry
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.plate import Plate
from wptopt.model.solvers.plates.slab import Slab, Slabs

TX = 0
RX = 1
PORT_NAMES = ("tx", "rx")

_NO_EFFECT = 1e-12
"""A plate whose χ, or whose η × thickness × size, is below this changes nothing but rounding errors."""
_HEIGHT_DIGITS = 13
"""Heights are rounded, so that a stack moved as a whole gives equal slabs and finds its stored solution."""
_THICKEST_SLICE = 3
_SLICE_GROWTH = 4
"""A slab may be `_THICKEST_SLICE` times the length over which the field changes. Behind each slice that is cut off, the
field is smoother, and that length grows by this factor."""


def other_port(port: int) -> int:
    """rx for tx, and tx for rx."""
    return RX if port == TX else TX


class BackedCoil(NamedTuple):
    """One side of the gap at one frequency.

    Attributes
    ----------
    slabs
        The plates that act; there may be none.
    standoff
        From the winding's rear layer to the front slab's face, m.
    winding_symmetry, symmetry
        Of the winding alone, and of the winding with its slabs.
    """

    winding: Assembly
    slabs: Slabs
    standoff: float
    winding_symmetry: Symmetry
    symmetry: Symmetry

    @property
    def setback(self) -> float:
        """From the winding's facing layer to the front slab's face, m."""
        return self.winding.layer_depths[-1] + self.standoff

    @property
    def half_size(self) -> float:
        """How far the winding extends along x or y, m."""
        outer = self.winding.radii[-1] + self.winding.conductor.width / 2
        along_x, along_y = _unit_half_sizes(shapes.FLATS[self.winding.shape])
        return max(outer * along_x, (outer + self.winding.stretch) * along_y)


def backed_coil(coil: Assembly, frequency: float) -> BackedCoil:
    """`coil` with the plates that act at `frequency` (Hz)."""
    radius = 2.0 ** math.floor(math.log2(coil.radii[-1]))  # in steps, so that similar windings share their slabs
    plates, slabs = _acting(coil.backing, frequency, radius)
    of_plates = symmetry.of_plates(plates)
    if of_plates < Symmetry.MIRRORS:
        raise DesignError("backing", "only disks and rectangles centred behind their coil can be solved; centre them")
    of_winding = symmetry.of_winding(coil.shape, coil.stretch)
    standoff = plates[0].distance if plates else 0.0
    return BackedCoil(coil, slabs, standoff, of_winding, min(of_winding, of_plates))


@lru_cache(maxsize=256)
def _acting(backing: tuple[Plate, ...], frequency: float, radius: float) -> tuple[tuple[Plate, ...], Slabs]:
    """The plates that act behind a winding of about this `radius`, front first, and their slabs."""
    plates: list[Plate] = []
    slabs: list[Slab] = []
    for plate in sorted(backing, key=lambda plate: plate.distance):
        susceptibility: complex = plate.permeability - 1  # kept real where it can be: real matrices solve faster
        if frequency and plate.loss_tangent:
            susceptibility -= 1j * plate.permeability * plate.loss_tangent
        eddy = 2 * math.pi * frequency * MU0 * plate.conductivity
        if max(abs(susceptibility), eddy * plate.thickness * max(plate.half_sizes)) <= _NO_EFFECT:
            continue
        plates.append(plate)
        top = round(plates[0].distance - plate.distance, _HEIGHT_DIGITS)
        if slabs:
            top = min(top, slabs[-1].bottom)  # rounding must not push plates that touch into each other
        whole = Slab(plate.diameter is not None, plate.half_sizes, top, plate.thickness, susceptibility, eddy)
        field_scale = min(radius, *plate.half_sizes)
        slabs += _slices(whole, field_scale / 2 if whole.is_metal else field_scale)
    return tuple(plates), tuple(slabs)


def _slices(slab: Slab, first: float) -> list[Slab]:
    """A block is cut into slices that thicken from `first` (m), since a few polynomials cannot span all of it."""
    if slab.thickness <= _THICKEST_SLICE * first:
        return [slab]
    rest = slab._replace(top=slab.top - first, thickness=slab.thickness - first)
    return [slab._replace(thickness=first), *_slices(rest, _SLICE_GROWTH * first)]


@cache
def _unit_half_sizes(sides: int) -> tuple[float, float]:
    """How far a turn of radius 1 extends along x and y."""
    if not sides:
        return 1.0, 1.0
    along_x, along_y = np.abs(shapes.corners(sides)).max(axis=0).tolist()
    return along_x, along_y
