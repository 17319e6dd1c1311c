"""Statistics of a metric over the envelope: which poses matter, and how fine a grid brackets every feature.

Equation numbers are those of docs/theory/envelope.md. `scan` searches the boxes that are chosen here.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.diagnostics import Diagnostic
from wptopt.model.engine.batch import Batch
from wptopt.model.engine.metrics import Metric
from wptopt.model.engine.scan import ROUNDING, Box, BoxSearch, Measure
from wptopt.model.geometry.clearance import clearance_bound
from wptopt.model.geometry.pose import OFFSET_X, OFFSET_Y, ROTATION, TILT_X, TILT_Y
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.rows import groups

Note = Callable[[Ints, Diagnostic], None]
"""Records a diagnostic for some designs."""

_LENGTH_STEP = 0.75  # of the distance between the coils, over which the field's finer features have died out
_ANGLE_STEP = np.pi / 8  # half the period of an octagon, the shape that repeats soonest
_LEAST_DISTANCE = 1 / 50  # of rx's reach: keeps the step finite where the coils' cylinders overlap
_MOST_INTERVALS = 2**14  # on one axis, the greatest power of two that a grid can afford
_MOST_POSES_IN_AIR = 20_000  # in one design's grid; either limit is some seconds of work
_MOST_POSES_WITH_PLATES = 750
_POSES_AT_A_TIME = 100_000  # in the grids of all designs of one search, which keeps every value in memory


class _Task(NamedTuple):
    """One result of a search: the ``min``, ``max`` or ``mean`` of the metric with this base name."""

    name: str
    statistic: str


def statistics(
    batch: Batch, designs: Ints, metrics: Sequence[Metric], measure: Measure, note: Note
) -> dict[str, Floats]:
    """Each of `metrics`, all of them statistics, for `designs`."""
    found: dict[_Task, Floats] = {}
    for box, tasks in _tasks_by_box(batch, designs, metrics):
        found |= _search(batch, designs, box, tasks, measure, note)

    def result(metric: Metric) -> Floats:
        if metric.statistic != "spread":
            return found[_Task(metric.base, metric.statistic)]
        least, most, mean = (found[task] for task in _tasks(metric))
        return np.where(most - least <= ROUNDING * np.abs(most), 0.0, (most - least) / np.abs(mean))

    return {metric.name: result(metric) for metric in metrics}


def typical_poses(batch: Batch) -> int:
    """Roughly how many poses one extreme of the first design takes: its grid, and one round of a climb."""
    first = np.zeros(1, dtype=np.int64)
    box = _radial(batch, _folded(batch, _whole(batch, first)))
    intervals, _ = grid_intervals(batch, first, box)
    return int(np.prod(intervals + 1) + 2 * np.count_nonzero(intervals))


def _tasks(metric: Metric) -> list[_Task]:
    parts = ("min", "max", "mean") if metric.statistic == "spread" else (metric.statistic,)
    return [_Task(metric.base, part) for part in parts]


def _tasks_by_box(batch: Batch, designs: Ints, metrics: Sequence[Metric]) -> list[tuple[Box, dict[_Task, Metric]]]:
    """Each task under the smallest box that gives its result. Tasks whose boxes are equal share their poses."""
    whole = _whole(batch, designs)
    folded = _folded(batch, whole)
    radial = _radial(batch, folded)
    by_box: dict[bytes, tuple[Box, dict[_Task, Metric]]] = {}
    for metric in metrics:
        for task in _tasks(metric):
            if metric.directed:
                box = whole
            elif task.statistic == "mean":
                box = folded  # a line of radii has the same extremes, but weights the poses differently
            else:
                box = radial
            _, tasks = by_box.setdefault(np.array(box).tobytes(), (box, {}))
            tasks[task] = metric
    return list(by_box.values())


def _search(
    batch: Batch, designs: Ints, box: Box, tasks: dict[_Task, Metric], measure: Measure, note: Note
) -> dict[_Task, Floats]:
    """The result (designs,) of each task over `box`. Designs with equal grids are searched together."""
    intervals, is_coarse = grid_intervals(batch, designs, box)
    note(designs[is_coarse], Diagnostic("coarse_envelope", "envelope"))
    found = {task: np.empty(len(designs)) for task in tasks}
    for alike in groups(*intervals.T):
        grid = intervals[alike[0]]
        searches = math.ceil(len(alike) * np.prod(grid + 1) / _POSES_AT_A_TIME)
        for rows in np.array_split(alike, searches):
            their_box = Box(box.low[rows], box.high[rows])
            search = BoxSearch(designs[rows], their_box, grid, _most_poses(batch), list(tasks.values()), measure)
            for task in tasks:
                found[task][rows] = search.statistic(task.name, task.statistic)
            note(designs[rows][search.has_null], Diagnostic("coupling_null", "envelope"))
    return found


def _whole(batch: Batch, designs: Ints) -> Box:
    """Every pose of the envelope."""
    assert batch.envelope is not None
    nominal = batch.poses[designs]
    return Box(low=nominal + batch.envelope[designs, 0], high=nominal + batch.envelope[designs, 1])


def _folded(batch: Batch, box: Box) -> Box:
    """`box` less the poses that repeat others by a symmetry which the coils, with their plates, say they have."""
    tx, rx = batch.coils
    low, high = box.low.copy(), box.high.copy()
    if rx.symmetry >= Symmetry.ROUND:
        low[:, ROTATION] = high[:, ROTATION] = 0
    if min(tx.symmetry, rx.symmetry) >= Symmetry.MIRRORS:
        # Equation (1): a mirror reverses one offset, the rotation and one tilt. It maps one half of the box on to
        # the other if that offset's range is symmetric and those angles are zero.
        is_zero = (low == 0) & (high == 0)
        for offset, tilt in ((OFFSET_X, TILT_Y), (OFFSET_Y, TILT_X)):
            is_mirrored = is_zero[:, ROTATION] & is_zero[:, tilt] & (low[:, offset] == -high[:, offset])
            low[is_mirrored, offset] = 0
    return Box(low, high)


def _radial(batch: Batch, box: Box) -> Box:
    """Between round, parallel coils only the size of the offset matters: a rectangle of offsets becomes a line."""
    if min(coils.symmetry for coils in batch.coils) < Symmetry.ROUND:
        return box
    low, high = box.low.copy(), box.high.copy()
    offsets = [OFFSET_X, OFFSET_Y]
    is_parallel = ((low == 0) & (high == 0))[:, [TILT_X, TILT_Y]].all(axis=1)
    rows = is_parallel & (high > low)[:, offsets].all(axis=1)
    nearest = np.maximum(np.maximum(low, -high), 0)[rows]
    farthest = np.maximum(-low, high)[rows]
    low[rows, OFFSET_X] = np.hypot(nearest[:, OFFSET_X], nearest[:, OFFSET_Y])
    high[rows, OFFSET_X] = np.hypot(farthest[:, OFFSET_X], farthest[:, OFFSET_Y])
    low[rows, OFFSET_Y] = high[rows, OFFSET_Y] = 0
    return Box(low, high)


def _most_poses(batch: Batch) -> int:
    return _MOST_POSES_WITH_PLATES if batch.has_plates else _MOST_POSES_IN_AIR


def grid_intervals(batch: Batch, designs: Ints, box: Box) -> tuple[Ints, Bools]:
    """Intervals along each axis (designs, 6) by equation (2), and which designs need more than is affordable.

    A count is a power of two, or 0 where the box has no size.
    """
    tx, rx = batch.coils
    index = batch.index[designs]
    tx_rows, rx_rows = index.T
    reach = rx.reach[rx_rows]
    surfaces_apart = clearance_bound(tx, rx, index, box.low, box.high)
    distance = np.maximum(surfaces_apart + (tx.height[tx_rows] + rx.height[rx_rows]) / 2, _LEAST_DISTANCE * reach)

    steps = np.empty(box.low.shape)
    steps[:, :ROTATION] = _LENGTH_STEP * distance[:, None]
    steps[:, ROTATION:] = np.minimum(_LENGTH_STEP * distance / reach, _ANGLE_STEP)[:, None]
    wanted = np.clip((box.high - box.low) / steps, 2, _MOST_INTERVALS)  # Simpson's rule needs two
    intervals = np.where(box.high > box.low, 2 ** np.ceil(np.log2(wanted)), 0).astype(np.int64)

    is_coarse = np.zeros(len(designs), dtype=bool)
    while (too_many := np.prod(intervals + 1.0, axis=1) > _most_poses(batch)).any():
        finest_axis = intervals[too_many].argmax(axis=1)
        intervals[too_many, finest_axis] //= 2
        is_coarse |= too_many
    return intervals, is_coarse
