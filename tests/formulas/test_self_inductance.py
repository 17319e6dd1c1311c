"""Solenoids, rings and flat spirals (Tsitsikyan and Bobrovnikov, 2023), against recomputed and published values."""

import math
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import MU0, maxwell
from scipy.integrate import quad

from wptopt import ModelWarning
from wptopt import formulas as f

DATA = Path(__file__).parent / "data"


def read(name):
    return np.genfromtxt(DATA / name, delimiter=",", names=True)


def gauss(order, low, high):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return low + (high - low) * (nodes + 1) / 2, (high - low) / 2 * weights


def disk(fill):
    """One turn with a mean diameter of 1."""
    return 1, 1 + np.asarray(fill), 1 - np.asarray(fill)


def test_square_solenoid():
    expected = [1.52902979, 1.00815592, 2 / 3, 0.400841924, 0.182336852]
    value = f.square_solenoid(7, 0.1, [0.02, 0.05, 0.1, 0.2, 0.5]) / (MU0 * 49 * 0.1)
    assert_allclose(value, expected, rtol=0, atol=5e-9)


@pytest.mark.parametrize("length", [1e-7, 1e-3, 30, 1e6])
def test_square_solenoid_is_the_mean_over_its_pairs_of_turns(length):
    def sides(apart):
        return mpmath.asinh(1 / apart) - mpmath.hypot(1, apart) + apart

    with mpmath.workdps(30):
        cuts = [0, *(cut for cut in (1, 100, 1e4) if cut < length), length]
        total = mpmath.quad(lambda z: (length - z) * (sides(z) - sides(mpmath.hypot(1, z))), cuts)
    assert_allclose(f.square_solenoid(1, 1, length), MU0 * 4 / math.pi * float(total) / length**2, rtol=1e-11)


def test_wheeler_square_solenoids():
    assert_allclose(f.square_solenoid_short(1, 1, 1) / MU0, 0.666873, rtol=0, atol=5e-7)
    assert_allclose(f.square_solenoid_long(1, 1, 1) / MU0, 0.663461, rtol=0, atol=5e-7)


@pytest.mark.parametrize("form", ["stable", "legendre", "elliptic"])
def test_round_solenoid(form):
    value = f.round_solenoid(5, 0.2, [0.1, 0.2, 0.4], form=form) / (MU0 * 25 * 0.2)
    assert_allclose(value, [0.82546922, 0.54068585, 0.32128116], rtol=0, atol=5e-9)


@pytest.mark.parametrize("aspect", [1e-9, 0.0149, 0.0151, 3, 49.9, 50.1, 1e9])
def test_round_solenoid_keeps_its_digits(aspect):
    with mpmath.workdps(80):
        square = mpmath.mpf(aspect) ** 2
        m = 1 / (1 + square)
        expected = (mpmath.sqrt(1 + square) * (mpmath.ellipk(m) + (1 / square - 1) * mpmath.ellipe(m)) - 1 / square) / 3
    assert_allclose(f.round_solenoid(1, 1, aspect) / MU0, float(expected), rtol=1e-11)


def test_a_printed_solenoid_form_warns_where_it_cancels():
    with pytest.warns(ModelWarning, match="lost digits"):
        f.round_solenoid(1, 1, 1e-7, form="elliptic")


def test_solenoid_series_and_lundin():
    assert_allclose(f.round_solenoid_long(1, 1, 2) / MU0, 0.3212541, rtol=0, atol=5e-8)
    assert_allclose(f.round_solenoid_short(1, 1, 0.5) / MU0, 0.8254285, rtol=0, atol=5e-8)
    assert_allclose(f.lundin(1, 1, [1 - 1e-12, 1]) / MU0, 0.54068, rtol=0, atol=5e-6)  # A (10), then A (9)


@pytest.mark.parametrize(("function", "within"), [(f.round_solenoid, 2e-6), (f.lundin, 7e-6)])
def test_nagaokas_table(function, within):
    """Grover's sixth decimal is good to two units, and the rounded coefficients of A (9), (10) to five more."""
    table = read("nagaoka_grover_table_36.csv")[1:]  # the first row is the limit at no length
    aspect = table["length_over_diameter"]
    assert len(table) == 100
    assert_allclose(function(1, 1, aspect) / (MU0 * math.pi / 4 / aspect), table["K"], rtol=0, atol=within)


def test_ring():
    assert_allclose(f.ring(0.1, 1e-3), MU0 * 0.1 * (math.log(800) - 2), rtol=1e-14)
    legendre = mpmath.legenq(0.5, 0, 1 + 1e-6 / (2 * 0.1 * 0.099), type=3).real
    assert_allclose(f.ring_legendre(0.1, 1e-3), MU0 * math.sqrt(0.1 * 0.099) * float(legendre), rtol=1e-11)
    for function in (f.ring, f.ring_legendre):
        assert_allclose(function(0.1, 1e-3, internal=True) - function(0.1, 1e-3), MU0 * 0.1 / 4, rtol=1e-12)


