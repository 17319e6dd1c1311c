"""Coils, losses, plates and the link together."""

import dataclasses
import warnings

import numpy as np
import pytest

import wptopt
from wptopt import Coil, CoilPair, Link, Litz, ModelWarning, Plate, Trace, Wire

LITZ = Litz(100, 8e-5, 1.2e-3)
IDEAL = Coil.circle(turns=10, inner_radius=0.012, pitch=0.0014, conductor=Litz(10**6, 1e-7, 1.2e-3, conductivity=1e9))
"""Its strands are too fine for eddy currents, so that two of them have no mutual resistance."""
COIL = Coil.circle(turns=10, inner_radius=0.012, pitch=0.0014, conductor=LITZ)
FERRITE = Plate("ferrite", diameter=0.056, thickness=0.001, distance=0.001, loss_tangent=0.02)
SHIELD = Plate("aluminium", diameter=0.07, thickness=0.001, distance=0.003)
BACKED = dataclasses.replace(COIL, backing=(FERRITE, SHIELD))


def linked(topology="series-series", coil=COIL, **keys):
    return CoilPair(coil, coil, gap=0.02, frequency=1.5e5, link=Link(topology, power=5.0), **keys)


def quietly(pair, names):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        return pair.metrics(names)


@pytest.mark.parametrize("coil", [COIL, BACKED])
@pytest.mark.parametrize("topology", ["series-series", "series-parallel", "lcc-series", "lcc-lcc"])
def test_power_balances(topology, coil):
    found = quietly(linked(topology, coil), ["tx.loss", "rx.loss", "efficiency", "output_power", "max_efficiency"])
    supplied = found["output_power"] + found["tx.loss"] + found["rx.loss"]
    assert found["output_power"] / supplied == pytest.approx(found["efficiency"], rel=1e-9)
    assert 0.98 * found["max_efficiency"] < found["efficiency"] <= found["max_efficiency"] * (1 + 1e-9)


def test_a_tuned_link_shakes_but_does_not_pull():
    found = linked(coil=IDEAL, offset_x=0.005).metrics(["force", "peak_force", "tx.current", "rx.current"])
    per_ampere = CoilPair(IDEAL, IDEAL, gap=0.02, offset_x=0.005).force
    assert found["peak_force"] == pytest.approx(per_ampere * found["tx.current"] * found["rx.current"], rel=1e-6)
    assert found["force"] < 1e-6 * found["peak_force"]


def test_currents_in_phase_peak_at_twice_the_mean_force():
    steady = CoilPair(IDEAL, IDEAL, gap=0.02)
    alternating = dataclasses.replace(steady, frequency=1e5)
    assert alternating.force == pytest.approx(steady.force)
    assert alternating.metric("peak_force") == pytest.approx(2 * steady.metric("peak_force"))


def test_the_fields_of_a_tuned_link_add_in_quadrature():
    pair, point = linked(coil=IDEAL), np.array([0.06, 0.01, 0.03])
    parts = [
        pair.metric(f"{side}.current") * np.linalg.norm(IDEAL.flux_density(point - [0, 0, height]))
        for side, height in (("tx", 0), ("rx", 0.02))
    ]
    assert np.linalg.norm(pair.flux_density(point)) == pytest.approx(np.hypot(*parts), rel=1e-6)


def test_a_probe_reads_the_field_at_a_rings_centre():
    ring = {"radii": ["50 mm"], "conductor": {"type": "wire", "diameter": "1 mm"}, "current": "2 A"}
    found = wptopt.evaluate({"tx": ring, "probes": {"centre": [0, 0, 0]}})
    assert found["field.centre"] == pytest.approx(4e-7 * np.pi * 2 / (2 * 0.05))


def test_components_stay_as_tuned_when_plates_detune_the_link():
    pair = linked(coil=BACKED)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        capacitance, phase = (pair.scan(name, gap=[0.02, 0.008]) for name in ("tx.capacitance", "input_phase"))
    assert capacitance[0] == capacitance[1]
    assert abs(phase[0]) < 0.02 < abs(phase[1])


def test_a_frequency_near_self_resonance_warns():
    coil = Coil.square(turns=20, outer_diameter=0.06, spacing=2e-4, conductor=Trace(8e-4, 35e-6))
    resonance = coil.metric("self_resonance")
    assert coil.metric("quality_factor", frequency=0.1 * resonance) > 1
    with pytest.warns(ModelWarning, match="self-resonance"):
        coil.metric("quality_factor", frequency=0.5 * resonance)


def test_ferrite_near_saturation_warns():
    coil = dataclasses.replace(COIL, backing=(FERRITE,))
    current = 0.3 / coil.metric("peak_flux_density")
    with pytest.warns(ModelWarning, match="saturation"):
        assert dataclasses.replace(coil, current=current).inductance == pytest.approx(coil.inductance)


SOLID = Coil.circle(turns=10, inner_radius=0.0105, pitch=0.0011, conductor=Wire(1e-3))
METAL = Plate("aluminium", diameter=0.06, thickness=0.001, distance=0.0015)


@pytest.mark.parametrize(("backing", "tolerance"), [((), 1e-3), ((FERRITE,), 0.02), ((METAL,), 0.03)])
def test_force_and_torque_of_crowded_currents_are_gradients_of_their_mutual_inductance(backing, tolerance):
    """Not exactly: the two windings' out-of-phase eddy currents, 2 % of each, enter the two with opposite signs.

    With plates the force comes from equivalent windings and M from the eddy currents themselves, so this measures
    the error of the first.
    """
    coil = dataclasses.replace(SOLID, backing=backing)
    pair = CoilPair(coil, coil, gap=0.025, offset_x=0.012, tilt_y=0.2, frequency=5e5)
    opposed = dataclasses.replace(pair, rx=dataclasses.replace(coil, current=-1))
    for name, key, step in (("axial_force", "gap", 1e-5), ("force_x", "offset_x", 1e-5), ("torque_y", "tilt_y", 1e-3)):
        low, high = pair.scan("mutual_inductance", **{key: getattr(pair, key) + np.array([-step, step])})
        joint = (pair.metric(name) - opposed.metric(name)) / 2
        assert joint == pytest.approx((high - low) / (2 * step), rel=tolerance), name


