"""How much to search, and how, from the model's estimated cost. No clock is read, so a seed fixes the front."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Floats
from wptopt.search.points import Problem, searched_metrics
from wptopt.search.space import Space

if TYPE_CHECKING:
    from wptopt.config import Study

_PER_VARIABLE = 40_000  # evaluations that suffice for each variable and each objective after the first
_FEWEST = 200
_LONGEST = 160.0  # seconds of one core
_GUIDED_BELOW = 20_000  # evaluations
_PLAIN_TRIALS = {"tpe": 1_000}
_PLAIN_DEFAULT = 5_000
_CHUNK_SECONDS = 0.03
_FREE = 2e-4  # seconds; a metric this cheap can be computed for candidates that are only being considered
_EXPLAIN_ABOVE = 2e-3  # seconds; a costlier front is not evaluated a second time for its warnings and other metrics
_COIL_HEADLINES = ("inductance", "outer_diameter", "resistance", "quality_factor", "mass")
_HEADLINES = (
    *("coupling", "mutual_inductance", "axial_force", "max_efficiency", "efficiency", "output_power"),
    *(f"{coil}.{name}" for name in _COIL_HEADLINES for coil in ("tx", "rx")),
)


@dataclass(frozen=True)
class Plan:
    """The effort of one search.

    Attributes
    ----------
    problem
        What each evaluation computes.
    final
        What is computed for the designs of the front.
    limit
        Evaluations at which the search stops; inf if only the timeout ends it.
    horizon
        Evaluations that the search paces itself for.
    chunk
        Designs in one task for a worker.
    exact
        Metrics that a surrogate need not predict.
    """

    problem: Problem
    final: Problem
    space: Space
    limit: float
    horizon: int
    chunk: int
    exact: tuple[str, ...]

    @classmethod
    def of(cls, study: Study) -> Plan:
        """The plan for `study`; it depends on neither the seed, the machine nor the number of workers."""
        space, names = Space(study.variables), searched_metrics(study)
        examples = _buildable(study, space)
        designs = study.designs(examples) if len(examples) else []

        def cost(*metrics: str) -> float:
            return max(float(np.mean([design.cost(metrics) for design in designs])), 1e-6) if designs else 1e-3

        seconds = cost(*names)
        offered = [set(study.available_metrics(x)) for x in examples]
        columns = list(names)
        for name in _HEADLINES if designs else ():
            if name not in columns and all(name in metrics for metrics in offered):
                columns += [name] if cost(*columns, name) <= max(1.25 * seconds, _EXPLAIN_ABOVE / 2) else []
        final = Problem(study, tuple(columns), explain=True)

        enough = _PER_VARIABLE * max(len(space), 1) * max(len(study.objectives) - 1, 1)
        if study.search.sampler != "auto":
            enough = _PLAIN_TRIALS.get(study.search.sampler, _PLAIN_DEFAULT)
        allowed = study.search.timeout or min(5 * (seconds / 1e-5) ** (1 / 3), _LONGEST)
        horizon = study.search.evaluations or int(float(f"{max(min(allowed / seconds, enough), _FEWEST):.2g}"))
        return cls(
            problem=final if seconds > _EXPLAIN_ABOVE else Problem(study, names),
            final=final,
            space=space,
            limit=study.search.evaluations or (math.inf if study.search.timeout else horizon),
            horizon=horizon,
            chunk=int(np.clip(_CHUNK_SECONDS / seconds, 1, 1000)),
            exact=tuple(name for name in names if cost(name) < min(_FREE, seconds / 5)),
        )

    @property
    def exhaustive(self) -> bool:
        """Whether every design is simply tried."""
        return self.space.size <= (self.horizon if self.problem.study.search.sampler == "auto" else 1)

    @property
    def guided(self) -> bool:
        """Whether evaluations are scarce enough to be worth a surrogate."""
        return self.horizon <= _GUIDED_BELOW


def _buildable(study: Study, space: Space) -> Floats:
    """A few designs that can be built, homing in on them if random ones cannot."""
    rng = np.random.default_rng(0)
    x = space.sample(256 if len(space) else 1, rng)
    for _ in range(60):
        with np.errstate(all="ignore"):
            fault = study.evaluate(x, []).fault
        if (fault == 0).any() or len(space) == 0:
            break
        best = space.to_unit(x[np.argsort(fault)[:32]])
        base, first, second = best[rng.integers(len(best), size=(3, 224))]
        x = space.from_unit(np.concatenate([best, base + rng.random(base.shape) * (first - second)]))
    return x[fault == 0][:16]
