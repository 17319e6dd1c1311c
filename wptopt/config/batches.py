"""From points of a study to the model's batches of designs, with no Python for each row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wptopt.arrays import Bools, Floats, Ints
from wptopt.config import tree as trees
from wptopt.config.variables import Choice, Variable
from wptopt.errors import InputError

_MAX_TEMPLATES = 1024


@dataclass(frozen=True, eq=False)
class _Lookup:
    """A number that a choice selects."""

    path: str
    table: Floats


class Batcher:
    """Splits points into groups of one structure, and gives each as the tree of arrays that the model builds.

    Options that differ only in their numbers, such as ten gauges of wire, stay in one group.
    """

    def __init__(self, tree: dict[str, Any], variables: Sequence[Variable]) -> None:
        self.column = {variable.path: index for index, variable in enumerate(variables)}
        self.conditions: dict[str, trees.Conditions] = {}
        self.choices: dict[str, Choice] = {}
        for node, conditions in trees.varying(tree):
            path = node.variable.path if isinstance(node, Choice) else node.path
            self.conditions[path] = conditions
            if isinstance(node, Choice):
                self.choices[path] = node
        self._leaders = {path: _leaders(choice.options) for path, choice in self.choices.items()}
        self.forks = [path for path, leaders in self._leaders.items() if leaders.any()]
        self._tree = self._pooled(tree)
        self._templates: dict[tuple[int, ...], dict[str, Any]] = {}

    def points(self, x: Any) -> Floats:
        """`x` as a checked array with a row for each point."""
        points = np.asarray(x, dtype=float)
        if points.ndim != 2 or points.shape[1] != len(self.column):
            raise InputError(f"a point needs one value for each of the variables: {', '.join(self.column) or 'none'}")
        if not np.isfinite(points).all():
            raise InputError("a point's values must be finite")
        return points

    def option(self, x: Floats, path: str) -> Ints:
        """The option of one choice at each point."""
        last = len(self.choices[path].options) - 1
        return np.asarray(np.clip(np.rint(x[:, self.column[path]]), 0, last), dtype=np.int64)

    def structures(self, path: str) -> list[int]:
        """One option of a choice for each structure that it offers."""
        return sorted(set(self._leaders[path].tolist()))

    def picks(self, point: Sequence[float] | Floats) -> dict[str, int]:
        """The option of every choice at one point."""
        return {
            path: min(max(round(point[self.column[path]]), 0), len(choice.options) - 1)
            for path, choice in self.choices.items()
        }

    def active(self, x: Floats, path: str) -> Bools:
        """At which points a variable counts, being inside the options chosen."""
        active = np.ones(len(x), dtype=bool)
        for choice, option in self.conditions[path]:
            active &= self.option(x, choice) == option
        return active

    def groups(self, x: Floats) -> Iterator[tuple[Ints, dict[str, Any]]]:
        """The rows of each group, and its tree."""
        if not len(x):
            return
        if not self.forks:
            yield np.arange(len(x)), self._fill(self._template(()), x)
            return
        structure = np.column_stack([self._leaders[p][self.option(x, p)] * self.active(x, p) for p in self.forks])
        order = np.lexsort(structure.T)
        starts = np.flatnonzero(np.diff(structure[order], axis=0).any(axis=1)) + 1
        for rows in np.split(order, starts):
            yield rows, self._fill(self._template(tuple(structure[rows[0]].tolist())), x[rows])

    def _template(self, structure: tuple[int, ...]) -> dict[str, Any]:
        if structure not in self._templates:
            if len(self._templates) >= _MAX_TEMPLATES:
                self._templates.clear()
            picks = dict.fromkeys(self.choices, 0) | dict(zip(self.forks, structure, strict=True))
            template = trees.inherit(trees.choose(self._tree, picks))
            if template.get("frequency") == "dc":
                del template["frequency"]
            self._templates[structure] = template
        return self._templates[structure]

    def _fill(self, node: Any, x: Floats) -> Any:
        if isinstance(node, dict):
            return {name: self._fill(child, x) for name, child in node.items()}
        if isinstance(node, list):
            return [self._fill(child, x) for child in node]
        if isinstance(node, Variable):
            return x[:, self.column[node.path]].copy()
        return node.table[self.option(x, node.path)] if isinstance(node, _Lookup) else node

    def _pooled(self, node: Any) -> Any:
        """`node` with the first option of each structure standing for all of them."""
        if isinstance(node, dict):
            return {name: self._pooled(child) for name, child in node.items()}
        if isinstance(node, list):
            return [self._pooled(child) for child in node]
        if not isinstance(node, Choice):
            return node
        path, options = node.variable.path, list(node.options)
        leaders = self._leaders[path]
        for leader in np.unique(leaders):
            alike = [option if leaders[i] == leader else node.options[leader] for i, option in enumerate(node.options)]
            options[leader] = self._pooled(_merge(alike, path))
        return Choice(node.variable, tuple(options))


def _leaders(options: Sequence[Any]) -> Ints:
    """For each option, the first that has the same structure."""
    first: dict[object, int] = {}
    return np.array([first.setdefault(_structure(option), index) for index, option in enumerate(options)])


def _structure(node: Any) -> object:
    if isinstance(node, dict):
        return frozenset((name, _structure(child)) for name, child in node.items())
    if isinstance(node, list):
        return tuple(map(_structure, node))
    if isinstance(node, Variable | Choice):
        return object()
    return float if isinstance(node, float) else node


def _merge(alike: Sequence[Any], path: str) -> Any:
    """One tree for options of one structure, with a look-up wherever they differ."""
    first = alike[0]
    if all(other == first for other in alike):
        return first
    if isinstance(first, dict):
        return {name: _merge([other[name] for other in alike], path) for name in first}
    if isinstance(first, list):
        return [_merge(items, path) for items in zip(*alike, strict=True)]
    return _Lookup(path, np.array(alike))
