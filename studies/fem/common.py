"""What the axisymmetric and the 3-D model share. Both work in millimetres."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wptopt import Plate

MU0 = 4e-7 * math.pi
MM = 1e-3


class Result(NamedTuple):
    """A solved pair."""

    inductance: np.ndarray  # (coils, coils), H; the imaginary part is the plates' loss
    flux_density: Callable[[np.ndarray], np.ndarray]  # B (T) at points (n, 3) in metres, with 1 A in each coil
    stray_field: Callable[[np.ndarray], np.ndarray]  # the same at one point away from the plates, more accurately
    unknowns: int


class Placed(NamedTuple):
    """A plate between two heights, before rx is tilted."""

    plate: Plate
    side: int
    low: float
    high: float
    skin: float

    @property
    def half_sizes(self) -> np.ndarray:
        return np.array(self.plate.half_sizes) / MM

    @property
    def thickness(self) -> float:
        return self.high - self.low


def place_plates(coils, gap: float, frequency: float) -> list[Placed]:
    placed = []
    for side, coil in enumerate(coils):
        for plate in coil.backing:
            depths = coil.layer_depths[-1] + plate.distance + np.array([0, plate.thickness])
            low, high = np.round((gap + depths if side else -depths[::-1]) / MM, 9)
            eddy = math.pi * frequency * MU0 * plate.conductivity
            placed.append(Placed(plate, side, low, high, eddy**-0.5 / MM if eddy else math.inf))
    return placed


def permeability(plate: Plate, frequency: float) -> complex:
    return (
        plate.permeability * (1 - 1j * plate.loss_tangent) if frequency and plate.loss_tangent else plate.permeability
    )
