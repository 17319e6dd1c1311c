"""Local workers and a real Dask cluster on loopback give the front that one process gives."""

import json
import signal
import socket
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from support import require

import wptopt
from wptopt.config import load
from wptopt.search.effort import Plan
from wptopt.search.workers import Processes

# Loaded by each Dask worker: the first to reach its fifth task is killed in the middle of it.
FATAL = """
import itertools, os, signal
from wptopt.search.points import Problem
def dask_setup(worker):
    evaluate, tasks = Problem.__call__, itertools.count(1)
    def fatal(self, x):
        if next(tasks) == 5 and not os.path.exists("killed"):
            os.mkdir("killed")
            os.kill(os.getpid(), signal.SIGKILL)
        return evaluate(self, x)
    Problem.__call__ = fatal
"""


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


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_dask_cluster_gives_the_same_front_though_a_worker_is_killed(commands, undisturbed, tmp_path):
    require(find_spec("distributed"), "Dask")
    study, front = undisturbed
    commands.save(study)
    (tmp_path / "fatal.py").write_text(FATAL)
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    card, log_path = tmp_path / "scheduler.json", tmp_path / "dask.log"
    with log_path.open("w") as log:

        def dask(*arguments):
            return commands.spawn(sys.executable, "-m", "dask", *arguments, *shared, stdout=log, stderr=log)

        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", card)
        commands.until(lambda: card.exists() and card.read_text().endswith("}"), scheduler)
        address = json.loads(card.read_text())["address"]
        options = ["--nthreads", "1", "--no-nanny", "--preload", "fatal.py", "--local-directory", tmp_path]
        workers = [dask("worker", address, *options) for _ in range(2)]
    commands.until(lambda: log_path.read_text().count("Registered to") == 2, scheduler)

    done = commands("run", "study.yaml", "--out", "out", "--scheduler", address)
    assert done.returncode == 0, done.stderr
    assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
    assert (tmp_path / "out" / "front.csv").read_bytes() == front


@pytest.mark.usefixtures("no_report")
def test_a_missing_scheduler_is_explained_and_fresh_deletes_nothing(commands, small, tmp_path):
    require(find_spec("distributed"), "Dask")
    commands.save(small)
    folder = wptopt.run(small, out=tmp_path / "out").folder
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        refused = commands("run", "study.yaml", "--out", "out", "--fresh", "--scheduler", address)
    assert (refused.returncode, "No Dask scheduler answers" in refused.stderr) == (2, True)
    assert (folder / "front.csv").exists()
