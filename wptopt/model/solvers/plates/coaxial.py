"""The coaxial method, for round coils and plates on one axis: equations (23) to (25).

Both sides share one radial grid, so each is a reflection matrix between its modes and the gap is a diagonal decay.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.plates.backed import RX, TX, BackedCoil, other_port
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.exchange import field_of_moments, moments_of
from wptopt.model.solvers.plates.flux import peak_squares, radial_flux
from wptopt.model.solvers.plates.galerkin import factorise
from wptopt.model.solvers.plates.grids import EVEN_EVEN, polar_grid
from wptopt.model.solvers.plates.incident import decay_to_facing_layer, decay_to_plates, spectrum, waves_of
from wptopt.model.solvers.plates.magnetisation import Frame, Magnetisation, MeshSolution
from wptopt.model.solvers.plates.mesh import Mesh, span_for, winding_zone
from wptopt.model.solvers.plates.products import Numbers, real_times
from wptopt.model.solvers.plates.reaction import Currents, Isolated, SolvedPose, WrenchForms
from wptopt.model.solvers.plates.resolution import Resolution
from wptopt.model.solvers.plates.short_waves import ShortWaveCorrection, cutoff_for, long_waves
from wptopt.model.solvers.plates.slab import Slabs, extent
from wptopt.model.solvers.plates.stack import stack_on

_WIDEST_SPACING = 2
"""Knot spacing over the distance from slabs to the other winding, beyond which the result is doubted: the short-wave
correction serves only a winding's own slabs."""
_FAR_FIELD_FROM = 0.5
"""Distance from the slabs, over their half-size, at which the equivalent sources take over the field."""
_DISTANCE_DIGITS = 13
"""The distance between the faces is a key of the store, and is rounded so that equal ones are found."""
_LEAST_EXPONENT = -100
"""Decays stop at e to this power, since numbers that underflow are slow to multiply."""
_FORCE_Z = 2
"""The only row of a wrench that is not zero on one axis."""


class ReflectionMatrix(NamedTuple):
    """One side's slabs, solved for an incident wave of unit amplitude in each mode.

    Attributes
    ----------
    matrix
        R (modes, modes) of equation (23), 1/m: 2k times the amplitudes that they send back.
    solutions
        A⁻¹E (unknowns, modes).
    flux
        The `radial_flux` of those, shape (2, places, modes).
    """

    matrix: Numbers
    solutions: Numbers
    flux: Numbers

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return self.matrix.nbytes + self.solutions.nbytes + self.flux.nbytes


@stored
def _reflection_matrix(slabs: Slabs, mesh: Mesh) -> ReflectionMatrix:
    stack = stack_on(slabs, mesh)
    (grid,) = stack.grids
    unit_waves = np.eye(grid.wavenumbers.size)[None, :, :, None]  # (one sector, p, sets, one q)
    emission = stack.load([unit_waves])
    solutions = factorise(stack).solve(emission)
    return ReflectionMatrix(emission.T @ solutions, solutions, radial_flux(stack, solutions))


@stored
def _multiple_reflections(tx: Slabs, rx: Slabs, mesh: Mesh, apart: float) -> Numbers:
    """The inverse (modes, modes) in equation (24): the sum of all round trips from tx's face to rx's, `apart` (m)."""
    crossing = _crossing(polar_grid(mesh).wavenumbers.ravel(), apart)
    from_tx = crossing * _reflection_matrix(tx, mesh).matrix
    from_rx = crossing * _reflection_matrix(rx, mesh).matrix
    return np.linalg.inv(np.eye(len(crossing)) - from_rx @ from_tx)


def _crossing(k: Floats, distance: float) -> Floats:
    """e^(−k × distance)/2k, shape (modes, 1): it takes R a to the amplitudes that far in front of the slabs."""
    return (np.exp(-k * distance) / (2 * k))[:, None]


