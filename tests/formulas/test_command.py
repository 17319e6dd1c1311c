"""``wptopt formulas``."""

import json
import os
import subprocess
import sys

import pytest
from oracles import MU0, maxwell
from typer.testing import CliRunner

from wptopt.cli import app
from wptopt.errors import InputError
from wptopt.formulas._catalogue import CATALOGUE

WORDS = {
    **{"turns": "7", "side": "10cm", "diameter": "20cm", "length": "0.2m", "outer_diameter": "4in", "shape": "square"},
    **{"inner_diameter": "2in", "radius": "10cm", "wire_radius": "100µm", "radius1": "10cm", "radius2": "20mm"},
    **{"radii1": "10cm:12cm:3", "radii2": "1cm,2cm", "distance": "5cm", "distance1": "4cm", "distance2": "-1cm"},
    **{"offset": "3cm", "angle": "25deg", "width": "1cm", "thickness": "2mm", "pitch": "3cm", "spacing": "1cm"},
    **{"length1": "90cm", "length2": "10cm"},
}


def run(line):
    return CliRunner().invoke(app, ["formulas", *line.split()], catch_exceptions=False)


def record(line):
    return json.loads(run(f"{line} --json").stdout)


def test_the_list_names_every_formula_and_cites_the_papers():
    text = run("").stdout
    assert set(CATALOGUE) <= {line.split()[0] for line in text.splitlines() if line}
    assert text.count("doi:") == 4


def test_the_json_list_has_an_entry_for_each():
    entries = {entry["name"]: entry for entry in record("")}
    assert list(entries) == list(CATALOGUE)
    assert all(entry["source"] and entry["range"] and "doi:" in entry["citation"] for entry in entries.values())
    assert entries["mohan"] == record("mohan")
    assert (entries["mohan"]["exact"], entries["current_sheet"]["exact"]) == ("current_sheet", None)
    assert entries["mohan"]["arguments"][1::2] == [
        {"name": "outer_diameter", "unit": "m"},
        {"name": "shape", "unit": "", "default": "circle", "choices": ["circle", "square", "hexagon", "octagon"]},
    ]


@pytest.mark.parametrize("entry", CATALOGUE.values(), ids=CATALOGUE)
def test_every_formula_is_described_and_evaluates_close_to_its_counterpart(entry):
    usage = run(entry.name).stdout.splitlines()[-1].split()
    keys = [word.partition("=")[0] for word in usage if "=" in word and word[0] != "["]
    result = record(" ".join([entry.name, *(f"{key}={WORDS[key]}" for key in keys)]))
    assert result["error"] == pytest.approx(result["value"] / result["exact"] - 1)
    assert abs(result["error"]) < (0.01 if result["in_range"] else 0.1)
    assert result["in_range"] == (not result["warnings"])


def test_a_description_explains_borrowed_arguments():
    text = run("coaxial_force_series").stdout
    assert "Between the loops' planes" in text
    assert "stable" not in text


def test_result_exact_value_and_error_go_to_stdout_and_the_warning_to_stderr():
    result = run("coaxial_mutual_gamma radius1=1m radius2=100cm distance=1000mm")
    assert [line.split()[:3] for line in result.stdout.splitlines()] == [
        ["result", "482.1062", "nH"],
        ["exact", "494.0785", "nH"],
        ["error", "-2.42", "%"],
    ]
    assert result.stderr.startswith("warning: coaxial_mutual_gamma: outside the range")
    assert result.exit_code == 0


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Coaxial-Mutual RADIUS1=2 cm radius2=1in distance=0 form=Landen", maxwell(0.02, 0.0254, 0)),
        ("disk_mutual radii1=1cm:3cm:3 radii2=[4cm] distance=-1cm", sum(maxwell(r, 4, 1) for r in (1, 2, 3)) / 100),
        ("coaxial_force radius1=1m radius2=1m distance=1m current1=2kA current2=-500mA", 571.657239 * MU0),
        ("coaxial_mutual_series radius1=1m radius2=1m distance=1m terms=3", 0.374760 * MU0),
        ("ring radius=8m wire-radius=64mm internal=true", 8 * MU0 * (6.907755 - 1.75)),
    ],
)
def test_values_are_read_with_their_units(line, expected):
    assert record(line)["value"] == pytest.approx(expected, rel=2e-6, abs=0)


def test_an_exact_zero_has_no_error():
    assert "0 %" in run("centred_mutual_series radius1=1m radius2=1cm distance=0 angle=90deg").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("mohn", "Did you mean mohan"),
        ("ring radius=20 wire_radius=1mm", "^radius: .*unit"),
        ("ring radius=20kHz wire_radius=1mm", "^radius: "),
        ("ring radius= wire_radius=1mm", "^radius: "),
        ("ring radius=20mm", "also needs wire_radius\nusage: wptopt formulas ring radius=LENGTH"),
        ("ring radius=20mm radius=2mm", "given twice"),
        ("ring size=20mm", "no argument 'size'"),
        ("ring 20mm", "not KEY=VALUE"),
        ("ring radius=20mm wire_radius=1mm internal=maybe", "true or false"),
        ("ring radius=-20mm wire_radius=1mm", "radius must be finite and positive"),
        ("coplanar_mutual_series radius1=1m radius2=2m terms=2.5", "^terms: .*whole number"),
        ("disk_mutual radii1=1cm:2cm:99999 radii2=1cm distance=1cm", "2 to 1000 turns"),
        ("round_solenoid_long turns=1 diameter=2cm length=1cm", "diverges"),
    ],
)
def test_bad_input_is_explained(line, message):
    with pytest.raises(InputError, match=message):
        run(line)


@pytest.mark.parametrize(("words", "status"), [([], 0), (["ring", "radius=20"], 2)])
def test_the_command_in_an_ascii_terminal(words, status):
    command = [sys.executable, "-m", "wptopt", "formulas", *words]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}, check=False)
    assert done.returncode == status
    assert done.stderr.startswith(b"error: ") if status else b"fill ratio <= 0.93" in done.stdout
