"""A 3-D mesh that suits thin plates: a plane mesh with every outline in it, extruded through graded layers.

Rectangles with parallel sides get hexahedra, and anything else prisms. A tilt moves the finished vertices.
"""

import math
from itertools import pairwise

import ngsolve as ng
import numpy as np
from netgen import meshing, occ

from fem.common import MM

_FAR = 8  # space ends this many sizes away


def _graded(marks: dict[float, float], cap, growth: float, low: float, high: float) -> np.ndarray:
    """Nodes from `low` to `high` that hold each mark, with its spacing there, and are at most `cap(x)` apart."""
    nodes = [low]
    for start, end in pairwise(sorted({low, high, *(mark for mark in marks if low < mark < high)})):
        x = start + (end - start) * (1 + np.tanh(np.linspace(-8, 8, 2001)) / math.tanh(8)) / 2
        size = np.min([cap(x), *(spacing + growth * abs(x - mark) for mark, spacing in marks.items())], axis=0)
        count = np.concatenate([[0], np.cumsum(np.diff(x) / size[1:])])
        nodes += [*np.interp(np.linspace(0, count[-1], max(round(count[-1]), 1) + 1)[1:-1], count, x), end]
    return np.array(nodes)


def _marks(pairs) -> dict[float, float]:
    marks = {}
    for mark, spacing in pairs:
        marks[round(mark, 9)] = min(spacing, marks.get(round(mark, 9), math.inf))
    return marks


def _quadrilaterals(placed, centres, step, size, fineness, mirrored):
    lines = []
    for axis in range(2):
        marks = _marks(
            (centres[each.side][axis] + sign * each.half_sizes[axis], min(each.thickness, 3 * each.skin) / 2 / fineness)
            for each in placed
            for sign in (-1, 1)
        )

        def cap(x, marks=marks):
            return step + 2 * np.maximum(np.maximum(min(marks) - x, x - max(marks)), 0)

        lines.append(_graded(marks, cap, 1.5 / fineness, 0 if mirrored[axis] else -_FAR * size, _FAR * size))
    points = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    index = np.arange(points.size // 2).reshape(points.shape[:2])
    cells = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    return points.reshape(-1, 2), cells.reshape(-1, 4)


def _outline(each, centre, rotation: float, spacing: float) -> np.ndarray:
    """Corners of a plate; a disk becomes a polygon of the same area."""
    if each.plate.diameter:
        count = 4 * math.ceil(math.pi * each.half_sizes[0] / spacing / 2)
        angle = 2 * math.pi / count
        corners = each.half_sizes[0] * math.sqrt(angle / math.sin(angle)) * np.exp(1j * angle * np.arange(count))
    else:
        corners = (each.half_sizes * [[1, 1], [-1, 1], [-1, -1], [1, -1]]) @ [1, 1j] * np.exp(1j * rotation * each.side)
    return np.column_stack([corners.real, corners.imag]) + centre


def _triangles(outlines, spacings, step, size, mirrored):
    low = np.where(mirrored, 0, -_FAR * size)
    space = occ.MoveTo(*low).Rectangle(*(_FAR * size - low)).Face()
    faces = []
    for corners, spacing in zip(outlines, spacings, strict=True):
        path = occ.MoveTo(*corners[0])
        for corner in corners[1:]:
            path.LineTo(*corner)
        face = path.Close().Face()
        face.maxh, face.edges.maxh = step, 1.3 * spacing
        faces.append(face * space)
    flat = occ.OCCGeometry(occ.Glue([space, *faces]), dim=2).GenerateMesh(maxh=_FAR * size, grading=0.5, closeedgefac=0)
    return flat.Coordinates()[:, :2].copy(), flat.Elements2D().NumPy()["nodes"][:, :3] - 1


def _inside(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    edges, to = np.roll(corners, -1, axis=0) - corners, points[:, None] - corners
    return (edges[:, 0] * to[..., 1] > edges[:, 1] * to[..., 0]).all(axis=1)


def _moved(points: np.ndarray, placed, outlines, pose, lift: float) -> np.ndarray:
    """rx's plates turn and rise rigidly, the air around them follows, and the gap takes up the difference."""
    own = [
        np.column_stack([corners, np.full(len(corners), z)])
        for each, corners in zip(placed, outlines, strict=True)
        for z in (each.low, each.high)
        if each.side
    ]
    if not own:
        return points
    low, high = np.concatenate(own).min(axis=0), np.concatenate(own).max(axis=0)
    floor = max((each.high for each in placed if not each.side), default=low[2] - (high - low).max())
    tilt = pose._replace(rotation=0).matrix - np.eye(3)
    share = np.clip((points[:, 2:] - floor) / (low[2] - floor), 0, 1)
    return points + share * ((np.clip(points, low, high) - pose.centre / MM) @ tilt.T + [0, 0, lift / MM])


def mesh_of(coils, placed, pose, fineness: float, mirrored: tuple[bool, bool], lift: float) -> ng.Mesh:
    """Materials are ``air`` and ``plate0``, ``plate1``, ... Along a `mirrored` axis, only the positive half exists."""
    centres = [np.zeros(2), pose.centre[:2] / MM]
    largest = max(each.half_sizes.max() for each in placed)
    size = max(largest, *(coil.radii[-1] / MM for coil in coils)) + np.linalg.norm(pose.centre) / MM
    step = min(each.half_sizes.max() for each in placed) / 6 / fineness
    spacings = [min(max(2 * each.thickness, each.half_sizes.min() / 20) / fineness, step) for each in placed]
    outlines = [_outline(each, centres[each.side], pose.rotation, h) for each, h in zip(placed, spacings, strict=True)]
    if pose.rotation or any(each.plate.diameter for each in placed):
        flat, cells = _triangles(outlines, spacings, step, size, mirrored)
    else:
        flat, cells = _quadrilaterals(placed, centres, step, size, fineness, mirrored)
    marks = _marks((z, min(each.thickness, each.skin) / fineness) for each in placed for z in (each.low, each.high))
    heights = _graded(marks, lambda z: np.full_like(z, np.inf), 1.5 / fineness, -_FAR * size, _FAR * size)

    points = np.column_stack([np.tile(flat, (len(heights), 1)), np.repeat(heights, len(flat))])
    lower = cells + len(flat) * np.arange(len(heights) - 1)[:, None, None]
    elements, middles = np.concatenate([lower + len(flat), lower], axis=2), (heights[1:] + heights[:-1]) / 2
    material = np.zeros(lower.shape[:2], dtype=int)
    for index, (each, corners) in enumerate(zip(placed, outlines, strict=True)):
        material[np.ix_((middles > each.low) & (middles < each.high), _inside(corners, flat[cells].mean(1)))] = (
            index + 1
        )
    mesh = meshing.Mesh(dim=3)
    mesh.AddPoints(np.ascontiguousarray(_moved(points, placed, outlines, pose, lift)))
    for index, name in enumerate(["air", *(f"plate{index}" for index in range(len(placed)))]):
        data = np.ascontiguousarray(elements[material == index], dtype=np.int32)
        mesh.AddElements(dim=3, index=mesh.AddRegion(name, dim=3), data=data, base=0)
    return ng.Mesh(mesh)
