"""Symmetry only saves work: the solver uses what the geometry grants, and gives the same result without it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import solve_plates as solve

from wptopt import DesignError, Plate, Wire
from wptopt.model.geometry import shapes, symmetry
from wptopt.model.geometry.assembly import Assembly
from wptopt.model.geometry.pose import Pose
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.plates import is_coaxial, resolution, solve_coaxial, solve_general

DISK = Plate("ferrite", diameter=0.045, thickness=1e-3, distance=5e-4, permeability=300, loss_tangent=0.02)
RECTANGLE = Plate("ferrite", width=0.04, length=0.05, thickness=1e-3, distance=5e-4, permeability=300)
SHIELD = Plate("copper", diameter=0.055, thickness=2e-4, distance=2e-3)
POSE = Pose(0.014, -0.004, -0.003, 2.0, 0.05, -0.08)
POINTS = np.array([[0.01, -0.004, 0.003], [-0.012, 0.006, -1e-3], [-0.05, -0.03, 0.02]])


def coil(shape, *plates, radii=(0.010, 0.012, 0.014)):
    stretch = 0.003 if shape == "rectangle" else 0.0
    return Assembly(radii=radii, conductor=Wire(2e-4), shape=shape, stretch=stretch, backing=plates)


def close(actual, expected, share):
    return np.linalg.norm(np.subtract(actual, expected)) <= share * np.linalg.norm(expected)


@pytest.mark.parametrize(
    ("tx", "rx", "pose"),
    [
        (coil("circle", DISK), coil("circle", DISK), Pose(0.012)),
        (coil("hexagon", DISK), coil("rectangle", RECTANGLE), POSE),
        (coil("square", RECTANGLE, SHIELD), None, Pose()),
    ],
    ids=["coaxial", "tilted", "alone"],
)
def test_an_ordinary_coil_gives_the_same_when_it_is_granted_no_symmetry(monkeypatch, tx, rx, pose):
    expected = solve(tx, rx, pose, 1e5)
    monkeypatch.setattr(symmetry, "of_winding", lambda shape, stretch: Symmetry.NONE)
    actual = solve(tx, rx, pose, 1e5)
    assert not actual.axisymmetric
    assert np.array_equal(actual.to_canonical, np.eye(3))
    assert close(actual.inductance.real, expected.inductance.real, 0.002)
    assert close(actual.inductance.imag, expected.inductance.imag, 0.01)
    currents = [1, 0.5j][: len(actual.inductance)]
    assert close(actual.wrench(currents)[0], expected.wrench(currents)[0], 0.01)
    assert actual.peak_flux_density(0, currents) == pytest.approx(expected.peak_flux_density(0, currents), rel=0.01)
    for point in POINTS:
        assert close(actual.field(point), expected.field(point), 0.02)


@pytest.fixture
def triangle(monkeypatch):
    """A winding that really lacks the mirror x → −x. Its shape is unknown to the geometry, which answers none."""
    monkeypatch.setitem(shapes.FLATS, "triangle", 3)
    return coil("triangle", radii=(0.006, 0.008))


def biot_savart(winding, points):
    """H (points, 3) per ampere, from short straight pieces."""
    field = np.zeros((len(points), 3))
    for radius in winding.radii:
        corners = np.pad(winding.outline(radius), ((0, 0), (0, 1)))
        for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
            apart = points[:, None] - (start + np.outer((np.arange(50) + 0.5) / 50, end - start))
            field += (np.cross((end - start) / 50, apart) / np.linalg.norm(apart, axis=2, keepdims=True) ** 3).sum(1)
    return field / (4 * np.pi)


@pytest.mark.parametrize("plate", [DISK, RECTANGLE], ids=["disk", "rectangle"])
def test_a_weak_magnet_behind_a_triangle_adds_the_energy_of_the_field_in_air(triangle, plate):
    """To first order in χ, ΔL = µ0χ∫H² over the plate."""
    plate = replace(plate, permeability=1.001, loss_tangent=0.0, distance=3e-3)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    heights, across = np.polynomial.legendre.leggauss(2)
    u, v, z = np.meshgrid(nodes, nodes, -3.5e-3 + 5e-4 * heights, indexing="ij")
    half_x, half_y = plate.half_sizes
    if plate.diameter:
        r = half_x * (u + 1) / 2
        x, y, area = r * np.cos(np.pi * v), r * np.sin(np.pi * v), r * half_x / 2 * np.pi
    else:
        x, y, area = half_x * u, half_y * v, half_x * half_y
    squares = (biot_savart(triangle, np.stack([x, y, z], axis=-1).reshape(-1, 3)) ** 2).sum(axis=1).reshape(z.shape)
    energy = 4e-7 * np.pi * (area * squares) @ across @ weights @ weights * 5e-4
    change = solve(replace(triangle, backing=(plate,)), None, Pose(), 0.0).inductance[0, 0]
    assert change.real / energy == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize("plate", [DISK, RECTANGLE], ids=["disk", "rectangle"])
def test_a_triangle_gives_the_same_whichever_coil_carries_the_plate(monkeypatch, triangle, plate):
    """As rx's, the plate sees the triangle's field in air through the equivalent sources, and not through its mesh."""
    monkeypatch.setattr(resolution, "_AIM", 5.0)  # enough polynomials that their own error does not show
    own = solve(replace(triangle, backing=(replace(plate, distance=6e-3),)), None, Pose(), 0.0)
    others = solve(triangle, coil("circle", replace(plate, distance=1e-3)), Pose(5e-3), 0.0)
    assert own.inductance[0, 0] == pytest.approx(others.inductance[0, 0], rel=0.001, abs=0)
    assert own.peak_flux_density(0, [1]) == pytest.approx(others.peak_flux_density(1, [1, 0]), rel=0.02)
    for point in np.array([[0.01, 0.004, 0.0], [-0.01, 0.004, 0.0]]):
        assert close(own.field(point)[0] * [-1, -1, 1], others.field(point)[0], 0.02)


@pytest.mark.parametrize("shape", ["circle", "rectangle"])
def test_a_triangle_and_a_symmetric_coil_can_change_places(triangle, shape):
    tx, rx = coil(shape, DISK), replace(triangle, backing=(DISK,))
    flip = np.diag([1, 1, -1])
    x, y, gap = -flip @ POSE.matrix.T @ POSE.centre
    swapped = Pose(gap, x, y, *Rotation.from_matrix(flip @ POSE.matrix.T @ flip).as_euler("zxy"))
    assert close(solve(rx, tx, swapped, 0.0).inductance[::-1, ::-1], solve(tx, rx, POSE, 0.0).inductance, 1e-4)


def test_plates_without_symmetry_are_refused(monkeypatch):
    monkeypatch.setattr(symmetry, "of_plates", lambda plates: Symmetry.NONE)
    with pytest.raises(DesignError, match="centred"):
        solve(coil("circle", DISK), None, Pose(), 0.0)


def test_each_method_can_be_asked_for_where_it_applies():
    tx = coil("circle", DISK, Plate("copper", width=0.05, length=0.06, thickness=1e-4, distance=2e-3))
    on_axis = (tx, tx, Pose(0.012, rotation=0.3), 0.0)  # metal does nothing at DC, so its shape does not count
    assert is_coaxial(*on_axis)
    assert close(solve_general(*on_axis).inductance, solve_coaxial(*on_axis).inductance, 0.005)
    for case in ((tx, tx, Pose(0.012), 1e5), (tx, tx, POSE, 0.0)):
        assert not is_coaxial(*case)
        with pytest.raises(ValueError, match="on one axis"):
            solve_coaxial(*case)


@pytest.mark.parametrize("shape", ["circle", "square"])
def test_a_lone_coil_has_no_exchange_field(shape):
    assert not solve(coil(shape, DISK), None, Pose(), 0.0).exchange_field(0, np.array([[0.01, 0.0, 0.0]])).any()
