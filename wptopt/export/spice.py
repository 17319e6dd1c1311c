"""SPICE: the coupled coils as a subcircuit, and around it the link, as a netlist that runs or a second subcircuit."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from wptopt.arrays import Floats
from wptopt.diagnostics import Diagnostic
from wptopt.export.comments import comments, remarks
from wptopt.model.design import Design
from wptopt.model.link import Link, solve
from wptopt.model.link.circuit import Circuit, Part, rectifier_ratio
from wptopt.model.solvers.eddies import self_capacitance
from wptopt.notation import engineering

_SIDES = ("tx", "rx")
_Port: TypeAlias = tuple[str, str]  # a live node and its return


def netlist(
    design: Design, name: str, *, library: bool = False, known: Sequence[Diagnostic] = ()
) -> tuple[str, list[Diagnostic]]:
    """The coils of `design` as a subcircuit called after `name`; with a link, a whole netlist that contains it.

    A `library` is for another circuit to include, so it holds subcircuits only: no source, load or analysis.
    The elements have their values at the design's frequency and nominal pose, so they reproduce its metrics.
    The text comes with the diagnostics that its comments tell: those `known` already, and the model's.
    """
    coils = [coil for coil in (design.tx, design.rx) if coil is not None]
    sides = _SIDES[: len(coils)]
    names = [f"{side}.{metric}" for metric in ("inductance", "dc_resistance") for side in sides]
    names += ["mutual_inductance"] * (len(coils) - 1)
    names += [f"{side}.resistance" for side in sides if design.frequency] + ["efficiency"] * (design.link is not None)
    values, found = design.evaluate(names)
    diagnostics = [*known, *found]
    if design.frequency:
        z = design.impedance()[0]
        resistance, inductance = z.real, z.imag / (2 * math.pi * design.frequency)
    else:
        resistance = np.diag([values[f"{side}.dc_resistance"] for side in sides])
        inductance = np.diag([values[f"{side}.inductance"] for side in sides])
        inductance += values.get("mutual_inductance", 0.0) * (1 - np.eye(len(coils)))

    title = f'wptopt: "{name[:100]}" at {engineering(design.frequency, "Hz") if design.frequency else "DC"}'
    lines = comments("*", [title, *remarks(diagnostics)])
    called = identifier(name)
    lines += subcircuit(called, resistance, inductance, [self_capacitance(coil) for coil in coils])
    if design.frequency and (link := design.tuned_link()):
        voltage = float(solve(link, z[None], design.frequency).source_voltage[0])
        around = link_subcircuit if library else bench
        lines += around(called, link, design.frequency, voltage)
    return "\n".join(lines) + "\n", diagnostics


def identifier(name: str) -> str:
    """`name` as the name of a subcircuit."""
    word = re.sub(r"[^A-Za-z0-9]+", "_", name)[:60].strip("_")
    # Simulators substitute these words wherever they stand.
    reserved = word.lower() in ("gnd", "params", "temper", "time", "hertz")
    return word if word[:1].isalpha() and not reserved else f"coils_{word}".rstrip("_")


def subcircuit(name: str, resistance: Floats, inductance: Floats, capacitance: Sequence[float]) -> list[str]:
    """One or two coils, from their matrices of resistance and inductance and each one's self-capacitance."""
    sides = _SIDES[: len(inductance)]
    lines = [
        "",
        "* Current into a pin _p runs counter-clockwise seen from +z.",
        f".subckt {name} " + " ".join(f"{side}_p {side}_n" for side in sides),
    ]
    shared_loss = len(sides) == 2 and abs(resistance[0, 1]) > 1e-9 * resistance.diagonal().min()
    for index, side in enumerate(sides):
        lines += [
            f"R{side} {side}_p {side}_1 {resistance[index, index]:.12g}",
            f"L{side} {side}_1 {side}_{2 if shared_loss else 'n'} {inductance[index, index]:.12g}",
        ]
    if len(sides) == 2:
        lines.append(f"Kcoils Ltx Lrx {inductance[0, 1] / math.sqrt(inductance[0, 0] * inductance[1, 1]):.12g}")
    if shared_loss:
        lines.append("* Mutual resistance, from the eddy currents that both coils drive in the windings and plates")
        for side, other in (sides, sides[::-1]):
            lines += [f"V{side} {side}_2 {side}_3 0", f"H{side} {side}_3 {side}_n V{other} {resistance[0, 1]:.12g}"]
    lines.append("* Estimated self-capacitance, which the metrics and the tuning leave out; remove the * to add it")
    lines += [f"* C{side} {side}_p {side}_n {value:.4g}" for side, value in zip(sides, capacitance, strict=True)]
    return [*lines, f".ends {name}"]


