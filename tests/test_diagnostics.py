"""Diagnostics as data, and doubts apart from advice in Python. Any warning that a test does not expect is an error."""

import json
from string import Formatter

import numpy as np
import pytest

import wptopt
from wptopt import Coil, CoilPair, Link, ModelWarning, Wire
from wptopt.diagnostic_codes import CODES
from wptopt.diagnostics import Diagnostic, merged

COIL = {"turns": 8, "inner_radius": "15 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
SPLIT = {"tx": COIL, "rx": COIL, "gap": "10 mm", "frequency": "200 kHz", "link": {"power": "5 W", "load": "0.1 ohm"}}


def saturation(part, peak):
    return Diagnostic.of("saturation", part, peak=peak, limit=0.35)


def test_a_merged_diagnostic_spans_its_figures_and_parts_stay_apart():
    found = [Diagnostic("uncoupled", "link"), saturation("tx", 0.3), saturation("rx", 0.4), saturation("tx", 1.2)]
    tx, rx, advice = merged([*merged(found), saturation("tx", 0.275)])
    assert "reaches 275 mT to 1.2 T against a saturation of 350 mT," in tx.message
    assert (rx, advice) == (found[2], found[0])


@pytest.mark.parametrize("code", CODES)
def test_every_code_is_worded_and_survives_json(code):
    fields = {name: form for _, name, form, _ in Formatter().parse(CODES[code].template) if name not in (None, "part")}
    made = Diagnostic.of(code, "tx", **{name: 0.1 if form else "{word}" for name, form in fields.items()}).at(1e5)
    back = Diagnostic.from_record(json.loads(json.dumps(made.record())))
    assert (back, back.message) == (made, made.message)


def test_advice_is_listed_but_not_emitted():
    result = wptopt.evaluate(SPLIT)
    (entry,) = result["diagnostics"]
    assert entry == {"code": "frequency_splitting", "part": "link", "message": result["warnings"][0], "is_doubt": False}
    assert wptopt.sweep(SPLIT, {"gap": [0.01, 0.012]}, metrics=["efficiency"]).attrs["diagnostics"] == [entry]

    coil = Coil.circle(turns=8, inner_radius=0.015, pitch=0.002, conductor=Wire(1e-3))
    pair = CoilPair(coil, coil, gap=0.01, frequency=2e5, link=Link("series-series", power=5.0, load=0.1))
    assert pair.metric("efficiency") == pytest.approx(pair.metrics()["efficiency"])
    assert np.isfinite([*pair.scan("efficiency", gap=[0.01, 0.012]), *pair.flux_density([0, 0, 0.2])]).all()
    assert [each.described() for each in pair.diagnostics()] == [entry]


def test_a_metric_that_is_looked_up_later_adds_its_diagnostics():
    result = wptopt.evaluate(SPLIT, metrics=["tx.mass"])
    assert result["diagnostics"] == []
    assert result["efficiency"] > 0
    assert [each["code"] for each in result["diagnostics"]] == ["frequency_splitting"]
    assert len(result["warnings"]) == 1


def test_a_sweep_emits_its_doubts_alone():
    design = SPLIT | {"link": {"source_voltage": "12 VDC", "load": "0.1 ohm"}}
    with pytest.warns(ModelWarning) as caught:
        listed = wptopt.sweep(design, {"gap": [1e-4, 0.01]}, metrics=["efficiency"]).attrs["diagnostics"]
    assert [each["code"] for each in listed] == ["dc_source_voltage", "unbuildable_points", "frequency_splitting"]
    assert [str(each.message) for each in caught] == [each["message"] for each in listed[:2]]
    assert all(each["part"] for each in listed)
