"""Two circular filaments with parallel or meeting axes, exact (D: Tsitsikyan and Senchenko, 2020).

Each result is an integral round one loop of the other's exact potential or field. The integrand peaks where the loops
pass closest, so the path is cut there and the quadrature graded towards the cut.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, refuse
from wptopt.formulas._filaments import circle_terms
from wptopt.formulas._legendre import cos_sin
from wptopt.formulas._loop import MU0
from wptopt.formulas._quadrature import integrate
from wptopt.formulas._validity import doubt, formula


class _Pair(NamedTuple):
    """A source loop about the z axis in z = 0, and a path: a loop centred at (x, 0, z), tilted about y.

    The path is the larger loop, since the integral cancels in proportion to distance over the path's radius.
    """

    source: Floats
    path: Floats
    x: Floats
    z: Floats
    tilt: Floats
    pivot: Floats
    """The z at which the axes meet."""

    def point(self, phi: Floats) -> tuple[Floats, Floats, Floats]:
        along = self.path * np.cos(phi)
        return self.x + along * np.cos(self.tilt), self.path * np.sin(phi), self.z - along * np.sin(self.tilt)

    def sweep(self, phi: Floats) -> Floats:
        """(x dy − y dx)/dφ along the path."""
        return self.path * (self.x * np.cos(phi) + self.path * np.cos(self.tilt))

    def terms(self, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats]:
        radius = np.hypot(x, y)
        return circle_terms((radius - self.source) ** 2 + z**2, radius * self.source)


def _flux(pair: _Pair, phi: Floats) -> Floats:
    return pair.terms(*pair.point(phi))[0] * pair.sweep(phi)


def _axial_force(pair: _Pair, phi: Floats) -> Floats:
    x, y, z = pair.point(phi)
    return -pair.terms(x, y, z)[1] * z * pair.sweep(phi)


def _torque(pair: _Pair, phi: Floats) -> Floats:
    """The moment of dl × B about the line along y through the pivot."""
    x, y, z = pair.point(phi)
    m, g = pair.terms(x, y, z)
    axial_field = (m - g * (x**2 + y**2 - pair.source**2 - z**2)) / 2
    force_x = pair.path * np.cos(phi) * axial_field - y**2 * np.sin(pair.tilt) * g * z
    return force_x * (z - pair.pivot) + g * z * pair.sweep(phi) * x


def _round_path(density: Callable[[_Pair, Floats], Floats], pair: _Pair, cos_closest: Floats) -> Floats:
    """μ0·source²/(2π) ∮ density dφ, where the loops are closest at the φ with cosine `cos_closest`, or nearest it."""
    closest = np.arccos(np.clip(np.nan_to_num(cos_closest), -1, 1))
    x, y, z = pair.point(closest)
    clearance = np.hypot(np.hypot(x, y) - pair.source, z)
    extent = pair.path + np.abs(pair.x) + np.abs(pair.pivot)
    refuse(clearance <= 1e-14 * (pair.source + pair.path), "the filaments touch or cross; move them apart")
    doubt(
        np.minimum(clearance, pair.path) < 1e-9 * extent,
        "the loops are so close, or so far apart, that rounding may leave fewer than six digits",
    )

    def integrand(step: Floats, closest: Floats, *fields: Floats) -> Floats:
        rows, rest = _Pair(*fields), math.pi - closest
        return closest * density(rows, closest * (1 - step)) + rest * density(rows, closest + rest * step)

    return MU0 / math.pi * pair.source**2 * integrate(integrand, closest, *pair)


def _parallel(radius1: Floats, radius2: Floats, distance: Floats, offset: Floats) -> tuple[_Pair, Floats]:
    source, path, zero = np.minimum(radius1, radius2), np.maximum(radius1, radius2), np.zeros(offset.shape)
    cos_closest = ((source - path) * (source + path) - offset**2) / (2 * offset * path)
    return _Pair(source, path, offset, distance, zero, zero), cos_closest


def _meeting(
    radius1: Floats, radius2: Floats, distance1: Floats, distance2: Floats, angle: Floats
) -> tuple[_Pair, Floats]:
    swap = radius1 > radius2
    source, path = np.minimum(radius1, radius2), np.maximum(radius1, radius2)
    to_source, to_path = np.where(swap, distance2, distance1), np.where(swap, distance1, distance2)
    height = to_path * np.cos(angle)
    # Each loop lies on a sphere about the pivot: they are closest where the path has the source's latitude.
    level = to_source * np.hypot(path, to_path) / np.hypot(source, to_source)
    pair = _Pair(source, path, to_path * np.sin(angle), height - to_source, angle, -to_source)
    return pair, (height - level) / (path * np.sin(angle))


@formula
def parallel_mutual(radius1: ArrayLike, radius2: ArrayLike, distance: ArrayLike, offset: ArrayLike) -> Floats:
    """Mutual inductance (H) of two loops with parallel axes, exact.

    Grover's integral, D (8)–(13), in a form that stays finite where the path crosses the other loop's axis.

    Parameters
    ----------
    radius1, radius2
        In m.
    distance, offset
        Between the loops' planes, and between their axes, in m; of either sign.
    """
    return _round_path(_flux, *_parallel(*checked(radius1=radius1, radius2=radius2, distance=distance, offset=offset)))


@formula
def parallel_force(
    radius1: ArrayLike,
    radius2: ArrayLike,
    distance: ArrayLike,
    offset: ArrayLike,
    *,
    current1: ArrayLike = 1.0,
    current2: ArrayLike = 1.0,
) -> Floats:
    """Axial force (N) between two loops with parallel axes, exact.

    D (14)–(20) times the currents, which are in A. It acts on loop 2, along `distance`. Other arguments as
    `parallel_mutual`.
    """
    *sizes, current1, current2 = checked(
        radius1=radius1, radius2=radius2, distance=distance, offset=offset, current1=current1, current2=current2
    )
    return current1 * current2 * _round_path(_axial_force, *_parallel(*sizes))


@formula
def tilted_mutual(
    radius1: ArrayLike, radius2: ArrayLike, distance1: ArrayLike, distance2: ArrayLike, angle: ArrayLike
) -> Floats:
    """Mutual inductance (H) of two loops whose axes meet, exact.

    The integral that D (1)–(4), (21) and (22) expand. It also holds where they diverge.

    Parameters
    ----------
    radius1, radius2
        In m.
    distance1, distance2
        From the point where the axes meet to each loop's centre, along its own axis, in m; of either sign.
    angle
        Between the axes, in rad. At 0 the loops are coaxial, distance2 − distance1 apart, and M is positive.
    """
    sizes = checked(radius1=radius1, radius2=radius2, distance1=distance1, distance2=distance2, angle=angle)
    mutual = _round_path(_flux, *_meeting(*sizes))
    centred = (sizes[2] == 0) | (sizes[3] == 0)
    return np.where(centred & (cos_sin(sizes[4])[0] == 0), 0.0, mutual)  # by symmetry 0, not rounding noise


@formula
def tilted_torque(
    radius1: ArrayLike,
    radius2: ArrayLike,
    distance1: ArrayLike,
    distance2: ArrayLike,
    angle: ArrayLike,
    *,
    current1: ArrayLike = 1.0,
    current2: ArrayLike = 1.0,
) -> Floats:
    """Torque (N·m) between two loops whose axes meet, exact.

    The moment of the Lorentz force about the point where the axes meet, positive if it widens `angle`. It equals
    current1·current2·∂M/∂angle, which D (5)–(7) and (23)–(25) expand. Currents are in A; other arguments as
    `tilted_mutual`.
    """
    *sizes, current1, current2 = checked(
        radius1=radius1,
        radius2=radius2,
        distance1=distance1,
        distance2=distance2,
        angle=angle,
        current1=current1,
        current2=current2,
    )
    torque = _round_path(_torque, *_meeting(*sizes))
    return current1 * current2 * np.where(cos_sin(sizes[4])[1] == 0, 0.0, torque)  # by symmetry 0, not rounding noise
