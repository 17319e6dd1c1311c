"""Instruments' files, in the forms in which they are written."""

import pickle

import numpy as np
import pytest

from wptopt.errors import InputError

F = np.array([1250.5, 20e3, 1.5e6])
R = np.array([0.0625, 0.125, 1.75])
L = np.array([4.75e-6, 4.5e-6, 4.25e-6])
X = 2 * np.pi * F * L
Z = R + 1j * X
Y = 1 / Z


def table(header, *columns):
    return "\n".join([header, *(",".join(f"{x:.12g}" for x in row) for row in zip(*columns, strict=True))]) + "\n"


PLAIN = table("Frequency (Hz),Ls (µH),Rs (Ω)", F, L * 1e6, R)
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


def traces(parameter, a, b, raw=False):
    """The text file of a 4294A."""
    lines = ["4294A REV1.11", '"DATE: Mar 3 2020"', "", f'"MEASURE PARAMETER: {parameter}"', '"NUMBER of POINTS: 3"']
    titles = ["Frequency", *["Data Real", "Data Imag"] * raw, "Data Trace Real", "Data Trace Imag"]
    for name, values in (("A", a), ("B", b)):
        lines += ["", "", f'"TRACE: {name}"', '"FORMAT: LINEAR"', "", "\t".join(f'"{title}"' for title in titles)]
        lines += ["\t".join(f"{x:.11e}" for x in row) for row in zip(F, *[R, X] * raw, values, 0 * F, strict=True)]
    return "\n".join(lines) + "\n"


TRACES = traces("IMPEDANCE MAG PHASE (DEG)", abs(Z), np.angle(Z, True))
S11 = (Z - 50) / (Z + 50)
LEVEL, ANGLE = 20 * np.log10(abs(S11)), np.angle(S11, True)


