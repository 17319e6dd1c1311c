"""Objectives and constraints."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.config import keys, unsupported
from wptopt.config.document import Node, fold, split_number
from wptopt.config.errors import quoted
from wptopt.config.reader import Source
from wptopt.config.units import parse_quantity
from wptopt.errors import InputError
from wptopt.model.engine import metrics

MAX_OBJECTIVES = 4
MAX_CONSTRAINTS = 200
MINUS = " - "
"""Joins the two metrics of a comparison into one, their difference."""

_DIRECTIONS = dict.fromkeys(("maximize", "maximise", "max"), True) | dict.fromkeys(
    ("minimize", "minimise", "min"), False
)
_OPERATORS = {"≤": "<=", "⩽": "<=", "≦": "<=", "=<": "<=", "≥": ">=", "⩾": ">=", "≧": ">=", "=>": ">="}
_OPERATOR = re.compile(r"\s*(<=|>=|=<|=>|[!=]=|[<>≤⩽≦≥⩾≧=])\s*")
_VALUE = re.compile(r"[-+−–.,#\d¼-¾⅐-⅞]|(nan|inf|awg)\b", re.IGNORECASE)  # how a value starts, and no metric
_TYPICAL = {"m": 1e-2, "H": 1e-6, "F": 1e-9, "T": 1e-5, "N": 1e-2, "N·m": 1e-4, "kg": 1e-2, "Ω": 0.1}
_MAX_METRIC = 120
_OTHER_NAMES = {
    **dict.fromkeys(("k", "coupling_coefficient", "coupling_factor"), "coupling"),
    **dict.fromkeys(("m", "mutual"), "mutual_inductance"),
    **dict.fromkeys(("q", "q_factor"), "quality_factor"),
    "l": "inductance",
    "srf": "self_resonance",
    "force_z": "axial_force",
}
_FRACTION = re.compile(r"(?:(?:min|max|mean)\()?(?:coupling|efficiency|max_efficiency)\)?")
_EXAMPLE = "such as tx.inductance >= 20 uH"


@dataclass(frozen=True)
class Objective:
    """A metric to make as large or as small as possible."""

    metric: str
    maximize: bool


@dataclass(frozen=True)
class Constraint:
    """Bounds on a metric.

    Attributes
    ----------
    text
        As the file words it.
    metric
        The metric bounded. A comparison of two metrics bounds their difference, named ``FIRST - SECOND``.
    low, high
        The least and greatest value that meets it, SI; infinite where there is no bound.
    strict
        Whether it is worded with ``<`` or ``>``. `low` and `high` already allow for that.
    """

    text: str
    metric: str
    low: float
    high: float
    strict: bool = False
    _scale: float = field(default=1.0, repr=False)

    def violation(self, values: ArrayLike) -> Floats:
        """How far each value lies outside the bounds, relative to their size; at most 0 where it is met."""
        values = np.asarray(values, dtype=float)
        if self.high == math.inf:
            return np.asarray((self.low - values) / self._scale)
        if self.low == -math.inf:
            return np.asarray((values - self.high) / self._scale)
        return np.asarray(np.maximum(self.low - values, values - self.high) / self._scale)


def unit_of(name: str) -> str:
    """The SI unit of a metric, a key or a difference."""
    name = name.partition(MINUS)[0]
    if metric := metrics.lookup(name):
        return str(metric.unit)
    key = keys.find(name)
    if key is None:
        raise InputError(_unknown_metric(name, ()))
    return key.unit


def metric_name(typed: str, probes: Sequence[str]) -> str:
    """The canonical name of a metric or numeric key; `probes` are the file's, which keep their own case."""
    if len(typed) > _MAX_METRIC:
        raise InputError(f"{quoted(typed)} is too long for the name of a metric")
    name = re.sub(r"\s*([().])\s*", r"\1", " ".join(typed.lower().split()))
    probe = re.search(r"\b(?:field|probes)\.([^.()]+)", name)
    if probe:
        spelt = next((label for label in probes if label.lower() == probe[1]), None)
        if spelt is None:
            known = f"the probes are {', '.join(probes)}" if probes else f"add probes: {{{probe[1][:60]}: [x, y, z]}}"
            raise InputError(f"there is no probe {quoted(probe[1])}; {known}")
        name = name[: probe.start(1)] + spelt + name[probe.end(1) :]
    else:
        name = re.sub(r"(?<=\w)[ -](?=\w)", "_", name)
    key = keys.find(name)
    if metrics.lookup(name) or (key and key.numeric):
        return name
    raise InputError(_unknown_metric(name, probes))


