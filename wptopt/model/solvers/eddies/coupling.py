"""How the modes of different turns couple: as straight conductors, plus what curvature and mirror planes add.

Equation numbers are those of docs/theory/conductors.md, and units are those of `section`. A block is the coupling
(modes, modes) of conductor i, its rows, with conductor j, its columns. The kernels fill a matrix (conductors,
eddy modes, conductors, eddy modes) in place, block by block, and need little other memory.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Complexes, Floats, Ints
from wptopt.compiling import kernel
from wptopt.formulas._loop import WORK_ROWS, loop_terms
from wptopt.model.solvers.eddies.section import ACROSS, UP, Section

_NEAR = 3.2
"""Offset, in section scales, within which the multipole series of a rectangle converges too slowly."""
_NEGLIGIBLE = 1e-11
"""The series ends where (2/offset)ᵖ, which bounds its terms, falls below this."""
_DECIMALS = 11
"""Offsets that agree to this many share their near coupling."""
_BY_SERIES = -1
_DISTANCE2, _RADII_PRODUCT, _REDUCED_MUTUAL = 0, 1, 2
"""Rows of `loop_terms`' array: it takes ρ² and r r′, and gives M/(μ0 (r r′)²)."""


class Straight(NamedTuple):
    """All that gives the coupling of straight conductors.

    Attributes
    ----------
    series, degrees
        Those of the `Section`.
    near_rows
        (targets, sources): the row of `near` for each pair, or `_BY_SERIES`. Empty if the series serves for all.
    near, near_excess
        (rows, modes, modes): the `NearCoupling` at each distinct offset, mirrored into the first quadrant.
    """

    series: Floats
    degrees: Ints
    near_rows: Ints
    near: Complexes
    near_excess: Complexes

    @classmethod
    def between(cls, section: Section, targets: Complexes, sources: Complexes) -> "Straight":
        """For conductors with these centres."""
        if section.near is not None:
            offsets = np.subtract.outer(targets, sources)
            close = (abs(offsets) <= _NEAR) & (offsets != 0)
            if close.any():
                folded = abs(offsets[close].real) + 1j * abs(offsets[close].imag)
                distinct, rows = np.unique(folded.round(_DECIMALS), return_inverse=True)
                near_rows = np.full(offsets.shape, _BY_SERIES)
                near_rows[close] = rows
                return cls(section.series, section.degrees, near_rows, *section.near(distinct))
        none = np.empty((0, section.modes, section.modes), complex)
        return cls(section.series, section.degrees, np.empty((0, 0), int), none, none)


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
    """Fill `matrix` for rings, and add to `induced` (conductors, modes) what their uniform currents drive.

    Parameters
    ----------
    centres
        (conductors,): radius + j × height.
    nodes, duals, stiffness
        Those of the `Section` and its `Stencil`.
    uniform
        (conductors, first modes): the amplitudes of one ampere of uniform current, equation (15).
    balance
        (conductors, first modes − 1): how much of mode 0 cancels the net current of the others, equation (16).

    Returns
    -------
    What the crowding within the modes adds to the inductance between the uniform currents of near neighbours.
    """
    count = len(centres)
    modes = len(stiffness)
    node_count, first = duals.shape
    radii = np.empty(count * node_count)
    heights = np.empty(count * node_count)
    for point in range(count * node_count):
        place = centres[point // node_count] + nodes[point % node_count]
        radii[point] = place.real
        heights[point] = place.imag
    block = np.empty((modes, modes), np.complex128)
    scratch = np.empty(modes * modes)
    work = np.empty((WORK_ROWS, count * node_count))
    curvature = np.empty((first, count * node_count))

    excess = 0j
    for i in range(count):
        _curvature(radii[i * node_count :], heights[i * node_count :], duals, work, curvature)
        for j in range(i, count):
            # As straight conductors, equations (10) and (11).
            offset = centres[i] - centres[j]
            row = straight.near_rows[i, j] if len(straight.near_rows) else _BY_SERIES
            if j == i:
                block.fill(0)
            elif row == _BY_SERIES:
                _sum_series(straight.series, offset, scratch, block)
            else:
                _unfold(straight.near_excess[row], straight.degrees, offset, block)
                for m in range(first):
                    for n in range(first):
                        excess += 2 * uniform[i, m] * block[m, n] * uniform[j, n]
                _unfold(straight.near[row], straight.degrees, offset, block)

            # Bent into rings, equation (12).
            for m in range(first):
                for n in range(first):
                    for node in range(node_count):
                        block[m, n] += curvature[m, (j - i) * node_count + node] * duals[node, n]

            # What the uniform current of each induces in the other, equation (17).
            for m in range(modes):
                for n in range(first):
                    induced[i, m] += block[m, n] * uniform[j, n]
                    if j > i:
                        induced[j, m] += block[n, m] * uniform[i, n]

            if j == i:
                for m in range(modes):
                    for n in range(modes):
                        block[m, n] += stiffness[m, n]
            _store_balanced(block, balance, i, j, matrix)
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
    """Add the images of the eddy currents to `matrix`, and those of `uniform` to `induced`. Equation (14).

    The images lie at `mirrored`, and `reflection` is the root of their strength; both are (conductors,). The other
    arguments are those of `couple`.
    """
    modes = straight.degrees.shape[1]
    block = np.empty((modes, modes), np.complex128)
    scratch = np.empty(modes * modes)
    for i in range(len(centres)):
        for j in range(i, len(centres)):
            offset = centres[i] - mirrored[j]
            row = straight.near_rows[i, j] if len(straight.near_rows) else _BY_SERIES
            if row == _BY_SERIES:
                _sum_series(straight.series, offset, scratch, block)
            else:
                _unfold(straight.near[row], straight.degrees, offset, block)

            # The image of a mode that is odd along the axis has the opposite sign.
            for n in range(modes):
                strength = reflection[i] * reflection[j] * _sign(straight.degrees[UP, n])
                for m in range(modes):
                    block[m, n] *= strength

            for m in range(1, modes):
                induced[i, m] += block[m, 0] * uniform[j, 0]
                for n in range(1, modes):
                    matrix[i, m - 1, j, n - 1] += block[m, n]
                if j > i:  # by reciprocity, j sees the image of i through the transposed block
                    induced[j, m] += block[0, m] * uniform[i, 0]
                    for n in range(1, modes):
                        matrix[j, m - 1, i, n - 1] += block[n, m]


@kernel
def _store_balanced(block: Complexes, balance: Floats, i: int, j: int, matrix: NDArray[Any]) -> None:
    """Take from each eddy mode the share of mode 0 that leaves it no net current, and store the block both ways.

    Equation (16). It overwrites `block`.
    """
    modes = len(block)
    first = balance.shape[1] + 1
    for m in range(modes):
        for n in range(1, first):
            block[m, n] -= block[m, 0] * balance[j, n - 1]
    for m in range(1, first):
        for n in range(1, modes):
            block[m, n] -= block[0, n] * balance[i, m - 1]
    for m in range(1, modes):
        for n in range(1, modes):
            matrix[i, m - 1, j, n - 1] = block[m, n]
            matrix[j, n - 1, i, m - 1] = block[m, n]


@kernel
def _sum_series(series: Floats, offset: complex, total: Floats, block: Complexes) -> None:
    """Set `block` to the multipole series at `offset`, summed in `total` (modes²,). Equation (10)."""
    distance = math.sqrt(offset.real**2 + offset.imag**2)
    logarithm = math.log(distance)
    for entry in range(len(total)):
        total[entry] = logarithm * series[0, 0, entry]

    inverse = offset.conjugate() * (1 / distance**2)
    power = 1 + 0j
    bound = 1.0
    for p in range(1, len(series)):
        power *= inverse
        for entry in range(len(total)):
            total[entry] += power.real * series[p, 0, entry] + power.imag * series[p, 1, entry]
        bound *= 2 / distance
        if bound < _NEGLIGIBLE:
            break

    modes = len(block)
    for m in range(modes):
        for n in range(modes):
            block[m, n] = total[m * modes + n]


@kernel
def _unfold(folded: Complexes, degrees: Ints, offset: complex, block: Complexes) -> None:
    """Set `block` to the coupling at `offset`, from that at its mirror image in the first quadrant."""
    inwards = int(offset.real < 0)
    downwards = int(offset.imag < 0)
    for m in range(len(block)):
        for n in range(len(block)):
            flips = inwards * (degrees[ACROSS, m] + degrees[ACROSS, n]) + downwards * (degrees[UP, m] + degrees[UP, n])
            block[m, n] = folded[m, n] * _sign(flips)


@kernel
def _sign(flips: int) -> int:
    """(−1) to this power."""
    return 1 - 2 * (flips % 2)


@kernel
def _curvature(radii: Floats, heights: Floats, duals: Floats, work: Floats, curvature: Floats) -> None:
    """Set `curvature` (first modes, points) to what bending into rings adds between a conductor and each point.

    The points are at `radii` and `heights`, and begin with that conductor's own nodes. Between two rings a distance ρ
    apart it adds M/(μ0 √(r r′)) + ln ρ, which stays finite as they meet: equation (2).
    """
    count = len(radii)
    curvature.fill(0)
    added = work[_REDUCED_MUTUAL]  # overwritten as it is used
    for node in range(len(duals)):
        for point in range(count):
            work[_DISTANCE2, point] = (radii[point] - radii[node]) ** 2 + (heights[point] - heights[node]) ** 2
            work[_RADII_PRODUCT, point] = radii[point] * radii[node]
        work[_DISTANCE2, node] = work[_RADII_PRODUCT, node]  # anything but zero; the limit replaces it below
        loop_terms(work, count)
        for point in range(count):
            product = work[_RADII_PRODUCT, point]
            mutual = product * math.sqrt(product) * work[_REDUCED_MUTUAL, point]
            added[point] = mutual + 0.5 * math.log(work[_DISTANCE2, point])
        added[node] = math.log(8 * radii[node]) - 2
        for mode in range(len(curvature)):
            for point in range(count):
                curvature[mode, point] += duals[node, mode] * added[point]
