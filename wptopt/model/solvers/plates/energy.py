"""The matrix N: the magnetostatic energy between two slabs behind one coil, or of a slab with itself."""

from __future__ import annotations

import math
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.solvers.air.loops import gauss_rule
from wptopt.model.solvers.plates.basis import SlabBasis
from wptopt.model.solvers.plates.grids import harmonics

_INTERVALS_PER_RADIUS = 20
_NODES_PER_INTERVAL = 3
"""The quadrature of a disk's field over a rectangle. The disk's rim cuts across the rectangle's knots, so the spans
are divided further."""
_INTERVAL_GROWTH = 3
"""Outside the disk its field is smoother, and the radius that counts grows by this times the distance from its rim."""


class EnergyBlock(NamedTuple):
    """N (upper's unknowns, lower's unknowns) between one sector of each slab; sectors are given by position."""

    upper_sector: int
    lower_sector: int
    matrix: Floats


def energy_on_one_grid(upper: SlabBasis, lower: SlabBasis) -> Floats:
    """N (sectors, upper's unknowns, lower's unknowns) by equation (10), for slabs that share a grid.

    `lower` is `upper` itself, or lies behind it. The sum over the air's modes runs along one coordinate at a time.
    """
    along_z = _thickness_integrals(upper, lower)
    sectors, p, q = upper.grid.wavenumbers.shape

    # Sum over p. Terms with the same factors along the second coordinate are gathered, to be summed over q only once.
    summed_over_p: dict[tuple[int, int], Floats] = {}  # (sectors, i·i′·a·b, q)
    second_factors: dict[tuple[int, int], Floats] = {}  # (sectors, j·j′, q)
    for one, other in product(upper.overlaps, lower.overlaps):
        weights = along_z[one.axial, other.axial].transpose(0, 1, 3, 4, 2).reshape(sectors, p, -1)
        term = _all_products(one.first, other.first) @ weights
        key = id(one.second), id(other.second)
        summed_over_p[key] = summed_over_p.get(key, 0.0) + term.reshape(sectors, -1, q)
        second_factors[key] = _all_products(one.second, other.second)

    # Sum over q, and over the gathered terms, in one product.
    left = np.concatenate(list(summed_over_p.values()), axis=2)
    right = np.concatenate(list(second_factors.values()), axis=2)
    _, upper_i, upper_a, upper_j = upper.shape
    _, lower_i, lower_b, lower_j = lower.shape
    paired = (left @ right.mT).reshape(sectors, upper_i, lower_i, upper_a, lower_b, upper_j, lower_j)
    matrix: Floats = np.einsum("sikabjl->siajkbl", paired).reshape(sectors, upper.size, lower.size)
    return matrix


def _all_products(one: Floats, other: Floats) -> Floats:
    """Each row of `one` (sectors, i, p) times each row of `other` (sectors, i′, p), shape (sectors, i·i′, p)."""
    return (one[:, :, None] * other[:, None]).reshape(len(one), -1, one.shape[-1])


def _thickness_integrals(upper: SlabBasis, lower: SlabBasis) -> dict[tuple[bool, bool], Floats]:
    """The double integrals along z of equation (10), shape (sectors, p, q, a, b), by whether each slab's M is axial."""
    k = upper.grid.wavenumbers[..., None, None]
    # `even` is ½∬Pₐ P_b e^(−k|z − z′|), and `odd` has the sign of z − z′ as a further factor.
    if upper is lower:
        ordered = upper.polynomials.ordered_pairs(upper.grid.wavenumbers)
        even = (ordered + ordered.mT) / 2
        odd = (ordered - ordered.mT) / 2
        both_axial = upper.polynomials.mass - k * even  # the kink of the kernel at z = z′ gives the first term
    else:
        to_bottom = upper.to_top * upper.polynomials.rear_values
        across_gap = np.exp(-k * (upper.slab.bottom - lower.slab.top))
        even = across_gap / 2 * to_bottom[..., None] * lower.to_top[..., None, :]
        odd = even
        both_axial = -k * even
    upper_slope = upper.polynomials.derivative
    lower_slope = lower.polynomials.derivative.T
    return {
        (False, False): even / k,
        (False, True): odd @ lower_slope,
        (True, False): -upper_slope @ odd,
        (True, True): upper_slope @ both_axial @ lower_slope,
    }


def energy_across_grids(upper: SlabBasis, lower: SlabBasis) -> list[EnergyBlock]:
    """N between a disk and a rectangle by equation (11), for each two sectors of one parity.

    The disk's field is a sum of the polar grid's modes, so these are integrated over the rectangle.
    """
    disk, rectangle = (upper, lower) if upper.slab.is_round else (lower, upper)
    overlaps = _RectangleOverlaps(rectangle, disk)
    blocks = []
    for disk_sector, parity in enumerate(disk.grid.parities):
        if parity not in rectangle.grid.parities:
            continue
        rectangle_sector = rectangle.grid.parities.index(parity)
        k = disk.grid.wavenumbers[disk_sector, :, 0]
        in_plane, axial = overlaps.of_sectors(rectangle_sector, disk_sector)
        of_rectangle = _emission(rectangle, k, in_plane, axial, downwards=rectangle is upper)
        in_plane = disk.in_plane_overlaps[0].first[disk_sector][:, None]
        axial = disk.axial_overlap.first[disk_sector][:, None]
        of_disk = _emission(disk, k, in_plane, axial, downwards=disk is upper)
        across_gap = np.exp(-k * (upper.slab.bottom - lower.slab.top)) / (2 * k)
        matrix = of_rectangle * across_gap @ of_disk.T
        if disk is upper:
            blocks.append(EnergyBlock(disk_sector, rectangle_sector, matrix.T))
        else:
            blocks.append(EnergyBlock(rectangle_sector, disk_sector, matrix))
    return blocks


