"""Prices by bus and by zone."""

import pandas as pd

from hydromarket.analysis.series.cleared import Cleared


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
