"""Reserves: their offers, the stations' room for them, and the requirements."""

import numpy as np

from hydromarket.arrays import Flags, Floats, sum_columns
from hydromarket.verify.audit import Audit
from hydromarket.verify.reading.tables import TIME_TOLERANCE_H

_OFFER, _PRODUCT = "power_reserve_offer", "power_reserve"


def check_reserves(audit: Audit, p_mw: Floats, on: Flags) -> Floats:
    """Returns the spinning reserve upward, then downward, by period and station."""
    stations, products, offers = audit.stations, audit.tables[_PRODUCT], audit.tables[_OFFER]
    if not len(products):
        return np.zeros((2, *on.shape))
    station, product = stations.owners(offers), products.positions(offers.power_reserve)
    is_up, held_mw = products.direction[product] == "up", audit.read(_OFFER, "p_mw", offers.index)
    room_mw = np.maximum(stations.max_p_mw - stations.min_p_mw, 0)
    startable_mw = audit.units.startable_mw()
    while_on_mw = np.minimum(offers.p_mw, room_mw[:, station])
    while_off_mw = np.minimum(offers.offline_p_mw, startable_mw[:, station])
    allowed_mw = np.clip(held_mw, 0, np.where(on[:, station], while_on_mw, while_off_mw))
    audit.equal("reserve_offer", _OFFER, offers.index, held_mw, allowed_mw, "MW")
    offline_mw = held_mw * (~on[:, station] & (while_off_mw > 0))
    _check_offline(audit, sum_columns(offline_mw, station, len(stations)), startable_mw, on)
    spinning_mw = held_mw - offline_mw
    up_mw, down_mw = (
        sum_columns(spinning_mw * way, station, len(stations)) for way in (is_up, ~is_up)
    )
    who = (stations.et, stations.element)
    audit.at_most("reserve_up", *who, up_mw, np.maximum(stations.max_p_mw * on - p_mw, 0), "MW")
    audit.at_most("reserve_down", *who, down_mw, np.maximum(p_mw - stations.min_p_mw * on, 0), "MW")
    _check_response(audit, spinning_mw, is_up, products.response_time_h[product])
    _check_requirements(audit, held_mw)
    audit.cost += (audit.hours * offers.price_per_mwh * held_mw).sum()
    return np.array([up_mw, down_mw])


def _check_offline(audit: Audit, held_mw: Floats, startable_mw: Floats, on: Flags) -> None:
    """A unit that is off gives what a start would, once its minimum down time is over."""
    stations, units, ready = audit.stations, audit.units, np.zeros(on.shape, bool)
    off_h = np.select(
        [units.initial_on == 1, units.initial_on == 0], [0, units.initial_duration_h], np.inf
    )
    for period, duration_h in enumerate(audit.tables.duration_h):
        ready[period, units.station] = off_h > units.min_down_h - TIME_TOLERANCE_H
        off_h = np.where(on[period, units.station], 0, off_h + duration_h)
    who = (stations.et, stations.element)
    audit.at_most("reserve_while_off", *who, held_mw, startable_mw * ready, "MW")


def _check_response(audit: Audit, held_mw: Floats, is_up: Flags, response_h: Floats) -> None:
    offers, units = audit.tables[_OFFER], audit.units
    station = audit.stations.owners(offers)
    for i in np.flatnonzero(np.isfinite(response_h) & units.switches[station]):
        as_quick = (station == station[i]) & (is_up == is_up[i]) & (response_h <= response_h[i])
        due_mw = held_mw[:, as_quick].sum(axis=1, keepdims=True)
        rate = units.ramp_up_mw_per_h if is_up[i] else units.ramp_down_mw_per_h
        most_mw = rate[:, units.station == station[i]] * response_h[i]
        audit.at_most("response_time_h", _OFFER, offers.index[[i]], due_mw, most_mw, "MW")


def _check_requirements(audit: Audit, held_mw: Floats) -> None:
    products = audit.tables[_PRODUCT]
    total_mw, shortage_mw, _ = (
        audit.read(_PRODUCT, name, products.index)
        for name in ("p_mw", "shortage_mw", "price_per_mwh")
    )
    who, priced = (_PRODUCT, products.index), np.isfinite(products.shortage_price_per_mwh)
    served, expected_mw = products.positions(audit.tables[_OFFER].power_reserve), 0 * products.p_mw
    while len(served):  # an offer counts for its product, and for each that this counts toward
        expected_mw += sum_columns(held_mw, served, len(products))
        wider = products.positions(products.counts_toward[served])
        held_mw, served = held_mw[:, wider >= 0], wider[wider >= 0]
    audit.equal("reserve_sum", *who, total_mw, expected_mw, "MW")
    audit.equal("shortage_mw", *who, shortage_mw, np.maximum(shortage_mw, 0) * priced, "MW")
    audit.at_least("reserve_requirement", *who, total_mw + shortage_mw, products.p_mw, "MW")
    audit.cost += (
        audit.hours * shortage_mw * np.where(priced, products.shortage_price_per_mwh, 0)
    ).sum()
