"""M, force and torque of any two windings in any pose: tx's exact potential and field, integrated along rx.

This is equation (14) of docs/theory/air.md, and uses no symmetry. A *panel* is a stretch of one of rx's filaments. It
starts as a side of a polygon or a quarter of a circle, and is halved until the 15-point Kronrod rule and its embedded
7-point Gauss rule agree on it. Each of its nodes costs the field of all of tx's filaments.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.model.geometry.pose import centres, matrices
from wptopt.model.solvers.air.loops import AX, AY, BLOCK, BX, BY, BZ, SCRATCH_ROWS, Loops, block_fields, polygon_side

_TOLERANCE = 3e-7  # of the integrand's size, for the Gauss rule; the Kronrod result is some 1000 times better
_NOISE = 1e-12  # of the integrand's size: a sum below this is rounding, and is reported as zero
_SHORTEST = 2.0**-36  # of a piece: the nodes of a shorter panel would differ by little more than rounding
_ARCS = 4  # pieces of a circle; one panel resolves a quarter when the coils are well apart

# Nodes, Kronrod weights and Gauss weights on (−1, 1), from QUADPACK's QK15 (Piessens et al., 1983). The rule is
# symmetric, so half of it is listed.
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
_WHOLE = np.concatenate([_HALF * [-1, 1, 1], np.flipud(_HALF[:-1])])
_NODES = (_WHOLE[:, 0] + 1) / 2  # the same rule on (0, 1)
_KRONROD = _WHOLE[:, 1] / 2
_GAUSS = _WHOLE[:, 2] / 2
_POINTS = len(_NODES)
_PANELS_AT_A_TIME = BLOCK // _POINTS

_MUTUAL, _FORCE, _TORQUE, _COLUMNS = 0, 1, 4, 7  # where each starts in a row of the result, and the row's length


class _Panel(NamedTuple):
    """`start` and `length` count pieces, which are sides or arcs, along the filament."""

    filament: int
    start: float
    length: float


class _Sizes(NamedTuple):
    """What errors are measured against: ∫|A||dl| (H) and ∫|B||dl| (N/A²), with |·| the sum of the components' sizes."""

    potential: float
    field: float


def integrated_coupling(tx: Loops, rx: Loops, poses: Floats) -> Floats:
    """M (H), then force (N) and torque (N·m) on rx per A², shape (n, 7), for `poses` (n, 6)."""
    return _integrate(tx, rx, centres(poses), matrices(poses))


@kernel
def _integrate(tx: Loops, rx: Loops, rx_centres: Floats, rx_matrices: Floats) -> Floats:
    result = np.zeros((len(rx_centres), _COLUMNS))
    points, elements = np.empty((3, BLOCK)), np.empty((3, BLOCK))
    fields, work = np.empty((6, BLOCK)), np.empty((SCRATCH_ROWS, BLOCK))
    sums, errors = np.empty(_COLUMNS), np.empty(_COLUMNS)
    pieces = len(rx.corners) if len(rx.corners) else _ARCS
    waiting = [_Panel(0, 0.0, 0.0) for _ in range(0)]  # empty lists, whose type the compiler can tell
    taken = waiting.copy()
    for row in range(len(result)):
        centre, matrix = rx_centres[row], rx_matrices[row]
        for filament in range(len(rx.radii)):
            for piece in range(pieces):
                waiting.append(_Panel(filament, float(piece), 1.0))
        whole = _Sizes(0.0, 0.0)
        longest_lever = 0.0

        while waiting:
            # tx's field at the nodes of as many panels as fill a block.
            taken.clear()
            while waiting and len(taken) < _PANELS_AT_A_TIME:
                panel = waiting.pop()
                _place_nodes(rx, panel, centre, matrix, len(taken) * _POINTS, points, elements)
                taken.append(panel)
            block_fields(tx, points, len(taken) * _POINTS, 0.0, True, fields, work)

            # Each of those panels is added to the result, or halved.
            for slot in range(len(taken)):
                filament, start, length = taken[slot]
                sizes = _sum_panel(points, elements, fields, centre, slot * _POINTS, sums, errors)
                lever = rx.radii[filament] + abs(rx.stretch) + abs(rx.heights[filament])
                if _is_rough(errors, sizes, lever) and length > _SHORTEST:
                    waiting.append(_Panel(filament, start, length / 2))
                    waiting.append(_Panel(filament, start + length / 2, length / 2))
                else:
                    for column in range(_COLUMNS):
                        result[row, column] += sums[column]
                    whole = _Sizes(whole.potential + sizes.potential, whole.field + sizes.field)
                    longest_lever = max(longest_lever, lever)

        _clear_noise(result[row], _MUTUAL, _FORCE, whole.potential)
        _clear_noise(result[row], _FORCE, _TORQUE, whole.field)
        _clear_noise(result[row], _TORQUE, _COLUMNS, whole.field * longest_lever)
    return result


