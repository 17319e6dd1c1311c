"""One turn of round wire: the ring, and the rectangle with the force on its sides.

A is Tsitsikyan and Bobrovnikov, 2023; C is Tsitsikyan and Baranov, 2018.

Sizes run to the wire's centre line. The inductance is the external one, as at high frequency; ``internal=True`` adds
that of a uniform current, μ0·permeability/(8π) for each metre of wire. The exact counterparts take the external
inductance as M between the centre line and a filament on the wire's surface, and drop no term of it. They are exact
for that definition, which itself supposes a wire much thinner than the loop: so they too warn beyond the range.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.formulas._arguments import checked, refuse, switch
from wptopt.formulas._filaments import circle_terms, thin_ring
from wptopt.formulas._loop import MU0
from wptopt.formulas._polygons import concentric_polygons
from wptopt.formulas._validity import Range, doubt, formula

RING_RANGE = Range.of("wire_radius/radius", high=0.016)
SQUARE_RANGE = Range.of("wire_radius/side", high=0.028)
RECTANGLE_RANGE = Range.of("wire_radius/shorter side", high=0.028)
FORCE_RANGE = Range.of("wire_radius/shorter side", high=0.099)


def _per_metre(internal: bool, permeability: Floats | float = 1.0) -> Floats:
    """The internal inductance of a metre of wire, or 0."""
    if switch("internal", internal):
        return np.asarray(MU0 * permeability / (8 * math.pi))
    refuse(np.not_equal(permeability, 1), "permeability acts on the internal inductance only; set internal to true")
    return np.zeros(())


def _suppose_thin(valid: Range, ratio: Floats) -> None:
    doubt(~valid.holds(ratio), f"outside the range {valid}, the wire is too thick for this form to hold to 1 %")


def _ring(radius: ArrayLike, wire_radius: ArrayLike) -> tuple[Floats, Floats]:
    radius, wire_radius = checked(radius=radius, wire_radius=wire_radius)
    refuse(wire_radius >= radius, "wire_radius must be less than radius, or the ring has no hole")
    return radius, wire_radius


@formula
def ring_legendre(radius: ArrayLike, wire_radius: ArrayLike, *, internal: bool = False) -> Floats:
    """Inductance (H) of a ring, as the flux through its hole: the Legendre form.

    A (13), (16), with the whole argument of B (6) in place of its approximation A (17).

    Parameters
    ----------
    radius, wire_radius
        Of the centre line and of the wire, in m.
    internal
        Add μ0·radius/4 for a uniform current.
    """
    radius, wire_radius = _ring(radius, wire_radius)
    _suppose_thin(RING_RANGE, wire_radius / radius)
    product = radius * (radius - wire_radius)
    return MU0 * product**2 * circle_terms(wire_radius**2, product)[0] + 2 * math.pi * radius * _per_metre(internal)


@formula
def ring(radius: ArrayLike, wire_radius: ArrayLike, *, internal: bool = False) -> Floats:
    """Inductance (H) of a ring of thin wire, by the logarithmic form.

    A (14), (15), (18). Arguments as `ring_legendre`. The range is measured against that form, but this one is the
    closer to a real wire: with `internal`, it stays within 1 % of a solid ring up to wire_radius/radius = 0.19.
    """
    radius, wire_radius = _ring(radius, wire_radius)
    RING_RANGE.check(wire_radius / radius, "ring_legendre")
    return MU0 * thin_ring(radius, wire_radius) + 2 * math.pi * radius * _per_metre(internal)


def _thickness(shorter_side: Floats, wire_radius: Floats) -> Floats:
    refuse(2 * wire_radius >= shorter_side, "opposite sides touch: wire_radius must be less than half of each side")
    return wire_radius / shorter_side


@formula
def rectangular_loop_exact(
    width: ArrayLike,
    length: ArrayLike,
    wire_radius: ArrayLike,
    *,
    internal: bool = False,
    permeability: ArrayLike = 1.0,
) -> Floats:
    """Inductance (H) of a rectangular loop, by Neumann's integral with no term dropped.

    M between the centre line and its copy one wire radius out of the plane. C (11)–(15) are its thin-wire limit.

    Parameters
    ----------
    width, length, wire_radius
        Sides of the centre line, and radius of the wire, in m.
    internal, permeability
        Add the inductance inside a wire of this relative permeability, for a uniform current.
    """
    width, length, wire_radius, permeability = checked(
        width=width, length=length, wire_radius=wire_radius, permeability=permeability
    )
    shorter = np.minimum(width, length)
    _suppose_thin(RECTANGLE_RANGE, _thickness(shorter, wire_radius))
    external = MU0 * concentric_polygons(4, shorter / 2, 0.0, np.abs(length - width) / 2, wire_radius)
    return np.asarray(external + 2 * (width + length) * _per_metre(internal, permeability))


@formula
def square_loop(
    side: ArrayLike, wire_radius: ArrayLike, *, internal: bool = False, permeability: ArrayLike = 1.0
) -> Floats:
    """Inductance (H) of a square loop of thin wire.

    C (13); with `internal`, C (11) and (12). `side` is in m; other arguments as `rectangular_loop_exact`.
    """
    side, wire_radius, permeability = checked(side=side, wire_radius=wire_radius, permeability=permeability)
    SQUARE_RANGE.check(_thickness(side, wire_radius), "rectangular_loop_exact")
    external = 2 * MU0 / math.pi * side * (np.log(side / wire_radius) - 0.774)
    return external + 4 * side * _per_metre(internal, permeability)


@formula
def rectangular_loop(
    width: ArrayLike,
    length: ArrayLike,
    wire_radius: ArrayLike,
    *,
    internal: bool = False,
    permeability: ArrayLike = 1.0,
) -> Floats:
    """Inductance (H) of a rectangular loop of thin wire.

    C (14), (14a); with `internal`, C (15). Arguments as `rectangular_loop_exact`.
    """
    width, length, wire_radius, permeability = checked(
        width=width, length=length, wire_radius=wire_radius, permeability=permeability
    )
    RECTANGLE_RANGE.check(_thickness(np.minimum(width, length), wire_radius), "rectangular_loop_exact")
    diagonal, area = np.hypot(width, length), width * length
    logarithms = [side * np.log(2 * area / (wire_radius * (side + diagonal))) for side in (width, length)]
    external = MU0 / math.pi * (logarithms[0] + logarithms[1] + 2 * (diagonal - width - length))
    return np.asarray(external + 2 * (width + length) * _per_metre(internal, permeability))


@formula
def side_force_exact(
    width: ArrayLike, length: ArrayLike, wire_radius: ArrayLike, *, current: ArrayLike = 1.0, internal: bool = False
) -> Floats:
    """Force (N) on a side of a rectangular loop, with no term dropped.

    C (П1-1), (current²/2)·∂L/∂length, applied to `rectangular_loop_exact`.

    Parameters
    ----------
    width, length, wire_radius
        In m. The force acts outwards on each side of size `width`, and so stretches `length`.
    current
        In A; for a coil, the ampere-turns.
    internal
        Count the energy inside the wire, for a uniform current.
    """
    width, length, wire_radius, current = checked(width=width, length=length, wire_radius=wire_radius, current=current)
    _suppose_thin(FORCE_RANGE, _thickness(np.minimum(width, length), wire_radius))
    reach = np.hypot(length, wire_radius)
    stretch = np.arcsinh(length / wire_radius) - np.arcsinh(length / np.hypot(width, wire_radius))
    repulsion = length * (width / reach) ** 2 / (np.hypot(width, reach) + reach)
    return np.asarray(current**2 * (MU0 / (2 * math.pi) * (stretch + repulsion) + _per_metre(internal)))


@formula
def side_force(
    width: ArrayLike, length: ArrayLike, wire_radius: ArrayLike, *, current: ArrayLike = 1.0, internal: bool = False
) -> Floats:
    """Force (N) on a side of a rectangular loop of thin wire.

    C (П1-2); (П1-3) with the sides exchanged; with `internal`, (П1-4). Arguments as `side_force_exact`.
    """
    width, length, wire_radius, current = checked(width=width, length=length, wire_radius=wire_radius, current=current)
    FORCE_RANGE.check(_thickness(np.minimum(width, length), wire_radius), "side_force_exact")
    diagonal = np.hypot(width, length)
    bracket = np.log(2 * width * length / (wire_radius * (diagonal + length))) - 1 + diagonal / length
    return np.asarray(current**2 * (MU0 / (2 * math.pi) * bracket + _per_metre(internal)))
