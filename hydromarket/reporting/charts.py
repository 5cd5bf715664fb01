"""Chart blocks: lines and stacks over time, and bars."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from hydromarket.analysis.series.palette import ALARM, COLOURS, INK, Palette
from hydromarket.analysis.series.timeline import Timeline
from hydromarket.reporting.blocks import Html, text
from hydromarket.reporting.plotly_chart import (
    Spec,
    chart,
    label,
    labels,
    literal,
    points,
    trace_chooser,
    view_chooser,
)

_MOST_LINES = 300
_MOST_SHOWN = len(COLOURS)
_SHOWN_OF_MANY = 6
_SPREAD_FILL = "rgba(150,162,175,0.22)"
_VALUE = "%{y:,.2f}"
# A step ends this share short of its period's edges, so the nearest point is always its own.
_INSET = 1e-3


def line_chart(
    title: str,
    unit: str,
    timeline: Timeline,
    values: pd.DataFrame,
    colours: Palette,
    *,
    spread: str = "",
) -> Html:
    """A line for each column. Of many, the first few are drawn and the reader adds others.

    With a row for each period the lines are steps. With one row more they join the periods' edges.
    `spread` names a band from the lowest to the highest, which is drawn if some lines are not.
    """
    n_lines = values.shape[1]
    if not n_lines:
        return text(f"{title}: none.")
    n_shown = _SHOWN_OF_MANY if n_lines > _MOST_SHOWN else n_lines
    note = f"The first {n_shown} of {n_lines:,} are drawn." * (n_shown < n_lines)
    behind = _spread(spread, values.min(axis=1), values.max(axis=1)) if note and spread else []
    if spread and n_lines > _MOST_LINES:  # a few extremes would flatten all the others
        n_shown, note = 0, f"Of {n_lines:,} lines, the middle ones are drawn as a band."
        low, median, high = (values.quantile(share, axis=1) for share in (0.05, 0.5, 0.95))
        behind = [*_spread("Middle 90%", low, high), _line("Median", median, INK, 2)]
    note += f" The list has the first {_MOST_LINES}." * (n_lines > _MOST_LINES)
    hidden = dict([*enumerate(values.columns)][n_shown:_MOST_LINES])
    view = _lines(values.iloc[:, :_MOST_LINES], colours, n_shown)
    view["data"] += behind
    at_edges = len(values) > len(timeline)
    return _over_time(title, unit, timeline, [view], at_edges, trace_chooser(hidden), note)


def chosen_line_chart(
    title: str,
    unit: str,
    timeline: Timeline,
    choices: Mapping[str, pd.DataFrame],
    colours: Palette,
    note: str = "",
) -> Html:
    """As `line_chart`, for the one of several frames that the reader chooses."""
    views = [_lines(values, colours, values.shape[1]) for values in choices.values()]
    at_edges = any(len(values) > len(timeline) for values in choices.values())
    tools = view_chooser(title, list(choices), 0, slider=False)
    title += "" if tools else f": {next(iter(choices))}"
    return _over_time(title, unit, timeline, views, at_edges, tools, note)


def stack_chart(
    title: str,
    timeline: Timeline,
    bands_mw: pd.DataFrame,
    colours: Palette,
    demand_mw: pd.Series,
    unserved_mw: pd.Series | None,
) -> Html:
    """The columns on top of each other, what is negative below zero, under the demand's line."""
    bands = [(name, band, colours(name)) for name, band in bands_mw.items()]
    if unserved_mw is not None:
        bands.append(("Unserved", unserved_mw, ALARM))
    traces = [trace for i, band in enumerate(bands) for trace in _band(i, *band)]
    traces.append(_line(demand_mw.name, demand_mw, INK, 1.8))
    return _over_time(title, "MW", timeline, [{"data": traces}])


def bar_chart(title: str, unit: str, values: pd.DataFrame, colours: Palette) -> Html:
    """For each row a group of bars, with one for each column."""
    places = list(range(len(values)))
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": label(name),
            "x": points(column),
            "y": places,
            "marker": {"color": colours(name)},
            "hovertemplate": "%{x:,.2f}",
        }
        for name, column in values.items()
    ]
    rows = {"tickvals": places, "ticktext": labels(values.index), "autorange": "reversed"}
    layout = {
        "xaxis": {"nticks": 5, "tickformat": "~s" if values.max(axis=None) > 1e5 else ""},
        "yaxis": rows | dict.fromkeys(("showgrid", "zeroline", "showspikes"), False),
        "hovermode": "y unified",
        "bargap": 0.3,
    }
    height = max(len(values) * (14 * values.shape[1] + 14), 60)
    return chart(title, layout, [{"data": traces}], unit=unit, height=height)


