"""The search of a box of poses for a metric's extremes and mean.

From a grid's best local extremes, a compass search halves its step until a parabola through the neighbours promises
under 0.1 % more. All poses lie on one dyadic lattice, so metrics share them, and so do designs, whose plates are then
already factorised. A result depends on its own design and metric alone, never on what else is evaluated with it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.model.engine.metrics import METRICS, Metric

Measure = Callable[[Ints, Floats, Sequence[Metric]], Floats]
"""Designs (m,), poses (m, 6) and metrics give values (metrics, m)."""

_GAIN, _SHARPNESS = 1e-3, 1e-2
_STARTS, _NOTCH_STARTS, _ROUNDS, _FINEST = 3, 12, 80, 2.0**-16
_MEAN_TOLERANCE = 0.003
_MAGNITUDES = ("force", "peak_force", "torque")
ROUNDING = 1e-11


class Scan:
    """Designs that share a grid. Places in the box are coordinates from 0 to 1 along its active axes."""

    def __init__(
        self,
        designs: Ints,
        low: Floats,
        high: Floats,
        intervals: Ints,
        most_poses: int,
        metrics: Sequence[Metric],
        measure: Measure,
    ) -> None:
        self.most_poses = most_poses
        self.designs, self.low, self.high, self.measure = designs, low, high, measure
        self.axes = np.flatnonzero(intervals)
        self.intervals = intervals[self.axes]
        self.metrics = {"mutual_inductance": METRICS["mutual_inductance"]} | {each.base: each for each in metrics}
        self.slots: dict[bytes, int] = {}
        self.values = np.empty((len(self.metrics), 0))
        self.everyone = np.arange(len(designs))
        mutual = self.grid("mutual_inductance", self.everyone, self.intervals).reshape(len(designs), -1)
        self.has_null = (mutual.min(axis=1) < 0) & (mutual.max(axis=1) > 0)

    def statistic(self, metric: Metric, which: str) -> Floats:
        """The ``min``, ``max`` or ``mean`` of `metric`."""
        sign = -1 if which == "min" else 1
        return (self.mean(metric.base) if which == "mean" else sign * self.peak(metric, sign)) + 0.0

    def sample(self, name: str, members: Ints, places: Floats) -> Floats:
        """A metric at `places` (m, axes) of `members`; each place is measured once, for all metrics."""
        table = np.ascontiguousarray(np.column_stack([members, places + 0.0]))
        known = len(self.slots)
        keys = table.view(f"V{table.shape[1] * table.itemsize}").ravel().tolist()
        slots = np.array([self.slots.setdefault(key, len(self.slots)) for key in keys], dtype=np.int64)
        if len(self.slots) > known:
            new = np.empty(len(self.slots) - known, dtype=np.int64)
            new[slots[slots >= known] - known] = np.flatnonzero(slots >= known)
            share = np.zeros((len(new), 6))
            share[:, self.axes] = places[new]
            low, high = self.low[members[new]], self.high[members[new]]
            poses = np.where(share == 1, high, low + share * (high - low))
            measured = self.measure(self.designs[members[new]], poses, list(self.metrics.values()))
            self.values = np.concatenate([self.values, measured], axis=1)
        values: Floats = self.values[list(self.metrics).index(name), slots]
        return values

    def grid(self, name: str, members: Ints, intervals: Ints) -> Floats:
        """A metric on a grid, shape (members, *nodes)."""
        places = _nodes(intervals)
        values = self.sample(name, np.repeat(members, len(places)), np.tile(places, (len(members), 1)))
        return values.reshape(len(members), *(intervals + 1))

    def mean(self, name: str) -> Floats:
        """Simpson's rule, on a grid that is refined until the trapezoid rule, or its own last value, agrees."""
        result, members, intervals = np.full(len(self.designs), np.inf), self.everyone, self.intervals
        while len(members):
            simpson = trapezoid = self.grid(name, members, intervals)
            size = np.abs(simpson).reshape(len(members), -1).mean(axis=1)
            for count in intervals[::-1]:
                ends = np.isin(np.arange(count + 1), (0, count))
                simpson = simpson @ (np.where(ends, 1, 2 + 2 * (np.arange(count + 1) % 2)) / (3 * count))
                trapezoid = trapezoid @ (np.where(ends, 0.5, 1) / count)
            doubt = np.abs(simpson - trapezoid)
            doubt = np.clip(np.abs(simpson - result[members]), doubt / 4, doubt)
            result[members] = np.where(np.abs(simpson) < ROUNDING * size, 0.0, simpson)
            intervals = 2 * intervals
            if np.prod(intervals + 1.0) > self.most_poses:
                break
            members = members[doubt > _MEAN_TOLERANCE * size]
        return result

    def peak(self, metric: Metric, sign: int) -> Floats:
        """The greatest value of `sign` times the metric."""
        grid = sign * self.grid(metric.base, self.everyone, self.intervals)
        flat = grid.reshape(len(grid), -1)
        best: Floats = flat.max(axis=1)
        if not len(self.axes):
            return best
        members, nodes = _starts(grid, _STARTS)
        floor = 1e-4 * np.abs(np.where(np.isfinite(flat), flat, 0)).max(axis=1)
        found = self.climb(metric.base, sign, members, _nodes(self.intervals)[nodes], floor[members], 1 / 2)
        np.maximum.at(best, members, found)
        if sign < 0 and metric.base in _MAGNITUDES:  # each reversal of the vector is a notch, and they come in pairs
            aligned = np.clip(-self.low / (self.high - self.low), 0, 1)[:, self.axes]
            np.fmax(best, -self.sample(metric.base, self.everyone, aligned), out=best)
            some = np.flatnonzero((-best < -flat.min(axis=1) / 3) & (-best > floor))
            finer = next((n for n in (4, 2) if np.prod(n * self.intervals + 1.0) <= self.most_poses), 1)
            if len(some):
                members, nodes = _starts(-self.grid(metric.base, some, finer * self.intervals), _NOTCH_STARTS)
                members, places = some[members], _nodes(finer * self.intervals)[nodes]
                np.maximum.at(best, members, self.climb(metric.base, -1, members, places, floor[members], 0.5 / finer))
        for members, places in self.nulls():  # power transfer collapses there, in a notch that the grid can miss
            np.fmax.at(best, members, sign * self.sample(metric.base, members, places))
        return best

    def climb(self, name: str, sign: int, members: Ints, places: Floats, floor: Floats, stride: float) -> Floats:
        """Compass search from each of `places`, with a first step of `stride` intervals."""
        dimensions = len(self.axes)
        best = sign * self.sample(name, members, places)
        scale, live = np.full(len(members), stride), np.flatnonzero(np.isfinite(best))
        for _ in range(_ROUNDS):
            if not len(live):
                break
            here, step = places[live], scale[live, None] / self.intervals
            # Along each axis, three equally spaced places: centred here, or starting from the wall.
            shift = (here - step < 0).astype(int) - (here + step > 1)
            stencil = np.broadcast_to(here[:, None, None], (len(live), dimensions, 3, dimensions)).copy()
            for axis in range(dimensions):
                stencil[:, axis, :, axis] += (shift[:, axis, None] + [-1, 0, 1]) * step[:, axis, None]
            stencil = stencil.reshape(len(live), -1, dimensions)
            values = sign * self.sample(name, np.repeat(members[live], 3 * dimensions), stencil.reshape(-1, dimensions))
            values = values.reshape(len(live), -1)
            size = np.maximum(np.abs(best[live]), floor[live])
            # Rounding keeps the last digits of the kernels from deciding between equals.
            rise: Floats = np.nan_to_num((values - best[live, None]) / size[:, None], nan=0.0, posinf=1e9)
            rise.round(7, out=rise)
            choice = rise.argmax(axis=1)
            moves = rise.max(axis=1) > 0
            settled = ~moves & _is_settled(rise.reshape(len(live), dimensions, 3), shift)
            places[live[moves]], best[live[moves]] = stencil[moves, choice[moves]], values[moves, choice[moves]]
            scale[live[~moves]] /= 2
            live = live[~settled & (scale[live] >= _FINEST) & np.isfinite(best[live])]
        return best

    def nulls(self) -> Iterator[tuple[Ints, Floats]]:
        """Ever closer places to a zero of M, by bisection along a grid edge on which its sign changes."""
        members = np.flatnonzero(self.has_null)
        if not len(members):
            return
        grid = self.grid("mutual_inductance", members, self.intervals).reshape(len(members), -1)
        nodes = _nodes(self.intervals)
        below = nodes[np.where(grid < 0, grid, -np.inf).argmax(axis=1)]
        distances = (np.abs(nodes - below[:, None]) * self.intervals).sum(axis=2)
        above = nodes[np.where(grid > 0, distances, np.inf).argmin(axis=1)]
        for _ in range(14):
            middle = (below + above) / 2
            yield members, middle
            positive = self.sample("mutual_inductance", members, middle)[:, None] > 0
            below, above = np.where(positive, below, middle), np.where(positive, middle, above)


