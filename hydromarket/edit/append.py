"""Appends rows to a market table: what every `create_*` function ends in."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Ints
from hydromarket.errors import InputError
from hydromarket.tables.cells import read_frame
from hydromarket.tables.checks.references import check_format_version, check_references
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.schema import FORMAT_VERSION, FORMAT_VERSION_KEY
from hydromarket.tables.faults import Faults
from hydromarket.tables.keys import frame_of, stamp


def append(net: pandapowerNet, table: Table, columns: Mapping[str, Any], index: Any = None) -> Ints:
    """Check the rows, add them and return their index. A refusal leaves the net as it was."""
    check_format_version(net)
    existing = frame_of(net, table.name)
    given = broadcast(table.name, columns)
    given.index = _new_index(table.name, existing.index, index, len(given))
    faults = Faults()
    rows = read_frame(table, given, faults)
    check_references(net, table, rows, faults)
    faults.raise_any()
    if rows.empty:
        return rows.index.to_numpy()
    whole = [c.name for c in table.columns if c.kind == "whole" and c.required]
    rows = rows.astype(dict.fromkeys(whole, np.int64)).join(
        given.drop(columns=table.names, errors="ignore")
    )
    stamp(net, table, rows)
    net[table.name] = stack([frame_of(net, table.name), rows])  # `stamp` may have changed it
    net[FORMAT_VERSION_KEY] = FORMAT_VERSION
    return rows.index.to_numpy()


def stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate, without letting a blank column decide its dtype or get lost."""
    names = list(dict.fromkeys(name for frame in frames for name in frame.columns))
    filled = [frame.dropna(axis=1, how="all") for frame in frames if len(frame)]
    return pd.concat(filled or frames).reindex(columns=names)


def broadcast(table: str, columns: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each entry of the sequences, with scalars repeated."""
    cells = {name: _cells(table, name, value) for name, value in columns.items()}
    lengths = {name: len(value) for name, value in cells.items() if np.ndim(value)}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"{table}: the sequences must be equally long, but {listed}")
    return pd.DataFrame(cells, index=range(next(iter(lengths.values()), 1)))


def _cells(table: str, name: str, value: Any) -> Any:
    if not pd.api.types.is_list_like(value):
        return value
    cells = list(value)
    if any(pd.api.types.is_list_like(cell) for cell in cells[:1]):
        raise InputError(f"{table}: {name} must be one value or a flat sequence, a row an entry")
    return pd.Series(cells, dtype=None if cells else float).to_numpy()


def _new_index(table: str, taken: pd.Index, wanted: Any, count: int) -> pd.Index:
    if wanted is None:
        first = int(taken.max()) + 1 if len(taken) else 0
        return pd.Index(np.arange(first, first + count))
    index = pd.Index(np.atleast_1d(wanted))
    if len(index) != count:
        raise InputError(f"{table}: index has {len(index)} entries for {count} rows")
    if index.isin(taken).any():
        raise InputError(f"{table}: index {index[index.isin(taken)][0]} is taken; choose another")
    return index
