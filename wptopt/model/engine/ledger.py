"""What one evaluation of a batch learns on its way: faults, warnings, and results that all poses share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.air import inductance
from wptopt.model.engine.batch import SIDES, Batch
from wptopt.model.link import Link
from wptopt.model.rows import groups
from wptopt.warning_kinds import kind_of_warning, merged


class Ledger:
    """Warnings are gathered only if `explain` is set, since a search has no use for them and some cost time.

    Forces and torques can be read only if `forces` is set.
    """

    def __init__(self, batch: Batch, *, explain: bool, forces: bool) -> None:
        self.forces = forces
        self.batch = batch
        self.explain = explain
        self.faults = batch.faults.copy()
        self._warnings: defaultdict[int, dict[str, list[str]]] = defaultdict(dict)
        self._inductance: dict[int, Floats] = {}
        self.tuned_links: list[Link] = []
        self.tuned_index = np.full(len(batch), -1)
        """Which of `tuned_links` each design has."""

    def warn(self, designs: Iterable[int], text: str) -> None:
        """Attach a warning to `designs`. Of several that differ only in their figures, one is made."""
        kind = kind_of_warning(text)
        for design in designs:
            self._warnings[int(design)].setdefault(kind, []).append(text)

    def warnings(self) -> list[Sequence[str]]:
        """Each design's warnings."""
        found: list[Sequence[str]] = [()] * len(self.batch)
        for row, kinds in self._warnings.items():
            found[row] = tuple(merged(texts) if len(texts) > 1 else texts[0] for texts in kinds.values())
        return found

    def air_inductance(self, side: int) -> Floats:
        """DC self-inductance in air of each distinct coil of a side."""
        if side not in self._inductance:
            self._inductance[side] = inductance.self_inductance(self.batch.coils[side])
            if self.explain:
                self._doubt_inductance(side)
        return self._inductance[side]

    def _doubt_inductance(self, side: int) -> None:
        texts = defaultdict(list)
        for coil, text in inductance.doubts(self.batch.coils[side]):
            texts[coil].append(f"{SIDES[side]}: {text}")
        for designs in groups(self.batch.index[:, side]) if texts else ():
            for text in texts[self.batch.index[designs[0], side]]:
                self.warn(designs, text)
