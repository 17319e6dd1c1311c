"""The look that all figures share.

Figures are built as plain dicts in Plotly's format, so that writing a page never pays for Plotly's validation.
"""

import html
import re
from typing import Any, TypeAlias

Spec: TypeAlias = dict[str, Any]

INK, MUTED, GRID = "#1c2430", "#5b6675", "#e6e9ee"
# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
_VIRIDIS = "#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30 #fde725"  # van der Walt and Smith, CC0
SEQUENTIAL = [[index / 8, colour] for index, colour in enumerate(_VIRIDIS.split())]
DIVERGING = [[0, "#053061"], [0.25, "#4393c3"], [0.5, "#f7f7f7"], [0.75, "#d6604d"], [1, "#67001f"]]

_AXIS = {
    "gridcolor": GRID,
    "linecolor": "#b9c0ca",
    "zerolinecolor": "#b9c0ca",
    "zerolinewidth": 1,
    "automargin": True,
    "exponentformat": "power",
    "minexponent": 5,
    "tickfont": {"size": 12, "color": MUTED},
    "title": {"standoff": 8, "font": {"size": 13}},
}
_SCENE_AXIS = {"gridcolor": "#d5dae1", "showspikes": False, "tickfont": {"size": 10}, "title": {"font": {"size": 12}}}
TEMPLATE: Spec = {
    "layout": {
        "font": {"family": "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif", "size": 13, "color": INK},
        "colorway": [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK],
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 48, "r": 16, "t": 32, "b": 44},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "scene": dict.fromkeys(("xaxis", "yaxis", "zaxis"), _SCENE_AXIS),
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": {"size": 12}},
        "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK, "size": 12}, "align": "left"},
    }
}


def plain(text: str) -> str:
    """`text` as Plotly shows it letter for letter, and not as tags, a hover template or TeX."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def without_markup(text: str) -> str:
    """What Plotly would show for `text`, less its styling."""
    return html.unescape(re.sub(r"</?(?:a|b|em|i|span|sub|sup)\b[^<>]*>", "", re.sub(r"<br\s*/?>", " ", text)))


def colour_bar(title: str) -> Spec:
    """A slim colour bar; `title` is in Plotly's markup."""
    return {
        "title": {"text": title, "side": "right", "font": {"size": 12}},
        "thickness": 12,
        "outlinewidth": 0,
        "xpad": 4,
        "tickfont": {"size": 11, "color": MUTED},
    }
