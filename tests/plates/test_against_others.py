"""Plates against finite elements and measurements.

fem.json is written by ``studies/validate_plates.py --solve``. In reference.json, ``backing-*`` are finite-element
values from a separate model; ``gebhart-*`` are measurements by Gebhart, Neubauer, Stark and Warnez (Design of
13.56 MHz Smartcard Stickers with Ferrite, Table I), with the foil's distance assumed; ``qi-a11`` is the Qi A11
coil's specified 6.3 µH ± 10 %, with the plate's size and permeability assumed.
"""

import json
from pathlib import Path

import pytest

import wptopt

FEM, REFERENCE = (json.loads(Path(__file__).with_name(f"{name}.json").read_text()) for name in ("fem", "reference"))
TOLERANCES = {
    "coaxial": {"inductance": 0.005, "backing_resistance": 0.03, "force": 0.01, "peak": 0.03, "field": 0.03},
    "spatial": {"inductance": 0.02, "backing_resistance": 0.05, "force": 0.03, "peak": 0.05, "field": 0.1},
}


@pytest.mark.parametrize("name", FEM)
def test_finite_elements(name):
    case = FEM[name]
    metrics = wptopt.evaluate(case["design"])
    for key, expected in case["metrics"].items():
        (tolerance,) = (value for word, value in TOLERANCES[case["kind"]].items() if word in key)
        floor = abs(case["force_in_air"]) * (key == "axial_force")  # a shield's push can cancel the windings' pull
        assert metrics[key] == pytest.approx(expected, rel=tolerance, abs=tolerance * floor), key
    assert not [text for text in metrics["warnings"] if "plates" in text]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_reference_case(case):
    metrics = wptopt.evaluate(case["design"])
    for name, expected in case["expect"].items():
        assert metrics[name] == pytest.approx(expected["value"], rel=0, abs=expected["within"]), name
