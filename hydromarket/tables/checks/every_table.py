"""Finds every fault that the tables show by themselves."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.errors import InputError
from hydromarket.messages import remedy
from hydromarket.tables.cells import read_cells
from hydromarket.tables.checks.group_rules import (
    check_daily_and_weekly_limits,
    check_horizon_limits,
)
from hydromarket.tables.checks.references import (
    VARYING,
    check_format_version,
    check_keys,
    check_references,
)
from hydromarket.tables.checks.trade_rules import (
    check_blocks,
    check_commitment,
    check_reserves,
    check_startup_steps,
    check_trajectories,
)
from hydromarket.tables.checks.water_rules import (
    check_cascade,
    check_curves,
    check_links,
    check_pumps,
)
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.grid_schema import (
    ALL_TABLES,
    STORAGE_EXTRAS,
    UNSUPPORTED_TABLES,
)
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.faults import Faults, suggestion
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.keys import frame_of
from hydromarket.tables.periods import check_periods
from hydromarket.tables.service import (
    SWITCHED_TABLES,
    derated_below_minimum,
    in_service,
    never_in_service,
    of_absent_elements,
)

# Periods times rows: about a hundred times the whole Brazilian system on a day of half-hours.
SIZE_LIMIT = 10_000_000
# Release 0.1.0 let a user's own table have a name like these, so that gets only a warning.
_LATER_TABLES = ("group_limit", "group_limit_term", "trajectory", "hydro_plane")
# Each with the tables in which it can find a fault.
_RULES = (
    (check_blocks, ("offer", "bid")),
    (check_commitment, ("commitment",)),
    (check_startup_steps, ("startup_step",)),
    (check_trajectories, ("trajectory", "commitment")),
    (check_reserves, ("power_reserve", "power_reserve_offer")),
    (check_horizon_limits, ("group_limit",)),
    (check_daily_and_weekly_limits, ("group_limit",)),
    (check_curves, ("hydro_plant", "hydro_curve", "forebay_curve", "tailrace_curve")),
    (check_links, ("cascade_link",)),
    (check_cascade, ("cascade_link",)),
    (check_pumps, ("hydro_pump",)),
)


def read_inputs(net: pandapowerNet, faults: Faults) -> Inputs:
    """Read the tables, adding what is wrong with them to `faults`."""
    check_format_version(net)
    check_size(net)
    _check_names(net, faults)
    inputs = Inputs(net, faults)
    for table in ALL_TABLES.values():
        if len(rows := inputs[table.name]):
            check_references(net, table, rows, faults)
            _check_unique(table, rows, faults)
            _check_order(table, inputs, faults)
    _excuse_absent_elements(inputs, faults)
    check_keys(net, faults)
    _check_unsupported(net, inputs, faults)
    check_periods(inputs["period"], faults)
    _check_period_references(inputs, faults)
    _check_profile_values(inputs, faults)
    for check, tables in _RULES:
        if inputs.has(*tables):
            check(inputs, faults)
    return inputs


def check_size(net: pandapowerNet) -> None:
    """Refuse a market that would exhaust the memory, before any array is made."""
    n_periods = max(len(frame_of(net, "period")), 1)
    size = 0
    for name in ALL_TABLES.keys() - {"period"}:
        if n_rows := len(frame := frame_of(net, name)):
            dated = int(pd.notna(frame["period"].to_numpy()).sum()) if "period" in frame else 0
            size += dated + (n_rows - dated) * n_periods
    refuse_beyond_limit(size, f"{n_periods:,} periods times the rows that hold in each")


def refuse_beyond_limit(size: float, cause: str) -> None:
    if size > SIZE_LIMIT:
        raise InputError(
            f"the market is too large: {cause} make {size:,.0f}, and the size limit is "
            f"{SIZE_LIMIT:,}; clear a shorter horizon or a smaller net"
        )


def _check_names(net: pandapowerNet, faults: Faults) -> None:
    for name, content in net.items():
        if name in MARKET_TABLES and not isinstance(content, pd.DataFrame):
            faults.add(
                name, None, None, None, f"must be a DataFrame, not a {type(content).__name__}"
            )
        elif name not in ALL_TABLES and not name.startswith("res") and len(frame_of(net, name)):
            first = (table for table in MARKET_TABLES if table not in _LATER_TABLES)
            absent = [table for table in first if frame_of(net, table).empty]
            if hint := suggestion(name, absent, 0.85):
                faults.add(name, None, None, None, "is not a known table" + remedy(hint))
    extras = [column.name for column in STORAGE_EXTRAS]
    for name in frame_of(net, "storage").columns.difference(extras, sort=False):
        if hint := suggestion(name, extras, 0.87):
            faults.add("storage", None, name, None, "is not known" + remedy(hint))


def _excuse_absent_elements(inputs: Inputs, faults: Faults) -> None:
    """Of an element that is never in service, only its place in the grid has to be sound."""
    for name in SWITCHED_TABLES:
        if faults.touch(name):
            cells = [c.name for c in ALL_TABLES[name].columns if not c.is_reference]
            faults.forget(name, never_in_service(inputs, name), cells)
    if faults.touch("poly_cost"):
        absent = inputs["poly_cost"].index[of_absent_elements(inputs, "poly_cost")]
        faults.forget("poly_cost", absent, ALL_TABLES["poly_cost"].names)


def _check_unsupported(net: pandapowerNet, inputs: Inputs, faults: Faults) -> None:
    for name in UNSUPPORTED_TABLES:
        if len(frame := frame_of(net, name)):
            problem = f"the market cannot model a {name}" + remedy(
                "take it out of service or replace it"
            )
            cut_off = frame.bus.isin(never_in_service(inputs, "bus")) if "bus" in frame else False
            faults.flag(name, frame.in_service, np.where(cut_off, False, frame.in_service), problem)


def _check_unique(table: Table, rows: pd.DataFrame, faults: Faults) -> None:
    if table.unique:
        keys = rows[list(table.unique)].dropna()
        problem = f"repeats an earlier row's {', '.join(table.unique)}" + remedy("keep one of them")
        faults.flag(table.name, keys[table.unique[-1]], keys.duplicated(), problem)


def _check_order(table: Table, inputs: Inputs, faults: Faults) -> None:
    for lower, upper in table.ordered:
        least, most = inputs.series(table.name, lower), inputs.series(table.name, upper)
        wrong = least > most
        if table.name in SWITCHED_TABLES and upper == "max_p_mw":
            wrong &= in_service(inputs, table.name)
        if table.name in STATION_TABLES:
            wrong &= ~derated_below_minimum(inputs, table.name)
        for row in np.flatnonzero(wrong.any(axis=0)):
            period = wrong[:, row].argmax()
            when = "" if wrong[:, row].all() else f" in period {period}"
            problem = f"is above {upper} = {most[period, row]:g}{when}" + remedy(
                "correct one of them"
            )
            faults.add(
                table.name, inputs[table.name].index[row], lower, least[period, row], problem
            )


def _check_period_references(inputs: Inputs, faults: Faults) -> None:
    problem = f"there is no such period; the horizon runs from 0 to {inputs.n_periods - 1}"
    dated = [(table, "period") for table in ("offer", "bid", "market_profile")]
    for table, column in (*dated, ("block_order", "first_period"), ("block_order", "last_period")):
        period = inputs.values(table, column)
        if (wrong := (period < 0) | (period >= inputs.n_periods)).any():
            faults.flag(table, inputs[table][column], wrong, problem)


def _check_profile_values(inputs: Inputs, faults: Faults) -> None:
    for (table, column), rows in inputs.profiles.items():
        if column in VARYING.get(table, ()):
            read_cells("market_profile", ALL_TABLES[table][column], rows.value.dropna(), faults)
