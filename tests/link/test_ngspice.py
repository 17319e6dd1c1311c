"""The link and its netlists against ngspice."""

import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from support import require

from wptopt.config import load_design
from wptopt.export.spice import bench, netlist, subcircuit
from wptopt.model.link import TOPOLOGIES, Link, solve, tune

OMEGA = 2 * math.pi * 1e5
R = np.array([[0.5, 0.06], [0.06, 0.3]])
L = np.array([[24e-6, 4e-6], [4e-6, 15e-6]])
COIL = {"turns": 6, "inner_radius": "15 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PAIR = {"tx": COIL, "rx": {**COIL, "turns": 4}, "gap": "12 mm", "frequency": "200 kHz"}


def ngspice(text, folder):
    """The scalars that a netlist prints."""
    program = require(shutil.which("ngspice"), "ngspice")
    (folder / "deck.cir").write_text(text)
    done = subprocess.run([program, "-b", "deck.cir"], cwd=folder, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stdout + done.stderr
    assert not re.search("error|singular", done.stdout + done.stderr, re.IGNORECASE), done.stdout + done.stderr
    found = re.findall(r"^(\S+) += +(-?\d[^\s,]*)(?:,(\S+))?", done.stdout, re.MULTILINE)
    return {name: complex(float(real), float(imag)) if imag else float(real) for name, real, imag in found}


def written_out(link, frequency, inductance, voltage):
    """The same circuit spelt out here, sharing nothing with the solver or the exporter.."""
    omega = 2 * math.pi * frequency

    def part(name, start, end, value):
        is_capacitor = name[0] == "C"
        reactance = 1 / (omega * value) if is_capacitor else omega * value
        quality = (link.capacitor_q if is_capacitor else link.inductor_q) or 1e7
        return f"{name} {start} x{name} {value}\nR{name} x{name} {end} {reactance / quality}\n"

    text = f"link\nVs s 0 AC {voltage}\nK1 L1 L2 {inductance[0, 1] / math.sqrt(L[0, 0] * L[1, 1])}\n"
    text += f"V1 a a1 0\nR1 a1 a2 {R[0, 0] - R[0, 1]}\nL1 a2 g {L[0, 0]}\n"  # a T of resistors makes the mutual one
    text += f"V2 b b1 0\nR2 b1 b2 {R[1, 1] - R[0, 1]}\nL2 b2 g {L[1, 1]}\nRm g 0 {R[0, 1]}\n"
    if link.topology.startswith("lcc"):
        text += part("Lf1", "s", "m", link.tx_filter_inductance) + part("Cf1", "m", "0", link.tx_filter_capacitance)
    else:
        text += "Vm s m 0\n"
    text += part("C1", "m", "a", link.tx_capacitance)
    if link.topology.endswith("lcc"):
        text += part("Lf2", "n", "o", link.rx_filter_inductance) + part("Cf2", "n", "0", link.rx_filter_capacitance)
    elif link.topology.endswith("parallel"):
        text += "Vo b o 0\nVn n 0 0\n"
    else:
        text += "Vo n o 0\n"
    return text + part("C2", "b", "n", link.rx_capacitance)


@pytest.mark.parametrize("topology", TOPOLOGIES)
@pytest.mark.parametrize(
    ("frequency", "coupling", "lossy"), [(1e5, 1, False), (1.13e5, -0.6, False), (0.95e5, 1.5, True)]
)
def test_the_solver_and_its_netlist_agree_with_ngspice(topology, frequency, coupling, lossy, tmp_path):
    losses = {"capacitor_q": 80, "inductor_q": 40 if "lcc" in topology else None} if lossy else {}
    link = tune(Link(topology, power=7, **losses), R + 1j * OMEGA * L, 1e5)
    inductance = L * np.array([[1, coupling], [coupling, 1]])
    ours = solve(link, (R + 2j * math.pi * frequency * inductance)[None], frequency)
    voltage = float(ours.source_voltage[0])

    analysis = f"RL o 0 {link.load}\n.control\nac lin 1 {frequency} {frequency}\n"
    analysis += "let c1 = v(m) - v(a)\nlet c2 = v(b) - v(n)\nprint i(vs) i(v1) i(v2) v(o) c1 c2\nquit\n.endc\n.end\n"
    theirs = ngspice(written_out(link, frequency, inductance, voltage) + analysis, tmp_path)
    assert ours.currents[0] == pytest.approx([theirs["i(v1)"], theirs["i(v2)"]], rel=1e-4)
    assert ours.capacitor_voltage[0] == pytest.approx([abs(theirs["c1"]), abs(theirs["c2"])], rel=1e-4)
    assert abs(theirs["v(o)"]) ** 2 / link.load == pytest.approx(7, rel=1e-4)
    assert ours.efficiency[0] == pytest.approx(-7 / voltage / theirs["i(vs)"].real, rel=1e-4)
    assert ours.input_phase[0] == pytest.approx(-np.angle(-theirs["i(vs)"]), abs=1e-4)

    lines = ["*", *subcircuit("pair", R, inductance, [1e-12, 1e-12]), *bench("pair", link, frequency, voltage)]
    exported = ngspice("\n".join(lines), tmp_path)
    for name in ("output_power", "efficiency", "input_phase"):
        assert exported[name] == pytest.approx(getattr(ours, name)[0], rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("topology", ["series-series", "series-parallel", "lcc-lcc"])
@pytest.mark.parametrize("rectifier", ["full-bridge", "half-bridge"])
def test_first_harmonic_analysis_agrees_with_diodes(topology, rectifier, tmp_path):
    z = R + 1j * OMEGA * L
    filters = {"rx_filter_inductance": 8e-6, "load": 3} if topology == "lcc-lcc" else {}
    link = tune(Link(topology, source_voltage=300, rectifier=rectifier, **filters), z, 1e5)
    ours = solve(link, z[None], 1e5)
    assert not any(each.code == "harmonics" for each in ours.diagnostics(0))

    text = written_out(link, 1e5, L, 0).replace("AC 0", f"SIN(0 {300 * math.sqrt(2)} 1e5)")
    choke, capacitor = link.load * 1e-4, 1e-4 / link.load  # both smooth over ten cycles
    text += {
        ("full-bridge", False): f"D1 o p d\nD2 0 p d\nD3 q o d\nD4 q 0 d\nCo p q {capacitor}\n",
        ("half-bridge", False): f"D1 o p d\nD3 q o d\nVq q 0 0\nCo p q {capacitor}\n",
        ("full-bridge", True): f"D1 o r d\nD2 0 r d\nD3 q o d\nD4 q 0 d\nLo r p {choke}\n",
        ("half-bridge", True): f"D3 q o d\nD4 q 0 d\nLo o p {2 * choke}\nLp 0 p {2 * choke}\n",
    }[rectifier, topology.endswith("parallel")]
    text += f"RL p q {link.load}\nRq q 0 1e5\nRo o 0 1e5\nEo dc 0 p q 1\n.model d D(N=0.3 CJO=10p)\n"
    text += ".options method=gear\n.tran 40n 1.2m 1.1m 40n\n.meas tran level rms v(dc) from=1.1m to=1.2m\n.end\n"
    assert ngspice(text, tmp_path)["level"] ** 2 / link.load == pytest.approx(ours.output_power[0], rel=0.05)


def test_weak_filtering_of_the_rectifier_is_reported():
    z = R + 1j * OMEGA * L
    link = tune(Link("lcc-lcc", power=1, rectifier=True, rx_filter_inductance=1e-6, load=5), z, 1e5)
    assert any(each.code == "harmonics" for each in solve(link, z[None], 1e5).diagnostics(0))


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_an_exported_link_reproduces_the_metrics(topology, tmp_path):
    link = {"topology": topology, "power": "5 W", "rectifier": True, "capacitor_q": 300}
    design = load_design({**PAIR, "link": link}).design()
    printed = ngspice(netlist(design, "dock")[0], tmp_path)
    for name in ("output_power", "efficiency", "input_phase"):
        assert printed[name] == pytest.approx(design.metric(name), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_library_adds_nothing_to_a_circuit_but_the_link_that_it_asks_for(topology, tmp_path):
    design = load_design({**PAIR, "link": {"topology": topology, "power": "5 W", "capacitor_q": 300}}).design()
    text, _ = netlist(design, "dock", library=True)
    (tmp_path / "dock.lib").write_text(text)
    voltage, load = re.search(r"sine of (\S+) V RMS .* and (\S+) ohm", text).groups()
    deck = f"""a divider on the nodes that a whole netlist uses, and the link with both its returns off ground
.include dock.lib
Vsource in 0 AC 3
R1 in out 2k
Rload out 0 1k
V2 a in AC {voltage}
X1 a in b out dock_link
R2 b out {load}
.control
ac lin 1 2e5 2e5
let divided = mag(v(out))
let delivered = mag(v(b) - v(out))^2 / {load}
let supplied = -{voltage} * real(i(v2))
print divided delivered supplied
quit
.endc
"""
    printed = ngspice(deck, tmp_path)
    assert printed["divided"] == pytest.approx(1, rel=1e-6)
    assert printed["delivered"] == pytest.approx(5, rel=1e-4)
    assert printed["delivered"] / printed["supplied"] == pytest.approx(design.metric("efficiency"), rel=1e-4)


SHIELD = {"material": "aluminium", "diameter": "60 mm", "thickness": "1 mm", "distance": "3 mm"}


@pytest.mark.parametrize(
    "tree",
    [
        {**PAIR, "offset_x": "45 mm", "gap": "2 mm"},  # M is negative
        {**PAIR, "tx": {**COIL, "backing": [SHIELD]}},
        {**PAIR, "link": {"power": "5 W"}},
        {"tx": COIL, "frequency": "200 kHz"},
        {"tx": COIL, "rx": COIL, "gap": "12 mm"},
    ],
)
def test_the_subcircuit_has_the_impedance_of_the_design(tree, tmp_path):
    design = load_design(tree).design()
    (tmp_path / "coils.lib").write_text(netlist(design, "coils", library=True)[0])
    pins, nodes = ("a 0 b 0", "v(a) v(b)") if design.rx else ("a 0", "v(a)")
    deck = (
        f"z\n.include coils.lib\nX1 {pins} coils\nI1 0 a AC 1\n.control\nac lin 1 2e5 2e5\nprint {nodes}\nquit\n.endc"
    )
    column = np.array(list(ngspice(deck, tmp_path).values()))
    if design.frequency:
        expected = design.impedance()[0, :, 0]
    else:
        expected = 2j * OMEGA * np.array([design.metric("tx.inductance"), design.metric("mutual_inductance")])
        expected[0] += design.metric("tx.dc_resistance")
    assert column.real == pytest.approx(expected.real, rel=1e-5, abs=1e-9)
    assert column.imag == pytest.approx(expected.imag, rel=1e-5)


def test_a_close_pair_of_solid_wire_in_air_keeps_its_mutual_resistance(tmp_path):
    coil = {**COIL, "pitch": "1.2 mm"}
    tree = {"tx": coil, "rx": coil, "gap": "1.3 mm", "frequency": "1 MHz", "link": {"power": "5 W", "load": "0.5 ohm"}}
    design = load_design(tree).design()
    values, _ = design.evaluate()
    assert abs(values["mutual_resistance"]) > 0.1 * values["tx.resistance"]
    assert ngspice(netlist(design, "close")[0], tmp_path)["efficiency"] == pytest.approx(values["efficiency"], rel=1e-5)

    (tmp_path / "close.lib").write_text(netlist(design, "close", library=True)[0])
    deck = (
        "z\n.include close.lib\nX1 a 0 b 0 close\nI1 0 a AC 1\n.control\nac lin 1 1e6 1e6\nprint v(a) v(b)\nquit\n.endc"
    )
    voltages = np.array(list(ngspice(deck, tmp_path).values()))
    assert voltages.real == pytest.approx([values["tx.resistance"], values["mutual_resistance"]], rel=1e-5)


@pytest.mark.parametrize("name", ["a\nRx out 0 1\n.end", "</script><b>x", "=1+1", "Spule µ 线圈\\\\", "", "5 W", "gnd"])
def test_a_name_stays_a_comment_and_an_identifier(name, tmp_path):
    design = load_design({**PAIR, "link": {"power": "5 W"}}).design()
    text, _ = netlist(design, name)
    assert text.isascii()
    assert text.count("\n") == netlist(design, "plain")[0].count("\n")
    assert ngspice(text, tmp_path)["output_power"] == pytest.approx(5, rel=1e-5)


def test_advice_is_a_comment():
    design = load_design({**PAIR, "link": {"power": "5 W", "load": "0.05 ohm"}}).design()
    assert re.search(r"^\* Note: .*frequency splitting", netlist(design, "x")[0], re.MULTILINE)
