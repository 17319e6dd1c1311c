"""Solid wire and litz bundles, as multipoles: the shapes are Re zⁿ and Im zⁿ.

Equation numbers are those of docs/theory/conductors.md, and units are those of `section`. Skin depths and gaps
are in m.
"""

import cmath
import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.model.conductors import Litz, Wire
from wptopt.model.solvers.eddies.section import UP, Section, Stencil, multipole_series, top_degree

LEAST_ORDER = 2.0
MOST_ORDER = 30.0
_DC_INTERNAL = 0.25
"""A round conductor's internal inductance with uniform current, μ0/8π."""
_DENSEST_PACKING = math.pi / math.sqrt(12)
_FIRST_MODES = [(0, 0), (1, 0), (2, 0), (1, 1)]
"""(n, 0) stands for Re zⁿ and (n, 1) for Im zⁿ. Four nodes on a circle tell these apart."""


def wanted_order(conductor: Wire | Litz, skin_depth: float, gap: float) -> float:
    """The multipole order that converges R to about 0.2 %, at a `gap` to the nearest neighbour. Equation (19).

    Between two wires, current crowds into an angle of about √(gap/radius), with the skin depth adding to the gap.
    """
    radius = conductor.diameter / 2
    if isinstance(conductor, Litz):
        return LEAST_ORDER + 4 * abs(bundle_reflection(conductor, skin_depth)) * radius / (radius + 4 * gap)
    return max(LEAST_ORDER, 1.5 + 2.0 * math.sqrt(radius / (gap + skin_depth)))


def mode_count(order: float) -> int:
    """Modes of a section of this order."""
    return 2 * top_degree(order) + 1


def reflections(size: float, count: int) -> list[complex]:
    """Γₙ = Jₙ₊₁(x)/Jₙ₋₁(x) for n = 1 to `count`, with x = (1 − j)·`size`, the radius in skin depths. Equation (4).

    A wire in a potential ρⁿ cos nθ adds this multiple of ρ⁻ⁿ cos nθ (Smythe, Static and Dynamic Electricity, ch. 11).
    The ratios Jₙ/Jₙ₋₁ come from their continued fraction, which neither overflows nor loses the small real part.
    """
    x = (1 - 1j) * size
    start = count + 12 + int(6 * math.sqrt(size))  # from here down, the fraction forgets its starting value
    ratios = [0j] * (start + 2)
    for n in range(start, 0, -1):
        ratios[n] = 1 / (2 * n / x - ratios[n + 1])
    return [ratios[n] * ratios[n + 1] for n in range(1, count + 1)]


def bundle_reflection(conductor: Wire | Litz, skin_depth: float) -> complex:
    """How the whole conductor reflects a uniform field: 0 at DC, and −1 if it expels all of it."""
    if isinstance(conductor, Wire):
        return reflections(conductor.diameter / 2 / skin_depth, 1)[0]
    return _fill(conductor) * reflections(conductor.strand_diameter / 2 / skin_depth, 1)[0]


def section(conductor: Wire | Litz, skin_depth: float, order: float, *, flat: bool) -> Section:
    """The section at this multipole `order`; if `flat`, only with the modes that a single layer in air excites."""
    radius = conductor.diameter / 2
    modes = _modes(top_degree(order), flat)
    if isinstance(conductor, Wire):
        impedances = _of_wire(conductor, skin_depth, order, modes.powers)
    else:
        impedances = _of_litz(conductor, skin_depth, order, modes.powers)
    return Section(
        scale=radius,
        degrees=modes.degrees,
        stiffness=np.diag(impedances.stiffness),
        drive=np.diag(impedances.drive),
        own=np.diag(impedances.own),
        stencil=modes.stencil,
        series=modes.series,
        near=None,
        coefficients=partial(_coefficients, modes.powers, modes.degrees),
        lengthwise=impedances.reflection * math.pi * radius**2,
    )


class _Impedances(NamedTuple):
    """The diagonals of `Section`'s matrices, and the `reflection` of a uniform field."""

    stiffness: list[complex]
    drive: list[complex]
    own: list[complex]
    reflection: complex


