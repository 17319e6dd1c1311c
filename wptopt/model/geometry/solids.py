"""Exact contact tests between windings and plates, by branch and bound on their distance function.

A turn is its conductor's section swept along an outline: a rectangle for a trace, or a point grown by its radius for a
wire. A plate is a filled outline. Every side of an outline is tested, so no symmetry is used. Lengths are in m.
"""

from __future__ import annotations

import math
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.model.conductors import Trace
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import Pose

_CONTACT = 1e-3  # of the thinner conductor's size: closer parts count as touching, which ends the halving of cells
_ARCS = 4  # the pieces that a circle starts as; a polygon's are its sides
_MOST_SIDES = max(shapes.FLATS.values())

_PART = np.dtype(
    [
        ("sides", np.int64),  # of the outline; 0 for a circle
        ("normals", np.float64, (_MOST_SIDES, 2)),  # of those sides, outwards
        ("half_side", np.float64),  # half a side's length, over the radius
        ("stretch", np.float64),  # how much further out the outline lies in y than in x
        ("half_width", np.float64),  # of the section
        ("half_height", np.float64),
        ("rounding", np.float64),  # the radius by which that section is grown
        ("first_radius", np.int64),  # the part's range in `Solid.radii`, ends included
        ("last_radius", np.int64),
        ("first_height", np.int64),  # and in `Solid.heights`
        ("last_height", np.int64),
        ("filled", np.bool_),
    ],
    align=True,
)


class Solid(NamedTuple):
    """A coil in its own frame. Each of `parts`, the winding or a plate, has a ring at each of its radii and heights."""

    parts: NDArray[Any]
    """Records with the fields of `_PART`."""
    radii: Floats
    heights: Floats

    @classmethod
    @lru_cache(maxsize=8)  # a pair is tested in many poses, one after the other
    def of(cls, coil: Assembly, behind: int, *, plates: bool = True) -> Solid:
        """`coil`, stacked towards ``behind * z``."""
        backing = coil.backing if plates else ()
        parts = np.zeros(1 + len(backing), dtype=_PART)
        radii = list(coil.radii)
        depths = list(coil.layer_depths)

        winding = parts[0]
        _set_outline(winding, shapes.FLATS[coil.shape], coil.stretch)
        if isinstance(coil.conductor, Trace):
            winding["half_width"] = coil.conductor.width / 2
            winding["half_height"] = coil.conductor.height / 2
        else:
            winding["rounding"] = coil.conductor.width / 2
        winding["last_radius"] = len(radii) - 1
        winding["last_height"] = len(depths) - 1

        for place, plate in enumerate(backing, 1):
            part = parts[place]
            half_x, half_y = plate.half_sizes
            _set_outline(part, 0 if plate.diameter else 4, half_y - half_x)
            part["filled"] = True
            part["half_height"] = plate.thickness / 2
            part["first_radius"] = part["last_radius"] = len(radii)
            part["first_height"] = part["last_height"] = len(depths)
            radii.append(half_x)
            depths.append(coil.layer_depths[-1] + plate.distance + plate.thickness / 2)
        return cls(parts, np.array(radii, dtype=float), behind * np.array(depths, dtype=float))

    def distance(self, points: Floats) -> Floats:
        """A lower bound (p,) on the distance from each of `points` (p, 3) to the solid, zero or less inside it."""
        result = np.empty(len(points))
        _distances(self, np.array(points, dtype=float, order="C"), result)
        return result


class _Cell(NamedTuple):
    """A block of one piece of a ring, by its middle and its half-sizes."""

    place: float
    """Along the piece, from −1 to 1."""
    radius: float
    z: float
    half_place: float
    half_radius: float
    half_z: float


def separation(tx: Assembly, rx: Assembly, pose: Pose) -> float:
    """A lower bound on the distance between the two assemblies, at least about half the true one; 0 if they touch."""
    first, second = Solid.of(tx, -1), Solid.of(rx, 1)
    contact = _CONTACT * min(max(coil.conductor.width, coil.conductor.height) for coil in (tx, rx))
    matrix, centre = pose.matrix, pose.centre
    least = _approach(first, second, matrix, centre, contact)
    if least and rx.backing:  # only a plate's wall is probed, so let tx probe rx's plates too
        least = min(least, _approach(second, first, matrix.T.copy(), -matrix.T @ centre, contact))
    return least


def _set_outline(part: Any, sides: int, stretch: float) -> None:
    part["sides"] = sides
    part["normals"] = _normals(sides)
    part["half_side"] = math.tan(math.pi / sides) if sides else 0.0
    part["stretch"] = stretch


@cache
def _normals(sides: int) -> Floats:
    """Outward unit normals of the sides between `shapes.corners`, padded with zeros."""
    corners = shapes.corners(sides)
    dx, dy = (np.roll(corners, -1, axis=0) - corners).T
    normals = np.zeros((_MOST_SIDES, 2))
    normals[:sides] = np.column_stack([dy, -dx]) / np.hypot(dx, dy)[:, None]
    return normals


