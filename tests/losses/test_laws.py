"""Closed forms, limits and scaling laws that every winding must obey."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve
from scipy.special import ellipe, ellipk, jve

import wptopt
from wptopt import Coil, DesignError, InputError, Litz, ModelWarning, Trace, Wire
from wptopt.model.solvers.eddies import response

MU0, SIGMA = 4e-7 * math.pi, 58e6
CONDUCTORS = [Wire(1e-3), Litz(60, 0.1e-3, 1e-3, 1.03), Trace(1e-3, 35e-6)]


def kind(conductor):
    return type(conductor).__name__


def spiral(conductor, **keys):
    return Coil.circle(**{"turns": 8, "inner_radius": 0.02, "pitch": 1.2e-3} | keys, conductor=conductor)


def random_coil(seed):
    rng = np.random.default_rng(seed)
    width = 10 ** rng.uniform(-4, -2.4)
    conductor = [Wire(width), Litz(100, width / 13, width), Trace(width, width * 10 ** rng.uniform(-2, 0.5))][seed % 3]
    steps = width * (1 + 10 ** rng.uniform(-2.5, 0.5, rng.integers(1, 7)))
    radii = width * 10 ** rng.uniform(0, 2) + np.cumsum(steps)
    depths = conductor.height * (1 + 10 ** rng.uniform(-2, 1)) * np.arange(rng.integers(1, 4))
    shape = ["circle", "square", "hexagon", "octagon", "rectangle"][seed % 5]
    stretch = radii[0] * rng.uniform(-0.5, 3) * (shape == "rectangle")
    return Coil(radii=tuple(radii), conductor=conductor, layer_depths=tuple(depths), shape=shape, stretch=stretch)


@pytest.mark.parametrize("frequency", [1e4, 1e5, 1e6, 30e6])
def test_a_large_ring_has_the_impedance_of_a_straight_wire(frequency):
    coil, omega = Coil.from_radii([1.0], conductor=Wire(1e-3)), 2 * math.pi * frequency
    x = (1 - 1j) * 0.5e-3 * math.sqrt(omega * MU0 * SIGMA / 2)
    expected = coil.dc_resistance * x / 2 * jve(0, x) / jve(1, x) - 1j * omega * MU0 / 4
    assert response(coil, frequency).isolated().impedance == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(30))
def test_resistance_rises_from_dc_and_inductance_falls(seed):
    coil, frequencies = random_coil(seed), np.geomspace(10, 30e6, 7)
    z = np.array([response(coil, frequency).isolated().impedance for frequency in frequencies])
    change = z.imag / (2 * np.pi * frequencies)
    assert z[0].real >= coil.dc_resistance * (1 - 1e-12)
    assert z[0].real == pytest.approx(coil.dc_resistance, rel=2e-3)
    assert (np.diff(z.real) >= 0).all()
    assert (np.diff(change) <= 1e-4 * MU0 * coil.conductor_length).all()


@pytest.mark.parametrize("conductor", CONDUCTORS, ids=kind)
@pytest.mark.parametrize("shape", ["circle", "square"])
def test_a_low_frequency_is_dc(conductor, shape):
    """The DC model's current is uniform. The true one goes as 1/r, which matters in second order of width / radius."""
    coil = replace(spiral(conductor), shape=shape)
    assert coil.metric("resistance", frequency=1e-3) == pytest.approx(coil.dc_resistance, rel=1e-9)
    assert coil.metric("inductance", frequency=1e-3) == pytest.approx(coil.inductance, rel=(1e-3 / 0.02) ** 2 / 4)


@pytest.mark.parametrize("conductor", CONDUCTORS, ids=kind)
def test_resistance_does_not_jump_as_modes_are_added(conductor):
    coil = spiral(conductor, turns=4, pitch=1.05e-3)
    logarithm = np.log(
        [response(coil, frequency).isolated().impedance.real for frequency in np.geomspace(3e4, 3e7, 140)]
    )
    assert np.abs(np.diff(logarithm, 3)).max() < 2e-3


@pytest.mark.parametrize("seed", range(6))
def test_twice_the_size_at_a_quarter_of_the_frequency_has_half_the_impedance(seed):
    coil = random_coil(seed)
    sizes = {key: 2 * v for key, v in vars(coil.conductor).items() if key.endswith(("diameter", "width", "thickness"))}
    larger = replace(
        coil,
        radii=tuple(2 * radius for radius in coil.radii),
        layer_depths=tuple(2 * depth for depth in coil.layer_depths),
        stretch=2 * coil.stretch,
        conductor=replace(coil.conductor, **sizes),
    )
    expected = response(coil, 2e6).isolated().impedance / 2
    assert response(larger, 0.5e6).isolated().impedance == pytest.approx(expected, rel=1e-6)


def test_litz_of_one_strand_is_wire():
    litz, wire = (response(spiral(each), 2e5).isolated().impedance for each in (Litz(1, 1e-3, 1e-3), Wire(1e-3)))
    assert litz.real == pytest.approx(wire.real, rel=0.03)


def test_heat_raises_the_resistance_by_the_root_at_high_frequency():
    cold, hot = (Coil.from_radii([0.05], conductor=Wire(2e-3, temperature=kelvin)) for kelvin in (293.15, 393.15))
    assert hot.dc_resistance / cold.dc_resistance == pytest.approx(1.393)
    ratio = hot.metric("resistance", frequency=1e7) / cold.metric("resistance", frequency=1e7)
    assert ratio == pytest.approx(math.sqrt(1.393), rel=3e-3)


