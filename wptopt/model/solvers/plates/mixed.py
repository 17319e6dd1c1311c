"""The matrix block between a round and a rectangular plate behind the same coil."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.body import Body
from wptopt.model.solvers.plates.grids import harmonics

_PIECES = 20  # quadrature intervals to the round plate's radius


def mixed_energy(upper: Body, lower: Body) -> list[tuple[int, int, Floats]]:
    """N between the sectors of `upper` and of `lower` that share a symmetry: both indices, and the block.

    The round plate's field is a sum of its own grid's modes, so these are integrated over the rectangle.
    """
    disk, rectangle = (upper, lower) if upper.slab.round else (lower, upper)
    polar = disk.grid
    (x, x_tables), (y, y_tables) = (_rule(rectangle, axis, disk.slab.half_sizes[0]) for axis in range(2))
    r, angle = np.hypot(x[:, None], y).ravel(), np.arctan2(y, x[:, None]).ravel()
    cos, sin = np.cos(angle), np.sin(angle)
    values, slopes = polar.axes[0].table(r)
    used = int(np.flatnonzero(values.any(axis=0))[-1]) + 1
    values, slopes = values[:, :used], slopes[:, :used]
    factors, turned = harmonics(polar.sectors, angle)

    def integral(first: Floats, second: Floats, weights: Floats, table: Floats) -> Floats:
        half = first.T @ (weights[:, None] * table).reshape(len(x), -1)
        return second.T @ half.reshape(-1, len(y), used)

    blocks = []
    for sector, parity in enumerate(polar.parities):
        if parity not in rectangle.grid.parities:
            continue
        other = rectangle.grid.parities.index(parity)
        (u, du), (v, dv) = x_tables[:, other], y_tables[:, other]
        factor, turn = factors[:, sector], turned[:, sector] / r
        across = integral(du, v, cos * factor, slopes) - integral(du, v, sin * turn, values)
        across += integral(u, dv, sin * factor, slopes) + integral(u, dv, cos * turn, values)
        air, k = polar.air[0].coefficients[sector, :used], polar.wavenumbers[sector, :, 0]
        flat = _emission(rectangle, k, across @ air, integral(u, v, factor, values) @ air, rectangle is upper)
        axial, radial = (each.first[sector][:, None] for each in disk.components)
        rounded = _emission(disk, k, radial, axial, disk is upper)
        block = flat * (np.exp(-k * (upper.slab.bottom - lower.slab.top)) / (2 * k)) @ rounded.T
        blocks.append((sector, other, block.T) if disk is upper else (other, sector, block))
    return blocks


def _rule(rectangle: Body, axis: int, radius: float) -> tuple[Floats, Floats]:
    """Nodes along half a side, and the plate's weighted modes and their slopes there (2, sectors, nodes, modes)."""
    line, coefficients = rectangle.grid.axes[axis], rectangle.modes[axis].coefficients
    breaks = line.breaks[line.breaks < rectangle.slab.half_sizes[axis] * (1 + 1e-9)]
    cuts = [
        np.linspace(start, end, math.ceil((end - start) * _PIECES / max(radius, 3 * start - 2 * radius)) + 1)[1:]
        for start, end in pairwise(breaks)
    ]
    edges = np.concatenate([[0.0], *cuts])
    nodes, weights = gauss_rule(3)
    widths = np.diff(edges)[:, None]
    at = (edges[:-1, None] + widths * (nodes + 0.5)).ravel()
    tables = np.array(line.table(at))[:, None, :, : coefficients.shape[1]]
    return at, 2 * (widths * weights).reshape(-1, 1) * tables @ coefficients


def _emission(body: Body, k: Floats, across: Floats, axial: Floats, downwards: bool) -> Floats:
    """What each unknown sends from a face into each mode, given the in-plane pairings (first, second, mode)."""
    profile = body.depth.above(k, body.slab.bottom) if downwards else body.depth.below(k, body.slab.top)
    slope = (-k if downwards else k) * (body.depth.derivative @ profile.T)
    emission: Floats = across[:, None] * profile.T[:, None] + axial[:, None] * slope[:, None]
    return emission.reshape(-1, len(k))
