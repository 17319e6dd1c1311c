"""Mutual inductance and force of coaxial disk coils, as sums over turn pairs (B: Tsitsikyan and Kunaev, 2022)."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.errors import InputError
from wptopt.formulas import coaxial_series
from wptopt.formulas._arguments import checked, refuse, term_count
from wptopt.formulas._loop import coaxial_loops
from wptopt.formulas._validity import doubt_truncation, formula
from wptopt.formulas.coaxial import CONTACT
from wptopt.formulas.coaxial_series import PRINTED_TERMS, mutual_sum, slope_sum

# The turn pairs' terms share a sign, so a sum is as good as its worst pair.
MUTUAL_RANGE, FORCE_RANGE = (
    replace(pair, ratio=f"largest {pair.ratio}") for pair in (coaxial_series.MUTUAL_RANGE, coaxial_series.FORCE_RANGE)
)
_TURNS = (-2, -1)


def _pairs(radii1: ArrayLike, radii2: ArrayLike, **others: ArrayLike) -> tuple[Floats, ...]:
    """The radii and the distance, with an axis added for each coil's turns; then the other arguments."""
    first, second = np.atleast_1d(*checked(radii1=radii1), *checked(radii2=radii2))
    if not (first.shape[-1] and second.shape[-1]):
        raise InputError("each coil needs at least one turn")
    _, _, distance, *rest = checked(radii1=first[..., 0], radii2=second[..., 0], **others)
    first, second = first[..., :, None], second[..., None, :]
    refuse(
        (first == second).any(axis=_TURNS) & (np.abs(distance) < CONTACT),
        "two turns touch, so M is infinite: with a radius in both coils, the distance must not be 0",
    )
    return first, second, distance[..., None, None], *rest


@formula
def disk_mutual(radii1: ArrayLike, radii2: ArrayLike, distance: ArrayLike) -> Floats:
    """Mutual inductance (H) of two coaxial disk coils, exact.

    The sum of B (20), with the exact M of each pair of turns.

    Parameters
    ----------
    radii1, radii2
        Every turn's radius along the last axis, in m. Further axes broadcast with the other arguments.
    distance
        Between the coils' planes, in m; of either sign.
    """
    return np.asarray(coaxial_loops(*_pairs(radii1, radii2, distance=distance))[0].sum(axis=_TURNS))


@formula
def disk_force(
    radii1: ArrayLike, radii2: ArrayLike, distance: ArrayLike, *, current1: ArrayLike = 1.0, current2: ArrayLike = 1.0
) -> Floats:
    """Axial force (N) between two coaxial disk coils, exact.

    The sum of B (21), with the exact force of each pair of turns. Currents are in A; other arguments as `disk_mutual`.
    The force acts on coil 2, so attraction is negative at a positive distance.
    """
    *sizes, current1, current2 = _pairs(radii1, radii2, distance=distance, current1=current1, current2=current2)
    return np.asarray(current1 * current2 * coaxial_loops(*sizes)[1].sum(axis=_TURNS))


@formula
def disk_mutual_series(
    radii1: ArrayLike, radii2: ArrayLike, distance: ArrayLike, *, terms: int = PRINTED_TERMS
) -> Floats:
    """Mutual inductance (H) of two coaxial disk coils, by the series in the radii.

    B (20), with each pair's radii in order, to any number of `terms`. Other arguments as `disk_mutual`.
    """
    first, second, distance = _pairs(radii1, radii2, distance=distance)
    pairs, ratio = mutual_sum(first, second, distance, term_count(terms))
    value: Floats = pairs.sum(axis=_TURNS)
    if terms == PRINTED_TERMS:
        MUTUAL_RANGE.check(ratio.max(axis=_TURNS), "disk_mutual")
    else:
        doubt_truncation(value, coaxial_loops(first, second, distance)[0].sum(axis=_TURNS), "disk_mutual")
    return value


@formula
def disk_force_series(
    radii1: ArrayLike,
    radii2: ArrayLike,
    distance: ArrayLike,
    *,
    current1: ArrayLike = 1.0,
    current2: ArrayLike = 1.0,
    terms: int = PRINTED_TERMS,
) -> Floats:
    """Axial force (N) between two coaxial disk coils, by the series in the radii.

    B (21), which is B (14) summed over the pairs of turns, to any number of `terms`. Other arguments as `disk_force`.
    """
    first, second, distance, current1, current2 = _pairs(
        radii1, radii2, distance=distance, current1=current1, current2=current2
    )
    pairs, ratio = slope_sum(first, second, distance, term_count(terms))
    slope: Floats = pairs.sum(axis=_TURNS)
    if terms == PRINTED_TERMS:
        FORCE_RANGE.check(ratio.max(axis=_TURNS), "disk_force")
    else:
        doubt_truncation(slope, coaxial_loops(first, second, distance)[1].sum(axis=_TURNS), "disk_force")
    return current1 * current2 * slope
