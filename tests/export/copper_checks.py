"""Reading an exported footprint back and measuring it, with none of the exporter's code. Lengths are in mm, y is up."""

import math
import re
from typing import NamedTuple

import numba
import numpy as np
import shapely
from scipy.optimize import brentq
from scipy.spatial import KDTree

TOLERANCE = 1e-3  # mm: the files' rounding, and the chords that stand for arcs here
_XY = r"(-?[\d.]+) (-?[\d.]+)\)"
_GRAPHIC = re.compile(
    rf'\(fp_\w+ \(start {_XY}(?: \(mid {_XY})? \(end {_XY} \(layer "(\w+\.Cu)"\) \(width ([\d.]+)\)\)'
)
_PAD = re.compile(rf'\(pad "(\d+)" thru_hole circle \(at {_XY} \(size ([\d.]+)')


class Copper(NamedTuple):
    """`tracks` maps each layer to its pieces (start, mid or None, end), all in the current's order."""

    tracks: dict
    pads: dict
    width: float


def _point(x, y):
    return complex(float(x), -float(y))


def read_footprint(text, order=None):
    """The copper in the text of a footprint."""
    pads = {int(number): (_point(x, y), float(size)) for number, x, y, size in _PAD.findall(text)}
    pieces = [
        (layer, float(width), _point(x0, y0), _point(xm, ym) if xm else None, _point(x1, y1))
        for x0, y0, xm, ym, x1, y1, layer, width in _GRAPHIC.findall(text)
    ]
    return follow(pieces, pads, order)


def follow(pieces, pads, order=None):
    """Follow (layer, width, start, mid, end) from pad 1 to pad 2; fails unless that uses every piece and every via.

    The current passes the layers in the given `order`, or else from front to back.
    """
    loose, widths = {}, set()
    for layer, width, *piece in pieces:
        loose.setdefault(layer, []).append(tuple(piece))
        widths.add(width)
    here, tracks, passed = pads[1][0], {}, []
    for layer in order or sorted(loose, key=lambda name: 99 if name == "B.Cu" else int(name[2:-3] or 0)):
        pieces, tracks[layer] = loose[layer], []
        while pieces:
            (piece,) = (each for each in pieces if min(abs(each[0] - here), abs(each[2] - here)) < 3e-6)
            pieces.remove(piece)
            tracks[layer].append(piece if abs(piece[0] - here) < 3e-6 else piece[::-1])
            here = tracks[layer][-1][2]
        passed += [number for number, (centre, _) in pads.items() if abs(centre - here) < 3e-6]
    assert set(tracks) == set(loose)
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


def centre_line(pieces):
    """`pieces` as a Shapely line."""
    return shapely.LineString(_xy(_fine(pieces, math.inf)))


def least_spacing(copper, expected):
    """The least gap between edges of copper, but for parts within one bend of each other along their track."""
    pitch, gaps = copper.width + expected, [math.inf]
    pads = list(copper.pads.values())
    gaps += [abs(a - b) - (m + n) / 2 for index, (a, m) in enumerate(pads) for b, n in pads[:index]]
    for pieces in copper.tracks.values():
        points = _fine(pieces, pitch / 2)
        run = np.concatenate([[0], np.cumsum(np.abs(np.diff(points)))])
        lines = shapely.linestrings(np.stack([_xy(points[:-1]), _xy(points[1:])], axis=1))
        middles = KDTree(_xy(points[:-1] + points[1:]) / 2)
        a, b = middles.query_pairs(1.01 * pitch + np.diff(run).max(), output_type="ndarray").T
        apart = run[b] - run[a + 1] > 1.7 * pitch
        gaps.append(shapely.distance(lines[a[apart]], lines[b[apart]]).min(initial=math.inf) - copper.width)
        for centre, size in pads:
            near = np.abs(points[1:] - centre) < 2 * pitch + size
            others = np.ones(len(lines), dtype=bool)
            bend = 1.7 * (expected + (size + copper.width) / 2)
            if abs(centre - points[0]) < 1e-5:
                others &= run[:-1] > bend
            if abs(centre - points[-1]) < 1e-5:
                others &= run[1:] < run[-1] - bend
            distances = shapely.distance(shapely.Point(_xy(centre)), lines[others & near])
            gaps.append(distances.min(initial=math.inf) - (size + copper.width) / 2)
    return min(gaps)