@pytest.mark.parametrize(("wire_radius", "low", "high"), [(0.016, -1e-4, 0), (0.19, -0.01, -0.008)])
def test_the_logarithmic_form_against_a_solid_ring(wire_radius, low, high):
    def section(order):
        radii, weights = gauss(order, 0, 1)
        angles = 2j * math.pi * (np.arange(24) + 0.5 * (order % 2)) / 24
        return wire_radius * np.outer(radii, np.exp(angles)).ravel(), np.repeat(2 * radii * weights / 24, 24)

    (first, weights1), (second, weights2) = section(10), section(11)
    first = first[:, None]
    # The mean of ln(distance) over a disc is known, and what is left of M without it is smooth enough to sample.
    smooth = maxwell(1 + first.real, 1 + second.real, first.imag - second.imag) / MU0 + np.log(abs(first - second))
    solid = MU0 * (weights1 @ smooth @ weights2 - math.log(wire_radius) + 1 / 4)
    assert low < f.assess(f.ring, 1, wire_radius, internal=True).value / solid - 1 < high


def test_disk():
    expected = [1.941428, 1.253363, 0.819697, 0.627026, 0.569512]
    assert_allclose(f.current_sheet(*disk([0.05, 0.2, 0.5, 0.8, 0.95])) / MU0, expected, rtol=0, atol=5e-7)
    assert_allclose(f.disk_series(*disk(0.2)) / MU0, 1.253349, rtol=0, atol=5e-7)
    assert_allclose(f.mohan(*disk(0.2)) / MU0, 1.258800, rtol=0, atol=5e-7)


def test_the_full_disk_has_a_closed_form():
    assert_allclose(f.current_sheet(1, 2, 0) / MU0, 2 * (2 * float(mpmath.catalan) - 1) / 3, rtol=1e-11)


@pytest.mark.parametrize(
    ("shape", "c1", "c2", "c3", "c4", "k1", "k2"),
    [
        ("square", 1.27, 2.07, 0.18, 0.13, 2.34, 2.75),
        ("hexagon", 1.09, 2.23, 0, 0.17, 2.33, 3.82),
        ("octagon", 1.07, 2.29, 0, 0.19, 2.25, 3.55),
    ],
)
def test_the_polygons_coefficients(shape, c1, c2, c3, c4, k1, k2):
    fill = np.array([0.1, 0.4, 0.9])
    sheet = c1 / 2 * (np.log(c2 / fill) + c3 * fill + c4 * fill**2)
    assert_allclose(f.assess(f.mohan, *disk(fill), shape=shape).value / MU0, sheet, rtol=1e-13)
    wheeler = f.assess(f.modified_wheeler, *disk(fill), shape=shape).value
    assert_allclose(wheeler / MU0, k1 / (1 + k2 * fill), rtol=1e-13)


@pytest.mark.parametrize(("shape", "sides"), [("square", 4), ("hexagon", 6), ("octagon", 8)])
def test_polygonal_sheets_against_the_potential_of_their_sides(shape, sides):
    half, turned = math.tan(math.pi / sides), np.exp(2j * math.pi * np.arange(sides) / sides)
    along, steps = gauss(60, 0, 1)

    def mutual(outer, inner):
        """The potential of all the outer turn's sides, along half a side of the inner one."""
        points = inner * (1 + 1j * half * (1 - along[:, None] ** 3)) / turned
        potential = sum(np.arcsinh((outer * half + end * points.imag) / (outer - points.real)) for end in (-1, 1))
        return 2e-7 * sides * inner * half * (3 * along**2 * steps) @ potential @ turned.real

    def inside(outer):
        return quad(lambda inner: mutual(outer, inner), 0.2, outer, epsabs=0, epsrel=1e-8)[0]

    total = sum(weight * inside(outer) for outer, weight in zip(*gauss(24, 0.2, 0.5), strict=True))
    assert_allclose(f.current_sheet(1, 1, 0.4, shape=shape), 2 * total / 0.3**2, rtol=1e-5)


@pytest.mark.parametrize(
    ("function", "column", "count"),
    [
        (f.mohan, "err_current_sheet_pct", 61),
        (f.current_sheet, "err_current_sheet_pct", 61),
        (f.modified_wheeler, "err_wheeler_pct", 58),
    ],
)
def test_mohans_measured_spirals(function, column, count):
    """The errors against the bench are distributed as the authors report; twelve sides count as a circle."""
    table = read("mohan_1999_table_iv.csv")
    table = table[np.isfinite(table[column])]
    errors = []
    for row in table:
        turns, outer = row["turns"], row["d_outer_edge_um"]
        inner = outer - 2 * turns * row["width_um"] - 2 * (turns - 1) * row["gap_um"]
        shape = {4: "square", 8: "octagon", 12: "circle"}[row["sides"]]
        predicted = f.assess(function, turns, 1e-6 * outer, 1e-6 * inner, shape=shape).value
        errors.append(100 * (1 - 1e9 * predicted / row["L_meas_nH"]))
    assert len(errors) == count
    assert_allclose(np.sort(errors), np.sort(table[column]), rtol=0, atol=1)  # every quantile
    assert_allclose([np.mean(errors), np.std(errors)], [table[column].mean(), table[column].std()], rtol=0, atol=0.2)
    assert_allclose(np.percentile(np.abs(errors), [50, 90, 100]), [5, 12.5, 19.5], rtol=0, atol=0.5)
