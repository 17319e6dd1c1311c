"""The search of a box of poses for a metric's extremes and mean.

Equation numbers are those of docs/theory/envelope.md. A *place* is a pose given as coordinates from 0 to 1 along the
axes on which the box has a size, and a *member* is the position of a design in one search. All places lie on one
lattice of halved steps, so metrics share them, and so do designs, whose plates are then already factorised. A result
depends on its own design and metric alone, never on what else is evaluated with it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.model.engine.metrics import METRICS, Metric

Measure = Callable[[Ints, Floats, Sequence[Metric]], Floats]
"""Designs (m,), poses (m, 6) and metrics give values (metrics, m)."""

ROUNDING = 1e-11
"""A difference below this share of a metric's size is the kernels' rounding, and is reported as zero."""

_MUTUAL = "mutual_inductance"
_MAGNITUDES = ("force", "peak_force", "torque")  # lengths of vectors, which have a notch where the vector reverses

_MEAN_TOLERANCE = 0.003  # a third of the 1 % that results are held to
_LEAST_GAIN = 1e-3  # a climb ends when it promises less: a tenth of that 1 %
_SHARP_BEND = 0.02  # a relative second difference above this may be a cusp, of which a parabola says nothing
_NEAR_ZERO = 1e-4  # of a metric's greatest size: nearer to zero than this, a relative gain is not worth chasing
_TIE_DIGITS = 7  # values that agree this far are equal, so that the kernels' last digits never decide a step
_HUGE_RISE = 1e9  # stands for an infinite one in arithmetic
_CONTENDERS = 1 / 3  # of the grid's range: on a grid that resolves the field, a node further down hides no peak
_PEAK_STARTS = 3  # a smooth metric has few peaks of nearly the same height
_NOTCH_STARTS = 12  # a notch's value on the grid says little of its depth, so many are tried
_NOTCH_LEVEL = 1 / 3  # of a magnitude's greatest value: if the least is above this, its vector does not reverse
_NOTCH_REFINEMENTS = (4, 2)  # the first that is affordable divides the grid's intervals, to part neighbouring notches
_FINEST_STEP = 2.0**-16  # in intervals of the grid; only at a cusp does a climb get this far
_MOST_ROUNDS = 80  # those 16 halvings, with four moves to each
_BISECTIONS = 14  # leave M at about 1e-4 of its change over an interval, and power, as M², at 1e-8


class Box(NamedTuple):
    """The least and the greatest pose of each design, both (designs, 6), in m and rad."""

    low: Floats
    high: Floats


class Samples:
    """The metrics of some designs within their boxes. Each place is measured once, for all metrics."""

    def __init__(self, designs: Ints, box: Box, axes: Ints, metrics: Sequence[Metric], measure: Measure) -> None:
        """`axes` are the columns of a pose along which the boxes have a size."""
        self._designs = designs
        self._box = box
        self._axes = axes
        self._measure = measure
        self._metrics = {metric.base: metric for metric in (METRICS[_MUTUAL], *metrics)}
        self._values = np.empty((len(self._metrics), 0))  # a row for each metric, a column for each place
        self._columns: dict[bytes, int] = {}  # keyed by the bytes of member and place

    def at(self, name: str, members: Ints, places: Floats) -> Floats:
        """A metric (m,) of `members` (m,) at `places` (m, axes)."""
        rows = np.ascontiguousarray(np.column_stack([members, places + 0.0]))  # adding 0.0 turns −0.0 into 0.0
        keys = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()
        known = len(self._columns)
        columns = np.array([self._columns.setdefault(key, len(self._columns)) for key in keys], dtype=np.int64)
        if len(self._columns) > known:
            is_new = columns >= known
            new = np.empty(len(self._columns) - known, dtype=np.int64)  # for each new column, a row that asks for it
            new[columns[is_new] - known] = np.flatnonzero(is_new)
            poses = self._poses(members[new], places[new])
            measured = self._measure(self._designs[members[new]], poses, list(self._metrics.values()))
            self._values = np.concatenate([self._values, measured], axis=1)
        values: Floats = self._values[list(self._metrics).index(name), columns]
        return values

    def on_grid(self, name: str, members: Ints, intervals: Ints) -> Floats:
        """A metric (members, nodes) at the `_nodes` of a grid."""
        places = _nodes(intervals)
        values = self.at(name, np.repeat(members, len(places)), np.tile(places, (len(members), 1)))
        return values.reshape(len(members), len(places))

    def aligned(self) -> Floats:
        """For each design, the place (designs, axes) at which every coordinate of the pose is nearest to zero."""
        low, high = self._box
        places: Floats = np.clip(-low / (high - low), 0, 1)[:, self._axes]
        return places

    def _poses(self, members: Ints, places: Floats) -> Floats:
        share = np.zeros((len(members), 6))
        share[:, self._axes] = places
        low = self._box.low[members]
        high = self._box.high[members]
        return np.where(share == 1, high, low + share * (high - low))  # rounding must not step out of the box


class BoxSearch:
    """The statistics of designs that share a grid. Results have the shape (designs,).

    `intervals` (6,) divide each axis of the `box`, and are 0 where it has no size. No finer grid than one of
    `most_poses` is used.
    """

    def __init__(
        self, designs: Ints, box: Box, intervals: Ints, most_poses: int, metrics: Sequence[Metric], measure: Measure
    ) -> None:
        axes = np.flatnonzero(intervals)
        self._samples = Samples(designs, box, axes, metrics, measure)
        self._intervals = intervals[axes]
        self._most_poses = most_poses
        self._everyone = np.arange(len(designs))
        self._mutual = self._samples.on_grid(_MUTUAL, self._everyone, self._intervals)
        self.has_null: Bools = (self._mutual.min(axis=1) < 0) & (self._mutual.max(axis=1) > 0)
        """Whether M changes sign within the box."""

    def statistic(self, name: str, which: str) -> Floats:
        """The ``min``, ``max`` or ``mean`` of the metric called `name`."""
        if which == "mean":
            found = self._mean(name)
        elif which == "max":
            found = self._peak(name, 1)
        else:
            found = -self._peak(name, -1)
        return found + 0.0  # turns −0.0 into 0.0

    def _affordable(self, intervals: Ints) -> bool:
        return bool(np.prod(intervals + 1.0) <= self._most_poses)

    def _mean(self, name: str) -> Floats:
        """Simpson's rule, on a grid that is refined until the error of equation (4) is small."""
        result = np.full(len(self._everyone), np.inf)
        members = self._everyone
        intervals = self._intervals
        while len(members):
            values = self._samples.on_grid(name, members, intervals)
            size = np.abs(values).mean(axis=1)
            simpson, trapezoid = _grid_means(values, intervals)
            between_rules = np.abs(simpson - trapezoid)
            between_grids = np.abs(simpson - result[members])
            error = np.clip(between_grids, between_rules / 4, between_rules)
            result[members] = np.where(np.abs(simpson) < ROUNDING * size, 0.0, simpson)
            intervals = 2 * intervals
            if not self._affordable(intervals):
                break
            members = members[error > _MEAN_TOLERANCE * size]
        return result

    def _peak(self, name: str, sign: int) -> Floats:
        """The greatest value of `sign` times the metric."""
        grid = sign * self._samples.on_grid(name, self._everyone, self._intervals)
        best: Floats = grid.max(axis=1)
        if not len(self._intervals):
            return best
        floor = _NEAR_ZERO * np.abs(np.where(np.isfinite(grid), grid, 0)).max(axis=1)

        members, places = _local_peaks(grid, self._intervals, _PEAK_STARTS)
        np.maximum.at(best, members, self._climb(name, sign, members, places, floor[members], 1 / 2))

        if sign < 0 and name in _MAGNITUDES:
            best = -self._deepest_notch(name, least=-best, greatest=-grid.min(axis=1), floor=floor)

        # Power transfer collapses where M is zero, in a notch that the grid can miss.
        for members, places in self._towards_nulls():
            np.fmax.at(best, members, sign * self._samples.at(name, members, places))
        return best

    def _deepest_notch(self, name: str, least: Floats, greatest: Floats, floor: Floats) -> Floats:
        """The least value of a magnitude, given the `least` and `greatest` so far.

        Notches often come in close pairs, which one grid interval can hold, so they are sought on a finer grid.
        """
        least = np.fmin(least, self._samples.at(name, self._everyone, self._samples.aligned()))
        suspects = np.flatnonzero((least < _NOTCH_LEVEL * greatest) & (least > floor))
        if len(suspects):
            finer = next((factor for factor in _NOTCH_REFINEMENTS if self._affordable(factor * self._intervals)), 1)
            intervals = finer * self._intervals
            rows, places = _local_peaks(-self._samples.on_grid(name, suspects, intervals), intervals, _NOTCH_STARTS)
            members = suspects[rows]
            np.minimum.at(least, members, -self._climb(name, -1, members, places, floor[members], 0.5 / finer))
        return least

    def _climb(self, name: str, sign: int, members: Ints, places: Floats, floor: Floats, first_step: float) -> Floats:
        """The peaks (m,) of `sign` times the metric that a compass search reaches from `places` (m, axes).

        Each climb moves to its best neighbour, or halves its step if none is better. Steps are in intervals of the
        grid. Gains count relative to the best value, or to `floor` (m,) if that is larger.
        """
        axes = len(self._intervals)
        best = sign * self._samples.at(name, members, places)
        steps = np.full(len(members), first_step)
        climbing = np.flatnonzero(np.isfinite(best))
        for _ in range(_MOST_ROUNDS):
            if not len(climbing):
                break
            neighbours, at_wall = _neighbours(places[climbing], steps[climbing, None] / self._intervals)
            values = sign * self._samples.at(name, np.repeat(members[climbing], 3 * axes), neighbours.reshape(-1, axes))
            values = values.reshape(len(climbing), 3 * axes)

            size = np.maximum(np.abs(best[climbing]), floor[climbing])
            rise: Floats = np.nan_to_num((values - best[climbing, None]) / size[:, None], nan=0.0, posinf=_HUGE_RISE)
            rise.round(_TIE_DIGITS, out=rise)

            moves = rise.max(axis=1) > 0
            choice = rise.argmax(axis=1)[moves]
            places[climbing[moves]] = neighbours[moves, choice]
            best[climbing[moves]] = values[moves, choice]
            steps[climbing[~moves]] /= 2

            arrived = ~moves & _is_summit(rise.reshape(len(climbing), axes, 3), at_wall)
            climbing = climbing[~arrived & (steps[climbing] >= _FINEST_STEP) & np.isfinite(best[climbing])]
        return best

    def _towards_nulls(self) -> Iterator[tuple[Ints, Floats]]:
        """The members that have a zero of M, with ever closer places to it.

        The bisection runs from the negative node that is nearest to zero, to the closest positive node.
        """
        members = np.flatnonzero(self.has_null)
        if not len(members):
            return
        mutual = self._mutual[members]
        nodes = _nodes(self._intervals)
        negative = nodes[np.where(mutual < 0, mutual, -np.inf).argmax(axis=1)]
        intervals_away = (np.abs(nodes - negative[:, None]) * self._intervals).sum(axis=2)
        positive = nodes[np.where(mutual > 0, intervals_away, np.inf).argmin(axis=1)]
        for _ in range(_BISECTIONS):
            middle = (negative + positive) / 2
            yield members, middle
            is_positive = self._samples.at(_MUTUAL, members, middle)[:, None] > 0
            negative = np.where(is_positive, negative, middle)
            positive = np.where(is_positive, middle, positive)


