"""Diagnostics of one operating point of a link."""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Complexes
from wptopt.diagnostics import Diagnostic
from wptopt.model.link.circuit import Circuit, Phasor, rectifier_ratio
from wptopt.model.link.spec import Link

# Frequencies over the receiver's resonance, from 1/4 to 4; dense near 1, where weakly coupled coils split.
_BAND = 4.0 ** (np.sinh(np.linspace(-8, 8, 1200)) / np.sinh(8))
_THIRD_HARMONIC = 0.15  # of the fundamental; at this level a transient simulation gives about 7 % less power


def diagnostics(link: Link, z: Complexes, omega: float, load: float) -> list[Diagnostic]:
    """Diagnostics of a tuned `link` with coil impedance `z` (2, 2) at angular frequency `omega`."""
    circuit = Circuit.of(link)
    resistance = load * rectifier_ratio(link)
    found = []
    with np.errstate(all="ignore"):
        if _splits(circuit, z, omega, resistance):
            other = {"series": "a higher", "parallel": "a lower", "lcc": "another"}[link.network("rx")]
            found.append(Diagnostic.of("frequency_splitting", "link", change=other))
        if link.rectifier != "none" and _third_harmonic(circuit, z, omega, resistance) > _THIRD_HARMONIC:
            found.append(Diagnostic("harmonics", "link"))
        across = circuit.solve(z, omega, resistance).part_voltages
    found += [
        Diagnostic("filter_voltage", side)
        for side in ("tx", "rx")
        if abs(across.get(f"{side}_filter_capacitance", 0)) > abs(across[f"{side}_capacitance"])
    ]
    return found


def _at(z: Complexes, ratio: Phasor) -> Phasor:
    """`z` at `ratio` times its frequency, with R and L held; the matrix indices come first."""
    return np.multiply.outer(z.real, np.ones_like(ratio)) + 1j * np.multiply.outer(z.imag, ratio)


def _splits(circuit: Circuit, z: Complexes, omega: float, resistance: float) -> bool:
    """Whether the mesh of the transmitter's coil and capacitors resonates more than once, the receiver reflected.

    For a series capacitor this mesh is what the source sees. An LCC filter has resonances of its own, which are left
    out because they have nothing to do with the coupling.
    """
    mesh = circuit._replace(tx=tuple(part._replace(shunt=False) for part in circuit.tx if part.is_capacitor))
    elastance = sum(1 / part.value for part in circuit.rx if part.is_capacitor)
    omegas = _BAND * np.sqrt(elastance * omega / z[1, 1].imag)
    swept = mesh.solve(_at(z, omegas / omega), omegas, resistance)
    inductive = (swept.source_voltage * swept.source_current.conj()).imag > 0
    return bool(np.any(inductive[:-1] & ~inductive[1:]))  # a lone resonance only ever turns inductive


def _third_harmonic(circuit: Circuit, z: Complexes, omega: float, resistance: float) -> float:
    """The third harmonic that the rectifier's square wave causes in the quantity taken as a sine, over the first."""
    opened, shorted = (circuit.solve(_at(z, 3.0), 3 * omega, *end).source_voltage for end in ((1.0, 0.0), (0.0, 1.0)))
    ratio = float(abs(shorted / opened)) / resistance  # the link's output impedance over the load
    return ratio / 3 if circuit.rx[-1].shunt else 1 / (3 * ratio)
