"""Designs in poses, seen from their ports: the impedance matrix, the link that it is part of, and the currents.

Everything is computed when first read, so a metric costs only what it depends on.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.errors import DesignError
from wptopt.model import link
from wptopt.model.engine import forces
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.ledger import Ledger
from wptopt.model.engine.solution import Solution
from wptopt.model.geometry.scene import Scene
from wptopt.model.rows import groups


class States:
    """Rows that each put one design of the ledger's batch in one pose. All must be buildable and free of contact."""

    def __init__(self, ledger: Ledger, designs: Ints, poses: Floats) -> None:
        self.ledger = ledger
        self.batch = batch = ledger.batch
        self.designs = designs
        self.poses = poses
        self.frequency = batch.frequency[designs]
        self.scene = Scene(batch.coils, batch.index.take(designs, axis=0), poses, self.frequency, batch.connections)
        self.solution = Solution(self.scene, ledger, designs)
        self.ports = batch.connections.shape[1]
        self._inductances: dict[tuple[int, int], Floats] = {}

    def __len__(self) -> int:
        return len(self.designs)

    def has_computed(self, name: str) -> bool:
        """Whether the property `name` has been read."""
        return name in vars(self)

    def resistance(self, first: int, second: int) -> Floats:
        """Re Z between two ports, or of one with the other open, Ω."""
        return self.scene.between_ports(self.solution.resistance, first, second)

    def inductance(self, first: int, second: int) -> Floats:
        """Im Z / ω between two ports, or of one with the other open, H."""
        if (first, second) not in self._inductances:
            found = self._inductances[first, second] = self.scene.between_ports(self.solution.inductance, first, second)
            if first == second and (found <= 0).any():
                error = DesignError(f"{SIDES[first]}.conductor", "is too large for so small a coil to be modelled")
                self.ledger.faults.refuse(self.designs[found <= 0], error)
        return self._inductances[first, second]

    def backing_resistance(self, port: int) -> Floats:
        """The loss in every plate, as a resistance in series with one port, Ω."""
        return np.maximum(self.scene.between_ports(self.solution.plate_resistance, port, port), 0.0) + 0.0

    @property
    def coupling(self) -> Floats:
        """M / √(L₁L₂), signed."""
        return self.inductance(0, 1) / np.sqrt(self.inductance(0, 0) * self.inductance(1, 1))

    @cached_property
    def impedance(self) -> Complexes:
        """(m, ports, ports), Ω, without self-capacitance."""
        z = np.empty((len(self), self.ports, self.ports), dtype=complex)
        for i, j in combinations_with_replacement(range(self.ports), 2):
            z[:, i, j] = z[:, j, i] = self.resistance(i, j) + 2j * np.pi * self.frequency * self.inductance(i, j)
        return z

    def self_capacitance(self, side: int) -> Floats:
        """The winding's equivalent parallel capacitance, F."""
        from wptopt.model.solvers import eddies

        values = np.full(len(self), np.nan)
        for rows in groups(self.scene.index[:, side]):
            coil = self.scene.assembly(side, rows[0])
            values[rows] = self.solution.attempt(rows, SIDES[side], eddies.self_capacitance, coil) or np.nan
        return values

    def self_resonance(self, side: int) -> Floats:
        """The frequency at which the inductance in place resonates with the self-capacitance, Hz."""
        return 1 / (2 * np.pi * np.sqrt(self.inductance(side, side) * self.self_capacitance(side)))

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
        if self.batch.links:
            for rows, state in self.link_states:
                currents[rows] = state.currents
        return currents

    @cached_property
    def branch_currents(self) -> Complexes:
        """(m, branches), A."""
        return self.currents @ self.scene.connections.T

    def loss(self, port: int) -> Floats:
        """The power that one port's current dissipates, W. The ports' shares add up to all the loss.

        What the currents dissipate together is shared as their own losses beyond DC are, which leaves none negative.
        """
        squares = np.abs(self.currents.T) ** 2
        own = squares[port] * self.resistance(port, port)
        if self.scene.is_dc or self.ports == 1:
            return np.asarray(own)
        together = 2 * self.resistance(0, 1) * (self.currents[:, 0] * self.currents[:, 1].conj()).real
        at_dc = [self.scene.between_ports(self.solution.dc_resistance, each, each) for each in range(self.ports)]
        beyond = squares * np.maximum(self.impedance.real.diagonal(axis1=1, axis2=2).T - at_dc, 0)
        return np.asarray(own + together * beyond[port] / np.maximum(beyond.sum(axis=0), 1e-300))

    @cached_property
    def wrench(self) -> forces.Wrench:
        """Force and torque on rx."""
        return forces.wrench(self.solution, self.branch_currents)

    def peak_flux_density(self, side: int) -> Floats:
        """The greatest flux density in a side's ferrite, in space and time, T."""
        values = np.full(len(self), np.nan)
        for row, reaction in self.solution.reactions.items():
            values[row] = reaction.peak_flux_density(side, self.branch_currents[row])
        return values
