"""``wptopt run``: search a study."""

from __future__ import annotations

import math
import sys
import textwrap
import time
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wptopt.cli.output import fail, note, print_table, quoted_path, warn
from wptopt.notation import counted

if TYPE_CHECKING:
    from rich.progress import Progress

    from wptopt.search import Run
    from wptopt.search.driver import Driver

_LOG_SECONDS = 10
_CELL_WIDTH = 24
_LISTED = 20  # designs


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run folder.  [default: runs/NAME]")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Overrides search.seed.")] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Replace the folder's earlier run.")] = False,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes.  [default: 1; for a costly study, up to 4]")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Evaluate on a Dask cluster.")] = None,
    storage: Annotated[str | None, typer.Option(metavar="URL", help="Put the Optuna study in a database.")] = None,
) -> None:
    """Search a study for its Pareto front, or resume that search.

    A study with constraints and no objective lists the designs that meet them.
    """
    from wptopt.search import InfeasibleError
    from wptopt.search.session import Session

    progress = _Progress()
    session = Session(study, out=out, seed=seed, say=progress.say, watch=progress.show)
    try:
        with closing(progress):
            result = session.run(fresh=fresh, workers=workers, scheduler=scheduler, storage=storage)
    except InfeasibleError as error:
        fail(str(error))
        raise typer.Exit(3) from None
    except KeyboardInterrupt:
        if session.partial is None:
            progress.say("Interrupted before a new front was written; the same command resumes the search.")
        else:
            _summarise(session.partial)
        raise typer.Exit(130) from None
    _summarise(result)


class _Progress:
    """A bar on a terminal; a line now and then in a log."""

    def __init__(self) -> None:
        self._bar: Progress | None = None
        self._log_at = time.monotonic() + _LOG_SECONDS

    def say(self, text: str) -> None:
        print(text, file=sys.stderr)

    def show(self, driver: Driver) -> None:
        plan, search = driver.plan, driver.plan.problem.study.search
        found = len(driver.state.population.front)
        where = "on the front" if plan.problem.study.objectives else "feasible"
        front = f"{min(found, search.front_size):,} {where}" if found else "nothing feasible yet"
        text = f"{counted(driver.evaluations, 'evaluation')}, {front}"
        text += ", checking them for warnings" if driver.reviewing else ""
        share = driver.evaluations / (plan.space.size if plan.exhaustive else plan.limit)
        share = min(max(share, driver.reviewing, driver.seconds / search.timeout if search.timeout else 0), 1)
        if sys.stderr.isatty():
            self._bar = self._bar or _start_bar()
            self._bar.update(self._bar.task_ids[0], completed=share, description=text)
        elif time.monotonic() >= self._log_at:
            self._log_at = time.monotonic() + _LOG_SECONDS
            self.say(f"Searching: {share:.0%}, {text}")

    def close(self) -> None:
        if self._bar:
            self._bar.stop()


def _start_bar() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = ("Searching", BarColumn(20), TaskProgressColumn(), TimeElapsedColumn(), "{task.description}")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=5, redirect_stdout=False)
    bar.add_task("", total=1)
    bar.start()
    return bar


def _summarise(result: Run) -> None:
    """What was found, then where to go next."""
    from wptopt.result import model_notice
    from wptopt.search.api import summary
    from wptopt.search.folder import FRONT, REPORT

    count = len(result.front)
    found = "on the front" if result.study.objectives else f"meet{'s' * (count == 1)} the constraints"
    print(result.stop_reason)
    effort = f"{counted(result.evaluations, 'evaluation')} in {result.seconds:.1f} s"
    print(f"{counted(count, 'design')} {found}, from {effort}.\n")
    (_print_landmarks if result.study.objectives else _print_list)(result)
    label = "Front:" if result.study.objectives else "List:"
    print(f"\nReport: {result.folder / REPORT}\n{label:8}{result.folder / FRONT}")
    print(f"Next:   wptopt pick {quoted_path(result.folder)} {result.knee} -o design.yaml", flush=True)
    for text in [*model_notice(result.model_version), *summary(result, doubts=True)]:
        warn(text)
    for text in summary(result, doubts=False):
        note(text)


def _cell(result: Run, name: str, id: int) -> str:
    from wptopt.search.front import shown

    value = result.front[name].iloc[id - 1]
    unused = isinstance(value, float) and math.isnan(value)  # a variable of an option that was not chosen
    return "" if unused else shown(value, result.study.unit(name))


def _print_landmarks(result: Run) -> None:
    """The extremes and the knee side by side."""
    study = result.study
    picks = {f"{'max' if o.maximize else 'min'} {o.metric}": result.extremes[o.metric] for o in study.objectives}
    picks = picks | {"knee": result.knee} if len(result.front) > 1 else {"best": result.knee}
    names = [*(o.metric for o in study.objectives), *(v.path for v in study.variables)]
    rows = [["id", *map(str, picks.values())]]
    for name in dict.fromkeys(names):
        cells = (textwrap.wrap(_cell(result, name, id), _CELL_WIDTH) for id in picks.values())
        rows += map(list, zip_longest([name], *cells, fillvalue=""))
    print_table(["", *picks], rows)


def _print_list(result: Run) -> None:
    """A row for each design that meets the constraints, or for an even choice of them."""
    study, count = result.study, len(result.front)
    names = list(dict.fromkeys([*(v.path for v in study.variables), *(c.metric for c in study.constraints)]))
    ids = sorted({1 + round(place * (count - 1) / (_LISTED - 1)) for place in range(_LISTED)} | {result.knee})
    marks = {result.knee: "widest margin"} if count > 1 else {}
    rows = [[id, *(_cell(result, name, id) for name in names), marks.get(id, "")] for id in ids]
    print_table(["id", *names], rows)
    if len(ids) < count:
        print(f"and {count - len(ids):,} more")
