"""How coils were connected to a network analyser. The circuits are built with scikit-rf."""

import numpy as np
import pytest
import skrf

from wptopt.config import load_design
from wptopt.errors import InputError
from wptopt.measure import compare, presentation

F = np.geomspace(1e5, 1.6e6, 21)
JW = 2j * np.pi * F
Z = 0.2 + JW * 10e-6
COIL = {"turns": 6, "inner_radius": "15 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PAIR = {"tx": COIL, "rx": {**COIL, "turns": 4}, "gap": "12 mm"}


def matrices(a, b, c, d):
    return np.stack(np.broadcast_arrays(a, b, c, d), axis=1).reshape(-1, 2, 2).astype(complex)


def series(z):
    return matrices(1, z, 0, 1)


def shunt(z):
    return matrices(1, 0, 1 / z, 1)


def pair(coupling, z=Z):
    return skrf.network.z2s(matrices(z, JW * 10e-6 * coupling, JW * 10e-6 * coupling, z), 50)


def through(abcd, reference=50):
    return skrf.network.a2s(abcd, reference)


def forward(s, filler=0):
    return matrices(s[:, 0, 0], filler, s[:, 1, 0], filler)


def s2p(s, reference="50"):
    rows = np.column_stack([F, s.transpose(0, 2, 1).reshape(-1, 4).copy().view(float)])
    return f"# Hz S RI R {reference}\n" + "".join(" ".join(map(repr, row)) + "\n" for row in rows.tolist())


def compared(folder, design, s, **options):
    (folder / "bench.s2p").write_text(s2p(s))
    return compare(design, folder / "bench.s2p", **options)


@pytest.mark.parametrize("size", [1e-3, 1, 1e3])
@pytest.mark.parametrize("circuit", [series, shunt])
def test_one_coil_between_the_ports(read, circuit, size):
    s = through(circuit(size * Z), [25, 75])
    for saved in (s, forward(s), forward(s[:, ::-1, ::-1], 1)[:, ::-1, ::-1]):
        measurement = read(s2p(saved, "25 75"), "a.s2p")
        assert measurement.z[:, 0, 0].real == pytest.approx(size * 0.2)
        assert measurement.z[:, 0, 0].imag == pytest.approx(size * Z.imag)
        assert measurement.connection == f"{circuit.__name__}-through"
        assert "recognised" in measurement.notes[0]


def test_the_connection_is_recognised_through_noise(read):
    rng = np.random.default_rng(0)
    for size in np.geomspace(0.03, 30, 12):
        circuits = {"series-through": through(series(size * Z)), "shunt-through": through(shunt(size * Z))}
        circuits["port-each"] = pair(size * rng.uniform(-0.9, 0.9), size * Z)
        for name, s in circuits.items():
            noisy = s + rng.normal(scale=1e-3, size=(*s.shape, 2)) @ [1, 1j]
            assert [read(s2p(saved), "a.s2p").connection for saved in (noisy, forward(noisy))] == [name] * 2


def test_four_parameters_leave_the_fixture_out(read):
    stray, lead = shunt(1 / (JW * 10e-12)), series(JW * 20e-9)
    for abcd in (stray @ series(Z) @ stray, lead @ shunt(Z) @ lead):
        assert read(s2p(through(abcd)), "a.s2p").z[:, 0, 0] == pytest.approx(Z, rel=1e-9)


def test_the_design_decides_between_long_leads_and_tight_coupling(read):
    text = s2p(pair(0.92))
    for lone, connection, other in ((True, "shunt-through", "port-each"), (False, "port-each", "shunt-through")):
        measurement = read(text, "a.s2p", lone=lone)
        assert measurement.connection == connection
        assert "assumed" in measurement.notes[0]
        assert f"--connection {other}" in measurement.notes[0]


def test_the_option_overrides(read):
    measurement = read(s2p(pair(0.99)), "a.s2p", "port-each")
    assert measurement.z[:, 0, 1] == pytest.approx(JW * 9.9e-6)
    assert "looks like shunt-through" in measurement.notes[0]
    assert "does not fit" in read(s2p(pair(0.2)), "a.s2p", "Shunt").notes[0]
    only_s21 = s2p(matrices(0, 0, through(series(Z))[:, 1, 0], 0))
    assert read(only_s21, "a.s2p", "series").z[:, 0, 0] == pytest.approx(Z)
    with pytest.raises(InputError, match="give --connection"):
        read(only_s21, "a.s2p")
    with pytest.raises(InputError, match="must be auto, port-each"):
        read(only_s21, "a.s2p", "parallel")
    with pytest.raises(InputError, match="no S21"):
        read("# Hz Z RI\n1e5 1 1\n", "a.s1p", "series")


@pytest.mark.parametrize("filler", [0, 1e-10, 1, np.nan])
def test_a_pair_measured_one_way(read, filler):
    measurement = read(s2p(forward(pair(0.2), filler)), "a.s2p")
    assert measurement.z == pytest.approx(matrices(Z, JW * 2e-6, JW * 2e-6, Z))
    assert "port 2 is not measured; its impedance is assumed equal" in measurement.notes[0]


@pytest.mark.parametrize(("coil", "port"), [("tx", 0), ("tx", 1), ("rx", 0), ("rx", 1)])
def test_the_design_gives_the_coil_that_was_not_driven(tmp_path, coil, port):
    s = skrf.network.z2s(load_design(PAIR).design().impedance(F), 50)
    s = s if coil == "tx" else s[:, ::-1, ::-1]
    s[:, :, 1 - port] = 0
    result = compared(tmp_path, PAIR, s, coil=coil)
    driven = "tx" if (coil == "tx") == (port == 0) else "rx"
    assert {name.partition(".")[0] for name in result.measured} == {driven, "mutual_inductance", "coupling"}
    assert list(result.self_resonance) == [driven]
    for name in result.measured:
        assert result.difference(name) == pytest.approx(0, abs=3e-3)


def test_reflections_alone_give_no_coupling(tmp_path):
    own = (Z - 50) / (Z + 50)
    for s, sides in ((matrices(own, 0, 0, own), {"tx", "rx"}), (matrices(1, 1, 1, own), {"rx"})):
        result = compared(tmp_path, PAIR, s)
        assert {name.partition(".")[0] for name in result.measured} == sides
        assert result.measured["rx.inductance"] == pytest.approx(10e-6)
        assert "M is unknown" in result.warnings[0]


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(scale=size, size=(len(F), 2, 2, 2)) @ [1, 1j]


@pytest.mark.parametrize("port", [0, 1])
@pytest.mark.parametrize("idle", [1, 1.0005, np.exp(-2 * JW * 50 * 1e-12), 0], ids=["open", "drift", "stray", "load"])
def test_a_port_without_a_coil_is_left_out(tmp_path, idle, port):
    s = matrices((Z - 50) / (Z + 50), 0, 0, idle) + noise(1e-5)
    s = s[:, ::-1, ::-1] if port else s
    for design, side in (({"tx": COIL}, "tx"), (PAIR, ("tx", "rx")[port])):
        result = compared(tmp_path, design, s)
        assert {name.partition(".")[0] for name in result.measured} == {side}
        assert result.measured[f"{side}.inductance"] == pytest.approx(10e-6, rel=1e-3)
        assert f"port {2 - port} is open or terminated" in result.warnings[0]
        assert "each port" not in presentation.legend(result)


def test_a_large_coil_far_away_is_no_open_port(read):
    z = matrices(Z, JW * 1e-6, JW * 1e-6, 50 + JW * 30e-3)
    assert read(s2p(skrf.network.z2s(z, 50)), "a.s2p").z == pytest.approx(z)


def test_a_mutual_inductance_that_is_noise_is_called_so(tmp_path):
    for coupling, is_noise in ((0, True), (0.01, False), (-0.01, False)):
        result = compared(tmp_path, PAIR, forward(pair(coupling) + noise(1e-5)))
        assert any("instrument's noise" in text for text in result.warnings) == is_noise


def test_a_negative_inductance_is_never_shown_without_a_warning(tmp_path):
    (tmp_path / "a.s2p").write_text(s2p(pair(0.2)).replace(" RI ", " MA "))
    result = compare(PAIR, tmp_path / "a.s2p")
    assert result.measured["tx.inductance"][0] < 0
    assert any("tx.inductance is negative" in text for text in result.warnings)


def test_no_percentage_is_taken_of_a_measurement_that_is_zero_but_for_noise(tmp_path):
    table = presentation.rows(compared(tmp_path, PAIR, pair(0.2) + noise(1e-13)))
    assert next(row[-1] for row in table if row[0] == "mutual_resistance") == "over 1000 times"


def test_a_table_of_s_parameters(read):
    s = through(series(Z))
    rows = np.column_stack([F, s[:, :, 0].copy().view(float)]).tolist()
    text = "Frequency,S11_Real,S11_Imaginary,S21_Real,S21_Imaginary,\n" + "".join(
        f"{str(row)[1:-1]},\n" for row in rows
    )
    assert read(text).z[:, 0, 0] == pytest.approx(Z)


def test_the_connection_is_stated(tmp_path):
    result = compared(tmp_path, PAIR, through(series(Z)), coil="rx")
    assert result.measured["rx.inductance"] == pytest.approx(10e-6)
    assert "in series between the ports" in presentation.legend(result)
    assert presentation.document(result)["connection"] == "series-through"


@pytest.mark.parametrize(
    ("s", "connection", "message"),
    [
        (through(series(Z)), "port-each", "open circuit.*--connection"),
        (through(shunt(Z)) * [[1, 1.001], [1.001, 1]], "port-each", "coupling reads as 1"),
        (pair(0.6, Z - JW * 5e-6), "auto", "coupling reads as 1.2.*tuning capacitor"),
        (through(series(0 * Z)), "auto", "plain through"),
        (through(series(0 * Z + 10)), "auto", "no inductance.*resistor"),
        (pair(0.2).conj(), "auto", "negative inductance, -10 µH.*sign"),
        (pair(0.2) * 1.5, "auto", "negative resistance.*calibrated"),
    ],
)
def test_what_no_coil_can_give_is_refused(tmp_path, s, connection, message):
    with pytest.raises(InputError, match=message):
        compared(tmp_path, PAIR, s, connection=connection)