def _unknown_metric(name: str, probes: Sequence[str]) -> str:
    known = [*metrics.names(), *(f"field.{label}" for label in probes)]
    known += [path for path, key in keys.walk() if key.numeric and not path.startswith("search")]
    if keys.find(name):
        return f"{name} is not a number, so it cannot be a metric"
    call = re.fullmatch(r"(\w+)\((.*)\)", name)
    inner = call[2] if call else name
    section, _, last = inner.rpartition(".")
    if message := unsupported.metric(name) or unsupported.metric(inner) or unsupported.key(section, last):
        return f"{quoted(name)}: {message}"
    if re.search(r"[*/+^]|[ _]-[ _]", name):
        return f"{quoted(name)} is not a metric; arithmetic is not supported, so name a single one"
    if call and call[1] not in ("min", "max", "mean", "spread"):
        return f"{quoted(call[1])} is unknown; a metric can be inside min(), max(), mean() or spread()"
    if call and inner in known:
        return f"{inner} does not change over the envelope; name it without {call[1]}()"
    guess = keys.intended_path(inner.removesuffix(last) + _OTHER_NAMES.get(last, last), known)
    if not guess:
        return f"the metric {quoted(name)} is unknown or unsupported; `wptopt eval` lists a design's metrics"
    if call:
        guess = " or ".join(f"{call[1]}({path})" for path in guess.split(" or "))
    return f"unknown metric {quoted(name)}; did you mean {guess}?"


def read_objectives(node: Node, probes: Sequence[str], source: Source) -> tuple[Objective, ...]:
    """The objectives; the line of each is recorded under ``objectives.INDEX``."""
    found: list[Objective] = []
    for item in _items(node):
        if isinstance(item.value, dict):
            entries = item.value
        else:
            direction, *rest = re.split(r"[\s:]+", item.value if isinstance(item.value, str) else "", maxsplit=1)
            entries = {direction: Node("".join(rest), item.line)}
        for direction, target in entries.items():
            for each in target.value if isinstance(target.value, list) and target.value else [target]:
                path = f"objectives.{len(found)}"
                source.lines[path] = each.line
                with source.at(path):
                    found.append(_objective(direction, each.value, probes, found))
    return tuple(found)


def _objective(direction: str, target: object, probes: Sequence[str], earlier: Sequence[Objective]) -> Objective:
    if fold(direction) not in _DIRECTIONS:
        found = quoted(direction) if direction else "this"
        raise InputError(f"{found} is no objective; write `- maximize: METRIC` or `- minimize: METRIC`")
    if not target or not isinstance(target, str):
        raise InputError(f"needs the name of a metric, such as `- {direction}: coupling`")
    if len(earlier) == MAX_OBJECTIVES:
        raise InputError(f"the limit is {MAX_OBJECTIVES} objectives; turn the others into constraints")
    metric = metric_name(target, probes)
    if any(metric == other.metric for other in earlier):
        raise InputError(f"{metric} is an objective already; keep one")
    return Objective(metric, _DIRECTIONS[fold(direction)])


