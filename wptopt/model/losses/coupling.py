"""How the modes of different turns couple: as straight conductors, plus what curvature adds."""

import math

import numpy as np

from wptopt.arrays import Complexes, Floats, kernel
from wptopt.formulas._agm import WORK_ROWS, loop_terms
from wptopt.model.losses.section import Section

_NEAR = 3.2
"""Offset, in section scales, within which the multipole series of a rectangle converges too slowly."""


def straight(section: Section, offsets: Complexes, uniform: Floats | None = None) -> tuple[Complexes, complex]:
    """The coupling (targets, sources, modes, modes) of straight conductors; zero where the offset is zero.

    Also returns what that coupling adds, through the shapes of its modes alone, to the inductance of the `uniform`
    currents. These are given for the sources. The targets are the first of them, and a pair whose source is not
    among the targets counts in both directions.
    """
    modes, flat = section.degrees.shape[1], offsets.ravel()
    distance = np.abs(flat)
    far = distance > (0 if section.near is None else _NEAR)
    inverse = np.divide(1, flat, out=np.zeros_like(flat), where=far)
    powers = np.vander(inverse, len(section.series) // 2, increasing=True)
    powers[:, 0] = np.log(distance, out=np.zeros_like(distance), where=far)
    blocks = (powers.view(float) @ section.series).astype(complex).reshape(-1, modes, modes)
    excess = 0j
    if section.near is not None and (pairs := np.flatnonzero(~far & (distance > 0))).size:
        near = flat[pairs]
        distinct, which = np.unique(np.round(abs(near.real) + 1j * abs(near.imag), 11), return_inverse=True)
        coupling, extra = map(np.array, zip(*map(section.near, distinct.tolist()), strict=True))
        signs = (-1.0) ** (np.outer(near.real < 0, section.degrees[0]) + np.outer(near.imag < 0, section.degrees[1]))
        blocks[pairs] = coupling[which] * signs[:, :, None] * signs[:, None, :]
        if uniform is not None:
            first = uniform.shape[1]
            rows, columns = np.divmod(pairs, offsets.shape[1])
            target, source = uniform[rows] * signs[:, :first], uniform[columns] * signs[:, :first]
            source[columns >= len(offsets)] *= 2
            excess = complex(np.einsum("pk,pkl,pl", target, extra[which, :first, :first], source))
    return blocks.reshape(*offsets.shape, modes, modes), excess


def curvature(section: Section, centres: Complexes, targets: int) -> Floats:
    """What bending into rings adds to the first modes' coupling: (targets, sources, first, first).

    The targets are the first of `centres`.
    """
    nodes, _, duals = section.stencil
    points = np.add.outer(centres, nodes).ravel()
    size, first = duals.shape
    remainder = np.empty((targets * size, len(points)))
    _ring_remainder(points.real.copy(), points.imag.copy(), remainder)
    blocks = duals.T @ (remainder.reshape(-1, size) @ duals).reshape(targets, size, -1)
    return blocks.reshape(targets, first, len(centres), first).transpose(0, 2, 1, 3)


@kernel
def _ring_remainder(radii: Floats, heights: Floats, remainder: Floats) -> None:
    """M/(μ0 √(r r′)) + ln ρ for rings a distance ρ apart, which stays finite as they meet."""
    work = np.empty((WORK_ROWS, len(radii)))
    for i in range(len(remainder)):
        count = len(radii) - i - 1
        for j in range(count):
            work[0, j] = (radii[i + 1 + j] - radii[i]) ** 2 + (heights[i + 1 + j] - heights[i]) ** 2
            work[1, j] = radii[i + 1 + j] * radii[i]
        loop_terms(work, count)
        for j in range(count):
            remainder[i, i + 1 + j] = work[1, j] * math.sqrt(work[1, j]) * work[2, j] + 0.5 * math.log(work[0, j])
        remainder[i, i] = math.log(8 * radii[i]) - 2
        for j in range(i):
            remainder[i, j] = remainder[j, i]