@pytest.mark.parametrize(("gauge", "ohms_per_km"), [(10, 3.277), (18, 20.95), (30, 338.6), (40, 3441)])
def test_awg_sizes_have_the_resistance_of_the_wire_tables(gauge, ohms_per_km):
    conductor = {"type": "wire", "diameter": f"{gauge} AWG"}
    metrics = wptopt.evaluate({"tx": {"radii": ["100 mm"], "conductor": conductor}})
    assert metrics["tx.dc_resistance"] / metrics["tx.conductor_length"] == pytest.approx(ohms_per_km / 1e3, rel=1e-3)


def test_a_bundle_too_small_for_its_strands_is_refused():
    assert Litz(7, 0.1e-3, 0.3e-3).strands == 7  # six around one just fit
    conductor = {"type": "litz", "strands": 100, "strand_diameter": "0.1 mm", "diameter": "1.02 mm"}
    with pytest.raises(InputError, match=r"tx\.conductor\.diameter.*100 strands of .* do not fit"):
        wptopt.evaluate({"tx": {"radii": ["20 mm"], "conductor": conductor}})


@pytest.mark.parametrize(
    ("coil", "frequency", "text"),
    [
        (Coil.from_radii([0.005], conductor=Wire(0.2e-3)), 40e6, "above the 30 MHz"),
        (Coil.from_radii([0.01], conductor=Litz(20, 0.2e-3, 1.3e-3)), 6.78e6, "skin depths thick"),
        (Coil.from_radii([0.1, 0.12], conductor=Wire(0.02)), 30e6, "not fully resolved"),
        (Coil.from_radii([0.004], conductor=Trace(6e-3, 35e-6)), 1e6, "large for turns this small"),
        (Coil.from_radii([0.004], conductor=Trace(2e-3, 35e-6), shape="square"), 1e6, "cuts the corners"),
    ],
)
def test_leaving_the_range_warns(coil, frequency, text):
    with pytest.warns(ModelWarning) as caught:
        coil.metric("resistance", frequency=frequency)
    assert any(text in str(each.message) for each in caught)


def test_a_big_coil_stays_within_memory_and_agrees_with_biot_savart():
    """Thin wire far from its neighbours loses the classical power in the field of all the other turns."""
    size, pitch, omega = 0.2e-3, 1e-3, 2 * math.pi * 5e4
    coil = Coil.circle(turns=30, inner_radius=0.02, pitch=pitch, layers=20, layer_pitch=pitch, conductor=Wire(size))
    tracemalloc.start()
    resistance = response(coil, 5e4).isolated().impedance.real
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 250e6

    r, z = (grid.ravel() for grid in np.meshgrid(coil.radii, coil.layer_depths))
    a, at, rise = r[None], r[:, None], z[:, None] - z
    near, far = (a - at) ** 2 + rise**2 + np.diag(np.ones(len(r))), (a + at) ** 2 + rise**2
    first, second = ellipk(4 * a * at / far - np.eye(len(r))), ellipe(4 * a * at / far - np.eye(len(r)))
    scale = MU0 / (2 * math.pi * np.sqrt(far)) * (1 - np.eye(len(r)))
    axial = (scale * (first + second * (a**2 - at**2 - rise**2) / near)).sum(axis=1)
    radial = (scale * rise / at * (second * (a**2 + at**2 + rise**2) / near - first)).sum(axis=1)
    eddy = math.pi * SIGMA * omega**2 * size**4 / 64 * (2 * math.pi * r * (axial**2 + radial**2)).sum()
    assert resistance - coil.dc_resistance == pytest.approx(eddy, rel=0.01)


def test_too_many_turns_are_refused_with_a_remedy():
    coil = Coil.circle(turns=100, inner_radius=0.01, pitch=2e-4, layers=30, layer_pitch=2e-4, conductor=Wire(1e-4))
    with pytest.raises(DesignError, match=r"too many to model at frequency; use at most \d+"):
        coil.metric("resistance", frequency=1e5)


def test_a_square_turn_of_trace_has_the_dc_resistance_of_a_resistor_grid():
    """A quarter of the turn is an L of two legs, each 2 widths long up to the corner square."""
    cells = 40
    inside = np.zeros((3 * cells, 3 * cells), dtype=bool)
    inside[:cells], inside[:, :cells] = True, True
    number = np.cumsum(inside).reshape(inside.shape) - 1
    links = [(grid[:-1], grid[1:], mask[:-1] & mask[1:]) for grid, mask in ((number, inside), (number.T, inside.T))]
    first, second = (np.concatenate([link[end][link[2]] for link in links]) for end in (0, 1))
    neighbours = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(inside.sum(),) * 2)
    fed, grounded = np.zeros((2, inside.sum()))
    fed[number[-1, :cells]] = grounded[number[:cells, -1]] = 2  # half a cell to each electrode
    conductances = csgraph.laplacian(neighbours + neighbours.T) + sparse.diags_array(fed + grounded)
    squares = 1 / (grounded @ spsolve(conductances.tocsc(), fed))

    coil = Coil.from_radii([2.5e-3], conductor=Trace(1e-3, 35e-6), shape="square")
    assert coil.dc_resistance == pytest.approx(4 * squares / (SIGMA * 35e-6), rel=2e-3)
