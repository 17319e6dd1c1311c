"""Laws and limits that the eddy currents of two windings obey together."""

import dataclasses
import math

import numpy as np
import pytest

import wptopt
from wptopt import Coil, CoilPair, Litz, ModelWarning, Plate, Trace, Wire
from wptopt.model.design import Design
from wptopt.model.engine import evaluation
from wptopt.model.engine.states import States
from wptopt.model.geometry.pose import Pose

MU0, SIGMA = 4e-7 * math.pi, 58e6
FERRITE = Plate("ferrite", diameter=0.05, thickness=0.001, distance=0.001, loss_tangent=0.02)
METAL = Plate("aluminium", diameter=0.06, thickness=0.001, distance=0.004)
WIRE = Coil.circle(turns=8, inner_radius=0.012, pitch=0.0011, conductor=Wire(1e-3))
TRACE = Coil.circle(turns=5, inner_radius=0.01, pitch=0.002, conductor=Trace(1.7e-3, 70e-6))


def impedance(tx, rx, frequency, **pose):
    return Design(tx, rx, Pose(**pose), frequency=frequency).impedance()[0]


def random_pair(seed):
    rng = np.random.default_rng(seed)

    def coil(plates):
        width = rng.uniform(0.3e-3, 1.5e-3)
        conductor = [Wire(width), Trace(width, 70e-6), Litz(60, width / 10, width)][rng.integers(3)]
        wind = [Coil.circle, Coil.circle, Coil.square, Coil.hexagon][rng.integers(2 if plates else 4)]
        keys = {"turns": int(rng.integers(1, 8)), "inner_radius": rng.uniform(0.006, 0.011)}
        keys |= {"layers": 2, "layer_pitch": 1.2 * conductor.height} if rng.random() < 0.3 else {}
        return wind(**keys, pitch=width * rng.uniform(1.05, 1.3), conductor=conductor, backing=plates)

    backings = [((), ()), ((), ()), ((FERRITE,), (FERRITE,)), ((FERRITE, METAL), ())][seed % 4]
    pose = {"gap": rng.uniform(0.004, 0.008)}
    if seed % 3:
        pose |= {"offset_x": rng.uniform(0, 0.012), "rotation": rng.uniform(0, 1), "tilt_y": rng.uniform(0, 0.04)}
    return *map(coil, backings), 10 ** rng.uniform(5, 6.8), pose


@pytest.mark.parametrize("seed", range(12))
def test_a_pair_is_passive_and_loses_at_least_its_dc_power(seed):
    tx, rx, frequency, pose = random_pair(seed)
    z = impedance(tx, rx, frequency, **pose)
    assert z[0, 1] == z[1, 0]
    assert np.linalg.eigvalsh(z.real - np.diag([tx.dc_resistance, rx.dc_resistance])).min() > 0
    assert np.linalg.eigvalsh(z.imag).min() > 0


@pytest.mark.parametrize("seed", range(8))
def test_it_does_not_matter_which_coil_is_called_tx(seed):
    tx, rx, frequency, pose = random_pair(seed)
    gap, offset = pose["gap"], pose.get("offset_x", 0.0)
    there = impedance(tx, rx, frequency, gap=gap, offset_x=offset)
    back = impedance(rx, tx, frequency, gap=gap, offset_x=-offset)[::-1, ::-1]
    assert back.real == pytest.approx(there.real, rel=1e-6, abs=1e-6 * there[0, 0].real)
    assert back.imag == pytest.approx(there.imag, rel=1e-6)


def test_round_coils_have_no_preferred_direction_and_leave_the_axis_smoothly():
    along = impedance(WIRE, TRACE, 1e6, gap=0.003, offset_x=0.005)
    askew = impedance(WIRE, TRACE, 1e6, gap=0.003, offset_x=0.003, offset_y=-0.004, rotation=0.7)
    assert askew.real == pytest.approx(along.real, rel=1e-9)
    centred, beside = (impedance(WIRE, TRACE, 1e6, gap=0.003, offset_x=x) for x in (0.0, 1e-7))
    assert beside.real == pytest.approx(centred.real, rel=1e-3)


def test_resistance_has_no_steps_for_a_search_to_catch_on():
    gaps = np.geomspace(0.002, 0.03, 150)
    pair = CoilPair(WIRE, TRACE, gap=0.01, offset_x=0.004, frequency=1e6)
    found = np.array([pair.scan(name, gap=gaps) for name in ("tx.resistance", "rx.resistance", "mutual_resistance")])
    assert np.abs(np.diff(found, 3) / found[0, 3:]).max() < 2e-3


