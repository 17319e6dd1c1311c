"""A scene's resistance and inductance matrices between branches, put together from what each solver adds.

    Z = Z_isolated + jω (L_air + ΔL_plates + ΔL_exchange)

Z_isolated is diagonal: each winding's resistance, and what its eddy currents do with only its own plates near. The
exchange is what the eddy currents of all windings add to that together. docs/theory/README.md has the overview.
Everything is computed when first read, so a metric costs only what it depends on.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError
from wptopt.model.engine import choice
from wptopt.model.engine.batch import SIDES
from wptopt.model.engine.ledger import Ledger
from wptopt.model.engine.sources import Sources
from wptopt.model.geometry.scene import Scene
from wptopt.model.rows import groups
from wptopt.model.solvers.air.loops import MAX_FILAMENTS
from wptopt.model.solvers.air.methods import filaments_needed

if TYPE_CHECKING:  # these solvers take long to import, and are imported when first needed
    from wptopt.model.solvers.eddies import IsolatedEddies
    from wptopt.model.solvers.eddies.exchange import Exchange
    from wptopt.model.solvers.eddies.winding import OwnPlates
    from wptopt.model.solvers.plates import Reaction

_Result = TypeVar("_Result")


class Alike(NamedTuple):
    """Rows in which an isolated winding has the same eddy currents."""

    rows: Ints
    eddies: IsolatedEddies


class Solution:
    """The fields of `scene`, whose rows belong to the `designs` of `ledger`. Faults and diagnostics go there."""

    def __init__(self, scene: Scene, ledger: Ledger, designs: Ints) -> None:
        self.scene = scene
        self.ledger = ledger
        self.designs = designs
        self._kept: list[Exchange] = []

    def has_computed(self, name: str) -> bool:
        """Whether the property `name` has been read."""
        return name in vars(self)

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

    def resistance(self, first: int, second: int) -> Floats:
        """Re Z between two branches, or of one, Ω."""
        return self.dc_resistance(first, second) if self.scene.is_dc else self._ac_impedance[:, first, second].real

    def dc_resistance(self, first: int, second: int) -> Floats:
        """The same at DC."""
        return np.asarray(self.scene.of_coils(first, self.scene.coils[first].dc_resistance) * (first == second))

    def inductance(self, first: int, second: int) -> Floats:
        """Im Z / ω between two branches, or of one, H."""
        scene = self.scene
        in_air = scene.of_coils(first, self.ledger.air_inductance(first)) if first == second else self.air[:, 0]
        if not scene.is_dc:
            return in_air + self._ac_impedance[:, first, second].imag / (2 * np.pi * scene.frequency)
        return in_air + self.plates[:, first, second].real if scene.has_plates else in_air

    def plate_resistance(self, first: int, second: int) -> Floats:
        """The part of `resistance` that the uniform currents dissipate in the plates, Ω."""
        if self.scene.is_dc or not self.scene.has_plates:
            return np.zeros(len(self.scene))
        return -2 * np.pi * self.scene.frequency * self.plates[:, first, second].imag

    @cached_property
    def _ac_impedance(self) -> Complexes:
        """(m, branches, branches): Z less jωL_air, Ω."""
        scene = self.scene
        z = 2j * np.pi * scene.frequency[:, None, None] * (self.plates + self._exchange)
        for branch, found in enumerate(self.isolated):
            for rows, eddies in found:
                z[rows, branch, branch] += eddies.impedance
        active = ~(z.real.diagonal(axis1=1, axis2=2) > 0).all(axis=1)
        if active.any():  # a design that is refused already keeps its first fault
            error = DesignError("gap", "the eddy currents of coils this close cannot be solved; widen the gap")
            self.ledger.faults.refuse(self.designs[active], error)
        return z

    @cached_property
    def air(self) -> Floats:
        """(m, 7): M, then force and torque on rx per A², of the two windings' uniform currents alone."""
        scene = self.scene
        if self.ledger.explain and self.ledger.forces:
            too_many = filaments_needed(scene, np.arange(len(scene))).max(axis=1) > MAX_FILAMENTS
            self.note(np.flatnonzero(too_many), Diagnostic("wide_trace_force", "gap"))
        return self.couple_in_air(scene)

    def couple_in_air(self, scene: Scene) -> Floats:
        """`air` for this scene or that of its `sources`."""
        coupling = np.empty((len(scene), 7))
        for method, rows in choice.in_air(scene):
            found = method.solve(scene, rows, self.ledger.forces)
            if len(rows) == len(scene):
                return found
            coupling[rows] = found
        return coupling

    @cached_property
    def reactions(self) -> dict[int, Reaction]:
        """The plates' solution for each row; empty without plates."""
        reactions = self._solve_plates(self.scene, range(len(self.scene))) if self.scene.has_plates else {}
        for row, reaction in reactions.items():
            for diagnostic in reaction.diagnostics:
                self.note([row], diagnostic)
        return reactions

    def _solve_plates(self, scene: Scene, wanted: Container[int]) -> dict[int, Reaction]:
        solved = {}
        for method, rows in choice.for_plates(scene):
            for row in rows.tolist():
                if row in wanted and (reaction := self.attempt([row], "", method.solve, scene, row)):
                    solved[row] = reaction
        return solved

    @cached_property
    def plates(self) -> Complexes:
        """(m, branches, branches): ΔL_plates, H. Its imaginary part is their loss."""
        change = self._nothing()
        for row, reaction in self.reactions.items():
            change[row] = reaction.inductance
        return change

    @cached_property
    def isolated(self) -> list[list[Alike]]:
        """For each branch, the sets of rows in which its isolated winding has the same eddy currents; none at DC."""
        return [[] if self.scene.is_dc else list(self._isolated(branch)) for branch in self.scene.branches]

    def _isolated(self, branch: int) -> Iterator[Alike]:
        from wptopt.model.solvers import eddies

        scene, name = self.scene, SIDES[branch]
        for rows in groups(scene.index[:, branch], scene.frequency):
            case = scene.assembly(branch, rows[0]), float(scene.frequency[rows[0]]), not scene.pairs
            if (response := self.attempt(rows, name, eddies.response, *case)) is None:
                continue
            for diagnostic in response.diagnostics:
                self.note(rows, diagnostic.on(name))
            sets: list[tuple[Ints, OwnPlates | None]] = [(rows, None)]
            if scene.has_plates:
                solved = (row for row in rows.tolist() if row in self.reactions)
                sets = [(np.array([row]), self.reactions[row].isolated(branch)) for row in solved]
            for alike, own_plates in sets:
                if found := self.attempt(alike, name, response.isolated, own_plates):
                    yield Alike(alike, found)

    @cached_property
    def _exchange(self) -> Complexes:
        """(m, branches, branches): ΔL_exchange, H."""
        from wptopt.model.solvers.eddies import exchange, lines

        scene, change = self.scene, self._nothing()
        if not scene.pairs:
            return change
        which = np.full((len(scene.coils), len(scene)), -1)  # each row's place in `isolated`
        for places, found in zip(which, self.isolated, strict=True):
            for place, alike in enumerate(found):
                places[alike.rows] = place
        apart = scene.conductors_apart
        distances, sweeps = lines.rounded(scene)
        for rows in groups(*which, distances, sweeps):
            row = int(rows[0])
            if min(places := which[:, row].tolist()) < 0:  # a winding has been refused
                continue
            windings = [found[place].eddies for found, place in zip(self.isolated, places, strict=True)]
            case = rows, apart, float(distances[row]), float(sweeps[row]), self.reactions.get(row)
            self.attempt(rows, "", self._collect, exchange.solve(windings, scene.frames, *case), apart, change)
        return change

    def _collect(self, solutions: Iterator[Exchange], apart: Floats, change: Complexes) -> None:
        for solved in solutions:
            change[solved.rows] = solved.inductance
            if self.ledger.explain:
                enough = solved.least_distance
                doubted = solved.rows[apart[solved.rows] < enough]
                self.note(doubted, Diagnostic.of("unresolved_exchange", "gap", enough=enough))
            if self.ledger.forces or self.ledger.explain:
                self._kept.append(solved)

    def exchanges(self) -> list[Exchange]:
        """The eddy currents of both windings, a few rows at a time. They are kept only for forces and diagnostics."""
        if not self.scene.is_dc:
            _ = self._exchange
        return self._kept

    @cached_property
    def sources(self) -> Sources:
        """What the isolated windings are to each other's force, and to a probe."""
        changes = [
            [(rows, eddies.equivalent) for rows, eddies in found if eddies.equivalent is not None]
            for found in self.isolated
        ]
        return Sources.of(self.scene, changes)

    @cached_property
    def source_reactions(self) -> dict[int, Reaction]:
        """`reactions` for the `sources`."""
        moved = [row for row in self.reactions if self.sources.moved[row].any()]
        return self.reactions | (self._solve_plates(self.sources.scene, moved) if moved else {})

    def _nothing(self) -> Complexes:
        return np.zeros((len(self.scene), len(self.scene.coils), len(self.scene.coils)), dtype=complex)
