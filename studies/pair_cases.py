"""The pairs that `validate_pairs.py` checks: seeded random ones, and chosen ones in 3-D. Sizes are in mm."""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from validate_losses import as_keys, mm
from winding_cases import MM, coil, litz, plate, trace, wire

from wptopt import Coil, Plate

MOST_EDGES = 700  # mesh edges around the copper of one winding; this keeps a pair to seconds


class Family(NamedTuple):
    """Where one kind of product lies: ranges, and the odds of each choice."""

    radius: tuple[float, float]
    frequency: tuple[float, float]
    conductors: dict[str, float]
    backings: dict[str, float]


ON_FERRITE = {"ferrite": 0.6, "shielded ferrite": 0.4}
ANYTHING = {"bare": 0.35, "ferrite": 0.3, "shielded ferrite": 0.15, "metal": 0.2}
FAMILIES = {
    "phone": Family((15, 27), (1e5, 4e5), {"wire": 0.45, "trace": 0.3, "litz": 0.25}, ON_FERRITE),
    "watch": Family((6, 14), (2e5, 2e6), {"wire": 0.55, "trace": 0.3, "litz": 0.15}, ON_FERRITE),
    "boards": Family((10, 45), (5e5, 14e6), {"trace": 1.0}, ANYTHING | {"bare": 0.55, "ferrite": 0.2, "metal": 0.1}),
    "bench": Family((20, 80), (5e4, 7e6), {"wire": 0.8, "litz": 0.2}, ANYTHING),
    "any": Family((6, 60), (1e4, 30e6), {"wire": 0.38, "trace": 0.38, "litz": 0.24}, ANYTHING),
}


class Pair(NamedTuple):
    name: str
    tx: Coil
    rx: Coil
    frequency: float
    gap: float
    offset: tuple[float, float] = (0.0, 0.0)
    rotation: float = 0.0  # degrees
    tilt_y: float = 0.0  # degrees

    def design(self) -> dict:
        """The pair in the format of a design file."""
        keys = {"tx": as_keys(self.tx), "rx": as_keys(self.rx), "frequency": f"{self.frequency:.9g} Hz"}
        lengths = {"gap": self.gap, "offset_x": self.offset[0], "offset_y": self.offset[1]}
        angles = {"rotation": self.rotation, "tilt_y": self.tilt_y}
        keys |= {key: mm(value * MM) for key, value in lengths.items() if value}
        return keys | {key: f"{value:g} deg" for key, value in angles.items() if value}


class Section(NamedTuple):
    """A drawn conductor."""

    conductor: object
    width: float
    height: float
    edges: float  # about how many mesh edges one turn needs