class _SideRule(NamedTuple):
    """`nodes` (m) along half a side, and the slab's weighted modes and slopes there (sectors, nodes, modes)."""

    nodes: Floats
    values: Floats
    slopes: Floats


class _RectangleOverlaps:
    """α and β of equation (9) between a rectangle's modes and the air's modes on the grid of a disk, by quadrature."""

    def __init__(self, rectangle: SlabBasis, disk: SlabBasis) -> None:
        self.polar = disk.grid
        radius = disk.slab.half_sizes[0]
        self.x = _side_rule(rectangle, 0, radius)
        self.y = _side_rule(rectangle, 1, radius)
        self.r = np.hypot(self.x.nodes[:, None], self.y.nodes).ravel()
        angle = np.arctan2(self.y.nodes, self.x.nodes[:, None]).ravel()
        self.cos = np.cos(angle)
        self.sin = np.sin(angle)
        self.angular, self.angular_slopes = harmonics(self.polar.sectors, angle)  # (nodes, sectors)
        values, slopes = self.polar.axes[0].table(self.r)
        self.reached = int(np.flatnonzero(values.any(axis=0))[-1]) + 1  # later splines lie beyond the corners
        self.radial = values[:, : self.reached]
        self.radial_slopes = slopes[:, : self.reached]

    def of_sectors(self, sector: int, polar_sector: int) -> tuple[Floats, Floats]:
        """α and β, shape (i, j, p)."""
        f = self.x.values[sector]
        df_dx = self.x.slopes[sector]
        g = self.y.values[sector]
        dg_dy = self.y.slopes[sector]
        angular = self.angular[:, polar_sector]
        around = self.angular_slopes[:, polar_sector] / self.r
        # ∂/∂x = cos φ ∂/∂r − sin φ ∂/r∂φ, and ∂/∂y = sin φ ∂/∂r + cos φ ∂/r∂φ.
        in_plane = (
            self._integral(df_dx, g, self.cos * angular, self.radial_slopes)
            - self._integral(df_dx, g, self.sin * around, self.radial)
            + self._integral(f, dg_dy, self.sin * angular, self.radial_slopes)
            + self._integral(f, dg_dy, self.cos * around, self.radial)
        )
        axial = self._integral(f, g, angular, self.radial)
        to_modes = self.polar.air.first.coefficients[polar_sector, : self.reached]
        return in_plane @ to_modes, axial @ to_modes

    def _integral(self, along_x: Floats, along_y: Floats, angular: Floats, radial: Floats) -> Floats:
        """The sum over all nodes of the product of four factors, shape (i, j, radial splines)."""
        over_x = along_x.T @ (angular[:, None] * radial).reshape(len(along_x), -1)
        return along_y.T @ over_x.reshape(-1, len(along_y), self.reached)


def _side_rule(rectangle: SlabBasis, coordinate: int, radius: float) -> _SideRule:
    axis = rectangle.grid.axes[coordinate]
    coefficients = rectangle.modes[coordinate].coefficients
    rim = rectangle.slab.half_sizes[coordinate] * (1 + 1e-9)  # with room for rounding
    edges = [0.0]
    for start, end in pairwise(axis.breaks[axis.breaks < rim]):
        scale = radius + _INTERVAL_GROWTH * max(start - radius, 0)
        intervals = math.ceil((end - start) * _INTERVALS_PER_RADIUS / scale)
        edges.extend(np.linspace(start, end, intervals + 1)[1:])
    unit_nodes, unit_weights = gauss_rule(_NODES_PER_INTERVAL)
    widths = np.diff(edges)[:, None]
    nodes = (np.array(edges[:-1])[:, None] + widths * (unit_nodes + 0.5)).ravel()
    weights = 2 * (widths * unit_weights).reshape(-1, 1)  # twice, for the mirrored half
    values, slopes = axis.table(nodes)
    count = coefficients.shape[1]
    return _SideRule(nodes, weights * values[:, :count] @ coefficients, weights * slopes[:, :count] @ coefficients)


def _emission(basis: SlabBasis, k: Floats, in_plane: Floats, axial: Floats, *, downwards: bool) -> Floats:
    """E (unknowns, p) of equation (11) at the slab's rear or front face, from α and β (i, j, p)."""
    polynomials = basis.polynomials
    if downwards:
        profile = polynomials.above(k, basis.slab.bottom).T
        slope = -k * (polynomials.derivative @ profile)
    else:
        profile = polynomials.below(k, basis.slab.top).T
        slope = k * (polynomials.derivative @ profile)
    emission: Floats = in_plane[:, None] * profile[:, None] + axial[:, None] * slope[:, None]
    return emission.reshape(-1, len(k))
