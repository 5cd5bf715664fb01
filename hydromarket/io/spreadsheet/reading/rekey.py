"""Ties rows to their elements again after tables have been replaced. See tables/keys.py."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Flags
from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.elements import Elements, names_of
from hydromarket.io.spreadsheet.reading.record import ROW_INDEX
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.keys import frame_of, links, numbers, stamp


def rekey(
    old: pandapowerNet, new: pandapowerNet, drafts: Mapping[str, Draft], faults: FileFaults
) -> None:
    """Rows from the files get keys. Rows that stay follow their element into its new table."""
    for table, column, target, rows in list(links(new)):
        rows = rows & ~np.isnan(numbers(new[table], column.name))
        is_read = new[table].index.isin(list(drafts[table].origins) if table in drafts else [])
        if target in drafts and (rows & ~is_read).any():
            _follow(old, new, table, column, rows & ~is_read, drafts[target])
        fresh = rows if target in drafts else rows & is_read
        if fresh.any() and not faults:
            _stamp(new, table, column, fresh)


def _follow(
    old: pandapowerNet, new: pandapowerNet, table: str, column: Column, rows: Flags, draft: Draft
) -> None:
    target, records = draft.table.name, draft.parts[0][0].records
    before, after = frame_of(old, target), new[target]
    old_names, new_names = names_of(before), names_of(after)
    by_name = Elements(target, after, "name")
    index = numbers(new[table], column.name)
    moves = {}
    for element in np.unique(index[rows]).astype(int):
        name = old_names.get(element)
        namesakes = by_name.matches(name) if name else set()
        # Without the name, only an index that the file states tells that the row is the same.
        stated = ROW_INDEX in records.columns and element in after.index
        is_another = new_names.get(element) in set(old_names.values()) - {name}
        if len(namesakes) == 1:
            moves[element] = namesakes.pop()
        elif element in before.index and (is_another or not stated):
            problem = (
                f"has no row for {target} {element}{f' {name!r}' if name else ''}, which the "
                f"net's {table} refers to; keep its name or its index, or give {table} too"
            )
            draft.faults.add(records.header, None, None, problem)
        elif element not in after.index:
            problem = f"has no {target} {element}, which the net's {table} refers to; add it"
            draft.faults.add(records.header, None, None, problem)
    cells = new[table][column.name]
    new[table] = new[table].assign(**{column.name: cells.where(~rows, cells.replace(moves))})


def _stamp(net: pandapowerNet, table: str, column: Column, rows: Flags) -> None:
    chosen = net[table][rows].copy()
    keys = numbers(net[table], column.key_name)
    stamp(net, Table(table, "", (column,)), chosen)
    keys[rows] = chosen[column.key_name]
    net[table] = net[table].assign(**{column.key_name: pd.Series(keys, net[table].index)})
