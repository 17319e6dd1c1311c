"""The model against stored field solutions.

studies/validate_losses.py and validate_pairs.py make the files in studies/data. reference.json comes from another mesh
and formulation; its litz values are the exact strand loss in the finite-element field, with ideal twisting.
"""

import json
import math
import re
from pathlib import Path

import pytest

import wptopt

DATA = Path(__file__).parents[2] / "studies/data"
ACCURACY = {"R": 0.05, "L": 0.01, "M": 0.01, "force": 0.12}
WITH_A_DOUBT = {
    "large_conductor": {"R": 0.08, "L": 0.06, "M": 0.03},
    "thick_conductor": {"R": 0.10, "L": 0.20},
    "few_strands": {"L": 0.03},
    "cut_corners": {"M": 0.03},
    "winding_on_metal": {"L": 0.03, "M": 0.10},
    "winding_at_rim": {"R": 0.08, "force": 0.25},
    "eddy_force": {"force": 0.25},
}
"""A doubt widens only the bounds of what it is about, and only so far. Any other excuses nothing."""


def stored(path):
    return json.loads(path.read_text(encoding="utf-8"))


SOLVED = stored(DATA / "losses_fem.json")
FRESH = DATA / "random_pairs_4.json"
PAIRS = [case for path in sorted(DATA.glob("*pairs*.json")) if path != FRESH for case in stored(path)]
REFERENCE = stored(Path(__file__).with_name("reference.json"))


def named(case):
    return case["name"]


def codes(metrics):
    """The field solvers have no capacitance or radiation either, so doubts of those say nothing here."""
    found = {each["code"] for each in metrics["diagnostics"]}
    return found - {"near_self_resonance", "self_resonant", "radiation"}


def assert_within_bounds(errors, metrics):
    for quantity, error in errors:
        widened = (WITH_A_DOUBT.get(code, {}).get(quantity, 0) for code in codes(metrics))
        assert abs(error) <= max([ACCURACY[quantity], *widened]), (quantity, error, codes(metrics))


@pytest.mark.parametrize("case", REFERENCE, ids=named)
def test_reference_case(case):
    metrics = wptopt.evaluate(case["design"], metrics=case["expect"])
    for name, expected in case["expect"].items():
        assert metrics[name] == pytest.approx(expected["value"], rel=0, abs=expected["within"]), name
    assert not codes(metrics)


@pytest.mark.parametrize("case", SOLVED, ids=named)
def test_a_winding_is_within_its_bounds(case):
    metrics = wptopt.evaluate(case["design"])
    errors = [("R", metrics["tx.resistance"] / case["resistance"] - 1)]
    errors.append(("L", metrics["tx.inductance"] / case["inductance"] - 1))
    if "mutual_inductance" in case:
        errors.append(("M", metrics["mutual_inductance"] / case["mutual_inductance"] - 1))
    assert_within_bounds(errors, metrics)


def errors_of_pair(case):
    metrics, reference = wptopt.evaluate(case["design"]), case["reference"]
    # A shield's push can cancel the windings' pull.
    least_force = abs(reference["mutual_inductance"]) / metrics["tx.outer_diameter"]
    scales = reference | {
        "mutual_resistance": math.sqrt(reference["tx.resistance"] * reference["rx.resistance"]),
        "axial_force": max(abs(reference["axial_force"]), least_force),
    }
    quantities = {"tx.inductance": "L", "rx.inductance": "L", "mutual_inductance": "M", "axial_force": "force"}
    errors = [(quantities.get(name, "R"), (metrics[name] - value) / scales[name]) for name, value in reference.items()]
    return errors, metrics


@pytest.mark.parametrize("case", PAIRS, ids=named)
def test_a_close_pair_is_within_its_bounds(case):
    assert_within_bounds(*errors_of_pair(case))


def test_the_fresh_pairs_are_no_worse_than_the_manual_says():
    page = (DATA.parents[1] / "docs/losses.md").read_text(encoding="utf-8")
    rows = [re.findall(r"([\d.]+) %", line) for line in page.splitlines() if line.startswith("| | worst |")]
    for errors, metrics in map(errors_of_pair, stored(FRESH)):
        resistance, inductance, mutual, _, force = map(float, rows[1 if codes(metrics) else 0])
        published = {"R": resistance, "L": inductance, "M": mutual, "force": force}
        assert all(round(100 * abs(error), 1) <= published[quantity] for quantity, error in errors), errors


def test_hard_but_ordinary_windings_are_not_doubted():
    words = ("close-wound 1 mm", "5 mm wide", "flexible film", "four layers", "close-wound wire", "square of trace")
    for word in (*words, "wire on ferrite, 3 mm apart", "wide traces, 2 mm apart"):
        case = max((case for case in SOLVED if word in case["name"]), key=lambda case: case["resistance"])
        assert not codes(wptopt.evaluate(case["design"])) - {"eddy_force"}, word
