"""`relink`: points market rows at their elements again, by their keys."""

from __future__ import annotations

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.messages import remedy
from hydromarket.results.access import drop_results
from hydromarket.tables.checks.references import check_format_version
from hydromarket.tables.declaration.column import Column
from hydromarket.tables.declaration.schema import FORMAT_VERSION, FORMAT_VERSION_KEY, MARKET_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.keys import KEY, frame_of, links, numbers, stamp, unclaimed_twins
from hydromarket.tables.keywords import spellchecked


@spellchecked
def relink(net: pandapowerNet, *, drop_orphans: bool = False) -> None:
    """Mend the market tables after pandapower's toolbox has renumbered or dropped elements.

    Each row follows the element that it was made for, which it knows by the serial number that
    `create_*` put in the element's `market_key`. Rows without a key are taken as they stand and
    get one, so call this once beforehand on tables that you filled yourself. If a row changes,
    the results are dropped.

    Args:
        net: The net, which is changed in place.
        drop_orphans: Drop the rows whose element is gone.

    Raises:
        InputError: A row's element is gone and `drop_orphans` is False, or its key fits several
            elements. The net is unchanged.
    """
    check_format_version(net)
    mended = pandapowerNet(
        {
            name: content.copy() if name in MARKET_TABLES else content
            for name, content in net.items()
        }
    )
    changed = False
    while _follow_keys(mended, drop_orphans):  # a dropped plant orphans its curves in turn
        changed = True
    for table in MARKET_TABLES.values():
        if len(frame_of(mended, table.name)):
            stamp(mended, table, rows := mended[table.name])
            if KEY in mended[table.name]:  # a table that refers to itself has just got its keys
                mended[table.name] = rows.assign(**{KEY: mended[table.name][KEY]})
            mended[FORMAT_VERSION_KEY] = FORMAT_VERSION
    net.update(mended)
    if changed:
        drop_results(net)


def _follow_keys(net: pandapowerNet, drop_orphans: bool) -> bool:
    """One pass over every reference. Returns whether it changed anything."""
    faults, changed = Faults(), False
    orphans: dict[str, np.ndarray] = {}
    for table, column, target, rows in links(net):
        index = _current_index(net, table, column, target, rows, faults)
        gone, moved = (
            rows & np.isnan(index),
            rows & ~np.isnan(index) & (index != numbers(net[table], column.name)),
        )
        if not drop_orphans:
            problem = f"its {target} is gone" + remedy("pass drop_orphans=True to drop the row too")
            faults.flag(table, net[table][column.name], gone, problem)
        if column.dispensable and gone.any():
            net[table].loc[gone, [column.name, column.key_name]] = np.nan
        orphans[table] = orphans.get(table, False) | (gone & (not column.dispensable))
        net[table].loc[moved, column.name] = index[moved].astype(np.int64)
        changed |= bool(gone.any() or moved.any())
    faults.raise_any()
    for table, gone in orphans.items():
        net[table] = net[table][~gone].copy()
    return changed


def _current_index(
    net: pandapowerNet, table: str, column: Column, target: str, rows: np.ndarray, faults: Faults
) -> np.ndarray:
    """By row: where its element now stands; NaN if it is gone."""
    elements = frame_of(net, target)
    keys, index = numbers(elements, KEY), numbers(net[table], column.name)
    expected = numbers(net[table], column.key_name)
    position = elements.index.get_indexer(index)
    in_place = (position >= 0) & (
        np.isnan(expected) | (np.append(keys, np.nan)[position] == expected)
    )
    holders = pd.Series(elements.index, keys, dtype=float)
    if len(elements):
        twins = np.isin(expected, keys[unclaimed_twins(net, target)])
        problem = f"fits several rows of {target}" + remedy(
            "join nets with hm.merge_nets instead of pandapower's"
        )
        faults.flag(table, net[table][column.name], rows & twins, problem)
    found = (
        holders[holders.index.notna() & ~holders.index.duplicated()].reindex(expected).to_numpy()
    )
    return np.where(in_place, index, found)
