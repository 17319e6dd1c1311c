"""Rectangular conductors: the shapes are products of Legendre polynomials, Pₘ across the width and Pₙ up the height.

Galerkin's method solves the section with as many polynomials as its skin depth needs. The first few become the modes.
The rest follow them as they would in a lone conductor, so each mode keeps the crowding at the edges.
"""

import math
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.model.conductors import Trace
from wptopt.model.solvers.eddies.section import LEAST_SHARE, Section, Stencil, fade, multipole_series, share, soft_min

LEAST_ORDERS = (2.0, 1.0)
MOST_ORDER = 24.0
_MOST_DEGREES, _MOST_POLYNOMIALS = 64, 1024
_SERIES_TERMS = 20
_FIRST = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1)]


def wanted_orders(trace: Trace, depth: float, turn_gap: float, layer_gap: float) -> tuple[float, float]:
    """The degrees of the modes, across and up, that converge R to about 0.2 % at a skin `depth` and these gaps."""
    diagonal, thin = math.hypot(trace.width, trace.height), min(trace.width, trace.height)
    blur = depth * max(1, 2 * depth / thin)  # the finest detail that eddy currents can have
    detail = soft_min(turn_gap + 1e-3 * thin, layer_gap + 1e-3 * thin) + blur
    across, up = (3.5 * side / diagonal + 1.0 * math.sqrt(side / detail) for side in (trace.width, trace.height))
    return max(across, LEAST_ORDERS[0]), max(up, LEAST_ORDERS[1])


def mode_count(orders: tuple[float, float]) -> int:
    """Modes of a section of these orders."""
    return len(_modes(*_tops(orders), False)[0])


def resolves(trace: Trace, depth: float) -> bool:
    """Whether the polynomials can follow the skin of this trace."""
    wanted, granted = _wanted_degrees(trace, depth), _degrees(trace, depth, (0, 0))
    return all(count > 0.6 * need for count, need in zip(granted, wanted, strict=True))


def section(trace: Trace, depth: float, orders: tuple[float, float], *, flat: bool) -> Section:
    """The section at a skin `depth`; if `flat`, only with the modes that a single layer in air excites."""
    scale = math.hypot(trace.width, trace.height) / 2
    corner = complex(trace.width, trace.height) / (2 * scale)
    tops = _tops(orders)
    modes, counts = _modes(*tops, flat), _degrees(trace, depth, tops)
    across, up = _axis(counts[0], 1), _axis(counts[1], 2 if flat else 1)
    kept = modes[0] * len(up.degrees) + modes[1] // (2 if flat else 1)
    m, n = (grid.ravel() for grid in np.meshgrid(across.degrees, up.degrees, indexing="ij"))

    inductance = _galerkin(across, up, corner, 0j)
    impedance = inductance - 1j * math.pi * depth**2 / trace.area * np.diag((2 * m + 1) * (2 * n + 1))
    currents = np.zeros((len(m), len(kept)), dtype=complex)
    currents[kept, np.arange(len(kept))] = 1
    family = 2 * (m % 2) + n % 2
    family[kept] = -1
    for parity in range(4):
        rest = np.flatnonzero(family == parity)
        if rest.size:
            rows = impedance[rest]
            currents[rest] = -np.linalg.solve(rows[:, rest], rows[:, kept])
    stiffness = fade(impedance[kept] @ currents, share(orders[0], modes[0]) * share(orders[1], modes[1]))

    half = (1 + 1j) * min(trace.width, trace.height) / (2 * depth)
    return Section(
        scale,
        modes,
        stiffness,
        stiffness,
        stiffness - inductance[np.ix_(kept, kept)],
        _stencil(corner, flat),
        multipole_series(_moments(modes, corner, _SERIES_TERMS)),
        lru_cache(maxsize=512)(partial(_near, across, up, corner, currents, kept)),
        lambda count: _moments(modes, corner, count + 1)[:, 1:],
        complex(np.tanh(half) / half - 1) * trace.area,
    )


class _Axis(NamedTuple):
    degrees: Ints
    shifts: Floats
    """Quadrature nodes for the distance between two points of a side that runs from −1 to 1."""
    overlaps: Floats
    """(degrees², shifts): the correlation of each two polynomials, times the quadrature weight."""


def _tops(orders: tuple[float, float]) -> tuple[int, int]:
    return math.ceil(orders[0] - LEAST_SHARE), math.ceil(orders[1] - LEAST_SHARE)


