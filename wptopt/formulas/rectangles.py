"""Mutual inductance of two rectangular filaments side by side in one plane (C: Tsitsikyan and Baranov, 2018)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, choose
from wptopt.formulas._loop import MU0
from wptopt.formulas._quadrature import integrate
from wptopt.formulas._validity import Range, doubt, doubt_rounding, formula

LONG_RANGE = Range.of("(difference of lengths)/(2·width + spacing)", low=14.2)


def _integral(width: Floats, spacing: Floats, length1: Floats, length2: Floats) -> Floats:
    """Each loop as a sheet of dipoles. What is left to integrate, their separation across the gap, keeps one sign."""

    def integrand(x: Floats, width: Floats, spacing: Floats, plus: Floats, minus: Floats) -> Floats:
        near, far = (
            1 / (apart**2 * (np.hypot(apart, plus) + np.hypot(apart, minus)))
            for apart in (spacing + width * x, spacing + width * (1 + x))
        )
        return np.asarray(x * near + (1 - x) * far)

    doubt(spacing < 1e-13 * width, "the loops are too close for the integral to resolve")
    plus, minus = (length1 + length2) / 2, (length1 - length2) / 2
    return -length1 * length2 * width**2 * integrate(integrand, width, spacing, plus, minus)


def _closed(width: Floats, spacing: Floats, length1: Floats, length2: Floats) -> Floats:
    """The printed form, with its terms gathered by the distance between sides and by h11 ± h22."""
    total = np.zeros(width.shape)
    for weight, apart in ((1, spacing), (-2, spacing + width), (1, spacing + 2 * width)):
        for sign, half in ((1, (length1 + length2) / 2), (-1, np.abs(length1 - length2) / 2)):
            slant = np.hypot(apart, half)
            total += weight * sign * (2 * slant - apart * np.log(apart + slant) - half * np.log((half + slant) / apart))
    return total


FORMS = {"integral": _integral, "closed": _closed}


@formula
def coplanar_rectangles(
    width: ArrayLike, spacing: ArrayLike, length1: ArrayLike, length2: ArrayLike, *, form: str = "integral"
) -> Floats:
    """Mutual inductance (H) of two rectangles side by side, exact.

    The centres lie on a line along the widths. M is negative, as both currents turn the same way.

    Parameters
    ----------
    width, spacing
        The width of each loop (the paper's l), and the gap between their near sides (d), in m.
    length1, length2
        The sides that face each other (2·h11 and 2·h22), in m.
    form
        ``closed`` is C (П2-1), which warns where it cancels. ``integral`` is the same M, and never cancels.
    """
    evaluate = choose("form", form, FORMS)
    sizes = checked(width=width, spacing=spacing, length1=length1, length2=length2)
    value = evaluate(*sizes)
    return MU0 / (2 * math.pi) * (value if evaluate is _integral else doubt_rounding(value, _integral(*sizes)))


@formula
def coplanar_rectangles_long(width: ArrayLike, spacing: ArrayLike, length1: ArrayLike, length2: ArrayLike) -> Floats:
    """Mutual inductance (H) of two rectangles side by side, one much the longer.

    C (П2.2). Arguments as `coplanar_rectangles`; the longer length serves only to check the range.
    """
    width, spacing, length1, length2 = checked(width=width, spacing=spacing, length1=length1, length2=length2)
    LONG_RANGE.check(np.abs(length1 - length2) / (2 * width + spacing), "coplanar_rectangles")
    logarithm = np.log1p(width**2 / (spacing * (2 * width + spacing)))
    return -MU0 / (2 * math.pi) * np.minimum(length1, length2) * logarithm