def _of_wire(wire: Wire, skin_depth: float, order: float, powers: list[int]) -> _Impedances:
    """Equation (5)."""
    size = wire.diameter / 2 / skin_depth
    reflection = reflections(size, top_degree(order))
    stiffness = [_internal(size, reflection[0]), *_multipole_stiffness(reflection, order, powers)]
    dc_inductance = [_DC_INTERNAL, *(1 / n + 1 / (n + 2) for n in powers[1:])]
    own = [whole - at_dc for whole, at_dc in zip(stiffness, dc_inductance, strict=True)]
    return _Impedances(stiffness, stiffness, own, reflection[0])


def _of_litz(litz: Litz, skin_depth: float, order: float, powers: list[int]) -> _Impedances:
    """Equation (6). Ideally twisted strands share the current equally, and their eddy currents magnetise the bundle.

    In Maxwell Garnett's mixture, a bundle reflects every multipole alike: as a strand does, times the fill.
    """
    size = litz.strand_diameter / 2 / skin_depth
    of_strand = reflections(size, 1)[0]
    of_bundle = _fill(litz) * of_strand
    skin = (_internal(size, of_strand) - _DC_INTERNAL) * litz.length_factor / litz.strands
    proximity = (1 - 1 / litz.strands) * of_bundle / (1 - of_bundle) / 2  # in the bundle's own field
    # Magnetisation carries no net current, so it has no mode 0. It acts as a current on the rim.
    return _Impedances(
        stiffness=[0j, *_multipole_stiffness([of_bundle] * top_degree(order), order, powers)],
        drive=[0j, *(1 / n for n in powers[1:])],
        own=[skin + proximity] + [0j] * (len(powers) - 1),
        reflection=of_bundle,
    )


def _multipole_stiffness(reflection: list[complex], order: float, powers: list[int]) -> list[complex]:
    """−1/(nΓₙ) for each eddy mode, from Γ₁, Γ₂ and so on. The last of those fades in as the `order` rises."""
    top_share = min(order + 1 - len(reflection), 1.0)
    faded = [*reflection[:-1], top_share * reflection[-1]]
    return [-1 / (n * faded[n - 1]) for n in powers[1:]]


def _fill(litz: Litz) -> float:
    """The metal's share of the bundle's volume, which cannot pass that of the densest packing."""
    fill = litz.strands * litz.length_factor * (litz.strand_diameter / litz.diameter) ** 2
    return min(fill, 1.0 if litz.strands == 1 else _DENSEST_PACKING)


def _internal(size: float, reflection: complex) -> complex:
    """A wire's internal impedance, −J₀(x)/(x J₁(x)), from its radius in skin depths and Γ₁."""
    return -1j / (size**2 * (1 + reflection))


class _Modes(NamedTuple):
    """What the sections of all round conductors share. `powers` holds the n of each mode."""

    powers: list[int]
    degrees: Ints
    stencil: Stencil
    series: Floats


@cache
def _modes(top: int, flat: bool) -> _Modes:
    """The modes up to the power `top`; if `flat`, without Im zⁿ."""
    higher = [(n, sine) for n in range(2, top + 1) for sine in (0, 1) if (n, sine) not in _FIRST_MODES]
    powers, sines = np.array([(n, sine) for n, sine in _FIRST_MODES + higher if not (flat and sine)]).T
    degrees = np.array([powers - sines, sines])
    # The series of two round sections ends at the power 2·top.
    moments = _moments(powers.tolist(), degrees, np.arange(2 * top + 1))
    return _Modes(powers.tolist(), degrees, _stencil(flat), multipole_series(moments))


def _moments(powers: list[int], degrees: Ints, exponents: Ints) -> Complexes:
    """(modes, exponents): the coefficient of each mode's shape in zⁿ, which is 1 for Re zⁿ and j for Im zⁿ."""
    return np.equal.outer(powers, exponents) * np.where(degrees[UP], 1j, 1)[:, None]


def _coefficients(powers: list[int], degrees: Ints, count: int) -> Complexes:
    return _moments(powers, degrees, np.arange(1, count + 1))


def _stencil(flat: bool) -> Stencil:
    """Four nodes at 1/√2 of the radius, whose mean is that over the disc for any cubic."""
    nodes = np.array([cmath.rect(math.sqrt(0.5), quarter * math.pi / 2) for quarter in range(4)])
    shapes = np.stack([(nodes**n).imag if sine else (nodes**n).real for n, sine in _FIRST_MODES], axis=1)
    first = sum(not (flat and sine) for _, sine in _FIRST_MODES)
    return Stencil(nodes, means=shapes[:, :first] / len(nodes), duals=np.linalg.inv(shapes).T[:, :first].copy())
