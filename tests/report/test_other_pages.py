"""The datasheet, the sweep's page and the page of figures, in Chromium."""

import json
import math
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from plotly.graph_objects import Figure, Scatter

import wptopt
from wptopt.config import load_design
from wptopt.report import datasheet_page, figures_page

HOSTILE = "</script><img src=x onerror=alert(1)> $body %{x}"
COIL = {"turns": 4, "inner_radius": "20 mm", "pitch": "3 mm", "conductor": {"type": "wire", "diameter": "1 mm"}}
PAIR = {"name": HOSTILE, "tx": COIL, "rx": COIL, "gap": "20 mm"}
LINKED = PAIR | {"frequency": "200 kHz", "link": {"topology": "series-series", "power": "10 W", "load": "2 ohm"}}


def figures(design):
    text = datasheet_page(load_design(design))
    return json.loads(re.search(r'id="data">(.*?)</script>', text)[1])["figures"]


def curve(figure, index=0):
    return (np.array(figure["data"][index][axis], dtype=float) for axis in "xy")


def test_a_datasheet_with_plates_and_a_link(opened):
    plate = {"material": "ferrite", "diameter": "80 mm", "thickness": "2 mm", "distance": "2 mm", "permeability": 500}
    design = LINKED | {"tx": COIL | {"backing": [plate]}, "constraints": ["coupling >= 0.9", "gap >= 20 mm"]}
    with opened(datasheet_page(load_design(design)), width=360) as page:
        assert page.inner_text("h1") == HOSTILE
        coupling = wptopt.evaluate(design, metrics=["coupling"])["coupling"]
        expect(page.get_by_role("row", name="coupling >= 0.9")).to_contain_text(f"{coupling:.4g}not met")
        expect(page.get_by_role("row", name="gap >= 20 mm")).to_contain_text("binds")
        expect(page.get_by_role("figure", name="Flux density").locator(".contour").first).to_be_attached()
        for y in ("coupling", "force"):
            for x in ("gap", "offset_x"):
                assert page.get_by_role("figure", name=re.compile(f"{y}.* against {x}")).locator(".js-line").count()
        for y in ("efficiency", "output_power"):
            for x in ("frequency", "load"):
                assert page.get_by_role("figure", name=re.compile(f"{y}.* against {x}")).locator(".js-line").count()

        section = page.locator("#drawings figure").last
        slab, tx, rx = (section.locator(f"path.{part}").bounding_box() for part in ("plate", "tx", "rx"))
        per_mm = section.locator("i").bounding_box()["width"] / int(re.search(r"(\d+) mm$", section.inner_text())[1])
        middles = [box["y"] + box["height"] / 2 for box in (slab, tx, rx)]
        assert -np.diff(middles) / per_mm == pytest.approx([3, 20], abs=0.1)
        assert [slab["width"] / per_mm, tx["width"] / per_mm] == pytest.approx([80, 59], abs=1)


def test_the_force_curve_is_the_slope_of_the_coupling_curve():
    drawn, values = figures(PAIR), wptopt.evaluate(PAIR)
    (gaps, coupling), (_, force) = curve(drawn["gap-0"]), curve(drawn["gap-1"])
    assert coupling[gaps == 20] == pytest.approx([values["coupling"]], rel=1e-6)
    assert drawn["gap-1"]["layout"]["yaxis"]["title"]["text"] == "axial_force (µN)"
    slope = np.gradient(coupling * values["tx.inductance"], gaps * 1e-3)
    assert 1e-6 * force[1:-1] == pytest.approx(slope[1:-1], rel=0.02)


def test_the_load_curves_follow_the_series_series_circuit():
    drawn, values = figures(LINKED), wptopt.evaluate(LINKED)
    (loads, efficiency), (_, power) = curve(drawn["load-0"]), curve(drawn["load-1"])
    reactance, first = 2 * math.pi * 200e3 * values["mutual_inductance"], values["tx.resistance"]
    second = values["rx.resistance"] + loads
    assert efficiency == pytest.approx(loads / second / (1 + first * second / reactance**2), rel=1e-4)
    assert power == pytest.approx(
        loads * (values["source_voltage"] * reactance / (first * second + reactance**2)) ** 2, rel=1e-4
    )


