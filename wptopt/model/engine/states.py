"""Designs in poses: where air, winding losses, plates and the link come together.

Everything is computed when first read, so a metric costs only what it depends on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.model import link
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.ledger import Ledger
from wptopt.model.engine.sources import Sources
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.clearance import clearance
from wptopt.model.geometry.pose import Pose
from wptopt.model.rows import groups
from wptopt.model.solvers.air.coupling import air_coupling, filaments_needed
from wptopt.model.solvers.air.fields import to_winding, to_world
from wptopt.model.solvers.air.loops import MAX_FILAMENTS

if TYPE_CHECKING:
    from wptopt.model.solvers.eddies import Eddies, Response
    from wptopt.model.solvers.plates import Reaction

_Result = TypeVar("_Result")
_ROUNDING = 1e-11
_PHASES = np.exp(2j * np.pi * np.arange(64) / 64)


class States:
    """Rows that each put one design of the ledger's batch in one pose. All must be buildable and free of contact."""

    def __init__(self, ledger: Ledger, designs: Ints, poses: Floats) -> None:
        self.ledger, self.batch = ledger, ledger.batch
        self.designs, self.poses = designs, poses
        self.index = self.batch.index.take(designs, axis=0)
        self.frequency = self.batch.frequency[designs]
        self.ports = len(self.batch.coils)
        self._eddies: dict[int, list[tuple[Ints, Eddies]]] = {}
        self._windings: dict[int, Complexes] = {}
        self._inductances: dict[int, Floats] = {}

    def __len__(self) -> int:
        return len(self.designs)

    def has_computed(self, name: str) -> bool:
        """Whether the property `name` has been read."""
        return name in vars(self)

    def coil(self, side: int, row: int) -> Assembly:
        """One row's coil."""
        return self.batch.coils[side].assembly(self.index[row, side])

    def pose(self, row: int) -> Pose:
        """One row's pose."""
        return Pose(*self.poses[row].tolist())

    def note(self, rows: Ints | list[int], diagnostic: Diagnostic) -> None:
        """Attach a diagnostic to the designs of `rows`."""
        if self.ledger.explain and len(rows):
            self.ledger.note(self.designs[rows], diagnostic)

    def attempt(
        self, rows: Ints | list[int], key: str, function: Callable[..., _Result], *args: object
    ) -> _Result | None:
        """Call a model that may refuse. A refusal becomes a fault of the designs of `rows`, below `key`."""
        try:
            return function(*args)
        except DesignError as error:
            self.ledger.faults.refuse(self.designs[rows], error.under(key))
            return None

    @cached_property
    def sources(self) -> Sources:
        """What the coils are to each other, and to a probe."""
        changes = [
            [(rows, each.equivalent) for rows, each in self.eddies(side) if each.equivalent is not None]
            for side in range(self.ports)
        ]
        return Sources.of(self.batch.coils, self.index, self.poses, changes)

    @cached_property
    def clearance(self) -> Floats:
        """A lower bound on the distance between the two sides, m."""
        tx, rx = self.batch.coils
        return clearance(tx, rx, self.index, self.poses)

    @cached_property
    def air(self) -> Floats:
        """(m, 7): M, then force and torque on rx per A², of the two windings alone."""
        tx, rx = self.batch.coils
        filaments = np.ones((len(self), 2), dtype=np.int64)
        if tx.is_trace or rx.is_trace:
            filaments = filaments_needed(tx, rx, self.index, self.clearance)
            self.note(
                np.flatnonzero(filaments.max(axis=1) > MAX_FILAMENTS),
                Diagnostic("wide_trace_force", "gap"),
            )
        tx, rx = self.sources.coils
        return air_coupling(tx, rx, self.sources.index, self.sources.poses, filaments, forces=self.ledger.forces)

    @cached_property
    def reactions(self) -> dict[int, Reaction]:
        """The plates' solution for each row; empty without plates."""
        if not self.batch.has_plates:
            return {}
        from wptopt.model.solvers import plates

        def solve(row: int) -> Reaction:
            rx = self.coil(1, row) if self.batch.is_pair else None
            reaction = plates.solve(self.coil(0, row), rx, self.pose(row), float(self.frequency[row]))
            for diagnostic in reaction.diagnostics:
                self.note([row], diagnostic)
            return reaction

        solved = {row: self.attempt([row], "", solve, row) for row in range(len(self))}
        return {row: reaction for row, reaction in solved.items() if reaction is not None}

    @cached_property
    def source_reactions(self) -> dict[int, Reaction]:
        """The same for the `sources`."""
        if not self.reactions:
            return {}
        from wptopt.model.solvers import plates

        solved, sources = dict(self.reactions), self.sources
        for row in (row for row in self.reactions if sources.moved[row].any()):
            rx = sources.coil(1, row) if self.batch.is_pair else None
            case = sources.coil(0, row), rx, Pose(*sources.poses[row].tolist()), float(self.frequency[row])
            solved[row] = self.attempt([row], "", plates.solve, *case) or solved[row]
        return solved

    @cached_property
    def plates(self) -> Complexes:
        """(m, ports): the plates' change of each self-inductance; its imaginary part is their loss."""
        change = np.zeros((len(self), self.ports), dtype=complex)
        for row, reaction in self.reactions.items():
            change[row] = reaction.inductance.diagonal()
        return change

    @cached_property
    def _mutual(self) -> Complexes:
        mutual = self.air[:, 0].astype(complex)
        for row, reaction in self.source_reactions.items():
            mutual[row] += reaction.inductance[0, 1]
        return mutual

    def responses(self, side: int) -> Iterator[tuple[Ints, Response]]:
        """Sets of rows that share a coil and a frequency, with that winding's eddy-current response."""
        from wptopt.model.solvers import eddies as losses

        for rows in groups(self.index[:, side], self.frequency):
            coil, frequency = self.coil(side, rows[0]), float(self.frequency[rows[0]])
            response = self.attempt(rows, SIDES[side], losses.response, coil, frequency)
            if response is not None:
                yield rows, response

    def eddies(self, side: int) -> list[tuple[Ints, Eddies]]:
        """Sets of rows that share a winding's eddy currents, with those; empty at DC."""
        if side not in self._eddies:
            found = self._eddies[side] = []
            for rows, response in () if self.batch.is_dc else self.responses(side):
                if not self.reactions:
                    found.append((rows, response.in_air))
                for diagnostic in response.diagnostics:
                    self.note(rows, diagnostic.on(SIDES[side]))
                for row in rows if self.reactions else ():
                    if reaction := self.reactions.get(row):
                        pose, sites = self.poses[[row]], response.sites(reaction.axisymmetric)
                        field = np.zeros((1, *sites.shape), dtype=complex)
                        if self.batch.is_pair:
                            exchange = reaction.exchange_field(side, to_world(side, pose, sites)[0])
                            field += to_winding(side, pose, exchange[[side]])
                        if isolated := reaction.isolated(side):
                            field += isolated.field(sites)
                        found.append((np.array([row]), response.in_field(field, reaction.axisymmetric)))
        return self._eddies[side]

    def winding(self, side: int) -> Complexes:
        """The winding's resistance, plus jω times the change of its inductance by skin and proximity effect."""
        if side not in self._windings:
            values = self.batch.coils[side].dc_resistance[self.index[:, side]].astype(complex)
            for rows, eddies in self.eddies(side):
                values[rows] = eddies.impedance
            self._windings[side] = values
        return self._windings[side]

    def has_eddies(self, side: int) -> bool:
        """Whether a winding's eddy currents have been solved."""
        return bool(self._eddies.get(side))

    def inductance(self, side: int) -> Floats:
        """Self-inductance in place, H."""
        if side not in self._inductances:
            self._inductances[side] = self._inductance(side)
        return self._inductances[side]

    def _inductance(self, side: int) -> Floats:
        total = self.ledger.air_inductance(side)[self.index[:, side]]
        if self.batch.has_plates:
            total = total + self.plates[:, side].real
        if not self.batch.is_dc:
            total = total + self.winding(side).imag / (2 * np.pi * self.frequency)
        if (total <= 0).any():
            error = DesignError(f"{SIDES[side]}.conductor", "is too large for so small a coil to be modelled")
            self.ledger.faults.refuse(self.designs[total <= 0], error)
        return total

    def backing_resistance(self, side: int) -> Floats:
        """The loss in every plate, as a resistance in series with one coil, Ω."""
        if self.batch.is_dc or not self.batch.has_plates:
            return np.zeros(len(self))
        return np.maximum(-2 * np.pi * self.frequency * self.plates[:, side].imag, 0.0) + 0.0

    def resistance(self, side: int) -> Floats:
        """Total series resistance, Ω."""
        return self.winding(side).real + self.backing_resistance(side)

    @property
    def mutual(self) -> Floats:
        """Mutual inductance, H."""
        return self._mutual.real if self.batch.has_plates else self.air[:, 0]

    @property
    def coupling(self) -> Floats:
        """M / √(L₁L₂), signed."""
        return self.mutual / np.sqrt(self.inductance(0) * self.inductance(1))

    @cached_property
    def impedance(self) -> Complexes:
        """(m, ports, ports), Ω, without self-capacitance."""
        omega = 2 * np.pi * self.frequency
        z = np.empty((len(self), self.ports, self.ports), dtype=complex)
        for side in range(self.ports):
            z[:, side, side] = self.resistance(side) + 1j * omega * self.inductance(side)
        if self.batch.is_pair:
            z[:, 0, 1] = z[:, 1, 0] = 1j * omega * self._mutual
        return z

    def self_capacitance(self, side: int) -> Floats:
        """The winding's equivalent parallel capacitance, F."""
        from wptopt.model.solvers import eddies as losses

        values = np.full(len(self), np.nan)
        for rows in groups(self.index[:, side]):
            values[rows] = self.attempt(rows, SIDES[side], losses.self_capacitance, self.coil(side, rows[0])) or np.nan
        return values

    def self_resonance(self, side: int) -> Floats:
        """The frequency at which the inductance in place resonates with the self-capacitance, Hz."""
        return 1 / (2 * np.pi * np.sqrt(self.inductance(side) * self.self_capacitance(side)))

    @cached_property
    def link_states(self) -> list[tuple[Ints, link.LinkState]]:
        """Sets of rows that share a tuned link, with its solution."""
        tuned = self.ledger.tuned_index[self.designs]
        return [
            (rows, link.solve(self.ledger.tuned_links[tuned[rows[0]]], self.impedance[rows], self.frequency[rows]))
            for rows in groups(tuned)
        ]

    def of_link(self, read: Callable[[link.LinkState], Floats | float]) -> Floats:
        """One value of the solved link for each row."""
        values = np.empty(len(self))
        for rows, state in self.link_states:
            values[rows] = read(state)
        return values

    @cached_property
    def currents(self) -> Complexes:
        """(m, ports): DC values or RMS phasors, A."""
        currents = self.batch.currents[self.designs].astype(complex)
        for rows, state in self.link_states if self.batch.links else ():
            currents[rows] = state.currents
        return currents

    @cached_property
    def _wrenches(self) -> tuple[Floats, Complexes]:
        first, second = self.currents.T[:, :, None]
        in_phase = (first * second.conj()).real
        in_phase[np.abs(in_phase) < _ROUNDING * np.abs(first * second)] = 0  # a tuned link's currents are in quadrature
        mean, oscillating = in_phase * self.air[:, 1:], first * second * self.air[:, 1:]
        for row, reaction in self.source_reactions.items():
            steady, swing = reaction.wrench(self.currents[row])
            mean[row] += steady
            oscillating[row] += swing
        for wrench in (mean, oscillating) if self.sources.levers.any() else ():
            wrench[:, 3:] += np.cross(self.sources.levers, wrench[:, :3])
        return mean + 0.0, oscillating

    @property
    def wrench(self) -> Floats:
        """(m, 6): force (N) and torque (N·m) on rx, averaged over a period."""
        return self._wrenches[0]

    @property
    def peak_force(self) -> Floats:
        """The greatest magnitude of the force within a period, N."""
        mean, swing = (part[:, :3] for part in self._wrenches)
        if self.batch.is_dc:
            return np.asarray(np.linalg.norm(mean, axis=1))
        # The swing traces an ellipse. Start on its major axis, which in air is where the peak lies.
        swing = swing * np.exp(-0.5j * np.angle((swing * swing).sum(axis=1, keepdims=True)))
        phases = _PHASES if self.batch.has_plates else (1, -1)
        return np.asarray(np.max([np.linalg.norm(mean + (swing * phase).real, axis=1) for phase in phases], axis=0))

    def peak_flux_density(self, side: int) -> Floats:
        """The greatest flux density in a side's ferrite, in space and time, T."""
        values = np.full(len(self), np.nan)
        for row, reaction in self.reactions.items():
            values[row] = reaction.peak_flux_density(side, self.currents[row])
        return values
