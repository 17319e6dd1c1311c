"""Rectangular conductors: the shapes are products of Legendre polynomials, Pₘ across the width and Pₙ up the height.

Galerkin's method solves the section with as many polynomials as its skin depth needs. The lowest become the modes.
The rest follow them as they would in a lone conductor, so each mode keeps the crowding at the edges.

Equation numbers are those of docs/theory/conductors.md, and units are those of `section`. Skin depths and gaps
are in m. Orders, degrees and counts come in pairs, across and up. A `corner` is the section's upper outer one.
"""

import cmath
import math
from functools import cache, lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.model.conductors import Trace
from wptopt.model.solvers.eddies import legendre
from wptopt.model.solvers.eddies.legendre import Correlations
from wptopt.model.solvers.eddies.section import (
    ACROSS,
    UP,
    NearCoupling,
    Section,
    Stencil,
    fade,
    multipole_series,
    share,
    top_degree,
)

LEAST_ORDERS = (2.0, 1.0)
MOST_ORDER = 24.0
ENOUGH = 0.6
"""The share of a wanted order or count of polynomials that still converges R to about 2 %."""
_MOST_ALONG_SIDE, _MOST_POLYNOMIALS = 64, 1024
"""Bounds on the polynomials that a thin skin asks for. The Galerkin matrix then takes 8 MiB."""
_SERIES_TERMS = 20
_LEAST_GAP = 1e-3
"""Of the shorter side. It is added to the gaps, so that touching traces ask for a finite order."""
_FIRST_MODES = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)]
"""Degrees (m, n). Three by two Gauss nodes tell these apart."""
_BATCH_ENTRIES = 2**16
"""The near coupling takes as many offsets together as keep their Galerkin matrices within the processor's cache."""


def wanted_orders(trace: Trace, skin_depth: float, turn_gap: float, layer_gap: float) -> tuple[float, float]:
    """The degrees of the modes that converge R to about 0.2 % at these gaps. Equation (20)."""
    diagonal = math.hypot(trace.width, trace.height)
    thin = min(trace.width, trace.height)
    # The smaller gap, without a kink where the two cross.
    gap = 1 / math.hypot(1 / (turn_gap + _LEAST_GAP * thin), 1 / (layer_gap + _LEAST_GAP * thin))
    finest = skin_depth * max(1, 2 * skin_depth / thin)  # detail that eddy currents can have
    across, up = (3.5 * side / diagonal + math.sqrt(side / (gap + finest)) for side in (trace.width, trace.height))
    return max(across, LEAST_ORDERS[ACROSS]), max(up, LEAST_ORDERS[UP])


def mode_count(orders: tuple[float, float]) -> int:
    """Modes of a section of these orders."""
    return len(_mode_degrees(_top_degrees(orders), False)[ACROSS])


def resolves(trace: Trace, skin_depth: float) -> bool:
    """Whether the polynomials can follow the skin of this trace."""
    wanted = _wanted_counts(trace, skin_depth)
    granted = _granted_counts(wanted, (0, 0))
    return all(count > ENOUGH * need for count, need in zip(granted, wanted, strict=True))


def section(trace: Trace, skin_depth: float, orders: tuple[float, float], *, flat: bool) -> Section:
    """The section at these `orders`; if `flat`, only with the modes that a single layer in air excites."""
    scale = math.hypot(trace.width, trace.height) / 2
    corner = complex(trace.width, trace.height) / (2 * scale)
    tops = _top_degrees(orders)
    degrees = _mode_degrees(tops, flat)
    basis = _basis(_granted_counts(_wanted_counts(trace, skin_depth), tops), tops, flat)

    condensed = _condense(basis, corner, dc_impedance=-1j * math.pi * skin_depth**2 / trace.area)
    shares = share(orders[ACROSS], degrees[ACROSS]) * share(orders[UP], degrees[UP])
    stiffness = fade(condensed.impedance, shares)

    # A field along the conductor enters it as it does a slab as thick as the shorter side.
    half_slab = (1 + 1j) * min(trace.width, trace.height) / (2 * skin_depth)
    return Section(
        scale=scale,
        degrees=degrees,
        stiffness=stiffness,
        drive=stiffness,
        own=stiffness - condensed.dc_inductance,
        stencil=_stencil(corner, flat),
        series=multipole_series(_moments(tops, flat, corner, _SERIES_TERMS)),
        near=partial(_near, basis, corner, condensed.currents),
        coefficients=lambda count: _moments(tops, flat, corner, count + 1)[:, 1:],
        lengthwise=(cmath.tanh(half_slab) / half_slab - 1) * trace.area,
    )


def _top_degrees(orders: tuple[float, float]) -> tuple[int, int]:
    return top_degree(orders[ACROSS]), top_degree(orders[UP])


