"""Reading an exported footprint back and measuring it, with none of the exporter's code. Lengths are in mm, y is up."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

import numba
import numpy as np
import shapely

TOLERANCE = 1e-3  # mm: the files' rounding, and the chords that stand for arcs here
_XY = r"(-?[\d.]+) (-?[\d.]+)\)"
_GRAPHIC = re.compile(
    rf'\(fp_\w+ \(start {_XY}(?: \(mid {_XY})? \(end {_XY} \(layer "(\w+\.Cu)"\) \(width ([\d.]+)\)\)'
)
_PAD = re.compile(rf'\(pad "(\d+)" thru_hole circle \(at {_XY} \(size ([\d.]+)')


class Copper(NamedTuple):
    """`tracks` maps each layer, front to back, to its pieces (start, mid or None, end) in the current's order."""

    tracks: dict
    pads: dict
    width: float


def _point(x, y):
    return complex(float(x), -float(y))


def read_footprint(text):
    """Follow the copper from pad 1 to pad 2; fails unless that one path uses every piece and every via."""
    pads = {int(number): (_point(x, y), float(size)) for number, x, y, size in _PAD.findall(text)}
    loose, widths = {}, set()
    for x0, y0, xm, ym, x1, y1, layer, width in _GRAPHIC.findall(text):
        loose.setdefault(layer, []).append((_point(x0, y0), _point(xm, ym) if xm else None, _point(x1, y1)))
        widths.add(float(width))
    here, tracks, passed = pads[1][0], {}, []
    for layer in sorted(loose, key=lambda name: 99 if name == "B.Cu" else int(name[2:-3] or 0)):
        pieces, tracks[layer] = loose[layer], []
        while pieces:
            (piece,) = (each for each in pieces if min(abs(each[0] - here), abs(each[2] - here)) < 3e-6)
            pieces.remove(piece)
            tracks[layer].append(piece if abs(piece[0] - here) < 3e-6 else piece[::-1])
            here = tracks[layer][-1][2]
        passed += [number for number, (centre, _) in pads.items() if abs(centre - here) < 3e-6]
    assert passed == [*range(3, len(pads) + 1), 2]
    (width,) = widths
    return Copper(tracks, pads, width)


def polyline(pieces, step, angle):
    """Points along `pieces`, at most `step` and `angle` apart."""
    points = [pieces[0][0]]
    for start, mid, end in pieces:
        if mid is None:
            points += list(np.linspace(start, end, int(abs(end - start) / step) + 2)[1:])
            continue
        ratio = (end - start) / (mid - start)
        centre = start + (mid - start) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
        sweep = np.angle((mid - centre) / (start - centre)) + np.angle((end - centre) / (mid - centre))
        count = math.ceil(abs(sweep) * max(1 / angle, abs(start - centre) / step))
        points += list(centre + (start - centre) * np.exp(1j * np.linspace(0, sweep, count + 1)[1:]))
    return np.array(points)


def _fine(pieces, step):
    size = max(abs(piece[0]) for piece in pieces)
    return polyline(pieces, step, min(0.02, math.sqrt(TOLERANCE / size)))


def _xy(points):
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def least_spacing(copper, expected):
    """The least gap between edges of copper, but for parts within one bend of each other along their track."""
    pitch, gaps = copper.width + expected, [math.inf]
    pads = list(copper.pads.values())
    gaps += [abs(a - b) - (m + n) / 2 for index, (a, m) in enumerate(pads) for b, n in pads[:index]]
    for pieces in copper.tracks.values():
        points = _fine(pieces, pitch / 2)
        run = np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))])
        lines = shapely.linestrings(np.stack([_xy(points[:-1]), _xy(points[1:])], axis=1))
        a, b = shapely.STRtree(lines).query(lines, "dwithin", 1.01 * pitch)
        apart = run[b] - run[a + 1] > 1.7 * pitch
        gaps.append(shapely.distance(lines[a[apart]], lines[b[apart]]).min(initial=math.inf) - copper.width)
        for centre, size in pads:
            others = np.ones(len(lines), dtype=bool)
            bend = 1.7 * (expected + (size + copper.width) / 2)
            if abs(centre - points[0]) < 1e-5:
                others &= run[:-1] > bend
            if abs(centre - points[-1]) < 1e-5:
                others &= run[1:] < run[-1] - bend
            distances = shapely.distance(shapely.Point(_xy(centre)), lines[others])
            gaps.append(distances.min(initial=math.inf) - (size + copper.width) / 2)
    return min(gaps)


