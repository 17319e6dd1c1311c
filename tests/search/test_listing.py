"""A study with constraints and no objective lists the designs that meet them."""

import json
from itertools import product
from pathlib import Path

import optuna
import pandas as pd
import pytest
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

import wptopt
from wptopt import Coil, CoilPair, Wire

TAG = """
tx: {shape: rectangle, outer_length: 100 mm, outer_width: 20 mm, turns: {min: 1, max: 10}, spacing: 0.3 mm,
     conductor: {type: trace, width: 0.3 mm, thickness: 35 um}}
frequency: 13.56 MHz
constraints:
  - 4.6 uH <= tx.inductance <= 4.8 uH
"""


def coil(turns, radius=0.01):
    return Coil.circle(turns=turns, inner_radius=radius, pitch=0.002, conductor=Wire(1e-3))


@pytest.fixture
def listing(small):
    del small["objectives"]
    return small | {"constraints": ["0.2 <= coupling <= 0.3", "tx.inductance >= 2 uH"]}


@pytest.fixture
def window(small):
    """Each of several turn counts reaches the window in a thin slice of the radius."""
    tx = small["tx"] | {"turns": {"min": 3, "max": 20}, "inner_radius": {"min": "8 mm", "max": "30 mm"}}
    return {"tx": tx, "constraints": ["4.69 uH <= tx.inductance <= 4.71 uH"], "search": {"front_size": 100}}


def test_how_many_turns_give_an_inductance(cli):
    Path("tag.yaml").write_text(TAG)
    done = cli("run", "tag.yaml")
    assert (done.returncode, "1 design meets the constraints" in done.stdout) == (0, True)
    assert ["1", "6"] in [line.split()[:2] for line in done.stdout.splitlines()]
    assert pd.read_csv("runs/tag/front.csv")["tx.turns"].tolist() == [6]
    assert cli("pick", "runs/tag", "-o", "design.yaml").returncode == cli("report", "runs/tag").returncode == 0
    assert 4.6e-6 <= json.loads(cli("eval", "design.yaml", "--json").stdout)["tx.inductance"] <= 4.8e-6


@pytest.mark.usefixtures("no_report")
def test_a_small_space_gives_the_whole_list_in_order_and_suggests_the_widest_margin(listing, tmp_path):
    pairs = {
        key: CoilPair(coil(key[0]), coil(key[0]), gap=key[1] / 1e3) for key in product(range(3, 15), (10, 15, 20, 25))
    }
    expected = [key for key, pair in pairs.items() if 0.2 <= pair.coupling <= 0.3 and pair.tx.inductance >= 2e-6]
    run = wptopt.run(listing, out=tmp_path)
    assert len(expected) > 3
    assert list(zip(run.front["tx.turns"], (1e3 * run.front["gap"]).round(), strict=True)) == expected
    assert ("complete" in run.stop_reason, run.extremes) == (True, {})
    least = pd.DataFrame([-c.violation(run.front[c.metric]) for c in run.study.constraints]).min()
    assert run.knee == least.argmax() + 1

    storage = JournalStorage(JournalFileBackend(str(tmp_path / "optuna.journal")))
    record = optuna.load_study(study_name="small", storage=storage)
    assert [trial.value for trial in record.trials] == pytest.approx(least.tolist())


@pytest.mark.usefixtures("no_report")
def test_a_list_that_is_cut_to_size_says_so(listing, tmp_path):
    run = wptopt.run(listing | {"search": {"front_size": 3}}, out=tmp_path)
    assert (len(run.front), "more qualify than search.front_size" in run.stop_reason) == (3, True)


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize("size", [1, 3])
def test_a_list_that_is_cut_to_size_keeps_the_widest_margin(size, listing, tmp_path):
    whole, cut = (wptopt.run(listing | {"search": {"front_size": n}}, out=tmp_path / str(n)) for n in (100, size))
    assert len(cut.front) == size
    assert cut.design_file(cut.knee) == whole.design_file(whole.knee)


def test_a_list_says_what_it_avoids(cli):
    Path("tag.yaml").write_text(TAG.replace("4.6 uH", "0.1 uH") + "search: {avoid: [near_self_resonance]}")
    assert "rules out every design that raises near_self_resonance" in cli("run", "tag.yaml").stdout
    assert pd.read_csv("runs/tag/front.csv")["tx.turns"].max() < 6
    assert "<li>avoid: near_self_resonance</li>" in Path("runs/tag/report.html").read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_report")
def test_a_sample_shows_every_turn_count_that_can_qualify(window, cli, commands):
    possible = {n for n in range(3, 21) if coil(n, 0.008).inductance < 4.7e-6 < coil(n, 0.03).inductance}
    commands.save(window)
    done = cli("run", "study.yaml", "--out", "out")
    front = wptopt.load_run("out").front
    assert set(front["tx.turns"]) == possible
    assert all(
        4.69e-6 <= coil(*row).inductance <= 4.71e-6 for row in front[["tx.turns", "tx.inner_radius"]].to_numpy(object)
    )
    assert ("complete" in done.stdout, "widest margin" in done.stdout, "more\n" in done.stdout) == (False, True, True)


@pytest.mark.usefixtures("no_report")
def test_the_variables_of_an_option_not_chosen_make_no_further_designs(small, cli, commands):
    wires = [
        {"type": "wire", "diameter": size} for size in ("1 mm", {"min": "0.2 mm", "max": "0.6 mm", "step": "0.2 mm"})
    ]
    commands.save({"tx": small["tx"] | {"conductor": {"choices": wires}}, "constraints": ["tx.turns <= 3"]})
    done = cli("run", "study.yaml", "--out", "out")
    assert ("4 designs meet" in done.stdout, "nan" in done.stdout) == (True, False)


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize("sampler", ["auto", "nsga2"])
def test_an_interrupted_list_resumes_to_the_same_end(sampler, window, interrupt, tmp_path):
    window |= {"constraints": ["4 uH <= tx.inductance <= 5 uH"], "search": {"sampler": sampler, "evaluations": 150}}
    interrupt(window, tmp_path / "a", lambda driver: driver.evaluations >= 60)
    assert wptopt.run(window, out=tmp_path / "a").front.equals(wptopt.run(window, out=tmp_path / "b").front)


def test_an_empty_list_names_the_nearest_design(listing, tmp_path):
    with pytest.raises(wptopt.InfeasibleError) as caught:
        wptopt.run(listing | {"constraints": ["tx.inductance >= 1 mH"]}, out=tmp_path)
    assert caught.value.nearest["tx.turns"] == 14
