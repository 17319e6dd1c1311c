"""The short-wave correction: the part of a winding's field that is too fine for the mesh, equations (26) to (30).

Short waves die out within a few wavelengths, so they see neither the bend of a turn nor the plate's far edges.
A smooth filter splits the winding's field in two. The mesh takes the long waves, and their energy with the short ones,
which rims bring about. The short ones on their own are those of straight conductors over unbounded layers, and count
only where a turn runs over a plate.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers import layered
from wptopt.model.solvers.plates.backed import BackedCoil
from wptopt.model.solvers.plates.incident import around_turns, decay_to_plates
from wptopt.model.solvers.plates.mesh import Zone
from wptopt.model.solvers.plates.slab import Slab, Slabs
from wptopt.model.solvers.plates.stack import SAME_PLACE_DIGITS

_RESOLVED = 1.21
"""Knots closer than this many standoffs need no correction: a wave at the cutoff keeps under 4 % on its way to the
plate and back."""
_CUTOFF_PHASE = 2
"""Radians per knot span of the wave at the cutoff. Splines cannot follow more than π."""
_RANGE = 12.0
"""The short waves have died out this many times 1/cutoff from the winding."""
_FADE = 3
"""Their field is faded out over the last 1/3 of that range, so that it has no step."""
_STANDOFFS_BESIDE = 3
"""How far beside the winding its unfiltered field still matters on the plate, in standoffs."""
_LAST_DECAY = 5
"""k × standoff of the shortest wave, whose energy is down by e⁻¹⁰."""
_MOST_WAVES = 4000
"""Bounds the time for a winding that almost touches its plate."""
_POINTS_PER_QUADRANT = 32
"""They only find the share of each turn that runs over a plate."""
_TERMS_AT_ONCE = 250_000
"""Points times waves that are held in memory together."""

_Profile = tuple[Complexes, Complexes]
"""Each wave's vector potential and its slope along z, relative to the incident potential at z = 0; each (waves,)."""


def cutoff_for(zone: Zone, standoff: float) -> float:
    """The wavenumber (1/m) above which the mesh needs help; infinite if the winding is too far away to excite it."""
    return math.inf if zone.spacing < _RESOLVED * standoff else _CUTOFF_PHASE / zone.spacing


def long_waves(k: Floats, cutoff: float) -> Floats:
    """w of equation (26): the share of the field at wavenumber `k` that the mesh takes."""
    return np.exp(-0.5 * (k / cutoff) ** 4)


def smoothstep(x: Floats) -> Floats:
    """0 up to x = 0, then rising smoothly to 1 at x = 1."""
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