def _nodes(intervals: Ints) -> Floats:
    count = int(np.prod(intervals + 1))
    return np.indices(tuple(intervals + 1)).reshape(len(intervals), count).T / intervals


def _starts(grid: Floats, count: int) -> tuple[Ints, Ints]:
    """Members and nodes of the few best local maxima of each member's grid that could hide the true one."""
    flat = grid.reshape(len(grid), -1)
    finite = np.where(np.isfinite(flat), flat, 0)
    low, high = finite.min(axis=1, keepdims=True), finite.max(axis=1, keepdims=True)
    rank = np.round(np.nan_to_num((flat - high) / np.maximum(np.abs(high), np.abs(low)), nan=0.0), 7)
    shaped, is_peak = rank.reshape(grid.shape), np.ones(grid.shape, dtype=bool)
    for axis in range(1, grid.ndim):
        slope = np.diff(shaped, axis=axis, prepend=-np.inf, append=-np.inf)
        is_peak &= (np.delete(slope, -1, axis) > 0) & (np.delete(slope, 0, axis) <= 0)
    rank = np.where(is_peak.reshape(flat.shape) & (flat >= high - (high - low) / 3), rank, -np.inf)
    nodes = np.argsort(-rank, axis=1, kind="stable")[:, :count]
    members, places = np.nonzero(np.take_along_axis(rank, nodes, axis=1) > -np.inf)
    return members, nodes[members, places]


def _is_settled(rise: Floats, shift: Ints) -> Bools:
    """Whether no parabola through an axis's three relative `rise`s peaks notably, nor bends like a cusp."""
    before, middle, after = np.moveaxis(np.clip(rise, -1e9, 1e9), 2, 0)
    slope, bend = (after - before) / 2, before + after - 2 * middle
    top = np.clip(np.where(bend < 0, -slope / bend, 0), -1, 1)
    gain = np.maximum(middle + slope * top + bend * top**2 / 2, 0)
    # At a wall, a bend is harmless while the metric falls steadily away from it.
    sharp = np.abs(bend) > np.where(shift == 0, 2 * _SHARPNESS, np.maximum(2 * _SHARPNESS, np.abs(slope) / 2))
    settled: Bools = (gain.sum(axis=1) < _GAIN) & ~sharp.any(axis=1)
    return settled
