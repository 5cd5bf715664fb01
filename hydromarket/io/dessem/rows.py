"""Appends rows whose cells may be series: what changes with time goes to `market_profile`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandapower as pp
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.edit.append import append
from hydromarket.tables.declaration.schema import MARKET_PROFILE, MARKET_TABLES
from hydromarket.tables.keys import frame_of

Rows = Mapping[int, Mapping[str, Any]]  # by index and column


def append_rows(net: pandapowerNet, table: str, rows: Rows) -> None:
    if rows:
        append(net, MARKET_TABLES[table], dict(_usual_frame(rows).items()), list(rows))
        append_profiles(net, table, rows)


def append_next(net: pandapowerNet, table: str, rows: list[dict[str, Any]]) -> list[int]:
    """Append at the next free indices, and return them."""
    taken = frame_of(net, table).index
    numbered = dict(enumerate(rows, int(taken.max()) + 1 if len(taken) else 0))
    (append_rows if table in MARKET_TABLES else append_elements)(net, table, numbered)
    return list(numbered)


def append_elements(net: pandapowerNet, table: str, rows: Rows) -> None:
    """To pandapower's gen, sgen or load."""
    if rows:
        frame = _usual_frame(rows)
        columns = {"p_mw": 0.0} | {name: frame[name].to_numpy() for name in frame}
        getattr(pp, f"create_{table}s")(net, columns.pop("bus"), index=list(rows), **columns)
        append_profiles(net, table, rows)


def _usual_frame(rows: Rows) -> pd.DataFrame:
    return pd.DataFrame([{name: usual(row[name]) for name in row} for row in rows.values()])


def append_profiles(net: pandapowerNet, table: str, rows: Rows) -> None:
    """For each period in which a series is not at its `usual` value."""
    changes = [
        (table, element, column, period, float(cell[period]))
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
