"""A conductor's cross-section, reduced to a few modes of current.

With ℓ = 2πr, the scaled density √ℓ·J of a ring obeys the equations of a straight conductor, except that a smooth term
joins the kernel −ln ρ and that the driving field goes as 1/√ℓ. So a section is solved once, as if straight.

Each mode has a shape ψ. Its amplitude is the moment ∫ √ℓ·J·ψ dA, and it is driven by the coefficient of ψ in the
scaled vector potential. Mode 0 has ψ = 1. Impedances are in units of jωμ0/2π, lengths in units of `Section.scale`.
A point of the cross-section is a complex number: outwards + j × along the axis.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints

LEAST_SHARE = 1e-4
"""A mode that would take part with less than this share is left out."""


class Stencil(NamedTuple):
    """A cubature rule with which the first few modes sample what is smooth across the section."""

    nodes: Complexes
    means: Floats
    """(nodes, first modes): the moments of a density, from its values at the nodes."""
    duals: Floats
    """(nodes, first modes): the coefficients of a potential, from its values at the nodes."""


class Section(NamedTuple):
    """How one conductor answers a field, and how two of them couple."""

    scale: float
    """Radius of the circle around the section, m."""
    degrees: Ints
    """(2, modes): each shape is even or odd, outwards and along the axis, as these are."""
    stiffness: Complexes
    """(modes, modes): the section's own impedance to eddy currents."""
    drive: Complexes
    """The same between eddy currents and the uniform current."""
    own: Complexes
    """The same for the uniform current, less its inductance at DC."""
    stencil: Stencil
    series: Floats
    """The coupling of two sections; see `multipole_series`."""
    near: Callable[[complex], tuple[Complexes, Complexes]] | None
    """For offsets in the first quadrant too small for the series: the coupling, and the part of it that uniform
    currents lack."""
    coefficients: Callable[[int], Complexes]
    """(modes, count): Re zⁿ + j Im zⁿ in terms of the shapes, for n = 1 to count."""
    lengthwise: complex
    """Magnetic moment per length, over a field H along the conductor, m²."""


def multipole_series(moments: Complexes) -> Floats:
    """The table that turns powers of 1/d into the coupling of two sections that are d apart.

    It expands −ln|d + z − z′| = −ln|d| + Re Σ (z′ − z)ᵖ/(p dᵖ). `moments` (modes, powers) holds ∫ zⁿ of each mode's
    current. Row 2p multiplies Re d⁻ᵖ and row 2p + 1 Im d⁻ᵖ, but row 0 multiplies ln|d|.
    """
    count = moments.shape[1]
    factorials = np.cumprod(np.maximum(np.arange(count, dtype=float), 1))
    source = np.hstack([moments / factorials, np.zeros_like(moments)])
    target = source[:, :count] * (-1.0) ** np.arange(count)
    terms = target @ source.T[np.subtract.outer(np.arange(count), np.arange(count))]
    terms *= np.append(-1, factorials[:-1])[:, None, None]
    return np.stack([terms.real, -terms.imag], axis=1).reshape(2 * count, -1)


def share(order: float, degree: Ints) -> Floats:
    """How far a mode of this degree takes part: it fades in as the order rises, so that results do not jump."""
    return np.clip(order + 1 - degree, 0.0, 1.0)


def fade(impedance: Complexes, shares: Floats) -> Complexes:
    """`impedance` with each mode stiffened so that only its share of the coupling is left."""
    partial = np.flatnonzero(shares < 1)
    columns = impedance[:, partial]
    penalty: Complexes = (columns * ((1 / shares[partial] - 1) / impedance[partial, partial])) @ columns.T
    return impedance + penalty


def soft_min(first: float, second: float) -> float:
    """The smaller of two positive numbers, without a kink."""
    return 1 / math.hypot(1 / first, 1 / second)
