"""Other people's measurements; docs/validation.md credits them."""

import json
import runpy
from pathlib import Path

import pytest

import wptopt

STUDIES = Path(__file__).parents[2] / "studies"
COILS = json.loads((STUDIES / "data/measured_coils.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", COILS, ids=lambda case: case["name"])
def test_measured_coil(case):
    metrics = wptopt.evaluate(case["design"], metrics=case["measured"])
    for name, value in case["measured"].items():
        assert metrics[name] == pytest.approx(value, rel=0, abs=case["within"][name]), name


def test_the_validation_page_is_current():
    script = runpy.run_path(str(STUDIES / "measured.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run python studies/measured.py"
