"""Volumes and releases over time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.arguments import Elements, chosen
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.palette import ALARM, INK, colour
from hydromarket.analysis.series.timeline import Timeline
from hydromarket.analysis.series.water import fill_percent, volumes_hm3
from hydromarket.errors import InputError
from hydromarket.plot._canvas import (
    MOST_LINES,
    axes,
    frame,
    legend,
    literal,
    matplotlib,
    steps,
    time_axis,
)
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROW_LABELS = 60
_FILL_LABEL = "Volume [% from lower to upper limit]"
_RELEASE_LABEL = "Release [m³/s]"


@spellchecked
def volumes(net: pandapowerNet, reservoirs: Elements = None, *, ax: Axes | None = None) -> Axes:
    """Draw the reservoirs' volumes over time.

    One is drawn in hm³ with its limits. Several are drawn in percent of the range between their
    limits, without those whose volume is fixed: up to ten as lines, more as a heat map.

    Args:
        net: A cleared net.
        reservoirs: One index or name, or several. By default all.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: The net has no results for water or no such reservoir, or several are chosen
            whose volumes are all fixed.
        ImportError: The extra `plot` is not installed.
    """
    cleared, indices = _with_water(net, reservoirs)
    if len(indices) == 1:
        return _one_volume(axes(ax), cleared, indices[0])
    percent = fill_percent(cleared, indices)
    if percent.empty:
        raise InputError("all these reservoirs have a fixed volume; choose one to draw it in hm³")
    n_fixed = len(indices) - percent.shape[1]
    note = f" ({n_fixed:,} fixed, not shown)" if n_fixed else ""
    if percent.shape[1] > MOST_LINES:
        title = f"Volumes at the end of each period{note}"
        return _heat_map(ax, percent.iloc[1:], cleared.timeline, title, _FILL_LABEL, 100)
    ax, edges_h = axes(ax), cleared.timeline.edges_h
    lines = [
        ax.plot(edges_h, line, color=colour(i), label=literal(name))[0]
        for i, (name, line) in enumerate(percent.items())
    ]
    return _finished(ax, cleared.timeline, f"Volumes{note}", _FILL_LABEL, lines)


@spellchecked
def releases(net: pandapowerNet, reservoirs: Elements = None, *, ax: Axes | None = None) -> Axes:
    """Draw the reservoirs' releases over time.

    One is split into discharge and spill. Up to ten are drawn as lines, more as a heat map.

    Args:
        net: A cleared net.
        reservoirs: One index or name, or several. By default all.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: The net has no results for water, or no such reservoir.
        ImportError: The extra `plot` is not installed.
    """
    cleared, indices = _with_water(net, reservoirs)
    if len(indices) == 1:
        return _one_release(axes(ax), cleared, indices[0])
    release = cleared.result("hydro_reservoir", "release_m3_per_s")[indices]
    release = cleared.named("hydro_reservoir", release)
    if len(indices) > MOST_LINES:
        return _heat_map(ax, release, cleared.timeline, "Releases", _RELEASE_LABEL, None)
    ax = axes(ax)
    lines = [
        steps(ax, line, cleared.timeline.edges_h, literal(name), color=colour(i))
        for i, (name, line) in enumerate(release.items())
    ]
    return _finished(ax, cleared.timeline, "Releases", _RELEASE_LABEL, lines)


def _with_water(net: pandapowerNet, reservoirs: Elements) -> tuple[Cleared, list[int]]:
    cleared = Cleared(net)
    indices = chosen(net, "hydro_reservoir", reservoirs)
    if not cleared.case.options.hydraulics:
        raise InputError("the net was cleared with hydraulics=False, so it has no water results")
    return cleared, indices


def _one_volume(ax: Axes, cleared: Cleared, reservoir: int) -> Axes:
    edges_h = cleared.timeline.edges_h
    handles: list[Any] = ax.plot(
        edges_h, volumes_hm3(cleared)[reservoir], color=colour(0), linewidth=2, label="Volume"
    )
    handles += _limits(ax, cleared, reservoir, "volume_hm3")
    final_hm3 = cleared.series("hydro_reservoir", "min_final_volume_hm3").at[0, reservoir]
    if final_hm3 > 0:
        label = "Least final volume"
        handles += ax.plot(edges_h[-1], final_hm3, "^", color=ALARM, clip_on=False, label=label)
    title = f"Volume of {literal(names(cleared.net, 'hydro_reservoir')[reservoir])}"
    return _finished(ax, cleared.timeline, title, "Volume [hm³]", handles)


def _one_release(ax: Axes, cleared: Cleared, reservoir: int) -> Axes:
    release, spill = (
        cleared.result("hydro_reservoir", column)[reservoir].to_numpy()
        for column in ("release_m3_per_s", "spill_m3_per_s")
    )
    edges_h, discharge = cleared.timeline.edges_h, release - spill
    handles = [
        ax.stairs(release, edges_h, baseline=discharge, fill=True, color=colour(1), label="Spill"),
        ax.stairs(discharge, edges_h, fill=True, color=colour(0), label="Discharge"),
        *_limits(ax, cleared, reservoir, "release_m3_per_s"),
    ]
    title = f"Release of {literal(names(cleared.net, 'hydro_reservoir')[reservoir])}"
    return _finished(ax, cleared.timeline, title, _RELEASE_LABEL, handles)


def _limits(ax: Axes, cleared: Cleared, reservoir: int, quantity: str) -> list[Any]:
    lines = []
    for side, label, dashes in (("max", "Upper limit", "--"), ("min", "Lower limit", ":")):
        limit = cleared.series("hydro_reservoir", f"{side}_{quantity}")[reservoir]
        if (limit > 0).any():
            style = {"color": INK, "linewidth": 1.1, "linestyle": dashes}
            lines.append(steps(ax, limit, cleared.timeline.edges_h, label, **style))
    return lines


def _finished(ax: Axes, timeline: Timeline, title: str, label: str, handles: list[Any]) -> Axes:
    frame(ax, title, "", label)
    time_axis(ax, timeline)
    legend(ax, handles)
    return ax


def _heat_map(
    ax: Axes | None,
    values: pd.DataFrame,
    timeline: Timeline,
    title: str,
    label: str,
    top: float | None,
) -> Axes:
    """A row for each column of `values`."""
    n_rows = values.shape[1]
    ax = axes(ax, (9, 2 + 0.16 * min(n_rows, _MOST_ROW_LABELS)))
    shades = matplotlib("pyplot").get_cmap("YlGnBu").with_extremes(bad="0.85")
    rows = np.arange(n_rows + 1) - 0.5
    mesh = ax.pcolormesh(timeline.edges_h, rows, values.to_numpy().T, cmap=shades, vmin=0, vmax=top)
    labelled = range(0, n_rows, -(-n_rows // _MOST_ROW_LABELS))
    ax.set_yticks(labelled, [literal(values.columns[row]) for row in labelled], fontsize="small")
    ax.set_ylim(rows[-1], rows[0])
    ax.set_title(title, loc="left")
    time_axis(ax, timeline)
    ax.figure.colorbar(mesh, ax=ax, label=label, aspect=30, pad=0.02)
    return ax
