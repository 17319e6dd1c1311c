"""The search's main loop: chunks go out to a backend, and the limits, checkpoints and Ctrl-C are watched meanwhile."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from wptopt.arrays import Floats
from wptopt.errors import DesignError, InputError
from wptopt.search.effort import Plan
from wptopt.search.pareto import nondominated, spread
from wptopt.search.points import Points, Problem, join
from wptopt.search.state import Checkpoint, Snapshot, State
from wptopt.search.steps import Strategy
from wptopt.search.workers import Backend, InProcess

_CHECKPOINT_SECONDS = 3.0
INTERRUPTED = "The search was interrupted; the same command resumes it."


class _Stop(Exception):
    """Ends the search in the middle of a step; the argument says why."""


class Driver:
    """Runs a search from a checkpoint to its end.

    Parameters
    ----------
    save
        Called with a checkpoint every few seconds.
    watch
        Called often, with this driver.
    """

    def __init__(
        self,
        plan: Plan,
        seed: int,
        start: Checkpoint,
        backend: Backend,
        *,
        save: Callable[[Checkpoint], None] = lambda _: None,
        watch: Callable[[Driver], None] = lambda _: None,
    ) -> None:
        self.plan, self.state = plan, start.state
        self.interrupted = self.reviewing = self._leaving = False
        self._backend, self._save, self._watch = backend, save, watch
        self._strategy = Strategy(plan, seed, start.state)
        self._chunks = dict(start.chunks)  # of this step, each under the number of its first evaluation
        self._reviewed = dict(start.reviewed)
        self._asked = start.state.evaluations
        self._origin = time.monotonic() - start.seconds
        self._save_at = start.seconds + 1.0

    @property
    def seconds(self) -> float:
        """The time spent, also before a resumption."""
        return time.monotonic() - self._origin

    @property
    def evaluations(self) -> int:
        """The designs evaluated, also in the step under way."""
        return self.state.evaluations + sum(map(len, self._current().values()))

    def _current(self) -> dict[int, Points]:
        return {first: chunk for first, chunk in sorted(self._chunks.items()) if first >= self.state.evaluations}

    def checkpoint(self) -> Checkpoint:
        """What a later run needs to carry on from here."""
        return Checkpoint(self.state, self._current(), dict(self._reviewed), self.seconds)

    def search(self) -> tuple[State, str]:
        """The last state, with every finished evaluation in it, and why the search stopped."""
        try:
            while (reason := self._strategy.ending(self.state)) is None:
                state = replace(self._strategy.advance(self.state, self._evaluate), evaluations=self._asked)
                self.state = self._strategy.observed(state, self.seconds)
                self._chunks = {}
        except _Stop as stop:
            reason = str(stop)
        except KeyboardInterrupt:
            reason = INTERRUPTED
        except (OSError, InputError):  # lost workers
            with suppress(OSError):
                self._save(self.checkpoint())
            raise
        unmerged = join([self.plan.problem.nothing(), *self._current().values()])
        population = self._strategy.merged(self.state.population, unmerged) if len(unmerged) else self.state.population
        snapshots = [snapshot for snapshot in self.state.snapshots if snapshot.evaluations < self.evaluations]
        snapshots.append(Snapshot(self.evaluations, self.seconds, population.front.objectives))
        return replace(
            self.state, population=population, evaluations=self.evaluations, snapshots=tuple(snapshots)
        ), reason

    def _evaluate(self, x: Floats) -> Points:
        allowed = x[: int(min(len(x), self.plan.limit - self._asked))]
        wanted = {}
        for chunk in self.plan.split(allowed):
            wanted[self._asked] = chunk
            self._asked += len(chunk)
        self._complete(self._chunks, self.plan.problem, wanted, self._backend)
        if len(allowed) < len(x) or (len(x) == 0 and self._asked >= self.plan.limit):
            if self.plan.problem.study.search.evaluations:
                raise _Stop(f"The search reached search.evaluations ({self._asked:,}).")
            raise _Stop(
                f"The search used its default budget of {self._asked:,} evaluations; "
                "search.evaluations or search.timeout sets another."
            )
        return join([self._chunks[first] for first in wanted]) if wanted else self.plan.problem.nothing()

    def review(self, state: State, reason: str) -> tuple[Points, Problem, str]:
        """An even choice from the front with its diagnostics and further metrics, which those are, and why it ended.

        After Ctrl-C, fewer designs are taken if they are costly, and no worker is waited for.
        """
        self.reviewing = True
        if reason != INTERRUPTED:
            with suppress(_Stop):
                return *self._reviewed_front(state, self.plan.problem.study.search.front_size, self._backend), reason
        self._leaving = True
        return *self._reviewed_front(state, self.plan.hurried_size, InProcess()), INTERRUPTED

    def _reviewed_front(self, state: State, size: int, backend: Backend) -> tuple[Points, Problem]:
        front, problem = state.population.front, self.plan.problem
        if len(front):
            rows = spread(state.population.scale(front.objectives), size)
            if not problem.study.objectives and (roomiest := front.roomiest()) not in rows:
                rows[-1] = roomiest
            front = front[rows]
        if len(front) and not problem.explain:
            wanted = dict(enumerate(self.plan.split(front.x)))
            try:
                problem, done = self.plan.final, self._reviewed
                self._complete(done, problem, wanted, backend)
            except DesignError:  # some choice lacks one of the further metrics
                problem, done = replace(self.plan.problem, explain=True), {}
                self._complete(done, problem, wanted, backend)
            front = join([done[number] for number in wanted])
            front = front[front.defined & (front.excess <= 0).all(axis=1)]
            front = front[nondominated(front.objectives)]
        return front[np.lexsort(front.objectives.T[::-1])], problem

    def _complete(self, done: dict[int, Points], problem: Problem, wanted: dict[int, Floats], backend: Backend) -> None:
        """Evaluate the chunks that `done` lacks, into it."""
        missing = [n for n in wanted if n not in done or not np.array_equal(done[n].x, wanted[n])]
        if missing:
            self._tick()
            with closing(backend.results(problem, [wanted[n] for n in missing])) as results:
                for result in results:
                    if result is not None:
                        done[missing[result[0]]] = result[1]
                    self._tick()

    def _tick(self) -> None:
        self._watch(self)
        if self.interrupted and not self._leaving:
            raise _Stop(INTERRUPTED)
        timeout = self.plan.problem.study.search.timeout
        if timeout and self.seconds >= timeout and self.evaluations and not self.reviewing:
            raise _Stop(f"The search reached search.timeout ({timeout:g} s).")
        if self.seconds >= self._save_at:
            self._save(self.checkpoint())
            self._save_at = self.seconds + _CHECKPOINT_SECONDS