class Coaxial(SolvedPose):
    """One coil, or two `gap` (m) apart; at least one has slabs.

    Attributes
    ----------
    k
        The wavenumbers (modes,), 1/m.
    sent
        By port: the amplitudes (modes,) that its winding sends across the gap, at its facing layer.
    direct, arriving, short
        By port with slabs: amplitudes (modes, ports) at their face, for 1 A in each coil. They are what comes straight
        from the windings, the total after all reflections, and the part that is left to `short_waves`.
    returned
        The same for R times `arriving`.
    """

    def __init__(self, coils: tuple[BackedCoil, ...], gap: float) -> None:
        self.coils = coils
        self.gap = gap
        self.with_slabs = [port for port, coil in enumerate(coils) if coil.slabs]
        self.mesh = _mesh(coils, gap)
        grid = polar_grid(self.mesh)
        self.k = grid.wavenumbers.ravel()

        spectra = [spectrum(coil, grid, zone).ravel() for coil, zone in zip(coils, self.mesh.zones, strict=True)]
        self.sent = [each * decay_to_facing_layer(coil, self.k) for each, coil in zip(spectra, coils, strict=True)]
        self.direct = {port: self._direct(port, spectra[port]) for port in self.with_slabs}
        reflections = {port: self._reflection(port).matrix for port in self.with_slabs}
        self.arriving = self._arriving(self.direct)
        self.returned = {port: reflections[port] @ self.arriving[port] for port in self.with_slabs}

        inductance = np.zeros((len(coils), len(coils)), dtype=complex)
        self.short: dict[int, Floats] = {}
        self.short_waves: dict[int, ShortWaveCorrection] = {}
        for port in self.with_slabs:
            inductance += MU0 * (self.direct[port].T @ self.returned[port])  # equation (25)
            self.short[port] = np.zeros_like(self.direct[port])
            cutoff = cutoff_for(self.mesh.zones[port], coils[port].standoff)
            if cutoff < math.inf:  # equation (27)
                short = self.direct[port][:, port] * (1 - long_waves(self.k, cutoff))
                self.short[port][:, port] = short
                self.short_waves[port] = ShortWaveCorrection(coils[port], cutoff)
                inductance[port, port] += self.short_waves[port].inductance - MU0 * (short @ reflections[port] @ short)
        self.inductance = (inductance + inductance.T) / 2

        if len(coils) == 2:
            nearest = gap + min(coils[port].setback for port in self.with_slabs)
            if max(zone.spacing for zone in self.mesh.zones) > _WIDEST_SPACING * nearest:
                self.diagnostics = (Diagnostic("plate_mesh", "gap"),)

    def _direct(self, port: int, own_spectrum: Floats) -> Floats:
        coil = self.coils[port]
        direct = np.zeros((len(self.k), len(self.coils)))
        direct[:, port] = own_spectrum * decay_to_plates(coil, self.k)  # equation (4)
        if len(self.coils) == 2:
            other = other_port(port)
            direct[:, other] = self.sent[other] * np.exp(-self.k * (self.gap + coil.setback))
        return direct

    def _arriving(self, direct: dict[int, Floats]) -> dict[int, Numbers]:
        """Equation (24), for the waves that come `direct` from the windings."""
        if len(self.with_slabs) == 1:
            return dict(direct)
        tx, rx = self.coils
        apart = round(self.gap + (tx.setback + rx.setback), _DISTANCE_DIGITS)
        crossing = _crossing(self.k, apart)
        first_arrival = direct[TX] + crossing * (self._reflection(RX).matrix @ direct[RX])
        at_tx = _multiple_reflections(tx.slabs, rx.slabs, self.mesh, apart) @ first_arrival
        at_rx = direct[RX] + crossing * (self._reflection(TX).matrix @ at_tx)
        return {TX: at_tx, RX: at_rx}

    def _reflection(self, port: int) -> ReflectionMatrix:
        return _reflection_matrix(self.coils[port].slabs, self.mesh)

    def _frame(self, port: int) -> Frame:
        setback = self.coils[port].setback
        return Frame.of_tx(setback) if port == TX else Frame.of_rx(setback, np.array([0, 0, self.gap]), np.eye(3))

    def isolated(self, port: int) -> Isolated | None:
        if port not in self.with_slabs:
            return None
        coil = self.coils[port]

        def field(points: Floats) -> Complexes:
            local = Frame.of_tx(coil.setback).from_world(points)
            long = self.direct[port][:, port] - self.short[port][:, port]
            found = self._field_in_front(port, long[:, None], local)[:, 0]
            if port in self.short_waves:
                found = found + self.short_waves[port].field(local)
            return MU0 * found

        return Isolated((coil, self.mesh, port), field)

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        field = np.zeros((len(points), len(self.coils), 3), dtype=complex)
        for source in self.with_slabs:
            arriving = self.arriving[source] - self.short[source]
            if source == port:
                arriving[:, port] = self.arriving[port][:, port] - self.direct[port][:, port]
            frame = self._frame(source)
            field += frame.field_to_world(self._field_in_front(source, arriving, frame.from_world(points)))
        return np.asarray(MU0 * field, dtype=complex)

    def field_of(self, port: int, points: Floats) -> Complexes:
        if port not in self.with_slabs:
            return np.zeros((len(points), len(self.coils), 3), dtype=complex)
        frame = self._frame(port)
        long = self.arriving[port] - self.short[port]
        return np.asarray(MU0 * frame.field_to_world(self._field_in_front(port, long, frame.from_world(points))))

    def exchange_inductance(self, currents: Currents) -> Complexes:
        grid = polar_grid(self.mesh)
        owners = np.array([port for port, sets in enumerate(currents) for _ in sets])
        direct = {}
        for port in self.with_slabs:
            setback = self.coils[port].setback
            waves = [
                waves_of(coil, grid, zone, loops, -setback if source == port else self.gap + setback).ravel()
                for source, (coil, zone) in enumerate(zip(self.coils, self.mesh.zones, strict=True))
                for loops in currents[source]
            ]
            direct[port] = np.stack(waves, axis=1)
        inductance = np.zeros((len(owners), len(owners)), dtype=complex)
        for port, arriving in self._arriving(direct).items():  # equation (25), with and without the other side
            returned = direct[port].T @ self._reflection(port).matrix
            isolated = returned @ direct[port] * np.outer(owners == port, owners == port)
            inductance += MU0 * (returned @ arriving - isolated)
        return np.asarray((inductance + inductance.T) / 2)

    def _field_in_front(self, port: int, arriving: Numbers, points: Floats) -> Complexes:
        """H (points, sets, 3) by equation (12), for waves (modes, sets) `arriving` at a side's slabs, in its frame."""
        grid = polar_grid(self.mesh)
        (modes,) = grid.air.first.coefficients
        radii = np.maximum(np.hypot(points[:, 0], points[:, 1]), np.finfo(float).tiny)
        values, slopes = grid.radial.table(radii)
        decay = np.exp(np.maximum(-self.k * np.abs(points[:, 2:]), _LEAST_EXPONENT))  # (points, modes)
        # The amplitudes of Hz at the face are R a/2, and the harmonic of order 0 is 1/√(2π).
        axial = self._reflection(port).matrix @ arriving / (2 * math.sqrt(2 * math.pi))
        radial = -real_times(slopes @ modes * decay, axial / self.k[:, None])
        field = np.empty((len(points), arriving.shape[1], 3), dtype=complex)
        field[..., :2] = radial[..., None] * (points[:, :2] / radii[:, None])[:, None]
        field[..., 2] = real_times(values @ modes * decay, axial)
        return field

    def peak_flux_density(self, port: int, amplitudes: Complexes) -> float:
        if port in self.short_waves or port not in self.with_slabs:
            return super().peak_flux_density(port, amplitudes)
        flux = self._reflection(port).flux @ (self.arriving[port] @ amplitudes)
        return MU0 * math.sqrt(peak_squares(flux).max())

    def magnetisation(self, port: int) -> Magnetisation | None:
        if port not in self.with_slabs:
            return None
        slabs = self.coils[port].slabs
        solutions = self._reflection(port).solutions
        resolution = Resolution.for_far_field(slabs)

        def remoteness(points: Floats, distances: Floats) -> Floats:
            return distances / (_FAR_FIELD_FROM * resolution.reach)

        def far_field(points: Floats) -> Complexes:
            moments = moments_of(resolution, self.mesh, solutions @ self.arriving[port])
            return field_of_moments(resolution, moments, points)

        long = solutions @ (self.arriving[port] - self.short[port])
        return Magnetisation(
            port=port,
            slabs=slabs,
            frame=self._frame(port),
            symmetry=Symmetry.ROUND,
            terms=[MeshSolution(self.mesh, long, np.eye(len(self.coils)))],
            short_waves=self.short_waves.get(port),
            remoteness=remoteness,
            far_field=far_field,
        )

    def wrench_forms(self) -> WrenchForms:
        """Equation (38): Maxwell's stress on a plane between the coils, less that of the windings alone."""
        forms = WrenchForms.zero(len(self.coils))
        if len(self.coils) == 1:
            return forms
        tx_winding, tx_plates = self._leaving(TX)
        rx_winding, rx_plates = self._leaving(RX)
        stress = (-2 * MU0 * self.k**2 * np.exp(-self.k * self.gap))[:, None]
        for form, from_plates in ((forms.mean, rx_plates.conj()), (forms.oscillating, rx_plates)):
            form[_FORCE_Z] = (stress * tx_plates).T @ (rx_winding + from_plates) + (stress * tx_winding).T @ from_plates
        return forms

    def _leaving(self, port: int) -> tuple[Floats, Numbers]:
        """The amplitudes (modes, ports) that leave a side's facing layer: from its winding, and from its slabs."""
        from_winding = np.zeros((len(self.k), len(self.coils)))
        from_winding[:, port] = self.sent[port]
        if port not in self.with_slabs:
            return from_winding, np.zeros_like(from_winding)
        return from_winding, self.returned[port] * _crossing(self.k, self.coils[port].setback)


def _mesh(coils: tuple[BackedCoil, ...], gap: float) -> Mesh:
    """Each winding has a zone: for its own slabs, or else for the other's."""
    zones = []
    for port, coil in enumerate(coils):
        nearest = coil if coil.slabs else coils[other_port(port)]
        zones.append(winding_zone(nearest.slabs, nearest.standoff, coil.half_size, axisymmetric=True))
    slabs = tuple(slab for coil in coils for slab in coil.slabs)
    span = span_for(extent(slabs), max(gap, *(coil.half_size for coil in coils)))
    return Mesh(slabs, tuple(zones), span, orders=(0,), parities=(EVEN_EVEN,))
