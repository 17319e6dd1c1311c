"""Damaged copies of good files end in a measurement or a clear error. WPTOPT_FUZZ multiplies the number of copies."""

import os
import random
import re

import numpy as np
import pytest

from wptopt.errors import InputError
from wptopt.measure import compare, presentation

ROUNDS = int(os.environ.get("WPTOPT_FUZZ", "1"))
F = np.array([1e5, 2e5, 4e5, 8e5, 16e5])
Z = 0.2 + 2j * np.pi * F * 10e-6
S11 = (Z - 50) / (Z + 50)
SERIES = [Z / (Z + 100), 100 / (Z + 100)]
EVEN, ODD = ((z - 50) / (z + 50) for z in (Z + 0.2j * Z.imag, Z - 0.2j * Z.imag))
PAIR = [(EVEN + ODD) / 2, (EVEN - ODD) / 2]
COIL = {"turns": 3, "inner_radius": "15 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}


def rows(*columns, separator=" ", end="\n"):
    parts = [part for column in columns for part in ((column.real, column.imag)[: 1 + np.iscomplexobj(column)])]
    return "".join(separator.join(f"{x:.6g}" for x in row) + end for row in zip(F, *parts, strict=True))


def trace(name, values):
    return f'"TRACE: {name}"\n"Frequency"\t"Data Trace Real"\t"Data Trace Imag"\n' + rows(values, 0 * F, separator="\t")


SAMPLES = {
    "comma.csv": "Frequency (Hz),Ls (µH),Rs (Ω)\n" + rows(10 + 0 * F, Z.real, separator=","),
    "german.csv": "Spule\nf;Z;Phase\n[Hz];[Ω];[°]\n" + rows(abs(Z), np.angle(Z, True), separator=";").replace(".", ","),
    "spaces.txt": "BEGIN\n# f (Hz) R (ohm) X (ohm)\n" + rows(Z) + "END\n",
    "waves.csv": "Frequency,S11_Real,S11_Imaginary,S21_Real,S21_Imaginary\n" + rows(*SERIES, separator=","),
    "traces.txt": '4294A\n"MEASURE PARAMETER: IMPEDANCE MAG PHASE (DEG)"\n"NUMBER of POINTS: 5"\n'
    + trace("A", abs(Z))
    + trace("B", np.angle(Z, True)),
    "coil.s1p": "! PortZ Port1:50+j0\n# Hz S DB R 50\n" + rows(20 * np.log10(abs(S11)), np.angle(S11, True)),
    "one_way.s2p": "# Hz S RI R 50\n" + rows(*PAIR, 0j * F, 0j * F),
    "solver.s2p": "# Hz S RI\n" + rows(*PAIR, *PAIR[::-1], end="\n! Port Impedance 50 0 50 0\n"),
    "pair.ts": "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 2\n[Number of Frequencies] 5\n[Reference] 50\n50\n"
    + f"[Matrix Format] Lower\n[Network Data]\n{rows(*PAIR, PAIR[0])}[End]\n",
}
WORDS = [
    *("0", "-1", "1", "nan", "inf", "1e308", "1e-320", "1e999", "9.9e37", "1,000", "1_0", "٣", "²", "İ"),
    *("e", "-", ".", ",", ";", "!", "#", "[", "]", "(", ")", '"', "'", "%", "Ω", "dB", "GHz", "Y", "H"),
    *("R",),
    *("", " ", "\t", "\n", "\x0c", "\u2028", "9" * 400, "[End]", "[Reference]", "[Noise Data]", "S22_Real", "Q"),
]


def damaged(text, rng):
    """`text` with a few of its characters, words or lines dropped, repeated, swapped or replaced, or cut short."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.findall(rng.choice([r"(?s).", r"[\w.+-]+|\W", r"[\w.+-]+|\W", r".*\n?"]), text) or [""]
        here, there = rng.randrange(len(parts)), rng.randrange(len(parts))
        match rng.randrange(8):
            case 0:
                del parts[here]
            case 1:
                parts.insert(here, parts[there])
            case 2:
                parts[here], parts[there] = parts[there], parts[here]
            case 3:
                del parts[here:]
            case 4:
                word = rng.choice(WORDS)
                parts = [word if part == parts[here] else part for part in parts]
            case _:
                parts[here] = rng.choice(WORDS)
        text = "".join(parts)
    return text


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(read, name):
    assert read(SAMPLES[name], name).z[:, 0, 0] == pytest.approx(Z, rel=1e-3)
    rng = random.Random(name)
    for _ in range(200 * ROUNDS):
        text = damaged(SAMPLES[name], rng)
        try:
            measurement = read(text, name)
        except InputError as error:
            assert re.fullmatch(rf".*{name}(, line \d+)?: .{{10,700}}", str(error)), text
            continue
        assert np.all(np.diff(measurement.frequency, prepend=0) > 0), text
        assert np.isfinite(measurement.z).any(axis=(1, 2)).all(), text


@pytest.mark.parametrize("name", ["comma.csv", "waves.csv", "one_way.s2p", "pair.ts"])
def test_a_damaged_file_is_compared_or_refused(tmp_path, name):
    rng = random.Random(name)
    for _ in range(15 * ROUNDS):
        (tmp_path / name).write_text(damaged(SAMPLES[name], rng), encoding="utf-8")
        try:
            result = compare({"tx": COIL, "rx": COIL, "gap": "10 mm", "frequency": "120 kHz"}, tmp_path / name)
        except InputError as error:
            assert name in str(error)
            continue
        assert len(presentation.figures(result)) == len(result.measured) <= len(presentation.rows(result))
