"""A plant's performance curves."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.series.cleared import Cleared, require_net
from hydromarket.analysis.series.names import counted, names
from hydromarket.analysis.series.palette import INK, colour
from hydromarket.case.options import require
from hydromarket.errors import InputError
from hydromarket.plot._arguments import Element, chosen
from hydromarket.plot._canvas import axes, frame, legend, literal, matplotlib
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.keywords import spellchecked

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@spellchecked
def performance(net: pandapowerNet, plant: Element, *, ax: Axes | None = None) -> Axes:
    """Draw a hydro plant's output against its discharge, a curve for each head.

    `plant` is its index or name. If the net is cleared with hydraulics, each period in which
    the plant runs is a dot, coloured by head like the curves.
    """
    require_net(net)
    require("plant", plant, isinstance(plant, int | np.integer | str), "one index or name")
    (index,) = chosen(net, "hydro_plant", plant)
    name = names(net, "hydro_plant")[index]
    curves, points = _curves(net, index), _operating_points(net, index)
    if curves.empty:
        raise InputError(f"net.hydro_curve has no points for {name}")
    ax = axes(ax, (8, 4.5))
    norm = matplotlib("colors").Normalize(curves.head_m.min(), curves.head_m.max())
    shades = matplotlib("colors").LinearSegmentedColormap.from_list(
        "head", [colour(0), colour(2), colour(6)]
    )
    handles: list[Any] = []
    for head_m, curve in list(curves.groupby("head_m"))[::-1]:
        style = {"color": shades(norm(head_m)), "marker": "|", "label": f"Head {head_m:.5g} m"}
        handles += ax.plot(curve.discharge_m3_per_s, curve.p_mw, **style)
    if len(points):
        dots = ax.scatter(
            points.discharge_m3_per_s,
            points.p_mw,
            color=shades(norm(points.head_m.to_numpy())),
            edgecolor=INK,
            zorder=3,
            label=f"Running in {counted(len(points), 'period')}",
        )
        handles.append(dots)
    frame(ax, f"Performance of {literal(name)}", "Discharge [m³/s]", "Output [MW]")
    legend(ax, handles, ncols=1 + len(handles) // 20)
    return ax


def _curves(net: pandapowerNet, plant: int) -> pd.DataFrame:
    table, columns = frame_of(net, "hydro_curve"), ["head_m", "discharge_m3_per_s", "p_mw"]
    points = pd.DataFrame({column: numbers(table, column) for column in columns})
    return points[numbers(table, "hydro_plant") == plant].dropna().sort_values(columns)


def _operating_points(net: pandapowerNet, plant: int) -> pd.DataFrame:
    if frame_of(net, "res_market").empty:
        return pd.DataFrame()
    cleared, columns = Cleared(net), ("head_m", "discharge_m3_per_s", "p_mw")
    points = pd.DataFrame({name: cleared.result("hydro_plant", name)[plant] for name in columns})
    on = cleared.result("gen", "on")[int(net.hydro_plant.gen[plant])] > 0
    return points[on].dropna()
