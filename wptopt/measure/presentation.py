"""A comparison as a short table, as figures and as JSON."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wptopt.arrays import Floats
from wptopt.measure.comparison import Comparison
from wptopt.measure.connection import MEANINGS
from wptopt.model.engine.metrics import lookup
from wptopt.notation import display_scale, engineering

HEADERS = ("metric", "frequency", "measured", "model", "difference")
_TABLE_POINTS = 5
_MEASURED, _MODEL = "#0072b2", "#d55e00"
_MAX_MARKERS = 2000
_NO_COMPARISON = 1000  # times the measurement, which is then zero but for noise


def rows(comparison: Comparison) -> list[list[str]]:
    """Rows under `HEADERS`: each metric at a few frequencies across the sweep; a star marks the design's."""
    table = []
    for name in comparison.measured:
        unit, difference = _unit(name), comparison.difference(name)
        for count, index in enumerate(_table_points(comparison)):
            frequency = comparison.frequency[index]
            where = engineering(frequency, "Hz") + (" *" if frequency == comparison.design_frequency else "")
            pair = [_text(values[name][index], unit) for values in (comparison.measured, comparison.model)]
            table.append(["" if count else name, where, *pair, _percent(difference[index])])
    for side, (measured, model) in comparison.self_resonance.items():
        pair = [_text(measured, "Hz"), _text(model, "Hz")]
        table.append([f"{side}.self_resonance", "", *pair, _percent(model / measured - 1)])
    return table


def legend(comparison: Comparison) -> str:
    """What a reader of the table needs to know."""
    star = " * is the design's frequency." if comparison.design_frequency else ""
    connection = comparison.connection
    read_as = f"\nThe file is read as {MEANINGS[connection]} (--connection {connection})." if connection else ""
    other = comparison.open_coil
    in_place = f"\nThe file holds one coil; the model has {other} in place and open." if other else ""
    return f"The difference is the model's, relative to the measurement.{star}{read_as}{in_place}"


def figures(comparison: Comparison) -> list[dict[str, Any]]:
    """One Plotly figure, as a dict, for each metric over frequency."""
    return [_figure(comparison, name) for name in comparison.measured]


def document(comparison: Comparison) -> dict[str, Any]:
    """Everything in `comparison` as plain data for JSON, with None for what is not a number."""
    result: dict[str, Any] = {
        "frequency": comparison.frequency.tolist(),
        "design_frequency": comparison.design_frequency,
        "connection": comparison.connection,
        "open_coil": comparison.open_coil,
    }
    for index, (origin, curves) in enumerate((("measured", comparison.measured), ("model", comparison.model))):
        result[origin] = {name: _numbers(values) for name, values in curves.items()}
        for side, pair in comparison.self_resonance.items():
            result[origin][f"{side}.self_resonance"] = _numbers(np.array(pair))[index]
    return {**result, "warnings": comparison.warnings}


def _table_points(comparison: Comparison) -> list[int]:
    logs = np.log(comparison.frequency)
    if len(logs) <= _TABLE_POINTS + 3:
        return list(range(len(logs)))
    targets = np.linspace(logs[0], logs[-1], _TABLE_POINTS)
    if comparison.design_frequency:
        targets = np.append(targets, math.log(comparison.design_frequency))
    return sorted({int(np.argmin(np.abs(logs - target))) for target in targets})


def _figure(comparison: Comparison, name: str) -> dict[str, Any]:
    measured, model, unit = comparison.measured[name], comparison.model[name], _unit(name)
    both = np.concatenate([measured, model])
    both = both[np.isfinite(both)]
    # A resonance or the noise at one end of a sweep must not flatten the rest of the curve.
    low, high = np.percentile(both, [4, 96]) if len(both) else (0.0, 1.0)
    factor, label = display_scale([float(np.median(np.abs(both))) if len(both) else 1.0], unit)
    y_axis: dict[str, Any] = {"title": {"text": label}}
    if name.endswith(".resistance") and high > 30 * np.nanmin(model) > 0:
        factor, label = 1.0, unit
        y_axis = {"title": {"text": label}, "type": "log", "dtick": 1, "tickformat": "~g"}
    elif len(both) > 50 and np.ptp(both) > 3 * (high - low) > 0:
        y_axis["range"] = [(low - 0.5 * (high - low)) * factor, (high + 0.5 * (high - low)) * factor]

    frequency = comparison.frequency
    x_axis: dict[str, Any] = {"title": {"text": "frequency"}, "ticksuffix": "Hz", "tickformat": "~s"}
    if frequency[-1] > 30 * frequency[0]:
        x_axis |= {"type": "log", "dtick": 1}
    elif frequency[-1] == frequency[0]:  # Plotly would tick at steps finer than the labels show
        x_axis |= {"tickvals": [float(frequency[0])], "ticktext": [engineering(frequency[0], "Hz")]}
    shared = {"type": "scatter", "x": frequency.tolist(), "hovertemplate": f"%{{y:.4g}} {label}"}
    data = [
        {
            **shared,
            "name": "measured",
            "y": _numbers(measured * factor),
            "mode": "markers" if len(frequency) <= _MAX_MARKERS else "lines",
            "marker": {"color": _MEASURED, "size": 4 if len(frequency) > 50 else 8},
            "line": {"color": _MEASURED, "width": 1},
        },
        {
            **shared,
            "name": "model",
            "y": _numbers(model * factor),
            "mode": "lines" if len(frequency) > 8 else "lines+markers",
            "line": {"color": _MODEL},
            "marker": {"symbol": "x"},
        },
    ]
    layout: dict[str, Any] = {"title": {"text": name}, "xaxis": x_axis, "yaxis": y_axis, "hovermode": "x unified"}
    if at := comparison.design_frequency:
        line = {"dash": "dot", "width": 1, "color": "gray"}
        layout["shapes"] = [{"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": line}]
    return {"data": data, "layout": layout}


def _unit(name: str) -> str:
    metric = lookup(name)
    return metric.unit if metric else ""


def _numbers(values: Floats) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _text(value: float, unit: str) -> str:
    return engineering(value, unit) if math.isfinite(value) else "-"


def _percent(share: float) -> str:
    if _NO_COMPARISON < abs(share) < math.inf:
        return f"over {_NO_COMPARISON} times"
    return f"{round(100 * share, 1) + 0.0:+.{1 if abs(share) < 1 else 0}f} %" if math.isfinite(share) else "-"
