"""A winding's impedance at frequency: the order of the model, its warnings, and its answer to outside fields."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import Litz
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.eddies import limits, mirror, stations
from wptopt.model.solvers.eddies.equivalent import Equivalent, equivalent
from wptopt.model.solvers.eddies.resolution import resolve
from wptopt.model.solvers.eddies.section import Section
from wptopt.model.solvers.eddies.system import Image, System, assemble

_KEPT_UNKNOWNS = 2500
"""Several systems up to this size are cached; a larger one is kept alone."""


class Eddies(NamedTuple):
    """What eddy currents do to a winding."""

    impedance: complex
    """The resistance, plus jω times the change of inductance from its value with uniform current, Ω."""
    equivalent: Equivalent | None
    """What stands for it from outside, unless the winding itself does."""


class Response:
    """Skin and proximity effects in one winding at one frequency. Get one from `response`.

    Fields are complex flux densities (sites, 3) at `sites`, in the coil's frame with its layers at z = −depth.
    """

    def __init__(self, coil: Assembly, frequency: float) -> None:
        self._coil, self._frequency = coil, frequency
        self._resolution = resolve(coil, frequency)
        self._stations: dict[bool, stations.Stations] = {}
        self._corners: dict[bool, tuple[Floats, complex]] = {}
        conductor = coil.conductor
        perimeter = shapes.perimeter_factor(shapes.SIDES[coil.shape])
        self._lengthening = perimeter / (2 * math.pi)
        length = coil.layers * perimeter * (sum(coil.radii) + coil.turns * coil.stretch / 2)
        twist = conductor.length_factor if isinstance(conductor, Litz) else 1.0
        self._dc_resistance = length * twist / (conductor.sigma * conductor.area)
        self._unit = 1j * frequency * MU0

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Where this winding leaves the range in which the model is known to hold."""
        return self._resolution.diagnostics

    @property
    def near_distance(self) -> float:
        """How far from the conductors the `Equivalent` winding starts to hold, m."""
        return limits.near_distance(self._coil, self._resolution.depth)

    @cached_property
    def in_air(self) -> Eddies:
        """The winding by itself."""
        winding = self._winding(outside=False)
        if self._coil.shape == "circle":
            return self._eddies(winding, self._around(True), *self._reaction(winding, winding.system.drive[None]))
        places = stations.to_corner(self._coil)
        return self._eddies(winding, places, *self._with_corners(winding, places)[1:])

    def sites(self, axisymmetric: bool) -> Floats:
        """The points (sites, 3) at which an outside field is needed; fewer if it is `axisymmetric`."""
        points, normals, _ = self._around(axisymmetric)
        offsets = self._resolution.sites
        shifts = np.empty((len(normals), 1, len(offsets), 3))
        shifts[..., :2], shifts[..., 2] = normals[:, None, None] * offsets.real[:, None], offsets.imag
        return (points[:, :, None] + shifts).reshape(-1, 3)

    def in_field(self, field: Complexes, axisymmetric: bool) -> Eddies:
        """The winding in the `field` (T/A) that plates add for each ampere of uniform current in this coil.

        Its impedance includes what the eddy currents change in the plates, but not the plates' own jωΔL.
        """
        winding, around = self._winding(outside=True), self._around(axisymmetric)
        local = around.local(np.reshape(field, (*around.weights.shape, -1, 3)))
        correction = 0j
        if self._coil.shape != "circle":
            corners, correction = self._corner_terms
            local = local + corners[:, :, None]
        reaction, currents = self._in_field(winding, around, local)
        return self._eddies(winding, around, reaction + correction, currents)

    def loss_in(self, field: Complexes, axisymmetric: bool) -> float:
        """An estimate of the power (W) that an outside RMS `field` (T) alone dissipates in the open winding.

        In a flat winding in air, the radial field is taken to meet each turn alone, which saves a second system.
        """
        conductor, around = self._coil.conductor, self._around(axisymmetric)
        winding = self._winding(outside=bool(self._coil.backing) or conductor.height > conductor.width)
        local = around.local(np.reshape(field, (*around.weights.shape, -1, 3)))
        drives, fields = winding.drives(around, local)
        phases = np.concatenate([drives.real, drives.imag]).astype(complex) if drives.imag.any() else drives
        radial, along = (fields * fields.conj()).sum(axis=(0, 1))
        radial *= 0 if winding.section.degrees[1].any() else 1 + conductor.height / conductor.width
        power = winding.section.lengthwise * (along + radial) - winding.system.solve(phases.reshape(len(phases), -1))[0]
        return max(float((self._unit * power).real), 0.0)

    def _winding(self, *, outside: bool) -> "_Winding":
        coil = self._coil
        key = (coil, self._frequency, coil.layers == 1 and not outside, outside and bool(coil.backing))
        if self._resolution.unknowns <= _KEPT_UNKNOWNS:
            return _small(*key)
        if key not in _large:
            _large.clear()
            _small.cache_clear()
            _large[key] = _build(*key)
        return _large[key]

    def _around(self, axisymmetric: bool) -> stations.Stations:
        if axisymmetric not in self._stations:
            self._stations[axisymmetric] = stations.around(self._coil, axisymmetric)
        return self._stations[axisymmetric]

    @cached_property
    def _corner_terms(self) -> tuple[Floats, complex]:
        """A polygon's own field at the stations around it, and what those few miss of its corners."""
        winding = self._winding(outside=True)
        field, coarse, _ = self._with_corners(winding, self._around(False))
        return field, self._with_corners(winding, stations.to_corner(self._coil))[1] - coarse

    def _with_corners(self, winding: "_Winding", places: stations.Stations) -> tuple[Floats, complex, Complexes]:
        field = stations.corner_field(self._coil, places)
        return field, *self._in_field(winding, places, field[:, :, None])

    def _in_field(
        self, winding: "_Winding", places: stations.Stations, local: Complexes | Floats
    ) -> tuple[complex, Complexes]:
        """`_reaction` to the circular winding's own field and a `local` one together."""
        drives, fields = winding.drives(places, local)
        drives += np.sqrt(places.weights)[..., None] * winding.system.drive
        reaction, currents = self._reaction(winding, drives)
        return reaction + winding.section.lengthwise * complex(np.sum(fields[..., 1] ** 2)), currents

    def _reaction(self, winding: "_Winding", drives: Complexes) -> tuple[complex, Complexes]:
        """The eddy currents' share of the impedance, and their amplitudes in the shape of `drives`."""
        form, solution = winding.system.solve(drives.reshape(len(drives), -1), abs(self._dc_resistance / self._unit))
        return -form, -solution.reshape(drives.shape)

    def _eddies(self, winding: "_Winding", places: stations.Stations, reaction: complex, currents: Complexes) -> Eddies:
        impedance = self._unit * (self._lengthening * winding.system.own + reaction)
        shifts = winding.shifts(places, currents).reshape(2, self._coil.turns, -1)
        return Eddies(
            complex(max(impedance.real, self._dc_resistance), impedance.imag), equivalent(self._coil, *shifts)
        )


