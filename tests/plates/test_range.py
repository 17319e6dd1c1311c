"""What happens at the edge of the solver's range, and what it keeps in memory."""

from dataclasses import replace

import numpy as np
import pytest
from support import solve_plates as solve

from wptopt import Coil, CoilPair, DesignError, ModelWarning, Plate, Wire
from wptopt.model.design import Design
from wptopt.model.geometry.pose import Pose
from wptopt.model.solvers.plates import cache


def pad(diameter=0.05, material="ferrite", distance=5e-4, thickness=1e-3):
    plate = Plate(material, diameter=diameter, thickness=thickness, distance=distance)
    return Coil.circle(turns=4, inner_radius=0.012, pitch=0.002, conductor=Wire(1e-4), backing=[plate])


def test_a_narrow_gap_off_axis_warns_and_a_narrower_one_is_refused():
    close = pad(distance=1e-4)
    with pytest.warns(ModelWarning, match="may be off by more than 5 %"):
        CoilPair(close, replace(close, backing=()), 6e-4, offset_x=0.002).metric("mutual_inductance")
    with pytest.raises(DesignError, match="too close to solve"):
        CoilPair(close, close, 1.1e-4, offset_x=0.002).metric("mutual_inductance")


def test_a_narrow_gap_on_axis_warns():
    with pytest.warns(ModelWarning, match="gap is too small"):
        CoilPair(pad(distance=6e-5), pad(distance=6e-5), 1.1e-4).metric("mutual_inductance")


def test_what_a_shield_leaves_of_the_coupling_is_still_accurate():
    """Its image cancels nine tenths of tx's field, and the solver for any pose must resolve the rest."""
    tx, rx = pad(material="copper", distance=3e-4), pad()
    on, off = (CoilPair(tx, rx, 0.012, offset_x=x, frequency=2e6).mutual_inductance for x in (0, 1e-9))
    assert off == pytest.approx(on, rel=0.005, abs=0)


def test_corners_close_to_metal_warn():
    with pytest.warns(ModelWarning, match="metal this close"):
        replace(pad(material="copper", distance=1e-4), shape="square").metric("inductance", frequency=1e6)


def test_a_probe_in_deep_shadow_warns_and_one_in_the_metal_is_refused():
    probes = {"behind": (0, 0, -0.004), "inside": (0, 0, -0.001), "front": (0, 0, 0.01)}
    design = Design(pad(0.2, "copper"), frequency=1e5, probes=probes)
    assert design.evaluate(["field.front"])[1] == []
    assert design.evaluate(["field.behind"])[1][0].code == "probe_screened"
    with pytest.raises(DesignError, match="lies in a conductor"):
        design.evaluate(["field.inside"])


def test_saturation_warns():
    with pytest.warns(ModelWarning, match="saturation"):
        replace(pad(thickness=1e-4), current=30).metric("inductance")


def test_new_windings_and_mirrored_poses_solve_no_plates():
    tx = pad()
    solve(tx, tx, Pose(0.01, 0.005), 0.0)
    stored = set(cache.STORE.entries)
    solve(tx, replace(tx, radii=(0.011, 0.014, 0.017)), Pose(0.01, -0.003, 0.004, 1.0), 0.0)
    assert set(cache.STORE.entries) == stored


def test_the_store_keeps_to_its_size_and_results_outlive_it(monkeypatch):
    first = solve(pad(0.041), pad(), Pose(0.01, 0.005), 0.0)
    field = first.field([0.01, 0.0, 0.003])
    monkeypatch.setattr(cache.STORE, "most_bytes", 2**20)
    for diameter in np.linspace(0.042, 0.05, 10):
        solve(pad(diameter), pad(), Pose(0.01), 0.0)
        assert sum(entry.value.nbytes for entry in cache.STORE.entries.values()) <= 2**20
    assert np.allclose(first.field([0.01, 0.0, 0.003]), field, rtol=1e-9, atol=0)
