"""Checks that rows point at elements that exist, and at the ones they were made for."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.errors import InputError
from hydromarket.messages import remedy
from hydromarket.tables.checks.group_rules import check_quantities
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.schema import FORMAT_VERSION, FORMAT_VERSION_KEY, MARKET_TABLES
from hydromarket.tables.faults import Faults, choose_from
from hydromarket.tables.keys import KEY, frame_of, links, numbers, targets, unclaimed_twins

VARYING = {
    table.name: names
    for table in ALL_TABLES.values()
    if (names := [column.name for column in table.columns if column.varies])
}


def check_format_version(net: pandapowerNet) -> None:
    if not isinstance(net, pandapowerNet):
        raise InputError(f"net must be a pandapowerNet, not a {type(net).__name__}")
    version = net.get(FORMAT_VERSION_KEY, 1)
    if version not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"net.{FORMAT_VERSION_KEY} = {version!r}, but this hydromarket reads formats up to "
            f"{FORMAT_VERSION}; upgrade hydromarket"
        )


def check_references(net: pandapowerNet, table: Table, rows: pd.DataFrame, faults: Faults) -> None:
    """Flag each reference to an element that does not exist."""
    if table.name == "market_profile":
        _check_profile_targets(rows, faults)
    elif table.name == "group_limit_term":
        check_quantities(rows, faults)
    for column in table.references:
        cells = rows[column.name]
        for target, chosen in targets(rows, column):
            if target in ALL_TABLES:
                missing = chosen & cells.notna() & ~cells.isin(frame_of(net, target).index)
                problem = f"there is no such {target}" + remedy("correct the index")
                if column.key_name in frame_of(net, table.name):
                    problem += ", or call hm.relink(net) if elements were renumbered or dropped"
                faults.flag(table.name, cells, missing, problem)


def _check_profile_targets(rows: pd.DataFrame, faults: Faults) -> None:
    for (table, column), group in rows.groupby(["table", "column"]):
        everywhere = np.ones(len(group), bool)
        if table not in VARYING:
            faults.flag("market_profile", group["table"], everywhere, choose_from(table, VARYING))
        elif column not in VARYING[table]:
            problem = f"cannot vary in {table}: it " + choose_from(column, VARYING[table])
            faults.flag("market_profile", group["column"], everywhere, problem)


def check_keys(net: pandapowerNet, faults: Faults) -> None:
    """Flag what pandapower's toolbox has torn apart."""
    keyed = [name for name in ALL_TABLES if np.isfinite(numbers(frame_of(net, name), KEY)).any()]
    if keyed and FORMAT_VERSION_KEY not in net and not any(name in net for name in MARKET_TABLES):
        problem = "shows that these elements had market rows, which this net has lost" + remedy(
            "use hm.select_subnet instead of pandapower's, or drop the column to go on without them"
        )
        faults.add(keyed[0], None, KEY, None, problem)
    for target in keyed:
        problem = "is also another element's, so their market rows cannot be told apart" + remedy(
            "join nets with hm.merge_nets instead of pandapower's, or clear this cell if the "
            "row is a copy"
        )
        faults.flag(target, net[target][KEY], unclaimed_twins(net, target), problem)
    for table, column, target, rows in links(net):
        elements = frame_of(net, target)
        if not elements.index.is_unique:
            continue
        position = elements.index.get_indexer(numbers(net[table], column.name))
        expected = numbers(net[table], column.key_name)
        found = np.append(numbers(elements, KEY), np.nan)[position]
        moved = rows & (position >= 0) & ~np.isnan(expected) & (found != expected)
        problem = f"is no longer the {target} that the row was made for" + remedy(
            f"call hm.relink(net) to follow the element, or clear the row's {column.key_name} "
            "if you moved the row on purpose"
        )
        faults.flag(table, net[table][column.name], moved, problem)
