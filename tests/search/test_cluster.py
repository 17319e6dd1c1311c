"""A real Dask cluster on loopback gives the front that one process gives, and its faults get a short message."""

import json
import signal
import socket
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from support import require

import wptopt

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# Each of these runs in a Dask process before Dask does.
NO_WPTOPT = """
class Absent:
    def find_spec(self, name, *_):
        if name == "wptopt":
            raise ModuleNotFoundError("No module named 'wptopt'", name=name)
sys.meta_path.insert(0, Absent())
"""
OTHER_MODEL = "import wptopt.model.version as model; model.MODEL_VERSION = 1"
OTHER_RELEASE = "import wptopt.search.cluster as cluster; del cluster._answer"
OTHER_DASK = """
import distributed.versions as versions
installed = versions.get_package_info
versions.get_package_info = lambda packages: installed(packages) | {"distributed": "2024.8.0"}
"""
KILLED_IN_THE_FIFTH_TASK = """
import itertools, os, signal
from wptopt.search.points import Problem
evaluate, tasks = Problem.__call__, itertools.count(1)
def fatal(self, x):
    if next(tasks) == 5 and not os.path.exists("killed"):
        os.mkdir("killed")
        os.kill(os.getpid(), signal.SIGKILL)
    return evaluate(self, x)
Problem.__call__ = fatal
"""
LOSES_THE_SCHEDULER = """
import itertools, os
from wptopt.search.points import Problem
evaluate, tasks = Problem.__call__, itertools.count(1)
def fatal(self, x):
    if next(tasks) == 5:
        os.kill({pid}, {signal})
    return evaluate(self, x)
Problem.__call__ = fatal
"""


class Dask:
    """A scheduler, which never has wptopt, and its workers."""

    def __init__(self, commands):
        require(find_spec("distributed"), "Dask")
        self.commands, self.log, card = commands, commands.folder / "dask.log", commands.folder / "scheduler.json"
        self.scheduler = self._start(NO_WPTOPT, "scheduler", "--port", "0", "--scheduler-file", card)
        commands.until(lambda: card.exists() and card.read_text().endswith("}"), self.scheduler)
        self.address = json.loads(card.read_text())["address"]

    def _start(self, prelude, *arguments):
        script = f"import sys\n{prelude}\nfrom dask.__main__ import main; main()"
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with self.log.open("a") as log:
            return self.commands.spawn(sys.executable, "-c", script, *arguments, *loopback, stdout=log, stderr=log)

    def workers(self, *preludes):
        wanted = self.log.read_text().count("Registered to") + len(preludes)
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.commands.folder]
        started = [self._start(prelude, "worker", self.address, *options) for prelude in preludes]
        self.commands.until(lambda: self.log.read_text().count("Registered to") == wanted, started[0])
        return started

    def stop(self, worker):
        removed = self.log.read_text().count("Remove worker")
        worker.kill()
        self.commands.until(lambda: self.log.read_text().count("Remove worker") > removed, self.scheduler)

    @property
    def arguments(self):
        return ["run", "study.yaml", "--out", "out", "--scheduler", self.address]


@pytest.fixture
def dask(commands):
    return Dask(commands)


def test_the_front_is_the_same_though_a_worker_is_killed_and_versions_differ(dask, commands, undisturbed, tmp_path):
    study, front = undisturbed
    commands.save(study)
    workers = dask.workers(KILLED_IN_THE_FIFTH_TASK, KILLED_IN_THE_FIFTH_TASK + OTHER_DASK)
    done = commands(*dask.arguments)
    assert done.returncode == 0, done.stderr
    assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
    assert (tmp_path / "out" / "front.csv").read_bytes() == front
    [notice] = [line for line in done.stderr.splitlines() if not line.startswith("Searching")]
    assert "a worker has Dask 2024.8.0" in notice


@pytest.mark.usefixtures("no_report")
def test_avoided_codes_reach_the_workers(dask, commands, cli, small, tmp_path):
    small["tx"] |= {"inductance_model": "mohan"}
    commands.save(small | {"search": {"avoid": ["formula_range"]}})
    dask.workers("")
    assert cli(*dask.arguments).returncode == 0
    run = wptopt.load_run("out")
    assert not run.diagnostics
    assert run.front.equals(wptopt.run("study.yaml", out=tmp_path / "here").front)


def test_an_unfit_worker_is_named_before_fresh_deletes_anything(dask, commands, cli, small):
    commands.save(small)
    wptopt.run(small, out="out")
    for prelude, message in [
        (NO_WPTOPT, "lacks wptopt"),
        (OTHER_MODEL, "(model 1)"),
        (OTHER_RELEASE, "another version"),
    ]:
        [worker] = dask.workers(prelude)
        refused = cli(*dask.arguments, "--fresh")
        assert (refused.returncode, message in refused.stderr, refused.stderr.count("\n")) == (2, True, 1)
        assert Path("out", "front.csv").exists()
        dask.stop(worker)


def test_a_worker_without_wptopt_that_joins_later_is_named(dask, commands, small):
    commands.save(small)
    process = commands.start(*dask.arguments)
    assert "Waiting for a worker" in next(line for line in process.stderr if not line.startswith("Searching"))
    dask.workers(NO_WPTOPT)
    refused = commands.finish(process)
    assert (refused.returncode, "A Dask worker lacks wptopt" in refused.stderr) == (2, True)


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
def test_a_run_that_loses_its_scheduler_says_so_and_resumes(fate, dask, commands, cli, undisturbed):
    """A stopped scheduler keeps its connections open and says nothing, as one behind a broken network does."""
    study, front = undisturbed
    commands.save(study)
    dask.workers(LOSES_THE_SCHEDULER.format(pid=dask.scheduler.pid, signal=getattr(signal, fate).value))
    script = "import wptopt.search.cluster as c; c._ANSWER_SECONDS = 8; from wptopt.cli import main; main()"
    lost = commands.finish(commands.spawn(sys.executable, "-c", script, *dask.arguments))
    [message] = [line for line in lost.stderr.splitlines() if not line.startswith("Searching")]
    assert (lost.returncode, message.startswith("error: Lost the Dask scheduler")) == (2, True)
    assert "Resuming" in cli("run", "study.yaml", "--out", "out").stderr
    assert Path("out", "front.csv").read_bytes() == front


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
