import dataclasses
import math
import pickle

import numpy as np
import pytest

from wptopt import Coil, CoilPair, DesignError, Link, Litz, Plate, Trace, Wire
from wptopt.model.build import build

WIRE = Wire(1e-3)
SIZES = {"inner_radius": 0.02, "inner_diameter": 0.039, "outer_diameter": 0.065, "pitch": 0.003, "spacing": 0.002}


@pytest.mark.parametrize(
    "keys",
    [
        ("inner_radius", "pitch"),
        ("inner_diameter", "spacing"),
        ("outer_diameter", "pitch"),
        ("outer_diameter", "spacing"),
        ("inner_diameter", "outer_diameter"),
        tuple(SIZES),
    ],
)
def test_any_two_sizes_fix_the_winding(keys):
    coil = Coil.circle(turns=5, conductor=WIRE, **{key: SIZES[key] for key in keys})
    assert coil.radii == pytest.approx([0.020, 0.023, 0.026, 0.029, 0.032])
    assert {key: coil.metric(key) for key in SIZES} == pytest.approx(SIZES)


def test_a_rectangle_from_inside_or_outside():
    inside = Coil.rectangle(turns=3, inner_width=0.02, inner_length=0.05, pitch=0.002, conductor=WIRE)
    outside = Coil.rectangle(turns=3, outer_width=0.029, outer_length=0.059, spacing=0.001, conductor=WIRE)
    both = Coil.rectangle(turns=3, inner_width=0.02, inner_length=0.05, outer_length=0.059, conductor=WIRE)
    for coil in (inside, outside, both):
        assert np.ptp(coil.outline(coil.radii[-1]), axis=0) == pytest.approx([0.028, 0.058])
        assert coil.conductor_length == pytest.approx(3 * 2 * (0.024 + 0.054))
        assert coil.outer_diameter == pytest.approx(0.059)


def test_graded_pitch_grows_geometrically():
    coil = Coil.circle(turns=5, inner_radius=0.01, pitch=0.002, pitch_ratio=8, conductor=WIRE)
    assert np.diff(coil.radii) == pytest.approx([0.002, 0.004, 0.008, 0.016])
    same = Coil.circle(turns=5, inner_radius=0.01, outer_diameter=0.081, pitch_ratio=8, conductor=WIRE)
    assert same.radii == pytest.approx(coil.radii)


def test_length_mass_and_resistance():
    coil = Coil.from_radii([0.03, 0.01], conductor=WIRE, layers=2, layer_pitch=0.002)
    length, area = 2 * 2 * math.pi * 0.04, math.pi / 4 * 1e-6
    assert coil.conductor_length == pytest.approx(length)
    assert coil.mass == pytest.approx(8960 * length * area)
    assert coil.dc_resistance == pytest.approx(length / 58e6 / area)
    hot = dataclasses.replace(coil, conductor=Wire(1e-3, temperature=373.15))
    assert hot.dc_resistance / coil.dc_resistance == pytest.approx(1.3144)
    litz = dataclasses.replace(coil, conductor=Litz(50, 1e-4, 1e-3, 1.05))
    assert litz.dc_resistance / coil.dc_resistance == pytest.approx(2 * 1.05)
    backed = dataclasses.replace(
        coil, backing=[Plate("aluminium", width=0.1, length=0.2, thickness=1e-3, distance=1e-3)]
    )
    assert backed.mass - coil.mass == pytest.approx(0.054)


