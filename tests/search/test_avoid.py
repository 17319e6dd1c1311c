"""`search.avoid`, and the diagnostics that a run keeps."""

import json
import shutil
from pathlib import Path

import pytest
import yaml

import wptopt
from wptopt.config import load
from wptopt.search.effort import Plan

pytestmark = pytest.mark.usefixtures("no_report")
WIRE = {"type": "wire", "diameter": "1 mm"}


def linked(**search):
    """Coupling pulls the coils together, into frequency splitting. No goal needs the link to be solved."""
    return {
        "name": "linked",
        "tx": {"turns": 5, "inner_radius": {"min": "10 mm", "max": "20 mm"}, "pitch": "2 mm", "conductor": WIRE},
        "rx": {"same_as": "tx"},
        "gap": {"min": "5 mm", "max": "40 mm"},
        "frequency": "200 kHz",
        "link": {"power": "5 W", "load": "0.3 ohm"},
        "objectives": [{"maximize": "coupling"}, {"minimize": "tx.mass"}],
        "search": {"evaluations": 150, "front_size": 8, "avoid": ["frequency_splitting"]} | search,
    }


def codes_in_eval(design):
    return {each["code"] for each in wptopt.evaluate(design)["diagnostics"]}


def designs_of(run):
    return [yaml.safe_load(run.design_file(id)) for id in run.front["id"]]


@pytest.mark.parametrize("sampler", ["auto", "nsga2", "tpe", "random"])
def test_no_design_of_the_front_raises_an_avoided_code(sampler, tmp_path):
    run = wptopt.run(linked(sampler=sampler, evaluations=60), out=tmp_path)
    assert not run.diagnostics
    assert not set().union(*map(codes_in_eval, designs_of(run)))


def test_the_front_reaches_the_edge_of_what_is_avoided(tmp_path):
    run = wptopt.run(linked(evaluations=400), out=tmp_path)
    for design, gap in zip(designs_of(run), run.front["gap"], strict=True):
        assert codes_in_eval(design | {"gap": f"{0.9 * gap} m"}) == {"frequency_splitting"}


def test_a_listing_drops_exactly_the_designs_that_raise_the_code(small, tmp_path):
    small["tx"] |= {"inductance_model": "mohan"}
    small |= {"objectives": [], "constraints": ["coupling >= 0.01"]}
    with pytest.warns(wptopt.ModelWarning):
        every = wptopt.run(small, out=tmp_path / "every")
    kept = wptopt.run(small | {"search": {"avoid": "all"}}, out=tmp_path / "kept")
    sound = [point for id, point in enumerate(every.points.tolist(), 1) if id not in every.diagnostics]
    assert 0 < len(sound) < len(every.points)
    assert sorted(kept.points.tolist()) == sorted(sound)


def test_workers_and_a_resumption_give_the_same_front(interrupt, tmp_path):
    alone = wptopt.run(linked(), out=tmp_path / "alone", workers=1)
    interrupt(linked(), tmp_path / "resumed", lambda driver: driver.evaluations > 70)
    with pytest.raises(wptopt.InputError, match=r"search\.avoid has changed"):
        wptopt.run(linked(avoid=[]), out=tmp_path / "resumed")
    assert wptopt.run(linked(), out=tmp_path / "resumed", workers=2).front.equals(alone.front)


def test_the_error_names_the_code_that_leaves_no_design(tmp_path):
    study = linked(evaluations=30) | {"gap": "5 mm"}
    with pytest.raises(wptopt.InfeasibleError, match=r"avoid: frequency_splitting  \(frequency splitting") as caught:
        wptopt.run(study, out=tmp_path)
    assert caught.value.failed == ["avoid: frequency_splitting"]


def test_a_misspelt_code_gets_a_hint_and_the_list():
    with pytest.raises(wptopt.InputError, match=r"search\.avoid.*did you mean saturation\?.*frequency_splitting"):
        load(linked(avoid=["saturaton"]))


def test_a_cheap_study_looks_for_diagnostics_only_if_it_avoids_some(small):
    assert not Plan.of(load(small)).problem.explain
    assert "avoid" not in load(small).resolved()["search"]


def test_advice_is_a_note_and_stays_in_the_folder(cli, commands):
    commands.save(linked(avoid=[], evaluations=30))
    done = cli("run", "study.yaml")
    assert "note: " in done.stderr
    assert "[frequency_splitting]" in done.stderr
    assert "warning" not in done.stderr
    run = wptopt.run("study.yaml")
    id, (advice,) = next(iter(run.diagnostics.items()))
    assert (advice.code, advice.part, [advice.message]) == ("frequency_splitting", "link", run.warnings[id])
    assert f"note: {advice.message}" in cli("pick", run.folder, id).stderr

    manifest = commands.manifest(run.folder)  # as a later release might have written it
    manifest["diagnostics"][str(id)][0]["code"] = "unknown"
    (run.folder / "run.json").write_text(json.dumps(manifest))
    assert wptopt.load_run(run.folder).diagnostics[id][0].message == advice.message


def test_a_doubt_about_the_wording_of_a_study_reaches_its_front(tmp_path):
    link = {"link": {"source_voltage": "12 VDC", "load": "5 ohm"}}
    with pytest.warns(wptopt.ModelWarning, match="given as DC"):
        wptopt.run(linked(evaluations=20) | link, out=tmp_path)
    with pytest.raises(wptopt.InputError, match=r"search\.avoid leaves no design"):
        wptopt.run(linked(avoid="all") | link, out=tmp_path / "none")


def test_the_sentences_of_an_old_folder_are_shown_as_they_are(cli, tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "model_1" / "finished", tmp_path / "old")
    stored = json.loads((folder / "run.json").read_text(encoding="utf-8"))["warnings"]
    found = wptopt.load_run(folder).diagnostics
    assert {str(id): [each.message for each in own] for id, own in found.items()} == stored
    assert f"warning: {stored['1'][0]}" in cli("pick", folder, 1).stderr
