"""Damaged quantities and constraints end in a value or a clear error. WPTOPT_FUZZ multiplies their number."""

import math
import os
import random
import re

import pytest

from wptopt.config import ConfigError, load
from wptopt.config.units import format_quantity, parse_quantity
from wptopt.errors import InputError

ROUNDS = int(os.environ.get("WPTOPT_FUZZ", "1"))
QUANTITIES = {
    "m": ["12,5 mm", "1/2 oz", '1-1/4"', "1¼ inch", "4/0 AWG", "AWG 18", "12.500,0 um", "20'000 μm", "-2e-2 m"],
    "Hz": ["6.78 MHz", "6,780,000 Hz", "85 kilohertz"],
    "V": ["24 VDC", "24 V rms"],
    "Ω": ["50 mΩ"],
    "K": ["80 °C", "176 °F", "353.15 K"],
    "rad": ["90°", "1.5 rad"],
    "A/m²": ["4 A/mm^2"],
    "kg": ["250 g"],
    "s": ["2 min"],
    "": ["7 %", "7e-2"],
}
CONSTRAINTS = [
    "tx.inductance >= 20 uH",
    "18 µH ≤ rx.inductance ≤ 22 µH",
    "min(efficiency) > 90 %",
    "tx.outer_diameter < rx.outer_diameter",
    "8 > tx.turns > 2",
    "max(field.edge) <= 27 uT",
    "tx.conductor.temperature =< 80 degC",
    "tx.conductor.diameter >= 18 AWG",
]
WIRE = {"type": "wire", "diameter": "1 mm", "temperature": "40 degC"}
COIL = {"turns": 5, "inner_radius": "10 mm", "pitch": "2 mm", "conductor": WIRE}
STUDY = {
    "tx": {**COIL, "turns": {"min": 2, "max": 9}},
    "rx": COIL,
    "gap": "10 mm",
    "frequency": "100 kHz",
    "link": {"source_voltage": "5 V"},
    "probes": {"edge": [0, "50 mm", "5 mm"]},
    "envelope": {"gap": [0, "1 mm"]},
    "objectives": [{"maximize": "coupling"}],
}
WORDS = [
    *("0", "-1", "nan", "inf", "1e308", "e99999", "e-999", "1,000", "٣", "²", "½", "①", "İ", "ß", "e", "-"),
    *("−", "+", ".", ",", "/", "'", "_", ":", "#", "(", ")", "[", "*", "%", "<", ">=", "=", "M", "m", "k"),
    *("AWG",),
    *("", " ", "\n", "\xa0", "\x00", "9" * 400, "min(", "gap", "tx.", ".0", "field", "backing"),
]


def damaged(text, rng):
    """`text` with a few of its characters or words dropped, repeated or replaced, or with others put in."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        parts = re.findall(rng.choice([r"(?s).", r"\d+|[^\W\d]+|\W"]), text) or [""]
        here = rng.randrange(len(parts))
        parts[here : here + rng.randrange(2)] = [rng.choice(rng.choice([WORDS, WORDS, parts, [""]]))]
        text = "".join(parts)
    return text


def is_clear(message):
    return 10 < len(message) < 600 and not re.search(r"[\x00-\x1f]", message)


@pytest.mark.parametrize("unit", QUANTITIES)
def test_a_damaged_quantity_is_read_or_refused(unit):
    rng = random.Random(unit)
    for sample in QUANTITIES[unit] * 200 * ROUNDS:
        text = damaged(sample, rng)
        try:
            value = parse_quantity(text, unit)
        except InputError as error:
            assert is_clear(str(error)), text
            continue
        assert math.isfinite(value), text
        assert parse_quantity(format_quantity(value, unit), unit) == value, text


@pytest.mark.parametrize("sample", CONSTRAINTS)
def test_a_damaged_constraint_is_read_or_refused(sample):
    assert len(load({**STUDY, "constraints": [sample]}).constraints) == 1
    rng = random.Random(sample)
    for _ in range(60 * ROUNDS):
        text = damaged(sample, rng)
        try:
            study = load({**STUDY, "constraints": [text]})
        except ConfigError as error:
            assert "constraints" in str(error), text
            assert is_clear(error.message), text
            continue
        for constraint in study.constraints:
            assert constraint.low <= constraint.high, text
            bound = constraint.low if math.isfinite(constraint.low) else constraint.high
            assert constraint.violation(bound) == 0, text
