"""What the search finds, and why it stops."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import wptopt
from wptopt import Coil, CoilPair, Wire
from wptopt.config import Study, load
from wptopt.search.driver import INTERRUPTED, Driver
from wptopt.search.effort import Plan
from wptopt.search.state import Checkpoint
from wptopt.search.workers import InProcess

pytestmark = pytest.mark.usefixtures("no_report")
PROBLEMS = Path(__file__).parents[2] / "studies" / "problems"


def quality(run):
    """The front's hypervolume as a share of the best-known one's."""
    signs = pd.Series({o.metric: -1 if o.maximize else 1 for o in run.study.objectives})
    best, found = (f[signs.index] * signs for f in (pd.read_csv(PROBLEMS / f"{run.study.name}_front.csv"), run.front))
    volumes = [
        moocore.hypervolume(((front - best.min()) / (best.max() - best.min())).to_numpy(), ref=[1.1] * len(signs))
        for front in (found, best)
    ]
    return volumes[0] / volumes[1]


def coil(turns):
    return Coil.circle(turns=turns, inner_radius=0.01, pitch=0.002, conductor=Wire(1e-3))


@pytest.mark.parametrize(("name", "target"), [("pad", 0.995), ("vehicle", 0.975)])
def test_the_default_search_nears_the_best_known_front(name, target, tmp_path):
    run = wptopt.run(PROBLEMS / f"{name}.yaml", out=tmp_path)
    assert quality(run) >= target
    assert len(run.front) == 1000


def test_a_small_budget_beats_what_nsga2_gets_from_ten_times_as_much(pad, tmp_path):
    run = wptopt.run(pad(evaluations=500), out=tmp_path)
    assert (run.evaluations, run.stop_reason) == (500, "The search reached search.evaluations (500).")
    assert quality(run) > 0.9


def test_a_small_space_is_listed_and_gives_the_true_front(small, tmp_path):
    pairs = {
        (n, gap): CoilPair(coil(n), coil(n), gap=gap) for n, gap in product(range(3, 15), (0.01, 0.015, 0.02, 0.025))
    }
    goals = {key: np.array([-pair.coupling, -pair.axial_force]) for key, pair in pairs.items()}
    expected = {key for key, own in goals.items() if not any((other < own).all() for other in goals.values())}
    run = wptopt.run(small, out=tmp_path)
    assert set(zip(run.front["tx.turns"], run.front["gap"], strict=True)) == expected
    assert run.stop_reason == "The search tried all 48 designs."
    assert run.extremes == {"coupling": 1, "force": len(expected)}


def test_one_objective_ends_on_its_active_constraint(small, tmp_path):
    small["tx"]["turns"], small["gap"] = 10, {"min": "5 mm", "max": "50 mm"}
    small |= {"objectives": [{"maximize": "coupling"}], "constraints": ["force <= 50 uN"]}
    gap = brentq(lambda gap: CoilPair(coil(10), coil(10), gap=gap).axial_force + 50e-6, 0.005, 0.05, xtol=1e-14)
    run = wptopt.run(small, out=tmp_path)
    assert run.front["gap"].tolist() == [pytest.approx(gap, rel=1e-6)]
    assert run.front["force"][0] <= 50e-6
    assert "converged" in run.stop_reason


def test_four_objectives_give_a_front_of_the_size_asked_for(pad, tmp_path):
    study = pad(evaluations=21_000, front_size=40)
    study["objectives"] += [{"minimize": "tx.mass"}, {"minimize": "rx.outer_diameter"}]
    run = wptopt.run(study, out=tmp_path)
    signed = run.front[["coupling", "force", "tx.mass", "rx.outer_diameter"]].to_numpy() * [-1, 1, 1, 1]
    assert len(signed) == 40
    assert not (signed[:, None] < signed).all(axis=2).any()
    assert [signed[id - 1, axis] for axis, id in enumerate(run.extremes.values())] == pytest.approx(
        signed.min(axis=0), rel=1e-10
    )


def test_a_timeout_stops_the_search(pad, tmp_path):
    run = wptopt.run(pad(timeout="0.001 s") | {"constraints": []}, out=tmp_path)
    assert run.stop_reason == "The search reached search.timeout (0.001 s)."


@pytest.mark.parametrize("sampler", ["auto", "nsga2", "nsga3", "tpe", "qmc", "random"])
def test_the_seed_fixes_the_front(sampler, pad, tmp_path):
    study = pad(sampler=sampler, evaluations=30 if sampler in ("auto", "tpe") else 110) | {"constraints": []}
    first, again, other = (wptopt.run(study, out=tmp_path / str(n), seed=seed) for n, seed in enumerate((1, 1, 2)))
    assert first.front.equals(again.front)
    assert not first.front.equals(other.front)


@pytest.mark.parametrize(("sampler", "evaluations"), [("auto", 21_000), ("auto", 120), ("nsga2", 170)])
def test_a_checkpoint_from_any_moment_leads_to_the_same_front(sampler, evaluations, pad, tmp_path):
    plan, saved = Plan.of(load(pad(sampler=sampler, evaluations=evaluations) | {"constraints": []})), []
    start = Checkpoint.start(plan.problem)
    whole, _ = Driver(plan, 0, start, InProcess(), watch=lambda driver: saved.append(driver.checkpoint())).search()
    for moment in (len(saved) // 2, len(saved) * 4 // 5):
        (tmp_path / "checkpoint").write_bytes(saved[moment].content())
        resumed, _ = Driver(plan, 0, Checkpoint.read(tmp_path / "checkpoint", plan), InProcess()).search()
        assert np.array_equal(resumed.population.front.x, whole.population.front.x)


@pytest.mark.parametrize(
    "search", [{"evaluations": 21_000}, {"evaluations": 200}, {"sampler": "tpe", "evaluations": 40}]
)
def test_designs_without_finite_metrics_never_reach_the_front(search, pad, tmp_path, monkeypatch):
    evaluate = Study.evaluate

    def spoilt(self, x, *arguments, **options):
        outcome = evaluate(self, x, *arguments, **options)
        spoils = {"coupling": (0, np.inf), "force": (1, np.nan), "tx.inductance": (2, np.nan)}
        values = {
            name: np.where(x[:, 0] % 4 == k, bad, outcome.values.get(name, 0)) for name, (k, bad) in spoils.items()
        }
        return replace(outcome, values={name: values.get(name, sound) for name, sound in outcome.values.items()})

    monkeypatch.setattr(Study, "evaluate", spoilt)
    front = wptopt.run(pad(front_size=50, **search) | {"constraints": ["tx.inductance >= 5 uH"]}, out=tmp_path).front
    assert (front["tx.turns"] % 4 == 3).all()
    assert np.isfinite(front.to_numpy()).all()


def test_the_review_of_the_front_can_be_interrupted_and_resumes(pad, tmp_path):
    plan = replace(Plan.of(load(pad(evaluations=100) | {"constraints": []})), seconds=0.03)  # a design a chunk
    ticks = []

    def interrupt(driver):
        ticks.append(driver.reviewing)
        if sum(ticks) == 5:
            driver.interrupted = True
            (tmp_path / "checkpoint").write_bytes(driver.checkpoint().content())

    first = Driver(plan, 0, Checkpoint.start(plan.problem), InProcess(), watch=interrupt)
    assert first.review(*first.search())[2] == INTERRUPTED
    ticks = []
    start = Checkpoint.read(tmp_path / "checkpoint", plan)
    second = Driver(plan, 0, start, InProcess(), watch=lambda driver: ticks.append(driver.reviewing))
    front, _, reason = second.review(*second.search())
    assert "search.evaluations" in reason
    assert ticks == [True] * (1 + len(front) - 4)
    assert front.values == pytest.approx(plan.final(front.x).values, rel=1e-9, abs=0)


def test_an_objective_that_never_has_a_value_is_named(small, tmp_path, monkeypatch):
    evaluate = Study.evaluate

    def spoilt(*arguments, **options):
        outcome = evaluate(*arguments, **options)
        return replace(outcome, values=outcome.values | {"force": outcome.fault * np.nan})

    monkeypatch.setattr(Study, "evaluate", spoilt)
    with pytest.raises(wptopt.InfeasibleError, match="force has no finite value"):
        wptopt.run(small, out=tmp_path)


def test_effort_shrinks_as_the_model_grows_costly(pad):
    plain = pad()
    lossy = plain | {"frequency": "100 kHz"}
    backed = lossy | {
        "tx": lossy["tx"]
        | {"backing": [{"material": "ferrite", "diameter": "0.2 m", "thickness": "2 mm", "distance": "2 mm"}]}
    }
    plans = [Plan.of(load(study)) for study in (plain, lossy, backed)]
    assert plans[0].limit > plans[1].limit > plans[2].limit >= 200
    assert [plan.parallel for plan in plans] == [False, True, True]
