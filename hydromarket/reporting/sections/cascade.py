"""The rivers as a diagram."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydromarket.analysis.series.cascade import KINDS, Arc, Diagram, caption, rivers
from hydromarket.analysis.series.palette import INK
from hydromarket.reporting.blocks import Html, number
from hydromarket.reporting.plotly_chart import Spec, chart, label, literal, points, view_chooser
from hydromarket.reporting.subject import Subject
from hydromarket.tables.names import counted, names

_MOST_ON_ONE_SHEET = 40
_COLUMN_PX, _LANE_PX = 108, 74
_SYMBOLS = dict(zip(KINDS, ("triangle-down", "circle", "triangle-down-open"), strict=True))
_SHAFT_SHARE = 0.75
_RIVER = "#8d99a6"


def cascade(cleared: Subject, totals: pd.DataFrame | None = None) -> Iterator[Html]:
    """Pointing at a reservoir shows its row of `totals`. Many are drawn a river at a time."""
    if cleared.inputs["cascade_link"].empty:
        return
    sheets = _sheets(cleared)
    yield chart(
        "Cascade and travel times",
        {"legend": {"itemclick": False, "itemdoubleclick": False}, "hovermode": "closest"},
        [_view(cleared, Diagram(cleared.net, each), totals) for each in sheets.values()],
        note="Water runs from left to right. A long river scrolls sideways.",
        tools=view_chooser("River", list(sheets), 0, slider=False),
    )


def _sheets(cleared: Subject) -> dict[str, list[int]]:
    index, labels = cleared.inputs["hydro_reservoir"].index, names(cleared.net, "hydro_reservoir")
    if len(index) <= _MOST_ON_ONE_SHEET:
        return {"All": list(index)}
    basins = sorted(rivers(cleared.net), key=len, reverse=True)
    sheets = {
        f"The basin of {labels[basin[0]]}: {counted(len(basin), 'reservoir')}": basin
        for basin in basins
        if len(basin) > 1
    }
    lone = [basin[0] for basin in basins if len(basin) == 1]
    return sheets | ({f"Without a link: {counted(len(lone), 'reservoir')}": lone} if lone else {})


def _view(cleared: Subject, diagram: Diagram, totals: pd.DataFrame | None) -> Spec:
    n_columns, n_lanes = diagram.size
    axis = {"visible": False, "fixedrange": True}
    layout = {
        "xaxis": axis | {"range": [-0.5, n_columns - 0.5]},
        "yaxis": axis | {"range": [n_lanes - 0.3, -0.7]},
        "annotations": [*map(_arrowhead, diagram.arcs), *map(_travel_time, diagram.arcs)],
    }
    keys = [
        {"name": kind, "x": [None], "y": [None], "mode": "markers", "marker": _key(kind)}
        for kind in KINDS
        if kind in set(diagram.reservoirs.kind)
    ]
    return {
        "data": [_shafts(diagram.arcs), _reservoirs(cleared, diagram.reservoirs, totals), *keys],
        "layout": layout,
        "height": int(_LANE_PX * (n_lanes + 0.4)),
        "least_width": _COLUMN_PX * n_columns,
    }


def _key(kind: str) -> Spec:
    return {"symbol": _SYMBOLS[kind], "size": 11, "color": _RIVER}


def _shafts(arcs: list[Arc]) -> Spec:
    shares = np.append(np.linspace(0, _SHAFT_SHARE, 10), np.nan)
    x, y = np.vstack([np.empty((0, 2)), *(arc.at(shares) for arc in arcs)]).T
    return {
        "x": points(x, 3),
        "y": points(y, 3),
        "mode": "lines",
        "line": {"color": _RIVER, "width": 1.4},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _arrowhead(arc: Arc) -> Spec:
    """It goes on from the shaft, and stops short of the reservoir."""
    (tail_x, tail_y), (x, y) = arc.at(np.array([_SHAFT_SHARE, 1]))
    style = {"arrowcolor": _RIVER, "arrowwidth": 1.4, "arrowhead": 2, "standoff": 11, "text": ""}
    return style | {"x": x, "y": y, "ax": tail_x, "ay": tail_y, "axref": "x", "ayref": "y"}


def _travel_time(arc: Arc) -> Spec:
    x, y = arc.at(np.array([0.45]))[0]
    style = {"showarrow": False, "bgcolor": "white", "font": {"size": 11}}
    return style | {"x": x, "y": y, "text": f"{arc.delay_h:.4g} h"}


def _reservoirs(cleared: Subject, rows: pd.DataFrame, totals: pd.DataFrame | None) -> Spec:
    rows, captions, readouts = rows.sort_index(), [], []
    for name, n_plants in zip(rows["name"], rows.n_plants, strict=True):
        facts = {} if totals is None else totals.loc[name]
        captions.append("<br>".join(map(literal, caption(name, n_plants, 14))))
        readouts.append(
            "<br>".join([label(name), *(literal(f"{k}: {number(v)}") for k, v in facts.items())])
        )
    return {
        "x": rows.column.tolist(),
        "y": rows.lane.tolist(),
        "mode": "markers+text",
        "marker": {
            "symbol": [_SYMBOLS[kind] for kind in rows.kind],
            "color": [cleared.colours["plant"](name) for name in rows["name"]],
            "size": 16,
            "line": {"color": INK, "width": 1},
        },
        "text": captions,
        "textposition": np.where(rows.name_above, "top center", "bottom center").tolist(),
        "textfont": {"size": 11, "color": INK},
        "cliponaxis": False,
        "hovertext": readouts,
        "hoverinfo": "text",
        "showlegend": False,
    }
