"""The result tables of buses, branches and DC lines."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats
from hydromarket.case.case import Case
from hydromarket.messages import remedy
from hydromarket.results.frames import long_table, spread
from hydromarket.results.prices import Prices
from hydromarket.results.schema import END_COLUMNS, WINDINGS
from hydromarket.results.solution import Solution
from hydromarket.tables.inputs import Inputs

_OVERLOADED_PERCENT = 100.01


def grid_tables(solution: Solution, prices: Prices, inputs: Inputs) -> dict[str, pd.DataFrame]:
    flow_mw = solution.values("flow_mw")
    tables = {"bus": _buses(solution, prices, inputs)}
    if not (solution.case.options.network and inputs.has(*END_COLUMNS, "trafo3w", "dcline")):
        return tables | {
            table: long_table(table, np.empty(0, np.int64))
            for table in (*END_COLUMNS, "trafo3w", "dcline")
        }
    for table in END_COLUMNS:
        tables[table] = _two_ended(solution.case, prices, inputs, flow_mw, table)
    return tables | {
        "trafo3w": _three_ended(solution.case, prices, inputs, flow_mw),
        "dcline": _links(solution, inputs),
    }


def warn_of_overloads(net: pandapowerNet, inputs: Inputs) -> None:
    """Of branches that were left unlimited by an empty `max_loading_percent`."""
    for table in filter(inputs.has, ("line", "trafo", "trafo3w")):
        rows = net[f"res_market_{table}"]
        over = rows[rows.loading_percent > _OVERLOADED_PERCENT]
        place = over.period.to_numpy(int), inputs.positions(table, over.element)
        if len(over := over[np.isinf(inputs.series(table, "max_loading_percent")[place])]):
            problem = (
                f"loaded up to {over.loading_percent.max():,.1f}%, since max_loading_percent is "
                "empty" + remedy("set it to 100 to keep to the rating, or to 0 to have no limit")
            )
            inputs.doubt(table, over.element.unique(), problem)


def _buses(solution: Solution, prices: Prices, inputs: Inputs) -> pd.DataFrame:
    case, grid = solution.case, solution.case.grid
    # Unrounded, since a short line's flow shows the least error in the angles at its ends.
    flow_mw = solution.values("flow_mw", rounded=False)
    drop_rad = flow_mw * grid.branches.rad_per_mw + grid.branches.shift_rad
    angle_rad = grid.slack_rad[grid.reference]
    for periods, topology in grid.by_topology():
        angle_rad[periods] += (topology.paths @ drop_rad[periods].T).T
    by_node = {
        "price_per_mwh": prices.nodal,
        "energy_price_per_mwh": prices.energy,
        "loss_price_per_mwh": prices.loss,
        "congestion_price_per_mwh": prices.congestion,
        "va_degree": np.degrees(angle_rad) + (0 if case.options.network else np.nan),
    }
    by_bus = {
        name: np.where(grid.bus_node >= 0, values[:, grid.bus_node], np.nan)
        for name, values in by_node.items()
    }
    return long_table("bus", inputs["bus"].index, **by_bus)


def _branch_values(
    case: Case, prices: Prices, flow_mw: Floats, chosen: Flags, everyone: pd.Index
) -> tuple[Floats, ...]:
    """The power into each end, the loss, the loading and the shadow price."""
    branches = case.grid.branches
    flow_mw = flow_mw[:, chosen]
    loss_mw = branches.loss[chosen](flow_mw)
    loading_percent = 100 * (np.abs(flow_mw) + loss_mw / 2) / branches.nominal_mw[:, chosen]
    values = (
        flow_mw + loss_mw / 2,
        loss_mw / 2 - flow_mw,
        loss_mw,
        loading_percent,
        prices.rating[:, chosen],
    )
    return tuple(spread(each, branches.element[chosen], everyone) for each in values)


def _two_ended(
    case: Case, prices: Prices, inputs: Inputs, flow_mw: Floats, table: str
) -> pd.DataFrame:
    branches = case.grid.branches
    chosen = branches.table == table
    # The flow through a switch without impedance is not known.
    everyone = pd.Index(branches.element[chosen]) if table == "switch" else inputs[table].index
    names = (*END_COLUMNS[table], "pl_mw", "loading_percent", "shadow_price_per_mwh")
    return long_table(
        table,
        everyone,
        **dict(zip(names, _branch_values(case, prices, flow_mw, chosen, everyone), strict=True)),
    )


def _three_ended(case: Case, prices: Prices, inputs: Inputs, flow_mw: Floats) -> pd.DataFrame:
    branches, everyone = case.grid.branches, inputs["trafo3w"].index
    columns: dict[str, Floats] = {}
    totals = []
    for winding, side in enumerate(WINDINGS):
        chosen = (branches.table == "trafo3w") & (branches.winding == winding)
        from_mw, to_mw, *others = _branch_values(case, prices, flow_mw, chosen, everyone)
        columns |= {f"p_{side}_mw": to_mw if winding else from_mw, f"pl_{side}_mw": others[0]}
        totals.append(others)
    loss_mw, loading_percent, shadow_price = np.swapaxes(totals, 0, 1)
    return long_table(
        "trafo3w",
        everyone,
        pl_mw=loss_mw.sum(axis=0),
        loading_percent=loading_percent.max(axis=0),
        shadow_price_per_mwh=shadow_price.sum(axis=0),
        **columns,
    )


def _links(solution: Solution, inputs: Inputs) -> pd.DataFrame:
    links, everyone = solution.case.links, inputs["dcline"].index
    from_mw, to_mw = (spread(each, links.element, everyone) for each in link_ends_mw(solution))
    return long_table("dcline", everyone, p_from_mw=from_mw, p_to_mw=to_mw, pl_mw=from_mw + to_mw)


def link_ends_mw(solution: Solution) -> tuple[Floats, Floats]:
    """The power into each DC line's from and to end."""
    links = solution.case.links
    forward_mw, backward_mw = (
        solution.values("dcline_forward_mw"),
        solution.values("dcline_backward_mw"),
    )
    is_forward = np.round(solution.values("dcline_is_forward"))
    from_mw = forward_mw - links.efficiency * backward_mw + links.loss_mw * (1 - is_forward)
    to_mw = backward_mw - links.efficiency * forward_mw + links.loss_mw * is_forward
    return from_mw, to_mw
