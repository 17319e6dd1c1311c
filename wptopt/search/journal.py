"""The run as an Optuna study: in a journal file, and in a database if asked."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.storages.journal import BaseJournalBackend, JournalStorage
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from wptopt.config import Objective
from wptopt.search.points import Points
from wptopt.search.space import Space

if TYPE_CHECKING:
    from wptopt.config import Study
    from wptopt.search.folder import Folder

RUN_KEY = "wptopt_run"  # the user attribute that ties an Optuna study to its run folder
MODEL_KEY = "wptopt_model"  # the one that names the model behind its values; without it, that is version 1
_MARGIN = Objective("margin", maximize=True)  # for a study without objectives, since Optuna needs one


@contextmanager
def quiet() -> Iterator[None]:
    """Silence Optuna's log and its notices of experimental features."""
    import warnings

    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(level)


def own_trials(record: optuna.Study) -> list[FrozenTrial]:
    """The trials that wptopt made, without those that a user has queued, asked for or told through Optuna."""
    complete = record.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
    return [trial for trial in complete if "buildable" in trial.constraints]


class Translator:
    """Turns designs into Optuna trials, and trials' parameters into designs."""

    def __init__(self, study: Study) -> None:
        self.study, self.space = study, Space(study.variables)
        self.objectives = study.objectives or (_MARGIN,)
        self.directions = [StudyDirection.MAXIMIZE if o.maximize else StudyDirection.MINIMIZE for o in self.objectives]
        self.distributions = {v.path: self._distribution(column) for column, v in enumerate(study.variables)}

    def _distribution(self, column: int) -> BaseDistribution:
        space, variable = self.space, self.study.variables[column]
        low, high, step = float(space.low[column]), float(space.high[column]), float(space.step[column])
        if variable.kind == "choice":
            names = list(variable.labels)
            distinct = len(set(names)) == len(names)
            return CategoricalDistribution(names if distinct else [f"{i + 1}: {n}" for i, n in enumerate(names)])
        if variable.kind == "int":
            top = int(low + step * (space.levels[column] - 1))
            return IntDistribution(int(low), top, log=variable.log and step == 1, step=int(step))
        return FloatDistribution(low, high, log=variable.log)  # steps are snapped: Optuna's own grid would round

    def point(self, params: dict[str, Any], kinds: dict[str, BaseDistribution] | None = None) -> list[float]:
        """A trial's variables. A stored trial brings its own `kinds`: another version may label choices differently."""
        return [(kinds or self.distributions)[path].to_internal_repr(params[path]) for path in self.distributions]

    def trials(self, points: Points, attributes: Sequence[dict[str, Any]] | None = None) -> Iterator[FrozenTrial]:
        """Finished trials. A design without values gets the worst there are, and fails the constraint `buildable`."""
        signs = np.array([-1.0 if objective.maximize else 1.0 for objective in self.objectives])
        texts = [constraint.text for constraint in self.study.constraints]
        names = list(dict.fromkeys(objective.metric for objective in self.study.objectives))
        values = points.values[:, [names.index(objective.metric) for objective in self.study.objectives]]
        values = values if self.study.objectives else points.margins[:, :1]
        values = np.where(points.defined[:, None], values, signs * np.inf)
        excess = np.clip(np.nan_to_num(points.excess, nan=1e3), -1e3, 1e3)
        excess = np.where((points.violation > 0)[:, None] & (excess < 0) & (excess > -1e-9), -excess, excess)
        unbuildable = np.where(points.defined, 0.0, 1 + np.minimum(points.fault, 1e9))
        if self.study.search.avoid:
            texts, excess = [*texts, "avoid"], np.column_stack([excess, points.avoided])
        for row, x in enumerate(points.x.tolist()):
            yield optuna.trial.create_trial(
                params={p: d.to_external_repr(v) for (p, d), v in zip(self.distributions.items(), x, strict=True)},
                distributions=self.distributions,
                values=values[row].tolist(),
                system_attrs=dict(attributes[row]) if attributes else None,
                constraints=dict(zip(texts, excess[row].tolist(), strict=True), buildable=float(unbuildable[row])),
            )

    def create(self, storage: optuna.storages.BaseStorage, name: str, run_id: str, model: int) -> optuna.Study:
        """The Optuna study of a run, new or continued."""
        with quiet():
            if name in optuna.get_all_study_names(storage):  # load_if_exists would add a line to a journal
                record = optuna.load_study(storage=storage, study_name=name)
            else:
                record = optuna.create_study(storage=storage, study_name=name, directions=self.directions)
            if RUN_KEY not in record.user_attrs:
                record.set_user_attr(MODEL_KEY, model)
                record.set_user_attr(RUN_KEY, run_id)
            if record.metric_names is None:
                record.set_metric_names([objective.metric for objective in self.objectives])
        return record


