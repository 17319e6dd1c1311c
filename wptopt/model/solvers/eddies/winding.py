"""Skin and proximity effects in one winding: by itself, and in the field of its surroundings.

docs/theory/eddy-currents.md has the equations. Everything here is in the assembly's own frame.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import Litz
from wptopt.model.geometry import shapes, symmetry
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.eddies import corners, images, limits, stations
from wptopt.model.solvers.eddies.equivalent import Equivalent, equivalent
from wptopt.model.solvers.eddies.nodes import Nodes, nodes_of
from wptopt.model.solvers.eddies.resolution import resolve
from wptopt.model.solvers.eddies.section import Section
from wptopt.model.solvers.eddies.stations import ALONG, AXIAL, OUTWARDS, Stations
from wptopt.model.solvers.eddies.system import EddySystem, Image, assemble
from wptopt.model.store import Store

_SYSTEMS = Store(64 * 2**20)
_KEPT_SOLUTIONS = 16
_AROUND_CIRCLE = 8
_ALONG_SIDE = {4: 4, 6: 2, 8: 2}
"""Stations for the field of the winding's own plates, by its number of sides."""
_WELL_INSIDE = 0.8
"""The coverage of a turn whose centre line is 0.7 of its plate's distance plus its half-width inside the rim."""
_PER_TESLA = 2 * math.pi / MU0
"""The systems count potentials in units of μ0/2π per ampere."""


class OwnPlates(Protocol):
    """What a winding's own plates add to its field, with nothing else near."""

    @property
    def key(self) -> Hashable:
        """The same for all that have the same field."""

    @property
    def field(self) -> Callable[[Floats], Complexes]:
        """From points (P, 3) on the winding to B (P, 3), T/A."""


class IsolatedEddies:
    """The eddy currents that one ampere in a winding drives in it, with only its own plates near.

    Attributes
    ----------
    impedance
        The resistance, plus jω times the change of inductance from its value with uniform current, Ω. It includes
        what the eddy currents change in the plates, but not the plates' own jωΔL.
    amplitudes
        (conductors, eddy modes), averaged along each turn.
    """

    def __init__(self, response: Response, impedance: complex, amplitudes: Complexes, section: Section) -> None:
        self.response = response
        self.impedance = impedance
        self.amplitudes = amplitudes
        self._section = section

    def moments_on(self, polarisability: Polarisability) -> Complexes:
        """(2, nodes): their moments on its nodes, A·m²."""
        return (polarisability.pickup @ self.amplitudes.ravel()).reshape(2, -1)

    @cached_property
    def equivalent(self) -> Equivalent | None:
        """What stands for the winding from outside, unless it does so itself. Equation (12).

        A turn that is moved outwards or deeper links as much more of a uniform field as its eddy currents do.
        """
        coil = self.response.coil
        lengths = 2 * math.pi * stations.circle_radii(coil, stations.conductors(coil)[0])
        shifts = _pickup(self._section, np.zeros(1, dtype=complex))[0] @ self.amplitudes.real.T / np.sqrt(lengths)
        return equivalent(coil, shifts[AXIAL].reshape(coil.turns, -1), shifts[OUTWARDS].reshape(coil.turns, -1))


class Polarisability(NamedTuple):
    """The magnetic moments that a winding's eddy currents have on its `nodes`, if the field is the same all round.

    Equation (8). Moments and fields in the cross-section are listed `OUTWARDS` for all nodes, and then `AXIAL`.

    Attributes
    ----------
    across
        (2 × nodes, 2 × nodes): from B in the cross-section to the moments, A·m²/T.
    along
        (nodes, nodes): the same along the conductor.
    pickup
        (2 × nodes, conductors × eddy modes): from the modes' amplitudes to the moments, m².
    section
        μ0 times the greatest moment per length in a uniform field, over that field, m². It is twice the cross-section
        of round wires that expel the field.
    """

    nodes: Nodes
    across: Complexes
    along: Complexes
    pickup: Complexes
    section: float


