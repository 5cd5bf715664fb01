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


def _link_usage_percent(cleared: Cleared) -> pd.DataFrame:
    forward_mw, backward_mw = (cleared.result("dcline", end) for end in END_COLUMNS["line"])
    most_mw = cleared.series("dcline", "max_p_mw")
    most_back_mw = (-cleared.series("dcline", "min_p_mw")).fillna(most_mw.abs())
    shares = (
        sent_mw.clip(lower=0) / limit_mw.where(limit_mw > 0)
        for sent_mw, limit_mw in ((forward_mw, most_mw), (backward_mw, most_back_mw))
    )
    return 100 * np.fmax(*shares)
