"""Values computed independently of wptopt.

coaxial.json: M and force from elliptic integrals at 40 digits; L from axisymmetric finite elements (NGSolve, order 4).
poses.json: Neumann and Lorentz integrals converged to 1e-8.
"""

import json
from pathlib import Path

import pytest

import wptopt

CASES = [
    case for name in ("coaxial", "poses") for case in json.loads(Path(__file__).with_name(f"{name}.json").read_text())
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case):
    metrics = wptopt.evaluate(case["design"])
    for name, expected in case["expect"].items():
        assert metrics[name] == pytest.approx(expected["value"], rel=0, abs=expected["within"]), name
    assert metrics["warnings"] == []