def _nodes(intervals: Ints) -> Floats:
    """The places (nodes, axes) of a grid, with the last axis running fastest."""
    count = int(np.prod(intervals + 1))
    return np.indices(tuple(intervals + 1)).reshape(len(intervals), count).T / intervals


def _grid_means(values: Floats, intervals: Ints) -> tuple[Floats, Floats]:
    """The means (members,) of `values` (members, nodes) by Simpson's rule and by the trapezoid rule."""
    simpson = trapezoid = values.reshape(len(values), *(intervals + 1))
    for count in reversed(intervals):  # each product sums over the last axis that is left
        node = np.arange(count + 1)
        is_end = (node == 0) | (node == count)
        simpson = simpson @ (np.where(is_end, 1, np.where(node % 2, 4, 2)) / (3 * count))
        trapezoid = trapezoid @ (np.where(is_end, 0.5, 1) / count)
    return simpson, trapezoid


def _local_peaks(values: Floats, intervals: Ints, most: int) -> tuple[Ints, Floats]:
    """Rows (m,) and places (m, axes) of the `most` best local maxima in each row of `values` (rows, nodes).

    Those too low to hide the true maximum are left out. A plateau counts once.
    """
    finite = np.where(np.isfinite(values), values, 0)
    lowest = finite.min(axis=1, keepdims=True)
    highest = finite.max(axis=1, keepdims=True)
    size = np.maximum(np.abs(highest), np.abs(lowest))
    level = np.round(np.nan_to_num((values - highest) / size, nan=0.0), _TIE_DIGITS)

    grid = level.reshape(len(values), *(intervals + 1))
    is_peak = np.ones(grid.shape, dtype=bool)
    for axis in range(1, grid.ndim):
        slope = np.diff(grid, axis=axis, prepend=-np.inf, append=-np.inf)
        rises_to_it = np.delete(slope, -1, axis) > 0
        no_rise_after_it = np.delete(slope, 0, axis) <= 0
        is_peak &= rises_to_it & no_rise_after_it

    contends = is_peak.reshape(values.shape) & (values >= highest - _CONTENDERS * (highest - lowest))
    best_nodes = np.argsort(np.where(contends, -level, np.inf), axis=1, kind="stable")[:, :most]
    rows, ranks = np.nonzero(np.take_along_axis(contends, best_nodes, axis=1))
    return rows, _nodes(intervals)[best_nodes[rows, ranks]]


