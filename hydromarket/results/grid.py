"""The result tables of buses, branches and DC lines."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats
from hydromarket.case.case import Case
from hydromarket.results.frames import long_table, spread
from hydromarket.results.schema import END_COLUMNS, WINDINGS
from hydromarket.results.solution import Solution
from hydromarket.tables.sheets import Sheets


def grid_tables(solution: Solution, sheets: Sheets) -> dict[str, pd.DataFrame]:
    flow_mw = solution.values("flow_mw")
    tables = {"bus": _buses(solution, sheets, flow_mw)}
    if not solution.case.options.network:
        return tables | {
            table: long_table(table, np.empty(0, np.int64))
            for table in (*END_COLUMNS, "trafo3w", "dcline")
        }
    for table in END_COLUMNS:
        tables[table] = _two_ended(solution.case, sheets, flow_mw, table)
    return tables | {
        "trafo3w": _three_ended(solution.case, sheets, flow_mw),
        "dcline": _links(solution, sheets),
    }


def _buses(solution: Solution, sheets: Sheets, flow_mw: Floats) -> pd.DataFrame:
    case, grid = solution.case, solution.case.grid
    price = np.where(_can_trade(case), solution.duals("power_balance") / case.hours, np.nan)
    drop_rad = flow_mw * grid.branches.rad_per_mw + grid.branches.shift_rad
    angle_rad = grid.reference_rad + (grid.topology.paths @ drop_rad.T).T
    live = grid.bus_node >= 0
    return long_table(
        "bus",
        sheets["bus"].index,
        price_per_mwh=np.where(live, price[:, grid.bus_node], np.nan),
        va_degree=np.where(
            live & case.options.network, np.degrees(angle_rad)[:, grid.bus_node], np.nan
        ),
    )


def _can_trade(case: Case) -> Flags:
    """By node: whether anything on its island can answer a price."""
    nodes = [
        traders.node[~traders.fixed & traders.available.any(axis=0)]
        for traders in (case.stations, case.loads)
    ]
    nodes += [
        case.loads.node[case.sheddable_mw.any(axis=0)],
        case.storages.node[case.storages.scheduled],
    ]
    island = case.grid.topology.reference
    return np.isin(
        island, island[np.concatenate([*nodes, case.links.from_node, case.links.to_node])]
    )


def _branch_values(
    case: Case, flow_mw: Floats, chosen: Flags, everyone: pd.Index
) -> tuple[Floats, ...]:
    """The power into each end, the loss and the loading."""
    branches = case.grid.branches
    flow_mw = flow_mw[:, chosen]
    loss_mw = branches.loss[chosen](flow_mw)
    loading_percent = 100 * (np.abs(flow_mw) + loss_mw / 2) / branches.nominal_mw[:, chosen]
    values = (flow_mw + loss_mw / 2, loss_mw / 2 - flow_mw, loss_mw, loading_percent)
    return tuple(spread(each, branches.element[chosen], everyone) for each in values)


def _two_ended(case: Case, sheets: Sheets, flow_mw: Floats, table: str) -> pd.DataFrame:
    branches = case.grid.branches
    chosen = branches.table == table
    # The flow through a switch without impedance is not known.
    everyone = pd.Index(branches.element[chosen]) if table == "switch" else sheets[table].index
    names = (*END_COLUMNS[table], "pl_mw", "loading_percent")
    return long_table(
        table,
        everyone,
        **dict(zip(names, _branch_values(case, flow_mw, chosen, everyone), strict=True)),
    )


def _three_ended(case: Case, sheets: Sheets, flow_mw: Floats) -> pd.DataFrame:
    branches, everyone = case.grid.branches, sheets["trafo3w"].index
    columns: dict[str, Floats] = {}
    losses, loadings = [], []
    for winding, side in enumerate(WINDINGS):
        chosen = (branches.table == "trafo3w") & (branches.winding == winding)
        from_mw, to_mw, loss_mw, loading_percent = _branch_values(case, flow_mw, chosen, everyone)
        columns |= {f"p_{side}_mw": to_mw if winding else from_mw, f"pl_{side}_mw": loss_mw}
        losses.append(loss_mw)
        loadings.append(loading_percent)
    return long_table(
        "trafo3w",
        everyone,
        pl_mw=np.sum(losses, axis=0),
        loading_percent=np.max(loadings, axis=0),
        **columns,
    )


def _links(solution: Solution, sheets: Sheets) -> pd.DataFrame:
    links, everyone = solution.case.links, sheets["dcline"].index
    forward_mw, backward_mw = (
        solution.values("dcline_forward_mw"),
        solution.values("dcline_backward_mw"),
    )
    is_forward = np.round(solution.values("dcline_is_forward"))
    from_mw = forward_mw - links.efficiency * backward_mw + links.loss_mw * (1 - is_forward)
    to_mw = backward_mw - links.efficiency * forward_mw + links.loss_mw * is_forward
    from_mw, to_mw = (spread(each, links.element, everyone) for each in (from_mw, to_mw))
    return long_table("dcline", everyone, p_from_mw=from_mw, p_to_mw=to_mw, pl_mw=from_mw + to_mw)
