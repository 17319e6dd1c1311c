"""A winding's self-capacitance, from the electric energy that it stores at a given terminal voltage.

Equation numbers are those of docs/theory/capacitance.md. Lengths are in m, and voltages are shares of that across the
terminals. Each part of the energy is given as the capacitance, over ε0, that would store it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.model.conductors import Conductor, Litz, Trace, Wire
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.eddies.images import coverage

EPSILON0 = 8.8541878128e-12
SUBSTRATE_PERMITTIVITY = 4.4
"""FR-4, unless the trace has a permittivity."""
BOARD_THICKNESS = 1.6e-3
"""Of a board with one layer; with more, the outer layers bound it."""
INSULATION_PERMITTIVITY = 3.5
"""Polyurethane or polyester enamel, unless the wire has a permittivity."""
_ENAMEL, _ENAMELLED_DIAMETER = 30e-6, 1e-3
"""A typical coat, and the wire that has it."""
_LONE_PITCH = 4.0
"""The pitch that a single turn counts as having, over its radius: too wide to matter."""
_THINNEST_DIELECTRIC = 1e-3
"""Of a trace's thickness. It keeps the capacitance of touching layers finite."""
_WIDEST_SLOT = 10.0
"""Of a trace's width plus the dielectric's thickness: how far its fringing field counts."""
_CONVERGED = 1e-4
"""The arithmetic-geometric mean ends when its two means are this close. Its error is about the square of that."""


@lru_cache(maxsize=256)
def self_capacitance(coil: Assembly) -> float:
    """The capacitance (F) across the terminals that stores the same energy as the winding's electric field.

    Each turn's voltage follows the flux that it links. Layers are in series, wound in, then out. The energy has five
    parts: the field of the winding as a whole, and those along one turn, between neighbouring turns, between
    neighbouring layers, and to the nearest plate, which is taken as a floating conductor. Equation (1).
    """
    turns = _turns(coil)
    around, between = _permittivities(coil)
    # An outer face of the stack has air on one side, and the dielectric on the other.
    beside = min(coil.layers, 2) * (1 + between) / 2 + max(coil.layers - 2, 0) * between

    total = around * (_as_a_whole(coil, turns) + _along_a_turn(turns)) + beside * _across_turns(coil, turns)
    if coil.layers > 1:
        total += between * _across_layers(coil, turns)
    if coil.backing:
        total += _to_plate(coil, turns)
    return EPSILON0 * total


class _Turns(NamedTuple):
    """The turns of one layer, from the inside out. Arrays are (turns,) unless noted.

    Attributes
    ----------
    radii, lengths
        Of the ring that stands for each turn, and of the turn itself.
    pitches
        (turns − 1,): from each turn to the next.
    cells
        The breadth that belongs to each turn: the mean of the pitches on its two sides.
    potentials
        (turns, turns): the rings' potential coefficients, times ε.
    steps
        The voltage along each turn.
    rising
        The voltage at the middle of each turn, over that at the layer's inner end.
    """

    radii: Floats
    lengths: Floats
    pitches: Floats
    cells: Floats
    potentials: Floats
    steps: Floats
    rising: Floats


def _turns(coil: Assembly) -> _Turns:
    radii = np.array(coil.radii) + coil.stretch / 2
    lengths = shapes.perimeter_factor(shapes.FLATS[coil.shape]) * radii
    pitches = radii[1:] - radii[:-1]
    if coil.turns > 1:
        padded = np.concatenate([pitches[:1], pitches, pitches[-1:]])
        cells = (padded[1:] + padded[:-1]) / 2
    else:
        cells = _LONE_PITCH * radii

    potentials = np.empty((coil.turns, coil.turns))
    linkage = np.zeros(coil.turns)
    _rings(radii, _line_radius(coil.conductor, cells), potentials, linkage)
    steps = linkage / (coil.layers * linkage.sum())  # equation (2)
    return _Turns(radii, lengths, pitches, cells, potentials, steps, rising=np.cumsum(steps) - steps / 2)


