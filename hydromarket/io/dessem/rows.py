"""Appends rows whose cells may be series: what changes with time goes to `market_profile`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.edit.append import append
from hydromarket.tables.declaration.schema import MARKET_PROFILE, MARKET_TABLES

Rows = Mapping[int, Mapping[str, Any]]  # by index and column


def append_rows(net: pandapowerNet, table: str, rows: Rows) -> None:
    if rows:
        frame = pd.DataFrame([{name: usual(row[name]) for name in row} for row in rows.values()])
        append(net, MARKET_TABLES[table], dict(frame.items()), list(rows))
        append_profiles(net, table, rows)


def append_profiles(net: pandapowerNet, table: str, rows: Rows) -> None:
    """For each period in which a series is not at its `usual` value."""
    changes = [
        (table, element, column, period, cell[period])
        for element, row in rows.items()
        for column, cell in row.items()
        if isinstance(cell, np.ndarray)
        for period in np.flatnonzero(np.isfinite(cell) & (cell != usual(cell)))
    ]
    if changes:
        columns = ["table", "element", "column", "period", "value"]
        append(net, MARKET_PROFILE, dict(zip(columns, zip(*changes, strict=True), strict=True)))


def usual(cell: Any) -> Any:
    """What the table itself holds: the first value, or none if there is at times no limit."""
    if not isinstance(cell, np.ndarray):
        return cell
    return cell[0] if np.isfinite(cell).all() else np.nan
