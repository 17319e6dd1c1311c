"""YAML text or a Python dict, as nodes that know their line.

Scalars stay text, and each key's reader decides what they mean. YAML's own guesses (``010`` is 8, ``1:30`` is 90,
``no`` is false, ``1e-3`` is not a number) therefore never apply, and no tag constructs an object.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import yaml

from wptopt.config.errors import ConfigError, quoted

MAX_BYTES = 1_000_000
MAX_DEPTH = 32
MAX_ALIASES = 1_000
MAX_VALUES = 100_000
MAX_TEXT = 1_000

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq"))}
_INVISIBLE = str.maketrans(
    dict.fromkeys("\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000\x0c\x85\u2028\u2029", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\xad", "")
)
_TOO_DEEP = f"nesting is deeper than the limit of {MAX_DEPTH} levels"
_TOO_MANY = f"there are more than the limit of {MAX_VALUES:,} values, counting each alias in full"
_TOO_LONG = f"a key or value is longer than the limit of {MAX_TEXT:,} characters"


@dataclass(frozen=True)
class Node:
    """A value and its place.

    Attributes
    ----------
    value
        A scalar, None if empty, a list of nodes, or a dict of nodes by the key as typed.
    line
        Counted from 1; for an entry of a mapping, the line of its key. 0 without a file.
    split
        The text around the comma before this item, if that comma could be a decimal mark: ``[0,5 mm]``.
    size, depth
        How many values and levels this holds, with aliases written out.
    """

    value: Any
    line: int = 0
    split: str = ""
    size: int = 1
    depth: int = 0


def fold(name: str) -> str:
    """A key or name without its case and word separators."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name)).casefold()


def split_number(text: str) -> str:
    """The message for a comma that YAML took as a separator, and the user perhaps as a decimal mark."""
    return (
        f"inside {{...}} or [...] a comma separates items, so {quoted(text)} is read as two; for a decimal comma "
        f"write {text.replace(',', '.')}, and for two items put a space after the comma"
    )


def from_python(data: object) -> Node:
    """Nodes for a dict in the file's format."""
    count = 0

    def convert(value: object, depth: int) -> Node:
        nonlocal count
        count += 1
        if depth > MAX_DEPTH or count > MAX_VALUES:
            raise ConfigError(_TOO_DEEP if depth > MAX_DEPTH else _TOO_MANY)
        if isinstance(value, str) and len(value) > MAX_TEXT:
            raise ConfigError(f"{_TOO_LONG}: {quoted(value)}")
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            return Node({str(key): convert(item, depth + 1) for key, item in value.items()})
        if isinstance(value, Sequence) and not isinstance(value, str | bytes):
            return Node([convert(item, depth + 1) for item in value])
        return Node(value)

    return convert(data, 0)


