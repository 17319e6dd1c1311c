"""``wptopt eval``: one design's metrics."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wptopt.cli.output import print_table, warn
from wptopt.errors import InputError
from wptopt.files import write_atomically
from wptopt.notation import engineering

if TYPE_CHECKING:
    from wptopt.config import Study

_ROUNDING = 1e-12  # a relative size that is no more than rounding error
_STATISTICS = ("min", "mean", "max", "spread")
_STATISTIC = re.compile(r"(\w+)\(([^()]*)\)")


def command(
    design: Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object of SI values.")] = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write an HTML datasheet.")] = None,
) -> None:
    """Print the metrics of one design."""
    from wptopt.config import load_design
    from wptopt.config.evaluation import measure

    study = load_design(design)
    if report is not None and report.exists() and report.samefile(design):
        raise InputError(f"--report {report} would overwrite the design; name another file, such as datasheet.html")
    values, warnings = measure(study)
    if as_json:
        finite = {name: value if math.isfinite(value) else None for name, value in values.items()}
        print(json.dumps({**finite, "warnings": warnings}, indent=2))
    else:
        _print_metrics(study, values)
        _print_constraints(study, values)
    for text in warnings:
        warn(text)
    if report is not None:
        from wptopt.report import datasheet_page

        write_atomically(report, datasheet_page(study))
        print(f"Datasheet: {report}", file=sys.stderr if as_json else sys.stdout)


def _print_metrics(study: Study, values: Mapping[str, float]) -> None:
    """The pair's metrics, the two coils side by side, then the envelope; the file's own keys are left out."""
    names = dict.fromkeys([*study.available_metrics(), *(goal.metric for goal in study.objectives)])
    values = _without_noise(study, values)
    shown = {name: _text(values[name], study.unit(name)) for name in names if "(" not in name}
    sides = [side for side in ("tx", "rx") if any(name.startswith(f"{side}.") for name in shown)]
    per_coil = dict.fromkeys(name[3:] for name in shown if name.startswith(("tx.", "rx.")))
    pair = [(name, text) for name, text in shown.items() if not name.startswith(("tx.", "rx."))]
    coils = [(name, *(shown.get(f"{side}.{name}", "") for side in sides)) for name in per_coil]

    cells = {name: _text(value, study.unit(name)) for name, value in values.items() if _STATISTIC.fullmatch(name)}
    envelope = [
        (name, *(cells.get(f"{statistic}({name})", "") for statistic in _STATISTICS))
        for name in dict.fromkeys(_STATISTIC.sub(r"\2", name) for name in cells)
        if (values.get(f"min({name})"), values.get(f"max({name})")) != (0, 0)
    ]
    tables: list[tuple[list[str], Sequence[Sequence[str]]]] = [
        (["pair" if "rx" in sides else "metric", "value"], pair),
        (["coil", *sides], coils),
        (["over the envelope", *_STATISTICS], envelope),
    ]

    for index, (headers, rows) in enumerate(table for table in tables if table[1]):
        if index:
            print()
        print_table(headers, rows)


def _without_noise(study: Study, values: Mapping[str, float]) -> dict[str, float]:
    """`values` with 0 for what is zero but for rounding, such as the mean force and the phase of a tuned link."""
    force = values.get("peak_force", 0.0)
    scales = {"N": force, "N·m": force * values["tx.outer_diameter"], "rad": 1.0}
    clean = {
        name: 0.0 if abs(value) < _ROUNDING * scales.get(study.unit(name), name.startswith("spread(")) else value
        for name, value in values.items()
    }
    return (
        {  # a spread around a mean of zero says nothing
            name: value
            for name, value in clean.items()
            if not (name.startswith("spread(") and (clean.get(f"mean{name[6:]}") == 0 or value > 1 / _ROUNDING))
        }
        | {goal.metric: clean[goal.metric] for goal in study.objectives}
    )


def _print_constraints(study: Study, values: Mapping[str, float]) -> None:
    rows = []
    for constraint in study.constraints:
        value, unit = values[constraint.metric], study.unit(constraint.metric)
        violation = float(constraint.violation(value))
        margin = 0.0 if abs(violation) <= _ROUNDING else min(value - constraint.low, constraint.high - value)
        verdict = "met" if violation <= 0 or (violation <= _ROUNDING and not constraint.strict) else "NOT MET"
        distance = f"{margin:.4g} K" if unit == "K" else _text(margin, unit)
        rows.append((constraint.text, _text(value, unit), distance, verdict))
    if rows:
        print()
        print_table(["constraint", "value", "margin", "verdict"], rows)


def _text(value: float, unit: str) -> str:
    return "undefined" if math.isnan(value) else engineering(value, unit)
