"""Size and speed of the report with 1,000 designs, and the time for a datasheet.

The peer is the page that Plotly itself writes for the same front: one plot, and nothing to choose with.
Needs Playwright and a ``chromium`` on PATH. Times in the browser run from the start of navigation.
"""

import shutil
import statistics
import tempfile
import warnings
from pathlib import Path

import yaml
from playwright.sync_api import sync_playwright
from timing import command, print_table, seconds

import wptopt
from wptopt.report import plot_front, run_page

CONFIGS = Path(__file__).parents[1] / "configs"
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
CLICK = f"async () => {{ const start = performance.now(); byId('next').click(); return await {PAINTED} - start; }}"
LITZ = {"type": "litz", "strands": 105, "strand_diameter": "0.08 mm", "diameter": "1.15 mm"}


def studies():
    two = yaml.safe_load((CONFIGS / "disk_pair.yaml").read_text(encoding="utf-8"))
    two["search"] = {"seed": 1, "front_size": 1000}
    radii = [{"min": f"{10 + 3 * turn} mm", "max": f"{11.4 + 3 * turn} mm"} for turn in range(30)]
    four = two | {
        "tx": {"radii": radii, "conductor": {"type": "wire", "diameter": "1.5 mm"}},
        "objectives": [*two["objectives"], {"minimize": "rx.mass"}, {"minimize": "tx.dc_resistance"}],
        "constraints": ["rx.outer_diameter <= 100 mm"],
        "search": two["search"] | {"evaluations": 20_000},
    }
    return {"disk_pair": two, "4 objectives, 33 variables": four}


def designs():
    coil = {"turns": 10, "inner_diameter": "20 mm", "spacing": "0.1 mm", "conductor": LITZ}
    link = {"topology": "series-series", "power": "5 W", "load": "optimal"}
    ferrite = {"material": "ferrite", "thickness": "2 mm", "distance": "1 mm", "permeability": 800}
    air = {"tx": coil, "rx": {"same_as": "tx"}, "gap": "6 mm"}
    linked = air | {"frequency": "140 kHz", "link": link}
    return {
        "two coils in air": air,
        "with a link": linked,
        "with a link and ferrite disks": linked | {"tx": coil | {"backing": [ferrite | {"diameter": "53 mm"}]}},
        "with a link and ferrite squares": linked
        | {"tx": coil | {"backing": [ferrite | {"width": "53 mm", "length": "53 mm"}]}},
    }


def visit(browser, path, ours):
    """Seconds until the page is usable and until it is complete, seconds for a click, and further requests."""
    page, requests = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri(), timeout=120_000)
    page.wait_for_selector("body[aria-busy=false]" if ours else ".point", timeout=120_000)
    complete = page.evaluate(PAINTED)
    usable = page.evaluate("performance.getEntriesByName('usable')[0].startTime") if ours else complete
    click = statistics.median(page.evaluate(CLICK) for _ in range(3)) if ours else float("nan")
    page.close()
    return usable / 1e3, complete / 1e3, click / 1e3, len(requests) - 1


def reports(folder, browser):
    for number, (name, study) in enumerate(studies().items()):
        with warnings.catch_warnings(action="ignore", category=wptopt.ModelWarning):
            run = wptopt.run(study, out=folder / str(number))
        pages = {name: lambda run=run: run_page(run)}
        if number == 0:
            pages["Plotly's own page of that front"] = lambda run=run: plot_front(run).to_html()
        for label, write in pages.items():
            spent, text = seconds(write, repeats=3)
            size = (path := folder / "page.html").write_bytes(text.encode())
            visits = [visit(browser, path, ours=label == name) for _ in range(3)]
            *times, requests = map(statistics.median, zip(*visits, strict=True))
            cells = [f"{time:.2f}".replace("nan", "–") for time in (spent, *times)]
            yield [label, f"{len(run.front):,}", f"{size / 1e6:.1f}", *cells, requests]


def datasheets(folder):
    for name, design in designs().items():
        (folder / "design.yaml").write_text(yaml.safe_dump(design))
        command("eval", "design.yaml", folder=folder)  # compiles the kernels, if that is still to do
        bare, whole = (command("eval", "design.yaml", *more, folder=folder)[0] for more in ([], ["--report", "d.html"]))
        yield [name, f"{bare:.1f}", f"{whole:.1f}"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        with sync_playwright() as playwright:
            flags = ["--enable-unsafe-swiftshader"]  # WebGL without a graphics card
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
            header = ["report", "designs", "MB", "write (s)", "usable (s)", "complete (s)", "click (s)", "requests"]
            print_table(header, list(reports(Path(folder), browser)))
        print_table(["design", "eval (s)", "eval --report (s)"], list(datasheets(Path(folder))))


if __name__ == "__main__":
    main()
