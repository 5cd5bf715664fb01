"""The cascade as a diagram: where each reservoir, name and link is drawn. It needs no results."""

import textwrap
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.series.labels import shortened
from hydromarket.analysis.series.river_layout import Link, basins, river_layout
from hydromarket.arrays import Floats
from hydromarket.errors import InputError
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.names import counted, names

KINDS = ("Reservoir with a plant", "Plant at a fixed volume", "No plant")


@dataclass(frozen=True)
class Arc:
    """A link as a Bézier curve. Its points are (column, lane)."""

    start: Floats
    bend: Floats
    end: Floats
    delay_h: float

    def at(self, shares: Floats) -> Floats:
        """The points at these shares of the way."""
        t = shares[:, None]
        return (1 - t) ** 2 * self.start + 2 * t * (1 - t) * self.bend + t**2 * self.end


class Diagram:
    """The whole rivers of some reservoirs, from upstream on the left."""

    def __init__(self, net: pandapowerNet, wanted: list[int]) -> None:
        links, delays_h = _links(net)
        basin = basins(list(net.hydro_reservoir.index), links)
        kept = {basin[each] for each in wanted}
        shown = [each for each in basin if basin[each] in kept]
        is_shown = np.array([basin[source] in kept for source, _ in links], bool)
        links = [link for link, counts in zip(links, is_shown, strict=True) if counts]
        places = river_layout(shown, links)
        self.reservoirs = _reservoirs(net, places, links)
        self.arcs = _arcs(places, links, delays_h[is_shown])
        self.size: list[int] = (
            np.max(list(places.values()), axis=0) + 1
        ).tolist()  # columns, lanes


def rivers(net: pandapowerNet) -> list[list[int]]:
    """The reservoirs of each basin, the largest first."""
    basin = basins(list(net.hydro_reservoir.index), _links(net)[0])
    order = np.argsort(-numbers(net.hydro_reservoir, "max_volume_hm3"), kind="stable")
    members = defaultdict(list)
    for reservoir in net.hydro_reservoir.index[order]:
        members[basin[reservoir]].append(reservoir)
    return list(members.values())


def caption(name: str, n_plants: int, width: int) -> list[str]:
    """The lines of text at a reservoir."""
    return textwrap.wrap(shortened(name), width) + [counted(n_plants, "plant")] * (n_plants > 1)


def _links(net: pandapowerNet) -> tuple[list[Link], Floats]:
    table = frame_of(net, "cascade_link")
    ends = np.column_stack([numbers(table, f"{end}_reservoir") for end in ("from", "to")])
    if len(loose := table.index[~np.isin(ends, net.hydro_reservoir.index).all(axis=1)]):
        raise InputError(f"cascade_link {loose.tolist()}: an end is not in net.hydro_reservoir")
    links = [(int(source), int(target)) for source, target in ends]
    return links, np.nan_to_num(numbers(table, "delay_h"))


def _reservoirs(
    net: pandapowerNet, places: dict[int, tuple[int, int]], links: list[Link]
) -> pd.DataFrame:
    """A name goes below its reservoir, or above one that a link reaches from a lane below."""
    rows = pd.DataFrame(list(places.values()), list(places), ["column", "lane"])
    table, plants = net.hydro_reservoir.loc[rows.index], frame_of(net, "hydro_plant")
    counts = Counter(numbers(plants, "reservoir").tolist())
    n_plants = np.array([counts[reservoir] for reservoir in places])
    is_fixed = numbers(table, "min_volume_hm3") == numbers(table, "max_volume_hm3")
    storing, passing, bare = KINDS
    return rows.assign(
        name=names(net, "hydro_reservoir"),
        n_plants=n_plants,
        kind=np.select([n_plants == 0, is_fixed], [bare, passing], storing),
        name_above=rows.index.isin(
            [to for source, to in links if places[source][1] > places[to][1]]
        ),
    )


def _arcs(places: dict[int, tuple[int, int]], links: list[Link], delays_h: Floats) -> list[Arc]:
    """A link that would cross a reservoir or cover another link bows upwards."""
    earlier: Counter[frozenset[int]] = Counter()
    arcs = []
    for link, delay_h in zip(links, delays_h, strict=True):
        start, end = (np.array(places[reservoir], float) for reservoir in link)
        columns, lanes = end - start
        bow = 0.3 * (earlier[frozenset(link)] + (abs(columns) != 1 and not lanes))
        bend = (start + end) / 2 - [0, 2 * bow]
        if not bow and lanes and columns == 1:  # along its own lane first, to clear the names
            bend = np.array([start[0] + 0.45, start[1]])
        arcs.append(Arc(start, bend, end, float(delay_h)))
        earlier[frozenset(link)] += 1
    return arcs
