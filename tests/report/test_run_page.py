"""A run's report, used in Chromium as a reader would, and held against the run's own table."""

import re
import subprocess
import sys
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import wptopt
from wptopt.diagnostics import Diagnostic
from wptopt.report import plot_convergence, plot_front, plot_parallel, run_page
from wptopt.search.driver import INTERRUPTED

NO_WEBGL = """
const real = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes("webgl") ? null : real.call(this, kind, ...rest);
};
"""


@pytest.fixture(scope="module")
def shared(opened, two):
    with opened(two.folder / "report.html") as page:
        yield page


@pytest.fixture
def page(shared):
    """The two-objective report, put back as it opened."""
    shared.evaluate(
        """filter({ limits: new Map() });
        change({ ...DATA.view, held: null, sort: { name: "id", direction: 1 }, chosen: DATA.landmarks[0].row })"""
    )
    return shared


def numbers(text):
    return [float(number) for number in re.findall(r"[-+]?\d+\.?\d*", text.replace("−", "-"))]


def cells(page, label):
    """The texts beside `label` in the design's panel."""
    line = page.locator("#values tr", has=page.get_by_role("rowheader", name=label, exact=True))
    return line.locator("td").all_inner_texts()


def shown_id(page):
    return int(numbers(page.inner_text("#design-title"))[0])


def listed_ids(page):
    return [int(numbers(text)[0]) for text in page.locator("#table tbody th").all_inner_texts()]


def assert_table_keeps(page, ids):
    """Only the first rows are laid out."""
    assert numbers(page.inner_text("#count"))[0] == len(ids)
    assert listed_ids(page)[:20] == list(ids)[:20]


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def brush(page, name, low, high):
    """Drag between two heights, from 0 to 1, of a parallel axis."""
    track = page.locator(f'[data-name="{name}"] .track')
    (x, middle), height = centre(track), track.bounding_box()["height"]
    page.mouse.move(x, middle + (0.5 - low) * height)
    page.mouse.down()
    page.mouse.move(x, middle + (0.5 - high) * height, steps=3)
    page.mouse.up()


def test_it_opens_on_the_brief_and_the_knee(page, two):
    brief = page.inner_text("#brief")
    for text in ("maximize coupling", "minimize force", "tx.outer_diameter <= 80 mm", two.stop_reason):
        assert text in brief
    assert shown_id(page) == two.knee
    traces = page.evaluate("Object.fromEntries(byId('front').data.map((trace) => [trace.name, [trace.x, trace.y]]))")
    front = two.front.set_index("id")
    assert traces["Designs"][0] == pytest.approx(front["coupling"].tolist(), rel=1e-6)
    assert traces["Knee"][1] == pytest.approx([1e3 * front["force"][two.knee]], rel=1e-6)
    assert traces["Best coupling"][0] == pytest.approx([front["coupling"].max()], rel=1e-6)
    assert traces["Best force"][1] == pytest.approx([1e3 * front["force"].min()], rel=1e-6)
    assert page.evaluate("byId('convergence').data[0].x") == two.history["evaluations"].tolist()
    expect(page.locator("#solid")).to_be_hidden()


def test_the_name_stays_text(page):
    assert page.title() == page.inner_text("h1") == "</script><b>x"
    assert page.locator("header b").count() == 0


def test_it_points_out_what_binds_and_what_is_pinned(page, two):
    def line(text):
        return page.locator("#brief li", has_text=text).inner_text()

    binding = (two.front["tx.outer_diameter"] >= 0.995 * 0.080).mean()
    assert binding > 0
    assert numbers(line("tx.outer_diameter"))[-1] == pytest.approx(100 * binding, abs=1)
    assert "binds" not in line("tx.mass")
    pinned = (two.front["gap"] <= 0.010 + 0.005 * 0.030).mean()
    flag = page.locator("#ranges li", has_text="gap").get_by_text("at min").inner_text()
    assert numbers(flag) == pytest.approx([100 * pinned], abs=1)


def test_clicking_a_point_shows_its_design_and_margins(page, two):
    x, y = centre(page.locator("#front .trace").first.locator(".point").nth(120))
    page.mouse.move(x, y)
    hover = page.locator("#front .hovertext")
    expect(hover).to_contain_text(re.compile("force: .*mN.*tx.turns"))
    id = int(numbers(hover.text_content())[0])
    assert abs(id - 121) <= 2  # the points overlap
    page.mouse.click(x, y)
    expect(page.locator("#design-title")).to_contain_text(f"Design {id}")
    design = two.front.set_index("id").loc[id]
    assert numbers(cells(page, "force")[0]) == pytest.approx([1e3 * design["force"]], rel=1e-3)
    value, margin = map(numbers, cells(page, "tx.mass <= 1 kg"))
    assert value == pytest.approx([1e3 * design["tx.mass"]], rel=1e-3)
    assert margin == pytest.approx([1e3 * (1 - design["tx.mass"]), 100 * (1 - design["tx.mass"])], rel=1e-2)
    expect(page.locator("#table [aria-selected=true] th")).to_have_text(str(id))
    expect(page.locator("#table [aria-selected=true]")).to_be_visible()
    expect(page.locator("#front .annotation")).to_have_text([str(id)])


