"""`clear_rolling`: clears window after window, and joins the parts that are kept."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from math import nan

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.auction.infeasible.conflicts import explain
from hydromarket.auction.outcome import Outcome, find_outcome, warn_if_stopped
from hydromarket.auction.rolling.budgets import close_budgets
from hydromarket.auction.rolling.state import State, advanced, initial_state
from hydromarket.auction.rolling.targets import targets
from hydromarket.auction.rolling.window import window
from hydromarket.auction.settings import Settings
from hydromarket.case.case import Case, read_case
from hydromarket.case.doubts.every_table import warn_of_doubts
from hydromarket.case.options import Options, require
from hydromarket.case.units import TIME_TOLERANCE_H
from hydromarket.case.water.future import water_hm3
from hydromarket.edit.profiles import warn_of_unread_controllers
from hydromarket.errors import MarketError, warn
from hydromarket.model.formulate import formulate
from hydromarket.model.market import Additions
from hydromarket.options import is_number, with_options
from hydromarket.results.access import drop_results
from hydromarket.results.clearing import Clearing
from hydromarket.results.grid import warn_of_overloads
from hydromarket.results.ledger import AMOUNTS
from hydromarket.results.penalties import warn_of_broken_water_limits
from hydromarket.results.schema import LIST_COLUMNS
from hydromarket.results.settlement import settle
from hydromarket.results.store import store
from hydromarket.solve.clock import Clock
from hydromarket.tables.checks.references import check_format_version
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.keywords import spellchecked


@dataclass(frozen=True)
class Day:
    """The part of a window that is kept."""

    tables: dict[str, pd.DataFrame]
    totals: pd.DataFrame
    state: State  # at its end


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

    days: list[Day] = []
    try:
        for kept, seen in _windows(case, step_h, lookahead_h):
            state = days[-1].state if days else initial_state(case)
            days.append(_day(_outcome(case, inputs, seen, state, settings), kept, seen, state))
    except (MarketError, KeyboardInterrupt) as error:
        if days:
            _store(net, case, days, settings, "incomplete", clock)
            if isinstance(error, MarketError):
                error.args = (
                    f"{error}\nThe net holds the results of periods 0 to {kept.start - 1}.",
                )
        raise
    clearing = _store(net, case, days, settings, "complete", clock)
    warn_of_overloads(net, inputs)
    warn_of_broken_water_limits(net, inputs, case.reservoirs)
    return clearing


def _windows(case: Case, step_h: float, lookahead_h: float) -> Iterator[tuple[slice, slice]]:
    """The periods that are kept, and those in view.

    In view are also all of any order that begins, and any start whose trajectory could begin.
    """
    notice_h = case.units.startup_trajectory.length_h.max(initial=0)
    begin_h, first = case.rivers.edges_h[:-1] + TIME_TOLERANCE_H, 0
    ordered = np.hstack([case.stations.orders.p_mw, case.loads.orders.p_mw]) > 0
    while first < case.n_periods:
        due_h = case.rivers.edges_h[first] + np.array([step_h, step_h + lookahead_h])
        stop, end = np.maximum(np.searchsorted(begin_h, due_h), first + 1)
        end = max(end, np.searchsorted(begin_h, case.edges_h[stop] + notice_h))
        begun = ordered[:, ordered[:stop].any(axis=0)].any(axis=1)
        yield slice(first, stop), slice(first, max(end, np.flatnonzero(begun).max(initial=0) + 1))
        first = stop


def _outcome(case: Case, inputs: Inputs, seen: slice, state: State, settings: Settings) -> Outcome:
    clock, name = Clock(settings.time_limit_s), f"the window from period {seen.start}"
    for attempt, wanted in enumerate(targets(case, seen.stop)):
        market = formulate(window(case, seen, state, wanted))
        if outcome := find_outcome(market, inputs, settings, clock):
            if attempt:
                warn(
                    f"{name} cannot keep pace with the final volumes, energies, starts and "
                    "budgets, and leaves at most what they need"
                )
            warn_if_stopped(outcome, settings.mip_gap, name)
            return outcome
    raise explain(market, Additions(), inputs, clock, seen.start)


def _day(outcome: Outcome, kept: slice, seen: slice, state: State) -> Day:
    n_kept, clearing = kept.stop - kept.start, outcome.clearing
    tables = {name: table[table.period < n_kept] for name, table in outcome.tables.items()}
    tables = {
        name: table.assign(period=table.period + kept.start) for name, table in tables.items()
    }
    row = (
        kept.start,
        kept.stop - 1,
        seen.stop - 1,
        clearing.status,
        clearing.gap,
        clearing.seconds,
    )
    tables["window"] = pd.DataFrame([row], columns=[*LIST_COLUMNS["window"]])
    return Day(tables, outcome.ledger.totals(n_kept), advanced(state, outcome.schedule, n_kept))


def _store(
    net: pandapowerNet, case: Case, days: list[Day], settings: Settings, status: str, clock: Clock
) -> Clearing:
    tables = {
        name: pd.concat([day.tables[name] for day in days], ignore_index=True)
        for name in days[0].tables
    }
    for name in tables.keys() - {"window"}:
        tables[name] = tables[name].astype({"period": np.int64})
    orders = tables["block_order"]  # until an order begins, a window's view of it may change
    orders["accepted"] = orders.groupby("element").p_mw.transform("max") > 0
    totals = (
        pd.concat(day.totals for day in days)
        .groupby(["et", "element"], sort=False, dropna=False)[[*AMOUNTS]]
        .sum()
        .reset_index()
    )
    complete = status == "complete"
    close_budgets(case, days[-1].state.group_total, complete, tables["group_limit"], totals)
    left_hm3 = water_hm3(days[-1].state.volume_hm3, case.rivers, days[-1].state.in_transit)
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
