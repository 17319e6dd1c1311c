"""Images of eddy currents in plates. Their field is of short range, so that a plate acts on it as a local mirror.

The plates' answer to the uniform currents, which does feel their size, is solved in full elsewhere.
"""

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Litz
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.solvers.layered import reflection

_REACH = 12.0
"""Distance, in section scales, at which images start to fade; they are gone at twice that."""
_RIM_BLUR = 0.5
"""Of the distance between two eddy currents: the half-width of the patch of a plate that mirrors one to the other."""


class Mirror(NamedTuple):
    """The one plane, at `height` (m) in its frame, that stands for the plates of `coil` for eddy currents `reach` away.

    `strength` is 1 for ideal ferrite and −1 for ideal metal. It is that of the main `wavenumber`, 1/m.
    """

    coil: Assembly
    height: float
    strength: float
    reach: float
    wavenumber: float

    def coverage(self, points: Floats) -> Floats:
        """How fully the plane mirrors eddy currents at `points` (..., 3)."""
        return coverage(self.coil, points, _RIM_BLUR * self.reach)

    def returned(self, points: Floats) -> Floats:
        """The share of the main wave that comes back from the plane to `points` (..., 3)."""
        return self.strength * self.coverage(points) * np.exp(-2 * self.wavenumber * (points[..., 2] - self.height))


def mirror(coil: Assembly, frequency: float, distance: float) -> Mirror:
    """For the field between eddy currents that are `distance` apart, with the strength of its main wavenumber."""
    plates = sorted(coil.backing, key=lambda plate: plate.distance)
    band = coil.radii[-1] - coil.radii[0] + coil.conductor.width
    wavenumber = 1 / math.hypot(distance, band / math.pi)
    strength = reflection(plates, frequency, np.array([wavenumber]))[0].real
    return Mirror(coil, -coil.layer_depths[-1] - plates[0].distance, float(strength), distance, wavenumber)


def in_own_plates(coil: Assembly, frequency: float, scale: float) -> list[tuple[float, complex]]:
    """Height of a mirror plane, and its strength, for each image of sections of this `scale`.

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
    return list(zip((-coil.layer_depths[-1] - distance - extra).tolist(), (presence * strengths).tolist(), strict=True))


def coverage(coil: Assembly, points: Floats, blur: float) -> Floats:
    """How fully the nearest plate lies behind `points` (..., 2 or more): 1 well inside its rim, 0 well outside.

    The change takes the plate's distance from the winding plus `blur`, m.
    """
    plate = min(coil.backing, key=lambda plate: plate.distance)
    x, y = abs(points[..., 0]), abs(points[..., 1])
    half_x, half_y = plate.half_sizes
    inside = half_x - np.hypot(x, y) if plate.diameter else np.minimum(half_x - x, half_y - y)
    covered: Floats = 0.5 + 0.5 * np.tanh(inside / (plate.distance + blur))
    return covered
