"""The search strategy: what each step evaluates, and when the front has stopped improving."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wptopt.search.effort import Plan
from wptopt.search.pareto import hypervolume
from wptopt.search.points import Evaluate, Points
from wptopt.search.polish import polish
from wptopt.search.population import Population
from wptopt.search.samplers import Sampling
from wptopt.search.state import Snapshot, State
from wptopt.search.surrogate import promising
from wptopt.search.variation import breed

_TOLERANCE = 2e-4  # gain in hypervolume, over a quarter of the horizon, that is not worth going on for
_LATE_TOLERANCE = 1e-3  # the same, beyond the horizon
_IDLE_STEPS = 20
_REMEMBERED = 5_000


class Strategy:
    """Advances a state, the same way whenever it is given the same one."""

    def __init__(self, plan: Plan, seed: int, state: State) -> None:
        self._plan, self._seed, self._study = plan, seed, plan.problem.study
        self._plain = self._study.search.sampler != "auto"
        self._sampling = Sampling(self._study, seed, state)

    def advance(self, state: State, evaluate: Evaluate) -> State:
        """One step. The caller counts the evaluations."""
        plan, space = self._plan, self._plan.space
        rng = np.random.default_rng([self._seed, state.step])
        if len(state.inherited):  # these come before step 0
            return self._absorbed(replace(state, inherited=state.inherited[:0]), evaluate(state.inherited))
        if plan.exhaustive:
            new = evaluate(space.listed(state.evaluations, state.evaluations + 32 * plan.chunk))
        elif self._plain or state.step == 0:
            count = self._sampling.batch if self._plain else int(np.clip(plan.horizon // 12, 8, 64))
            count = int(np.clip(plan.limit - state.evaluations, 1, count))
            state, new = self._sampling.advance(state, count, evaluate, rng)
        elif starts := self._polish_starts(state):
            new = polish(state.population, plan.problem, space, evaluate, rng, starts=starts, rounds=self._rounds)
            state = replace(state, polished=state.polished + starts * self._descent_cost)
        elif plan.guided:
            count = int(np.clip(plan.horizon // 50, 8, 400))
            new = evaluate(
                promising(state.population, state.seen, plan.problem, space, rng, count=count, exact=plan.exact)
            )
        else:
            count = int(np.clip(state.evaluations // 12, 300, np.clip(plan.horizon // 100, 300, 3000)))
            new = evaluate(breed(state.population, space, count, rng))
        return self._absorbed(replace(state, step=state.step + 1), new)

    def _absorbed(self, state: State, new: Points) -> State:
        return replace(
            state,
            population=self.merged(state.population, new),
            seen=(state.seen + new)[-_REMEMBERED:] if self._plan.guided and not self._plain else state.seen,
            idle=0 if len(new) else state.idle + 1,
        )

    def merged(self, population: Population, new: Points) -> Population:
        """The population with `new` taken in."""
        capacity = max(3 * self._study.search.front_size, 3000)
        return population.merged(new, self._plan.space, capacity=capacity, reserve=60 if self._plan.guided else 300)

    @property
    def _rounds(self) -> int:
        return (12 if self._plan.guided else 24) + int(self._plan.space.continuous.sum())

    @property
    def _descent_cost(self) -> int:
        """About how many evaluations one descent takes."""
        return self._rounds * (int(self._plan.space.continuous.sum()) + 1) // 3

    def _polish_starts(self, state: State) -> int:
        """How many descents are due now: a fixed share of the evaluations goes to them."""
        plan, ends = self._plan, state.population.front.objectives.shape[1]
        if not plan.space.continuous.any() or (plan.guided and state.evaluations < plan.horizon // 2):
            return 0
        starts = max(ends, min(plan.horizon // (20 * self._descent_cost), 32))
        share = 0.15 if plan.guided else np.clip(0.0075 * plan.space.continuous.sum(), 0.05, 0.15)
        return starts if share * state.evaluations - state.polished >= starts * self._descent_cost / 4 else 0

    def observed(self, state: State, seconds: float) -> State:
        """`state` with a snapshot of its front, if one is due: often at first, then at even intervals."""
        last = state.snapshots[-1].evaluations if state.snapshots else 0
        if state.evaluations <= last + min(0.4 * last, max(self._plan.horizon, last) / 20):
            return state
        snapshot = Snapshot(state.evaluations, seconds, state.population.front.objectives)
        return replace(state, snapshots=(*state.snapshots, snapshot))

    def ending(self, state: State) -> str | None:
        """Why the search is over, if it is."""
        plan, front = self._plan, state.population.front
        if plan.exhaustive:
            size = f"all {state.evaluations:,} designs" if state.evaluations > 1 else "the only design"
            return f"The search tried {size}." if state.evaluations >= plan.space.size else None
        if state.idle >= _IDLE_STEPS:
            return "The search converged: it found no new design to try."
        if len(front) == 0 or state.snapshots[-1].evaluations != state.evaluations:
            hopeless = len(front) == 0 and state.evaluations >= 4 * plan.horizon
            return f"The search gave up after {state.evaluations:,} evaluations." if hopeless else None
        window = max(plan.horizon // 4, 500 if self._plain else 200)
        earlier = [snapshot for snapshot in state.snapshots if snapshot.evaluations <= state.evaluations - window]
        if earlier and not self._study.objectives:
            # Here the objectives are the designs' coordinates, and the coarse ones tell the branches apart.
            coarse = np.flatnonzero(plan.space.coarse)
            before, now = (len(np.unique(each.objectives[:, coarse], axis=0)) for each in (earlier[-1], front))
            if len(front) >= self._study.search.front_size and now <= before:
                return "The search found enough designs that meet the constraints."
        elif earlier:
            scale = state.population.scale
            tolerance = _TOLERANCE if state.evaluations < plan.horizon else _LATE_TOLERANCE
            tolerance /= 1 if len(front) > 1 else 100
            if hypervolume(scale(earlier[-1].objectives)) > (1 - tolerance) * hypervolume(scale(front.objectives)):
                return (
                    f"The search converged: the front stopped improving (by less than {tolerance * 100:g} % "
                    f"in the last {state.evaluations - earlier[-1].evaluations:,} evaluations)."
                )
        return None
