"""How much to search, and how, from the model's estimated cost. No clock is read, so a seed fixes the front."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from wptopt.arrays import Floats
from wptopt.config.study import matching
from wptopt.diagnostic_codes import revealing
from wptopt.search.points import Problem, searched_metrics
from wptopt.search.space import Space

if TYPE_CHECKING:
    from wptopt.config import Study
    from wptopt.config.study import Search

_PER_VARIABLE = 15_000  # evaluations that suffice for each variable
_GUIDED_PER_VARIABLE = 1_500  # the same, when a surrogate picks them
_OVERTIME = 1.75  # times that, while the front still improves
_FEWEST = 200
_LONGEST = 160.0  # seconds of one core
_GUIDED_BELOW = 20_000  # evaluations
_PLAIN_TRIALS = {"tpe": 1_000}
_PLAIN_DEFAULT = 5_000
_CHUNK_SECONDS = 0.03
_FREE = 2e-4  # seconds; a metric this cheap can be computed for candidates that are only being considered
_EXPLAIN_ABOVE = 1e-2  # seconds; a costlier front is not evaluated a second time for its diagnostics and other metrics
_CHECK_SECONDS = 2e-5  # to look for one design's diagnostics
_LINK_CHECK_SECONDS = 5e-4  # the same for a link in one pose, which is swept over frequency
_CHECKED_POSES = 25  # typical of an envelope
_HEADLINE_SECONDS = 1e-3  # that front.csv's further metrics may always take
_HURRIED_SECONDS = 0.5
_EXAMPLES = 16  # designs from which the cost is estimated
_PARALLEL_ABOVE = 10.0  # seconds of one core; a shorter search does not repay starting workers
_ARRANGES_PLATES = re.compile(r"\.backing|^(gap|offset_|rotation|tilt_|frequency|envelope)")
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
        What each evaluation computes. With ``search.avoid`` it is `final`, so the front's own check judges each design.
    final
        What is computed for the designs of the front.
    limit
        Evaluations at which the search stops; inf if only the timeout ends it.
    horizon
        Evaluations that the search paces itself for.
    seconds
        The estimated cost of one evaluation.
    exact
        Metrics that a surrogate need not predict.
    """

    problem: Problem
    final: Problem
    space: Space
    limit: float
    horizon: int
    seconds: float
    exact: tuple[str, ...]

    @classmethod
    def of(cls, study: Study) -> Plan:
        """The plan for `study`; it depends on neither the seed, the machine nor the number of workers."""
        space, names = Space(study.variables), searched_metrics(study)
        buildable = _buildable(study, space)
        examples = buildable[:_EXAMPLES]
        designs = study.designs(examples) if len(examples) else []
        # Plates are solved once for each arrangement, so what matters is how many arrangements there are.
        arranging = [bool(_ARRANGES_PLATES.search(variable.path)) for variable in study.variables]
        new_plates = min(math.prod(space.levels[np.array(arranging, dtype=bool)].tolist()) / 1000, 1.0)

        def cost(*metrics: str) -> float:
            each = [design.cost(metrics, new_plates=new_plates) for design in designs]
            return max(float(np.mean(each)), 1e-6) if designs else 1e-3

        offered = [set(study.available_metrics(buildable[rows[0]])) for rows, _ in study.batcher.groups(buildable)]
        common = sorted(set.intersection(*offered)) if offered else []
        seconds = cost(*names)
        columns = list(names)
        for name in _HEADLINES:
            if name not in columns and name in common:
                columns += [name] if cost(*columns, name) <= max(1.25 * seconds, _HEADLINE_SECONDS) else []
        final = Problem(study, tuple(columns), explain=True)
        if study.search.avoid:
            checked = matching(common, revealing(study.search.avoided))
            seconds = cost(*dict.fromkeys([*columns, *checked])) + _CHECK_SECONDS
            if "link" in study.tree:
                seconds += _LINK_CHECK_SECONDS * (_CHECKED_POSES if "envelope" in study.tree else 1)

        horizon, limit = _budget(study.search, max(len(space), 2), seconds)
        return cls(
            problem=final if study.search.avoid or seconds > _EXPLAIN_ABOVE else Problem(study, names),
            final=final,
            space=space,
            limit=limit,
            horizon=horizon,
            seconds=seconds,
            exact=tuple(name for name in names if cost(name) < min(_FREE, seconds / 5)),
        )

    @property
    def chunk(self) -> int:
        """The most designs in one task for a worker."""
        return int(np.clip(_CHUNK_SECONDS / self.seconds, 1, 1000))

    def split(self, x: Floats) -> list[Floats]:
        """`x` as tasks. They never depend on the workers, since a metric's last digits can depend on its batch."""
        return np.array_split(x, -(-len(x) // self.chunk)) if len(x) else []

    @property
    def hurried_size(self) -> int:
        """The most designs in the front that Ctrl-C writes, so that it takes seconds."""
        size = self.problem.study.search.front_size
        return size if self.problem.explain else min(size, int(_HURRIED_SECONDS / self.seconds))

    @property
    def parallel(self) -> bool:
        """Whether the search is costly enough to use several cores unasked."""
        return self.seconds > _FREE and self.seconds * min(self.horizon, self.space.size) > _PARALLEL_ABOVE

    @property
    def exhaustive(self) -> bool:
        """Whether every design is simply tried."""
        return self.space.size <= (self.horizon if self.problem.study.search.sampler == "auto" else 1)

    @property
    def guided(self) -> bool:
        """Whether evaluations are scarce enough to be worth a surrogate."""
        return self.horizon <= _GUIDED_BELOW


def _budget(search: Search, variables: int, seconds: float) -> tuple[int, float]:
    """The horizon and the limit, for evaluations that take `seconds` each."""
    if search.evaluations:
        return search.evaluations, search.evaluations
    affordable = max((search.timeout or min(5 * (seconds / 1e-5) ** (1 / 3), _LONGEST)) / seconds, _FEWEST)
    enough, overtime = _PER_VARIABLE * variables, _OVERTIME
    if search.sampler != "auto":
        enough, overtime = _PLAIN_TRIALS.get(search.sampler, _PLAIN_DEFAULT), 1.0
    elif affordable < enough / 2:
        enough = min(_GUIDED_PER_VARIABLE * variables, _GUIDED_BELOW)
    horizon, limit = (int(float(f"{min(affordable, most):.2g}")) for most in (enough, overtime * enough))
    return horizon, math.inf if search.timeout else limit


def _buildable(study: Study, space: Space) -> Floats:
    """Some designs that can be built, homing in on them if random ones cannot."""
    rng = np.random.default_rng(0)
    x = space.sample(256 if len(space) else 1, rng)
    for _ in range(60):
        fault = Problem(study, ()).fault(x)
        if (fault == 0).any() or len(space) == 0:
            break
        best = space.to_unit(x[np.argsort(fault)[:32]])
        base, first, second = best[rng.integers(len(best), size=(3, 224))]
        x = space.from_unit(np.concatenate([best, base + rng.random(base.shape) * (first - second)]))
    return np.asarray(x[fault == 0])