def has_shorts(copper):
    """Whether any layer's copper closes a loop, or touches a pad at which its track does not end."""
    disks = [shapely.Point(_xy(centre)).buffer(size / 2) for centre, size in copper.pads.values()]
    for pieces in copper.tracks.values():
        track = shapely.LineString(_xy(polyline(pieces, math.inf, 0.05))).buffer(copper.width / 2, quad_segs=4)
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
    """Neumann's integral from terminal to terminal, vias included; H."""
    step = 1e3 * coil.radii[-1] / 4
    return path_inductance([polyline(pieces, step, 0.08) for pieces in copper.tracks.values()], coil)


def path_inductance(lines, coil):
    """Neumann's integral along one polyline a layer, joined by straight vias; H.

    A trace is three filaments side by side, softened so that they have the geometric mean distance of a rectangle,
    0.2235 (w + t). A round wire is one filament with that of a disc, r e^(-1/4).
    """
    width, height = 1e3 * coil.conductor.width, 1e3 * coil.conductor.height
    if hasattr(coil.conductor, "thickness"):
        shifts = np.array([-1, 0, 1]) * width / 3
        wanted = math.log(0.2235 * (width + height))
        soft = brentq(lambda g: np.log(np.hypot(shifts[:, None] - shifts, g)).mean() - wanted, 1e-9, width + height)
    else:
        shifts, soft = np.zeros(1), width / 2 * math.exp(-1 / 4)
    corners, across = [], []
    for points, depth in zip(lines, coil.layer_depths, strict=True):
        normals = 1j * np.diff(points) / np.abs(np.diff(points))
        before, after = np.append(normals[0], normals), np.append(normals, normals[-1])
        mitres = (before + after) / np.maximum(1 + (before / after).real, 0.5)
        corners.append(np.column_stack([_xy(points), np.full(len(points), 1e3 * depth)]))
        across.append(np.column_stack([_xy(mitres), np.zeros(len(points))]))
    filaments = np.concatenate(corners) + shifts[:, None, None] * np.concatenate(across)
    return 1e-10 * _neumann(filaments[:, :-1].copy(), np.diff(filaments, axis=1), soft, width)


@numba.njit(fastmath=True, error_model="numpy")
def _neumann(starts, steps, soft, width):
    """`starts` and `steps` are (filament, piece, xyz). Pieces far apart are taken at their centre lines' middles."""
    count, total = len(starts), 0.0
    u = steps[count // 2]
    m = starts[count // 2] + u / 2
    squares = u[:, 0] ** 2 + u[:, 1] ** 2 + u[:, 2] ** 2 + width**2
    for i in range(len(u)):
        for j in range(i + 1):
            square = (m[i, 0] - m[j, 0]) ** 2 + (m[i, 1] - m[j, 1]) ** 2 + (m[i, 2] - m[j, 2]) ** 2
            if square > 5 * (squares[i] + squares[j]):
                total += 2 * (u[i, 0] * u[j, 0] + u[i, 1] * u[j, 1] + u[i, 2] * u[j, 2]) / math.sqrt(square)
                continue
            for a in range(count):
                for b in range(count):
                    pair = _near(starts[a, i], steps[a, i], starts[b, j], steps[b, j], soft, 16 if i - j < 2 else 2)
                    total += (1 if i == j else 2) * pair / count**2
    return total


@numba.njit(fastmath=True, error_model="numpy")
def _near(p, u, q, v, soft, parts):
    """Exact along the piece from `p`; by two-point Gauss rules on `parts` parts of the piece from `q`."""
    length, total = math.sqrt(u[0] ** 2 + u[1] ** 2 + u[2] ** 2) + 1e-12, 0.0
    for node in range(2 * parts):
        share = (node // 2 + 0.5 + (node % 2 - 0.5) / math.sqrt(3)) / parts
        x, y, z = q[0] + share * v[0] - p[0], q[1] + share * v[1] - p[1], q[2] + share * v[2] - p[2]
        along = (x * u[0] + y * u[1] + z * u[2]) / length
        aside = max(x * x + y * y + z * z - along**2, 0.0) + soft**2
        low, high = abs(along), abs(length - along)
        low, high = low + math.sqrt(low**2 + aside), high + math.sqrt(high**2 + aside)
        total += math.log(low * high / aside) if 0 < along < length else abs(math.log(high / low))
    return total / (2 * parts) * (u[0] * v[0] + u[1] * v[1] + u[2] * v[2]) / length
