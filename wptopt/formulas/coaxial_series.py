"""Series for the mutual inductance and force of two coaxial circular filaments (B: Tsitsikyan and Kunaev, 2022).

The series in the radii converge with the ratio t = r/√(R² + distance²), where r is the smaller radius and R the
larger; the functions order the radii themselves. Each range is measured for the printed number of terms, the
default. With any other number, the sum is compared with the exact value, and warns where it is 1 % off.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, refuse, term_count
from wptopt.formulas._legendre import multipoles, slopes
from wptopt.formulas._loop import MU0, coaxial_loops
from wptopt.formulas._validity import Range, doubt_truncation, formula
from wptopt.formulas.coaxial import refuse_touching

PRINTED_TERMS = 4
_GAMMA_TERMS = 3
_RATIO = "r/√(R² + distance²)"
MUTUAL_RANGE = Range.of(_RATIO, high=0.67)
FORCE_RANGE = Range.of(_RATIO, high=0.47)
COPLANAR_RANGE = Range.of("r/R", high=0.69)
GAMMA_RANGE = Range.of("2rR/(r² + R² + distance²)", high=0.58)


def _expansion(radius1: Floats, radius2: Floats, distance: Floats) -> tuple[Floats, Floats, Floats]:
    """The leading term of M, the ratio t, and the slant distance √(R² + distance²)."""
    slant = np.hypot(np.maximum(radius1, radius2), distance)
    return MU0 * math.pi / 2 * (radius1 * radius2) ** 2 / slant**3, np.minimum(radius1, radius2) / slant, slant


def mutual_sum(radius1: Floats, radius2: Floats, distance: Floats, terms: int) -> tuple[Floats, Floats]:
    """M by B (7), and the ratio t; checks nothing. The series is D (21) at no tilt, about the smaller loop's centre."""
    leading, ratio, slant = _expansion(radius1, radius2, distance)
    return leading * multipoles(ratio, 2 * terms - 1, slopes(0.0), slopes(distance / slant)), ratio


def slope_sum(radius1: Floats, radius2: Floats, distance: Floats, terms: int) -> tuple[Floats, Floats]:
    """∂M/∂distance by B (14), and the ratio t; checks nothing.

    Term by term, the derivative of Pₙ′(cos)/slantⁿ⁺² is −n·Pₙ₊₁′(cos)/slantⁿ⁺³.
    """
    leading, ratio, slant = _expansion(radius1, radius2, distance)
    raised = (n * slope for n, slope in enumerate(slopes(distance / slant)) if n)
    return -leading / slant * multipoles(ratio, 2 * terms - 1, slopes(0.0), raised), ratio


@formula
def coaxial_mutual_series(
    radius1: ArrayLike, radius2: ArrayLike, distance: ArrayLike, *, terms: int = PRINTED_TERMS
) -> Floats:
    """Mutual inductance (H) of two coaxial loops, by the series in the radii.

    B (7), to any number of `terms`. Other arguments as `coaxial_mutual`.
    """
    radius1, radius2, distance = sizes = checked(radius1=radius1, radius2=radius2, distance=distance)
    refuse_touching(radius1, radius2, distance)
    value, ratio = mutual_sum(radius1, radius2, distance, term_count(terms))
    if terms == PRINTED_TERMS:
        MUTUAL_RANGE.check(ratio, "coaxial_mutual")
    else:
        doubt_truncation(value, coaxial_loops(*sizes)[0], "coaxial_mutual")
    return value


@formula
def coplanar_mutual_series(radius1: ArrayLike, radius2: ArrayLike, *, terms: int = PRINTED_TERMS) -> Floats:
    """Mutual inductance (H) of two concentric loops in one plane, by the series in the radii.

    B (8), to any number of `terms`. The radii are in m.
    """
    radius1, radius2 = checked(radius1=radius1, radius2=radius2)
    refuse(radius1 == radius2, "the filaments touch, so M is infinite: the radii must differ")
    value, ratio = mutual_sum(radius1, radius2, np.zeros(()), term_count(terms))
    if terms == PRINTED_TERMS:
        COPLANAR_RANGE.check(ratio, "coaxial_mutual")
    else:
        doubt_truncation(value, coaxial_loops(radius1, radius2, 0.0)[0], "coaxial_mutual")
    return value


@formula
def coaxial_mutual_gamma(
    radius1: ArrayLike, radius2: ArrayLike, distance: ArrayLike, *, terms: int = _GAMMA_TERMS
) -> Floats:
    """Mutual inductance (H) of two coaxial loops, by the series in γ.

    B (12), (13), to any number of `terms`. Other arguments as `coaxial_mutual`.
    """
    radius1, radius2, distance = sizes = checked(radius1=radius1, radius2=radius2, distance=distance)
    refuse_touching(radius1, radius2, distance)
    square = radius1**2 + radius2**2 + distance**2
    gamma = 2 * radius1 * radius2 / square
    value = term = MU0 * math.pi / 8 * np.sqrt(square) * gamma**2
    for n in range(1, term_count(terms)):
        term = term * gamma**2 * ((n * n - 1 / 16) / (n * (n + 1)))
        value = value + term
    if terms == _GAMMA_TERMS:
        GAMMA_RANGE.check(gamma, "coaxial_mutual")
    else:
        doubt_truncation(value, coaxial_loops(*sizes)[0], "coaxial_mutual")
    return value


@formula
def coaxial_force_series(
    radius1: ArrayLike,
    radius2: ArrayLike,
    distance: ArrayLike,
    *,
    current1: ArrayLike = 1.0,
    current2: ArrayLike = 1.0,
    terms: int = PRINTED_TERMS,
) -> Floats:
    """Axial force (N) between two coaxial loops, by the series in the radii.

    B (14), the derivative of B (7), to any number of `terms`. Other arguments as `coaxial_force`.
    """
    radius1, radius2, distance, current1, current2 = checked(
        radius1=radius1, radius2=radius2, distance=distance, current1=current1, current2=current2
    )
    refuse_touching(radius1, radius2, distance)
    slope, ratio = slope_sum(radius1, radius2, distance, term_count(terms))
    if terms == PRINTED_TERMS:
        FORCE_RANGE.check(ratio, "coaxial_force")
    else:
        doubt_truncation(slope, coaxial_loops(radius1, radius2, distance)[1], "coaxial_force")
    return current1 * current2 * slope