class Dice:
    """Draws the parts of one pair, each size to three figures."""

    def __init__(self, seed: int, index: int, family: Family):
        self.rng = np.random.default_rng([seed, index])
        self.frequency = self.between(*family.frequency)
        self.skin_depth = 66.1 / math.sqrt(self.frequency)  # in copper

    def between(self, low: float, high: float) -> float:
        return float(f"{math.exp(self.rng.uniform(math.log(low), math.log(high))):.3g}")

    def one_of(self, odds: dict):
        return list(odds)[self.rng.choice(len(odds), p=list(odds.values()))]

    def section(self, kind: str, radius: float) -> Section:
        """A conductor that suits a coil of this outer radius."""
        if kind == "trace":
            width = self.between(max(0.15, radius / 60), min(5, radius / 6))
            height = self.one_of({0.018: 0.15, 0.035: 0.5, 0.07: 0.25, 0.105: 0.1})
            return Section(trace(width, height), width, height, 16 + width / min(height, self.skin_depth) / 3)
        diameter = self.between(max(0.15, radius / 60), min(3, radius / 8))
        if kind == "wire":
            return Section(wire(diameter), diameter, diameter, max(12, 0.8 * diameter / self.skin_depth))
        strand = self.between(0.03, min(max(2.5 * self.skin_depth, 0.03), 0.2))
        fill = self.between(0.4, 0.58)
        strands = round(fill * (diameter / strand) ** 2)
        if strands <= 61:  # too few to homogenise: take whole rings that mesh quickly, or a few strands more
            strands = 7 if strands < 13 else 19 if strands < 40 else 66
        strands = min(strands, 2000)
        diameter = round(strand * math.sqrt(strands / fill), 3)
        return Section(litz(strands, strand, diameter), diameter, diameter, 7 * strands if strands <= 61 else 12)

    def backing(self, kind: str, radius: float, height: float) -> list:
        plates, distance = [], height / 2
        diameter = round(2 * radius * self.between(0.95, 1.5), 2)
        if "ferrite" in kind:
            thickness, distance = self.between(radius / 150, radius / 10), round(distance + self.between(0.05, 1), 3)
            permeability = self.between(40, 300) if self.frequency > 2e6 else self.between(200, 3000)
            loss_tangent = self.between(0.002, 0.03) if self.rng.random() < 0.5 else 0.0
            material = {"permeability": permeability, "loss_tangent": loss_tangent}
            plates.append(plate("ferrite", diameter, thickness, distance, **material))
            distance += thickness
        if kind in ("shielded ferrite", "metal"):
            metal, thickness = ("copper", 0.07) if self.rng.random() < 0.3 else ("aluminium", self.between(0.3, 2))
            distance += self.between(0.1, 2) if plates else self.between(0.3, radius / 2)
            plates.append(plate(metal, round(diameter * self.between(1, 1.25), 2), thickness, round(distance, 3)))
        return plates

    def winding(self, kind: str, backing: str, radius: float) -> tuple[Coil, Section]:
        section = self.section(kind, radius)
        width, height = section.width, section.height
        if kind == "trace":
            layers = self.one_of({1: 0.45, 2: 0.3, 3: 0.05, 4: 0.2})
            pitch, layer_pitch = width + self.between(0.1, max(0.3, width)), height + self.between(0.08, 1.6 / layers)
        else:
            layers = self.one_of({1: 0.75, 2: 0.25})
            pitch, layer_pitch = width * (1 + self.between(0.05, 1.5)), height * (1 + self.between(0.05, 0.5))
        pitch, layer_pitch = round(pitch, 3), round(layer_pitch, 3)
        fitting = 1 + radius * self.rng.uniform(0.1, 0.75) / pitch
        turns = max(1, int(min(fitting, 20, MOST_EDGES / section.edges / layers)))
        inner = round(radius - (turns - 1) * pitch, 3)
        plates = self.backing(backing, radius + width / 2, height)
        return coil(section.conductor, turns, inner, pitch, *plates, depths=layer_pitch * np.arange(layers)), section


def drawn(seed: int, count: int) -> Iterator[Pair]:
    """Round coils on one axis. The air between their copper is from half a conductor's width to 0.6 of tx's radius."""
    for index, (name, family) in zip(range(count), cycle(FAMILIES.items()), strict=False):
        dice = Dice(seed, index, family)
        radius = dice.between(*family.radius)
        kinds, backings = [dice.one_of(family.conductors)] * 2, [dice.one_of(family.backings)] * 2
        tx, tx_section = rx, rx_section = dice.winding(kinds[0], backings[0], radius)
        if dice.rng.random() < 0.75:
            kinds[1] = dice.one_of(family.conductors)
            backings[1] = dice.one_of(family.backings) if dice.rng.random() < 0.5 else backings[0]
            rx, rx_section = dice.winding(kinds[1], backings[1], max(4, radius * dice.between(0.6, 1.1)))
        clearance = dice.between(max(0.3, 0.5 * max(tx_section.width, rx_section.width)), 0.6 * radius)
        gap = round(clearance + (tx_section.height + rx_section.height) / 2, 3)
        parts = [f"{kind} on {backing}".removesuffix(" on bare") for kind, backing in zip(kinds, backings, strict=True)]
        yield Pair(f"{name} {seed}.{index + 1}: {parts[0]}, {parts[1]}", tx, rx, dice.frequency, gap)


def _half_space(distance: float) -> Plate:
    """A ferrite so wide and thick that a coil of 12 mm radius sees its images in it."""
    return plate("ferrite", 200, 10, distance, permeability=2000)


