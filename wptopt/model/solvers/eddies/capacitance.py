"""A winding's self-capacitance, from the electric energy that it stores at a given terminal voltage."""

import math
from functools import lru_cache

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


@lru_cache(maxsize=256)
def self_capacitance(coil: Assembly) -> float:
    """The capacitance (F) across the terminals that stores the same energy as the winding's electric field.

    Each turn's voltage follows the flux that it links. Layers are in series, wound in, then out. The energy has five
    parts: the field of the winding as a whole, and those between neighbouring turns, between neighbouring layers,
    along one turn, and to the nearest plate, which is taken as a floating conductor.
    """
    conductor, layers = coil.conductor, coil.layers
    radii = np.array(coil.radii) + coil.stretch / 2
    lengths = shapes.perimeter_factor(shapes.SIDES[coil.shape]) * radii
    pitches = radii[1:] - radii[:-1]
    padded = np.concatenate([pitches[:1], pitches, pitches[-1:]]) if coil.turns > 1 else 4 * radii.repeat(2)
    cells = (padded[1:] + padded[:-1]) / 2
    sizes = _line_radius(conductor, cells)

    potentials, linkage = np.empty((coil.turns, coil.turns)), np.zeros(coil.turns)
    _rings(radii, sizes, potentials, linkage)
    steps = linkage / (layers * linkage.sum())
    rising = np.cumsum(steps) - steps / 2  # within a layer wound outwards
    falling = 1 / layers - rising
    outer, inner = _permittivities(coil)

    # The layers' mean voltage varies over the turns only if one of them has no partner wound the other way.
    mean = rising * (layers % 2) / layers
    charges = np.linalg.solve(potentials, np.stack([mean, np.ones(coil.turns)], axis=1))
    whole = mean @ charges[:, 0] - charges[:, 0].sum() ** 2 / charges[:, 1].sum()
    energy = outer * whole * lengths[0] / (2 * math.pi * radii[0])
    energy += outer * lengths.mean() * steps.mean() ** 2 / (12 * potentials[-1, -1] * 2 * math.pi * radii[-1])

    sides = min(layers, 2) * (1 + inner) / 2 + max(layers - 2, 0) * inner
    beside = _between_turns(conductor, pitches) * (lengths[1:] + lengths[:-1]) / 2
    energy += sides * beside @ (rising[1:] - rising[:-1]) ** 2

    if layers > 1:
        facing = _between_layers(conductor, cells, np.diff(coil.layer_depths)[:, None]) * lengths
        for joint, voltage in enumerate((rising, falling)):  # the first two layers join at the inside
            energy += inner * facing[joint::2].sum(axis=0) @ (4 * voltage**2 + steps**2 / 3)
    if coil.backing:
        distance = min(plate.distance for plate in coil.backing)
        covered = coverage(coil, np.outer(radii, [1, 0]) - [coil.stretch / 2, 0], coil.conductor.width / 4)
        to_plate = 2 * _between_layers(conductor, cells, np.array(2 * distance)) * lengths * (covered + 1e-12)
        energy += to_plate @ ((rising - to_plate @ rising / to_plate.sum()) ** 2 + steps**2 / 12)
    return EPSILON0 * float(energy)


def _permittivities(coil: Assembly) -> tuple[float, float]:
    """Relative permittivity as the field around the winding meets it, and between its layers."""
    if not isinstance(coil.conductor, Trace):
        return 1.0, 1.0
    substrate = coil.conductor.permittivity or SUBSTRATE_PERMITTIVITY
    breadth = coil.radii[-1] - coil.radii[0] + coil.conductor.width if coil.turns > 1 else coil.radii[0]
    filled = math.tanh(math.pi * (coil.layer_depths[-1] or BOARD_THICKNESS) / breadth)
    return (1 + substrate * (1 + substrate * filled) / (substrate + filled)) / 2, substrate


