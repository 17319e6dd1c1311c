import dataclasses
import warnings

import numpy as np
import pytest
from oracles import random_coil

from wptopt import Coil, CoilPair, DesignError, Link, Litz, ModelWarning, Wire
from wptopt.model.engine import envelope as envelopes
from wptopt.model.engine.batch import Batch
from wptopt.model.engine.metrics import resolve
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.pose import Pose
from wptopt.model.geometry.symmetry import Symmetry

RING = Coil.from_radii([0.02], conductor=Wire(1e-3))


def dense(pair, name, count):
    """The metric on a fine grid over the envelope, and its trapezoid mean."""
    axes = [getattr(pair, key) + np.linspace(*ends, count) for key, ends in pair.envelope.items()]
    values = mean = pair.scan(name, **dict(zip(pair.envelope, np.meshgrid(*axes, indexing="ij"), strict=True)))
    for _ in axes:
        mean = np.trapezoid(mean, dx=1 / (count - 1))
    return values, mean


def assert_matches_scan(pair, name, count):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        values, mean = dense(pair, name, count)
        found = pair.metrics([f"{statistic}({name})" for statistic in ("min", "max", "mean", "spread")]).values()
    low, high, average, spread = found
    floor, step = 1e-4 * np.abs(values).max(), max(np.abs(np.diff(values, axis=a)).max() for a in range(values.ndim))
    assert values.min() - step - floor <= low <= values.min() + 0.01 * abs(values.min()) + floor
    assert values.max() + step + floor >= high >= values.max() - 0.01 * abs(values.max()) - floor
    assert average == pytest.approx(mean, abs=0.01 * np.abs(values).mean())
    with np.errstate(divide="ignore"):
        assert spread == pytest.approx((high - low) / np.abs(average) if high > low else 0)


@pytest.mark.parametrize("seed", range(16))
def test_statistics_match_a_dense_scan(seed):
    rng = np.random.default_rng(seed)
    spans = {"gap": 0.02, "offset_x": 0.06, "offset_y": 0.04, "rotation": 1.0, "tilt_x": 0.1}
    keys = rng.choice(list(spans), 1 + seed % 2, replace=False)
    envelope = {str(key): tuple(spans[key] * rng.uniform([-(key != "gap"), 0.3], [0, 1])) for key in keys}
    shape = "circle" if seed % 4 < 2 else None
    tx, rx = random_coil(rng, shape), random_coil(rng, shape)
    pair = CoilPair(tx, rx, gap=rng.uniform(0.008, 0.02), offset_x=rng.uniform(0, 0.02), envelope=envelope)
    for name in ("coupling", "force", "force_x", "torque"):
        assert_matches_scan(pair, name, 301 if len(keys) == 1 else 41)


def test_the_peak_of_force_lies_inside():
    pair = CoilPair(RING, Coil.from_radii([0.01], conductor=Wire(1e-3)), gap=0.001, envelope={"gap": (0, 0.04)})
    values, _ = dense(pair, "force", 2001)
    assert values.max() > 2 * max(values[0], values[-1])
    assert pair.metric("max(force)") == pytest.approx(values.max(), rel=2e-3)


def test_a_null_inside_is_found_and_reported():
    coil = Coil.circle(turns=8, inner_radius=0.015, pitch=0.0015, conductor=Litz(40, 1e-4, 1e-3))
    link = Link(source_voltage=1, load=0.5)
    pair = CoilPair(coil, coil, gap=0.008, frequency=2e5, link=link, envelope={"offset_x": (-0.2, 0.2)})
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        assert pair.metric("min(max_efficiency)") < 1e-5
    assert "coupling_null" in [each.code for each in pair.diagnostics(["min(max_efficiency)"])]
    assert_matches_scan(pair, "output_power", 4001)


def test_symmetry_is_used_only_where_it_holds():
    box = {"offset_x": (-0.02, 0.02), "offset_y": (-0.01, 0.01)}
    coil = Coil.hexagon(turns=2, inner_radius=0.02, pitch=0.002, conductor=Wire(1e-3))
    for angles in ({}, {"tilt_x": 0.2}, {"tilt_y": 0.2}, {"rotation": 0.3}):
        pair = CoilPair(coil, coil, gap=0.012, envelope=box, **angles)
        for name in ("coupling", "torque_y"):
            assert_matches_scan(pair, name, 25)


