"""The force that comes from eddy currents. See docs/theory/eddy-currents.md, equation (13).

They weaken the force between two currents, make a coil repel an open one, and give all the force that two windings in
air have with their currents in quadrature.
"""

from __future__ import annotations

import math

import numpy as np

from wptopt.arrays import Bools, Complexes, Floats
from wptopt.compiling import kernel
from wptopt.model.solvers.air.loops import BLOCK, BX, SCRATCH_ROWS, Loops, block_fields
from wptopt.model.solvers.eddies import stations
from wptopt.model.solvers.eddies.exchange import Exchange, Induced
from wptopt.model.solvers.eddies.interaction import Plates
from wptopt.model.solvers.eddies.stations import ALONG, AXIAL, OUTWARDS

_STEP = 1e-3
"""Of the distance between the windings, for differences of the field."""
_RING_STEP = 1e-5
"""The same for the two opposed currents that stand for a ring of dipoles."""


def wrench(
    exchange: Exchange, currents: Complexes, plates: Plates | None, on_one_axis: Bools
) -> tuple[Floats, Complexes]:
    """Force and torque (m, 6) on the second assembly about its centre, for RMS `currents` (m, 2): mean, oscillating.

    With `plates` it leaves out what `Equivalent` windings give, since the plates' solver takes those in full.
    `on_one_axis` (m,) marks the poses in which everything is round and coaxial.
    """
    total = np.zeros((2, len(currents), 6), dtype=complex)
    if exchange.is_weak and plates is not None:
        return total[0].real, total[1]
    sides = [_Side(each, number, currents, plates is not None) for number, each in enumerate(exchange.induced)]
    centre = exchange.induced[1].frames.origins
    for target, source, sign in ((sides[1], sides[0], 1), (sides[0], sides[1], -1)):  # the second is a reaction
        lines, frames = target.lines, target.frames
        step = _STEP * lines.distance
        directions = lines.places.directions
        # A short step either way along each local direction: (2, stations, 3, nodes, xyz)
        around = lines.places.points[:, None] + np.multiply.outer([step, -step], directions[:, :, None])
        points = frames.outwards(around.reshape(-1, 3))
        field = source.fields(points)
        if plates is not None:
            field[0] += np.tensordot(currents[0], plates.field_of(source.number, points[0]), 1)
        field = frames.field_inwards(field).reshape(2, len(currents), *around.shape)
        force, torque = _on_moments(target, field, step)
        force = (frames.axes @ force[..., None])[..., 0]
        torque = frames.hand * (frames.axes @ torque[..., None])[..., 0] + _cross(frames.origins - centre, force)
        total += sign * np.concatenate([force, torque], axis=-1)
    total[:, on_one_axis] *= [0, 0, 1, 0, 0, 0]  # one station may then stand for a whole ring
    return total[0].real, total[1]


def _on_moments(target: _Side, field: Complexes, step: float) -> tuple[Complexes, Complexes]:
    """Force and torque (2, m, 3), mean and oscillating, on a winding's moments in its own frame.

    `field` is the other side's two `fields`, a `step` ahead of and behind each line in each of its directions:
    (2, m, 2, stations, directions, nodes, xyz).
    """
    places = target.lines.places
    ahead, behind = field[:, :, 0], field[:, :, 1]
    slopes = (ahead - behind) / (2 * step)
    on_line = (ahead[:, :, :, OUTWARDS] + behind[:, :, :, OUTWARDS]) / 2
    # The force between the two sides' mean eddy currents is met from both, so each counts half of it.
    in_each_field = np.array([target.moments, target.moments - target.mean_moments / 2])[..., None]
    forces, torques = [], []
    for moments in (in_each_field.conj(), in_each_field):  # (fields, m, stations, directions, nodes, 1)
        force = (moments * slopes).sum(axis=(0, 3))  # (moment·∇)B on each line: (m, stations, nodes, xyz)
        vectors = (moments * places.directions[:, :, None]).sum(axis=3)
        torque = _cross(vectors, on_line).sum(axis=0) + _cross(places.points, force)
        forces.append(force.sum(axis=(1, 2)))
        torques.append(torque.sum(axis=(1, 2)))
    return np.array(forces), np.array(torques)


