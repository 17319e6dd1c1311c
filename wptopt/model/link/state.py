"""The operating point of a tuned link, for a batch of poses, frequencies or loads."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.model.link import checks
from wptopt.model.link.circuit import Circuit, rectifier_ratio
from wptopt.model.link.spec import Link
from wptopt.model.link.tuning import UNCOUPLED

_ROUNDING = 1e-11  # rad; what is left of a tuned link's phase


@dataclass(frozen=True, eq=False)
class LinkState:
    """A solved link; every array has one row for each operating point.

    Where `power` is asked of uncoupled coils, the efficiency is 0, the source voltage infinite and the currents NaN.

    Attributes
    ----------
    link, z, frequency, load
        What was solved.
    currents
        (m, 2) RMS phasors of the two coils, A. The source voltage has phase zero.
    efficiency
        Power into the load over power from the source.
    output_power
        W.
    source_voltage
        V RMS.
    input_phase
        Angle of the impedance that the source sees, rad; positive is inductive.
    capacitor_voltage
        (m, 2) V RMS across `tx_capacitance` and `rx_capacitance`.
    """

    link: Link
    z: Complexes
    frequency: Floats
    load: Floats
    currents: Complexes
    efficiency: Floats
    output_power: Floats
    source_voltage: Floats
    input_phase: Floats
    capacitor_voltage: Floats

    def diagnostics(self, row: int) -> list[Diagnostic]:
        """What the user should know about one operating point."""
        if np.isinf(self.source_voltage[row]):
            return [Diagnostic("uncoupled", "link")]
        if not np.isfinite(self.efficiency[row]):
            return []
        return checks.diagnostics(self.link, self.z[row], 2 * np.pi * self.frequency[row], self.load[row])


def solve(link: Link, z: Complexes, frequency: Floats | float, *, load: Floats | float | None = None) -> LinkState:
    """Solve a tuned `link` for coil impedances `z` (m, 2, 2) at `frequency` (m,), its components held.

    `load` (m,), in Ω, takes the place of the link's own.
    """
    if isinstance(link.load, str):
        raise ValueError("the load is open: tune the link first")
    frequencies = np.full(len(z), frequency, dtype=float)
    loads = np.full(len(z), link.load if load is None else load, dtype=float)
    resistance = loads * rectifier_ratio(link)
    with np.errstate(all="ignore"):
        unit = Circuit.of(link).solve(z.transpose(1, 2, 0), 2 * np.pi * frequencies, resistance)
        drive = np.abs(unit.source_voltage)
        output = np.abs(unit.load_current) ** 2 * resistance
        apparent = unit.source_voltage * unit.source_current.conj()
        if link.power is None:
            voltage = np.full(len(z), link.source_voltage, dtype=float)
            power = output * (voltage / drive) ** 2
        else:
            uncoupled = np.abs(z[:, 1, 0]) ** 2 <= UNCOUPLED**2 * np.abs(z[:, 0, 0] * z[:, 1, 1])
            voltage = np.where(uncoupled, np.inf, drive * np.sqrt(link.power / output))
            power = np.where(np.isfinite(voltage), link.power, np.nan)
        scale = np.where(np.isfinite(voltage), voltage, np.nan) / unit.source_voltage
        phase = np.angle(apparent)
        across = np.array([unit.part_voltages["tx_capacitance"], unit.part_voltages["rx_capacitance"]])
        return LinkState(
            link,
            z,
            frequencies,
            loads,
            currents=(np.array([unit.tx_current, unit.rx_current]) * scale).T,
            efficiency=output / apparent.real,
            output_power=power,
            source_voltage=voltage,
            input_phase=np.where(np.abs(phase) < _ROUNDING, 0.0, phase),
            capacitor_voltage=(np.abs(across) * (voltage / drive)).T,
        )
