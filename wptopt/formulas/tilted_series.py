"""Legendre series for two circular filaments whose axes meet (D: Tsitsikyan and Senchenko, 2020).

Each loop lies on a sphere about the point where the axes meet, of radius √(radius² + distance²). The series converge
with the sphere ratio, the smaller radius over the larger. Each range is measured for the printed number of terms, the
default. With any other number, the sum is compared with the exact value, and warns where it is 1 % off.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, refuse, term_count
from wptopt.formulas._legendre import cos_sin, multipoles, polynomials, slopes
from wptopt.formulas._loop import MU0
from wptopt.formulas._validity import Range, doubt_truncation, formula
from wptopt.formulas.misaligned import tilted_mutual, tilted_torque

_CENTRED_TERMS, _MUTUAL_TERMS, _TORQUE_TERMS = 4, 5, 3
_CENTRED = "radius2/√(radius1² + distance²)"
CENTRED_MUTUAL_RANGE = Range.of(_CENTRED, high=0.46)
CENTRED_TORQUE_RANGE = Range.of(_CENTRED, high=0.28)
MUTUAL_RANGE = Range.of("sphere ratio/abs(cos angle)", high=0.2)  # near a right angle, M passes through 0
TORQUE_RANGE = Range.of("sphere ratio", high=0.041)
_NOISE = 1e-12  # of the leading term: below this, a sum and its exact value differ by rounding alone


class _Expansion(NamedTuple):
    leading: Floats
    ratio: Floats
    cos1: Floats
    cos2: Floats

    def mutual(self, angle: Floats, degree: int) -> Floats:
        turned = (value for value, _ in polynomials(cos_sin(angle)[0]))
        return self.leading * multipoles(self.ratio, degree, slopes(self.cos1), slopes(self.cos2), turned)

    def torque(self, angle: Floats, degree: int) -> Floats:
        cos, sin = cos_sin(angle)
        return -self.leading * sin * multipoles(self.ratio, degree, slopes(self.cos1), slopes(self.cos2), slopes(cos))


def _expand(radius1: Floats, radius2: Floats, distance1: Floats, distance2: Floats | float) -> _Expansion:
    sphere1, sphere2 = np.hypot(radius1, distance1), np.hypot(radius2, distance2)
    larger = np.maximum(sphere1, sphere2)
    ratio = np.minimum(sphere1, sphere2) / larger
    refuse(
        ratio > 1 - 1e-12,
        "the series diverges, as both loops are equally far from the point where their axes meet; "
        "use tilted_mutual or tilted_torque",
    )
    leading = MU0 * math.pi / 2 * (radius1 * radius2) ** 2 / larger**3
    return _Expansion(leading, ratio, distance1 / sphere1, distance2 / sphere2)


def _expand_centred(radius1: Floats, radius2: Floats, distance: Floats) -> _Expansion:
    refuse(
        radius2 >= np.hypot(radius1, distance),
        "the series diverges unless radius2 < √(radius1² + distance²); use tilted_mutual or tilted_torque",
    )
    return _expand(radius1, radius2, distance, 0.0)


@formula
def centred_mutual_series(
    radius1: ArrayLike, radius2: ArrayLike, distance: ArrayLike, angle: ArrayLike, *, terms: int = _CENTRED_TERMS
) -> Floats:
    """Mutual inductance (H) of a loop and a smaller one tilted on its axis, by series.

    D (1)–(4).

    Parameters
    ----------
    radius1, radius2
        In m. The axes meet at the centre of loop 2.
    distance
        Between the centres, in m.
    angle
        Between the axes, in rad.
    terms
        How many to sum; only the odd degrees have one.
    """
    radius1, radius2, distance, angle = checked(radius1=radius1, radius2=radius2, distance=distance, angle=angle)
    series = _expand_centred(radius1, radius2, distance)
    value = series.mutual(angle, 2 * term_count(terms) - 1)
    if terms == _CENTRED_TERMS:
        CENTRED_MUTUAL_RANGE.check(series.ratio, "tilted_mutual")
    else:
        exact = tilted_mutual(radius1, radius2, distance, 0.0, angle)
        doubt_truncation(value, exact, "tilted_mutual", noise=_NOISE * series.leading)
    return value


@formula
def centred_torque_series(
    radius1: ArrayLike,
    radius2: ArrayLike,
    distance: ArrayLike,
    angle: ArrayLike,
    *,
    current1: ArrayLike = 1.0,
    current2: ArrayLike = 1.0,
    terms: int = _CENTRED_TERMS,
) -> Floats:
    """Torque (N·m) on a smaller loop tilted on another's axis, by series.

    D (25) times the currents, which are in A. Four terms at no distance are D (5), (6); three are D (7); two, D (24).
    It is positive if it widens `angle`. Other arguments as `centred_mutual_series`.
    """
    radius1, radius2, distance, angle, current1, current2 = checked(
        radius1=radius1, radius2=radius2, distance=distance, angle=angle, current1=current1, current2=current2
    )
    series = _expand_centred(radius1, radius2, distance)
    torque = series.torque(angle, 2 * term_count(terms) - 1)
    if terms == _CENTRED_TERMS:
        CENTRED_TORQUE_RANGE.check(series.ratio, "tilted_torque")
    else:
        exact = tilted_torque(radius1, radius2, distance, 0.0, angle)
        doubt_truncation(torque, exact, "tilted_torque", noise=_NOISE * series.leading)
    return current1 * current2 * torque


@formula
def tilted_mutual_series(
    radius1: ArrayLike,
    radius2: ArrayLike,
    distance1: ArrayLike,
    distance2: ArrayLike,
    angle: ArrayLike,
    *,
    terms: int = _MUTUAL_TERMS,
) -> Floats:
    """Mutual inductance (H) of two loops whose axes meet anywhere, by series.

    D (21), to any number of `terms`; five are D (22). The loops may come in either order. Other arguments as
    `tilted_mutual`.
    """
    *sizes, angle = checked(radius1=radius1, radius2=radius2, distance1=distance1, distance2=distance2, angle=angle)
    series = _expand(*sizes)
    value = series.mutual(angle, term_count(terms))
    if terms == _MUTUAL_TERMS:
        MUTUAL_RANGE.check(series.ratio / np.abs(np.cos(angle)), "tilted_mutual")
    else:
        exact = tilted_mutual(radius1, radius2, distance1, distance2, angle)
        doubt_truncation(value, exact, "tilted_mutual", noise=_NOISE * series.leading)
    return value


@formula
def tilted_torque_series(
    radius1: ArrayLike,
    radius2: ArrayLike,
    distance1: ArrayLike,
    distance2: ArrayLike,
    angle: ArrayLike,
    *,
    current1: ArrayLike = 1.0,
    current2: ArrayLike = 1.0,
    terms: int = _TORQUE_TERMS,
) -> Floats:
    """Torque (N·m) between two loops whose axes meet anywhere, by series.

    The derivative of D (21), to any number of `terms`; three are D (23). Other arguments as `tilted_torque`.
    """
    *sizes, angle, current1, current2 = checked(
        radius1=radius1,
        radius2=radius2,
        distance1=distance1,
        distance2=distance2,
        angle=angle,
        current1=current1,
        current2=current2,
    )
    series = _expand(*sizes)
    torque = series.torque(angle, term_count(terms))
    if terms == _TORQUE_TERMS:
        TORQUE_RANGE.check(series.ratio, "tilted_torque")
    else:
        exact = tilted_torque(radius1, radius2, distance1, distance2, angle)
        doubt_truncation(torque, exact, "tilted_torque", noise=_NOISE * series.leading)
    return current1 * current2 * torque
