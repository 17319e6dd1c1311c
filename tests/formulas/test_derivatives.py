"""Every force and torque is the derivative of its own L or M."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from wptopt import formulas as f
from wptopt.formulas._catalogue import CATALOGUE

RNG = np.random.default_rng(4)


def draw(**spans):
    return {name: RNG.uniform(low, high, 12) for name, (low, high) in spans.items()}


LOOPS = draw(radius1=(0.2, 1.5), radius2=(0.2, 1.5), distance=(0.2, 1))
LOOPS["distance"] *= RNG.choice([-1, 1], 12)
DISKS = {"radii1": RNG.uniform(0.1, 1, (12, 3)), "radii2": RNG.uniform(0.1, 1, 5), "distance": LOOPS["distance"]}
CENTRED = draw(radius1=(1, 2), radius2=(0.1, 0.8), distance=(-1, 1), angle=(-4, 4))
TILTED = draw(radius1=(0.2, 1.5), radius2=(0.2, 1), distance1=(1.5, 2), distance2=(-0.5, 0.5), angle=(-4, 4))
RECTANGLE = draw(width=(0.2, 2), length=(0.2, 2), wire_radius=(1e-3, 0.05))
CASES = [
    *((f.coaxial_force, f.coaxial_mutual, "distance", LOOPS | {"form": form}) for form in ("stable", "legendre")),
    (f.coaxial_force, f.coaxial_mutual, "distance", LOOPS | {"form": "elliptic"}),
    (f.disk_force, f.disk_mutual, "distance", DISKS),
    (f.parallel_force, f.parallel_mutual, "distance", LOOPS | draw(offset=(-2, 2))),
    (f.tilted_torque, f.tilted_mutual, "angle", TILTED),
    *(
        (force, inductance, "length", RECTANGLE | {"internal": internal})
        for force, inductance in ((f.side_force, f.rectangular_loop), (f.side_force_exact, f.rectangular_loop_exact))
        for internal in (False, True)
    ),
    *(
        (force, mutual, variable, arguments | {"terms": terms})
        for force, mutual, variable, arguments in (
            (f.coaxial_force_series, f.coaxial_mutual_series, "distance", LOOPS),
            (f.disk_force_series, f.disk_mutual_series, "distance", DISKS),
            (f.centred_torque_series, f.centred_mutual_series, "angle", CENTRED),
            (f.tilted_torque_series, f.tilted_mutual_series, "angle", TILTED),
        )
        for terms in (1, 3, 4, 11)
    ),
]


@pytest.mark.parametrize(("force", "inductance", "variable", "arguments"), CASES)
def test_force_is_the_slope_of_the_energy(force, inductance, variable, arguments):
    def at(step):
        moved = arguments | {variable: arguments[variable] + step}
        if moved.get("form") == "elliptic":
            moved["form"] = "maxwell"
        return f.assess(inductance, **moved).value

    slope = (8 * (at(2e-4) - at(-2e-4)) - at(4e-4) + at(-4e-4)) / 24e-4
    currents, factor = ({"current": 3}, 9 / 2) if variable == "length" else ({"current1": 2, "current2": -3}, -6)
    assert_allclose(f.assess(force, **arguments, **currents).value, factor * slope, rtol=1e-8)


def test_no_force_or_torque_is_left_out():
    assert {case[0] for case in CASES} == {entry.function for entry in CATALOGUE.values() if entry.unit[0] == "N"}
