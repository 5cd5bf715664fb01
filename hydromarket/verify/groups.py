"""Group limits: each sum once more, from the results of its elements."""

from datetime import datetime

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints, sum_columns
from hydromarket.results.schema import END_COLUMNS
from hydromarket.tables.declaration.group_schema import BRANCH_TABLES, WATER_TABLES
from hydromarket.tables.periods import period_index
from hydromarket.verify.audit import Audit
from hydromarket.verify.converters import links_in_service, sent_mw, storages_in_service
from hydromarket.verify.reading.tables import TIME_TOLERANCE_H, Rows, Tables


def check_groups(audit: Audit) -> None:
    if not len(groups := _modelled(audit.tables)):
        return
    who, value = ("group_limit", groups.index), _sums(audit, groups)
    hours = audit.hours.repeat(len(groups), axis=1)
    for over in set(groups.over) - {None, "period"}:
        span, own = _spans(audit.tables, over), groups.over == over
        totals = sum_columns((audit.hours * value[:, own]).T, span, span.max() + 1)
        value[:, own] = totals.T[span]
        hours[:, own] = (span != np.append(span[1:], -1))[:, None]  # it counts once, at its end
    reported, excess, _ = (
        audit.read("group_limit", name, groups.index)
        for name in ("value", "excess", "shadow_price")
    )
    audit.equal("value", *who, reported, value, "units")

    priced = np.isfinite(groups.penalty_price)
    below, above = groups.min_value - value, value - groups.max_value
    audit.equal("excess", *who, excess, np.maximum(np.maximum(below, above), 0) * priced, "units")
    for name, beyond in (("min_value", below), ("max_value", above)):
        audit.at_most(name, *who, np.where(priced | (hours == 0), 0, beyond), 0, "units")
    audit.cost += (hours * excess * np.where(priced, groups.penalty_price, 0)).sum()


def _modelled(tables: Tables) -> Rows:
    """The limits without a term on a flow, or on water, that the options leave out."""
    groups, terms, options = tables["group_limit"], tables["group_limit_term"], tables.summary
    left_out = BRANCH_TABLES * (not options.network) + WATER_TABLES * (not options.hydraulics)
    lacking = np.array([table in left_out for table in terms.cells("table")], bool)
    return groups.only(~np.isin(groups.index, terms.group_limit[lacking]))


def _spans(tables: Tables, over: str) -> Ints:
    """By period: the number of the local day, the week from Monday or the horizon that it is in."""
    periods = tables.frames["period"].sort_index()
    if over == "horizon":
        return np.zeros(tables.n_periods, np.int64)
    if periods.start.isna().all():
        day = (tables.edges_h[:-1] + TIME_TOLERANCE_H) // 24
    else:
        zoned = periods.time_zone.notna().any()
        starts = period_index(tables.net) if zoned else map(datetime.fromisoformat, periods.start)
        day = np.array([start.toordinal() - 1 for start in starts])  # the first was a Monday
    return pd.factorize(day // 7 if over == "week" else day)[0]


def _sums(audit: Audit, groups: Rows) -> Floats:
    """By period and limit."""
    terms, sums = audit.tables["group_limit_term"], np.zeros(groups.min_value.shape)
    group, element = groups.positions(terms.group_limit), terms.element.astype(np.int64)
    for (table, column), rows in terms.frame.groupby(["table", "column"]).indices.items():
        rows = rows[(group[rows] >= 0) & np.isin(element[rows], _in_service(audit, table))]
        if len(rows):
            weighted = terms.factor[:, rows] * _quantity(audit, table, column, element[rows])
            sums += sum_columns(weighted, group[rows], len(groups))
    return sums


def _in_service(audit: Audit, table: str) -> Ints:
    """The elements that count. A branch or a storage that is never in service does not."""
    if table in END_COLUMNS:
        branches = audit.grid.branches
        return branches.element[branches.table == table] if branches else np.empty(0, np.int64)
    choose = {"storage": storages_in_service, "dcline": links_in_service}.get(table)
    return (choose(audit.tables) if choose else audit.tables[table]).index


def _quantity(audit: Audit, table: str, column: str, element: Ints) -> Floats:
    """By period and term."""
    if table == "dcline":
        links = links_in_service(audit.tables)
        return sent_mw(audit, links)[:, links.positions(element)]
    if column == "flow_mw":
        from_mw, to_mw = (audit.read(table, end, element) for end in END_COLUMNS[table])
        return (from_mw - to_mw) / 2
    return audit.read(table, column, element)
