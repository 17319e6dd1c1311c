"""The model beside a measurement, both reduced to the same quantities in the same way."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from wptopt.arrays import Bools, Complexes, Floats
from wptopt.config import load_design
from wptopt.errors import InputError
from wptopt.measure import resonance
from wptopt.measure.measurement import Measurement
from wptopt.measure.reading import read_measurement
from wptopt.measure.terminals import at_terminals, capacitance_warnings, capacitances, review, winding_impedance
from wptopt.model.coil import Coil
from wptopt.model.design import Design
from wptopt.model.pair import CoilPair
from wptopt.notation import engineering

_SIDES = ("tx", "rx")


@dataclass(frozen=True, eq=False)
class Comparison:
    """Measured and modelled values, in SI, as they appear at the terminals.

    Attributes
    ----------
    frequency
        The file's frequencies, and the design's own if it lies among them.
    measured, model
        A metric's name to its value at each frequency; NaN where it has no meaning.
    design_frequency
        The design's frequency if the file covers it, else None.
    self_resonance
        ``tx`` or ``rx`` to the measured and the modelled self-resonance; NaN if the sweep does not show it.
    warnings
        Remarks on the file, on what was assumed, and from the model.
    """

    frequency: Floats
    measured: dict[str, Floats]
    model: dict[str, Floats]
    design_frequency: float | None
    self_resonance: dict[str, tuple[float, float]]
    warnings: list[str]

    def difference(self, metric: str) -> Floats:
        """(model − measured) / |measured| at each frequency."""
        with np.errstate(all="ignore"):
            return (self.model[metric] - self.measured[metric]) / np.abs(self.measured[metric])


def compare(
    design: str | os.PathLike[str] | Mapping[str, Any] | CoilPair | Coil,
    measurement: str | os.PathLike[str],
    *,
    coil: str = "tx",
) -> Comparison:
    """Compare a design with an instrument's file.

    Parameters
    ----------
    design
        A design file, a dict in its format, a pair or a lone coil.
    measurement
        A Touchstone file (.s1p, .s2p), or an impedance analyser's CSV.
    coil
        The coil on the file's first or only port: ``tx`` or ``rx``.
    """
    if coil not in _SIDES:
        raise InputError(f"the coil must be tx or rx, not {coil!r}")
    return _compare(_as_design(design), measurement, coil)


def _as_design(source: str | os.PathLike[str] | Mapping[str, Any] | CoilPair | Coil) -> Design:
    if isinstance(source, CoilPair):
        return source._design
    return Design(source) if isinstance(source, Coil) else load_design(source).design()


def _compare(design: Design, measurement: str | os.PathLike[str], coil: str) -> Comparison:
    if coil == "rx" and design.rx is None:
        raise InputError("the design has no rx; compare its one coil as tx")
    file = read_measurement(measurement)
    warnings = list(file.notes)
    sides, measured = _ports(file, coil, design.rx is not None, warnings)
    frequency = file.frequency

    found = []
    for port, side in enumerate(sides):
        measured[:, port, port] = _without_capacitor(frequency, measured[:, port, port], side, warnings)
        if negative := np.count_nonzero(measured[:, port, port].real < 0):
            warnings.append(
                f"the measured {side}.resistance is negative at {negative} of {len(frequency)} points: the instrument"
                " cannot resolve the loss there, or its calibration is off"
            )
        value, extrapolated = resonance.self_resonance(frequency, measured[:, port, port])
        found.append(value)
        if extrapolated:
            warnings.append(f"the measured {side}.self_resonance lies above the sweep and is extrapolated")
    frequency, measured, design_frequency = _with_design_frequency(frequency, measured, design.frequency, warnings)

    ports = [_SIDES.index(side) for side in sides]
    capacitance = capacitances(design)[ports]
    winding = winding_impedance(design, frequency)[:, ports][:, :, ports]
    model = at_terminals(winding, frequency, capacitance)
    expected, from_model = review(design, frequency, sides)
    if len(sides) == 2:
        _match_polarity(measured, model, frequency < 0.7 * np.nanmin([*found, *expected]), warnings)
    warnings += capacitance_warnings(frequency[-1], [*found, *expected]) + from_model
    return Comparison(
        frequency,
        _quantities(frequency, measured, sides),
        _quantities(frequency, model, sides),
        design_frequency,
        dict(zip(sides, zip(found, expected, strict=True), strict=True)),
        warnings,
    )


def _ports(file: Measurement, coil: str, is_pair: bool, warnings: list[str]) -> tuple[tuple[str, ...], Complexes]:
    """The coils to compare, and a copy of their measured impedance in that order."""
    if file.z.shape[1] == 2 and is_pair:
        return _SIDES, (file.z if coil == "tx" else file.z[:, ::-1, ::-1]).copy()
    if file.z.shape[1] == 2:
        warnings.append("the design has one coil, which is compared with port 1 of the file while port 2 is open")
    return (coil,), file.z[:, :1, :1].copy()


def _without_capacitor(frequency: Floats, z: Complexes, side: str, warnings: list[str]) -> Complexes:
    """`z` less the tuning capacitor that was measured in series with the coil, if there was one."""
    if capacitance := resonance.series_capacitance(frequency, z):
        warnings.append(
            f"{side} was measured with a capacitor in series; a fit gives {engineering(capacitance, 'F')}, which is"
            " taken out of the measured values (its loss stays in, and it hides L far below resonance)"
        )
        coil = z + 1j / (2 * np.pi * frequency * capacitance)
        coil.imag[frequency < frequency[np.argmax(z.imag > 0)] / 2] = np.nan  # a small difference of large numbers
        return coil
    if np.all(z.imag < 0):
        warnings.append(
            f"{side} measures as capacitive throughout, so its inductance shows as negative: it has a capacitor in"
            " series or is beyond its self-resonance"
        )
    return z


def _with_design_frequency(
    frequency: Floats, z: Complexes, wanted: float | None, warnings: list[str]
) -> tuple[Floats, Complexes, float | None]:
    """The sweep with a point at `wanted`, interpolated if need be, and that point's frequency."""
    if not wanted:
        return frequency, z, None
    nearest = float(frequency[np.argmin(np.abs(frequency - wanted))])
    if math.isclose(nearest, wanted, rel_tol=1e-6):
        return frequency, z, nearest
    above = int(np.searchsorted(frequency, wanted))
    if above in (0, len(frequency)):
        warnings.append(f"the file does not reach the design's frequency, {engineering(wanted, 'Hz')}")
        return frequency, z, None
    low, high = frequency[above - 1 : above + 1]
    if high > 1.5 * low:
        warnings.append(f"the file has no points near the design's frequency, {engineering(wanted, 'Hz')}")
        return frequency, z, None
    ends = z.view(float)[above - 1 : above + 1]  # real and imaginary parts apart, as either may be NaN
    between = (ends[0] + (wanted - low) / (high - low) * (ends[1] - ends[0])).view(complex)
    return np.insert(frequency, above, wanted), np.insert(z, above, between, axis=0), wanted


