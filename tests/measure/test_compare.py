"""The Touchstone export, and the comparison of a design with files made from known circuits."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
import skrf
import yaml

from wptopt import Coil, CoilPair, Wire
from wptopt.config import load_design
from wptopt.errors import InputError
from wptopt.export.touchstone import touchstone
from wptopt.measure import compare, presentation
from wptopt.measure.terminals import winding_impedance

COIL = {"turns": 6, "inner_radius": "15 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PAIR = {"tx": COIL, "rx": {**COIL, "turns": 4}, "gap": "12 mm"}


def analyser_file(folder, frequency, z):
    rows = np.column_stack([frequency, z.real, z.imag])
    np.savetxt(folder / "coil.csv", rows, delimiter=",", header="f (Hz),R (ohm),X (ohm)", comments="")
    return folder / "coil.csv"


def coil(frequency, inductance=4e-6, capacitance=20e-12):
    omega = 2 * np.pi * frequency
    return 1 / (1 / (0.5 + 1j * omega * inductance) + 1j * omega * capacitance)


def test_scikit_rf_finds_the_metrics_in_the_export(tmp_path):
    design = load_design({**PAIR, "frequency": "6.78 MHz", "offset_x": "45 mm", "gap": "2 mm"}).design()
    (tmp_path / "pair.s2p").write_text(touchstone(design, "a\n# GHz Z\n1 2 3")[0])
    network = skrf.Network(tmp_path / "pair.s2p")
    assert network.f[[0, 100, -1]] == pytest.approx([6.78e6 / 4, 6.78e6, 6.78e6 * 4])
    assert network.port_names == ["tx", "rx"]
    assert network.is_reciprocal()
    assert network.is_passive()

    omega = 2 * np.pi * 6.78e6
    resonances = [design.metric(f"{side}.self_resonance") for side in ("tx", "rx")]
    inductances = [design.metric(f"{side}.inductance") for side in ("tx", "rx")]
    capacitances = 1 / (2 * np.pi * np.array(resonances)) ** 2 / inductances
    z = np.linalg.inv(network.y[100] - 1j * omega * np.diag(capacitances))
    assert z.diagonal().imag / omega == pytest.approx(inductances, rel=1e-3)
    assert z[0, 0].real == pytest.approx(design.metric("tx.resistance"), rel=1e-3)
    assert z[0, 1].real == pytest.approx(design.metric("mutual_resistance"), rel=1e-3)
    assert 0 > z[0, 1].imag / omega == pytest.approx(design.metric("mutual_inductance"), rel=1e-3)


def test_a_lone_coil_has_one_port(tmp_path):
    design = load_design({"tx": COIL}).design()
    (tmp_path / "coil.s1p").write_text(touchstone(design, "coil", [1e5, 1e4])[0])
    assert skrf.Network(tmp_path / "coil.s1p").z == pytest.approx(design.impedance(np.array([1e4, 1e5])), rel=1e-4)
    with pytest.raises(InputError, match="above zero"):
        touchstone(design, "coil", [0, 1e5])


@pytest.mark.parametrize("conductor", [COIL["conductor"], {"type": "trace", "width": "1.5 mm", "thickness": "35 um"}])
def test_a_long_sweep_is_interpolated_closely(conductor):
    shield = {"material": "aluminium", "diameter": "60 mm", "thickness": "1 mm", "distance": "3 mm"}
    design = load_design({**PAIR, "tx": {**COIL, "conductor": conductor, "backing": [shield]}}).design()
    frequency = np.geomspace(100, 40e6, 400)
    swept, exact = winding_impedance(design, frequency)[3::23], design.impedance(frequency[3::23])
    assert swept.imag == pytest.approx(exact.imag, rel=1e-3, abs=0)
    assert swept.real.diagonal(0, 1, 2) == pytest.approx(exact.real.diagonal(0, 1, 2), rel=3e-3)


def test_an_export_compares_equal_through_resonance(tmp_path):
    design = load_design(PAIR).design()
    (tmp_path / "pair.s2p").write_text(touchstone(design, "pair", np.geomspace(1e4, 3e8, 600))[0])
    result = compare(PAIR, tmp_path / "pair.s2p")
    assert len(result.measured) == 9
    assert ["self-capacitance" in text for text in result.warnings if "self-" in text] == [True]
    for name in result.measured:
        assert np.nanmax(abs(result.difference(name))) < 1e-6
    measured, model = result.self_resonance["tx"]
    assert measured == pytest.approx(model, rel=0.03)
    assert result.measured["coupling"][0] == pytest.approx(design.metric("coupling"), rel=2e-3)


def test_swapped_ports_and_leads(tmp_path):
    frequency = np.array([1e5, 2e5])
    z = load_design(PAIR).design().impedance(frequency)[:, ::-1, ::-1] * np.array([[1, -1], [-1, 1]])
    skrf.Network(f=frequency, f_unit="Hz", z=z, z0=50).write_touchstone("pair", tmp_path)
    result = compare(PAIR, tmp_path / "pair.s2p", coil="rx")
    for name in result.measured:
        assert result.difference(name) == pytest.approx(0, abs=1e-4)
    assert "opposite sign" in " ".join(result.warnings)
    assert list(compare({"tx": COIL}, tmp_path / "pair.s2p").self_resonance) == ["tx"]


def test_the_mutual_resistance_of_a_known_circuit_is_read(tmp_path):
    frequency = np.array([1e5, 2e5])
    z = np.array([[0.5, 0.07], [0.07, 0.3]]) + 2j * np.pi * frequency[:, None, None] * np.array([[4, 1], [1, 2]]) * 1e-6
    skrf.Network(f=frequency, f_unit="Hz", z=z, z0=50).write_touchstone("pair", tmp_path)
    result = compare(PAIR, tmp_path / "pair.s2p")
    assert result.measured["mutual_resistance"] == pytest.approx(0.07, rel=1e-6)
    assert (result.open_coil, "mutual_resistance" in result.model) == (None, True)


def test_one_coil_against_a_pair_is_said_to_have_the_other_in_place(tmp_path):
    frequency = np.array([1e6, 2e6])
    file = analyser_file(tmp_path, frequency, coil(frequency))
    close, far = (compare(PAIR | {"gap": gap}, file, coil="rx") for gap in ("1.2 mm", "60 mm"))
    assert "the model has tx in place and open" in presentation.legend(far)
    assert (far.warnings, compare({"tx": COIL}, file).open_coil) == ([], None)
    change = compare({"tx": PAIR["rx"]}, file).model["tx.resistance"][1] / close.model["rx.resistance"][1] - 1
    (warning,) = (text for text in close.warnings if "rx is modelled with tx in place and open" in text)
    assert float(re.search(r"(\S+) % in R", warning)[1]) == pytest.approx(100 * change, abs=0.2)


def test_one_port_is_tx_unless_told_otherwise(tmp_path):
    frequency = np.geomspace(1e4, 1e6, 30)
    file = analyser_file(tmp_path, frequency, coil(frequency, capacitance=0))
    for side in ("tx", "rx"):
        result = compare({**PAIR, "frequency": "85 kHz"}, file, **({"coil": "rx"} if side == "rx" else {}))
        at = list(result.frequency).index(result.design_frequency)
        design = load_design({**PAIR, "frequency": "85 kHz"}).design()
        for name, value in (("inductance", 4e-6), ("resistance", 0.5), ("quality_factor", 2 * np.pi * 85e3 * 8e-6)):
            assert result.measured[f"{side}.{name}"][at] == pytest.approx(value)
            assert result.model[f"{side}.{name}"][at] == pytest.approx(design.metric(f"{side}.{name}"), rel=1e-4)
    assert "does not reach" in compare({**PAIR, "frequency": "2 MHz"}, file).warnings[0]
    with pytest.raises(InputError, match="no rx"):
        compare({"tx": COIL}, file, coil="rx")


@pytest.mark.parametrize(("top", "expected"), [(40e6, 17.79e6), (8e6, 17.79e6), (1e6, np.nan)])
def test_self_resonance_is_found_in_a_noisy_sweep(top, expected, tmp_path):
    frequency = np.geomspace(10, top, 400)
    noise = np.random.default_rng(1).normal(scale=1e-3, size=(400, 2)) @ [1, 1j]
    result = compare(PAIR, analyser_file(tmp_path, frequency, coil(frequency) * (1 + noise)))
    assert result.self_resonance["tx"][0] == pytest.approx(expected, rel=0.01, nan_ok=True)
    assert not any("in series" in text for text in result.warnings)


def test_a_series_capacitor_is_taken_out(tmp_path):
    frequency = np.linspace(1e6, 25e6, 500)
    z = coil(frequency) + 1 / (2j * np.pi * frequency * 120e-12)
    result = compare(PAIR, analyser_file(tmp_path, frequency, z))
    assert "120 pF" in result.warnings[0]
    assert np.isnan(result.measured["tx.inductance"][0])
    assert result.self_resonance["tx"][0] == pytest.approx(17.79e6, rel=1e-3)
    assert result.measured["tx.inductance"][99] == pytest.approx(
        coil(frequency[99]).imag / 2 / np.pi / frequency[99], rel=1e-3
    )
    assert "capacitive throughout" in compare(PAIR, analyser_file(tmp_path, frequency[:9], z[:9])).warnings[0]


def test_swapped_leads_leave_the_other_values_alone(tmp_path):
    frequency = np.linspace(1e6, 12e6, 100)
    z = np.zeros((100, 2, 2), dtype=complex)
    z[:, 0, 0], z[:, 1, 1] = coil(frequency), coil(frequency) + 1 / (2j * np.pi * frequency * 120e-12)
    z[:, 0, 1] = z[:, 1, 0] = -2j * np.pi * frequency * 0.2e-6
    skrf.Network(f=frequency, f_unit="Hz", z=z, z0=50).write_touchstone("pair", tmp_path)
    measured = compare(PAIR, tmp_path / "pair.s2p").measured
    assert measured["mutual_inductance"] == pytest.approx(0.2e-6)
    assert measured["rx.resistance"] == pytest.approx(coil(frequency).real, rel=1e-4)


def test_a_negative_resistance_is_pointed_out(tmp_path):
    result = compare(PAIR, analyser_file(tmp_path, np.array([1e5, 2e5]), np.array([-0.01 + 1j, 0.01 + 2j])))
    assert "negative at 1 of 2" in result.warnings[0]
    assert result.measured["tx.quality_factor"] == pytest.approx([np.nan, 200], nan_ok=True)


def test_plates_count_and_the_link_does_not(tmp_path):
    shield = {"material": "aluminium", "diameter": "60 mm", "thickness": "1 mm", "distance": "3 mm"}
    shielded = {**PAIR, "tx": {**COIL, "backing": [shield]}, "frequency": "100 kHz"}
    file = analyser_file(tmp_path, np.array([1e5]), coil(np.array([1e5])))
    found = compare({**shielded, "link": {"power": "5 W"}}, file).model["tx.inductance"]
    assert found == pytest.approx(load_design(shielded).design().metric("tx.inductance"), rel=1e-4)
    assert found < 0.7 * compare(PAIR, file).model["tx.inductance"]


def test_objects_compare_as_their_files_do(tmp_path):
    file = analyser_file(tmp_path, np.array([1e5]), coil(np.array([1e5])))
    tx = Coil.circle(turns=6, inner_radius=0.015, pitch=0.002, conductor=Wire(1e-3))
    for design, tree in ((tx, {"tx": COIL}), (CoilPair(tx, tx, gap=0.012), PAIR | {"rx": COIL})):
        assert compare(design, file).model["tx.inductance"] == pytest.approx(compare(tree, file).model["tx.inductance"])


def test_a_single_frequency_has_a_single_tick(tmp_path):
    (tmp_path / "one.s1p").write_text("# MHz Z RI R 1\n1 0.1 10\n")
    figures = presentation.figures(compare(PAIR, tmp_path / "one.s1p"))
    assert {tuple(figure["layout"]["xaxis"]["ticktext"]) for figure in figures} == {("1 MHz",)}


def test_the_command(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-c", "from wptopt.cli import main; main()", "compare", "pair.yaml", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120)

    (tmp_path / "pair.yaml").write_text(yaml.safe_dump({**PAIR, "frequency": "1 MHz"}))
    frequency = np.geomspace(100, 40e6, 201)
    original = analyser_file(tmp_path, frequency, coil(frequency, 40e-6)).read_text()

    done = run("coil.csv")
    assert done.returncode == 0, done.stderr
    assert "1 MHz *" in done.stdout
    assert "tx.quality_factor" in (tmp_path / "runs" / "pair-vs-coil.html").read_text(encoding="utf-8")

    data = json.loads(run("coil.csv", "--json", "--coil", "RX").stdout, parse_constant=pytest.fail)
    assert data["measured"]["rx.inductance"][50] == pytest.approx(40e-6, rel=1e-3)
    assert data["measured"]["rx.quality_factor"][-1] is None

    assert "needs; leave --connection out" in run("coil.csv", "--json", "--connection", "series").stderr
    assert run("coil.csv", "--report", "coil.csv").returncode == 2
    assert (tmp_path / "coil.csv").read_text() == original

    (tmp_path / "report.html").write_text("a run's")
    assert run("coil.csv", "--report", "report.html").returncode == 2
    assert (tmp_path / "report.html").read_text() == "a run's"
    assert [run("coil.csv", "--report", "report.html", *force).returncode for force in (["--force"], [])] == [0, 0]
