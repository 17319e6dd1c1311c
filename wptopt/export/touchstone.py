"""Touchstone: the coils' S parameters over frequency, as a network analyser would measure them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from wptopt.diagnostics import Diagnostic
from wptopt.errors import InputError
from wptopt.export.comments import comments, remarks
from wptopt.measure.terminals import at_terminals, capacitance_doubts, capacitances, review, winding_impedance
from wptopt.model.design import Design
from wptopt.notation import engineering

_REFERENCE = 50.0  # Ω
_POINTS = 201
_SPAN = 4.0  # the default sweep runs from f / 4 to 4 f
_WITHOUT_FREQUENCY = (10e3, 30e6)


def touchstone(design: Design, name: str, frequencies: ArrayLike | None = None) -> tuple[str, list[Diagnostic]]:
    """The text of a version 1 Touchstone file: .s2p for a pair, with tx on port 1, and .s1p for a lone coil.

    Each coil's estimated self-capacitance lies across its port; the link's components are not included.
    `frequencies` are in Hz; by default they run from a quarter of the design's frequency to four times it.
    The text comes with the diagnostics that its comments tell.
    """
    if frequencies is not None:
        try:
            frequency = np.unique(np.asarray(frequencies, dtype=float))
        except (TypeError, ValueError):
            raise InputError("frequencies must be numbers, in Hz") from None
    elif design.frequency:
        frequency = design.frequency * _SPAN ** (np.arange(_POINTS) / (_POINTS // 2) - 1)
    else:
        frequency = np.geomspace(*_WITHOUT_FREQUENCY, _POINTS)
    if not (len(frequency) and frequency[0] > 0 and np.isfinite(frequency[-1])):
        raise InputError("a Touchstone file needs at least one frequency, all finite and above zero")

    capacitance = capacitances(design)
    sides = ("tx", "rx")[: len(capacitance)]
    z = at_terminals(winding_impedance(design, frequency), frequency, capacitance)
    reference = _REFERENCE * np.eye(len(sides))
    s = np.linalg.solve(z + reference, z - reference)

    self_resonances, found = review(design, frequency, sides)
    diagnostics = capacitance_doubts(frequency[-1], self_resonances) + found
    lines = comments(
        "!",
        [
            f'wptopt: "{name[:100]}", the bare coils at the nominal pose',
            *(f"Port[{port}] = {side}" for port, side in enumerate(sides, 1)),
            *(
                f"Estimated self-capacitance across {side}, included: {engineering(value, 'F')}"
                for side, value in zip(sides, capacitance, strict=True)
            ),
            *remarks(diagnostics),
        ],
    )
    lines.append(f"# Hz S RI R {_REFERENCE:g}")
    for point, matrix in zip(frequency.tolist(), s, strict=True):  # the format's order is S11 S21 S12 S22
        lines.append(" ".join([repr(point), *(f"{x.real: .15e} {x.imag: .15e}" for x in matrix.T.ravel())]))
    return "\n".join(lines) + "\n", diagnostics
