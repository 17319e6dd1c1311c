"""The moments that two windings induce in each other: equations (10) and (11) of docs/theory/eddy-currents.md.

The unknowns are the moments in the cross-sections, as columns (unknowns, ports): one winding after the other, station
by station, `OUTWARDS` on all nodes and then `AXIAL`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wptopt.arrays import Complexes, Floats
from wptopt.compiling import inner_kernel, kernel, summing_kernel
from wptopt.model.solvers.eddies.stations import ALONG

_TOLERANCE = 1e-5
"""Of the squared residual, which the inductance's error follows."""
_MAX_STEPS = 200


class Scatterer(NamedTuple):
    """One winding's part of the equations, in m poses.

    Attributes
    ----------
    across, along
        T, as in `Polarisability`.
    smoothing
        F, as in `Lines`.
    own
        (stations, 2, nodes): μ₀, the moments of the isolated winding for one ampere, A·m².
    field
        (m, stations, 3, nodes, ports): b, T/A.
    moments
        The same shape, to be filled with all its moments, A·m² per ampere.
    """

    across: Complexes
    along: Complexes
    smoothing: Floats
    own: Complexes
    field: Complexes
    moments: Complexes


class Couplings(NamedTuple):
    """G in blocks (m, unknowns, unknowns): on the first winding from the second, and on each from itself.

    A block without rows is zero.
    """

    between: Floats
    first: Floats
    second: Floats


@kernel
def scatter(first: Scatterer, second: Scatterer, couplings: Couplings, inductance: Complexes) -> bool:
    """Fill both windings' moments, and `inductance` (m, 2, 2) with ΔL_exchange. False if that does not converge."""
    split, size = first.own.size, first.own.size + second.own.size
    isolated = np.zeros((size, 2), np.complex128)
    for i in range(size):
        isolated[i, int(i >= split)] = first.own.flat[i] if i < split else second.own.flat[i - split]
    applied = np.empty((size, 2), np.complex128)
    for pose in range(len(inductance)):
        _gather(first.field[pose], applied[:split])
        _gather(second.field[pose], applied[split:])
        driving = _radiate(couplings, pose, split, isolated)
        _accumulate(driving, 1 + 0j, applied)
        induced, residual = np.zeros((size, 2), np.complex128), driving.copy()
        if not _conjugate_gradients(first, second, couplings, pose, induced, residual):
            return False
        change = np.zeros((2, 2), np.complex128)
        for i in range(size):
            for p in range(2):
                for q in range(2):
                    change[p, q] += isolated[i, p] * (applied[i, q] + driving[i, q])
                    change[p, q] += induced[i, p] * (driving[i, q] + residual[i, q])
        _accumulate(induced, 1 + 0j, isolated)
        _finish(first, pose, induced[:split], change)
        _finish(second, pose, induced[split:], change)
        for p in range(2):
            for q in range(2):
                inductance[pose, p, q] = (change[p, q] + change[q, p]) / 2
    return True


@inner_kernel
def _conjugate_gradients(
    first: Scatterer, second: Scatterer, couplings: Couplings, pose: int, moments: Complexes, residual: Complexes
) -> bool:
    """Solve (T⁻¹ − G) `moments` = `residual` in place, with T as the preconditioner.

    T⁻¹ is never needed: each direction is T times a field, its `cause`, which is kept with it. The two ports share
    their steps, as one block-diagonal system.
    """
    split = first.own.size
    step, direction, cause = np.empty_like(moments), np.zeros_like(moments), np.zeros_like(moments)
    last, enough = 1 + 0j, 0.0
    for number in range(_MAX_STEPS):
        _induce(first, residual[:split], step[:split])
        _induce(second, residual[split:], step[split:])
        product, error = _dot(residual, step)
        if number == 0:
            enough = _TOLERANCE * error
        if error <= enough:
            return True
        for i in range(len(moments)):
            for port in range(2):
                direction[i, port] = step[i, port] + product / last * direction[i, port]
                cause[i, port] = residual[i, port] + product / last * cause[i, port]
        image = _radiate(couplings, pose, split, direction)
        _accumulate(image, -1 + 0j, cause)  # now −(T⁻¹ − G) direction
        length = -product / _dot(direction, image)[0]
        _accumulate(moments, length, direction)
        _accumulate(residual, length, image)
        last = product
    return False


