"""A side's plates seen from a distance: point charges at the nodes of a few hundred polynomials.

A potential c·w from outside, with w the polynomials, loads the plates with −S c. Their charges have the moments
q = Sᵀx against w, and act far away like the node charges that have the same moments.
"""

from __future__ import annotations

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from wptopt.arrays import Floats
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.body import Body
from wptopt.model.solvers.plates.cache import stored
from wptopt.model.solvers.plates.depth import Depth, derivative
from wptopt.model.solvers.plates.grids import Numbers
from wptopt.model.solvers.plates.patch import Patch, patch_of
from wptopt.model.solvers.plates.slab import Slab, Slabs, extent
from wptopt.model.solvers.plates.stack import Stack

_MIN_DEGREE = 6


class Level(NamedTuple):
    """Polynomials of `degree` on the largest of `slabs`, crowded within `reach` of the axis if that is smaller."""

    slabs: Slabs
    degree: int
    reach: float

    @property
    def spacing(self) -> float:
        """The length over which the finest polynomial turns through a radian."""
        return crowding(extent(self.slabs), self.reach)[1] / self.degree


def crowding(size: float, reach: float) -> tuple[float, float]:
    """The α of x = size·sinh(αξ)/sinh α that makes dx/dξ least at `reach`, and that least value."""
    if size <= 2 * reach:
        return 0.0, size
    rates = np.arange(0.5, 12, 0.25)
    slopes = rates * np.hypot(size / np.sinh(rates), reach)
    return float(rates[slopes.argmin()]), float(slopes.min())


class _Sheet:
    """The polynomials and nodes of one plate; both are ordered with depth first."""

    def __init__(self, slab: Slab, level: Level) -> None:
        self.slab = slab
        self.rates, sizes = zip(*(crowding(size, level.reach) for size in slab.half_sizes), strict=True)
        p, q = (min(max(math.ceil(size / level.spacing - 1e-9), _MIN_DEGREE), level.degree) for size in sizes)
        self.patch: Patch = patch_of(slab.round, (p, q))
        self.layers = 2 + int(np.searchsorted([0.7, 2.0, 4.0, 8.0], slab.thickness / min(np.divide(sizes, (p, q)))))
        depths, weights = gauss_rule(self.layers)
        self.depth_fit = legendre.legvander(2 * depths, self.layers - 1).T * weights
        self.depth_fit *= 2 * np.arange(self.layers)[:, None] + 1
        self.slope_fit = slab.thickness * np.linalg.solve(derivative(self.layers)[1:, :-1].T, self.depth_fit[:-1])
        first, second = self.patch.nodes.T
        u, du = self._stretch(0, first)
        if slab.round:
            cos, sin = np.cos(second), np.sin(second)
            x, y, self.tangents = u * cos, u * sin, np.array([du * [cos, sin], u / first * [-sin, cos]])
        else:
            y, dy = self._stretch(1, second)
            x, self.tangents = u, np.array([[du, 0 * du], [0 * dy, dy]])
        z = slab.top + slab.thickness * (depths[:, None] - 0.5)
        self.nodes = np.stack(np.broadcast_arrays(x, y, z), axis=-1).reshape(-1, 3)
        self.count = self.layers * len(self.patch.fit)

    def _stretch(self, axis: int, unit: Floats) -> tuple[Floats, Floats]:
        size, rate = self.slab.half_sizes[axis], max(self.rates[axis], 1e-9)
        return size * np.sinh(rate * unit) / math.sinh(rate), size * rate * np.cosh(rate * unit) / math.sinh(rate)

    def potential(self, field: Floats) -> Floats:
        field = field.reshape(self.layers, -1, 3)
        gradient = np.einsum("ijn,nj->in", self.tangents, np.tensordot(self.depth_fit[0], field[..., :2], 1))
        along = self.slope_fit @ field[..., 2] @ self.patch.fit.T
        return -np.concatenate([self.patch.gradient_fit @ gradient.ravel(), along.ravel()])

    def pairing(self, body: Body) -> sparse.csr_array:
        """∫∇ψ·∇w between the unknowns of `body` and the polynomials."""
        grid = body.grid
        chosen, sectors = np.nonzero(self.patch.sectors[:, None] == np.array(grid.sectors))
        masses, stiffnesses = [np.ones((len(chosen), 1))] * 2, [np.zeros((len(chosen), 1))] * 2
        for index, axis in enumerate(grid.axes):
            size, rate = self.slab.half_sizes[index], max(self.rates[index], 1e-9)
            unit = np.arcsinh(axis.nodes[: axis.within(size)[0]] / size * math.sinh(rate)) / rate
            values, slopes = self.patch._replace(indices=self.patch.indices[:, chosen]).along(index, unit)
            mass, stiffness, barrier = axis.pairings(size, values, slopes / self._stretch(index, unit)[1][:, None])
            both = np.stack([mass, stiffness + axis.barriers[sectors, None] * barrier], axis=1)
            masses[index], stiffnesses[index] = (both @ body.modes[index].coefficients[sectors]).swapaxes(0, 1)
        depth, outer = Depth(self.slab, max(self.layers, body.depth.count) - 1), "wi,wj,an->nwiaj"
        mass, stiffness = (each[: body.depth.count, : self.layers] for each in (depth.mass, depth.stiffness))
        entries = np.einsum(outer, masses[0], masses[1], stiffness)
        entries += np.einsum(outer, stiffnesses[0], masses[1], mass) + np.einsum(outer, masses[0], stiffnesses[1], mass)
        rows = sectors[:, None] * body.size + np.arange(body.size)
        columns = np.arange(self.layers)[:, None, None] * len(self.patch.fit) + chosen[:, None]
        entries, rows, columns = (
            each.ravel() for each in np.broadcast_arrays(entries.reshape(-1, *rows.shape), rows, columns)
        )
        kept = entries != 0
        return sparse.csr_array((entries[kept], (rows[kept], columns[kept])), (body.shape[0] * body.size, self.count))


