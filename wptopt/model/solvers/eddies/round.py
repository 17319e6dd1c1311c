"""Solid wire and litz bundles, as multipoles: the shapes are Re zⁿ and Im zⁿ."""

import cmath
import math
from functools import cache, partial

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.model.conductors import Litz, Wire
from wptopt.model.solvers.eddies.section import LEAST_SHARE, Section, Stencil, multipole_series

LEAST_ORDER = 2.0
MOST_ORDER = 30.0


def wanted_order(conductor: Wire | Litz, depth: float, gap: float) -> float:
    """The multipole order that converges R to about 0.2 %, at a skin `depth` and a `gap` to the nearest neighbour.

    Between two wires, current crowds into an angle of about √(gap/radius), with the skin depth adding to the gap.
    """
    radius = conductor.diameter / 2
    if isinstance(conductor, Litz):
        return LEAST_ORDER + 4 * abs(bundle_reflection(conductor, depth)) * radius / (radius + 4 * gap)
    return max(LEAST_ORDER, 1.5 + 2.0 * math.sqrt(radius / (gap + depth)))


def mode_count(order: float) -> int:
    """Modes of a section of this order."""
    return 2 * _top(order) + 1


def reflections(radius: float, count: int) -> list[complex]:
    """Jₙ₊₁(x)/Jₙ₋₁(x) for n = 1 to `count`, with x = (1 − j)·`radius` and the radius in skin depths.

    A wire in a potential ρⁿ cos nθ adds this multiple of ρ⁻ⁿ cos nθ (Smythe, Static and Dynamic Electricity, ch. 11).
    The ratios Jₙ/Jₙ₋₁ come from their continued fraction, which neither overflows nor loses the small real part.
    """
    x = (1 - 1j) * radius
    ratio, ratios = 0j, []
    for n in range(count + 12 + int(6 * math.sqrt(radius)), 0, -1):
        ratio = 1 / (2 * n / x - ratio)
        ratios.append(ratio)
    return [ratios[-n] * ratios[-n - 1] for n in range(1, count + 1)]


def bundle_reflection(conductor: Wire | Litz, depth: float) -> complex:
    """How the whole conductor reflects a uniform field: 0 at DC, and −1 if it expels all of it."""
    if isinstance(conductor, Wire):
        return reflections(conductor.diameter / 2 / depth, 1)[0]
    return _fill(conductor) * reflections(conductor.strand_diameter / 2 / depth, 1)[0]


def section(conductor: Wire | Litz, depth: float, order: float, *, flat: bool) -> Section:
    """The section at a skin `depth`; if `flat`, only with the modes that a single layer in air excites."""
    top, radius = _top(order), conductor.diameter / 2
    powers, degrees, stencil, series = _modes(top, flat)
    if isinstance(conductor, Wire):
        reflection = reflections(radius / depth, top)
        internal = _internal(radius / depth, reflection[0])
        lengthwise = reflection[0]
    else:
        # Ideally twisted strands share the current equally, and their eddy currents magnetise the bundle. In Maxwell
        # Garnett's mixture, a bundle reflects every multipole alike: as a strand does, times the fill.
        size = conductor.strand_diameter / 2 / depth
        strand, strands = reflections(size, 1)[0], conductor.strands
        lengthwise = _fill(conductor) * strand
        reflection = [lengthwise] * top
        internal = _internal(size, strand) * conductor.length_factor / strands
        internal += (1 - 1 / strands) * lengthwise / (1 - lengthwise) / 2  # the bundle's own field
    reflection[-1] *= min(order + 1 - top, 1.0)
    stiffness = np.array([internal + 0.25] + [-1 / (n * reflection[n - 1]) for n in powers[1:]])
    if isinstance(conductor, Wire):
        drive = stiffness
        own = stiffness - [0.25, *((2 * n + 2) / (n * (n + 2)) for n in powers[1:])]
    else:
        stiffness[0] = 0  # magnetisation carries no net current, and acts as a current on the rim
        drive = np.array([0j, *(1 / n for n in powers[1:])])
        own = np.array([internal] + [0j] * (len(powers) - 1))
    return Section(
        radius,
        degrees,
        np.diag(stiffness),
        np.diag(drive),
        np.diag(own),
        stencil,
        series,
        None,
        partial(_coefficients, powers, degrees),
        lengthwise * math.pi * radius**2,
    )


def _top(order: float) -> int:
    return math.ceil(order - LEAST_SHARE)


def _fill(litz: Litz) -> float:
    """The metal's share of the bundle's volume, which cannot pass that of the densest packing."""
    fill = litz.strands * litz.length_factor * (litz.strand_diameter / litz.diameter) ** 2
    return min(fill, 1.0 if litz.strands == 1 else math.pi / math.sqrt(12))


def _internal(radius: float, reflection: complex) -> complex:
    """A wire's internal impedance, −J₀(x)/(x J₁(x)), less the 1/4 that it has at DC."""
    return -1j / (radius**2 * (1 + reflection)) - 0.25


def _coefficients(powers: tuple[int, ...], degrees: Ints, count: int) -> Complexes:
    return np.equal.outer(powers, np.arange(1, count + 1)) * np.where(degrees[1], 1j, 1)[:, None]


@cache
def _modes(top: int, flat: bool) -> tuple[tuple[int, ...], Ints, Stencil, Floats]:
    modes = [(0, 0), (1, 0), (2, 0), (1, 1), (2, 1), *((n, sine) for n in range(3, top + 1) for sine in (0, 1))]
    powers, sines = np.array([mode for mode in modes if not (flat and mode[1])]).T
    moments = np.equal.outer(powers, np.arange(2 * top + 1)) * np.where(sines, 1j, 1)[:, None]
    nodes = np.array([cmath.rect(math.sqrt(0.5), quarter * math.pi / 2) for quarter in range(4)])
    shapes = np.stack([np.ones(4), nodes.real, (nodes**2).real, nodes.imag], axis=1)
    first = 3 if flat else 4
    stencil = Stencil(nodes, shapes[:, :first] / 4, np.linalg.inv(shapes).T[:, :first].copy())
    return tuple(powers.tolist()), np.array([powers - sines, sines]), stencil, multipole_series(moments)
