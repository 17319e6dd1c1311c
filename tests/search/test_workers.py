"""Local workers give the front that one process gives."""

from pathlib import Path

import numpy as np
import pytest

import wptopt
from wptopt.config import load
from wptopt.search.effort import Plan
from wptopt.search.workers import Processes


def test_local_workers_give_the_same_front(commands, cli, undisturbed):
    study, front = undisturbed
    commands.save(study)
    assert cli("run", "study.yaml", "--out", "out", "--workers", 3).returncode == 0
    assert Path("out", "front.csv").read_bytes() == front


@pytest.mark.usefixtures("no_report")
@pytest.mark.filterwarnings("ignore::wptopt.ModelWarning")
def test_workers_give_the_same_front_with_plates_and_losses(small, tmp_path):
    plate = {
        "material": "ferrite",
        "diameter": {"min": "40 mm", "max": "80 mm"},
        "thickness": "1 mm",
        "distance": "1 mm",
    }
    small["tx"]["backing"] = [plate]
    small |= {"frequency": "100 kHz", "search": {"evaluations": 30}}
    one, two = (wptopt.run(small, out=tmp_path / str(workers), workers=workers).front for workers in (1, 2))
    assert one.equals(two)


def test_a_local_worker_that_dies_is_replaced(small):
    plan = Plan.of(load(small))
    x, pool = plan.space.listed(0, 48), Processes(1)
    try:
        pool._workers[0]._process.kill()
        results = dict(filter(None, pool.results(plan.problem, [x])))
    finally:
        pool.close()
    assert np.array_equal(results[0].values, plan.problem(x).values)