@kernel
def _place_nodes(
    rx: Loops, panel: _Panel, centre: Floats, matrix: Floats, first: int, points: Floats, elements: Floats
) -> None:
    """Write a panel's nodes, and its current elements dl per unit of the rule's weight, in tx's frame.

    They go into `points` and `elements` (3, BLOCK) from column `first` on.
    """
    radius = rx.radii[panel.filament]
    z = rx.heights[panel.filament]
    share = panel.length * rx.weights[panel.filament]
    for node in range(_POINTS):
        x, y, dx, dy = _on_outline(rx.corners, radius, rx.stretch, panel.start + panel.length * _NODES[node])
        for axis in range(3):
            turned = matrix[axis, 0] * x + matrix[axis, 1] * y + matrix[axis, 2] * z
            points[axis, first + node] = centre[axis] + turned
            elements[axis, first + node] = (matrix[axis, 0] * dx + matrix[axis, 1] * dy) * share


@kernel
def _on_outline(corners: Floats, radius: float, stretch: float, place: float) -> tuple[float, float, float, float]:
    """x and y of the point `place` pieces along an outline, and their derivatives with respect to `place`."""
    if len(corners) == 0:
        rate = 2 * math.pi / _ARCS
        x, y = radius * math.cos(rate * place), radius * math.sin(rate * place)
        return x, y, -rate * y, rate * x
    side = min(int(place), len(corners) - 1)
    x, y, dx, dy = polygon_side(corners, radius, stretch, side)
    return x + (place - side) * dx, y + (place - side) * dy, dx, dy


@kernel
def _sum_panel(
    points: Floats, elements: Floats, fields: Floats, centre: Floats, first: int, sums: Floats, errors: Floats
) -> _Sizes:
    """Fill `sums` (7,) by Kronrod's rule over the nodes from `first` on, and `errors` with its excess over Gauss's."""
    for column in range(_COLUMNS):
        sums[column] = errors[column] = 0.0
    potential_size = field_size = 0.0
    for node in range(_POINTS):
        i = first + node
        x, y, z = points[0, i] - centre[0], points[1, i] - centre[1], points[2, i] - centre[2]
        dx, dy, dz = elements[0, i], elements[1, i], elements[2, i]
        ax, ay = fields[AX, i], fields[AY, i]  # tx's currents, and so its potential, have no z
        bx, by, bz = fields[BX, i], fields[BY, i], fields[BZ, i]
        flux = ax * dx + ay * dy  # A · dl
        fx, fy, fz = dy * bz - dz * by, dz * bx - dx * bz, dx * by - dy * bx  # dl × B
        integrands = (flux, fx, fy, fz, y * fz - z * fy, z * fx - x * fz, x * fy - y * fx)  # and r × (dl × B)
        for column in range(_COLUMNS):
            sums[column] += _KRONROD[node] * integrands[column]
            errors[column] += (_KRONROD[node] - _GAUSS[node]) * integrands[column]
        step = _KRONROD[node] * (abs(dx) + abs(dy) + abs(dz))
        potential_size += step * (abs(ax) + abs(ay))
        field_size += step * (abs(bx) + abs(by) + abs(bz))
    return _Sizes(potential_size, field_size)


@kernel
def _is_rough(errors: Floats, sizes: _Sizes, lever: float) -> bool:
    """Whether M or the force is in doubt on a panel. B times the filament's size `lever` stands in where A vanishes."""
    force_error = abs(errors[_FORCE]) + abs(errors[_FORCE + 1]) + abs(errors[_FORCE + 2])
    mutual_in_doubt = abs(errors[_MUTUAL]) > _TOLERANCE * (sizes.potential + lever * sizes.field)
    return bool(mutual_in_doubt or force_error > _TOLERANCE * sizes.field)


@kernel
def _clear_noise(sums: Floats, start: int, stop: int, size: float) -> None:
    for column in range(start, stop):
        if abs(sums[column]) < _NOISE * size:
            sums[column] = 0.0
