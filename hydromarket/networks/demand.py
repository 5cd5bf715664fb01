"""The day's hours and the bids of the paper's table II."""

import numpy as np
import pandapower as pp

from hydromarket.edit.create_periods import create_periods
from hydromarket.edit.create_trade import create_bids
from hydromarket.networks.figures import numbered, read


def add_demand(net: pp.pandapowerNet, shares: np.ndarray) -> None:
    """Add the hourly periods, and let each load bid its share of every block."""
    table = read("paper_bids")
    p_mw = numbered(table, "p_mw")
    hours, blocks = p_mw.shape
    create_periods(net, duration_h=np.ones(hours))
    create_bids(
        net,
        et="load",
        element=np.repeat(net.load.index, p_mw.size),
        period=np.tile(np.repeat(np.arange(hours), blocks), len(shares)),
        p_mw=np.outer(shares, p_mw).round(3).ravel(),
        price_per_mwh=np.tile(numbered(table, "price_per_mwh").ravel(), len(shares)),
    )


def add_firm_demand(net: pp.pandapowerNet, peak_mw: np.ndarray, price_per_mwh: float) -> None:
    """Add the hourly periods, and let each load bid at one price, in the table's shape."""
    total_mw = numbered(read("paper_bids"), "p_mw").sum(axis=1)
    create_periods(net, duration_h=np.ones(len(total_mw)))
    create_bids(
        net,
        et="load",
        element=np.repeat(net.load.index, len(total_mw)),
        period=np.tile(np.arange(len(total_mw)), len(peak_mw)),
        p_mw=np.outer(peak_mw, total_mw / total_mw.max()).round(3).ravel(),
        price_per_mwh=price_per_mwh,
    )
