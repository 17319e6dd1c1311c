"""Nothing is lost: interruptions, crashes, full disks, and other people's files."""

import errno
import json
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from support import held_open

import wptopt

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
FINISHED = {".wptopt.lock", "run.json", "resolved.yaml", "front.csv", "report.html", "optuna.journal"}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def in_mid_search(commands, study):
    """A real process that has found something feasible and saved it."""
    commands.save(study)
    process = commands.start(
        "run", "study.yaml", "--out", "out", slow=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    commands.until((commands.folder / "out" / "optuna.journal").exists, process)
    checkpoint = commands.folder / "out" / "checkpoint.npz"

    def has_a_front():
        with np.load(checkpoint) as saved:
            return any(len(saved[name]) for name in saved.files if name.startswith("snapshot"))

    commands.until(has_a_front, process)
    return process


def check_resumes(cli, front):
    done = cli("run", "study.yaml", "--out", "out")
    assert (done.returncode, "Resuming out after" in done.stderr) == (0, True)
    assert set(contents("out")) == FINISHED
    assert contents("out")["front.csv"] == front


@posix
def test_ctrl_c_writes_the_front_so_far_and_the_run_resumes(commands, cli, undisturbed):
    study, front = undisturbed
    process = in_mid_search(commands, study)
    process.send_signal(signal.SIGINT)
    done = commands.finish(process)
    assert (done.returncode, "interrupted" in done.stdout) == (130, True)
    assert set(contents("out")) == FINISHED | {"checkpoint.npz"}
    assert 0 < wptopt.load_run("out").evaluations < study["search"]["evaluations"]
    assert "unfinished" in cli("pick", "out").stderr
    check_resumes(cli, front)


@posix
def test_a_folder_in_use_is_refused_and_after_sigkill_the_run_resumes(commands, cli, undisturbed):
    study, front = undisturbed
    process = in_mid_search(commands, study)
    for arguments in (["run", "study.yaml", "--out", "out", "--fresh"], ["report", "out"]):
        refused = cli(*arguments)
        assert (refused.returncode, "in use" in refused.stderr) == (2, True)
    process.kill()
    assert commands.finish(process).returncode == -signal.SIGKILL
    assert "no front yet" in cli("pick", "out").stderr
    Path("out", ".checkpoint.npz.123.tmp").write_text("half a checkpoint")
    check_resumes(cli, front)


@posix
@pytest.mark.parametrize(("room", "unwritten"), [(60_000, "checkpoint.npz"), (1_000_000, "report.html")])
def test_a_run_that_runs_out_of_space_resumes(room, unwritten, commands, cli, undisturbed):
    """A limit on the size of files makes writes fail half-way, as a full disk does, and needs no privileges."""
    import resource

    study, front = undisturbed
    commands.save(study)
    done = commands(
        "run", "study.yaml", "--out", "out", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    )
    assert (done.returncode, "the same command then resumes" in done.stderr) == (2, True)
    assert unwritten in done.stderr or "optuna.journal" in done.stderr
    assert not [name for name in contents("out") if name.endswith(".tmp")]
    assert cli("run", "study.yaml", "--out", "out").returncode == 0
    assert (set(contents("out")), contents("out")["front.csv"]) == (FINISHED, front)


def test_a_changed_config_needs_fresh_which_deletes_only_our_files(commands, cli, small):
    commands.save(small)
    cli("run", "study.yaml", "--out", "out")
    Path("out", "notes.txt").write_text("mine")
    Path("out", ".front.csv.mine.tmp").write_text("mine too")
    before = contents("out")
    assert "with seed 0, not 7" in cli("run", "study.yaml", "--out", "out", "--seed", 7).stderr
    small["tx"]["pitch"] = "3 mm"
    commands.save(small)
    refused = commands("run", "study.yaml", "--out", "out")
    assert (refused.returncode, "tx.pitch has changed" in refused.stderr, contents("out")) == (2, True, before)

    assert cli("run", "study.yaml", "--out", "out", "--fresh").returncode == 0
    unchanged = {name for name, content in contents("out").items() if content == before[name]}
    assert unchanged == {".wptopt.lock", "notes.txt", ".front.csv.mine.tmp"}


@pytest.mark.usefixtures("no_report")
class TestFolder:
    def test_the_same_study_spelt_otherwise_is_the_same_run(self, small, tmp_path):
        wptopt.run(small, out=tmp_path)
        before = contents(tmp_path)
        (tmp_path / "front.csv").unlink()
        small["tx"]["pitch"] = "0.2 cm"
        wptopt.run(dict(reversed(small.items())), out=tmp_path)
        assert contents(tmp_path) == before

    @pytest.mark.parametrize("name", ["report.html", "run.json"])
    def test_someone_elses_file_is_never_overwritten(self, name, small, tmp_path):
        (tmp_path / name).write_text("{}")
        with pytest.raises(wptopt.InputError, match="not written by"):
            wptopt.run(small, out=tmp_path, fresh=True)
        assert (tmp_path / name).read_text() == "{}"

    def test_the_manifest_cannot_make_fresh_delete_other_files(self, small, tmp_path):
        manifest = wptopt.run(small, out=tmp_path / "out").folder / "run.json"
        (tmp_path / "thesis.tex").write_text("mine")
        content = json.loads(manifest.read_text())
        manifest.write_text(json.dumps(content | {"files": [*content["files"], "../thesis.tex"]}))
        wptopt.run(small, out=manifest.parent, fresh=True)
        assert (tmp_path / "thesis.tex").exists()

    def test_a_newer_format_is_refused(self, small, tmp_path):
        (tmp_path / "run.json").write_text('{"wptopt_run_format": 2}')
        with pytest.raises(wptopt.InputError, match="Upgrade wptopt"):
            wptopt.run(small, out=tmp_path, fresh=True)

    def test_a_damaged_checkpoint_is_named(self, small, tmp_path):
        manifest = wptopt.run(small, out=tmp_path).folder / "run.json"
        manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"status": "running"}))
        (tmp_path / "checkpoint.npz").write_bytes(b"PK\3\4 torn")
        with pytest.raises(wptopt.InputError, match=r"checkpoint\.npz is damaged"):
            wptopt.run(small, out=tmp_path)
        assert wptopt.run(small, out=tmp_path, fresh=True).evaluations == 48


