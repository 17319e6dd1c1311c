"""M, force and torque between two windings in air: each pose goes to the fastest of three exact methods."""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import GAP, OFFSET_X, OFFSET_Y, TILT_X, TILT_Y
from wptopt.model.rows import groups
from wptopt.model.solvers.air import spectral
from wptopt.model.solvers.air.coaxial import coaxial_coupling
from wptopt.model.solvers.air.line_integral import integrated_coupling
from wptopt.model.solvers.air.loops import MAX_FILAMENTS, Loops, filament_count

# Rough seconds, which only choose between methods that agree to 1e-9.
INTEGRAL_PER_PAIR, _INTEGRAL_SETUP, SPECTRAL_PER_TERM = 6e-7, 2e-5, 5e-9
_MOST_PANELS = 1000  # bounds the table of Bessel functions to 20 MB


def filaments_needed(tx: Coils, rx: Coils, index: Ints, clearance: Floats) -> Ints:
    """How many filaments stand for each coil's conductor, shape (n, 2). More than `MAX_FILAMENTS` are not used."""
    counts = np.ones((len(index), 2), dtype=np.int64)
    for side, coils in enumerate((tx, rx)):
        if coils.is_trace:
            counts[:, side] = filament_count(coils.width[index[:, side]], coils.height[index[:, side]], clearance)
    return counts


def air_coupling(tx: Coils, rx: Coils, index: Ints, poses: Floats, filaments: Ints, *, forces: bool) -> Floats:
    """M, then force and torque on rx per A², shape (n, 7). `index` (n, 2) selects the coils of each pose.

    Without `forces`, those may be NaN.
    """
    filaments = np.minimum(filaments, MAX_FILAMENTS)
    result = np.zeros((len(poses), 7))
    parallel = (poses[:, TILT_X] == 0) & (poses[:, TILT_Y] == 0) & (not tx.sides and not rx.sides)
    coaxial = parallel & (poses[:, OFFSET_X] == 0) & (poses[:, OFFSET_Y] == 0)
    if coaxial.all():
        result[:, 0], result[:, 3] = coaxial_coupling(tx, rx, index, filaments, poses[:, GAP].copy(), forces=forces).T
        return result
    if coaxial.any():
        pair = coaxial_coupling(tx, rx, index[coaxial], filaments[coaxial], poses[coaxial, GAP], forces=forces)
        result[coaxial, 0], result[coaxial, 3] = pair.T
    left = ~coaxial
    if len(rows := np.flatnonzero(parallel & left)):
        width, count = spectral.panels(tx, rx, index[rows], poses[rows])
        loops = [
            (coils.winding.turns * coils.winding.layers)[index[rows, side]] * filaments[rows, side]
            for side, coils in enumerate((tx, rx))
        ]
        # The spectra are taken to serve four poses.
        seconds = count * spectral.ORDER * SPECTRAL_PER_TERM * (1 + (loops[0] + loops[1]) / 4)
        faster = (count <= _MOST_PANELS) & (seconds < _INTEGRAL_SETUP + INTEGRAL_PER_PAIR * loops[0] * loops[1])
        if len(rows := rows[faster]):
            plan = spectral.Panels(width[faster], count[faster])
            result[rows] = spectral.spectral_coupling(tx, rx, index[rows], filaments[rows], poses[rows], plan)
            left[rows] = False
    others = np.flatnonzero(left)
    for group in groups(*index[others].T, *filaments[others].T):
        rows = others[group]
        (tx_row, rx_row), (tx_count, rx_count) = index[rows[0]], filaments[rows[0]]
        first = Loops.divided(tx.assembly(tx_row), -1, int(tx_count))
        second = Loops.divided(rx.assembly(rx_row), 1, int(rx_count))
        result[rows] = integrated_coupling(first, second, poses[rows])
    return result
