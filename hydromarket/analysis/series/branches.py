"""How full the branches are."""

import numpy as np
import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.results.schema import END_COLUMNS, WINDINGS

AT_LIMIT_PERCENT = 99.9

# The columns with the buses that a table's elements join.
BUS_COLUMNS = {
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
    "impedance": ("from_bus", "to_bus"),
    "dcline": ("from_bus", "to_bus"),
}


def usage_percent(cleared: Cleared, table: str) -> pd.DataFrame:
    """By period and element: the fuller end against what the market may use; NaN without a limit.

    Unlike `loading_percent` it is 100 at the limit, whatever `max_loading_percent` is.
    """
    if table == "dcline":
        return _link_usage_percent(cleared)
    allowed_percent = cleared.series(table, "max_loading_percent")
    if table == "impedance":
        allowed_percent = allowed_percent.fillna(100)
    loading_percent = cleared.result(table, "loading_percent")
    return 100 * loading_percent / allowed_percent.where(allowed_percent > 0)


def usage_of_percent(cleared: Cleared, branches: pd.DataFrame) -> pd.DataFrame:
    """By period, for branches of several tables, which the columns `table` and `element` give."""
    percent = pd.concat({table: usage_percent(cleared, table) for table in BUS_COLUMNS}, axis=1)
    return percent.reindex(columns=pd.MultiIndex.from_frame(branches[["table", "element"]]))


def carried_mw(cleared: Cleared, table: str) -> pd.DataFrame:
    """By period and element: the power at the fullest end."""
    columns = END_COLUMNS.get(table, END_COLUMNS["line"])
    ends = [f"p_{side}_mw" for side in WINDINGS] if table == "trafo3w" else columns
    return pd.concat([cleared.result(table, end).abs() for end in ends]).groupby(level=0).max()


def losses_mw(cleared: Cleared) -> pd.Series:
    tables = (*BUS_COLUMNS, "switch")
    return pd.concat([cleared.result(table, "pl_mw") for table in tables], axis=1).sum(axis=1)


def congestion_surplus(cleared: Cleared) -> float:
    """The settlement's account of that name, and the revenue of the DC lines after their losses."""
    books = cleared.net.res_market_settlement
    return books.revenue[books.et.isin(["congestion_surplus", "dcline"])].sum()


def shadow_price_per_mwh(cleared: Cleared, table: str) -> pd.DataFrame:
    """By period and element. That of a full DC line is the gain from sending one more MWh."""
    if table != "dcline":
        return cleared.result(table, "shadow_price_per_mwh")
    links = cleared.case.links
    prices, rows = cleared.result("bus", "price_per_mwh"), cleared.inputs[table].loc[links.element]
    at_from, at_to = (prices[rows[end].to_numpy(int)].to_numpy() for end in BUS_COLUMNS[table])
    at_from, charge = at_from + links.cost_per_mwh, _group_charge_on_links(cleared)[links.element]
    gains = links.efficiency * at_to - at_from - charge, links.efficiency * at_from - at_to + charge
    forward, backward = (
        gain.clip(lower=0).fillna(0) * (percent[links.element] >= AT_LIMIT_PERCENT)
        for gain, percent in zip(gains, _link_ways_percent(cleared), strict=True)
    )
    return (forward + backward).reindex(columns=cleared.inputs[table].index)


def _group_charge_on_links(cleared: Cleared) -> pd.DataFrame:
    """By period and DC line: what group limits charge for one more MWh from its `from_bus`."""
    inputs, charge = cleared.inputs, cleared.result("dcline", "pl_mw") * 0
    value, shadow_price = (cleared.result("group_limit", c) for c in ("value", "shadow_price"))
    least, most = (inputs.series("group_limit", end) for end in ("min_value", "max_value"))
    signed = (shadow_price * np.sign((value - least) - (most - value))).fillna(0)
    terms, factor = inputs["group_limit_term"], cleared.series("group_limit_term", "factor")
    for term in terms[terms.table == "dcline"].itertuples():
        charge[term.element] += factor[term.Index] * signed[term.group_limit]
    return charge


def _link_usage_percent(cleared: Cleared) -> pd.DataFrame:
    return np.fmax(*_link_ways_percent(cleared))


def _link_ways_percent(cleared: Cleared) -> list[pd.DataFrame]:
    """The use of each DC line's limit from its `from_bus`, and of that for the way back."""
    forward_mw, backward_mw = (cleared.result("dcline", end) for end in END_COLUMNS["line"])
    most_mw = cleared.series("dcline", "max_p_mw")
    most_back_mw = (-cleared.series("dcline", "min_p_mw")).fillna(most_mw.abs())
    return [
        100 * sent_mw.clip(lower=0) / limit_mw.where(limit_mw > 0)
        for sent_mw, limit_mw in ((forward_mw, most_mw), (backward_mw, most_back_mw))
    ]
