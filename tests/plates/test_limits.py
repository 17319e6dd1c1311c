"""Limits in which plates have a closed form."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import solve_plates as solve

from wptopt import Coil, CoilPair, Plate, Wire
from wptopt.model.geometry.pose import Pose

MU0 = 4e-7 * math.pi
WIRE = Wire(5e-4)
ROUND = Coil.circle(turns=4, inner_radius=0.010, pitch=0.002, conductor=WIRE)
OBLONG = Coil.rectangle(turns=4, inner_width=0.016, inner_length=0.024, pitch=0.002, conductor=WIRE)
SIZES = {"disk": lambda size: {"diameter": size}, "rectangle": lambda size: {"width": size, "length": 1.2 * size}}
shapes = pytest.mark.parametrize("shape", SIZES)


def backed(coil, material, shape, size, thickness=1e-3, distance=2e-3, **keys):
    plate = Plate(material, thickness=thickness, distance=distance, **SIZES[shape](size), **keys)
    return replace(coil, backing=(plate,))


def alone(coil, frequency=0.0):
    return solve(coil, None, Pose(), frequency).inductance[0, 0]


@shapes
def test_permeability_one_is_air(shape):
    pose = {"gap": 0.01, "offset_x": 0.004, "tilt_y": 0.1}
    pair = CoilPair(backed(ROUND, "ferrite", shape, 0.04, permeability=1), OBLONG, **pose)
    names = ["tx.inductance", "rx.inductance", "mutual_inductance", "force", "torque"]
    assert pair.metrics(names) == pytest.approx(CoilPair(ROUND, OBLONG, **pose).metrics(names), rel=1e-12, abs=0)


@shapes
def test_a_weak_magnet_adds_the_energy_of_the_field_in_air(shape):
    """To first order in χ, ΔL = χ∫B²/µ0 over the plate."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    u, v, z = np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2, -2.5e-3 + 5e-4 * nodes, indexing="ij")
    x, y, area = (0.02 * u, 0 * v, 2 * math.pi * 0.02**2 * u) if shape == "disk" else (0.02 * u, 0.024 * v, 0.00192)
    squares = (ROUND.flux_density(np.stack([x, y, z], axis=-1)) ** 2).sum(axis=-1)
    energy = (area * squares) @ weights @ weights @ weights / 8 * 1e-3 / MU0
    assert alone(backed(ROUND, "ferrite", shape, 0.04, permeability=1.001)) / energy == pytest.approx(1e-3, rel=0.01)


@pytest.mark.parametrize("coil", [ROUND, OBLONG], ids=["circle", "rectangle"])
@pytest.mark.parametrize("permeability", [3, 3000])
@shapes
def test_a_huge_ferrite_is_an_image(coil, permeability, shape):
    tx = backed(coil, "ferrite", shape, 0.8, thickness=0.3 if shape == "disk" else 0.05, permeability=permeability)
    strength = (permeability - 1) / (permeability + 1)
    assert alone(tx).real / CoilPair(coil, coil, 4e-3).mutual_inductance == pytest.approx(strength, rel=0.01)


@shapes
def test_a_tilted_coil_sees_both_images_in_a_huge_ferrite(shape):
    tx, pose = backed(ROUND, "ferrite", shape, 0.5, thickness=0.02, permeability=1e5), Pose(0.012, 0.005, 0, 0.4, 0.2)
    reaction = solve(tx, OBLONG, pose, 0.0)
    lifted = pose._replace(gap=pose.gap + 4e-3)._asdict()
    image = CoilPair(ROUND, OBLONG, **lifted)
    assert reaction.inductance[0, 1].real == pytest.approx(image.mutual_inductance, rel=0.01, abs=0)
    points = np.array([[0.005, 0.003, 0.006], [0.03, 0.0, 0.02]])
    expected = ROUND.flux_density(points + np.array([0, 0, 4e-3]))
    errors = np.linalg.norm(reaction.field(points)[0] - expected, axis=1) / np.linalg.norm(expected, axis=1)
    assert errors.max() < 0.02


@shapes
def test_a_huge_shield_is_an_opposed_image_one_complex_skin_depth_further(shape):
    frequency = 1e7
    tx = backed(ROUND, "copper", shape, 0.4)
    skin = (math.pi * frequency * MU0 * tx.backing[0].conductivity) ** -0.5
    image = CoilPair(ROUND, ROUND, 4e-3 + skin)
    change = alone(tx, frequency)
    assert change.real == pytest.approx(-image.mutual_inductance, rel=0.005, abs=0)
    assert change.imag == pytest.approx(skin * image.axial_force, rel=0.03, abs=0)  # the force is ∂M/∂gap


def test_a_shield_at_low_frequency_loses_what_the_field_in_air_drives():
    """R = ω²σ∫A², with the vector potential from the mutual inductance to a ring."""
    tx, omega = backed(ROUND, "aluminium", "disk", 0.05, thickness=1e-4), 2 * math.pi * 10
    nodes, weights = np.polynomial.legendre.leggauss(40)
    radii = 0.0125 * (nodes + 1)
    rings = [CoilPair(ROUND, Coil.from_radii([r], conductor=Wire(1e-5)), 2.05e-3).mutual_inductance for r in radii]
    integral = 0.0125 * weights @ (np.square(rings) / (2 * math.pi * radii)) * 1e-4
    assert -alone(tx, 10.0).imag == pytest.approx(omega * tx.backing[0].conductivity * integral, rel=0.005, abs=0)


def test_metal_does_nothing_at_dc():
    assert backed(ROUND, "copper", "disk", 0.05).inductance == ROUND.inductance


@shapes
def test_a_thin_foil_acts_through_permeability_times_thickness(shape):
    """Down to a thickness of 1/40,000 of its size, where simple integral equations have long broken down."""
    changes = [
        alone(backed(ROUND, "ferrite", shape, 0.04, thickness=thickness, permeability=0.02 / thickness)).real
        for thickness in (2e-5, 5e-6, 1e-6)
    ]
    assert changes == pytest.approx([changes[-1]] * 3, rel=0.005, abs=0)


@shapes
def test_two_touching_plates_are_one(shape):
    whole = backed(ROUND, "ferrite", shape, 0.04, thickness=2e-3, permeability=100)
    half = replace(whole.backing[0], thickness=1e-3)
    halves = replace(whole, backing=(half, replace(half, distance=3e-3)))
    assert alone(halves).real == pytest.approx(alone(whole).real, rel=0.005, abs=0)


def test_ferrite_loss_is_the_slope_of_inductance_with_permeability():
    more, less = (alone(backed(ROUND, "ferrite", "disk", 0.04, permeability=200 * s)).real for s in (1.01, 0.99))
    lossy = backed(ROUND, "ferrite", "disk", 0.04, permeability=200, loss_tangent=0.01)
    assert -alone(lossy, 1e5).imag == pytest.approx((more - less) / 2, rel=1e-3, abs=0)
