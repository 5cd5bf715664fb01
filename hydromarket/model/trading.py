"""Offers and bids: equations (1)-(4) and (24)."""

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, led, summing
from hydromarket.case.case import Case
from hydromarket.case.traders import Traders
from hydromarket.model.commitment import Switching
from hydromarket.model.formulation import (
    Formulation,
    add_columns,
    flat,
    following,
    mapped,
    take,
    times,
)
from hydromarket.model.trajectories import Trajectories


def stations_running(case: Case, on: cp.Expression | None) -> cp.Expression:
    """By period and station: `on` for a unit, and 1 for any other."""
    always = ~np.isin(np.arange(len(case.stations)), case.units.station)
    running = cp.Constant(np.tile(always, (case.n_periods, 1)).astype(float))
    return running if on is None else running + add_columns(on, case.units.station, len(always))


def add_offers(
    form: Formulation,
    case: Case,
    running: cp.Expression,
    switching: Switching | None,
    trajectories: Trajectories | None,
) -> cp.Expression:
    """(2)-(4). Returns the output while on, by period and station."""
    stations = case.stations
    sold_mw, cost = _accept_blocks(form, "offer", case, stations, running)
    if switching and "offer_block_mw" in form.variables:
        blocks_while_on(form, case, switching)
    if len(stations.orders):
        sold_mw, cost = block_orders(form, "offer", case, stations, running, sold_mw, cost)
    most_mw = np.maximum(stations.max_p_mw, 0)
    p_mw = form.variable("p_mw", np.minimum(stations.min_p_mw, 0), most_mw)
    form.equal("station_output", p_mw, sold_mw + trajectories.p_mw if trajectories else sold_mw)
    form.costs.append(cost)
    form.inject(p_mw, stations.node)
    return sold_mw


def add_bids(form: Formulation, case: Case) -> cp.Expression:
    """(24). Returns the power served by period and load."""
    loads = case.loads
    running = cp.Constant(np.ones(loads.min_p_mw.shape))
    p_mw, bid_value = _accept_blocks(form, "bid", case, loads, running)
    if len(loads.orders):
        p_mw, bid_value = block_orders(form, "bid", case, loads, running, p_mw, bid_value)
    form.bid_values.append(bid_value)
    if (price := case.options.unserved_price_per_mwh) is not None and case.sheddable_mw.any():
        unserved_mw = form.variable("unserved_mw", 0, case.sheddable_mw)
        form.costs.append(cp.sum(times(case.hours * price, unserved_mw)))
        p_mw = p_mw - unserved_mw
    form.inject(-p_mw, loads.node)
    return p_mw


def blocks_while_on(form: Formulation, case: Case, switching: Switching) -> None:
    """(3). Next to a start or a stop, what lies beyond that ramp is closed too.

    Blocks fill in order, so this leaves every output its cost.
    """
    blocks, units = case.stations.blocks, case.units
    open_, room_mw = _room_mw(case.stations)
    period, owner = blocks.period[open_], blocks.owner[open_]
    unit = np.minimum(np.searchsorted(units.station, owner), len(units) - 1)
    top_mw = np.minimum(
        blocks.start_mw + blocks.size_mw, case.stations.max_p_mw[blocks.period, blocks.owner]
    )[open_]
    start_cut_mw, stop_cut_mw = (
        np.clip(top_mw - ramp_mw, 0, room_mw) * form.tight
        for ramp_mw in (units.startup_ramp_mw[unit], led(units.stop_from_mw)[period, unit])
    )
    # In a run of one period both ramps apply, and the cuts overlap.
    stays_on = units.min_up_h[unit] > case.duration_h[period] + 1e-6
    stop_cut_mw = np.where(stays_on, stop_cut_mw, np.maximum(stop_cut_mw - start_cut_mw, 0))
    on, start, stop = (
        take(flat(each), period * len(units) + unit)
        for each in (switching.on, switching.start, following(switching.stop))
    )
    most_mw = times(room_mw, on)
    if start_cut_mw.any() or stop_cut_mw.any():
        most_mw = most_mw - times(start_cut_mw, start) - times(stop_cut_mw, stop)
    form.at_most(
        "offer_while_on",
        form.variables["offer_block_mw"] - most_mw,
        where=units.station[unit] == owner,
        lazy=True,
    )


def block_orders(
    form: Formulation,
    name: str,
    case: Case,
    traders: Traders,
    running: cp.Expression,
    p_mw: cp.Expression,
    money: cp.Expression,
) -> tuple[cp.Expression, cp.Expression]:
    """Adds the accepted orders to the power and its money. The limits hold for the sum."""
    orders = traders.orders
    accepted = form.variable(
        f"{name}_order", orders.accepted == 1, orders.accepted != 0, whole=True
    )
    period, order = np.nonzero(orders.p_mw)
    place = period * len(traders) + orders.owner[order]
    matrix = sp.csr_array((orders.p_mw[period, order], (place, order)), (p_mw.size, len(orders)))
    p_mw = p_mw + mapped(matrix, accepted, p_mw.shape)
    form.at_most(
        f"{name}_order_max", p_mw - times(traders.max_p_mw, running), where=traders.has_orders
    )
    form.at_most(
        f"{name}_order_min", times(traders.min_p_mw, running) - p_mw, where=traders.has_orders
    )
    return p_mw, money + (case.duration_h @ orders.p_mw * orders.price_per_mwh) @ accepted


def _accept_blocks(
    form: Formulation,
    name: str,
    case: Case,
    traders: Traders,
    running: cp.Expression,
) -> tuple[cp.Expression, cp.Expression]:
    """The power and its money. What lies below the minimum comes with being on, in one piece."""
    blocks, least_mw = traders.blocks, _least_mw(traders)
    p_mw = times(least_mw, running)
    money = cp.sum(times(case.hours * traders.money_per_h(least_mw, traders.available), running))
    open_, room_mw = _room_mw(traders)
    if not open_.any():
        return p_mw, money
    period, owner = blocks.period[open_], blocks.owner[open_]
    accepted_mw = form.variable(f"{name}_block_mw", 0, room_mw)
    place = period * len(traders) + owner
    form.owners[accepted_mw.name()] = owner
    p_mw = p_mw + mapped(summing(place, least_mw.size), accepted_mw, least_mw.shape)
    return p_mw, money + (case.duration_h[period] * blocks.price_per_mwh[open_]) @ accepted_mw


def _least_mw(traders: Traders) -> Floats:
    """Block orders may make up the minimum, so with them all blocks are open."""
    return np.where(traders.has_orders, 0, traders.min_p_mw)


def _room_mw(traders: Traders) -> tuple[Flags, Floats]:
    """Which blocks lie between the limits, and how much of those."""
    room_mw = traders.blocks.filled_mw(traders.max_p_mw) - traders.blocks.filled_mw(
        _least_mw(traders)
    )
    return room_mw > 1e-9, room_mw[room_mw > 1e-9]
