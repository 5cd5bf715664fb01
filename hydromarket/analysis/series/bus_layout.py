"""Where to draw each bus: at its geodata, or in a net without any by the shape of the grid."""

import json

import numpy as np
import pandas as pd
import scipy.sparse as sp
from pandapower import pandapowerNet
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from hydromarket.analysis.series.branches import BUS_COLUMNS
from hydromarket.arrays import Floats, Ints
from hydromarket.tables.names import counted

SCHEMATIC = "schematic layout"
_MOST_PIVOTS = 50
_MOST_REFINED_BUSES = 600  # refining takes time and memory with the square of their number
_REFINING_STEPS = 150


def positions(net: pandapowerNet) -> tuple[pd.DataFrame, str]:
    """x and y of the buses that can be drawn, and what the reader should know about them."""
    xy = geodata(net)
    if len(xy.drop_duplicates()) < min(len(net.bus), 2):
        return schematic(net), SCHEMATIC
    missing = len(net.bus) - len(xy)
    return xy, f"{counted(missing, 'bus')} without geodata left out" if missing else ""


def geodata(net: pandapowerNet) -> pd.DataFrame:
    """x and y of the buses that have a point of their own."""
    points = {bus: _point(geo) for bus, geo in net.bus.get("geo", {}).items()}
    return pd.DataFrame(list(points.values()), list(points), ["x", "y"], float).dropna()


def schematic(net: pandapowerNet) -> pd.DataFrame:
    """x and y of every bus, such that distances follow the number of branches between them.

    pandapower's own generic coordinates would need igraph or Graphviz.
    """
    buses = net.bus.index
    ends = buses.get_indexer(connections(net, buses)[["from_bus", "to_bus"]].to_numpy().ravel())
    graph = sp.csr_array((np.ones(len(ends) // 2), (ends[::2], ends[1::2])), (len(buses),) * 2)
    refined = len(buses) <= _MOST_REFINED_BUSES
    pivots = np.unique(np.linspace(0, len(buses) - 1, _MOST_PIVOTS).astype(np.int64))
    xy = _projected(_hops(graph, pivots))
    if refined and len(buses) > 1:
        xy = _refined(xy, _hops(graph, np.arange(len(buses))))
    return pd.DataFrame(xy, buses, ["x", "y"])


def connections(net: pandapowerNet, among: pd.Index) -> pd.DataFrame:
    """The table, element and ends of each branch in service and closed switch among some buses."""
    rows = [
        (table, element, buses[0], other)
        for table, columns in BUS_COLUMNS.items()
        for element, *buses in net[table]
        .loc[net[table].in_service.astype(bool), list(columns)]
        .itertuples()
        for other in buses[1:]
    ]
    joining = net.switch[(net.switch.et == "b") & net.switch.closed.astype(bool)]
    rows += [("switch", row.Index, row.bus, row.element) for row in joining.itertuples()]
    found = pd.DataFrame(rows, columns=["table", "element", "from_bus", "to_bus"])
    return found[found.from_bus.isin(among) & found.to_bus.isin(among)]


def _point(geo: object) -> tuple[float, float]:
    try:
        x, y = (json.loads(geo) if isinstance(geo, str) else geo)["coordinates"][:2]  # type: ignore[index]
        return float(x), float(y)
    except (ValueError, TypeError, KeyError):
        return np.nan, np.nan


def _hops(graph: sp.csr_array, sources: Ints) -> Floats:
    """By source and bus. Islands lie a little farther apart than any two connected buses."""
    hops = shortest_path(graph, directed=False, unweighted=True, indices=sources)
    return np.where(np.isinf(hops), hops[np.isfinite(hops)].max() + 1, hops)


def _projected(hops: Floats) -> Floats:
    """Pivot MDS, shaken a little so that buses with the same neighbours part."""
    squares = hops.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    directions, spreads, _ = np.linalg.svd(centred, full_matrices=False)
    xy = np.zeros((len(squares), 2))
    xy[:, : len(spreads)] = (directions * np.sqrt(spreads))[:, :2]
    xy *= hops.max() / (np.ptp(xy) or 1)
    return xy + np.random.default_rng(0).normal(0, 0.15, xy.shape)


def _refined(xy: Floats, hops: Floats) -> Floats:
    """Stress majorisation: each bus moves to where its distances to the others would be right."""
    weights = np.divide(1, hops**2, np.zeros_like(hops), where=hops > 0)
    for _ in range(_REFINING_STEPS):
        pulls = weights * hops / np.maximum(cdist(xy, xy), 1e-9)
        wanted = weights @ xy + pulls.sum(axis=1)[:, None] * xy - pulls @ xy
        xy = (xy + wanted / weights.sum(axis=1)[:, None]) / 2
    return xy
