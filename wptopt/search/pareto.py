"""Geometry of Pareto fronts. Every objective is minimised."""

from __future__ import annotations

from typing import NamedTuple

import moocore
import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.search.space import labels

_SAME_DESIGN = 1e-6  # distance on the scaled front


class Scale(NamedTuple):
    """Takes a front's best value of each objective to 0 and its worst to 1."""

    ideal: Floats
    span: Floats

    @classmethod
    def of(cls, front: Floats) -> Scale:
        """The scale of `front`. An objective that hardly varies is not stretched until its noise matters."""
        ideal = front.min(axis=0)
        span = np.maximum(front.max(axis=0) - ideal, (1e-3 if len(front) > 1 else 1.0) * np.abs(ideal))
        return cls(ideal, np.where(span > 0, span, 1.0))

    def __call__(self, objectives: Floats) -> Floats:
        return (objectives - self.ideal) / self.span


def nondominated(objectives: Floats) -> Bools:
    """Which rows no other row beats; of equal rows, only one."""
    if len(objectives) == 0 or objectives.shape[1] == 1:
        return np.asarray(np.arange(len(objectives)) == (objectives.argmin() if len(objectives) else 0))
    return np.asarray(moocore.is_nondominated(objectives), dtype=bool)


def hypervolume(scaled: Floats) -> float:
    """The volume that scaled points dominate, up to 1.1 on each axis."""
    inside = scaled[(scaled < 1.1).all(axis=1)]
    if len(inside) == 0:
        return 0.0
    if inside.shape[1] == 1:
        return float(1.1 - inside.min())
    return float(moocore.hypervolume(inside, ref=np.full(inside.shape[1], 1.1)))


def lag(scaled: Floats, front: Floats) -> Floats:
    """How far each point must move in all objectives at once to reach `front`; negative if it lies ahead."""
    if front.shape[1] == 2:  # the front is a staircase, and the step that matters lies on the point's diagonal
        ordered = front[np.argsort(front[:, 0] - front[:, 1])]
        after = np.searchsorted(ordered[:, 0] - ordered[:, 1], scaled[:, 0] - scaled[:, 1])
        sides = scaled - ordered[np.clip([after - 1, after], 0, len(front) - 1)]
        return np.asarray(np.minimum(sides[..., 0], sides[..., 1]).max(axis=0))
    behind = np.empty(len(scaled))
    for start in range(0, len(scaled), 128):
        block = scaled[start : start + 128].astype(np.float32)
        margin = np.subtract.outer(block[:, 0], front[:, 0].astype(np.float32))
        for axis in range(1, front.shape[1]):
            np.minimum(margin, np.subtract.outer(block[:, axis], front[:, axis].astype(np.float32)), out=margin)
        behind[start : start + 128] = margin.max(axis=1)
    return behind


def extremes(scaled: Floats) -> Ints:
    """The row that is best in each objective; the other objectives break ties."""
    total = scaled.sum(axis=1)
    return np.array([np.where(column == column.min(), total, np.inf).argmin() for column in scaled.T])


def knee(scaled: Floats) -> int:
    """The row nearest the ideal point."""
    return int((scaled**2).sum(axis=1).argmin())


def spread(scaled: Floats, count: int) -> Ints:
    """At most `count` distinct rows: the extremes, then again and again the row farthest from those taken."""
    first = list(dict.fromkeys(extremes(scaled).tolist()))
    axes = np.ascontiguousarray(scaled.T)
    distance = np.full(len(scaled), np.inf)
    taken: list[int] = []
    while len(taken) < count:
        row = first.pop(0) if first else int(distance.argmax())
        if distance[row] > _SAME_DESIGN**2:
            taken.append(row)
            np.minimum(distance, ((axes - axes[:, row, None]) ** 2).sum(axis=0), out=distance)
        elif distance.max() <= _SAME_DESIGN**2:
            break
    return np.array(taken)


def thin(scaled: Floats, count: int) -> Ints:
    """About `count` rows at most, quickly: the extremes and the best row of each cell of a grid."""
    order = np.argsort(scaled.sum(axis=1), kind="stable")
    dimensions = max(scaled.shape[1] - 1, 1)
    resolution = 1.5 * count ** (1 / dimensions)
    while True:
        kept = np.unique(labels(np.floor(scaled[order] * resolution)), return_index=True)[1]
        if len(kept) <= count:
            return np.union1d(order[kept], extremes(scaled))
        resolution *= 0.97 * (count / len(kept)) ** (1 / dimensions)
