"""Offers, bids and power limits: (2)-(4), (24)."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats
from hydromarket.case.traders import NO_ROW, Traders
from hydromarket.tables.keys import frame_of
from hydromarket.verify.audit import Audit
from hydromarket.verify.trajectories import check_trajectories


def check_stations(audit: Audit, p_mw: Floats, on: Flags) -> None:
    stations = audit.case.stations
    who, free_mw = (stations.et, stations.element), p_mw * ~check_trajectories(audit, p_mw, on)
    audit.at_least("min_p_mw", *who, free_mw, stations.min_p_mw * on, "MW")
    audit.at_most("max_p_mw", *who, free_mw, stations.max_p_mw * on, "MW")
    audit.cost += _check_trade(audit, "offer", stations, p_mw, on)
    audit.inject(p_mw, stations.node)


def check_loads(audit: Audit) -> None:
    case, loads = audit.case, audit.case.loads
    p_mw = audit.read("load", "p_mw", loads.element)
    unserved_mw = audit.read("load", "unserved_mw", loads.element)
    audit.equal(
        "unserved_mw",
        "load",
        loads.element,
        unserved_mw,
        np.clip(unserved_mw, 0, case.sheddable_mw),
        "MW",
    )
    wanted_mw = p_mw + unserved_mw
    audit.at_least("min_p_mw", "load", loads.element, wanted_mw, loads.min_p_mw, "MW")
    audit.at_most("max_p_mw", "load", loads.element, wanted_mw, loads.max_p_mw, "MW")
    audit.worth += _check_trade(audit, "bid", loads, wanted_mw, loads.available)
    audit.cost += (case.hours * unserved_mw).sum() * (case.options.unserved_price_per_mwh or 0)
    audit.inject(-p_mw, loads.node)


def _check_trade(audit: Audit, table: str, traders: Traders, p_mw: Floats, on: Flags) -> float:
    """Block orders come first, and the blocks share the rest. Returns the money."""
    orders = traders.orders
    taken_mw, accepted = (
        audit.read("block_order", name, orders.element) for name in ("p_mw", "accepted")
    )
    audit.equal("all_or_nothing", "block_order", orders.element, accepted, accepted[0], "periods")
    audit.equal(
        "all_or_nothing",
        "block_order",
        orders.element,
        taken_mw,
        orders.p_mw * (accepted[0] > 0),
        "MW",
    )
    rest_mw = p_mw - orders.by_owner(taken_mw, len(traders))
    return (audit.case.hours * taken_mw * orders.price_per_mwh).sum() + _check_blocks(
        audit, table, traders, rest_mw, on
    )


def _check_blocks(audit: Audit, table: str, traders: Traders, p_mw: Floats, on: Flags) -> float:
    """Returns the money. Blocks of a pandapower cost have no result rows, and fill in order."""
    blocks, own = traders.blocks, traders.blocks.row != NO_ROW
    accepted_mw = blocks.filled_mw(p_mw)
    accepted_mw[own] = _accepted_mw(audit, table, blocks.period[own], blocks.row[own])
    rows, row = np.unique(blocks.row[own], return_inverse=True)

    def by_row(values: Floats) -> Floats:
        full = np.zeros((len(p_mw), len(rows)))
        full[blocks.period[own], row] = values[own]
        return full

    audit.at_most("missing p_mw", table, rows, by_row(np.isnan(accepted_mw) * 1.0), 0, "values")
    audit.equal(
        "block_size",
        table,
        rows,
        by_row(accepted_mw - np.clip(accepted_mw, 0, blocks.size_mw)),
        0,
        "MW",
    )
    total_mw = np.zeros(p_mw.shape)
    np.add.at(total_mw, (blocks.period, blocks.owner), accepted_mw)
    with_rows = np.isin(np.arange(len(traders)), blocks.owner[own]) | traders.has_orders
    audit.equal("block_sum", traders.et, traders.element, (total_mw - p_mw) * with_rows, 0, "MW")
    audit.equal(
        "block_order", table, rows, by_row(accepted_mw - blocks.filled_mw(total_mw)), 0, "MW"
    )
    by_block = accepted_mw * blocks.price_per_mwh * on[blocks.period, blocks.owner]
    return (audit.case.hours * traders.base_per_h * on).sum() + audit.case.duration_h[
        blocks.period
    ] @ by_block


def _accepted_mw(audit: Audit, table: str, period: np.ndarray, row: np.ndarray) -> Floats:
    results = frame_of(audit.net, f"res_market_{table}").reindex(
        columns=["period", "element", "p_mw"]
    )
    by_place = results.groupby(["period", "element"]).p_mw.sum(min_count=1)
    return by_place.reindex(pd.MultiIndex.from_arrays([period, row])).to_numpy(float)
