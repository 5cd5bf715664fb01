"""Flows, losses, ratings and the balance: (22)-(23), (54), (64)-(72)."""

import numpy as np
import pandas as pd
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from hydromarket.arrays import Flags, Floats, components, summing
from hydromarket.results.schema import END_COLUMNS, WINDINGS
from hydromarket.tables.declaration.security_schema import OUTAGE_TABLES
from hydromarket.verify.audit import Audit
from hydromarket.verify.reading.grid import Branches

# By default the chords of a loss end where it is this small, and then at flows in this ratio.
_FIRST_LOSS_MW, _FLOW_RATIO = 1e-6, 1.2


def check_branches(audit: Audit) -> None:
    if not (branches := audit.grid.branches):
        return
    who = (branches.table, branches.element)
    from_mw, to_mw, reported_loss_mw = _ends_mw(audit, branches)
    flow_mw, loss_mw = (from_mw - to_mw) / 2, from_mw + to_mw
    expected_mw = _loss_mw(audit, branches, np.abs(np.nan_to_num(flow_mw)))
    misfit_mw = np.maximum(np.abs(loss_mw - expected_mw), np.abs(loss_mw - reported_loss_mw))
    audit.at_most("loss", *who, misfit_mw, 0, "MW")
    fuller_mw = np.maximum(np.abs(from_mw), np.abs(to_mw))
    audit.at_most("rating", *who, fuller_mw, branches.rating_mw[0], "MW")
    _, x, ratio, shift_degree = branches.impedance
    rad_per_mw = x * ratio
    drop_rad = flow_mw * rad_per_mw + np.radians(shift_degree)
    angle_rad = _angles_rad(audit, branches, drop_rad)
    across_rad = angle_rad[:, branches.ends[0]] - angle_rad[:, branches.ends[1]]
    across_rad[~branches.in_service] = np.nan
    misfit_mw = (across_rad - drop_rad) / np.maximum(np.abs(rad_per_mw), 1e-7)
    audit.equal("dc_flow", *who, misfit_mw, 0, "MW")
    across_degree, (least, most) = np.degrees(across_rad), branches.angle_degree
    audit.at_least("min_angle_degree", *who, across_degree, least, "degree")
    audit.at_most("max_angle_degree", *who, across_degree, most, "degree")
    _check_outages(audit, branches, rad_per_mw, np.nan_to_num(flow_mw))
    audit.inject(-from_mw, branches.ends[0])
    audit.inject(-to_mw, branches.ends[1])


def check_balance(audit: Audit) -> None:
    """After every other check has added its injections.

    A node goes by its first bus, or by the branch that it lies in.
    """
    grid = audit.grid
    tables, elements = np.full(grid.n_nodes, "system", object), np.full(grid.n_nodes, None)
    if branches := grid.branches:
        tables[branches.ends], elements[branches.ends] = branches.table, branches.element
    if audit.summary.network:
        live = np.flatnonzero(grid.bus_node >= 0)[::-1]
        node = grid.bus_node[live]
        tables[node], elements[node] = "bus", audit.tables["bus"].index[live]
    audit.equal("power_balance", tables, elements, audit.injection_mw, grid.demand_mw, "MW")


def _loss_mw(audit: Audit, branches: Branches, flow_mw: Floats) -> Floats:
    """On the chord of the quadratic loss that spans each flow, which is given without its sign."""
    r, x = branches.impedance[:2]
    lossy = (r > 0) & (x != 0) & bool(audit.summary.losses)
    weight = np.divide(r * x**2, r**2 + x**2, out=np.ones(len(r)), where=lossy)
    first_mw = np.sqrt(_FIRST_LOSS_MW / weight)
    steps = np.floor(np.log(np.maximum(flow_mw / first_mw, 1)) / np.log(_FLOW_RATIO))
    low_mw = np.where(flow_mw < first_mw, 0, first_mw * _FLOW_RATIO**steps)
    high_mw = np.maximum(low_mw * _FLOW_RATIO, first_mw)
    if pd.notna(n_pieces := audit.summary.loss_segments):
        piece_mw = branches.rating_mw[0].max(axis=0) / n_pieces
        rated = np.isfinite(piece_mw)
        steps = np.minimum(np.floor(flow_mw / piece_mw), n_pieces - 1)[:, rated]
        low_mw[:, rated], high_mw[:, rated] = steps * piece_mw[rated], (steps + 1) * piece_mw[rated]
    return lossy * weight * (flow_mw * (low_mw + high_mw) - low_mw * high_mw)


