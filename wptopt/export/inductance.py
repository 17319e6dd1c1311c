"""How much a layout's inductance differs from that of the closed turns it stands for.

With R the closed turns and Δ the layout less R (the jogs, leads and vias, and the omitted parts run backwards),
Neumann's integral gives L(R + Δ) − L(R) = 2 M(R, Δ) + L(Δ). Only Δ, which is short, needs quadrature. The
cross-section enters as its geometric mean distance g, with 1/√(r² + g²) for 1/r (Grover, Inductance Calculations,
chapter 3).
"""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.export.geometry import Segment
from wptopt.export.layout import Layout
from wptopt.formulas._loop import MU0
from wptopt.model.coil import Coil
from wptopt.model.conductors import mean_distance
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.air.segments import segment_potential

_PIECES = np.linspace(0, 1, 5)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)
_SHARES = (_PIECES[:-1, None] + np.diff(_PIECES)[:, None] * (_NODES + 1) / 2).ravel()
_BLOCK = 150
"""Segments of Δ taken together. Each jog nearly cancels the part it replaces, so blocks hardly couple."""


def inductance_change(coil: Coil, layout: Layout) -> float:
    """The layout's DC inductance in air from terminal to terminal, less that of the coil's closed turns, H."""
    spread = mean_distance(coil.conductor)
    changes = [
        (segment, depth)
        for track, depth in zip(layout.tracks, coil.layer_depths, strict=True)
        for segment in (*track.added, *(Segment(end, start, -sweep) for start, end, sweep in track.removed))
    ]
    changes.sort(key=lambda change: abs(change[0].middle))
    turns = Loops.divided(coil, behind=1, count=1)
    total = MU0 / (4 * np.pi) * _vias(coil, layout, spread)
    for first in range(0, len(changes), _BLOCK):
        total += _block(turns, changes[first : first + _BLOCK], spread)
    return total


def _block(turns: Loops, changes: list[tuple[Segment, float]], spread: float) -> float:
    """2 M(R, Δ) + L(Δ) for a part of Δ, H: the potentials of R and of Δ, integrated along Δ."""
    depths = np.array([depth for _, depth in changes])
    corners = np.array([segment.points(_PIECES) for segment, _ in changes])
    starts, steps = corners[:, :-1].ravel(), np.diff(corners).ravel()
    piece_depths = np.repeat(depths, len(_PIECES) - 1)
    node_depths = np.repeat(piece_depths, len(_NODES))
    elements = (_in_plane(steps)[:, None] * _WEIGHTS[:, None] / 2).reshape(-1, 2)

    # Δ acts on itself as the chords of its pieces. R's potential is taken on the true arcs, which follow its turns.
    on_chords = _in_space((starts[:, None] + np.outer(steps, (_NODES + 1) / 2)).ravel(), node_depths)
    on_arcs = _in_space(np.concatenate([segment.points(_SHARES) for segment, _ in changes]), node_depths)
    of_changes = segment_potential(_in_space(starts, piece_depths), _in_plane(steps), on_chords, spread)
    of_turns = turns.potential(on_arcs, spread)[:, :2]
    return float(np.vdot(2 * of_turns + of_changes, elements))


def _in_plane(points: Complexes) -> Floats:
    return np.column_stack([points.real, points.imag])


def _in_space(points: Complexes, depths: Floats) -> Floats:
    return np.column_stack([points.real, points.imag, depths])


def _vias(coil: Coil, layout: Layout, spread: float) -> float:
    """The inductance of the vias, which couple with each other alone, in units of μ0/4π."""
    centres, depths = np.array([hole.centre for hole in layout.holes[1:-1]]), np.array(coil.layer_depths)
    aside = np.hypot(np.abs(centres[:, None] - centres), spread)

    def primitive(a: Floats, b: Floats) -> Floats:
        along = a[:, None] - b
        value: Floats = along * np.arcsinh(along / aside) - np.hypot(along, aside)
        return value

    top, bottom = depths[:-1], depths[1:]
    return float((2 * primitive(bottom, top) - primitive(top, top) - primitive(bottom, bottom)).sum())