def test_far_apart_each_coil_is_as_if_alone():
    z = impedance(WIRE, TRACE, 1e6, gap=2.0)
    alone = [coil.metric("resistance", frequency=1e6) for coil in (WIRE, TRACE)]
    assert z.real == pytest.approx(np.diag(alone), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("pose", [{}, {"offset_x": 0.015}, {"offset_y": 0.01, "tilt_x": 0.15}])
@pytest.mark.parametrize(("conductor", "strands"), [(Wire(1e-4), 1), (Litz(7, 1e-4, 4e-4), 7)])
def test_thin_strands_lose_the_classical_power_in_the_other_coils_field(conductor, strands, pose):
    """A strand of diameter d loses π σ ω² d⁴ B²/64 for each metre in a field across it, and half that along it."""
    omega, angles = 2 * math.pi * 2e4, np.arange(256) * 2 * math.pi / 256
    tangents = np.stack([-np.sin(angles), np.cos(angles), 0 * angles], axis=1)
    circle = np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    placed = Pose(gap=0.008, **pose)
    points, along = 0.02 * circle @ placed.matrix.T + placed.centre, tangents @ placed.matrix.T
    offsets = points[:, None] - 0.03 * circle
    elements = np.cross(tangents, offsets) / np.linalg.norm(offsets, axis=2, keepdims=True) ** 3
    field = 1e-7 * 0.03 * angles[1] * elements.sum(axis=1)  # of tx on rx, by Biot and Savart
    squares = (field**2).sum(axis=1) - (field * along).sum(axis=1) ** 2 / 2
    expected = strands * math.pi * SIGMA * omega**2 * 1e-4**4 / 64 * squares.mean() * 2 * math.pi * 0.02

    tx, rx = Coil.from_radii([0.03], conductor=Wire(1e-6)), Coil.from_radii([0.02], conductor=conductor)
    added = impedance(tx, rx, 2e4, **placed._asdict())[0, 0].real - impedance(tx, rx, 2e4, gap=5.0)[0, 0].real
    assert added == pytest.approx(expected, rel=0.01)


def test_the_mutual_resistance_changes_sign_with_the_field_that_the_coils_share():
    facing, beside = (impedance(WIRE, WIRE, 5e5, gap=0.003, offset_x=x)[0, 1] for x in (0.0, 0.042))
    assert facing.real > 0 > beside.real
    assert facing.imag > 0 > beside.imag


@pytest.mark.filterwarnings("ignore:the windings are so close")
@pytest.mark.parametrize("backing", [(), (FERRITE,)])
@pytest.mark.parametrize("offset", [0.0, 0.006])
def test_an_open_winding_is_pushed_as_it_lowers_the_inductance(backing, offset):
    """With a skin so thin that the eddy currents are lossless, F = ½ I² ∂L/∂x."""
    fine = Wire(1e-3, conductivity=1e9)
    tx = dataclasses.replace(WIRE, conductor=fine, backing=backing)
    rx = dataclasses.replace(WIRE, conductor=fine, current=0)
    pair = CoilPair(tx, rx, gap=0.0042, offset_x=offset, frequency=1e6)
    assert pair.axial_force > 0
    for name, key, step in (("axial_force", "gap", 1e-5), ("force_x", "offset_x", 1e-5), ("torque_y", "tilt_y", 1e-3)):
        if offset or key == "gap":
            low, high = pair.scan("tx.inductance", **{key: getattr(pair, key) + np.array([-step, step])})
            assert pair.metric(name) == pytest.approx((high - low) / (4 * step), rel=0.15 if backing else 0.03), name


@pytest.mark.parametrize("currents", [(1, 1), (1, -1), (1, -0.02), (0.1, 3)])
def test_the_coils_losses_are_positive_and_add_up(currents):
    tx, rx = (dataclasses.replace(WIRE, backing=(FERRITE,), current=each) for each in currents)
    found = CoilPair(tx, rx, gap=0.003, frequency=3e5).metrics(["tx.loss", "rx.loss"])
    assert min(found.values()) > 0
    assert sum(found.values()) == pytest.approx(currents @ impedance(tx, rx, 3e5, gap=0.003).real @ currents)


def test_the_best_efficiency_is_that_of_a_search_over_complex_loads():
    pair = CoilPair(WIRE, TRACE, gap=0.003, frequency=1e6)
    z, best = impedance(WIRE, TRACE, 1e6, gap=0.003), pair.metric("optimal_load")
    loads = np.add.outer(best * np.linspace(0.5, 1.5, 401), 1j * (best * np.linspace(-1, 1, 801) - z[1, 1].imag))
    ratio = -z[0, 1] / (z[1, 1] + loads)
    efficiency = np.abs(ratio) ** 2 * loads.real / (z[0, 0] + z[0, 1] * ratio).real
    assert pair.metric("mutual_resistance") > 0.1 * math.sqrt(z[0, 0].real * z[1, 1].real)
    assert efficiency.max() == pytest.approx(pair.metric("max_efficiency"), rel=1e-6)
    assert loads.flat[efficiency.argmax()].real == pytest.approx(best, rel=5e-3)


@pytest.mark.parametrize("frequency", [None, 1e6])
def test_two_branches_in_series_are_one_winding(frequency):
    """One layer a branch, joined through the connection matrix, against the solver of one two-layer winding."""
    layer = dataclasses.replace(WIRE, radii=WIRE.radii[:5])
    whole = dataclasses.replace(layer, layer_depths=(0.0, 0.0025))
    batch = Design(layer, layer, Pose(0.0025), frequency=frequency)._batch

    def joined(sense):
        vars(batch)["connections"] = np.array([[1.0], [sense]])
        states = States(evaluation.prepare(batch, explain=False), np.zeros(1, dtype=int), batch.poses)
        return states.resistance(0, 0)[0], states.inductance(0, 0)[0]

    expected = [whole.metric(name, frequency=frequency) for name in ("resistance", "inductance")]
    assert joined(1) == pytest.approx(expected, rel=5e-3)
    assert joined(-1)[1] < 0.4 * expected[1]


def test_a_wide_turn_has_the_dc_resistance_of_a_flat_ring():
    ring = {"radii": ["4 mm"], "conductor": {"type": "trace", "width": "7 mm", "thickness": "35 um"}}
    strips = np.linspace(0.5e-3, 7.5e-3, 20001)
    conductance = np.trapezoid(SIGMA * 35e-6 / (2 * math.pi * strips), strips)
    assert wptopt.evaluate({"tx": ring}, metrics=["tx.dc_resistance"])["tx.dc_resistance"] == pytest.approx(
        1 / conductance
    )


def test_windings_too_close_to_resolve_are_doubted():
    board = Coil.circle(turns=4, inner_radius=0.02, pitch=0.0055, conductor=Trace(5e-3, 35e-6))
    assert CoilPair(board, board, gap=0.002, frequency=1e6).metric("tx.resistance") > 0
    with pytest.warns(ModelWarning, match="too close for their eddy currents to be resolved"):
        CoilPair(board, board, gap=0.0003, frequency=1e6).metric("tx.resistance")


@pytest.mark.parametrize("wind", [Coil.circle, Coil.square])
@pytest.mark.parametrize("tilt", [1.2, math.pi / 2, 2.5])
def test_a_winding_may_cross_the_plane_of_the_others_plate(wind, tilt):
    """Upright and 10 mm clear, the other coil adds a few per cent to R, wherever its plane cuts this one."""
    keys = {"turns": 10, "outer_diameter": 0.048, "pitch": 0.0012, "conductor": Wire(1e-3)}
    tx, rx = wind(**keys), Coil.circle(**keys, backing=[FERRITE])
    for offset in (0.0, 0.001):
        z = impedance(tx, rx, 2e5, gap=0.035, offset_y=offset, tilt_x=tilt)
        assert 1 < z[0, 0].real / tx.metric("resistance", frequency=2e5) < 1.1


@pytest.mark.parametrize(("conductor", "gap"), [(Wire(3e-3), 0.0035), (Trace(0.01, 35e-6), 0.009)])
def test_a_small_coil_feels_the_same_all_along_a_long_side(conductor, gap):
    tx = Coil.rectangle(turns=1, inner_width=0.1, inner_length=0.3, conductor=conductor)
    rx = Coil.circle(turns=10, inner_diameter=0.006, pitch=0.0007, conductor=Litz(30, 8e-5, 6e-4))
    z = np.array([impedance(tx, rx, 1e6, gap=gap, offset_x=0.05, offset_y=y)[1, 1] for y in np.linspace(0, 0.02, 7)])
    assert np.ptp(z.real) < 0.02 * z.real.mean()
    assert np.ptp(z.imag) < 0.005 * z.imag.mean()
    if isinstance(conductor, Trace):  # nearer, it has too few stations for that
        nearer = CoilPair(tx, rx, gap=gap / 2, offset_x=0.05, frequency=1e6)
        assert "unresolved_exchange" in [each.code for each in nearer.diagnostics(["rx.resistance"])]


def test_an_upright_strip_is_like_a_square_one():
    backed = dataclasses.replace(WIRE, backing=(FERRITE,))
    square, upright = (Coil.from_radii([0.02], conductor=Trace(1e-3, height)) for height in (1e-3, 1.001e-3))
    assert impedance(upright, backed, 3e5, gap=0.01) == pytest.approx(
        impedance(square, backed, 3e5, gap=0.01), rel=3e-3
    )