class Response:
    """One winding at one frequency. Get one from `response`, which also explains `alone`."""

    def __init__(self, coil: Assembly, frequency: float, alone: bool) -> None:
        self.coil = coil
        self.frequency = frequency
        self._flat = alone and coil.layers == 1 and not coil.backing
        self._resolution = resolve(coil, frequency)
        self._dc_resistance = float(Coils.of(coil).dc_resistance[0])
        self._ohms = 1j * frequency * MU0  # jωμ0/2π, the systems' unit of impedance per metre
        self._solutions: dict[Hashable, IsolatedEddies] = {}
        self._polarisabilities: dict[tuple[int, int], Polarisability] = {}

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Where this winding leaves the range in which the model is known to hold."""
        return self._resolution.diagnostics

    @property
    def near_distance(self) -> float:
        """How far from the conductors the `Equivalent` winding starts to hold, m."""
        return limits.near_distance(self.coil, self._resolution.skin_depth)

    @property
    def least_clearance(self) -> float:
        """How far another winding's surface must stay from this one's for the model to hold, m."""
        return limits.least_resolved_clearance(self.coil, self._resolution.skin_depth)

    @cached_property
    def is_over_a_rim(self) -> bool:
        """Whether a solid conductor runs along the rim of its nearest plate, or on both sides of it."""
        coil = self.coil
        if not coil.backing or isinstance(coil.conductor, Litz):
            return False
        covered = images.coverage(coil, _around(coil).points, coil.conductor.width / 2).mean(axis=0)
        return bool(covered.min() < _WELL_INSIDE and covered.max() > 1 - _WELL_INSIDE)

    def isolated(self, plates: OwnPlates | None = None) -> IsolatedEddies:
        """The winding in its own field and that of its own `plates`."""
        key = None if plates is None else plates.key
        if (found := self._solutions.get(key)) is None:
            if len(self._solutions) >= _KEPT_SOLUTIONS:
                self._solutions.clear()
            found = self._solutions[key] = self._solve(plates)
        return found

    def polarisability(self, counts: tuple[int, int]) -> Polarisability:
        """On at most `counts` nodes, across the turns and across the layers."""
        if counts not in self._polarisabilities:
            self._polarisabilities[counts] = self._polarise(nodes_of(self.coil, counts))
        return self._polarisabilities[counts]

    @property
    def _system(self) -> EddySystem:
        expected = 8 * self._resolution.unknowns**2
        return _SYSTEMS.get(self, lambda: _build(self.coil, self.frequency, self._flat), expected)

    def _solve(self, plates: OwnPlates | None) -> IsolatedEddies:
        coil, system = self.coil, self._system
        sides = shapes.FLATS[coil.shape]
        places = corners.to_corner(coil) if sides else stations.on_circles(*stations.conductors(coil), 1)
        own_field = corners.corner_field(coil, places)[:, :, None] if sides else None
        reaction, amplitudes = self._react(places, own_field)
        if plates is not None:
            places = _around(coil)
            points = places.points[:, :, None] + _site_offsets(places, self._resolution.sites)
            field = places.local(plates.field(points.reshape(-1, 3)).reshape(points.shape))
            missed = 0j
            if sides:  # these few stations miss some of what the corners do
                own_field = corners.corner_field(coil, places)[:, :, None]
                missed = reaction - self._react(places, own_field)[0]
                field = field + own_field
            reaction, amplitudes = self._react(places, field)
            reaction += missed
        lengthening = shapes.perimeter_factor(sides) / (2 * math.pi)
        impedance = self._ohms * (lengthening * system.uniform_impedance + reaction)
        resistance = corners.shortened(coil, impedance.real, self._dc_resistance) if sides else impedance.real
        impedance = complex(max(resistance, self._dc_resistance), impedance.imag)
        return IsolatedEddies(self, impedance, amplitudes, system.section)

    def _react(self, places: Stations, field: Complexes | Floats | None) -> tuple[complex, Complexes]:
        """The eddy currents in the circles' own field plus `field` (stations, conductors, sites, 3). Equation (6).

        Returns their share of the impedance in the system's unit, and their mean amplitudes along each turn.
        """
        system, roots = self._system, np.sqrt(places.weights)[..., None]
        drives = roots * system.drive
        lengthwise = 0j
        if field is not None:
            sites = self._resolution.sites[: field.shape[2]]
            scaled = field * (roots * self._root_lengths[:, None] * _PER_TESLA)[..., None]
            pickup = _pickup(system.section, sites).reshape(2 * len(sites), -1)
            drives = drives + scaled[..., :ALONG].reshape(*places.weights.shape, -1) @ pickup
            along = scaled[..., ALONG].mean(axis=2)
            lengthwise = system.section.lengthwise * complex(np.sum(along**2)) / (2 * math.pi)
        form, solution = system.solve(drives.reshape(len(drives), -1), abs(self._dc_resistance / self._ohms))
        amplitudes = -(roots * solution.reshape(drives.shape)).sum(axis=0) / places.weights.sum(axis=0)[:, None]
        return lengthwise - np.trace(form), amplitudes

    def _polarise(self, nodes: Nodes) -> Polarisability:
        system = self._system
        scaled = nodes.interpolation * self._root_lengths[:, None, None]
        per_site = _pickup(system.section, nodes.sites)
        # (conductors, nodes, sites) @ (sites, 2 × modes), reordered to (2, nodes, conductors, modes)
        by_conductor = (scaled.mT @ per_site.reshape(len(per_site), -1)).reshape(len(scaled), len(nodes.radii), 2, -1)
        pickup = by_conductor.transpose(2, 1, 0, 3).astype(complex, order="C").reshape(2 * len(nodes.radii), -1)
        across = -_PER_TESLA * system.solve(pickup)[0]
        mean = scaled.sum(axis=1) / len(nodes.sites)
        uniform = np.abs(across.reshape(2, len(nodes.radii), 2, -1).sum(axis=(1, 3))).max()
        section = MU0 * float(uniform) * len(scaled) / float(self._root_lengths @ self._root_lengths)
        return Polarisability(nodes, across, system.section.lengthwise / MU0 * (mean.T @ mean), pickup, section)

    @cached_property
    def _root_lengths(self) -> Floats:
        """√ℓ of each conductor's circle, by which `Section` scales currents and potentials."""
        return np.sqrt(2 * math.pi * stations.circle_radii(self.coil, stations.conductors(self.coil)[0]))