@pytest.mark.parametrize("backing", [(), (FERRITE,), (METAL,)])
def test_the_field_of_crowded_currents_is_what_a_small_loop_links(backing):
    coil = dataclasses.replace(SOLID, backing=backing)
    loop = Coil.from_radii([5e-4], conductor=Wire(2e-5), current=0)
    pair = CoilPair(coil, loop, gap=0.03, frequency=5e5)
    field = pair.flux_density([0, 0, 0.03])[2].real
    assert field * np.pi * 5e-4**2 == pytest.approx(pair.mutual_inductance, rel=3e-3)
    assert field < 0.98 * coil.flux_density([0, 0, 0.03])[2]
    turned = CoilPair(loop, coil, gap=0.03, frequency=5e5)
    assert turned.flux_density([0, 0, 0])[2].real == pytest.approx(field, rel=1e-3)


def test_no_current_is_left_in_the_receiver_at_a_null():
    tx, rx = (Coil.circle(turns=n, inner_radius=r, pitch=0.002, conductor=LITZ) for n, r in ((13, 0.055), (3, 0.031)))
    link = Link("series-parallel", source_voltage=10, load=160)
    pair = CoilPair(tx, rx, gap=0.0256, frequency=2e5, link=link, envelope={"offset_x": (0, 0.185)})
    found = pair.metrics(["min(rx.current)", "max(rx.current)"])
    assert "coupling_null" in [each.code for each in pair.diagnostics(["min(rx.current)"])]
    assert found["min(rx.current)"] < 0.01 * found["max(rx.current)"]


def test_radiation_warns_with_the_small_loop_figure():
    loop = Coil.from_radii([0.15], conductor=Wire(0.01))
    with pytest.warns(ModelWarning) as caught:
        resistance = loop.metric("resistance", frequency=27.12e6)
    share = 31171 * (np.pi * 0.15**2 / (2.998e8 / 27.12e6) ** 2) ** 2 / resistance
    assert any(f"adds {100 * share:.0f} %" in str(each.message) for each in caught)


def test_opposed_currents_over_a_shield_each_lose_more_than_their_copper():
    tx, rx = dataclasses.replace(COIL, backing=(SHIELD,)), dataclasses.replace(COIL, current=-10)
    found = CoilPair(tx, rx, gap=0.004, frequency=1e5).metrics(["tx.loss", "rx.loss"])
    assert found["tx.loss"] > COIL.dc_resistance
    assert found["rx.loss"] > 100 * COIL.dc_resistance


def test_a_formula_that_a_shield_leaves_far_off_warns():
    ground = Plate("copper", diameter=0.08, thickness=5e-4, distance=1.2e-4)
    keys = {"turns": 10, "inner_radius": 0.01, "pitch": 6e-4, "conductor": Trace(5e-4, 35e-6)}
    with pytest.warns(ModelWarning, match="with the plates, mohan differs"):
        Coil.circle(**keys, backing=[ground], inductance_model="mohan").metric("inductance", frequency=6.78e6)


def test_a_warning_over_the_envelope_reaches_the_worst_figure():
    coil = dataclasses.replace(COIL, backing=(FERRITE,), current=0.3 / BACKED.metric("peak_flux_density"))
    pair = CoilPair(coil, coil, gap=0.02, envelope={"gap": (-0.015, 0)})
    with pytest.warns(ModelWarning, match="saturation") as caught:
        worst = pair.metric("max(tx.peak_flux_density)")
    assert f" to {1e3 * worst:.0f} mT against" in str(caught[0].message)


def test_a_shield_screens_also_right_behind_a_wide_trace():
    shield = Plate("copper", diameter=0.08, thickness=5e-4, distance=1.5e-3)
    bare = Coil.circle(turns=4, inner_radius=0.012, pitch=0.0043, conductor=Trace(4e-3, 35e-6))
    points = [[0.012, 0, -depth] for depth in (0.0025, 0.003, 0.0035, 0.005)]
    pair = CoilPair(dataclasses.replace(bare, backing=(shield,)), COIL, gap=0.5, frequency=1e6)
    with pytest.warns(ModelWarning, match="field is taken within a width"):
        field = pair.flux_density(points)
    assert (np.linalg.norm(field, axis=1) < 0.01 * np.linalg.norm(bare.flux_density(points), axis=1)).all()


def test_the_force_between_plates_is_doubted_where_eddy_currents_give_much_of_it():
    wide = Coil.from_radii([0.02], conductor=Trace(6e-3, 35e-6), backing=[FERRITE])
    fine = Coil.from_radii([0.02], conductor=Trace(2e-4, 35e-6))
    with pytest.warns(ModelWarning, match="forces may be off"):
        CoilPair(wide, fine, gap=0.002, frequency=6.78e6).metric("axial_force")
    assert CoilPair(wide, fine, gap=0.002, frequency=6.78e6).mutual_inductance > 0
    assert CoilPair(wide, fine, gap=0.008, frequency=6.78e6).axial_force < 0


def test_a_ring_too_stout_to_have_an_inductance_is_refused():
    with pytest.raises(wptopt.InputError, match="too large for so small a coil"):
        Coil.from_radii([0.0026], conductor=Wire(0.0043)).metric("inductance", frequency=1e6)
