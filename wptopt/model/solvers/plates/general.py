"""Coils and plates of any shape, in any pose.

Each coil's own plates are solved finely, once. What passes between the sides is smooth, and goes through polynomials.
"""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.plates import charges
from wptopt.model.solvers.plates.coupling import coupling_of, pairing_of, scatterer_of
from wptopt.model.solvers.plates.grids import Numbers
from wptopt.model.solvers.plates.levels import cancellation, level_for, rim_points, winding_points
from wptopt.model.solvers.plates.own import Own, solve_own
from wptopt.model.solvers.plates.proxy import Level, proxy_of
from wptopt.model.solvers.plates.reaction import Isolated, Solution
from wptopt.model.solvers.plates.side import Frame, Part, Side
from wptopt.model.solvers.plates.slab import distance, extent, slabs_of
from wptopt.model.solvers.plates.source import half_size
from wptopt.model.solvers.plates.stack import stack_on

_SIDES = ("tx", "rx")
_MOST_WEAKENED = (12, 100)  # for turns with corners, which the ripple ignores, and for circles


class _Assembly:
    """What a coil with its plates brings to every pose."""

    def __init__(self, coil: Assembly, frequency: float) -> None:
        self.coil = coil
        self.slabs, self.standoff = slabs_of(coil, frequency)
        self.depth = coil.layer_depths[-1] + self.standoff
        self.weakened = cancellation(self.slabs, self.standoff, half_size(coil))
        self.rims = rim_points(self.slabs)
        self.outline = np.concatenate([self.rims, winding_points(coil, self.standoff)])
        self._moments: dict[Level, Numbers] = {}

    @cached_property
    def own(self) -> Own:
        return solve_own(self.coil, self.slabs, self.standoff)

    def moments(self, level: Level) -> Numbers:
        if level not in self._moments:
            self._moments[level] = pairing_of(level, self.own.mesh).transposed @ self.own.whole
        return self._moments[level]

    def field(self, points: Floats, clearance: float) -> Floats:
        """The winding's H at `points` of the plates' frame, no nearer to it than `clearance`."""
        return Loops.of(self.coil, -1, clearance).field(points - [0, 0, self.depth]) / MU0


_assembly = lru_cache(maxsize=16)(_Assembly)


