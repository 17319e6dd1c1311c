"""The general method, for coils and plates of any shape in any pose: equations (35), (36) and (39).

Each coil's own plates are solved finely, once. What passes between the sides is smooth, and goes through the
equivalent sources.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.formulas._loop import MU0
from wptopt.model.geometry import shapes
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.plates import charges
from wptopt.model.solvers.plates.backed import PORT_NAMES, RX, TX, BackedCoil, other_port
from wptopt.model.solvers.plates.equivalent import equivalent_sources
from wptopt.model.solvers.plates.exchange import field_of_moments, moments_of, multiple_reflections, response_of
from wptopt.model.solvers.plates.isolated import IsolatedSolution, solve_currents, solve_isolated
from wptopt.model.solvers.plates.magnetisation import Frame, Magnetisation, MeshSolution
from wptopt.model.solvers.plates.products import Numbers
from wptopt.model.solvers.plates.reaction import Currents, Isolated, SolvedPose, WrenchForms
from wptopt.model.solvers.plates.resolution import (
    Resolution,
    cancellation_of,
    resolution_for,
    rim_points,
    winding_points,
)
from wptopt.model.solvers.plates.slab import distance, extent
from wptopt.model.solvers.plates.stack import stack_on

# The cancellation by a metal beyond which the inductance that is left is doubted. It magnifies the error of the
# short-wave correction, which treats turns as straight and so ignores their corners.
_MOST_CANCELLED_WITH_CORNERS = 12
_MOST_CANCELLED_WITHOUT = 100

# Where the equivalent sources take over the field from the modes.
_FAR_FIELD_FROM = 0.7
"""In any direction: the distance from the slabs over their half-size."""
_FAR_IN_FRONT = 6.0
"""In front: the height over `Resolution.spacing`. Nodes are about π spacings apart, and no longer show one by one."""
_FAR_IN_FRONT_ROUGHLY = 2.4
"""The same for the exchange field, which may be a few per cent off. It is just under the clearance that a resolution
aims at, so the other winding gets the quicker sum."""

_ORIGIN_DIGITS = 14
"""The place of rx's slabs is a key of the store, and is rounded so that equal ones are found."""


class _PreparedCoil:
    """What a coil with its slabs brings to every pose.

    Attributes
    ----------
    rims, samples
        Points (points, 3) in the slabs' frame: on their edges, and those followed by some on the winding.
    """

    def __init__(self, coil: BackedCoil) -> None:
        self.coil = coil
        self.cancellation = cancellation_of(coil)
        self.rims = rim_points(coil.slabs)
        self.samples = np.concatenate([self.rims, winding_points(coil)])
        self._moments: dict[Hashable, Numbers] = {}

    @cached_property
    def isolated(self) -> IsolatedSolution:
        return solve_isolated(self.coil)

    def isolated_moments(self, resolution: Resolution) -> Numbers:
        """Q⁰ (polynomials, 1)."""
        if resolution not in self._moments:
            self._moments[resolution] = moments_of(resolution, self.isolated.mesh, self.isolated.whole)
        return self._moments[resolution]

    def moments_for(self, currents: Sequence[Loops], resolution: Resolution) -> Numbers:
        """The same, shape (polynomials, currents), for other `currents` within the winding."""
        key = (resolution, *(loops.weights.tobytes() for loops in currents))
        if key not in self._moments:
            self._moments[key] = moments_of(resolution, self.isolated.mesh, solve_currents(self.coil, currents))
        return self._moments[key]

    def winding_field(self, points: Floats, clearance: float) -> Floats:
        """The winding's H (points, 3) per ampere, in the slabs' frame, no nearer to it than `clearance` (m)."""
        return Loops.of(self.coil.winding, -1, clearance).field(points - [0, 0, self.coil.setback]) / MU0

    def is_too_cancelled(self) -> bool:
        """Whether a metal leaves so little inductance that the short-wave correction's error shows in it."""
        has_corners = shapes.FLATS[self.coil.winding.shape] > 0
        most = _MOST_CANCELLED_WITH_CORNERS if has_corners else _MOST_CANCELLED_WITHOUT
        return self.isolated.short_waves is not None and self.cancellation > most


_prepared = lru_cache(maxsize=16)(_PreparedCoil)


