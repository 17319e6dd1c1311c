"""Warnings about one operating point of a link."""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Complexes
from wptopt.model.link.circuit import Circuit, rectifier_ratio
from wptopt.model.link.spec import Link

# Frequencies over the receiver's resonance, from 1/4 to 4; dense near 1, where weakly coupled coils split.
_BAND = 4.0 ** (np.sinh(np.linspace(-8, 8, 1200)) / np.sinh(8))


def warnings(link: Link, z: Complexes, omega: float, load: float) -> list[str]:
    """Warnings for a tuned `link` with coil impedance `z` (2, 2) at angular frequency `omega`."""
    circuit = Circuit.of(link)
    resistance = load * rectifier_ratio(link)
    found = []
    if _splits(circuit, z, omega, resistance):
        found.append(
            "frequency splitting: the coupling is strong enough to give the link extra frequencies of zero input phase,"
            " which can mislead a controller that tracks resonance; it ends with less coupling or a"
            f" {'higher' if link.network('rx') == 'series' else 'lower'} load resistance"
        )
    return found


def _splits(circuit: Circuit, z: Complexes, omega: float, resistance: float) -> bool:
    """Whether the input phase has more zeros than the transmitter alone can have, the coils' R and L held."""
    elastance = sum(1 / part.value for part in circuit.rx if part.is_capacitor)
    omegas = _BAND * np.sqrt(elastance * omega / z[1, 1].imag)
    swept = circuit.solve(z.real[..., None] + 1j * z.imag[..., None] * omegas / omega, omegas, resistance)
    inductive = (swept.source_voltage * swept.source_current.conj()).imag > 0
    return int(np.count_nonzero(np.diff(inductive))) > len(circuit.tx)
