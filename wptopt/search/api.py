"""`wptopt.run`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from typing import Any

from wptopt.diagnostics import by_kind
from wptopt.errors import ModelWarning
from wptopt.result import Run, model_notice

_KINDS_SHOWN = 5


def run(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    out: str | os.PathLike[str] | None = None,
    seed: int | None = None,
    fresh: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    storage: str | None = None,
) -> Run:
    """Search a study for its Pareto front, and write the run folder.

    Without objectives, the front is the list of designs that meet the constraints.
    An unfinished run of the same study and seed in that folder is resumed, and a finished one is returned.

    Parameters
    ----------
    source
        A study file, or a dict in its format.
    out
        The run folder; by default ``runs/NAME``.
    seed
        Overrides ``search.seed``.
    fresh
        Replace the folder's earlier run.
    workers
        How many local processes evaluate designs; by default one, or for a costly study one for each core, up to four.
        The front does not depend on it.
    scheduler
        The address of a Dask scheduler whose workers evaluate designs.
    storage
        The URL of a database that gets a copy of the Optuna study.

    Raises
    ------
    InputError
        For a fault in the study, or a folder that is in use or holds a different run.
    InfeasibleError
        If no design meets the constraints.
    KeyboardInterrupt
        On Ctrl-C, once the front so far and its report are written.

    Warns
    -----
    ModelWarning
        For doubts about designs of the front; `Run.diagnostics` has them all, and advice too. Also if the folder holds
        a finished run of another version of the model.
    """
    from wptopt.search.session import Session

    result = Session(source, out=out, seed=seed).run(fresh=fresh, workers=workers, scheduler=scheduler, storage=storage)
    for text in [*model_notice(result.model_version), *summary(result, doubts=True)]:
        warnings.warn(text, ModelWarning, stacklevel=2)
    return result


def summary(result: Run, *, doubts: bool) -> list[str]:
    """A line for each kind of doubt about the front, or else of advice, with the range of its figures."""
    found = ((id, each) for id, own in result.diagnostics.items() for each in own if each.is_doubt == doubts)
    kinds, lines = by_kind(found), []
    for diagnostic, ids in kinds[:_KINDS_SHOWN]:
        share = f"{len(ids)} of {len(result.front)} designs, such as " * (len(ids) > 1)
        lines.append(f"{share}design {ids[0]}: {diagnostic.labelled}")
    if len(kinds) > _KINDS_SHOWN:
        lines.append(f"{len(kinds) - _KINDS_SHOWN} more kinds of {'warning' if doubts else 'advice'} are in the report")
    return lines
