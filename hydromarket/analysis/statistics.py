"""`statistics`: who sold, bought and earned what."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.series.attributes import attribute, attribute_names
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.power import IDLE_MW
from hydromarket.case.traders import UNLIMITED_MW
from hydromarket.errors import InputError
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.faults import choose_from
from hydromarket.tables.keywords import spellchecked

PARTICIPANTS = (*STATION_TABLES, "storage", "load")
_MONEY = ["revenue", "cost", "worth", "profit", "make_whole"]
_COLUMNS = [
    "energy_mwh",
    "revenue",
    "cost",
    "profit",
    "captured_price_per_mwh",
    "capacity_factor",
    "starts",
    "capacity_mw",
    "sold_mwh",
    "bought_mwh",
    "paid_price_per_mwh",
    "worth",
    "make_whole",
]


@spellchecked
def statistics(
    net: pandapowerNet, by: str | Sequence[str] = "type", *, et: str | Sequence[str] | None = None
) -> pd.DataFrame:
    """Sum up what each group of generators, storages and loads sold, bought and earned.

    Energy and money are the sums of the members' accounts in `net.res_market_settlement`, with
    their block orders, so they are negative for a group that buys. Loads are never netted with
    sellers: a zone "SE" that has both gets the rows "SE" and "SE, loads".

    Args:
        net: A cleared net.
        by: A column of the elements, such as "type", "owner" or one of your own, or a list of
            them. "zone" is the zone of the bus, "name" gives a row for each element, and "et" one
            for each table. A gen without a value takes that of its hydro plant. An element without
            a type is "hydro", "pump" or the name of its table. Other elements without a value form
            a group such as "(no owner)".
        et: The tables to count, of "gen", "sgen", "ext_grid", "storage" and "load". By default all.

    Returns:
        A DataFrame with a row for each group, the largest seller first and the loads last.

        - `energy_mwh`: `sold_mwh` less `bought_mwh`.
        - `revenue`: received for energy and reserve.
        - `cost`: as offered, with starts and no-load. For loads, that of unserved demand.
        - `profit`: `revenue` plus the `worth` of accepted bids, less `cost`.
        - `captured_price_per_mwh`, `paid_price_per_mwh`: the mean nodal price of the energy
          sold, and of the energy bought.
        - `capacity_factor`: `sold_mwh` as a share of `capacity_mw` held for the whole horizon.
        - `capacity_mw`: each seller's `max_p_mw`, or the most that it may give in a period if
          that is higher or there is none. NaN if a member has no limit.
        - `starts`: how often its units start.
        - `make_whole`: what would cover the losses of its members.

    Raises:
        InputError: The net has no results, or no element has the column `by`.
    """
    return statistics_of(Cleared(net), by, et)


def statistics_of(
    cleared: Cleared, by: str | Sequence[str] = "type", et: str | Sequence[str] | None = None
) -> pd.DataFrame:
    tables = _chosen("et", PARTICIPANTS if et is None else et, PARTICIPANTS)
    columns = _chosen("by", by, attribute_names(cleared, tables))
    members = pd.concat({table: _members(cleared, table) for table in tables})
    keys = [_groups(cleared, tables, column) for column in columns]
    groups = members.groupby(_with_loads_apart(keys), sort=False)
    sums = groups.sum().mask(groups.count().lt(groups.size(), axis=0))
    sold_mwh, bought_mwh = (sums[name].where(sums[name] > IDLE_MW) for name in ("sold", "bought"))
    most_mwh = sums.capacity_mw.where(sums.capacity_mw > 0) * cleared.timeline.edges_h[-1]
    table = sums.assign(
        sold_mwh=sums.sold,
        bought_mwh=sums.bought,
        captured_price_per_mwh=sums.takings / sold_mwh,
        paid_price_per_mwh=sums.payments / bought_mwh,
        capacity_factor=sums.sold / most_mwh,
    )
    table = table.assign(sells=sums.sellers > 0).sort_values(
        ["sells", "sold_mwh", "bought_mwh"], ascending=False, kind="stable"
    )
    return (table[_COLUMNS] + 0.0).astype({"starts": int})


def is_filled(cleared: Cleared, column: str) -> bool:
    """Whether any participant has a value to be grouped by."""
    return any(attribute(cleared, table, column).notna().any() for table in PARTICIPANTS)


def _chosen(argument: str, given: object, known: Sequence[str]) -> list[str]:
    words = list(given) if isinstance(given, list | tuple) and given else [given]
    for word in words:
        if not isinstance(word, str) or word not in known:
            raise InputError(f"{argument} = {word!r} {choose_from(word, known)}")
    return list(dict.fromkeys(map(str, words)))


def _groups(cleared: Cleared, tables: list[str], column: str) -> pd.Series:
    cells = pd.concat({table: attribute(cleared, table, column) for table in tables})
    return cells.where(cells.notna(), f"(no {column})").rename(column)


def _with_loads_apart(keys: list[pd.Series]) -> list[pd.Series]:
    *outer, inner = keys
    is_load = pd.Series(inner.index.get_level_values(0) == "load", inner.index)
    mixed = is_load & ~is_load.groupby(keys, sort=False).transform("all")
    return [*outer, inner.mask(mixed, inner.map("{}, loads".format))]


def _members(cleared: Cleared, table: str) -> pd.DataFrame:
    """By element: all that adds up over a group."""
    total = cleared.timeline.total
    p_mw = cleared.result(table, "p_mw") * (1 if table in STATION_TABLES else -1)
    buses = cleared.inputs[table].bus
    price = cleared.result("bus", "price_per_mwh")[buses.to_numpy(int)].fillna(0).to_numpy()
    sold_mw, bought_mw = p_mw.clip(lower=0), (-p_mw).clip(lower=0)
    return _accounts(cleared, table).assign(
        sellers=float(table != "load"),
        sold=total(sold_mw),
        bought=total(bought_mw),
        takings=total(sold_mw * price),
        payments=total(bought_mw * price),
        capacity_mw=_capacity_mw(cleared, table),
        starts=cleared.result(table, "startup").sum(),
    )


def _accounts(cleared: Cleared, table: str) -> pd.DataFrame:
    """By element: its own account, and those of its block orders."""
    books, orders = cleared.net.res_market_settlement, cleared.inputs["block_order"]
    holder = books.element.where(books.et == table)
    of_orders = books.element.where(books.et == "block_order").map(
        orders.element[orders.et == table]
    )
    sums = books[["energy_mwh", *_MONEY]].astype(float).groupby(holder.fillna(of_orders)).sum()
    return sums.reindex(cleared.inputs[table].index, fill_value=0.0)


def _capacity_mw(cleared: Cleared, table: str) -> pd.Series:
    index, case = cleared.inputs[table].index, cleared.case
    if table == "load":
        return pd.Series(0.0, index)
    if table == "storage":
        most_mw = pd.Series(-case.storages.min_p_mw.min(axis=0), case.storages.element)
    else:
        own = case.stations.et == table
        rated_mw = cleared.inputs.values(table, "max_p_mw")
        counts = case.stations.available[:, own].any(axis=0) & (rated_mw < UNLIMITED_MW)
        offered_mw = case.stations.max_p_mw[:, own].max(axis=0)
        most_mw = pd.Series(np.maximum(offered_mw, np.where(counts, rated_mw, 0)), index)
    most_mw = most_mw.reindex(index, fill_value=0.0).clip(lower=0)
    return most_mw.where(most_mw < UNLIMITED_MW)
