import mpmath
import numpy as np
import pytest
from oracles import SHAPES, elements, maxwell, neumann, random_coil

from wptopt import Coil, CoilPair, ModelWarning, Trace, Wire, formulas
from wptopt.model.geometry.coils import Coils
from wptopt.model.geometry.symmetry import Symmetry
from wptopt.model.solvers.air import inductance


@pytest.mark.parametrize("gap", [1.001e-6, 1e-4, 0.01, 1.0, 1e4])
@pytest.mark.parametrize("radius", [0.05, 0.0500001, 0.001])
def test_coaxial_sums_are_exact_from_touching_to_far_apart(gap, radius):
    def exact(h):
        m = 4 * a * b / ((a + b) ** 2 + h**2)
        return 4 * mpmath.pi / 10**7 * mpmath.sqrt(a * b / m) * ((2 - m) * mpmath.ellipk(m) - 2 * mpmath.ellipe(m))

    pair = CoilPair(*(Coil.from_radii([r], conductor=Wire(0.9e-6)) for r in (0.05, radius)), gap=gap)
    with mpmath.workdps(80):
        a, b = mpmath.mpf(0.05), mpmath.mpf(radius)
        assert pair.mutual_inductance == pytest.approx(float(exact(mpmath.mpf(gap))), rel=1e-13, abs=0)
        assert pair.axial_force == pytest.approx(float(mpmath.diff(exact, gap)), rel=1e-13, abs=0)


def subdivided(coil, across, along):
    """The coil's inductance from a grid of small rectangular cells, each a thin ring."""
    width, height = coil.conductor.width / across, coil.conductor.height / along
    cells = [(np.arange(count) - (count - 1) / 2) * size for count, size in ((across, width), (along, height))]
    r, z = (
        grid.ravel()
        for grid in np.meshgrid(np.add.outer(coil.radii, cells[0]), np.add.outer(coil.layer_depths, cells[1]))
    )
    rise = z[:, None] - z + np.eye(len(r)) * 0.2235 * (width + height)
    return maxwell(r[:, None], r, rise).sum() / (across * along) ** 2


@pytest.mark.parametrize(
    ("trace", "radii", "depths", "cells"),
    [
        (Trace(1e-3, 35e-6), [0.005, 0.0061, 0.0072], [0, 1e-4], (57, 2)),
        (Trace(8e-3, 70e-6), [0.0045], [0], (228, 2)),
        (Trace(1e-3, 1e-3), [0.01, 0.0111], [0, 1.1e-3], (10, 10)),
        (Trace(2e-4, 2e-3), [0.01, 0.0103, 0.0106], [0], (4, 40)),
    ],
)
def test_a_trace_is_averaged_over_its_section(trace, radii, depths, cells):
    coil = Coil.from_radii(radii, conductor=trace, layer_depths=depths)
    assert coil.inductance == pytest.approx(subdivided(coil, *cells), rel=2e-3)


@pytest.mark.parametrize("gap", [3e-4, 2e-3, 0.05])
def test_close_traces_couple_through_their_whole_width(gap):
    tx, rx = (Coil.from_radii([r, r + 0.004], conductor=Trace(3e-3, 1e-6)) for r in (0.01, 0.011))
    nodes, weights = np.polynomial.legendre.leggauss(100)
    first, second = (np.add.outer(coil.radii, 1.5e-3 * nodes).ravel() for coil in (tx, rx))
    shares = np.tile(weights / 2, 2)

    def mutual(h):
        return shares @ maxwell(first[:, None], second, h) @ shares

    pair = CoilPair(tx, rx, gap=gap)
    assert pair.mutual_inductance == pytest.approx(mutual(gap), rel=1e-4)
    assert pair.axial_force == pytest.approx((mutual(1.0001 * gap) - mutual(0.9999 * gap)) / (2e-4 * gap), rel=2e-3)


def test_square_loops_match_the_handbook():
    """Tsitsikyan and Baranov (2018), eq. 14, for wire of radius 1 mm, plus the internal 50 nH a metre."""
    for side, henries in ((0.2, 723.889e-9), (0.1, 306.493e-9)):
        coil = Coil.square(turns=1, inner_radius=side / 2, conductor=Wire(2e-3))
        assert coil.inductance == pytest.approx(henries + 4 * side * 50e-9, rel=3e-3)


@pytest.mark.parametrize("shape", ["square", "rectangle", "hexagon", "octagon"])
def test_polygon_turns_couple_as_neumanns_integral_says(shape):
    coil = random_coil(np.random.default_rng(3), shape)
    inner, outer = (
        Coil(radii=radii, shape=shape, stretch=coil.stretch, conductor=coil.conductor, layer_depths=(0, 0.004))
        for radii in ((0.03,), (0.036,))
    )
    both = Coil(
        radii=(0.03, 0.036), shape=shape, stretch=coil.stretch, conductor=coil.conductor, layer_depths=(0, 0.004)
    )
    mutual = (both.inductance - inner.inductance - outer.inductance) / 2
    assert mutual == pytest.approx(neumann(elements(inner, 1, 64), elements(outer, 1, 64)), rel=1e-8)


@pytest.mark.parametrize("trace", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_winding_without_symmetry_is_integrated_all_round(monkeypatch, shape, trace):
    """A thin ring's own inductance leaves out terms of the order of (g/r)², which the integral has."""
    coils = Coils.of(random_coil(np.random.default_rng(1), shape, trace=trace))
    by_symmetry = inductance.turn_sum(coils)
    monkeypatch.setattr(Coils, "winding_symmetry", property(lambda _: Symmetry.NONE))
    for shortcut in ("among_filaments", "polygon_sum"):
        monkeypatch.delattr(inductance, shortcut)
    assert inductance.turn_sum(coils) == pytest.approx(by_symmetry, rel=1e-4 if shape == "circle" else 1e-9, abs=0)


@pytest.mark.parametrize("shape", ["circle", "square", "hexagon", "octagon"])
def test_a_dense_trace_winding_is_a_current_sheet(shape):
    sizes = {"turns": 20, "outer_diameter": 0.1, "inner_diameter": 0.04}
    coil = getattr(Coil, shape)(conductor=Trace(1.4999e-3, 1e-7), **sizes)
    assert coil.inductance == pytest.approx(formulas.current_sheet(**sizes, shape=shape), rel=3e-4)


@pytest.mark.parametrize(
    ("shape", "model", "formula"),
    [
        ("circle", "mohan", formulas.mohan),
        ("square", "mohan", formulas.mohan),
        ("square", "wheeler", formulas.modified_wheeler),
        ("circle", "disk_series", lambda *sizes, shape: formulas.disk_series(*sizes)),
    ],
)
def test_closed_forms_take_edge_diameters_and_warn_when_sparse(shape, model, formula):
    keys = {"inner_diameter": 0.02, "outer_diameter": 0.07, "conductor": Wire(1e-3), "inductance_model": model}
    dense = getattr(Coil, shape)(turns=22, **keys)
    assert dense.inductance == pytest.approx(formulas.assess(formula, 22, 0.07, 0.02, shape=shape).value)
    with pytest.warns(ModelWarning, match="too sparse") as caught:
        assert getattr(Coil, shape)(turns=3, **keys).inductance == pytest.approx(dense.inductance * (3 / 22) ** 2)
    assert caught[0].filename == __file__


def test_a_stout_ring_warns():
    with pytest.warns(ModelWarning, match="thick"):
        assert Coil.from_radii([0.002], conductor=Wire(2e-3)).inductance > 0
