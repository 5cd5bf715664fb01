"""Offers, bids and power limits: (2)-(4), (24)."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats
from hydromarket.tables.keys import frame_of
from hydromarket.verify.audit import Audit
from hydromarket.verify.reading.traders import Traders
from hydromarket.verify.trajectories import check_trajectories


def check_stations(audit: Audit, p_mw: Floats, on: Flags) -> None:
    stations = audit.stations
    who, free_mw = (stations.et, stations.element), p_mw * ~check_trajectories(audit, p_mw, on)
    audit.at_least("min_p_mw", *who, free_mw, stations.min_p_mw * on, "MW")
    audit.at_most("max_p_mw", *who, free_mw, stations.max_p_mw * on, "MW")
    audit.cost += _check_trade(audit, stations, p_mw, on)
    audit.cost += (audit.hours * stations.cost_per_h(p_mw) * on).sum()
    audit.inject(p_mw, stations.node)


def check_loads(audit: Audit) -> None:
    loads, price = audit.loads, audit.summary.unserved_price_per_mwh
    sheddable_mw = np.maximum(loads.min_p_mw, 0) * pd.notna(price)
    p_mw = audit.read("load", "p_mw", loads.element)
    unserved_mw = audit.read("load", "unserved_mw", loads.element)
    audit.equal(
        "unserved_mw",
        "load",
        loads.element,
        unserved_mw,
        np.clip(unserved_mw, 0, sheddable_mw),
        "MW",
    )
    wanted_mw = p_mw + unserved_mw
    audit.at_least("min_p_mw", "load", loads.element, wanted_mw, loads.min_p_mw, "MW")
    audit.at_most("max_p_mw", "load", loads.element, wanted_mw, loads.max_p_mw, "MW")
    audit.worth += _check_trade(audit, loads, wanted_mw, loads.available)
    audit.worth -= (audit.hours * loads.cost_per_h(wanted_mw)).sum()
    audit.cost += (audit.hours * unserved_mw).sum() * (price if pd.notna(price) else 0)
    audit.inject(-p_mw, loads.node)


def _check_trade(audit: Audit, traders: Traders, p_mw: Floats, on: Flags) -> float:
    """Block orders come first, and the blocks share the rest. Returns the money of both."""
    orders, who = traders.orders, ("block_order", traders.orders.index)
    taken_mw, accepted = (audit.read(who[0], name, who[1]) for name in ("p_mw", "accepted"))
    audit.equal("all_or_nothing", *who, accepted, accepted[0], "periods")
    audit.equal("all_or_nothing", *who, taken_mw, traders.order_mw * (accepted[0] > 0), "MW")
    by_blocks = _check_blocks(audit, traders, p_mw - traders.ordered_mw(taken_mw)) * on
    return (audit.hours * taken_mw * orders.price_per_mwh).sum() + (audit.hours * by_blocks).sum()


def _check_blocks(audit: Audit, traders: Traders, p_mw: Floats) -> Floats:
    """Returns their money per hour, by period and trader."""
    blocks, table = traders.blocks, traders.block_table
    accepted_mw = _accepted_mw(audit, table, blocks.period, blocks.row)
    where, total_mw = (table, blocks.row, blocks.period), traders.block_sums(accepted_mw)
    audit.zero_by_entry("missing p_mw", *where, np.isnan(accepted_mw) * 1.0, "values")
    beyond_mw = accepted_mw - np.clip(accepted_mw, 0, blocks.size_mw)
    audit.zero_by_entry("block_size", *where, beyond_mw, "MW")
    misfit_mw = (total_mw - p_mw) * traders.has_blocks
    audit.equal("block_sum", traders.et, traders.element, misfit_mw, 0, "MW")
    audit.zero_by_entry("block_order", *where, accepted_mw - blocks.filled_mw(total_mw), "MW")
    return traders.block_sums(accepted_mw * blocks.price_per_mwh)


def _accepted_mw(audit: Audit, table: str, period: np.ndarray, row: np.ndarray) -> Floats:
    if not len(row):
        return np.empty(0)
    results = frame_of(audit.net, f"res_market_{table}").reindex(
        columns=["period", "element", "p_mw"]
    )
    by_place = results.groupby(["period", "element"]).p_mw.sum(min_count=1)
    return by_place.reindex(pd.MultiIndex.from_arrays([period, row])).to_numpy(float)
