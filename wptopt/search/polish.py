"""Slide designs onto the front and its active constraints with SciPy's SLSQP."""

from __future__ import annotations

import warnings
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from wptopt.arrays import Floats
from wptopt.search.lockstep import in_lockstep
from wptopt.search.pareto import Scale, extremes, spread
from wptopt.search.points import MARGIN, Evaluate, Points, join
from wptopt.search.population import Population
from wptopt.search.space import Space

_PROBE = 1e-6  # finite-difference step in the unit cube
_CLEARANCE = 100 * MARGIN  # aimed for inside each constraint, so that SLSQP's last digits do not matter
_TIE_BREAK = 1e-3
_PENALTY = 1e2


class _Spent(Exception):
    """A descent has used its share of evaluations."""


def polish(
    population: Population, space: Space, evaluate: Evaluate, rng: np.random.Generator, *, starts: int, rounds: int
) -> Points:
    """The designs visited by about `starts` descents, each of which may ask for `rounds` evaluations or gradients."""
    if len(population.front):
        scale, descents = population.scale, _descents(population, space, starts, rng)
    else:
        nearest = population.reserve[population.reserve.defined][:starts]
        if len(nearest) == 0:
            return nearest
        scale = Scale.of(nearest.objectives[:1])
        descents = [(x, np.full(len(scale.span), _TIE_BREAK), None) for x in nearest.x]
    tasks = [_Descent(space, scale, *descent, rounds=rounds) for descent in descents]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        in_lockstep(tasks, evaluate)
    return join([population.front[:0], *(points for task in tasks for points in task.visited.values())])


def _descents(
    population: Population, space: Space, count: int, rng: np.random.Generator
) -> list[tuple[Floats, Floats, Floats | None]]:
    """Start, weights and anchor of each descent: towards the extremes, and across the front from all over it."""
    front, reserve = population.front, population.reserve[population.reserve.defined]
    scaled = population.scale(front.objectives)
    weights = np.eye(scaled.shape[1]) + _TIE_BREAK
    descents: list[tuple[Floats, Floats, Floats | None]] = [
        (front.x[row], weights[axis], None) for axis, row in enumerate(extremes(scaled))
    ]
    even = spread(scaled, 4 * count)
    for _ in range(count - len(descents)):
        if len(reserve) and rng.random() < 0.3:
            start = reserve[rng.integers(len(reserve), size=1)]
        else:
            start = front[rng.choice(even, 1)]
        x, anchor = start.x.copy(), population.scale(start.objectives[0])
        discrete = np.flatnonzero(space.step)
        if len(discrete) and rng.random() < 0.5:  # the next branch may be better once it is polished too
            column = rng.choice(discrete)
            x[0, column] += rng.choice([-1, 1]) * space.step[column]
        if len(weights) > 1 and rng.random() < 0.7:
            descents.append((space.snap(x)[0], np.full(len(weights), _TIE_BREAK), anchor))
        else:  # a weighted sum ends on a branch's corner
            descents.append((space.snap(x)[0], rng.dirichlet(1 / (np.abs(anchor) + 0.1)) + _TIE_BREAK, None))
    return descents


class _Descent:
    """One run of SLSQP over the continuous variables and a slack t.

    It minimises ``weights · f``; with an anchor, ``weights · f + t`` subject to ``f <= anchor + t``, which reaches
    concave parts of a front too (Pascoletti and Serafini, J. Optim. Theory Appl. 42, 1984).
    """

    def __init__(
        self, space: Space, scale: Scale, start: Floats, weights: Floats, anchor: Floats | None, *, rounds: int
    ) -> None:
        self.space, self.scale, self.start = space, scale, start
        self.weights, self.anchor, self.rounds = weights, anchor, rounds
        self.unit = space.to_unit(start[None])[0]
        self.visited: dict[bytes, Points] = {}
        self._rows: dict[bytes, Floats] = {}
        self._slopes: dict[bytes, Floats] = {}

    def __call__(self, evaluate: Evaluate) -> None:
        self._evaluate = evaluate
        first = np.append(self.unit[self.space.continuous], 0.0)
        with suppress(_Spent), np.errstate(all="ignore"):
            count = len(self._value(first))
            if not next(iter(self.visited.values())).defined[0]:
                return
            limits = {"type": "ineq", "fun": lambda v: -self._value(v)[1:], "jac": lambda v: -self._slope(v)[1:]}
            minimize(
                lambda v: self._value(v)[0],
                first,
                jac=lambda v: self._slope(v)[0].copy(),
                method="SLSQP",
                bounds=[(0, 1)] * (len(first) - 1) + [(None, None)],
                constraints=[limits] if count > 1 else [],
                options={"ftol": 1e-8, "maxiter": self.rounds},
            )

    def _ask(self, free: Floats) -> Points:
        self.rounds -= 1
        if self.rounds < 0 or not np.isfinite(free).all():
            raise _Spent
        unit = np.tile(self.unit, (len(free), 1))
        unit[:, self.space.continuous] = free
        return self._evaluate(self.space.from_unit(unit))

    def _functions(self, points: Points) -> Floats:
        """For each point: the goal, then everything that must not be positive, all at t = 0."""
        scaled = self.scale(points.objectives)
        # Only a constraint that the continuous variables cannot move is met exactly, and it needs no clearance.
        excess = np.where(points.excess == 0, 0.0, np.clip(points.excess, -1e3, 1e3) + _CLEARANCE)
        parts = [scaled @ self.weights, excess] + ([] if self.anchor is None else [scaled - self.anchor])
        return np.where(points.defined[:, None], np.column_stack(parts), _PENALTY)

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
        return np.asarray(self._rows[key] + variables[-1] * self._slack(len(self._rows[key])))

    def _slope(self, variables: Floats) -> Floats:
        free, key = variables[:-1], variables[:-1].tobytes()
        if key not in self._slopes:
            self._value(variables)
            if not self.visited[key].defined[0]:
                raise _Spent
            steps = np.where(free > 1 - _PROBE, -_PROBE, _PROBE)
            probes = self._ask(free + np.diag(steps))
            slopes = (self._functions(probes) - self._rows[key]) / steps[:, None] * probes.defined[:, None]
            self._slopes[key] = np.column_stack([slopes.T, self._slack(slopes.shape[1])])
        return self._slopes[key]
