"""A checked design or study."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Floats, Ints
from wptopt.config import goals, keys, leaves, writer
from wptopt.config import tree as trees
from wptopt.config.batches import Batcher
from wptopt.config.errors import ConfigError
from wptopt.config.goals import Constraint, Objective
from wptopt.config.reader import Source
from wptopt.config.units import format_quantity
from wptopt.config.variables import Choice, Variable
from wptopt.diagnostic_codes import AVOIDABLE
from wptopt.diagnostics import Diagnostic
from wptopt.errors import DesignError, InputError
from wptopt.model.build import Designs, build
from wptopt.model.design import Design
from wptopt.model.engine import metrics
from wptopt.model.engine.batch import Outcome
from wptopt.model.link import Link

Point: TypeAlias = Sequence[float] | Floats


@dataclass(frozen=True, kw_only=True)
class Search:
    """The settings under ``search``; a limit that the file does not set is None."""

    seed: int = 0
    sampler: str = "auto"
    evaluations: int | None = None
    timeout: float | None = None
    front_size: int = 1000
    avoid: tuple[str, ...] = ()

    @cached_property
    def avoided(self) -> frozenset[str]:
        """The codes that make a design infeasible."""
        return frozenset(AVOIDABLE if "all" in self.avoid else self.avoid)


@dataclass(frozen=True, kw_only=True)
class Study:
    """A design with variables, objectives and constraints, any of which may be absent. `load` makes one.

    A point is one float for each of `variables`: its SI value, or the index of a choice's option.
    """

    name: str
    variables: tuple[Variable, ...]
    objectives: tuple[Objective, ...]
    constraints: tuple[Constraint, ...]
    search: Search
    tree: dict[str, Any] = field(repr=False, hash=False)
    source: Source = field(repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """The fields, without what is cached."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def batcher(self) -> Batcher:
        """What turns points into the model's input."""
        return Batcher(self.tree, self.variables)

    @cached_property
    def _file_templates(self) -> dict[tuple[int, ...], list[str]]:
        return {}

    def unit(self, name: str) -> str:
        """The SI unit of a metric or of a key's path; empty for a pure number."""
        return goals.unit_of(name)

    def evaluate(
        self,
        x: Floats,
        names: Iterable[str],
        explain: bool = False,
        *,
        tuning: Link | None = None,
        checking: Sequence[str] = (),
    ) -> Outcome:
        """The metrics `names`, which may be keys of the file, at each row of `x`; NaN where it cannot be built.

        With `explain`, the outcome also has each row's error and diagnostics, those of any further metrics that match
        the patterns `checking` included. `tuning` supplies the parts that a link leaves open; without it, each design
        is tuned by itself.
        """
        x, names = self.batcher.points(x), list(names)
        values = {name: np.full(len(x), np.nan) for name in names}
        fault = np.zeros(len(x))
        errors: list[DesignError | None] = [None] * len(x) if explain else []
        diagnostics: list[Sequence[Diagnostic]] = [()] * len(errors)
        for rows, tree, designs in self._built(x, tuning):
            if isinstance(designs, DesignError):
                fault[rows] = 1.0
                if explain:
                    for row in rows:
                        errors[row] = designs
                continue
            parts = dict.fromkeys(part for name in names for part in name.split(goals.MINUS))
            given = {name: value for name in parts if (value := self._given(name, tree, x, rows)) is not None}
            computed = [name for name in parts if name not in given]
            computed += matching(designs.available_metrics(), checking) if checking else []
            outcome = designs.evaluate(computed, explain=explain)
            found = outcome.values | {name: np.where(outcome.fault > 0, np.nan, given[name]) for name in given}
            fault[rows] = outcome.fault
            for name in names:
                first, _, second = name.partition(goals.MINUS)
                values[name][rows] = found[first] - found[second] if second else found[first]
            for place, row in enumerate(rows if explain else ()):
                errors[row] = outcome.errors[place]
                diagnostics[row] = (*self.source.diagnostics, *outcome.diagnostics[place])
        return Outcome(values, fault, errors, diagnostics)

    def _built(
        self, x: Floats, tuning: Link | None = None
    ) -> Iterator[tuple[Ints, dict[str, Any], Designs | DesignError]]:
        """Each group's rows, tree and designs. Options that do not go together give their error instead."""
        for rows, tree in self.batcher.groups(x):
            try:
                designs: Designs | DesignError = build(tree, len(rows), tuning=tuning)
            except DesignError as error:
                if not self.batcher.forks:
                    raise
                designs = error
            yield rows, tree, designs

    def _given(self, name: str, tree: dict[str, Any], x: Floats, rows: Ints) -> Floats | float | None:
        """The value of a metric that is a key of the file; None for one that the model computes."""
        value = trees.at(tree, name)
        if isinstance(value, float | np.ndarray):
            return value
        if metrics.lookup(name):
            return None
        if name in self.batcher.column:
            column = self.columns(x[rows])[name]
            return np.nan if column.dtype == object else column
        raise DesignError(name, f"the design gives no number for {name}; add that key, or name another metric")

    def designs(self, x: Floats) -> list[Design]:
        """The design at each row of `x`. Raises `DesignError` if one cannot be built."""
        found: dict[int, Design] = {}
        for rows, _, designs in self._built(self.batcher.points(x)):
            if isinstance(designs, DesignError):
                raise designs
            found.update((row, designs.design(place)) for place, row in enumerate(rows.tolist()))
        return [found[row] for row in range(len(found))]

    def design(self, point: Point = ()) -> Design:
        """The design at one point. Raises `DesignError` if it cannot be built."""
        return self.designs(np.array([point], dtype=float))[0]

    def available_metrics(self, point: Point = ()) -> list[str]:
        """The metrics that the model computes for the design at `point`; without one, at each variable's low end."""
        point = point if len(point) else [variable.low for variable in self.variables]
        _, tree = next(self.batcher.groups(self.batcher.points([point])))
        return list(build(tree, 1).available_metrics())

    def inputs(self, point: Point = ()) -> dict[str, float]:
        """Every numeric key of the design at `point`, by path, in SI."""
        _, tree = next(self.batcher.groups(self.batcher.points([point])))
        return {path: float(np.ravel(leaf)[0]) for path, leaf in trees.flatten(tree) if not isinstance(leaf, str)}

    def columns(self, x: Floats) -> dict[str, NDArray[Any]]:
        """Each variable at the rows of `x` as a table shows it: a number or an option's label.

        A variable inside an option that was not chosen is NaN, or an empty text.
        """
        x = self.batcher.points(x)
        table: dict[str, NDArray[Any]] = {}
        for variable, values in zip(self.variables, x.T, strict=True):
            path, worded = variable.path, bool(variable.labels) and isinstance(variable.labels[0], str)
            if variable.labels:
                values = np.array(variable.labels, dtype=object if worded else float)[self.batcher.option(x, path)]
            key = keys.find(path)
            whole = not worded and not self.batcher.conditions[path] and key and key.kind == "whole"
            column = np.where(self.batcher.active(x, path), values, "" if worded else np.nan)
            table[path] = np.rint(column).astype(np.int64) if whole else column
        return table

    def resolved(self) -> dict[str, Any]:
        """The study in the file's format and one canonical spelling. It loads back to an equal study."""
        search = {name: value for name, value in asdict(self.search).items() if value not in (None, ())}
        search |= {"avoid": list(self.search.avoid)} if self.search.avoid else {}
        return self._written(self.tree) | {"search": writer.plain(search, keys.FILE.keys["search"])}

    def design_file(self, point: Point = ()) -> str:
        """YAML for the design at `point`, which evaluates to the very same floats. It keeps the goals."""
        values = self.batcher.points([point])[0].tolist()
        picks = self.batcher.picks(values)
        combination = tuple(picks.values())
        if combination not in self._file_templates:
            data = self._written(trees.choose(self.tree, picks), holes=True)
            self._file_templates[combination] = writer.yaml_text(data).split("\0")
        pieces = self._file_templates[combination].copy()
        for place in range(1, len(pieces), 2):
            column = int(pieces[place])
            value, variable = values[column], self.variables[column]
            pieces[place] = writer.gauge(value, keys.find(variable.path)) or format_quantity(value, variable.unit)
        return "".join(pieces)

    def _written(self, tree: dict[str, Any], *, holes: bool = False) -> dict[str, Any]:
        def hole(node: Variable | Choice) -> str:
            assert isinstance(node, Variable)
            return writer.Verbatim(f"\0{self.batcher.column[node.path]}\0")

        data = {"name": self.name, **writer.plain(tree, keys.FILE, hole if holes else None)}
        if self.objectives:
            data["objectives"] = [{"maximize" if o.maximize else "minimize": o.metric} for o in self.objectives]
        if self.constraints:
            data["constraints"] = [constraint.text for constraint in self.constraints]
        return data

    def with_variables(self, ranges: Mapping[str, tuple[float, float]]) -> Study:
        """The study with each path varying between two SI values; they come first in `variables`, in this order.

        A key may be new to the file. It then displaces its rival, as ``spacing`` does ``pitch``.
        """
        tree = self.tree
        varied = []
        for path, ends in ranges.items():
            keys.unit_of(path)
            key = keys.find(path)
            assert key
            try:
                if key.fixed:
                    raise InputError("is not part of the design, so it cannot vary")
                for end in ends:
                    leaves.check_bounds(end, key)
                varied.append(leaves.make_range(path, key, float(min(ends)), float(max(ends))))
                tree = trees.assign(tree, path, varied[-1])
            except InputError as error:
                raise ConfigError(str(error), self.source.file, 0, path) from None
        kept = [variable for variable in trees.variables_of(tree) if variable.path not in ranges]
        if lost := [variable.path for variable in varied if variable not in trees.variables_of(tree)]:
            raise ConfigError("another varied key fixes it already; vary one of them", self.source.file, 0, lost[0])
        return replace(self, variables=(*varied, *kept), tree=tree)

    def locate(self, error: DesignError, point: Point = ()) -> ConfigError:
        """A fault that the model found at `point`, with the file and line of its key."""
        picks = self.batcher.picks(point) if len(point) else {}
        path = trees.written_path(self.tree, picks, error.key)
        message = error.message
        if path[:2] != error.key[:2]:
            side = error.key[:2]
            message += f" (in {side}, which has this key through same_as; set it there, or drop it with null)"
        return self.source.error(path, message)


def matching(names: Iterable[str], patterns: Sequence[str]) -> list[str]:
    """The `names` that match one of the shell-style `patterns`."""
    return [name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)]