@cache
def _mode_degrees(tops: tuple[int, int], flat: bool) -> Ints:
    """(2, modes). A potential from outside is fixed by its values on the rim, which those with m ≤ 1 or n ≤ 1 span."""
    on_rim = [(m, n) for n in range(tops[UP] + 1) for m in range(tops[ACROSS] + 1) if min(m, n) <= 1]
    modes = _FIRST_MODES + [mode for mode in on_rim if mode not in _FIRST_MODES]
    return np.array([(m, n) for m, n in modes if not (flat and n % 2)]).T.copy()


def _wanted_counts(trace: Trace, skin_depth: float) -> tuple[float, float]:
    """Polynomials resolve a boundary layer with a degree that goes as the root of its thinness. Equation (21)."""
    layer = skin_depth * max(1, skin_depth / min(trace.width, trace.height))
    return 2 + 2.6 * math.sqrt(trace.width / layer), 2 + 2.6 * math.sqrt(trace.height / layer)


def _granted_counts(wanted: tuple[float, float], tops: tuple[int, int]) -> tuple[int, int]:
    """The polynomials along each side: those `wanted`, within the bounds, and at least one beyond the modes."""
    bounded = [min(count, _MOST_ALONG_SIDE) for count in wanted]
    shrink = min(1, math.sqrt(_MOST_POLYNOMIALS / math.prod(bounded)))
    counts = [max(math.ceil(shrink * count), top + 2) for count, top in zip(bounded, tops, strict=True)]
    # Larger counts go in fours, so that more sections share their tables.
    across, up = (count if count <= 8 else 4 * math.ceil(count / 4) for count in counts)
    return across, up


class _Family(NamedTuple):
    """The polynomials of one parity across and one parity up. Within a section, they couple to no others.

    Attributes
    ----------
    across, up
        The rules for their Galerkin matrix.
    members
        (members,): their places in the basis. The modes come first.
    modes
        Which modes those first ones are.
    reordering
        (members, members): where each entry lies in the flattened result of `_galerkin`.
    resistance
        (members, members): the diagonal (2m + 1)(2n + 1), over the resistance of the uniform current.
    """

    across: Correlations
    up: Correlations
    members: Ints
    modes: Ints
    reordering: Ints
    resistance: Floats


class _Basis(NamedTuple):
    """All polynomials of a section, with n running fastest. `of_modes` holds the place of each mode among them."""

    counts: tuple[int, int]
    step_up: int
    size: int
    of_modes: Ints
    families: list[_Family]


@lru_cache(maxsize=64)
def _basis(counts: tuple[int, int], tops: tuple[int, int], flat: bool) -> _Basis:
    step_up = 2 if flat else 1
    polynomials = product(range(counts[ACROSS]), range(0, counts[UP], step_up))
    place = {degrees: index for index, degrees in enumerate(polynomials)}
    mode_number = {(m, n): index for index, (m, n) in enumerate(_mode_degrees(tops, flat).T.tolist())}

    families = []
    for parity_across, parity_up in product((0, 1), range(0, 2, step_up)):
        listed = list(product(range(parity_across, counts[ACROSS], 2), range(parity_up, counts[UP], 2)))
        order = np.argsort([degrees not in mode_number for degrees in listed], kind="stable")
        members = [listed[index] for index in order]
        family = _Family(
            across=legendre.even_correlations(counts[ACROSS], parity_across),
            up=legendre.even_correlations(counts[UP], parity_up),
            members=np.array([place[degrees] for degrees in members]),
            modes=np.array([mode_number[degrees] for degrees in members if degrees in mode_number]),
            reordering=np.add.outer(len(order) * order, order),
            resistance=np.diag([(2.0 * m + 1) * (2 * n + 1) for m, n in members]),
        )
        families.append(family)
    return _Basis(counts, step_up, len(place), np.array([place[degrees] for degrees in mode_number]), families)


def _kernel(across: Correlations, up: Correlations, corner: complex, offsets: Complexes) -> Floats:
    """(offsets, shifts across, shifts up): −ln|offset + z − z′|."""
    x = offsets.real[:, None] + corner.real * across.shifts
    y = offsets.imag[:, None] + corner.imag * up.shifts
    values: Floats = (x * x)[:, :, None] + (y * y)[:, None, :]
    np.log(values, out=values)
    values *= -0.5
    return values


def _galerkin(across: Correlations, up: Correlations, kernel: Floats) -> Floats:
    """(offsets, polynomials, polynomials): the integrals of a `_kernel` between all polynomials. Equation (7)."""
    wide = across.polynomials
    high = up.polynomials
    # The two orders of the same product differ in cost, by up to a factor of two.
    across_first = wide**2 * len(up.shifts) * (len(across.shifts) + high**2)
    up_first = high**2 * len(across.shifts) * (len(up.shifts) + wide**2)
    if across_first < up_first:
        integrals = (across.weights @ kernel) @ up.weights.T
    else:
        integrals = across.weights @ (kernel @ up.weights.T)
    # from (offset, m, m′, n, n′) to (offset, m, n, m′, n′)
    return integrals.reshape(-1, wide, wide, high, high).swapaxes(2, 3).reshape(-1, wide * high, wide * high)


