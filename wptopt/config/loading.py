"""Loading a design or study from a file or a dict."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from wptopt.config import document, goals, leaves
from wptopt.config.document import Node
from wptopt.config.errors import ConfigError
from wptopt.config.reader import Source, read_tree
from wptopt.config.study import Search, Study
from wptopt.config.text import read_text
from wptopt.config.tree import variables_of
from wptopt.config.trial import check_by_trial
from wptopt.errors import InputError

Config: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Study


def load(source: Config) -> Study:
    """Read and check a design or study.

    Parameters
    ----------
    source
        The path of a YAML file, or a dict in the file's format.

    Raises
    ------
    ConfigError
        For any fault that no value of the variables could mend, with its file, line, key and remedy.
    """
    if isinstance(source, Study):
        return source
    study = _read(source)
    check_by_trial(study)
    return study


def load_design(source: Config) -> Study:
    """As `load`, for a single design: ranges and choices are refused."""
    study = source if isinstance(source, Study) else _read(source)
    if study.variables:
        paths = [variable.path for variable in study.variables]
        listed = ", ".join(paths[:8]) + (f" and {len(paths) - 8} more" if len(paths) > 8 else "")
        raise study.source.error(
            paths[0],
            f"this is a study, and a single design is needed; give one value to {listed}, "
            "or search with `wptopt run` and take a design with `wptopt pick`",
        )
    check_by_trial(study)
    return study


def _read(source: object) -> Study:
    if isinstance(source, Mapping):
        origin, root, name = Source(), document.from_python(source), "study"
    elif isinstance(source, str | os.PathLike):
        origin = Source(os.fspath(source))
        if "\n" in origin.file:
            raise ConfigError("expected the path of a file, not its text; save it first, or pass a dict")
        try:
            text = read_text(source, document.MAX_BYTES)
        except InputError as error:
            raise ConfigError(str(error).removeprefix(f"{source}: "), origin.file) from None
        root = document.from_yaml(text, origin.file)
        name = leaves.one_line(Path(source).stem)[: leaves.MAX_NAME] or "study"
    else:
        raise ConfigError(f"expected the path of a YAML file, or a dict in its format, not a {type(source).__name__}")
    tree = read_tree(root, origin)
    name = tree.pop("name", name)
    probes = list(tree.get("probes", ()))
    objectives = goals.read_objectives(tree.pop("objectives", Node(None)), probes, origin)
    constraints = goals.read_constraints(tree.pop("constraints", Node(None)), probes, origin)
    settings = tree.pop("search", {})
    counts = {key: int(settings[key]) for key in ("seed", "evaluations", "front_size") if key in settings}
    settings["avoid"] = tuple(sorted(set(settings.get("avoid", ()))))
    return Study(
        name=name,
        variables=variables_of(tree),
        objectives=objectives,
        constraints=constraints,
        search=Search(**settings | counts),
        tree=tree,
        source=origin,
    )
