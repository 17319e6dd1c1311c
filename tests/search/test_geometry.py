"""Fronts and design spaces, against brute force."""

from itertools import combinations, product

import numpy as np
import pytest

from wptopt.config import load
from wptopt.search import pareto
from wptopt.search.space import Space


def sphere(count, objectives, seed=0):
    """A concave front, crowded at one end."""
    points = np.random.default_rng(seed).random((count, objectives)) ** np.arange(1, objectives + 1)
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_dominance_and_hypervolume_match_their_definitions(objectives):
    points = np.random.default_rng(objectives).random((9, objectives))
    beaten = [any((other <= point).all() and (other < point).any() for other in points) for point in points]
    assert pareto.nondominated(points).tolist() == [not flag for flag in beaten]
    boxes = (np.array(some) for size in range(1, 10) for some in combinations(points, size))
    inclusion_exclusion = sum((-1) ** (len(some) + 1) * np.prod(1.1 - some.max(axis=0)) for some in boxes)
    assert pareto.hypervolume(points) == pytest.approx(inclusion_exclusion, rel=1e-10)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_lag_is_the_shift_that_frees_a_point_from_dominance(objectives):
    front, points = sphere(40, objectives), np.random.default_rng(1).random((300, objectives)) * 1.5
    expected = (points[:, None] - front).min(axis=2).max(axis=1)
    assert pareto.lag(points, front) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.parametrize("choose", [pareto.spread, pareto.thin])
def test_a_choice_from_a_front_keeps_its_extremes(objectives, choose):
    front = sphere(3000, objectives)
    chosen = choose(front, 100)
    assert 50 <= len(set(chosen)) == len(chosen) <= 100 + objectives * (choose is pareto.thin)
    assert (front[chosen].min(axis=0) == front.min(axis=0)).all()


def test_spread_is_even_on_a_crowded_front():
    front = sphere(20_000, 2)
    angles = np.sort(np.arctan2(*front[pareto.spread(front, 50)].T))
    assert np.diff(angles).max() < 2.2 * np.diff(angles).min()


def test_whole_turns_steps_and_choices_come_back_as_typed(small):
    small["tx"]["pitch"] = {"min": "1.2 mm", "max": "1.55 mm", "step": "0.1 mm"}
    small["tx"]["conductor"]["diameter"] = {"choices": ["0.5 mm", "1 mm"]}
    space = Space(load(small).variables)
    expected = set(product(range(3, 15), (0.0012, 0.0013, 0.0014, 0.0015), (0, 1), (0.01, 0.015, 0.02, 0.025)))
    assert space.size == len(expected)
    assert set(map(tuple, space.listed(0, 10**6).tolist())) == expected
    rng = np.random.default_rng(0)
    assert set(map(tuple, space.sample(20_000, rng).tolist())) == expected
    assert set(map(tuple, space.from_unit(rng.normal(0.5, 1, (500, 4))).tolist())) <= expected
