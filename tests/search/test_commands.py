"""`run`, `pick` and `report` as a user meets them."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import wptopt
from wptopt.config import load
from wptopt.diagnostics import merged

CONFIGS = Path(__file__).parents[2] / "configs"


def check_every_row(run, design):
    """Each row of front.csv, as a design file, gives the row's values and meets the constraints."""
    front = pd.read_csv(run.folder / "front.csv")
    pd.testing.assert_frame_equal(front, run.front, rtol=1e-12, atol=0)
    variables = {variable.path for variable in run.study.variables}
    metrics = [name for name in front if name not in {"id", *variables}]
    for row in front.to_dict("records"):
        design.write_text(run.design_file(row["id"]), encoding="utf-8")
        values = wptopt.evaluate(design, metrics=metrics)
        assert [values[name] for name in metrics] == pytest.approx([row[name] for name in metrics], rel=1e-9, abs=0)
        assert all(limit.low <= values[limit.metric] <= limit.high for limit in run.study.constraints)


def test_the_disk_pair_from_study_to_design(cli, tmp_path):
    done = cli("run", CONFIGS / "disk_pair.yaml")
    assert (done.returncode, "warning" in done.stderr) == (0, False)
    assert all(text in done.stdout for text in ("max coupling", "min force", "knee", "report.html"))
    run = wptopt.load_run("runs/disk_pair")
    assert len(run.front) >= 20
    assert run.front["coupling"].max() > 2 * run.front["coupling"].min()
    assert run.front["force"].is_monotonic_decreasing
    check_every_row(run, tmp_path / "row.yaml")

    assert cli("pick", run.folder, "-o", "knee.yaml").returncode == 0
    assert cli("pick", run.folder, run.knee).stdout == Path("knee.yaml").read_text(encoding="utf-8")
    values = json.loads(cli("eval", "knee.yaml", "--json").stdout)
    row = run.front.set_index("id").loc[run.knee]
    assert [values[name] for name in row.index] == pytest.approx(row.tolist(), rel=1e-9, abs=0)


@pytest.mark.usefixtures("no_report")
def test_rows_with_losses_an_envelope_and_choices_reproduce(small, tmp_path):
    wires = [
        {"type": "wire", "diameter": "1 mm"},
        {"type": "litz", "strands": 40, "diameter": "0.9 mm", "strand_diameter": "0.1 mm"},
    ]
    small["tx"] |= {"conductor": {"choices": wires}, "pitch": {"min": "0.5 mm", "max": "3 mm"}}  # some turns overlap
    small |= {
        "frequency": "200 kHz",
        "envelope": {"offset_x": ["0 mm", "5 mm"]},
        "objectives": [{"maximize": "min(max_efficiency)"}, {"minimize": "tx.mass"}],
        "constraints": ["tx.outer_diameter <= 50 mm", "tx.inductance > 1 uH"],
        "search": {"evaluations": 100, "front_size": 8},
    }
    check_every_row(wptopt.run(small, out=tmp_path / "run"), tmp_path / "row.yaml")


def test_pick_keeps_a_file_that_differs_and_refuses_unknown_ids(cli, commands, small):
    commands.save(small)
    cli("run", "study.yaml", "--out", "out")
    refused = cli("pick", "out", "-o", "study.yaml")
    assert (refused.returncode, "--force" in refused.stderr) == (2, True)
    assert load("study.yaml") == load(small)
    assert cli("pick", "out", "-o", "study.yaml", "--force").returncode == 0
    assert not load("study.yaml").variables
    assert "its ids run from 1 to" in cli("pick", "out", 999).stderr
    for command in ("pick", "report"):
        refused = cli(command, "nowhere")
        assert (refused.returncode, "not a run folder" in refused.stderr) == (2, True)
    assert not Path("nowhere").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--workers", "0"], "workers must be a whole number"),
        (["--seed", "-1"], "seed must be a whole number"),
        (["--workers", "2", "--scheduler", "tcp://"], "not both"),
        (["--storage", "study.db"], "must be a database URL"),
        (["--out", "study.yaml"], "a run needs a folder"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(options, message, cli, commands, small):
    commands.save(small)
    refused = cli("run", "study.yaml", *options)
    assert (refused.returncode, message in refused.stderr) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["study.yaml"]


def test_a_design_without_goals_is_sent_to_eval(small):
    del small["objectives"]
    with pytest.raises(wptopt.InputError, match="wptopt eval"):
        wptopt.run(small)


def test_nothing_feasible_exits_3_with_the_failed_constraint_and_the_nearest_design(commands, cli, small):
    commands.save(small | {"constraints": ["tx.inductance >= 1 mH", "gap <= 1 m"]})
    done = commands("run", "study.yaml")
    assert (done.returncode, done.stdout) == (3, "")
    assert "tx.inductance >= 1 mH  (it has" in done.stderr
    assert "gap <= 1 m" not in done.stderr
    assert ["tx.turns", "14"] in [line.split() for line in done.stderr.splitlines()]
    assert [cli(command, "runs/small").returncode for command in ("pick", "report")] == [3, 3]
    with pytest.raises(wptopt.InfeasibleError) as caught:
        wptopt.run("study.yaml")
    assert (caught.value.failed, caught.value.nearest["tx.turns"]) == (["tx.inductance >= 1 mH"], 14)


def test_warnings_on_the_front_reach_every_output(cli, commands, small):
    small["tx"] |= {"inductance_model": "mohan", "pitch": "8 mm"}
    commands.save(small)
    done = cli("run", "study.yaml")
    with pytest.warns(wptopt.ModelWarning, match="designs, such as"):
        run = wptopt.run("study.yaml")
    id, texts = next(iter(run.warnings.items()))
    assert merged(each for own in run.diagnostics.values() for each in own)[0].message in done.stderr
    assert texts[0] in cli("pick", run.folder, id, "-o", "design.yaml").stderr
    assert set(texts) <= set(wptopt.evaluate("design.yaml")["warnings"])
    assert json.dumps(texts[0])[1:30] in (run.folder / "report.html").read_text(encoding="utf-8")


def test_a_run_folder_of_format_1_still_opens(cli, tmp_path):
    """The folder was written by wptopt 0.1.0. Never regenerate it."""
    folder = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "old")
    run = wptopt.load_run(folder)
    check_every_row(run, tmp_path / "row.yaml")
    assert cli("report", folder).returncode == 0
    assert run.study.name in (folder / "report.html").read_text(encoding="utf-8")
    again = cli("run", folder / "resolved.yaml", "--out", folder)
    assert (again.returncode, "already holds this run" in again.stderr) == (0, True)