@lru_cache(maxsize=256)
def response(coil: Assembly, frequency: float) -> Response:
    """The winding of `coil` at `frequency` (Hz, above zero).

    Raises
    ------
    DesignError
        If the winding has more turns than the model can hold in memory.
    """
    return Response(coil, frequency)


class _Winding:
    def __init__(self, section: Section, system: System, radii: Floats, sites: Complexes) -> None:
        self.section, self.system, self._radii, self._sites = section, system, radii, sites
        self._pickups: dict[int, Floats] = {}

    def drives(self, places: stations.Stations, local: Complexes | Floats) -> tuple[Complexes, Complexes]:
        """What a field (stations, conductors, sites, 3) induces in the eddy modes, and its radial and lengthwise parts.

        A field with one site is uniform over the section.
        """
        roots = np.sqrt(places.weights * self._radii)[..., None] * (2 * math.pi / MU0)
        scaled = np.asarray(local.reshape(*places.weights.shape, -1) * roots, complex)
        drives = scaled @ self._pickup(local.shape[2]) * math.sqrt(2 * math.pi)
        return drives, scaled.reshape(local.shape)[..., :2].mean(axis=2)

    def shifts(self, places: stations.Stations, currents: Complexes) -> Floats:
        """How far eddy `currents` move each conductor's current outwards and deeper, in phase with it: (2, conductors).

        A turn that is moved so links as much more of a uniform field as they do.
        """
        means = (np.sqrt(places.weights)[..., None] * currents.real).sum(axis=0) / places.weights.sum(axis=0)[:, None]
        return np.asarray(self._pickup(1)[::-2] @ means.T / np.sqrt(2 * math.pi * self._radii))

    def _pickup(self, count: int) -> Floats:
        if count not in self._pickups:
            self._pickups[count] = _pickup(self.section, self._sites[:count])
        return self._pickups[count]


def _build(coil: Assembly, frequency: float, flat: bool, mirrored: bool) -> _Winding:
    resolution = resolve(coil, frequency)
    section = resolution.section(flat=flat)
    radii, heights = stations.circle(coil)
    images = []
    if mirrored and (planes := mirror.images(coil, frequency, section.scale)):
        covered = mirror.coverage(coil, stations.around(coil, False).points).mean(axis=0)
        images = [Image(-depth, np.sqrt(strength * covered + 0j)) for depth, strength in planes]
    system = assemble(section, radii, heights, coil.layers, images)
    return _Winding(section, system, radii, resolution.sites)


_small = lru_cache(maxsize=4)(_build)
_large: dict[tuple[Assembly, float, bool, bool], _Winding] = {}


def _pickup(section: Section, sites: Complexes) -> Floats:
    """From local B at `sites` of a section to the potential's coefficients: (3 × sites, eddy modes).

    Without sources in the section, the potential is Re F(z) with F′ = B_axial + j B_outwards. F′ is interpolated.
    """
    count = len(sites)
    weights = section.coefficients(count)[1:].T
    if count > 1:
        powers = np.vander(sites / section.scale, increasing=True) * np.arange(1, count + 1)
        weights = np.linalg.solve(powers.T, weights).astype(complex)
    pickup = np.zeros((count, 3, weights.shape[1]))
    pickup[:, 0], pickup[:, 2] = -weights.imag, weights.real
    return section.scale * pickup.reshape(3 * count, -1)
