"""Loops with parallel or meeting axes (Tsitsikyan and Senchenko, 2020), against Neumann's sum and the paper."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import MU0, maxwell, neumann
from scipy.integrate import quad

from wptopt import ModelWarning
from wptopt import formulas as f


def value(function, *arguments, **options):
    return f.assess(function, *arguments, **options).value


def loop(radius, distance, angle=0.0, offset=0.0, count=400):
    """Points and weighted tangents of a loop `distance` along an axis that is turned by `angle` about y."""
    turn = np.array([[math.cos(angle), 0, -math.sin(angle)], [0, 1, 0], [math.sin(angle), 0, math.cos(angle)]])
    phi = 2 * math.pi * np.arange(count) / count
    points = np.c_[radius * np.cos(phi) + offset, radius * np.sin(phi), np.full(count, distance)]
    tangents = 2 * math.pi / count * radius * np.c_[-np.sin(phi), np.cos(phi), np.zeros(count)]
    return points @ turn, tangents @ turn


def test_axes_meeting_at_a_centre():
    radius1, angles = math.sqrt(3) / 2, np.radians([0, 60])  # a1 = 1
    unit = math.pi / 2 * MU0 * radius1
    series = value(f.centred_mutual_series, radius1, 0.5, 0.5, angles)
    assert_allclose(series / unit, [0.207144, 0.110018], rtol=0, atol=5e-7)
    assert_allclose(f.tilted_mutual(radius1, 0.5, 0.5, 0, angles) / unit, [0.207209, 0.110012], rtol=0, atol=5e-7)


def test_the_concentric_torque_is_the_printed_series_with_its_last_bracket_mended():
    angle, d2 = np.linspace(0.1, 3, 7), 0.25**2
    c2 = np.cos(angle) ** 2
    braces = (
        1
        + 9 / 16 * d2 * (5 * c2 - 1)
        + 225 / 512 * d2**2 * (21 * c2**2 - 14 * c2 + 1)
        + 1225 / 16384 * d2**3 * (429 * c2**3 - 495 * c2**2 + 135 * c2 - 5)
    )
    assert_allclose(f.centred_torque_series(1, 0.25, 0, angle), -math.pi / 2 * MU0 * d2 * np.sin(angle) * braces)
    braces = 1 - 9 / 16 * d2 + 225 / 512 * d2**2 - 6125 / 16384 * d2**3  # D (6)
    assert_allclose(f.centred_torque_series(1, 0.25, 0, math.pi / 2), -math.pi / 2 * MU0 * d2 * braces)


def test_the_general_series_are_the_printed_ones():
    cos1, cos2, ratio, angle = 0.6, -0.28, 0.5, 0.7
    sizes, c = (0.8, ratio * 0.96, cos1, ratio * cos2, angle), math.cos(angle)
    leading = math.pi / 2 * MU0 * (sizes[0] * sizes[1]) ** 2
    third, fourth, fifth = (
        np.polyval(factor, cos1) * np.polyval(factor, cos2)
        for factor in ([5, 0, -1], [7, 0, -3, 0], [21, 0, -14, 0, 1])
    )
    mutual = (  # D (22)
        c
        + 3 / 2 * ratio * cos1 * cos2 * (3 * c**2 - 1)
        + 3 / 16 * ratio**2 * third * c * (5 * c**2 - 3)
        + 5 / 64 * ratio**3 * fourth * (35 * c**4 - 30 * c**2 + 3)
        + 15 / 512 * ratio**4 * fifth * c * (63 * c**4 - 70 * c**2 + 15)
    )
    assert_allclose(value(f.tilted_mutual_series, *sizes), leading * mutual, rtol=1e-13)
    torque = 1 + 9 * ratio * cos1 * cos2 * c + 9 / 16 * ratio**2 * third * (5 * c**2 - 1)  # D (23), mended
    assert_allclose(value(f.tilted_torque_series, *sizes), -leading * math.sin(angle) * torque, rtol=1e-13)


@pytest.mark.parametrize("seed", range(8))
def test_exact_forms_against_neumanns_sum(seed):
    rng = np.random.default_rng(seed)
    (radius1, radius2), distance, offset = rng.uniform(0.3, 1.5, 2), rng.uniform(0.2, 1), rng.uniform(-2, 2)
    expected = neumann(loop(radius1, 0), loop(radius2, distance, offset=offset))
    assert_allclose(f.parallel_mutual(radius1, radius2, distance, offset), expected, rtol=1e-9)
    angle, distance1 = rng.uniform(-7, 7), rng.choice([-2, 2])
    expected = neumann(loop(radius1, distance1), loop(radius2, offset / 4, angle))
    assert_allclose(f.tilted_mutual(radius1, radius2, distance1, offset / 4, angle), expected, rtol=1e-9)


@pytest.mark.parametrize("offset", [0.6, 1.0])
def test_a_loop_that_passes_over_the_others_axis(offset):
    """Here v is 0 at one point of Grover's integrand, whichever loop is the path."""
    expected = neumann(loop(1, 0), loop(0.6, 0.3, offset=offset))
    assert_allclose(f.parallel_mutual([1, 0.6], [0.6, 1], 0.3, offset), expected, rtol=1e-11)


