"""Offers and bids: equations (1)-(4) and (24)."""

import cvxpy as cp
import numpy as np

from hydromarket.arrays import Flags, summing
from hydromarket.case.case import Case
from hydromarket.case.traders import Traders
from hydromarket.model.formulation import Formulation, add_columns, flat, mapped, take, times


def add_offers(form: Formulation, case: Case, on: cp.Expression | None) -> cp.Expression:
    """(2)-(4). Returns the output by period and station."""
    stations = case.stations
    switchable = np.isin(np.arange(len(stations)), case.units.station)
    running = cp.Constant(np.tile(~switchable, (case.n_periods, 1)).astype(float))
    if on is not None:
        running = running + add_columns(on, case.units.station, len(stations))
    sold_mw, cost = _accept_blocks(form, "offer", case, stations, running, switchable)
    most_mw = np.maximum(stations.max_p_mw, 0)
    p_mw = form.variable("p_mw", np.minimum(stations.min_p_mw, 0), most_mw)
    form.equal("station_output", p_mw, sold_mw)
    form.costs.append(cost)
    form.inject(p_mw, stations.node)
    return sold_mw


def add_bids(form: Formulation, case: Case) -> cp.Expression:
    """(24). Returns the power served by period and load."""
    loads = case.loads
    running = cp.Constant(np.ones(loads.min_p_mw.shape))
    p_mw, worth = _accept_blocks(form, "bid", case, loads, running, np.zeros(len(loads), bool))
    form.worths.append(worth)
    if (price := case.options.unserved_price_per_mwh) is not None and case.sheddable_mw.any():
        unserved_mw = form.variable("unserved_mw", 0, case.sheddable_mw)
        form.costs.append(cp.sum(times(case.hours * price, unserved_mw)))
        p_mw = p_mw - unserved_mw
    form.inject(-p_mw, loads.node)
    return p_mw


def _accept_blocks(
    form: Formulation,
    name: str,
    case: Case,
    traders: Traders,
    running: cp.Expression,
    switchable: Flags,
) -> tuple[cp.Expression, cp.Expression]:
    """The power and its money. What lies below the minimum comes with being on, in one piece."""
    blocks, least_mw = traders.blocks, traders.min_p_mw
    p_mw = times(least_mw, running)
    money = cp.sum(times(case.hours * traders.money_per_h(least_mw, traders.available), running))
    room_mw = blocks.filled_mw(traders.max_p_mw) - blocks.filled_mw(least_mw)
    open_ = room_mw > 1e-9
    if not open_.any():
        return p_mw, money
    period, owner, room_mw = blocks.period[open_], blocks.owner[open_], room_mw[open_]
    accepted_mw = form.variable(f"{name}_block_mw", 0, room_mw)
    place = period * len(traders) + owner
    off_mw = accepted_mw - times(room_mw, take(flat(running), place))
    form.at_most(f"{name}_while_on", off_mw, where=switchable[owner], lazy=True)
    p_mw = p_mw + mapped(summing(place, least_mw.size), accepted_mw, least_mw.shape)
    return p_mw, money + (case.duration_h[period] * blocks.price_per_mwh[open_]) @ accepted_mw