def _check_outages(audit: Audit, branches: Branches, rad_per_mw: Floats, flow_mw: Floats) -> None:
    lost = 1.0 * (np.isin(branches.table, OUTAGE_TABLES) & bool(audit.summary.n_minus_1))
    listed = audit.tables["outage"]
    for et, element, circuits in zip(listed.et, listed.element, listed.circuits, strict=True):
        rows = audit.tables[et]
        parallel = 1 if et == "impedance" else rows.parallel[rows.positions(element)]
        own = (branches.table == et) & (branches.element == element)
        lost[own] = np.fmin(circuits / parallel, 1)
    for live in (
        {each.tobytes(): each for each in branches.in_service}.values() if lost.any() else ()
    ):
        periods = (branches.in_service == live).all(axis=1)[:, None]
        mw_per_rad = live / np.where(rad_per_mw == 0, 1e-11, rad_per_mw)
        _check_flows_after(audit, branches, live, mw_per_rad, lost * live, flow_mw * periods)


def _check_flows_after(
    audit: Audit, branches: Branches, live: Flags, mw_per_rad: Floats, lost: Floats, flow_mw: Floats
) -> None:
    """A DC power flow of the grid without the lost circuits, for the power that they carried.

    `lost` is the share of each branch's circuits. A loss that splits the grid is not secured.
    """
    n_nodes, (from_node, to_node) = audit.grid.n_nodes, branches.ends
    free = np.ones(n_nodes, bool)
    island = components(from_node[live], to_node[live], n_nodes)
    free[np.unique(island, return_index=True)[1]] = False
    incidence = (summing(from_node, n_nodes) - summing(to_node, n_nodes))[free]
    for i in np.flatnonzero(lost):
        kept = 1 - lost[i] * (np.arange(len(lost)) == i)
        left = live & (kept > 0)
        if components(from_node[left], to_node[left], n_nodes).max() > island.max():
            continue
        laplacian = (incidence @ sp.diags_array(kept * mw_per_rad) @ incidence.T).tocsc()
        angles = splu(laplacian).solve(incidence[:, [i]].toarray().ravel())
        share = mw_per_rad * (incidence.T @ angles)
        after_mw = kept * (flow_mw + share * lost[i] * flow_mw[:, [i]])
        name = f"rating after the loss of {branches.table[i]} {branches.element[i]}"
        limit_mw = np.where(kept > 0, kept, 1) * branches.rating_mw[1]
        audit.at_most(name, branches.table, branches.element, np.abs(after_mw), limit_mw, "MW")


def _ends_mw(audit: Audit, branches: Branches) -> Floats:
    """The power into each branch's from and to end, and its reported loss."""
    values = np.zeros((3, *branches.in_service.shape))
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


def _angles_rad(audit: Audit, branches: Branches, drop_rad: Floats) -> Floats:
    """By node: as reported for a bus, and from a neighbour for a node within a branch."""
    grid, (from_node, to_node) = audit.grid, branches.ends
    live = grid.bus_node >= 0
    angle_rad = np.full(audit.injection_mw.shape, np.nan)
    angle_rad[:, grid.bus_node[live]] = np.radians(
        audit.read("bus", "va_degree", audit.tables["bus"].index[live])
    )
    for known, unknown, sign in ((from_node, to_node, -1), (to_node, from_node, 1)) * 2:
        step = np.isnan(angle_rad[0, unknown]) & ~np.isnan(angle_rad[0, known])
        angle_rad[:, unknown[step]] = angle_rad[:, known[step]] + sign * drop_rad[:, step]
    return angle_rad
