"""HTML in which text is escaped unless it is marked as markup."""

import html
from collections.abc import Iterable, Sequence
from importlib.resources import files
from string import Template


class Html(str):
    """Text that is already markup."""


def join(parts: Iterable[str]) -> Html:
    """`parts` in a row, plain strings escaped."""
    return Html("".join(part if isinstance(part, Html) else html.escape(part) for part in parts))


def tag(name: str, *children: str, **attributes: str) -> Html:
    """An element. In attributes, ``class_`` stands for ``class`` and ``aria_label`` for ``aria-label``."""
    pairs = "".join(f' {key.strip("_").replace("_", "-")}="{html.escape(value)}"' for key, value in attributes.items())
    return Html(f"<{name}{pairs}>{join(children)}</{name}>")


def asset(name: str) -> str:
    """The text of a file in assets/."""
    return (files("wptopt.report") / "assets" / name).read_text(encoding="utf-8")


def fill(template: str, **fields: str) -> Html:
    """A template in assets/, with its ``$fields`` filled in."""
    return Html(Template(asset(template)).substitute({key: join([value]) for key, value in fields.items()}))


def card(heading: str, *children: str, **attributes: str) -> Html:
    """A titled section of a page."""
    return tag("section", tag("h2", heading) if heading else "", *children, class_="card", **attributes)


def grid(headers: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: Sequence[bool]) -> Html:
    """A table that scrolls within its card; the `numeric` columns are set to the right."""
    styles = ["number" if flag else "text" for flag in numeric]

    def line(kind: str, cells: Sequence[str]) -> Html:
        return tag("tr", *(tag(kind, cell, class_=style) for cell, style in zip(cells, styles, strict=True)))

    table = tag("table", tag("thead", line("th", headers)), tag("tbody", *(line("td", row) for row in rows)))
    return tag("div", table, class_="scroll", tabindex="0")
