"""What the eddy currents cost. There is one method, which applies at any frequency above zero."""

import numpy as np

from wptopt.arrays import Floats
from wptopt.model.conductors import Litz, Trace, Wire
from wptopt.model.geometry.scene import Scene
from wptopt.model.solvers.method import Effort

_WINDING = {Litz: (4e-4, 1.5e-4), Wire: (6e-4, 3e-4), Trace: (2e-3, 4e-4)}
"""Seconds for an isolated winding: fixed, and for each (20 turns)²."""
_UNEVEN = 2.0
"""Layers or plates double the modes."""
_EXCHANGE_ROUND, _EXCHANGE_POSE = 1e-4, 1e-5
_LINE_PAIR = 3e-8
"""Seconds for each pair of lines in a pose. Litz needs none."""


def seconds(scene: Scene, effort: Effort) -> Floats:
    """Roughly how long each row's design takes."""
    total = np.zeros(len(scene))
    for branch, coils in enumerate(scene.coils):
        fixed, square = _WINDING[type(coils.conductors[0])]
        turns, layers = (scene.of_coils(branch, each) for each in (coils.winding.turns, coils.winding.layers))
        total += (fixed + square * (turns * layers / 20) ** 2) * np.where((layers > 1) | scene.has_plates, _UNEVEN, 1)
    if scene.pairs:
        total += _EXCHANGE_ROUND * effort.rounds + _EXCHANGE_POSE * effort.poses
        if not all(isinstance(coils.conductors[0], Litz) for coils in scene.coils):
            distance = np.maximum(scene.conductors_apart, scene.sizes / 60)
            # About as many stations and nodes as `Lines` takes.
            stations = np.where(scene.sweep > 0, 6 + 3 * scene.sweep / distance, 3)
            pairs = np.ones(len(scene))
            for branch, coils in enumerate(scene.coils):
                band = scene.of_coils(branch, coils.winding.radii[:, -1] - coils.winding.radii[:, 0])
                pairs *= np.minimum((1.5 + 1.5 * band / distance) * stations, 640)
            total += _LINE_PAIR * pairs * effort.poses
    return total
