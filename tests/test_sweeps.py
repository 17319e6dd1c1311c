import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

import wptopt

COIL = {"turns": 6, "inner_radius": "15 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
DESIGN = {"name": "pads", "tx": COIL, "rx": {"same_as": "tx"}, "gap": "15 mm"}


def command(folder, *arguments, design=DESIGN):
    (folder / "design.yaml").write_text(yaml.safe_dump(design))
    line = [sys.executable, "-m", "wptopt", "sweep", "design.yaml", *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True)


def test_every_row_is_the_design_evaluated_there():
    frame = wptopt.sweep(DESIGN, {"tx.turns": "4:6", "offset_x": "-10mm:20mm:4"})
    assert frame["offset_x"].tolist() == [-0.01, 0, 0.01, 0.02] * 3
    for row in frame.to_dict("records"):
        alone = wptopt.evaluate(DESIGN | {"tx": COIL | {"turns": row["tx.turns"]}, "offset_x": f"{row['offset_x']} m"})
        assert row == pytest.approx({name: alone[name] for name in row}, rel=1e-9, abs=1e-18)


def test_the_command_writes_a_table_and_a_report(tmp_path):
    done = command(tmp_path, "--vary", "gap=0mm:35mm:36", "--metric", "Coupling", "--metric", "force")
    assert done.returncode == 0
    assert "2 of 36 points cannot be built" in done.stderr
    table = pd.read_csv(tmp_path / "runs/pads-sweep/sweep.csv")
    assert list(table) == ["gap", "coupling", "force"]
    assert table["gap"].tolist() == [float(f"{millimetres}e-3") for millimetres in range(36)]
    assert table["coupling"].isna().tolist() == [True] * 2 + [False] * 34
    assert table["coupling"][15] == pytest.approx(wptopt.evaluate(DESIGN)["coupling"], rel=1e-12)
    assert "coupling" in (tmp_path / "runs/pads-sweep/report.html").read_text(encoding="utf-8")


def test_another_report_is_never_overwritten(tmp_path):
    (tmp_path / "report.html").write_text("a run's")
    assert command(tmp_path, "--vary", "gap=5mm:9mm:3", "--out", ".").returncode == 2
    assert (tmp_path / "report.html").read_text() == "a run's"


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"gapp": "5mm:9mm:3"}, "did you mean gap"),
        ({"load": "1ohm:20ohm:5"}, "did you mean link.load"),
        ({"tx.outer_diameter": "60mm:90mm:4"}, "already fixed by .*; vary one of those"),
        ({"frequency": "0:1MHz:3"}, "cannot include DC"),
        ({"tx.turns": "0:3"}, "^cannot vary tx.turns so far"),
        ({"gap": "5:9:3"}, "unit"),
        ({"gap": "5mm:9mm"}, "START:STOP:COUNT"),
        ({"gap": "5mm:9mm:1mm"}, "number of values"),
        ({"gap": "0:9mm:3:log"}, "above zero"),
        ({"gap": "0:0.5mm:3"}, "no point"),
        ({"gap": [np.nan]}, "finite"),
        ({"tx.turns": [2.5]}, "whole"),
        ({"coupling": "0:1:3"}, "coupling"),
        ({"gap": "5mm:9mm:2000", "offset_x": "0:9mm:2000"}, "at most"),
    ],
)
def test_bad_ranges_are_explained(vary, message):
    with pytest.raises(wptopt.InputError, match=message):
        wptopt.sweep(DESIGN, vary)


def test_a_link_stays_as_tuned_unless_retuned():
    design = DESIGN | {"gap": "40 mm", "frequency": "200 kHz", "link": {"topology": "series-series", "power": "1 W"}}
    vary, names = {"frequency": "100kHz:400kHz:3:log"}, ["tx.capacitance", "link.load", "input_phase"]
    names += ["tx.resistance", "rx.resistance", "mutual_resistance", "mutual_inductance"]
    held, retuned = (wptopt.sweep(design, vary, metrics=names, retune=retune) for retune in (False, True))
    assert held["tx.capacitance"].nunique() == held["link.load"].nunique() == 1
    # With both sides at resonance, the source sees R₁ − Z₁₂² / (R₂ + load).
    z12 = retuned["mutual_resistance"] + 2j * np.pi * retuned["frequency"] * retuned["mutual_inductance"]
    phase = np.angle(retuned["tx.resistance"] - z12**2 / (retuned["rx.resistance"] + retuned["link.load"]))
    assert retuned["input_phase"].tolist() == pytest.approx(phase, abs=1e-9)
    assert np.sign((held["input_phase"] - phase).round(6)).tolist() == [-1, 0, 1]


@pytest.mark.parametrize(("flags", "told"), [((), "stay as tuned"), (("--retune",), "tuned anew")])
def test_a_sweep_tells_how_its_link_is_tuned(tmp_path, flags, told):
    design = DESIGN | {"frequency": "200 kHz", "link": {"topology": "series-series", "power": "1 W"}}
    done = command(tmp_path, "--vary", "tx.turns=5:7", "--metric", "efficiency", "--out", ".", *flags, design=design)
    assert told in done.stdout
    assert told in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_retuning_needs_a_link():
    with pytest.raises(wptopt.InputError, match="no link"):
        wptopt.sweep(DESIGN, {"gap": "5mm:9mm:3"}, retune=True)