class General(Solution):
    """One coil, or two with rx at `centre`, turned by `matrix`."""

    def __init__(self, coils: tuple[Assembly, ...], centre: Floats, matrix: Floats, frequency: float) -> None:
        self.assemblies = sides = [_assembly(coil, frequency) for coil in coils]
        self.frames = [Frame.behind(side.depth, *((centre, matrix) if port else ())) for port, side in enumerate(sides)]
        self.centre, self.ports = centre, np.eye(len(coils))
        self.backed = [port for port, side in enumerate(sides) if side.slabs]
        self.levels: dict[int, Level] = {}
        self.outside: dict[int, Numbers] = {}  # on each side, the potential that comes from the other
        self.winding_fields: dict[int, Floats] = {}  # at each side's nodes, H of the other's winding
        self.moments: dict[int, Numbers] = {}  # of each side's charges
        total = np.zeros(self.ports.shape, dtype=complex)
        if len(coils) == 2:
            total += self._interact()
        else:
            self.levels[0] = Level(sides[0].slabs, 13, extent(sides[0].slabs))
            self.moments[0] = sides[0].moments(self.levels[0])
        for port in self.backed:
            total[port, port] += sides[port].own.inductance
            if sides[port].own.ripple and sides[port].weakened > _MOST_WEAKENED[coils[port].shape == "circle"]:
                self.diagnostics += (Diagnostic("field_cancelled", _SIDES[port]),)
        self.inductance = (total + total.T) / 2

    def _across(self, port: int, points: Floats) -> Floats:
        """Points of one side's frame in the other's."""
        return self.frames[1 - port].inwards(self.frames[port].outwards(points))

    def _interact(self) -> Numbers:
        sides, frames = self.assemblies, self.frames
        seen = [self._across(1 - port, sides[1 - port].outline) for port in range(2)]
        distances = {port: distance(sides[port].slabs, seen[port]) for port in self.backed}
        between = min(each[: len(sides[1 - port].rims)].min(initial=np.inf) for port, each in distances.items())
        clearances = {port: float(min(each.min(), between)) for port, each in distances.items()}
        weakened = max(side.weakened for side in sides)
        for port, clearance in clearances.items():
            spread = max(np.abs(seen[port][:, :2]).max(), half_size(sides[port].coil))
            self.levels[port], doubts = level_for(sides[port].slabs, clearance, spread, weakened, _SIDES[port])
            self.diagnostics = self.diagnostics or doubts
        direct, own = {}, {}
        for port, level in self.levels.items():
            proxy, turn = proxy_of(level), -frames[1 - port].axes.T @ frames[port].axes
            self.winding_fields[port] = sides[1 - port].field(self._across(port, proxy.nodes), clearances[port]) @ turn
            direct[port] = proxy.potential(self.winding_fields[port])[:, None] * self.ports[1 - port]
            own[port] = sides[port].moments(level) * self.ports[port]
        self.outside = dict(direct)
        if len(self.backed) == 2:
            origin, axes = np.round(frames[0].inwards(frames[1].origin), 14), frames[1].axes.ravel()
            coupling = coupling_of((self.levels[0], self.levels[1]), tuple(origin.tolist()), tuple(axes.tolist()))
            self.outside = dict(enumerate(coupling.potentials([direct[0], direct[1]], [own[0], own[1]])))
        self.moments = {
            port: own[port] + scatterer_of(level).moments @ self.outside[port] for port, level in self.levels.items()
        }
        linked = (direct[port].T @ self.moments[port] + own[port].T @ self.outside[port] for port in self.backed)
        return -MU0 * sum(linked, np.zeros(()))

    def _charges(self, port: int) -> Numbers:
        return proxy_of(self.levels[port]).charges(self.moments[port])

    def isolated(self, port: int) -> Isolated | None:
        if port not in self.backed:
            return None
        assembly = self.assemblies[port]

        def field(points: Floats) -> Complexes:
            own, local = assembly.own, Frame.behind(assembly.depth).inwards(points)
            found = stack_on(assembly.slabs, own.mesh).field(own.smooth, local)[:, 0]
            return MU0 * (found + own.ripple.field(local) if own.ripple else found)

        return Isolated((assembly.coil, assembly.slabs), field)

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        sides = (self._side(each, with_isolated=each != port) for each in self.backed)
        nothing = np.zeros((len(points), len(self.ports), 3), dtype=complex)
        return sum((side.field(points, rough=True) for side in sides), nothing)

    def side(self, port: int) -> Side | None:
        return self._side(port, with_isolated=True) if port in self.backed else None

    def _side(self, port: int, *, with_isolated: bool) -> Side:
        assembly, level = self.assemblies[port], self.levels[port]
        parts, moments = [], self.moments[port]
        if with_isolated:
            parts.append(Part(assembly.own.mesh, assembly.own.smooth, self.ports[port : port + 1]))
        else:
            moments = moments - assembly.moments(level) * self.ports[port]
        if self.outside:
            scatterer = scatterer_of(level)
            parts.append(Part(scatterer.mesh, scatterer.solutions @ self.outside[port], self.ports))

        def remoteness(points: Floats, away: Floats, rough: bool) -> Floats:
            size = extent(level.slabs)
            spacing = level.spacing * np.clip(np.abs(points[:, :2]).max(axis=1) / level.reach, 1, size / level.reach)
            return np.asarray(np.maximum(away / (0.7 * size), points[:, 2] / ((2.4 if rough else 6.0) * spacing)))

        def far(points: Floats) -> Complexes:
            return charges.field(points, proxy_of(level).nodes, proxy_of(level).charges(moments))

        ripple = assembly.own.ripple if with_isolated else None
        return Side(assembly.slabs, self.frames[port], port, parts, ripple, remoteness, far)

    def wrenches(self) -> tuple[Complexes, Complexes]:
        return self._wrenches

    @cached_property
    def _wrenches(self) -> tuple[Complexes, Complexes]:
        """Each charge in the field of the other side. The force on rx's winding is minus that on tx's charges."""
        forms = np.zeros((2, 6, *self.ports.shape), dtype=complex)
        nodes, strengths = {}, {}
        for port in self.outside:
            frame, proxy = self.frames[port], proxy_of(self.levels[port])
            nodes[port], strengths[port] = frame.outwards(proxy.nodes), frame.sign * self._charges(port)
            field: Numbers = (
                frame.sign * (self.winding_fields[port] @ frame.axes.T)[:, None] * self.ports[1 - port, :, None]
            )
            if port and 0 in nodes:
                field = field + charges.field(nodes[1], nodes[0], strengths[0])
            loads = np.concatenate([field, np.cross((nodes[port] - self.centre)[:, None], field)], axis=2)
            for form, last in zip(forms, (loads, loads.conj()), strict=True):
                form += (MU0 if port else -MU0) * np.tensordot(strengths[port], last, (0, 0)).transpose(2, 0, 1)
        return forms[0], forms[1]
