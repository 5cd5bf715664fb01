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
    others = [{"et": name, "cost": cost} for name, cost in other_costs.items() if cost]
    table = (
        pd.concat([totals, pd.DataFrame(others)], ignore_index=True) if others else totals.copy()
    )
    table[[*AMOUNTS]] = np.round(table[[*AMOUNTS]].fillna(0), 7) + 0.0
    table["revenue"] = table.energy_revenue + table.reserve_revenue
    table["profit"] = table.revenue + table.worth - table.cost
    table["make_whole"] = _make_whole(case, table)
    if lost_opportunity is not None:
        accounts = pd.MultiIndex.from_frame(table[["et", "element"]])
        table["lost_opportunity"] = lost_opportunity.reindex(accounts, fill_value=0.0).to_numpy()
    return table.reindex(columns=[*LIST_COLUMNS["settlement"]])


def _make_whole(case: Case, table: pd.DataFrame) -> Floats:
    """Fixed powers and pumps are not made whole, and a trader's own orders' gains count first."""
    profit, payment = table.profit.to_numpy(), np.zeros(len(table))
    pumps = np.isin(np.arange(len(case.loads)), case.pumps.load)
    for traders, exempt in ((case.stations, False), (case.loads, pumps)):
        own, orders = _rows(table, traders)
        gains = traders.orders.by_owner(np.maximum(profit[None, orders], 0), len(traders))[0]
        payment[own] = np.where(traders.fixed | exempt, 0, -profit[own] - gains)
        payment[orders] = -profit[orders]
    return np.where(payment > 1e-6, payment, 0)


def _rows(table: pd.DataFrame, traders: Traders) -> tuple[np.ndarray, np.ndarray]:
    """Those of the traders and those of their orders, which the ledger keeps in their order."""
    orders = (table.et == "block_order") & table.element.isin(traders.orders.element)
    return np.flatnonzero(table.et.isin(traders.et)), np.flatnonzero(orders)
