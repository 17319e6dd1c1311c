"""Metrics of one design over a grid of values of its keys."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from wptopt.arrays import Floats
from wptopt.config import Study, keys, load_design
from wptopt.config.goals import metric_name
from wptopt.config.leaves import check_bounds
from wptopt.config.loading import Config
from wptopt.config.units import parse_quantity
from wptopt.config.variables import grid
from wptopt.diagnostics import Diagnostic, doubts, merged
from wptopt.errors import DesignError, InputError
from wptopt.files import replacing, write_atomically
from wptopt.model.engine.single import emit
from wptopt.notation import engineering

if TYPE_CHECKING:
    import pandas as pd

TABLE, REPORT = "sweep.csv", "report.html"
MAX_POINTS = 2_000_000
_CHUNK_POINTS, _CHUNK_SECONDS, _CHUNK_TURNS = 25_000, 20.0, 2_000_000
_FORM = "START:STOP:COUNT, such as 5mm:40mm:36, with :log after it for equal ratios"
_HELD = "The link's components and load stay as tuned for the design itself; --retune tunes them at every point."
_RETUNED = "The link is tuned anew at every point."


def sweep(
    design: Config,
    vary: Mapping[str, ArrayLike],
    *,
    metrics: Iterable[str] | None = None,
    retune: bool = False,
    out: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Evaluate a design at every combination of the values in `vary`, as ``wptopt sweep`` does.

    Parameters
    ----------
    design
        The path of a design file, or a dict in the file's format.
    vary
        For each key's path, its SI values or a text such as ``"5mm:40mm:36"``. The last key changes fastest.
    metrics
        By default every metric of the nominal pose, and those that the design's goals name.
    retune
        Tune the link anew at every point. By default its components and load stay as tuned for the design itself.
    out
        A folder to write ``sweep.csv`` and ``report.html`` to.

    Returns
    -------
    pandas.DataFrame
        A row for each point: the varied keys, then the metrics. These are NaN where the design cannot be built,
        which comes with a `ModelWarning`, as does every doubt. ``attrs["diagnostics"]`` lists doubts and advice as
        `wptopt.evaluate` does.
    """
    if out is not None:
        check_folder(Path(out))
    result = compute(load_design(design), vary, metrics, retune=retune)
    if out is not None:
        result.write(Path(out))
    emit(doubts(result.diagnostics))
    result.frame.attrs["diagnostics"] = [each.described() for each in result.diagnostics]
    return result.frame


@dataclass(frozen=True, eq=False)
class Sweep:
    """A finished sweep. `shown` names the metrics that deserve a figure, and `tuning` tells how a link is tuned."""

    study: Study
    frame: pd.DataFrame
    varied: list[str]
    shown: list[str]
    diagnostics: list[Diagnostic]
    tuning: str

    def write(self, folder: Path) -> None:
        """Write the table and the report."""
        from wptopt.report import sweep_page

        with replacing(folder / TABLE) as stream:
            stream.write(self.frame.iloc[:0].to_csv(index=False, lineterminator="\n").encode())
            for start in range(0, len(self.frame), _CHUNK_POINTS):
                cells = map(_cells, self.frame.iloc[start : start + _CHUNK_POINTS].to_numpy().T)
                stream.write("".join(",".join(row) + "\n" for row in zip(*cells, strict=True)).encode())
        units = {name: self.study.unit(name) for name in self.varied + self.shown}
        drawn = self.frame[self.varied + self.shown]
        page = sweep_page(self.study.name, drawn, self.varied, units, self.diagnostics, note=self.tuning)
        write_atomically(folder / REPORT, page)


