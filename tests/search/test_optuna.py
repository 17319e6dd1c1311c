"""The run as an Optuna study: in its folder, in optuna-dashboard, and in a real PostgreSQL."""

import io
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import traceback
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote
from wsgiref.util import setup_testing_defaults

import optuna
import pytest
from optuna.storages import JournalStorage, RDBStorage
from optuna.storages.journal import JournalFileBackend
from sqlalchemy import make_url
from support import require

import wptopt
from wptopt.search.database import mended

PASSWORD = "hunter2/Xy@zzy"


def check_front_is_among_the_best_trials(record, run):
    assert record.metric_names == ["coupling", "force"]
    best = {tuple(trial.params[v.path] for v in run.study.variables): trial.values for trial in record.best_trials}
    assert [best[tuple(point)] for point in run.points] == run.front[["coupling", "force"]].to_numpy().tolist()


@contextmanager
def stored(url, name):
    storage = RDBStorage(url)
    try:
        yield optuna.load_study(study_name=name, storage=storage)
    finally:
        storage.remove_session()
        storage.engine.dispose()


@pytest.fixture
def postgres():
    """The URL of a new server on loopback. PostgreSQL refuses to be root, so root starts it as `nobody`."""
    require(find_spec("psycopg"), "psycopg")
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    programs = Path(require(initdb, "PostgreSQL")).resolve().parent
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:
        options = {"cwd": folder, "stdout": subprocess.DEVNULL}
        if os.name == "posix" and os.geteuid() == 0:
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        Path(folder, "password").write_text(PASSWORD)
        Path(folder, "password").chmod(0o644)
        setup = ["data", "--username=wpt", "--pwfile=password", "--auth=scram-sha-256", "--no-sync", "--no-locale"]
        subprocess.run([programs / "initdb", *setup, "--encoding=UTF8"], check=True, **options)
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
        probe.close()
        address = ["-h", "127.0.0.1", "-p", port]
        with subprocess.Popen([programs / "postgres", "-D", "data", *address, "-k", "", "-F"], **options) as server:
            try:
                while subprocess.run([programs / "pg_isready", *address, "-U", "wpt"], **options).returncode:
                    assert server.poll() is None
                    time.sleep(0.1)
                yield f"postgresql://wpt:{quote(PASSWORD, safe='')}@127.0.0.1:{port}/postgres"
            finally:
                server.send_signal(signal.SIGINT)


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize("sampler", ["auto", "nsga2"])
def test_optuna_opens_the_journal(sampler, pad, tmp_path):
    run = wptopt.run(pad(sampler=sampler, evaluations=150) | {"constraints": ["tx.inductance >= 20 uH"]}, out=tmp_path)
    record = optuna.load_study(
        study_name="pad", storage=JournalStorage(JournalFileBackend(f"{tmp_path}/optuna.journal"))
    )
    check_front_is_among_the_best_trials(record, run)
    assert sampler == "auto" or len(record.trials) == 150


@pytest.mark.filterwarnings("ignore:::optuna_dashboard", "ignore:::bottle")
def test_optuna_dashboard_shows_a_journal_of_format_1(tmp_path):
    require(find_spec("optuna_dashboard"), "optuna-dashboard")
    from optuna_dashboard import wsgi

    folder = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "old")
    request, statuses = {"PATH_INFO": "/api/studies/0", "wsgi.input": io.BytesIO()}, []
    setup_testing_defaults(request)
    app = wsgi(JournalStorage(JournalFileBackend(str(folder / "optuna.journal"))))
    page = json.loads(b"".join(app(request, lambda status, *_: statuses.append(status))))
    assert statuses == ["200 OK"]
    shown = {tuple(trial["values"]) for trial in page["best_trials"]}
    assert shown >= set(map(tuple, wptopt.load_run(folder).front[["coupling", "force"]].to_numpy()))


@pytest.mark.usefixtures("no_report")
def test_runs_of_one_name_share_a_database_without_mixing(small, tmp_path):
    url = f"sqlite:///{tmp_path}/studies.db"
    first = wptopt.run(small, out=tmp_path / "first", storage=url)
    small["tx"]["pitch"] = "3 mm"
    wptopt.run(small, out=tmp_path / "second", storage=url)
    second = wptopt.run(small, out=tmp_path / "second", storage=url, fresh=True)
    run_id = json.loads((second.folder / "run.json").read_text())["id"]
    for name, run in (("small", first), (f"small-{run_id}", second)):
        with stored(url, name) as record:
            check_front_is_among_the_best_trials(record, run)
            assert len(record._storage.get_all_studies()) == 2


