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
from wptopt.diagnostics import messages
from wptopt.errors import InputError
from wptopt.measure import resonance
from wptopt.measure.connection import AUTO
from wptopt.measure.measurement import Measurement
from wptopt.measure.plausibility import check_coupling
from wptopt.measure.reading import read_measurement
from wptopt.measure.terminals import (
    at_terminals,
    capacitance_doubts,
    capacitances,
    neighbour_doubts,
    review,
    winding_impedance,
)
from wptopt.model.coil import Coil
from wptopt.model.design import Design
from wptopt.model.pair import CoilPair
from wptopt.notation import engineering

_SIDES = ("tx", "rx")
_BETWEEN_PORTS = ("mutual_inductance", "coupling", "mutual_resistance")


@dataclass(frozen=True, eq=False)
class Comparison:
    """Measured and modelled values, in SI, as they appear at the terminals.

    Attributes
    ----------
    frequency
        The file's frequencies, and the design's own if it lies among them.
    measured, model
        A metric's name to its value at each frequency; NaN where it has no meaning. What the file does not hold is
        left out.
    design_frequency
        The design's frequency if the file covers it, else None.
    self_resonance
        ``tx`` or ``rx`` to the measured and the modelled self-resonance; NaN if the sweep does not show it.
    warnings
        Remarks on the file, on what was assumed, and from the model.
    connection
        How a two-port file was read: ``port-each``, ``series-through`` or ``shunt-through``. None for one port.
    open_coil
        If one coil of a pair was measured, the other, which the model has in place and open. Else None.
    """

    frequency: Floats
    measured: dict[str, Floats]
    model: dict[str, Floats]
    design_frequency: float | None
    self_resonance: dict[str, tuple[float, float]]
    warnings: list[str]
    connection: str | None = None
    open_coil: str | None = None

    def difference(self, metric: str) -> Floats:
        """(model − measured) / |measured| at each frequency."""
        with np.errstate(all="ignore"):
            return (self.model[metric] - self.measured[metric]) / np.abs(self.measured[metric])


def compare(
    design: str | os.PathLike[str] | Mapping[str, Any] | CoilPair | Coil,
    measurement: str | os.PathLike[str],
    *,
    coil: str = "tx",
    connection: str = AUTO,
) -> Comparison:
    """Compare a design with an instrument's file.

    Parameters
    ----------
    design
        A design file, a dict in its format, a pair or a lone coil.
    measurement
        A Touchstone file (.s1p, .s2p, .ts), or an analyser's table.
    coil
        The coil on the file's first or only port: ``tx`` or ``rx``.
    connection
        For a two-port file: ``port-each``, ``series-through``, ``shunt-through``, or ``auto`` to recognise it.
    """
    if coil not in _SIDES:
        raise InputError(f"the coil must be tx or rx, not {coil!r}")
    return _compare(_as_design(design), measurement, coil, connection)


def _as_design(source: str | os.PathLike[str] | Mapping[str, Any] | CoilPair | Coil) -> Design:
    if isinstance(source, CoilPair):
        return source._design
    return Design(source) if isinstance(source, Coil) else load_design(source).design()


def _compare(design: Design, measurement: str | os.PathLike[str], coil: str, connection: str) -> Comparison:
    if coil == "rx" and design.rx is None:
        raise InputError("the design has no rx; compare its one coil as tx")
    on_port = _SIDES if coil == "tx" else _SIDES[::-1]
    file = _read(design, measurement, on_port, connection)
    warnings = list(file.notes)
    sides, measured = _ports(file, on_port, design.rx is not None, warnings)
    assumed = None if file.assumed is None or design.rx is None else on_port[file.assumed]
    frequency = file.frequency

    found = []
    for port, side in enumerate(sides):
        remarks = [] if side == assumed else warnings
        measured[:, port, port] = _without_capacitor(frequency, measured[:, port, port], side, remarks)
        found.append(_review_coil(frequency, measured[:, port, port], side, remarks))
    frequency, measured, design_frequency = _with_design_frequency(frequency, measured, design.frequency, warnings)

    ports = [_SIDES.index(side) for side in sides]
    capacitance = capacitances(design)[ports]
    winding = winding_impedance(design, frequency)[:, ports][:, :, ports]
    model = at_terminals(winding, frequency, capacitance)
    expected, from_model = review(design, frequency, sides)
    if len(sides) == 2:
        _match_polarity(measured, model, frequency < 0.7 * np.nanmin([*found, *expected]), warnings)
    values = _quantities(frequency, measured, sides)
    if len(sides) == 2:
        below_resonance = frequency < 0.7 * np.nanmin([*found, math.inf])
        warnings += check_coupling(values["coupling"][below_resonance], os.fspath(measurement))
    open_coil = _SIDES[1 - ports[0]] if design.rx is not None and len(sides) == 1 else None
    if open_coil:
        row = int(np.searchsorted(frequency, design_frequency)) if design_frequency else len(frequency) // 2
        from_model += neighbour_doubts(design, ports[0], float(frequency[row]), winding[row, 0, 0])
    warnings += messages(capacitance_doubts(frequency[-1], [*found, *expected]) + from_model)

    unmeasured = {assumed, *(_BETWEEN_PORTS if np.isnan(measured[:, 0, -1].real).all() else ())}
    if assumed:  # a small error in the assumed coil's phase would swamp it
        unmeasured.add("mutual_resistance")
    names = [name for name in values if name.partition(".")[0] not in unmeasured]
    modelled = _quantities(frequency, model, sides)
    return Comparison(
        frequency,
        {name: values[name] for name in names},
        {name: modelled[name] for name in names},
        design_frequency,
        {side: (found[port], expected[port]) for port, side in enumerate(sides) if side != assumed},
        warnings,
        file.connection,
        open_coil,
    )


