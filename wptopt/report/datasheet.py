"""One design's datasheet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from importlib.metadata import version
from typing import TYPE_CHECKING

import numpy as np

from wptopt.config.evaluation import measure
from wptopt.config.summary import constraint_rows, metric_tables
from wptopt.model.engine.metrics import lookup
from wptopt.model.geometry.pose import POSE_UNITS
from wptopt.notation import engineering
from wptopt.report.curves import Curves
from wptopt.report.field import field_figure
from wptopt.report.limits import margins
from wptopt.report.markup import Html, card, grid, join, tag
from wptopt.report.notices import advice_box, by_example, diagnostic_boxes, warning_box
from wptopt.report.page import document, figure_cards
from wptopt.report.scene import PAINTS, scene
from wptopt.report.theme import Spec

if TYPE_CHECKING:
    from wptopt.config import Study
    from wptopt.diagnostics import Diagnostic
    from wptopt.model.design import Design


def datasheet_page(study: Study) -> str:
    """The offline HTML datasheet of a study without variables."""
    values, diagnostics = measure(study)
    design = study.design()
    field, figures = figure_cards([field_figure(design)], prefix="field")
    curves, curve_figures = _curves(Curves(design, values), diagnostics)
    body = [
        diagnostic_boxes(diagnostics),
        tag("div", card("Coils", tag("div", id="drawings")), field, class_="figures"),
        tag("div", *_tables(study, values), id="tables"),
        curves,
        card("", tag("details", tag("summary", "Design file"), tag("pre", study.design_file()))),
        tag("footer", f"wptopt {version('wptopt')}", class_="note"),
    ]
    return document(
        study.name,
        join(body),
        {"figures": figures | curve_figures, "scene": scene(design), "paints": PAINTS},
        kind="Datasheet",
        intro=_conditions(design),
        scripts=("drawing.js", "datasheet.js"),
        styles=("drawing.css", "datasheet.css"),
    )


def _conditions(design: Design) -> str:
    parts = [engineering(design.frequency, "Hz") if design.frequency else "DC"]
    if design.rx is not None:
        pose = design.pose._asdict().items()
        parts += [f"{key} {engineering(value, POSE_UNITS[key])}" for key, value in pose if value or key == "gap"]
    if design.link is not None:
        rectifier = design.link.rectifier
        parts.append(f"{design.link.topology} link" + f" with a {rectifier} rectifier" * (rectifier != "none"))
    for key, ends in design.envelope.items():
        low, high = ("+" * (end > 0) + engineering(end, POSE_UNITS[key]) for end in ends)
        parts.append(f"{key} may deviate by {low} to {high}")
    return " · ".join(parts)


def _tables(study: Study, values: Mapping[str, float]) -> Iterator[Html]:
    """The tables of ``wptopt eval``, the constraints first."""
    lines = []
    for constraint, (text, value, margin, verdict) in zip(
        study.constraints, constraint_rows(study, values), strict=True
    ):
        flag = tag("span", "not met", class_="flag failed") if verdict != "met" else ""
        if not flag and margins(constraint, np.array([values[constraint.metric]])).binds[0]:
            flag = tag("span", "binds", class_="flag")
        lines.append([text, value, join([flag, " ", margin])])
    if lines:
        yield card("Constraints", grid(["", "value", "margin"], lines, numeric=[False, True, True]))
    for (title, *headers), rows in metric_tables(study, values):
        named = [[_explained(name), *cells] for name, *cells in rows]
        yield card(title.capitalize(), grid(["", *headers], named, numeric=[False] + [True] * len(headers)))


def _explained(name: str) -> Html:
    metric = lookup(name) or lookup(f"tx.{name}")
    return tag("span", name, title=metric.meaning if metric else "")


def _curves(curves: Curves, known: list[Diagnostic]) -> tuple[Html, dict[str, Spec]]:
    """A card for each scan, under the diagnostics that are not `known` from the design itself, and their figures."""
    if not curves.scans:
        return Html(), {}
    cards, drawn = [], {}
    for key, note, figures in curves.scans:
        plots: list[Html] = []
        for figure in figures:
            id = f"{key}-{len(plots)}"
            drawn[id] = figure
            label = f"{figure['layout']['yaxis']['title']['text']} against {key}"
            plots.append(tag("div", id=id, class_="plot", role="figure", aria_label=label))
        wide = {"data_wide": ""} if len(plots) > 2 else {}
        cards.append(card(f"Against {key}", tag("p", note, class_="note"), tag("div", *plots, class_="row"), **wide))
    held = " The link's components stay as they are." if curves.design.link else ""
    note = tag("p", f"One key changes at a time from the dotted line.{held}", class_="note")
    kinds = {each.kind for each in known}
    new = [(place, each) for place, each in curves.diagnostics if each.kind not in kinds]
    parts = [
        tag("div", tag("h2", "Away from the nominal design"), note, class_="part"),
        warning_box(by_example(new, doubts=True), shown=2),
        advice_box(by_example(new, doubts=False), shown=2),
        tag("div", *cards, class_="figures"),
    ]
    return join(parts), drawn
