"""The windings that `validate_losses.py` checks: chosen hard ones, and seeded random ones. Sizes here are in mm."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wptopt import Coil, Litz, Plate, Trace, Wire

MM = 1e-3


class Case(NamedTuple):
    group: str
    name: str
    tx: Coil
    frequency: float
    rx: Coil | None = None
    gap: float = 0.0


def wire(diameter, **keys):
    return Wire(diameter * MM, **keys)


def trace(width, thickness=0.035):
    return Trace(width * MM, thickness * MM)


def litz(strands, strand, diameter):
    return Litz(strands, strand * MM, diameter * MM)


def plate(material, diameter, thickness, distance, **keys):
    return Plate(material, diameter=diameter * MM, thickness=thickness * MM, distance=distance * MM, **keys)


def coil(conductor, turns, inner, pitch, *backing, depths=(0,), shape="circle", stretch=0.0):
    radii = tuple(round(inner + turn * pitch, 4) * MM for turn in range(turns))
    depths = tuple(round(depth, 4) * MM for depth in depths)
    return Coil(
        radii=radii, conductor=conductor, layer_depths=depths, backing=backing, shape=shape, stretch=stretch * MM
    )


def chosen() -> Iterator[tuple[str, str, Coil, list[float]]]:
    yield "wire", "close-wound 1 mm", coil(wire(1), 8, 15, 1.06), [1e4, 1e5, 1e6, 30e6]
    yield "wire", "nearly touching 2 mm", coil(wire(2), 4, 15, 2.02), [85e3, 6.78e6]
    yield "wire", "four close layers", coil(wire(0.5), 4, 8, 0.55, depths=(0, 0.55, 1.1, 1.65)), [1e5, 2e6]
    yield "wire", "solenoid", coil(wire(1), 1, 8, 0, depths=1.1 * np.arange(10)), [1e5, 13.56e6]
    yield "wire", "wound to the centre", coil(wire(1), 6, 1, 1.1), [1e5, 6.78e6]
    yield "wire", "stout ring", coil(wire(4), 1, 11, 0), [1e4, 6.78e6]
    yield "wire", "very stout ring", coil(wire(4), 1, 4, 0), [1e4, 1e6]
    yield "wire", "hot aluminium", coil(wire(1.5, material="aluminium", temperature=393.15), 5, 20, 2), [2e5]
    yield "trace", "5 mm wide, 0.15 mm apart", coil(trace(5), 4, 12, 5.15), [1e4, 3e5, 6.78e6, 30e6]
    yield "trace", "fine, 20 turns", coil(trace(0.15, 0.018), 20, 3, 0.3), [6.78e6, 30e6]
    yield "trace", "wide on a flexible film", coil(trace(2), 4, 8, 2.2, depths=(0, 0.085)), [1.5e5, 13.56e6]
    yield "trace", "four layers", coil(trace(1, 0.07), 3, 8, 1.15, depths=(0, 0.2, 1.3, 1.5)), [1.5e5, 6.78e6]
    yield "trace", "wound to the centre", coil(trace(2), 4, 1.3, 2.2), [1e5, 6.78e6]
    yield "trace", "wide ring", coil(trace(6), 1, 10, 0), [1e4, 13.56e6]
    yield "trace", "very wide ring", coil(trace(6), 1, 4, 0), [1e4, 1e6, 13.56e6]
    yield "trace", "square bar", coil(trace(2, 2), 4, 20, 2.2), [2e4, 1e6]
    yield "trace", "strip on edge", coil(trace(0.2, 5), 5, 15, 0.5), [85e3, 1e6]
    yield "litz", "19 × 0.1 mm, close-wound", coil(litz(19, 0.1, 0.6), 4, 6, 0.62), [1e5, 1e6, 3e6, 10e6, 30e6]
    yield "litz", "7 × 0.2 mm, two layers", coil(litz(7, 0.2, 0.7), 3, 6, 0.75, depths=(0, 0.75)), [2e5, 7e5, 1.5e6]
    yield "litz", "61 × 0.1 mm, one turn", coil(litz(61, 0.1, 1.05), 1, 10, 0), [5e5, 3e6, 6.78e6]

    tile, foil = plate("ferrite", 50, 1, 0.55), plate("ferrite", 44, 0.1, 0.1, permeability=100, loss_tangent=0.02)
    yield "on ferrite", "close-wound wire", coil(wire(1), 8, 10, 1.1, tile), [1e4, 1.5e5, 6.78e6]
    yield "on ferrite", "spaced wire", coil(wire(1), 5, 10, 2.5, tile), [1.5e5, 6.78e6]
    yield "on ferrite", "wire over the rim", coil(wire(1), 6, 21, 1.2, tile), [1.5e5, 2e6]
    yield "on ferrite", "two layers of wire", coil(wire(1), 4, 15, 1.1, tile, depths=(0, 1.1)), [1.5e5]
    yield "on ferrite", "litz", coil(litz(19, 0.1, 0.6), 4, 6, 0.62, plate("ferrite", 20, 0.5, 0.35)), [3e5, 2e6]
    yield "on ferrite", "trace on foil", coil(trace(1), 4, 15, 1.3, foil), [1.5e5, 1e6, 13.56e6]
    yield "on ferrite", "wide trace on foil", coil(trace(4), 3, 9, 4.3, foil), [1.5e5, 6.78e6]
    yield "on ferrite", "wide trace on a tile", coil(trace(3), 4, 10, 3.3, plate("ferrite", 50, 1, 0.1)), [1e5, 6.78e6]
    yield "on ferrite", "trace over the rim", coil(trace(2), 3, 19.5, 2.3, foil), [3e5, 6.78e6]
    shield = plate("aluminium", 60, 1, 2)
    yield "near metal", "wire, 2 mm away", coil(wire(1), 6, 12, 1.2, shield), [1e4, 1.5e5, 2e6]
    yield "near metal", "wire lying on it", coil(wire(1), 4, 12, 1.5, plate("copper", 44, 0.5, 0.6)), [1e5, 2e6]
    ground = plate("copper", 44, 0.035, 0.3)
    yield "near metal", "trace over a ground plane", coil(trace(2), 3, 10, 2.3, ground), [1e5, 1e6, 13.56e6]
    yield "near metal", "wire, ferrite and shield", coil(wire(1), 8, 10, 1.1, tile, shield), [1.5e5]
    stack = foil, plate("copper", 44, 0.035, 0.25)
    yield "near metal", "trace, foil and shield", coil(trace(1), 4, 15, 1.3, *stack), [6.78e6]

    yield "polygon", "square of wire", coil(wire(1), 3, 12, 1.15, shape="square"), [2e5]
    yield "polygon", "small square of wire", coil(wire(1), 3, 3, 1.15, shape="square"), [2e5]
    yield "polygon", "octagon of wire", coil(wire(1), 3, 4, 1.15, shape="octagon"), [2e5]
    yield "polygon", "square of trace", coil(trace(1, 0.07), 3, 12, 1.3, shape="square"), [2e6]
    yield "polygon", "square of wide trace", coil(trace(2, 0.1), 3, 5, 2.3, shape="square"), [1e6]
    yield "polygon", "hexagon of trace", coil(trace(1, 0.1), 2, 5, 1.3, depths=(0, 0.4), shape="hexagon"), [1e6]
    yield "polygon", "long rectangle", coil(trace(1, 0.1), 2, 1.5, 1.3, shape="rectangle", stretch=20), [1e6]
    yield "polygon", "rectangle of wire", coil(wire(1), 2, 4.5, 1.1, shape="rectangle", stretch=12), [2e5]
    square = Plate("ferrite", width=30 * MM, length=30 * MM, thickness=1 * MM, distance=0.7 * MM)
    yield "polygon", "square of wire on ferrite", coil(wire(1), 2, 11, 1.2, square, shape="square"), [1.5e5]


def drawn(count: int = 48) -> Iterator[Case]:
    """Wire and trace from 10 kHz to 30 MHz, every second pair of them on a plate."""
    rng = np.random.default_rng(6)

    def between(low, high):
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")

    for index in range(count):
        width, turns, layers = between(0.2, 3), int(rng.integers(1, 8)), int(rng.choice([1, 1, 2, 3]))
        height = float(rng.choice([0.018, 0.035, 0.07, 0.14])) if index % 2 else width
        conductor = trace(width, height) if index % 2 else wire(width)
        inner, pitch = width * between(2, 40), width * (1 + between(0.04, 2))
        depths, frequency = (height + between(0.05, 1.5)) * np.arange(layers), between(1e4, 30e6)
        group, backing = "trace" if index % 2 else "wire", []
        if index % 4 > 1:
            sizes = round(2 * (inner + turns * pitch) * between(0.9, 1.5), 2), between(0.1, 2)
            distance = round(height / 2 + between(0.05, 2), 3)
            if index % 12 > 7:
                group, backing, frequency = "near metal", [plate("aluminium", *sizes, distance)], min(frequency, 2e6)
            else:
                group, backing = "on ferrite", [plate("ferrite", *sizes, distance, permeability=between(40, 3000))]
        winding = coil(conductor, turns, inner, pitch, *backing, depths=depths)
        yield Case(group, f"random {index + 1}", winding, frequency)


def pairs() -> Iterator[Case]:
    """A transmitter that faces an open receiver, and that receiver's plates."""
    tile, shield = plate("ferrite", 50, 1, 0.55), plate("aluminium", 60, 1, 0.3)
    pad, board = coil(wire(1), 6, 12, 1.2, tile), coil(trace(3), 3, 12, 3.3)
    backed, probe = coil(trace(3), 3, 12, 3.3, tile), coil(wire(0.1), 1, 2, 0, tile)
    for name, tx, rx, gap, frequency in (
        ("wire on ferrite, 10 mm apart", pad, pad, 10, 1.5e5),
        ("wire on ferrite, 3 mm apart", pad, pad, 3, 1.5e5),
        ("wire near the other's ferrite", pad, coil(wire(0.2), 2, 4, 0.3, tile), 1, 1e6),
        ("wire near the other's shield", coil(wire(2), 3, 12, 3), coil(wire(0.2), 2, 4, 0.3, shield), 1.2, 1e6),
        ("trace near the other's ferrite", board, coil(trace(0.2), 2, 4, 0.4, tile), 0.5, 1e6),
        ("trace near the other's shield", board, coil(trace(0.2), 2, 4, 0.4, shield), 1, 1e6),
        ("trace 3 mm from the other's shield", board, coil(trace(0.2), 2, 4, 0.4, shield), 3, 1e6),
        ("wire just clear of the other's ferrite", coil(wire(1), 8, 10, 1.1), probe, 4.8, 2e6),
        ("wire just clear between two ferrites", coil(wire(1), 8, 10, 1.1, tile), probe, 8, 2e6),
        ("trace just clear between two ferrites", backed, probe, 7.6, 2e6),
        ("trace close between two ferrites", backed, probe, 1.5, 2e6),
        ("wide traces, 10 mm apart", board, board, 10, 6.78e6),
        ("wide traces, 2 mm apart", board, board, 2, 6.78e6),
    ):
        yield Case("pair", name, tx, frequency, rx, gap * MM)


