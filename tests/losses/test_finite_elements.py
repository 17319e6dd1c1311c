"""The model against stored finite-element solutions.

studies/validate_losses.py makes studies/data/losses_fem.json. reference.json comes from another mesh and formulation;
its litz values are the exact strand loss in the finite-element field, with ideal twisting.
"""

import json
import re
from pathlib import Path

import pytest

import wptopt

SOLVED = json.loads((Path(__file__).parents[2] / "studies/data/losses_fem.json").read_text(encoding="utf-8"))
REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text(encoding="utf-8"))


def named(case):
    return case["name"]


def doubts(metrics):
    """The finite elements have no capacitance or radiation either, so warnings of those excuse nothing."""
    return [text for text in metrics["warnings"] if re.match("tx(?!.*(self-resonance|radiation is))", text)]


@pytest.mark.parametrize("case", REFERENCE, ids=named)
def test_reference_case(case):
    metrics = wptopt.evaluate(case["design"], metrics=case["expect"])
    for name, expected in case["expect"].items():
        assert metrics[name] == pytest.approx(expected["value"], rel=0, abs=expected["within"]), name
    assert doubts(metrics) == []


@pytest.mark.parametrize("case", SOLVED, ids=named)
def test_a_result_is_accurate_or_warns(case):
    design = case["design"]
    metrics = wptopt.evaluate(
        design, metrics=["tx.resistance", "tx.inductance", *["max_efficiency"] * ("rx" in design)]
    )
    plates = any("backing" in design.get(side, ()) for side in ("tx", "rx"))
    errors = [abs(metrics[f"tx.{name}"] / case[name] - 1) for name in ("resistance", "inductance")]
    assert (errors[0] <= 0.05 and errors[1] <= (0.02 if plates else 0.01)) or doubts(metrics), errors


@pytest.mark.parametrize("case", [case for case in SOLVED if "mutual_inductance" in case], ids=named)
def test_the_mutual_inductance_is_accurate_or_warns(case):
    metrics = wptopt.evaluate(case["design"], metrics=["mutual_inductance"])
    tolerance = 0.02 if any("backing" in case["design"][side] for side in ("tx", "rx")) else 0.03
    assert metrics["mutual_inductance"] == pytest.approx(case["mutual_inductance"], rel=tolerance) or doubts(metrics)


def test_hard_but_ordinary_windings_do_not_warn():
    words = ("close-wound 1 mm", "5 mm wide", "flexible film", "four layers", "close-wound wire", "square of trace")
    for word in words:
        case = max((case for case in SOLVED if word in case["name"]), key=lambda case: case["resistance"])
        assert doubts(wptopt.evaluate(case["design"], metrics=["tx.resistance"])) == [], word


@pytest.mark.parametrize("case", [case for case in SOLVED if re.match("pair: .* apart", case["name"])], ids=named)
def test_the_loss_in_the_other_winding_is_estimated(case):
    """The estimate leaves out that those currents shield this winding, so it errs high if the coils are close."""
    metrics = wptopt.evaluate(case["design"], metrics=["tx.resistance", "max_efficiency"])
    (share,) = re.findall(r"up to (\d+) % to tx.resistance", " ".join(metrics["warnings"]))
    ratio = float(share) / 100 / (case["resistance"] / metrics["tx.resistance"] - 1)
    assert 1 < ratio < (2 if case["design"]["gap"] == "10 mm" else 4)