def read_constraints(node: Node, probes: Sequence[str], source: Source) -> tuple[Constraint, ...]:
    """The constraints; the line of each is recorded under ``constraints.INDEX``."""
    items = _items(node)
    if len(items) > MAX_CONSTRAINTS:
        raise source.error("constraints", f"there are more than the limit of {MAX_CONSTRAINTS} constraints")
    found: dict[str, Constraint] = {}
    for item, following in pairwise([*items, Node(None)]):
        path = f"constraints.{len(found)}"
        source.lines[path] = item.line
        with source.at(path):
            if following.split:
                raise InputError(split_number(following.split))
            if not isinstance(item.value, str):
                raise InputError(f"a constraint is one comparison without a colon, {_EXAMPLE}")
            constraint = _constraint(" ".join(item.value.split()), lambda name: metric_name(name, probes))
            found[constraint.text] = constraint
    return tuple(found.values())


def _items(node: Node) -> list[Node]:
    return node.value if isinstance(node.value, list) else [] if node.value is None else [node]


def _constraint(text: str, name_of: Callable[[str], str]) -> Constraint:
    if message := unsupported.metric(text.lower()):  # one that holds a comparison of its own
        raise InputError(f"{quoted(text)}: {message}")
    pieces = _OPERATOR.split(text)
    terms, operators = pieces[::2], [_OPERATORS.get(sign, sign) for sign in pieces[1::2]]
    if any(sign[0] in "=!" for sign in operators):
        raise InputError("a search cannot meet an equality; give a window, such as 19 uH <= tx.inductance <= 21 uH")
    if len(terms) not in (2, 3) or not all(terms) or len({sign[0] for sign in operators}) > 1 or len(text) > 300:
        raise InputError(
            f"{quoted(text)} is not a comparison; write each on a line of its own, "
            "such as `- gap >= 5 mm` or `- 18 uH <= tx.inductance <= 22 uH`"
        )
    if re.match(r"-[^\W\d]", text):
        raise InputError("put a space after the dash that starts each constraint")
    named = [index for index, term in enumerate(terms) if not _VALUE.match(term)]
    if not named or (len(terms) == 3 and named != [1]):
        raise InputError(f"{quoted(text)} must compare a metric with a value, or put one between two values")
    names = [name_of(terms[index]) for index in named]
    unit = unit_of(names[0])
    if len(names) == 2:
        if names[0] == names[1] or unit != unit_of(names[1]):
            raise InputError(f"{names[0]} cannot be compared with {names[1]}; compare two metrics of one unit")
        terms[1] = "0 K" if unit == "K" else "0"

    bounds = {"low": -math.inf, "high": math.inf}
    for index, sign in enumerate(operators):
        after = index >= named[0]
        side = "high" if (sign[0] == "<") == after else "low"
        try:
            bound = parse_quantity(terms[index + after], unit)
        except InputError as error:
            raise InputError(f"{names[0]}: {error}") from None
        if abs(bound) > 1 and _FRACTION.fullmatch(names[0]):
            raise InputError(f"{names[0]} is a fraction of 1; for a percentage write {terms[index + after]} %")
        bounds[side] = bound if "=" in sign else _just_inside(bound, side == "low", names)
    if bounds["low"] > bounds["high"]:
        raise InputError(f"no value can meet {quoted(text)}: its lower bound is above its upper; swap them")
    size = max(abs(bound) for bound in bounds.values() if math.isfinite(bound))
    scale = size if size > 1e-300 else _TYPICAL.get(unit, 1.0)
    strict = any("=" not in sign for sign in operators)
    return Constraint(text, MINUS.join(names), bounds["low"], bounds["high"], strict, scale)


def _just_inside(bound: float, lower: bool, names: Sequence[str]) -> float:
    """The nearest value that a strict bound allows."""
    if all((key := keys.find(name)) and key.kind == "whole" for name in names):
        return float(math.floor(bound) + 1 if lower else math.ceil(bound) - 1)
    return math.nextafter(bound, math.inf if lower else -math.inf)
