"""New candidates from a population, by differential evolution among neighbours on the front."""

from __future__ import annotations

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.search.population import Population
from wptopt.search.space import Space, labels

_NEIGHBOURHOODS = 4  # sizes of neighbourhood in a batch, from the whole front down to a few designs
_RESERVE_SHARE = 0.3  # of parents, once the front is large enough to breed from
_NEWCOMERS = 0.02
_ONE_PART = 0.4  # of children, which differ from their parent in one coil only, or in neither
_TRANSPLANTS = 0.2
_FRESH = 0.35  # of transplanted coils, which are random: else one good coil would crowd out all others


def breed(population: Population, space: Space, count: int, rng: np.random.Generator) -> Floats:
    """`count` candidates.

    Each is a parent plus a multiple of the difference between two designs near it (Storn and Price, J. Global Optim.
    11, 1997). Neighbours on a front share their active constraints, so such a difference runs along them.
    Most constraints concern one coil, so some children instead take a whole coil from another stretch of the front.
    """
    parents = population.front + population.reserve
    unit = space.to_unit(parents.x)
    base, first, second = _mates(population, parents.objectives, count, rng)
    second = np.where(rng.random(count) < 0.4, base, second)  # along the line through a neighbour
    changed = rng.random((count, len(space))) < rng.choice([1.0, 1.0, 0.7, 0.3], (count, 1))
    part = space.parts == rng.choice(np.unique(space.parts), (count, 1))
    changed = np.where(rng.random((count, 1)) < _ONE_PART, part, changed)
    stride = _strides(changed * (parents.x[first] - parents.x[second]), space, rng)
    children = unit[base] + changed * stride * (unit[first] - unit[second])

    rows = np.flatnonzero((rng.random(count) < 0.35) | (first == second))
    children[rows] += _mutation(space, len(rows), rng)
    x = space.from_unit(children)
    _hop(x, space, rng)
    if len(set(space.parts)) > 1:
        rows = np.flatnonzero(rng.random(count) < _TRANSPLANTS)
        known = rng.random((len(rows), 1)) > _FRESH
        donors = np.where(known, parents.x[rng.choice(base, len(rows))], space.sample(len(rows), rng))
        x[rows] = np.where(part[rows], donors, parents.x[base[rows]])
    newcomers = round(count * (_NEWCOMERS if len(population.front) else 0.2))
    x[:newcomers] = space.sample(newcomers, rng)
    return x


def _mates(population: Population, objectives: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Rows of a parent and two neighbours for each child, drawn evenly over the front."""
    leading, total = len(population.front), len(objectives)
    mates = rng.integers(total, size=(3, count))
    mates[0] = leading + (total - leading) * rng.random(count) ** 2 if total > leading else mates[0]
    if leading == 0:
        return mates
    scaled = np.nan_to_num(np.clip(population.scale(objectives), -1, 2))
    from_front = rng.random(count) > (_RESERVE_SHARE if total > leading else -1) + 0.4 / leading
    finest = max(leading / 6, 2) ** (1 / max(scaled.shape[1] - 1, 1))
    for level, rows in enumerate(np.array_split(np.arange(count), _NEIGHBOURHOODS)):
        resolution = finest ** ((level + rng.random()) / _NEIGHBOURHOODS) if level else 0.0
        cells = labels(np.floor(scaled * resolution + rng.random(scaled.shape[1]))) * (leading > 5)
        _, cell, sizes = np.unique(cells, return_inverse=True, return_counts=True)
        members, starts = np.argsort(cell, kind="stable"), np.cumsum(sizes) - sizes
        weight = np.cumsum(1 / sizes[cell[:leading]])  # crowded stretches get no more children than sparse ones
        drawn = np.searchsorted(weight, rng.random(len(rows)) * weight[-1])
        mates[0, rows] = np.where(from_front[rows], drawn, mates[0, rows])
        home = cell[mates[0, rows]]
        near = members[starts[home] + rng.integers(sizes[home], size=(2, len(rows)))]
        mates[1:, rows] = np.where(sizes[home] > 1, near, mates[1:, rows])
    return mates


def _strides(differences: Floats, space: Space, rng: np.random.Generator) -> Floats:
    """A multiple of each difference that ends on a whole turn or step, so that rounding does not undo its direction."""
    stride, stepped = rng.uniform(-0.6, 1.1, (len(differences), 1)), space.coarse & ~space.choice
    steps = np.abs(differences[:, stepped] / space.step[stepped]).max(axis=1, keepdims=True, initial=0)
    return np.where(steps > 0, np.sign(stride) * np.ceil(np.abs(stride) * steps) / np.maximum(steps, 1), stride)


def _mutation(space: Space, count: int, rng: np.random.Generator) -> Floats:
    """Normal steps of all sizes, in one variable or a few."""
    moved = rng.random((count, len(space))) < 1 / len(space)
    moved[np.arange(count), rng.integers(len(space), size=count)] = True
    return np.asarray(moved * rng.normal(size=moved.shape) * 10 ** rng.uniform(-3, -0.3, (count, 1)))


def _hop(x: Floats, space: Space, rng: np.random.Generator) -> None:
    """Move some rows to the next value of a discrete variable, or to any other choice."""
    discrete = np.flatnonzero((space.step > 0) & (space.levels > 1))
    if len(discrete) == 0:
        return
    rows = np.flatnonzero(rng.random(len(x)) < (0.15 if space.continuous.any() else 0.5))
    columns = rng.choice(discrete, len(rows))
    stepped = x[rows, columns] + rng.choice([-1, 1], len(rows)) * space.step[columns]
    x[rows, columns] = np.where(space.choice[columns], np.floor(rng.random(len(rows)) * space.levels[columns]), stepped)
    x[rows] = space.snap(x[rows])
