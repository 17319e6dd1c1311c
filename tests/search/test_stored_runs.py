"""Run folders of wptopt 0.1.0, whose model was version 1. It wrote those in model_1/: never regenerate them."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import optuna
import pandas as pd
import pytest
from optuna.storages import JournalStorage, RDBStorage
from optuna.storages.journal import JournalFileBackend

import wptopt
from wptopt.config import Study

SAMPLES = Path(__file__).parent / "model_1"
pytestmark = pytest.mark.filterwarnings("ignore:.*(design |more kinds of):wptopt.ModelWarning")


def sample(name, tmp_path):
    """The samples lack only their reports, which are megabytes of Plotly."""
    folder = shutil.copytree(SAMPLES / name, tmp_path / "old")
    (folder / "report.html").write_text("the old report")
    return folder


def efficiencies(journal):
    record = optuna.load_study(study_name="model-1", storage=JournalStorage(JournalFileBackend(str(journal))))
    return [trial.values[0] for trial in record.trials]


def edit_manifest(folder, **entries):
    path = folder / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | entries))


@pytest.fixture
def evaluated(monkeypatch):
    """Halves the model's efficiency, so that any old number would beat all new ones; gives the designs evaluated."""
    evaluate, designs = Study.evaluate, []

    def halved(study, x, names, *arguments, **options):
        outcome = evaluate(study, x, names, *arguments, **options)
        if "max_efficiency" not in outcome.values:
            return outcome
        designs.extend(map(tuple, x.tolist()))
        return replace(outcome, values=outcome.values | {"max_efficiency": outcome.values["max_efficiency"] / 2})

    monkeypatch.setattr(Study, "evaluate", halved)
    return designs


def test_a_finished_run_keeps_its_front_and_names_its_model(cli, evaluated, tmp_path):
    folder = sample("finished", tmp_path)
    for arguments in (["run", folder / "resolved.yaml", "--out", folder], ["report", folder], ["pick", folder]):
        (folder / "report.html").write_text("the old report")
        done = cli(*arguments)
        assert (done.returncode, "made with an older model" in done.stderr) == (0, True)
        assert arguments[0] == "pick" or "made with an older model" in (folder / "report.html").read_text("utf-8")
    with pytest.warns(wptopt.ModelWarning, match="older model"):
        run = wptopt.run(folder / "resolved.yaml", out=folder)
    assert (run.model_version, evaluated) == (1, [])
    pd.testing.assert_frame_equal(run.front, pd.read_csv(SAMPLES / "finished" / "front.csv"), rtol=1e-12, atol=0)
    for name in ("front.csv", "optuna.journal", "run.json"):
        assert (folder / name).read_bytes() == (SAMPLES / "finished" / name).read_bytes()

    fresh = cli("run", folder / "resolved.yaml", "--out", folder, "--fresh")
    assert "older model" not in fresh.stderr + (folder / "report.html").read_text("utf-8")
    assert wptopt.load_run(folder).model_version > 1


def test_a_verdict_of_infeasible_names_its_model_too(cli, tmp_path):
    folder = sample("finished", tmp_path)
    edit_manifest(folder, status="infeasible", infeasible={"message": "No design.", "failed": [], "nearest": {}})
    refused = cli("pick", folder)
    assert (refused.returncode, "older model" in refused.stderr) == (3, True)


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize("release", ["0.1.0", "0.0.9"])
def test_an_unfinished_run_resumes_from_its_designs_and_none_of_its_numbers(release, cli, evaluated, tmp_path):
    folder = sample("interrupted", tmp_path)
    edit_manifest(folder, versions={"wptopt": release})
    old = wptopt.load_run(folder)
    done = cli("run", folder / "resolved.yaml", "--out", folder)
    assert (done.returncode, "evaluated again" in done.stderr, "made with" in done.stderr) == (0, True, False)

    new = wptopt.load_run(folder)
    assert set(map(tuple, old.points.tolist())) <= set(evaluated[:30])
    assert (new.model_version > 1, new.evaluations, new.versions["wptopt"]) == (True, 120, wptopt.__version__)
    assert new.front["max_efficiency"].max() < 0.5 < old.front["max_efficiency"].min()
    assert pd.read_csv(folder / "front.csv")["max_efficiency"].max() < 0.5
    assert max(efficiencies(folder / "optuna.journal")) < 0.5
    assert (folder / "earlier_model.journal").read_bytes() == (SAMPLES / "interrupted" / "optuna.journal").read_bytes()


@pytest.mark.usefixtures("no_report", "evaluated")
@pytest.mark.parametrize("evaluations", [0, 1])
def test_the_change_of_model_can_itself_be_interrupted(evaluations, interrupt, tmp_path):
    straight, broken = (sample("interrupted", tmp_path / name) for name in ("straight", "broken"))
    interrupt(broken / "resolved.yaml", broken, lambda driver: driver.evaluations >= evaluations)
    between = wptopt.load_run(broken)
    is_old = np.unique(between.front["max_efficiency"] > 0.5).tolist()
    assert is_old == [between.model_version == 1] == [(broken / "report.html").read_text() == "the old report"]
    assert evaluations or is_old == [True]
    for folder in (straight, broken):
        wptopt.run(folder / "resolved.yaml", out=folder, workers=1)
    assert (broken / "front.csv").read_bytes() == (straight / "front.csv").read_bytes()


@pytest.mark.usefixtures("no_report", "evaluated")
def test_a_database_keeps_the_two_models_apart(tmp_path):
    folder, url = sample("interrupted", tmp_path), f"sqlite:///{tmp_path}/studies.db"
    storage = RDBStorage(url)
    try:
        journal = JournalStorage(JournalFileBackend(str(folder / "optuna.journal")))
        optuna.copy_study(from_study_name="model-1", from_storage=journal, to_storage=storage)
        wptopt.run(folder / "resolved.yaml", out=folder, storage=url, workers=1)
        studies = [optuna.load_study(study_name=name, storage=storage) for name in optuna.get_all_study_names(storage)]
        assert [{t.values[0] > 0.5 for t in study.trials if t.values[0] > 0} for study in studies] == [{True}, {False}]
    finally:
        storage.remove_session()
        storage.engine.dispose()


@pytest.mark.usefixtures("no_report", "evaluated")
def test_an_old_front_goes_if_the_present_model_finds_nothing_feasible(tmp_path):
    folder = sample("interrupted", tmp_path)
    config = json.loads((folder / "run.json").read_text())["config"] | {"constraints": ["max_efficiency >= 0.6"]}
    edit_manifest(folder, config=config)
    with pytest.raises(wptopt.InfeasibleError) as caught:
        wptopt.run(config, out=folder, workers=1)
    assert "older model" not in str(caught.value)
    assert not {"front.csv", "report.html", "checkpoint.npz"} & {path.name for path in folder.iterdir()}
