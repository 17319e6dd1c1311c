"""wptopt eval, and wptopt.evaluate beside it."""

import json
import math
import pickle
import re
from pathlib import Path

import pytest

from wptopt import InputError, evaluate

MU0 = 4e-7 * math.pi


def rows(text):
    return {cells[0]: cells[1:] for cells in (re.split(r" {2,}", line) for line in text.splitlines())}


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json_is_flat_and_in_si(wptopt, design):
    result = wptopt("eval", design(), "--json")
    values = strict_json(result.out)
    assert (result.status, result.err) == (0, "")
    assert values == evaluate("pair.yaml")
    assert values.pop("warnings") == values.pop("diagnostics") == []
    assert {type(value) for value in values.values()} == {float}
    dipoles = MU0 * math.pi * 0.05**4 / 2
    assert values["mutual_inductance"] == pytest.approx(dipoles, rel=0.01)
    assert values["axial_force"] == pytest.approx(-3 * dipoles, rel=0.02)
    assert values["tx.inductance"] == pytest.approx(MU0 * 0.05 * (math.log(800) - 1.75), rel=1e-3)
    assert (values["gap"], values["rx.conductor.diameter"]) == (1, 0.001)


def test_tables_are_in_engineering_units(wptopt, design):
    table = rows(wptopt("eval", design()).out)
    assert table["coil"] == ["tx", "rx"]
    assert table["outer_diameter"] == ["101 mm", "101 mm"]
    assert table["dc_resistance"] == ["6.897 mΩ"] * 2  # 2π 0.05 / (58e6 π 0.0005²)


def test_one_coil_alone(wptopt):
    Path("coil.yaml").write_text("tx: {radii: [5 cm], conductor: {type: wire, diameter: 1 mm}}\nprobes: {c: [0, 0, 0]}")
    table = rows(wptopt("eval", "coil.yaml").out)
    assert (table["coil"], table["field.c"]) == (["tx"], ["12.57 µT"])  # µ0 I / 2R
    assert "coupling" not in table


def test_constraints_get_a_verdict_and_no_exit_status(wptopt, design):
    result = wptopt("eval", design("constraints: [gap >= 1 m, gap < 0.9 m, tx.mass <= rx.mass]"))
    table = rows(result.out)
    assert result.status == 0
    assert table["gap >= 1 m"] == ["1000 mm", "0 mm", "met"]
    assert table["gap < 0.9 m"] == ["1000 mm", "-100 mm", "NOT MET"]
    assert table["tx.mass <= rx.mass"] == ["2.211 g against 2.211 g", "0 g", "met"]


def test_a_tuned_link_shows_no_rounding_noise(wptopt, design):
    """This topology is tuned to zero phase, whatever the mutual resistance."""
    file = design("frequency: 1 MHz\nlink: {topology: series-parallel, power: 1 mW}\nenvelope: {gap: [0, 0.1 m]}\n")
    nominal, _, envelope = map(rows, wptopt("eval", file).out.split("\n\n"))
    assert nominal["input_phase"] == ["0°"]
    assert "mutual_resistance" in nominal
    assert envelope["output_power"] == ["1 mW", "1 mW", "1 mW", "0"]
    assert envelope["coupling"][2] == nominal["coupling"][0]
    assert "force_x" not in envelope


def test_chosen_metrics(wptopt, design):
    out = wptopt("eval", design(), "--json", "--metric", "TX.Inner Radius", "--metric", "tx.pitch").out
    assert strict_json(out) == {"tx.inner_radius": 0.05, "tx.pitch": None, "warnings": [], "diagnostics": []}
    assert rows(wptopt("eval", "pair.yaml", "--metric", "tx.pitch").out)["tx.pitch"] == ["undefined"]
    refused = wptopt("eval", "pair.yaml", "--metric", "efficiency")
    assert (refused.status, "needs a frequency" in refused.err) == (2, True)


def test_warnings_go_to_stderr_and_into_the_json(wptopt, design):
    result = wptopt("eval", design("frequency: 2 GHz\n"), "--json")
    warnings = strict_json(result.out)["warnings"]
    assert warnings
    assert (result.status, result.err) == (0, "".join(f"warning: {text}\n" for text in warnings))
    listed = strict_json(result.out)["diagnostics"]
    assert [each["message"] for each in listed] == warnings
    assert ("high_frequency", "rx", True) in [(each["code"], each["part"], each["is_doubt"]) for each in listed]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("ofset_x: 1 mm", "line 6: ofset_x: unknown key; did you mean offset_x?"),
        ("offset_x: {min: 0, max: 1 mm}", "line 6: offset_x: this is a study"),
        ("probes: {a: [50 mm, 0, 0]}", "line 6: probes.a: "),
    ],
)
def test_bad_input_is_one_line_and_status_2(wptopt, design, more, message):
    result = wptopt("eval", design(more), "--json")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert result.err.startswith(f"error: pair.yaml, {message}")


def test_the_datasheet_leaves_the_json_alone(wptopt, design):
    result = wptopt("eval", design(), "--json", "--report", "out/sheet.html")
    assert strict_json(result.out)["gap"] == 1
    assert "sheet.html" in result.err
    assert "</html>" in Path("out/sheet.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("target", ["pair.yaml", "link.html", "pair.yaml/sheet.html", "."])
def test_a_datasheet_that_cannot_be_written_loses_nothing(wptopt, design, target):
    before = Path(design()).read_bytes()
    Path("link.html").symlink_to("pair.yaml")
    result = wptopt("eval", "pair.yaml", "--report", target)
    assert (result.status, result.err[:7], result.err.count("\n")) == (2, "error: ", 1)
    assert Path("pair.yaml").read_bytes() == before
    assert sorted(path.name for path in Path().iterdir()) == ["link.html", "pair.yaml"]


def test_a_datasheet_replaces_only_a_datasheet(wptopt, design):
    assert wptopt("sweep", design(), "--vary", "gap=1m:2m:2", "--out", ".").status == 0
    before, line = Path("report.html").read_bytes(), ("eval", "pair.yaml", "--report", "report.html")
    refused = wptopt(*line)
    assert (refused.status, refused.out, "--force" in refused.err) == (2, "", True)
    assert Path("report.html").read_bytes() == before
    assert (wptopt(*line, "--force").status, wptopt(*line).status) == (0, 0)


def test_evaluate_computes_further_metrics_on_demand(design, tmp_path):
    result = pickle.loads(pickle.dumps(evaluate(tmp_path / design("envelope: {gap: [0, 1 m]}"))))
    assert "mean(gap)" not in result
    assert result["mean(gap)"] == pytest.approx(1.5)
    with pytest.raises(KeyError, match="did you mean coupling"):
        result["couplng"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (None, "expected the path"),
        ("tx:\n  turns: 3\n", "not its text"),
        ("absent.yaml", "no such file"),
        ({"tx": {"radii": [0.05]}}, "tx.radii.0: 0.05 has no unit.*0.05 m$"),
    ],
)
def test_evaluate_refuses_with_an_input_error(source, words):
    with pytest.raises(InputError, match=words):
        evaluate(source)