def _match_polarity(measured: Complexes, model: Complexes, below_resonance: Bools, warnings: list[str]) -> None:
    """Reverse one measured port if that gives M the model's sign: it only tells which way round the leads were."""
    agreement = np.sign((measured[:, 0, 1] + measured[:, 1, 0]).imag * model[:, 0, 1].imag)
    if agreement[below_resonance].sum() < 0:
        measured[:, [0, 1], [1, 0]] *= -1
        warnings.append("the measured M has the opposite sign; it is shown as if one coil's leads were swapped")


def _quantities(frequency: Floats, z: Complexes, sides: tuple[str, ...]) -> dict[str, Floats]:
    """What an analyser shows: the series L, R and Q of each port with the other open, and M and k between them."""
    omega = 2 * np.pi * frequency
    values = {}
    with np.errstate(all="ignore"):
        for port, side in enumerate(sides):
            own = z[:, port, port]
            values[f"{side}.inductance"] = own.imag / omega
            values[f"{side}.resistance"] = own.real
            values[f"{side}.quality_factor"] = np.where((own.real > 0) & (own.imag > 0), own.imag / own.real, np.nan)
        if len(sides) == 2:
            values["mutual_inductance"] = (z[:, 0, 1] + z[:, 1, 0]).imag / (2 * omega)
            roots = np.sqrt(values["tx.inductance"]) * np.sqrt(values["rx.inductance"])
            values["coupling"] = values["mutual_inductance"] / roots
    return values
