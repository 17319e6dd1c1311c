"""Warnings that differ only in their figures say the same thing, and are told once."""

import re
from collections.abc import Hashable, Iterable
from typing import TypeVar

_Place = TypeVar("_Place", bound=Hashable)
_FIGURE = re.compile(r"[-+−]?\d[\d.,]*(?:e[-+]?\d+)?(?: [fpnµmkMG]?(?:m|Hz|H|T|A|V|W|F|N|Ω)\b)?")


def kind_of_warning(text: str) -> str:
    """`text` without its figures and their units."""
    return _FIGURE.sub("", text)


def by_kind(warnings: Iterable[tuple[_Place, str]]) -> list[dict[_Place, str]]:
    """For each kind among pairs of place and warning, the first text at each place; the commonest kind comes first."""
    kinds: dict[str, dict[_Place, str]] = {}
    for place, text in warnings:
        kinds.setdefault(kind_of_warning(text), {}).setdefault(place, text)
    return sorted(kinds.values(), key=len, reverse=True)


def distinct_warnings(warnings: Iterable[Iterable[str]]) -> list[str]:
    """The first warning of each kind among those of many designs."""
    texts = dict.fromkeys(text for each in filter(None, warnings) for text in each)
    return [kind[None] for kind in by_kind((None, text) for text in texts)]
