"""The greatest flux density in a side's ferrite."""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._loop import MU0
from wptopt.model.solvers.plates.grids import Numbers
from wptopt.model.solvers.plates.side import Side
from wptopt.model.solvers.plates.slab import Slab
from wptopt.model.solvers.plates.splines import Axis
from wptopt.model.solvers.plates.stack import Stack, stack_on

_ANGLES = np.linspace(0, 2 * math.pi, 48, endpoint=False)
_MOST_TURNS = 32
_CANDIDATES = 200  # places at which the ripple is added, beside those on the axes


def peak_flux_density(side: Side, currents: Complexes, *, axisymmetric: bool) -> float:
    """The longest that B, averaged through a ferrite's thickness, becomes for these phasor amplitudes."""
    ferrites = [index for index, slab in enumerate(side.slabs) if not slab.eddy]
    return MU0 * math.sqrt(max((_peak_square(side, index, currents, axisymmetric) for index in ferrites), default=0))


def _peak_square(side: Side, index: int, currents: Complexes, axisymmetric: bool) -> float:
    slab, (first, second) = side.slabs[index], _lines(side, index, axisymmetric)
    flux = np.zeros((3, len(first), len(second)), dtype=complex)
    for mesh, solution, weights in side.parts:
        stack = stack_on(side.slabs, mesh)
        body = stack.bodies[index]
        psi = (stack.share(index, solution) @ (weights @ currents)).reshape(body.shape)
        means = np.stack([psi[:, :, 0], psi[:, :, 1::2].sum(axis=2) * (2 / slab.thickness)], axis=2)
        flux += body.grid.tabulate(body.splines(means), first, second)
    flux *= 1 + 1 / slab.susceptibility
    squares = peak_squares(flux)
    if side.ripple is None:
        return float(squares.max())
    x, y = first[:, None], second[None]
    x, y = (x * np.cos(y), x * np.sin(y)) if slab.round else np.broadcast_arrays(x, y)
    chosen = np.minimum(abs(x), abs(y)) < 1e-12
    chosen.flat[np.argsort(squares, axis=None)[-_CANDIDATES:]] = True
    short = side.ripple.mean_flux(slab, np.column_stack([x[chosen], y[chosen]]))
    return float(peak_squares(flux[:, chosen] + currents[side.port] * short.T).max())


def peak_squares(flux: Complexes) -> Floats:
    """The squared semi-major axis of each phasor's ellipse; components lead."""
    squares: Floats = ((flux.real**2 + flux.imag**2).sum(axis=0) + np.abs((flux * flux).sum(axis=0))) / 2
    return squares


def radial_flux(stack: Stack, solutions: Numbers) -> Numbers:
    """Br/µ0 and Bz/µ0 (2, places, sets) of axisymmetric `solutions`, averaged through each ferrite."""
    tables = [np.zeros((2, 1, solutions.shape[1]))]
    for index, body in enumerate(stack.bodies):
        if not (slab := body.slab).eddy:
            psi, modes = stack.share(index, solutions).reshape(*body.shape[1:3], -1), body.modes[0].coefficients[0]
            axis = body.grid.axes[0]
            values, slopes = (table[:, : len(modes)] @ modes for table in axis.table(_line(axis, slab, 0, np.empty(0))))
            means = np.array([slopes @ psi[:, 0], values @ psi[:, 1::2].sum(axis=1) * (2 / slab.thickness)])
            tables.append(means * ((1 + 1 / slab.susceptibility) / math.sqrt(2 * math.pi)))
    return np.concatenate(tables, axis=1)


def _line(axis: Axis, slab: Slab, number: int, turns: Floats) -> Floats:
    """Places from the centre along an axis: twice as dense as the mesh, and under `turns`."""
    end = slab.half_sizes[number] - min(slab.thickness / 2, min(slab.half_sizes) / 8)  # the rim's edges are singular
    knots = np.append(axis.breaks[axis.breaks < end], end)
    return np.concatenate([knots, (knots[1:] + knots[:-1]) / 2, turns[turns < end]])


def _lines(side: Side, index: int, axisymmetric: bool) -> tuple[Floats, Floats]:
    """A grid over a plate, in r and φ or in x and y."""
    slab, lines = side.slabs[index], []
    whole = len(side.parts) > 1  # a coil alone has its mirror symmetries
    for number, axis in enumerate(stack_on(side.slabs, side.parts[0].mesh).bodies[index].grid.axes):
        turns = np.empty(0)
        if side.ripple:
            coil = side.ripple.coil
            turns = np.array(coil.radii[:: math.ceil(coil.turns / _MOST_TURNS)]) + number * coil.stretch
        line = _line(axis, slab, number, turns)
        lines.append(np.concatenate([line, -line[1:]]) if whole and not slab.round else line)
    return lines[0], _ANGLES[: 1 if axisymmetric else None if whole else 13] if slab.round else lines[1]
