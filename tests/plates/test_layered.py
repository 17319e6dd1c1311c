"""Unbounded layers, against closed forms and against the differential equation itself."""

import numpy as np
import pytest
from scipy.constants import mu_0
from scipy.integrate import solve_ivp

from wptopt import Plate
from wptopt.model.solvers.layered import Layer, reflection, scattered

K = np.geomspace(3, 3000, 7)


def test_one_ferrite_sheet_reflects_as_its_series_of_images():
    plate = Plate("ferrite", thickness=1e-3, distance=2e-3, diameter=0.1, permeability=50, loss_tangent=0.1)
    face = (50 - 5j - 1) / (50 - 5j + 1)
    twice = np.exp(-2 * K * 1e-3)
    assert reflection([plate], 1e5, K) == pytest.approx(face * (1 - twice) / (1 - face**2 * twice), rel=1e-10)


def test_thick_metal_reflects_as_a_half_space():
    plate = Plate("copper", thickness=0.02, distance=2e-3, diameter=0.1)
    rate = np.sqrt(K**2 + 2j * np.pi * 1e5 * mu_0 * plate.conductivity)
    assert reflection([plate], 1e5, K) == pytest.approx((K - rate) / (K + rate), rel=1e-8)


def test_a_stack_with_an_air_gap_obeys_the_differential_equation():
    k = 200.0
    metal = Plate("aluminium", thickness=3e-4, distance=4e-3, diameter=0.1)
    ferrite = Plate("ferrite", thickness=1e-3, distance=2e-3, diameter=0.1, permeability=30)
    layers = [Layer(0, -1e-3, 30, 0), Layer(-2e-3, -2.3e-3, 1, 2 * np.pi * 1e5 * mu_0 * metal.conductivity)]

    # A and A′/µ, integrated upwards from the air behind the stack, where A ∝ e^(kz).
    state, found = np.array([1, k], dtype=complex), []
    for top, bottom, mu, eddy in [Layer(-2.3e-3, -3e-3, 1, 0), layers[1], Layer(-1e-3, -2e-3, 1, 0), layers[0]]:
        matrix = np.array([[0, mu], [(k * k + 1j * eddy) / mu, 0]])
        heights = [(top + bottom) / 2, top]
        path = solve_ivp(lambda _, y, m=matrix: m @ y, (bottom, top), state, t_eval=heights, rtol=1e-11, atol=1e-13)
        found.append((heights[0], path.y[0, 0], mu * path.y[1, 0]))
        state = path.y[:, 1]
    incident, reflected = (state[0] + state[1] / k) / 2, (state[0] - state[1] / k) / 2

    assert reflection([ferrite, metal], 1e5, np.array([k]))[0] == pytest.approx(reflected / incident, rel=1e-7)
    for z, potential, slope in found:
        added = np.ravel(scattered(layers, np.array([k]), z))
        assert added + np.exp(k * z) * np.array([1, k]) == pytest.approx([potential, slope] / incident, rel=1e-7)
