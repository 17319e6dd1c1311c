"""The pages' figures as Plotly objects, for notebooks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from wptopt.config.goals import unit_of
from wptopt.config.loading import Config, load_design
from wptopt.diagnostics import doubts
from wptopt.errors import InputError
from wptopt.model.coil import Coil
from wptopt.model.design import Design
from wptopt.model.engine.single import emit
from wptopt.model.pair import CoilPair
from wptopt.report.drawing import coils_figure
from wptopt.report.field import field_figure
from wptopt.report.front import Front, convergence_figure
from wptopt.report.sweep import Sweep
from wptopt.report.theme import TEMPLATE, Spec

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from wptopt.result import Run


def plot_front(
    run: Run, *, x: str | None = None, y: str | None = None, z: str | None = None, color: str | None = None
) -> Figure:
    """The front of `run`, with its knee and extremes marked.

    `x`, `y` and `color` name columns of ``run.front``, by default as the report opens. With `z` the plot is in 3-D.
    """
    front = Front(run)
    x, y, color = (given or usual for given, usual in zip((x, y, color), front.default_view(), strict=True))
    figure = front.solid(x, y, z, color) if z else front.flat(x, y, color)
    figure["data"][0] |= front.hover([x, y, z or "", color])
    return _figure(figure)


def plot_parallel(run: Run) -> Figure:
    """The front of `run` in parallel coordinates: its objectives, then its variables."""
    return _figure(Front(run).parallel())


def plot_convergence(run: Run) -> Figure:
    """The hypervolume of the front against the evaluations that `run` spent."""
    return _figure(convergence_figure(run))


def plot_coils(design: Coil | CoilPair | Config) -> Figure:
    """A design from above and in section, to scale. `design` may be a file's path or a dict in its format."""
    return _figure(coils_figure(_design(design)))


def plot_field(design: Coil | CoilPair | Config) -> Figure:
    """The flux density in a section through a design. `design` may be a file's path or a dict in its format."""
    built = _design(design)
    emit(doubts(built.evaluate(["tx.inductance"])[1]))
    return _figure(field_figure(built))


def plot_sweep(frame: pd.DataFrame, metric: str, *, varied: str | Sequence[str]) -> Figure:
    """One `metric` of a sweep's table against the keys `varied`: a curve, a map, or maps on a slider."""
    keys = [varied] if isinstance(varied, str) else list(varied)
    if not keys or metric in keys:
        raise InputError("varied must name the swept keys, and metric another column")
    for name in (*keys, metric):
        if name not in frame:
            raise InputError(f"the sweep has no column {name!r}; choose from {', '.join(frame.columns)}")
    if frame.drop_duplicates([*keys, metric]).duplicated(keys).any():
        raise InputError(f"several rows share a value of {' and '.join(keys)}; name every swept key in varied")
    sweep = Sweep(frame[[*keys, metric]], keys, {name: unit_of(name) for name in (*keys, metric)})
    return _figure(sweep.figure(sweep.metrics[0]))


def _design(source: Coil | CoilPair | Config) -> Design:
    if isinstance(source, Coil):
        return Design(source)
    return source._design if isinstance(source, CoilPair) else load_design(source).design()


def _figure(spec: Spec) -> Figure:
    from plotly.graph_objects import Figure

    return Figure(spec["data"], {"template": TEMPLATE, **spec["layout"]})
