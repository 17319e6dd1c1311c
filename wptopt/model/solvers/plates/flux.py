"""The greatest flux density in a side's ferrite, equations (42) and (43)."""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.plates.magnetisation import Magnetisation
from wptopt.model.solvers.plates.products import Numbers
from wptopt.model.solvers.plates.slab import Slab
from wptopt.model.solvers.plates.splines import SplineAxis
from wptopt.model.solvers.plates.stack import Stack, stack_on

_ANGLES = np.linspace(0, 2 * math.pi, 48, endpoint=False)
"""Where a disk is searched. They include the flats and the corners of squares, hexagons and octagons."""
_MOST_TURNS = 32
"""The short waves peak under the turns. Of a denser winding, this many are searched."""
_CANDIDATES = 200
"""The short waves are costly, so they are added only on the axes and at this many places of the highest long waves."""
_ON_AXIS = 1e-12
"""Nearer to an axis than this (m) is on it."""
_MOST_LEFT_OUT = 1 / 8
"""The rim's edges are singular, so half a thickness is left out there; of a block, at most this part of its size."""


def peak_flux_density(magnetisation: Magnetisation, currents: Complexes) -> float:
    """The longest (T) that B, averaged through a ferrite's thickness, becomes for phasor amplitudes (ports,) in A."""
    ferrites = [index for index, slab in enumerate(magnetisation.slabs) if not slab.is_metal]
    return MU0 * math.sqrt(max((_peak_square(magnetisation, index, currents) for index in ferrites), default=0))


def peak_squares(flux: Complexes) -> Floats:
    """Equation (43): the squared semi-major axis (...) of the ellipse of each phasor in `flux` (components, ...)."""
    squares: Floats = ((flux.real**2 + flux.imag**2).sum(axis=0) + np.abs((flux * flux).sum(axis=0))) / 2
    return squares


def radial_flux(stack: Stack, solutions: Numbers) -> Numbers:
    """Br/µ0 and Bz/µ0 (2, places, sets) of axisymmetric `solutions` (unknowns, sets), averaged through each ferrite."""
    sets = solutions.shape[1]
    tables = [np.zeros((2, 1, sets))]  # so that a stack without ferrite has a peak of 0
    for index, basis in enumerate(stack.bases):
        slab = basis.slab
        if slab.is_metal:
            continue
        (axis,) = basis.grid.axes
        (modes,) = basis.modes.first.coefficients
        values, slopes = axis.table(_places_along(axis, slab, 0, np.empty(0)))
        psi = stack.of_slab(index, solutions).reshape(-1, basis.polynomials.count, sets)
        mean, mean_slope = _thickness_means(psi, slab)
        radial = slopes[:, : len(modes)] @ modes @ mean
        axial = values[:, : len(modes)] @ modes @ mean_slope
        harmonic = 1 / math.sqrt(2 * math.pi)
        tables.append(np.array([radial, axial]) * ((1 + 1 / slab.susceptibility) * harmonic))
    return np.concatenate(tables, axis=1)


def _thickness_means(psi: Numbers, slab: Slab) -> tuple[Numbers, Numbers]:
    """The means of ψ and of ∂ψ/∂z through `slab`, from coefficients (..., polynomials, last); shapes (..., last)."""
    odd = psi[..., 1::2, :]  # each rises by 2 from face to face
    return psi[..., 0, :], odd.sum(axis=-2) * (2 / slab.thickness)


def _peak_square(magnetisation: Magnetisation, index: int, currents: Complexes) -> float:
    """The greatest (B/µ0)² in one slab."""
    slab = magnetisation.slabs[index]
    first, second = _search_grid(magnetisation, index)
    flux = np.zeros((3, len(first), len(second)), dtype=complex)
    for term in magnetisation.terms:
        stack = stack_on(magnetisation.slabs, term.mesh)
        basis = stack.bases[index]
        psi = (stack.of_slab(index, term.solution) @ (term.weights @ currents)).reshape(basis.shape)
        mean, mean_slope = _thickness_means(psi, slab)
        flux += basis.grid.tabulate(basis.splines(mean), basis.splines(mean_slope), first, second)
    flux *= 1 + 1 / slab.susceptibility
    squares = peak_squares(flux)
    if magnetisation.short_waves is None:
        return float(squares.max())

    if slab.is_round:
        x = np.outer(first, np.cos(second))
        y = np.outer(first, np.sin(second))
    else:
        x, y = np.broadcast_arrays(first[:, None], second)
    chosen = np.minimum(abs(x), abs(y)) < _ON_AXIS
    chosen.flat[np.argsort(squares, axis=None)[-_CANDIDATES:]] = True
    short = magnetisation.short_waves.mean_flux(slab, np.column_stack([x[chosen], y[chosen]]))
    return float(peak_squares(flux[:, chosen] + currents[magnetisation.port] * short.T).max())


def _search_grid(magnetisation: Magnetisation, index: int) -> tuple[Floats, Floats]:
    """r and φ, or x and y, over as much of a slab as its symmetry leaves to search."""
    slab = magnetisation.slabs[index]
    grid = stack_on(magnetisation.slabs, magnetisation.terms[0].mesh).bases[index].grid
    turns = np.empty(0)
    stretch = 0.0
    if magnetisation.short_waves:
        winding = magnetisation.short_waves.winding
        turns = np.array(winding.radii[:: math.ceil(winding.turns / _MOST_TURNS)])
        stretch = winding.stretch
    one_quadrant = magnetisation.symmetry >= Symmetry.MIRRORS

    first = _places_along(grid.axes[0], slab, 0, turns)
    if slab.is_round:
        if magnetisation.symmetry == Symmetry.ROUND:
            return first, np.zeros(1)
        return first, _ANGLES[: len(_ANGLES) // 4 + 1] if one_quadrant else _ANGLES
    second = _places_along(grid.axes[1], slab, 1, turns + stretch)
    if one_quadrant:
        return first, second
    return np.concatenate([first, -first[1:]]), np.concatenate([second, -second[1:]])


def _places_along(axis: SplineAxis, slab: Slab, coordinate: int, turns: Floats) -> Floats:
    """Places (m) along a coordinate, the first at 0: twice as dense as the mesh, and under `turns`."""
    end = slab.half_sizes[coordinate] - min(slab.thickness / 2, _MOST_LEFT_OUT * min(slab.half_sizes))
    knots = np.append(axis.breaks[axis.breaks < end], end)
    return np.concatenate([knots, (knots[1:] + knots[:-1]) / 2, turns[turns < end]])
