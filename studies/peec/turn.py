"""One closed turn, cut into panels, and the currents that it can carry. Sizes are in mm, in its coil's own axes.

A panel maps t in [−1, 1] and the section's (u, v) to space. With mode f, flow w and swirl s of the section, a
continuous polynomial g(t) and any polynomial h(t), the current in (t, u, v) is a sum of

    (f g, −w dg/dt)    and    (0, s h).

Neither has divergence or leaves the metal, and Piola's transform keeps that so in space, around mitred corners too.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from peec.section import Section


class Panel(NamedTuple):
    positions: np.ndarray  # (nodes, points, 3)
    along: np.ndarray  # the same shape: ∂x/∂t
    outwards: np.ndarray  # ∂x/∂u


class Turn(NamedTuple):
    section: Section
    is_round: bool
    positions: np.ndarray  # (panels, nodes, points, 3)
    moments: sparse.csr_array  # (3 × panels × nodes × modes, unknowns): J dV by axis, node and mode, in A·mm
    resistance: sparse.csc_array  # (unknowns, unknowns), Ω. The first unknown is the turn's net current


def _vectors(plane: np.ndarray, z=0.0) -> np.ndarray:
    """From x + jy and z."""
    return np.stack(np.broadcast_arrays(plane.real, plane.imag, z), axis=-1)


def arcs(section: Section, radius: float, z: float, nodes: int, longest: float) -> list[Panel]:
    count = max(6, math.ceil(2 * math.pi * radius / longest))
    (u, v), t = section.points.T, legendre.leggauss(nodes)[0][:, None]
    panels = []
    for index in range(count):
        outwards = np.exp(1j * math.pi * (2 * index + t) / count) * np.ones_like(u)
        place = (radius + u) * outwards
        panels.append(Panel(_vectors(place, z + v), _vectors(1j * math.pi / count * place), _vectors(outwards)))
    return panels


def sides(section: Section, half_sizes: tuple, z: float, nodes: int, longest: float, corner: float) -> list[Panel]:
    """A rectangle, with a panel of length `corner` at both ends of each side."""
    (u, v), t = section.points.T, legendre.leggauss(nodes)[0][:, None]
    panels = []
    for side in range(4):
        distance, half_length, facing = half_sizes[side % 2], half_sizes[1 - side % 2], 1j**side
        inner = 1 - corner / half_length
        breaks = [-1, *np.linspace(-inner, inner, math.ceil(2 * inner * half_length / longest) + 1), 1]
        for start, end in pairwise(breaks):
            s = (start + (end - start) * (t + 1) / 2) * np.ones_like(u)
            place = facing * (distance + u + 1j * s * (half_length + u))
            along = facing * 1j * (end - start) / 2 * (half_length + u) * np.ones_like(t)
            panels.append(Panel(_vectors(place, z + v), _vectors(along), _vectors(facing * (1 + 1j * s))))
    return panels


def _local_currents(section: Section, nodes: int) -> np.ndarray:
    """(3, nodes, points, local unknowns): the t, u and v parts. g is 1 at one of its knots and 0 at the others."""
    t = legendre.leggauss(nodes)[0]
    knots = -np.cos(np.linspace(0, math.pi, nodes))
    lagrange = np.linalg.inv(legendre.legvander(knots, nodes - 1))
    h = legendre.legvander(t, nodes - 2)
    g, slope = legendre.legvander(t, nodes - 1) @ lagrange, h @ legendre.legder(lagrange)
    moving = [np.kron(g, section.modes), *(np.kron(-slope, flow) for flow in section.flows)]
    swirling = [np.kron(h, swirl) for swirl in section.swirls]
    currents = np.concatenate([moving, [0 * swirling[0], *swirling]], axis=2)
    return currents.reshape(3, nodes, len(section.points), -1)


def _joints(section: Section, panels: int, nodes: int) -> sparse.csr_array:
    """From the turn's unknowns to each panel's. Neighbours share a knot, and the uniform mode is one all round."""
    knots, eddies, swirls = panels * (nodes - 1), section.modes.shape[1] - 1, (nodes - 1) * section.swirls.shape[2]
    columns, values = [], []
    for panel in range(panels):
        for knot in (panel * (nodes - 1) + np.arange(nodes)) % knots:
            columns += [0, *(1 + knot * eddies + np.arange(eddies))]
            values += [section.modes[0, 0], *np.ones(eddies)]  # 1/√area of the first mode is one ampere
        columns += [*(1 + knots * eddies + panel * swirls + np.arange(swirls))]
        values += [*np.ones(swirls)]
    return sparse.csr_array((values, (np.arange(len(columns)), columns)))


def turn(section: Section, panels: list[Panel], is_round: bool, conductivity: float) -> Turn:
    """`conductivity` is in S/mm."""
    nodes = len(panels[0].positions)
    local = _local_currents(section, nodes)
    weights = np.outer(legendre.leggauss(nodes)[1], section.weights)
    moments, resistances = [], []
    for panel in panels:
        along, outwards = np.moveaxis(panel.along, -1, 0), np.moveaxis(panel.outwards, -1, 0)
        jacobian = outwards[0] * along[1] - outwards[1] * along[0]
        carried = along[..., None] * local[0] + outwards[..., None] * local[1]  # J times the Jacobian
        carried[2] = local[2]
        moments.append(section.modes.T @ (carried * weights[..., None]))
        heating = (carried * np.sqrt(weights / jacobian / conductivity)[..., None]).reshape(-1, local.shape[-1])
        resistances.append(heating.T @ heating)
    joints = _joints(section, len(panels), nodes)
    by_axis = [_diagonal([each[axis].reshape(-1, local.shape[-1]) for each in moments]) for axis in range(3)]
    positions = np.array([panel.positions for panel in panels])
    resistance = (joints.T @ _diagonal(resistances) @ joints).tocsc()
    return Turn(section, is_round, positions, sparse.vstack(by_axis, format="csr") @ joints, resistance)


def _diagonal(blocks: list[np.ndarray]) -> sparse.csr_array:
    """The block-diagonal matrix, without the entries that are zero but for rounding."""
    blocks = np.array(blocks)
    blocks[abs(blocks) < 1e-14 * abs(blocks).max()] = 0
    matrix = sparse.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1))).tocsr()
    matrix.eliminate_zeros()
    return matrix
