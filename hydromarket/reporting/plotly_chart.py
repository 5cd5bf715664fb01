"""A chart as plotly.js reads it: plain traces and a layout, which assets/plots.js hands over."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydromarket.analysis.series.labels import shortened
from hydromarket.analysis.series.palette import INK
from hydromarket.reporting.blocks import Html, data, text

Spec = dict[str, Any]

_SOFT, _RULE = "#5f6c7b", "#e8ecf0"
# plotly reads tags and entities in any text, %{...} in a template and $...$ as a formula.
_ENTITIES = str.maketrans({sign: f"&#{ord(sign)};" for sign in "&<>%$"})
_AXIS = {
    "automargin": True,
    "gridcolor": _RULE,
    "zerolinecolor": "#b4bcc4",
    "ticklabelstandoff": 4,
    "exponentformat": "none",
    "separatethousands": True,
    "title": {"font": {"size": 12}, "standoff": 8},
}
_STYLE = {
    "font": {"family": "system-ui, sans-serif", "size": 12, "color": _SOFT},
    "margin": {"l": 8, "r": 20, "t": 8, "b": 8},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font": {"color": INK}},
    "hoverlabel": {
        "bgcolor": "white",
        "bordercolor": "#c9d1d9",
        "font": {"color": INK},
        "namelength": -1,
    },
    "xaxis": _AXIS | {"tickangle": 0},
    "yaxis": _AXIS,
}
# In pixels. `margins` is a first guess at the room for the legend and the labels.
_DEFAULTS = {"first": 0, "height": 260, "margins": 80}


def chart(
    title: str,
    layout: Spec,
    views: Sequence[Spec],
    *,
    unit: str = "",
    tools: Html | None = None,
    note: str = "",
    **shared: Any,
) -> Html:
    """A chart shows one of its views at a time, at the outset that of the number `first`.

    A view has its traces in `data`, and may have a `layout`, a `height` and a `least_width` in
    pixels, and an `aspect`, which lowers it on a narrow page. What all views have is `shared`.
    """
    layout = {"template": {"layout": _STYLE}, "showlegend": True} | layout
    content: Spec = {"title": title, "layout": layout, "views": views} | _DEFAULTS | shared
    caption = f"{title} [{unit}]" if unit else title
    height = views[content["first"]].get("height", content["height"]) + content["margins"]
    return Html(
        f'<figure class="chart"><figcaption>{escape(caption)}</figcaption>'
        f'{tools.markup if tools else ""}<div class="scroll">'
        f'<div class="plot" style="min-height:{height}px"></div></div>'
        f"{text(note).markup if note else ''}{data(content).markup}</figure>"
    )


def view_chooser(noun: str, labels: Sequence[str], first: int, *, slider: bool) -> Html | None:
    if len(labels) < 2:
        return None
    options = "".join(
        f'<option value="{i}"{" selected" * (i == first)}>{escape(label)}</option>'
        for i, label in enumerate(labels)
    )
    common = f'class="view" aria-label="{escape(noun)}" autocomplete="off"'
    scale = f'<input {common} type="range" max="{len(labels) - 1}" value="{first}">'
    return Html(f'<div class="tools"><select {common}>{options}</select>{scale * slider}</div>')


def trace_chooser(hidden: Mapping[int, str]) -> Html | None:
    """`hidden` has the names of the traces that are not drawn, by their position."""
    if not hidden:
        return None
    options = "".join(f'<option value="{i}">{escape(name)}</option>' for i, name in hidden.items())
    return Html(
        '<div class="tools"><select class="more" aria-label="Add a line" autocomplete="off">'
        f"<option hidden>Add a line…</option>{options}</select></div>"
    )


def literal(words: object) -> str:
    """A user's text, which plotly then shows as it is."""
    return str(words).translate(_ENTITIES)


def label(name: object) -> str:
    """A user's name, short enough for a legend."""
    return literal(shortened(str(name)))


def labels(names: Iterable[object]) -> list[str]:
    return [label(name) for name in names]


def points(values: ArrayLike, decimals: int = 4) -> list[float | None]:
    """As few digits as will do, and a gap for what is missing."""
    rounded = np.round(np.asarray(values, float), decimals)
    pairs = zip(rounded.tolist(), np.isfinite(rounded).tolist(), strict=True)
    return [(int(each) if each.is_integer() else each) if known else None for each, known in pairs]
