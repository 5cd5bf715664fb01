"""Group limits: each sum once more, from the results of its elements."""

import numpy as np

from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.groups import Terms
from hydromarket.results.schema import END_COLUMNS
from hydromarket.verify.audit import Audit
from hydromarket.verify.converters import sent_mw


def check_groups(audit: Audit) -> None:
    case, groups = audit.case, audit.case.groups
    who = ("group_limit", groups.element)
    sums = np.zeros(groups.min_value.shape)
    for terms in groups.terms:
        sums += sum_columns(terms.factor * _quantity(audit, terms), terms.group, len(groups))
    value = np.where(groups.over_horizon, case.duration_h @ sums, sums)
    reported, excess, _ = (
        audit.read("group_limit", name, groups.element)
        for name in ("value", "excess", "shadow_price")
    )
    audit.equal("value", *who, reported, value, "units")

    priced = np.isfinite(groups.penalty_price)
    below, above = groups.min_value - value, value - groups.max_value
    audit.equal("excess", *who, excess, np.maximum(np.maximum(below, above), 0) * priced, "units")
    # A limit over the horizon counts once, at the end.
    last = np.arange(case.n_periods)[:, None] == case.n_periods - 1
    hours = np.where(groups.over_horizon, last, case.hours)
    for name, beyond in (("min_value", below), ("max_value", above)):
        audit.at_most(name, *who, np.where(priced | (hours == 0), 0, beyond), 0, "units")
    audit.cost += (hours * excess * np.where(priced, groups.penalty_price, 0)).sum()


def _quantity(audit: Audit, terms: Terms) -> Floats:
    """By period and term."""
    if terms.table == "dcline":
        links = audit.case.links.element
        return sent_mw(audit)[:, (terms.element[:, None] == links).argmax(axis=1)]
    if terms.column == "flow_mw":
        from_mw, to_mw = (
            audit.read(terms.table, e, terms.element) for e in END_COLUMNS[terms.table]
        )
        return (from_mw - to_mw) / 2
    return audit.read(terms.table, terms.column, terms.element)
