"""A hint mends a slip and never leads to another design; what cannot be modelled is called unsupported."""

import random
import re
from copy import deepcopy

import pytest

from wptopt import evaluate
from wptopt.config import ConfigError, keys, load, unsupported
from wptopt.model.engine import metrics
from wptopt.spelling import intended

COIL = {"turns": 5, "inner_radius": "10 mm", "pitch": "2 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PLATE = {"material": "ferrite", "diameter": "50 mm", "thickness": "1 mm", "distance": "1 mm"}
DESIGN = {
    "tx": {**COIL, "backing": [PLATE]},
    "rx": COIL,
    "gap": "10 mm",
    "frequency": "100 kHz",
    "link": {"source_voltage": "5 V"},
    "envelope": {"gap": [0, "1 mm"]},
    "search": {"seed": 1},
}


def refusal(path, value):
    """The message for `DESIGN` with `value` at `path`."""
    design = section = deepcopy(DESIGN)
    *parents, name = path.split(".")
    for parent in parents:
        section = section[parent][0] if parent == "backing" else section[parent]
    section[name] = value
    with pytest.raises(ConfigError) as caught:
        load(design)
    return caught.value.message


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("tx.iner_radius", "1 mm", "did you mean inner_radius"),
        ("tx.outerdiamter", "1 mm", "did you mean outer_diameter"),
        ("frequenzcy", "1 kHz", "did you mean frequency"),
        ("xr", COIL, "did you mean rx"),
        ("receiver", COIL, "did you mean rx"),
        ("envelope.ofset_x", [0, "1 mm"], "did you mean offset_x"),
        ("link.topology", "series-paralell", "did you mean series-parallel"),
        ("tx.shape", "hexgon", "did you mean hexagon"),
        ("constraints", ["tx.inductence > 1 uH"], "did you mean tx.inductance?"),
        ("constraints", ["min(resistence) > 1 ohm"], "did you mean min(tx.resistance) or min(rx.resistance)?"),
        ("constraints", ["rx.q > 100"], "did you mean rx.quality_factor?"),
        ("constraints", ["force_z > 1 N"], "did you mean axial_force?"),
        ("tx.width", "10 mm", "outer_width and outer_length"),
        ("rx.length", "10 mm", "outer_width and outer_length"),
        ("tx.backing.outer_diameter", "10 mm", "a plate's size as diameter"),
        ("tx.conductor.outer_diameter", "1 mm", "a wire's size as diameter"),
        ("rx.load", "5 ohm", "belongs under link"),
        ("tx.conductor.turns", 3, "belongs under tx"),
        ("tx.rotation", "10 deg", "there it places rx"),
        ("gap", "1/2 ounce", "thickness of copper"),
        ("repeater", COIL, "two coils are the limit"),
        ("booster", COIL, "two are the limit"),
        ("rx", [COIL, COIL], "two are the limit"),
    ],
)
def test_a_hint_points_to_what_was_meant(path, value, words):
    assert words in refusal(path, value)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("tx.bend_radius", "1 mm"),
        ("tx.mean_radius", "1 mm"),
        ("tx.pitch_x", "1 mm"),
        ("tilt_z", "1 deg"),
        ("tx.shape", "heptagon"),
        ("tx.shape", "triangle"),
        ("tx.conductor.material", "nickel"),
        ("tx.conductor.resistivity", 1),
        ("tx.backing.inner_radius", "1 mm"),
        ("tx.backing.temperature", "60 degC"),
        ("link.diameter", "1 mm"),
        ("link.topology", "lcl-series"),
        ("link.topology", "llc-series"),
        ("link.topology", "clc-series"),
        ("link.topology", "lcc-lccc"),
        ("link.topology", "lccl-series"),
        ("link.rectifier", "class-e"),
        ("link.tx_series_inductance", "1 uH"),
        ("search.sampler", "nsga4"),
        ("constraints", ["tx.conductance > 1"]),
        ("constraints", ["tx.reactance > 1 ohm"]),
        ("constraints", ["input_power > 1 W"]),
        ("constraints", ["min_efficiency > 0.5"]),
    ],
)
def test_another_word_gets_no_hint(path, value):
    message = refusal(path, value)
    assert "unsupported" in message
    assert "did you mean" not in message
    assert "belongs" not in message


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("rx.corner_radius", "1 mm"),
        ("link.topology", "parallel-parallel"),
        ("link.topology", "parallel-series"),
        ("tx.shape", "double_d"),
        ("tx.turns", 2.5),
        ("tx.backing.distance", "-1 mm"),
        ("tx.backing.material", "N87"),
        ("tx.backing.material", "steel"),
        ("link.load", "3.7 V"),
        ("envelope.gap", ["-5 %", "5 %"]),
        ("constraints", ["max(rx.temperature) < 60 degC"]),
        ("constraints", ["loss.coin < 1 W"]),
        ("constraints", ["share(efficiency >= 90 %) >= 99 %"]),
    ],
)
def test_a_missing_feature_is_called_unsupported(path, value):
    assert re.search(r"(?<!or) unsupported; (?!did you mean)", refusal(path, value))


def test_every_key_listed_as_unsupported_is_so():
    for section, names, remedy in unsupported.KEYS:
        for name in names.split():
            assert refusal(f"{section}.{name}".lstrip("."), "1") == f"this key is unsupported; {remedy}"
    assert [name for name in metrics.names() if unsupported.metric(name)] == []


def test_no_name_is_taken_for_a_slip_of_another():
    groups = [metrics.names(), keys.FILE.keys, *(key.names or key.keys for _, key in keys.walk())]
    for names in map(set, groups):
        assert {name: other for name in names if (other := intended(name, names - {name}))} == {}


def test_a_slip_in_a_long_word_is_mended():
    rng = random.Random(0)
    known = list(keys.FILE.keys["tx"].keys)
    for name in known * 5:
        start, end = max((word.span() for word in re.finditer("[a-z]+", name)), key=lambda span: span[1] - span[0])
        at = rng.randrange(start + 1, end - 1)
        before, letter, after = name[:at], name[at], name[at + 1 :]
        dropped, doubled, swapped = before + after, before + 2 * letter + after, before + after[0] + letter + after[1:]
        for typed in (dropped, doubled, swapped, f"{before}z{after}"):
            assert intended(typed, known) == name


@pytest.mark.parametrize("typed", ["24 VDC", "24 V (DC)", "24 V d.c."])
def test_a_supply_voltage_given_for_the_sine_is_pointed_out(typed):
    design = {**DESIGN, "tx": COIL}
    plain, direct = (evaluate(design | {"link": {"source_voltage": volts}}) for volts in ("24 V", typed))
    assert direct["output_power"] == plain["output_power"]
    assert ["RMS of a sine" in text for text in direct["warnings"] if text not in plain["warnings"]] == [True]


def test_an_extra_letter_in_a_short_word_is_a_slip_only_if_it_doubles_its_neighbour():
    assert [intended(typed, ["max"]) for typed in ("mmax", "maxx", "mxa", "maxi", "xmax")] == ["max"] * 3 + [None] * 2
