"""A plant's performance curves, or the outline of its planes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.arguments import Element, chosen
from hydromarket.analysis.series.cleared import Cleared, require_net
from hydromarket.analysis.series.palette import INK, colour
from hydromarket.case.options import require
from hydromarket.case.water.planes import read_planes
from hydromarket.errors import InputError
from hydromarket.plot._canvas import axes, frame, legend, literal, matplotlib
from hydromarket.tables.checks.every_table import read_inputs
from hydromarket.tables.faults import Faults
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import counted, names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OUTLINE_POINTS = 201


@spellchecked
def performance(net: pandapowerNet, plant: Element, *, ax: Axes | None = None) -> Axes:
    """Draw a hydro plant's output against its discharge, with a curve for each head.

    A plant with planes gets the most output that they allow without spill, at the least and the
    most volume.

    Args:
        net: A net. If it is cleared with hydraulics, each period in which the plant runs is a
            dot, coloured by head like the curves.
        plant: The index or the name of a row of `net.hydro_plant`.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: There is no such plant, or it has neither a curve nor planes.
        ImportError: The extra `plot` is not installed.
    """
    require_net(net)
    require("plant", plant, isinstance(plant, int | np.integer | str), "one index or name")
    (index,) = chosen(net, "hydro_plant", plant)
    name = names(net, "hydro_plant")[index]
    curves, points = _curves(net, index), _operating_points(net, index)
    if len(curves):
        ax = axes(ax, (8, 4.5))
        handles, shade = _draw_curves(ax, curves, points)
    elif index in numbers(frame_of(net, "hydro_plane"), "hydro_plant"):
        outlines = _outlines(net, index, points)
        ax, shade = axes(ax, (8, 4.5)), colour(2)
        handles = [
            ax.plot(line, color=colour(6 * i), label=f"Volume {volume_hm3:.5g} hm³")[0]
            for i, (volume_hm3, line) in enumerate(outlines.items())
        ][::-1]
    else:
        raise InputError(f"net.hydro_curve has no points for {name}")
    if len(points):
        dots = ax.scatter(
            points.discharge_m3_per_s,
            points.p_mw,
            color=shade,
            edgecolor=INK,
            zorder=3,
            label=f"Running in {counted(len(points), 'period')}",
        )
        handles.append(dots)
    frame(ax, f"Performance of {literal(name)}", "Discharge [m³/s]", "Output [MW]")
    legend(ax, handles, ncols=1 + len(handles) // 20)
    return ax


def _draw_curves(ax: Axes, curves: pd.DataFrame, points: pd.DataFrame) -> tuple[list[Any], Any]:
    """Returns the lines, and the colours of the points."""
    norm = matplotlib("colors").Normalize(curves.head_m.min(), curves.head_m.max())
    shades = matplotlib("colors").LinearSegmentedColormap.from_list(
        "head", [colour(0), colour(2), colour(6)]
    )
    handles: list[Any] = []
    for head_m, curve in list(curves.groupby("head_m"))[::-1]:
        style = {"color": shades(norm(head_m)), "marker": "|", "label": f"Head {head_m:.5g} m"}
        handles += ax.plot(curve.discharge_m3_per_s, curve.p_mw, **style)
    return handles, shades(norm(points.head_m.to_numpy())) if len(points) else None


def _outlines(net: pandapowerNet, plant: int, points: pd.DataFrame) -> pd.DataFrame:
    """By discharge and volume. Without a limit on discharge, to beyond the last corner."""
    inputs = read_inputs(net, faults := Faults())
    faults.raise_any()
    planes, plants = read_planes(inputs, True), inputs["hydro_plant"]
    i = plants.index.get_loc(plant)
    lake = inputs.positions("hydro_reservoir", plants.reservoir)[i]
    least_hm3, most_hm3 = (
        inputs.series("hydro_reservoir", f"{end}_volume_hm3")[:, lake] for end in ("min", "max")
    )
    volumes_hm3, own = np.unique([least_hm3.min(), most_hm3.max()]), planes.plant == i
    if np.isinf(most := inputs.series("hydro_plant", "max_discharge_m3_per_s")[:, i].max()):
        base_mw = planes.p_mw[own] + planes.mw_per_hm3[own] * volumes_hm3[-1]
        gentler = planes.mw_per_m3_per_s[own] - planes.mw_per_m3_per_s[own].min()
        lower_mw = base_mw[gentler == 0].min() - base_mw
        corner = (lower_mw[gentler > 0] / gentler[gentler > 0]).max(initial=0)
        most = 1.2 * max(corner, *points.get("discharge_m3_per_s", ()), 1)
    discharge = np.linspace(0, most, _OUTLINE_POINTS)
    by_plant = np.repeat(discharge[:, None], len(plants), axis=1)
    outlines = {
        each: planes.allowed_mw(by_plant, np.full(1, each), np.zeros(1))[:, i]
        for each in volumes_hm3
    }
    return pd.DataFrame(outlines, discharge)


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
    return points[on].dropna(subset="discharge_m3_per_s")
