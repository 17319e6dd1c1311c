"""Quantities: exact conversion, the ways people type them, and the forms that must be refused."""

import math

import numpy as np
import pytest

from wptopt.config.units import format_quantity, parse_quantity
from wptopt.errors import InputError

SAME = {
    (0.02, "m"): ["2 cm", "20mm", "0.02 m", "2e-2 m", "2E1 MM", "20000 um", "20 000 µm", "20'000 μm", "+20\xa0mm"],
    (0.0125, "m"): ["12,5 mm", "12.50 mm", "1,25cm", "12.5 millimetres", "12,500.0 um", "12.500,0 um", "012.5 mm"],
    (0.0005, "m"): ["0,500 mm", ".5 mm", "500 microns"],
    (0.000254, "m"): ["10 mil", "0.01 in", '0.01"', "10 thou"],
    (35e-6, "m"): ["1 oz", "35 µm"],
    (17.5e-6, "m"): ["0.5 oz", "1/2 oz", "1/2oz", "1 / 2 OZ", "½ oz", "1/2 ounce", "0.5 oz Cu", "1⁄2 oz"],
    (0.03175, "m"): ["1.25 in", "1 1/4 in", '1-1/4"', "1¼ inch", "1 ¼ in"],
    (-0.003175, "m"): ["-1/8 in", "−⅛ in"],
    (24.0, "V"): ["24 V", "24 VDC", "24Vdc", "24 V DC", "24 VAC", "24 V rms", "24000 mVDC", "24 V (DC)", "24V_rms"],
    (-0.005, "m"): ["-5 mm", "−5 mm", "–5 mm"],
    (0.0, "m"): [0, "0", "-0", 0.0, "0 mm"],
    (6.78e6, "Hz"): ["6.78 MHz", "6780 kHz", "6780 KHZ", "6,78 MHZ", "6,780,000 Hz", "6.78e+06 Hz", "6.78 megahertz"],
    (2.2e-5, "H"): ["22 uH", "22 µH", "22 μH", "22 UH", "0.022 mH", "22000 nH"],
    (0.05, "Ω"): ["50 mohm", "50 mΩ", "0.05 \u2126", "0.05 Ohms", "50 mOhm"],
    (353.15, "K"): ["80 °C", "80 degC", "80 C", "80 ℃", "80ºC", "176 °F", "353.15 K"],
    (math.pi / 2, "rad"): ["90 deg", "90°", "90 Degrees", "1.5707963267948966 rad"],
    (58e6, "S/m"): ["58 MS/m", "5.8e7 S/m", "100 %IACS"],
    (4e6, "A/m²"): ["4 A/mm²", "4 A/mm^2", "4 A/mm2", "400 A/cm2"],
    (2e-3, "N·m"): ["2 mN·m", "2 mNm", "0.002 N m", "0.002 N*m"],
    (27e-6, "T"): ["27 uT", "0.27 G"],
    (0.25, "kg"): ["250 g", "0.25 kg"],
    (120.0, "s"): ["2 min", "120 s"],
    (0.07, ""): ["7 %", "7%", "0,07", "7e-2", 0.07],
}


@pytest.mark.parametrize(("value", "unit"), SAME)
def test_equal_quantities_give_the_same_float(value, unit):
    for text in SAME[value, unit]:
        assert parse_quantity(text, unit) == value, text


@pytest.mark.parametrize(
    ("text", "inches"),  # nominal diameters of ASTM B258
    [
        ("4/0 AWG", 0.46),
        ("0000 AWG", 0.46),
        ("00 AWG", 0.3648),
        ("0 AWG", 0.3249),
        ("AWG 18", 0.0403),
        ("36awg", 0.005),
    ],
)
def test_wire_gauges(text, inches):
    assert parse_quantity(text, "m") / 0.0254 == pytest.approx(inches, abs=5e-5)


@pytest.mark.parametrize(
    ("text", "unit", "words"),
    [
        (20, "m", "has no unit.*20 mm"),
        ("1e-3", "m", "has no unit"),
        (0, "K", "has no unit"),
        ("1,500 mm", "m", "ambiguous.*1500 mm or 1.500 mm"),
        ("1,500\x00mm", "m", "not a length"),
        ("1,50,0 mm", "m", "separators"),
        ("6.78 mHz", "Hz", "milli.*6.78 MHz"),
        ("6.78 mhz", "Hz", "milli.*6.78 MHz"),
        ("58 mS/m", "S/m", "58 MS/m"),
        ("20 MH", "H", "20 mH"),
        ("50 MOHM", "Ω", "ambiguous"),
        ("5 kHz", "m", "is a frequency, but this needs a length"),
        ("5 mm", "", "is a length, but this needs a plain number"),
        ("5 furlongs", "m", "unknown unit"),
        ("35 ?m", "m", "sign .* was lost"),
        ("10² mm", "m", "unknown unit"),
        ("1:30", "", "not a plain number"),
        ("1 2 mm", "m", "not a length"),
        ("5-10 mm", "m", "not a length"),
        ("0x10", "", "not supported"),
        ("1/2 mm", "m", "arithmetic"),
        ("7/0.2 mm", "m", "arithmetic"),
        ("2/1 oz", "m", "arithmetic"),
        ("1/0 oz", "m", "arithmetic"),
        ("1/2 oz", "Hz", "needs a frequency"),
        ("24 Vpp", "V", "peak value.*RMS.* over 2√2"),
        ("24 Vpk", "V", "peak value.*RMS.* over √2"),
        ("24 VDC", "A", "is a voltage"),
        ("85k", "Hz", "no unit.*kHz"),
        ("20 mm# note", "m", "a comment starts"),
        ("20 mm,", "m", "remove the ','"),
        ("10 mm 12 mm", "m", "more than one value"),
        ("nan mm", "m", "finite"),
        (".inf", "", "finite"),
        (math.nan, "", "finite"),
        ("1e999 m", "m", "too large"),
        ("1e-999 m", "m", "too small"),
        pytest.param(10**5000, "", "too large", id="huge"),
        ("99 AWG", "m", "no 99 AWG"),
        (True, "", "needs a plain number"),
        (None, "m", "needs a length"),
    ],
)
def test_refusals_name_the_cause(text, unit, words):
    with pytest.raises(InputError, match=words):
        parse_quantity(text, unit)


def test_a_step_of_temperature_has_no_offset():
    assert parse_quantity("10 °C", "K", difference=True) == parse_quantity("18 °F", "K", difference=True) == 10


@pytest.mark.parametrize("unit", sorted({unit for _, unit in SAME} | {"F", "A", "V", "W", "N"}))
def test_every_float_survives_being_written(unit):
    rng = np.random.default_rng(1)
    for value in (rng.choice([-1, 1], 300) * 10 ** rng.uniform(-18, 12, 300)).tolist():
        assert parse_quantity(format_quantity(value, unit), unit) == value


def test_round_values_are_written_as_typed():
    for text, unit in [("1.2 mm", "m"), ("85 kHz", "Hz"), ("15 deg", "rad"), ("80 degC", "K"), ("35 um", "m")]:
        assert format_quantity(parse_quantity(text, unit), unit) == text
