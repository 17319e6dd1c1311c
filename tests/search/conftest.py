"""Studies and real `wptopt` processes for the search's tests."""

import json
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml

import wptopt
from wptopt.search.session import Session

PROBLEMS = Path(__file__).parents[2] / "studies" / "problems"
SLOW_MODEL = """
import time
from wptopt.search.points import Problem
evaluate = Problem.__call__
Problem.__call__ = lambda self, x: time.sleep(0.2) or evaluate(self, x)
"""


@pytest.fixture(scope="session")
def pad():
    """The benchmark study, with the given search settings."""
    return lambda **search: yaml.safe_load((PROBLEMS / "pad.yaml").read_text()) | {"search": search}


@pytest.fixture(scope="session")
def undisturbed(pad, tmp_path_factory):
    """A short run of the benchmark study in one process: its config, and the front.csv that every other must match."""
    study = pad(evaluations=21_000, front_size=60, seed=3)
    folder = wptopt.run(study, out=tmp_path_factory.mktemp("undisturbed")).folder
    return study, (folder / "front.csv").read_bytes()


@pytest.fixture
def small():
    """A study of 48 designs, which the search simply lists."""
    return {
        "name": "small",
        "tx": {
            "turns": {"min": 3, "max": 14},
            "inner_radius": "10 mm",
            "pitch": "2 mm",
            "conductor": {"type": "wire", "diameter": "1 mm"},
        },
        "rx": {"same_as": "tx"},
        "gap": {"min": "10 mm", "max": "25 mm", "step": "5 mm"},
        "objectives": [{"maximize": "coupling"}, {"minimize": "force"}],
    }


@pytest.fixture
def no_report(monkeypatch):
    """Skip drawing the report, which has tests of its own."""
    monkeypatch.setattr("wptopt.report.run_page", lambda run: f"{len(run.front)} designs")


@pytest.fixture
def interrupt():
    """Runs a study as if Ctrl-C were pressed once `when` holds of the search's driver."""

    def run(study, out, when):
        def watch(driver):
            driver.interrupted = when(driver)

        with pytest.raises(KeyboardInterrupt):
            Session(study, out=out, seed=None, watch=watch).run(fresh=False, workers=1, scheduler=None, storage=None)

    return run


class Commands:
    """Starts `wptopt` in a folder; none of its processes outlives the test."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def save(self, study, name="study.yaml"):
        (self.folder / name).write_text(yaml.safe_dump(study, sort_keys=False))

    def spawn(self, *command, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        self.processes.append(subprocess.Popen(command, cwd=self.folder, encoding="utf-8", **options))
        return self.processes[-1]

    def start(self, *arguments, slow=False, **options):
        """A `slow` process waits before each batch, so that it can be caught in mid-search on any machine."""
        script = SLOW_MODEL * slow + "from wptopt.cli import main; main()"
        return self.spawn(sys.executable, "-c", script, *arguments, **options)

    def finish(self, process):
        out, err = process.communicate(timeout=300)
        assert "Traceback" not in err, err
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def __call__(self, *arguments, **options):
        return self.finish(self.start(*arguments, **options))

    def until(self, condition, process):
        deadline = time.monotonic() + 200
        while not condition():
            assert process.poll() is None, process.communicate()
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def manifest(self, out):
        return json.loads((self.folder / out / "run.json").read_text())


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, which is quicker; gives its exit status, stdout and stderr."""
    from wptopt.cli import main

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["wptopt", *map(str, arguments)])
        with pytest.raises(SystemExit) as leaving:
            main()
        return subprocess.CompletedProcess(arguments, leaving.value.code, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.freeze", lambda: None)
    return call


@pytest.fixture
def commands(tmp_path):
    started = Commands(tmp_path)
    yield started
    for process in started.processes:
        with process:
            process.kill()
