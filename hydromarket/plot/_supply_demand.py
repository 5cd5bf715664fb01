"""One period's supply and demand curves."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from pandapower import pandapowerNet

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.merit import Curve, merit_order
from hydromarket.analysis.series.palette import INK, colour
from hydromarket.analysis.series.power import IDLE_MW
from hydromarket.analysis.series.prices import bus_prices_per_mwh
from hydromarket.arrays import Floats
from hydromarket.plot._canvas import PRICE_LABEL, axes, frame, legend
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.periods import period_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST = 2.5  # times the power traded: an unlimited offer must not squeeze the rest to a line


@spellchecked
def supply_demand(
    net: pandapowerNet, period: int | str | datetime = 0, *, ax: Axes | None = None
) -> Axes:
    """Draw the offers and bids of a period, given by number or start, and where it cleared.

    Water, ramps and the grid hold offers back, so the accepted ones have a curve of their own.
    What trades at any price runs along the edge of the picture.
    """
    cleared = Cleared(net)
    number = period_number(net, period)
    supply, demand = merit_order(cleared, number)
    nodal = bus_prices_per_mwh(cleared).loc[number].dropna().to_numpy()
    traded_mw = demand.accepted_mw.sum()
    right_mw = _right_edge_mw(supply, demand)
    limits = _price_limits(nodal, _shown(supply, right_mw), _shown(demand, right_mw))
    ax = axes(ax)
    handles = [*_curves(ax, supply, demand, limits), *_outcome(ax, traded_mw, nodal)]
    ax.set(xlim=(0, right_mw), ylim=limits)
    title = f"Supply and demand in {cleared.timeline.period_label(number)}"
    frame(ax, title, "Power [MW]", PRICE_LABEL)
    legend(ax, handles)
    return ax


def _right_edge_mw(supply: Curve, demand: Curve) -> float:
    totals_mw = sorted([supply.size_mw.sum(), demand.size_mw.sum()])
    reference_mw = supply.accepted_mw.sum() or totals_mw[0] or totals_mw[1] or 1
    return 1.04 * (min(totals_mw[1], _WIDEST * reference_mw) or 1)


def _shown(curve: Curve, right_mw: float) -> Floats:
    """The prices of the blocks that begin within the picture, or are accepted."""
    within = (np.cumsum(curve.size_mw) - curve.size_mw < right_mw) | (curve.accepted_mw > IDLE_MW)
    return curve.price_per_mwh[within & np.isfinite(curve.price_per_mwh)]


def _price_limits(*shown: Floats) -> tuple[float, float]:
    known = np.concatenate(shown)
    if not known.size:
        return 0, 1
    margin = 0.12 * (np.ptp(known) or abs(known[0]) or 1)
    return known.min() - margin, known.max() + margin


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
