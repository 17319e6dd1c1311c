"""What one evaluation of a batch learns on its way: faults, diagnostics, and results that all poses share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from wptopt.arrays import Floats
from wptopt.diagnostics import Diagnostic, merged
from wptopt.model.engine.batch import SIDES, Batch
from wptopt.model.link import Link
from wptopt.model.rows import groups
from wptopt.model.solvers.air import inductance


class Ledger:
    """Diagnostics are gathered only if `explain` is set, since a search has no use for them and some cost time.

    Forces and torques can be read only if `forces` is set.
    """

    def __init__(self, batch: Batch, *, explain: bool, forces: bool) -> None:
        self.forces = forces
        self.batch = batch
        self.explain = explain
        self.faults = batch.faults.copy()
        self._diagnostics: defaultdict[int, list[Diagnostic]] = defaultdict(list)
        self._inductance: dict[int, Floats] = {}
        self.tuned_links: list[Link] = []
        self.tuned_index = np.full(len(batch), -1)
        """Which of `tuned_links` each design has."""

    def note(self, designs: Iterable[int], diagnostic: Diagnostic) -> None:
        """Attach a diagnostic to `designs`."""
        for design in dict.fromkeys(map(int, designs)):
            self._diagnostics[design].append(diagnostic)

    def diagnostics(self) -> list[Sequence[Diagnostic]]:
        """Each design's diagnostics, one of each kind."""
        found: list[Sequence[Diagnostic]] = [()] * len(self.batch)
        for row, noted in self._diagnostics.items():
            found[row] = tuple(merged(noted))
        return found

    def air_inductance(self, side: int) -> Floats:
        """DC self-inductance in air of each distinct coil of a side."""
        if side not in self._inductance:
            self._inductance[side] = inductance.self_inductance(self.batch.coils[side])
            if self.explain:
                self._doubt_inductance(side)
        return self._inductance[side]

    def _doubt_inductance(self, side: int) -> None:
        found = defaultdict(list)
        for coil, diagnostic in inductance.diagnostics(self.batch.coils[side]):
            found[coil].append(diagnostic.on(SIDES[side]))
        for designs in groups(self.batch.index[:, side]):
            for diagnostic in found.get(self.batch.index[designs[0], side], ()):
                self.note(designs, diagnostic)
