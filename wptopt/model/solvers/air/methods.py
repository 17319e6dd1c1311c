"""The three exact methods for M, force and torque between two windings in air: where each applies, and its cost.

Each returns (rows, 7): M, then force and torque on rx per A². Unless they are asked for, the last six may be NaN.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.model.geometry import symmetry
from wptopt.model.geometry.pose import GAP, TILT_X
from wptopt.model.geometry.scene import Scene
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.rows import groups
from wptopt.model.solvers.air import spectral
from wptopt.model.solvers.air.coaxial import coaxial_coupling
from wptopt.model.solvers.air.line_integral import integrated_coupling
from wptopt.model.solvers.air.loops import MAX_FILAMENTS, Loops, filament_count
from wptopt.model.solvers.method import Effort, Method

AirMethod = Method[Callable[[Scene, Ints, bool], Floats]]

_MUTUAL, _FORCE_Z = 0, 3
_MOST_PANELS = 1000  # bounds the table of Bessel functions to 20 MB

# Seconds
_RING_PAIR, _POLYGON_PAIR = 5e-9, 1.5e-7
_SPECTRAL_TERM, _SPECTRAL_POSE = 5e-9, 3.5e-6
_INTEGRAL_PAIR, _INTEGRAL_CALL = 6e-7, 1.5e-4


def filaments_needed(scene: Scene, rows: Ints) -> Ints:
    """How many filaments stand for each coil's conductor, shape (rows, 2). More than `MAX_FILAMENTS` are not used."""
    counts = np.ones((len(rows), 2), dtype=np.int64)
    for branch, coils in enumerate(scene.coils):
        if coils.is_trace:
            index = scene.index[rows, branch]
            counts[:, branch] = filament_count(coils.width[index], coils.height[index], scene.clearance[rows])
    return counts


def self_inductance_seconds(scene: Scene) -> Floats:
    """What the self-inductances of each row take. They are summed over pairs of turns."""
    seconds = np.zeros(len(scene))
    for branch, coils in enumerate(scene.coils):
        loops = scene.of_coils(branch, coils.winding.turns * coils.winding.layers) * (2 if coils.is_trace else 1)
        seconds += loops**2 / 2 * (_POLYGON_PAIR if coils.sides or coils.is_trace else _RING_PAIR)
    return seconds


def _filaments(scene: Scene, rows: Ints) -> Ints:
    return np.minimum(filaments_needed(scene, rows), MAX_FILAMENTS)


def _loops(scene: Scene, rows: Ints) -> list[Ints]:
    """The number of filaments in each whole winding."""
    turns = (coils.winding.turns * coils.winding.layers for coils in scene.coils)
    columns = zip(turns, scene.index[rows].T, _filaments(scene, rows).T, strict=True)
    return [each[index] * filaments for each, index, filaments in columns]


def _on_one_axis(scene: Scene) -> Bools:
    return symmetry.axisymmetric([coils.winding_symmetry for coils in scene.coils], scene.poses)


def _coaxial_seconds(scene: Scene, rows: Ints, effort: Effort) -> Floats:
    fixed, posed = _loops(scene, rows)
    return np.asarray(effort.poses * _RING_PAIR * fixed * posed)


def _coaxial(scene: Scene, rows: Ints, forces: bool) -> Floats:
    tx, rx = scene.coils
    index, gaps = scene.index.take(rows, axis=0), scene.poses[:, GAP].take(rows)
    result = np.zeros((len(rows), 7))
    found = coaxial_coupling(tx, rx, index, _filaments(scene, rows), gaps, forces=forces)
    result[:, _MUTUAL], result[:, _FORCE_Z] = found.T
    return result


def _round_and_parallel(scene: Scene) -> Bools:
    are_round = all(coils.winding_symmetry == Symmetry.ROUND for coils in scene.coils)
    return np.asarray(~scene.poses[:, TILT_X:].any(axis=1) & are_round)


def _panels(scene: Scene, rows: Ints) -> spectral.Panels:
    tx, rx = scene.coils
    return spectral.panels(tx, rx, scene.index.take(rows, axis=0), scene.poses.take(rows, axis=0))


def _spectral_seconds(scene: Scene, rows: Ints, effort: Effort) -> Floats:
    """Each round computes both windings' spectra, which then serve all its poses."""
    count = _panels(scene, rows).needed
    terms = count * spectral.ORDER * (effort.poses + effort.rounds * sum(_loops(scene, rows)))
    return np.where(count <= _MOST_PANELS, _SPECTRAL_TERM * terms + _SPECTRAL_POSE * effort.poses, np.inf)


def _spectral(scene: Scene, rows: Ints, forces: bool) -> Floats:
    tx, rx = scene.coils
    index, poses = scene.index.take(rows, axis=0), scene.poses.take(rows, axis=0)
    return spectral.spectral_coupling(tx, rx, index, _filaments(scene, rows), poses, _panels(scene, rows))


def _anywhere(scene: Scene) -> Bools:
    return np.ones(len(scene), dtype=bool)


def _integral_seconds(scene: Scene, rows: Ints, effort: Effort) -> Floats:
    fixed, posed = _loops(scene, rows)
    return np.asarray(_INTEGRAL_CALL * effort.rounds + effort.poses * _INTEGRAL_PAIR * fixed * posed)


def _integral(scene: Scene, rows: Ints, forces: bool) -> Floats:
    filaments, result = _filaments(scene, rows), np.empty((len(rows), 7))
    for alike in groups(*scene.index[rows].T, *filaments.T):
        row, (tx_count, rx_count) = rows[alike[0]], filaments[alike[0]].tolist()
        fixed = Loops.divided(scene.assembly(0, row), -1, tx_count)
        posed = Loops.divided(scene.assembly(1, row), 1, rx_count)
        result[alike] = integrated_coupling(fixed, posed, scene.poses[rows[alike]])
    return result


COAXIAL = AirMethod("coaxial rings", _on_one_axis, _coaxial_seconds, _coaxial)
SPECTRAL = AirMethod("spectral integral", _round_and_parallel, _spectral_seconds, _spectral)
LINE_INTEGRAL = AirMethod("line integral", _anywhere, _integral_seconds, _integral)
