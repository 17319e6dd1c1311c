"""Mutual inductance and force of two coaxial circular filaments, exact (B: Tsitsikyan and Kunaev, 2022).

The force acts on loop 2, along `distance`: with currents of one sign, it is negative at a positive distance.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, choose, refuse
from wptopt.formulas._legendre import toroidal
from wptopt.formulas._loop import MU0, coaxial_loops
from wptopt.formulas._quadrature import integrate
from wptopt.formulas._validity import doubt_rounding, formula

CONTACT = 1e-100
"""Equal loops nearer than this touch. Much nearer, the distance's square would underflow."""


def refuse_touching(radius1: Floats, radius2: Floats, distance: Floats) -> None:
    """Raise if two coaxial loops coincide."""
    refuse(
        (radius1 == radius2) & (np.abs(distance) < CONTACT),
        "the filaments touch, so M is infinite: with equal radii, the distance must not be 0",
    )


def _near_far(radius1: Floats, radius2: Floats, distance: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest distance between the loops."""
    return np.hypot(radius1 - radius2, distance), np.hypot(radius1 + radius2, distance)


def _elliptic(complement: Floats) -> tuple[Floats, Floats]:
    """K and E of the modulus k with 1 − k² = `complement`."""
    from scipy.special import ellipe, ellipkm1

    return ellipkm1(complement), ellipe(1 - complement)


def _stable_mutual(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    return coaxial_loops(radius1, radius2, distance)[0]


def _maxwell_mutual(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    near, far = _near_far(radius1, radius2, distance)
    first, second = _elliptic((near / far) ** 2)
    return MU0 * far * ((1 - 2 * radius1 * radius2 / far**2) * first - second)


def _landen_mutual(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    from scipy.special import elliprd

    near, far = _near_far(radius1, radius2, distance)
    modulus = 4 * radius1 * radius2 / (far + near) ** 2
    difference = modulus**2 / 3 * elliprd(0, 4 * near * far / (far + near) ** 2, 1)  # K − E, without subtracting
    return np.asarray(MU0 * (far + near) * difference)


def _legendre_mutual(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    near, _ = _near_far(radius1, radius2, distance)
    return MU0 * np.sqrt(radius1 * radius2) * toroidal(near**2 / (2 * radius1 * radius2))[0]


def _integral_mutual(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    def integrand(x: Floats, near: Floats, product: Floats) -> Floats:
        return np.asarray(product * np.cos(math.pi * x) / np.sqrt(near**2 + 4 * product * np.sin(math.pi * x / 2) ** 2))

    return MU0 * math.pi * integrate(integrand, _near_far(radius1, radius2, distance)[0], radius1 * radius2)


def _stable_slope(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    return coaxial_loops(radius1, radius2, distance)[1]


def _elliptic_slope(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    near, far = _near_far(radius1, radius2, distance)
    first, second = _elliptic((near / far) ** 2)
    return MU0 * distance / far * (first - second - 2 * radius1 * radius2 / near**2 * second)


def _legendre_slope(radius1: Floats, radius2: Floats, distance: Floats) -> Floats:
    excess = _near_far(radius1, radius2, distance)[0] ** 2 / (2 * radius1 * radius2)  # g − 1
    return MU0 * distance * toroidal(excess)[1] / np.sqrt(radius1 * radius2 * excess * (excess + 2))


MUTUAL_FORMS = {
    "stable": _stable_mutual,
    "maxwell": _maxwell_mutual,
    "landen": _landen_mutual,
    "legendre": _legendre_mutual,
    "integral": _integral_mutual,
}
FORCE_FORMS = {"stable": _stable_slope, "elliptic": _elliptic_slope, "legendre": _legendre_slope}


@formula
def coaxial_mutual(radius1: ArrayLike, radius2: ArrayLike, distance: ArrayLike, *, form: str = "stable") -> Floats:
    """Mutual inductance (H) of two coaxial loops, exact.

    Parameters
    ----------
    radius1, radius2
        In m.
    distance
        Between the loops' planes, in m; of either sign.
    form
        ``stable``, the kernel that the model uses, keeps 12 digits at any distance. The printed forms warn where they
        cancel: ``maxwell`` B (1)–(3), ``landen`` B (4), ``legendre`` B (5), (6), and ``integral`` B (9)–(11).
    """
    evaluate = choose("form", form, MUTUAL_FORMS)
    radius1, radius2, distance = sizes = checked(radius1=radius1, radius2=radius2, distance=distance)
    refuse_touching(radius1, radius2, distance)
    value = evaluate(*sizes)
    return value if evaluate is _stable_mutual else doubt_rounding(value, _stable_mutual(*sizes))


@formula
def coaxial_force(
    radius1: ArrayLike,
    radius2: ArrayLike,
    distance: ArrayLike,
    *,
    current1: ArrayLike = 1.0,
    current2: ArrayLike = 1.0,
    form: str = "stable",
) -> Floats:
    """Axial force (N) between two coaxial loops, exact.

    Parameters
    ----------
    radius1, radius2, distance
        As for `coaxial_mutual`.
    current1, current2
        In A.
    form
        ``stable`` keeps 12 digits at any distance. The printed forms warn where they cancel: ``elliptic`` B (15)–(17),
        and ``legendre`` B (18), (19).
    """
    evaluate = choose("form", form, FORCE_FORMS)
    radius1, radius2, distance, current1, current2 = checked(
        radius1=radius1, radius2=radius2, distance=distance, current1=current1, current2=current2
    )
    refuse_touching(radius1, radius2, distance)
    slope = evaluate(radius1, radius2, distance)
    if evaluate is not _stable_slope:
        doubt_rounding(slope, _stable_slope(radius1, radius2, distance))
    return current1 * current2 * slope
