"""The metrics of one design."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from wptopt.config.goals import MINUS, metric_name
from wptopt.config.loading import Config, load_design
from wptopt.config.study import Study
from wptopt.diagnostics import Diagnostic, merged, messages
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
        Each metric's SI value. ``diagnostics`` lists doubts about the numbers and advice on the design, each as a dict
        of ``code``, ``part``, ``message`` and ``is_doubt``, and ``warnings`` lists their messages.
        Looking up any other metric, such as ``result["mean(tx.inductance)"]``, computes it.

    Raises
    ------
    InputError
        If the design is faulty, cannot be built, or lacks one of `metrics`.
    """
    study = load_design(source)
    return _Metrics(study, *measure_typed(study, metrics))


def listed(diagnostics: list[Diagnostic]) -> dict[str, Any]:
    """The entries that stand beside the metrics."""
    return {"warnings": messages(diagnostics), "diagnostics": [each.described() for each in diagnostics]}


class _Metrics(dict[str, Any]):
    """A dict that computes any other metric of the design when it is first looked up."""

    def __init__(self, study: Study, values: dict[str, float], diagnostics: list[Diagnostic]) -> None:
        super().__init__(values | listed(diagnostics))
        self._study, self._diagnostics = study, diagnostics

    def __missing__(self, name: str) -> float:
        try:
            values, diagnostics = measure_typed(self._study, [name])
        except InputError as error:
            raise KeyError(str(error)) from None
        self._diagnostics = merged([*self._diagnostics, *diagnostics])
        self.update(values | listed(self._diagnostics))
        return next(iter(values.values()))


def measure_typed(study: Study, typed: Iterable[str] | None) -> tuple[dict[str, float], list[Diagnostic]]:
    """`measure`, for names in any spelling that a user may type."""
    if typed is None:
        return measure(study)
    names, probes = [typed] if isinstance(typed, str) else typed, list(study.tree.get("probes", ()))
    return measure(study, [metric_name(str(name), probes) for name in names])


def measure(study: Study, names: Iterable[str] | None = None) -> tuple[dict[str, float], list[Diagnostic]]:
    """The metrics `names` of a study without variables, by default all, and their diagnostics."""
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
    return values | inputs, list(outcome.diagnostics[0])
