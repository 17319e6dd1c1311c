"""The parts of a run's page that are text: the brief, the warnings, and the use made of each variable's range."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Bools, Floats
from wptopt.notation import counted
from wptopt.report.columns import Column
from wptopt.report.front import Front
from wptopt.report.limits import margins, pinned, positions
from wptopt.report.markup import Html, join, tag
from wptopt.report.notices import advice_box, by_example, warning_box
from wptopt.result import model_notice

if TYPE_CHECKING:
    from wptopt.config import Variable

_BINS = 24
_PINNED_SHARE = 0.2  # of the front; the far ends of any front touch a bound or two


def brief(front: Front) -> Html:
    """What was asked for, what holds the front back, and how the search ended."""
    run = front.run
    objectives = [
        tag(
            "li",
            "maximize " if objective.maximize else "minimize ",
            tag("b", objective.metric),
            " ",
            tag("span", _span(front.columns[objective.metric]), class_="aside"),
        )
        for objective in run.study.objectives
    ]
    constraints = []
    for constraint in run.study.constraints:
        binds = margins(constraint, run.front[constraint.metric].to_numpy(dtype=float)).binds
        constraints.append(tag("li", constraint.text, " ", _flag("binds", binds) if binds.any() else ""))
    if avoid := run.study.search.avoid:
        constraints.append(tag("li", f"avoid: {', '.join(avoid)}"))
    bounds = [
        tag("li", f"{variable.path} ", _flag(f"at {end}", rows))
        for variable, values in front.settings.items()
        for end, rows in pinned(variable, values).items()
        if rows.mean() >= _PINNED_SHARE
    ]
    if len(bounds) > 5:
        bounds[4:] = [tag("li", tag("a", f"and {len(bounds) - 4} more", href="#ranges"))]
    effort = f"{counted(run.evaluations, 'evaluation')} in {run.seconds:,.1f} s, seed {run.seed}"
    search = [tag("li", run.stop_reason), tag("li", effort, class_="aside")]
    blocks = {"Objectives": objectives, "Constraints": constraints, "Pinned at a bound": bounds, "Search": search}
    return join(
        tag("div", tag("h3", heading), tag("ul", *items or [tag("li", "none", class_="aside")]))
        for heading, items in blocks.items()
    )


def warnings(front: Front) -> Html:
    """Warnings about the run as a whole, doubts about designs of the front, and advice on them."""
    run = front.run
    found = [(f"Design {id}", each) for id, own in run.diagnostics.items() for each in own]
    unfinished = ["The search was cut short, so better designs may exist."] * (not run.finished)
    doubts = [*model_notice(run.model_version), *unfinished, *by_example(found, doubts=True)]
    return join([warning_box(doubts, shown=3), advice_box(by_example(found, doubts=False), shown=2)])


def ranges(front: Front) -> Html:
    """A row for each variable: its bounds, how the front spreads between them, and where it is pinned."""
    rows = []
    for variable, values in front.settings.items():
        column = front.columns[variable.path]
        flags = [_flag(f"at {end}", at) for end, at in pinned(variable, values).items() if at.any()]
        heading = tag("div", tag("b", variable.path), " ", tag("span", *flags))
        if variable.kind == "choice":
            texts = column.labels or [column.show(float(label)) for label in variable.labels]
            uses = [
                tag("p", tag("span", _share(values == index)), tag("span", text), class_="aside")
                for index, text in enumerate(texts)
            ]
            rows.append(tag("li", heading, *uses))
        else:
            low, high = (tag("span", column.show(end), class_="aside") for end in (variable.low, variable.high))
            rows.append(tag("li", heading, tag("div", low, _histogram(variable, values), high, class_="range")))
    return join(rows)


def _histogram(variable: Variable, values: Floats) -> Html:
    step = {"float": 0.0, "int": 1.0}.get(variable.kind, variable.step)
    levels = round((variable.high - variable.low) / step) + 1 if step and not variable.log else np.inf
    bins = int(levels) if levels <= 2 * _BINS else _BINS  # a bar for each whole value, or the bars would beat
    counts = np.histogram(positions(variable, values[~np.isnan(values)]).clip(0, 1), bins, range=(0, 1))[0]
    heights = np.where(counts, np.maximum(100 * counts / max(counts.max(), 1), 8), 0)
    bars = (tag("i", style=f"height: {height:.0f}%") for height in heights)
    return tag("div", *bars, class_="bars", aria_hidden="true")


def _span(column: Column) -> str:
    low, high = column.text(column.values.min()), column.text(column.values.max())
    return low if low == high else f"{low} to {high}"


def _share(rows: Bools) -> str:
    """Never 0 % or 100 % by rounding."""
    percent = round(100 * float(rows.mean()))
    return "< 1 %" if rows.any() and not percent else f"{percent if rows.all() else min(percent, 99)} %"


def _flag(text: str, rows: Bools) -> Html:
    title = f"{rows.sum():,} of {rows.size:,} designs"
    return tag("span", text if rows.size == 1 else f"{text} in {_share(rows)}", class_="flag", title=title)
