"""The metrics of one design."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from wptopt.config.goals import metric_name
from wptopt.config.loading import Config, load_design
from wptopt.config.study import Study
from wptopt.errors import DesignError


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

    Raises
    ------
    InputError
        If the design is faulty, cannot be built, or lacks one of `metrics`.
    """
    study = load_design(source)
    if metrics is not None:
        probes = list(study.tree.get("probes", ()))
        metrics = [metric_name(str(name), probes) for name in ([metrics] if isinstance(metrics, str) else metrics)]
    values, warnings = measure(study, metrics)
    return {**values, "warnings": warnings}


def measure(study: Study, names: Iterable[str] | None = None) -> tuple[dict[str, float], list[str]]:
    """The metrics `names` of a study without variables, by default all, and the model's warnings."""
    inputs = {}
    if names is None:
        names = [*study.available_metrics(), *(goal.metric for goal in study.objectives)]
        names += [goal.metric for goal in study.constraints]
        inputs = study.inputs()
    try:
        outcome = study.evaluate(np.empty((1, 0)), dict.fromkeys(names), explain=True)
    except DesignError as error:
        raise study.locate(error) from None
    if fault := outcome.errors[0]:
        raise study.locate(fault)
    return {name: float(values[0]) + 0.0 for name, values in outcome.values.items()} | inputs, list(outcome.warnings[0])