def test_loops_that_nearly_cross_against_grovers_integral():
    def integrand(theta):
        v = math.sqrt(1 + 0.7**2 - 1.4 * math.cos(theta))
        return (1 - 0.7 * math.cos(theta)) / v**2 * maxwell(1.2, v, 1e-4) / math.pi

    crossing = math.acos((1 + 0.7**2 - 1.2**2) / 1.4)
    expected = quad(integrand, 0, math.pi, points=[crossing], epsabs=0, epsrel=1e-10, limit=200)[0]
    assert_allclose(f.parallel_mutual(1.2, 1, 1e-4, 0.7), expected, rtol=1e-9)


def test_without_offset_or_tilt_the_loops_are_coaxial():
    assert_allclose(f.parallel_force(1, 1, 1, 0) / (math.pi * MU0), -0.181964150672, rtol=0, atol=5e-13)
    assert_allclose(f.parallel_mutual(1, [1, 0.4], 1e-3, 0), maxwell(1, np.array([1, 0.4]), 1e-3), rtol=1e-9)
    assert_allclose(f.tilted_mutual(1, 0.4, 0.2, 0.7, [0, math.pi]), [maxwell(1, 0.4, 0.5), -maxwell(1, 0.4, 0.9)])


def test_symmetry_gives_exact_zeros():
    assert f.tilted_mutual(1, 0.2, 0.5, 0, math.pi / 2) == f.centred_mutual_series(1, 0.2, 0.5, math.pi / 2) == 0
    assert f.tilted_torque(1, 0.2, 0.5, 0, math.pi) == f.centred_torque_series(1, 0.2, 0.5, math.pi) == 0
    assert f.parallel_force(1, 0.2, 0, 0.3) == 0


def test_distant_loops_are_dipoles_until_rounding_warns():
    assert_allclose(f.parallel_mutual(1, 2, 0, 1e5), -1e-7 * 4 * math.pi**2 / 1e15, rtol=1e-8)
    with pytest.warns(ModelWarning, match="rounding"):
        f.parallel_mutual(1, 2, 0, 1e11)


@pytest.mark.parametrize("sizes", [(1, 0.6, 0.4, 0.5, 0.9), (0.6, 1, -0.5, 0.4, 2.5), (0.1, 0.9, 1.2, 0.2, -1)])
def test_the_series_converge_to_the_exact_values_with_the_loops_in_either_order(sizes):
    assert_allclose(f.tilted_mutual_series(*sizes, terms=150), f.tilted_mutual(*sizes), rtol=1e-11)
    assert_allclose(f.tilted_torque_series(*sizes, terms=150), f.tilted_torque(*sizes), rtol=1e-11)


def test_the_centred_series_converge_even_for_the_larger_loop():
    assert_allclose(f.centred_mutual_series(1, 1.2, 1, 0.4, terms=120), f.tilted_mutual(1, 1.2, 1, 0, 0.4), rtol=1e-11)
    assert_allclose(f.centred_torque_series(1, 1.2, 1, 0.4, terms=120), f.tilted_torque(1, 1.2, 1, 0, 0.4), rtol=1e-11)