def check_folder(folder: Path) -> None:
    """Refuse a folder whose report belongs to something other than a sweep."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; name a folder for the sweep")
    if (folder / REPORT).exists() and not (folder / TABLE).exists():
        raise InputError(f"{folder / REPORT} is not from a sweep and would be overwritten; name another folder")


def compute(
    study: Study,
    vary: Mapping[str, ArrayLike],
    metrics: Iterable[str] | None,
    *,
    retune: bool,
    progress: Callable[[float], None] = lambda share: None,
) -> Sweep:
    """The sweep of a study without variables."""
    import pandas as pd

    if retune and "link" not in study.tree:
        raise InputError("the design has no link to tune; leave out --retune")
    probes = list(study.tree.get("probes", ()))
    levels = {}
    for typed, values in vary.items():
        try:
            path = metric_name(typed, probes)
        except InputError:
            keys.unit_of(typed)  # guesses among the keys alone, since a metric cannot vary
            raise
        if path in levels:
            raise InputError(f"{path} is varied twice; keep one")
        levels[path] = _levels(path, values)
        _check_ends(path, levels[path])
    shape = [len(level) for level in levels.values()]
    if not levels or math.prod(shape) > MAX_POINTS:
        raise InputError(f"a sweep needs a key to vary and at most {MAX_POINTS:,} points, not {math.prod(shape):,}")
    if metrics is None:
        names = [name for name in study.available_metrics() if not name.endswith(")")]
        names += [goal.metric for goal in study.objectives] + [goal.metric for goal in study.constraints]
    else:
        names = [metric_name(name, probes) for name in ([metrics] if isinstance(metrics, str) else metrics)]
    names = [name for name in dict.fromkeys(names) if name not in levels]

    table = np.empty((len(levels) + len(names), math.prod(shape)))
    for row, column in enumerate(np.meshgrid(*levels.values(), indexing="ij", copy=False)):
        table[row] = column.ravel()
    try:
        diagnostics = _fill(study, list(levels), names, table, retune, progress)
    except DesignError as error:
        mend = f"vary one of those, or give {error.key} in the file in place of one"
        mend = mend if error.key in levels else "remove it from the file"
        raise study.locate(DesignError(error.key, error.message.replace("make it a constraint", mend))) from None
    frame = pd.DataFrame(table.T, columns=[*levels, *names], copy=False)
    moving = [name for name, row in zip(names, table[len(levels) :], strict=True) if _moves(row)]
    tuning = "" if "link" not in study.tree else _RETUNED if retune else _HELD
    return Sweep(study, frame, list(levels), moving if metrics is None and moving else names, diagnostics, tuning)


def _fill(
    study: Study, paths: list[str], names: list[str], table: Floats, retune: bool, progress: Callable[[float], None]
) -> list[Diagnostic]:
    """Evaluate the points in the first rows of `table` into its other rows, and return the diagnostics."""
    points, nominal = table[: len(paths)], study.design()
    varying = study.with_variables({path: (row.min(), row.max()) for path, row in zip(paths, points, strict=True)})
    tuning = None if retune else nominal.tuned_link()
    turns = [coil.turns for coil in (nominal.tx, nominal.rx) if coil]
    turns += [int(row.max()) for path, row in zip(paths, points, strict=True) if path.endswith(".turns")]
    size = max(int(min(_CHUNK_POINTS, _CHUNK_TURNS / max(turns), _CHUNK_SECONDS / nominal.cost(names))), 1)
    diagnostics: list[Diagnostic] = []
    refused, first_refusal = 0, ""
    for start in range(0, table.shape[1], size):
        progress(start / table.shape[1])
        x = points[:, start : start + size].T
        outcome = varying.evaluate(x, names, explain=True, tuning=tuning)
        for row, name in enumerate(names, len(paths)):
            table[row, start : start + size] = outcome.values[name]
        diagnostics = merged(chain(diagnostics, *filter(None, outcome.diagnostics)))
        if len(faulty := np.flatnonzero(outcome.fault)) and not refused:
            settings = zip(paths, x[faulty[0]], strict=True)
            place = ", ".join(f"{path} {engineering(value, study.unit(path))}" for path, value in settings)
            first_refusal = f"at {place}: {outcome.errors[faulty[0]]}"
        refused += len(faulty)
    if refused == table.shape[1]:
        raise InputError(f"no point of the sweep can be built; {first_refusal}")
    if refused:
        counts = {"count": refused, "total": table.shape[1]}
        diagnostics.append(Diagnostic.of("unbuildable_points", "sweep", **counts, first=first_refusal))
    return merged(diagnostics)


def _levels(path: str, values: ArrayLike) -> Floats:
    """The values of one key."""
    unit, key = keys.unit_of(path), keys.find(path)
    whole = key is not None and key.kind == "whole"
    if isinstance(values, str):
        try:
            return _spaced(values, unit, whole)
        except InputError as error:
            raise InputError(f"{path}={values}: {error}") from None
    try:
        levels = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        levels = np.empty(0)
    if levels.ndim > 1 or not len(levels) or not np.isfinite(levels).all() or (whole and (levels % 1).any()):
        raise InputError(f"{path}: give a list of {'whole' if whole else 'finite SI'} numbers, or {_FORM}")
    return levels


def _check_ends(path: str, levels: Floats) -> None:
    key = keys.find(path)
    assert key
    if "dc" in key.names and levels.min() == 0:
        raise InputError(f"cannot vary {path} from 0: a sweep cannot include DC; start above zero, such as at 1Hz")
    try:
        for end in (levels.min(), levels.max()):
            check_bounds(end, key)
    except InputError as error:
        raise InputError(f"cannot vary {path} so far: {error}") from None


def _spaced(text: str, unit: str, whole: bool) -> Floats:
    parts = [part.strip() for part in text.split(":")]
    if logarithmic := parts[-1].lower() == "log":
        parts.pop()
    if len(parts) != 3 and not (whole and len(parts) == 2):
        raise InputError(f"write {_FORM}")
    start, stop = (parse_quantity(part, unit) for part in parts[:2])
    given = parts[2] if parts[2:] else f"{abs(stop - start) + 1:.0f}"
    if not (given.isdecimal() and len(given) < 10 and 1 + (start != stop) <= int(given) <= MAX_POINTS):
        raise InputError(f"the third part is the number of values, from 2 to {MAX_POINTS:,}, not a step")
    count = int(given)
    if logarithmic and min(start, stop) <= 0:
        raise InputError("log needs both ends above zero")
    levels = np.geomspace(start, stop, count) if logarithmic else np.linspace(start, stop, count)
    step = float(f"{(stop - start) / max(count - 1, 1):.12g}")
    if not logarithmic and len(f"{step:.12g}".strip("-0.")) < 10:  # a round step gives the values as one types them
        levels = grid(start, step, np.arange(count), unit)
    levels[np.abs(levels) < 1e-14 * max(abs(start), abs(stop))] = 0
    levels = np.rint(levels) if whole else levels
    return levels[np.r_[True, np.diff(levels) != 0]]


def _moves(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return bool(len(finite) and np.ptp(finite) > 1e-9 * np.abs(finite).max())


def _cells(values: Floats) -> list[str]:
    """One column as text. Most columns of a grid repeat themselves, so each distinct value is spelt once."""
    distinct, index = np.unique(values, return_inverse=True)
    texts = ["" if math.isnan(value) else repr(value).removesuffix(".0") for value in distinct.tolist()]
    cells: list[str] = np.array(texts, dtype=object)[index].tolist()
    return cells
