"""Self-inductance of single-layer solenoids, taken as current sheets (A: Tsitsikyan and Bobrovnikov, 2023)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, choose, refuse
from wptopt.formulas._legendre import toroidal
from wptopt.formulas._loop import MU0
from wptopt.formulas._validity import Range, doubt_rounding, formula

WHEELER_SHORT_RANGE = Range.of("length/side")
WHEELER_LONG_RANGE = Range.of("length/side")
LONG_RANGE = Range.of("length/diameter", low=1)  # these two hold wherever they converge
SHORT_RANGE = Range.of("length/diameter", high=1)
LUNDIN_RANGE = Range.of("length/diameter")


def _square(turns: ArrayLike, side: ArrayLike, length: ArrayLike) -> tuple[Floats, Floats]:
    """(2/π)·μ0·turns²·side, and length/side."""
    turns, side, length = checked(turns=turns, side=side, length=length)
    return 2 / math.pi * MU0 * turns**2 * side, length / side


@formula
def square_solenoid(turns: ArrayLike, side: ArrayLike, length: ArrayLike) -> Floats:
    """Inductance (H) of a square solenoid, exact.

    A (1), derived anew from the four walls of the sheet and arranged so that nothing cancels at any length.

    Parameters
    ----------
    turns
        Number of turns.
    side, length
        Side of the square and length of the winding, in m.
    """
    scale, aspect = _square(turns, side, length)
    face, body, base = np.hypot(1, aspect), np.sqrt(2 + aspect**2), math.sqrt(2)  # the box's diagonals
    bracket = (
        np.arcsinh(1 / (aspect * face * (body + face)))
        - np.arcsinh(aspect**2 / (face * (body + base))) / aspect**2
        + 2 * np.arctan(aspect / body) / aspect
        + (1 / (body + face) - 1 / (face + aspect) + 1 / (face + 1) - 1 / (body + base)) / 3
    )
    return np.asarray(scale * bracket)


@formula
def square_solenoid_short(turns: ArrayLike, side: ArrayLike, length: ArrayLike) -> Floats:
    """Inductance (H) of a short square solenoid, by Wheeler's formula.

    A (2). Arguments as `square_solenoid`.
    """
    scale, aspect = _square(turns, side, length)
    WHEELER_SHORT_RANGE.check(aspect, "square_solenoid")
    return scale * (np.log1p(math.pi / 2 / aspect) + 1 / (3.64 + 4 * aspect + 2.04 * aspect**2))


@formula
def square_solenoid_long(turns: ArrayLike, side: ArrayLike, length: ArrayLike) -> Floats:
    """Inductance (H) of a long square solenoid, by Wheeler's formula.

    A (3). Arguments as `square_solenoid`.
    """
    scale, aspect = _square(turns, side, length)
    WHEELER_LONG_RANGE.check(aspect, "square_solenoid")
    return scale * (2.67 / (2 * aspect + 1.26) + np.log1p(0.25 / aspect))


def _round(turns: ArrayLike, diameter: ArrayLike, length: ArrayLike) -> tuple[Floats, Floats]:
    """μ0·turns²·diameter, and length/diameter."""
    turns, diameter, length = checked(turns=turns, diameter=diameter, length=length)
    return MU0 * turns**2 * diameter, length / diameter


def _long(aspect: Floats) -> Floats:
    return math.pi / (4 * aspect) * (1 - 4 / (3 * math.pi * aspect) + aspect**-2 / 8 - aspect**-4 / 64)


def _short(aspect: Floats) -> Floats:
    return ((1 + aspect**2 / 8 - aspect**4 / 64) * np.log(4 / aspect) - 0.5 + aspect**2 / 32 + aspect**4 / 96) / 2


def _elliptic(aspect: Floats) -> Floats:
    from scipy.special import ellipe, ellipkm1

    square = aspect**2
    first, second = ellipkm1(square / (1 + square)), ellipe(1 / (1 + square))
    return np.asarray((np.sqrt(1 + square) * (first + (1 - square) / square * second) - 1 / square) / 3)


def _legendre(aspect: Floats) -> Floats:
    excess = 2 * aspect**2  # g − 1
    plain, associated = toroidal(excess)
    square = excess * (excess + 2)  # g² − 1
    return 2 / (3 * excess) * (0.75 * square * plain - (1.5 * excess + 1) * np.sqrt(square) * associated - 1)


def _stable(aspect: Floats) -> Floats:
    """The elliptic form, but the series at either end, where that cancels and they are exact to 1e-12."""
    return np.select([aspect < 0.015, aspect > 50], [_short(aspect), _long(aspect)], _elliptic(aspect))


ROUND_FORMS = {"stable": _stable, "legendre": _legendre, "elliptic": _elliptic}


@formula
def round_solenoid(turns: ArrayLike, diameter: ArrayLike, length: ArrayLike, *, form: str = "stable") -> Floats:
    """Inductance (H) of a round solenoid, exact.

    Parameters
    ----------
    turns
        Number of turns.
    diameter, length
        Of the winding, in m.
    form
        ``legendre`` is A (4) and ``elliptic`` is A (5); both warn where they cancel. ``stable`` never does.
    """
    shape_factor = choose("form", form, ROUND_FORMS)
    scale, aspect = _round(turns, diameter, length)
    factor = shape_factor(aspect)
    return scale * (factor if shape_factor is _stable else doubt_rounding(factor, _stable(aspect)))


@formula
def round_solenoid_long(turns: ArrayLike, diameter: ArrayLike, length: ArrayLike) -> Floats:
    """Inductance (H) of a long round solenoid, by its series.

    A (6), (7). Arguments as `round_solenoid`. The series diverges, and raises, if the length is below the diameter.
    """
    scale, aspect = _round(turns, diameter, length)
    refuse(~LONG_RANGE.holds(aspect), "the long series diverges for length < diameter; use round_solenoid")
    return scale * _long(aspect)


@formula
def round_solenoid_short(turns: ArrayLike, diameter: ArrayLike, length: ArrayLike) -> Floats:
    """Inductance (H) of a short round solenoid, by its series.

    A (6), (8). Arguments as `round_solenoid`. The series diverges, and raises, if the length is above the diameter.
    """
    scale, aspect = _round(turns, diameter, length)
    refuse(~SHORT_RANGE.holds(aspect), "the short series diverges for length > diameter; use round_solenoid")
    return scale * _short(aspect)


@formula
def lundin(turns: ArrayLike, diameter: ArrayLike, length: ArrayLike) -> Floats:
    """Inductance (H) of a round solenoid of any length, by Lundin's formula.

    A (9) if the length is at least the diameter, else A (10). Arguments as `round_solenoid`.
    """
    scale, aspect = _round(turns, diameter, length)
    x = np.minimum(aspect, 1 / aspect) ** 2
    f1 = (1 + 0.3839 * x + 0.0171 * x**2) / (1 + 0.25895 * x)
    f2 = 0.09384 * x + 0.00203 * x**2 - 0.0008 * x**3
    long = math.pi / (4 * aspect) * (f1 - 4 / (3 * math.pi * aspect))
    short = ((np.log(4 / aspect) - 0.5) * f1 + f2) / 2
    return np.asarray(scale * np.where(aspect >= 1, long, short))
