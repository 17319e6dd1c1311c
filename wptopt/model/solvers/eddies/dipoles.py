"""Eddy currents seen from outside: straight lines of magnetic dipoles, one for each station and node."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.compiling import kernel
from wptopt.formulas._loop import MU0
from wptopt.model.geometry.frames import Frames, relative, turn_back
from wptopt.model.solvers.eddies.stations import AXIAL, OUTWARDS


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

    `coupling` is (m, stations, 2, nodes) for the targets by (stations, 2, nodes) for the sources. If it has room for
    only one station of the sources, all carry the same moments. Equation (9) of docs/theory/eddy-currents.md, worked
    in the sources' frame, where their lines lie level.
    """
    stations, nodes = sources.lengths.shape
    lines = np.empty((6, stations * nodes))  # flat copies, over which the innermost loop vectorises
    line_x, line_y, line_z, normal_x, normal_y, length = lines[0], lines[1], lines[2], lines[3], lines[4], lines[5]
    for j in range(stations * nodes):
        station, node = divmod(j, nodes)
        line_x[j], line_y[j], line_z[j] = sources.centres[station, node]
        normal_x[j], normal_y[j] = sources.normals[station]
        length[j] = sources.lengths[station, node]
    fields = np.empty((2, 3, stations * nodes))  # of each line's two moments
    unit = at.hand * frames.hand * MU0 / (4 * math.pi)
    for pose in range(len(coupling)):
        origin, axes = relative(frames, at, pose)
        axis_x, axis_y, axis_z = turn_back(axes, 0.0, 0.0, 1.0)
        for place in range(coupling.shape[1]):
            out_x, out_y, out_z = turn_back(axes, targets.normals[place, 0], targets.normals[place, 1], 0.0)
            for i in range(coupling.shape[3]):
                centre = targets.centres[place, i]
                x, y, z = turn_back(axes, centre[0] - origin[0], centre[1] - origin[1], centre[2] - origin[2])
                _line_fields(x, y, z, lines, fields)
                outward = unit * targets.strengths[place, OUTWARDS, i]
                axial = unit * targets.strengths[place, AXIAL, i]
                for station in range(stations):
                    column = station % coupling.shape[4]
                    for moment in range(2):
                        for node in range(nodes):
                            j = station * nodes + node
                            strength = sources.strengths[station, moment, node]
                            b_x, b_y, b_z = fields[moment, 0, j], fields[moment, 1, j], fields[moment, 2, j]
                            coupling[pose, place, OUTWARDS, i, column, moment, node] += (
                                outward * strength * (out_x * b_x + out_y * b_y + out_z * b_z)
                            )
                            coupling[pose, place, AXIAL, i, column, moment, node] += (
                                axial * strength * (axis_x * b_x + axis_y * b_y + axis_z * b_z)
                            )


@kernel
def _line_fields(x: float, y: float, z: float, lines: Floats, fields: Floats) -> None:
    """Fill `fields` (2, 3, lines) with 4πH at one point, of a unit moment outwards and along the axis on each line.

    That is the second derivative of the mean of 1/R over the line, ln((s + ℓ)/(s − ℓ))/ℓ, where s is the sum of the
    distances to its ends. A moment p across the line t gives own·p + (p·ρ)(radial·ρ + lengthwise·t), with ρ the
    point's offset across it.
    """
    for j in range(lines.shape[1]):
        from_x, from_y, up = x - lines[0, j], y - lines[1, j], z - lines[2, j]
        normal_x, normal_y, length = lines[3, j], lines[4, j], lines[5, j]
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
        spread_x = radial * across * normal_x - lengthwise * normal_y
        spread_y = radial * across * normal_y + lengthwise * normal_x
        fields[OUTWARDS, 0, j] = across * spread_x + own * normal_x
        fields[OUTWARDS, 1, j] = across * spread_y + own * normal_y
        fields[OUTWARDS, 2, j] = across * radial * up
        fields[AXIAL, 0, j] = up * spread_x
        fields[AXIAL, 1, j] = up * spread_y
        fields[AXIAL, 2, j] = up * radial * up + own