def test_postgresql_gets_the_study_and_nothing_else_gets_its_password(postgres, commands, cli, pad, tmp_path):
    commands.save(pad(evaluations=100, front_size=10))
    arguments = ["run", "study.yaml", "--out", "out", "--storage"]
    as_typed = postgres.replace(quote(PASSWORD, safe=""), PASSWORD)
    outputs = [commands(*arguments, postgres), cli(*arguments, as_typed)]  # the second must add no trial
    assert [output.returncode for output in outputs] == [0, 0]
    with stored(postgres.replace("postgresql", "postgresql+psycopg", 1), "pad") as record:
        check_front_is_among_the_best_trials(record, wptopt.load_run("out"))
        assert len({tuple(trial.params.values()) for trial in record.trials}) == len(record.trials)

    for url in (
        postgres.replace("zzy", "zzy-wrong"),
        f"{postgres}-missing",
        postgres.replace("postgresql", "nosuch", 1),
    ):
        outputs.append(cli(*arguments, url, "--fresh"))
        assert (outputs[-1].returncode, "Cannot open the database" in outputs[-1].stderr) == (2, True)
    wrong = [cli(*arguments, as_typed.replace(PASSWORD, word)).stderr for word in ("p@ss", "a@e@i", "failed", "wpt")]
    assert ('password authentication failed for user "wpt"' in wrong[0], len(set(wrong))) == (True, 1)
    outputs.append(cli(*arguments, f"{postgres}?password=x&hunter2=1"))
    assert "reason is not shown" in outputs[-1].stderr
    with pytest.raises(wptopt.InputError, match="password authentication failed") as caught:
        wptopt.run("study.yaml", out="out", storage=postgres.replace("zzy", "zzy-wrong"))
    texts = [output.stdout + output.stderr for output in outputs] + traceback.format_exception(caught.value)
    texts += [path.read_text(encoding="utf-8") for path in (tmp_path / "out").iterdir()]
    assert (tmp_path / "out" / "report.html").exists()
    assert not [text for text in texts if "hunter2" in text]


@pytest.mark.parametrize("password", ["p@ss", "@", "a@b@c", "p@ss/word", "p@s:s?x", "a/b@c", "plain"])
def test_the_driver_gets_a_password_whole(password):
    url, certain = mended(f"postgresql://me@lab:{password}@host:5432/db?sslmode=require")
    parts = make_url(url)
    assert (parts.username, parts.password, parts.host, parts.database) == ("me@lab", password, "host", "db")
    assert certain


@pytest.mark.parametrize(
    ("url", "certain"),
    [("sqlite:///C:/a@b.db", True), ("postgresql://u:pw@host/db?user=me@lab", False), ("mysql://u@host/db", True)],
)
def test_an_at_sign_outside_the_password_stays(url, certain):
    assert mended(url) == (url, certain)


def test_a_url_that_lacks_its_host_is_not_quoted(small, tmp_path):
    with pytest.raises(wptopt.InputError, match="must be a database URL") as caught:
        wptopt.run(small, out=tmp_path, storage="postgresql://wpt:" + PASSWORD[:7] + "/db")
    assert PASSWORD[:7] not in "".join(traceback.format_exception(caught.value))


@pytest.mark.usefixtures("no_report")
def test_trials_that_the_user_adds_are_kept_and_do_no_harm(cli, commands, interrupt, pad, tmp_path):
    def journal():
        return optuna.load_study(study_name="pad", storage=JournalStorage(JournalFileBackend("out/optuna.journal")))

    def meddle(driver):
        if driver.evaluations >= 100 and not driver.interrupted:
            journal().enqueue_trial({"tx.turns": 6})  # while the run has the journal in memory
        return driver.evaluations >= 100

    commands.save(pad(sampler="random", evaluations=150) | {"constraints": []})
    interrupt("study.yaml", "out", lambda driver: driver.evaluations >= 50)
    record = journal()
    record.tell(record.ask(), [0.0, 1e9])
    record.ask()
    record.enqueue_trial({"tx.turns": 5})
    interrupt("study.yaml", "out", meddle)

    url = f"sqlite:///{tmp_path}/studies.db"
    for _ in range(2):  # to resume, and to reopen
        done = cli("run", "study.yaml", "--out", "out", "--storage", url)
        assert (done.returncode, "2 trials queued through Optuna" in done.stderr) == (0, True)
    states = [trial.state.name for trial in journal().trials]
    assert [states.count(name) for name in ("COMPLETE", "RUNNING", "WAITING")] == [151, 1, 2]
    with stored(url, "pad") as copy:
        assert len(copy.trials) == 150
        check_front_is_among_the_best_trials(copy, wptopt.load_run("out"))
