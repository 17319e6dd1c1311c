"""What every formula shares: arrays, scaling, warnings and refusals."""

import math
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wptopt import ModelWarning
from wptopt import formulas as f
from wptopt.errors import InputError
from wptopt.formulas._arguments import UNITS
from wptopt.formulas._catalogue import CATALOGUE

TYPICAL = {
    **{"turns": 7, "side": 0.1, "diameter": 0.2, "length": 0.2, "outer_diameter": 0.1, "inner_diameter": 0.05},
    **{"radius": 0.1, "wire_radius": 1e-4, "radius1": 0.1, "radius2": 0.02, "radii1": [0.1, 0.12], "radii2": [0.02]},
    **{"distance": 0.05, "distance1": 0.04, "distance2": 0.01, "offset": 0.03, "angle": 0.4, "shape": "square"},
    **{"width": 0.01, "thickness": 0.002, "pitch": 0.03, "spacing": 0.01, "length1": 0.9, "length2": 0.1},
}
CONVERGING = {("round_solenoid_long", "length"), ("round_solenoid_short", "diameter")}  # these must not shrink
every_formula = pytest.mark.parametrize("entry", CATALOGUE.values(), ids=CATALOGUE)


def typical(entry):
    return {name: TYPICAL[name] for name, known in entry.parameters.items() if known.default is known.empty}


def scaled(arguments, factor):
    lengths = {name: value for name, value in arguments.items() if UNITS.get(name) == "m"}
    return arguments | {name: np.multiply.outer(factor, value) for name, value in lengths.items()}


def test_the_catalogue_is_the_public_list():
    assert {entry.function for entry in CATALOGUE.values()} | {f.assess, f.Assessment} == {
        getattr(f, name) for name in f.__all__
    }


@every_formula
def test_numbers_give_a_float_and_arrays_scale_as_their_unit_says(entry):
    one = f.assess(entry.function, **typical(entry))
    assert isinstance(one.value, float)
    factors = np.array([[1e-6, 1, 3], [0.5, 40, 1e6]])
    many = f.assess(entry.function, **scaled(typical(entry), factors))
    assert_allclose(many.value, one.value * factors ** (entry.unit not in ("N", "H/m")), rtol=1e-11)
    assert many.in_range.tolist() == np.full((2, 3), one.in_range).tolist()
    assert entry.function(**scaled(typical(entry), np.empty(0))).shape == (0,)


@every_formula
def test_each_argument_broadcasts_alone(entry):
    arguments = typical(entry)
    for name in entry.parameters.keys() & UNITS.keys() - {"permeability"}:
        step = 1.1 if (entry.name, name) in CONVERGING else 0.9
        values = np.multiply.outer([1, step], arguments.get(name, 2.0))
        values.flags.writeable = False
        expected = [f.assess(entry.function, **arguments | {name: value}).value for value in values]
        assert_allclose(f.assess(entry.function, **arguments | {name: values}).value, expected, rtol=1e-13)