def bench(coils: str, link: Link, frequency: float, voltage: float) -> list[str]:
    """A tuned `link` around the subcircuit `coils`, driven at `voltage` V RMS, and the analysis that solves it."""
    load = float(link.load) * rectifier_ratio(link)
    lines = [
        "",
        f"* The {link.topology} link. AC values are RMS; SIN takes the amplitude, for a transient analysis.",
        f"Vsource in 0 DC 0 AC {voltage:.12g} SIN(0 {math.sqrt(2) * voltage:.12g} {frequency:.12g})",
        *_tuned_coils(coils, link, frequency, source=("in", "0"), load=("out", "0")),
    ]
    if link.rectifier != "none":
        behind = engineering(float(link.load), "Ω")
        lines += comments("*", [f"First-harmonic equivalent of a {link.rectifier} rectifier into {behind}"])
    return [
        *lines,
        f"Rload out 0 {load:.12g}",
        "",
        f".ac lin 1 {frequency:.12g} {frequency:.12g}",
        ".print ac vm(out) vp(out)",
        "* Commands for ngspice; other simulators take them as comments.",
        "*# run",
        f"*# let output_power = mag(v(out))^2 / {load:.12g}",
        "*# let efficiency = output_power / real(-v(in) * i(Vsource))",
        "*# let input_phase = ph(-v(in) / i(Vsource))",
        "*# print output_power efficiency input_phase",
        ".end",
    ]


def link_subcircuit(coils: str, link: Link, frequency: float, voltage: float) -> list[str]:
    """A tuned `link` around the subcircuit `coils`, with pins for its source of `voltage` V RMS and its load."""
    load = float(link.load) * rectifier_ratio(link)
    notes = [
        f"The {link.topology} link: the coils and their tuned components, without source, rectifier and load.",
        f"Designed for a sine of {voltage:.6g} V RMS at {frequency:.12g} Hz across in, and {load:.6g} Ω across out.",
    ]
    return [
        "",
        *comments("*", notes),
        f".subckt {coils}_link in_p in_n out_p out_n",
        *_tuned_coils(coils, link, frequency, source=("in_p", "in_n"), load=("out_p", "out_n")),
        f".ends {coils}_link",
    ]


def _tuned_coils(coils: str, link: Link, frequency: float, source: _Port, load: _Port) -> list[str]:
    """The elements between the `source` and the `load`."""
    circuit = Circuit.of(link)
    omega = 2 * math.pi * frequency
    tx_pins, tx_parts = _ladder(circuit.tx, source, omega)
    rx_pins, rx_parts = _ladder(circuit.rx, load, omega)
    return [*tx_parts, " ".join(["Xcoils", *tx_pins, *rx_pins, coils]), *rx_parts]


def _ladder(parts: Sequence[Part], port: _Port, omega: float) -> tuple[_Port, list[str]]:
    """The nodes at the coil and the elements of one side, laid from the source or load at `port` toward the coil."""
    node, common = port
    lines = []
    for part in reversed(parts):
        label = part.key.rpartition("_")[0]  # tx, tx_filter, ...
        element = ("C" if part.is_capacitor else "L") + label
        far = common if part.shunt else f"{label}_node"
        inner = f"{element.lower()}_loss" if part.dissipation else far
        lines.append(f"{element} {node} {inner} {part.value:.12g}")
        if part.dissipation:
            lines.append(f"R{element} {inner} {far} {part.impedance(omega).real:.12g}")
        node = node if part.shunt else far
    return (node, common), lines
