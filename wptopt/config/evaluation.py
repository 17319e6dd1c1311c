"""The metrics of one design."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from wptopt.config.goals import MINUS, metric_name
from wptopt.config.loading import Config, load_design
from wptopt.config.study import Study
from wptopt.errors import DesignError, InputError


def evaluate(source: Config, *, metrics: Iterable[str] | None = None) -> dict[str, Any]:
    """The metrics of one design, as ``wptopt eval --json`` prints them.

    Parameters
    ----------
    source
        The path of a design file, or a dict in the file's format.
    metrics
        Compute only these. By default: every metric that the design has, their statistics over its envelope, those
        that its objectives and constraints name, and its own numeric keys.

    Returns
    -------
    dict
        Each metric's SI value, and under ``warnings`` a list of the ways in which a model's range was left.
        Looking up any other metric, such as ``result["mean(tx.inductance)"]``, computes it.

    Raises
    ------
    InputError
        If the design is faulty, cannot be built, or lacks one of `metrics`.
    """
    study = load_design(source)
    typed = [metrics] if isinstance(metrics, str) else metrics
    values, warnings = measure(study, None if typed is None else [_name(study, name) for name in typed])
    return _Metrics(study, {**values, "warnings": warnings})


class _Metrics(dict[str, Any]):
    """A dict that computes any other metric of the design when it is first looked up."""

    def __init__(self, study: Study, values: dict[str, Any]) -> None:
        super().__init__(values)
        self._study = study

    def __missing__(self, name: str) -> float:
        try:
            values, warnings = measure(self._study, [_name(self._study, name)])
        except InputError as error:
            raise KeyError(str(error)) from None
        self.update(values, warnings=list(dict.fromkeys([*self.get("warnings", ()), *warnings])))
        return next(iter(values.values()))


def _name(study: Study, typed: object) -> str:
    return metric_name(str(typed), list(study.tree.get("probes", ())))


def measure(study: Study, names: Iterable[str] | None = None) -> tuple[dict[str, float], list[str]]:
    """The metrics `names` of a study without variables, by default all, and the model's warnings."""
    offered, inputs = [], {}
    if names is None:
        offered, inputs = study.available_metrics(), study.inputs()
        names = [goal.metric for goal in study.objectives] + [goal.metric for goal in study.constraints]
        names += [part for name in names for part in name.split(MINUS)]
    names = list(names)
    try:
        outcome = study.evaluate(np.empty((1, 0)), dict.fromkeys(offered + names), explain=True)
    except DesignError as error:
        raise study.locate(error) from None
    if fault := outcome.errors[0]:
        raise study.locate(fault)
    values = {name: float(column[0]) + 0.0 for name, column in outcome.values.items()}
    for name in offered:
        if name.startswith("spread(") and name not in names and not math.isfinite(values[name]):
            del values[name]  # the mean is zero, as for a sideways force
    return values | inputs, list(outcome.warnings[0])