class _Side:
    """One winding's moments (m, stations, 3, nodes) for given currents, with their images in its plates merged in."""

    def __init__(self, induced: Induced, number: int, currents: Complexes, has_equivalent: bool) -> None:
        self.lines = lines = induced.lines
        self.frames = induced.frames
        self.number = number
        self._current = currents[:, number]
        scale = np.repeat(lines.roots[:, None], 3, axis=1)
        if lines.mirror is not None:
            scale *= 1 + lines.mirror.returned(lines.places.points)[:, None] * np.array([[-1], [1], [-1]])
        self.moments = (induced.moments * currents[:, None, None, None]).sum(axis=-1) * scale
        self._equivalent = np.zeros(self.moments.shape, dtype=complex)
        if has_equivalent:
            self._equivalent[:, :, :ALONG] = np.multiply.outer(self._current, induced.own.real * scale[:, :ALONG])
            self.moments -= self._equivalent
        weights = lines.places.weights
        self.mean_moments = self.moments.sum(axis=1, keepdims=True) * (weights / weights.sum(axis=0))[:, None]
        self.mean_moments[:, :, ALONG] = 0

    def fields(self, points: Floats) -> Complexes:
        """B (2, m, P, 3) at `points`: of the current with its equivalent, and of the other eddy currents' mean."""
        lines, loops = self.lines, self.lines.loops
        lengths = 2 * math.pi * stations.circle_radii(lines.coil, loops.radii) * lines.places.weights.sum(axis=0)
        step = _RING_STEP * lines.distance
        # A ring of dipoles is two opposed currents: one moved outwards for an axial moment, down for an outward one.
        moved = np.array([self._equivalent, self.moments]).sum(axis=2) / (lengths * step)
        in_place = -moved[:, :, AXIAL] - moved[:, :, OUTWARDS]
        in_place[0] += self._current[:, None] * loops.weights
        amperes = np.concatenate([in_place, moved[:, :, AXIAL], moved[:, :, OUTWARDS]], axis=2)
        rings = loops._replace(
            radii=np.concatenate([loops.radii, loops.radii + step, loops.radii]),
            heights=np.concatenate([loops.heights, loops.heights, loops.heights - step]),
            weights=np.ones(3 * len(loops.radii)),
        )
        field = np.zeros((2, *points.shape), dtype=complex)
        _ring_fields(rings, amperes, self.frames.inwards(points), field)
        return self.frames.field_outwards(field)


def _cross(first: Floats | Complexes, second: Complexes) -> Complexes:
    """`np.cross`, which is slow for small arrays."""
    after, before = [1, 2, 0], [2, 0, 1]
    return np.asarray(first[..., after] * second[..., before] - first[..., before] * second[..., after])


@kernel
def _ring_fields(rings: Loops, amperes: Complexes, points: Floats, field: Complexes) -> None:
    """Add to `field` (sets, m, P, 3) the B at `points` (m, P, 3) of `rings` that carry `amperes` (sets, m, rings)."""
    block, found, work = np.empty((3, BLOCK)), np.empty((6, BLOCK)), np.empty((SCRATCH_ROWS, BLOCK))
    each = np.empty((len(rings.radii), 3 * BLOCK))
    for pose in range(len(points)):
        for start in range(0, points.shape[1], BLOCK):
            count = min(BLOCK, points.shape[1] - start)
            for i in range(count):
                block[0, i], block[1, i], block[2, i] = points[pose, start + i]
            for ring in range(len(rings.radii)):
                one = slice(ring, ring + 1)
                loops = Loops(rings.radii[one], rings.heights[one], rings.weights[one], rings.corners, rings.stretch)
                block_fields(loops, block, count, 0.0, False, found, work)
                for i in range(count):
                    for axis in range(3):
                        each[ring, 3 * i + axis] = found[BX + axis, i]
            for which in range(len(amperes)):
                total = field[which, pose, start : start + count].reshape(-1)
                for ring in range(len(rings.radii)):
                    current = amperes[which, pose, ring]
                    for i in range(3 * count):
                        total[i] += complex(current.real * each[ring, i], current.imag * each[ring, i])
