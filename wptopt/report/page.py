"""One self-contained HTML file: styles, scripts, Plotly and data, with the network shut off."""

from __future__ import annotations

import base64
import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING

from wptopt.report.markup import Html, asset, card, fill, grid, join, tag
from wptopt.report.notices import warning_box
from wptopt.report.theme import TEMPLATE, Spec, without_markup

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


def figures_page(
    title: str,
    figures: Iterable[Figure | Spec],
    *,
    intro: str = "",
    table: pd.DataFrame | None = None,
    warnings: Iterable[str] = (),
) -> str:
    """An offline HTML page of Plotly figures.

    Parameters
    ----------
    title, intro, warnings
        Plain text for the top of the page. A blank line in `intro` starts a paragraph.
    figures
        Figures, or dicts in Plotly's format. Each takes the page's style and width, and its title becomes a heading.
    table
        Shown above the figures without its index: text as it is, numbers to four digits.
    """
    specs = [figure if isinstance(figure, dict) else json.loads(figure.to_json()) for figure in figures]
    cards, drawn = figure_cards(specs)
    body = join([warning_box(warnings), "" if table is None else card("", _frame_table(table)), cards])
    return document(title, body, {"figures": drawn}, intro=intro)


def figure_cards(figures: Sequence[Spec], *, prefix: str = "figure") -> tuple[Html, dict[str, Spec]]:
    """A card for each figure, headed by its title, and the figures by the id of the element that they are drawn in.

    A string in a figure's ``layout.meta`` becomes a note under the heading.
    """
    cards, drawn = [], {}
    for number, figure in enumerate(figures):
        layout = dict(figure.get("layout", {}))
        title, note = layout.pop("title", ""), layout.get("meta")
        heading = without_markup(title if isinstance(title, str) else title.get("text", ""))
        height = layout.pop("height", None)
        size = {"style": f"height: {float(height):g}px"} if height else {}
        plot = tag("div", id=f"{prefix}-{number}", class_="plot", role="figure", aria_label=heading, **size)
        wide = {"data_wide": ""} if "xaxis2" in layout else {}  # subplots need the whole row
        cards.append(card(heading, tag("p", note, class_="note") if isinstance(note, str) else "", plot, **wide))
        layout = {key: value for key, value in layout.items() if key not in ("width", "template")}
        drawn[f"{prefix}-{number}"] = {"data": figure.get("data", []), "layout": layout}
    return tag("div", *cards, class_="figures"), drawn


def document(
    title: str,
    body: Html,
    data: Mapping[str, object],
    *,
    kind: str = "",
    intro: str = "",
    scripts: Sequence[str] = ("figures.js",),
    styles: Sequence[str] = (),
) -> str:
    """The whole page. `scripts` and `styles` name files in assets/; the scripts find `data` as ``DATA``."""
    plotly = _plotly_script()
    script = "\n".join(['"use strict";', *map(asset, ("page.js", *scripts))])
    # Plotly's WebGL plots compile code as they run, hence unsafe-eval; its image button draws from a blob.
    policy = (
        f"default-src 'none'; script-src {_digest(plotly)} {_digest(script)} 'unsafe-eval'; "
        "style-src 'unsafe-inline'; img-src data: blob:; base-uri 'none'; form-action 'none'"
    )
    payload = json.dumps({**data, "template": TEMPLATE}, separators=(",", ":"), allow_nan=False)
    page = fill(
        "page.html",
        policy=Html(policy),
        title=title,
        kind=f"wptopt · {kind}" if kind else "wptopt",
        intro=join(tag("p", paragraph) for paragraph in intro.split("\n\n") if paragraph),
        style=Html("\n".join(map(asset, ("page.css", *styles)))),
        body=body,
        data=Html(payload.replace("<", r"\u003c")),
        plotly=Html(plotly),
        script=Html(script),
    )
    return str(page)


def _plotly_script() -> str:
    """plotly.js as the plotly package ships it, read without the cost of importing that package."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("reports need the plotly package", name="plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _digest(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _frame_table(frame: pd.DataFrame) -> Html:
    def text(cell: object) -> str:
        if isinstance(cell, Real) and not isinstance(cell, Integral):
            return "–" if math.isnan(cell) else f"{float(cell):.4g}"
        return "–" if cell is None else str(cell)

    rows = [[text(cell) for cell in row] for row in frame.itertuples(index=False, name=None)]
    # Quantities often come as text with a unit, so a column counts as numeric by how its cells begin.
    numeric = [all(row[index][:1] in "0123456789+-−–" for row in rows) for index in range(frame.shape[1])]
    return grid([str(name) for name in frame.columns], rows, numeric=numeric)
