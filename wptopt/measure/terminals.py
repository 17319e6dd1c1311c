"""A design as an instrument would see it: impedance at the terminals, self-capacitance included."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.model.design import Design
from wptopt.model.solvers.eddies import self_capacitance
from wptopt.notation import engineering

_NODES_PER_DECADE = 5
_NEAR_RESONANCE = 0.2  # of the self-resonance; the capacitance adds 4 % to L and 9 % to R there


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


def review(design: Design, frequency: Floats, sides: tuple[str, ...]) -> tuple[list[float], list[str]]:
    """The self-resonance of the coils `sides`, and the model's warnings about a sweep of their impedance.

    The model is asked at the design's frequency, if the sweep covers it, and at the top of the sweep.
    """
    names = [f"{side}.{metric}" for metric in ("self_resonance", "inductance", "resistance") for side in sides]
    names += ["mutual_inductance"] * (len(sides) - 1)
    top = float(frequency[-1])
    points = [design.frequency, top] if design.frequency and frequency[0] <= design.frequency < top else [top]
    results = [replace(design, frequency=point, link=None, envelope={}).evaluate(names) for point in points]
    warnings: dict[str, str] = {}
    for point, (_, texts) in zip(points, results, strict=True):
        at = engineering(point, "Hz")
        for text in texts:
            if "self-resonance" not in text:  # that warning is about leaving the capacitance out, and here it is in
                warnings.setdefault(re.sub(r"[\d.]+", "", text), text if at in text else f"at {at}: {text}")
    return [results[0][0][name] for name in names[: len(sides)]], list(warnings.values())


def capacitance_warnings(top: float, self_resonances: list[float]) -> list[str]:
    """A warning if a sweep up to `top` comes near one of `self_resonances`."""
    start = _NEAR_RESONANCE * float(np.nanmin(self_resonances))
    text = f"above {engineering(start, 'Hz', 2)}, L and R depend on self-capacitance, which the model only estimates"
    return [text] if top > start else []
