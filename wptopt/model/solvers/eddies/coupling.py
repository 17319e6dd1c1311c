"""How the modes of different turns couple: as straight conductors, plus what curvature and mirror planes add.

The kernels fill a matrix (conductors, eddy modes, conductors, eddy modes) in place, and need little other memory.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import WORK_ROWS, loop_terms
from wptopt.model.solvers.eddies.section import Section

_NEAR = 3.2
"""Offset, in section scales, within which the multipole series of a rectangle converges too slowly."""
_NEGLIGIBLE = 1e-11
"""The series ends where (2/offset)ᵖ, which bounds its terms, falls below this."""


class Straight(NamedTuple):
    """All that gives the coupling of two straight conductors."""

    series: Floats
    degrees: Ints
    which: Ints
    """(targets, sources): the row of `near` for each pair, or −1 if the series serves. Empty if it serves for all."""
    near: Complexes
    """(rows, 2, modes, modes): the results of `Section.near`."""

    @classmethod
    def between(cls, section: Section, targets: Complexes, sources: Complexes) -> "Straight":
        """For conductors with these centres."""
        modes = section.degrees.shape[1]
        if section.near is None:
            return cls(section.series, section.degrees, np.empty((0, 0), int), np.empty((0, 2, modes, modes), complex))
        offsets = np.subtract.outer(targets, sources)
        close = (abs(offsets) <= _NEAR) & (offsets != 0)
        folded = np.round(abs(offsets[close].real) + 1j * abs(offsets[close].imag), 11)
        which = np.full(offsets.shape, -1)
        distinct, which[close] = np.unique(folded, return_inverse=True)
        near = np.array([section.near(offset) for offset in distinct.tolist()], complex)
        return cls(section.series, section.degrees, which, near.reshape(-1, 2, modes, modes))


@kernel
def couple(
    straight: Straight,
    centres: Complexes,
    nodes: Complexes,
    duals: Floats,
    stiffness: Complexes,
    uniform: Floats,
    balance: Floats,
    matrix: NDArray[Any],
    induced: Complexes,
) -> complex:
    """Fill `matrix` for rings at `centres`, and add to `induced` what their `uniform` currents drive in each mode.

    `balance` is how much of mode 0 cancels the net current of each of the first modes. Returns what the shapes of the
    modes alone add to the inductance of the uniform currents.
    """
    count, (size, first), modes = len(centres), duals.shape, len(stiffness)
    block, scratch = np.empty((modes, modes), np.complex128), np.empty(modes * modes)
    radii, heights = np.empty(count * size), np.empty(count * size)
    for point in range(count * size):
        place = centres[point // size] + nodes[point % size]
        radii[point], heights[point] = place.real, place.imag
    work, bent = np.empty((WORK_ROWS, count * size)), np.empty((first, count * size))
    excess = 0j
    for i in range(count):
        _curvature(radii[i * size :], heights[i * size :], duals, work, bent)
        for j in range(i, count):
            offset = centres[i] - centres[j]
            if j == i:
                block.fill(0)
            else:
                if len(straight.which) and straight.which[i, j] >= 0:
                    _unfold(straight.near[straight.which[i, j], 1], straight.degrees, offset, block)
                    for m in range(first):
                        for n in range(first):
                            excess += 2 * uniform[i, m] * block[m, n] * uniform[j, n]
                _straight(straight, i, j, offset, scratch, block)
            for m in range(first):
                for n in range(first):
                    for node in range(size):
                        block[m, n] += bent[m, (j - i) * size + node] * duals[node, n]
            for m in range(modes):
                for n in range(first):
                    induced[i, m] += block[m, n] * uniform[j, n]
                    if j > i:
                        induced[j, m] += block[n, m] * uniform[i, n]
            for m in range(modes):
                for n in range(modes if j == i else 0):
                    block[m, n] += stiffness[m, n]
                for n in range(1, first):
                    block[m, n] -= block[m, 0] * balance[j, n - 1]
            for m in range(1, modes):
                for n in range(1, modes):
                    entry = block[m, n] - block[0, n] * balance[i, m - 1] if m < first else block[m, n]
                    matrix[i, m - 1, j, n - 1] = matrix[j, n - 1, i, m - 1] = entry
    return excess


@kernel
def reflect(
    straight: Straight,
    centres: Complexes,
    mirrored: Complexes,
    reflection: Complexes,
    uniform: Floats,
    matrix: NDArray[Any],
    induced: Complexes,
) -> None:
    """Add the images, at `mirrored`, of the eddy currents to `matrix`, and those of `uniform` to `induced`."""
    modes = straight.degrees.shape[1]
    block, scratch = np.empty((modes, modes), np.complex128), np.empty(modes * modes)
    for i in range(len(centres)):
        for j in range(len(centres)):
            _straight(straight, i, j, centres[i] - mirrored[j], scratch, block)
            strength = reflection[i] * reflection[j]
            for m in range(1, modes):
                induced[i, m] += strength * block[m, 0] * uniform[j, 0]
                for n in range(1, modes):
                    matrix[i, m - 1, j, n - 1] += strength * block[m, n] * (1 - 2 * (straight.degrees[1, n] % 2))


@kernel
def _straight(straight: Straight, i: int, j: int, offset: complex, scratch: Floats, block: Complexes) -> None:
    if len(straight.which) and straight.which[i, j] >= 0:
        _unfold(straight.near[straight.which[i, j], 0], straight.degrees, offset, block)
        return
    series, distance, modes = straight.series, math.sqrt(offset.real**2 + offset.imag**2), len(block)
    inverse, power, bound, logarithm = offset.conjugate() * (1 / distance**2), 1 + 0j, 1.0, math.log(distance)
    for entry in range(len(scratch)):
        scratch[entry] = logarithm * series[0, entry]
    for term in range(2, len(series), 2):
        power *= inverse
        for entry in range(len(scratch)):
            scratch[entry] += power.real * series[term, entry] + power.imag * series[term + 1, entry]
        bound *= 2 / distance
        if bound < _NEGLIGIBLE:
            break
    for m in range(modes):
        for n in range(modes):
            block[m, n] = scratch[m * modes + n]


@kernel
def _unfold(folded: Complexes, degrees: Ints, offset: complex, block: Complexes) -> None:
    """From the coupling at the offset's mirror image in the first quadrant to that at the offset."""
    outwards, upwards = int(offset.real < 0), int(offset.imag < 0)
    for m in range(len(block)):
        for n in range(len(block)):
            flips = outwards * (degrees[0, m] + degrees[0, n]) + upwards * (degrees[1, m] + degrees[1, n])
            block[m, n] = folded[m, n] * (1 - 2 * (flips % 2))


@kernel
def _curvature(radii: Floats, heights: Floats, duals: Floats, work: Floats, bent: Floats) -> None:
    """What bending into rings adds between the modes of the first conductor and each node, its own nodes first.

    That is M/(μ0 √(r r′)) + ln ρ for rings a distance ρ apart, which stays finite as they meet.
    """
    count = len(radii)
    bent.fill(0)
    for node in range(len(duals)):
        for j in range(count):
            work[0, j] = (radii[j] - radii[node]) ** 2 + (heights[j] - heights[node]) ** 2
            work[1, j] = radii[j] * radii[node]
        work[0, node] = work[1, node]
        loop_terms(work, count)
        for j in range(count):
            work[2, j] = work[1, j] * math.sqrt(work[1, j]) * work[2, j] + 0.5 * math.log(work[0, j])
        work[2, node] = math.log(8 * radii[node]) - 2
        for mode in range(len(bent)):
            for j in range(count):
                bent[mode, j] += duals[node, mode] * work[2, j]
