"""The welfare, (1), the parts of the prices, and the settlement."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.results.schema import LIST_COLUMNS
from hydromarket.tables.keys import frame_of
from hydromarket.verify.audit import Audit
from hydromarket.verify.reading.traders import Traders

_SHARE_OF_TURNOVER = 1e-8
_CENT = 0.01


def check_welfare(audit: Audit) -> None:
    """After every other check has added its money."""
    reported = audit.summary
    cost = audit.cost + reported.added_cost
    rounding = _SHARE_OF_TURNOVER * (abs(cost) + abs(audit.worth))
    audit.check_money("cost", reported.cost - cost, rounding)
    audit.check_money("welfare", reported.welfare - (audit.worth - cost), rounding)
    if "windows" not in reported:  # a rolling horizon has no bound
        bounded = reported.unrefined_welfare if audit.refined else reported.welfare
        audit.check_money("bound", np.maximum(bounded - reported.bound, 0), rounding)
    if audit.refined and pd.notna(true_bound := reported.get("refined_bound")):
        audit.check_money("refined_bound", max(reported.welfare - true_bound, 0), rounding)


def check_prices(audit: Audit) -> None:
    buses = audit.tables["bus"].index
    price = audit.read("bus", "price_per_mwh", buses, needed=False)
    parts = [
        audit.read("bus", f"{part}_price_per_mwh", buses, np.isfinite(price))
        for part in ("energy", "loss", "congestion")
    ]
    audit.equal("price_parts", "bus", buses, price, sum(parts), "per MWh")

    by_node, bus_node = np.zeros(audit.injection_mw.shape), audit.grid.bus_node
    by_node[:, bus_node[bus_node >= 0]] = np.nan_to_num(price[:, bus_node >= 0])
    _check_settlement(audit, by_node)


def _check_settlement(audit: Audit, price: Floats) -> None:
    table = frame_of(audit.net, "res_market_settlement").reindex(
        columns=[*LIST_COLUMNS["settlement"]]
    )
    rounding = max(_CENT, _SHARE_OF_TURNOVER * table.revenue.abs().sum())
    audit.check_money("books", table.revenue.sum(skipna=False), rounding)
    audit.check_money(
        "profits",
        table.profit.sum() - audit.summary.welfare,
        rounding + _SHARE_OF_TURNOVER * abs(audit.worth),
    )
    who = (table.et.to_numpy(), table.element.to_numpy())
    for name, excess in (
        ("revenue", table.revenue - table.energy_revenue - table.reserve_revenue),
        ("profit", table.profit - table.revenue - table.worth + table.cost),
        ("make_whole", table.make_whole - table.make_whole.clip(0, np.maximum(-table.profit, 0))),
    ):
        audit.at_most(name, *who, excess.abs().fillna(np.inf), _CENT, "money")
    by_account = table.groupby(["et", "element"])[["energy_revenue", "reserve_revenue"]].sum()
    for traders, sign in ((audit.stations, 1), (audit.loads, -1)):
        _check_revenues(audit, by_account, traders, sign * audit.hours * price[:, traders.node])
    _check_reserve_revenues(audit, by_account)


def _check_revenues(audit: Audit, table: pd.DataFrame, traders: Traders, per_mw: Floats) -> None:
    orders = traders.orders
    ordered_mw = audit.read("block_order", "p_mw", orders.index)
    own_mw = audit.read(traders.et, "p_mw", traders.element) - traders.ordered_mw(ordered_mw)
    for et, element, paid in (
        (traders.et, traders.element, own_mw * per_mw),
        (
            np.full(len(orders), "block_order"),
            orders.index,
            ordered_mw * per_mw[:, traders.order_owner],
        ),
    ):
        _compare(audit, table.energy_revenue, et, element, paid.sum(axis=0))


def _check_reserve_revenues(audit: Audit, table: pd.DataFrame) -> None:
    stations, offers = audit.stations, audit.tables["power_reserve_offer"]
    price = audit.read("power_reserve", "price_per_mwh", offers.power_reserve.astype(int))
    held_mw = audit.read("power_reserve_offer", "p_mw", offers.index)
    paid = audit.tables.duration_h @ (price * held_mw)
    by_station = np.bincount(stations.owners(offers), paid, len(stations))
    _compare(audit, table.reserve_revenue, stations.et, stations.element, by_station)


def _compare(
    audit: Audit, reported: pd.Series, et: np.ndarray, element: np.ndarray, expected: np.ndarray
) -> None:
    found = reported.reindex(pd.MultiIndex.from_arrays([et, element]), fill_value=np.inf).to_numpy(
        float
    )
    audit.at_most(str(reported.name), et, element, np.abs(found - expected), _CENT, "money")
