"""The two methods for plates: where each applies, and its cost. Each solves one row."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import Pose
from wptopt.model.geometry.scene import Scene
from wptopt.model.solvers.method import Effort, Method
from wptopt.model.solvers.plates import is_coaxial, solve_coaxial, solve_general
from wptopt.model.solvers.plates.reaction import Reaction

PlateMethod = Method[Callable[[Scene, int], Reaction]]

# Seconds for each plate: in a pose that has been met before, and in a new one.
_COAXIAL_SEEN, _COAXIAL_NEW = 5e-4, 5e-3
_GENERAL_SEEN, _GENERAL_NEW = 1.5e-3, 1.5e-2
_RECTANGLE_FACTOR, _RECTANGLE_NEW = 1.5, 0.2
_WITH_EDDIES = 4
"""The plates' field on both windings multiplies the work."""


def _arguments(scene: Scene, row: int) -> tuple[Assembly, Assembly | None, Pose, float]:
    posed = scene.assembly(1, row) if scene.pairs else None
    return scene.assembly(0, row), posed, scene.pose(row), float(scene.frequency[row])


def _round_on_one_axis(scene: Scene) -> Bools:
    """Plates that do nothing at the frequency, such as aluminium at DC, may have any shape."""
    return np.array([is_coaxial(*_arguments(scene, row)) for row in range(len(scene))])


def _anywhere(scene: Scene) -> Bools:
    return np.ones(len(scene), dtype=bool)


def _seconds(seen: float, new: float, scene: Scene, rows: Ints, effort: Effort) -> Floats:
    seconds = []
    for row in rows.tolist():
        plates = [plate for branch in scene.branches for plate in scene.assembly(branch, row).backing]
        rectangles = sum(plate.diameter is None for plate in plates)
        again = seen * (_RECTANGLE_FACTOR if rectangles else 1) * (1 if scene.is_dc else _WITH_EDDIES)
        first = new * (effort.poses + 1) * len(plates) + _RECTANGLE_NEW * rectangles
        seconds.append(again * effort.poses * len(plates) + effort.new_plates * first)
    return np.array(seconds)


COAXIAL = PlateMethod(
    "reflection matrices",
    _round_on_one_axis,
    partial(_seconds, _COAXIAL_SEEN, _COAXIAL_NEW),
    lambda scene, row: solve_coaxial(*_arguments(scene, row)),
)
GENERAL = PlateMethod(
    "equivalent sources",
    _anywhere,
    partial(_seconds, _GENERAL_SEEN, _GENERAL_NEW),
    lambda scene, row: solve_general(*_arguments(scene, row)),
)
