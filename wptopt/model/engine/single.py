"""A batch of one design, read as plain values. Faults are raised, and diagnostics returned or emitted."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wptopt.arrays import Complexes
from wptopt.diagnostics import Diagnostic, doubts
from wptopt.errors import DesignError, ModelWarning
from wptopt.model.engine import evaluation, probes, validity
from wptopt.model.engine.batch import Batch
from wptopt.model.engine.states import States

_Result = TypeVar("_Result")


def evaluate(batch: Batch, names: Iterable[str]) -> tuple[dict[str, float], list[Diagnostic]]:
    """Values and diagnostics of the metrics called `names`."""
    outcome = evaluation.evaluate(batch, names, explain=True)
    if outcome.errors[0]:
        raise outcome.errors[0]
    return {name: float(values[0]) for name, values in outcome.values.items()}, list(outcome.diagnostics[0])


def metric(batch: Batch, name: str) -> float:
    """One metric; its doubts are emitted."""
    values, diagnostics = evaluate(batch, [name])
    emit(doubts(diagnostics))
    return values[name]


def flux_density(batch: Batch, points: ArrayLike) -> tuple[Complexes, list[Diagnostic]]:
    """B (T) at `points` (..., 3), as DC values or RMS phasors and NaN inside a conductor, and its diagnostics."""
    try:
        places = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        places = np.empty(0)
    if places.shape[-1:] != (3,) or not np.isfinite(places).all():
        raise DesignError("points", "must be finite coordinates in metres, in an array of shape (..., 3)")

    def field(states: States) -> tuple[Complexes, list[Diagnostic]]:
        found = probes.flux_density(states, places.reshape(1, -1, 3))
        validity.review(states)
        return found.reshape(places.shape), list(states.ledger.diagnostics()[0])

    return read(batch, field, explain=True)[0]


def checked_flux_density(batch: Batch, points: ArrayLike) -> NDArray[Any]:
    """`flux_density`, real at DC, with its doubts emitted."""
    field, diagnostics = flux_density(batch, points)
    if np.isnan(field).any():
        diagnostics.append(Diagnostic("inside_conductor", "points"))
    emit(doubts(diagnostics))
    return field.real if batch.is_dc else field


def read(batch: Batch, reader: Callable[[States], _Result], *, explain: bool = False) -> Sequence[_Result]:
    """`reader` of the designs in their nominal poses, some at a time. The first fault among them is raised."""
    with np.errstate(all="ignore"):
        ledger = evaluation.prepare(replace(batch, envelope=None), explain=explain)
        found = [reader(states) for states in evaluation.nominal_states(ledger, tune=True)]
    ledger.faults.check(int(np.argmax(ledger.faults.amount > 0)))
    return found


def emit(texts: Iterable[str]) -> None:
    """Issue `texts` as `ModelWarning`s that point at the first line outside this package."""
    import inspect

    package, level, frame = str(Path(__file__).parents[2]), 1, inspect.currentframe()
    while frame and (frame.f_code.co_filename.startswith(package) or frame.f_code.co_filename.endswith("functools.py")):
        level, frame = level + 1, frame.f_back
    for text in texts:
        warnings.warn(text, ModelWarning, stacklevel=level)
