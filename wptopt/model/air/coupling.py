"""M, force and torque between two windings in air: each pose goes to the fastest of three exact methods."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.model.air import spectral
from wptopt.model.air.coaxial import coaxial_coupling
from wptopt.model.air.line_integral import integrated_coupling
from wptopt.model.air.loops import MAX_FILAMENTS, Loops, filament_count
from wptopt.model.coil import from_batch
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y, TILT_X, TILT_Y
from wptopt.model.rows import groups

# Rough seconds, which only choose between methods that agree to 1e-9.
INTEGRAL_PER_PAIR = 6e-7
_SPECTRUM_PER_TERM, _SPECTRAL_PER_NODE, _SPECTRAL_SETUP = 4e-8, 4e-8, 1.5e-4
_FARTHEST = 20.0
"""Offsets, in sums of the coils' radii, beyond which the spectral integral would lose digits to cancellation."""


def filaments_needed(tx: Coils, rx: Coils, index: Ints, clearance: Floats) -> Ints:
    """How many filaments stand for each coil's conductor, shape (n, 2). More than `MAX_FILAMENTS` are not used."""
    counts = np.ones((len(index), 2), dtype=np.int64)
    for side, coils in enumerate((tx, rx)):
        if coils.is_trace:
            counts[:, side] = filament_count(coils.width[index[:, side]], coils.height[index[:, side]], clearance)
    return counts


def air_coupling(tx: Coils, rx: Coils, index: Ints, poses: Floats, filaments: Ints) -> Floats:
    """M, then force and torque on rx per A², shape (n, 7). `index` (n, 2) selects the coils of each pose."""
    filaments = np.minimum(filaments, MAX_FILAMENTS)
    result = np.zeros((len(poses), 7))
    parallel = (poses[:, TILT_X] == 0) & (poses[:, TILT_Y] == 0) & (not tx.sides and not rx.sides)
    coaxial = parallel & (poses[:, OFFSET_X] == 0) & (poses[:, OFFSET_Y] == 0)
    if coaxial.any():
        pair = coaxial_coupling(tx, rx, index[coaxial], filaments[coaxial], poses[coaxial, GAP])
        result[coaxial, 0], result[coaxial, 3] = pair.T
    others = np.flatnonzero(~coaxial)
    for group in groups(*index[others].T, *filaments[others].T):
        rows = others[group]
        (tx_row, rx_row), (tx_count, rx_count) = index[rows[0]], filaments[rows[0]]
        first = Loops.divided(from_batch(tx, tx_row), -1, int(tx_count))
        second = Loops.divided(from_batch(rx, rx_row), 1, int(rx_count))
        left = np.ones(len(rows), dtype=bool)
        candidates = np.flatnonzero(parallel[rows])
        for band in _spectral_bands(first, second, poses[rows[candidates]]):
            chosen = candidates[band]
            result[rows[chosen]] = spectral.spectral_coupling(first, second, poses[rows[chosen]])
            left[chosen] = False
        if left.any():
            result[rows[left]] = integrated_coupling(first, second, poses[rows[left]])
    return result


def _spectral_bands(tx: Loops, rx: Loops, poses: Floats) -> Iterator[Ints]:
    """Sets of parallel poses, alike in gap, for which the spectral method is the faster one."""
    integral = INTEGRAL_PER_PAIR * len(tx.radii) * len(rx.radii)
    if len(poses) * integral < _SPECTRAL_SETUP:
        return
    size = tx.radii.max() + rx.radii.max()
    gaps = poses[:, GAP] + rx.heights.min() - tx.heights.max()
    offsets = np.hypot(poses[:, OFFSET_X], poses[:, OFFSET_Y])
    nodes = spectral.node_count(np.maximum(size + offsets, gaps), np.maximum(gaps, 1e-9 * size))
    fit = np.flatnonzero((gaps > 1e-4 * size) & (offsets < _FARTHEST * size) & (nodes * _SPECTRAL_PER_NODE < integral))
    for band in groups(np.floor(np.log2(gaps[fit] / size) / 3)):
        most = nodes[fit[band]].max()
        setup = _SPECTRAL_SETUP + most * (len(tx.radii) + len(rx.radii)) * _SPECTRUM_PER_TERM
        if setup + len(band) * most * _SPECTRAL_PER_NODE < len(band) * integral:
            yield fit[band]
