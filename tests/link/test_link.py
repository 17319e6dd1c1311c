"""The link against textbook results and physical laws."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from wptopt.errors import DesignError
from wptopt.model.link import TOPOLOGIES, Link, max_efficiency, optimal_load, solve, tune

FREQUENCY = 100e3
OMEGA = 2 * math.pi * FREQUENCY
L1, L2 = 24e-6, 10e-6


def pair(k=0.2, q1=150.0, q2=80.0, shared=0.0):
    r1, r2 = OMEGA * L1 / q1, OMEGA * L2 / q2
    mutual = shared * math.sqrt(r1 * r2) + 1j * OMEGA * k * math.sqrt(L1 * L2)
    return np.array([[r1 + 1j * OMEGA * L1, mutual], [mutual, r2 + 1j * OMEGA * L2]])


def random_pairs(count):
    rng = np.random.default_rng(3)
    for _ in range(count):
        yield pair(rng.uniform(-0.8, 0.8), *10 ** rng.uniform(0.7, 3, 2), rng.uniform(-0.6, 0.6))


def codes(solved, row=0):
    return [each.code for each in solved.diagnostics(row)]


def state(link, z):
    return solve(tune(link, z, FREQUENCY), z[None], np.array([FREQUENCY]))


def test_limits_in_air_follow_the_figure_of_merit():
    root = math.sqrt(1 + 0.2**2 * 150 * 80)
    assert max_efficiency(pair()) == pytest.approx((root - 1) / (root + 1))
    assert optimal_load(pair()) == pytest.approx(OMEGA * L2 / 80 * root)


def test_limits_with_mutual_resistance_match_a_search_over_complex_loads():
    for z in random_pairs(8):
        guess = abs(z[0, 1])

        def loss(x, z=z, guess=guess):
            load = guess * (np.exp(x[0]) + 1j * x[1]) - 1j * z[1, 1].imag
            currents = np.linalg.solve(z + np.diag([0, load]), [1, 0])
            return -(abs(currents[1]) ** 2) * load.real / currents[0].real

        best = minimize(loss, [0, 0], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-14})
        assert max_efficiency(z) == pytest.approx(-best.fun, rel=1e-9)
        assert optimal_load(z) == pytest.approx(guess * np.exp(best.x[0]), rel=1e-4)


def test_limits_of_an_impossible_matrix_are_nan():
    assert np.isnan(max_efficiency(pair(shared=1.1)))
    assert np.isnan(optimal_load(1j * pair().imag))


@pytest.mark.parametrize("topology", ["series-series", "lcc-series", "lcc-lcc"])
def test_lossless_tuning_reaches_the_limit_at_zero_phase(topology):
    solved = state(Link(topology, power=5), pair())
    assert solved.efficiency[0] == pytest.approx(max_efficiency(pair()), rel=1e-12)
    assert solved.input_phase[0] == pytest.approx(0, abs=1e-12)
    assert solved.output_power[0] == 5


def test_series_parallel_has_zero_phase_and_the_textbook_capacitor():
    assert tune(Link("series-parallel", power=1, load=50), pair(q1=1e9, q2=1e9), FREQUENCY).tx_capacitance == (
        pytest.approx(1 / (OMEGA**2 * L1 * (1 - 0.2**2)))
    )
    for z in random_pairs(20):
        assert state(Link("series-parallel", power=1, capacitor_q=200), z).input_phase[0] == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize("rectifier", ["none", "half-bridge"])
def test_the_optimal_load_beats_its_neighbours_and_never_the_limit(topology, rectifier):
    link = Link(topology, power=5, rectifier=rectifier, capacitor_q=150, inductor_q=60 if "lcc" in topology else None)
    for z in random_pairs(20):
        tuned = tune(link, z, FREQUENCY)
        efficiency = solve(
            tuned, np.array([z] * 3), FREQUENCY, load=tuned.load * np.array([0.999, 1, 1.001])
        ).efficiency
        assert efficiency.argmax() == 1
        assert efficiency[1] < max_efficiency(z)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_power_balances_when_detuned(topology):
    z = np.array(list(random_pairs(50)))
    solved = solve(tune(Link(topology, source_voltage=12), pair(), FREQUENCY), z, np.linspace(80e3, 120e3, 50))
    in_coils = np.einsum("mi,mij,mj->m", solved.currents.conj(), z, solved.currents).real
    assert solved.output_power / solved.efficiency == pytest.approx(solved.output_power + in_coils, rel=1e-9)


def test_series_currents_obey_the_mesh_equations():
    z = pair(shared=0.3)
    solved = state(Link(source_voltage=12, load=4, tx_capacitance=90e-9, rx_capacitance=300e-9), z)
    reactances = 1 / (1j * OMEGA * np.array([90e-9, 300e-9]))
    currents = np.linalg.solve(z + np.diag(reactances) + np.diag([0, 4]), [12, 0])
    assert solved.currents[0] == pytest.approx(currents)
    assert solved.capacitor_voltage[0] == pytest.approx(abs(currents * reactances))
    assert solved.input_phase[0] == pytest.approx(-np.angle(currents[0]))


def test_an_lcc_transmitter_holds_its_current():
    tuned = tune(Link("lcc-series", source_voltage=10, load=5, tx_filter_inductance=4e-6), pair(), FREQUENCY)
    currents = solve(tuned, np.array([pair(k) for k in (0, 0.1, 0.5)]), FREQUENCY).currents
    assert abs(currents[:, 0]) == pytest.approx(10 / (OMEGA * 4e-6))


def test_any_one_part_of_an_lcc_network_fixes_the_others():
    whole = tune(Link("lcc-lcc", power=1, rx_filter_inductance=3e-6), pair(), FREQUENCY)
    assert whole.tx_filter_inductance == pytest.approx(0.2 * L1)
    for key in ("rx_capacitance", "rx_filter_capacitance"):
        tuned = tune(Link("lcc-lcc", power=1, **{key: getattr(whole, key)}), pair(), FREQUENCY)
        assert vars(tuned) == pytest.approx(vars(whole))
    assert tune(whole, pair(0.4), FREQUENCY) == whole


def test_power_is_regulated_and_a_voltage_is_held():
    z = np.array([pair(k) for k in (0.1, 0.2, 0.3)])
    tuned = tune(Link(power=5, load=3), pair(), FREQUENCY)
    regulated = solve(tuned, z, FREQUENCY)
    assert abs(regulated.currents[:, 1]) ** 2 * 3 == pytest.approx(5)
    fixed = solve(replace(tuned, power=None, source_voltage=regulated.source_voltage[1]), z, FREQUENCY)
    assert fixed.output_power[0] > fixed.output_power[1] == pytest.approx(5)
    assert fixed.efficiency == pytest.approx(regulated.efficiency)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_no_power_crosses_a_null(topology):
    with pytest.raises(DesignError, match="not coupled"):
        tune(Link(topology, power=5), pair(1e-17), FREQUENCY)
    solved = solve(tune(Link(topology, power=5), pair(), FREQUENCY), np.array([pair(0), pair() * np.nan]), FREQUENCY)
    assert (solved.efficiency[0], solved.source_voltage[0]) == (0, np.inf)
    assert np.isnan([*solved.currents.ravel(), *solved.output_power, solved.efficiency[1]]).all()
    assert codes(solved) == ["uncoupled"]
    assert state(Link(topology, source_voltage=5), pair(0)).output_power[0] == 0


@pytest.mark.parametrize("loaded_q", [2, 5, 50, 500])
def test_splitting_is_reported_from_the_analytic_threshold(loaded_q):
    # With u = ω²/ω0², the input reactance of a series-series link has further zeros where
    # (1 − k²) u² + (1/Q² − 2) u + 1 = 0, which has roots from this coupling on.
    threshold = math.sqrt(1 - 1 / (4 * loaded_q**2)) / loaded_q
    link = Link(power=1, load=OMEGA * L2 / loaded_q)
    assert codes(state(link, pair(0.98 * threshold, q2=1e9))) == []
    assert codes(state(link, pair(1.02 * threshold, q2=1e9))) == ["frequency_splitting"]


@pytest.mark.parametrize(
    ("topology", "load"), [("series-series", 1), ("series-parallel", 50), ("lcc-series", 1), ("lcc-lcc", 5)]
)
def test_every_topology_splits_only_when_coupled_strongly(topology, load):
    tuned = tune(Link(topology, power=1, load=load), pair(), FREQUENCY)
    solved = solve(tuned, np.array([pair(0.02), pair(0.5)]), FREQUENCY)
    assert ["frequency_splitting" in codes(solved, row) for row in (0, 1)] == [False, True]


def test_a_filter_capacitor_under_more_stress_is_pointed_out():
    solved = state(Link("lcc-series", power=1, tx_filter_inductance=0.8 * L1), pair(0.1))
    warnings = [each.message for each in solved.diagnostics(0)]
    assert any("tx filter capacitor" in text for text in warnings)


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({}, "power"),
        ({"power": 1, "source_voltage": 1}, "power"),
        ({"power": -1}, "power"),
        ({"power": True}, "power"),
        ({"source_voltage": math.nan}, "source_voltage"),
        ({"power": 1, "load": "best"}, "load"),
        ({"power": 1, "load": None}, "load"),
        ({"power": 1, "load": 0}, "load"),
        ({"power": 1, "topology": "parallel-parallel"}, "topology"),
        ({"power": 1, "rectifier": "diode"}, "rectifier"),
        ({"power": 1, "inductor_q": 50}, "inductor_q"),
        ({"power": 1, "tx_filter_inductance": 1e-6}, "tx_filter_inductance"),
        ({"power": 1, "topology": "lcc-series", "rx_filter_capacitance": 1e-9}, "rx_filter_capacitance"),
        ({"power": 1, "topology": "lcc-series", "tx_filter_inductance": 25e-6}, "tx_filter_inductance"),
        ({"power": 1, "topology": "lcc-series", "tx_filter_capacitance": 1e-9}, "tx_filter_capacitance"),
        ({"power": 1, "topology": "lcc-lcc", "rx_capacitance": 1e-9}, "rx_capacitance"),
        ({"power": 1, "topology": "series-parallel", "load": 1e4, "rx_capacitance": 258e-9}, "rx_capacitance"),
    ],
)
def test_refusals_name_the_key(keys, fault):
    with pytest.raises(DesignError) as caught:
        tune(Link(**keys), pair(), FREQUENCY)
    assert caught.value.key == fault


def test_a_rectifier_may_be_true_or_false():
    assert Link(power=1, rectifier=True) == Link(power=1.0, rectifier="full-bridge")
    assert Link(power=1, rectifier=False) == Link(power=1)
