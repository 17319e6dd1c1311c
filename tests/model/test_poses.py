import dataclasses

import numpy as np
import pytest
from oracles import (
    MU0,
    SHAPES,
    biot_savart,
    centre,
    elements,
    maxwell,
    neumann,
    placed,
    random_coil,
    random_pose,
    rotation,
)
from scipy import special
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

import wptopt
from wptopt import Coil, CoilPair, DesignError, ModelWarning, Plate, Trace, Wire
from wptopt.model.geometry.coils import Coils
from wptopt.model.solvers.air.bessel import bessel, bessel_table
from wptopt.model.solvers.air.line_integral import integrated_coupling
from wptopt.model.solvers.air.loops import Loops
from wptopt.model.solvers.air.segments import segment_potential
from wptopt.model.solvers.air.spectral import panels, spectral_coupling

WIRE = Wire(1e-3)


def random_pair(seed, scale=1.0):
    rng = np.random.default_rng(seed)
    tx, rx = (random_coil(rng, scale=scale, trace=seed % 3 == 0) for _ in range(2))
    return CoilPair(tx, rx, **random_pose(rng, scale))


def pose_of(pair):
    return {key: getattr(pair, key) for key in ("gap", "offset_x", "offset_y", "rotation", "tilt_x", "tilt_y")}


def posed(tx, rx, place, turn):
    angles = dict(zip(("rotation", "tilt_x", "tilt_y"), turn.as_euler("zxy"), strict=True))
    return CoilPair(tx, rx, gap=place[2], offset_x=place[0], offset_y=place[1], **angles)


@pytest.mark.parametrize("first", SHAPES)
@pytest.mark.parametrize("second", SHAPES)
def test_every_pairing_matches_neumann_and_lorentz(first, second):
    rng = np.random.default_rng([SHAPES.index(first), SHAPES.index(second)])
    tx, rx, pose = random_coil(rng, first), random_coil(rng, second), random_pose(rng)
    source, (points, tangents) = elements(tx, -1, 14), placed(rx, pose, 14)
    forces = np.cross(tangents, biot_savart(source, points))
    pair = CoilPair(tx, rx, **pose)
    assert pair.mutual_inductance == pytest.approx(neumann(source, (points, tangents)), rel=1e-6)
    assert pair.force_vector == pytest.approx(forces.sum(axis=0), abs=1e-6 * pair.force)
    assert pair.torque_vector == pytest.approx(
        np.cross(points - centre(pose), forces).sum(axis=0), abs=1e-5 * pair.torque
    )


@pytest.mark.parametrize("seed", range(12))
def test_reciprocity(seed):
    """Seen from rx, turned over so that its layers stack away from the gap, tx gives the same M and opposite force."""
    pair, flip = random_pair(seed), Rotation.from_euler("x", np.pi)
    view = flip * rotation(pose_of(pair)).inv()
    swapped = posed(pair.rx, pair.tx, view.apply(-centre(pose_of(pair))), view * flip)
    assert swapped.mutual_inductance == pytest.approx(pair.mutual_inductance, rel=1e-6)
    assert swapped.force_vector == pytest.approx(-view.apply(pair.force_vector), abs=1e-6 * pair.force)


