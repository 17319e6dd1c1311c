"""Eddy currents seen from outside: straight lines of magnetic dipoles, one for each station and node."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import inner_kernel, kernel
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.frames import Frames, relative, turn_back
from wptopt.model.solvers.eddies.stations import AXIAL, OUTWARDS

_Vector = tuple[float, float, float]
_COLUMNS = 8
_X, _Y, _Z, _NORMAL_X, _NORMAL_Y, _LENGTH, _OUTWARD_STRENGTH, _AXIAL_STRENGTH = range(_COLUMNS)


class Dipoles(NamedTuple):
    """Lines along a winding, in its own frame. Each carries two unknown moments, `OUTWARDS` and `AXIAL`.

    Attributes
    ----------
    centres
        (stations, nodes, 3), m.
    normals
        (stations, 2), outwards.
    lengths
        (stations, nodes), m.
    strengths
        (stations, 2, nodes): the moment that a unit of each unknown gives its line.
    """

    centres: Floats
    normals: Floats
    lengths: Floats
    strengths: Floats

    def image(self, height: float, reflections: Floats) -> Dipoles:
        """Their image in the plane z = `height`, which has `reflections` (stations, nodes).

        Ideal ferrite keeps an axial moment, and reverses one that is parallel to it.
        """
        strengths = self.strengths * reflections[:, None]
        strengths[:, OUTWARDS] *= -1
        return self._replace(centres=self.centres * [1, 1, -1] + [0, 0, 2 * height], strengths=strengths)


@kernel
def add_coupling(targets: Dipoles, at: Frames, sources: Dipoles, frames: Frames, coupling: Floats) -> None:
    """Add the B (T) at the centres of `targets`, placed `at`, per moment of `sources` in `frames`.

    `coupling` is (m, stations, 2, nodes, source stations × 2 × source nodes). If the sources have more lines round the
    turn than that, each station's are consecutive and carry the same moments. Equation (9) of
    docs/theory/eddy-currents.md, worked in the sources' frame, where their lines lie level.
    """
    pieces, nodes = sources.lengths.shape
    per_station = pieces * 2 * nodes // coupling.shape[4]
    lines = np.empty((_COLUMNS, pieces * nodes))  # a flat copy, over which the innermost loop vectorises
    for j in range(pieces * nodes):
        piece, node = divmod(j, nodes)
        lines[_X, j], lines[_Y, j], lines[_Z, j] = sources.centres[piece, node]
        lines[_NORMAL_X, j], lines[_NORMAL_Y, j] = sources.normals[piece]
        lines[_LENGTH, j] = sources.lengths[piece, node]
        lines[_OUTWARD_STRENGTH, j], lines[_AXIAL_STRENGTH, j] = sources.strengths[piece, :, node]
    fields = np.empty((2, 2, pieces * nodes))
    unit = at.hand * frames.hand * MU0 / (4 * math.pi)
    for pose in range(len(coupling)):
        origin, axes = relative(frames, at, pose)
        axis = turn_back(axes, 0.0, 0.0, 1.0)
        for station in range(coupling.shape[1]):
            outwards = turn_back(axes, targets.normals[station, 0], targets.normals[station, 1], 0.0)
            for i in range(coupling.shape[3]):
                centre = targets.centres[station, i]
                point = turn_back(axes, centre[0] - origin[0], centre[1] - origin[1], centre[2] - origin[2])
                _line_fields(point, outwards, axis, lines, fields)
                for component in range(2):
                    scale = unit * targets.strengths[station, component, i]
                    _add_by_station(fields[component], scale, per_station, nodes, coupling[pose, station, component, i])


@inner_kernel
def _add_by_station(fields: Floats, scale: float, per_station: int, nodes: int, row: Floats) -> None:
    """From `fields` (2, pieces × nodes) to a `row` (stations × 2 × nodes)."""
    for piece in range(fields.shape[1] // nodes):
        for moment in range(2):
            given = fields[moment, piece * nodes :]
            total = row[(2 * (piece // per_station) + moment) * nodes :]
            for node in range(nodes):
                total[node] += scale * given[node]


@inner_kernel
def _line_fields(point: _Vector, outwards: _Vector, axis: _Vector, lines: Floats, fields: Floats) -> None:
    """Fill `fields` (2, 2, lines) with 4πH at `point`, along `outwards` and `axis`, of each line's two moments.

    That is the second derivative of the mean of 1/R over the line, ln((s + ℓ)/(s − ℓ))/ℓ, where s is the sum of the
    distances to its ends. A moment p across the line t gives own·p + (p·ρ)(radial·ρ + lengthwise·t), with ρ the
    point's offset across it.
    """
    x, y, z = point
    for j in range(lines.shape[1]):
        from_x, from_y, up = x - lines[_X, j], y - lines[_Y, j], z - lines[_Z, j]
        normal_x, normal_y, length = lines[_NORMAL_X, j], lines[_NORMAL_Y, j], lines[_LENGTH, j]
        across = from_x * normal_x + from_y * normal_y
        along = from_y * normal_x - from_x * normal_y
        past_start, past_end = along + length / 2, along - length / 2
        to_start = math.sqrt(across * across + up * up + past_start * past_start)
        to_end = math.sqrt(across * across + up * up + past_end * past_end)
        total = to_start + to_end
        excess = total * total - length * length
        inverse = 1 / (to_start * to_end * excess)  # one division serves for all three
        over_start, over_end = to_end * excess * inverse, to_start * excess * inverse
        slope = -2 * to_start * to_end * inverse  # the first derivative by s
        bend = total * slope * slope  # and the second
        both = over_start + over_end
        start_cubed, end_cubed = over_start * over_start * over_start, over_end * over_end * over_end
        own = slope * both
        radial = bend * both * both - slope * (start_cubed + end_cubed)
        lengthwise = bend * both * (past_start * over_start + past_end * over_end)
        lengthwise -= slope * (past_start * start_cubed + past_end * end_cubed)
        for component in range(2):
            unit_x, unit_y, unit_z = axis if component == AXIAL else outwards
            unit_across = unit_x * normal_x + unit_y * normal_y
            unit_along = unit_y * normal_x - unit_x * normal_y
            spread = radial * (across * unit_across + up * unit_z) + lengthwise * unit_along
            fields[component, OUTWARDS, j] = lines[_OUTWARD_STRENGTH, j] * (own * unit_across + across * spread)
            fields[component, AXIAL, j] = lines[_AXIAL_STRENGTH, j] * (own * unit_z + up * spread)
