"""The designs that the search keeps: the front, and runners-up that may yet reach it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.search.pareto import Scale, lag, nondominated, thin
from wptopt.search.points import Points
from wptopt.search.space import Space, labels

_SECTORS = 8  # along each objective; a branch keeps one runner-up in each
_YARDSTICK = 300  # front designs that a lag is measured against, with three or four objectives


@dataclass(frozen=True, eq=False)
class Population:
    """The state of the refinement.

    Attributes
    ----------
    front
        Feasible designs that no other beats.
    reserve
        Runners-up, best first. Half are simply the nearest to the front (or to feasibility); the others each lead
        their own branch, so that a turn count that starts badly is not lost.
    """

    front: Points
    reserve: Points

    @cached_property
    def scale(self) -> Scale:
        """The scale of the front, which must not be empty."""
        return Scale.of(self.front.objectives)

    def lag(self, objectives: Floats) -> Floats:
        """How far designs lie behind the front, on its scale."""
        front = self.scale(self.front.objectives)
        if front.shape[1] > 2 and len(front) > _YARDSTICK:
            front = front[thin(front, _YARDSTICK)]
        return lag(self.scale(objectives), front)

    def merged(self, new: Points, space: Space, *, capacity: int, reserve: int) -> Population:
        """The population once `new` has competed for its places."""
        known = self.front + self.reserve + new
        feasible = np.flatnonzero(known.violation == 0)
        leading = feasible[nondominated(known.objectives[feasible])]
        others = np.ones(len(known), dtype=bool)
        others[leading] = False
        if len(leading) > capacity:
            objectives = known.objectives[leading]
            leading = leading[thin(Scale.of(objectives)(objectives), capacity * 2 // 3)]
        ahead = Population(known[leading], self.reserve)
        rest = known[others]
        return Population(ahead.front, rest[ahead._runners_up(rest, space, reserve)])

    def _runners_up(self, rest: Points, space: Space, count: int) -> Ints:
        feasible = rest.violation == 0
        distance, niche = rest.violation.copy(), space.branches(rest.x)
        if feasible.any():
            distance[feasible] = self.lag(rest.objectives[feasible])
            scaled = np.clip(self.scale(rest.objectives[feasible]), 0, 1)
            niche[feasible] += 7919 * labels(np.floor((scaled[:, 1:] - scaled[:, :1]) * _SECTORS / scaled.shape[1]))
        order = np.lexsort((distance, ~feasible))
        order = order[_firsts(labels(np.rint(space.to_unit(rest.x[order]) * 1e6)))]
        leaders = _firsts(niche[order])[: count // 2]
        priority = np.arange(len(order))
        priority[leaders] = -1
        return np.asarray(order[np.sort(np.argsort(priority, kind="stable")[:count])])


def _firsts(keys: Ints) -> Ints:
    """Where each key first appears, in order."""
    return np.sort(np.unique(keys, return_index=True)[1])
