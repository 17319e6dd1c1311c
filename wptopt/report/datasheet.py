"""One design's datasheet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from wptopt.config.evaluation import measure
from wptopt.model.engine.metrics import STATISTICS, lookup
from wptopt.model.geometry.pose import POSE_UNITS
from wptopt.notation import engineering
from wptopt.report.curves import Curves
from wptopt.report.field import field_figure
from wptopt.report.limits import margins
from wptopt.report.markup import Html, card, grid, join, tag
from wptopt.report.notices import by_example, warning_box
from wptopt.report.page import document, figure_cards
from wptopt.report.scene import PAINTS, scene

if TYPE_CHECKING:
    from wptopt.config import Study
    from wptopt.model.engine.design import Design


def datasheet_page(study: Study) -> str:
    """The offline HTML datasheet of a study without variables."""
    values, warnings = measure(study)
    design = study.design()
    curves = Curves(design, values)
    field, field_figures = figure_cards([field_figure(design)], prefix="field")
    cards, figures = figure_cards(curves.figures)
    elsewhere = by_example((place, text) for place, text in curves.warnings if text not in warnings)
    held = " The link's components stay as they are." if design.link else ""
    note = f"One key changes at a time from the dotted line; poses in which the parts would touch are left out.{held}"
    body = [
        warning_box(warnings),
        tag("div", card("Coils", tag("div", id="drawings")), field, class_="figures"),
        tag("div", *_tables(study, values), class_="figures tables"),
    ]
    if figures:
        heading = tag("div", tag("h2", "Away from the nominal design"), tag("p", note, class_="note"), class_="part")
        body += [heading, warning_box([f"At {line}" for line in elsewhere], shown=2), cards]
    return document(
        study.name,
        join(body),
        {"figures": field_figures | figures, "scene": scene(design), "paints": PAINTS},
        kind="Datasheet",
        intro=_conditions(design),
        scripts=("drawing.js", "datasheet.js"),
        styles=("drawing.css", "datasheet.css"),
    )


def _conditions(design: Design) -> str:
    parts = [engineering(design.frequency, "Hz") if design.frequency else "DC"]
    if design.rx is not None:
        pose = design.pose._asdict().items()
        parts += [f"{key} {_text(value, POSE_UNITS[key])}" for key, value in pose if value or key == "gap"]
    if design.link is not None:
        rectifier = design.link.rectifier
        parts.append(f"{design.link.topology} link" + f" with a {rectifier} rectifier" * (rectifier != "none"))
    for key, (low, high) in design.envelope.items():
        parts.append(f"envelope of {key} {_text(low, POSE_UNITS[key])} to {_text(high, POSE_UNITS[key])}")
    return " · ".join(parts)


def _tables(study: Study, values: Mapping[str, float]) -> list[Html]:
    """The constraints, the pair's metrics, the two coils side by side, and the statistics over the envelope."""
    named = dict.fromkeys([*study.available_metrics(), *(goal.metric for goal in study.objectives)])
    texts = {name: _text(values[name], study.unit(name)) for name in named}
    summed = [metric.base for metric in map(lookup, texts) if metric and metric.statistic]
    single = [name for name in texts if not ((metric := lookup(name)) and metric.statistic)]
    sides = [side for side in ("tx", "rx") if f"{side}.inductance" in texts]
    per_coil = dict.fromkeys(name[3:] for name in single if name.startswith(("tx.", "rx.")))
    statistics = [name for name in STATISTICS if any(f"{name}({base})" in texts for base in summed)]
    tables = {
        "Pair" if len(sides) > 1 else "Field": (
            ["value"],
            [[_named(name, name), texts[name]] for name in single if not name.startswith(("tx.", "rx."))],
        ),
        "Each coil" if len(sides) > 1 else "Coil": (
            sides,
            [[_named(name, f"tx.{name}"), *(texts.get(f"{side}.{name}", "") for side in sides)] for name in per_coil],
        ),
        "Constraints": (["value", "margin"], _constraint_rows(study, values)),
        "Over the envelope": (
            statistics,
            [
                [_named(base, base), *(texts.get(f"{statistic}({base})", "") for statistic in statistics)]
                for base in dict.fromkeys(summed)
            ],
        ),
    }
    return [
        card(heading, grid(["", *headers], rows, numeric=[False] + [True] * len(headers)))
        for heading, (headers, rows) in tables.items()
        if rows
    ]


def _constraint_rows(study: Study, values: Mapping[str, float]) -> list[list[str]]:
    rows = []
    for constraint in study.constraints:
        value, unit = values[constraint.metric], study.unit(constraint.metric)
        distance, _, binds = (part[0] for part in margins(constraint, np.array([value])))
        verdict = "not met" if not constraint.violation(value) <= 1e-12 else "binds" if binds else ""
        margin = f"{distance:.4g} K" if unit == "K" else _text(distance, unit)
        flag = tag("span", verdict, class_="flag" if verdict == "binds" else "flag failed") if verdict else ""
        rows.append([constraint.text, _text(value, unit), join([flag, " ", margin])])
    return rows


def _named(label: str, name: str) -> Html:
    metric = lookup(name)
    return tag("span", label, title=metric.meaning if metric else "")


def _text(value: float, unit: str) -> str:
    return "–" if math.isnan(value) else engineering(value, unit)