def _as_a_whole(coil: Assembly, turns: _Turns) -> float:
    """The rings at the mean voltage of their layers, with no net charge. Equation (4)."""
    if coil.layers % 2 == 0:  # each layer has a partner wound the other way, so all turns have the same mean
        return 0.0
    voltages = turns.rising / coil.layers
    charges, per_volt = np.linalg.solve(turns.potentials, np.stack([voltages, np.ones(coil.turns)], axis=1)).T
    of_rings = voltages @ charges - charges.sum() ** 2 / per_volt.sum()
    return float(of_rings * turns.lengths[0] / (2 * math.pi * turns.radii[0]))


def _along_a_turn(turns: _Turns) -> float:
    """The voltage that rises along one mean turn, on the capacitance per length of the outermost ring. Equation (5)."""
    per_length = 1 / (turns.potentials[-1, -1] * 2 * math.pi * turns.radii[-1])
    return float(per_length * turns.lengths.mean() * turns.steps.mean() ** 2 / 12)


def _across_turns(coil: Assembly, turns: _Turns) -> float:
    """Between the neighbours in one layer. Equation (6)."""
    capacitances = _between_turns(coil.conductor, turns.pitches) * (turns.lengths[1:] + turns.lengths[:-1]) / 2
    return float(capacitances @ (turns.rising[1:] - turns.rising[:-1]) ** 2)


def _across_layers(coil: Assembly, turns: _Turns) -> float:
    """Between facing turns, whose voltage is twice that from their layers' joint. Equation (9)."""
    distances = np.diff(coil.layer_depths)[:, None]
    capacitances = _between_layers(coil.conductor, turns.cells, distances) * turns.lengths  # (layers − 1, turns)
    joined_inside = capacitances[0::2].sum(axis=0)
    joined_outside = capacitances[1::2].sum(axis=0)
    falling = 1 / coil.layers - turns.rising
    ripple = turns.steps**2 / 3
    return float(joined_inside @ (4 * turns.rising**2 + ripple) + joined_outside @ (4 * falling**2 + ripple))


def _to_plate(coil: Assembly, turns: _Turns) -> float:
    """From the rear layer to the nearest plate, which has twice the capacitance of its image. Equation (12)."""
    to_image = np.array(2 * min(plate.distance for plate in coil.backing))
    on_x_axis = np.outer(coil.radii, [1, 0])
    covered = coverage(coil, on_x_axis, coil.conductor.width / 4) + 1e-12  # so that a tiny plate still has a voltage
    capacitances = 2 * _between_layers(coil.conductor, turns.cells, to_image) * turns.lengths * covered
    plate_voltage = capacitances @ turns.rising / capacitances.sum()
    return float(capacitances @ ((turns.rising - plate_voltage) ** 2 + turns.steps**2 / 12))


def _permittivities(coil: Assembly) -> tuple[float, float]:
    """Relative permittivity as the field around the winding meets it, and between its layers. Equation (13)."""
    if not isinstance(coil.conductor, Trace):
        return 1.0, 1.0
    substrate = coil.conductor.permittivity or SUBSTRATE_PERMITTIVITY
    breadth = coil.radii[-1] - coil.radii[0] + coil.conductor.width if coil.turns > 1 else coil.radii[0]
    filled = math.tanh(math.pi * (coil.layer_depths[-1] or BOARD_THICKNESS) / breadth)
    behind = substrate * (1 + substrate * filled) / (substrate + filled)
    return (1 + behind) / 2, substrate


def _line_radius(conductor: Conductor, pitches: Floats) -> Floats:
    """Radius of the line charges that stand for a row of conductors; a closed sheet has pitch/2π. Equation (3)."""
    lone = (conductor.width + conductor.height) / 4
    return pitches / (2 * math.pi) * np.sin(np.minimum(2 * math.pi * lone / pitches, math.pi / 2))


