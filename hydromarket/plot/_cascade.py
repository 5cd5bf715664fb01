"""The cascade as a diagram."""

from __future__ import annotations

import textwrap
from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
from pandapower import pandapowerNet

from hydromarket.analysis.arguments import Elements, chosen
from hydromarket.analysis.series.cleared import require_net
from hydromarket.analysis.series.palette import INK, colour
from hydromarket.arrays import Floats
from hydromarket.errors import InputError
from hydromarket.plot._canvas import axes, legend, matplotlib, shortened
from hydromarket.plot._river_layout import Link, connected_to, river_layout
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.names import counted, names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMN_IN, _LANE_IN = 1.35, 0.8
_MARKER: dict[str, Any] = {"s": 110, "edgecolor": INK, "zorder": 3}
_KINDS: dict[str, dict[str, Any]] = {
    "Reservoir with a plant": {"marker": "v", "color": colour(0)},
    "Plant at a fixed volume": {"marker": "o", "color": colour(0)},
    "No plant": {"marker": "v", "color": "white"},
}


@spellchecked
def cascade(net: pandapowerNet, reservoirs: Elements = None, *, ax: Axes | None = None) -> Axes:
    """Draw the reservoirs from upstream on the left, with each link's travel time.

    `reservoirs` keeps only the rivers of these, given by index or name. It needs no results.
    """
    require_net(net)
    wanted = chosen(net, "hydro_reservoir", reservoirs)
    links, delays_h = _links(net)
    shown = connected_to(list(net.hydro_reservoir.index), links, wanted)
    places = river_layout(shown, [link for link in links if link[0] in shown])
    n_columns, n_lanes = np.max(list(places.values()), axis=0) + 1
    ax = axes(ax, (max(_COLUMN_IN * n_columns, 6), _LANE_IN * n_lanes + 1))
    earlier: Counter[frozenset[int]] = Counter()
    for link, delay_h in zip(links, delays_h, strict=True):
        if link[0] in places:
            _draw_link(ax, places[link[0]], places[link[1]], delay_h, earlier[frozenset(link)])
            earlier[frozenset(link)] += 1
    handles = _draw_reservoirs(ax, net, places)
    _write_names(ax, net, places, links)
    ax.set(xlim=(-0.5, n_columns - 0.5), ylim=(n_lanes - 0.3, -0.7))
    ax.set_title("Cascade and travel times", loc="left")
    ax.set_axis_off()
    legend(ax, handles, bbox_to_anchor=(0, 0), ncols=len(handles))
    return ax


def _links(net: pandapowerNet) -> tuple[list[Link], Floats]:
    table = frame_of(net, "cascade_link")
    ends = np.column_stack([numbers(table, f"{end}_reservoir") for end in ("from", "to")])
    if len(loose := table.index[~np.isin(ends, net.hydro_reservoir.index).all(axis=1)]):
        raise InputError(f"cascade_link {loose.tolist()}: an end is not in net.hydro_reservoir")
    links = [(int(source), int(target)) for source, target in ends]
    return links, np.nan_to_num(numbers(table, "delay_h"))


def _draw_link(
    ax: Axes, source: tuple[int, int], target: tuple[int, int], delay_h: float, n_earlier: int
) -> None:
    """A link that would cross a reservoir or cover another link bows upwards."""
    start, end = np.array(source, float), np.array(target, float)
    columns, lanes = end - start
    bow = 0.3 * (n_earlier + (abs(columns) != 1 and not lanes))
    bend = (start + end) / 2 - [0, 2 * bow]
    if not bow and lanes and columns == 1:  # along its own lane first, to clear the names
        bend = np.array([start[0] + 0.45, start[1]])
    arrow = matplotlib("patches").FancyArrowPatch(
        path=_trimmed(start, bend, end), arrowstyle="-|>", mutation_scale=11, color="0.45"
    )
    ax.add_patch(arrow)
    x, y = (start + 2 * bend + end) / 4
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    ax.text(x, y, f"{delay_h:.4g} h", ha="center", va="center", fontsize="small", bbox=box)


def _trimmed(start: Floats, bend: Floats, end: Floats) -> Any:
    """The Bézier curve, short of the markers at its ends."""
    t = np.linspace(0, 1, 200)[:, None]
    points = (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end
    apart_in = [np.hypot(*((points - tip) * [_COLUMN_IN, _LANE_IN]).T) for tip in (start, end)]
    clear = np.minimum(*apart_in) > 0.13
    return matplotlib("path").Path(points[clear] if clear.any() else points)


def _draw_reservoirs(ax: Axes, net: pandapowerNet, places: dict[int, tuple[int, int]]) -> list[Any]:
    table = net.hydro_reservoir
    n_plants = _plant_counts(net)
    fixed = set(table.index[numbers(table, "min_volume_hm3") == numbers(table, "max_volume_hm3")])
    by_kind: dict[str, list[tuple[int, int]]] = {kind: [] for kind in _KINDS}
    storing, passing, bare = by_kind.values()
    for reservoir, place in places.items():
        kind = bare if not n_plants[reservoir] else passing if reservoir in fixed else storing
        kind.append(place)
    return [
        ax.scatter(*np.transpose(at), label=kind, **_MARKER | _KINDS[kind])
        for kind, at in by_kind.items()
        if at
    ]


def _write_names(
    ax: Axes, net: pandapowerNet, places: dict[int, tuple[int, int]], links: list[Link]
) -> None:
    """Below each reservoir, or above one that a link reaches from a lane below."""
    labels, n_plants = names(net, "hydro_reservoir"), _plant_counts(net)
    joined = {to for source, to in links if to in places and places[source][1] > places[to][1]}
    for reservoir, place in places.items():
        lines = textwrap.wrap(shortened(labels[reservoir]), 18)
        lines += [counted(n_plants[reservoir], "plant")] * (n_plants[reservoir] > 1)
        offset_pt, side = (8, "bottom") if reservoir in joined else (-9, "top")
        style: dict[str, Any] = {"ha": "center", "va": side, "size": "small", "parse_math": False}
        ax.annotate("\n".join(lines), place, (0, offset_pt), textcoords="offset points", **style)


def _plant_counts(net: pandapowerNet) -> Counter[float]:
    return Counter(numbers(frame_of(net, "hydro_plant"), "reservoir").tolist())
