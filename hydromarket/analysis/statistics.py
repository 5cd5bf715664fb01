"""`statistics`: who sold, bought and earned what."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.capacity import capacity_mw
from hydromarket.analysis.series.attributes import attribute, attribute_names, groups_of
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.power import IDLE_MW
from hydromarket.errors import InputError
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.faults import choose_from
from hydromarket.tables.keywords import spellchecked

SELLERS = (*STATION_TABLES, "storage")
PARTICIPANTS = (*SELLERS, "load")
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
            for each table. A gen without a value takes that of its hydro plant, and a plant without
            an owner that of its reservoir. An element without a type is "hydro", "pump" or the
            name of its table. Other elements without a value form a group such as "(no owner)".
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
          that is higher or there is none, but no more than a hydro plant's turbines can give.
          An outage in a profile does not lower it. NaN if a member has no limit.
        - `starts`: how often its units start.
        - `make_whole`: what would cover the losses of its members.

    Raises:
        InputError: The net has no results, or no element has the column `by`.
    """
    return statistics_of(Cleared(net), by, et)


def statistics_of(
    cleared: Cleared,
    by: str | Sequence[str] = "type",
    et: str | Sequence[str] | None = None,
    selling: Collection[object] = (),
) -> pd.DataFrame:
    """The loads of the groups in `selling` get a row apart, even if this net has no such seller."""
    tables = _chosen("et", PARTICIPANTS if et is None else et, PARTICIPANTS)
    columns = _chosen("by", by, attribute_names(cleared, tables))
    members = pd.concat({table: _members(cleared, table) for table in tables})
    keys = [groups_of(cleared, tables, column) for column in columns]
    groups = members.groupby(_with_namesakes_apart(_with_loads_apart(keys, selling)), sort=False)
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


def _with_loads_apart(keys: list[pd.Series], selling: Collection[object]) -> list[pd.Series]:
    *outer, inner = keys
    is_load = pd.Series(inner.index.get_level_values(0) == "load", inner.index)
    has_sellers = ~is_load.groupby(keys, sort=False).transform("all") | inner.isin(selling)
    return [*outer, inner.mask(is_load & has_sellers, inner.map("{}, loads".format))]


def _with_namesakes_apart(keys: list[pd.Series]) -> list[pd.Series]:
    """Elements of different tables that would share a row by name get their table and index."""
    table = pd.concat(keys, axis=1)
    while "name" in table and (shared := table.duplicated(keep=False)).any():
        marked = [f"{name} ({et} {index})" for (et, index), name in table["name"].items()]
        table["name"] = table["name"].mask(shared, pd.Series(marked, table.index))
    return [cells for _, cells in table.items()]


def _members(cleared: Cleared, table: str) -> pd.DataFrame:
    """By element: all that adds up over a group."""
    total = cleared.timeline.total
    p_mw = cleared.result(table, "p_mw") * (1 if table in STATION_TABLES else -1)
    buses = cleared.inputs[table].bus
    price = cleared.result("bus", "price_per_mwh")[buses.to_numpy(int)].fillna(0).to_numpy()
    sold_mw, bought_mw = p_mw.clip(lower=0), (-p_mw).clip(lower=0)
    return accounts(cleared, table).assign(
        sellers=float(table != "load"),
        sold=total(sold_mw),
        bought=total(bought_mw),
        takings=total(sold_mw * price),
        payments=total(bought_mw * price),
        capacity_mw=capacity_mw(cleared, table).replace(np.inf, np.nan),
        starts=cleared.result(table, "startup").sum(),
    )


def accounts(cleared: Cleared, table: str) -> pd.DataFrame:
    """By element: its own account, and those of its block orders."""
    books, orders = cleared.net.res_market_settlement, cleared.inputs["block_order"]
    holder = books.element.where(books.et == table)
    of_orders = books.element.where(books.et == "block_order").map(
        orders.element[orders.et == table]
    )
    sums = books[["energy_mwh", *_MONEY]].astype(float).groupby(holder.fillna(of_orders)).sum()
    return sums.reindex(cleared.inputs[table].index, fill_value=0.0)
