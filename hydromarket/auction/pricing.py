"""The pricing rules, and what each participant forgoes at the prices."""

from contextlib import suppress
from dataclasses import replace
from math import nan

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.errors import warn
from hydromarket.messages import Keyword
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.hull.answers import best_response
from hydromarket.solve.hull.ascent import HullSearch
from hydromarket.solve.program.parts import Parts
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.record import Record
from hydromarket.solve.runner import supervise

_SHARE_OF_MIP_GAP = 0.2
_FINEST_GAP = 1e-7
_MARKET_ROWS = ("power_balance", "reserve_requirement")  # those whose duals are paid


def priced(
    schedule: Solution, record: Record, rule: str, clock: Clock, progress: ProgressLine
) -> tuple[Solution, float]:
    """The solution whose duals are the prices, and their gap if they have one."""
    if rule == "fixed" or record.relaxed is None:
        return schedule, nan
    if rule == "relaxed":
        return replace(schedule, point=record.relaxed), nan
    tolerance = _tolerance(record)
    hull = HullSearch(
        _parts(schedule), record.relaxed, record.relaxed_bound, schedule.point, tolerance
    )
    try:
        supervise(
            lambda: hull.run(clock),
            clock,
            lambda: progress.tell("pricing", f"gap {hull.excess / record.scale:.4%}", clock),
        )
    finally:
        progress.close()
    excess, point = hull.excess, hull.point  # in this order, in case the search still runs
    if excess > tolerance:
        warn(
            Keyword("time_limit_s") + " stopped the convex hull prices at a gap of "
            f"{excess / record.scale:.4%}, above {tolerance / record.scale:.4%}; the best found "
            "are reported"
        )
    return replace(schedule, point=point), excess / record.scale


def price_caveat(record: Record, rule: str) -> str:
    """What a user must know if the search was stopped before it had applied the rule."""
    if rule == "fixed" and not record.has_highest_prices:
        if record.incumbent and not record.incumbent.is_optimal:
            return "the prices are only an estimate of those that fit the schedule"
        return "the prices fit the schedule, but where several do, they may not be the highest"
    if rule != "fixed" and record.relaxed is None:
        return f"the prices are those of the rule 'fixed', since {rule!r} was not applied in time"
    if rule == "relaxed" and not record.has_exact_relaxation:
        return "the prices are only an estimate of the relaxed ones, which were not found in time"
    return ""


def lost_opportunity(
    schedule: Solution, pricing: Solution, record: Record, clock: Clock
) -> pd.Series:
    """By (et, element). Participants that water ties together share theirs by capacity."""
    parts, holdings = _parts(schedule), _holdings(schedule)
    holdings["part"] = parts.of_column[holdings.column]
    cost = parts.reduced_cost(
        pricing.point.row_duals[: len(parts.linking)] * schedule.compiled.rows_of(_MARKET_ROWS)
    )
    convex = np.isin(parts.of_column, holdings.part) & ~parts.is_discrete
    best, unproven = np.full(len(cost), nan), []

    def answer_all() -> None:
        per_column = _tolerance(record) / max(parts.is_discrete.sum(), 1)
        with suppress(Stopped):
            for part in sorted(
                [*parts.discrete, *([parts.joined(convex)] if convex.any() else [])],
                key=lambda part: len(part.columns),
            ):
                tolerance = per_column * len(part.columns)
                values, least = best_response(parts, part, cost, tolerance, clock)
                unproven.append(cost[part.columns] @ values - least)
                best[part.columns] = values

    supervise(answer_all, clock, lambda: None)
    forgone = np.maximum(np.bincount(parts.of_column, cost * (schedule.point.values - best)), 0)
    shares = holdings.groupby(["part", "et", "element"]).size_mw.max().reset_index()
    weight = shares.size_mw + 1e-9
    shares["lost"] = forgone[shares.part] * weight / weight.groupby(shares.part).transform("sum")
    if shares.lost.isna().any() or sum(unproven) > 2 * _tolerance(record):
        warn(
            Keyword("time_limit_s")
            + " stopped the search for lost opportunities; some are missing or too small"
        )
    shares.loc[len(shares), ["et", "lost"]] = (
        "congestion_surplus",
        _lost_by_grid(schedule, pricing, cost),
    )
    by_account = shares.groupby(["et", "element"], dropna=False).lost
    return by_account.agg(lambda lost: round(lost.sum(skipna=False), 6))


def _lost_by_grid(schedule: Solution, pricing: Solution, cost: Floats) -> float:
    """The grid is convex, so the flows of the problem that set the prices earn most at them."""
    if (network := schedule.compiled.program.network) is None:
        return 0.0
    forgone = cost * (schedule.point.values - pricing.point.values)
    return max(float(forgone[network.columns(len(cost))].sum()), 0.0)


def _tolerance(record: Record) -> float:
    return max(_SHARE_OF_MIP_GAP * record.wanted_gap, _FINEST_GAP) * record.scale


def _parts(schedule: Solution) -> Parts:
    compiled = schedule.compiled
    return Parts(compiled.program, compiled.rows_of(schedule.market.form.shared))


def _holdings(schedule: Solution) -> pd.DataFrame:
    """Columns that tell whose a part is, with their upper limits."""
    case, compiled = schedule.case, schedule.compiled
    bidder = schedule.market.form.owners.get("bid_block_mw", np.empty(0, np.int64))
    owners: dict[str, tuple[np.ndarray | str, np.ndarray | Floats]] = {
        "p_mw": (case.stations.et, case.stations.element),
        "bid_block_mw": ("load", case.loads.element[bidder]),
        "bid_order": ("load", case.loads.element[case.loads.orders.owner]),
        "unserved_mw": ("load", case.loads.element),
        "storage_forward_mw": ("storage", case.storages.element),
        "dcline_forward_mw": ("dcline", case.links.element),
    }
    found = [
        np.reshape(
            np.broadcast_arrays(compiled.columns[name], np.asarray(et, object), element), (3, -1)
        )
        for name, (et, element) in owners.items()
        if name in compiled.columns
    ]
    table = pd.DataFrame(
        np.hstack([np.empty((3, 0)), *found]).T, columns=["column", "et", "element"]
    )
    table = table.astype({"column": np.int64, "element": float})
    return table.assign(size_mw=compiled.program.upper[table.column])
