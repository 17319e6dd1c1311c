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
from wptopt.formulas._filaments import circle_terms
from wptopt.formulas._loop import MU0
from wptopt.model.coil import Coil
from wptopt.model.conductors import Trace

_PIECES = np.linspace(0, 1, 5)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)
_SHARES = (_PIECES[:-1, None] + np.diff(_PIECES)[:, None] * (_NODES + 1) / 2).ravel()
_BLOCK = 150
"""Segments of Δ taken together. Each jog nearly cancels the part it replaces, so blocks hardly couple."""


def inductance_change(coil: Coil, layout: Layout) -> float:
    """The layout's DC inductance in air from terminal to terminal, less that of the coil's closed turns, H."""
    conductor = coil.conductor
    spread = 0.2235 * (conductor.width + conductor.height) if isinstance(conductor, Trace) else 0.3894 * conductor.width
    changes = [
        (segment, depth)
        for track, depth in zip(layout.tracks, coil.layer_depths, strict=True)
        for segment in (*track.added, *(Segment(end, start, -sweep) for start, end, sweep in track.removed))
    ]
    changes.sort(key=lambda change: abs(change[0].middle))
    total = _vias(coil, layout, spread)
    for first in range(0, len(changes), _BLOCK):
        total += _block(coil, changes[first : first + _BLOCK], spread)
    return MU0 / (4 * np.pi) * total


def _block(coil: Coil, changes: list[tuple[Segment, float]], spread: float) -> float:
    """2 M(R, Δ) + L(Δ) for a part of Δ, in units of μ0/4π."""
    depths = np.array([depth for _, depth in changes])
    corners = np.array([segment.points(_PIECES) for segment, _ in changes])
    starts, steps = corners[:, :-1].ravel(), np.diff(corners).ravel()
    piece_depths = np.repeat(depths, len(_PIECES) - 1)
    node_depths, elements = np.repeat(piece_depths, len(_NODES)), np.outer(steps, _WEIGHTS / 2).ravel()

    on_chords = (starts[:, None] + np.outer(steps, (_NODES + 1) / 2)).ravel()
    potential = _of_lines(starts, steps, on_chords, np.hypot(node_depths[:, None] - piece_depths, spread))
    points = np.concatenate([segment.points(_SHARES) for segment, _ in changes])
    for depth in coil.layer_depths:
        potential += 2 * _of_turns(coil, points, np.hypot(node_depths[:, None] - depth, spread))
    return float(np.vdot(potential, elements).real)


def _of_lines(starts: Complexes, steps: Complexes, points: Complexes, heights: Floats) -> Complexes:
    """The vector potential of straight filaments at `points`, which lie `heights` above them."""
    lengths = np.abs(steps)
    local = (points[:, None] - starts) * (lengths / steps)
    aside = np.hypot(local.imag, heights)
    potential: Complexes = (np.arcsinh(local.real / aside) + np.arcsinh((lengths - local.real) / aside)) @ (
        steps / lengths
    )
    return potential


def _of_turns(coil: Coil, points: Complexes, heights: Floats) -> Complexes:
    """The vector potential of one layer's closed turns."""
    if coil.shape != "circle":
        corners = np.array([coil.outline(radius) @ [1, 1j] for radius in coil.radii], dtype=complex)
        return _of_lines(corners.ravel(), (np.roll(corners, -1, axis=1) - corners).ravel(), points, heights)
    radii, distance = np.array(coil.radii), np.abs(points)[:, None]
    strength = 2 * radii**2 * circle_terms((radii - distance) ** 2 + heights**2, radii * distance)[0]
    potential: Complexes = 1j * points * strength.sum(axis=1)
    return potential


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
