"""Flows, losses, ratings and the balance: (22)-(23), (54), (64)-(72)."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from hydromarket.arrays import Floats, summing
from hydromarket.case.grid.topology import Topology
from hydromarket.results.schema import END_COLUMNS, WINDINGS
from hydromarket.verify.audit import Audit


def check_branches(audit: Audit) -> None:
    branches = audit.case.grid.branches
    if not len(branches):
        return
    who = (branches.table, branches.element)
    from_mw, to_mw, reported_loss_mw = _ends_mw(audit)
    flow_mw, loss_mw = (from_mw - to_mw) / 2, from_mw + to_mw
    expected_mw = branches.loss(np.nan_to_num(flow_mw))
    audit.at_most(
        "loss",
        *who,
        np.maximum(np.abs(loss_mw - expected_mw), np.abs(loss_mw - reported_loss_mw)),
        0,
        "MW",
    )
    audit.at_most(
        "rating", *who, np.maximum(np.abs(from_mw), np.abs(to_mw)), branches.rating_mw, "MW"
    )
    drop_rad = flow_mw * branches.rad_per_mw + branches.shift_rad
    angle_rad = _angles_rad(audit, drop_rad)
    across_rad = angle_rad[:, branches.from_node] - angle_rad[:, branches.to_node]
    across_rad[~branches.in_service] = np.nan
    misfit_mw = (across_rad - drop_rad) / np.maximum(np.abs(branches.rad_per_mw), 1e-7)
    audit.equal("dc_flow", *who, misfit_mw, 0, "MW")
    for check, name, limit_rad in (
        (audit.at_least, "min_angle_degree", branches.min_angle_rad),
        (audit.at_most, "max_angle_degree", branches.max_angle_rad),
    ):
        check(name, *who, np.degrees(across_rad), np.degrees(limit_rad), "degree")
    for periods, topology in audit.case.grid.by_topology():
        _check_outages(audit, topology, np.nan_to_num(flow_mw) * periods[:, None])
    audit.inject(-from_mw, branches.from_node)
    audit.inject(-to_mw, branches.to_node)


def check_balance(audit: Audit) -> None:
    """After every other check has added its injections."""
    tables, elements = audit.case.grid.node_owners(audit.inputs, audit.case.options.network)
    audit.equal(
        "power_balance", tables, elements, audit.injection_mw, audit.case.grid.demand_mw, "MW"
    )


def _check_outages(audit: Audit, topology: Topology, flow_mw: Floats) -> None:
    """A DC power flow of the grid without the lost circuits, for the power that they carried."""
    grid, branches, outages = audit.case.grid, audit.case.grid.branches, audit.case.outages
    free = topology.reference != np.arange(grid.n_nodes)
    incidence = (
        summing(branches.from_node, grid.n_nodes) - summing(branches.to_node, grid.n_nodes)
    )[free]
    mw_per_rad = topology.in_service / np.where(
        branches.rad_per_mw == 0, 1e-11, branches.rad_per_mw
    )
    secured = outages.secured[[each is topology for each in grid.topologies].index(True)]
    for lost, part in zip(outages.branch[secured], outages.lost[secured], strict=True):
        kept = 1 - part * (np.arange(len(branches)) == lost)
        laplacian = (incidence @ sp.diags_array(kept * mw_per_rad) @ incidence.T).tocsc()
        angles = splu(laplacian).solve(incidence[:, [lost]].toarray().ravel())
        share = mw_per_rad * (incidence.T @ angles)
        after_mw = kept * (flow_mw + share * part * flow_mw[:, [lost]])
        name = f"rating after the loss of {branches.table[lost]} {branches.element[lost]}"
        limit_mw = np.where(kept > 0, kept, 1) * branches.emergency_mw
        audit.at_most(name, branches.table, branches.element, np.abs(after_mw), limit_mw, "MW")


def _ends_mw(audit: Audit) -> Floats:
    """The power into each branch's from and to end, and its reported loss."""
    branches = audit.case.grid.branches
    values = np.zeros((3, audit.case.n_periods, len(branches)))
    for table, columns in END_COLUMNS.items():
        own = branches.table == table
        values[:, :, own] = [
            audit.read(table, name, branches.element[own]) for name in (*columns, "pl_mw")
        ]
    for winding, side in enumerate(WINDINGS):
        own = (branches.table == "trafo3w") & (branches.winding == winding)
        outer_mw, loss_mw = (
            audit.read("trafo3w", f"{name}_{side}_mw", branches.element[own])
            for name in ("p", "pl")
        )
        ends_mw = [loss_mw - outer_mw, outer_mw] if winding else [outer_mw, loss_mw - outer_mw]
        values[:, :, own] = [*ends_mw, loss_mw]
    return values


def _angles_rad(audit: Audit, drop_rad: Floats) -> Floats:
    """By node: as reported for a bus, and from a neighbour for a node within a branch."""
    grid, branches = audit.case.grid, audit.case.grid.branches
    live = grid.bus_node >= 0
    angle_rad = np.full(audit.injection_mw.shape, np.nan)
    angle_rad[:, grid.bus_node[live]] = np.radians(
        audit.read("bus", "va_degree", audit.inputs["bus"].index[live])
    )
    for known, unknown, sign in (
        (branches.from_node, branches.to_node, -1),
        (branches.to_node, branches.from_node, 1),
    ) * 2:
        step = np.isnan(angle_rad[0, unknown]) & ~np.isnan(angle_rad[0, known])
        angle_rad[:, unknown[step]] = angle_rad[:, known[step]] + sign * drop_rad[:, step]
    return angle_rad
