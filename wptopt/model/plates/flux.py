"""The greatest flux density in a side's ferrite."""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.formulas._agm import MU0
from wptopt.model.plates.side import Side
from wptopt.model.plates.stack import stack_on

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
    squares = _squares(flux)
    if side.ripple is None:
        return float(squares.max())
    x, y = first[:, None], second[None]
    x, y = (x * np.cos(y), x * np.sin(y)) if slab.round else np.broadcast_arrays(x, y)
    chosen = np.minimum(abs(x), abs(y)) < 1e-12
    chosen.flat[np.argsort(squares, axis=None)[-_CANDIDATES:]] = True
    short = side.ripple.mean_flux(slab, np.column_stack([x[chosen], y[chosen]]))
    return float(_squares(flux[:, chosen] + currents[side.port] * short.T).max())


def _squares(flux: Complexes) -> Floats:
    """The squared semi-major axis of each phasor's ellipse; components lead."""
    squares: Floats = ((flux.real**2 + flux.imag**2).sum(axis=0) + np.abs((flux * flux).sum(axis=0))) / 2
    return squares


def _lines(side: Side, index: int, axisymmetric: bool) -> tuple[Floats, Floats]:
    """A grid over a plate, in r and φ or in x and y: twice as dense as the mesh, and under the turns if need be."""
    slab, lines = side.slabs[index], []
    whole = len(side.parts) > 1  # a coil alone has its mirror symmetries
    margin = min(slab.thickness / 2, min(slab.half_sizes) / 8)  # the field is singular at the rim's sharp edges
    for number, axis in enumerate(stack_on(side.slabs, side.parts[0].mesh).bodies[index].grid.axes):
        end = slab.half_sizes[number] - margin
        knots = np.append(axis.breaks[axis.breaks < end], end)
        line = np.concatenate([knots, (knots[1:] + knots[:-1]) / 2])
        if side.ripple:
            coil = side.ripple.coil
            turns = np.array(coil.radii[:: math.ceil(coil.turns / _MOST_TURNS)]) + number * coil.stretch
            line = np.concatenate([line, turns[turns < end]])
        lines.append(np.concatenate([line, -line[1:]]) if whole and not slab.round else line)
    return lines[0], _ANGLES[: 1 if axisymmetric else None if whole else 13] if slab.round else lines[1]
