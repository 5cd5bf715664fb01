"""Prices over time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.arguments import Elements, chosen, require_choice
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.palette import GREY, INK, colour
from hydromarket.analysis.series.prices import bus_prices_per_mwh, is_uniform, zone_prices_per_mwh
from hydromarket.analysis.series.timeline import Timeline
from hydromarket.analysis.series.zones import required_zones
from hydromarket.errors import InputError
from hydromarket.plot._canvas import (
    MOST_LINES,
    axes,
    frame,
    legend,
    literal,
    matplotlib,
    price_label,
    steps,
    time_axis,
)
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@spellchecked
def prices(
    net: pandapowerNet, buses: Elements = None, *, by: str = "bus", ax: Axes | None = None
) -> Axes:
    """Draw the prices over time, by bus or by zone.

    Of more than ten lines, the dearest and the cheapest stand out and the others are grey.

    Args:
        net: A cleared net.
        buses: One index or name, or several. By default all.
        by: "bus", or "zone" for the mean over each zone's buses.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: The net has no results or no such bus, none of the buses has a price, or
            they have no zones to go by.
        ImportError: The extra `plot` is not installed.
    """
    require_choice("by", by, ("bus", "zone"))
    cleared = Cleared(net)
    per_mwh = bus_prices_per_mwh(cleared)
    per_mwh = per_mwh[[bus for bus in chosen(net, "bus", buses) if bus in per_mwh]]
    if per_mwh.empty:
        raise InputError("none of these buses has a price, since nothing can trade there")
    if by == "zone":
        per_mwh = zone_prices_per_mwh(per_mwh, required_zones(net))
    else:
        per_mwh = cleared.named("bus", per_mwh)
    if is_uniform(per_mwh):
        per_mwh = per_mwh.mean(axis=1).to_frame(f"All {counted(per_mwh.shape[1], by)}")
    ax = axes(ax)
    if per_mwh.shape[1] <= MOST_LINES:
        lines = _each(ax, per_mwh, cleared.timeline)
    else:
        lines = _extremes(ax, per_mwh, cleared.timeline, by)
    frame(ax, "Nodal prices" if by == "bus" else "Mean price by zone", "", price_label(net))
    time_axis(ax, cleared.timeline)
    legend(ax, lines)
    return ax


def _each(ax: Axes, per_mwh: pd.DataFrame, timeline: Timeline) -> list[Any]:
    """Later lines are thinner, so that one on top of another does not hide it."""
    widths = np.linspace(2.6, 1.2, per_mwh.shape[1] + 1)[1:] + 0.3
    return [
        steps(ax, line, timeline.edges_h, literal(name), color=colour(i), linewidth=widths[i])
        for i, (name, line) in enumerate(per_mwh.items())
    ]


def _extremes(ax: Axes, per_mwh: pd.DataFrame, timeline: Timeline, noun: str) -> list[Any]:
    edges_h = timeline.edges_h
    cheapest, *others, dearest = timeline.mean(per_mwh).sort_values(kind="stable").index
    x_h = np.repeat(edges_h, 2)[1:-1]
    rest = matplotlib("collections").LineCollection(
        [np.column_stack([x_h, np.repeat(line, 2)]) for line in per_mwh[others].to_numpy().T],
        color=GREY,
        linewidth=0.6,
        zorder=0.9,
        label=counted(len(others), f"other {noun}"),
    )
    ax.add_collection(rest)
    return [
        steps(ax, per_mwh[dearest], edges_h, f"Dearest: {literal(dearest)}", color=colour(3)),
        steps(ax, per_mwh.mean(axis=1), edges_h, "Mean", color=INK),
        steps(ax, per_mwh[cheapest], edges_h, f"Cheapest: {literal(cheapest)}", color=colour(0)),
        rest,
    ]