@pytest.mark.usefixtures("no_report")
class TestAfterCtrlC:
    """The front and report of an interruption stay until newer ones can take their place."""

    def results(self):
        return {name: contents("out")[name] for name in ("front.csv", "report.html", "run.json")}

    @pytest.fixture
    def interrupted(self, cli, commands, interrupt, undisturbed):
        commands.save(undisturbed[0])
        interrupt("study.yaml", "out", lambda driver: len(driver.state.population.front) > 0)
        return self.results()

    def test_a_third_press_while_the_report_is_drawn(self, interrupted, cli, monkeypatch):
        def press(_):
            raise KeyboardInterrupt

        monkeypatch.setattr("wptopt.report.run_page", press)
        assert cli("run", "study.yaml", "--out", "out").returncode == 130
        assert self.results() == interrupted

    def test_a_disk_without_room_for_the_new_report(self, interrupted, cli, undisturbed, monkeypatch):
        open_file = Path.open

        def full(path, *arguments, **options):
            if path.name.startswith(".report.html"):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return open_file(path, *arguments, **options)

        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", full)
            assert "report.html: No space left" in cli("run", "study.yaml", "--out", "out").stderr
        assert self.results() == interrupted
        check_resumes(cli, undisturbed[1])

    def test_a_front_that_is_open_in_a_spreadsheet(self, interrupted, cli, undisturbed, monkeypatch):
        held = held_open(monkeypatch, "front.csv")
        for options in ([], ["--fresh"]):
            refused = cli("run", "study.yaml", "--out", "out", *options)
            assert (refused.returncode, "front.csv: another program has this file open" in refused.stderr) == (2, True)
            assert self.results() == interrupted
        held.clear()
        check_resumes(cli, undisturbed[1])

    def test_an_open_journal_stops_neither_the_search_nor_its_results(self, interrupted, cli, undisturbed, monkeypatch):
        held = held_open(monkeypatch, "optuna.journal")
        assert "optuna.journal: another program" in cli("run", "study.yaml", "--out", "out").stderr
        assert contents("out")["front.csv"] == undisturbed[1]
        held.clear()
        assert (cli("run", "study.yaml", "--out", "out").returncode, set(contents("out"))) == (0, FINISHED)
