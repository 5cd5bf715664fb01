"""The welfare, (1), the parts of the prices, and the settlement."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.case.traders import Traders
from hydromarket.results.access import summary
from hydromarket.results.schema import LIST_COLUMNS
from hydromarket.tables.keys import frame_of
from hydromarket.verify.audit import Audit

_SHARE_OF_TURNOVER = 1e-8
_CENT = 0.01


def check_welfare(audit: Audit) -> None:
    """After every other check has added its money."""
    reported = summary(audit.net)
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
    buses = audit.inputs["bus"].index
    price = audit.read("bus", "price_per_mwh", buses, needed=False)
    parts = [
        audit.read("bus", f"{part}_price_per_mwh", buses, np.isfinite(price))
        for part in ("energy", "loss", "congestion")
    ]
    audit.equal("price_parts", "bus", buses, price, sum(parts), "per MWh")

    by_node, bus_node = np.zeros(audit.injection_mw.shape), audit.case.grid.bus_node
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
        table.profit.sum() - summary(audit.net).welfare,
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
    for traders, sign in ((audit.case.stations, 1), (audit.case.loads, -1)):
        _check_revenues(
            audit, by_account, traders, sign * audit.case.hours * price[:, traders.node]
        )
    _check_reserve_revenues(audit, by_account)


def _check_revenues(audit: Audit, table: pd.DataFrame, traders: Traders, per_mw: Floats) -> None:
    orders = traders.orders
    ordered_mw = audit.read("block_order", "p_mw", orders.element)
    own_mw = audit.read(traders.et, "p_mw", traders.element) - orders.by_owner(
        ordered_mw, len(traders)
    )
    for et, element, paid in (
        (traders.et, traders.element, own_mw * per_mw),
        (np.full(len(orders), "block_order"), orders.element, ordered_mw * per_mw[:, orders.owner]),
    ):
        _compare(audit, table.energy_revenue, et, element, paid.sum(axis=0))


def _check_reserve_revenues(audit: Audit, table: pd.DataFrame) -> None:
    reserves, stations = audit.case.reserves, audit.case.stations
    price = audit.read("power_reserve", "price_per_mwh", reserves.products.element)[
        :, reserves.offered
    ]
    paid = audit.case.duration_h @ (
        price * audit.read("power_reserve_offer", "p_mw", reserves.offers.element)
    )
    _compare(
        audit,
        table.reserve_revenue,
        stations.et,
        stations.element,
        np.bincount(reserves.offers.station, paid, len(stations)),
    )


def _compare(
    audit: Audit, reported: pd.Series, et: np.ndarray, element: np.ndarray, expected: np.ndarray
) -> None:
    found = reported.reindex(pd.MultiIndex.from_arrays([et, element]), fill_value=np.inf).to_numpy(
        float
    )
    audit.at_most(str(reported.name), et, element, np.abs(found - expected), _CENT, "money")