class Proxy:
    """The polynomials of `level` on all of a side's plates."""

    def __init__(self, level: Level) -> None:
        self.sheets = [_Sheet(slab, level) for slab in level.slabs]
        self.nodes = np.concatenate([sheet.nodes for sheet in self.sheets])
        self.count = sum(sheet.count for sheet in self.sheets)
        self._node_ends = list(accumulate(len(sheet.nodes) for sheet in self.sheets))[:-1]
        self._ends = list(accumulate(sheet.count for sheet in self.sheets))[:-1]

    @property
    def nbytes(self) -> int:
        """Memory held."""
        return 3 * self.nodes.nbytes + sum(sheet.patch.nbytes for sheet in self.sheets)

    def potential(self, field: Floats) -> Floats:
        """Coefficients of the scalar potential whose H at the nodes is `field`."""
        parts = zip(self.sheets, np.split(field, self._node_ends), strict=True)
        return np.concatenate([sheet.potential(part) for sheet, part in parts])

    def fit(self, values: Floats) -> Floats:
        """Coefficients (polynomials, sets) of potentials given at the nodes."""
        parts = zip(self.sheets, np.split(values, self._node_ends), strict=True)
        return np.concatenate([_apply(sheet.depth_fit, sheet.patch.fit, part) for sheet, part in parts])

    def charges(self, moments: Numbers) -> Numbers:
        """The node charges (nodes, sets) that have `moments` (polynomials, sets)."""
        parts = zip(self.sheets, np.split(np.ascontiguousarray(moments).view(float), self._ends), strict=True)
        charges = np.concatenate([_apply(sheet.depth_fit.T, sheet.patch.fit.T, part) for sheet, part in parts])
        return charges.view(moments.dtype)

    def pairing(self, stack: Stack) -> sparse.csr_array:
        """S, shape (unknowns, polynomials)."""
        blocks = [sheet.pairing(body) for sheet, body in zip(self.sheets, stack.bodies, strict=True)]
        return sparse.block_diag(blocks, format="csr")


def _apply(depth: Floats, plane: Floats, array: Floats) -> Floats:
    """(depth ⊗ plane) @ array."""
    layers = plane @ array.reshape(len(depth), plane.shape[1], -1)
    return (depth @ layers.reshape(len(depth), -1)).reshape(-1, array.shape[1])


@stored
def proxy_of(level: Level) -> Proxy:
    """The proxy of `level`."""
    return Proxy(level)
