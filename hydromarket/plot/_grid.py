"""The grid coloured by price, from pandapower's collections."""

from __future__ import annotations

import json
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet
from pandapower.plotting import create_bus_collection, create_line_collection, draw_collections

from hydromarket.analysis.series.branches import AT_LIMIT_PERCENT, usage_of_percent
from hydromarket.analysis.series.bus_layout import SCHEMATIC, connections, geodata, positions
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.palette import ALARM, INK
from hydromarket.analysis.series.prices import colour_limits
from hydromarket.plot._canvas import axes, legend, literal, matplotlib, price_label
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import names
from hydromarket.tables.periods import period_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELLED_BUSES = 30
_LEAST_PRICE_GAP = 0.005  # per MWh: anything less is lost in two decimals


@spellchecked
def grid(net: pandapowerNet, period: int | str | datetime = 0, *, ax: Axes | None = None) -> Axes:
    """Draw the grid in one period, with buses coloured by price and full branches marked.

    Args:
        net: A cleared net. Without geodata it gets a schematic layout.
        period: The period's number, counted from 0, or its start.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: The net has no results, or no such period.
        ImportError: The extra `plot` is not installed.
    """
    cleared = Cleared(net)
    number = period_number(net, period)
    xy, remark = positions(net)
    note = remark and (", " if remark == SCHEMATIC else "\n") + remark
    per_mwh = cleared.result("bus", "price_per_mwh").loc[number, xy.index]
    branches = _branches(cleared, number, xy.index)
    width, height = np.ptp(xy.to_numpy(), axis=0)
    ax = axes(ax, (10, float(np.clip(1.5 + 8.5 * height / (width or 1), 3.5, 8))))
    sketch = _sketch(net, xy, branches)
    lines = _line_collections(sketch, branches.at_limit)
    radius = (max(width, height) or 1) * float(np.clip(0.085 / np.sqrt(len(xy)), 0.002, 0.02))
    buses = _bus_collection(sketch, per_mwh, radius)
    draw_collections(
        [*lines, buses], ax=ax, plot_colorbars=False, copy_collections=False, draw=False
    )
    ax.margins(0.06 if len(xy) > 1 else 10)
    if per_mwh.notna().any():
        _colour_bar(ax, buses, per_mwh, price_label(net))
    if len(xy) > _MOST_LABELLED_BUSES:
        lines += _mark_extremes(ax, names(net, "bus"), xy, per_mwh)
    else:
        _label_buses(ax, names(net, "bus"), xy, radius)
    ax.set_title(f"Prices in {cleared.timeline.period_label(number)}{note}", loc="left")
    if per_mwh.isna().any():
        lines.append(ax.scatter([], [], color="0.85", edgecolor=INK, label="No price"))
    if lines:
        legend(ax, lines, bbox_to_anchor=(0, 0), ncols=2 if len(lines) > 3 else 3)
    return ax


def _branches(cleared: Cleared, period: int, buses: pd.Index) -> pd.DataFrame:
    branches = connections(cleared.net, buses)
    percent = usage_of_percent(cleared, branches).loc[period].to_numpy()
    return branches.assign(at_limit=percent >= AT_LIMIT_PERCENT)


def _sketch(net: pandapowerNet, xy: pd.DataFrame, branches: pd.DataFrame) -> pandapowerNet:
    """A net for pandapower to draw, with every branch as a line. The user's stays as it is."""
    points = [json.dumps({"coordinates": point, "type": "Point"}) for point in xy.values.tolist()]
    routes = net.line.get("geo", {}) if len(geodata(net)) > 1 else {}
    geo = []
    for branch in branches.itertuples():
        route = routes.get(branch.element) if branch.table == "line" else None
        ends = xy.loc[[branch.from_bus, branch.to_bus]].to_numpy().tolist()
        straight = json.dumps({"coordinates": ends, "type": "LineString"})
        geo.append(route if isinstance(route, str) and "LineString" in route else straight)
    tables = {"bus": pd.DataFrame({"geo": points}, xy.index), "line": branches.assign(geo=geo)}
    return pandapowerNet(dict(net) | tables)


def _line_collections(sketch: pandapowerNet, at_limit: pd.Series) -> list[Any]:
    styles = {
        False: {"color": "0.6", "linewidths": 1, "zorder": 1, "label": "Branch"},
        True: {"color": ALARM, "linewidths": 2.5, "zorder": 2, "label": "At its limit"},
    }
    return [
        create_line_collection(sketch, at_limit.index[at_limit == full], **style)
        for full, style in styles.items()
        if (at_limit == full).any()
    ]


def _bus_collection(sketch: pandapowerNet, per_mwh: pd.Series, radius: float) -> Any:
    buses = create_bus_collection(
        sketch,
        size=radius,
        z=per_mwh.to_numpy(),
        cmap=matplotlib("pyplot").get_cmap("viridis").with_extremes(bad="0.85"),
        norm=matplotlib("colors").Normalize(*colour_limits(per_mwh)),
        zorder=3,
    )
    buses.set(edgecolor=INK, linewidth=0.5 if len(per_mwh) < 500 else 0)
    return buses


def _colour_bar(ax: Axes, buses: Any, per_mwh: pd.Series, label: str) -> None:
    """It ends in a point where prices go beyond it."""
    beyond = (per_mwh.min() < buses.norm.vmin) + 2 * (per_mwh.max() > buses.norm.vmax)
    extend = ("neither", "min", "max", "both")[beyond]
    bar = ax.figure.colorbar(buses, ax=ax, label=label, extend=extend, shrink=0.8, pad=0.02)
    bar.ax.ticklabel_format(useOffset=False)


def _label_buses(ax: Axes, labels: pd.Series, xy: pd.DataFrame, radius: float) -> None:
    halo = [matplotlib("patheffects").withStroke(linewidth=2.5, foreground="white")]
    style: dict[str, Any] = {"ha": "center", "va": "bottom", "fontsize": "small", "zorder": 4}
    for bus, x, y in xy.itertuples():
        ax.text(x, y + 1.2 * radius, literal(labels[bus]), path_effects=halo, **style)


def _mark_extremes(ax: Axes, labels: pd.Series, xy: pd.DataFrame, per_mwh: pd.Series) -> list[Any]:
    """They are named in the legend, since text in a large grid would hide other buses."""
    if not per_mwh.max() - per_mwh.min() > _LEAST_PRICE_GAP:
        return []
    ends = (("Dearest", "^", per_mwh.idxmax()), ("Cheapest", "v", per_mwh.idxmin()))
    style: dict[str, Any] = {"s": 36, "color": "white", "edgecolor": INK, "zorder": 4}
    marks = []
    for rank, marker, bus in ends:
        label = f"{rank}: {literal(labels[bus])}, {per_mwh[bus]:,.2f}"
        marks.append(ax.scatter(xy.x[bus], xy.y[bus], marker=marker, label=label, **style))
    return marks
