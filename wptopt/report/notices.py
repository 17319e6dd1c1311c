"""Warnings and advice, as a page shows them."""

from collections.abc import Iterable, Sequence

from wptopt.diagnostics import Diagnostic, advice, by_kind, doubts
from wptopt.report.markup import Html, join, tag


def diagnostic_boxes(diagnostics: Sequence[Diagnostic]) -> Html:
    """The doubts in a box of warnings, and the advice in a calmer one."""
    return join([warning_box(doubts(diagnostics)), advice_box(advice(diagnostics))])


def by_example(found: Iterable[tuple[str, Diagnostic]], *, doubts: bool) -> list[str]:
    """A line for each kind of doubt, or else of advice, among pairs of place and diagnostic; the commonest first."""
    lines = []
    for diagnostic, places in by_kind((place, each) for place, each in found if each.is_doubt == doubts):
        others = f" (and {len(places) - 1:,} more like it)" * (len(places) > 1)
        lines.append(f"{places[0]}{others}: {diagnostic.labelled}")
    return lines


def warning_box(texts: Iterable[str], *, shown: int = 5) -> Html:
    """The warnings, each once, with those after the first `shown` folded away; nothing if there are none."""
    return _box("Warnings", "warnings", texts, shown)


def advice_box(texts: Iterable[str], *, shown: int = 5) -> Html:
    """As `warning_box`, for what leaves the numbers sound."""
    return _box("Design advice", "advice", texts, shown)


def _box(heading: str, style: str, texts: Iterable[str], shown: int) -> Html:
    items = [tag("li", text) for text in dict.fromkeys(texts)]
    if not items:
        return Html()
    rest = items[shown:]
    folded = tag("details", tag("summary", f"{len(rest):,} more"), tag("ul", *rest)) if rest else ""
    return tag("section", tag("h2", heading), tag("ul", *items[:shown]), folded, class_=style)
