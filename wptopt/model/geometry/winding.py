"""From the keys that describe a winding to the centre line of every turn, for a batch of coils at once."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wptopt.arrays import Floats, Ints
from wptopt.errors import DesignError
from wptopt.model.checks import MAX_LAYERS, MAX_TURNS, Faults
from wptopt.notation import engineering

_ROUND = ("inner_radius", "inner_diameter", "outer_diameter")
_OBLONG = ("inner_width", "inner_length", "outer_width", "outer_length")
SIZE_KEYS = (*_ROUND, *_OBLONG, "pitch", "spacing")
_AGREEMENT = 1e-4
"""How closely, relative to the coil's radius, a surplus size must agree with the others."""


class CentreLines(NamedTuple):
    """Centre lines of a batch of coils. Rows are padded by repeating their last turn or layer."""

    radii: Floats
    turns: Ints
    stretch: Floats
    depths: Floats
    layers: Ints

    def size(self, key: str, width: Floats) -> Floats:
        """The value that one of `SIZE_KEYS`, or ``pitch_ratio``, has for this winding."""
        inner, outer = self.radii[:, 0], self.radii[:, -1]
        rows, last = np.arange(len(inner)), self.turns - 1
        pitch = np.where(last > 0, self.radii[rows, np.minimum(last, 1)] - inner, np.nan)
        match key:
            case "inner_radius":
                return inner
            case "inner_diameter":
                return 2 * (inner + np.minimum(self.stretch, 0)) - width
            case "outer_diameter":
                return 2 * (outer + np.maximum(self.stretch, 0)) + width
            case "inner_width" | "inner_length":
                return 2 * (inner + self.stretch * (key == "inner_length"))
            case "outer_width" | "outer_length":
                return 2 * (outer + self.stretch * (key == "outer_length")) + width
            case "pitch_ratio":
                return np.where(last > 1, (outer - self.radii[rows, np.maximum(last - 1, 0)]) / pitch, 1.0)
        return pitch - width * (key == "spacing")


def lay_out(keys: Mapping[str, Any], shape: str, width: Floats, faults: Faults) -> CentreLines:
    """Place the turns and layers that `keys` describe; each value is a number or an array with one for each row."""
    for key in (*_ROUND, "radii") if shape == "rectangle" else _OBLONG:
        if key in keys:
            use = "inner_width and inner_length, or outer_width and outer_length"
            use = use if shape == "rectangle" else "inner_radius, inner_diameter or outer_diameter, or shape: rectangle"
            raise DesignError(key, f"does not apply to a {shape}; use {use}")
    given = {
        key: np.broadcast_to(np.asarray(keys[key], dtype=float), width.shape)
        for key in ("turns", "pitch_ratio", *SIZE_KEYS)
        if key in keys
    }
    if "radii" in keys:
        radii = np.sort(_columns("radii", keys["radii"], len(width), MAX_TURNS), axis=1)
        turns, stretch, used = np.full(len(width), radii.shape[1]), np.zeros(len(width)), ["radii"]
    else:
        radii, turns, stretch, used = _from_sizes(given, shape, width)
    winding = CentreLines(radii, turns, stretch, *_stack(keys, faults))
    for key in given:
        if key not in used:
            _check_surplus(key, given[key], used, keys, winding, width, faults)
    return winding


def _columns(key: str, values: Any, count: int, limit: int) -> Floats:
    if not 1 <= len(values) <= limit:
        raise DesignError(key, f"must list from 1 to {limit} values, not {len(values)}")
    table = np.empty((count, len(values)))
    for column, value in enumerate(values):
        table[:, column] = value
    return table


