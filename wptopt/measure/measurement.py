"""An instrument's file as impedance over frequency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.errors import InputError

OPEN_CIRCUIT = 1e6  # Ω; every coil has less somewhere in a sweep
_BAND = (1e-3, 1e11)  # Hz; no coil is measured outside it


@dataclass(frozen=True, eq=False)
class Measurement:
    """The coils that a file holds.

    Attributes
    ----------
    frequency
        (n,) ascending, Hz.
    z
        Impedance matrices (n, coils, coils), Ω; NaN for an element that was not measured.
    notes
        Remarks on the reading.
    connection
        How the coils were connected to a two-port instrument; None for a file of one port.
    assumed
        The coil whose own impedance in `z` is an assumption, if any.
    """

    frequency: Floats
    z: Complexes
    notes: tuple[str, ...] = ()
    connection: str | None = None
    assumed: int | None = None

    @classmethod
    def of(cls, source: str, frequency: Floats, z: Complexes, notes: list[str]) -> Measurement:
        """The impedances `z` from the file `source`, as one sweep."""
        return cls(*as_sweep(source, frequency, z, notes))


def as_sweep(
    source: str, frequency: Floats, values: Complexes, notes: list[str]
) -> tuple[Floats, Complexes, tuple[str, ...]]:
    """Sort the matrices `values` of the file `source`, drop the unusable ones and average repeats."""
    usable = np.isfinite(frequency) & (frequency > 0) & np.isfinite(values).all(axis=(1, 2))
    if not usable.any():
        raise InputError(
            f"{source}: no point has a frequency above zero and a finite impedance; is the coil connected?"
        )
    if not usable.all():
        notes = [*notes, f"left out {np.sum(~usable)} of the points, for no positive frequency or finite impedance"]
    unique, index, counts = np.unique(frequency[usable], return_inverse=True, return_counts=True)
    for end in (unique[0], unique[-1]):
        if not _BAND[0] <= end <= _BAND[1]:
            raise InputError(f"{source}: has a point at {end:.3g} Hz; check the unit that it gives for the frequency")
    if counts.max() > 1:
        notes = [*notes, "readings repeated at one frequency are averaged"]
    mean = np.zeros((len(unique), *values.shape[1:]), dtype=complex)
    np.add.at(mean, index, values[usable] / counts[index, None, None])
    return unique, mean, tuple(notes)