def spatial() -> list[Pair]:
    """Offset, tilted and rectangular pairs, close enough for each winding to change the other's resistance."""
    stout, slim = coil(wire(1.5), 4, 7, 1.7), coil(wire(0.8), 4, 6, 0.9)
    stacked, backed = coil(wire(1.2), 2, 8, 1.35, depths=(0, 1.35)), coil(wire(1), 3, 8, 1.15, _half_space(0.7))
    board, broad = coil(trace(2), 3, 7, 2.3), coil(trace(3), 2, 7, 3.3)
    square_wire, square_board = coil(wire(1.2), 3, 7, 1.4, shape="square"), coil(trace(2), 2, 7, 2.3, shape="square")
    long_wire = coil(wire(1.2), 2, 6, 1.4, shape="rectangle", stretch=4)
    long_board = coil(trace(2), 2, 6, 2.3, shape="rectangle", stretch=4)
    return [
        Pair("wire, offset by a pitch", stout, stout, 1.5e5, 2, (1.7, 0)),
        Pair("wire, offset by a radius", stout, stout, 1.5e5, 1.9, (9, 0)),
        Pair("wire, tilted", stout, stout, 2e5, 3.4, tilt_y=7),
        Pair("thin wire, offset on two layers", slim, stacked, 3e5, 1.5, (1.5, 1.5)),
        Pair("wire on ferrite, offset", backed, coil(wire(1.2), 3, 7.5, 1.35), 2e5, 1.7, (2, 0)),
        Pair("traces, offset", board, board, 6.78e6, 1.2, (2.5, 0)),
        Pair("traces, tilted and offset", broad, broad, 2e6, 1.8, (0, 1.5), tilt_y=5),
        Pair("wire and trace, offset", slim, broad, 4e5, 1.2, (2, 0)),
        Pair("squares of wire, offset", square_wire, square_wire, 2e5, 1.7, (1.5, 1)),
        Pair("rectangles of trace, offset", long_board, long_board, 6.78e6, 1.1, (1, 2)),
        Pair("squares of trace, turned", square_board, square_board, 3e6, 1, rotation=20),
        Pair("rectangle of wire and round trace", long_wire, broad, 4e5, 1.3, (1, 0)),
    ]


def drawn_in_space(seed: int, count: int) -> Iterator[Pair]:
    """Small pairs in air, of few enough turns for the 3-D solver: round or not, offset, turned, and some tilted."""
    family = Family((8, 14), (1e5, 3e6), {"wire": 0.5, "trace": 0.5}, {})
    for index in range(count):
        dice = Dice(seed, index, family)
        coils, names = [], []
        for _ in range(2):
            kind = dice.one_of(family.conductors)
            shape = dice.one_of({"circle": 0.55, "square": 0.25, "rectangle": 0.2})
            width = dice.between(0.4, min(1.5, 10 * dice.skin_depth)) if kind == "wire" else dice.between(0.8, 2.5)
            turns, pitch = dice.one_of({2: 0.5, 3: 0.5}), round(width * (1 + dice.between(0.1, 0.6)), 3)
            inner = round(max(dice.between(*family.radius) - turns * pitch, 3 * width), 3)
            keys = {"shape": shape, "stretch": dice.between(1, 5) if shape == "rectangle" else 0}
            coils.append(coil((wire if kind == "wire" else trace)(width), turns, inner, pitch, **keys))
            names.append(f"{shape} of {kind}")
        tilt = dice.between(2, 8) if dice.rng.random() < 0.4 else 0.0
        dip = 1.5 * (coils[1].radii[-1] + coils[1].stretch) / MM * math.sin(math.radians(tilt))
        gap = round(dice.between(0.5, 2.5) + sum(each.conductor.height for each in coils) / 2 / MM + dip, 3)
        offset, rotation = (dice.between(0.5, 6), dice.between(0.3, 3)), round(dice.rng.uniform(0, 45))
        yield Pair(f"{seed}.{index + 1}: {', '.join(names)}", *coils, dice.frequency, gap, offset, rotation, tilt)


def symmetric() -> list[Pair]:
    """Close pairs that both solvers take."""
    wound, board = coil(wire(1), 3, 8, 1.15), coil(trace(2), 3, 7, 2.3)
    backed = coil(wire(1), 2, 9, 1.15, _half_space(0.7))
    square = coil(trace(1, 0.1), 2, 5, 1.3, shape="square")
    return [
        Pair("wire", wound, wound, 5e5, 1.6),
        Pair("traces", board, board, 6.78e6, 1.2),
        Pair("wire on ferrite", backed, coil(wire(1.2), 2, 8.5, 1.35), 2e5, 1.7),
        Pair("squares of trace", square, square, 1e6, 1),
    ]
