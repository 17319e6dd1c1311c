"""Images of a winding's eddy currents in its own plates."""

import math

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.conductors import Litz
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.plate import Plate

_REACH = 12.0
"""Distance, in section scales, at which images start to fade; they are gone at twice that."""


def reflection(plates: list[Plate], frequency: float, wavenumbers: Floats) -> Complexes:
    """Reflected over incident potential at the near face of a stack of infinite plates, listed nearest first.

    It is 1 for ideal ferrite and −1 for ideal metal (after Dodd and Deeds, J. Appl. Phys. 39, 2829, 1968).
    """
    admittance = wavenumbers.astype(complex)
    behind = plates[-1].distance + plates[-1].thickness
    for plate in reversed(plates):
        permeability = plate.permeability * (1 - 1j * plate.loss_tangent)
        decay = np.sqrt(wavenumbers**2 + 2j * math.pi * frequency * MU0 * plate.conductivity)
        air = (wavenumbers, wavenumbers, behind - plate.distance - plate.thickness)
        for rate, own, thickness in (air, (decay, decay / permeability, plate.thickness)):
            tanh = np.tanh(rate * thickness)
            admittance = own * (admittance + own * tanh) / (own + admittance * tanh)
        behind = plate.distance
    return np.asarray((wavenumbers - admittance) / (wavenumbers + admittance), complex)


def images(coil: Assembly, frequency: float, scale: float) -> list[tuple[float, complex]]:
    """Depth of a mirror plane behind the facing layer, and its strength, for each image of sections of this `scale`.

    Thin ferrite and real metal reflect fine detail differently from coarse. A few images at different depths
    reproduce that, by least squares over the wavenumbers that reach the plate.
    """
    plates = sorted(coil.backing, key=lambda plate: plate.distance)
    distance = plates[0].distance
    presence = min(2 - distance / (_REACH * scale), 1.0)
    if presence <= 0:
        return []
    wavenumbers = np.geomspace(0.1 / (scale + distance), 2 / distance, 12)
    weights = np.exp(-wavenumbers * distance) * np.sqrt(np.minimum(wavenumbers * scale, 1))
    extra = np.array([0.0] if isinstance(coil.conductor, Litz) else [0.0, distance / 2, 2 * distance + scale / 2])
    basis = np.exp(-2 * np.outer(wavenumbers, extra)) * weights[:, None]
    strengths = np.linalg.solve(basis.T @ basis, basis.T @ (reflection(plates, frequency, wavenumbers) * weights))
    return list(zip((coil.layer_depths[-1] + distance + extra).tolist(), (presence * strengths).tolist(), strict=True))


def coverage(coil: Assembly, points: Floats) -> Floats:
    """How fully the nearest plate lies behind `points` (..., 2 or more): 1 well inside its rim, 0 well outside."""
    plate = min(coil.backing, key=lambda plate: plate.distance)
    x, y = abs(points[..., 0]), abs(points[..., 1])
    half_x, half_y = plate.half_sizes
    inside = half_x - np.hypot(x, y) if plate.diameter else np.minimum(half_x - x, half_y - y)
    covered: Floats = 0.5 + 0.5 * np.tanh(inside / (plate.distance + coil.conductor.width / 4))
    return covered