def over_a_centred_box(monkeypatch, symmetries, function):
    """The min, max and mean of `function(x, y)`, with both offsets scaled to ±1, for these `symmetries`."""
    coils = [Coils.of(RING), Coils.of(RING)]
    monkeypatch.setattr(Coils, "symmetry", property(lambda self: symmetries[coils.index(self)]))
    half = np.array([0, 0.01, 0.01, 0, 0, 0])
    batch = Batch.of_one(coils, [1, 1], Pose(gap=0.01), None)
    batch = dataclasses.replace(batch, envelope=np.array([[-half, half]]))

    def measure(designs, poses, metrics):
        return np.array([function(*poses[:, 1:3].T / 0.01) for _ in metrics])

    metrics = resolve(batch, ["min(coupling)", "max(coupling)", "mean(coupling)"])
    found = envelopes.statistics(batch, np.array([0]), metrics, measure, lambda *_: None)
    return [value.item() for value in found.values()]


@pytest.mark.parametrize("other", Symmetry)
@pytest.mark.parametrize("side", [0, 1])
def test_the_whole_box_is_scanned_if_a_coil_has_no_symmetry(monkeypatch, side, other):
    symmetries = [Symmetry.NONE if each == side else other for each in (0, 1)]
    found = over_a_centred_box(monkeypatch, symmetries, lambda x, y: 10 - (x + 0.3) ** 2 - (y + 0.6) ** 2)
    assert found == pytest.approx([10 - 1.3**2 - 1.6**2, 10, 10 - 2 / 3 - 0.3**2 - 0.6**2], rel=1e-3)


@pytest.mark.parametrize("symmetry", [Symmetry.MIRRORS, Symmetry.SQUARE])
def test_mirrors_fold_the_box_to_a_quadrant_but_not_to_a_line(monkeypatch, symmetry):
    def saddle(x, y):
        assert min(x.min(), y.min()) >= 0
        return 10 + x**2 - 2 * y**2

    assert over_a_centred_box(monkeypatch, [symmetry, Symmetry.ROUND], saddle) == pytest.approx([8, 11, 10 - 1 / 3])


@pytest.mark.parametrize(("symmetry", "turned"), [(Symmetry.ROUND, False), (Symmetry.NONE, True)])
def test_rotation_is_left_out_only_for_a_round_rx(monkeypatch, symmetry, turned):
    monkeypatch.setattr(Coils, "symmetry", symmetry)
    batch = Batch.of_one([Coils.of(RING)] * 2, [1, 1], Pose(gap=0.01), None)
    batch = dataclasses.replace(batch, envelope=np.array([[Pose(rotation=-1.0), Pose(rotation=1.0)]]))

    def measure(designs, poses, metrics):
        return np.array([2 + poses[:, 3] for _ in metrics])

    found = envelopes.statistics(batch, np.array([0]), resolve(batch, ["min(coupling)"]), measure, lambda *_: None)
    assert found["min(coupling)"] == pytest.approx([2 - turned])


def test_a_statistic_does_not_depend_on_its_company():
    pair = CoilPair(RING, RING, gap=0.006, envelope={"offset_x": (-0.015, 0.015), "gap": (0, 0.004)})
    together = pair.metrics()
    for name in ("max(force)", "mean(torque)", "spread(coupling)", "min(force_x)"):
        assert pair.metric(name) == pytest.approx(together[name], rel=1e-10)


@pytest.mark.parametrize(
    ("pose", "envelope"),
    [
        ({"gap": 0.005}, {"gap": (-0.0045, 0)}),
        ({"gap": 0.005}, {"gap": (-0.01, 0)}),
        ({"gap": 0.005}, {"gap": (0.002, 0.001)}),
        ({"gap": 0.002}, {"tilt_x": (0, 0.2), "offset_x": (0, 0.01)}),
        ({"gap": 0.0, "offset_x": 0.05}, {"offset_x": (-0.23, 0)}),
    ],
)
def test_contact_anywhere_in_the_envelope_is_refused(pose, envelope):
    with pytest.raises(DesignError, match="envelope"):
        CoilPair(RING, RING, **pose, envelope=envelope)


def test_a_statistic_needs_an_envelope():
    with pytest.raises(DesignError, match="needs an envelope"):
        CoilPair(RING, RING, gap=0.01).metric("min(coupling)")


def test_round_coils_over_a_box_of_offsets():
    rng = np.random.default_rng(13)
    tx, rx = random_coil(rng, "circle"), random_coil(rng, "circle", scale=0.3)
    for offset_x in (0.01, 0.03):  # with the axis inside the box, and outside
        box = {"offset_x": (-0.013, 0.029), "offset_y": (-0.046, 0.02)}
        pair = CoilPair(tx, rx, gap=0.008, offset_x=offset_x, envelope=box)
        for name in ("coupling", "torque", "axial_force", "force_y"):
            assert_matches_scan(pair, name, 81)