@lru_cache(maxsize=256)
def response(coil: Assembly, frequency: float, alone: bool = False) -> Response:
    """The winding of `coil` at `frequency` (Hz, above zero).

    If it is `alone`, with no other coil, a single layer in air needs only the modes that are even about its plane.

    Raises
    ------
    DesignError
        If the winding has more turns than the model can hold in memory.
    """
    return Response(coil, frequency, alone)


def _build(coil: Assembly, frequency: float, flat: bool) -> EddySystem:
    section = resolve(coil, frequency).section(flat=flat)
    radii, heights = stations.conductors(coil)
    mirrors = []
    if coil.backing and (planes := images.in_own_plates(coil, frequency, section.scale)):
        covered = images.coverage(coil, _around(coil).points, coil.conductor.width / 4).mean(axis=0)
        mirrors = [Image(height, np.sqrt(strength * covered + 0j)) for height, strength in planes]
    return assemble(section, stations.circle_radii(coil, radii), heights, coil.layers, mirrors)


def _around(coil: Assembly) -> Stations:
    """The stations at which a winding feels its own plates."""
    sides = shapes.FLATS[coil.shape]
    if sides:
        counts = (_ALONG_SIDE[sides],) * sides
    else:
        counts = (1 if symmetry.of_plates(coil.backing) == Symmetry.ROUND else _AROUND_CIRCLE,)
    return stations.around(coil, *stations.conductors(coil), counts)


def _site_offsets(places: Stations, sites: Complexes) -> Floats:
    """(stations, 1, sites, 3): from a conductor's centre line to its `sites`."""
    in_section = np.stack([sites.real, sites.imag], axis=1)
    return (in_section @ places.directions[:, :ALONG])[:, None]


def _pickup(section: Section, sites: Complexes) -> Floats:
    """From B in the cross-section at `sites` to the potential's coefficients: (sites, 2, eddy modes). Equation (4).

    Without sources in the section, the potential is Re F(z) with F′ = B_axial + j B_outwards. F′ is interpolated; with
    one site it is uniform.
    """
    count = len(sites)
    weights = section.coefficients(count)[1:].T
    if count > 1:
        slopes = np.vander(sites / section.scale, increasing=True) * np.arange(1, count + 1)  # of z, z², ...
        weights = np.linalg.solve(slopes.T, weights).astype(complex)
    return section.scale * np.stack([-weights.imag, weights.real], axis=1)
