"""Bars, strips and rectangular loops (Tsitsikyan and Baranov, 2018), against recomputed values and plain integrals."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import MU0, neumann

from wptopt import ModelWarning
from wptopt import formulas as f


def rectangle(width, length, x=0.0, z=0.0, order=100):
    """Gauss points and weighted tangents round a rectangle centred at (x, 0, z)."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    corners = np.array([[1, -1, 0], [1, 1, 0], [-1, 1, 0], [-1, -1, 0]]) * [width / 2, length / 2, 0] + [x, 0, z]
    edges = (np.roll(corners, -1, axis=0) - corners)[:, None]
    points = corners[:, None] + edges * (nodes[:, None] + 1) / 2
    return points.reshape(-1, 3), (edges * weights[:, None] / 2).reshape(-1, 3)


@pytest.mark.parametrize("length", [1e-2, 1, 1e3])
def test_a_thin_bar_has_the_closed_form_of_a_tape(length):
    with mpmath.workdps(30):
        u = mpmath.mpf(length)
        tape = 3 * u**2 * mpmath.asinh(1 / u) + 3 * u * mpmath.asinh(u) + u**3 + 1 - (1 + u**2) ** 1.5
    assert_allclose(f.bar_exact(length, 1, 0), MU0 / (6 * math.pi) * float(tape), rtol=1e-8)


def test_a_cube_has_the_known_mean_of_the_inverse_distance():
    root2, root3 = math.sqrt(2), math.sqrt(3)
    mean = 2 * ((1 + root2 - 2 * root3) / 5 - math.pi / 3 + math.log((1 + root2) * (2 + root3)))
    assert_allclose(f.bar_exact(1, 1, 1), 1e-7 * mean, rtol=1e-8)


def test_a_bars_inductance_over_its_length_squared_is_the_same_along_any_edge():
    edges = np.array([[5, 1, 0.2], [1, 0.2, 5], [0.2, 5, 1]]).T
    assert_allclose(f.bar_exact(*edges) / edges[0] ** 2, f.bar_exact(5, 0.2, 1) / 25, rtol=1e-8)


def test_geometric_mean_distance():
    assert_allclose(f.rectangle_gmd(2, [0, 2]), [2 * math.exp(-1.5), 2 * 0.44705], rtol=3e-6)  # Maxwell's line, square
    assert_allclose(f.bar_gmd(1e7, 1, [0, 0.3, 4]), f.bar_exact(1e7, 1, [0, 0.3, 4]), rtol=2e-8)


def test_the_handbooks_bars():
    assert_allclose(f.bar_kalantarov(2, 0.01, 0.002), 4e-7 * (math.log(4 / (0.012 * 0.22313)) - 1), rtol=1e-13)
    assert_allclose(f.bar_agafonov(2, 0.002), 4e-7 * (math.log(4 / (0.002 * 0.24)) - 1), rtol=1e-13)
    microhenries = 0.002 * 20 * (math.log(2 * 20 / 1.2) + 0.50049 + 1.2 / (3 * 20))  # C (5), in centimetres
    assert_allclose(f.bar_lee(0.2, 0.01, 0.002), 1e-6 * microhenries, rtol=1e-13)


def test_strip_line():
    assert_allclose(f.strip_line([0.002, 0.008], 0.01) * math.pi / MU0, [3.106077524, 1.660683612], rtol=0, atol=5e-10)
    assert_allclose(f.strip_line([1e-9, 1 - 1e-12], 1) * math.pi / MU0, [math.log(1e9) + 1.5, math.log(4)], rtol=1e-10)


def test_square_and_rectangular_loops():
    sides, expected = [0.2, 0.1], [723.889e-9, 306.493e-9]
    assert_allclose(f.rectangular_loop(sides, sides, 1e-3), expected, rtol=0, atol=5e-13)
    assert_allclose(f.square_loop(sides, 1e-3), expected, rtol=5e-6)  # its 0.774 is rounded
    assert_allclose(f.square_loop(0.2, 1e-3, internal=True), 8e-7 * 0.2 * (math.log(200) - 0.524), rtol=1e-13)
    microhenries = 0.008 * 20 * (math.log(200) - 0.774 + 100 / 4)  # C (12), in centimetres
    assert_allclose(f.square_loop(0.2, 1e-3, internal=True, permeability=100), 1e-6 * microhenries, rtol=1e-13)


def test_the_rectangle_with_internal_inductance_is_the_printed_form():
    a, b, wire = 0.3, 0.2, 1e-3
    logarithms = a * math.log(2 * a / wire) + b * math.log(2 * b / wire) - a * math.asinh(a / b) - b * math.asinh(b / a)
    expected = MU0 / math.pi * (logarithms + 2 * (math.hypot(a, b) - a - b) + 3 / 4 * (a + b))  # C (15)
    assert_allclose(f.rectangular_loop(a, b, wire, internal=True, permeability=3), expected, rtol=1e-13)


@pytest.mark.parametrize("sides", [(1, 1), (1, 1.5), (1.5, 1)])
def test_the_exact_rectangle_against_neumanns_integral(sides):
    expected = neumann(rectangle(*sides, order=250), rectangle(*sides, z=0.028, order=250))
    assert_allclose(f.rectangular_loop_exact(*sides, 0.028), expected, rtol=1e-7)


def test_side_force():
    assert_allclose(f.side_force(width=0.2, length=0.3, wire_radius=1e-3), 1.080803e-6, rtol=0, atol=5e-13)
    diagonal = math.hypot(0.2, 0.3)
    bracket = math.log(2 * 0.06 / (1e-3 * (diagonal + 0.2))) - 0.75 + diagonal / 0.2  # C (П1-4)
    assert_allclose(f.side_force(0.3, 0.2, 1e-3, current=-5, internal=True), 25 * 2e-7 * bracket, rtol=1e-13)


@pytest.mark.parametrize("form", ["integral", "closed"])
def test_coplanar_rectangles(form):
    assert_allclose(
        f.coplanar_rectangles(1, 0.3, [4, 1.4], [1.4, 4], form=form) / MU0, -0.176725754, rtol=0, atol=5e-10
    )
    for width, spacing, length1, length2 in np.random.default_rng(3).uniform(0.2, 2, (4, 4)):
        expected = neumann(rectangle(width, length1), rectangle(width, length2, x=width + spacing))
        assert_allclose(f.coplanar_rectangles(width, spacing, length1, length2, form=form), expected, rtol=1e-9)


def test_the_misprint_in_coplanar_rectangles_turns_the_sign():
    missing = 1.3 * math.log(1.3 + math.hypot(1.3, 1.3)) / (2 * math.pi)  # (h11 − h22)·ln(h11 − h22 + s_l⁻)/2π
    assert round(f.coplanar_rectangles(1, 0.3, 4, 1.4) / MU0 + missing, 4) == 0.0599


def test_distant_rectangles_are_dipoles_and_the_closed_form_warns():
    assert_allclose(f.coplanar_rectangles(1, 1e5 - 1, 2, 3), -1e-7 * 6 / 1e15, rtol=1e-8)
    with pytest.warns(ModelWarning, match="lost digits"):
        f.coplanar_rectangles(1, 1e5, 2, 3, form="closed")


def test_the_long_loop_limit():
    expected = -2e-7 * 1.4 * math.log(1.3**2 / (2.3 * 0.3))
    assert_allclose(f.coplanar_rectangles_long(1, 0.3, [1e3, 1.4], [1.4, 1e3]), expected, rtol=1e-13)
    assert_allclose(f.coplanar_rectangles(1, 0.3, 1e6, 1.4), expected, rtol=1e-10)