def twins() -> Iterator[Case]:
    """Two equal coils, some way apart: eddy currents change M at any distance."""
    square = coil(trace(1, 0.1), 3, 7, 1.2, shape="square")
    for case in (
        Case("", "two layers of 2 mm wire", coil(wire(2), 5, 10.5, 2.2, depths=(0, 2.2)), 1.5e5),
        Case("", "5 mm traces", coil(trace(5), 3, 10, 5.2), 6.78e6),
        Case("", "wire on ferrite", coil(wire(1), 10, 10.5, 1.1, plate("ferrite", 50, 1, 0.7)), 1.5e5),
        Case("", "wire near metal", coil(wire(1), 10, 10.5, 1.1, plate("aluminium", 60, 1, 1)), 1e6),
        Case("", "wire lying on metal", coil(wire(1.3), 8, 6.5, 1.4, plate("aluminium", 40, 1, 0.8)), 2e6),
        Case("", "litz", coil(litz(7, 0.2, 0.7), 4, 4, 0.75), 7e5),
        Case("", "squares of trace", square, 2e6),
        *drawn(),
    ):
        gap = round(0.3 * case.tx.outer_diameter + 6 * case.tx.conductor.width, 4)
        yield case._replace(group="twins", rx=case.tx, gap=gap)


def cases() -> list[Case]:
    named = [Case(*case, frequency) for *case, frequencies in chosen() for frequency in frequencies]
    return sorted([*named, *drawn(), *pairs(), *twins()], key=lambda case: case.tx.shape != "circle")
