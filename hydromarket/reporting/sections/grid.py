"""The grid as a map: buses coloured by price, and branches by how full they are."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydromarket.analysis.series.branches import AT_LIMIT_PERCENT, usage_of_percent
from hydromarket.analysis.series.bus_layout import SCHEMATIC, connections, positions
from hydromarket.analysis.series.labels import per
from hydromarket.analysis.series.palette import ALARM, INK
from hydromarket.analysis.series.prices import colour_limits
from hydromarket.reporting.blocks import Html
from hydromarket.reporting.plotly_chart import Spec, chart, labels, literal, points
from hydromarket.reporting.subject import PeriodChoice, Subject
from hydromarket.tables.names import names

_MOST_VALUES = 1_200_000  # of prices and uses, at about 5 bytes each
_MOST_LABELLED_BUSES = 80
_MOST_HOVERED_BRANCHES = 1000
_NO_LIMIT, _ANY = -1, 10**9
# Each class of branch: its name, the percent of the limit where it starts, its colour and width.
_CLASSES = (
    ("No limit", _NO_LIMIT, "#d3d9df", 1.2),
    ("Below 50%", 0, "#a3adb8", 1.2),
    ("From 50%", 50, "#e3b93c", 2),
    ("From 80%", 80, "#ee7d22", 2.8),
    ("At its limit", 100, ALARM, 3.8),
)


def grid(cleared: Subject) -> Iterator[Html]:
    net = cleared.net
    if len(net.bus) < 2 or not cleared.case.options.network:
        return
    xy, remark = positions(net)
    xy = (xy - xy.min()) * 1000 / (np.ptp(xy.to_numpy(), axis=0).max() or 1)
    branches = connections(net, xy.index)
    per_mwh = cleared.result("bus", "price_per_mwh")[xy.index]
    use = _whole_percent(usage_of_percent(cleared, branches).to_numpy())
    choice = PeriodChoice(cleared, max(_MOST_VALUES // (len(xy) + len(branches)), 1))
    views = [
        {
            "price": points(per_mwh.loc[period], 2),
            "range": points(colour_limits(per_mwh.loc[period])),
            "use": use[period].tolist(),
        }
        for period in choice.periods
    ]
    hidden = {"visible": False}
    is_to_scale = remark != SCHEMATIC or len(xy) <= _MOST_LABELLED_BUSES
    y_axis = hidden | ({"scaleanchor": "x"} if is_to_scale else {})
    yield chart(
        "Prices and the use of branches" + f" ({remark})" * bool(remark),
        {"xaxis": hidden, "yaxis": y_axis, "uirevision": "kept"},
        views,
        tools=choice.tools,
        note="A branch's colour is its flow against its limit. Drag to zoom in, and double-click "
        f"to zoom out.{choice.note}",
        first=choice.first,
        data=[*_branch_traces(use), *_bus_traces(cleared, xy, per_mwh)],
        grid=_coordinates(cleared, xy, branches),
        height=int(np.clip(120 * np.sqrt(len(xy)), 220, 620)),
        margins=130,
        aspect=max(xy.y.max() / (xy.x.max() or 1), 0.2) if is_to_scale else 1,
    )


def _whole_percent(percent: np.ndarray) -> np.ndarray:
    """Only a branch at its limit is rounded up to 100."""
    whole = np.where(percent < AT_LIMIT_PERCENT, np.minimum(percent.round(), 99), percent.round())
    return np.nan_to_num(whole, nan=_NO_LIMIT).astype(int)


def _coordinates(cleared: Subject, xy: pd.DataFrame, branches: pd.DataFrame) -> Spec:
    return {
        "x": points(xy.x, 2),
        "y": points(xy.y, 2),
        "from": xy.index.get_indexer(branches.from_bus).tolist(),
        "to": xy.index.get_indexer(branches.to_bus).tolist(),
        "names": labels(cleared.labels(branches.table, branches.element)),
    }


def _branch_traces(use: np.ndarray) -> list[Spec]:
    """The page gives each the branches whose use lies in its `meta`."""
    is_large = use.shape[1] > _MOST_HOVERED_BRANCHES
    ends = [start for _, start, _, _ in _CLASSES[1:]] + [_ANY]
    lines: list[Spec] = [
        {
            "name": literal(name),
            "meta": {"from": start, "below": end},
            "mode": "lines",
            "line": {"color": colour, "width": width * (0.5 if is_large and end <= 80 else 1)},
            "hoverinfo": "skip",
            "zorder": int(is_large and start >= 100),  # or the buses would hide it
        }
        for (name, start, colour, width), end in zip(_CLASSES, ends, strict=True)
    ]
    middles = {
        "meta": {"from": 50 if is_large else 0, "below": _ANY},
        "mode": "markers",
        "marker": {"opacity": 0},
        "showlegend": False,
        "hovertemplate": "%{text}<br>%{customdata}% of its limit<extra></extra>",
    }
    return [*lines, middles]


def _bus_traces(cleared: Subject, xy: pd.DataFrame, per_mwh: pd.DataFrame) -> list[Spec]:
    unit, bus_names = literal(per(cleared.currency, "MWh")), names(cleared.net, "bus")
    size = float(np.clip(90 / np.sqrt(len(xy)), 4, 15))
    marker = {"size": size, "line": {"color": INK, "width": 0.7 * (size > 5)}}
    common = {
        "mode": "markers+text" if len(xy) <= _MOST_LABELLED_BUSES else "markers",
        "textposition": "top center",
        "textfont": {"size": 11, "color": INK, "shadow": "0 0 2px white, 0 0 2px white"},
        "cliponaxis": False,
    }

    def at(buses: pd.Index) -> Spec:
        x, y = (points(xy.loc[buses, axis], 2) for axis in "xy")
        return common | {"x": x, "y": y, "text": labels(bus_names[buses])}

    bar = {"orientation": "h", "y": 0, "yanchor": "top", "thickness": 10, "outlinewidth": 0}
    bar |= {"len": 300, "lenmode": "pixels", "nticks": 5, "tickangle": 0, "tickformat": ",.6~f"}
    bar |= {"title": {"text": f"Price [{unit}]", "side": "bottom"}}
    unpriced = {
        "name": "No price",
        "marker": marker | {"color": "#e2e7ec"},
        "hovertemplate": "%{text}<br>No price<extra></extra>",
    }
    priced: Spec = {
        "meta": "buses",
        "showlegend": False,
        "marker": marker | {"colorscale": "Viridis", "colorbar": bar},
        "hovertemplate": f"%{{text}}<br>%{{marker.color:,.2f}} {unit}<extra></extra>",
    }
    priced["marker"] |= {"showscale": bool(per_mwh.notna().any(axis=None))}
    return [at(xy.index[per_mwh.isna().any()]) | unpriced, at(xy.index) | priced]