def _read(design: Design, path: str | os.PathLike[str], on_port: tuple[str, ...], connection: str) -> Measurement:
    """The file at `path`, with the design settling what it leaves open."""

    def ratio(frequency: Floats) -> Complexes:
        z = winding_impedance(design, frequency)
        first, second = (_SIDES.index(side) for side in on_port)
        return z[:, second, second] / z[:, first, first]

    lone = design.rx is None
    return read_measurement(path, connection, lone=lone, ratio=None if lone else ratio)


def _ports(
    file: Measurement, on_port: tuple[str, ...], both_coils: bool, warnings: list[str]
) -> tuple[tuple[str, ...], Complexes]:
    """The coils to compare, tx first, and a copy of their measured impedance in that order."""
    ports = [port for port in range(file.z.shape[1]) if np.isfinite(file.z[0, port, port])]
    if both_coils:
        ports.sort(key=lambda port: _SIDES.index(on_port[port]))
        return tuple(on_port[port] for port in ports), file.z[:, ports][:, :, ports].copy()
    port = next(port for port in ports if port != file.assumed)
    if len(ports) == 2:
        warnings.append(
            f"the design has one coil, which is compared with port {port + 1} of the file while port {2 - port} is"
            " open; if that coil joins the two ports, give --connection"
        )
    return ("tx",), file.z[:, port : port + 1, port : port + 1].copy()


def _review_coil(frequency: Floats, z: Complexes, side: str, warnings: list[str]) -> float:
    """The self-resonance that a coil's measured `z` shows, or NaN, with warnings on what is doubtful in it."""
    if negative := np.count_nonzero(z.real < 0):
        warnings.append(
            f"the measured {side}.resistance is negative at {negative} of {len(frequency)} points: the instrument"
            " cannot resolve the loss there, or its calibration is off"
        )
    value, extrapolated = resonance.self_resonance(frequency, z)
    if extrapolated:
        warnings.append(f"the measured {side}.self_resonance lies above the sweep and is extrapolated")
    return value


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
    elif (capacitive := int(np.argmax(z.imag >= 0))) > len(z) / 4:
        warnings.append(
            f"the measured {side}.inductance is negative at the first {capacitive} of {len(z)} points, and no tuning"
            " capacitor fits that; check the calibration, and that the header names the form the numbers are in"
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
    signs = agreement[below_resonance]
    if np.count_nonzero(signs[1:] * signs[:-1] < 0) > max(len(signs) / 4, 1):
        warnings.append(
            "the measured M changes its sign from point to point, so M and k are the instrument's noise; check that"
            " both coils were connected, or average more sweeps"
        )
    elif signs.sum() < 0:
        measured[:, [0, 1], [1, 0]] *= -1
        warnings.append("the measured M has the opposite sign; it is shown as if one coil's leads were swapped")


def _quantities(frequency: Floats, z: Complexes, sides: tuple[str, ...]) -> dict[str, Floats]:
    """What an analyser shows: the series L, R and Q of each port with the other open, and M, k and Re Z₁₂."""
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
            values["mutual_resistance"] = (z[:, 0, 1] + z[:, 1, 0]).real / 2
    return values
