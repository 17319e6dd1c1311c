"""Self-capacitance: closed forms where one part of the field dominates, and the warning near self-resonance."""

import math

import pytest

import wptopt
from wptopt import Coil, ModelWarning, Plate, Trace, Wire
from wptopt.model.solvers.eddies import self_capacitance

EPSILON0 = 8.8541878128e-12


def board(permittivity=None, layer_pitch=0.1e-3):
    conductor = Trace(2e-3, 18e-6, permittivity=permittivity)
    return Coil.circle(
        turns=10, inner_radius=0.2, pitch=2.05e-3, layers=2, layer_pitch=layer_pitch, conductor=conductor
    )


def test_two_close_layers_show_a_third_of_their_plate_capacitance():
    coil = board(permittivity=3.0)
    plates = 3.0 * EPSILON0 * coil.conductor_length / 2 * 2.05e-3 / 82e-6
    assert self_capacitance(coil) == pytest.approx(plates / 3, rel=0.05)


def test_two_close_turns_show_a_quarter_of_a_two_wire_line():
    coil = Coil.from_radii([0.5, 0.5012], conductor=Wire(1e-3, insulation=1e-5, permittivity=1))
    line = math.pi * EPSILON0 / math.acosh(1.2) * 2 * math.pi * 0.5
    assert self_capacitance(coil) == pytest.approx(line / 4, rel=0.1)


def test_permittivity_closeness_and_plates_raise_it():
    assert self_capacitance(board(8.8)) == pytest.approx(2 * self_capacitance(board()), rel=0.02)
    assert self_capacitance(board(layer_pitch=0.2e-3)) < 0.5 * self_capacitance(board())

    def wound(permittivity, *backing):
        wire = Wire(1e-3, insulation=50e-6, permittivity=permittivity)
        return self_capacitance(Coil.circle(turns=10, inner_radius=0.01, pitch=1.1e-3, conductor=wire, backing=backing))

    shield = Plate("aluminium", diameter=0.05, thickness=1e-3, distance=1e-3)
    assert wound(2) < wound(4) < wound(4, shield)


def test_touching_wires_have_a_finite_capacitance():
    coil = Coil.circle(turns=5, inner_radius=0.01, spacing=0, layers=2, layer_pitch=1e-3, conductor=Wire(1e-3))
    assert 1e-12 < self_capacitance(coil) < 1e-10


def test_nearing_self_resonance_warns():
    tx = {"turns": 20, "inner_radius": "20 mm", "pitch": "1.1 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
    metrics = wptopt.evaluate({"tx": tx, "frequency": "100 kHz"})
    resonance = 1 / (2 * math.pi * math.sqrt(metrics["tx.inductance"] * metrics["tx.self_capacitance"]))
    assert metrics["tx.self_resonance"] == pytest.approx(resonance)
    assert metrics["warnings"] == []
    coil = Coil.circle(turns=20, inner_radius=0.02, pitch=1.1e-3, conductor=Wire(1e-3))
    with pytest.warns(ModelWarning, match="near its self-resonance"):
        coil.metric("quality_factor", frequency=resonance / 3)
