"""The grid as the market sees it: nodes, and the branches that are ever in service."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats, Ints, sum_columns
from hydromarket.case.frozen import Frozen
from hydromarket.case.grid.losses import loss_curves, most_flow_mw
from hydromarket.case.grid.parabolas import Parabolas
from hydromarket.case.grid.ppc import DcModel, dc_model
from hydromarket.case.grid.ratings import (
    RATED_TABLES,
    angle_limits_rad,
    branch_in_service,
    branch_ratings_mw,
    can_carry,
)
from hydromarket.case.grid.topology import Topology, find_topology
from hydromarket.case.options import Options
from hydromarket.errors import warn
from hydromarket.messages import remedy
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Branches(Frozen):
    """Lines, transformer windings, impedances and switches with an impedance."""

    table: np.ndarray
    element: Ints
    winding: Ints  # 0, 1, 2 for the hv, mv and lv winding of a trafo3w
    from_node: Ints
    to_node: Ints
    rad_per_mw: Floats  # angle drop = rad_per_mw * flow + shift_rad
    shift_rad: Floats
    min_angle_rad: Floats  # of the drop
    max_angle_rad: Floats
    in_service: Flags  # by period
    nominal_mw: Floats  # by period
    rating_mw: Floats  # by period; 0 while out of service
    emergency_mw: Floats  # by period: the rating after an outage
    min_flow_mw: Floats  # by period: within the rating and the angle limits
    max_flow_mw: Floats  # by period
    loss: Parabolas

    def __len__(self) -> int:
        return len(self.element)

    @property
    def most_flow_mw(self) -> Floats:
        """By period: in either direction."""
        return np.maximum(-self.min_flow_mw, self.max_flow_mw)


@dataclass(frozen=True)
class Grid(Frozen):
    """With `network=False` it is one node."""

    bus_node: Ints  # by row of net.bus; -1 out of service
    demand_mw: Floats  # by period and node: shunts, wards and motors
    slack_rad: Floats  # by node: its angle if it is its island's reference
    branches: Branches
    topology: Topology  # with every branch in service
    topologies: tuple[Topology, ...]  # those that occur
    topology_of: Ints  # by period: its place among them

    @property
    def n_nodes(self) -> int:
        return self.demand_mw.shape[1]

    @property
    def reference(self) -> Ints:
        """By period and node: the node that stands for its island."""
        return np.array([each.reference for each in self.topologies])[self.topology_of]

    def by_topology(self) -> Iterator[tuple[Flags, Topology]]:
        """Each topology, after the periods in which it holds."""
        for number in np.unique(self.topology_of):
            yield self.topology_of == number, self.topologies[number]

    def nodes(self, inputs: Inputs, table: str, column: str = "bus") -> Ints:
        """The node of each row of a table; -1 at a bus out of service."""
        return self.bus_node[inputs.positions("bus", inputs[table][column])]

    def node_owners(self, inputs: Inputs, network: bool) -> tuple[np.ndarray, np.ndarray]:
        """The table and index by which each node goes: its first bus, or the branch it lies in."""
        tables, elements = np.full(self.n_nodes, "system", object), np.full(self.n_nodes, None)
        if network:
            for node in (self.branches.from_node, self.branches.to_node):
                tables[node], elements[node] = self.branches.table, self.branches.element
            live = np.flatnonzero(self.bus_node >= 0)[::-1]
            tables[self.bus_node[live]], elements[self.bus_node[live]] = (
                "bus",
                inputs["bus"].index[live],
            )
        return tables, elements


def read_grid(net: pandapowerNet, inputs: Inputs, options: Options, faults: Faults) -> Grid:
    ever = {table: np.asarray(can_carry(inputs, table).any(axis=0)) for table in RATED_TABLES}
    model = dc_model(net, ever)
    bus_live = inputs.values("bus", "in_service") > 0
    rows = _live_branches(model) if options.network else model.branches.iloc[:0]
    live = np.unique(np.concatenate([model.bus_node[bus_live], rows.from_node, rows.to_node]))
    node = np.full(len(model.node_in_service), -1)
    node[live] = np.arange(len(live)) if options.network else 0
    n_nodes = max(int(node.max()) + 1, 1)
    bus_node = np.where(bus_live, node[model.bus_node], -1)
    _check_impedances(rows, faults)
    branches = _branches(inputs, rows, node, model.base_mva, options)
    _check_angles(branches, faults)
    slack_node, slack_rad = _slacks(inputs, bus_node)
    angle_rad = np.zeros(n_nodes)
    angle_rad[slack_node[::-1]] = slack_rad[::-1]
    demand_mw = sum_columns(model.node_demand_mw[None, live], node[live], n_nodes)
    demand_mw = demand_mw + _ward_changes_mw(inputs, bus_node, n_nodes)
    return Grid(
        bus_node, demand_mw, angle_rad, branches, *_topologies(n_nodes, branches, slack_node)
    )


def _topologies(
    n_nodes: int, branches: Branches, slack_node: Ints
) -> tuple[Topology, tuple[Topology, ...], Ints]:
    def topology(in_service: Flags) -> Topology:
        return find_topology(n_nodes, branches.from_node, branches.to_node, in_service, slack_node)

    whole = topology(np.ones(len(branches), bool))
    topology_of = pd.factorize(pd.Series([each.tobytes() for each in branches.in_service]))[0]
    distinct = branches.in_service[np.unique(topology_of, return_index=True)[1]]
    return whole, tuple(whole if each.all() else topology(each) for each in distinct), topology_of


def _live_branches(model: DcModel) -> pd.DataFrame:
    rows, live = model.branches, model.node_in_service
    # An xward's branch leads to a voltage source that exchanges no active power.
    kept = live[rows.from_node] & live[rows.to_node] & (rows.table.to_numpy() != "xward")
    return rows[kept & rows.in_service.to_numpy()]


def _check_impedances(rows: pd.DataFrame, faults: Faults) -> None:
    unsound = ~np.isfinite([rows.r, rows.x, rows.tap, rows.shift_rad]).all(axis=0)
    named = zip(rows.table.to_numpy()[unsound], rows.element.to_numpy()[unsound], strict=True)
    for table, element in dict.fromkeys(named):
        problem = "pandapower finds no finite impedance for it" + remedy(
            "check its voltages, taps and shift"
        )
        faults.add(table, element, None, None, problem)


def _check_angles(branches: Branches, faults: Faults) -> None:
    for i in np.flatnonzero((branches.min_flow_mw > branches.max_flow_mw).any(axis=0)):
        problem = (
            "no flow within its rating keeps to min_angle_degree and max_angle_degree; they "
            "include its phase shift, so widen them or check that"
        )
        faults.add(branches.table[i], branches.element[i], None, None, problem)


def _flow_limits_mw(most_mw: Floats, drop_rad: Floats, rad_per_mw: Floats) -> Floats:
    """The least and the most flow, where it may cause these least and most drops."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ends_mw = drop_rad / rad_per_mw  # NaN only without reactance, where any flow will do
    least_mw, highest_mw = np.where(rad_per_mw < 0, ends_mw[::-1], ends_mw)
    return np.array([np.fmax(-most_mw, least_mw), np.fmin(most_mw, highest_mw)])


