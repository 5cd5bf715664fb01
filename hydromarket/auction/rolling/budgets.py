"""Group limits over the horizon, or budgets: each window's share, and the joined result."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.case import Case
from hydromarket.case.groups import Groups, Terms
from hydromarket.results.groups import penalty
from hydromarket.tables.declaration.trade_schema import STATION_TABLES


def whole_budgets(case: Case) -> Floats:
    """The least, then the most, by limit."""
    return np.array([case.groups.min_value[0], case.groups.max_value[0]])


def budget_targets(case: Case, stop: int) -> tuple[Floats, Floats]:
    """The totals before period `stop` that keep an even pace, and those that the rest needs."""
    budgets, reach = whole_budgets(case), case.hours * _reach(case)
    so_far, rest = reach[:, :stop].sum(axis=1), reach[:, stop:].sum(axis=1)
    needed = budgets - rest[::-1]
    share = case.duration_h[:stop].sum() / case.duration_h.sum()
    paced = np.clip(np.clip(share * budgets, *so_far), *needed)
    return np.where(np.isinf(budgets), budgets, paced), needed


def with_budgets(groups: Groups, budgets: Floats) -> Groups:
    return replace(
        groups,
        min_value=np.where(groups.over_horizon, budgets[0], groups.min_value),
        max_value=np.where(groups.over_horizon, budgets[1], groups.max_value),
    )


def close_budgets(
    case: Case, total: Floats, complete: bool, table: pd.DataFrame, accounts: pd.DataFrame
) -> None:
    """Put the whole horizon's value, excess and penalty in place of the windows' own."""
    groups = case.groups
    budgets = groups.element[groups.over_horizon]
    for frame, rows, column, values in (
        (table, True, "value", total),
        (table, True, "excess", groups.excess(total)[0] * complete),
        (accounts, accounts.et == "group_limit", "cost", penalty(case, total)[0] * complete),
    ):
        own = frame.element.isin(budgets) & rows
        frame.loc[own, column] = values[pd.Index(groups.element).get_indexer(frame.element[own])]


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
