"""Statistics of a metric over the envelope: which poses matter, and how fine a grid brackets every feature."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.diagnostics import Diagnostic
from wptopt.model.engine.batch import Batch
from wptopt.model.engine.metrics import Metric
from wptopt.model.engine.scan import ROUNDING, Measure, Scan
from wptopt.model.geometry.clearance import clearance_bound
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import OFFSET_X, OFFSET_Y, ROTATION, TILT_X
from wptopt.model.rows import groups

_STEP = 0.75  # of the distance between the coils
_ANGLE_STEP = np.pi / 8
_MOST_POSES = {False: 20_000, True: 750}  # in a grid, without plates and with them
_GRID_VALUES = 100_000


def statistics(
    batch: Batch, designs: Ints, metrics: Sequence[Metric], measure: Measure, note: Callable[[Ints, Diagnostic], None]
) -> dict[str, Floats]:
    """Each of `metrics`, all of them statistics, for `designs`."""
    folded = _box(batch, designs, fold=True)
    boxes = [_box(batch, designs, fold=False), folded, _radial(batch, *folded)]
    tasks: list[dict[tuple[str, str], Metric]] = [{}, {}, {}]
    for metric in metrics:
        for part in ("min", "max", "mean") if metric.statistic == "spread" else (metric.statistic,):
            box = boxes[0 if metric.directed else 1 if part == "mean" else 2]
            tasks[[np.array_equal(box, each) for each in boxes].index(True)][metric.base, part] = metric
    found = {task: np.empty(len(designs)) for wanted in tasks for task in wanted}
    for (low, high), wanted in zip(boxes, tasks, strict=True):
        if not wanted:
            continue
        intervals, coarse = grid_intervals(batch, designs, low, high)
        note(designs[coarse], Diagnostic("coarse_envelope", "envelope"))
        for alike in groups(*intervals.T):
            poses = np.prod(intervals[alike[0]] + 1)
            for rows in np.array_split(alike, -(-len(alike) * poses // _GRID_VALUES)):
                grid = low[rows], high[rows], intervals[rows[0]], _MOST_POSES[batch.has_plates]
                scan = Scan(designs[rows], *grid, list(wanted.values()), measure)
                for (name, part), metric in wanted.items():
                    found[name, part][rows] = scan.statistic(metric, part)
                note(designs[rows][scan.has_null], Diagnostic("coupling_null", "envelope"))

    def result(metric: Metric) -> Floats:
        if metric.statistic != "spread":
            return found[metric.base, metric.statistic]
        least, most, mean = (found[metric.base, part] for part in ("min", "max", "mean"))
        return np.where(most - least <= ROUNDING * np.abs(most), 0.0, (most - least) / np.abs(mean))

    return {metric.name: result(metric) for metric in metrics}


def _is_round(coils: Coils) -> bool:
    return not coils.sides and all(plate.diameter for backing in coils.backings for plate in backing)


def _radial(batch: Batch, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Between round, parallel coils only the size of the offset matters, so its extremes lie on one line."""
    low, high, offsets = low.copy(), high.copy(), slice(OFFSET_X, OFFSET_Y + 1)
    if all(map(_is_round, batch.coils)):
        flat = ~(low[:, TILT_X:].any(axis=1) | high[:, TILT_X:].any(axis=1))
        rows = flat & (high > low)[:, offsets].all(axis=1)
        nearest, farthest = np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)
        for box, corner in ((low, nearest), (high, farthest)):
            box[rows, OFFSET_X], box[rows, OFFSET_Y] = np.hypot(*corner[rows, offsets].T), 0
    return low, high


def _box(batch: Batch, designs: Ints, *, fold: bool) -> tuple[Floats, Floats]:
    """The least and greatest poses. With `fold`, what symmetry makes redundant is left out."""
    assert batch.envelope is not None
    low, high = (batch.poses[designs] + batch.envelope[designs, end] for end in (0, 1))
    if fold:
        if _is_round(batch.coils[1]):
            low[:, ROTATION] = high[:, ROTATION] = 0
        still = (low == 0) & (high == 0)
        # Mirroring x reverses offset_x, rotation and tilt_y; mirroring y reverses offset_y, rotation and tilt_x.
        for offset, tilt in ((OFFSET_X, TILT_X + 1), (OFFSET_Y, TILT_X)):
            low[still[:, ROTATION] & still[:, tilt] & (low[:, offset] == -high[:, offset]), offset] = 0
    return low, high


def grid_intervals(batch: Batch, designs: Ints, low: Floats, high: Floats) -> tuple[Ints, Bools]:
    """Intervals along each axis (n, 6), powers of two or 0, and which designs would need more than is affordable."""
    (tx, rx), index = batch.coils, batch.index[designs]
    reach = rx.reach[index[:, 1]]
    thickness = (tx.height[index[:, 0]] + rx.height[index[:, 1]]) / 2
    distance = np.maximum(clearance_bound(tx, rx, index, low, high) + thickness, reach / 50)
    steps = np.empty(low.shape)
    steps[:, :ROTATION] = _STEP * distance[:, None]
    steps[:, ROTATION:] = np.minimum(_STEP * distance / reach, _ANGLE_STEP)[:, None]
    intervals = np.where(high > low, 2 ** np.ceil(np.log2(np.clip((high - low) / steps, 2, 2**14))), 0).astype(np.int64)
    coarse = np.zeros(len(designs), dtype=bool)
    while (over := np.prod(intervals + 1.0, axis=1) > _MOST_POSES[batch.has_plates]).any():
        intervals[over, intervals[over].argmax(axis=1)] //= 2
        coarse |= over
    return intervals, coarse


def typical_poses(batch: Batch) -> int:
    """Roughly how many poses one extreme of the first design takes."""
    first = np.zeros(1, dtype=np.int64)
    intervals = grid_intervals(batch, first, *_radial(batch, *_box(batch, first, fold=True)))[0][0]
    return int(np.prod(intervals + 1) + 2 * np.count_nonzero(intervals))