@pytest.mark.parametrize("seed", range(12))
def test_scaling_with_size(seed):
    small, large = random_pair(seed), random_pair(seed, 37.0)
    assert large.mutual_inductance == pytest.approx(37 * small.mutual_inductance, rel=1e-9)
    assert large.coupling == pytest.approx(small.coupling, rel=1e-9)
    assert large.force_vector == pytest.approx(small.force_vector, rel=1e-8)
    assert large.torque_vector == pytest.approx(37 * small.torque_vector, rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_force_and_torque_are_gradients_of_m(seed):
    pair = random_pair(seed)
    place, turn = centre(pose_of(pair)), rotation(pose_of(pair))

    def slope(shift, twist):
        ends = [posed(pair.tx, pair.rx, place + s * shift, Rotation.from_rotvec(s * twist) * turn) for s in (1, -1)]
        return (ends[0].mutual_inductance - ends[1].mutual_inductance) / 2e-6

    steps, none = 1e-6 * np.eye(3), np.zeros(3)
    assert pair.force_vector == pytest.approx([slope(step, none) for step in steps], abs=1e-6 * pair.force)
    assert pair.torque_vector == pytest.approx([slope(none, step) for step in steps], abs=1e-6 * pair.torque)


@pytest.mark.parametrize("seed", range(15))
def test_coupling_stays_below_one_at_the_least_gap(seed):
    coil = random_coil(np.random.default_rng(seed), trace=seed % 2)
    assert 0.3 < CoilPair(coil, coil, gap=coil.conductor.height + 2e-4).coupling < 1


@pytest.mark.parametrize("seed", range(8))
def test_the_spectral_method_equals_the_line_integral(seed):
    rng = np.random.default_rng(seed)
    tx, rx = (random_coil(rng, "circle", trace=seed % 2) for _ in range(2))
    if seed % 4 == 3:
        rx = dataclasses.replace(rx, conductor=Trace(1e-4, 1e-3))
    poses = np.zeros((30, 6))
    poses[:, :4] = rng.uniform([0.002, -0.1, -0.1, 0], [0.03, 0.1, 0.1, 6], (30, 4))
    poses[0, 1:3] = rx.radii[0], 0
    poses[1:5, 1:3] = poses[5, 1:3]
    count = 1 + 2 * (seed % 2)
    expected = integrated_coupling(Loops.divided(tx, -1, count), Loops.divided(rx, 1, count), poses)
    pair, filaments = (Coils.of(tx), Coils.of(rx), np.zeros((30, 2), dtype=int)), np.full((30, 2), count)
    found = spectral_coupling(*pair, filaments, poses, panels(*pair, poses))
    scale = np.abs(expected).max(axis=0) + 1e-12
    assert found / scale == pytest.approx(expected / scale, abs=1e-9)


def test_tabulated_bessel_functions():
    x = np.concatenate([np.linspace(0, 3, 500), np.random.default_rng(0).uniform(0, 3000, 500)])
    found = np.array([bessel(bessel_table(3000), each) for each in x]).T
    assert found == pytest.approx(special.jv([[0], [1]], x), abs=1e-13)


@pytest.mark.parametrize("trace", [False, True])
@pytest.mark.parametrize("key", ["offset_x", "tilt_y"])
def test_continuity_where_the_method_switches(trace, key):
    rng = np.random.default_rng(5)
    pair = CoilPair(random_coil(rng, "circle", trace=trace), random_coil(rng, "circle", trace=trace), gap=0.004)
    nudged = dataclasses.replace(pair, **{key: 1e-12})
    assert nudged.mutual_inductance == pytest.approx(pair.mutual_inductance, rel=1e-9)
    assert nudged.axial_force == pytest.approx(pair.axial_force, rel=1e-8)
    offsets = np.linspace(0, 0.05, 40)
    one_by_one = [dataclasses.replace(pair, offset_x=offset).mutual_inductance for offset in offsets]
    assert pair.scan("mutual_inductance", offset_x=offsets) == pytest.approx(one_by_one, abs=1e-9 * one_by_one[0])


def test_continuity_where_a_traces_filaments_change():
    coil = Coil.from_radii([0.01, 0.013], conductor=Trace(2e-3, 35e-6))
    gaps = np.geomspace(1e-3, 0.1, 4000)
    curve = np.log(CoilPair(coil, coil, gap=0.01).scan("mutual_inductance", gap=gaps))
    assert np.abs(np.diff(curve, 3)).max() < 2e-6


@pytest.mark.parametrize(
    ("offset", "gap"), [(0.02, 1.1e-5), (0.03, 1.1e-5), (0.0101, 2e-5), (0.0501, 0.0), (0.004, 0.0)]
)
def test_small_gaps_and_an_offset_equal_to_a_radius(offset, gap):
    def integrand(angle):
        r = np.sqrt(0.02**2 + offset**2 - 2 * 0.02 * offset * np.cos(angle))
        return maxwell(0.03, r, gap) * 0.02 * (0.02 - offset * np.cos(angle)) / r**2 / np.pi

    crossing = np.arccos(np.clip((0.02**2 + offset**2 - 0.03**2) / (0.04 * offset), -1, 1))
    grover = quad(integrand, 0, np.pi, points=[crossing], limit=400, epsabs=0, epsrel=1e-9)[0]
    tx, rx = (Coil.from_radii([radius], conductor=Wire(1e-5)) for radius in (0.03, 0.02))
    assert CoilPair(tx, rx, gap=gap, offset_x=offset).mutual_inductance == pytest.approx(grover, rel=1e-7)


def test_side_by_side_m_is_negative_and_tends_to_two_dipoles():
    coil = Coil.square(turns=1, inner_radius=0.01, conductor=WIRE)
    assert CoilPair(coil, coil, gap=0, offset_x=0.022).coupling < -0.01
    dipoles = -MU0 / (4 * np.pi) * 0.02**4 / 20**3
    assert CoilPair(coil, coil, gap=0, offset_y=20).mutual_inductance == pytest.approx(dipoles, rel=1e-5, abs=0)


RING, SMALL = (Coil.from_radii([radius], conductor=WIRE) for radius in (0.02, 0.01))
FLAT = Coil.square(turns=1, inner_radius=0.02, conductor=Trace(4e-3, 35e-6))
BACKED = dataclasses.replace(RING, backing=(Plate("ferrite", width=0.08, length=0.06, thickness=2e-3, distance=1e-3),))


@pytest.mark.parametrize(
    ("tx", "rx", "touching", "clear"),
    [
        (RING, RING, {"gap": 0.001}, {"gap": 0.00101}),
        (RING, RING, {"gap": 0, "offset_x": 0.0409}, {"gap": 0, "offset_x": 0.0411}),
        (RING, SMALL, {"gap": 0, "offset_x": 0.0091}, {"gap": 0, "offset_x": 0.0089}),
        (RING, RING, {"gap": 0.0005, "offset_x": 0.02}, {"gap": 0, "offset_x": 0.02, "tilt_x": np.pi / 2}),
        (
            RING,
            SMALL,
            {"gap": 0.0109, "offset_x": 0.02, "tilt_y": np.pi / 2},
            {"gap": 0.0111, "offset_x": 0.02, "tilt_y": np.pi / 2},
        ),
        (FLAT, FLAT, {"gap": 0, "offset_x": 0.0439}, {"gap": 0, "offset_x": 0.0441}),
        (
            FLAT,
            FLAT,
            {"gap": 0, "offset_x": 0.053, "rotation": np.pi / 4},
            {"gap": 0, "offset_x": 0.0533, "rotation": np.pi / 4},
        ),
        (FLAT, FLAT, {"gap": 0.002, "tilt_x": 0.095}, {"gap": 0.002, "tilt_x": 0.085}),
        (BACKED, SMALL, {"gap": 0.009, "tilt_x": np.pi / 2}, {"gap": 0.01, "tilt_x": np.pi / 2}),
        (BACKED, BACKED, {"gap": 0.005, "tilt_x": 0.28}, {"gap": 0.005, "tilt_x": 0.19}),
        (SMALL, BACKED, {"gap": 0.005, "tilt_x": np.pi / 2}, {"gap": 0.035, "tilt_x": np.pi / 2}),
    ],
)
def test_contact_is_found_exactly(tx, rx, touching, clear):
    with pytest.raises(DesignError, match="touch"):
        CoilPair(tx, rx, **touching)
    assert CoilPair(tx, rx, **clear).gap == clear["gap"]


def test_a_scan_marks_poses_in_contact():
    with pytest.warns(ModelWarning, match="touch"):
        values = CoilPair(RING, RING, gap=0.01).scan("coupling", gap=[[0.0], [0.01]], offset_x=[0.01, 0.05])
    assert np.isnan(values).tolist() == [[True, False], [False, False]]


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_flux_density_is_biot_savarts(seed):
    pair = random_pair(seed)
    pair = dataclasses.replace(pair, rx=dataclasses.replace(pair.rx, current=-3.0))
    points = np.array([[0, 0, 0], [0, 0, -0.03], [0.1, 0.02, 0.03], [2.0, 1.0, 0.0]])
    expected = biot_savart(elements(pair.tx, -1), points) - 3 * biot_savart(placed(pair.rx, pose_of(pair)), points)
    assert pair.flux_density(points) == pytest.approx(expected, rel=1e-7, abs=1e-18)
    assert pair.tx.flux_density(points[1]) == pytest.approx(biot_savart(elements(pair.tx, -1), points[1:2])[0])


def test_a_point_in_a_conductor_has_no_field():
    with pytest.warns(ModelWarning, match="inside a conductor"):
        assert np.isnan(RING.flux_density([0.02, 0, 0])).all()
    design = {"tx": {"radii": ["20 mm"], "conductor": {"type": "wire", "diameter": "1 mm"}, "current": "5 A"}}
    with pytest.raises(wptopt.InputError, match=r"probes\.here"):
        wptopt.evaluate(design | {"probes": {"here": ["20 mm", 0, 0]}})
    assert wptopt.evaluate(design | {"probes": {"here": [0, 0, 0]}})["field.here"] == pytest.approx(MU0 * 5 / 0.04)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_blur_adds_to_every_squared_distance(shape):
    coil, blur = random_coil(np.random.default_rng(7), shape), 3e-3
    sources, tangents = elements(coil, -1, 200)
    points = np.vstack([sources[::173], [[0, 0, 0], [0.01, 0.02, 0.005]]])  # on the filaments, and off them
    arms = points[:, None] - sources
    distances = np.sqrt((arms**2).sum(axis=2, keepdims=True) + blur**2)
    potential, field = Loops.of(coil).potential_and_field(points, blur)
    assert potential == pytest.approx(1e-7 * (tangents / distances).sum(axis=1), rel=1e-9, abs=1e-18)
    assert field == pytest.approx(1e-7 * (np.cross(tangents, arms) / distances**3).sum(axis=1), rel=1e-9, abs=1e-16)


def test_the_potential_of_open_segments():
    rng = np.random.default_rng(2)
    starts, steps, points = rng.normal(size=(4, 3)), rng.normal(size=(4, 2)), rng.normal(size=(5, 3))
    nodes, weights = np.polynomial.legendre.leggauss(100)
    sources = starts + np.multiply.outer((nodes + 1) / 2, np.c_[steps, np.zeros(4)])
    distances = np.sqrt(((points[:, None, None] - sources) ** 2).sum(axis=3) + 0.3**2)
    expected = 1e-7 * (weights / 2) @ (1 / distances) @ steps
    assert segment_potential(starts, steps, points, 0.3) == pytest.approx(expected, rel=1e-11, abs=0)
