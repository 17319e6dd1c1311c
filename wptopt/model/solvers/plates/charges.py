"""Potential and field of magnetic point charges. Positions have shape (count, 3), in m."""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.compiling import kernel
from wptopt.model.solvers.plates.products import Numbers

_PAIRS_AT_ONCE = 30_000
"""So many pairs of a point and a charge stay in the processor's cache."""
_FEWEST_POINTS_AT_ONCE = 8
"""With fewer, the calls cost more than the cache saves."""


def potentials(points: Floats, nodes: Floats) -> Floats:
    """1/4πr, shape (points, nodes)."""
    result = np.empty((len(points), len(nodes)))
    _inverse_distances(np.ascontiguousarray(points), np.ascontiguousarray(nodes.T), False, result)
    return result


def field(points: Floats, nodes: Floats, charges: Numbers) -> Complexes:
    """H (points, sets, 3) in A/m of `charges` (nodes, sets) in A·m.

    H = Σ q (p − n)/4πr³ = p Σ q/4πr³ − Σ qn/4πr³, and these four sums are one matrix product.
    """
    centre = nodes.mean(axis=0)  # measuring from here keeps the difference from cancelling
    points = np.ascontiguousarray(points - centre)
    nodes = nodes - centre
    one_and_position = np.column_stack([np.ones(len(nodes)), nodes])
    weights = np.ascontiguousarray(charges[:, None] * one_and_position[:, :, None])  # (nodes, 4, sets)
    real_weights = weights.reshape(len(nodes), -1).view(float)
    node_rows = np.ascontiguousarray(nodes.T)

    at_once = max(_PAIRS_AT_ONCE // len(nodes), _FEWEST_POINTS_AT_ONCE)
    inverse_cubes = np.empty((at_once, len(nodes)))
    real_sums = np.empty((len(points), real_weights.shape[1]))
    for start in range(0, len(points), at_once):
        chunk = points[start : start + at_once]
        _inverse_distances(chunk, node_rows, True, inverse_cubes)
        real_sums[start : start + at_once] = inverse_cubes[: len(chunk)] @ real_weights
    sums = real_sums.view(weights.dtype).reshape(len(points), 4, -1)
    of_charges = sums[:, :1]
    of_positions = sums[:, 1:]
    return np.asarray((points[:, :, None] * of_charges - of_positions).swapaxes(1, 2), dtype=complex)


@kernel
def _inverse_distances(points: Floats, node_rows: Floats, cubed: bool, result: Floats) -> None:
    """Fill `result` (points, nodes) with 1/4πr or 1/4πr³; `node_rows` has shape (3, nodes)."""
    x = node_rows[0]
    y = node_rows[1]
    z = node_rows[2]
    for i in range(len(points)):
        point_x = points[i, 0]
        point_y = points[i, 1]
        point_z = points[i, 2]
        row = result[i]
        for j in range(len(x)):
            square = (point_x - x[j]) ** 2 + (point_y - y[j]) ** 2 + (point_z - z[j]) ** 2
            row[j] = 0.25 / math.pi / (math.sqrt(square) * (square if cubed else 1.0))
