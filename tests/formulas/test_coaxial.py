"""Coaxial loops and disk coils (Tsitsikyan and Kunaev, 2022), against recomputed values and the printed series."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import MU0, maxwell

from wptopt import Coil, CoilPair, ModelWarning, Wire
from wptopt import formulas as f

MUTUAL_FORMS = ["stable", "maxwell", "landen", "legendre", "integral"]
FORCE_FORMS = ["stable", "elliptic", "legendre"]


def value(function, *arguments, **options):
    return f.assess(function, *arguments, **options).value


def precisely(radius1, radius2, distance):
    """M and the force per A², by B (1) and (15) with digits to spare."""
    with mpmath.workdps(120):
        a, b, h = map(mpmath.mpf, (radius1, radius2, distance))
        far = mpmath.hypot(a + b, h)
        m = 4 * a * b / far**2
        first, second = mpmath.ellipk(m), mpmath.ellipe(m)
        force = h / far * (first - (2 - m) / (2 - 2 * m) * second)
        return MU0 * float(far * ((1 - m / 2) * first - second)), MU0 * float(force)


@pytest.mark.parametrize("form", MUTUAL_FORMS)
def test_exact_mutual(form):
    assert_allclose(f.coaxial_mutual(0.3, 0.3, 0.3, form=form) / (MU0 * 0.3), 0.393175148372, rtol=0, atol=5e-13)


@pytest.mark.parametrize("form", FORCE_FORMS)
def test_exact_force(form):
    force = f.coaxial_force(0.3, 0.3, [0.3, -0.3], current1=2, current2=3, form=form)
    assert_allclose(force / (math.pi * MU0 * 6), [-0.181964150672, 0.181964150672], rtol=0, atol=5e-13)


def test_every_form_is_right_or_warns_at_any_distance():
    rng = np.random.default_rng(1)
    loops = np.ones(60), np.where(rng.random(60) < 0.3, 1, 10 ** rng.uniform(-3, 3, 60)), 10 ** rng.uniform(-6, 6, 60)
    expected = np.transpose([precisely(*row) for row in zip(*loops, strict=True)])
    for function, forms, exact in zip(
        (f.coaxial_mutual, f.coaxial_force), (MUTUAL_FORMS, FORCE_FORMS), expected, strict=True
    ):
        assert_allclose(function(*loops), exact, rtol=1e-13)
        for form in forms:
            result = f.assess(function, *loops, form=form)
            assert result.in_range.sum() > 20
            assert_allclose(result.value[result.in_range], exact[result.in_range], rtol=2e-8)


def test_maxwells_form_cancels_far_apart_and_landens_does_not():
    with pytest.warns(ModelWarning, match="lost digits"):
        f.coaxial_mutual(1, 1, 1e4, form="maxwell")
    assert_allclose(f.coaxial_mutual(1, 1, 1e4, form="landen"), precisely(1, 1, 1e4)[0], rtol=1e-13)


def test_series_values():
    assert_allclose(value(f.coaxial_mutual_series, 1, 1, 1, terms=3) / MU0, 0.374760, rtol=0, atol=5e-7)
    assert_allclose(value(f.coaxial_mutual_series, 1, 1, 1) / MU0, 0.392852, rtol=0, atol=5e-7)
    assert_allclose(value(f.coaxial_mutual_gamma, 1, 1, 1) / MU0, 0.383648, rtol=0, atol=5e-7)
    assert_allclose(value(f.coaxial_force_series, 1, 1, 1) / (math.pi * MU0), -0.171761, rtol=0, atol=5e-7)


def test_the_gamma_series_fails_close_up():
    with pytest.warns(ModelWarning, match="coaxial_mutual_gamma: outside the range"):
        assert round(100 * (f.coaxial_mutual_gamma(1, 1, 0.1) / maxwell(1, 1, 0.1) - 1)) == -59


def printed_mutual(radius1, radius2, distance):
    """B (7), whichever radius is the smaller."""
    q2, d2 = (distance / radius2) ** 2, (radius1 / radius2) ** 2
    bracket = (
        (q2 + 1) ** -1.5
        + 3 / 8 * d2 * (1 - 4 * q2) / (q2 + 1) ** 3.5
        + 15 / 64 * d2**2 * (8 * q2**2 - 12 * q2 + 1) / (q2 + 1) ** 5.5
        - 35 / 1024 * d2**3 * (64 * q2**3 - 240 * q2**2 + 120 * q2 - 5) / (q2 + 1) ** 7.5
    )
    return math.pi * MU0 * radius1**2 / (2 * radius2) * bracket


def test_the_series_is_the_printed_one_with_the_radii_in_order():
    small, large, distance = np.random.default_rng(2).uniform([0.1, 1, -2], [1, 2, 2], (20, 3)).T
    for radii in ((small, large), (large, small)):
        assert_allclose(value(f.coaxial_mutual_series, *radii, distance), printed_mutual(small, large, distance))
    assert round(abs(printed_mutual(2, 1, 0.2) / maxwell(2, 1, 0.2))) == 34
    assert_allclose(f.coaxial_mutual_series(2, 1, 0.2), maxwell(2, 1, 0.2), rtol=1e-3)


@pytest.mark.parametrize("terms", [1, 4, 9])
def test_the_coplanar_series_has_the_general_term(terms):
    bracket = sum(math.comb(2 * n, n) ** 2 * (2 * n + 1) / (16**n * (n + 1)) * 0.36**n for n in range(terms))
    assert_allclose(value(f.coplanar_mutual_series, 1, 0.6, terms=terms), math.pi / 2 * MU0 * 0.36 * bracket)


def test_the_series_converge_to_the_exact_values():
    mutual, force = precisely(1, 0.9, 0.3)
    assert_allclose(f.coaxial_mutual_series(1, 0.9, 0.3, terms=150), mutual, rtol=1e-12)
    assert_allclose(f.coaxial_mutual_gamma(1, 0.9, 0.3, terms=400), mutual, rtol=1e-12)
    assert_allclose(f.coaxial_force_series(1, 0.9, 0.3, terms=150), force, rtol=1e-12)
    assert_allclose(f.coplanar_mutual_series(1, 0.9, terms=200), precisely(1, 0.9, 0)[0], rtol=1e-12)


def test_disk_coils_sum_over_pairs_of_turns():
    first, second = np.array([0.01, 0.025, 0.06]), np.array([0.02, 0.03])  # either coil has the smaller turn
    pairs = [(a, b, 0.02) for a in first for b in second]
    mutual, force = np.sum([precisely(*pair) for pair in pairs], axis=0)
    coils = first, second, 0.02
    assert_allclose(f.disk_mutual(*coils), mutual, rtol=1e-13)
    assert_allclose(f.disk_force(*coils, current1=2, current2=-3), -6 * force, rtol=1e-13)
    series = sum(printed_mutual(min(a, b), max(a, b), h) for a, b, h in pairs)
    assert_allclose(value(f.disk_mutual_series, *coils), series, rtol=1e-13)
    assert_allclose(f.disk_mutual_series(*coils, terms=60), mutual, rtol=1e-12)
    assert_allclose(f.disk_force_series(*coils, terms=60), force, rtol=1e-12)


def test_disk_coils_agree_with_the_model_in_value_and_sign():
    radii = [0.01, 0.02, 0.03], [0.015, 0.04]
    pair = CoilPair(*(Coil.from_radii(turns, conductor=Wire(1e-3)) for turns in radii), gap=0.02)
    assert_allclose(
        [f.disk_mutual(*radii, 0.02), f.disk_force(*radii, 0.02)], [pair.mutual_inductance, pair.axial_force]
    )


def test_disk_coils_broadcast_over_all_but_the_turns():
    coils, distances = np.array([[0.01, 0.02], [0.03, 0.05], [0.02, 0.07]]), np.array([[0.01], [0.02]])
    expected = [[f.disk_mutual(coil, [0.04, 0.06, 0.08], h) for coil in coils] for h in distances[:, 0]]
    assert_allclose(f.disk_mutual(coils, [0.04, 0.06, 0.08], distances), expected, rtol=1e-14)
