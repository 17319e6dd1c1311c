"""From nodes to a study's tree: canonical keys, SI floats, and a `Variable` or `Choice` wherever something varies."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from wptopt.config import leaves, unsupported
from wptopt.config.document import Node, fold, split_number
from wptopt.config.errors import ConfigError, quoted
from wptopt.config.hints import is_coil, unknown_key
from wptopt.config.key import Key
from wptopt.config.keys import FILE
from wptopt.config.tree import MAX_VARIABLES, variables_of
from wptopt.config.variables import Choice, Variable
from wptopt.config.writer import option_labels
from wptopt.diagnostics import Diagnostic
from wptopt.errors import InputError

MAX_OPTIONS = 1000
_RANGE_KEYS = ("min", "max", "step", "log")
_RANGE_ALIASES = {"minimum": "min", "maximum": "max", "choice": "choices"}
_OPTION = re.compile(r"\.choices\.\d+")


@dataclass
class Source:
    """Where a study came from, for messages: its file, the line of each path, and doubts about its wording."""

    file: str = ""
    lines: dict[str, int] = field(default_factory=dict)
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def error(self, path: str, message: str) -> ConfigError:
        """An error at `path`, or at the nearest enclosing key that the file has."""
        place = path
        while place and place not in self.lines:
            place = place.rpartition(".")[0]
        return ConfigError(message, self.file, self.lines.get(place, 0), path)

    @contextmanager
    def at(self, path: str) -> Iterator[None]:
        """Give any plain input error in the block its place."""
        try:
            yield
        except ConfigError:
            raise
        except InputError as error:
            raise self.error(path, str(error)) from None


def read_tree(root: Node, source: Source) -> dict[str, Any]:
    """The tree of a whole file. Objectives and constraints stay nodes."""
    if not isinstance(root.value, dict) or not root.value:
        found = "is empty" if not root.value else "is not a design or study"
        remedy = "it needs keys such as tx, rx and gap. `wptopt init` writes an example"
        raise ConfigError(f"this {found}; {remedy}", source.file, root.line if root.value else 0)
    source.lines[""] = root.line
    reader = _Reader(source, set())
    tree = reader.section(root, FILE, "")
    if crowded := {path for path, count in Counter(reader.varied).items() if count > 1}:
        tree = _Reader(source, crowded).section(root, FILE, "")
    variables = variables_of(tree)
    if len(variables) > MAX_VARIABLES:
        raise source.error(variables[MAX_VARIABLES].path, f"there are more than the limit of {MAX_VARIABLES} variables")
    return tree


def read_entries(node: Node, known: Collection[str], path: str, source: Source) -> dict[str, Node]:
    """A mapping's entries under their canonical keys."""
    spellings = {alias: name for alias, name in _RANGE_ALIASES.items() if name in known}
    spellings |= {fold(name): name for name in known}
    entries: dict[str, Node] = {}
    for typed, child in node.value.items():
        name = spellings.get(fold(typed))
        child_path = f"{path}.{name or leaves.one_line(typed[:60])}".lstrip(".")
        source.lines[child_path] = child.line
        if name is None and typed == "$schema" and not path:
            continue
        if name is None:
            raise source.error(child_path, unknown_key(typed, child, known, path))
        if name in entries:
            also = f", also on line {entries[name].line}" if child.line else ""
            raise source.error(child_path, f"duplicate key{also}; keep one")
        entries[name] = child
    return entries


