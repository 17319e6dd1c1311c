"""How long an evaluation roughly takes: the sum of what its methods state.

A search sizes its effort by this rather than by a clock, so that a seed gives the same front on every machine.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wptopt.model.engine import choice
from wptopt.model.engine.batch import Batch
from wptopt.model.engine.envelope import typical_poses
from wptopt.model.engine.metrics import Metric
from wptopt.model.geometry.pose import GAP
from wptopt.model.geometry.scene import Scene
from wptopt.model.solvers.air.methods import self_inductance_seconds
from wptopt.model.solvers.method import Effort

_OVERHEAD, _LINK_ROUND = 3e-6, 3e-4
_SCAN_ROUNDS = 4
"""The nominal pose, the envelope's grid, and about two steps of a climb."""


def seconds_per_design(batch: Batch, metrics: Sequence[Metric], new_plates: float = 0.0) -> float:
    """The cost of `metrics` for the first design of `batch`, if that share of designs has `new_plates` or poses."""
    if all(metric.kind != "field" for metric in metrics):
        return _OVERHEAD
    pose, effort = batch.poses[:1].copy(), Effort(new_plates=new_plates)
    if batch.envelope is not None and any(metric.statistic for metric in metrics):
        # A corner of the envelope stands for its poses, since it has none of the nominal pose's symmetry.
        corners = pose + batch.envelope[0]
        pose[0] = np.where(np.abs(corners[0]) > np.abs(corners[1]), *corners)
        pose[0, GAP] = batch.poses[0, GAP]
        effort = Effort(typical_poses(batch) + 1, _SCAN_ROUNDS, new_plates)
    scene = Scene(batch.coils, batch.index[:1], pose, batch.frequency[:1], batch.connections)

    seconds = _OVERHEAD + self_inductance_seconds(scene) + _LINK_ROUND * effort.rounds * bool(batch.links)
    if scene.pairs:
        seconds += sum(method.seconds(scene, rows, effort) for method, rows in choice.in_air(scene))
    if scene.has_plates:
        tuned = effort._replace(poses=effort.poses + bool(batch.links))
        seconds += sum(method.seconds(scene, rows, tuned) for method, rows in choice.for_plates(scene))
    if not scene.is_dc:
        from wptopt.model.solvers.eddies import cost

        seconds += cost.seconds(scene, effort)
    return float(seconds[0])
