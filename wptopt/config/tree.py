"""Working on a study's tree: nested dicts and lists of floats, names, variables and choices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from wptopt.config.variables import Choice, Variable
from wptopt.errors import DesignError, InputError

MAX_VARIABLES = 1000
Conditions = tuple[tuple[str, int], ...]
"""The choices, by path, and the option of each, under which a node counts."""

_INNER = {"inner_radius", "inner_diameter", "inner_width", "inner_length"}
_OUTER = {"outer_diameter", "outer_width", "outer_length"}
_STEP = {"pitch", "spacing"}
_ALTERNATIVES = (  # ways of saying one thing: a key of one way displaces the keys of the others
    ({"pitch"}, {"spacing"}),
    ({"inner_radius"}, {"inner_diameter"}, {"inner_width", "inner_length"}),
    ({"outer_diameter"}, {"outer_width", "outer_length"}),
    ({"radii"}, {"turns", "pitch_ratio", *_INNER, *_OUTER, *_STEP}),
    ({"layer_depths"}, {"layers", "layer_pitch"}),
    ({"power"}, {"source_voltage"}),
)


def varying(node: Any, conditions: Conditions = ()) -> Iterator[tuple[Variable | Choice, Conditions]]:
    """Every range and choice in the order of the file."""
    if isinstance(node, Variable | Choice):
        yield node, conditions
    if isinstance(node, Choice):
        for index, option in enumerate(node.options):
            yield from varying(option, (*conditions, (node.variable.path, index)))
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from varying(child, conditions)


def variables_of(node: Any) -> tuple[Variable, ...]:
    """The variables in the order of the file."""
    return tuple(item.variable if isinstance(item, Choice) else item for item, _ in varying(node))


def choose(node: Any, picks: Mapping[str, int]) -> Any:
    """`node` with each choice that `picks` names replaced by that option."""
    if isinstance(node, Choice) and node.variable.path in picks:
        return choose(node.options[picks[node.variable.path]], picks)
    if isinstance(node, dict):
        return {name: choose(child, picks) for name, child in node.items()}
    if isinstance(node, list):
        return [choose(child, picks) for child in node]
    return node


def flatten(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """The leaves by path."""
    if isinstance(node, dict | list):
        for name, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from flatten(child, f"{path}.{name}".lstrip("."))
    else:
        yield path, node


def _displaced(given: set[str]) -> set[str]:
    """The keys that would say again what the `given` ones say."""
    displaced: set[str] = set()
    for ways in _ALTERNATIVES:
        if any(way & given for way in ways):
            displaced.update(*(way for way in ways if not way & given))
    if sum(bool(group & given) for group in (_INNER, _OUTER, _STEP)) > 1:  # two sizes fix the third
        displaced.update(*(group for group in (_INNER, _OUTER, _STEP) if not group & given))
    return displaced


def override(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes`, less the keys that they displace or set to None."""
    displaced = _displaced({name for name, value in changes.items() if value is not None})
    merged = {name: value for name, value in base.items() if name not in displaced} | dict(changes)
    if isinstance(changes.get("conductor"), dict) and "type" not in changes["conductor"]:
        merged["conductor"] = base.get("conductor", {}) | changes["conductor"]
    return {name: value for name, value in merged.items() if value is not None}


def inherit(tree: dict[str, Any]) -> dict[str, Any]:
    """`tree`, whose choices of structure are made, with ``same_as`` written out."""
    for side, other in (("rx", "tx"), ("tx", "rx")):
        own = dict(tree.get(side, {}))
        if "same_as" not in own:
            continue
        if own.pop("same_as") == side:
            raise DesignError(f"{side}.same_as", f"{side} cannot copy itself; write same_as: {other}")
        if other not in tree or "same_as" in tree[other]:
            raise DesignError(f"{side}.same_as", f"there is no {other} to copy; give one of the coils its own keys")
        return tree | {side: override(tree[other], own)}
    return tree


def written_path(tree: dict[str, Any], picks: Mapping[str, int], path: str) -> str:
    """Where the file has the key at `path` of a built design: through the options picked, and through ``same_as``."""

    def follow(parts: list[str]) -> tuple[list[str], bool]:
        node: Any = tree
        trail: list[str] = []
        for depth, part in enumerate(parts):
            children = {str(i): item for i, item in enumerate(node)} if isinstance(node, list) else node
            if not isinstance(children, dict) or part not in children:
                return trail + parts[depth:], False
            node = children[part]
            trail.append(part)
            while isinstance(node, Choice) and node.variable.path in picks:
                trail += ["choices", str(picks[node.variable.path])]
                node = node.options[picks[node.variable.path]]
        return trail, True

    side, *rest = path.split(".")
    trail, found = follow([side, *rest])
    if not found and follow([side, "same_as"])[1]:
        inherited, found = follow(["tx" if side == "rx" else "rx", *rest])
        trail = inherited if found else trail
    return ".".join(trail)


def at(node: Any, path: str) -> Any:
    """The node at `path`, or None."""
    for part in path.split("."):
        if isinstance(node, list) and part.isdecimal() and int(part) < len(node):
            node = node[int(part)]
        elif isinstance(node, dict):
            node = node.get(part)
        else:
            return None
    return node


def assign(tree: dict[str, Any], path: str, value: Any) -> dict[str, Any]:
    """A copy of `tree` with `value` at `path`."""
    parts = path.split(".")
    side = parts[0]
    if side in ("tx", "rx", "link") and side not in tree:
        raise InputError(f"the design has no {side}; add it to the file first")
    if len(parts) > 2 and at(tree, f"{side}.same_as") and parts[1] not in tree[side]:
        inherited = at(tree, f"{at(tree, f'{side}.same_as')}.{parts[1]}")
        tree = tree | {side: tree[side] | {parts[1]: {} if parts[1] == "conductor" else inherited}}

    def put(node: Any, rest: list[str]) -> Any:
        name = rest[0]
        if isinstance(node, Choice):
            raise InputError("lies inside a choice; make that choice first, as `wptopt pick` does")
        if isinstance(node, dict) and len(rest) == 1:
            return {key: child for key, child in node.items() if key not in _displaced({name})} | {name: value}
        if isinstance(node, dict) and name in node:
            return node | {name: put(node[name], rest[1:])}
        if isinstance(node, list) and int(name) < len(node):
            index = int(name)
            return [*node[:index], put(node[index], rest[1:]) if rest[1:] else value, *node[index + 1 :]]
        raise InputError("the design has no such item; add it to the file first (items count from 0)")

    result: dict[str, Any] = put(tree, parts)
    return result
