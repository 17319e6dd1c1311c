"""The part of a winding's field that is too fine for the mesh.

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
from wptopt.model.solvers.plates.mesh import Zone
from wptopt.model.solvers.plates.slab import Slab, Slabs
from wptopt.model.solvers.plates.source import depth_factor, quadrant

_RANGE = 12.0  # beyond this many cutoff lengths the short waves have died out
_MAX_WAVES = 4000
_BLOCK = 250_000


def cutoff(zone: Zone, standoff: float) -> float:
    """The wavenumber above which the mesh needs help; infinite if the winding is too far away to excite it."""
    return math.inf if zone.spacing < 1.21 * standoff else 2 / zone.spacing


def long_waves(k: Floats, limit: float) -> Floats:
    """The share of the field at wavenumber `k` that the mesh takes."""
    return np.exp(-0.5 * (k / limit) ** 4)


def smoothstep(x: Floats) -> Floats:
    """0 up to x = 0, then rising smoothly to 1 at x = 1."""
    x = np.clip(x, 0, 1)
    return x * x * (3 - 2 * x)


class Ripple:
    """The short waves of `coil`, `standoff` in front of `slabs`, above the wavenumber `limit`."""

    def __init__(self, coil: Assembly, slabs: Slabs, standoff: float, limit: float) -> None:
        self.coil, self.slabs, self.limit = coil, slabs, limit
        radii = np.array(coil.radii)
        width = coil.conductor.width if isinstance(coil.conductor, Trace) else 0.0
        self.middle, self.half_band = (radii[-1] + radii[0]) / 2, (radii[-1] - radii[0] + width) / 2
        step = math.pi / (self.half_band + _RANGE / limit + 3 * standoff)
        self.k = k = step * (np.arange(min(math.ceil(5 / standoff / step), _MAX_WAVES)) + 0.5)
        strength = depth_factor(coil, k, standoff) * np.sinc(k * width / (2 * math.pi))
        kept, weights = long_waves(k, limit), step / (2 * math.pi * k)
        phases = np.exp(-1j * k[:, None] * (radii - self.middle))
        self.incident = weights * (1 - kept) * strength * phases.sum(axis=1)
        points, steps = quadrant(coil, radii, 32)
        lengths = 4 * np.hypot(steps[..., 0], steps[..., 1])
        self._reflected: dict[Slabs, Complexes] = {}
        self.inductance = 0j
        for behind, share in self._covers(points):
            power = np.abs(strength * (phases @ np.sqrt((share * lengths).sum(axis=1)))) ** 2
            self.inductance += MU0 * complex((weights * (1 - kept) ** 2 * power) @ self._profile(behind, 0.0)[0])

    def _covers(self, points: Floats) -> list[tuple[Slabs, Floats]]:
        """Each set of plates that lies behind some of `points`, and how much each point counts as being over it."""
        covers: list[tuple[Slabs, Floats]] = [((), np.ones(points.shape[:-1]))]
        for outline in dict.fromkeys(slab[:2] for slab in self.slabs):
            alike = tuple(slab for slab in self.slabs if slab[:2] == outline)
            over = smoothstep(0.5 - 0.5 * self.limit * alike[0].beyond_rim(points))
            split = [each for had, share in covers for each in ((had + alike, share * over), (had, share * (1 - over)))]
            covers = [(behind, share) for behind, share in split if share.any()]
        return [(tuple(sorted(behind, key=lambda slab: -slab.top)), share) for behind, share in covers if behind]

    def field(self, points: Floats) -> Complexes:
        """B/µ0 (points, 3) per ampere."""
        heights, planes = np.unique(np.round(points[:, 2], 12), return_inverse=True)
        field = np.zeros((len(points), 3), dtype=complex)
        for plane, z in enumerate(heights):
            if abs(z) < _RANGE / self.limit:
                field[planes == plane] = self._sum(points[planes == plane], z, partial(self._profile, z=z))
        return field

    def mean_flux(self, slab: Slab, points: Floats) -> Complexes:
        """B/µ0 (points, 3) per ampere, averaged through `slab` at `points` (x, y)."""

        def mean(behind: Slabs) -> Complexes:
            top, bottom = (self._profile(behind, z)[0] + np.exp(self.k * z) for z in (slab.top, slab.bottom))
            return np.array([(top + bottom) / 2, (top - bottom) / slab.thickness])

        return self._sum(points, 0.0, mean)

    def _profile(self, behind: Slabs, z: float) -> Complexes:
        if z < 0:
            return _scattered(behind, self.k, z)
        if behind not in self._reflected:
            self._reflected[behind] = _scattered(behind, self.k, 0.0)
        profile: Complexes = self._reflected[behind] * np.exp(-self.k * z)
        return profile

    def _sum(self, points: Floats, z: float, profile: Callable[[Slabs], Complexes]) -> Complexes:
        """The curl of the waves' vector potential, whose factor and slope at this height `profile` gives."""
        radius, normals = _across_turns(self.coil, points)
        offset = radius - self.middle
        away = np.hypot(np.maximum(np.abs(offset) - self.half_band, 0), z) * self.limit / _RANGE
        fade, field = smoothstep(3 - 3 * away), np.zeros((len(points), 3), dtype=complex)
        near, size = np.flatnonzero(fade), _BLOCK // len(self.k)
        for start in range(0, len(near), size):
            rows = near[start : start + size]
            offsets, which = np.unique(np.round(offset[rows], 12), return_inverse=True)
            waves = np.full((len(offsets), len(self.k)), np.exp(2j * self.k[0] * offsets[:, None]))
            waves[:, 0] = np.exp(1j * self.k[0] * offsets)
            waves = np.cumprod(waves, axis=1) * self.incident
            for behind, share in self._covers(points[rows]):
                potential, slope = profile(behind)
                field[rows, :2] -= (share * fade[rows] * (waves.real @ slope)[which])[:, None] * normals[rows]
                field[rows, 2] -= share * fade[rows] * (waves.imag @ (self.k * potential))[which]
        return field


