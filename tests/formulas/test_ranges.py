"""The ranges hold to 1 %, are no narrower than they need be, and stand in the docs as the study measures them."""

import contextlib
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

from wptopt import ModelWarning
from wptopt import formulas as f
from wptopt.errors import InputError
from wptopt.formulas._catalogue import CATALOGUE

ROOT = Path(__file__).parents[2]
DOCS = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
RANGES = [(entry.name, shape) for entry in CATALOGUE.values() for shape in entry.ranges]
SERIES = [entry.name for entry in CATALOGUE.values() if "terms" in entry.parameters]


@pytest.fixture(scope="module")
def study():
    return runpy.run_path(str(ROOT / "studies" / "formula_errors.py"))


@pytest.fixture(scope="module")
def surveys(study):
    return {(survey.entry.name, survey.shape): survey for survey in study["surveys"](count=6)}


def random_arguments(entry, rng):
    """Sizes over several decades, drawn with no knowledge of the ranges or of the study's grids."""
    arguments = {name: 10 ** rng.uniform(-1, 1) for name, p in entry.parameters.items() if p.default is p.empty}
    for name in arguments:
        if name.startswith("radii"):
            arguments[name] *= rng.uniform(0.5, 1, rng.integers(1, 4))
        elif name.startswith(("distance", "angle")):
            arguments[name] *= rng.choice([-1, 1])
        elif name in ("length", "length1"):
            arguments[name] *= 10 ** rng.uniform(-1, 3)
        elif name == "wire_radius":
            arguments[name] /= 50
    if "distance2" in arguments:
        scale = 10 ** rng.uniform(-2, 1)
        arguments |= {name: scale * arguments[name] for name in ("radius2", "distance2")}
    return arguments


def random_errors(entry, count, **options):
    """For each possible design drawn: the formula's assessment, its error, and its arguments."""
    rng = np.random.default_rng(5)
    for _ in range(count):
        arguments = random_arguments(entry, rng) | options
        with contextlib.suppress(InputError):
            result = f.assess(entry.function, **arguments)
            exact, exact_arguments = entry.exact_call(arguments)
            yield result, abs(result.value / f.assess(exact, **exact_arguments).value - 1), arguments


@pytest.mark.parametrize(("name", "shape"), RANGES)
def test_a_random_design_is_within_one_percent_or_warns(name, shape):
    entry, trusted = CATALOGUE[name], 0
    for result, error, arguments in random_errors(entry, 100, **({"shape": shape} if shape else {})):
        if result.in_range:
            trusted += 1
            assert error <= 0.01, arguments
            assert entry.function(**arguments) == result.value  # and no warning
        else:
            with pytest.warns(ModelWarning, match=f"^{name}: .*1 % against {entry.exact.__name__}"):
                entry.function(**arguments)
    assert bool(trusted) == bool(entry.ranges[shape].intervals)


@pytest.mark.parametrize("name", SERIES)
def test_with_other_terms_a_series_warns_exactly_where_it_is_off(name):
    verdicts = [
        (bool(result.in_range), error <= 0.01) for result, error, _ in random_errors(CATALOGUE[name], 40, terms=2)
    ]
    assert set(verdicts) == {(True, True), (False, False)}


@pytest.mark.parametrize(("name", "shape"), RANGES)
def test_the_range_holds_and_ends_where_the_error_reaches_one_percent(study, surveys, name, shape):
    entry, _, valid, ratios, errors = surveys[name, shape]
    worst = np.abs(errors).max(axis=1)
    assert np.all(worst[valid.holds(ratios)] <= 0.01)
    assert valid.intervals or worst.min() > 0.01
    for interval in valid.intervals:
        for end, outwards in zip(interval, (0.96, 1.04), strict=True):
            if ratios[0] < end < ratios[-1]:
                assert np.abs(study["errors"](entry, shape, np.array([end * outwards]))).max() > 0.01
                for ratio, inside in ((end, True), (end * outwards, False)):
                    arguments = study["arguments"](entry, shape, np.array([ratio]))
                    assert np.all(f.assess(entry.function, **arguments).in_range == inside)


@pytest.mark.parametrize(
    ("function", "exact", "sizes", "shape"),
    [
        (f.square_solenoid_short, f.square_solenoid, (1, 1, np.geomspace(1e-12, 1e12, 49)), {}),
        (f.square_solenoid_long, f.square_solenoid, (1, 1, np.geomspace(1e-12, 1e12, 49)), {}),
        (f.lundin, f.round_solenoid, (1, 1, np.geomspace(1e-12, 1e12, 49)), {}),
        (f.mohan, f.current_sheet, (1, 1, 1 - np.geomspace(1e-12, 1, 25)), {"shape": "circle"}),
        (f.mohan, f.current_sheet, (1, 1, 1 - np.geomspace(1e-12, 1, 25)), {"shape": "square"}),
    ],
)
def test_an_unbounded_range_holds_far_beyond_the_survey(function, exact, sizes, shape):
    assert np.abs(function(*sizes, **shape) / exact(*sizes, **shape) - 1).max() < 0.01


def test_the_docs_tabulate_the_catalogue(study, surveys):
    assert f"\n{study['table'](list(surveys.values()))}\n\n" in DOCS
    for entry in CATALOGUE.values():
        if not entry.exact:
            assert f"\n| `{entry.name}` | {entry.source} | {entry.unit} |" in DOCS


def test_the_error_report_has_a_figure_for_each_range(study, surveys):
    page = study["page"](list(surveys.values()))
    assert page.count('role="figure"') == len(RANGES)


def test_the_disk_coil_study_gives_the_errors_in_the_docs(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path / "curves.html")])
    runpy.run_path(str(ROOT / "studies" / "disk_coil_curves.py"), run_name="__main__")
    assert (tmp_path / "curves.html").read_text(encoding="utf-8").count('role="figure"') == 2
    spans = [line.partition("off by ")[2] for line in capsys.readouterr().out.splitlines() if "off by" in line]
    assert len(spans) == 2
    assert all(span.rstrip(".").replace("-", "−") in DOCS for span in spans)