def from_yaml(text: str, file: str) -> Node:
    """Nodes for the text of `file`."""
    text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = re.sub(r"(?m)^```\w* *$", "", text)  # Markdown's fences, copied with an example
    if control := re.search("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise ConfigError(f"remove the control character {control[0]!r}; the file must be plain text", file, line)
    errors = []
    for tab_width in (2, 4, 8) if "\t" in text else (0,):  # no key fits two levels, so a wrong width cannot misread
        try:
            return _Composer(file, text.expandtabs(tab_width)).document()
        except yaml.MarkedYAMLError as error:
            errors.append(error)
    raise _syntax_error(errors[0], text, file)


class _Composer:
    """Builds nodes from the parser's events, and stops at the first limit passed."""

    def __init__(self, file: str, text: str) -> None:
        self.file = file
        self.events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self.anchors: dict[str, Node] = {}
        self.aliases = 0
        self.last: Any = None  # the event that ended the latest node

    def document(self) -> Node:
        root = Node(None)
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self.node(next(self.events), ())
                if node.value is not None and root.value is not None:
                    raise self.error("a second document starts here; keep one design or study in a file", event, ())
                root = root if node.value is None else node
        return root

    def error(self, message: str, event: Any, path: tuple[str, ...]) -> ConfigError:
        return ConfigError(message, self.file, event.start_mark.line + 1, ".".join(path[:6])[:80])

    def node(self, event: Any, path: tuple[str, ...]) -> Node:
        self.last = event
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, path)
        if event.tag not in _PLAIN_TAGS:
            raise self.error(f"YAML tags such as {quoted(event.tag)} are not supported; remove it", event, path)
        if len(path) > MAX_DEPTH:
            raise self.error(_TOO_DEEP, event, path)
        if isinstance(event, yaml.ScalarEvent):
            if len(event.value) > MAX_TEXT and path:
                raise self.error(_TOO_LONG, event, path)
            empty = not event.style and event.value.lower() in ("", "~", "null")
            text = re.sub(r"^[“”„‘’](.*)[“”‘’]$", r"\1", event.value.strip())  # a word processor's quotes
            node = Node(None if empty else text, line)
        else:
            node = self.collection(event, path)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def alias(self, event: Any, path: tuple[str, ...]) -> Node:
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            raise self.error(f"there are more than the limit of {MAX_ALIASES:,} aliases", event, path)
        if event.anchor not in self.anchors:
            raise self.error(f"the alias *{event.anchor} needs a finished &{event.anchor} above it", event, path)
        node = self.anchors[event.anchor]
        if len(path) + node.depth > MAX_DEPTH:
            raise self.error(_TOO_DEEP, event, path)
        return node

    def collection(self, start: Any, path: tuple[str, ...]) -> Node:
        mapping = isinstance(start, yaml.MappingStartEvent)
        items: dict[str, Node] = {}
        size = depth = 1
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            split = _split(self.last, event)
            if mapping:
                name, child = self.entry(event, path, items, split)
            else:
                name = str(len(items))
                child = replace(self.node(event, (*path, name)), split=split)
            items[name] = child
            size, depth = size + child.size, max(depth, child.depth + 1)
            if size > MAX_VALUES:
                raise self.error(_TOO_MANY, event, path)
        self.last = event
        value = self.merged(items, start, path) if mapping else list(items.values())
        return Node(value, start.start_mark.line + 1, size=size, depth=depth)

    def entry(self, event: Any, path: tuple[str, ...], items: dict[str, Node], split: str) -> tuple[str, Node]:
        name = self.node(event, path).value
        if not isinstance(name, str):
            raise self.error("a key must be a plain name, followed by a colon", event, path)
        if len(name) > MAX_TEXT:
            raise self.error(_TOO_LONG, event, path)
        child = self.node(next(self.events), (*path, name))
        if split and child.value is None:
            remedy = f"a decimal comma inside {{...}} splits {quoted(split)} in two; write {split.replace(',', '.')}"
            if re.search(r"[1-9]\d{0,2},\d{3}(?!\d)", split):
                remedy += f", or {split.replace(',', '')} if the comma marks thousands"
            raise self.error(remedy, event, (*path, list(items)[-1]))
        if name in items:
            raise self.error(f"duplicate key, also on line {items[name].line}; keep one", event, (*path, name))
        return name, replace(child, line=event.start_mark.line + 1, split="")

    def merged(self, items: dict[str, Node], start: Any, path: tuple[str, ...]) -> dict[str, Node]:
        """`items` with the mappings that its merge key ``<<`` names; its own keys win."""
        merge = items.pop("<<", None)
        if merge is None:
            return items
        for source in merge.value if isinstance(merge.value, list) else [merge]:
            if not isinstance(source.value, dict):
                raise self.error("<< needs the alias of a mapping, such as <<: *coil", start, path)
            own = set(map(fold, items))
            items = {name: node for name, node in source.value.items() if fold(name) not in own} | items
        return items


def _split(before: Any, after: Any) -> str:
    """The text of two bare scalars that only a comma parts, if together they look like one number."""
    if not all(isinstance(event, yaml.ScalarEvent) and not event.style for event in (before, after)):
        return ""
    touching = (before.end_mark.line, before.end_mark.column + 1) == (after.start_mark.line, after.start_mark.column)
    if touching and re.search(r"(?<![\d.])\d+$", before.value[-50:]) and re.match(r"\d+(?![\d.])", after.value):
        return f"{before.value[-50:]},{after.value[:50]}"
    return ""


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> ConfigError:
    """PyYAML's complaint, at the line to mend and with the likely remedy."""
    problem, context = error.problem or "", error.context or ""
    opened = "flow" in context or "quoted" in context or "simple key" in context
    mark = error.context_mark if opened and error.context_mark else error.problem_mark
    lines = text.rstrip().split("\n")
    index = min(mark.line if mark else 0, len(lines) - 1)
    unspaced = [i for i in (index, index - 1) if i >= 0 and re.match(r"\s*\w+\s*(:[^\s]|=)", lines[i])]
    if "nesting" in problem:
        return ConfigError(_TOO_DEEP, file, index + 1)
    if unspaced:
        index, remedy = unspaced[0], "write `key: value`, with a colon and then a space"
    elif re.search(r"\d *\] *[^\W\d]", lines[index]):
        remedy = "give each item of a list its own unit, such as [10 mm, 12 mm]"
    elif "flow" in context:
        remedy = "close each { or [, and put a comma between its items"
    elif "quoted" in context:
        remedy = "close the quotes; a backslash needs single quotes"
    elif "simple key" in context:
        remedy = "write `key: value`, with a colon and then a space"
    else:
        remedy = "line up the keys of each block, and quote text that holds a colon or starts with a symbol"
    return ConfigError(f"not valid YAML at {quoted(lines[index].strip())} ({problem}); {remedy}", file, index + 1)
