"""How finely the plane is divided, and how many polynomials span a slab's thickness.

The constants trade time against discretisation error, and none enters the physics. The errors in docs/plates.md are
measured with these values: after changing one, run studies/validate_plates.py.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.solvers.plates.slab import Slab, Slabs, extent

SAME_RIM = 1e-5
"""Rims that differ by less, relatively, share a knot. A span between them would only spoil the conditioning."""

_SPACE_ENDS = 100.0
"""The potential is zero this many spans from the axis, where a dipole's field has fallen a millionfold."""
_GROWTH = 0.5
"""Knot spacing gained per unit of distance outside a zone: the field is about as smooth as its source is far."""
_REMOTE = 8
_REMOTE_COARSENING = 2
"""Beyond `_REMOTE` spans little energy is left, and the spacing widens by up to this factor more."""
_SPANS_PER_PLATE = 3
"""The fewest knot spans from a plate's centre to its rim, however smooth the field that reaches it."""

_HIGHEST_DEGREE = 6
"""Through a slab. The matrix grows with its square, so a block that needs more is cut into slices instead."""

_SPACING_PER_STANDOFF = 1.3
"""A winding's field has no detail much finer than its distance, so knots this far apart resolve it."""
_HALVE_BELOW = 2.5
"""A zone is halved only for a winding this many times smaller than its plates: one of half their size, which is
common, then stays on one mesh while a search varies it."""
_SPAN_STEP = 4
"""The span only places the far knots, so it can move in coarse steps, and a varied gap keeps its mesh."""
_MOST_OBLONG = 4
"""A longer strip is meshed as if its sides had this ratio; its width would otherwise crowd knots along its length."""

_FRACTIONS = 0.5 + 0.5 * np.tanh(np.linspace(-9, 9, 181)) / math.tanh(9)
"""Where the wanted spacing is sampled between two rims, from 0 to 1. They come within 1e-8 of the ends, since the
spacing at a rim is that small a part of the way to the end of space."""


class _RimGrading(NamedTuple):
    """How knots crowd at a rim, where the field is singular down to the scale of the thickness.

    Attributes
    ----------
    per_thickness
        The spacing at the rim is the thickness over this,
    most_in_ferrite, most_in_metal
        but no less than the half-size over these. Loss in a metal weighs the singularity far more than L does.
    fewest
        Nor is it more than the half-size over this.
    growth
        Spacing gained per unit of distance from the rim.
    """

    per_thickness: float
    most_in_ferrite: float
    most_in_metal: float
    fewest: float
    growth: float


# A rectangle's unknowns grow with the square of the knots along a side, and a disk's only in proportion.
_DISK_RIM = _RimGrading(per_thickness=6, most_in_ferrite=1000, most_in_metal=20_000, fewest=100, growth=0.7)
_RECTANGLE_RIM = _RimGrading(per_thickness=4, most_in_ferrite=200, most_in_metal=5000, fewest=40, growth=1.15)


class _ZoneSpans(NamedTuple):
    """Bounds on the knot spans under a winding. What `most` cannot resolve is left to the short-wave correction."""

    fewest: int
    most: int


# The larger the matrix that a number of spans makes, the fewer are afforded.
_AXISYMMETRIC_SPANS = _ZoneSpans(fewest=10, most=32)  # one radial problem
_DISK_SPANS = _ZoneSpans(fewest=8, most=14)  # one for each azimuthal order
_RECTANGLE_SPANS = _ZoneSpans(fewest=6, most=12)  # x and y together
_RECTANGLE_STACK_SPANS = _ZoneSpans(fewest=6, most=7)  # the same for several plates, each with knots at its rim


class Zone(NamedTuple):
    """Knots are at most `spacing` (m) apart up to `reach` (m) from the axis."""

    reach: float
    spacing: float


