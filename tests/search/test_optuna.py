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
from support import require

import wptopt
from wptopt.search.database import scrubbed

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
    outputs = [commands(*arguments, postgres), cli(*arguments, postgres)]  # the second must add no trial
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
    with pytest.raises(wptopt.InputError, match="password authentication failed") as caught:
        wptopt.run("study.yaml", out="out", storage=postgres.replace("zzy", "zzy-wrong"))
    texts = [output.stdout + output.stderr for output in outputs] + traceback.format_exception(caught.value)
    texts += [path.read_text(encoding="utf-8") for path in (tmp_path / "out").iterdir()]
    assert (tmp_path / "out" / "report.html").exists()
    assert not [text for text in texts if "hunter2" in text]


@pytest.mark.parametrize(
    "url", ["postgresql://u:left@right@host/db", "postgresql://u:left%40right@host/db", "x://host?password=left/right"]
)
def test_a_password_is_scrubbed_even_in_pieces(url):
    assert scrubbed("no host 'right', port 'left'", url) == "no host '***', port '***'"