@lru_cache(maxsize=8)
def _flats(sides: int) -> Floats:
    angles = np.arange(sides) * 2 * math.pi / sides
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def _across_turns(coil: Assembly, points: Floats) -> tuple[Floats, Floats]:
    """The `radii` value of the outline through each point, and its outward normal there."""
    if coil.shape == "circle":
        radius = np.hypot(points[:, 0], points[:, 1])
        return radius, points[:, :2] / np.maximum(radius, 1e-300)[:, None]
    flats = _flats(shapes.SIDES[coil.shape])
    distances = points[:, :2] @ flats.T - coil.stretch * np.abs(flats[:, 1])
    radius = distances.max(axis=1)
    nearest = distances > (radius - 1e-9 * coil.radii[-1])[:, None]  # two of them on a diagonal
    return radius, nearest @ flats / nearest.sum(axis=1)[:, None]


def _scattered(slabs: Slabs, k: Floats, z: float) -> Complexes:
    """What unbounded `slabs` add to the vector potential e^(kz) at height z ≤ 0, and its slope; shape (2, waves)."""
    layers: list[tuple[float, float, complex, Complexes]] = []
    air, top = k.astype(complex), 0.0
    for slab in slabs:
        if slab.top < top:
            layers.append((top, slab.top, 1.0, air))
        layers.append((slab.top, slab.bottom, 1 + slab.susceptibility, np.sqrt(k * k + 1j * slab.eddy)))
        top = slab.bottom
    # From the back: A′/µA is continuous, and fixes the wave that each layer's rear face returns.
    admittance, echoes = air, []
    for top, bottom, mu, q in reversed(layers):
        echo, passage = (q - mu * admittance) / (q + mu * admittance), np.exp(-q * (top - bottom))
        admittance = q / mu * (1 - echo * passage**2) / (1 + echo * passage**2)
        echoes.append((echo, passage))
    reflected = (k - admittance) / (k + admittance)
    if z >= 0:
        return np.array([reflected, -k * reflected])
    surface, incident = 1 + reflected, np.exp(k * z)
    for (top, bottom, _, q), (echo, passage) in zip(layers, reversed(echoes), strict=True):
        amplitude = surface / (1 + echo * passage**2)
        if z >= bottom:
            down, up = amplitude * np.exp(q * (z - top)), amplitude * echo * passage * np.exp(q * (bottom - z))
            return np.array([down + up - incident, q * (down - up) - k * incident])
        surface = amplitude * passage * (1 + echo)
    passed = surface * np.exp(k * (z - slabs[-1].bottom)) - incident
    return np.array([passed, k * passed])
