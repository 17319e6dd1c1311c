"""The eddy currents of two windings, solved together in the field of both and of all plates.

Each winding is known as it is in isolation. What the other side adds induces further moments on its nodes, whose own
field induces more. docs/theory/eddy-currents.md has the equations.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.compiling import kernel
from wptopt.errors import DesignError
from wptopt.model.geometry.frames import Frames, relative
from wptopt.model.solvers.eddies import limits
from wptopt.model.solvers.eddies.interaction import Plates, couplings
from wptopt.model.solvers.eddies.lines import Lines, lines_of
from wptopt.model.solvers.eddies.scattering import Couplings, Scatterer, scatter
from wptopt.model.solvers.eddies.stations import AXIAL
from wptopt.model.solvers.eddies.winding import IsolatedEddies

_UNCOUPLED = Couplings(*np.zeros((3, 0, 0, 0)))
_ENTRIES = 1_000_000
"""Of the coupling matrices in memory at once."""
_HELD_OFF = 0.75
"""Of the least distance that is resolved. Down to there, the nodes still give a better result than at that distance."""
_ON_AXIS = 1e-9


class Induced(NamedTuple):
    """All eddy currents of one winding, as `moments` (m, stations, 3, nodes, ports) on `lines`, per ampere.

    `own` (stations, 2, nodes) is their part that the isolated winding has.
    """

    lines: Lines
    frames: Frames
    moments: Complexes
    own: Complexes


class Exchange(NamedTuple):
    """The solution for some `rows` of a batch of poses.

    `inductance` (rows, 2, 2) is what adds to that of the isolated windings, H: Z gains jω times it.
    """

    rows: Ints
    inductance: Complexes
    induced: Sequence[Induced]
    is_weak: bool

    @property
    def least_distance(self) -> float:
        """The solution is doubted where the windings' centres are nearer than this, m."""
        lines = [each.lines for each in self.induced]
        if self.is_weak:
            return 0.0
        touching = sum(min(each.coil.conductor.width, each.coil.conductor.height) for each in lines) / 2
        between_surfaces = touching + max(each.response.least_clearance for each in lines)
        by_nodes = max(limits.least_resolved_distance(each.coil) for each in lines)
        return max(between_surfaces, by_nodes, *(each.least_distance for each in lines))

    def induced_share(self, currents: Complexes) -> Floats:
        """The moment of what the sides induce in each other, over that of their `currents` (rows, 2)."""
        induced, uniform = np.zeros((2, len(currents)))
        for number, (lines, _, moments, own) in enumerate(self.induced):
            axial = (moments[:, :, AXIAL] * lines.roots[..., None]).sum(axis=(1, 2))
            axial[:, number] -= (own[:, AXIAL] * lines.roots).sum()
            induced += np.abs((axial * currents).sum(axis=1))
            area = math.pi * lines.nodes.radii * (lines.nodes.radii + lines.coil.stretch) @ lines.nodes.turns
            uniform += np.abs(currents[:, number]) * area
        return np.asarray(induced / uniform)


def solve(
    windings: Sequence[IsolatedEddies],
    frames: Sequence[Frames],
    rows: Ints,
    apart: Floats,
    distance: float,
    sweep: float,
    plates: Plates | None,
) -> Iterator[Exchange]:
    """Two `windings` in those `rows` of their `frames`, as many at a time as fit in memory.

    In each of the frames their conductors are at least `apart` (m), centre to centre. In these rows that rounds down to
    `distance`, and `sweep` is as in `Lines`. With `plates` there is one row.
    """
    smaller = min(each.response.coil.radii[-1] for each in windings)
    lines = [lines_of(each.response, distance, sweep, smaller) for each in windings]
    own = [each.moments_on(at.polarisability) * at.roots[:, None] for each, at in zip(windings, lines, strict=True)]
    is_weak = all(each.is_weak for each in lines)
    nearest = 0.0 if is_weak else _HELD_OFF * max(limits.least_resolved_distance(each.coil) for each in lines)
    most = max(_ENTRIES // (lines[0].unknowns * lines[1].unknowns), 1)
    for start in range(0, len(rows), most):
        some = rows[start : start + most]
        placed = [each.take(some) for each in frames]
        for each, (own_frames, others) in zip(lines, (placed, placed[::-1]), strict=True):
            if sweep and not len(each.loops.corners):
                _align(own_frames, others, distance)
        fields = [_plates_field(number, lines[number], placed[number], plates) for number in range(2)]  # b
        if distance < nearest:  # nodes that come closer than they lie apart would give any result: hold them off
            placed[1].origins[:, 2] += np.maximum(nearest - apart[some], 0)
        for this, other in ((0, 1), (1, 0)):
            fields[this][..., other] += lines[this].field_of(placed[this], lines[other].loops, placed[other])
        scatterers = [_scatterer(each, moments, field) for each, moments, field in zip(lines, own, fields, strict=True)]
        inductance = np.empty((len(some), 2, 2), dtype=complex)
        coupled = _UNCOUPLED if is_weak else couplings(lines, placed, plates)
        if not scatter(scatterers[0], scatterers[1], coupled, inductance):
            raise DesignError("gap", "the eddy currents of windings this close did not converge; widen the gap")
        parts = zip(lines, placed, scatterers, strict=True)
        induced = [Induced(each, at, solved.moments, solved.own) for each, at, solved in parts]
        yield Exchange(some, inductance, induced, is_weak)


def _scatterer(lines: Lines, own: Complexes, field: Complexes) -> Scatterer:
    across, along = lines.polarisability.across, lines.polarisability.along
    return Scatterer(across, along, lines.smoothing, own, field, np.empty_like(field))


def _plates_field(number: int, lines: Lines, at: Frames, plates: Plates | None) -> Complexes:
    """The plates' part of b in equation (10), shape (m, stations, 3, nodes, ports)."""
    stations, nodes = lines.roots.shape
    field = np.zeros((len(at.origins), stations, 3, nodes, 2), dtype=complex)
    if plates is not None:
        points = at.outwards(lines.places.points.reshape(-1, 3))[0]
        field[0] = lines.local(at.field_inwards(plates.exchange_field(number, points)))
    return field


@kernel
def _align(frames: Frames, others: Frames, distance: float) -> None:
    """Turn a round winding's `frames` about their axes, so that its stations have the symmetries of the pose.

    The first then faces the other's centre, or else lies in the plane of both axes, or else on the other's x axis.
    """
    for pose in range(len(frames.origins)):
        origin, axes = relative(others, frames, pose)
        x, y = origin[0] / distance, origin[1] / distance
        for column in (2, 0):
            if math.hypot(x, y) < _ON_AXIS:
                x, y = axes[0, column], axes[1, column]
        cos, sin = x / math.hypot(x, y), y / math.hypot(x, y)
        for row in frames.axes[pose]:
            row[0], row[1] = cos * row[0] + sin * row[1], cos * row[1] - sin * row[0]
