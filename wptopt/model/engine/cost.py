"""How long an evaluation roughly takes, from the design's structure alone.

A search sizes its effort by this rather than by a clock, so that a seed gives the same front on every machine.
"""

from __future__ import annotations

from collections.abc import Sequence

from wptopt.model.conductors import Litz, Trace, Wire
from wptopt.model.engine.batch import Batch
from wptopt.model.engine.envelope import typical_poses
from wptopt.model.engine.metrics import Metric
from wptopt.model.geometry.pose import OFFSET_X, OFFSET_Y, TILT_X, TILT_Y
from wptopt.model.solvers.air.coupling import INTEGRAL_PER_PAIR

_OVERHEAD, _COAXIAL_PER_PAIR, _POLYGON_PER_PAIR = 3e-6, 5e-9, 1.5e-7
_POSED_OVERHEAD, _LINK = 1.5e-4, 3e-4
_SPECTRAL_PER_LOOP, _PER_POSE = 1.5e-6, 5e-6
_EDDY = {Litz: (4e-4, 1.5e-4), Wire: (6e-4, 3e-4), Trace: (2e-3, 4e-4)}  # fixed, and for 20 turns squared
_EDDY_UNEVEN = 2.0  # layers or plates double the modes
# For each plate: in one pose when already solved, and the first time; on one axis, and otherwise.
_PLATE_SEEN, _PLATE_NEW = (5e-4, 1.5e-3), (5e-3, 1.5e-2)
_RECTANGLE_SEEN, _RECTANGLE_NEW = 1.5, 0.2  # a factor, and seconds more
_PLATE_EDDY = 4  # the plates' field on both windings multiplies the work


def seconds_per_design(batch: Batch, metrics: Sequence[Metric], new_plates: float = 0.0) -> float:
    """The cost of `metrics` for the first design of `batch`, if that share of designs has `new_plates` or poses."""
    if all(metric.kind != "field" for metric in metrics):
        return _OVERHEAD
    loops, once = [], _OVERHEAD
    for coils in batch.coils:
        turns = int(coils.winding.turns[0] * coils.winding.layers[0])
        loops.append(turns * (2 if coils.is_trace else 1))
        once += loops[-1] ** 2 / 2 * (_POLYGON_PER_PAIR if coils.sides or coils.is_trace else _COAXIAL_PER_PAIR)
        if not batch.is_dc:
            fixed, square = _EDDY[type(coils.conductors[0])]
            uneven = coils.winding.layers[0] > 1 or batch.has_plates
            once += (fixed + square * (turns / 20) ** 2) * (_EDDY_UNEVEN if uneven else 1)
    if "rx" not in batch.sides:
        return once + _plates(batch, 1, False, new_plates)
    scanned = batch.envelope is not None and any(metric.statistic for metric in metrics)
    moves = batch.poses[0] != 0
    if scanned and batch.envelope is not None:
        moves |= batch.envelope[0].any(axis=0)
    tilted = moves[[TILT_X, TILT_Y]].any() or any(coils.sides for coils in batch.coils)
    poses = typical_poses(batch) + 1 if scanned else 1
    pairs = loops[0] * loops[1]
    posed, rounds = bool(tilted or moves[[OFFSET_X, OFFSET_Y]].any()), 4 if scanned else 1
    if tilted:
        once += _POSED_OVERHEAD * rounds + pairs * INTEGRAL_PER_PAIR * poses
    elif posed:
        once += _SPECTRAL_PER_LOOP * sum(loops) * rounds + _PER_POSE * poses
    else:
        once += poses * pairs * _COAXIAL_PER_PAIR
    return once + _LINK * bool(batch.links) * rounds + _plates(batch, poses, posed, new_plates)


def _plates(batch: Batch, poses: int, posed: bool, new: float) -> float:
    plates = [plate for coils in batch.coils for plate in coils.backings[coils.backing_index[0]]]
    rectangles = sum(plate.diameter is None for plate in plates)
    posed = posed or bool(rectangles) or any(coils.sides for coils in batch.coils)
    seen = _PLATE_SEEN[posed] * (_RECTANGLE_SEEN if rectangles else 1) * (1 if batch.is_dc else _PLATE_EDDY)
    first = _PLATE_NEW[posed] * (poses + 1) * len(plates) + _RECTANGLE_NEW * rectangles
    return seen * (poses + bool(batch.links)) * len(plates) + new * first
