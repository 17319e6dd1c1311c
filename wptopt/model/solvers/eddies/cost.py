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


def seconds(scene: Scene, effort: Effort) -> Floats:
    """Roughly how long each row's design takes."""
    total = np.zeros(len(scene))
    for branch, coils in enumerate(scene.coils):
        fixed, square = _WINDING[type(coils.conductors[0])]
        turns, layers = (scene.of_coils(branch, each) for each in (coils.winding.turns, coils.winding.layers))
        total += (fixed + square * (turns * layers / 20) ** 2) * np.where((layers > 1) | scene.has_plates, _UNEVEN, 1)
    if scene.pairs:
        total += _EXCHANGE_ROUND * effort.rounds + _EXCHANGE_POSE * effort.poses
    return total
