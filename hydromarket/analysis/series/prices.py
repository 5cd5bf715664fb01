"""Prices by bus and by zone."""

import numpy as np
import pandas as pd

from hydromarket.analysis.series.cleared import Cleared

_MOST_BUSES_IN_SCALE = 30
_OUTLYING_SHARE = 0.03
_LEAST_PRICE_RANGE = 0.1  # per MWh: rounding errors must not fill the colour scale


def bus_prices_per_mwh(cleared: Cleared) -> pd.DataFrame:
    """By period and index of the buses that have a price at some time."""
    return cleared.result("bus", "price_per_mwh").dropna(axis=1, how="all")


def zone_prices_per_mwh(prices: pd.DataFrame, zones: pd.Series) -> pd.DataFrame:
    """The plain mean over each zone's buses, as in the paper."""
    return prices.T.groupby(zones[prices.columns].to_numpy()).mean().T


def is_uniform(prices: pd.DataFrame) -> bool:
    """Whether in each period all of several buses have the same price."""
    spread = prices.max(axis=1) - prices.min(axis=1)
    return prices.shape[1] > 1 and bool((spread.fillna(0) < 1e-6).all())


def colour_limits(per_mwh: pd.Series) -> tuple[float, float]:
    """In a large grid a few extreme buses must not leave one colour for all the others."""
    share = _OUTLYING_SHARE * (len(per_mwh) > _MOST_BUSES_IN_SCALE)
    lowest, highest = np.nan_to_num(per_mwh.quantile([share, 1 - share], "nearest"))
    if highest - lowest < _LEAST_PRICE_RANGE:
        lowest, highest = np.nan_to_num([per_mwh.min(), per_mwh.max()])
    widening = max(_LEAST_PRICE_RANGE - (highest - lowest), 0) / 2
    return lowest - widening, highest + widening
