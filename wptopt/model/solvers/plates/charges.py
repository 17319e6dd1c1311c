"""Potential and field of magnetic point charges."""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.compiling import kernel
from wptopt.model.solvers.plates.grids import Numbers

_PAIRS = 30_000  # pairs held at once: they stay in the processor's cache


def potentials(points: Floats, nodes: Floats) -> Floats:
    """1/4πr, shape (points, nodes)."""
    result = np.empty((len(points), len(nodes)))
    _inverse_distances(np.ascontiguousarray(points), np.ascontiguousarray(nodes.T), False, result)
    return result


def field(points: Floats, nodes: Floats, charges: Numbers) -> Complexes:
    """H (points, sets, 3) of `charges` (nodes, sets)."""
    # Σ q (p − n)/r³ is p times one sum less three others: a matrix product.
    centre = nodes.mean(axis=0)
    points, nodes = np.ascontiguousarray(points - centre), nodes - centre
    weights = np.ascontiguousarray(charges[:, None] * np.column_stack([np.ones(len(nodes)), nodes])[:, :, None])
    real, columns = weights.reshape(len(nodes), -1).view(float), np.ascontiguousarray(nodes.T)
    size = max(_PAIRS // len(nodes), 8)
    sums, cubes = np.empty((len(points), real.shape[1])), np.empty((size, len(nodes)))
    for start in range(0, len(points), size):
        chunk = points[start : start + size]
        _inverse_distances(chunk, columns, True, cubes)
        sums[start : start + size] = cubes[: len(chunk)] @ real
    totals = sums.view(weights.dtype).reshape(len(points), 4, -1)
    return np.asarray((points[:, :, None] * totals[:, :1] - totals[:, 1:]).swapaxes(1, 2), dtype=complex)


@kernel
def _inverse_distances(points: Floats, nodes: Floats, cubed: bool, result: Floats) -> None:
    x, y, z = nodes[0], nodes[1], nodes[2]
    for i in range(len(points)):
        px, py, pz, row = points[i, 0], points[i, 1], points[i, 2], result[i]
        for j in range(len(x)):
            square = (px - x[j]) ** 2 + (py - y[j]) ** 2 + (pz - z[j]) ** 2
            row[j] = 0.25 / math.pi / (math.sqrt(square) * (square if cubed else 1.0))
