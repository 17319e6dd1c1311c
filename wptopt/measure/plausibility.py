"""Refusing results that no passive coil can give, with their likely cause."""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Floats
from wptopt.errors import InputError
from wptopt.measure.connection import PORT_EACH, SERIES, SHUNT
from wptopt.measure.measurement import OPEN_CIRCUIT, Measurement
from wptopt.notation import engineering

_LEAST_INDUCTANCE = 1e-10  # H; a tenth of a millimetre of wire has as much
_MOSTLY_OPEN = 1e8  # Ω; no coil has more over half of a sweep
_ACTIVE = -0.1  # R / |Z|, 6° beyond a lossless coil: more than a calibrated instrument errs by


def check_impedance(file: Measurement, source: str) -> None:
    """Refuse a coil that is an open circuit, has no inductance or a negative one, or gives out power."""
    ports = file.z.shape[1]
    for port in range(ports):
        z = file.z[:, port, port]
        if port == file.assumed or np.isnan(z).all():
            continue
        coil = f"{source}: the coil" + (f" on port {port + 1}" if ports == 2 else "")
        size, inductance = np.abs(z), np.median(np.abs(z.imag) / (2 * np.pi * file.frequency))
        if size.min() > OPEN_CIRCUIT or np.median(size) > _MOSTLY_OPEN:
            raise InputError(
                f"{coil} reads as an open circuit, {np.median(size):.2g} Ω; a lead is loose, or {_misread(file)}"
            )
        if inductance < _LEAST_INDUCTANCE:
            cause = "the unit of frequency is wrong" if inductance > 0 else "the file holds magnitudes without phase"
            raise InputError(
                f"{coil} reads as having no inductance, {inductance:.2g} H; a short or a resistor was measured,"
                f" {cause}, or {_misread(file)}"
            )
        if np.mean(z.real < _ACTIVE * size) > 0.75:
            raise InputError(
                f"{coil} reads as a negative resistance, {engineering(float(np.median(z.real)), 'Ω')}; the instrument"
                f" was not calibrated at the coil's terminals, or {_misread(file)}"
            )
        # A capacitor in series, or a coil beyond its self-resonance, also has X < 0, but there X rises with frequency.
        an_octave = file.frequency[-1] >= 2 * file.frequency[0]
        if an_octave and (z.imag < -np.abs(z.real)).mean() > 0.75 and np.mean(np.diff(z.imag) < 0) > 0.75:
            raise InputError(
                f"{coil} reads as a negative inductance, {engineering(-float(inductance), 'H')}; the sign of the"
                f" phase or the imaginary part is reversed, or {_misread(file)}"
            )


def check_coupling(coupling: Floats, source: str) -> list[str]:
    """Refuse a `coupling` that is mostly above 1, or warn of some points that are; all lie below self-resonance."""
    size = np.abs(coupling[np.isfinite(coupling)])
    above = int(np.count_nonzero(size > 1))
    if 2 * above > len(size):
        raise InputError(
            f"{source}: the coupling reads as {np.median(size):.3g}, and no pair exceeds 1; likely a tuning capacitor"
            " was left in (short it, or sweep through its resonance), the sweep lies above a self-resonance, or one"
            f" coil joins the ports (give --connection {SERIES} or {SHUNT})"
        )
    text = f"the measured coupling exceeds 1 at {above} of {len(size)} points, where noise or a resonance hides L"
    return [text] if above else []


def _misread(file: Measurement) -> str:
    """The likeliest way in which `file` was taken for what it is not."""
    if file.connection == PORT_EACH:
        return f"one coil joins the ports (give --connection {SERIES} or {SHUNT})"
    if file.connection:
        return f"it was not connected {file.connection} (see --connection)"
    return "the numbers are not in the quantity and unit that the header names"
