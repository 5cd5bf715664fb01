"""Chart blocks over time. They carry their data, which assets/charts.js draws."""

import json
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from hydromarket.analysis.series.palette import INK, colour
from hydromarket.analysis.series.timeline import Timeline
from hydromarket.reporting.blocks import Html, text

_MOST_SERIES = 300
_SHOWN_AT_FIRST = 8


def line_chart(title: str, unit: str, timeline: Timeline, values: pd.DataFrame) -> Html:
    """A line for each column, of which the first eight are switched on.

    With a row for each period the lines are steps. With one row more they join the periods' edges.
    """
    if values.shape[1] > _MOST_SERIES:
        title += f" (the first {_MOST_SERIES} of {values.shape[1]:,})"
    shape = "steps" if len(values) == len(timeline) else "edges"
    series = [
        _series(name, line, shape, colour(i)) | {"shown": i < _SHOWN_AT_FIRST}
        for i, (name, line) in enumerate(values.iloc[:, :_MOST_SERIES].items())
    ]
    return _chart(title, unit, timeline, series)


def stack_chart(
    title: str, unit: str, timeline: Timeline, bands: pd.DataFrame, line: pd.Series | None = None
) -> Html:
    """The columns on top of each other, negative ones below zero, under a named line."""
    series = [
        _series(name, band, "band", colour(i)) for i, (name, band) in enumerate(bands.items())
    ]
    if line is not None:
        series.append(_series(line.name, line, "steps", INK))
    return _chart(title, unit, timeline, series)


def _series(name: object, values: pd.Series, shape: str, fill: str) -> dict[str, Any]:
    points = [round(value, 4) + 0 if np.isfinite(value) else None for value in values.astype(float)]
    return {"name": str(name), "values": points, "shape": shape, "colour": fill, "shown": True}


def _chart(title: str, unit: str, timeline: Timeline, series: list[dict[str, Any]]) -> Html:
    if not series:
        return text(f"{title}: none.")
    data = {
        "title": title,
        "unit": unit,
        "axis": timeline.axis_label,
        "edges": timeline.edges_h.tolist(),
        "ticks": [[hours, timeline.tick_label(hours)] for hours in timeline.ticks_h],
        "periods": [timeline.period_label(period) for period in range(len(timeline))],
        "series": series,
    }
    # Without a "<" no name can close the script element or open a comment in it.
    payload = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    return Html(
        f'<figure class="chart"><figcaption>{escape(f"{title} [{unit}]")}</figcaption>'
        f'<script type="application/json">{payload}</script></figure>'
    )
