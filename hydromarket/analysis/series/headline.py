"""The few figures that sum a clearing up."""

import numpy as np
import pandas as pd

from hydromarket.analysis.series.branches import congestion_surplus, losses_mw
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.labels import per
from hydromarket.analysis.series.power import IDLE_MW, served_mw, unserved_mw
from hydromarket.analysis.series.water import volumes_hm3, water_hm3
from hydromarket.tables.declaration.trade_schema import STATION_TABLES

# The words for each figure and its unit. That of money and of a price depends on the currency.
_WORDS = {
    "welfare": ("Welfare", "money"),
    "cost": ("Cost", "money"),
    "gap_percent": ("Proven gap", "%"),
    "served_mwh": ("Demand served", "MWh"),
    "unserved_mwh": ("Demand not served", "MWh"),
    "losses_mwh": ("Losses", "MWh"),
    "paid_price_per_mwh": ("Mean price paid by loads", "price"),
    "lowest_price_per_mwh": ("Lowest price", "price"),
    "highest_price_per_mwh": ("Highest price", "price"),
    "congestion_surplus": ("Congestion surplus", "money"),
    "starts": ("Starts", ""),
    "stored_change_hm3": ("Change in stored water", "hm³"),
    "spill_hm3": ("Spill", "hm³"),
}


def headline(cleared: Cleared) -> pd.Series:
    """NaN for a figure that the market does not have, such as spill without reservoirs."""
    row, duration_h = cleared.summary, cleared.timeline.duration_h
    prices, volumes = cleared.result("bus", "price_per_mwh"), volumes_hm3(cleared)
    figures = {
        "welfare": row.welfare,
        "cost": row.cost,
        "gap_percent": 100 * row.gap,
        "served_mwh": served_mw(cleared) @ duration_h,
        "unserved_mwh": unserved_mw(cleared) @ duration_h,
        "losses_mwh": losses_mw(cleared) @ duration_h,
        "paid_price_per_mwh": _paid_price_per_mwh(cleared, prices),
        "lowest_price_per_mwh": prices.min().min(),
        "highest_price_per_mwh": prices.max().max(),
        "congestion_surplus": congestion_surplus(cleared),
        "starts": sum(cleared.result(et, "startup").sum().sum() for et in STATION_TABLES),
        "stored_change_hm3": (volumes.iloc[-1] - volumes.iloc[0]).sum(min_count=1),
        "spill_hm3": water_hm3(cleared, "spill_m3_per_s").sum(min_count=1),
    }
    return pd.Series(figures, dtype=float) + 0.0


def in_words(figure: str, currency: str) -> str:
    """A figure of `headline` as a heading, such as `Cost [R$]`."""
    words, unit = _WORDS[figure]
    unit = {"money": currency, "price": per(currency, "MWh")}.get(unit, unit)
    return f"{words} [{unit}]" if unit else words


def _paid_price_per_mwh(cleared: Cleared, prices: pd.DataFrame) -> float:
    taken_mw = cleared.result("load", "p_mw").clip(lower=0)
    at_loads = prices[cleared.inputs["load"].bus.to_numpy(int)].fillna(0).to_numpy()
    taken_mwh, paid = (cleared.timeline.total(taken_mw * each).sum() for each in (1, at_loads))
    return paid / taken_mwh if taken_mwh > IDLE_MW else np.nan