def test_efficiency_vanishes_with_the_coupling():
    drawn = figures(LINKED)
    (_, coupling), (_, force), (_, efficiency) = (curve(drawn[f"offset_x-{index}"]) for index in range(3))
    assert coupling.min() < 0
    assert efficiency.min() < 1e-4
    assert np.isnan(force[efficiency.argmin()])


def test_advice_along_the_curves_is_shown():
    design = LINKED | {"gap": "30 mm", "link": LINKED["link"] | {"load": "0.5 ohm"}}
    assert not wptopt.evaluate(design)["warnings"]
    page = datasheet_page(load_design(design))
    assert re.search(r"Design advice</h2><ul>(<li>[^<]*</li>)*<li>At [^<]*frequency splitting", page)
    assert ">mutual_resistance<" in page


@pytest.mark.parametrize(
    ("design", "scans"),
    [
        ({"tx": COIL}, set()),
        ({"tx": COIL | {"current": 0}, "frequency": "1 MHz"}, {"frequency"}),
        (PAIR | {"rx": COIL | {"inner_radius": "4 mm"}, "gap": 0}, {"gap", "offset_x"}),
        (
            PAIR | {"rx": COIL | {"shape": "square"}, "gap": "40 mm", "tilt_x": "90 deg"},
            {"gap", "offset_x", "offset_y"},
        ),
        (PAIR | {"envelope": {"gap": ["-18 mm", "90 mm"], "offset_x": ["-5 mm", "2 mm"]}}, {"gap", "offset_x"}),
    ],
    ids=["alone", "no current", "coplanar", "upright", "envelope"],
)
def test_unusual_designs_get_the_curves_that_apply(design, scans):
    drawn = figures(design)
    assert {name.partition("-")[0] for name in drawn} == {"field", *scans}
    for scan in scans:
        assert np.isfinite(list(curve(drawn[f"{scan}-0"]))[1]).any()


def test_the_sliders_of_a_sweep_move_together(opened, tmp_path):
    vary = {"gap": [0.0005, 0.01, 0.02], "offset_x": [0, 0.01], "tx.turns": [3, 4, 5]}
    with warnings.catch_warnings(action="ignore", category=wptopt.ModelWarning):
        frame = wptopt.sweep(PAIR, vary, metrics=["coupling", "force"], out=tmp_path)
    with opened(tmp_path / "report.html") as page:
        assert page.inner_text("h1") == HOSTILE
        expect(page.locator(".warnings")).to_contain_text("cannot be built")
        rail = page.locator("#figure-1 .slider-rail-touch-rect")
        rail.click(position={"x": rail.bounding_box()["width"] - 8, "y": 8}, force=True)
        expect(page.locator("#figure-0 .slider-label").first).to_have_text("tx.turns 5")
        (shown,) = page.evaluate("byId('figure-0').data.filter((trace) => trace.visible).map((trace) => trace.z)")
        expected = frame[frame["tx.turns"] == 5].pivot(index="offset_x", columns="gap", values="coupling")
        np.testing.assert_allclose(np.array(shown, dtype=float), expected, rtol=1e-6)


def test_a_page_of_figures_keeps_text_as_text(opened):
    figure = Figure(Scatter(x=np.arange(3.0), y=np.array([1, np.nan, 3]), mode="markers"), {"title": "L <b>1</b>"})
    table = pd.DataFrame({HOSTILE: ["=1+1"], "value": [math.pi]})
    with opened(figures_page(HOSTILE, [figure], intro=HOSTILE, table=table, warnings=[HOSTILE])) as page:
        assert page.inner_text("body").count(HOSTILE) == 4
        assert page.locator("td").all_inner_texts() == ["=1+1", "3.142"]
        expect(page.get_by_role("figure", name="L 1").locator(".point")).to_have_count(2)
        page.locator(".plot").hover()
        with page.expect_download() as download:
            page.locator(".modebar-btn").last.click()
        assert download.value.path().read_bytes().startswith(b"\x89PNG")
