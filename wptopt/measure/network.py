"""A network analyser's S parameters, and the voltages and currents at its ports.

Every set of parameters states the port voltages V and currents I for one excitation a port. Both are (n, ports, ports),
with a row for each port and a column for each excitation, and currents flow into the ports. So Z = V I⁻¹.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wptopt.arrays import Bools, Complexes, Floats
from wptopt.measure.measurement import as_sweep

USUAL_REFERENCE = 50.0  # Ω
_NO_SIGNAL = 1e-9  # −180 dB, below any instrument's noise


@dataclass(frozen=True, eq=False)
class Network:
    """S parameters of travelling waves.

    Attributes
    ----------
    frequency
        (n,) ascending, Hz.
    s
        (n, ports, ports); zero for a parameter that was not measured.
    reference
        The impedance of each port (n, ports), Ω.
    measured
        (ports, ports): which parameters were measured.
    notes
        Remarks on the reading.
    """

    frequency: Floats
    s: Complexes
    reference: Complexes
    measured: Bools
    notes: tuple[str, ...]

    @classmethod
    def of(cls, source: str, frequency: Floats, s: Complexes, reference: Complexes, notes: list[str]) -> Network:
        """The parameters `s` from the file `source`, as one sweep.

        A two-port file has room for four parameters, and instruments fill those they did not measure with 0
        (NanoVNA), −200 dB (ENA) or 1 (FieldFox).
        """
        filler = (np.abs(s) < _NO_SIGNAL).all(axis=0) | (s == 1).all(axis=0) | np.isnan(s).all(axis=0)
        measured = ~filler | (s.shape[1] == 1)
        with_reference = np.concatenate([np.where(measured, s, 0), reference[:, None, :]], axis=1)
        frequency, values, remarks = as_sweep(source, frequency, with_reference, notes)
        return cls(frequency, values[:, :-1], values[:, -1], measured, remarks)


def from_waves(s: Complexes, reference: Complexes, definition: str = "traveling") -> tuple[Complexes, Complexes]:
    """V and I for a unit wave into each port in turn.

    The definitions of a wave differ only where `reference` (n, ports) is complex: ``power`` is Kurokawa's (1965),
    ``pseudo`` is that of Marks and Williams (1992), and field solvers write ``traveling`` waves.
    """
    incident, z0 = np.eye(s.shape[1]), reference[:, :, None]
    if definition == "power":
        return (z0.conj() * incident + z0 * s) / np.sqrt(z0.real), (incident - s) / np.sqrt(z0.real)
    scale = np.abs(z0) / np.sqrt(z0.real) if definition == "pseudo" else np.sqrt(z0)
    return scale * (incident + s), scale * (incident - s) / z0


def from_circuit_parameters(kind: str, matrix: Complexes) -> tuple[Complexes, Complexes]:
    """V and I from ``z``, ``y``, ``h`` or ``g`` parameters, which differ in the ports that a current drives."""
    ports = matrix.shape[1]
    current_driven = np.array({"z": [True, True], "y": [False, False], "h": [True, False], "g": [False, True]}[kind])
    rows, drive = current_driven[:ports, None], np.eye(ports)
    return np.where(rows, matrix, drive), np.where(rows, drive, matrix)


def to_waves(voltage: Complexes, current: Complexes) -> tuple[Complexes, Complexes]:
    """S parameters at the usual reference, and that reference (n, ports)."""
    s = divide(voltage - USUAL_REFERENCE * current, voltage + USUAL_REFERENCE * current)
    return s, np.full(s.shape[:2], USUAL_REFERENCE, dtype=complex)


def divide(numerator: Complexes, denominator: Complexes) -> Complexes:
    """`numerator` times the inverse of `denominator`, for one or two ports; not finite where that is singular."""
    if denominator.shape[1] == 1:
        return numerator / denominator
    return np.asarray(numerator @ adjugate(denominator) / determinant(denominator)[:, None, None])


def adjugate(matrix: Complexes) -> Complexes:
    """Of each matrix in (n, 2, 2)."""
    return np.asarray(matrix[:, ::-1, ::-1].transpose(0, 2, 1) * np.array([[1, -1], [-1, 1]]))


def determinant(matrix: Complexes) -> Complexes:
    """Of each matrix in (n, 2, 2)."""
    return matrix[:, 0, 0] * matrix[:, 1, 1] - matrix[:, 0, 1] * matrix[:, 1, 0]
