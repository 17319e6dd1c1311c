"""A study's tree back in the file's format."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from wptopt.config.key import Key
from wptopt.config.leaves import write_range
from wptopt.config.units import format_quantity
from wptopt.config.variables import Choice, Variable
from wptopt.notation import engineering

_BARE = re.compile(r"[A-Za-z][\w.()/-]*(?: [\w.()/<>=%+-]+)*|-?\d[\d.]*(?:e[+-]\d+)? [A-Za-z][\w.()/<>=% -]*")
_YAML_WORDS = {"null", "true", "false", "yes", "no", "on", "off", "y", "n"}
_LABEL_LENGTH = 60


def plain(node: Any, key: Key, hole: Callable[[Variable | Choice], Any] | None = None) -> Any:
    """`node` as plain data with units. `hole` gives what stands for a variable, in place of its range or options."""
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
    return _typed(format_quantity(node, key.unit), key) if isinstance(node, float) else node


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
    """The options of a choice as tables show them: SI numbers if all are numbers, else distinct short texts."""
    if all(isinstance(option, float) for option in options):
        return tuple(options)
    texts = [_describe(option, key) for option in options]
    texts = [text if len(text) <= _LABEL_LENGTH else f"{text[: _LABEL_LENGTH - 3]}..." for text in texts]
    counts = Counter(texts)
    return tuple(text if counts[text] == 1 else f"{text} (option {index})" for index, text in enumerate(texts))


def _describe(node: Any, key: Key) -> str:
    if isinstance(node, Variable):
        return f"{_describe(node.low, key)} to {_describe(node.high, key)}"
    if isinstance(node, Choice):
        return " or ".join(_describe(option, key) for option in node.options)
    if isinstance(node, list):
        joint = " + " if key.item and key.item.kind == "section" else " / "
        return joint.join(_describe(item, key.item or key) for item in node) or "none"
    if isinstance(node, dict):
        words = []
        for name in sorted(node, key=lambda name: not isinstance(node[name], str)):
            text = _describe(node[name], key.child(name) or key)
            self_evident = name in ("type", "material", "shape", "topology", "conductor") or node.get("type") == "wire"
            words.append(text if self_evident else f"{name} {text}")
        return " ".join(words) or "none"
    return engineering(node, key.unit).replace("µ", "u").replace("Ω", "ohm") if isinstance(node, float) else str(node)
