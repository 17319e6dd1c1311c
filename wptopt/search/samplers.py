"""Optuna's samplers, asked and told a batch at a time."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import optuna
from optuna import samplers

from wptopt.search.journal import Translator, quiet
from wptopt.search.points import Evaluate, Points
from wptopt.search.state import State

if TYPE_CHECKING:
    from wptopt.config import Study

_GENERATION = 50  # the population of Optuna's NSGA samplers
_TPE_BATCH = 10


class Sampling:
    """An Optuna study in memory that follows the search's state.

    A sampler's random state cannot be saved without pickling it, so each batch gets a new sampler, seeded by the step.
    """

    def __init__(self, study: Study, seed: int, state: State) -> None:
        self._name, self._seed = study.search.sampler, seed
        self._translator = Translator(study)
        self._storage = optuna.storages.InMemoryStorage()
        with quiet():
            self._record = optuna.create_study(storage=self._storage, directions=self._translator.directions)
        self._id = self._storage.get_study_id_from_name(self._record.study_name)
        self._record.add_trials(self._translator.trials(state.trials, state.trial_attributes))
        for key, value in state.study_attributes.items():
            self._storage.set_study_system_attr(self._id, key, value)

    @property
    def batch(self) -> int:
        """How many trials the sampler can propose without knowing their results."""
        return _TPE_BATCH if self._name == "tpe" else _GENERATION

    def _sampler(self, seed: int) -> samplers.BaseSampler:
        match self._name:
            case "nsga2":
                return samplers.NSGAIISampler(population_size=_GENERATION, seed=seed)
            case "nsga3":
                return samplers.NSGAIIISampler(population_size=_GENERATION, seed=seed)
            case "tpe":
                return samplers.TPESampler(seed=seed, constant_liar=True)
            case "qmc":  # one scrambled sequence runs through all batches
                return samplers.QMCSampler(
                    scramble=True,
                    seed=self._seed % 2**32,
                    independent_sampler=samplers.RandomSampler(seed),
                    warn_independent_sampling=False,
                )
        return samplers.RandomSampler(seed)

    def advance(self, state: State, count: int, evaluate: Evaluate, rng: np.random.Generator) -> tuple[State, Points]:
        """Ask for `count` trials, evaluate them and tell the sampler."""
        translator = self._translator
        with quiet(), np.errstate(all="ignore"):
            self._record.sampler = self._sampler(int(rng.integers(2**32)))
            asked = [self._record.ask(translator.distributions) for _ in range(count)]
        points = evaluate(translator.space.snap(np.array([translator.point(trial.params) for trial in asked])))
        attributes = []
        with quiet(), np.errstate(all="ignore"):
            for trial, result in zip(asked, translator.trials(points), strict=True):
                trial_id = self._storage.get_trial_id_from_study_id_trial_number(self._id, trial.number)
                for path, kind in translator.distributions.items():  # snapped, as a resumed run will have them
                    self._storage.set_trial_param(trial_id, path, kind.to_internal_repr(result.params[path]), kind)
                for key, value in result.constraints.items():
                    trial.set_constraint(key, value)
                notes = self._record.tell(trial, result.values).system_attrs
                attributes.append({key: note for key, note in notes.items() if key not in result.system_attrs})
        return replace(
            state,
            trials=state.trials + points,
            trial_attributes=state.trial_attributes + attributes,
            study_attributes=dict(self._storage.get_study_system_attrs(self._id)),
        ), points
