"""A winding divided into lines of dipoles, as finely as the distance to the other winding needs."""

from __future__ import annotations

import math
import sys
from functools import cached_property, lru_cache

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.compiling import kernel
from wptopt.model.conductors import Litz, Wire
from wptopt.model.geometry import shapes
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.frames import Frames, relative, turn_back
from wptopt.model.geometry.scene import Scene
from wptopt.model.solvers.air.loops import BLOCK, BX, SCRATCH_ROWS, Loops, block_fields
from wptopt.model.solvers.eddies import images, stations
from wptopt.model.solvers.eddies.dipoles import Dipoles
from wptopt.model.solvers.eddies.nodes import node_counts
from wptopt.model.solvers.eddies.stations import ALONG, AXIAL, OUTWARDS, Stations
from wptopt.model.solvers.eddies.winding import Response

_WEAK = 2e-3
"""Eddy currents whose field is below this share of the one that drives them, as in litz, induce no more of them."""
_SPACING = 3.0
"""Of the distance: stations this far apart resolve the field along the turns, as many nodes' errors average out."""
_FINE_SPACING, _FEW_LINES = 1.0, 200
"""A winding of few nodes gets stations this close, up to that many lines."""
_FAR_SPACING = 2.5
"""The same from a third of its radius away, where the stations that every turn gets do most of the work."""
_LEAST_SWEEP = 0.9
"""Of the distance. Smaller sweeps share its dozen stations."""
_LEAST_STATIONS, _MOST_STATIONS, _MOST_LINES, _MOST_PIECES = 8, 256, 640, 64
_SHORTAGE = 1.5
"""The stations that are wanted over those that there are, beyond which the result is doubted."""
_ROUND_THE_TURN, _AT_CORNERS = 6, 1.7
"""The stations that a circle, and each side of a polygon, get beyond those for their length."""


