"""One `run`: claim the folder, search or resume, and write the results so that a crash at any point loses nothing."""

from __future__ import annotations

import errno
import json
import operator
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml
from threadpoolctl import threadpool_limits

from wptopt.config import load
from wptopt.errors import InputError
from wptopt.files import csv_text, safe_name
from wptopt.result import Run
from wptopt.search import front as fronts
from wptopt.search.driver import INTERRUPTED, Driver
from wptopt.search.effort import Plan
from wptopt.search.folder import CHECKPOINT, CONFIG, FRONT, JOURNAL, REPORT, Folder, load_run, locked
from wptopt.search.journal import Journal
from wptopt.search.points import Problem, searched_metrics
from wptopt.search.state import Checkpoint
from wptopt.search.workers import Backend, InProcess, Processes, default_workers

if TYPE_CHECKING:
    from wptopt.search.database import Database

_MAX_WORKERS = 256


class Session:
    """A study, a seed and a folder.

    Parameters
    ----------
    say
        Gets notices for the user.
    watch
        Gets the driver often during the search, to show progress.

    Attributes
    ----------
    partial
        After a KeyboardInterrupt from `run`, the front so far, if there is one.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | Mapping[str, Any],
        *,
        out: str | os.PathLike[str] | None,
        seed: int | None,
        say: Callable[[str], None] = lambda _: None,
        watch: Callable[[Driver], None] = lambda _: None,
    ) -> None:
        study = load(source)
        if not study.objectives:
            raise InputError(
                f"{'The study' if isinstance(source, Mapping) else source} has no objectives. Add some, such as "
                "`objectives: [maximize: coupling]`; for the metrics of one design, use `wptopt eval`."
            )
        self._seed = study.search.seed if seed is None else _whole("seed", seed, 0, 2**32 - 1)
        self._config: dict[str, Any] = json.loads(json.dumps(study.resolved()))
        self._config["search"] = self._config.get("search", {}) | {"seed": self._seed}
        self._path = Path("runs", safe_name(study.name)) if out is None else Path(out)
        self._say, self._watch = say, watch
        self._database: Database | None = None
        self.partial: Run | None = None

    def run(self, *, fresh: bool, workers: int | None, scheduler: str | None, storage: str | None) -> Run:
        """Search, resume or reopen. Nothing is deleted until the database and the cluster have answered."""
        workers = None if workers is None else _whole("workers", workers, 1, _MAX_WORKERS)
        if scheduler is not None and workers is not None:
            raise InputError("Give --workers or --scheduler, not both: the cluster has its own workers.")
        with ExitStack() as stack:
            stack.enter_context(threadpool_limits(1))
            if storage is not None:
                from wptopt.search.database import Database

                self._database = stack.enter_context(closing(Database(storage)))
            folder = stack.enter_context(locked(self._path))
            folder.check_vacant()
            continuing = bool(folder.manifest) and not fresh
            if continuing:
                folder.check_same(self._config, self._seed)
                self._config = folder.manifest["config"]
            self._study = load(self._config)
            stack.enter_context(_resumable_when_full(self._path))
            folder.sweep()
            if continuing and folder.over:
                self._say(f"{self._path} already holds this run; add --fresh to search again.")
                return self._publish(folder, self._journal(folder), rewrite=folder.has(CHECKPOINT))

            plan = Plan.of(self._study)
            workers = workers or (default_workers() if plan.parallel else 1)
            with closing(self._backend(workers, scheduler)) as backend:
                if not continuing:
                    if self._database and folder.manifest:
                        self._database.forget(folder.manifest["id"])
                    folder.start(self._config, self._seed)
                return self._search(folder, plan, backend)

    def _backend(self, workers: int, scheduler: str | None) -> Backend:
        if scheduler is not None:
            from wptopt.search.cluster import Cluster

            return Cluster(scheduler, self._say)
        return Processes(workers) if workers > 1 else InProcess()

    def _journal(self, folder: Folder) -> Journal:
        return Journal(folder.path / JOURNAL, self._study, folder.manifest["id"])

    def _search(self, folder: Folder, plan: Plan, backend: Backend) -> Run:
        self._write_config(folder)
        start, journal = Checkpoint.start(plan.problem), self._journal(folder)
        if folder.has(CHECKPOINT):
            start = Checkpoint.read(folder.path / CHECKPOINT, plan)
        written = -1

        def save(checkpoint: Checkpoint) -> None:
            nonlocal written
            folder.write(CHECKPOINT, checkpoint.content())
            if len(checkpoint.state.trials) > written:
                written = len(checkpoint.state.trials)
                journal.add_sampled(checkpoint.state.trials, checkpoint.state.trial_attributes)
                folder.write(JOURNAL, journal.content())

        driver = Driver(plan, self._seed, start, backend, save=save, watch=self._watch)
        if driver.evaluations:
            self._say(f"Resuming {self._path} after {driver.evaluations:,} evaluations.")
        with _deferred_interrupt(driver):
            state, reason = driver.search()
            save(driver.checkpoint())
            front, problem, reason = driver.review(state, reason)
            outcome: dict[str, Any] = {"status": "interrupted" if reason == INTERRUPTED else "finished"}
            if len(front):
                outcome |= fronts.description(front, problem, state)
            elif reason != INTERRUPTED:
                error = fronts.infeasibility(state, plan.problem, reason)
                details = {"message": str(error), "failed": error.failed, "nearest": error.nearest}
                outcome = {"status": "infeasible", "infeasible": details}
            for name in (FRONT, REPORT):  # those of an interruption, whose ids are about to mean other designs
                folder.remove(name)
            folder.update(stop_reason=reason, evaluations=state.evaluations, seconds=driver.seconds, **outcome)
            if reason != INTERRUPTED:
                return self._publish(folder, journal, rewrite=True)
            if len(front):
                self.partial = self._publish(folder, journal, rewrite=True)
        raise KeyboardInterrupt

    def _write_config(self, folder: Folder) -> None:
        folder.write(CONFIG, yaml.safe_dump(self._config, sort_keys=False, allow_unicode=True, default_flow_style=None))

    def _publish(self, folder: Folder, journal: Journal, *, rewrite: bool) -> Run:
        """Write what follows from the manifest. The checkpoint goes last: while it is there, files may be stale."""
        if not folder.has(CONFIG):
            self._write_config(folder)
        if "front" in folder.manifest:
            result = load_run(folder.path)
            if rewrite or not folder.has(FRONT):
                folder.write(FRONT, csv_text(result.front))
            held = len(journal.trials())
            problem = Problem(self._study, searched_metrics(self._study))
            values = result.front[list(problem.names)].to_numpy(dtype=float)
            journal.add_front(problem.score(result.points, values, 0 * values[:, 0]))
            if len(journal.trials()) > held:
                folder.write(JOURNAL, journal.content())
            if rewrite or not folder.has(REPORT):
                from wptopt.report import run_page

                folder.write(REPORT, run_page(result))
        if folder.over:
            folder.remove(CHECKPOINT)
        if self._database:
            self._say(f"Copying {len(journal.trials()):,} trials to the database.")
            name = self._database.copy(journal, folder.manifest["id"])
            self._say(f"The database holds the Optuna study as {name!r}.")
        return result if "front" in folder.manifest else load_run(folder.path)


def _whole(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}.")
    return operator.index(value)


@contextmanager
def _deferred_interrupt(driver: Driver) -> Iterator[None]:
    """Make Ctrl-C stop the search at the next chunk, and not the writing of its results; a third press stops all."""
    if threading.current_thread() is not threading.main_thread() or not callable(signal.getsignal(signal.SIGINT)):
        yield
        return
    presses = 0

    def handle(*_: object) -> None:
        nonlocal presses
        presses += 1
        driver.interrupted = True
        if presses > 2:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def _resumable_when_full(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        advice = f"{error.strerror}. Free some space; the same command then resumes the run."
        raise OSError(error.errno, advice, error.filename or str(path)) from None
