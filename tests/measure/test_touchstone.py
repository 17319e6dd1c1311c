"""The Touchstone specification, clause by clause. The parameters come from scikit-rf's conversions."""

import itertools
import re

import numpy as np
import pytest
import skrf

from wptopt.errors import InputError

F = np.array([1e5, 2e5, 4e5, 8e5, 16e5])
# Not reciprocal, so that a transposed matrix shows.
Z = np.array([[0.2, 0], [0, 0.3]]) + 2j * np.pi * F[:, None, None] * np.array([[10e-6, 2e-6], [2.1e-6, 7e-6]])
S = skrf.network.z2s(Z, 50)


def data(matrices, order="11 21 12 22", form="ri", hertz=1, after=""):
    values = np.array([matrices[:, int(name[0]) - 1, int(name[1]) - 1] for name in order.split()]).T
    first = {"ri": values.real, "ma": abs(values), "db": 20 * np.log10(abs(values))}[form]
    pairs = np.stack([first, values.imag if form == "ri" else np.angle(values, True)], axis=2).reshape(len(F), -1)
    return "".join(" ".join(f"{x:.14e}" for x in row) + f"\n{after}" for row in np.column_stack([F / hertz, pairs]))


def version_2(points, *keywords, options="Hz S RI R 50", order="21_12"):
    head = ["[Version] 2.0", f"# {options}", "[Number of Ports] 2", f"[Two-Port Data Order] {order}"]
    return "\n".join([*head, "[Number of Frequencies] 5", *keywords, "[Network Data]", points + "[End]\n"])


