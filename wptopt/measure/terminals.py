"""A design as an instrument would see it: impedance at the terminals, self-capacitance included."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.diagnostics import Diagnostic
from wptopt.model.design import Design
from wptopt.model.solvers.eddies import self_capacitance

_NODES_PER_DECADE = 5
_NEAR_RESONANCE = 0.2  # of the self-resonance; the capacitance adds 4 % to L and 9 % to R there
_WITHOUT_CAPACITANCE = ("near_self_resonance", "self_resonant")  # doubts about leaving it out, and here it is in
_NOTICEABLE = (0.01, 0.03)  # relative changes of L and R that exceed the model's own error


def winding_impedance(design: Design, frequency: Floats) -> Complexes:
    """Impedance matrices (n, ports, ports) at ascending frequencies, without self-capacitance.

    R and L vary slowly with log f, so a long sweep is a spline through a few solutions, one of them at the design's
    own frequency.
    """
    low, high = float(frequency[0]), float(frequency[-1])
    nodes = np.geomspace(low, high, 4 + math.ceil(_NODES_PER_DECADE * math.log10(high / low)))
    if len(frequency) <= len(nodes):
        return design.impedance(frequency)
    from scipy.interpolate import CubicSpline

    if design.frequency and low < design.frequency < high:
        nodes[np.clip(np.argmin(np.abs(np.log(nodes / design.frequency))), 1, len(nodes) - 2)] = design.frequency
    z = design.impedance(nodes)

    def spread(values: Floats) -> Floats:
        return np.asarray(CubicSpline(np.log(nodes), values)(np.log(frequency)))

    def scale(own: Floats) -> Floats:
        return np.sqrt(own[:, :, None] * own[:, None, :])

    own = z.real.diagonal(axis1=1, axis2=2)
    resistance = spread(z.real / scale(own)) * scale(np.exp(spread(np.log(own))))
    reactance = frequency[:, None, None] * spread(z.imag / nodes[:, None, None])
    return np.asarray(resistance + 1j * reactance, dtype=complex)


def capacitances(design: Design) -> Floats:
    """The estimated self-capacitance of each coil, F."""
    return np.array([self_capacitance(coil) for coil in (design.tx, design.rx) if coil is not None])


def at_terminals(z: Complexes, frequency: Floats, capacitance: Floats) -> Complexes:
    """`z` (n, ports, ports) with a capacitance across each port."""
    admittance = 2j * np.pi * frequency[:, None, None] * np.diag(capacitance)
    return np.asarray(np.linalg.solve(np.eye(len(capacitance)) + z @ admittance, z), dtype=complex)


def review(design: Design, frequency: Floats, sides: tuple[str, ...]) -> tuple[list[float], list[Diagnostic]]:
    """The self-resonance of the coils `sides`, and the model's doubts about a sweep of their impedance.

    The model is asked at the design's frequency, if the sweep covers it, and at the top of the sweep.
    """
    names = [f"{side}.{metric}" for metric in ("self_resonance", "inductance", "resistance") for side in sides]
    names += ["mutual_inductance"] * (len(sides) - 1)
    top = float(frequency[-1])
    points = [design.frequency, top] if design.frequency and frequency[0] <= design.frequency < top else [top]
    results = [replace(design, frequency=point, link=None, envelope={}).evaluate(names) for point in points]
    kinds: dict[tuple[str, ...], Diagnostic] = {}
    for point, (_, diagnostics) in zip(points, results, strict=True):
        for each in diagnostics:
            if each.code not in _WITHOUT_CAPACITANCE:
                kinds.setdefault(each.kind, each.at(point))
    return [results[0][0][name] for name in names[: len(sides)]], list(kinds.values())


def capacitance_doubts(top: float, self_resonances: list[float]) -> list[Diagnostic]:
    """A doubt if a sweep up to `top` comes near one of `self_resonances`."""
    start = _NEAR_RESONANCE * float(np.nanmin(self_resonances))
    return [Diagnostic.of("estimated_capacitance", "frequency", start=start)] if top > start else []


def neighbour_doubts(design: Design, port: int, frequency: float, in_place: complex) -> list[Diagnostic]:
    """A doubt if one coil of a pair, whose winding has the impedance `in_place`, would measure otherwise by itself."""
    coil = design.rx if port and design.rx else design.tx
    alone = Design(coil, frequency=frequency).impedance()[0, 0, 0]
    changes = {"inductance": alone.imag / in_place.imag - 1, "resistance": alone.real / in_place.real - 1}
    if (np.abs(list(changes.values())) < _NOTICEABLE).all():
        return []
    side, other = ("rx", "tx") if port else ("tx", "rx")
    return [Diagnostic.of("other_coil_in_place", side, other=other, **changes).at(frequency)]
