"""The settlement: each account over the whole horizon."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.traders import Traders
from hydromarket.results.ledger import AMOUNTS
from hydromarket.results.schema import LIST_COLUMNS


def settle(
    case: Case,
    totals: pd.DataFrame,
    other_costs: dict[str, float],
    lost_opportunity: pd.Series | None = None,
) -> pd.DataFrame:
    """From a ledger's totals, and the costs that no participant bears."""
    others = {name: cost for name, cost in other_costs.items() if cost}
    table = {name: np.pad(totals[name].to_numpy(float), (0, len(others))) for name in AMOUNTS}
    table["cost"][len(totals) :] = [*others.values()]
    table = {name: np.round(np.nan_to_num(values), 7) + 0.0 for name, values in table.items()}
    table["et"] = np.array([*totals.et, *others], object)
    table["element"] = np.append(totals.element, np.full(len(others), np.nan))
    table["revenue"] = table["energy_revenue"] + table["reserve_revenue"]
    table["profit"] = table["revenue"] + table["worth"] - table["cost"]
    table["make_whole"] = _make_whole(case, table)
    table["lost_opportunity"] = np.full(len(table["et"]), np.nan)
    if lost_opportunity is not None:
        accounts = pd.MultiIndex.from_arrays([table["et"], table["element"]])
        table["lost_opportunity"] = lost_opportunity.reindex(accounts, fill_value=0.0).to_numpy()
    return pd.DataFrame({name: table[name] for name in LIST_COLUMNS["settlement"]})


def _make_whole(case: Case, table: dict[str, np.ndarray]) -> Floats:
    """Fixed powers and pumps are not made whole, and a trader's own orders' gains count first."""
    profit, payment = table["profit"], np.zeros(len(table["et"]))
    pumps = np.isin(np.arange(len(case.loads)), case.pumps.load)
    for traders, exempt in ((case.stations, False), (case.loads, pumps)):
        own, orders = _rows(table, traders)
        gains = traders.orders.by_owner(np.maximum(profit[None, orders], 0), len(traders))[0]
        payment[own] = np.where(traders.fixed | exempt, 0, -profit[own] - gains)
        payment[orders] = -profit[orders]
    return np.where(payment > 1e-6, payment, 0)


def _rows(table: dict[str, np.ndarray], traders: Traders) -> tuple[np.ndarray, np.ndarray]:
    """Those of the traders and those of their orders, which the ledger keeps in their order."""
    orders = (table["et"] == "block_order") & np.isin(table["element"], traders.orders.element)
    return np.flatnonzero(np.isin(table["et"], [*set(traders.et)])), np.flatnonzero(orders)
