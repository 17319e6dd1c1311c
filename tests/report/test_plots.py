"""The figures for notebooks, and the numbers behind the pages."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely
from plotly.graph_objects import Figure

import wptopt
from wptopt import Coil, CoilPair, InputError, Plate, Trace, Wire, report
from wptopt.config import Constraint
from wptopt.diagnostics import Diagnostic
from wptopt.report.columns import listed
from wptopt.report.limits import margins
from wptopt.report.notices import by_example
from wptopt.report.scene import pack, unpack

COIL = {"turns": 4, "inner_radius": "20 mm", "pitch": "3 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PAIR = {"tx": COIL, "rx": COIL, "gap": "20 mm"}


def outlines(figure, part, *, section):
    """The polygons drawn for `part`, each an array of points in mm."""
    traces = [trace for trace in figure.data if trace.name == part and (trace.xaxis == "x2") == section]
    points = np.concatenate([np.array([trace.x, trace.y], dtype=float).T for trace in traces])
    return [piece[~np.isnan(piece[:, 0])] for piece in np.split(points, np.flatnonzero(np.isnan(points[:, 0]))[:-1])]


def test_the_front_in_two_and_three_dimensions(two, four):
    flat = report.plot_front(two)
    assert isinstance(flat, Figure)
    assert flat.layout.yaxis.title.text == "force (mN)"
    np.testing.assert_allclose(flat.data[0].y, 1e3 * two.front["force"], rtol=1e-6)
    assert [row[0] for row in flat.data[0].customdata] == two.front["id"].tolist()
    assert {trace.name for trace in flat.data[1:]} == {"Knee", "Best coupling", "Best force"}
    solid = report.plot_front(four, x="rx.conductor", z="tx.spacing", color="tx.turns")
    assert (solid.data[0].type, solid.layout.scene.zaxis.type) == ("scatter3d", "log")
    labels = solid.layout.scene.xaxis.ticktext
    assert [labels[int(x)].replace("<br>", " ") for x in solid.data[0].x] == four.front["rx.conductor"].tolist()
    with pytest.raises(InputError, match="no column 'colour'; choose from coupling"):
        report.plot_front(two, x="colour")


def test_a_choice_of_gauges_shows_as_gauges(tmp_path):
    coil = COIL | {"conductor": {"type": "wire", "diameter": {"choices": ["18 AWG", "20 AWG"]}}}
    run = wptopt.run({"tx": coil, "objectives": [{"minimize": "tx.mass"}]}, out=tmp_path, workers=1)
    assert report.plot_front(run, x="tx.conductor.diameter").layout.xaxis.ticktext == ("18 AWG", "20 AWG")
    assert run.front["tx.conductor.diameter"].tolist() == pytest.approx([0.8118e-3], rel=1e-4)


def test_parallel_coordinates_and_convergence(one, two, four):
    for run in (one, two, four):
        axes = [axis.label.partition(" ")[0] for axis in report.plot_parallel(run).data[0].dimensions]
        assert axes[: len(run.extremes)] == list(run.extremes)
        progress = report.plot_convergence(run).data[0]
        assert (list(progress.x), progress.y[-1]) == (run.history["evaluations"].tolist(), 100)
        assert len(report.plot_front(run).data[0].x) == len(run.front)


@pytest.mark.parametrize("shape", ["circle", "square", "hexagon", "octagon", "rectangle"])
def test_the_drawn_copper_has_the_area_of_the_model_s(shape):
    size = {"inner_width": "20 mm", "inner_length": "50 mm"} if shape == "rectangle" else {"inner_radius": "10 mm"}
    trace = {"type": "trace", "width": "1 mm", "thickness": "1 oz"}
    design = {"tx": {"shape": shape, "turns": 7, "pitch": "2 mm", "pitch_ratio": 1.7, "conductor": trace, **size}}
    turns = outlines(report.plot_coils(design), "tx", section=False)
    length = wptopt.evaluate(design, metrics=["tx.conductor_length"])["tx.conductor_length"]
    assert sum(shapely.Polygon(turn).area for turn in turns) == pytest.approx(1e3 * length, rel=1e-3)


def test_a_tilted_section_with_layers_and_a_plate():
    plate = Plate("ferrite", diameter=0.05, thickness=0.002, distance=0.003)
    rx = Coil.from_radii([0.01], conductor=Trace(1e-3, 35e-6), layer_depths=[0, 0.002], backing=[plate])
    tilt = math.radians(30)
    pair = CoilPair(Coil.from_radii([0.03], conductor=Wire(1e-3)), rx, gap=0.04, offset_x=0.005, tilt_y=tilt)
    figure = report.plot_coils(pair)

    def centres(part):
        return sorted(tuple(outline[:-1].mean(axis=0)) for outline in outlines(figure, part, section=True))

    def place(x, z):
        """A right-handed turn about y takes +x down."""
        return 5 + x * math.cos(tilt) + z * math.sin(tilt), 40 - x * math.sin(tilt) + z * math.cos(tilt)

    np.testing.assert_allclose(centres("tx"), [(-30, 0), (30, 0)], atol=1e-4)
    np.testing.assert_allclose(centres("rx"), sorted(place(x, z) for x in (-10, 10) for z in (0, 2)), atol=1e-4)
    np.testing.assert_allclose(centres("ferrite"), [place(0, 2 + 3 + 1)], atol=1e-4)


def test_the_field_map_of_a_loop_follows_biot_savart():
    trace = report.plot_field(Coil.from_radii([0.02], conductor=Wire(1e-3), current=5.0)).data[0]
    x, z = np.meshgrid(1e-3 * np.array(trace.x), 1e-3 * np.array(trace.y))
    angle = np.linspace(0, 2 * np.pi, 400, endpoint=False)[:, None, None]
    cubed = (x**2 + 0.02**2 - 2 * 0.02 * x * np.cos(angle) + z**2) ** 1.5
    parts = (z * np.cos(angle) / cubed).mean(axis=0), ((0.02 - x * np.cos(angle)) / cubed).mean(axis=0)
    expected = 2e-7 * np.pi * 5 * 0.02 * np.hypot(*parts)
    clear = np.hypot(np.abs(x) - 0.02, z) > 0.002
    np.testing.assert_allclose(10 ** np.array(trace.z, dtype=float)[clear], expected[clear], rtol=1e-4)


def test_a_sweep_as_a_curve_and_as_a_map():
    frame = wptopt.sweep(PAIR, {"gap": "5mm:500mm:5:log", "offset_x": [0, 0.01]}, metrics=["coupling"])
    chart = report.plot_sweep(frame, "coupling", varied=["gap", "offset_x"])
    np.testing.assert_allclose(chart.data[0].z, frame["coupling"].to_numpy().reshape(5, 2).T, rtol=1e-6)
    line = report.plot_sweep(frame[frame["offset_x"] == 0], "coupling", varied="gap")
    assert (line.layout.xaxis.type, line.layout.xaxis.title.text) == ("log", "gap (mm)")
    with pytest.raises(InputError, match="no column 'force'"):
        report.plot_sweep(frame, "force", varied="gap")
    with pytest.raises(InputError, match="several rows"):
        report.plot_sweep(frame, "coupling", varied="gap")


def test_a_thinned_curve_keeps_its_peak():
    frame = pd.DataFrame({"frequency": np.linspace(1e5, 2e5, 50_000), "efficiency": 0.1})
    frame.loc[31_337, "efficiency"] = 0.9
    line = report.plot_sweep(frame, "efficiency", varied="frequency").data[0]
    assert (len(line.x) <= 2000, max(line.y)) == (True, 0.9)


def test_packed_radii_and_shortened_numbers_keep_their_values():
    rng = np.random.default_rng(0)
    for count in range(1, 40):
        graded = 0.01 + np.cumsum(1e-3 * rng.uniform(0.9, 1.1) ** np.arange(count))
        for radii in (graded, np.sort(rng.uniform(0.01, 0.05, count))):
            np.testing.assert_allclose(unpack(pack(radii.tolist())), radii, rtol=1e-7)
    values = rng.normal(size=500) * 10.0 ** rng.integers(-30, 30, 500)
    np.testing.assert_allclose(listed(values), values, rtol=1e-6)
    assert listed([0.0, math.nan, math.inf]) == [0.0, None, None]


def test_which_constraints_bind():
    def binds(low, high, values):
        return margins(Constraint("", "gap", low, high), np.array(values)).binds.tolist()

    assert binds(-math.inf, 100, [100, 99.6, 99.4]) == [True, True, False]
    assert binds(99.9, 100.1, [99.9, 100, 100.095]) == [True, False, True]
    assert binds(0, math.inf, [1e-12]) == [True]


def test_warnings_that_differ_in_numbers_alone_are_told_once():
    first, second = (Diagnostic.of("unresolved_exchange", "gap", enough=enough) for enough in (1.5e-3, 9e-4))
    found = [
        ("A", Diagnostic("harmonics", "link")),
        ("B", first),
        ("C", second),
        ("C", Diagnostic("uncoupled", "link")),
    ]
    common, rare = by_example(found, doubts=True)
    assert common.startswith("B (and 1 more like it): ")
    assert "0.9 mm to 1.5 mm" in common
    assert rare.startswith("A: ")
    assert [line[:3] for line in by_example(found, doubts=False)] == ["C: "]
