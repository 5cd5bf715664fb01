"""The nodes of the DC grid, its branches, and the demand of its shunts, wards and motors."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats, Ints, components, sum_columns
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.verify.reading.impedances import impedances
from hydromarket.verify.reading.tables import Rows, Tables, refuse

# By table: `et` of its switches, and the ends of each winding. None is a star point.
_BRANCHES: dict[str, tuple[str, list[tuple[str | None, str | None]]]] = {
    "line": ("l", [("from_bus", "to_bus")]),
    "trafo": ("t", [("hv_bus", "lv_bus")]),
    "trafo3w": ("t3", [("hv_bus", None), (None, "mv_bus"), (None, "lv_bus")]),
    "impedance": ("", [("from_bus", "to_bus")]),
}
_OPEN = -1  # an end that is at no bus


class Branches(NamedTuple):
    """The lines, windings, impedances and switches with an impedance that are ever in service."""

    table: np.ndarray
    element: Ints
    winding: Ints
    ends: Ints  # the from nodes, then the to nodes
    impedance: Floats  # resistance, reactance, turns ratio and shift, as in `impedances`
    angle_degree: Floats  # the least across it, then the most
    in_service: Flags  # by period
    rating_mw: Floats  # by period: in normal running, then after an outage


class Grid:
    """Buses that a switch joins are one node, and with `network=False` all are."""

    def __init__(self, tables: Tables) -> None:
        self._buses = buses = tables["bus"]
        self.branches: Branches | None = None
        node = np.zeros(len(buses), np.int64)
        if tables.summary.network:
            joining, z_ohm, ends = _bus_switches(tables)
            fused = joining & (z_ohm <= 0)
            node = components(ends[0, fused], ends[1, fused], len(buses))
            parts = list(_branches(tables, joining & (z_ohm > 0), ends))
            if parts:
                joined = Branches(*(np.concatenate(each, -1) for each in zip(*parts, strict=True)))
                self.branches = joined._replace(ends=_end_nodes(joined, node))
        self.bus_node = np.where(buses.in_service, node, -1)
        inner = self.branches.ends.max(initial=0) if self.branches else 0
        self.n_nodes = int(max(node.max(initial=0), inner)) + 1
        self.demand_mw = np.zeros((tables.n_periods, self.n_nodes))
        for rows in (tables[name] for name in ("ward", "xward", "shunt", "motor")):
            if len(rows) and len(live := rows.only(rows.in_service & tables.connected(rows))):
                self.demand_mw += sum_columns(_demand_mw(live), self.nodes(live), self.n_nodes)

    def nodes(self, rows: Rows, column: str = "bus") -> Ints:
        """By row: the node of the bus in that column; -1 if it is out of service."""
        return self.bus_node[self._buses.positions(getattr(rows, column))]


def _bus_switches(tables: Tables) -> tuple[Flags, Floats, Ints]:
    """By switch: whether it joins two buses in service, its impedance, and their positions."""
    buses, rows, given = tables["bus"], tables["switch"], frame_of(tables.net, "switch")
    if not len(rows):
        return np.empty(0, bool), np.empty(0), np.empty((2, 0), np.int64)
    ends = buses.positions([rows.bus, numbers(given, "element")])
    joining = rows.closed & given.et.isin(["b"]).to_numpy() & buses.in_service[ends].all(axis=0)
    return joining, numbers(given, "z_ohm"), ends


def _branches(tables: Tables, switched: Flags, switch_ends: Ints) -> Iterator[Branches]:
    """Their ends are still positions of buses, `_OPEN`, or star points after the last bus."""
    for table, (et, windings) in _BRANCHES.items():
        if not len(rows := tables[table]):
            continue
        live = [tables.connected(rows, end) for pair in windings for end in pair if end]
        # A line, or the other windings, can stay energised from one end.
        reached = np.any(live, axis=0) if table in ("line", "trafo3w") else np.all(live, axis=0)
        if len(rows := rows.only(reached & _in_service(rows).any(axis=0))):
            for winding, impedance in enumerate(impedances(rows).swapaxes(0, 1)):
                ends = np.array([_end(rows, end, et) for end in windings[winding]])
                yield _part(rows, winding, ends, impedance)
    if switched.any():
        rows = tables["switch"].only(switched)
        yield _part(rows, 0, switch_ends[:, switched], impedances(rows)[:, 0])


def _part(rows: Rows, winding: int, ends: Ints, impedance: Floats) -> Branches:
    shape = (rows.tables.n_periods, len(rows))
    unsound = ~np.isfinite(impedance).all(axis=0) & (ends != _OPEN).all(axis=0)
    refuse(rows.table, rows.index, unsound, None, "has no finite impedance; check its voltages")
    live, rating_mw = np.ones(shape, bool), np.full((2, *shape), np.inf)
    if rows.table != "switch":
        live, rating_mw = _in_service(rows), _ratings_mw(rows, winding)
    rating_mw[0, ~live] = 0
    angle_degree = [
        getattr(rows, name, np.full(len(rows), unlimited))
        for name, unlimited in (("min_angle_degree", -np.inf), ("max_angle_degree", np.inf))
    ]
    names = np.full(len(rows), rows.table, object), rows.index, np.full(len(rows), winding)
    impedance = np.nan_to_num(impedance, nan=1)  # an open branch carries nothing, whatever it is
    return Branches(*names, ends, impedance, np.array(angle_degree), live, rating_mw)


def _end(rows: Rows, column: str | None, et: str) -> Ints:
    tables, buses = rows.tables, rows.tables["bus"]
    if column is None:
        return len(buses) + np.arange(len(rows))
    bus, cut = getattr(rows, column), ~tables.connected(rows, column)
    if len(switches := tables["switch"]):
        row = rows.positions(numbers(tables.net.switch, "element"))
        opened = ~switches.closed & tables.net.switch.et.isin([et]).to_numpy() & (row >= 0)
        cut[row[opened & (_switched_end(rows, row, switches.bus) == column)]] = True
    return np.where(cut, _OPEN, buses.positions(bus))


def _switched_end(rows: Rows, row: Ints, bus: Floats) -> np.ndarray:
    """By switch: the column of its end. One at neither end cuts the branch all the same."""
    *ends, last = [end for pair in _BRANCHES[rows.table][1] for end in pair if end]
    return np.select([getattr(rows, end)[row] == bus for end in ends], ends, last)


def _end_nodes(branches: Branches, bus_node: Ints) -> Ints:
    """Each star point and each open end is a node of its own."""
    ends, cut = branches.ends.copy(), branches.ends == _OPEN
    ends[cut] = max(ends.max() + 1, len(bus_node)) + np.arange(cut.sum())
    return np.where(ends < len(bus_node), bus_node.take(ends, mode="clip"), ends)


def _in_service(rows: Rows) -> Flags:
    """By period and row. A profile that derates a branch to zero takes it out."""
    return rows.in_service & (rows.profile("df") != 0) & (rows.profile("max_i_ka") != 0)


def _ratings_mw(rows: Rows, winding: int) -> Floats:
    """By period and row: in normal running, then after an outage. Zero stands for no limit."""
    percent, buses = rows.max_loading_percent, rows.tables["bus"]
    with np.errstate(invalid="ignore"):
        if rows.table == "line":
            vn_kv = buses.vn_kv[buses.positions(rows.from_bus)]
            full_mw = np.sqrt(3) * vn_kv * rows.max_i_ka * rows.df * rows.parallel
        elif rows.table == "trafo":
            full_mw = rows.sn_mva * rows.df * rows.parallel
        elif rows.table == "trafo3w":
            full_mw = (rows.sn_hv_mva, rows.sn_mv_mva, rows.sn_lv_mva)[winding]
        else:
            full_mw, percent = rows.sn_mva, np.where(np.isinf(percent), 100, percent)
        after = rows.max_loading_percent_nminus1
        rating_mw = full_mw * (np.array([percent, np.where(np.isnan(after), percent, after)]) / 100)
    return np.where(rating_mw > 0, rating_mw, np.inf)


def _demand_mw(rows: Rows) -> Floats:
    """By period and ward, shunt or motor, at nominal voltage."""
    net, buses = rows.tables.net, rows.tables["bus"]
    given = net[rows.table].loc[rows.index]
    if rows.table == "motor":
        share = numbers(given, "loading_percent") * numbers(given, "scaling")
        p_mw = rows.pn_mech_mw * share / rows.efficiency_percent
    elif rows.table == "shunt":
        p_mw = rows.p_mw * rows.step
        if (listed := numbers(given, "step_dependency_table") > 0).any():
            steps = net.shunt_characteristic_table.set_index(["id_characteristic", "step"]).p_mw
            wanted = pd.MultiIndex.from_frame(given[listed][["id_characteristic_table", "step"]])
            p_mw[listed] = steps.reindex(wanted).fillna(0)
        ratio = buses.vn_kv[buses.positions(rows.bus)] / numbers(given, "vn_kv")
        p_mw *= np.nan_to_num(ratio, nan=1) ** 2
    else:
        p_mw = rows.ps_mw + rows.pz_mw
    p_mw = np.broadcast_to(p_mw, (rows.tables.n_periods, len(rows)))
    refuse(rows.table, rows.index, np.isnan(p_mw[0]), None, "has no power; fill its empty cells")
    return p_mw