class Mesh(NamedTuple):
    """A division of the plane, as a cache key.

    Attributes
    ----------
    slabs
        The plates at whose rims the knots crowd.
    span
        The size of the whole problem, m.
    orders
        The sectors of round plates, as azimuthal orders: m ≥ 0 for cos mφ, −m for sin mφ.
    parities
        The sectors of rectangular plates: 1 if odd in x, plus 2 if odd in y.
    """

    slabs: Slabs
    zones: tuple[Zone, ...]
    span: float
    orders: tuple[int, ...]
    parities: tuple[int, ...]

    def breaks(self, coordinate: int, *, radial: bool) -> tuple[Floats, list[float]]:
        """The distinct knots (m) along x (0) or y (1), or along r, and those of them that are rims."""
        on_grid = [slab for slab in self.slabs if slab.is_round == radial]
        rims: list[float] = []
        for rim in sorted(slab.half_sizes[coordinate] for slab in on_grid):
            if not rims or rim > rims[-1] * (1 + SAME_RIM):
                rims.append(rim)

        # In each interval between rims, count the spans n(x) = ∫dx/h, and put knots at equal steps of n.
        ends = np.array([0.0, *rims, _SPACE_ENDS * self.span])
        x = ends[:-1, None] + np.diff(ends)[:, None] * _FRACTIONS  # (intervals, samples)
        spacing = self._spacing(x, on_grid, coordinate, radial)
        counts = np.zeros_like(x)
        counts[:, 1:] = np.cumsum(np.diff(x) * 2 / (spacing[:, 1:] + spacing[:, :-1]), axis=1)
        pieces = [np.zeros(1)]
        for end, samples, count in zip(ends[1:], x, counts, strict=True):
            spans = math.ceil(count[-1])
            pieces.append(np.interp(np.arange(1, spans) * (count[-1] / spans), count, samples))
            pieces.append(np.array([end]))
        return np.concatenate(pieces), rims

    def _spacing(self, x: Floats, on_grid: list[Slab], coordinate: int, radial: bool) -> Floats:
        """The knot spacing h that is wanted at `x`, equation (21): the least that any zone or rim asks for."""
        outermost = extent(self.slabs) if radial else max(slab.half_sizes[coordinate] for slab in self.slabs)
        coarsening = np.clip(x / (_REMOTE * self.span), 1, _REMOTE_COARSENING)
        wanted = []
        for zone in self.zones:
            outside = np.maximum(x - min(zone.reach, outermost), 0)
            wanted.append((zone.spacing + _GROWTH * outside) * coarsening)
        grading = _DISK_RIM if radial else _RECTANGLE_RIM
        for slab in on_grid:
            rim = slab.half_sizes[coordinate]
            wanted.append(_rim_spacing(slab, grading) + grading.growth * np.abs(x - rim))
            wanted.append(rim / _SPANS_PER_PLATE + _GROWTH * np.maximum(x - rim, 0) * coarsening)
        spacing: Floats = np.minimum.reduce(wanted)
        return spacing

    def thickness_degree(self, slab: Slab) -> int:
        """Degree of the polynomials through `slab`.

        Near a face, those of degree n resolve about thickness/n², so n grows with the root of thickness over the
        finest detail. A slab further back sees less detail, and a disk can afford more than a rectangle.
        """
        finest_zone = min(zone.spacing for zone in self.zones)
        detail = min(finest_zone, min(slab.half_sizes) / _SPANS_PER_PLATE) - slab.top / 2
        root = math.sqrt(slab.thickness / detail)
        if slab.is_metal:  # degree 1 tells the two faces apart, and higher ones serve only the walls
            per_root = 3 if slab.is_round else 1.5
            return min(1 + int(per_root * root), _HIGHEST_DEGREE)
        lowest = 3 if slab.is_round else 2  # degree 2 lets the axial flux change from face to face
        return min(lowest + int(root), _HIGHEST_DEGREE)


def _rim_spacing(slab: Slab, grading: _RimGrading) -> float:
    size = min(slab.half_sizes)
    most = grading.most_in_metal if slab.is_metal else grading.most_in_ferrite
    return min(max(slab.thickness / grading.per_thickness, size / most), size / grading.fewest)


def reach_for(size: float, wanted: float) -> float:
    """`size`, halved as often as still covers `wanted`: windings of similar size then share a mesh."""
    if wanted > size / _HALVE_BELOW:
        return size
    return size / 2.0 ** math.floor(math.log2(size / wanted))


def span_for(size: float, wanted: float) -> float:
    """`size`, raised in steps until it is within one step of `wanted`."""
    steps = max(math.ceil(math.log(wanted / size, _SPAN_STEP)) - 1, 0)
    return size * float(_SPAN_STEP**steps)


def winding_zone(slabs: Slabs, standoff: float, half_size: float, *, axisymmetric: bool) -> Zone:
    """The zone for a winding of `half_size`, `standoff` from `slabs`: it resolves that distance if it can."""
    if axisymmetric:
        spans = _AXISYMMETRIC_SPANS
    elif all(slab.is_round for slab in slabs):
        spans = _DISK_SPANS
    elif len(slabs) == 1:
        spans = _RECTANGLE_SPANS
    else:
        spans = _RECTANGLE_STACK_SPANS
    reach = reach_for(extent(slabs), half_size)
    narrow_side = min(reach, max(min(slab.half_sizes) for slab in slabs))
    mean_side = math.sqrt(reach * max(narrow_side, reach / _MOST_OBLONG))
    wanted = 0.0
    if standoff:  # rounded down to a power of √2, so that similar windings share a mesh
        wanted = 2 ** (math.floor(2 * math.log2(_SPACING_PER_STANDOFF * standoff)) / 2)
    return Zone(reach, min(max(wanted, mean_side / spans.most), mean_side / spans.fewest))