PLAIN = "# Hz S RI R 50\n" + data(S)
UNEQUAL = skrf.network.z2s(Z, [25, 75])
AT_10 = skrf.network.z2s(Z, 10)
H = skrf.network.z2h(Z)
CIRCUIT = {"Z": Z, "Y": np.linalg.inv(Z), "H": H, "G": np.linalg.inv(H)}
NORMALISED = {"Z": Z / 20, "Y": np.linalg.inv(Z / 20), "H": skrf.network.z2h(Z / 20)}
NORMALISED["G"] = np.linalg.inv(NORMALISED["H"])
SAME = {
    "no parameter": "# Hz RI R 50\n" + data(S),
    "no resistance": "#hz ri\n" + data(S),
    "bare R": "# Hz S RI R\n" + data(S),
    "tabs and comments": PLAIN.replace(" ", "\t").replace("\n", " ! 1 2 # [End]\n\n"),
    "no last line break": PLAIN.rstrip(),
    "a resistance for each port": "# Hz S RI R 25 75\n" + data(UNEQUAL),
    "order 12_21": version_2(data(S, "11 12 21 22"), order="12_21"),
    "order in a comment": version_2(data(S, "11 12 21 22"), order="12_21 ! not 21_12"),
    "reference": version_2(data(UNEQUAL), "[Reference] 25 75"),
    "reference over lines": version_2(data(UNEQUAL), "[Reference]", "25 ! tx", "75"),
    "wrapped points": version_2(data(S).replace("e+05 ", "e+05\n")),
    "information": version_2(data(S), "[Begin Information]", "[Anything] 1 2", "3", "[End Information]"),
    "noise data": version_2(data(S) + "[Noise Data]\n1e5 1 0.5 10 20\n", "[Number of Noise Frequencies] 1"),
    "version 2.1": version_2(data(S)).replace("2.0\n", "2.1\n", 1).upper(),
    "port impedance": "# Hz S RI\n" + data(AT_10, after="! Gamma 0 1 0 1\n! Port Impedance10 0 10 0\n"),
    "port impedance matrix": "# Hz S RI\n" + data(UNEQUAL, after="! Port Impedance 25 0 0 0\n! 0 0 75 0\n"),
    **{f"normalised {kind}": f"# Hz {kind} RI R 20\n" + data(values) for kind, values in NORMALISED.items()},
    **{f"plain {kind}": version_2(data(values), options=f"Hz {kind} RI R 20") for kind, values in CIRCUIT.items()},
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_reads_alike(read, form):
    measurement = read(SAME[form], "pair.s2p")
    assert measurement.frequency == pytest.approx(F)
    assert measurement.z == pytest.approx(Z, rel=1e-9)
    assert (measurement.notes, measurement.connection) == ((), "port-each")


def test_options_come_in_any_order(read):
    points = data(skrf.network.z2s(Z, 75), form="db", hertz=1e3)
    for options in itertools.permutations(["kHz", "S", "DB", "R 75"]):
        assert read(f"# {' '.join(options)}\n{points}", "pair.s2p").z == pytest.approx(Z, rel=1e-9)


@pytest.mark.parametrize(("matrix", "order"), list(itertools.product(["Lower", "Upper"], ["21_12", "12_21"])))
def test_half_a_matrix(read, matrix, order):
    z = (Z + Z.transpose(0, 2, 1)) / 2
    text = version_2(data(skrf.network.z2s(z, 50), "11 21 22"), f"[Matrix Format] {matrix}", order=order)
    assert read(text, "pair.ts").z == pytest.approx(z, rel=1e-9)


@pytest.mark.parametrize("waves", ["power", "pseudo", "traveling"])
def test_complex_port_impedances_as_scikit_rf_writes_them(read, waves):
    z0 = np.outer(np.linspace(1, 2, len(F)), [10 + 3j, 30 - 5j])
    network = skrf.Network(f=F, f_unit="Hz", s=skrf.network.z2s(Z, z0, waves), z0=z0, s_def=waves, name="pair")
    assert read(network.write_touchstone(return_string=True, write_z0=True), "a.s2p").z == pytest.approx(Z, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "points", "note"),
    [
        ("#\n" + data(S, form="ma", hertz=1e9), 5, "no unit.*GHz.*no format"),
        (PLAIN + "1e5 1 0.5 10 20\n2e5 1 0.5 10 20\n", 5, "noise parameters from line 7"),
        (PLAIN + "# MHz Z MA\n", 5, "second option line"),
        ("! PortZ Port1:25+j0 Port2:75+j0\n# Hz S RI R 50\n" + data(UNEQUAL), 5, "comment of line 1"),
        (PLAIN[:-2], 4, "cut short within line 6"),
        (PLAIN[:-8], 4, "cut short within line 6"),
        (version_2(data(S)).removesuffix("[End]\n"), 5, "may be cut short"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(read, text, points, note):
    measurement = read(text, "pair.s2p")
    assert measurement.z == pytest.approx(Z[:points], rel=1e-9)
    assert re.search(note, " ".join(measurement.notes))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (version_2(data(S)).replace("ies] 5", "ies] 6"), "5 points where.*6; it is cut short"),
        (version_2(data(S), "[Reference] 50 50 50"), "line 6.*one for each port"),
        (version_2(data(S), "[Mixed-Mode Order] D1,2 C1,2"), "line 6.*mixed-mode"),
        (version_2(data(S), "[Matrix Format] Lower"), "line 8.*runs on"),
        (version_2(data(S), "[Matrix Format] Sparse"), "line 6.*not valid"),
        (version_2(data(S)) * 2, "after .End."),
        (PLAIN.replace("R 50", "R 0"), "line 1.*above zero"),
        (PLAIN.replace("Hz", "Hz MHz"), "line 1.*option line"),
        (PLAIN.replace("Hz", ""), "unit that it gives for the frequency"),
        (PLAIN.replace("1.00000000000000e+05", "100,000"), "line 2.*expected numbers"),
        (PLAIN + data(S), "line 7.*do not ascend"),
    ],
)
def test_a_fault_is_placed(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "pair.s2p")


@pytest.mark.parametrize("form", ["no parameter", "wrapped points", "port impedance"])
def test_a_cut_anywhere_gives_no_wrong_value(read, form):
    text = SAME[form]
    for end in range(len(text) * 2 // 3, len(text)):
        try:
            measurement = read(text[:end], "pair.s2p")
        except InputError as error:
            assert "cut short" in str(error), text[:end]
            continue
        assert measurement.z == pytest.approx(Z[: len(measurement.z)], rel=1e-9), text[:end]
