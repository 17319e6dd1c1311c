"""The link on real coils, from a design file to its metrics."""

import math

import pytest

import wptopt
from wptopt.model.link import TOPOLOGIES

COIL = {"turns": 12, "inner_radius": "15 mm", "pitch": "1.6 mm", "conductor": {"type": "wire", "diameter": "0.8 mm"}}
PLATES = [
    {"material": "ferrite", "diameter": "80 mm", "thickness": "1 mm", "distance": "1 mm", "loss_tangent": 0.02},
    {"material": "aluminium", "diameter": "90 mm", "thickness": "1 mm", "distance": "3 mm"},
]


def design(topology, **keys):
    link = {"topology": topology, "power": "5 W"}
    return {"tx": COIL, "rx": dict(COIL), "gap": "20 mm", "frequency": "150 kHz", "link": link} | keys


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_power_balances_with_lossy_plates(topology):
    metrics = wptopt.evaluate(design(topology, tx=COIL | {"backing": PLATES}))
    assert metrics["efficiency"] == pytest.approx(5 / (5 + metrics["tx.loss"] + metrics["rx.loss"]), rel=1e-9)
    assert 0.98 * metrics["max_efficiency"] < metrics["efficiency"] <= metrics["max_efficiency"]


def test_a_tuned_link_has_a_peak_force_but_no_mean():
    tuned = wptopt.evaluate(design("series-series"))
    direct = wptopt.evaluate({key: value for key, value in design("series-series").items() if key != "link"})
    assert tuned["input_phase"] == 0
    assert tuned["force"] < 1e-9 * tuned["peak_force"]
    assert tuned["peak_force"] == pytest.approx(direct["force"] * tuned["tx.current"] * tuned["rx.current"])


def test_components_stay_fixed_over_the_envelope_so_detuning_shows():
    names = ["min(input_phase)", "max(input_phase)", "spread(tx.capacitance)", "spread(link.load)"]
    metrics = wptopt.evaluate(design("series-parallel", envelope={"gap": ["-5 mm", "5 mm"]}), metrics=names)
    assert metrics["spread(tx.capacitance)"] == metrics["spread(link.load)"] == 0
    assert metrics["min(input_phase)"] < -math.radians(3) < math.radians(3) < metrics["max(input_phase)"]
