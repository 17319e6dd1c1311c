"""The one description of a link's circuit, and the solver that walks it.

Every topology is a ladder: source, the transmitter's parts, the coupled coils, the receiver's parts, load. Starting
from a voltage and current at the load, each part gives those on its source side, and the result is scaled to the
source afterwards. No matrix is inverted, so neither a resonance nor a null of the coupling is a special case.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from wptopt.model.link.spec import Link

Phasor: TypeAlias = Any  # a Python number or an array of them: tuning uses the first, solving the second

# Key and whether it is a shunt, going outward from the coil.
_NETWORKS = {
    "series": (("capacitance", False),),
    "parallel": (("capacitance", True),),
    "lcc": (("capacitance", False), ("filter_capacitance", True), ("filter_inductance", False)),
}
# AC over DC resistance of an ideal rectifier. Fed with a sine current it has a smoothing capacitor and makes a square
# voltage; fed with a sine voltage it has a choke and draws a square current. A square wave's fundamental is √8/π of it.
_CURRENT_FED = {"none": 1.0, "full-bridge": 8 / math.pi**2, "half-bridge": 2 / math.pi**2}
_VOLTAGE_FED = {"none": 1.0, "full-bridge": math.pi**2 / 8, "half-bridge": math.pi**2 / 2}


class Part(NamedTuple):
    """A capacitor or an inductor, in series with the ladder or across it."""

    key: str
    value: float
    shunt: bool
    dissipation: float  # 1/Q

    @property
    def is_capacitor(self) -> bool:
        return self.key.endswith("capacitance")

    def impedance(self, omega: Phasor) -> Phasor:
        if self.is_capacitor:
            return (self.dissipation - 1j) / self.value / omega
        return (self.dissipation + 1j) * self.value * omega


class Solution(NamedTuple):
    """Phasors of the whole circuit, up to one common factor."""

    source_voltage: Phasor
    source_current: Phasor
    tx_current: Phasor
    rx_current: Phasor
    load_current: Phasor
    part_voltages: dict[str, Phasor]


class Circuit(NamedTuple):
    """The parts of both sides, each listed outward from its coil."""

    tx: tuple[Part, ...]
    rx: tuple[Part, ...]

    @classmethod
    def of(cls, link: Link, values: Mapping[str, float] | None = None) -> Circuit:
        """The circuit of a tuned link, or of any link with `values` for its components."""
        return cls(_side(link, "tx", values), _side(link, "rx", values))

    def solve(self, z: Phasor, omega: Phasor, load_voltage: Phasor, load_current: Phasor = 1.0) -> Solution:
        """Solve for a load with the given ratio of voltage to current. `z` is indexed ``z[row][column]``."""
        across: dict[str, Phasor] = {}
        voltage, current = walk(reversed(self.rx), omega, load_voltage, load_current, across)
        # The receiver's equation is  voltage = z21 i1 − z22 current.  Multiply that side by z21 rather than divide.
        tx_current = voltage + z[1][1] * current
        rx_current = -z[1][0] * current
        across = {key: z[1][0] * value for key, value in across.items()}
        coil_voltage = z[0][0] * tx_current + z[0][1] * rx_current
        voltage, current = walk(self.tx, omega, coil_voltage, tx_current, across)
        return Solution(voltage, current, tx_current, rx_current, z[1][0] * load_current, across)


def walk(
    parts: Iterable[Part], omega: Phasor, voltage: Phasor, current: Phasor, across: dict[str, Phasor]
) -> tuple[Phasor, Phasor]:
    """The voltage and current that drive `parts`, given those they deliver. Notes each part's voltage in `across`."""
    for part in parts:
        if part.shunt:
            across[part.key] = voltage
            current = current + voltage / part.impedance(omega)
        else:
            across[part.key] = current * part.impedance(omega)
            voltage = voltage + across[part.key]
    return voltage, current


def rectifier_ratio(link: Link) -> float:
    """The resistance that the receiver's network sees, over the load's, by first-harmonic analysis."""
    return (_VOLTAGE_FED if link.network("rx") == "parallel" else _CURRENT_FED)[link.rectifier]


def _side(link: Link, side: str, values: Mapping[str, float] | None) -> tuple[Part, ...]:
    parts = []
    for name, shunt in _NETWORKS[link.network(side)]:
        key = f"{side}_{name}"
        value = getattr(link, key) if values is None else values[key]
        if value is None:
            raise ValueError(f"{key} is open: tune the link first")
        quality = link.inductor_q if name == "filter_inductance" else link.capacitor_q
        parts.append(Part(key, value, shunt, 1 / quality if quality else 0.0))
    return tuple(parts)
