"""Evaluated designs, and how they score against a study's objectives and constraints."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wptopt.arrays import Bools, Floats, Ints
from wptopt.diagnostic_codes import revealing
from wptopt.diagnostics import Diagnostic
from wptopt.search.space import Space

if TYPE_CHECKING:
    from wptopt.config import Study

MARGIN = 1e-9  # relative; a metric can differ by about 1e-11 between batches, and `eval` must still meet the limit
_ROUNDING = 1e-14  # a value this close to its limit equals it: a count, or a size on a grid
_AVOIDED = 1.0  # the violation of each avoided code: as much as a metric at twice its limit
_UNDEFINED = 1e6  # the violation of a metric that has no value
_UNBUILDABLE = 1e9
_OBJECTIVE_BITS = 36  # objectives that agree to 11 digits are equal


@dataclass(frozen=True, eq=False)
class Points:
    """Designs with their results, a row each.

    Attributes
    ----------
    x
        The variables.
    values
        The metrics that the problem names.
    fault
        0 if the design can be built, else how far its parts overlap.
    diagnostics
        A tuple of `Diagnostic` for each design; empty unless they were asked for.
    avoided
        How many of the codes under ``search.avoid`` the design raises.
    objectives
        Each turned into a minimisation. For a study without any, see `Problem._places`.
    excess
        For each constraint, the relative distance beyond its limit; at most 0 where it is met.
    violation
        0 if the design is feasible. Otherwise it ranks near misses first and designs that cannot be built last.
    """

    x: Floats
    values: Floats
    fault: Floats
    diagnostics: NDArray[np.object_]
    avoided: Floats
    objectives: Floats
    excess: Floats
    violation: Floats

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Ints | Bools | slice) -> Points:
        return Points(*(array[rows] for array in self.arrays().values()))

    def __add__(self, other: Points) -> Points:
        return join([self, other])

    def arrays(self) -> dict[str, Any]:
        """The attributes by name."""
        return {name: getattr(self, name) for name in _FIELDS}

    @property
    def defined(self) -> Bools:
        """Which designs can be built and have a value for every objective and constraint."""
        return self.violation < _UNDEFINED

    @property
    def allowed(self) -> Bools:
        """Which designs are `defined` and raise no avoided code."""
        return np.asarray(self.defined & (self.avoided == 0))

    @property
    def margins(self) -> Floats:
        """Each design's relative margins to the constraints, least first; (designs, constraints)."""
        return np.sort(-self.excess, axis=1)

    def roomiest(self) -> int:
        """The row with the widest least margin, and the next least among equals."""
        return int(np.lexsort(-self.margins.T[::-1])[0])


_FIELDS = tuple(field.name for field in fields(Points))
Evaluate: TypeAlias = Callable[[Floats], Points]


def join(parts: Sequence[Points]) -> Points:
    """The rows of all `parts`, in order."""
    return Points(*(np.concatenate([getattr(part, name) for part in parts]) for name in _FIELDS))


def searched_metrics(study: Study) -> tuple[str, ...]:
    """The metrics of the objectives, then those of the constraints."""
    return tuple(dict.fromkeys([o.metric for o in study.objectives] + [c.metric for c in study.constraints]))


@dataclass(frozen=True)
class Problem:
    """A study with the metrics to compute; what a worker needs to evaluate a batch."""

    study: Study
    names: tuple[str, ...]
    explain: bool = False

    @property
    def checking(self) -> tuple[str, ...]:
        """Patterns of the metrics that are computed only to find the avoided codes."""
        return revealing(self.study.search.avoided) if self.explain else ()

    def __call__(self, x: Floats) -> Points:
        with np.errstate(all="ignore"):
            outcome = self.study.evaluate(x, list(self.names), explain=self.explain, checking=self.checking)
        values = np.column_stack([outcome.values[name] for name in self.names]).astype(float)
        return self.score(x, values, outcome.fault, outcome.diagnostics)

    def fault(self, x: Floats) -> Floats:
        """How far the parts of each design overlap; this solves no field."""
        with np.errstate(all="ignore"):
            return self.study.evaluate(x, []).fault

    def score(
        self,
        x: Floats,
        values: Floats,
        fault: Floats,
        diagnostics: Sequence[Sequence[Diagnostic]] = (),
        *,
        avoided: Floats | None = None,
    ) -> Points:
        """Judge designs whose metrics are known or predicted. A prediction has `avoided`, not `diagnostics`."""
        found = np.empty(len(x), dtype=object)
        found.fill(())
        raised = np.zeros(len(x)) if avoided is None else avoided
        for row, own in enumerate(diagnostics):
            found[row] = tuple(own)
            raised[row] = len(self.study.search.avoided.intersection(each.code for each in own))
        column = dict(zip(self.names, values.T, strict=True))
        goals = [-column[o.metric] if o.maximize else column[o.metric] for o in self.study.objectives]
        signed = np.column_stack(goals) if goals else self._places(x)
        excess = np.empty((len(x), len(self.study.constraints)))
        with np.errstate(all="ignore"):
            mantissa, exponent = np.frexp(signed)
            objectives = np.ldexp(np.rint(np.ldexp(mantissa, _OBJECTIVE_BITS)), exponent - _OBJECTIVE_BITS)
            for index, constraint in enumerate(self.study.constraints):
                beyond = constraint.violation(column[constraint.metric])
                excess[:, index] = np.where(np.abs(beyond) <= _ROUNDING * (not constraint.strict), 0.0, beyond)
        shortfall = np.where(excess == 0, 0.0, np.clip(excess + MARGIN, 0.0, 1e3))
        violation = np.where(np.isnan(shortfall), _UNDEFINED, shortfall).sum(axis=1)
        violation += _UNDEFINED * ~np.isfinite(signed).all(axis=1) + _AVOIDED * raised
        violation = np.where(fault > 0, _UNBUILDABLE * (1 + np.minimum(fault, 1e9)), violation)
        return Points(x, values, fault, found, raised, objectives, excess, violation)

    @cached_property
    def _space(self) -> Space:
        return Space(self.study.variables)

    def _places(self, x: Floats) -> Floats:
        """What stands in for a study's missing objectives: (designs, variables + 1).

        They are each design's coordinates in the unit cube, and minus their sum. No design beats another in all of
        those, so every feasible one is on the front, and what spreads a front evenly spreads them over the variables.
        """
        unit = self._space.to_unit(x)
        for column, variable in enumerate(self.study.variables):  # one of an option not chosen makes no other design
            unit[:, column] *= self.study.batcher.active(x, variable.path)
        return np.column_stack([unit, -unit.sum(axis=1)])

    def nothing(self) -> Points:
        """No designs, in this problem's shape."""
        return self.score(np.empty((0, len(self.study.variables))), np.empty((0, len(self.names))), np.empty(0))
