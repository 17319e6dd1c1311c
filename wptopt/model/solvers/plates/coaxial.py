"""Round coils and plates on one axis.

Both sides share one radial grid, so each is a reflection matrix between its modes and the gap is a diagonal decay.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.plates import charges
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.coupling import pairing_of, times
from wptopt.model.solvers.plates.flux import peak_squares, radial_flux
from wptopt.model.solvers.plates.grids import Numbers, grid_on
from wptopt.model.solvers.plates.mesh import Mesh, Zone, own_zone, span_for
from wptopt.model.solvers.plates.proxy import Level, proxy_of
from wptopt.model.solvers.plates.reaction import Isolated, Solution
from wptopt.model.solvers.plates.ripple import Ripple, cutoff, long_waves
from wptopt.model.solvers.plates.side import Frame, Part, Side
from wptopt.model.solvers.plates.slab import Slabs, extent, slabs_of
from wptopt.model.solvers.plates.source import depth_factor, half_size, spectrum
from wptopt.model.solvers.plates.stack import stack_on
from wptopt.model.solvers.plates.system import factorise


class Mirror(NamedTuple):
    """For a unit wave in each mode: the plates' solution, 2k × the amplitudes they send back, and `radial_flux`."""

    solutions: Numbers
    reflection: Numbers
    flux: Numbers

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return self.solutions.nbytes + self.reflection.nbytes + self.flux.nbytes


@stored
def _mirror(slabs: Slabs, mesh: Mesh) -> Mirror:
    stack = stack_on(slabs, mesh)
    loads = stack.load([np.eye(stack.grids[0].wavenumbers.size)[None, :, :, None]])
    solutions = factorise(stack).solve(loads)
    return Mirror(solutions, loads.T @ solutions, radial_flux(stack, solutions))


@stored
def _echoes(first: Slabs, second: Slabs, mesh: Mesh, apart: float) -> Numbers:
    """The sum of all round trips between two sides whose faces are `apart`, as seen arriving at the first."""
    k = grid_on(mesh, True).wavenumbers.reshape(-1, 1)
    there, back = (np.exp(-k * apart) / (2 * k) * _mirror(slabs, mesh).reflection for slabs in (first, second))
    return np.linalg.inv(np.eye(len(k)) - back @ there)