def _branches(
    inputs: Inputs, rows: pd.DataFrame, node: Ints, base_mva: float, options: Options
) -> Branches:
    r, x = rows.r.to_numpy(), rows.x.to_numpy()
    weight_per_mw = np.divide(r * x**2, (r**2 + x**2) * base_mva, np.zeros(len(r)), where=r > 0)
    if options.losses and (r < 0).any():
        first = rows[r < 0].iloc[0]
        warn(
            f"{(r < 0).sum()} branches, such as "
            + inputs.label(first.table, first.element)
            + ", have a negative resistance and are taken as lossless"
        )
    live = branch_in_service(inputs, rows)
    nominal_mw, rating_mw, emergency_mw = branch_ratings_mw(inputs, rows)
    rating_mw = np.where(live, rating_mw, 0)
    loss = loss_curves(weight_per_mw * options.losses, rating_mw, options.loss_segments)
    rad_per_mw, shift_rad = x * rows.tap.to_numpy() / base_mva, rows.shift_rad.to_numpy()
    angle_rad = angle_limits_rad(inputs, rows)
    flow_mw = _flow_limits_mw(most_flow_mw(loss, rating_mw), angle_rad - shift_rad, rad_per_mw)
    return Branches(
        table=rows.table.to_numpy(),
        element=rows.element.to_numpy(),
        winding=rows.winding.to_numpy(),
        from_node=node[rows.from_node],
        to_node=node[rows.to_node],
        rad_per_mw=rad_per_mw,
        shift_rad=shift_rad,
        min_angle_rad=angle_rad[0],
        max_angle_rad=angle_rad[1],
        in_service=live,
        nominal_mw=nominal_mw,
        rating_mw=rating_mw,
        emergency_mw=emergency_mw,
        min_flow_mw=np.where(live, flow_mw[0], 0),
        max_flow_mw=np.where(live, flow_mw[1], 0),
        loss=loss,
    )


def _slacks(inputs: Inputs, bus_node: Ints) -> tuple[Ints, Floats]:
    """The nodes and angles of the slacks in service, external grids first."""
    grids, gens = inputs["ext_grid"], inputs["gen"]
    buses = np.concatenate([grids.bus, gens.bus])
    node = bus_node[inputs.positions("bus", buses)]
    live = np.append(grids.in_service, gens.in_service.to_numpy() * gens.slack.to_numpy()) > 0
    live &= node >= 0
    angle_degree = np.append(inputs.values("ext_grid", "va_degree"), np.zeros(len(gens)))
    return node[live], np.radians(angle_degree[live])


def _ward_changes_mw(inputs: Inputs, bus_node: Ints, n_nodes: int) -> Floats:
    """What profiles add to the wards' demand in their tables."""
    change_mw = np.zeros((inputs.n_periods, n_nodes))
    for table in filter(inputs.has, ("ward", "xward")):
        node = bus_node[inputs.positions("bus", inputs[table].bus)]
        live = (node >= 0) & (inputs.values(table, "in_service") > 0)
        by_ward_mw = inputs.series(table, "ps_mw") - inputs.values(table, "ps_mw")
        change_mw += sum_columns(by_ward_mw[:, live], node[live], n_nodes)
    return change_mw