class Lines:
    """The nodes of one winding at stations all round it, in its own frame.

    Fields and moments on them are arrays (m, stations, components, nodes, ports), times the `roots` of the stations'
    weights, so that Σ moment × field is an integral along the turns. Round the turns, the conductors move by up to
    `sweep` against the other side. If that is 0, one station stands for all. `smaller` is the radius of the smaller
    coil, whose field may meet only a short stretch of this one.
    """

    def __init__(self, response: Response, distance: float, sweep: float, smaller: float) -> None:
        self.coil = coil = response.coil
        self.distance = distance
        self.response = response
        self.polarisability = response.polarisability(node_counts(coil, distance))
        self.nodes = nodes = self.polarisability.nodes
        shields = [plate.distance for plate in coil.backing if plate.conductivity]
        lever = min(distance, coil.radii[-1] / 2, *shields)  # the shortest length over which the field changes
        strength = self.polarisability.section / ((coil.radii[-1] - coil.radii[0] + lever) * lever)
        self.is_weak = strength < _WEAK

        most = min(_MOST_LINES // len(nodes.radii), _MOST_STATIONS)
        self._spacing = _SPACING * distance
        finest = distance * (_FINE_SPACING if distance < coil.radii[-1] / 3 else _FAR_SPACING)
        if not self.is_weak:
            local = max(smaller / 2, finest)
            is_uneven = shapes.FLATS[coil.shape] and smaller < coil.radii[-1] / 2
            # Gauss's points lie π/2 times their mean spacing apart in the middle of a side.
            self._spacing = min(self._spacing, local * (2 / math.pi if is_uneven else 1))
        counts = _station_counts(coil, self._spacing, sweep, most)
        if not self.is_weak:
            fine = _station_counts(coil, finest, sweep, _FEW_LINES // len(nodes.radii))
            counts = max(counts, fine, key=sum)
        self._sweep = sweep
        self.places = stations.around(coil, nodes.radii, nodes.heights, counts)
        self.roots = np.sqrt(self.places.weights)
        corners = shapes.corners(shapes.FLATS[coil.shape])
        self.loops = Loops(nodes.radii, nodes.heights, nodes.turns, corners, float(coil.stretch))
        """The winding's uniform current."""

    @property
    def unknowns(self) -> int:
        """How many moments there are in the cross-sections."""
        return 2 * self.roots.size

    @cached_property
    def least_distance(self) -> float:
        """About how far the other side must be for the limits to leave enough stations, m; 0 if they do here."""
        shortage = sum(_station_counts(self.coil, self._spacing, self._sweep, sys.maxsize)) / len(self.roots)
        # The lines go as 1/distance², and the real distance is up to √2 times the rounded one.
        return self.distance * math.sqrt(2 * shortage / _SHORTAGE) if shortage > _SHORTAGE else 0.0

    @cached_property
    def smoothing(self) -> Floats:
        """F of equation (8), (stations, stations): eddy currents are weaker in a field that changes along the turn.

        It has no rows if that makes no difference.
        """
        conductor = self.coil.conductor
        if isinstance(conductor, Litz) or len(self.roots) == 1:
            return np.zeros((0, 0))
        width = max(conductor.width, conductor.height) * (shapes.STRIP_OF_WIRE if isinstance(conductor, Wire) else 1)
        middle = len(self.nodes.radii) // 2
        turn = math.pi * (self.coil.radii[0] + self.coil.radii[-1] + self.coil.stretch)
        return _smoothing(turn * self.places.weights[:, middle], width**2 / 10)

    @cached_property
    def mirror(self) -> images.Mirror | None:
        """The plane that stands for this winding's plates, if it has any."""
        return images.mirror(self.coil, self.response.frequency, self.distance) if self.coil.backing else None

    @cached_property
    def targets(self) -> list[Dipoles]:
        """The lines at `places`, and then their images in the winding's own plates."""
        return self._with_image(self.places, self.roots)

    @cached_property
    def sources(self) -> list[Dipoles]:
        """The same, but a circle's arc at each station is cut into straight pieces that stay close to it."""
        if len(self.loops.corners):
            return self.targets
        count = len(self.roots)
        pieces = math.ceil(min(2 * math.pi * math.sqrt(self.coil.radii[-1] / self.distance), _MOST_PIECES) / count)
        step = 2 * math.pi / (count * pieces)
        inside = self.nodes.radii * (1 - step**2 / 24)  # a tangent then lies on the circle on average
        places = stations.on_circles(inside, self.nodes.heights, count * pieces, first=-step * (pieces - 1) / 2)
        return self._with_image(places, places.weights * math.sqrt(count))

    def field_of(self, at: Frames, loops: Loops, frames: Frames) -> Floats:
        """On these lines placed `at`, the weighted B (m, stations, 3, nodes) of `loops` in `frames`."""
        field = np.empty((len(at.origins), len(self.roots), 3, self.roots.shape[1]))
        _loop_field(self.places, at, loops, frames, field)
        return field

    def local(self, field: Complexes) -> Complexes:
        """From B (ports, stations × nodes, 3) in this frame to its weighted components (stations, 3, nodes, ports)."""
        by_station = field.reshape(len(field), *self.roots.shape, 3) @ self.places.directions.mT
        return np.asarray((by_station * self.roots[..., None]).transpose(1, 3, 2, 0))

    def _with_image(self, places: Stations, strengths: Floats) -> list[Dipoles]:
        lengths = places.weights * (2 * math.pi * stations.circle_radii(self.coil, self.nodes.radii))
        lines = Dipoles(places.points, places.normals, lengths, strengths[:, None].repeat(2, axis=1))
        if self.mirror is None:
            return [lines]
        return [lines, lines.image(self.mirror.height, self.mirror.strength * self.mirror.coverage(places.points))]


lines_of = lru_cache(maxsize=256)(Lines)


def rounded(scene: Scene) -> tuple[Floats, Floats]:
    """Each row's distance rounded down and its sweep rounded up, in few enough steps that poses share their `Lines`."""
    octaves = np.log2(scene.conductors_apart / scene.sizes) + 1e-9
    is_far = octaves > -1.5  # few lines are needed there, so that sharing them saves more than a finer step would
    distance = scene.sizes * 2 ** np.where(octaves > -1, np.floor(octaves), np.floor(2 * octaves) / 2)
    least = np.where(is_far, np.maximum(scene.sizes / 2, _LEAST_SWEEP * distance), _LEAST_SWEEP * distance)
    sweep = least * 2 ** (np.ceil(2 * np.log2(np.maximum(scene.sweep / least, 1))) / 2)
    return distance, np.where((scene.sweep > 0) | (is_far & (not scene.has_plates)), sweep, 0.0)


def _station_counts(coil: Assembly, spacing: float, sweep: float, most: int) -> tuple[int, ...]:
    """As `stations.around` takes them, about `spacing` (m) apart. An even count keeps a circle's symmetries."""
    radius, sides = coil.radii[-1], shapes.FLATS[coil.shape]
    if not sweep:
        return (1,)
    if not sides:
        wanted = _ROUND_THE_TURN + 2 * math.pi * min(radius, sweep) / spacing
        return (2 * math.ceil(max(min(wanted, most), _LEAST_STATIONS) / 2 - 1e-9),)
    side = shapes.perimeter_factor(sides) * radius / sides
    by_side = [_AT_CORNERS + length / spacing for length in [side + 2 * coil.stretch, side] * (sides // 2)]
    fit = min(most / sum(by_side), 1.0)
    return tuple(max(math.ceil(fit * count - 1e-9), 2) for count in by_side)


@kernel
def _smoothing(lengths: Floats, reach2: float) -> Floats:
    """(1 − `reach2` × d²/ds²)⁻¹ round a closed turn, between values that are weighted by the roots of `lengths`."""
    count = len(lengths)
    operator = np.eye(count)
    for i in range(count):
        j = (i + 1) % count
        link = reach2 / ((lengths[i] + lengths[j]) / 2)
        operator[i, i] += link / lengths[i]
        operator[j, j] += link / lengths[j]
        operator[i, j] = operator[j, i] = -link / math.sqrt(lengths[i] * lengths[j])
    return np.ascontiguousarray(np.linalg.inv(operator))


@kernel
def _loop_field(places: Stations, at: Frames, loops: Loops, frames: Frames, field: Floats) -> None:
    nodes = places.weights.shape[1]
    points, found, work = np.empty((3, BLOCK)), np.empty((6, BLOCK)), np.empty((SCRATCH_ROWS, BLOCK))
    for pose in range(len(field)):
        origin, axes = relative(frames, at, pose)
        for start in range(0, places.weights.size, BLOCK):
            count = min(BLOCK, places.weights.size - start)
            for i in range(count):
                station, node = divmod(start + i, nodes)
                x, y, z = places.points[station, node]
                points[0, i], points[1, i], points[2, i] = turn_back(axes, x - origin[0], y - origin[1], z - origin[2])
            block_fields(loops, points, count, 0.0, False, found, work)
            for i in range(count):
                station, node = divmod(start + i, nodes)
                x, y, z = turn_back(axes.T, found[BX, i], found[BX + 1, i], found[BX + 2, i])
                normal_x, normal_y = places.normals[station]
                scale = at.hand * frames.hand * math.sqrt(places.weights[station, node])
                field[pose, station, OUTWARDS, node] = scale * (x * normal_x + y * normal_y)
                field[pose, station, AXIAL, node] = scale * z
                field[pose, station, ALONG, node] = scale * (y * normal_x - x * normal_y)
