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


def test_a_tuned_link_has_a_peak_force_but_little_mean_and_only_the_mutual_resistance_turns_its_phase():
    tuned = wptopt.evaluate(design("series-series"))
    direct = wptopt.evaluate({key: value for key, value in design("series-series").items() if key != "link"})
    z12 = complex(tuned["mutual_resistance"], 2 * math.pi * 150e3 * tuned["mutual_inductance"])
    seen = tuned["tx.resistance"] - z12**2 / (tuned["rx.resistance"] + tuned["link.load"])
    assert tuned["input_phase"] == pytest.approx(math.atan2(seen.imag, seen.real))
    assert tuned["force"] < 0.02 * tuned["peak_force"]
    per_square_ampere = tuned["peak_force"] / (tuned["tx.current"] * tuned["rx.current"])
    assert per_square_ampere == pytest.approx(direct["force"], rel=0.02 + 2 * tuned["force"] / tuned["peak_force"])


def test_components_stay_fixed_over_the_envelope_so_detuning_shows():
    names = ["min(input_phase)", "max(input_phase)", "spread(tx.capacitance)", "spread(link.load)"]
    metrics = wptopt.evaluate(design("series-parallel", envelope={"gap": ["-5 mm", "5 mm"]}), metrics=names)
    assert metrics["spread(tx.capacitance)"] == metrics["spread(link.load)"] == 0
    assert metrics["min(input_phase)"] < -math.radians(3) < math.radians(3) < metrics["max(input_phase)"]