class General(SolvedPose):
    """One coil, or two with rx at `centre` (3,) and turned by `matrix` (3, 3); at least one has slabs.

    The dictionaries have an entry for each port with slabs. For a lone coil, the last two stay empty.

    Attributes
    ----------
    resolutions
        Of its equivalent sources.
    moments
        Q (polynomials, ports) of its whole magnetisation, for 1 A in each coil.
    potentials
        c (polynomials, ports): the potential that comes from the other side.
    winding_fields
        H (nodes, 3) of the other winding at its nodes, in the world, per ampere.
    """

    def __init__(self, coils: tuple[BackedCoil, ...], centre: Floats, matrix: Floats) -> None:
        self.coils = coils
        self.centre = centre
        self.prepared = [_prepared(coil) for coil in coils]
        self.with_slabs = [port for port, coil in enumerate(coils) if coil.slabs]
        self.unit_currents = np.eye(len(coils))  # the row of a port puts its column into an array (..., ports)
        self.frames = [Frame.of_tx(coils[TX].setback)]
        self.resolutions: dict[int, Resolution] = {}
        self.moments: dict[int, Numbers] = {}
        self.potentials: dict[int, Numbers] = {}
        self.winding_fields: dict[int, Floats] = {}

        inductance = np.zeros((len(coils), len(coils)), dtype=complex)
        if len(coils) == 2:
            self.frames.append(Frame.of_rx(coils[RX].setback, centre, matrix))
            inductance += self._solve_exchange()
        else:
            self.resolutions[TX] = Resolution.for_far_field(coils[TX].slabs)
            self.moments[TX] = self._isolated_moments(TX)
        for port in self.with_slabs:
            inductance[port, port] += self.prepared[port].isolated.inductance
            if self.prepared[port].is_too_cancelled():
                self.diagnostics += (Diagnostic("field_cancelled", PORT_NAMES[port]),)
        self.inductance = (inductance + inductance.T) / 2

    def _solve_exchange(self) -> Complexes:
        """Fill the dictionaries of a pair, and return what the exchange adds to the isolated inductances."""
        clearances = self._choose_resolutions()
        direct = {port: self._direct_potential(port, clearances[port]) for port in self.with_slabs}
        isolated = {port: self._isolated_moments(port) for port in self.with_slabs}
        self.potentials, self.moments, inductance = self._exchange(direct, isolated)
        return inductance

    def _exchange(
        self, direct: dict[int, Floats], isolated: dict[int, Numbers]
    ) -> tuple[dict[int, Numbers], dict[int, Numbers], Complexes]:
        """`potentials`, `moments` and the added inductance, from the `direct` potentials and `isolated` moments."""
        potentials: dict[int, Numbers] = dict(direct)
        if len(self.with_slabs) == 2:  # equation (35); tx's frame has the world's axes
            origin = np.round(self.frames[TX].from_world(self.frames[RX].origin), _ORIGIN_DIGITS)
            axes = self.frames[RX].axes.ravel()
            resolutions = (self.resolutions[TX], self.resolutions[RX])
            reflections = multiple_reflections(resolutions, tuple(origin.tolist()), tuple(axes.tolist()))
            potentials = reflections.potentials(direct, isolated)

        moments = {}
        linked = []
        for port in self.with_slabs:  # equation (36)
            moments[port] = isolated[port] + response_of(self.resolutions[port]).moments @ potentials[port]
            linked.append(direct[port].T @ moments[port] + isolated[port].T @ potentials[port])
        return potentials, moments, -MU0 * np.sum(linked, axis=0, dtype=complex)

    def exchange_inductance(self, currents: Currents) -> Complexes:
        owners = np.array([port for port, sets in enumerate(currents) for _ in sets])
        columns = np.eye(len(owners))
        direct = {}
        isolated = {}
        for port in self.with_slabs:
            other = other_port(port)
            sources = equivalent_sources(self.resolutions[port])
            nodes = self._nodes_seen_from_other(port) - [0, 0, self.coils[other].setback]
            fields = (self.frames[other].field_to_world(loops.field(nodes) / MU0) for loops in currents[other])
            potentials = [sources.potential(self.frames[port].field_from_world(field)) for field in fields]
            direct[port] = np.stack(potentials, axis=1) @ columns[owners == other]
            own = self.prepared[port].moments_for(currents[port], self.resolutions[port])
            isolated[port] = own @ columns[owners == port]
        _, _, inductance = self._exchange(direct, isolated)
        return (inductance + inductance.T) / 2

    def _choose_resolutions(self) -> dict[int, float]:
        """Fill `resolutions`, and return how near (m) the other side comes to each side's slabs."""
        to_other_side = {}
        spreads = {}
        between_slabs = np.inf  # either side's rim may be what comes nearest, and both must resolve that
        for port in self.with_slabs:
            other = other_port(port)
            samples = self.frames[port].from_world(self.frames[other].to_world(self.prepared[other].samples))
            distances = distance(self.coils[port].slabs, samples)
            to_other_side[port] = distances.min()
            between_slabs = distances[: len(self.prepared[other].rims)].min(initial=between_slabs)
            spreads[port] = max(np.abs(samples[:, :2]).max(), self.coils[port].half_size)

        cancellation = max(each.cancellation for each in self.prepared)
        clearances = {}
        for port in self.with_slabs:
            clearances[port] = float(min(to_other_side[port], between_slabs))
            self.resolutions[port], diagnostics = resolution_for(
                self.coils[port].slabs, clearances[port], spreads[port], cancellation, PORT_NAMES[port]
            )
            if not self.diagnostics:  # one narrow gap is reported once
                self.diagnostics = diagnostics
        return clearances

    def _direct_potential(self, port: int, clearance: float) -> Floats:
        """d (polynomials, ports): the other winding's potential on the slabs of `port`. It fills `winding_fields`."""
        other = other_port(port)
        frame = self.frames[port]
        sources = equivalent_sources(self.resolutions[port])
        field = self.prepared[other].winding_field(self._nodes_seen_from_other(port), clearance)
        self.winding_fields[port] = self.frames[other].field_to_world(field)
        potential = sources.potential(frame.field_from_world(self.winding_fields[port]))
        return np.outer(potential, self.unit_currents[other])

    def _nodes_seen_from_other(self, port: int) -> Floats:
        """The nodes of one side's equivalent sources, in the frame of the other's slabs."""
        nodes = equivalent_sources(self.resolutions[port]).nodes
        return self.frames[other_port(port)].from_world(self.frames[port].to_world(nodes))

    def _isolated_moments(self, port: int) -> Numbers:
        """Q⁰ (polynomials, ports)."""
        moments: Numbers = self.prepared[port].isolated_moments(self.resolutions[port]) * self.unit_currents[port]
        return moments

    def isolated(self, port: int) -> Isolated | None:
        if port not in self.with_slabs:
            return None
        coil = self.coils[port]
        isolated = self.prepared[port].isolated

        def field(points: Floats) -> Complexes:
            local = Frame.of_tx(coil.setback).from_world(points)
            found = stack_on(coil.slabs, isolated.mesh).field(isolated.long, local)[:, 0]
            if isolated.short_waves:
                found = found + isolated.short_waves.field(local)
            return MU0 * found

        return Isolated(coil, field)

    def exchange_field(self, port: int, points: Floats) -> Complexes:
        field = np.zeros((len(points), len(self.coils), 3), dtype=complex)
        for source in self.potentials:  # none for a lone coil
            magnetisation = self._magnetisation(source, _FAR_IN_FRONT_ROUGHLY, with_isolated=source != port)
            field += magnetisation.field(points)
        return field

    def field_of(self, port: int, points: Floats) -> Complexes:
        if port not in self.with_slabs:
            return np.zeros((len(points), len(self.coils), 3), dtype=complex)
        return self._magnetisation(port, _FAR_IN_FRONT_ROUGHLY, with_isolated=True).field(points)

    def magnetisation(self, port: int) -> Magnetisation | None:
        return self._magnetisation(port, _FAR_IN_FRONT, with_isolated=True) if port in self.with_slabs else None

    def _magnetisation(self, port: int, far_in_front: float, *, with_isolated: bool) -> Magnetisation:
        """The response to the other side, with or without the isolated solution."""
        resolution = self.resolutions[port]
        isolated = self.prepared[port].isolated
        moments = self.moments[port]
        symmetry = self.coils[port].symmetry
        terms = []
        if with_isolated:
            terms.append(MeshSolution(isolated.mesh, isolated.long, self.unit_currents[port][None]))
        else:
            moments = moments - self._isolated_moments(port)
        if port in self.potentials:
            response = response_of(resolution)
            terms.append(MeshSolution(response.mesh, response.solutions @ self.potentials[port], self.unit_currents))
            symmetry = Symmetry.NONE

        def remoteness(points: Floats, distances: Floats) -> Floats:
            size = extent(resolution.slabs)
            # Crowded nodes thin out beyond their reach, in proportion to the distance from the axis.
            thinning = np.clip(np.abs(points[:, :2]).max(axis=1) / resolution.reach, 1, size / resolution.reach)
            in_front = points[:, 2] / (far_in_front * resolution.spacing * thinning)
            return np.asarray(np.maximum(distances / (_FAR_FIELD_FROM * size), in_front))

        return Magnetisation(
            port=port,
            slabs=resolution.slabs,
            frame=self.frames[port],
            symmetry=symmetry,
            terms=terms,
            short_waves=isolated.short_waves if with_isolated else None,
            remoteness=remoteness,
            far_field=lambda points: field_of_moments(resolution, moments, points),
        )

    def wrench_forms(self) -> WrenchForms:
        return self._wrench_forms

    @cached_property
    def _wrench_forms(self) -> WrenchForms:
        """Equation (39): each charge in the other side's field. The force on rx's winding is minus that on tx's."""
        forms = WrenchForms.zero(len(self.coils))
        if len(self.coils) == 1:
            return forms
        nodes = {}  # (nodes, 3) in the world
        strengths = {}  # (nodes, ports)
        for port in self.with_slabs:
            sources = equivalent_sources(self.resolutions[port])
            nodes[port] = self.frames[port].to_world(sources.nodes)
            strengths[port] = self.frames[port].handedness * sources.charges(self.moments[port])
        for port in self.with_slabs:
            # H (nodes, ports, 3). The charges' forces on each other are counted once, on rx's.
            field: Numbers = self.winding_fields[port][:, None] * self.unit_currents[other_port(port), :, None]
            if port == RX and TX in self.with_slabs:
                field = field + charges.field(nodes[RX], nodes[TX], strengths[TX])
            arms = (nodes[port] - self.centre)[:, None]
            per_charge = np.concatenate([field, np.cross(arms, field)], axis=2)  # (nodes, ports, 6)
            on_rx = MU0 if port == RX else -MU0
            for form, last_factor in ((forms.mean, per_charge.conj()), (forms.oscillating, per_charge)):
                form += on_rx * np.tensordot(strengths[port], last_factor, (0, 0)).transpose(2, 0, 1)
        return forms
