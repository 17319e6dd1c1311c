"""Spend a small budget well: search a fitted stand-in for the model, and evaluate only its best finds."""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.search.pareto import extremes, lag, spread
from wptopt.search.points import Points, Problem
from wptopt.search.population import Population
from wptopt.search.space import Space, labels
from wptopt.search.variation import breed

_TRAINING = 400  # designs that the fit passes through
_GENERATIONS = 6
_BROOD = 400
_UNGUIDED_SHARE = 0.15  # of a batch goes where the fit sees no gain, in case it is wrong


class Surrogate:
    """Predicts metrics by kernel interpolation: a quadratic trend plus a Matérn 3/2 term.

    Sizes and one-signed metrics enter as logarithms, in which coil physics is close to linear. Whether a design can be
    built, and the metrics named `exact`, come from the model, where they cost next to nothing. How many avoided codes a
    design raises is interpolated like a metric, and rounded.
    """

    def __init__(self, problem: Problem, space: Space, known: Points, exact: tuple[str, ...]) -> None:
        self._problem, self._space, self._exact = problem, space, exact
        features = self._features(known.x)
        self._centre = features.mean(axis=0)
        extent = np.ptp(self._features(np.array([space.low, space.high])), axis=0)
        self._width = (2 * features.std(axis=0) + 0.2 * extent + 1e-9) * np.sqrt(features.shape[1])
        self._nodes = (features - self._centre) / self._width

        values = np.nan_to_num(known.values, nan=0.0, posinf=0.0, neginf=0.0)
        self._size = np.median(np.abs(values), axis=0) + 1e-300
        self._size *= np.where((values > 0).all(axis=0) | (values < 0).all(axis=0), 1e-3, 1.0)
        self._size = np.maximum(self._size, 1e-12 * np.abs(values).max(axis=0))
        targets = np.arcsinh(values / self._size)  # a logarithm that also takes zero and negative values
        self._mean = targets.mean(axis=0)
        gram = self._kernel(self._nodes) + 1e-7 * np.eye(len(known))
        self._weights = np.linalg.solve(gram, targets - self._mean)
        self._avoided_weights = np.linalg.solve(gram, known.avoided) if known.avoided.any() else np.zeros(len(known))
        self._unbounded = ~np.isfinite(known.values).any(axis=0)
        self._example = known.values[0]

    def __call__(self, x: Floats) -> Points:
        kernel = self._kernel((self._features(x) - self._centre) / self._width)
        targets = kernel @ self._weights + self._mean
        values = np.where(self._unbounded, self._example, np.sinh(np.clip(targets, -60, 60)) * self._size)
        with np.errstate(all="ignore"):
            outcome = self._problem.study.evaluate(x, list(self._exact))
        for name in self._exact:
            values[:, self._problem.names.index(name)] = outcome.values[name]
        avoided = np.rint(kernel @ self._avoided_weights).clip(min=0)
        return self._problem.score(x, values, outcome.fault, avoided=avoided)

    def _features(self, x: Floats) -> Floats:
        space, columns = self._space, []
        for index, value in enumerate(x.T):
            if space.choice[index]:
                columns += [1.0 * (value == level) for level in range(int(space.levels[index]))]
            else:
                columns.append(np.log(value) if space.low[index] > 0 else value)
        return np.column_stack(columns)

    def _kernel(self, features: Floats) -> Floats:
        product = features @ self._nodes.T
        squared = (features**2).sum(axis=1)[:, None] + (self._nodes**2).sum(axis=1) - 2 * product
        distance = np.sqrt(np.maximum(squared, 0))
        return np.asarray((1 + product) ** 2 + (1 + distance) * np.exp(-distance))


def promising(
    population: Population,
    seen: Points,
    problem: Problem,
    space: Space,
    rng: np.random.Generator,
    *,
    count: int,
    exact: tuple[str, ...],
) -> Floats:
    """Up to `count` designs that are not among those `seen`, the ones predicted to gain most first."""
    known = _training(population, seen, space)
    if len(known) <= len(space) + 2:  # too few to fit; at least try designs that can be built
        x = _unseen(breed(population, space, 50 * count, rng), seen, space)
        return x[np.lexsort((rng.random(len(x)), problem.fault(x)))[:count]]

    predict = Surrogate(problem, space, known, exact)
    imagined, unguided = population, None
    for _ in range(_GENERATIONS):
        brood = predict(breed(imagined, space, _BROOD, rng))
        unguided = brood if unguided is None else unguided
        imagined = imagined.merged(brood, space, capacity=len(population.front) + 1000, reserve=60)
    assert unguided is not None
    finds = imagined.front + imagined.reserve
    finds = finds[~np.isin(_keys(finds.x, space), _keys(seen.x, space))]
    best = finds.x[_most_gain(finds, population, imagined, round(count * (1 - _UNGUIDED_SHARE)))]
    spare = unguided.x[
        np.lexsort((rng.random(len(unguided)), np.where(unguided.violation < 0.1, 0, unguided.violation)))
    ]
    return _unseen(np.concatenate([best, spare]), seen, space)[:count]


def _training(population: Population, seen: Points, space: Space) -> Points:
    """Designs spread over the front, then the latest."""
    front = population.front
    if len(front):
        front = front[spread(population.scale(front.objectives), _TRAINING // 3)]
    known = front + seen[seen.defined][::-1][:_TRAINING]
    return known[np.sort(np.unique(_keys(known.x, space), return_index=True)[1])[:_TRAINING]]


def _most_gain(finds: Points, real: Population, imagined: Population, count: int) -> Ints:
    """Rows of `finds`: one by one, the farthest ahead of the real front and of the rows taken before it."""
    feasible = np.flatnonzero(finds.violation == 0)
    if len(feasible) == 0 or (len(real.front) == 0 and len(feasible) <= count):
        return np.arange(min(count, len(finds)))
    scaled = imagined.scale(finds.objectives[feasible])
    behind = np.full(len(scaled), -np.inf)
    if len(real.front):
        behind = lag(scaled, imagined.scale(real.front.objectives))
    ends = [row for row in dict.fromkeys(extremes(scaled).tolist()) if behind[row] < 0]
    taken = []
    for _ in range(min(count, len(feasible))):
        taken.append(ends.pop() if ends else int(behind.argmin()))
        behind = np.maximum(behind, (scaled - scaled[taken[-1]]).min(axis=1))
        behind[taken[-1]] = np.inf
    return np.asarray(feasible[taken])


def _keys(x: Floats, space: Space) -> Ints:
    return labels(np.rint(space.to_unit(x) * 1e6))


def _unseen(x: Floats, seen: Points, space: Space) -> Floats:
    keys = _keys(x, space)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return np.asarray(x[first[~np.isin(keys[first], _keys(seen.x, space))]])