def test_a_hexagons_flat_faces_x():
    coil = Coil.hexagon(turns=1, inner_radius=0.01, conductor=WIRE)
    assert coil.outline(0.01).max(axis=0) == pytest.approx([0.01, 0.02 / math.sqrt(3)])
    assert coil.conductor_length == pytest.approx(6 * 0.02 / math.sqrt(3))


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"pitch": 0.0009}, "pitch"),
        ({"pitch": math.nan}, "pitch"),
        ({"pitch": "3 mm"}, "pitch"),
        ({"pitch": None}, "pitch"),
        ({"pitch_ratio": 0.2}, "pitch"),
        ({"turns": 0}, "turns"),
        ({"turns": 2.5}, "turns"),
        ({"turns": True}, "turns"),
        ({"turns": 10**9}, "turns"),
        ({"inner_radius": 0.0004}, "inner_radius"),
        ({"inner_radius": -0.02}, "inner_radius"),
        ({"inner_radius": None, "outer_diameter": 0.02}, "outer_diameter"),
        ({"outer_diameter": 0.07}, "outer_diameter"),
        ({"spacing": 0.001}, "spacing"),
        ({"inner_width": 0.02}, "inner_width"),
        ({"layers": 2}, "layers"),
        ({"layers": 2, "layer_pitch": 0.0005}, "layer_pitch"),
        ({"layer_depths": [0.001, 0.003]}, "layer_depths"),
        ({"layers": 3, "layer_depths": [0, 0.003]}, "layers"),
        ({"conductor": 0.001}, "conductor"),
        ({"conductor": Trace(0.003, 35e-6)}, "pitch"),
        ({"conductor": Wire(0.0029, insulation=1e-4)}, "pitch"),
        ({"current": math.inf}, "current"),
        ({"inductance_model": "wheeler"}, "inductance_model"),
        ({"inductance_model": "mohan", "layers": 2, "layer_pitch": 0.002}, "inductance_model"),
        ({"backing": [Plate("ferrite", diameter=0.1, thickness=1e-3, distance=4e-4)]}, "backing.0.distance"),
        ({"backing": [Plate("ferrite", diameter=0.1, thickness=1e-3, distance=1e-3)] * 2}, "backing.1.distance"),
    ],
)
def test_impossible_coils_name_their_key(keys, key):
    with pytest.raises(DesignError) as raised:
        Coil.circle(**{"turns": 5, "inner_radius": 0.02, "pitch": 0.003, "conductor": WIRE} | keys)
    assert raised.value.key == key


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda: Wire(0), "diameter"),
        (lambda: Wire(1e-3, temperature=25), "temperature"),
        (lambda: Wire(1e-3, material="steel"), "material"),
        (lambda: Trace(1e-3, -1), "thickness"),
        (lambda: Litz(100, 1e-4, 1e-3), "diameter"),
        (lambda: Litz(2, 1e-4, 1.9e-4), "diameter"),
        (lambda: Plate("ferrite", thickness=1e-3, distance=1e-3, width=0.1), ""),
        (lambda: Plate("ferrite", thickness=1e-3, distance=1e-3, diameter=0.1, conductivity=5), "conductivity"),
        (lambda: Plate("copper", thickness=1e-3, distance=1e-3, diameter=0.1, permeability=5), "permeability"),
        (lambda: Coil.from_radii([], conductor=WIRE), "radii"),
        (lambda: Coil.from_radii([0.01, 0.01], conductor=WIRE), "radii"),
        (lambda: Coil(radii=(0.01, 0.0105), conductor=WIRE), "radii"),
        (lambda: CoilPair(*[Coil.from_radii([0.01], conductor=WIRE)] * 2, gap=-0.01), "gap"),
        (lambda: CoilPair(*[Coil.from_radii([0.01], conductor=WIRE)] * 2, gap=0.01, tilt_x=math.nan), "tilt_x"),
        (lambda: CoilPair(*[Coil.from_radii([0.01], conductor=WIRE)] * 2, gap=0.01, frequency=0), "frequency"),
        (lambda: CoilPair(*[Coil.from_radii([0.01], conductor=WIRE)] * 2, gap=0.01, link=Link(power=1)), "link"),
    ],
)
def test_other_constructors_check_their_arguments(make, key):
    with pytest.raises(DesignError) as raised:
        make()
    assert raised.value.key == key


def test_the_tightest_real_bundles_are_accepted():
    """The best known packings of equal circles in a circle (Graham et al., 1998)."""
    for strands, ratio in ((1, 1), (2, 2), (3, 2.1548), (7, 3), (19, 4.8638), (37, 6.7588), (61, 8.6613)):
        assert Litz(strands, 1e-4, ratio * 1e-4).strands == strands


def test_objects_are_immutable_hashable_and_picklable():
    coil = Coil.circle(turns=3, inner_radius=0.02, spacing=0, conductor=WIRE)
    pair = CoilPair(coil, coil, gap=0.01)
    with pytest.raises(dataclasses.FrozenInstanceError):
        pair.gap = 0.02
    assert len({coil, Coil.from_radii(coil.radii, conductor=WIRE)}) == 1
    assert pickle.loads(pickle.dumps(pair)).coupling == pair.coupling
    assert pickle.loads(pickle.dumps(pair)) in {pair}


def test_a_batch_equals_its_designs_one_by_one():
    rng, count = np.random.default_rng(1), 60
    tree = {
        "tx": {
            "turns": rng.integers(1, 9, count).astype(float),
            "outer_diameter": rng.uniform(0.02, 0.06, count),
            "pitch": rng.uniform(0.8e-3, 3e-3, count),
            "layers": rng.integers(1, 3, count).astype(float),
            "layer_pitch": 1e-3,
            "conductor": {"type": "trace", "width": rng.uniform(5e-4, 1e-3, count), "thickness": 35e-6},
        },
        "rx": {"radii": [0.01, rng.uniform(0.01, 0.02, count)], "conductor": {"type": "wire", "diameter": 1e-3}},
        "gap": rng.uniform(0, 0.01, count),
        "offset_x": rng.choice([0, 0.004], count),
    }
    designs, names = build(tree, count), ["coupling", "force", "tx.mass", "rx.inductance"]
    outcome = designs.evaluate(names, explain=True)
    assert 5 < np.count_nonzero(outcome.fault) < count / 2
    for row in range(count):
        if outcome.fault[row]:
            assert all(np.isnan(outcome.values[name][row]) for name in names)
            with pytest.raises(DesignError) as raised:
                designs.design(row)
            assert str(raised.value) == str(outcome.errors[row])
        else:
            alone = designs.design(row).evaluate(names)[0]
            assert alone == pytest.approx({name: outcome.values[name][row] for name in names}, rel=1e-10)