def test_axes_and_colour_are_selectable(page, two):
    for key, name in (("x", "gap"), ("y", "rx.inductance"), ("colour", "tx.turns")):
        page.select_option(f"#{key}", name)
    expect(page.locator("#front .ytitle")).to_have_text("rx.inductance (µH)")
    trace = page.evaluate("byId('front').data[0]")
    assert trace["x"] == pytest.approx((1e3 * two.front["gap"]).tolist(), rel=1e-6)
    assert trace["marker"]["color"] == two.front["tx.turns"].tolist()
    page.select_option("#colour", "")
    expect(page.locator("#front .colorbar")).to_have_count(0)


def test_a_zoom_outlasts_choosing_but_not_another_axis(page):
    def span():
        low, high = page.evaluate("byId('front').layout.xaxis.range")
        return high - low

    whole, (x, y) = span(), centre(page.locator("#front"))
    page.mouse.move(x - 60, y - 60)
    page.mouse.down()
    page.mouse.move(x + 60, y + 60, steps=3)
    page.mouse.up()
    page.click("#next")
    assert span() < whole / 3
    page.select_option("#x", "gap")
    assert span() > 29


def test_the_table_sorts_scrolls_and_chooses(page, two):
    order = two.front.sort_values("force")["id"].tolist()
    header = page.locator("#table thead").get_by_role("button", name=re.compile("^force"))
    header.click()
    assert listed_ids(page)[:20] == order[:20]
    header.click()
    assert listed_ids(page)[:20] == order[:-21:-1]
    page.locator("#table tbody tr").nth(3).click()
    assert shown_id(page) == order[-4]
    page.keyboard.press("ArrowDown")
    assert shown_id(page) == order[-5]
    page.click("#previous")
    assert shown_id(page) == order[-4]
    page.evaluate("byId('table').parentNode.scrollTop = 1e6")
    last = page.locator("#table tbody tr").last
    expect(last.locator("th")).to_contain_text(str(order[0]))
    frame, box = page.locator("#table-card .scroll").bounding_box(), last.bounding_box()
    assert box["y"] + box["height"] == pytest.approx(frame["y"] + frame["height"], abs=20)


def test_brushing_and_typed_limits_filter_the_designs(page, two):
    front = two.front
    brush(page, "coupling", 0.3, 0.6)
    low, high = (float(page.get_by_label(f"{end} coupling").input_value()) for end in ("Least", "Greatest"))
    least, span = front["coupling"].min(), front["coupling"].max() - front["coupling"].min()
    assert (low, high) == pytest.approx((least + 0.3 * span, least + 0.6 * span), abs=0.01 * span)
    kept = front[front["coupling"].between(low, high)]
    assert_table_keeps(page, kept["id"])
    assert page.evaluate("byId('front').data[0].selectedpoints") == kept.index.tolist()
    for limit in (round(1e3 * kept["gap"].median(), 2) + 0.005, 1):
        page.get_by_label("Greatest gap").fill(str(limit))
        page.keyboard.press("Enter")
        assert_table_keeps(page, kept[1e3 * kept["gap"] <= limit]["id"])
    expect(page.locator("#count")).to_have_text(f"0 of {len(front)} designs")
    page.click("#next")
    page.click("#clear-filters")
    expect(page.locator("#count")).to_have_text(f"{len(front)} designs")


def test_clicking_a_line_chooses_its_design(page, two):
    page.get_by_label("Least coupling").fill(str(two.front["coupling"][:2].mean()))
    page.keyboard.press("Enter")  # leaves design 1, which is at the top of both objectives
    track = page.locator('[data-name="coupling"] .track')
    page.mouse.click(centre(track)[0] + 30, track.bounding_box()["y"] + 2)
    assert shown_id(page) == 1


def test_two_designs_compare_side_by_side_at_one_scale(page, two):
    page.click("#compare")
    page.get_by_role("button", name="Best force").click()
    ids = [two.knee, two.extremes["force"]]
    expect(page.locator("#design-title")).to_have_text(f"Designs {ids[0]} and {ids[1]}")
    expect(page.locator("#front .annotation")).to_have_count(2)
    both = two.front.set_index("id").loc[ids]
    before, after = 1e3 * both["force"]
    expected = [before, after, 100 * (after / before - 1)]
    assert [numbers(text)[0] for text in cells(page, "force")] == pytest.approx(expected, rel=1e-2)
    widths = page.locator("#drawings .top :is(.tx, .rx)").evaluate_all("(all) => all.map((p) => p.getBBox().width)")
    sizes = both[["tx.outer_diameter", "rx.outer_diameter"]].to_numpy().ravel()
    assert widths == pytest.approx(list(sizes * widths[0] / sizes[0]), rel=1e-3)
    with page.expect_download() as download:
        page.get_by_role("button", name=f"Download {ids[0]}").click()
    assert download.value.path().read_text(encoding="utf-8") == two.design_file(ids[0])
    page.click("#compare")
    assert shown_id(page) == ids[1]
    expect(page.locator("#front .annotation")).to_have_text([str(ids[1])])


