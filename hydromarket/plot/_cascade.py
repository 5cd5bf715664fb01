"""The cascade as a diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.arguments import Elements, chosen
from hydromarket.analysis.series.cascade import KINDS, Arc, Diagram, caption
from hydromarket.analysis.series.cleared import require_net
from hydromarket.analysis.series.palette import INK, colour
from hydromarket.plot._canvas import axes, legend, matplotlib
from hydromarket.tables.keywords import spellchecked

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMN_IN, _LANE_IN = 1.35, 0.8
_MARKER: dict[str, Any] = {"s": 110, "edgecolor": INK, "zorder": 3}
_STYLES = (("v", colour(0)), ("o", colour(0)), ("v", "white"))  # of each of KINDS


@spellchecked
def cascade(net: pandapowerNet, reservoirs: Elements = None, *, ax: Axes | None = None) -> Axes:
    """Draw the reservoirs from upstream on the left, with the travel times between them.

    Args:
        net: A net, which need not be cleared.
        reservoirs: Draw only the rivers of these, given by index or name. By default all.
        ax: The matplotlib axes to draw on. By default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: The net has no reservoirs, or not those.
        ImportError: The extra `plot` is not installed.
    """
    require_net(net)
    diagram = Diagram(net, chosen(net, "hydro_reservoir", reservoirs))
    n_columns, n_lanes = diagram.size
    ax = axes(ax, (max(_COLUMN_IN * n_columns, 6), _LANE_IN * n_lanes + 1))
    for arc in diagram.arcs:
        _draw_link(ax, arc)
    handles = _draw_reservoirs(ax, diagram.reservoirs)
    _write_names(ax, diagram.reservoirs)
    ax.set(xlim=(-0.5, n_columns - 0.5), ylim=(n_lanes - 0.3, -0.7))
    ax.set_title("Cascade and travel times", loc="left")
    ax.set_axis_off()
    legend(ax, handles, bbox_to_anchor=(0, 0), ncols=len(handles))
    return ax


def _draw_link(ax: Axes, arc: Arc) -> None:
    arrow = matplotlib("patches").FancyArrowPatch(
        path=_trimmed(arc), arrowstyle="-|>", mutation_scale=11, color="0.45"
    )
    ax.add_patch(arrow)
    x, y = arc.at(np.array([0.5]))[0]
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    ax.text(x, y, f"{arc.delay_h:.4g} h", ha="center", va="center", fontsize="small", bbox=box)


def _trimmed(arc: Arc) -> Any:
    """The curve, short of the markers at its ends."""
    points, tips = arc.at(np.linspace(0, 1, 200)), (arc.start, arc.end)
    apart_in = [np.hypot(*((points - tip) * [_COLUMN_IN, _LANE_IN]).T) for tip in tips]
    clear = np.minimum(*apart_in) > 0.13
    return matplotlib("path").Path(points[clear] if clear.any() else points)


def _draw_reservoirs(ax: Axes, rows: pd.DataFrame) -> list[Any]:
    return [
        ax.scatter(own.column, own.lane, label=kind, marker=marker, color=fill, **_MARKER)
        for kind, (marker, fill) in zip(KINDS, _STYLES, strict=True)
        if len(own := rows[rows.kind == kind])
    ]


def _write_names(ax: Axes, rows: pd.DataFrame) -> None:
    for row in rows.itertuples():
        offset_pt, side = (8, "bottom") if row.name_above else (-9, "top")
        style: dict[str, Any] = {"ha": "center", "va": side, "size": "small", "parse_math": False}
        words, place = "\n".join(caption(row.name, row.n_plants, 18)), (row.column, row.lane)
        ax.annotate(words, place, (0, offset_pt), textcoords="offset points", **style)