@kernel
def _distances(solid: Solid, points: Floats, result: Floats) -> None:
    for i in range(len(points)):
        result[i] = _distance(solid, points[i, 0], points[i, 1], points[i, 2])


@kernel
def _distance(solid: Solid, x: float, y: float, z: float) -> float:
    """`Solid.distance` of one point."""
    least = math.inf
    for index in range(len(solid.parts)):
        part = solid.parts[index]
        radius = _outline_through(part, x, y)

        inner, outer = part.first_radius, part.last_radius  # bisect to the two rings around that radius
        while outer - inner > 1:
            middle = (inner + outer) // 2
            if solid.radii[middle] < radius:
                inner = middle
            else:
                outer = middle
        if part.filled:
            across = radius - solid.radii[inner]
        else:
            across = min(abs(radius - solid.radii[inner]), abs(radius - solid.radii[outer]))

        along = math.inf
        for layer in range(part.first_height, part.last_height + 1):
            along = min(along, abs(z - solid.heights[layer]))

        across = max(across - part.half_width, 0.0)
        along = max(along - part.half_height, 0.0)
        least = min(least, math.sqrt(across * across + along * along) - part.rounding)
    return least


@kernel
def _outline_through(part: Any, x: float, y: float) -> float:
    """The radius (centre to flat) at which the part's outline would pass through (x, y)."""
    if part.sides == 0:
        return math.sqrt(x * x + y * y)
    radius = -math.inf
    for side in range(part.sides):
        nx, ny = part.normals[side, 0], part.normals[side, 1]
        radius = max(radius, nx * x + ny * y - part.stretch * ny * ny)
    return radius


@kernel
def _approach(target: Solid, mover: Solid, matrix: Floats, centre: Floats, contact: float) -> float:
    """Half the least distance seen from the mover's rings to the target, or 0 if one is within `contact`.

    Cells are halved until each is provably no nearer than that. `matrix` (3, 3) and `centre` (3,) place the mover in
    the target's frame.
    """
    least = math.inf
    waiting = [_Cell(0.0, 0.0, 0.0, 0.0, 0.0, 0.0) for _ in range(0)]  # empty, of a type that the compiler can tell
    for part in mover.parts:
        mitre = 1.0 / math.cos(math.pi / part.sides) if part.sides else 1.0  # a corner moves this much more than a flat
        for ring in range(part.first_radius, part.last_radius + 1):
            for layer in range(part.first_height, part.last_height + 1):
                whole = _Cell(0.0, mover.radii[ring], mover.heights[layer], 1.0, part.half_width, part.half_height)
                for piece in range(part.sides if part.sides else _ARCS):
                    waiting.append(whole)
                    while waiting:
                        cell = waiting.pop()
                        x, y, half_length = _on_piece(part, piece, cell.radius, cell.place)
                        distance = -part.rounding + _distance(
                            target,
                            centre[0] + matrix[0, 0] * x + matrix[0, 1] * y + matrix[0, 2] * cell.z,
                            centre[1] + matrix[1, 0] * x + matrix[1, 1] * y + matrix[1, 2] * cell.z,
                            centre[2] + matrix[2, 0] * x + matrix[2, 1] * y + matrix[2, 2] * cell.z,
                        )
                        if distance < contact:
                            return 0.0
                        least = min(least, distance)
                        # No point of the cell is further from its middle than the sum of its half-sizes.
                        lengthwise = cell.half_place * half_length
                        radial = cell.half_radius * mitre
                        if distance - lengthwise - radial - cell.half_z < least / 2:
                            waiting.append(_half(cell, lengthwise, radial, -1.0))
                            waiting.append(_half(cell, lengthwise, radial, 1.0))
    return least / 2


@kernel
def _on_piece(part: Any, piece: int, radius: float, place: float) -> tuple[float, float, float]:
    """x and y at `place`, from −1 to 1, along a side or an arc of the outline of that `radius`; and half its length."""
    if part.sides == 0:
        angle = 2 * math.pi * (piece + place / 2) / _ARCS
        return radius * math.cos(angle), radius * math.sin(angle), radius * math.pi / _ARCS
    nx, ny = part.normals[piece, 0], part.normals[piece, 1]
    half_length = (radius + part.stretch * nx * nx) * part.half_side
    out = radius + part.stretch * ny * ny
    along = place * half_length
    return out * nx - along * ny, out * ny + along * nx, half_length


@kernel
def _half(cell: _Cell, lengthwise: float, radial: float, sign: float) -> _Cell:
    """The lower (`sign` −1) or upper (+1) half of `cell`, cut across the greatest of its three half-sizes in m."""
    place, radius, z, half_place, half_radius, half_z = cell
    if lengthwise >= max(radial, half_z):
        half_place /= 2
        place += sign * half_place
    elif radial >= half_z:
        half_radius /= 2
        radius += sign * half_radius
    else:
        half_z /= 2
        z += sign * half_z
    return _Cell(place, radius, z, half_place, half_radius, half_z)