@cache
def _modes(across: int, up: int, flat: bool) -> Ints:
    """Degrees (m, n) of the modes. A potential from outside is fixed by its values on the rim, which these span."""
    rim = [(m, n) for n in range(up + 1) for m in range(across + 1) if min(m, n) <= 1 and (m, n) not in _FIRST]
    return np.array([mode for mode in _FIRST + rim if not (flat and mode[1] % 2)]).T.copy()


def _wanted_degrees(trace: Trace, depth: float) -> tuple[float, float]:
    """Polynomials resolve a boundary layer with a degree that goes as the root of its thinness."""
    blur = depth * max(1, depth / min(trace.width, trace.height))
    return 2 + 2.6 * math.sqrt(trace.width / blur), 2 + 2.6 * math.sqrt(trace.height / blur)


def _degrees(trace: Trace, depth: float, tops: tuple[int, int]) -> tuple[int, int]:
    wanted = np.minimum(_wanted_degrees(trace, depth), _MOST_DEGREES)
    wanted *= min(1, math.sqrt(_MOST_POLYNOMIALS / wanted.prod()))
    across, up = (max(math.ceil(count), top + 2) for count, top in zip(wanted, tops, strict=True))
    return across + -across % (4 if across > 8 else 1), up + -up % (4 if up > 8 else 1)


gauss = cache(leggauss)


@cache
def _axis(count: int, step: int) -> _Axis:
    degrees = np.arange(0, count, step)
    angles, weights = gauss(3 * count // 2 + 12)
    shifts = 1 + np.sin(np.pi / 2 * angles)  # crowded at 0 and 2, where the logarithm can be singular
    weights = weights * np.pi / 2 * np.cos(np.pi / 2 * angles)
    nodes, inner = gauss(count)
    half = 1 - shifts[:, None] / 2
    first, second = (
        legvander(half * nodes + sign * (1 - half), count - 1)[..., degrees] * (degrees + 0.5) for sign in (1, -1)
    )
    overlaps = (first * (weights[:, None] * half * inner)[..., None]).transpose(0, 2, 1) @ second
    both = np.concatenate([overlaps, overlaps.transpose(0, 2, 1)])
    return _Axis(degrees, np.concatenate([shifts, -shifts]), both.reshape(len(both), -1).T.copy())


def _galerkin(across: _Axis, up: _Axis, corner: complex, offset: complex) -> Floats:
    """−∬ ln|offset + z − z′| between all polynomials of two sections."""
    x, y = offset.real + corner.real * across.shifts, offset.imag + corner.imag * up.shifts
    logarithms = -0.5 * np.log(np.add.outer(x * x, y * y))
    wide, high = len(across.degrees), len(up.degrees)
    block: Floats = np.linalg.multi_dot([across.overlaps, logarithms, up.overlaps.T])
    return block.reshape(wide, wide, high, high).transpose(0, 2, 1, 3).reshape(wide * high, -1)


def _near(
    across: _Axis, up: _Axis, corner: complex, currents: Complexes, kept: Ints, offset: complex
) -> tuple[Complexes, Complexes]:
    block = _galerkin(across, up, corner, offset)
    coupling = currents.T @ (block @ currents.view(float)).view(complex)
    return coupling, coupling - block[np.ix_(kept, kept)]


@cache
def _projection(degree: int, count: int) -> tuple[Floats, Floats]:
    """Gauss nodes, and the weights (nodes, degree + 1) that give Legendre coefficients."""
    nodes, weights = gauss(count)
    return nodes, legvander(nodes, degree) * weights[:, None] * (np.arange(degree + 1) + 0.5)


def _moments(modes: Ints, corner: complex, count: int) -> Complexes:
    """The coefficient of each mode's shape in z⁰ to z^(count − 1)."""
    (x, across), (y, up) = (_projection(top, (top + count) // 2 + 1) for top in modes.max(axis=1).tolist())
    points = np.add.outer(corner.real * x, 1j * corner.imag * y).ravel()
    weights = (across[:, None, modes[0]] * up[:, modes[1]]).reshape(len(points), -1)
    moments: Complexes = weights.T @ np.vander(points, count, increasing=True)
    return moments


def _stencil(corner: complex, flat: bool) -> Stencil:
    m, n = np.array(_FIRST[: 3 if flat else 6]).T
    (x, across), (y, up) = _projection(2, 3), _projection(1, 2)
    duals = (across[:, None, m] * up[:, n]).reshape(6, -1)
    nodes = np.add.outer(corner.real * x, 1j * corner.imag * y).ravel()
    return Stencil(nodes, duals / ((2 * m + 1) * (2 * n + 1)), duals)
