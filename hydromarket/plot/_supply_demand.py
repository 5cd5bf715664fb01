"""One period's supply and demand curves."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from pandapower import pandapowerNet

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.merit import (
    Curve,
    merit_order,
    price_limits,
    prices_within,
    right_edge_mw,
)
from hydromarket.analysis.series.palette import INK, colour
from hydromarket.analysis.series.power import IDLE_MW
from hydromarket.analysis.series.prices import bus_prices_per_mwh
from hydromarket.arrays import Floats
from hydromarket.plot._canvas import axes, frame, legend, price_label
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.periods import period_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@spellchecked
def supply_demand(
    net: pandapowerNet, period: int | str | datetime = 0, *, ax: Axes | None = None
) -> Axes:
    """Draw one period's offers and bids as curves, and the point where it cleared.

    Water, ramps and the grid hold offers back, so the accepted ones have a curve of their own.
    What trades at any price runs along the edge of the picture.

    Args:
        net: A cleared net.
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
    supply, demand = merit_order(cleared, number)
    nodal = bus_prices_per_mwh(cleared).loc[number].dropna().to_numpy()
    traded_mw = demand.accepted_mw.sum()
    right_mw = right_edge_mw(supply, demand)
    limits = price_limits(nodal, prices_within(supply, right_mw), prices_within(demand, right_mw))
    ax = axes(ax)
    handles = [*_curves(ax, supply, demand, limits), *_outcome(ax, traded_mw, nodal)]
    ax.set(xlim=(0, right_mw), ylim=limits)
    title = f"Supply and demand in {cleared.timeline.period_label(number)}"
    frame(ax, title, "Power [MW]", price_label(net))
    legend(ax, handles)
    return ax


def _curves(ax: Axes, supply: Curve, demand: Curve, limits: tuple[float, float]) -> list[Any]:
    """Where the offers or the bids run out, no price brings more: they end upright."""
    inset = 0.01 * (limits[1] - limits[0])
    lines = []
    for label, curve, size_mw, end, shade, width in (
        ("Bids", demand, demand.size_mw, limits[0], colour(1), 1.6),
        ("Offers", supply, supply.size_mw, limits[1], colour(9), 3.5),
        ("Accepted offers", supply, supply.accepted_mw, None, colour(0), 1.6),
    ):
        if (kept := size_mw > IDLE_MW).any():
            price = curve.price_per_mwh[kept]
            price = np.nan_to_num(price, neginf=limits[0] + inset, posinf=limits[1] - inset)
            x_mw = np.repeat(np.append(0, np.cumsum(size_mw[kept])), 2)[1:]
            y = np.append(np.repeat(price, 2), price[-1] if end is None else end)
            lines += ax.plot(x_mw, y, label=label, color=shade, linewidth=width)
    return lines


def _outcome(ax: Axes, traded_mw: float, nodal: Floats) -> list[Any]:
    if not nodal.size:
        return []
    lowest, highest = f"{nodal.min():,.2f}", f"{nodal.max():,.2f}"
    price = lowest if lowest == highest else f"{lowest} to {highest} by bus"
    label = f"Cleared: {traded_mw:,.1f} MW\nat {price}"
    ends = [nodal.min(), nodal.max()]
    return ax.plot([traded_mw] * 2, ends, "o-", color=INK, markersize=5, label=label)
