"""The grid as the market sees it: nodes, and the branches in service between them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints, sum_columns
from hydromarket.case.frozen import Frozen
from hydromarket.case.grid.losses import loss_curves, most_flow_mw
from hydromarket.case.grid.parabolas import Parabolas
from hydromarket.case.grid.ppc import DcModel, dc_model
from hydromarket.case.grid.ratings import branch_ratings_mw
from hydromarket.case.grid.topology import Topology, find_topology
from hydromarket.case.options import Options
from hydromarket.errors import warn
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
    nominal_mw: Floats  # by period
    rating_mw: Floats  # by period
    emergency_mw: Floats  # by period: the rating after an outage
    most_flow_mw: Floats  # by period
    loss: Parabolas

    def __len__(self) -> int:
        return len(self.element)


@dataclass(frozen=True)
class Grid(Frozen):
    """With `network=False` it is one node."""

    bus_node: Ints  # by row of net.bus; -1 out of service
    demand_mw: Floats  # by period and node: shunts, wards and motors
    reference_rad: Floats  # by node: the angle of its island's reference
    branches: Branches
    topology: Topology

    @property
    def n_nodes(self) -> int:
        return self.demand_mw.shape[1]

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
    model = dc_model(net)
    bus_live = inputs.values("bus", "in_service") > 0
    rows = _live_branches(model) if options.network else model.branches.iloc[:0]
    live = np.unique(np.concatenate([model.bus_node[bus_live], rows.from_node, rows.to_node]))
    node = np.full(len(model.node_in_service), -1)
    node[live] = np.arange(len(live)) if options.network else 0
    n_nodes = max(int(node.max()) + 1, 1)
    bus_node = np.where(bus_live, node[model.bus_node], -1)
    _check_impedances(rows, faults)
    branches = _branches(inputs, rows, node, model.base_mva, options)
    slack_node, slack_rad = _slacks(inputs, bus_node)
    topology = find_topology(n_nodes, branches.from_node, branches.to_node, slack_node)
    angle_rad = np.zeros(n_nodes)
    angle_rad[slack_node[::-1]] = slack_rad[::-1]
    demand_mw = sum_columns(model.node_demand_mw[None, live], node[live], n_nodes)
    demand_mw = demand_mw + _ward_changes_mw(inputs, bus_node, n_nodes)
    return Grid(bus_node, demand_mw, angle_rad[topology.reference], branches, topology)


def _live_branches(model: DcModel) -> pd.DataFrame:
    rows, live = model.branches, model.node_in_service
    # An xward's branch leads to a voltage source that exchanges no active power.
    return rows[
        rows.in_service & live[rows.from_node] & live[rows.to_node] & (rows.table != "xward")
    ]


def _check_impedances(rows: pd.DataFrame, faults: Faults) -> None:
    unsound = ~np.isfinite(rows[["r", "x", "tap", "shift_rad"]]).all(axis=1)
    for table, element in rows.loc[unsound, ["table", "element"]].drop_duplicates().to_numpy():
        problem = "pandapower finds no finite impedance for it; check its voltages, taps and shift"
        faults.add(table, element, None, None, problem)


def _branches(
    inputs: Inputs, rows: pd.DataFrame, node: Ints, base_mva: float, options: Options
) -> Branches:
    r, x = rows.r.to_numpy(), rows.x.to_numpy()
    weight_per_mw = np.divide(r * x**2, (r**2 + x**2) * base_mva, np.zeros(len(r)), where=r > 0)
    if options.losses and (r < 0).any():
        first = rows[r < 0].iloc[0]
        warn(
            f"{(r < 0).sum()} branches, such as {inputs.label(first.table, first.element)}, have a "
            "negative resistance and are taken as lossless"
        )
    nominal_mw, rating_mw, emergency_mw = branch_ratings_mw(inputs, rows)
    loss = loss_curves(weight_per_mw * options.losses, rating_mw, options.loss_segments)
    return Branches(
        table=rows.table.to_numpy(),
        element=rows.element.to_numpy(),
        winding=rows.winding.to_numpy(),
        from_node=node[rows.from_node],
        to_node=node[rows.to_node],
        rad_per_mw=x * rows.tap.to_numpy() / base_mva,
        shift_rad=rows.shift_rad.to_numpy(),
        nominal_mw=nominal_mw,
        rating_mw=rating_mw,
        emergency_mw=emergency_mw,
        most_flow_mw=most_flow_mw(loss, rating_mw),
        loss=loss,
    )


def _slacks(inputs: Inputs, bus_node: Ints) -> tuple[Ints, Floats]:
    """The nodes and angles of the slacks in service, external grids first."""
    grids, gens = inputs["ext_grid"], inputs["gen"]
    buses = np.concatenate([grids.bus, gens.bus])
    node = bus_node[inputs.positions("bus", buses)]
    live = np.concatenate([grids.in_service > 0, (gens.in_service > 0) & (gens.slack > 0)]) & (
        node >= 0
    )
    angle_degree = np.append(inputs.values("ext_grid", "va_degree"), np.zeros(len(gens)))
    return node[live], np.radians(angle_degree[live])


def _ward_changes_mw(inputs: Inputs, bus_node: Ints, n_nodes: int) -> Floats:
    """What profiles add to the wards' demand in their tables."""
    change_mw = np.zeros((inputs.n_periods, n_nodes))
    for table in ("ward", "xward"):
        node = bus_node[inputs.positions("bus", inputs[table].bus)]
        live = (node >= 0) & (inputs.values(table, "in_service") > 0)
        by_ward_mw = inputs.series(table, "ps_mw") - inputs.values(table, "ps_mw")
        change_mw += sum_columns(by_ward_mw[:, live], node[live], n_nodes)
    return change_mw