def _lines(values: pd.DataFrame, colours: Palette, n_shown: int) -> Spec:
    """Later lines are thinner, so that one on top of another does not hide it."""
    widths = np.interp(range(values.shape[1]), [0, max(n_shown - 1, 3)], [2.8, 1.5]).round(1)
    traces = [
        _line(name, line, colours(name), widths[i]) | {"visible": i < n_shown}
        for i, (name, line) in enumerate(values.items())
    ]
    shown = values.iloc[:, :n_shown]
    is_flat = bool(shown.max().max() - shown.min().min() < 1e-3)  # and so has no scale of its own
    return {"data": traces, "layout": {"yaxis": {"rangemode": "tozero" if is_flat else "normal"}}}


def _line(name: object, values: pd.Series, colour: str, width: float) -> Spec:
    return {
        "name": label(name),
        "y": points(values),
        "mode": "lines",
        "line": {"color": colour, "width": width},
        "hovertemplate": _VALUE,
    }


def _spread(name: str, lowest: pd.Series, highest: pd.Series) -> list[Spec]:
    edge = {"mode": "lines", "line": {"width": 0}, "legendgroup": "spread", "zorder": -1}
    band = {"fill": "tonexty", "fillcolor": _SPREAD_FILL, "customdata": points(lowest)}
    hover = f"%{{customdata:,.2f}} to {_VALUE}"
    return [
        edge | {"y": points(lowest), "showlegend": False, "hoverinfo": "skip"},
        edge | band | {"y": points(highest), "name": label(name), "hovertemplate": hover},
    ]


def _band(position: int, name: str, p_mw: pd.Series, colour: str) -> list[Spec]:
    """A part above zero and one below, of which the first speaks for both."""
    p_mw = p_mw.fillna(0).round(4)
    parts = {"above": p_mw.clip(lower=0), "below": p_mw.clip(upper=0)}
    style = {"mode": "none", "fillcolor": colour, "legendgroup": str(position)}
    traces = [
        style | {"stackgroup": side, "y": points(part), "showlegend": False, "hoverinfo": "skip"}
        for side, part in parts.items()
        if part.any()
    ]
    for first in traces[:1]:
        first |= {"name": label(name), "showlegend": True, "hoverinfo": "all"}
        first |= {"customdata": points(p_mw), "hovertemplate": "%{customdata:,.2f}"}
    return traces


def _over_time(
    title: str,
    unit: str,
    timeline: Timeline,
    views: list[Spec],
    at_edges: bool = False,
    tools: Html | None = None,
    note: str = "",
) -> Html:
    periods = [timeline.period_label(period) for period in range(len(timeline))]
    edges_h, inset_h = timeline.edges_h, _INSET * timeline.duration_h.min()
    if at_edges:
        x_h, moments = points(edges_h, 6), ["at the start", *(f"end of {each}" for each in periods)]
    else:
        x_h = points(np.column_stack([edges_h[:-1] + inset_h, edges_h[1:] - inset_h]).ravel(), 6)
        moments = np.repeat(periods, 2).tolist()
    layout = {
        "xaxis": _time_axis(timeline, zip(x_h, moments, strict=True)),
        "legend": {"traceorder": "normal", "uirevision": "kept"},
        "hovermode": "x unified",
        "hoverdistance": -1,
    }
    return chart(title, layout, views, unit=unit, tools=tools, note=note, times=x_h)


def _time_axis(timeline: Timeline, moments: Iterable[tuple[float | None, str]]) -> Spec:
    ticks = ["<br>".join(timeline.tick_label(hours).rsplit(" ", 1)) for hours in timeline.ticks_h]
    return {
        "title": {"text": literal(timeline.axis_label)},
        "range": [0, timeline.edges_h[-1]],
        "tickvals": timeline.ticks_h.tolist(),
        "ticktext": ticks,
        "ticks": "outside",
        "tickcolor": "#b4bcc4",
        "showgrid": False,
        "zeroline": False,
        "spikesnap": "cursor",
        "spikethickness": 1,
        # So the readout is headed by the period, and not by a number of hours.
        "hoverformat": ".6f",
        "labelalias": {f"{hours:.6f}": words for hours, words in moments},
    }