class _Reader:
    def __init__(self, source: Source, crowded: set[str]) -> None:
        self.source = source
        self.crowded = crowded  # keys that vary in more than one option, whose variables need the longer path
        self.varied: list[str] = []

    def value(self, node: Node, key: Key, path: str) -> Any:
        self.source.lines[path] = node.line
        if key.kind == "goals":
            return node
        words = {_RANGE_ALIASES.get(fold(n), fold(n)) for n in node.value} if isinstance(node.value, dict) else set()
        ranged = bool(words) and key.kind != "labels" and (key.numeric or words <= set(_RANGE_KEYS))
        with self.source.at(path):
            if key.fixed and (ranged or "choices" in words):
                raise InputError("cannot be a range or a choice; give one value")
            if "choices" in words:
                return self.choice(node, key, path)
            if ranged:
                return self.range(node, key, path)
            if key.kind == "section":
                return self.section(node, key, path)
            if key.kind == "list":
                return self.items(node, key, path)
            if key.kind == "labels":
                return self.labelled(node, key, path)
            return self.scalar(_scalar(node, key), key, path)

    def scalar(self, typed: object, key: Key, path: str) -> float | str:
        try:
            value = leaves.read_scalar(typed, key)
        except InputError as error:
            text = str(typed) if isinstance(typed, str | float) else ""
            raise InputError(unsupported.value(path, text) or str(error)) from None
        self.note_direct_voltage(typed, path)
        return value

    def note_direct_voltage(self, typed: object, path: str) -> None:
        """A supply's voltage, given for the sine that an inverter makes of it, overstates the power by 23 % or more."""
        if (
            path.startswith("link.source_voltage")
            and "dc" in fold(str(typed)).replace(".", "")
            and not self.source.diagnostics
        ):
            self.source.diagnostics.append(Diagnostic("dc_source_voltage", "link.source_voltage"))

    def variable_path(self, path: str) -> str:
        short = _OPTION.sub("", path)
        self.varied.append(short)
        name = path if short in self.crowded else short
        self.source.lines.setdefault(name, self.source.lines[path])
        return name

    def section(self, node: Node, key: Key, path: str) -> dict[str, Any]:
        if node.value is None and path == "search":
            return {}
        if path in ("tx", "rx") and isinstance(node.value, list) and sum(map(is_coil, node.value)) > 1:
            raise InputError(unsupported.MORE_COILS)
        if not isinstance(node.value, dict):
            found = "is empty" if node.value is None else "cannot be a list or a single value"
            example = "{same_as: tx}" if path == "rx" and node.value == "tx" else key.example
            raise InputError(f"{found}; it takes keys, indented below it or in braces, such as {example}")
        entries = read_entries(node, [*key.keys], path, self.source)
        tree: dict[str, Any] = {}
        for name, child in entries.items():
            if child.value is None and "same_as" in entries and name != "same_as":
                tree[name] = None  # drops the other coil's key
            else:
                tree[name] = self.value(child, key.keys[name], f"{path}.{name}".lstrip("."))
        return tree

    def items(self, node: Node, key: Key, path: str) -> list[Any]:
        assert key.item
        is_one_item = isinstance(node.value, {"section": dict, "names": str}.get(key.item.kind, ()))
        items = [node] if is_one_item else node.value
        if items is None and not key.low:
            return []
        if not isinstance(items, list):
            raise InputError(f"must be a list, written {key.example}")
        exact = key.low == key.high == len(items)  # then reading a comma as a decimal mark would leave too few
        for item in items:
            if item.split and not (exact and re.match(r"[+-]?0,", item.split)):
                raise ConfigError(split_number(item.split), self.source.file, item.line, path)
        if key.low == key.high != len(items):
            raise InputError(f"must be {key.example}, but lists {len(items)}")
        if len(items) < key.low:
            raise InputError(f"is empty; write it like {key.example}")
        if len(items) > key.high:
            raise InputError(f"lists {len(items):,} items; the limit is {key.high:,}")
        return [self.value(item, key.item, f"{path}.{index}") for index, item in enumerate(items)]

    def labelled(self, node: Node, key: Key, path: str) -> dict[str, Any]:
        assert key.item
        if not isinstance(node.value, dict):
            raise InputError("must give each point a name, such as {bystander: [800 mm, 0, 75 mm]}")
        if len(node.value) > key.high:
            raise InputError(f"has more than the limit of {key.high} points")
        tree: dict[str, Any] = {}
        for name, child in node.value.items():
            if not re.fullmatch(r"\w(?:[\w-]| (?=\w)){0,59}", name):
                remedy = f"{quoted(name)} cannot be part of a metric's name; use up to 60 letters, digits, _ and -"
                raise ConfigError(remedy, self.source.file, child.line, path)
            if name.lower() in map(str.lower, tree):
                raise ConfigError("duplicate key; keep one", self.source.file, child.line, f"{path}.{name}")
            tree[name] = self.value(child, key.item, f"{path}.{name}")
        return tree

    def range(self, node: Node, key: Key, path: str) -> Variable:
        if key.kind == "list" and key.high == 2:
            raise InputError("write the deviations as a list, [low, high]; {min, max} makes a search variable")
        if not key.numeric:
            raise InputError("only a number can be a range; here, use {choices: [...]}")
        entries = read_entries(node, (*_RANGE_KEYS, "choices"), path, self.source)
        for name in ("min", "max"):
            if name not in entries:
                raise InputError(f"a range needs both min and max; add {name}")
        parts: dict[str, Any] = {}
        for name, child in entries.items():
            with self.source.at(f"{path}.{name}"):
                if name == "log":
                    parts[name] = leaves.read_flag(_scalar(child, key))
                else:
                    parts[name] = (leaves.read_step if name == "step" else leaves.read_number)(_scalar(child, key), key)
                    self.note_direct_voltage(child.value, path)
        if parts["min"] > parts["max"] and "awg" in str(entries["min"].value).lower():
            raise InputError("min is above max, since a higher gauge is a thinner wire; swap them")
        return leaves.make_range(self.variable_path(path), key, parts.pop("min"), parts.pop("max"), **parts)

    def choice(self, node: Node, key: Key, path: str) -> Choice:
        if len(node.value) > 1:
            raise InputError("choices stands alone; move the keys beside it into each option, or remove them")
        items = read_entries(node, ("choices",), path, self.source)["choices"].value
        if not isinstance(items, list) or not 1 <= len(items) <= MAX_OPTIONS:
            raise InputError(f"choices must be a list of 1 to {MAX_OPTIONS:,} options, written [first, second, ...]")
        splits = [item for item in items if item.split]
        unspaced = not key.unit and len(splits) == len(items) - 1 > 1  # [100,200,300]
        for item in splits:
            if not unspaced and (key.kind != "whole" or re.search(r",0\d\d$", item.split)):
                raise ConfigError(split_number(item.split), self.source.file, item.line, path)
        name = self.variable_path(path)
        options = tuple(self.value(item, key, f"{path}.choices.{index}") for index, item in enumerate(items))
        for index, option in enumerate(options):
            if options.index(option) < index:
                raise self.source.error(f"{path}.choices.{index}", "repeats an earlier option; remove it")
        labels = option_labels(options, key)
        unit = key.unit if isinstance(labels[0], float) else ""
        return Choice(Variable(name, unit, "choice", 0.0, len(options) - 1.0, 1.0, labels=labels), options)


def _scalar(node: Node, key: Key) -> object:
    if node.value is None:
        raise InputError("has no value; give one, or remove the key")
    if isinstance(node.value, list | dict):
        ways = "{min: ..., max: ...} or {choices: [...]}" if key.numeric else "{choices: [...]}"
        raise InputError("takes one value" + ("" if key.fixed else f"; to vary it, write {ways}"))
    return node.value
