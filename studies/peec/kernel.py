"""Neumann's integral ∫∫ dV dV′ / r between the nodes and modes of two turns.

Both integrals are Gauss sums. Near a filament, 1/r is a smooth factor over √((t − a)² + b²), and the sum along it takes
the weights that are exact for a polynomial over that root.
"""

import math

import numba
import numpy as np
from numpy.polynomial import legendre, polynomial

from peec.turn import Turn

NEAR = 5 / 3, 4 / 3  # half axes of the ellipse in (a, b) outside which n Gauss points err by 3^(−2n)


@numba.njit(fastmath=True, error_model="numpy")
def _inverse_distances(targets, sources, softening, out):
    """`sources` is (3, nodes of the turn, points), and `out` is (points, nodes of the turn, points)."""
    for i in range(len(targets)):
        x, y, z = targets[i]
        for node in range(sources.shape[1]):
            for j in range(sources.shape[2]):
                square = (x - sources[0, node, j]) ** 2 + (y - sources[1, node, j]) ** 2
                out[i, node, j] = 1 / math.sqrt(square + (z - sources[2, node, j]) ** 2 + softening[i, j])


@numba.njit(fastmath=True, error_model="numpy", inline="always")
def _reweigh(a, b, t, to_weights, moments, values):
    """Scale `values`, 1/r at a panel's nodes, by the exact weights over Gauss's."""
    ahead, behind = math.sqrt((1 - a) ** 2 + b * b), math.sqrt((1 + a) ** 2 + b * b)
    moments[0] = math.asinh((1 - a) / b) + math.asinh((1 + a) / b)  # ∫ tⁿ dt / √((t − a)² + b²)
    moments[1] = ahead - behind + a * moments[0]
    for n in range(2, len(t)):
        behind = -behind
        lower = (2 * n - 1) * a * moments[n - 1] - (n - 1) * (a * a + b * b) * moments[n - 2]
        moments[n] = (ahead - behind + lower) / n
    for k in range(len(t)):
        weight = 0.0
        for n in range(len(t)):
            weight += moments[n] * to_weights[n, k]
        values[k] *= weight * math.sqrt((t[k] - a) ** 2 + b * b)


@numba.njit(fastmath=True, error_model="numpy")
def _near_sides(targets, positions, softening, t, to_weights, out):
    """`out` is (points, panels, nodes, points)."""
    moments = np.empty(len(t))
    for panel in range(len(positions)):
        middles = (positions[panel, -1] + positions[panel, 0]) / 2
        halves = (positions[panel, -1] - positions[panel, 0]) / (2 * t[-1])
        scales = 1 / (halves**2).sum(axis=1)
        for i in range(len(targets)):
            for j in range(len(middles)):
                x, y, z = targets[i, 0] - middles[j, 0], targets[i, 1] - middles[j, 1], targets[i, 2] - middles[j, 2]
                a = (x * halves[j, 0] + y * halves[j, 1]) * scales[j]
                b_squared = max((x * x + y * y + z * z + softening[i, j]) * scales[j] - a * a, 1e-14)
                if a * a / NEAR[0] ** 2 + b_squared / NEAR[1] ** 2 < 1:
                    _reweigh(a, math.sqrt(b_squared), t, to_weights, moments, out[i, panel, :, j])


@numba.njit(fastmath=True, error_model="numpy")
def _near_arcs(targets, positions, softening, t, to_weights, out):
    """r² = d² + 4 ρ ρ′ sin²(Δφ / 2) is zero at Δφ = ±2j asinh(d / 2√(ρ ρ′)), which gives b."""
    moments, half_angle = np.empty(len(t)), math.pi / len(positions)
    radii, heights = np.hypot(positions[0, 0, :, 0], positions[0, 0, :, 1]), positions[0, 0, :, 2]
    for i in range(len(targets)):
        radius, angle = math.hypot(targets[i, 0], targets[i, 1]), math.atan2(targets[i, 1], targets[i, 0])
        for j in range(len(radii)):
            square = (radius - radii[j]) ** 2 + (targets[i, 2] - heights[j]) ** 2 + softening[i, j]
            b = 2 * math.asinh(math.sqrt(square / (4 * radius * radii[j] + 1e-30))) / half_angle
            if b >= NEAR[1]:
                continue
            nearest = round(angle / (2 * half_angle))
            for panel in range(nearest - 1, nearest + 2):
                a = angle / half_angle - 2 * panel
                if (a / NEAR[0]) ** 2 + (b / NEAR[1]) ** 2 < 1:
                    _reweigh(a, b, t, to_weights, moments, out[i, panel % len(positions), :, j])


def neumann(target: Turn, places: np.ndarray, source: Turn, is_itself: bool) -> np.ndarray:
    """(target's nodes × modes, source's nodes × modes), in 1/mm. `places` is target's positions in source's axes."""
    panels, nodes, points, _ = source.positions.shape
    t, weights = legendre.leggauss(nodes)
    to_weights = np.linalg.inv(polynomial.polyvander(t, nodes - 1)) / weights
    softening = source.section.softening if is_itself else np.zeros((places.shape[2], points))
    sources = np.ascontiguousarray(np.moveaxis(source.positions.reshape(-1, points, 3), -1, 0))
    target_modes, source_modes = (each.section.modes * each.section.weights[:, None] for each in (target, source))
    correct = _near_arcs if source.is_round else _near_sides
    values, rows = np.empty((places.shape[2], panels, nodes, points)), []
    for targets in places.reshape(-1, *places.shape[2:]):
        _inverse_distances(targets, sources, softening, values.reshape(len(targets), -1, points))
        correct(targets, source.positions, softening, t, to_weights, values)
        by_target_mode = target_modes.T @ values.reshape(len(targets), -1)
        rows.append((by_target_mode.reshape(-1, points) @ source_modes).reshape(len(by_target_mode), -1))
    block = np.vstack(rows)
    return (block + block.T) / 2 if is_itself else block
