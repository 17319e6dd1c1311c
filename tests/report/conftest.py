"""Small real runs, and pages opened in the Chromium on PATH."""

import shutil
import warnings
from contextlib import contextmanager

import pytest
from support import require

import wptopt


def wire(diameter):
    return {"type": "wire", "diameter": diameter}


def search(study, folder):
    with warnings.catch_warnings(action="ignore", category=wptopt.ModelWarning):
        return wptopt.run(study, out=folder, workers=1)


@pytest.fixture(scope="session")
def two(tmp_path_factory):
    """Two objectives, and more designs than the table lays out at once."""
    coil = {"turns": {"min": 5, "max": 20}, "inner_diameter": "30 mm", "conductor": wire("1.5 mm"), "current": "10 A"}
    study = {
        "name": "</script><b>x",
        "tx": coil | {"spacing": {"min": "0.2 mm", "max": "4 mm"}},
        "rx": coil | {"spacing": "0.5 mm"},
        "gap": {"min": "10 mm", "max": "40 mm"},
        "objectives": [{"maximize": "coupling"}, {"minimize": "force"}],
        "constraints": ["tx.outer_diameter <= 80 mm", "8 uH <= rx.inductance <= 1 mH", "tx.mass <= 1 kg"],
        "search": {"evaluations": 3000, "front_size": 150},
    }
    return search(study, tmp_path_factory.mktemp("two"))


@pytest.fixture(scope="session")
def four(tmp_path_factory):
    """Four objectives, choices, a variable that only one option has, a logarithmic range and warnings."""
    study = {
        "name": "=1+1",
        "tx": {
            "turns": {"min": 2, "max": 12},
            "inner_radius": "6 mm",
            "spacing": {"min": "0.1 mm", "max": "5 mm", "log": True},
            "conductor": wire("1 mm"),
            "inductance_model": "mohan",
        },
        "rx": {
            "turns": {"min": 3, "max": 8},
            "inner_radius": "10 mm",
            "pitch": "2 mm",
            "conductor": {"choices": [wire("0.4 mm"), wire({"min": "1 mm", "max": "1.8 mm"})]},
        },
        "gap": "15 mm",
        "objectives": [
            {"maximize": "coupling"},
            {"minimize": "rx.mass"},
            {"minimize": "tx.outer_diameter"},
            {"minimize": "rx.dc_resistance"},
        ],
        "constraints": ["rx.outer_diameter <= tx.outer_diameter"],
        "search": {"evaluations": 600, "front_size": 40},
    }
    return search(study, tmp_path_factory.mktemp("four"))


@pytest.fixture(scope="session")
def one(tmp_path_factory):
    """One coil alone and one objective, so one design."""
    study = {
        "name": "alone",
        "tx": {"turns": {"min": 3, "max": 12}, "outer_diameter": "40 mm", "pitch": "1.2 mm", "conductor": wire("1 mm")},
        "objectives": [{"maximize": "tx.inductance"}],
    }
    return search(study, tmp_path_factory.mktemp("one"))


@pytest.fixture(scope="session")
def listing(tmp_path_factory):
    """Constraints and no objective."""
    coil = {"turns": {"min": 3, "max": 12}, "pitch": "1.2 mm", "conductor": wire("1 mm")}
    study = {
        "name": "listing",
        "tx": coil | {"inner_diameter": {"min": "20 mm", "max": "60 mm", "step": "2 mm"}},
        "constraints": ["4.5 uH <= tx.inductance <= 5 uH"],
    }
    return search(study, tmp_path_factory.mktemp("listing"))


@pytest.fixture(scope="module")
def browser():
    path = require(shutil.which("chromium") or shutil.which("chromium-browser"), "chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--enable-unsafe-swiftshader"])
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    """Opens a page's text or file. Leaving it fails on a console error, a dialog, or a request for anything else."""

    @contextmanager
    def open_page(source, *, width=1400, script=""):
        path = source
        if isinstance(source, str):
            path = tmp_path_factory.mktemp("page") / "page.html"
            path.write_text(source, encoding="utf-8")
        faults, requests = [], []
        context = browser.new_context(viewport={"width": width, "height": 900}, has_touch=width < 600, offline=True)
        context.set_default_timeout(120_000)
        context.add_init_script(script)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on("request", lambda request: requests.append(request.url))
        try:
            page.goto(path.as_uri())
            page.wait_for_selector("body[aria-busy=false]")
            yield page
            assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        finally:
            context.close()
            assert not faults
        assert [url for url in requests if not url.startswith(("blob:", "data:"))] == [path.as_uri()]

    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    return open_page
