"""Keys that tie a market row to its element, whatever happens to the element's index.

pandapower's toolbox renumbers and drops elements without telling other tables, but an extra
column follows its element. So an element that a created row refers to gets a serial number in
`market_key`, and the row records the same number beside the index. Rows without one are trusted.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.declaration.schema import MARKET_TABLES

KEY = "market_key"
_NOTHING = pd.DataFrame()


def frame_of(net: pandapowerNet, table: str) -> pd.DataFrame:
    """A table of the net; a missing one is empty."""
    frame = net.get(table)
    return frame if isinstance(frame, pd.DataFrame) else _NOTHING


def numbers(frame: pd.DataFrame, column: str) -> Floats:
    """A column as floats, with NaN where it is missing or holds no number."""
    if column not in frame:
        return np.full(len(frame), np.nan)
    cells = frame[column]
    numeric = cells if cells.dtype.kind in "biuf" else pd.to_numeric(cells, errors="coerce")
    return as_floats(numeric)


def as_floats(cells: pd.Series) -> Floats:
    """A copy, with NaN for a missing cell."""
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biuf":
        return cells.to_numpy().astype(float)
    return cells.to_numpy(float, True, np.nan)


def targets(frame: pd.DataFrame, column: Column) -> Iterator[tuple[str, Flags]]:
    """Each table that a reference column points into, with the rows that point there."""
    if column.name not in frame:
        return
    if column.refers_to:
        given = frame[column.name].notna().to_numpy() | column.required
        if given.any():
            yield column.refers_to, given
    elif column.table_in in frame:
        names = frame[column.table_in].astype(str).to_numpy()
        for name in pd.unique(names):
            yield name, names == name


def links(net: pandapowerNet) -> Iterator[tuple[str, Column, str, Flags]]:
    """Every reference in the market tables, as (table, column, target table, rows)."""
    for table in MARKET_TABLES.values():
        for column in table.references:
            for target, rows in targets(frame_of(net, table.name), column):
                yield table.name, column, target, rows


def pointers(net: pandapowerNet, target: str) -> pd.DataFrame:
    """The distinct pairs of index and key by which market rows point into a table."""
    pairs = [
        np.column_stack([numbers(net[table], column.name), numbers(net[table], column.key_name)])[
            rows
        ]
        for table, column, name, rows in links(net)
        if name == target
    ]
    found = pd.DataFrame(np.vstack([np.empty((0, 2)), *pairs]), columns=["element", "key"])
    return found.dropna().drop_duplicates()


def highest_key(net: pandapowerNet, target: str) -> float:
    """Keys of dropped elements count too, so that a newcomer never inherits their rows."""
    in_use = np.concatenate([numbers(frame_of(net, target), KEY), pointers(net, target).key])
    return float(np.nanmax(in_use, initial=0))


def unclaimed_twins(net: pandapowerNet, target: str) -> Flags:
    """Elements that share their key with another, and to which no row points by that key."""
    keys = pd.Series(numbers(net[target], KEY))
    shared = (keys.duplicated(keep=False) & keys.notna()).to_numpy()
    if not shared.any():
        return shared
    claimed = pd.MultiIndex.from_frame(pointers(net, target))
    return shared & ~pd.MultiIndex.from_arrays([net[target].index, keys]).isin(claimed)


def stamp(net: pandapowerNet, table: Table, rows: pd.DataFrame) -> None:
    """Record in new rows the keys of their elements, giving a key to those that have none."""
    for column in table.references:
        row_keys = np.full(len(rows), np.nan)
        for target, chosen in targets(rows, column):
            positions = net[target].index.get_indexer(rows[column.name][chosen])
            row_keys[chosen] = _ensure_keys(net, target, positions)[positions]
        rows[column.key_name] = row_keys


def _ensure_keys(net: pandapowerNet, target: str, positions: np.ndarray) -> Floats:
    keys = numbers(net[target], KEY)
    lacking = np.isnan(keys) | unclaimed_twins(net, target)
    new = np.unique(positions[lacking[positions]])
    if new.size:
        keys[new] = highest_key(net, target) + 1 + np.arange(new.size)
        net[target] = net[target].assign(**{KEY: keys})
    return keys