class _Condensed(NamedTuple):
    """A lone section in terms of its modes.

    Attributes
    ----------
    currents
        (polynomials, modes): the current that goes with a unit amplitude of each mode.
    impedance
        (modes, modes): that of those currents.
    dc_inductance
        (modes, modes): that of the modes' own polynomials, without the rest.
    """

    currents: Complexes
    impedance: Complexes
    dc_inductance: Floats


def _condense(basis: _Basis, corner: complex, dc_impedance: complex) -> _Condensed:
    """Eliminate the polynomials that are not modes. `dc_impedance` is the resistance of the uniform current."""
    count = len(basis.of_modes)
    currents = np.zeros((basis.size, count), complex)
    currents[basis.of_modes, np.arange(count)] = 1
    condensed = np.zeros((count, count), complex)
    dc_inductance = np.zeros((count, count))
    # All families have the same shifts.
    kernel = _kernel(basis.families[0].across, basis.families[0].up, corner, np.zeros(1, complex))
    for family in basis.families:
        inductance = _galerkin(family.across, family.up, kernel).take(family.reordering)
        impedance = inductance + dc_impedance * family.resistance  # equation (8)

        # Equation (9): no voltage drives the rest, which leaves a Schur complement for the modes.
        kept, rest = slice(len(family.modes)), slice(len(family.modes), None)
        following = -np.linalg.solve(impedance[rest, rest], impedance[rest, kept])
        among_modes = family.modes[:, None], family.modes
        condensed[among_modes] = impedance[kept, kept] + impedance[kept, rest] @ following
        dc_inductance[among_modes] = inductance[kept, kept]
        currents[family.members[rest, None], family.modes] = following
    return _Condensed(currents, condensed, dc_inductance)


def _near(basis: _Basis, corner: complex, currents: Complexes, offsets: Complexes) -> NearCoupling:
    """The coupling of the modes' `currents` in two sections, at each of the `offsets`. Equation (11)."""
    across = legendre.correlations(basis.counts[ACROSS], 1)
    up = legendre.correlations(basis.counts[UP], basis.step_up)
    count = len(basis.of_modes)
    total = np.empty((len(offsets), count, count), complex)
    excess = np.empty_like(total)
    batch_size = max(_BATCH_ENTRIES // basis.size**2, 1)
    for start in range(0, len(offsets), batch_size):
        batch = slice(start, start + batch_size)
        inductance = _galerkin(across, up, _kernel(across, up, corner, offsets[batch]))
        linked = (inductance @ currents.view(float)).view(complex)  # real and imaginary parts in one real product
        total[batch] = currents.T @ linked
        excess[batch] = total[batch] - inductance[:, basis.of_modes[:, None], basis.of_modes]
    return NearCoupling(total, excess)


class _Cubature(NamedTuple):
    """Gauss nodes across and up, and `duals` (nodes, modes): the modes' coefficients, from values at the nodes."""

    x: Floats
    y: Floats
    duals: Floats

    @classmethod
    def of(cls, degrees: Ints, across: int, up: int) -> "_Cubature":
        """For modes of these `degrees` (2, modes), on `across` by `up` nodes."""
        x, along_x = legendre.projection(int(degrees[ACROSS].max()), across)
        y, along_y = legendre.projection(int(degrees[UP].max()), up)
        return cls(x, y, (along_x[:, None, degrees[ACROSS]] * along_y[:, degrees[UP]]).reshape(across * up, -1))

    def nodes(self, corner: complex) -> Complexes:
        """(nodes,): where they lie in a section."""
        grid: Complexes = np.add.outer(corner.real * self.x, 1j * corner.imag * self.y)
        return grid.ravel()


@lru_cache(maxsize=256)
def _exact_cubature(tops: tuple[int, int], flat: bool, count: int) -> _Cubature:
    """The smallest that is exact for polynomials of a degree below `count`."""
    across, up = ((top + count) // 2 + 1 for top in tops)
    return _Cubature.of(_mode_degrees(tops, flat), across, up)


def _moments(tops: tuple[int, int], flat: bool, corner: complex, count: int) -> Complexes:
    """(modes, count): the coefficient of each mode's shape in z⁰ to z^(count − 1)."""
    cubature = _exact_cubature(tops, flat, count)
    powers = np.vander(cubature.nodes(corner), count, increasing=True)
    moments: Complexes = cubature.duals.T @ powers
    return moments


@cache
def _first_cubature(flat: bool) -> tuple[_Cubature, Floats]:
    """That of the first modes, and the `Stencil.means` on its nodes."""
    degrees = _mode_degrees(_top_degrees(LEAST_ORDERS), flat)
    cubature = _Cubature.of(degrees, 3, 2)
    return cubature, cubature.duals / (2 * degrees + 1).prod(axis=0)


def _stencil(corner: complex, flat: bool) -> Stencil:
    cubature, means = _first_cubature(flat)
    return Stencil(cubature.nodes(corner), means, cubature.duals)
