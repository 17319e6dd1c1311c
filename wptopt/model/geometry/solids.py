"""Exact contact tests between windings and plates, by branch and bound on their distance function."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import Pose

_CONTACT = 1e-3
"""Parts closer than this share of the thinner conductor's size count as touching."""
_STACK = 256


class Solid(NamedTuple):
    """A coil in its own frame, as rings swept along outlines.

    Each row of `parts` is a winding or a plate: sides, stretch, half-width, half-height, rounding radius, and whether
    the ring is filled. Part ``i`` has the radii ``radii[bounds[i, 0]:bounds[i, 1]]`` at each of the heights
    ``heights[bounds[i, 2]:bounds[i, 3]]``.
    """

    parts: Floats
    bounds: Floats
    radii: Floats
    heights: Floats

    @classmethod
    def of(cls, coil: Assembly, behind: int, *, plates: bool = True) -> Solid:
        """`coil`, stacked towards ``behind * z``."""
        width, height = coil.conductor.width / 2, coil.conductor.height / 2
        section = (width, height, 0.0) if isinstance(coil.conductor, Trace) else (0.0, 0.0, width)
        parts = [(shapes.SIDES[coil.shape], coil.stretch, *section, 0.0)]
        radii, depths = list(coil.radii), list(coil.layer_depths)
        bounds = [(0, len(radii), 0, len(depths))]
        for plate in coil.backing if plates else ():
            x, y = plate.half_sizes
            parts.append((0 if plate.diameter else 4, y - x, 0.0, plate.thickness / 2, 0.0, 1.0))
            bounds.append((len(radii), len(radii) + 1, len(depths), len(depths) + 1))
            radii.append(x)
            depths.append(coil.layer_depths[-1] + plate.distance + plate.thickness / 2)
        return cls(np.array(parts, float), np.array(bounds, float), np.array(radii), behind * np.array(depths))

    def distance(self, points: Floats) -> Floats:
        """A lower bound on each point's distance to the solid, zero or less inside it."""
        result = np.empty(len(points))
        _distances(self, np.array(points, dtype=float, order="C"), result)
        return result


def separation(tx: Assembly, rx: Assembly, pose: Pose) -> float:
    """A lower bound on the distance between the two assemblies, at least about half the true one; 0 if they touch."""
    first, second = Solid.of(tx, -1), Solid.of(rx, 1)
    contact = _CONTACT * min(max(coil.conductor.width, coil.conductor.height) for coil in (tx, rx))
    matrix, centre = pose.matrix, pose.centre
    least = _approach(first, second, matrix, centre, contact)
    if least and rx.backing:  # only a plate's wall is probed, so let tx probe rx's plates too
        least = min(least, _approach(second, first, matrix.T.copy(), -matrix.T @ centre, contact))
    return least


@kernel
def _distances(solid: Solid, points: Floats, result: Floats) -> None:
    for i in range(len(points)):
        result[i] = _distance(solid, points[i, 0], points[i, 1], points[i, 2])


@kernel
def _distance(solid: Solid, x: float, y: float, z: float) -> float:
    least = math.inf
    for part in range(len(solid.parts)):
        sides, stretch, half_width, half_height, rounding, filled = solid.parts[part]
        if sides == 0:
            radius = math.sqrt(x * x + y * y)
        elif sides == 4:
            radius = max(abs(x), abs(y) - stretch)
        elif sides == 6:
            radius = max(abs(x), (abs(x) + math.sqrt(3) * abs(y)) / 2)
        else:
            radius = max(abs(x), abs(y), (abs(x) + abs(y)) / math.sqrt(2))
        low, high = int(solid.bounds[part, 0]), int(solid.bounds[part, 1]) - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if solid.radii[middle] < radius else (low, middle)
        across = min(abs(radius - solid.radii[low]), abs(radius - solid.radii[high]))
        if filled:
            across = radius - solid.radii[low]
        along = math.inf
        for layer in range(int(solid.bounds[part, 2]), int(solid.bounds[part, 3])):
            along = min(along, abs(z - solid.heights[layer]))
        across, along = max(across - half_width, 0.0), max(along - half_height, 0.0)
        least = min(least, math.sqrt(across * across + along * along) - rounding)
    return least


@kernel
def _approach(target: Solid, mover: Solid, matrix: Floats, centre: Floats, contact: float) -> float:
    """Halve cells of the mover's rings until each is provably no nearer than half the least distance seen."""
    stack = np.empty((_STACK, 6))  # a cell's middle and half-size: along a piece, across the ring, along the axis
    least = math.inf
    for part in range(len(mover.parts)):
        sides, stretch, half_width, half_height, rounding, _ = mover.parts[part]
        pieces = int(sides) if sides else 4
        half_side = math.tan(math.pi / sides) if sides else math.pi / pieces
        mitre = 1.0 / math.cos(math.pi / sides) if sides else 1.0
        for ring in range(int(mover.bounds[part, 0]), int(mover.bounds[part, 1])):
            for layer in range(int(mover.bounds[part, 2]), int(mover.bounds[part, 3])):
                for piece in range(pieces):
                    for column, value in enumerate((0.0, 1.0, mover.radii[ring], half_width, 0.0, half_height)):
                        stack[0, column] = value
                    waiting = 1
                    while waiting:
                        waiting -= 1
                        place, half_place, radius, half_radius, rise, half_rise = stack[waiting]
                        angle = 2 * math.pi * (piece + (0.0 if sides else place / 2)) / pieces
                        cos, sin = math.cos(angle), math.sin(angle)
                        half_length = (radius + stretch * cos * cos) * half_side
                        out, along = radius + stretch * sin * sin, place * half_length if sides else 0.0
                        x, y, z = out * cos - along * sin, out * sin + along * cos, mover.heights[layer] + rise
                        distance = -rounding + _distance(
                            target,
                            centre[0] + matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * z,
                            centre[1] + matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * z,
                            centre[2] + matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * z,
                        )
                        if distance < contact:
                            return 0.0
                        least = min(least, distance)
                        sizes = (half_place * half_length, half_radius * mitre, half_rise)
                        if distance - sizes[0] - sizes[1] - sizes[2] < least / 2:
                            axis = 0 if sizes[0] >= max(sizes[1], sizes[2]) else 2 if sizes[1] >= sizes[2] else 4
                            stack[waiting, axis + 1] /= 2
                            for column in range(6):
                                stack[waiting + 1, column] = stack[waiting, column]
                            stack[waiting, axis] -= stack[waiting, axis + 1]
                            stack[waiting + 1, axis] += stack[waiting, axis + 1]
                            waiting += 2
    return least / 2