@inner_kernel
def _induce(winding: Scatterer, field: Complexes, moments: Complexes) -> None:
    """`moments` = F T `field`."""
    _polarise(winding.across, field, moments)
    if len(winding.smoothing):
        by_station = moments.reshape(len(winding.smoothing), moments.size // len(winding.smoothing)).view(np.float64)
        np.dot(winding.smoothing, by_station.copy(), by_station)


@inner_kernel
def _polarise(polarisability: Complexes, field: Complexes, moments: Complexes) -> None:
    """`moments` = T `field`, station by station."""
    size = len(polarisability)
    for start in range(0, len(field), size):
        for i in range(size):
            for_first, for_second = 0j, 0j
            for j in range(size):
                for_first += polarisability[i, j] * field[start + j, 0]
                for_second += polarisability[i, j] * field[start + j, 1]
            moments[start + i, 0], moments[start + i, 1] = for_first, for_second


@inner_kernel
def _radiate(couplings: Couplings, pose: int, split: int, moments: Complexes) -> Complexes:
    """G `moments`. G is real, so that it takes the real and imaginary parts as rows of their own."""
    given, found = np.empty((4, len(moments))), np.zeros((4, len(moments)))
    for i in range(len(moments)):
        for port in range(2):
            given[2 * port, i], given[2 * port + 1, i] = moments[i, port].real, moments[i, port].imag
    blocks = (couplings.between, 0, split, 1.0), (couplings.first, 0, 0, 0.5), (couplings.second, split, split, 0.5)
    for block, top, left, share in blocks:
        if len(block):
            _add_both_ways(block[pose], given, found, top, left, share)
    field = np.empty((len(moments), 2), np.complex128)
    for i in range(len(moments)):
        for port in range(2):
            field[i, port] = complex(found[2 * port, i], found[2 * port + 1, i])
    return field


@summing_kernel
def _add_both_ways(block: Floats, given: Floats, found: Floats, top: int, left: int, share: float) -> None:
    """Add `share` of `block` and of its transpose times `given` (4, unknowns) to `found`, in one pass over memory.

    The block's first entry lies in row `top` and column `left` of G.
    """
    for i in range(len(block)):
        row = block[i]
        for part in range(len(given)):
            source, target = given[part, left:], found[part, left:]
            own, total = share * given[part, top + i], 0.0
            for j in range(len(row)):
                total += row[j] * source[j]
                target[j] += row[j] * own
            found[part, top + i] += share * total


@inner_kernel
def _gather(field: Complexes, columns: Complexes) -> None:
    """The components in the cross-section of `field` (stations, 3, nodes, ports), as `columns`."""
    nodes = field.shape[2]
    for i in range(len(columns)):
        for port in range(2):
            columns[i, port] = field[i // (2 * nodes), i // nodes % 2, i % nodes, port]


@inner_kernel
def _finish(winding: Scatterer, pose: int, columns: Complexes, change: Complexes) -> None:
    """Store the moments in the cross-section. Add those along the conductors, and to `change` what they link."""
    field, moments, nodes = winding.field[pose], winding.moments[pose], len(winding.along)
    for i in range(len(columns)):
        for port in range(2):
            moments[i // (2 * nodes), i // nodes % 2, i % nodes, port] = columns[i, port]
    for station in range(len(field)):
        _polarise(winding.along, field[station, ALONG], moments[station, ALONG])
        for node in range(nodes):
            for p in range(2):
                for q in range(2):
                    change[p, q] += moments[station, ALONG, node, p] * field[station, ALONG, node, q]


@inner_kernel
def _dot(first: Complexes, second: Complexes) -> tuple[complex, float]:
    """Σ first × second without conjugation, and the sum of the terms' sizes."""
    total, size = 0j, 0.0
    for i in range(len(first)):
        for port in range(2):
            term = first[i, port] * second[i, port]
            total += term
            size += abs(term.real) + abs(term.imag)
    return total, size


@inner_kernel
def _accumulate(total: Complexes, factor: complex, columns: Complexes) -> None:
    for i in range(len(total)):
        for port in range(2):
            total[i, port] += factor * columns[i, port]