class _Lines(BaseJournalBackend):
    """A journal held in memory, in the format of Optuna's file backend, which would sync the disk for every trial."""

    def __init__(self, content: bytes) -> None:
        self.lines: list[bytes] = []
        for line in content.split(b"\n")[:-1]:
            try:
                json.loads(line)
            except ValueError:  # torn; the checkpoint still has these trials
                break
            self.lines.append(line + b"\n")

    def read_logs(self, log_number_from: int) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.lines[log_number_from:]]

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        self.lines += [json.dumps(log, separators=(",", ":")).encode() + b"\n" for log in logs]


class Journal:
    """The run's Optuna study. It only grows, and a design is not added again when a run resumes.

    Parameters
    ----------
    model
        The model's version, if the file has no study yet.
    """

    def __init__(self, path: Path, study: Study, run_id: str, model: int) -> None:
        self.translator = Translator(study)
        self._path, self._identity = path, (study.name, run_id, model)
        self._load(self._stored())
        self._held = Counter(tuple(self.translator.point(t.params, t.distributions)) for t in self.trials())
        self._sampled: Counter[tuple[float, ...]] = Counter()
        self._sampled_count = 0

    def _stored(self) -> bytes:
        return self._path.read_bytes() if self._path.exists() else b""

    def _load(self, content: bytes) -> None:
        self._backend = _Lines(content)
        self.record = self.translator.create(JournalStorage(self._backend), *self._identity)

    def save(self, folder: Folder) -> None:
        """Bring the file up to date, and keep what the user has added to it meanwhile."""
        stored = self._stored()
        if not self.content().startswith(stored):
            ours = self.trials()
            self._load(stored)
            self.record.add_trials(ours[len(self.trials()) :])
        if self.content() != stored:
            folder.write(self._path.name, self.content())

    @property
    def model(self) -> int:
        """The version of the model that gave the trials' values."""
        return int(self.record.user_attrs.get(MODEL_KEY, 1))

    @property
    def queued(self) -> int:
        """How many trials the user has queued."""
        return len(self.record.get_trials(deepcopy=False, states=[TrialState.WAITING]))

    def trials(self) -> list[FrozenTrial]:
        """The run's own trials so far."""
        return own_trials(self.record)

    def add_sampled(self, points: Points, attributes: Sequence[dict[str, Any]]) -> None:
        """Catch up with all that the sampler has tried, repeats included."""
        for row in range(self._sampled_count, len(points)):
            key = tuple(points.x[row].tolist())
            self._sampled[key] += 1
            if self._sampled[key] > self._held[key]:
                self._held[key] += 1
                self.record.add_trials(self.translator.trials(points[row : row + 1], attributes[row : row + 1]))
        self._sampled_count = max(self._sampled_count, len(points))

    def add_front(self, front: Points) -> None:
        """Add the designs that are not trials yet."""
        new = front[np.array([not self._held[tuple(x)] for x in front.x.tolist()], dtype=bool)]
        self._held.update(map(tuple, new.x.tolist()))
        self.record.add_trials(self.translator.trials(new))

    def content(self) -> bytes:
        """The journal file."""
        return b"".join(self._backend.lines)
