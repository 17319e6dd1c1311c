"""An instrument's file as impedance over frequency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.errors import InputError


@dataclass(frozen=True, eq=False)
class Measurement:
    """Impedance matrices `z` (n, ports, ports) in Ω at n ascending frequencies in Hz, and remarks on their reading."""

    frequency: Floats
    z: Complexes
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: str, frequency: Floats, z: Complexes, notes: list[str]) -> Measurement:
        """Sort the points of the file `source`, drop the unusable ones and average repeats."""
        usable = np.isfinite(frequency) & (frequency > 0) & np.isfinite(z).all(axis=(1, 2))
        if not usable.any():
            raise InputError(f"{source}: no point has a frequency above zero and a finite impedance")
        if not usable.all():
            notes = [*notes, f"left out {np.sum(~usable)} of the points, for no positive frequency or finite impedance"]
        unique, index, counts = np.unique(frequency[usable], return_inverse=True, return_counts=True)
        if counts.max() > 1:
            notes = [*notes, "readings repeated at one frequency are averaged"]
        total = np.zeros((len(unique), *z.shape[1:]), dtype=complex)
        np.add.at(total, index, z[usable])
        total /= counts[:, None, None]
        return cls(unique, total, tuple(notes))
