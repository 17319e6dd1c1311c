"""Warnings that differ only in their figures say the same thing, and are told once."""

import re
from collections.abc import Hashable, Iterable
from typing import TypeVar

_Place = TypeVar("_Place", bound=Hashable)
_POWERS = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
_FIGURE = re.compile(r"([-+−]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)(?: ([fpnµmkMG]?)(?:m|Hz|H|T|A|V|W|F|N|Ω)\b)?")
# A range counts as one figure, so that merged warnings merge again. Digits in a name, as in backing.1, do not count.
_SPAN = re.compile(rf"(?<![\w.]){_FIGURE.pattern}(?: to {_FIGURE.pattern})?")


def kind_of_warning(text: str) -> str:
    """`text` without its figures and their units."""
    return _SPAN.sub("\0", text)


def merged(texts: Iterable[str]) -> str:
    """Warnings of one kind as one, with the range of each figure that varies: ``275 mT to 405 mT``."""
    distinct = list(dict.fromkeys(texts))
    columns = zip(*([span[0] for span in _SPAN.finditer(text)] for text in distinct), strict=True)

    def widened(span: re.Match[str]) -> str:
        spans = dict.fromkeys(next(columns))
        if len(spans) == 1:
            return span[0]
        figures = sorted((figure for each in spans for figure in _FIGURE.finditer(each)), key=_size)
        low, high = figures[0][0], figures[-1][0]
        return high if span.string.endswith("up to ", 0, span.start()) else f"{low} to {high}"

    return _SPAN.sub(widened, distinct[0])


def _size(figure: re.Match[str]) -> float:
    return float(figure[1].replace(",", "").replace("−", "-")) * 10.0 ** _POWERS[figure[2] or ""]


def by_kind(warnings: Iterable[tuple[_Place, str]]) -> list[dict[_Place, str]]:
    """For each kind among pairs of place and warning, its places, each with the text `merged` over all of them.

    The commonest kind comes first.
    """
    kinds: dict[str, list[tuple[_Place, str]]] = {}
    for place, text in warnings:
        kinds.setdefault(kind_of_warning(text), []).append((place, text))
    groups = (dict.fromkeys(dict(pairs), merged(text for _, text in pairs)) for pairs in kinds.values())
    return sorted(groups, key=len, reverse=True)


def distinct_warnings(warnings: Iterable[Iterable[str]]) -> list[str]:
    """One merged warning of each kind among those of many designs."""
    texts = dict.fromkeys(text for each in filter(None, warnings) for text in each)
    return [kind[None] for kind in by_kind((None, text) for text in texts)]