def _wire_pair(conductor: Wire | Litz, distances: Floats) -> Floats:
    """Capacitance per length, over ε0, of two coated wires `distances` apart. Equation (7).

    A coat counts as the air that has its capacitance. Without a given insulation, it is a typical enamel, going as the
    root of the diameter. It is squeezed to fit where the wires are closer, so the result stays finite when they touch.
    """
    diameter = conductor.diameter
    permittivity = conductor.permittivity or INSULATION_PERMITTIVITY
    coat = conductor.insulation or _ENAMEL * math.sqrt(diameter / _ENAMELLED_DIAMETER)
    gap = np.maximum(distances - diameter - 2 * coat, 0) + 2 * coat / permittivity
    pair: Floats = math.pi / np.arccosh(1 + gap / diameter)
    return pair


def _strip_pair(trace: Trace, pitches: Floats) -> Floats:
    """Capacitance per length, over ε, of two coplanar strips and their facing walls. Equation (8).

    The ratio K′/K of elliptic integrals comes from Hilberg's formulas (IEEE Trans. MTT 17, 259, 1969).
    """
    gaps = pitches - trace.width
    modulus = gaps / (pitches + trace.width)
    root = np.sqrt(np.maximum(modulus, np.sqrt(1 - modulus**2)))
    larger_ratio = np.log(2 * (1 + root) / np.maximum(1 - root, 1e-15)) / math.pi
    pair: Floats = np.where(modulus**2 < 0.5, larger_ratio, 1 / larger_ratio) + trace.height / gaps
    return pair


def _between_turns(conductor: Conductor, pitches: Floats) -> Floats:
    """Capacitance per length, over ε, that two neighbours have beyond that of their line charges."""
    pair = _strip_pair(conductor, pitches) if isinstance(conductor, Trace) else _wire_pair(conductor, pitches)
    line_charges = math.pi / np.log(pitches / _line_radius(conductor, pitches))
    excess: Floats = np.maximum(pair - line_charges, 0)
    return excess


def _between_layers(conductor: Conductor, pitches: Floats, distances: Floats) -> Floats:
    """Capacitance per length, over ε, from a turn to the one that faces it in a row `distances` away."""
    if isinstance(conductor, Trace):
        # Equation (10): parallel plates, narrowed for the slots between turns by Carter's coefficient.
        dielectric = np.maximum(distances - conductor.height, _THINNEST_DIELECTRIC * conductor.height)
        slots = np.minimum(pitches - conductor.width, _WIDEST_SLOT * (conductor.width + dielectric))
        ratio = slots / dielectric
        lost = 2 / math.pi * (np.arctan(ratio) - np.log1p(ratio**2) / (2 * ratio))
        plates: Floats = (conductor.width + slots * (1 - lost)) / dielectric
        return plates
    # Equation (11): two rows of line charges, and what the wires' roundness adds where they are close.
    two_lines = np.log(2 * distances / conductor.diameter)
    phase = math.pi * distances / pitches
    two_rows = two_lines + phase + np.log(-np.expm1(-2 * phase) / (2 * phase))  # adds ln(sinh(phase)/phase)
    wires: Floats = math.pi / two_rows + np.maximum(_wire_pair(conductor, distances) - math.pi / two_lines, 0)
    return wires


@kernel
def _rings(radii: Floats, line_radii: Floats, potentials: Floats, linkage: Floats) -> None:
    """Set the `potentials` of coplanar rings, equation (3), and add to `linkage` the flux that each links.

    Both come from the arithmetic-geometric mean of the least and greatest distance between two rings. The flux is
    known only to a common factor.
    """
    for i in range(len(radii)):
        for j in range(i + 1):
            near = radii[i] - radii[j] if j < i else line_radii[i]
            far = math.sqrt(near * near + 4 * radii[i] * radii[j])
            mean = 0.5 * (far + near)
            geometric = math.sqrt(far * near)
            difference = 0.5 * (far - near)
            weight = 2.0
            squares = weight * difference * difference
            while difference >= _CONVERGED * mean:
                difference = 0.5 * (mean - geometric)
                mean, geometric = 0.5 * (mean + geometric), math.sqrt(mean * geometric)
                weight *= 2
                squares += weight * difference * difference
            potentials[i, j] = potentials[j, i] = 1 / (4 * math.pi * mean)
            linkage[i] += squares / mean
            if j < i:
                linkage[j] += squares / mean
