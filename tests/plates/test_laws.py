"""Physical laws that any pair with plates obeys, on seeded random designs."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import solve_plates as solve

from wptopt import Coil, CoilPair, Plate, Wire
from wptopt.model.geometry.pose import Pose
from wptopt.model.solvers.plates.backed import backed_coil
from wptopt.model.solvers.plates.general import General

WIRE = Wire(1e-3)


def random_coil(rng, kinds, shape="circle"):
    """`kinds` lists the plates from the front: f and m are ferrite and metal disks, F and M rectangles."""
    inner, distance, plates = rng.uniform(0.008, 0.012), rng.uniform(6e-4, 2e-3), []
    for kind in kinds:
        size, thickness = rng.uniform(0.035, 0.055), rng.uniform(2e-4, 2e-3)
        keys = {"diameter": size} if kind.islower() else {"width": size, "length": size * rng.uniform(0.8, 1.2)}
        if kind in "fF":
            keys |= {"permeability": 40 * 75 ** rng.random(), "loss_tangent": 0.01}
        plates.append(Plate("ferrite" if kind in "fF" else "copper", thickness=thickness, distance=distance, **keys))
        distance += thickness + rng.uniform(0, 1e-3)
    return Coil.from_radii(inner + 0.002 * np.arange(4), conductor=WIRE, shape=shape, backing=plates)


def random_pose(rng):
    return Pose(rng.uniform(0.012, 0.02), *rng.uniform(-0.008, 0.008, 2), rng.uniform(-1, 1), *rng.normal(0, 0.08, 2))


def pose_of(centre, matrix):
    return Pose(centre[2], centre[0], centre[1], *Rotation.from_matrix(matrix).as_euler("zxy"))


def close(actual, expected, share):
    return np.linalg.norm(np.subtract(actual, expected)) <= share * np.linalg.norm(expected)


@pytest.mark.parametrize("seed, kinds", list(enumerate([("f", "f"), ("fm", "f"), ("", "m"), ("ff", "fm"), ("m", "f")])))
def test_nothing_jumps_between_the_coaxial_and_the_general_solver(seed, kinds):
    rng = np.random.default_rng(seed)
    coils, gap = [random_coil(rng, each) for each in kinds], rng.uniform(0.005, 0.015)
    on, off = (solve(*coils, Pose(gap, offset), 1e5) for offset in (0.0, 1e-9))
    assert on.axisymmetric and not off.axisymmetric
    assert close(off.inductance.real, on.inductance.real, 0.005)
    assert close(off.inductance.imag, on.inductance.imag, 0.03)
    for actual, expected in zip(off.wrench([1, 0.5 + 1j]), on.wrench([1, 0.5 + 1j]), strict=True):
        assert close(actual[:3], expected[:3], 0.02)
    for point in ([0.01, 0.004, gap / 2], [0.02, -0.03, -0.02], [0.2, 0.1, 0.05]):
        assert close(off.field(point), on.field(point), 0.02)
    for side in range(2):
        assert off.peak_flux_density(side, [1, 1j]) == pytest.approx(on.peak_flux_density(side, [1, 1j]), rel=0.02)


@pytest.mark.parametrize("seed, kinds", list(enumerate([("f", "F"), ("fm", ""), ("F", "fm")])))
def test_coils_can_change_places_and_plates_only_absorb(seed, kinds):
    rng = np.random.default_rng(seed)
    tx, rx, pose = random_coil(rng, kinds[0], "square"), random_coil(rng, kinds[1]), random_pose(rng)
    flip = np.diag([1, 1, -1])
    swapped = pose_of(-flip @ pose.matrix.T @ pose.centre, flip @ pose.matrix.T @ flip)
    change = solve(tx, rx, pose, 1e5).inductance
    assert close(solve(rx, tx, swapped, 1e5).inductance[::-1, ::-1], change, 1e-6)
    assert np.linalg.eigvalsh(change.imag).max() < 0


@pytest.mark.parametrize("currents", [(1, 0), (0, 1), (1, -2)])
@pytest.mark.parametrize("seed, kinds", list(enumerate([("f", "f"), ("F", "f"), ("", "F")])))
def test_force_and_torque_are_gradients_of_the_coenergy(seed, kinds, currents):
    """With one current off, that is a coil's pull on the other's ferrite."""
    rng = np.random.default_rng(seed)
    tx, rx, pose = random_coil(rng, kinds[0]), random_coil(rng, kinds[1], "square"), random_pose(rng)

    def coenergy(step):
        moved = pose_of(pose.centre + step[:3], Rotation.from_rotvec(step[3:]).as_matrix() @ pose.matrix)
        return currents @ solve(tx, rx, moved, 0.0).inductance.real @ currents / 2

    gradient = np.array([coenergy(step) - coenergy(-step) for step in 1e-6 * np.eye(6)]) / 2e-6
    wrench = solve(tx, rx, pose, 0.0).wrench(currents)[0]
    assert close(wrench[:3], gradient[:3], 0.01)
    assert close(wrench[3:], gradient[3:], 0.02)


def test_ferrite_attracts_and_metal_repels_a_lone_current():
    rng = np.random.default_rng(0)
    tx = random_coil(rng, "")
    pull, push = (
        CoilPair(tx, replace(random_coil(rng, kind), current=0), 0.01, offset_x=0.003, frequency=1e5).axial_force
        for kind in "fm"
    )
    assert pull < 0 < push


@pytest.mark.parametrize("seed, kinds", list(enumerate([("f", "f"), ("F", "fm"), ("fM", "")])))
def test_the_field_through_the_turns_is_the_change_of_inductance(seed, kinds):
    rng = np.random.default_rng(seed)
    tx, rx, pose = random_coil(rng, kinds[0]), random_coil(rng, kinds[1]), random_pose(rng)
    reaction = solve(tx, rx, pose, 1e5)
    nodes, weights = np.polynomial.legendre.leggauss(24)
    r = np.outer(tx.radii, (nodes + 1) / 2)
    places = (r[..., None] * np.exp(2j * math.pi * np.arange(24) / 24)).ravel()
    field = reaction.field(np.column_stack([places.real, places.imag, 0 * places.real]))[..., 2]
    linked = field.reshape(2, -1, 24).mean(axis=2) @ (math.pi * r * np.outer(tx.radii, weights)).ravel()
    assert linked == pytest.approx(reaction.inductance[0], rel=0.01, abs=0)


@pytest.mark.parametrize("shapes", [("circle", "circle"), ("square", "circle"), ("circle", "hexagon")])
def test_a_pose_solved_through_its_symmetric_twin_is_the_same(shapes):
    rng = np.random.default_rng(1)
    tx, rx = (random_coil(rng, "f", shape) for shape in shapes)
    coils = (backed_coil(tx, 0.0), backed_coil(rx, 0.0))
    for pose in (random_pose(rng) for _ in range(3)):
        shared, direct = solve(tx, rx, pose, 0.0), General(coils, pose.centre, pose.matrix)
        direct = shared._replace(solved=direct, to_canonical=np.eye(3))
        assert close(shared.inductance, direct.inductance, 1e-4)
        assert close(shared.field([0.03, 0.01, 0.004]), direct.field([0.03, 0.01, 0.004]), 0.01)
        for part in (slice(3), slice(3, 6)):
            assert close(shared.wrench([1, 2])[0][part], direct.wrench([1, 2])[0][part], 0.01)


@pytest.mark.parametrize("offset", [0.0, 0.004])
@pytest.mark.parametrize("distance", [1e-4, 1e-3])
def test_the_quick_field_on_a_winding_is_the_careful_one(offset, distance):
    plate = Plate("ferrite", diameter=0.04, thickness=5e-4, distance=distance, loss_tangent=0.1)
    coil = Coil.circle(turns=4, inner_radius=0.01, pitch=0.002, conductor=Wire(1e-4), backing=[plate])
    reaction = solve(coil, coil, Pose(0.008, offset), 1e5)
    for side, (x, z) in enumerate([(0.0, 0.0), (offset, 0.008)]):
        points = np.array([[x + 0.6 * r, 0.8 * r, z] for r in coil.radii])
        isolated = reaction.isolated(side).field(points - [x, 0, z]) * ([-1, -1, 1] if side else 1)  # rx is mirrored
        assert close(isolated + reaction.exchange_field(side, points)[side], reaction.field(points)[side], 0.01)


def test_the_peak_flux_density_is_the_field_inside_a_thin_ferrite():
    plate = Plate("ferrite", width=0.04, length=0.05, thickness=2e-4, distance=1e-3)
    tx = Coil.square(turns=4, inner_radius=0.01, pitch=0.002, conductor=WIRE, backing=[plate], current=2)
    x, y = np.meshgrid(np.linspace(0, 0.0198, 60), np.linspace(0, 0.0248, 60))
    inside = np.linalg.norm(tx.flux_density(np.stack([x, y, 0 * x - 1.1e-3], axis=-1)), axis=-1).max()
    assert tx.metric("peak_flux_density") == pytest.approx(inside, rel=0.01)
    assert tx.metric("peak_flux_density", frequency=1e3) == pytest.approx(math.sqrt(2) * inside, rel=0.01)