SAME = {
    "plain": PLAIN,
    "traces": table(
        "Frequency (Hz),Trace 1: Impedance: Magnitude (Ω),Trace 2: Impedance: Phase (°)", F, abs(Z), np.angle(Z, True)
    ),
    "suffixed": "BEGIN CH1_DATA\n"
    + table("Frequency(Hz), |Z|(Ohm)-data, theta-z(deg)-data", F, abs(Z), np.angle(Z, True))
    + "END\n",
    "radians": table("No.,θ [rad],f [kHz],Z [kOhm]", [1, 2, 3], np.angle(Z), F / 1e3, abs(Z) / 1e3),
    "slashes": table("freq/MHz,Re(Z)/mOhm,-Im(Z)/Ohm", F / 1e6, R * 1e3, -X),
    "primes": table("f_Hz,Z' (Ω),Z'' (Ω)", F, R, X),
    "with q": table("FREQ (HZ),LS (NH),Q", F, L * 1e9, X / R),
    "with d": table("Freq Hz,L mH,D", F, L * 1e3, R / X),
    "parallel": table("f (Hz),Lp (H),Rp (ohm)", F, -1 / (2 * np.pi * F * Y.imag), 1 / Y.real),
    "parallel q": table("f (Hz),Lp (H),Q", F, -1 / (2 * np.pi * F * Y.imag), X / R),
    "row of units": table("Frequency,Ls,Rs\n[kHz],[uH],[mΩ]", F / 1e3, L * 1e6, R * 1e3),
    "row of some units": table("f (kHz),Ls,Rs\n,uH,mΩ", F / 1e3, L * 1e6, R * 1e3),
    "two traces with semicolons": TRACES.replace("\t", " ;").replace(".", ","),
    "two traces with hard spaces": TRACES.replace(" ", "\xa0"),
    "units in cells": "f,Ls,Rs\n1250.5 Hz,4.75 µH,62.5m\n20k,4.5u,125 mΩ\n1.5 MHz,4250nH,1.75\n",
    "descending": table("f (Hz),R (Ω),X (Ω)", F[::-1], R[::-1], X[::-1]),
    "titles": 'sep=,\n"Coil 3, second try"\nFrequency,1 kHz to 1.5 MHz\n\n' + PLAIN + ",,\n\n",
    "decimal commas": GERMAN,
    "grouped": GERMAN.replace("1250,5", "1.250,5").replace("20000", "20.000").replace("1500000", "1\xa0500\xa0000"),
    "quoted": PLAIN.replace("20000", '"20,000"'),
    "spaces": "# " + PLAIN.replace(",", "   "),
    "utf-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "lost ohm sign": GERMAN.encode("cp1252", "replace"),
    "no last line break": PLAIN.rstrip(),
    "two traces": TRACES,
    "two traces in radians": traces("IMPEDANCE MAG PHASE (RAD)", abs(Z), np.angle(Z)),
    "two traces beside raw data": traces("IMPEDANCE REAL IMAG", R, X, raw=True),
    "two traces of Ls and Q": traces("SERIES INDUCTANCE - Q", L, X / R).replace("\t", " "),
    "impedance from S11": table("Frequency (Hz),S11_Resistance (Ω),S11_Reactance (Ω)", F, R, X),
    "mac": PLAIN.replace("\n", "\r").encode("mac_roman"),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_reads_alike(read, form):
    measurement = read(SAME[form])
    assert measurement.frequency == pytest.approx(F)
    assert measurement.z[:, 0, 0].real == pytest.approx(R)
    assert measurement.z[:, 0, 0].imag == pytest.approx(X)
    assert measurement.notes == ()


@pytest.mark.parametrize(
    ("text", "points", "note"),
    [
        (PLAIN.replace("4.5,", "n/a,"), 2, "line 3"),
        (PLAIN.replace("20000,", "#DIV/0!,"), 2, "line 3"),
        (PLAIN.replace("4.5,", "9.9E+37,"), 2, "line 3"),
        (PLAIN.replace("4.5,", "4.5 nF,"), 2, "line 3"),
        (table("f (Hz),Ls (H),Rs (Ω),Q", F, L, R, X / R).rpartition("5,")[0], 2, "line 4"),
        (table("f (Hz),Ls (H),Rs (Ω),Q", F, L, R, X / R).rpartition("5,")[0], 2, "cut short"),
        (table("f (Hz),R (Ω),X (Ω)", F, R, X)[:-8], 2, "cut short"),
        ("BEGIN CH1_DATA\n" + PLAIN, 3, "cut short"),
        (TRACES[:-25], 2, "cut short"),
        (TRACES[: TRACES.rindex("1.5000")], 2, "2 of its 3 points"),
        (table("Frequency,S11_Resistance,S11_Reactance,", F, R, X), 3, "read in Ω"),
        (PLAIN + "0,4,1\n", 3, "no positive frequency"),
        (PLAIN + "20000,4.5,0.125\n", 3, "averaged"),
        (PLAIN + PLAIN, 3, "line 5"),
        (table("f (Hz),Ls,Rs (Ω)", F, L, R), 3, "read in H"),
        (table("f (Hz),Z (Ω),phase", F, abs(Z), np.angle(Z, True)), 3, "degrees"),
        (table("f (Hz),Ls (H),Rs (Ω),Memory 1: Rs (Ω)", F, L, R, 2 * R), 3, "several columns"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(read, text, points, note):
    measurement = read(text)
    assert len(measurement.frequency) == points
    assert measurement.z[0, 0, 0] == pytest.approx(Z[0])
    assert note in " ".join(measurement.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("1,2,3\n4,5,6\n", "needs a header"),
        (PLAIN.splitlines()[0], "no row below"),
        ("f (Hz),Ls (H)\n1,2\n", "line 1.*no impedance"),
        ("f (Hz),Trace 1: Gain: Magnitude (),Trace 2: Gain: Phase (°)\n1,2,3\n", "no impedance"),
        ("f (Hz),Magnitude (dB),Phase (deg)\n1,2,3\n", "Magnitude.*unknown unit"),
        (PLAIN.replace("(Hz)", "(mHz)"), "milli"),
        (PLAIN.replace("(Ω)", "(mΩ)").upper(), "line 1.*milli in capitals"),
        (PLAIN.replace(".", ","), "line 2.*decimal commas"),
        ("f (kHz);Ls (uH);Rs (ohm)\n1,000;4,750;1,250\n", "line 2.*thousands"),
        (table("f (Hz),Z (Ω),phase", F, abs(Z), np.angle(Z)), "degrees or radians"),
        ("# Hz S RI R 50\n1 0 0\n", "name it .s1p"),
        (TRACES[: TRACES.index('"TRACE: B')], "cut short"),
        (TRACES[: TRACES.rindex('"Frequency')], "line 17.*cut short"),
        (TRACES.replace("IMPEDANCE", "ADMITTANCE"), "line 4.*unsupported"),
        (table("f (Hz),Real,Imag", F, S11.real, S11.imag), "reflection coefficient"),
        (table("f (Hz),S21 Real,S21 Imag", F, S11.real, S11.imag), "no reflection"),
        (table("f (Hz),R (Ω),X (Ω)", F, abs(Z), 0 * F), "no inductance.*without phase"),
        (table("f (Hz),R (Ω),X (Ω)", F, 2.5e10 + R, X), "open circuit"),
        (table("f (Hz),R (Ω),X (Ω)", F, -X, X), "negative resistance.*calibrated"),
        (PLAIN.replace("(Hz)", "(GHz)"), "unit that it gives for the frequency"),
        (b"\x89PNG\x00\x00\x01", "not a text file"),
    ],
)
def test_a_table_that_is_unclear_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        table("Frequency,S11_Real,S11_Imaginary,", F, S11.real, S11.imag),
        table("Frequency,S11_Magnitude,S11_Phase,", F, LEVEL, ANGLE),
        table("Frequency,S11_Magnitude (linear),S11_Phase", F, abs(S11), ANGLE),
        table("Freq(Hz),S11(DB),S11(DEG)", F, LEVEL, ANGLE),
        table("Freq(Hz),S11 Log Mag(dB),S11 Phase(rad)", F, LEVEL, np.angle(S11)),
        table("freq[Hz],re:Trc1_S11,im:Trc1_S11", F, S11.real, S11.imag),
        table("Frequency (Hz),Trace 1: Reflection: Real (),Trace 1: Reflection: Imaginary ()", F, S11.real, S11.imag),
    ],
)
def test_a_reflection_is_read_against_50_ohm(read, text):
    measurement = read(text)
    assert measurement.z[:, 0, 0] == pytest.approx(Z, rel=1e-7)
    assert "50 Ω is assumed" in measurement.notes[-1]


def touchstone(options, *columns):
    return table(f"! a comment, 25 °C\n# {options}", *columns).replace(",", " ")


S = (Z - 75) / (Z + 75)
RI = touchstone("Hz S RI R 75", F, S.real, S.imag)


@pytest.mark.parametrize(
    "content",
    [
        RI,
        RI.replace(".", ",").encode("utf-16"),
        touchstone("MHZ S DB R 75", F / 1e6, 20 * np.log10(abs(S)), np.angle(S, True)).encode("cp1252"),
        touchstone("kHz Z MA R 50", F / 1e3, abs(Z) / 50, np.angle(Z, True)),
    ],
)
def test_touchstone_reads_alike(read, content):
    measurement = read(content, "COIL.S1P")
    assert measurement.frequency == pytest.approx(F)
    assert measurement.z[:, 0, 0] == pytest.approx(Z, rel=1e-7)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (RI, "a.s2p", "line 3.*wrong extension"),
        (RI, "a.s4p", "4 ports"),
        (RI + "2e6 0.5", "a.s1p", "line 6.*cut short"),
        (RI + "the end", "a.s1p", "line 6.*expected numbers"),
        (RI.replace("# ", "! "), "a.s1p", "no option line"),
        (RI.replace(" RI ", " XY "), "a.s1p", "not a valid Touchstone"),
        ("\n", "a.s1p", "is empty"),
        ("# Hz S RI R 50\n", "a.s1p", "no data"),
        (pickle.dumps({"f": 1}, protocol=0), "a.s2p", "no option line"),
    ],
)
def test_faulty_touchstone_is_refused(read, content, name, message):
    with pytest.raises(InputError, match=message):
        read(content, name)