def _neighbours(places: Floats, steps: Floats) -> tuple[Floats, Bools]:
    """Three equally spaced places along each axis, (m, axes × 3, axes), about `places` (m, axes).

    They are centred on the place, unless that would leave the box: they then run inwards from it. The second result
    (m, axes) tells where.
    """
    count, axes = places.shape
    inwards = (places - steps < 0).astype(int) - (places + steps > 1)  # +1 at the low wall, −1 at the high one
    neighbours = np.broadcast_to(places[:, None, None], (count, axes, 3, axes)).copy()
    for axis in range(axes):
        neighbours[:, axis, :, axis] += (inwards[:, axis, None] + [-1, 0, 1]) * steps[:, axis, None]
    return neighbours.reshape(count, 3 * axes, axes), inwards != 0


def _is_summit(rise: Floats, at_wall: Bools) -> Bools:
    """Whether parabolas through the relative `rise` (m, axes, 3) promise little more, by equation (3), and fit."""
    before, middle, after = np.moveaxis(np.clip(rise, -_HUGE_RISE, _HUGE_RISE), 2, 0)
    slope = (after - before) / 2
    bend = before + after - 2 * middle
    top = np.clip(slope / np.where(bend < 0, -bend, np.inf), -1, 1)  # the middle, unless the parabola has a peak
    gain = np.maximum(middle + slope * top + bend * top**2 / 2, 0)
    # At a wall, a bend is harmless while the metric falls steadily away from it.
    allowed_bend = np.where(at_wall, np.maximum(_SHARP_BEND, np.abs(slope) / 2), _SHARP_BEND)
    is_sharp = np.abs(bend) > allowed_bend
    is_summit: Bools = (gain.sum(axis=1) < _LEAST_GAIN) & ~is_sharp.any(axis=1)
    return is_summit