def has_shorts(copper):
    """Whether any layer's copper closes a loop, or touches a pad at which its track does not end."""
    disks = [shapely.Point(_xy(centre)).buffer(size / 2) for centre, size in copper.pads.values()]
    for pieces in copper.tracks.values():
        track = shapely.LineString(_xy(polyline(pieces, math.inf, 0.02))).buffer(copper.width / 2)
        islands = shapely.get_parts(shapely.union_all([track, *disks]))
        if len(islands) != len(disks) - 1 or shapely.get_num_interior_rings(islands).any():
            return True
    return False


def overshoot(copper, coil):
    """How far tracks and vias reach beyond the coil's outer size; the terminals and their straight leads may."""
    tracks = [list(pieces) for pieces in copper.tracks.values()]
    tracks[0], tracks[-1] = (tracks[0][1:], tracks[-1][:-1]) if len(tracks) > 1 else [tracks[0][1:-1]] * 2
    disks = [(_fine(pieces, math.inf), copper.width) for pieces in tracks]
    disks += [(np.array([centre]), size) for number, (centre, size) in copper.pads.items() if number > 2]
    half = 1e3 * (coil.radii[-1] + coil.conductor.width / 2)
    if coil.shape == "circle":
        return max(np.abs(points).max() + size / 2 - half for points, size in disks)
    sides = {"hexagon": 6, "octagon": 8}.get(coil.shape, 4)
    normals = np.exp(2j * np.pi * np.arange(sides) / sides)
    limits = half + 1e3 * coil.stretch * np.abs(normals.imag)
    return max(((points[:, None] / normals).real + size / 2 - limits).max() for points, size in disks)


def turns(copper):
    """How often each layer's track circles the centre counter-clockwise."""
    lines = [polyline(pieces, math.inf, 0.1) for pieces in copper.tracks.values()]
    return [np.angle(line[1:] * line[:-1].conj()).sum() / (2 * np.pi) for line in lines]


def inductance(copper, coil):
    """Neumann's integral along the whole path, vias included, with the trace as three strips side by side; H."""
    thickness, depths = 1e3 * coil.conductor.thickness, 1e3 * np.array(coil.layer_depths)
    starts, ends = [], []
    for pieces, (depth, deeper) in zip(copper.tracks.values(), pairwise([*depths, None]), strict=True):
        points = polyline(pieces, 1e3 * coil.radii[-1] / 4, 0.08)
        across = 1j * np.diff(points) / np.abs(np.diff(points))
        for shift in np.array([-1, 0, 1]) * copper.width / 3:
            for found, part in ((starts, points[:-1]), (ends, points[1:])):
                found.append(np.column_stack([_xy(part + shift * across), np.full(len(part), depth)]))
            if deeper is not None:
                starts.append([[*_xy(points[-1] + shift), depth]])
                ends.append([[*_xy(points[-1] + shift), deeper]])
    starts, ends = np.concatenate(starts), np.concatenate(ends)
    return 1e-10 * _neumann(starts, ends - starts, 0.2235 * (copper.width / 3 + thickness)) / 9


@numba.njit(fastmath=True, error_model="numpy")
def _neumann(starts, steps, mean_distance):
    nodes, weights = (0.0694318442, 0.3300094782, 0.6699905218, 0.9305681558), (0.1739274226, 0.3260725774)
    total = 0.0
    for i in range(len(starts)):
        ux, uy, uz = steps[i, 0], steps[i, 1], steps[i, 2]
        length = math.sqrt(ux * ux + uy * uy + uz * uz)
        for j in range(i + 1):
            vx, vy, vz = steps[j, 0], steps[j, 1], steps[j, 2]
            x, y, z = starts[j, 0] - starts[i, 0], starts[j, 1] - starts[i, 1], starts[j, 2] - starts[i, 2]
            dot = (ux * vx + uy * vy + uz * vz) * (1 if i == j else 2)
            square = (x + (vx - ux) / 2) ** 2 + (y + (vy - uy) / 2) ** 2 + (z + (vz - uz) / 2) ** 2
            if square > 10 * (length**2 + vx * vx + vy * vy + vz * vz):
                total += dot / math.sqrt(square + mean_distance**2)
                continue
            for k in range(4):  # exact along segment i, Gauss-Legendre along j
                px, py, pz = x + nodes[k] * vx, y + nodes[k] * vy, z + nodes[k] * vz
                along = (px * ux + py * uy + pz * uz) / length
                aside = math.sqrt(max(px * px + py * py + pz * pz - along**2, 0.0) + mean_distance**2)
                line = math.asinh(along / aside) + math.asinh((length - along) / aside)
                total += weights[min(k, 3 - k)] * dot / length * line
    return total
