"""The report of a search."""

from __future__ import annotations

import base64
import json
import zlib
from typing import TYPE_CHECKING

import numpy as np

from wptopt.diagnostics import advice, doubts
from wptopt.files import safe_name
from wptopt.model.engine.metrics import lookup
from wptopt.notation import counted
from wptopt.report import brief
from wptopt.report.columns import Column, listed
from wptopt.report.front import Front, colouring, convergence_figure
from wptopt.report.limits import NEAR, margins, pinned
from wptopt.report.markup import fill
from wptopt.report.page import document
from wptopt.report.scene import PAINTS, scene
from wptopt.report.theme import SEQUENTIAL, Spec

if TYPE_CHECKING:
    from wptopt.result import Run


def run_page(run: Run) -> str:
    """The offline HTML report of `run`."""
    front = Front(run)
    x, y, colour = front.default_view()
    z = front.objectives[2] if len(front.objectives) > 2 and len(front.ids) > 1 else ""
    data = {
        "ids": front.ids,
        "columns": [_column(front, column) for column in front.columns.values()],
        "constraints": _constraints(front),
        "landmarks": [landmark._asdict() for landmark in front.landmarks()],
        "warned": [int(any(each.is_doubt for each in run.diagnostics.get(id, ()))) for id in front.ids],
        "view": {"x": x, "y": y, "z": z, "colour": colour},
        "uncoloured": colouring(None),
        "shades": SEQUENTIAL,
        "front": front.flat(x, y, colour),
        "solid": front.solid(x, y, z, colour) if z else None,
        "parallel": front.parallel_axes(),
        "figures": {"convergence": convergence_figure(run)} if len(run.history) > 1 and front.objectives else {},
        "paints": PAINTS,
        "fileName": safe_name(run.study.name),
        "designs": _designs(front),
    }
    body = fill(
        "run.html",
        heading="Pareto front" if front.objectives else "Designs that meet the constraints",
        gain="better ones" if front.objectives else "more of them",
        brief=brief.brief(front),
        warnings=brief.warnings(front),
        ranges=brief.ranges(front),
        layout="solid" if z else "flat" if len(front.ids) > 1 else "single",
        near=f"{100 * NEAR:g}",
        versions=", ".join(
            f"{name} {version}" for name, version in (run.versions | {"model": run.model_version}).items()
        ),
    )
    return document(
        run.study.name,
        body,
        data,
        kind=f"Search report · {counted(len(front.ids), 'design')}",
        scripts=("drawing.js", "state.js", "plots.js", "parallel.js", "table.js", "design.js", "run.js"),
        styles=("drawing.css", "run.css"),
    )


def _column(front: Front, column: Column) -> Spec:
    name = column.name
    bounds: dict[int, str] = {}
    if variable := front.variables.get(name):
        for end, rows in pinned(variable, front.settings[variable]).items():
            bounds |= dict.fromkeys(np.flatnonzero(rows).tolist(), end)
    metric = lookup(name)
    return {
        "name": name,
        "unit": column.unit,
        "meaning": metric.meaning if metric else "",
        "group": "Objectives" if name in front.objectives else "Variables" if name in front.variables else "Metrics",
        "values": listed(column.values),
        "labels": column.labels,
        "pinned": bounds,
        "axis": column.axis(),
        "colouring": colouring(column) | {"color": None},  # the page has the values already
    }


def _constraints(front: Front) -> list[Spec]:
    constraints = []
    for constraint in front.run.study.constraints:
        column = front.columns[constraint.metric]
        distance, share, binds = margins(constraint, front.run.front[constraint.metric].to_numpy(dtype=float))
        constraints.append(
            {
                "text": constraint.text,
                "metric": constraint.metric,
                "margin": listed(distance * column.factor),
                "share": listed(share * np.nan if column.shift else share),  # a share of a temperature means nothing
                "binds": binds.astype(int).tolist(),
            }
        )
    return constraints


def _designs(front: Front) -> str:
    """Each design's drawing, file, warnings and advice, deflated: they differ little from row to row."""
    run = front.run
    designs = [
        {
            "scene": scene(design),
            "file": run.design_file(id),
            "warnings": doubts(run.diagnostics.get(id, ())),
            "advice": advice(run.diagnostics.get(id, ())),
        }
        for id, design in zip(front.ids, run.study.designs(run.points), strict=True)
    ]
    return base64.b64encode(zlib.compress(json.dumps(designs, separators=(",", ":")).encode(), 1)).decode()
