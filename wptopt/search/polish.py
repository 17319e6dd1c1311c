"""Slide designs onto the front and its active constraints with SciPy's SLSQP."""

from __future__ import annotations

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from wptopt.arrays import Floats
from wptopt.search.lockstep import in_lockstep
from wptopt.search.pareto import Scale, extremes, spread
from wptopt.search.points import MARGIN, Evaluate, Points, Problem, join
from wptopt.search.population import Population
from wptopt.search.space import Space
from wptopt.search.walls import walls

_PROBE = 1e-6  # finite-difference step in the unit cube
_CLEARANCE = 100 * MARGIN  # aimed for inside each constraint, so that SLSQP's last digits do not matter
_WALL_CLEARANCE = 3 * _PROBE  # so that a probe never crosses a wall
_TIE_BREAK = 1e-3
_PENALTY = 1e2
_KICKS = 40


class _Goal(NamedTuple):
    """Where a descent starts, and what it minimises."""

    start: Floats
    weights: Floats
    anchor: Floats | None = None


class _NewWall(Exception):
    """A descent has run into a wall that it did not know."""


class _Spent(Exception):
    """A descent has used its share of evaluations."""


def polish(
    population: Population,
    problem: Problem,
    space: Space,
    evaluate: Evaluate,
    rng: np.random.Generator,
    *,
    starts: int,
    rounds: int,
) -> Points:
    """The designs visited by about `starts` descents, each of which may ask for `rounds` evaluations or gradients."""
    if len(population.front):
        missing = [] if problem.study.objectives else _into_missing_branches(population, space, starts * 3 // 4, rng)
        scale, descents = population.scale, missing + _descents(population, problem, space, starts - len(missing), rng)
    else:
        nearest = population.reserve[population.reserve.allowed][:starts]
        if len(nearest) == 0:
            return nearest
        scale = Scale.of(nearest.objectives[:1])
        descents = [_Goal(x, np.full(len(scale.span), _TIE_BREAK)) for x in nearest.x]
    unit, axes = space.to_unit(np.array([goal.start for goal in descents])), np.eye(len(space))[space.continuous]
    near = walls(unit, unit[:, None] + np.concatenate([axes, -axes]), space, problem.fault)
    tasks = [_Descent(problem, space, scale, *each, rounds) for each in zip(descents, near, strict=True)]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        in_lockstep(tasks, lambda unit: evaluate(space.from_unit(unit)))
    return join([population.front[:0], *(points for task in tasks for points in task.visited.values())])


def _into_missing_branches(population: Population, space: Space, count: int, rng: np.random.Generator) -> list[_Goal]:
    """A list of designs should show every turn count and choice that can qualify: start from those that it lacks."""
    reserve = population.reserve[population.reserve.allowed]
    branches, leaders = np.unique(space.branches(reserve.x), return_index=True)
    leaders = leaders[~np.isin(branches, space.branches(population.front.x))]
    nearest = leaders[np.argsort(reserve.violation[leaders] * rng.random(len(leaders)))][:count]
    return [_Goal(x, np.full(reserve.objectives.shape[1], _TIE_BREAK)) for x in reserve.x[nearest]]


def _descents(
    population: Population, problem: Problem, space: Space, count: int, rng: np.random.Generator
) -> list[_Goal]:
    """Towards the extremes, and across the front from all over it."""
    front, reserve = population.front, population.reserve[population.reserve.allowed]
    scaled = population.scale(front.objectives)
    weights = np.eye(scaled.shape[1]) + _TIE_BREAK
    goals = [_Goal(front.x[row], weights[axis]) for axis, row in enumerate(extremes(scaled))]
    even, discrete = spread(scaled, 4 * count), np.flatnonzero(space.step)
    # A front's flat end can go on in the next branch, which may be infeasible until it is polished.
    hops = [(goal, column, sign) for goal in goals for column in discrete for sign in (-1, 1)]
    spare = max(count - len(goals), 0)
    for goal, column, sign in (hops[number] for number in rng.permutation(len(hops))[: spare // 3]):
        x = _hopped(goal.start[None], column, sign, space)[0]
        if x[column] != goal.start[column]:
            goals.append(_Goal(x, goal.weights))
    for _ in range(count - len(goals)):
        if len(reserve) and rng.random() < 0.25:
            start = reserve[rng.integers(len(reserve), size=1)]
        else:  # the extremes come first in `even`, and set the scale of the whole front
            start = front[rng.choice(even[: len(weights)] if rng.random() < 0.25 else even, 1)]
        x, anchor, draw = start.x, population.scale(start.objectives[0]), rng.random()
        if len(discrete) and draw < 0.5:  # the next branch may be better once it is polished too
            x = _hopped(x, rng.choice(discrete), rng.choice([-1, 1]), space)
        elif draw < 0.65:  # and so may another basin
            x = _kicked(x, problem, space, rng)
        elif draw < 0.8:  # or this basin, on another stretch of the front
            anchor = scaled[rng.choice(even)]
        if len(weights) > 1 and rng.random() < 0.7:
            goals.append(_Goal(space.snap(x)[0], np.full(len(weights), _TIE_BREAK), anchor))
        else:  # a weighted sum ends on a branch's corner
            goals.append(_Goal(space.snap(x)[0], rng.dirichlet(1 / (np.abs(anchor) + 0.1)) + _TIE_BREAK))
    return goals


def _hopped(x: Floats, column: int, sign: int, space: Space) -> Floats:
    """`x` with a discrete variable at its next value, if it has one that way."""
    x = x.copy()
    x[:, column] += sign * space.step[column]
    return space.snap(x)


def _kicked(x: Floats, problem: Problem, space: Space, rng: np.random.Generator) -> Floats:
    """Of some random changes to single variables of a design, the largest that can be built."""
    tries = np.where(rng.integers(len(space), size=(_KICKS, 1)) == np.arange(len(space)), space.sample(_KICKS, rng), x)
    size = np.abs(space.to_unit(tries) - space.to_unit(x)).sum(axis=1) * (problem.fault(tries) == 0)
    return tries[[size.argmax()]] if size.any() else x


class _Descent:
    """One run of SLSQP over the continuous variables and a slack t.

    It minimises ``weights · f``; with an anchor, ``weights · f + t`` subject to ``f <= anchor + t``, which reaches
    concave parts of a front too (Pascoletti and Serafini, J. Optim. Theory Appl. 42, 1984).
    """

    def __init__(self, problem: Problem, space: Space, scale: Scale, goal: _Goal, near: Floats, rounds: int) -> None:
        self.problem, self.space, self.scale = problem, space, scale
        self.weights, self.anchor, self.walls, self.rounds = goal.weights, goal.anchor, near, rounds
        self.unit = space.to_unit(goal.start[None])[0]  # follows the descent
        self.visited: dict[bytes, Points] = {}
        self._rows: dict[bytes, Floats] = {}
        self._slopes: dict[bytes, Floats] = {}

    def __call__(self, evaluate: Evaluate) -> None:
        """Descend; `evaluate` takes points of the unit cube."""
        self._evaluate = evaluate
        with suppress(_Spent), np.errstate(all="ignore"):
            while True:
                with suppress(_NewWall):
                    return self._descend()

    def _descend(self) -> None:
        first = np.append(self.unit[self.space.continuous], 0.0)
        self._slope(first)
        normals, room = np.pad(self.walls[:, :-1], ((0, 0), (0, 1))), self.walls[:, -1] - _WALL_CLEARANCE
        limits = {
            "type": "ineq",
            "fun": lambda v: np.concatenate([-self._value(v)[1:], room - normals @ v]),
            "jac": lambda v: -np.concatenate([self._slope(v)[1:], normals]),
        }
        minimize(
            lambda v: self._value(v)[0],
            first,
            jac=lambda v: self._slope(v)[0].copy(),
            method="SLSQP",
            bounds=[(0, 1)] * (len(first) - 1) + [(None, None)],
            constraints=[limits] if len(self._value(first)) > 1 or len(room) else [],
            options={"ftol": 1e-8, "maxiter": self.rounds},
        )

    def _ask(self, free: Floats) -> Points:
        self.rounds -= 1
        if self.rounds < 0 or not np.isfinite(free).all():
            raise _Spent
        unit = np.tile(self.unit, (len(free), 1))
        unit[:, self.space.continuous] = free
        return self._evaluate(unit)

    def _functions(self, points: Points) -> Floats:
        """For each point: the goal, then everything that must not be positive, all at t = 0."""
        scaled = self.scale(points.objectives)
        # Only a constraint that the continuous variables cannot move is met exactly, and it needs no clearance.
        excess = np.where(points.excess == 0, 0.0, np.clip(points.excess, -1e3, 1e3) + _CLEARANCE)
        parts = [scaled @ self.weights, excess] + ([] if self.anchor is None else [scaled - self.anchor])
        # An avoided code has no slope to follow, so the line search backs away from it as from a wall.
        return np.where(points.allowed[:, None], np.column_stack(parts), _PENALTY)

    def _slack(self, count: int) -> Floats:
        """The derivative of the functions with respect to t."""
        slope = np.zeros(count)
        if self.anchor is not None:
            slope[0], slope[-len(self.anchor) :] = 1.0, -1.0
        return slope

    def _value(self, variables: Floats) -> Floats:
        key = variables[:-1].tobytes()
        if key not in self._rows:
            self.visited[key] = self._ask(variables[None, :-1])
            self._rows[key] = self._functions(self.visited[key])[0]
            if self.visited[key].fault[0] > 0 and self._slopes:
                end = self.space.to_unit(self.visited[key].x)
                if len(met := walls(self.unit[None], end[None], self.space, self.problem.fault)[0]):
                    self.walls = np.concatenate([self.walls, met])
                    raise _NewWall
        return np.asarray(self._rows[key] + variables[-1] * self._slack(len(self._rows[key])))

    def _slope(self, variables: Floats) -> Floats:
        free, key = variables[:-1], variables[:-1].tobytes()
        if key not in self._slopes:
            self._value(variables)
            if not self.visited[key].allowed[0]:
                raise _Spent
            self.unit[self.space.continuous] = free
            steps = np.where(free > 1 - _PROBE, -_PROBE, _PROBE)
            probes = self._ask(free + np.diag(steps))
            slopes = (self._functions(probes) - self._rows[key]) / steps[:, None] * probes.allowed[:, None]
            self._slopes[key] = np.column_stack([slopes.T, self._slack(slopes.shape[1])])
        return self._slopes[key]
