"""The model's warnings, as a page shows them."""

from collections.abc import Iterable

from wptopt.report.markup import Html, tag
from wptopt.warning_kinds import by_kind


def by_example(warnings: Iterable[tuple[str, str]]) -> list[str]:
    """Pairs of place and warning as lines, the commonest first. Those that differ only in numbers are told once."""
    lines = []
    for group in by_kind(warnings):
        place, text = next(iter(group.items()))
        lines.append(f"{place} (and {len(group) - 1:,} more like it): {text}" if len(group) > 1 else f"{place}: {text}")
    return lines


def warning_box(warnings: Iterable[str], *, shown: int = 5) -> Html:
    """The warnings, each once, with those after the first `shown` folded away; nothing if there are none."""
    items = [tag("li", text) for text in dict.fromkeys(warnings)]
    if not items:
        return Html()
    rest = items[shown:]
    folded = tag("details", tag("summary", f"{len(rest):,} more"), tag("ul", *rest)) if rest else ""
    return tag("section", tag("h2", "Warnings"), tag("ul", *items[:shown]), folded, class_="warnings")
