"""How finely the plane is divided. Every choice of resolution for a coil's own plates is made here."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.solvers.plates.slab import Slab, Slabs, extent

_SPREAD = 0.5  # growth of the knot spacing with distance from a zone
_FAR = 100.0  # space ends this many spans away
SAME_RIM = 1e-5  # rims that differ by less, relatively, are merged


class Zone(NamedTuple):
    """Knots are at most `spacing` apart up to `reach` from the axis."""

    reach: float
    spacing: float


class Mesh(NamedTuple):
    """A division of the plane, as a cache key.

    Attributes
    ----------
    slabs
        The plates at whose rims the knots crowd.
    span
        The size of the whole problem.
    orders
        Azimuthal orders on round plates: m ≥ 0 for cos mφ, −m for sin mφ.
    parities
        Symmetry classes on rectangular plates: 1 if odd in x, plus 2 if odd in y.
    """

    slabs: Slabs
    zones: tuple[Zone, ...]
    span: float
    orders: tuple[int, ...] = (0,)
    parities: tuple[int, ...] = (0,)

    def breaks(self, axis: int, *, radial: bool) -> tuple[Floats, list[float]]:
        """The distinct knots along x (0) or y (1), or along r, and those of them that are rims."""
        own = [slab for slab in self.slabs if slab.round == radial]
        rims: list[float] = []
        for rim in sorted(slab.half_sizes[axis] for slab in own):
            if not rims or rim > rims[-1] * (1 + SAME_RIM):
                rims.append(rim)
        outermost = max(slab.half_sizes[axis] if not radial else max(slab.half_sizes) for slab in self.slabs)
        ends = np.array([0.0, *rims, _FAR * self.span])
        x = ends[:-1, None] + np.diff(ends)[:, None] * _SAMPLES
        size = np.minimum.reduce(
            [spacing + _SPREAD * np.maximum(x - min(reach, outermost), 0) for reach, spacing in self.zones]
        )
        size *= np.clip(x / (8 * self.span), 1, 2)
        for slab in own:
            rim = slab.half_sizes[axis]
            beyond = np.abs(x - rim)
            size = np.minimum(size, _rim_spacing(slab) + (0.7 if radial else 1.15) * beyond)
            size = np.minimum(size, rim / 3 + _SPREAD * np.maximum(x - rim, 0) * np.clip(x / (8 * self.span), 1, 2))
        counts = np.zeros_like(x)
        counts[:, 1:] = np.cumsum(np.diff(x) * 2 / (size[:, 1:] + size[:, :-1]), axis=1)
        pieces = [ends[:1]]
        for (_, end), at, count in zip(pairwise(ends), x, counts, strict=True):
            steps = math.ceil(count[-1])
            pieces += [np.interp(np.arange(1, steps) * (count[-1] / steps), count, at), np.array([end])]
        return np.concatenate(pieces), rims

    def depth_degree(self, slab: Slab) -> int:
        """Degree of the polynomials through `slab`. In a metal, those above 1 serve the side walls only."""
        spacing = min(min(zone.spacing for zone in self.zones), min(slab.half_sizes) / 3) - slab.top / 2
        root = math.sqrt(slab.thickness / spacing)
        if slab.eddy:
            return min(1 + int((3 if slab.round else 1.5) * root), 6)
        return min(2 + slab.round + int(root), 6)


_SAMPLES = 0.5 + 0.5 * np.tanh(np.linspace(-9, 9, 181)) / math.tanh(9)


def _rim_spacing(slab: Slab) -> float:
    """The field is singular at an edge, down to the thickness. Loss in a metal weighs that far more than L does."""
    size = min(slab.half_sizes)
    if slab.round:
        return min(max(slab.thickness / 6, size / (2e4 if slab.eddy else 1000)), size / 100)
    return min(max(slab.thickness / 4, size / (5000 if slab.eddy else 200)), size / 40)


def reach_for(size: float, wanted: float) -> float:
    """`size`, halved as often as still covers `wanted`: windings of similar size then share a mesh."""
    return size if wanted > size / 2.5 else size / 2.0 ** math.floor(math.log2(size / wanted))


def span_for(size: float, wanted: float) -> float:
    """`size`, quadrupled until it is at least a quarter of `wanted`."""
    return size * 4.0 ** max(math.ceil(math.log(wanted / size, 4)) - 1, 0)


def own_zone(slabs: Slabs, standoff: float, size: float, *, axisymmetric: bool) -> Zone:
    """The zone for a winding of half-size `size`, `standoff` from its plates: it resolves that distance if it can."""
    reach = reach_for(extent(slabs), size)
    if axisymmetric:
        fewest, most = 10, 32
    elif all(slab.round for slab in slabs):
        fewest, most = 8, 14
    else:
        fewest, most = 6, (12 if len(slabs) == 1 else 7)
    narrow = min(reach, max(min(slab.half_sizes) for slab in slabs))
    mean = math.sqrt(reach * max(narrow, reach / 4))
    wanted = 2 ** (math.floor(2 * math.log2(1.3 * standoff)) / 2) if standoff else 0.0  # in steps, to share meshes
    return Zone(reach, min(max(wanted, mean / most), mean / fewest))
