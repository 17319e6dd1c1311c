"""One wave of a winding's field over a stack of unbounded layers.

A wave is a vector potential A(z) that is parallel to the layers and varies along them with the wavenumber k. The
incident one is e^(kz), and the stack lies below z = 0. The method is that of Dodd and Deeds (J. Appl. Phys. 39, 2829,
1968), written as a chain of transmission lines:

    in a layer      A″ = q²A,  with q² = k² + jωµ0σ
    at each face    A and A′/µ are continuous, and so is the admittance Y = A′/(µA)

The recurrence is equation (29) of docs/theory/plates.md.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.plate import Plate


class Layer(NamedTuple):
    """An unbounded sheet of ferrite or metal. Whatever lies between and behind the layers of a stack is air.

    Attributes
    ----------
    top, bottom
        Heights of its faces, m. The first layer of a stack has its top at 0, and the others lie below it in order.
    permeability
        Relative; complex if it is lossy.
    eddy
        ωµ0σ = 2/δ², 1/m².
    """

    top: float
    bottom: float
    permeability: complex
    eddy: float


class _Line(NamedTuple):
    """A layer as a transmission line; the arrays have shape (waves,).

    Attributes
    ----------
    rate
        q, 1/m.
    passage
        e^(−q × thickness): what is left of a wave that has crossed the layer once.
    rear
        Returned over arriving potential at the rear face.
    """

    layer: Layer
    rate: Complexes
    passage: Complexes
    rear: Complexes


def reflection(plates: Sequence[Plate], frequency: float, wavenumbers: Floats) -> Complexes:
    """Reflected over incident potential at the near face of `plates`, taken as unbounded and listed nearest first.

    It is 1 for ideal ferrite and −1 for ideal metal. `frequency` is in Hz and `wavenumbers` (waves,) are in 1/m.
    """
    layers = []
    for plate in plates:
        top = plates[0].distance - plate.distance
        permeability = plate.permeability * (1 - 1j * plate.loss_tangent)
        eddy = 2 * math.pi * frequency * MU0 * plate.conductivity
        layers.append(Layer(top, top - plate.thickness, permeability, eddy))
    return _solve(layers, wavenumbers)[0]


def scattered(layers: Sequence[Layer], k: Floats, z: float) -> tuple[Complexes, Complexes]:
    """What `layers` add to the incident potential e^(kz) at the height `z`, and its slope along z; each (waves,)."""
    reflected, lines = _solve(layers, k)
    if z >= 0:
        potential = reflected * np.exp(-k * z)
        return potential, -k * potential
    incident = np.exp(k * z)
    at_top = 1 + reflected  # the whole potential, at the top of each layer in turn
    for layer, rate, passage, rear in lines:
        amplitude = at_top / (1 + rear * passage**2)
        if z >= layer.bottom:
            downwards = amplitude * np.exp(rate * (z - layer.top))
            upwards = amplitude * passage * rear * np.exp(rate * (layer.bottom - z))
            return downwards + upwards - incident, rate * (downwards - upwards) - k * incident
        at_top = amplitude * passage * (1 + rear)
    potential = at_top * np.exp(k * (z - layers[-1].bottom)) - incident
    return potential, k * potential


def _solve(layers: Sequence[Layer], k: Floats) -> tuple[Complexes, list[_Line]]:
    """The stack's reflection, and its layers and air gaps from the front. The admittance is carried from the back."""
    in_air = k.astype(complex)
    admittance = in_air
    lines = []
    for layer in reversed(_with_air_gaps(layers)):
        rate = np.sqrt(k * k + 1j * layer.eddy) if layer.eddy else in_air
        characteristic = rate / layer.permeability
        passage = np.exp(rate * (layer.bottom - layer.top))
        rear = (characteristic - admittance) / (characteristic + admittance)
        round_trip = rear * passage * passage
        admittance = characteristic * (1 - round_trip) / (1 + round_trip)
        lines.append(_Line(layer, rate, passage, rear))
    return (in_air - admittance) / (in_air + admittance), lines[::-1]


def _with_air_gaps(layers: Sequence[Layer]) -> list[Layer]:
    filled = []
    height = 0.0
    for layer in layers:
        if layer.top < height:
            filled.append(Layer(height, layer.top, 1.0, 0.0))
        filled.append(layer)
        height = layer.bottom
    return filled
