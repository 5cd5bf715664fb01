"""`clear_rolling`: clears window after window, and joins the parts that are kept."""

from __future__ import annotations

from dataclasses import asdict
from math import nan

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Floats
from hydromarket.auction.rolling.days import Day, Rolling
from hydromarket.auction.rolling.window import windows
from hydromarket.auction.settings import Settings
from hydromarket.case.case import Case, read_case
from hydromarket.case.doubts.every_table import warn_of_doubts
from hydromarket.case.options import Options, require
from hydromarket.edit.profiles import warn_of_unread_controllers
from hydromarket.errors import MarketError
from hydromarket.messages import Advice, Message
from hydromarket.options import is_number, with_options
from hydromarket.results.access import drop_results
from hydromarket.results.clearing import Clearing
from hydromarket.results.grid import warn_of_overloads
from hydromarket.results.groups import penalty_per_h
from hydromarket.results.ledger import AMOUNTS
from hydromarket.results.penalties import warn_of_broken_water_limits
from hydromarket.results.settlement import settle
from hydromarket.results.store import store
from hydromarket.solve.clock import Clock
from hydromarket.tables.checks.references import check_format_version
from hydromarket.tables.keywords import spellchecked
from hydromarket.tables.periods import local_hours

_FINAL_LIMITS = ("min_final_volume_hm3", "min_final_e_mwh")


@spellchecked
@with_options
def clear_rolling(
    net: pandapowerNet,
    *,
    step_h: float = 24,
    lookahead_h: float = 12,
    network: bool = True,
    losses: bool = True,
    hydraulics: bool = True,
    loss_segments: int | None = None,
    unserved_price_per_mwh: float | None = None,
    n_minus_1: bool = False,
    mip_gap: float = 1e-3,
    time_limit_s: float = 600,
    solver: str = "HIGHS",
    progress: bool | None = None,
) -> Clearing:
    """Clear a long horizon day after day, each day starting from where the last one ended.

    Each clearing sees a window of `step_h` plus `lookahead_h`, and keeps the first `step_h`.
    A relaxed solution of all that remains tells it what water, stored energy and budgets are worth.
    `mip_gap` and `time_limit_s` hold for each window, and `net.res_market_window` lists the
    windows. If one fails, its error is raised and the days before it stay in the net, with the
    status "incomplete".

    Args:
        net: A net, as for `clear`. It gets the joined results.
        step_h: How many hours each clearing settles.
        lookahead_h: How many more hours it has in view.
        {options}

    Returns:
        A `Clearing` with the status "complete". Its bound and gap are NaN, since no window
        proves anything of the whole horizon.

    Raises:
        InputError: A table or an argument is wrong. Its `faults` lists the cells.
        InfeasibleError: No schedule of a window meets every limit. A longer look-ahead may
            help.
        SolverError: The solver failed on a window, or found no schedule in time.
    """
    check_format_version(net)
    drop_results(net)
    require("step_h", step_h, is_number(step_h) and step_h > 0, "above 0")
    require("lookahead_h", lookahead_h, is_number(lookahead_h) and lookahead_h >= 0, "at least 0")
    settings, clock = Settings(mip_gap, time_limit_s, solver, progress), Clock(np.inf)
    options = Options(network, losses, hydraulics, loss_segments, unserved_price_per_mwh, n_minus_1)
    case, inputs = read_case(net, options)
    warn_of_doubts(net, inputs, case)
    warn_of_unread_controllers(net, inputs.profiles)

    sizes = [*windows(case, local_hours(inputs["period"]), step_h, lookahead_h)]
    rolling = Rolling(case, inputs, settings, sizes)
    try:
        rolling.run()
    except (MarketError, KeyboardInterrupt) as error:
        if rolling.days:
            _store(net, case, rolling.days, settings, "incomplete", clock)
            if isinstance(error, MarketError):
                last = rolling.days[-1].tables["window"].last_period.iloc[0]
                holds = Advice("The net holds", "Any outputs hold")
                error.args = (Message(error, "\n", holds, f" the results of periods 0 to {last}."),)
        raise
    clearing = _store(net, case, rolling.days, settings, "complete", clock)
    warn_of_overloads(net, inputs)
    warn_of_broken_water_limits(net, inputs, case.reservoirs)
    return clearing


def _store(
    net: pandapowerNet, case: Case, days: list[Day], settings: Settings, status: str, clock: Clock
) -> Clearing:
    tables = {
        name: pd.concat([day.tables[name] for day in days], ignore_index=True)
        for name in days[0].tables
    }
    for name in tables.keys() - {"window"}:
        tables[name] = tables[name].astype({"period": np.int64})
    limits = tables["limit"]  # what an earlier window must leave is no final limit of the user's
    is_interim = limits.limit.isin(_FINAL_LIMITS) & (limits.period < case.n_periods - 1)
    tables["limit"] = limits[~is_interim].reset_index(drop=True)
    orders = tables["block_order"]  # until an order begins, a window's view of it may change
    orders["accepted"] = orders.groupby("element").p_mw.transform("max") > 0
    totals = (
        pd.concat(day.totals for day in days)
        .groupby(["et", "element"], sort=False, dropna=False)[[*AMOUNTS]]
        .sum()
        .reset_index()
    )
    _join_spans(case, np.vstack([day.group_sums for day in days]), tables["group_limit"], totals)
    left_hm3 = days[-1].water_hm3
    other_costs = {
        "added_cost": 0.0,
        "future_cost": case.future.cost(left_hm3) - case.future.cost(case.initial_water_hm3),
    }
    tables["settlement"] = books = settle(case, totals, other_costs)
    cost = float(books.cost.sum())
    clearing = Clearing(status, float(books.worth.sum()) - cost, cost, nan, nan, clock.elapsed_s)
    store(
        net,
        tables,
        clearing,
        other_costs | asdict(case.options) | settings.recorded | {"windows": len(days)},
    )
    return clearing


def _join_spans(case: Case, sums: Floats, table: pd.DataFrame, accounts: pd.DataFrame) -> None:
    """Put each group limit's value, excess and penalty in place of those that the windows saw.

    A span that is not cleared to its end has no excess.
    """
    groups, n_cleared = case.groups, len(sums)
    value = groups.values(np.pad(sums, ((0, case.n_periods - n_cleared), (0, 0))), case.hours)
    is_over = groups.last_of_span < n_cleared
    own = table.element.isin(groups.element)
    table.loc[own, "value"] = np.round(value[:n_cleared].ravel(), 9)
    table.loc[own, "excess"] = (groups.excess(value) * is_over)[:n_cleared].ravel()
    penalty = case.duration_h @ (penalty_per_h(case, value) * is_over)
    accounts.loc[accounts.et == "group_limit", "cost"] = penalty