def _from_sizes(given: dict[str, Floats], shape: str, width: Floats) -> tuple[Floats, Ints, Floats, list[str]]:
    if "turns" not in given:
        raise DesignError("turns", "is missing; give turns with two of inner size, outer size and pitch, or give radii")
    turns, used = given["turns"].astype(np.int64), ["turns", "pitch_ratio"]
    if turns.max() > MAX_TURNS:
        raise DesignError("turns", f"is above the limit of {MAX_TURNS} turns")
    stretch = np.zeros(len(width))
    if shape == "rectangle":
        edge = next((edge for edge in ("inner", "outer") if {f"{edge}_width", f"{edge}_length"} <= given.keys()), None)
        if edge is None:
            raise DesignError("", "a rectangle needs inner_width and inner_length, or outer_width and outer_length")
        stretch = (given[f"{edge}_length"] - given[f"{edge}_width"]) / 2
        used.append(f"{edge}_length")

    def first(*options: tuple[str, float, Floats | float]) -> Floats | None:
        for key, factor, shift in options:
            if key in given:
                used.append(key)
                return np.asarray(factor * given[key] + shift)
        return None

    half = width / 2
    inner = first(
        ("inner_radius", 1, 0), ("inner_diameter", 0.5, half), ("inner_width", 0.5, 0), ("inner_length", 0.5, -stretch)
    )
    outer = first(("outer_diameter", 0.5, -half), ("outer_width", 0.5, -half), ("outer_length", 0.5, -half - stretch))
    steps = _steps(turns, given.get("pitch_ratio"))
    if inner is not None and outer is not None:
        if "pitch" not in given and "spacing" not in given:
            if (turns == 1).any():  # one turn has one size: the outer one must agree
                used.pop()
            pitch = (outer - inner) / np.maximum(steps[:, -1], 1)
            return inner[:, None] + pitch[:, None] * steps, turns, stretch, used
        used.pop()
    step = first(("pitch", 1, 0), ("spacing", 1, width))
    if step is None and turns.max() > 1:
        raise DesignError("pitch", "is missing; turns needs two of inner size, outer size and pitch (or spacing)")
    spans = steps if step is None else step[:, None] * steps
    if inner is not None:
        return inner[:, None] + spans, turns, stretch, used
    if outer is None:
        raise DesignError("inner_radius", "is missing; give inner_radius, inner_diameter or outer_diameter")
    return outer[:, None] - (spans[:, -1:] - spans), turns, stretch, used


def _steps(turns: Ints, ratio: Floats | None) -> Floats:
    """Each turn's distance from the innermost, in innermost pitches."""
    index = np.arange(turns.max(), dtype=float)
    if ratio is None:
        return np.asarray(np.minimum(index, turns[:, None] - 1.0))
    growth = ratio[:, None] ** (np.minimum(index - 1, turns[:, None] - 2) / np.maximum(turns[:, None] - 2, 1))
    steps: Floats = np.cumsum(growth * ((index > 0) & (index < turns[:, None])), axis=1)
    return steps


def _check_surplus(
    key: str,
    value: Floats,
    used: list[str],
    keys: Mapping[str, Any],
    winding: CentreLines,
    width: Floats,
    faults: Faults,
) -> None:
    """A key that the winding does not need is an error unless it agrees."""
    others = ", ".join(name for name in used if name in keys)
    implied = winding.turns.astype(float) if key == "turns" else winding.size(key, width)
    pure = key in ("turns", "pitch_ratio")
    weight = winding.turns - 1 if key in ("pitch", "spacing") else 1
    miss = np.nan_to_num(np.abs(implied - value) * weight / (1 if pure else np.abs(winding.radii[:, -1]) + width))
    only_single_turns = key.startswith("outer") and not {"pitch", "spacing", "radii"} & keys.keys()
    varies = any(isinstance(keys.get(name), np.ndarray) for name in (key, *used))
    if varies and not only_single_turns and (miss > _AGREEMENT).any():
        raise DesignError(key, f"is already fixed by {others}, so they cannot vary freely; make it a constraint")
    unit = "" if pure else "m"
    faults.add(
        miss > _AGREEMENT,
        key,
        lambda i: (
            f"is {engineering(value[i], unit, 6)}, but {others} make it {engineering(implied[i], unit, 6)}; "
            "remove one of these keys"
        ),
        miss,
    )


def _stack(keys: Mapping[str, Any], faults: Faults) -> tuple[Floats, Ints]:
    count = len(faults.amount)
    layers = np.broadcast_to(np.asarray(keys.get("layers", 1)), count).astype(np.int64)
    if "layer_depths" in keys:
        depths = _columns("layer_depths", keys["layer_depths"], count, MAX_LAYERS)
        listed = depths.shape[1]
        faults.add(depths[:, 0] != 0, "layer_depths", lambda _: "must start at 0, the layer that faces the gap")
        if "layers" in keys:
            faults.add(layers != listed, "layers", lambda i: f"is {layers[i]}, but layer_depths lists {listed}")
        if "layer_pitch" in keys:
            pitch = np.reshape(keys["layer_pitch"], (-1, 1))
            differs = np.abs(np.diff(depths) / pitch - 1).max(axis=1, initial=0) > _AGREEMENT
            faults.add(differs, "layer_pitch", lambda _: "disagrees with layer_depths; remove one of them")
        return depths, np.full(count, listed)
    if layers.max() > MAX_LAYERS:
        raise DesignError("layers", f"is above the limit of {MAX_LAYERS} layers")
    if "layer_pitch" not in keys and layers.max() > 1:
        raise DesignError("layers", "needs layer_pitch, the distance between the layers' mid-planes, or layer_depths")
    if "layer_pitch" in keys and "layers" not in keys:
        raise DesignError("layer_pitch", "has no effect on a single layer; give layers too, or remove it")
    return np.reshape(keys.get("layer_pitch", 0.0), (-1, 1)) * _steps(layers, None), layers