class ShortWaveCorrection:
    """The waves above `cutoff` (1/m) between the winding of `coil` and its own slabs. Points are in the slabs' frame.

    Attributes
    ----------
    inductance
        What they add to the coil's, H; equation (28).
    k
        The wavenumbers (waves,) of the midpoint rule for ∫dk, 1/m.
    """

    def __init__(self, coil: BackedCoil, cutoff: float) -> None:
        self.winding = coil.winding
        self._slabs = coil.slabs
        self._cutoff = cutoff
        self._reflections: dict[Slabs, Complexes] = {}
        radii = np.array(self.winding.radii)
        width = self.winding.conductor.width if isinstance(self.winding.conductor, Trace) else 0.0
        self._middle = (radii[-1] + radii[0]) / 2
        self._half_band = (radii[-1] - radii[0] + width) / 2

        # Equal steps in k repeat the winding every 2π/step. The copies must lie out of range.
        step = math.pi / (self._half_band + _RANGE / cutoff + _STANDOFFS_BESIDE * coil.standoff)
        waves = min(math.ceil(_LAST_DECAY / coil.standoff / step), _MOST_WAVES)
        k = step * (np.arange(waves) + 0.5)
        self.k = k
        weights = step / (2 * math.pi * k)
        short = 1 - long_waves(k, cutoff)
        of_one_turn = decay_to_plates(coil, k) * np.sinc(k * width / (2 * math.pi))
        phases = np.exp(-1j * k[:, None] * (radii - self._middle))  # (waves, turns)
        self._incident = weights * short * of_one_turn * phases.sum(axis=1)

        points, steps = around_turns(coil, radii, _POINTS_PER_QUADRANT)
        step_lengths = np.hypot(steps[..., 0], steps[..., 1])
        self.inductance = 0j
        for behind, share in self._coverings(points):
            turn_lengths = (share * step_lengths).sum(axis=1)
            power = np.abs(of_one_turn * (phases @ np.sqrt(turn_lengths))) ** 2
            self.inductance += MU0 * complex((weights * short**2 * power) @ self._reflection(behind))

    def field(self, points: Floats) -> Complexes:
        """The B/µ0 (points, 3) that the slabs add at `points` (points, 3), per ampere."""
        heights, planes = np.unique(np.round(points[:, 2], SAME_PLACE_DIGITS), return_inverse=True)
        field = np.zeros((len(points), 3), dtype=complex)
        for plane, z in enumerate(heights):
            if abs(z) < _RANGE / self._cutoff:
                chosen = planes == plane
                field[chosen] = self._curl(points[chosen], z, partial(self._scattered, z=z))
        return field

    def mean_flux(self, slab: Slab, points: Floats) -> Complexes:
        """The whole B/µ0 (points, 3) per ampere, averaged through `slab` at `points` (points, 2)."""

        def mean_profile(behind: Slabs) -> _Profile:
            top = self._scattered(behind, slab.top)[0] + np.exp(self.k * slab.top)
            bottom = self._scattered(behind, slab.bottom)[0] + np.exp(self.k * slab.bottom)
            return (top + bottom) / 2, (top - bottom) / slab.thickness

        return self._curl(points, 0.0, mean_profile)

    def _coverings(self, points: Floats) -> list[tuple[Slabs, Floats]]:
        """Each set of slabs that lies behind some of `points` (..., 2 or 3), and each point's share (...) in it.

        A point passes from over a slab to beside it within 1/cutoff of the rim.
        """
        by_outline: dict[tuple[bool, tuple[float, float]], Slabs] = {}
        for slab in self._slabs:
            outline = (slab.is_round, slab.half_sizes)
            by_outline[outline] = (*by_outline.get(outline, ()), slab)
        coverings: list[tuple[Slabs, Floats]] = [((), np.ones(points.shape[:-1]))]
        for alike in by_outline.values():
            over = smoothstep(0.5 - 0.5 * self._cutoff * alike[0].beyond_rim(points))
            split = []
            for behind, share in coverings:
                split.append((behind + alike, share * over))
                split.append((behind, share * (1 - over)))
            coverings = [(behind, share) for behind, share in split if share.any()]
        return [(tuple(sorted(behind, key=lambda slab: -slab.top)), share) for behind, share in coverings if behind]

    def _reflection(self, behind: Slabs) -> Complexes:
        """Γ (waves,) of equation (29), at z = 0."""
        if behind not in self._reflections:
            self._reflections[behind], _ = layered.scattered(_unbounded(behind), self.k, 0.0)
        return self._reflections[behind]

    def _scattered(self, behind: Slabs, z: float) -> _Profile:
        """What the slabs `behind` add at height `z`."""
        if z < 0:
            return layered.scattered(_unbounded(behind), self.k, z)
        potential = self._reflection(behind) * np.exp(-self.k * z)
        return potential, -self.k * potential

    def _curl(self, points: Floats, z: float, profile: Callable[[Slabs], _Profile]) -> Complexes:
        """B/µ0 (points, 3) from the vector potential of equation (30), which has this `profile` at the height `z`."""
        radius, normals = _across_turns(self.winding, points)
        offset = radius - self._middle
        from_winding = np.hypot(np.maximum(np.abs(offset) - self._half_band, 0), z)
        fade = smoothstep(_FADE * (1 - from_winding * self._cutoff / _RANGE))
        in_range = np.flatnonzero(fade)
        at_once = _TERMS_AT_ONCE // len(self.k)
        field = np.zeros((len(points), 3), dtype=complex)
        for start in range(0, len(in_range), at_once):
            rows = in_range[start : start + at_once]
            offsets, of_row = np.unique(np.round(offset[rows], SAME_PLACE_DIGITS), return_inverse=True)
            waves = self._phases(offsets) * self._incident
            for behind, share in self._coverings(points[rows]):
                potential, slope = profile(behind)
                weight = share * fade[rows]
                field[rows, :2] -= (weight * (waves.real @ slope)[of_row])[:, None] * normals[rows]
                field[rows, 2] -= weight * (waves.imag @ (self.k * potential))[of_row]
        return field

    def _phases(self, offsets: Floats) -> Complexes:
        """e^(jk × offset), shape (offsets, waves). With equal steps in k, a running product gives them quickly."""
        half_step = self.k[0]
        factors = np.full((len(offsets), len(self.k)), np.exp(2j * half_step * offsets[:, None]))
        factors[:, 0] = np.exp(1j * half_step * offsets)
        return np.cumprod(factors, axis=1)


def _unbounded(slabs: Slabs) -> list[layered.Layer]:
    return [layered.Layer(slab.top, slab.bottom, 1 + slab.susceptibility, slab.eddy) for slab in slabs]


def _across_turns(winding: Assembly, points: Floats) -> tuple[Floats, Floats]:
    """The radius (points,) of the turn that would pass through each point, and its outward normal there (points, 2)."""
    sides = shapes.FLATS[winding.shape]
    if not sides:
        radius = np.hypot(points[:, 0], points[:, 1])
        return radius, points[:, :2] / np.maximum(radius, np.finfo(float).tiny)[:, None]
    normals = _flat_normals(sides)
    by_flat = points[:, :2] @ normals.T - winding.stretch * np.abs(normals[:, 1])
    radius = by_flat.max(axis=1)
    on_flat = by_flat > (radius - 1e-9 * winding.radii[-1])[:, None]  # two of them at a corner, within rounding
    return radius, on_flat @ normals / on_flat.sum(axis=1)[:, None]


@lru_cache(maxsize=8)
def _flat_normals(sides: int) -> Floats:
    angles = np.arange(sides) * 2 * math.pi / sides
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)
