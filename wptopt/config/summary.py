"""One design's metrics and constraints as tables of text, for the terminal and the datasheet."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

from wptopt.config.goals import MINUS
from wptopt.config.study import Study
from wptopt.notation import engineering

Table = tuple[list[str], list[Sequence[str]]]
"""Headers, of which the first is the title, and rows."""

_ROUNDING = 1e-12  # a relative size that is no more than rounding error
_STATISTICS = ("min", "mean", "max", "spread")
_STATISTIC = re.compile(r"(\w+)\(([^()]*)\)")


def metric_tables(study: Study, values: Mapping[str, float]) -> list[Table]:
    """The pair's metrics, the two coils side by side, then the envelope; the file's own keys are left out."""
    names = dict.fromkeys([*study.available_metrics(), *(goal.metric for goal in study.objectives)])
    values = _without_noise(study, values)
    shown = {name: value_text(values[name], study.unit(name)) for name in names if "(" not in name}
    sides = [side for side in ("tx", "rx") if f"{side}.inductance" in shown]
    per_coil = dict.fromkeys(name[3:] for name in shown if name.startswith(("tx.", "rx.")))
    cells = {name: value_text(value, study.unit(name)) for name, value in values.items() if _STATISTIC.fullmatch(name)}
    varying = [
        name
        for name in dict.fromkeys(_STATISTIC.sub(r"\2", name) for name in cells)
        if (values.get(f"min({name})"), values.get(f"max({name})")) != (0, 0)
    ]
    statistics = [each for each in _STATISTICS if any(name.startswith(f"{each}(") for name in cells)]
    tables: list[Table] = [
        (
            ["pair" if "rx" in sides else "metric", "value"],
            [(name, text) for name, text in shown.items() if not name.startswith(("tx.", "rx."))],
        ),
        (["coil", *sides], [(name, *(shown.get(f"{side}.{name}", "") for side in sides)) for name in per_coil]),
        (
            ["over the envelope", *statistics],
            [(name, *(cells.get(f"{statistic}({name})", "") for statistic in statistics)) for name in varying],
        ),
    ]
    return [table for table in tables if table[1]]


def constraint_rows(study: Study, values: Mapping[str, float]) -> list[tuple[str, str, str, str]]:
    """Each constraint's text, value, margin and verdict, which is ``met`` or ``NOT MET``."""
    rows = []
    for constraint in study.constraints:
        value, unit = values[constraint.metric], study.unit(constraint.metric)
        violation = float(constraint.violation(value))
        margin = 0.0 if abs(violation) <= _ROUNDING else min(value - constraint.low, constraint.high - value)
        met = violation <= 0 or (violation <= _ROUNDING and not constraint.strict)
        shown = " against ".join(value_text(values[part], unit) for part in constraint.metric.split(MINUS))
        distance = f"{margin:.4g} K" if unit == "K" else value_text(margin, unit)
        rows.append((constraint.text, shown, distance, "met" if met else "NOT MET"))
    return rows


def value_text(value: float, unit: str) -> str:
    """An SI value in engineering units."""
    return "undefined" if math.isnan(value) else engineering(value, unit)


def _without_noise(study: Study, values: Mapping[str, float]) -> dict[str, float]:
    """`values` with 0 for what is zero but for rounding, such as the mean force and the phase of a tuned link."""
    force = values.get("peak_force", 0.0)
    scales = {"N": force, "N·m": force * values["tx.outer_diameter"], "rad": 1.0}
    clean = {}
    for name, value in values.items():
        scale = 1.0 if name.startswith("spread(") else scales.get(study.unit(name), 0.0)
        clean[name] = 0.0 if abs(value) < _ROUNDING * scale else value
    asked = {goal.metric for goal in study.objectives}
    for name in [name for name in clean if name.startswith("spread(") and name not in asked]:
        if clean.get(name.replace("spread", "mean", 1)) == 0 or clean[name] > 1 / _ROUNDING:
            del clean[name]  # a spread around a mean of zero says nothing
    return clean
