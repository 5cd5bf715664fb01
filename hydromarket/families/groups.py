"""Limits on weighted sums, in each period or over a day, a week or the horizon."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.case import Case
from hydromarket.case.groups import Terms
from hydromarket.families.family import Breach, Changes, Family, Guide, Limit, Target
from hydromarket.model.market import Market
from hydromarket.results.groups import group_table
from hydromarket.results.solution import Solution
from hydromarket.tables.declaration.trade_schema import STATION_TABLES


def _total_so_far(solution: Solution, n_periods: int) -> Floats:
    """By limit: what the span of the last of these periods has gathered by its end."""
    case, groups = solution.case, solution.case.groups
    sums = case.hours * solution.evaluated(solution.market.group_sums)
    counts = groups.span[:n_periods] == groups.span[n_periods - 1]
    return (sums[:n_periods] * counts).sum(axis=0) + groups.earlier[n_periods - 1]


def _state(schedule: Solution, n_kept: int) -> Changes:
    goes_on = ~schedule.case.groups.ends_span[n_kept - 1]
    return {"groups": {"earlier_total": _total_so_far(schedule, n_kept) * goes_on}}


def _final_limits(rest: Case, n_seen: int) -> Changes:
    """The range of each hard total that the remaining periods of its span can still make good."""
    groups, last = rest.groups, n_seen - 1
    if not (goes_on := ~groups.ends_span[last]).any():
        return {}
    remains = groups.span[n_seen:] == groups.span[last]
    later = np.where(remains, (rest.hours * _reach(rest))[:, n_seen:], 0).sum(axis=1)
    ends = np.array([groups.min_value[last], groups.max_value[last]])
    is_hard = np.isinf(groups.penalty_price[last]) & np.isfinite(ends)
    needed = np.where(is_hard, np.where(is_hard, ends, 0) - later[::-1], [[-np.inf], [np.inf]])
    return {"groups": {"goes_on": goes_on, "final_total": tuple(needed)}}


def _targets(guide: Guide, market: Market) -> Iterable[Target]:
    if (goes_on := market.case.groups.goes_on).any():
        level = _total_so_far(guide.solution, guide.last + 1)
        worth = -guide.solution.group_charges()[guide.last]
        yield Target(market.form.variables["group_total"], level[goes_on], worth[goes_on])


def _reach(case: Case) -> Floats:
    """The least, then the most, that each sum can be by period, going by simple limits alone."""
    reach = np.zeros((2, *case.groups.min_value.shape))
    for terms in case.groups.terms:
        ends = [np.where(terms.factor != 0, end, 0) * terms.factor for end in _ends(case, terms)]
        for side, values in enumerate(np.sort(ends, axis=0)):
            reach[side] += sum_columns(values, terms.group, len(case.groups))
    return reach


def _ends(case: Case, terms: Terms) -> tuple[Floats | float, Floats | float]:
    """The least and the most of the terms' quantities."""
    table = np.full(len(terms.element), terms.table)
    if terms.table in STATION_TABLES:
        return _station_ends(case, terms.column, case.stations.positions(table, terms.element))
    if terms.table == "load":
        loads, own = case.loads, case.loads.positions(table, terms.element)
        return (loads.min_p_mw - case.sheddable_mw)[:, own], loads.max_p_mw[:, own]
    if terms.column == "release_m3_per_s":
        own = pd.Index(case.reservoirs.element).get_indexer(terms.element)
        least, most = case.reservoirs.possible_release_m3_per_s
        return least[:, own], most[:, own]
    signed = terms.column == "flow_mw" or (terms.table, terms.column) == ("storage", "p_mw")
    return -np.inf if signed else 0.0, np.inf


def _station_ends(case: Case, column: str, own: np.ndarray) -> tuple[Floats | float, Floats]:
    stations, units = case.stations, case.units
    must, may = stations.available.copy(), stations.available.copy()
    must[:, units.station] = units.must_run | case.held_on
    may[:, units.station] = ~units.unavailable
    if column == "p_mw":
        least_mw = np.where(must, stations.min_p_mw, np.minimum(stations.min_p_mw, 0))
        return least_mw[:, own], (np.maximum(stations.max_p_mw, least_mw * must) * may)[:, own]
    return (must[:, own] & (column == "on")).astype(float), may[:, own].astype(float)


GROUPS = Family(
    rows={
        "group_min": Breach("group_limit", "min_value", 0.01, "", "is {} short of its min_value"),
        "group_max": Breach("group_limit", "max_value", 0.01, "", "is {} above its max_value"),
        "group_total": None,
    },
    limits=(
        Limit(
            "group_limit",
            "min_value",
            "group_limit",
            "must be at least {}",
            "unit and hour",
            lambda case: case.groups.min_value,
            lambda solution: -solution.group_charges(),
        ),
        Limit(
            "group_limit",
            "max_value",
            "group_limit",
            "may be at most {}",
            "unit and hour",
            lambda case: case.groups.max_value,
            lambda solution: solution.group_charges(),
        ),
    ),
    penalties=("group_excess",),
    tables=lambda cleared: {
        "group_limit": group_table(cleared.schedule, cleared.prices, cleared.inputs)
    },
    state=_state,
    links_periods=lambda case: bool(case.groups.is_total.any()),
    final_limits=_final_limits,
    targets=_targets,
)
