"""A study's tree back in the file's format."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from wptopt.config.key import Key
from wptopt.config.leaves import write_range
from wptopt.config.units import format_quantity, gauge_name
from wptopt.config.variables import Choice, Variable
from wptopt.notation import engineering

_BARE = re.compile(r"[A-Za-z][\w.()/-]*(?: [\w.()/<>=%+-]+)*|-?\d[\d.]*(?:e[+-]\d+)? [A-Za-z][\w.()/<>=% -]*")
_YAML_WORDS = {"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
_SELF_EVIDENT = ("type", "material", "shape", "topology", "conductor")
_NAMING = {"wire": ("diameter",), "litz": ("strands", "strand_diameter")}
_LITZ_DETAILS = ("diameter", "length_factor")


def plain(node: Any, key: Key, hole: Callable[[Variable | Choice], Any] | None = None) -> Any:
    """`node` as plain data with units. `hole` gives what stands for a variable, in place of its range or options.

    Only with `hole`, as for a design file, are gauges written: run folders know a study by the plain spelling.
    """
    if isinstance(node, Variable | Choice) and hole:
        return hole(node)
    if isinstance(node, Variable):
        return {name: _typed(value, key) for name, value in write_range(node).items()}
    if isinstance(node, Choice):
        return {"choices": [plain(option, key) for option in node.options]}
    if isinstance(node, dict):
        return {name: plain(child, key.child(name) or key, hole) for name, child in node.items()}
    if isinstance(node, list):
        return [plain(child, key.item or key, hole) for child in node]
    if isinstance(node, float) and hole and (name := gauge(node, key)):
        return name
    return _typed(format_quantity(node, key.unit), key) if isinstance(node, float) else node


def gauge(value: float, key: Key | None) -> str | None:
    """`value` as a wire gauge, if it is exactly one and the key takes gauges."""
    return gauge_name(value) if key and key.gauge == "AWG" else None


def _typed(text: str | bool, key: Key) -> object:
    """A pure number as a number."""
    if key.unit or isinstance(text, bool):
        return text
    return int(text) if text.isdecimal() else float(text)


class Verbatim(str):
    """Text that `yaml_text` writes without quotes."""

    __slots__ = ()


def yaml_text(data: dict[str, Any]) -> str:
    """Plain data as YAML laid out as people write it: a line for each key of a section, and one for each plate."""
    return "".join(f"{line}\n" for line in _block(data, ""))


def _block(data: dict[str, Any], indent: str) -> Iterator[str]:
    for name, value in data.items():
        head = f"{indent}{_flow(name)}:"
        if isinstance(value, dict) and value and not indent:
            yield head
            yield from _block(value, "  ")
        elif isinstance(value, list) and value and (not indent or isinstance(value[0], dict)):
            yield head
            for item in value:
                single = isinstance(item, dict) and len(item) == 1
                yield f"{indent}  - {_flow(item)[1:-1] if single else _flow(item)}"
        else:
            yield f"{head} {_flow(value)}"


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(name)}: {_flow(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, Verbatim) or (
        isinstance(value, str) and _BARE.fullmatch(value) and value.lower() not in _YAML_WORDS
    ):
        return value
    return json.dumps(value, ensure_ascii=False)


def option_labels(options: Sequence[Any], key: Key) -> tuple[float | str, ...]:
    """The options of a choice as tables show them: SI numbers if all are numbers, else distinct texts.

    A text has the keys in which the options differ. A litz goes by its strands alone where those tell it apart.
    """
    if all(isinstance(option, float) for option in options):
        return tuple(options)
    for minor in (_LITZ_DETAILS, ()):
        texts = [_describe(option, key) for option in _distinguishing(options, key, minor)]
        if len(set(texts)) == len(texts):
            break
    counts = Counter(texts)
    return tuple(text if counts[text] == 1 else f"{text} (option {index})" for index, text in enumerate(texts))


def _distinguishing(nodes: Sequence[Any], key: Key, minor: Sequence[str]) -> list[Any]:
    """`nodes` less the keys in which their sections all agree, and a litz's `minor` ones; what names a part stays."""
    pruned = [node.copy() if isinstance(node, dict | list) else node for node in nodes]
    sections = [node for node in pruned if isinstance(node, dict)]
    for name in dict.fromkeys(name for section in sections for name in section):
        holders, child = [section for section in sections if name in section], key.child(name) or key
        values = [section[name] for section in holders]
        shared = len(holders) == len(sections) > 1 and len({_describe(value, child) for value in values}) == 1
        for section, value in zip(holders, _distinguishing(values, child, minor), strict=True):
            section[name] = value
            naming = name in _NAMING.get(_type(section), ("material",)) or name == "type"
            if (shared and not naming) or (_type(section) == "litz" and name in minor):
                del section[name]
    lists = [node for node in pruned if isinstance(node, list)]
    for index in range(max(map(len, lists), default=0)):
        longer = [items for items in lists if index < len(items)]
        column = _distinguishing([items[index] for items in longer], key.item or key, minor)
        for items, item in zip(longer, column, strict=True):
            items[index] = item
    return pruned


def _type(section: dict[str, Any]) -> str:
    return str(section.get("type"))


def _describe(node: Any, key: Key) -> str:
    if isinstance(node, Variable):
        return f"{_describe(node.low, key)} to {_describe(node.high, key)}"
    if isinstance(node, Choice):
        return " or ".join(_describe(option, key) for option in node.options)
    if isinstance(node, list):
        joint = " + " if key.item and key.item.kind == "section" else " / "
        return joint.join(_describe(item, key.item or key) for item in node) or "none"
    if isinstance(node, dict):
        names = sorted(node, key=lambda name: not isinstance(node[name], str))
        texts = {name: _describe(node[name], key.child(name) or key) for name in names}
        if _type(node) == "litz" and {"strands", "strand_diameter"} <= node.keys():
            texts["type"] += f" {texts.pop('strands')} x {texts.pop('strand_diameter')}"
        words = (
            text if name in _SELF_EVIDENT or _type(node) == "wire" else f"{name} {text}" for name, text in texts.items()
        )
        return " ".join(words) or "default"
    if isinstance(node, float):
        return gauge(node, key) or engineering(node, key.unit).replace("µ", "u").replace("Ω", "ohm")
    return str(node)