def _line_radius(conductor: Conductor, pitches: Floats) -> Floats:
    """Radius of the line charges that stand for a row of conductors; a closed sheet has pitch/2π."""
    lone = (conductor.width + conductor.height) / 4
    return pitches / (2 * math.pi) * np.sin(np.minimum(2 * math.pi * lone / pitches, math.pi / 2))


def _wire_pair(conductor: Wire | Litz, distances: Floats) -> Floats:
    """Capacitance per length, over ε0, of two coated wires; a coat counts as the air that has its capacitance.

    Without a given insulation, the coat is a typical enamel: 30 µm on 1 mm wire, going as the root of the diameter.
    It is squeezed to fit where the wires are closer than that, so the result stays finite when they touch.
    """
    diameter, permittivity = conductor.diameter, conductor.permittivity or INSULATION_PERMITTIVITY
    coat = conductor.insulation or 30e-6 * math.sqrt(diameter / 1e-3)
    gap = np.maximum(distances - diameter - 2 * coat, 0) + 2 * coat / permittivity
    pair: Floats = math.pi / np.arccosh(1 + gap / diameter)
    return pair


def _between_turns(conductor: Conductor, pitches: Floats) -> Floats:
    """Capacitance per length, over ε, that two neighbours have beyond that of their line charges."""
    if isinstance(conductor, Trace):
        # Coplanar strips, K′/K by Hilberg's formulas (IEEE Trans. MTT 17, 259, 1969), and their facing walls.
        gaps = pitches - conductor.width
        modulus = gaps / (pitches + conductor.width)
        root = np.sqrt(np.maximum(modulus, np.sqrt(1 - modulus**2)))
        ratio = np.log(2 * (1 + root) / np.maximum(1 - root, 1e-15)) / math.pi
        pair = np.where(modulus**2 < 0.5, ratio, 1 / ratio) + conductor.height / gaps
    else:
        pair = _wire_pair(conductor, pitches)
    excess: Floats = np.maximum(pair - math.pi / np.log(pitches / _line_radius(conductor, pitches)), 0)
    return excess


def _between_layers(conductor: Conductor, pitches: Floats, distances: Floats) -> Floats:
    """Capacitance per length, over ε, from a turn to the one that faces it in a row `distances` away."""
    if isinstance(conductor, Trace):
        # Parallel plates, narrowed for the slots between turns by Carter's coefficient.
        height = np.maximum(distances - conductor.height, 1e-3 * conductor.height)
        slots = np.minimum(pitches - conductor.width, 10 * (conductor.width + height))
        ratio = slots / height
        lost = 2 / math.pi * (np.arctan(ratio) - np.log1p(ratio**2) / (2 * ratio))
        plates: Floats = (conductor.width + slots * (1 - lost)) / height
        return plates
    # Two rows of line charges, and what the wires' roundness adds where they are close.
    lines = np.log(2 * distances / conductor.diameter)
    phase = math.pi * distances / pitches
    rows = lines + phase + np.log(-np.expm1(-2 * phase) / (2 * phase))
    wires: Floats = math.pi / rows + np.maximum(_wire_pair(conductor, distances) - math.pi / lines, 0)
    return wires


@kernel
def _rings(radii: Floats, sizes: Floats, potentials: Floats, linkage: Floats) -> None:
    """Potential coefficients of coplanar rings, times ε, and the flux that each links, to a common factor."""
    for i in range(len(radii)):
        for j in range(i + 1):
            near = radii[i] - radii[j] if j < i else sizes[i]
            far = math.sqrt(near * near + 4 * radii[i] * radii[j])
            mean, geometric, weight, total = 0.5 * (far + near), math.sqrt(far * near), 2.0, 0.0
            difference = 0.5 * (far - near)
            while True:
                total += weight * difference * difference
                if difference < 1e-4 * mean:
                    break
                difference, weight = 0.5 * (mean - geometric), 2 * weight
                mean, geometric = 0.5 * (mean + geometric), math.sqrt(mean * geometric)
            potentials[i, j] = potentials[j, i] = 1 / (4 * math.pi * mean)
            linkage[i] += total / mean
            if j < i:
                linkage[j] += total / mean