def test_the_download_is_what_pick_writes(page, two, tmp_path):
    page.click("#next")
    id = shown_id(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download design file").click()
    assert download.value.suggested_filename == f"script-b-x-{id}.yaml"
    download.value.save_as(path := tmp_path / "design.yaml")
    picked = subprocess.run([sys.executable, "-m", "wptopt", "pick", two.folder, str(id)], capture_output=True)
    assert path.read_bytes() == picked.stdout
    values, row = wptopt.evaluate(path), two.front.set_index("id").loc[id]
    assert [values[name] for name in row.index] == pytest.approx(row.tolist(), rel=1e-9, abs=0)


def test_four_objectives_are_shown_in_three_dimensions_and_colour(opened, four):
    with opened(four.folder / "report.html") as page:
        assert page.inner_text("h1") == "=1+1"
        trace = page.evaluate("byId('solid').data[0]")
        assert trace["type"] == "scatter3d"
        assert trace["z"] == pytest.approx((1e3 * four.front["tx.outer_diameter"]).tolist(), rel=1e-6)
        assert trace["marker"]["color"] == pytest.approx((1e3 * four.front["rx.dc_resistance"]).tolist(), rel=1e-6)
        page.locator("#solid").scroll_into_view_if_needed()
        page.select_option("#z", "tx.turns")
        page.wait_for_function("byId('solid').layout.scene.zaxis.title.text === 'tx.turns'")
        assert page.evaluate("byId('solid').data[0].z") == four.front["tx.turns"].tolist()


def test_on_a_phone_without_webgl_all_but_the_solid_view_works(opened, four):
    front = four.front
    with opened(four.folder / "report.html", width=360, script=NO_WEBGL) as page:
        expect(page.locator("#solid")).to_contain_text("needs WebGL")
        brush(page, "rx.conductor", 0.02, 0.3)
        thin = front[front["rx.conductor"] == "wire 0.4 mm"]["id"].tolist()
        assert 0 < len(thin) < len(front)
        assert_table_keeps(page, thin)
        page.click("#clear-filters")

        assert 0 < len(four.warnings) < len(front)
        expect(page.locator("main > .warnings")).to_contain_text("mohan")
        id, texts = next(iter(four.warnings.items()))
        page.evaluate(f"byId('table').parentNode.scrollTop = {id - 1} * ROW_HEIGHT")
        page.locator(f'#table [data-row="{id - 1}"] th').tap()
        assert page.locator("#design .warnings li").all_inner_texts() == texts
        page.get_by_label("without warnings").check()
        assert_table_keeps(page, [id for id in front["id"] if id not in four.warnings])

        for name in page.locator("#x option").all_inner_texts()[4:10]:  # choices, gaps and a logarithmic axis
            page.select_option("#x", name)
            page.select_option("#colour", name)
            expect(page.locator("#front .trace").first.locator(".point")).to_have_count(len(front[name].dropna()))
        page.click("#compare")
        page.click("#next")
        expect(page.locator("#drawings .top")).to_have_count(2)


def test_advice_has_its_own_place_and_marks_no_design(opened, four):
    diagnostics = {id: [Diagnostic("coupling_null", "envelope")] for id in four.front["id"]}
    with opened(run_page(replace(four, diagnostics=diagnostics))) as page:
        expect(page.locator("main > .advice")).to_contain_text("there is a null [coupling_null]")
        expect(page.locator("#design .advice")).to_contain_text("there is a null")
        expect(page.locator(".warnings")).to_have_count(0)
        assert "⚠" not in page.locator("#table").inner_text()


def test_a_single_design_of_one_coil_from_an_interrupted_run(opened, one):
    with opened(run_page(replace(one, stop_reason=INTERRUPTED, finished=False))) as page:
        expect(page.locator("main > .warnings")).to_contain_text("cut short")
        expect(page.locator("#brief")).to_contain_text("tx.turns at max")
        for hidden in ("#front", "#table", "#compare"):
            expect(page.locator(hidden)).to_be_hidden()
        assert cells(page, "tx.turns") == ["12", "at max"]
        assert page.locator("#drawings path.rx").count() == 0
        expect(page.get_by_role("button", name="Download design file")).to_be_visible()


def test_the_list_of_a_study_without_objectives(opened, listing):
    with opened(listing.folder / "report.html") as page:
        expect(page.locator("#front-card h2")).to_have_text("Designs that meet the constraints")
        expect(page.locator("#design-title")).to_have_text(f"Design {listing.knee} Widest margin")
        expect(page.locator("#front .trace").first.locator(".point")).to_have_count(len(listing.front))
        assert [page.input_value(axis) for axis in ("#x", "#y")] == ["tx.turns", "tx.inductance"]
        assert_table_keeps(page, listing.front["id"].tolist())


def test_the_notebook_plots_of_a_list(listing):
    assert list(plot_front(listing).data[0].y) == pytest.approx((1e6 * listing.front["tx.inductance"]).tolist())
    assert len(plot_parallel(listing).data[0].dimensions) == 3
    assert plot_convergence(listing).data[0].y[-1] == len(listing.front)