@every_formula
def test_each_argument_is_checked_by_name(entry):
    for name in entry.parameters:
        bad = [math.nan, math.inf, "3 mm", None, 1j, [[1], [1, 2]]]
        if name in UNITS and not name.startswith(("distance", "offset", "angle", "current")):
            bad += [-1.0] if name in ("thickness", "inner_diameter") else [-1.0, 0, [0.1, -0.1]]
        for value in bad:
            with pytest.raises(InputError, match=f"^{name} must"):
                entry.function(**typical(entry) | {name: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: f.round_solenoid_long(1, 1, 0.99), "diverges"),
        (lambda: f.round_solenoid_short(1, 1, [0.5, 1.01]), r"diverges.*index 1"),
        (lambda: f.centred_mutual_series(3, 5.1, 4, 0.3), "diverges"),
        (lambda: f.centred_torque_series(3, 5, 4, 0.3, terms=50), "diverges"),
        (lambda: f.tilted_mutual_series(3, 4, 4, -3, 0.1), "diverges"),
        (lambda: f.tilted_torque_series(3, 4, 4, -3, 0.1), "diverges"),
        (lambda: f.coaxial_mutual(1, 1, 0), "touch"),
        (lambda: f.coaxial_force(1, 1, 0), "touch"),
        (lambda: f.coaxial_mutual_series(1, 1, 0), "touch"),
        (lambda: f.coaxial_force_series(1, 1, 0), "touch"),
        (lambda: f.coaxial_mutual_gamma(1, 1, 0), "touch"),
        (lambda: f.coplanar_mutual_series(1, 1), "touch"),
        (lambda: f.disk_mutual([1, 2], [2, 3], 0), "touch"),
        (lambda: f.disk_force_series([], [1], 1), "at least one turn"),
        (lambda: f.parallel_mutual(1, 1, 0, 0), "touch or cross"),
        (lambda: f.parallel_mutual(1, 0.5, 0, 1.5), "touch or cross"),
        (lambda: f.parallel_force(1, 0.5, 0, 0.9), "touch or cross"),
        (lambda: f.tilted_mutual(1, 1, 0, 0, 0.5), "touch or cross"),
        (lambda: f.tilted_torque(3, 4, 4, 3, 1), "touch or cross"),
        (lambda: f.ring(1, 1), "no hole"),
        (lambda: f.mohan(1, 1, 1), "less than outer_diameter"),
        (lambda: f.modified_wheeler(1, 2, 1, shape="circle"), "one of square, hexagon, octagon"),
        (lambda: f.rectangular_loop(1, 0.2, 0.1), "sides touch"),
        (lambda: f.square_loop(1, 1e-3, permeability=100), "set internal"),
        (lambda: f.strip_line(1, 1), "strips touch"),
        (lambda: f.bar_gmd(0.1, 1, 1), "negative"),
        (lambda: f.coaxial_mutual_series(1, 2, 1, terms=0), "whole number"),
        (lambda: f.coaxial_mutual_series(1, 2, 1, terms=4.0), "whole number"),
        (lambda: f.coaxial_mutual([1, 2], [1, 2, 3], 1), r"radius1 \(2,\), radius2 \(3,\)"),
        (lambda: f.lundin(1, 1e200, 1), "SI units"),
        (lambda: f.coaxial_mutual(1, 1, 1e-200), "touch"),
        (lambda: f.coaxial_mutual(1, 1, 1e-20, form="legendre"), "floating-point"),
    ],
)
def test_impossible_input_and_divergence_raise(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_warning_names_formula_range_and_remedy_and_points_at_the_caller():
    with pytest.warns(ModelWarning, match=r"^disk_series: .*fill ratio ≤ 0.93.*current_sheet") as caught:
        f.disk_series(10, 0.1, [0.05, 0, 0.001])
    assert [warning.filename for warning in caught] == [__file__]


def test_assess_returns_a_mask_in_place_of_the_warning():
    value, in_range, reasons = f.assess(f.disk_series, 10, 0.1, [0.05, 0])
    assert in_range.tolist() == [True, False]
    assert len(reasons) == 1
    with warnings.catch_warnings(action="ignore"):
        assert value.tolist() == f.disk_series(10, 0.1, [0.05, 0]).tolist()


def test_warnings_return_after_assess_has_raised():
    with pytest.raises(InputError):
        f.assess(f.ring, 1, 2)
    with pytest.warns(ModelWarning):
        f.ring(1, 0.5)


def test_assess_keeps_threads_apart():
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda wire: bool(f.assess(f.ring, 1, wire).in_range), [1e-3, 0.5] * 200)
    assert list(results) == [True, False] * 200


@pytest.mark.parametrize(
    "call",
    [
        lambda: f.ring_legendre(1, 0.1),
        lambda: f.rectangular_loop_exact(1, 2, 0.1),
        lambda: f.side_force_exact(1, 2, 0.2),
    ],
)
def test_the_exact_loops_warn_of_a_thick_wire(call):
    with pytest.warns(ModelWarning, match="too thick"):
        call()
