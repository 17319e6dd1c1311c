"""Everything a search knows between two steps, and its checkpoint file."""

from __future__ import annotations

import io
import json
import zipfile
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wptopt.arrays import Floats
from wptopt.diagnostics import Diagnostic
from wptopt.errors import InputError
from wptopt.model.version import MODEL_VERSION
from wptopt.search.effort import Plan
from wptopt.search.pareto import spread
from wptopt.search.points import Points, Problem, join
from wptopt.search.population import Population

_PARTS = ("x", "values", "fault")  # all else follows from these
_SCALARS = ("step", "evaluations", "polished", "idle", "trial_attributes", "study_attributes")
_INHERITED_SHARE = 0.25  # of the planned evaluations, at most


class Snapshot(NamedTuple):
    """The front's objectives at one moment."""

    evaluations: int
    seconds: float
    objectives: Floats


@dataclass(frozen=True, eq=False)
class State:
    """A search between two steps. A step's random numbers come from the seed and `step` alone.

    Attributes
    ----------
    seen
        The latest designs evaluated, if a surrogate needs them.
    inherited
        Designs that another model or release found good, which the next step evaluates; (designs, variables).
    trials, trial_attributes, study_attributes
        What Optuna's sampler has tried, and the notes it keeps on them.
    polished
        The evaluations that went into polishing.
    idle
        Steps in a row that found nothing new to evaluate.
    """

    population: Population
    seen: Points
    trials: Points
    inherited: Floats
    trial_attributes: list[dict[str, Any]] = field(default_factory=list)
    study_attributes: dict[str, Any] = field(default_factory=dict)
    snapshots: tuple[Snapshot, ...] = ()
    step: int = 0
    evaluations: int = 0
    polished: int = 0
    idle: int = 0


class Checkpoint(NamedTuple):
    """A state, with the work done since, which a resumed run replays.

    Attributes
    ----------
    chunks
        Those of the step after `state`, each under the number of its first evaluation.
    reviewed
        Chunks of the final front, evaluated again with their diagnostics, each under its number.
    """

    state: State
    chunks: dict[int, Points]
    reviewed: dict[int, Points]
    seconds: float

    @classmethod
    def start(cls, problem: Problem, inherited: Floats | None = None) -> Checkpoint:
        """Before the first step."""
        nothing = problem.nothing()
        inherited = nothing.x if inherited is None else inherited
        return cls(State(Population(nothing, nothing), nothing, nothing, inherited), {}, {}, 0.0)

    def content(self) -> bytes:
        """The file: NumPy arrays and JSON, without pickles."""
        state = self.state
        searched = [state.population.front, state.population.reserve, state.seen, state.trials, *self.chunks.values()]
        header = {name: getattr(state, name) for name in _SCALARS} | {
            "maker": _maker(),
            "seconds": self.seconds,
            "chunks": list(self.chunks),
            "reviews": list(self.reviewed),
            "snapshots": [snapshot[:2] for snapshot in state.snapshots],
        }
        arrays: dict[str, Any] = {f"snapshot{i}": snapshot.objectives for i, snapshot in enumerate(state.snapshots)}
        arrays["inherited"] = state.inherited
        for name, groups in (("searched", searched), ("reviewed", list(self.reviewed.values()))):
            if groups:
                points = join(groups)
                records = [[each.record() for each in found] for found in points.diagnostics]
                header[name] = {"sizes": [len(group) for group in groups], "diagnostics": records}
                arrays |= {f"{name}_{part}": getattr(points, part) for part in _PARTS}
        stream = io.BytesIO()
        np.savez(stream, header=np.frombuffer(json.dumps(header).encode(), dtype=np.uint8), **arrays)
        return stream.getvalue()

    @classmethod
    def read(cls, path: Path, plan: Plan) -> Checkpoint:
        """The checkpoint in a file. From one of another model or release, only the best designs' variables are kept."""

        def groups(name: str, problem: Problem) -> list[Points]:
            if name not in header:
                return []
            x, values, fault = (arrays[f"{name}_{part}"] for part in _PARTS)
            diagnostics = [list(map(Diagnostic.from_record, records)) for records in header[name]["diagnostics"]]
            points, sizes = problem.score(x, values, fault, diagnostics), header[name]["sizes"]
            return [points[end - size : end] for end, size in zip(np.cumsum(sizes), sizes, strict=True)]

        try:
            with path.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
                header = json.loads(arrays["header"].tobytes())
                if header.get("maker") != _maker():
                    return cls.start(plan.problem, _best(arrays["searched_x"], header["searched"]["sizes"], plan))
                inherited = arrays["inherited"]
                front, reserve, seen, trials, *chunks = groups("searched", plan.problem)
                reviewed = dict(zip(header["reviews"], groups("reviewed", plan.final), strict=True))
                snapshots = [Snapshot(n, s, arrays[f"snapshot{i}"]) for i, (n, s) in enumerate(header["snapshots"])]
            scalars = {name: header[name] for name in _SCALARS}
            state = State(Population(front, reserve), seen, trials, inherited, snapshots=tuple(snapshots), **scalars)
            return cls(state, dict(zip(header["chunks"], chunks, strict=True)), reviewed, header["seconds"])
        except (ValueError, KeyError, TypeError, IndexError, AttributeError, EOFError, zipfile.BadZipFile):
            raise InputError(f"{path} is damaged, so the run cannot resume. Start it again with --fresh.") from None


def _maker() -> list[object]:
    """What a checkpoint's numbers depend on, beside the study."""
    return [version("wptopt"), MODEL_VERSION]


def _best(x: Floats, sizes: list[int], plan: Plan) -> Floats:
    """An even choice from a checkpoint's front, then its runners-up: the first two groups of `sizes` in `x`."""
    if plan.exhaustive:  # every design is tried again
        return x[:0]
    count = max(int(_INHERITED_SHARE * plan.horizon), 1)
    front, reserve = x[: sizes[0]], x[sizes[0] : sizes[0] + sizes[1]]
    if len(front) > count:
        front = front[spread(plan.space.to_unit(front), count)]
    return np.concatenate([front, reserve])[:count]
