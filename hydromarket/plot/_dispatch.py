"""The dispatch stack."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.arguments import require_choice
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.palette import ALARM, COLOURS, GREY, INK, colour, fuel_colours
from hydromarket.analysis.series.power import IDLE_MW, Supply, demand_mw, unserved_mw
from hydromarket.analysis.series.zones import required_zones
from hydromarket.arrays import Floats
from hydromarket.plot._canvas import axes, frame, legend, literal, steps, time_axis
from hydromarket.tables.keywords import spellchecked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BANDS = len(COLOURS)


@spellchecked
def dispatch(net: pandapowerNet, *, by: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the stations' output over time, stacked under the demand.

    Charging and exports lie below zero. What the stack has beyond the demand is those, and the
    losses.

    Args:
        net: A cleared net.
        by: What a band stands for: a "station", a "type" such as a fuel, a "zone", or a "kind",
            which is hydro or else the element's table. By default it is "station" if at most 15
            run, and otherwise "kind".
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: The net has no results, `by` is none of these, or the buses have no zones to
            go by.
        ImportError: The extra `plot` is not installed.
    """
    if by is not None:
        require_choice("by", by, ("station", "kind", "zone", "type"))
    cleared = Cleared(net)
    supply = Supply(cleared)
    n_running = supply.by_station().shape[1]
    by = by or ("station" if n_running <= _MOST_BANDS else "kind")
    bands_mw = _bands_mw(net, supply, by)
    colours = [colour(i) for i in range(bands_mw.shape[1])]
    if by == "type":
        colours = list(map(fuel_colours(supply.stations["type"]), bands_mw))
    if by == "station" and n_running > _MOST_BANDS:
        colours[-1] = GREY
    if (short_mw := unserved_mw(cleared)).max() > IDLE_MW:
        bands_mw = pd.concat([bands_mw, short_mw.rename("Unserved")], axis=1)
        colours.append(ALARM)
    ax, edges_h = axes(ax), cleared.timeline.edges_h
    bands = _stack(ax, bands_mw, edges_h, colours)
    asked_mw = demand_mw(cleared)
    demand = steps(ax, asked_mw, edges_h, asked_mw.name, color=INK, zorder=3)
    frame(ax, f"Dispatch by {by}", "", "Power [MW]")
    time_axis(ax, cleared.timeline)
    legend(ax, [demand, *bands[::-1]], ncols=1 + len(bands) // 20)
    return ax


def _bands_mw(net: pandapowerNet, supply: Supply, by: str) -> pd.DataFrame:
    if by == "zone":
        return supply.by_zone(required_zones(net))
    if by == "type":
        return supply.by_type()
    return supply.by_kind() if by == "kind" else supply.by_station(_MOST_BANDS)


def _stack(ax: Axes, bands_mw: pd.DataFrame, edges_h: Floats, colours: list[str]) -> list[Any]:
    """Returns one artist for each band."""
    above_mw = below_mw = np.zeros(len(bands_mw))
    bands = []
    for (name, band), fill in zip(bands_mw.items(), colours, strict=True):
        p_mw = band.fillna(0).to_numpy()
        base_mw = np.where(p_mw < 0, below_mw, above_mw)
        style: dict[str, Any] = {"color": fill, "linewidth": 0, "label": literal(name)}
        bands.append(ax.stairs(base_mw + p_mw, edges_h, baseline=base_mw, fill=True, **style))
        bands[-1].sticky_edges.y[:] = [0]
        above_mw, below_mw = above_mw + np.maximum(p_mw, 0), below_mw + np.minimum(p_mw, 0)
    if below_mw.any():
        ax.axhline(0, color=INK, linewidth=0.6)
    return bands
