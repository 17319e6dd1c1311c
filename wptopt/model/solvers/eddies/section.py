"""A conductor's cross-section, reduced to a few modes of current.

Equation numbers are those of docs/theory/conductors.md. With ℓ = 2πr, the scaled density √ℓ·J of a ring obeys the
equations of a straight conductor, except that a smooth term joins the kernel −ln ρ and that the driving field goes as
1/√ℓ: equations (1) and (2). So a section is solved once, as if straight.

Each mode has a shape ψ. Its amplitude is the moment ∫ √ℓ·J·ψ dA, and it is driven by the coefficient of ψ in the
scaled vector potential: equation (3). Mode 0 has ψ = 1, and the others are the eddy modes. The first modes are those
that the uniform current and the curvature reach.

Impedances are in units of jωμ0/2π, lengths in units of `Section.scale`. A point of the cross-section is a complex
number: outwards + j × along the axis.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.compiling import kernel

ACROSS, UP = 0, 1
"""The rows of `Section.degrees`: outwards across the winding, and along its axis."""
_LEAST_SHARE = 1e-4
"""A mode that would take part with less than this share is left out."""


class Stencil(NamedTuple):
    """A cubature rule with which the first modes sample what is smooth across the section.

    Attributes
    ----------
    nodes
        (nodes,): points of the section.
    means
        (nodes, first modes): the moments of a density, from its values at the nodes.
    duals
        (nodes, first modes): the coefficients of a potential, from its values at the nodes.
    """

    nodes: Complexes
    means: Floats
    duals: Floats


class NearCoupling(NamedTuple):
    """The coupling of two sections that are too close for the series, (offsets, modes, modes). Equation (11).

    `excess` is the part of the `total` that comes from the crowding of the modes' currents, which the inductance at DC
    lacks.
    """

    total: Complexes
    excess: Complexes


class Section(NamedTuple):
    """How one conductor answers a field, and how two of them couple.

    Attributes
    ----------
    scale
        Radius of the circle around the section, m.
    degrees
        (2, modes): each shape is even or odd, `ACROSS` and `UP`, as these are.
    stiffness
        (modes, modes): the section's own impedance to eddy currents.
    drive
        The same between eddy currents and the uniform current.
    own
        The same for the uniform current, less its inductance at DC.
    series
        The coupling of two sections; see `multipole_series`.
    near
        From (offsets,) in the first quadrant to the coupling there. None if the series serves at any distance.
    coefficients
        From a count to (modes, count): Re zⁿ + j Im zⁿ in terms of the shapes, for n = 1 to count.
    lengthwise
        Magnetic moment per length, over a field H along the conductor, m².
    """

    scale: float
    degrees: Ints
    stiffness: Complexes
    drive: Complexes
    own: Complexes
    stencil: Stencil
    series: Floats
    near: Callable[[Complexes], NearCoupling] | None
    coefficients: Callable[[int], Complexes]
    lengthwise: complex

    @property
    def modes(self) -> int:
        """How many there are, mode 0 included."""
        return len(self.stiffness)


def multipole_series(moments: Complexes) -> Floats:
    """The table that turns powers of 1/d into the coupling of two sections that are d apart. Equation (10).

    Parameters
    ----------
    moments
        (modes, powers): ∫ zⁿ of each mode's current.

    Returns
    -------
    (powers, 2, modes²): what multiplies Re d⁻ᵖ and Im d⁻ᵖ, except that [0, 0] multiplies ln|d|.
    """
    modes, powers = moments.shape
    series = np.zeros((powers, 2, modes, modes))
    _expand(moments.T.copy(), series)
    return series.reshape(powers, 2, -1)


@kernel
def _expand(moments: Complexes, series: Floats) -> None:
    """Add the binomial terms of (z′ − z)ᵖ/p to `series`, from `moments` (powers, modes)."""
    powers, modes = moments.shape
    for p in range(powers):
        weight = 1 / p if p else -1.0
        for k in range(p + 1):
            for m in range(modes):
                target = weight * moments[k, m]
                for n in range(modes):
                    term = target * moments[p - k, n]
                    series[p, 0, m, n] += term.real
                    series[p, 1, m, n] -= term.imag
            weight *= -(p - k) / (k + 1)


def top_degree(order: float) -> int:
    """The highest degree of the modes that take part at this order."""
    return math.ceil(order - _LEAST_SHARE)


def share(order: float, degrees: Ints) -> Floats:
    """How far modes of these degrees take part: they fade in as the order rises, so that results do not jump."""
    shares: Floats = np.minimum(order + 1 - degrees, 1.0)
    return shares


def fade(impedance: Complexes, shares: Floats) -> Complexes:
    """`impedance` (modes, modes) with each mode stiffened so that only its share is left. Equation (22)."""
    stiffening = (1 / shares - 1) / impedance.diagonal()
    faded: Complexes = impedance + (impedance * stiffening) @ impedance.T
    return faded
