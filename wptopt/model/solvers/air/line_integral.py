"""Any two windings in any pose: tx's exact potential and field, integrated along rx's filaments.

M = ∮ A·dl, F = ∮ dl × B and T = ∮ r × (dl × B). Each arc or side is halved until the 15-point Kronrod rule and its
embedded 7-point Gauss rule agree on it.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.model.geometry.pose import centres, matrices
from wptopt.model.solvers.air.loops import BLOCK, SCRATCH_ROWS, Loops, block_fields

_TOLERANCE = 3e-7
"""Allowed error of the Gauss rule, relative to the integrand's size. The Kronrod result is some 1000 times better."""
_NOISE = 1e-12  # of the integrand's size: a sum below this is a symmetry's zero
_SHORTEST = 2.0**-36
_ARCS = 4
_STACK = 16 * 40 + 16

# Nodes, Kronrod weights and Gauss weights on (0, 1), from QUADPACK's QK15 (Piessens et al., 1983).
_HALF = np.array(
    [
        [0.991455371120812639, 0.022935322010529225, 0.0],
        [0.949107912342758525, 0.063092092629978553, 0.129484966168869693],
        [0.864864423359769073, 0.104790010322250184, 0.0],
        [0.741531185599394440, 0.140653259715525919, 0.279705391489276668],
        [0.586087235467691130, 0.169004726639267903, 0.0],
        [0.405845151377397167, 0.190350578064785410, 0.381830050505118945],
        [0.207784955007898468, 0.204432940075298892, 0.0],
        [0.0, 0.209482141084727828, 0.417959183673469388],
    ]
)
_RULE = (np.concatenate([_HALF * [-1, 1, 1], _HALF[-2::-1]]) + np.array([1, 0, 0])).T.copy() / 2
_POINTS = _RULE.shape[1]


def integrated_coupling(tx: Loops, rx: Loops, poses: Floats) -> Floats:
    """M, then force and torque on rx per A², shape (n, 7)."""
    result = np.zeros((len(poses), 7))
    _integrate(tx, *rx, centres(poses), matrices(poses), _RULE, result)
    return result


@kernel
def _integrate(
    tx: Loops,
    radii: Floats,
    heights: Floats,
    weights: Floats,
    corners: Floats,
    stretch: float,
    centre: Floats,
    matrix: Floats,
    rule: Floats,
    result: Floats,
) -> None:
    points, tangents = np.empty((3, BLOCK)), np.empty((3, BLOCK))
    fields, work = np.empty((6, BLOCK)), np.empty((SCRATCH_ROWS, BLOCK))
    pieces = len(corners) if len(corners) else _ARCS
    stack, panels = np.empty((_STACK, 3)), np.empty((BLOCK // _POINTS, 3))  # filament, start and length, in pieces
    sums = np.empty((3, 7))
    for row in range(len(result)):
        waiting = started = 0
        size_a = size_b = reach = 0.0
        while waiting or started < len(radii) * pieces:
            taken = 0
            while taken < len(panels) and (waiting or started < len(radii) * pieces):
                if waiting:
                    waiting -= 1
                    loop, start, length = int(stack[waiting, 0]), stack[waiting, 1], stack[waiting, 2]
                else:
                    loop, start, length = started // pieces, float(started % pieces), 1.0
                    started += 1
                panels[taken, 0], panels[taken, 1], panels[taken, 2] = loop, start, length
                for node in range(_POINTS):
                    x, y, dx, dy = _on_outline(corners, radii[loop], stretch, start + length * rule[0, node])
                    for axis in range(3):
                        turn = matrix[row, axis]
                        place = turn[0] * x + turn[1] * y + turn[2] * heights[loop]
                        points[axis, taken * _POINTS + node] = centre[row, axis] + place
                        tangents[axis, taken * _POINTS + node] = (turn[0] * dx + turn[1] * dy) * length * weights[loop]
                taken += 1
            block_fields(tx, points, taken * _POINTS, 0.0, fields, work)
            for panel in range(taken):
                _panel_sums(points, tangents, fields, centre[row], panel * _POINTS, rule, sums)
                loop, start, length = int(panels[panel, 0]), panels[panel, 1], panels[panel, 2]
                lever = radii[loop] + abs(stretch) + abs(heights[loop])
                force_error = abs(sums[1, 1]) + abs(sums[1, 2]) + abs(sums[1, 3])
                rough = abs(sums[1, 0]) > _TOLERANCE * (sums[2, 0] + lever * sums[2, 1])
                if (rough or force_error > _TOLERANCE * sums[2, 1]) and length > _SHORTEST and waiting < _STACK - 1:
                    for half in range(2):
                        stack[waiting, 0], stack[waiting, 1] = loop, start + half * length / 2
                        stack[waiting, 2] = length / 2
                        waiting += 1
                else:
                    for column in range(7):
                        result[row, column] += sums[0, column]
                    size_a, size_b, reach = size_a + sums[2, 0], size_b + sums[2, 1], max(reach, lever)
        for column in range(7):
            size = size_a if column == 0 else size_b if column < 4 else size_b * reach
            if abs(result[row, column]) < _NOISE * size:
                result[row, column] = 0.0


@kernel
def _on_outline(corners: Floats, radius: float, stretch: float, place: float) -> tuple[float, float, float, float]:
    """The point `place` pieces along an outline, and its derivative."""
    if len(corners) == 0:
        rate = 2 * math.pi / _ARCS
        x, y = radius * math.cos(rate * place), radius * math.sin(rate * place)
        return x, y, -rate * y, rate * x
    side = min(int(place), len(corners) - 1)
    following = (side + 1) % len(corners)
    x, y = radius * corners[side, 0], (radius + stretch) * corners[side, 1]
    dx, dy = radius * corners[following, 0] - x, (radius + stretch) * corners[following, 1] - y
    return x + (place - side) * dx, y + (place - side) * dy, dx, dy


@kernel
def _panel_sums(
    points: Floats, tangents: Floats, fields: Floats, centre: Floats, first: int, rule: Floats, sums: Floats
) -> None:
    """Rows of `sums`: the seven Kronrod sums, their excess over Gauss's, and ∫|A||dl| and ∫|B||dl|."""
    for column in range(7):
        sums[0, column] = sums[1, column] = sums[2, column] = 0.0
    for node in range(_POINTS):
        i = first + node
        x, y, z = points[0, i] - centre[0], points[1, i] - centre[1], points[2, i] - centre[2]
        dx, dy, dz = tangents[0, i], tangents[1, i], tangents[2, i]
        ax, ay, bx, by, bz = fields[0, i], fields[1, i], fields[3, i], fields[4, i], fields[5, i]
        fx, fy, fz = dy * bz - dz * by, dz * bx - dx * bz, dx * by - dy * bx
        values = (ax * dx + ay * dy, fx, fy, fz, y * fz - z * fy, z * fx - x * fz, x * fy - y * fx)
        for column in range(7):
            sums[0, column] += rule[1, node] * values[column]
            sums[1, column] += (rule[1, node] - rule[2, node]) * values[column]
        step = rule[1, node] * (abs(dx) + abs(dy) + abs(dz))
        sums[2, 0] += step * (abs(ax) + abs(ay))
        sums[2, 1] += step * (abs(bx) + abs(by) + abs(bz))
