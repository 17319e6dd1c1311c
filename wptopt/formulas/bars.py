"""Straight conductors of rectangular section, carrying a uniform current (C: Tsitsikyan and Baranov, 2018).

A bar's inductance is the partial one: its share of a circuit's, to which its M with the other parts must be added.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, refuse
from wptopt.formulas._loop import MU0
from wptopt.formulas._quadrature import graded_rule, integrate
from wptopt.formulas._validity import Range, formula

_SLENDERNESS = "length/(width + thickness)"
GMD_RANGE = Range.of(_SLENDERNESS, low=9.5)
KALANTAROV_RANGE = Range.of(_SLENDERNESS, low=9.5)
AGAFONOV_RANGE = Range.of("length/width", low=480)
LEE_RANGE = Range.of(_SLENDERNESS, low=3.5)


def _side_by_side(length: Floats, distance: Floats) -> Floats:
    """M/μ0 of two straight filaments of one length, arranged so that it keeps its digits for the shortest."""
    return length * (np.arcsinh(length / distance) - length / (np.hypot(length, distance) + distance)) / (2 * math.pi)


@formula
def bar_exact(length: ArrayLike, width: ArrayLike, thickness: ArrayLike) -> Floats:
    """Inductance (H) of a straight bar, exact.

    The mean of M over all pairs of its filaments, which C (1)–(6) approximate. It is found by quadrature to about
    eight digits, because the closed form cancels for slender bars.

    Parameters
    ----------
    length, width, thickness
        In m. The thickness may be 0.
    """
    length, width, thickness = checked(length=length, width=width, thickness=thickness)
    rule = graded_rule(16, 8)

    def triangle(slope: Floats, length: Floats, along: Floats, across: Floats) -> Floats:
        """Over the separations (s·along, s·slope·across), which are half of all; the section's diagonal parts them."""
        reach = np.hypot(along, slope * across)
        total = np.zeros(reach.shape)
        for s, weight in zip(*rule, strict=True):
            total += weight * s * (1 - s) * (1 - s * slope) * _side_by_side(length, s * reach)
        return total

    halves = [integrate(triangle, length, *sides, rule=rule) for sides in ((width, thickness), (thickness, width))]
    return 4 * MU0 * (halves[0] + halves[1])


@formula
def rectangle_gmd(width: ArrayLike, thickness: ArrayLike) -> Floats:
    """Geometric mean distance (m) of a rectangular section from itself, exact.

    C (2) with its correction ε, in Maxwell's closed form. Both sizes are in m; the thickness may be 0.
    """
    width, thickness = checked(width=width, thickness=thickness)
    ratio = np.maximum(np.minimum(width, thickness) / np.maximum(width, thickness), 1e-100)
    halves = [2 / 3 * np.arctan(x) / x - np.log1p(x**2) / (12 * x**2) for x in (ratio, 1 / ratio)]
    return np.asarray(np.hypot(width, thickness) * np.exp(halves[0] + halves[1] - 25 / 12))


def _long_bar(length: Floats, gmd: Floats) -> Floats:
    refuse(2 * length <= math.e * gmd, "this bar is so short that the formula turns negative; use bar_exact")
    return np.asarray(MU0 / (2 * math.pi) * length * (np.log(2 * length / gmd) - 1))


@formula
def bar_gmd(length: ArrayLike, width: ArrayLike, thickness: ArrayLike) -> Floats:
    """Inductance (H) of a long bar, from its section's exact geometric mean distance.

    C (1), (2). Arguments as `bar_exact`.
    """
    length, width, thickness = checked(length=length, width=width, thickness=thickness)
    GMD_RANGE.check(length / (width + thickness), "bar_exact")
    return _long_bar(length, rectangle_gmd(width, thickness))


@formula
def bar_kalantarov(length: ArrayLike, width: ArrayLike, thickness: ArrayLike) -> Floats:
    """Inductance (H) of a long bar, with a mean distance of 0.22313·(width + thickness).

    C (2a), (3), after Kalantarov and Tseitlin; C (3a) and (6) at zero thickness. Arguments as `bar_exact`.
    """
    length, width, thickness = checked(length=length, width=width, thickness=thickness)
    KALANTAROV_RANGE.check(length / (width + thickness), "bar_exact")
    return _long_bar(length, 0.22313 * (width + thickness))


@formula
def bar_agafonov(length: ArrayLike, width: ArrayLike) -> Floats:
    """Inductance (H) of a long, thin strip, with a mean distance of 0.24·width.

    C (4), after Agafonov and Vorshevsky. Both sizes are in m.
    """
    length, width = checked(length=length, width=width)
    AGAFONOV_RANGE.check(length / width, "bar_exact")
    return _long_bar(length, 0.24 * width)


@formula
def bar_lee(length: ArrayLike, width: ArrayLike, thickness: ArrayLike) -> Floats:
    """Inductance (H) of a bar, with a term for its ends.

    C (5), after Lee, taken from centimetres and microhenries to SI. Arguments as `bar_exact`.
    """
    length, width, thickness = checked(length=length, width=width, thickness=thickness)
    slenderness = length / (width + thickness)
    LEE_RANGE.check(slenderness, "bar_exact")
    return MU0 / (2 * math.pi) * length * (np.log(2 * slenderness) + 0.50049 + 1 / (3 * slenderness))


@formula
def strip_line(width: ArrayLike, pitch: ArrayLike) -> Floats:
    """Inductance per metre (H/m) of a line of two thin strips in one plane, exact.

    C (7)–(10), with the logarithms regrouped so that they do not cancel for narrow strips.

    Parameters
    ----------
    width, pitch
        Of each strip, and from centre to centre, in m.
    """
    width, pitch = checked(width=width, pitch=pitch)
    refuse(width >= pitch, "the strips touch: width must be less than pitch")
    beta = width / pitch
    log_gap = np.where(beta < 0.5, np.log1p(-(beta**2)), np.log((1 - beta) * (1 + beta)))  # ln(1 − β²)
    return np.asarray(MU0 / math.pi * ((1 + beta**-2) * log_gap / 2 + 2 * np.arctanh(beta) / beta - np.log(beta)))
