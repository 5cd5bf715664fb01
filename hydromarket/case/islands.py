"""Where anything can be traded, and so has a price."""

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints, components, sum_columns
from hydromarket.case.case import Case


def islands(case: Case) -> Ints:
    """By period and node: a number that it shares with its island in that period."""
    return case.grid.reference + case.grid.n_nodes * np.arange(case.n_periods)[:, None]


def can_trade(case: Case) -> Flags:
    """By period and node: whether it can reach supply and demand, and a price can move either."""
    stations, loads, storages, grid = case.stations, case.loads, case.storages, case.grid
    area, everywhere = _areas(case), np.arange(grid.n_nodes)
    injections: list[tuple[Ints, Floats, Floats, Flags]] = [  # least, most, whether it is cleared
        (stations.node, stations.min_p_mw, stations.max_p_mw, stations.available & ~stations.fixed),
        (loads.node, -loads.max_p_mw, -loads.min_p_mw, loads.available & ~loads.fixed),
        (loads.node, case.sheddable_mw, case.sheddable_mw, case.sheddable_mw > 0),
        (storages.node, -storages.max_p_mw, -storages.min_p_mw, storages.scheduled),
        (everywhere, -grid.demand_mw, -grid.demand_mw, np.zeros(1, bool)),
    ]
    counts = np.zeros((3, *area.shape))
    for node, least_mw, most_mw, cleared in injections:
        found = (least_mw < 0, most_mw > 0, cleared & ((least_mw < 0) | (most_mw > 0)))
        counts += [sum_columns(each.astype(float), node, grid.n_nodes) for each in found]
    return np.all([np.bincount(area.ravel(), each.ravel())[area] for each in counts], axis=0)


def _areas(case: Case) -> Ints:
    """As `islands`, with those joined that a DC line can carry power between."""
    island, links = islands(case), case.links
    usable = (links.min_p_mw < 0) | (links.max_p_mw > 0)
    source, target = (island[:, node][usable] for node in (links.from_node, links.to_node))
    return components(source, target, island.size)[island]