class Coaxial(Solution):
    """One coil, or two `gap` apart."""

    def __init__(self, coils: tuple[Assembly, ...], gap: float, frequency: float) -> None:
        self.gap, ports = gap, range(len(coils))
        self.slabs, standoffs = zip(*(slabs_of(coil, frequency) for coil in coils), strict=True)
        self.depths = [coil.layer_depths[-1] + standoff for coil, standoff in zip(coils, standoffs, strict=True)]
        self.backed = [port for port in ports if self.slabs[port]]
        self.mesh = mesh = _mesh(coils, self.slabs, standoffs, gap)
        grid = grid_on(mesh, True)
        self.k = k = grid.wavenumbers.ravel()
        spectra = [spectrum(coil, grid, zone).ravel() for coil, zone in zip(coils, mesh.zones, strict=True)]
        # What each winding sends across the gap, at its facing layer, and what reaches each side's plates directly.
        self.sent = [each * _forwards(coil, k) for each, coil in zip(spectra, coils, strict=True)]
        direct = np.zeros((len(coils), len(k), len(coils)))
        for port in self.backed:
            direct[port, :, port] = spectra[port] * depth_factor(coils[port], k, standoffs[port])
            if len(coils) == 2:
                direct[port, :, 1 - port] = self.sent[1 - port] * np.exp(-k * (gap + self.depths[port]))
        reflections = {port: _mirror(self.slabs[port], mesh).reflection for port in self.backed}
        self.coils = coils
        self.direct = direct
        self.arriving: list[Numbers] = list(direct)
        if len(self.backed) == 2:
            apart = round(gap + sum(self.depths), 13)  # a key of the store
            across = (np.exp(-k * apart) / (2 * k))[:, None]
            first = _echoes(self.slabs[0], self.slabs[1], mesh, apart) @ (
                direct[0] + across * (reflections[1] @ direct[1])
            )
            self.arriving = [first, direct[1] + across * (reflections[0] @ first)]
        self.returned = {port: reflections[port] @ self.arriving[port] for port in self.backed}
        total = MU0 * np.sum([direct[port].T @ self.returned[port] for port in self.backed], axis=0, dtype=complex)
        self.ripples: dict[int, Ripple] = {}
        self.short = np.zeros_like(direct)
        for port in self.backed:
            if (limit := cutoff(mesh.zones[port], standoffs[port])) < np.inf:
                self.short[port, :, port] = short = direct[port, :, port] * (1 - long_waves(k, limit))
                self.ripples[port] = ripple = Ripple(coils[port], self.slabs[port], standoffs[port], limit)
                total[port, port] += ripple.inductance - MU0 * (short @ reflections[port] @ short)
        self.inductance = (total + total.T) / 2
        if len(coils) == 2 and any(
            max(z.spacing for z in mesh.zones) > 2 * (gap + self.depths[p]) for p in self.backed
        ):
            self.diagnostics = (Diagnostic("plate_mesh", "gap"),)

    def _frame(self, port: int) -> Frame:
        return Frame.behind(self.depths[port], *((np.array([0, 0, self.gap]), np.eye(3)) if port else ()))

    def isolated(self, port: int) -> Isolated | None:
        if port not in self.backed:
            return None

        def field(points: Floats) -> Complexes:
            local = Frame.behind(self.depths[port]).inwards(points)
            long = (self.direct - self.short)[port, :, port, None]
            found = self._in_front(port, long, local)[:, 0]
            return MU0 * (found + self.ripples[port].field(local) if port in self.ripples else found)

        return Isolated((self.coils[port], self.slabs[port], self.mesh, port), field)

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        field = np.zeros((len(points), len(self.slabs), 3), dtype=complex)
        for source in self.backed:
            arriving = self.arriving[source] - self.short[source]
            if source == port:
                arriving[:, port] = self.arriving[port][:, port] - self.direct[port, :, port]
            frame = self._frame(source)
            field += self._in_front(source, arriving, frame.inwards(points)) @ (MU0 * frame.sign * frame.axes.T)
        return field

    def _in_front(self, port: int, arriving: Numbers, points: Floats) -> Complexes:
        """H (points, sets, 3) of the waves that a side's plates return for those `arriving`, in the plates' frame."""
        grid = grid_on(self.mesh, True)
        radii = np.maximum(np.hypot(points[:, 0], points[:, 1]), 1e-300)
        values, slopes = (table @ grid.air[0].coefficients[0] for table in grid.axes[0].table(radii))
        waves = _mirror(self.slabs[port], self.mesh).reflection @ arriving / math.sqrt(8 * math.pi)
        decay = np.exp(np.maximum(-self.k * np.abs(points[:, 2:]), -100))
        field = np.empty((len(points), arriving.shape[1], 3), dtype=complex)
        radial = -times(slopes * decay, waves / self.k[:, None])
        field[..., :2] = radial[..., None] * (points[:, :2] / radii[:, None])[:, None]
        field[..., 2] = times(values * decay, waves)
        return field

    def peak_flux_density(self, port: int, amplitudes: Complexes, axisymmetric: bool) -> float:
        if port in self.ripples or port not in self.backed:
            return super().peak_flux_density(port, amplitudes, axisymmetric)
        flux = _mirror(self.slabs[port], self.mesh).flux @ (self.arriving[port] @ amplitudes)
        return MU0 * math.sqrt(peak_squares(flux).max())

    def side(self, port: int) -> Side | None:
        if not (slabs := self.slabs[port]):
            return None
        solutions, ports = _mirror(slabs, self.mesh).solutions, np.eye(len(self.slabs))
        level = Level(slabs, 13, extent(slabs))

        def far(points: Floats) -> Complexes:
            moments = pairing_of(level, self.mesh).transposed @ (solutions @ self.arriving[port])
            return charges.field(points, proxy_of(level).nodes, proxy_of(level).charges(moments))

        frame = self._frame(port)
        part = Part(self.mesh, solutions @ (self.arriving[port] - self.short[port]), ports)
        return Side(slabs, frame, port, [part], self.ripples.get(port), lambda _, away, __: 2 * away / level.reach, far)

    def wrenches(self) -> tuple[Complexes, Complexes]:
        """Maxwell's stress on a plane between the coils, less that of the windings alone."""
        forms = np.zeros((2, 6, *self.inductance.shape), dtype=complex)
        if len(self.slabs) == 2:
            k = self.k[:, None]
            wound = [self.sent[port][:, None] * np.eye(2)[port] for port in range(2)]
            up, down = (self.returned.get(port, 0) * np.exp(-k * self.depths[port]) / (2 * k) for port in range(2))
            weights = -2 * MU0 * k * k * np.exp(-k * self.gap)
            for form, last in zip(forms, (down, down.conj()), strict=True):
                form[2] = (weights * up).T @ (wound[1] + last) + (weights * wound[0]).T @ (last + 0 * wound[1])
        return forms[0], forms[1]


def _forwards(coil: Assembly, k: Floats) -> Floats:
    return sum((np.exp(-k * depth) for depth in coil.layer_depths), np.zeros(()))


def _mesh(coils: tuple[Assembly, ...], slabs: tuple[Slabs, ...], standoffs: tuple[float, ...], gap: float) -> Mesh:
    """Each winding has a zone: for its own plates, or else for the other's."""
    zones: list[Zone] = []
    for port, coil in enumerate(coils):
        nearest = port if slabs[port] else 1 - port
        zones.append(own_zone(slabs[nearest], standoffs[nearest], half_size(coil), axisymmetric=True))
    everything = sum(slabs, ())
    return Mesh(everything, tuple(zones), span_for(extent(everything), max(gap, *map(half_size, coils))))
