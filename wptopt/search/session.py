"""One `run`: claim the folder, search or resume, and write the results so that a crash at any point loses nothing."""

from __future__ import annotations

import errno
import json
import operator
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml
from threadpoolctl import threadpool_limits

from wptopt.config import load
from wptopt.errors import InputError
from wptopt.files import FileInUseError, csv_text, safe_name
from wptopt.model.version import MODEL_VERSION
from wptopt.notation import counted
from wptopt.result import Run
from wptopt.search import front as fronts
from wptopt.search.driver import INTERRUPTED, Driver
from wptopt.search.effort import Plan
from wptopt.search.folder import CHECKPOINT, CONFIG, EARLIER_JOURNAL, FRONT, JOURNAL, REPORT, Folder, locked, run_of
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
        if not study.objectives and not study.constraints:
            raise InputError(
                f"{'The study' if isinstance(source, Mapping) else source} has no objectives or constraints. Add "
                "some, such as `objectives: [maximize: coupling]`; for the metrics of one design, use `wptopt eval`."
            )
        for each in study.source.diagnostics:
            if each.code in study.search.avoided:
                raise study.source.error(each.part, f"search.avoid leaves no design, since {each.message}")
        self._wording = study.source.diagnostics  # the resolved config is spelt anew, and no longer raises these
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
            self._study.source.diagnostics = self._wording
            stack.enter_context(_resumable_when_full(self._path))
            folder.sweep()
            if continuing and folder.over:
                self._say(f"{self._path} already holds this run; add --fresh to search again.")
                if folder.manifest["model"] != MODEL_VERSION and folder.has(REPORT):  # it must now say so
                    folder.write(REPORT, _render(REPORT, run_of(folder.path, folder.manifest)))
                return self._publish(folder, self._journal(folder, folder.manifest["model"]))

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

    def _journal(self, folder: Folder, model: int) -> Journal:
        """The run's Optuna study for the values of one model. That of another model is moved aside."""
        arguments = (folder.path / JOURNAL, self._study, folder.manifest["id"], model)
        journal = Journal(*arguments)
        if journal.model != model:
            folder.write(EARLIER_JOURNAL, journal.content())
            folder.remove(JOURNAL)
            self._say(f"The trials of the earlier model are now in {folder.path / EARLIER_JOURNAL}.")
            journal = Journal(*arguments)
        if journal.queued:
            self._say(
                f"{folder.path / JOURNAL} holds {counted(journal.queued, 'trial')} queued through Optuna. "
                "wptopt leaves queued trials waiting; for a design of your own, use `wptopt eval`."
            )
        return journal

    def _search(self, folder: Folder, plan: Plan, backend: Backend) -> Run:
        self._write_config(folder)
        start = Checkpoint.start(plan.problem)
        if folder.has(CHECKPOINT):
            start = Checkpoint.read(folder.path / CHECKPOINT, plan)
        journal, written = self._journal(folder, MODEL_VERSION), -1

        def save(checkpoint: Checkpoint) -> None:
            nonlocal written
            with suppress(FileInUseError):  # no reason to stop searching: the next save catches up
                folder.write(CHECKPOINT, checkpoint.content())
                if len(checkpoint.state.trials) > written:
                    journal.add_sampled(checkpoint.state.trials, checkpoint.state.trial_attributes)
                    journal.save(folder)
                    written = len(checkpoint.state.trials)

        driver = Driver(plan, self._seed, start, backend, save=save, watch=self._watch)
        if driver.evaluations:
            self._say(f"Resuming {self._path} after {driver.evaluations:,} evaluations.")
        elif folder.has(CHECKPOINT) and (len(start.state.inherited) or folder.manifest["model"] != MODEL_VERSION):
            self._say(
                f"Resuming {self._path}, which an older model or another release began. "
                "Its best designs are evaluated again, and none of its numbers are kept."
            )
        with _deferred_interrupt(driver):
            state, reason = driver.search()
            save(driver.checkpoint())
            front, problem, reason = driver.review(state, reason)
            if len(front) and not self._study.objectives and reason != INTERRUPTED:
                reason += f" {fronts.coverage(state, plan)}"
            outcome: dict[str, Any] = {
                "stop_reason": reason,
                "evaluations": state.evaluations,
                "seconds": driver.seconds,
            }
            if len(front):
                outcome |= {"status": "interrupted" if reason == INTERRUPTED else "finished"}
                self._conclude(folder, outcome | fronts.description(front, problem, state))
            elif reason != INTERRUPTED:
                error = fronts.infeasibility(state, plan.problem, reason)
                details = {"message": str(error), "failed": error.failed, "nearest": error.nearest}
                self._conclude(folder, outcome | {"status": "infeasible", "infeasible": details})
            else:  # nothing newer than what the folder has
                raise KeyboardInterrupt
            journal.add_sampled(state.trials, state.trial_attributes)
            result = self._publish(folder, journal)
            if reason != INTERRUPTED:
                return result
            self.partial = result
        raise KeyboardInterrupt

    def _write_config(self, folder: Folder) -> None:
        folder.write(CONFIG, yaml.safe_dump(self._config, sort_keys=False, allow_unicode=True, default_flow_style=None))

    def _conclude(self, folder: Folder, outcome: dict[str, Any]) -> None:
        """Record the outcome. An interruption's front and report, whose ids are about to mean other designs, stay
        until their successors are on the disk."""
        manifest = folder.concluded(outcome)
        earlier = [name for name in (FRONT, REPORT) if folder.has(name)]
        if earlier and "front" in manifest:
            result = run_of(folder.path, manifest)
            folder.commit(manifest, {name: _render(name, result) for name in earlier})
        else:
            for name in earlier:
                folder.remove(name)
            folder.commit(manifest, {})

    def _publish(self, folder: Folder, journal: Journal) -> Run:
        """Write what follows from the manifest and is missing."""
        if not folder.has(CONFIG):
            self._write_config(folder)
        result = run_of(folder.path, folder.manifest) if "front" in folder.manifest else None
        if result:
            for name in (FRONT, REPORT):
                if not folder.has(name):
                    folder.write(name, _render(name, result))
            problem = Problem(self._study, searched_metrics(self._study))
            values = result.front[list(problem.names)].to_numpy(dtype=float)
            journal.add_front(problem.score(result.points, values, 0 * values[:, 0]))
        journal.save(folder)
        if folder.over:
            folder.remove(CHECKPOINT)
        if self._database:
            self._say(f"Copying {len(journal.trials()):,} trials to the database.")
            name = self._database.copy(journal, folder.manifest["id"])
            self._say(f"The database holds the Optuna study as {name!r}.")
        return result or run_of(folder.path, folder.manifest)  # which says why there is no front


def _render(name: str, result: Run) -> str:
    """The text of front.csv or report.html."""
    if name == FRONT:
        return csv_text(result.front)
    from wptopt.report import run_page

    return run_page(result)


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
