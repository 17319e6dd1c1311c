"""Building a few designs of a study as it loads, to find the faults that no search could get round."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from wptopt.arrays import Floats
from wptopt.config import tree as trees
from wptopt.config.goals import MINUS
from wptopt.config.study import Study
from wptopt.errors import DesignError
from wptopt.model.build import Designs, build
from wptopt.model.engine import metrics

_SAMPLES = 32


def check_by_trial(study: Study) -> None:
    """Raise `ConfigError` for a fault of structure, a fault that no variable affects, or a goal that does not apply."""
    if "tx" not in study.tree:
        raise study.source.error("tx", "is missing; every design needs this coil, so call a coil on its own tx")
    batcher = study.batcher
    x = _samples(study)
    broken: dict[int, DesignError] = {}
    try:
        filled = list(batcher.groups(x))
    except DesignError as error:  # a same_as that leads nowhere
        raise study.locate(error) from None
    groups = []
    for rows, tree in filled:
        try:
            groups.append((rows, tree, build(tree, len(rows))))
        except DesignError as error:
            broken |= dict.fromkeys(rows.tolist(), error)
    _check_options(study, x, broken)
    for _, tree, designs in groups:
        _check_goals(study, tree, designs)
    if not any((designs.evaluate([]).fault == 0).any() for _, _, designs in groups):
        _check_constant_faults(study, x, groups)


def _samples(study: Study) -> Floats:
    """Both corners of the space and points between, with every option of every choice of structure in several."""
    if not study.variables:
        return np.empty((1, 0))
    batcher = study.batcher
    options = [(path, option) for path in batcher.forks for option in batcher.structures(path)]
    rng = np.random.default_rng(0)
    share = rng.random((_SAMPLES + 8 * len(options), len(study.variables)))
    share[:2] = [[0.0], [1.0]]
    x = np.column_stack([v.snap(v.low + s * (v.high - v.low)) for v, s in zip(study.variables, share.T, strict=True)])
    for index, (path, option) in enumerate(options):
        for choice, value in (*batcher.conditions[path], (path, option)):
            x[_SAMPLES + 8 * index :][:8, batcher.column[choice]] = value
    return x


def _check_options(study: Study, x: Floats, broken: dict[int, DesignError]) -> None:
    """An option may clash with some options of another choice, but not with all."""
    batcher = study.batcher
    sets = [np.ones(len(x), dtype=bool)]
    for path in batcher.forks:
        sets += [batcher.active(x, path) & (batcher.option(x, path) == option) for option in batcher.structures(path)]
    for members in sets:
        rows = np.flatnonzero(members).tolist()
        if all(row in broken for row in rows):
            raise study.locate(broken[rows[0]], x[rows[0]])


def _check_goals(study: Study, tree: dict[str, Any], designs: Designs) -> None:
    goals = [(f"objectives.{index}", goal.metric) for index, goal in enumerate(study.objectives)]
    goals += [(f"constraints.{index}", goal.metric) for index, goal in enumerate(study.constraints)]
    for path, metric in goals:
        for name in metric.split(MINUS):
            if isinstance(trees.at(tree, name), float | np.ndarray):
                continue
            if not metrics.lookup(name):
                where = "with every option of the choices" if study.batcher.forks else "in this file"
                raise study.source.error(path, f"{name} has no number {where}; add that key, or name another metric")
            try:
                metrics.resolve(designs, [name])
            except DesignError as error:
                raise study.source.error(path, f"{error.key} {error.message}") from None


def _check_constant_faults(study: Study, x: Floats, groups: list[tuple[Any, dict[str, Any], Designs]]) -> None:
    """No sample can be built. Raise unless a variable has a part in that, and the search may yet find a way."""
    first = x[groups[0][0][0]]
    for part in ("tx", "rx", None):
        errors = [error for rows, tree, designs in groups for error in _errors(part, tree, designs, len(rows))]
        error = errors[0]
        if error is None or any(other is None or other.args != error.args for other in errors):
            continue
        if not any(_depends(error.key, tree) for _, tree, _ in groups):
            raise study.locate(error, first)


def _errors(part: str | None, tree: dict[str, Any], designs: Designs, count: int) -> Iterator[DesignError | None]:
    """The fault of each row: of one coil alone, so that the other's cannot hide it, or of the whole design."""
    if part is not None and part not in tree:
        yield None
        return
    alone = designs if part is None else build({"tx": tree[part]}, count)
    for error in alone.evaluate([], explain=True).errors:
        yield error if error is None or part is None else DesignError(part + error.key[2:], error.message)


def _depends(key: str, tree: dict[str, Any]) -> bool:
    """Whether a variable could mend a fault at `key`, although every sample words it alike."""
    if key.startswith(("tx", "rx", "link", "envelope")):
        return isinstance(trees.at(tree, key), np.ndarray)
    geometry = {name: node for name, node in tree.items() if name not in ("frequency", "link")}
    return any(isinstance(leaf, np.ndarray) and not path.endswith("current") for path, leaf in trees.flatten(geometry))
