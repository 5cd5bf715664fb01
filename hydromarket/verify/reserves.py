"""Reserves: their offers, the stations' room for them, and the requirements."""

import numpy as np

from hydromarket.arrays import Flags, Floats, sum_columns
from hydromarket.verify.audit import Audit

_OFFER, _PRODUCT = "power_reserve_offer", "power_reserve"


def check_reserves(audit: Audit, p_mw: Floats, on: Flags) -> Floats:
    """Returns the spinning reserve upward, then downward, by period and station."""
    stations, offers = audit.case.stations, audit.case.reserves.offers
    held_mw = audit.read(_OFFER, "p_mw", offers.element)
    most_mw = np.where(on[:, offers.station], offers.p_mw, offers.offline_p_mw)
    audit.equal(
        "reserve_offer", _OFFER, offers.element, held_mw, np.clip(held_mw, 0, most_mw), "MW"
    )
    offline_mw = held_mw * (~on[:, offers.station] & (offers.offline_p_mw > 0))
    _check_offline(audit, offline_mw, on)
    spinning_mw = held_mw - offline_mw
    up_mw, down_mw = (
        sum_columns(spinning_mw * way, offers.station, len(stations))
        for way in (offers.is_up, ~offers.is_up)
    )
    who = (stations.et, stations.element)
    audit.at_most("reserve_up", *who, up_mw, np.maximum(stations.max_p_mw * on - p_mw, 0), "MW")
    audit.at_most("reserve_down", *who, down_mw, np.maximum(p_mw - stations.min_p_mw * on, 0), "MW")
    _check_response(audit, spinning_mw)
    _check_requirements(audit, held_mw)
    audit.cost += (audit.case.hours * offers.price_per_mwh * held_mw).sum()
    return np.array([up_mw, down_mw])


def _check_offline(audit: Audit, held_mw: Floats, on: Flags) -> None:
    """A unit that is off gives what a start would, once its minimum down time is over."""
    case, units, offers = audit.case, audit.case.units, audit.case.reserves.offers
    ready = np.zeros(on.shape, bool)
    off_h = np.select(
        [units.initial_on == 1, units.initial_on == 0], [0, units.initial_duration_h], np.inf
    )
    for period, duration_h in enumerate(case.duration_h):
        ready[period, units.station] = off_h > units.min_down_h - 1e-9
        off_h = np.where(on[period, units.station], 0, off_h + duration_h)
    total_mw = sum_columns(held_mw, offers.station, len(case.stations))[:, offers.station]
    audit.at_most(
        "reserve_while_off",
        case.stations.et[offers.station],
        case.stations.element[offers.station],
        total_mw,
        offers.startable_mw * ready[:, offers.station],
        "MW",
    )


def _check_response(audit: Audit, held_mw: Floats) -> None:
    offers, units = audit.case.reserves.offers, audit.case.units
    for i in np.flatnonzero(
        np.isfinite(offers.response_time_h) & np.isin(offers.station, units.station)
    ):
        alike = (offers.station == offers.station[i]) & (offers.is_up == offers.is_up[i])
        due_mw = held_mw[:, alike & (offers.response_time_h <= offers.response_time_h[i])].sum(
            axis=1, keepdims=True
        )
        rate = units.ramp_up_mw_per_h if offers.is_up[i] else units.ramp_down_mw_per_h
        most_mw = rate[:, units.station == offers.station[i]] * offers.response_time_h[i]
        audit.at_most("response_time_h", _OFFER, offers.element[[i]], due_mw, most_mw, "MW")


def _check_requirements(audit: Audit, held_mw: Floats) -> None:
    reserves, products = audit.case.reserves, audit.case.reserves.products
    total_mw, shortage_mw, _ = (
        audit.read(_PRODUCT, name, products.element)
        for name in ("p_mw", "shortage_mw", "price_per_mwh")
    )
    who, priced = (_PRODUCT, products.element), np.isfinite(products.shortage_price_per_mwh)
    audit.equal("reserve_sum", *who, total_mw, held_mw @ reserves.serves[reserves.offered], "MW")
    audit.equal("shortage_mw", *who, shortage_mw, np.maximum(shortage_mw, 0) * priced, "MW")
    audit.at_least("reserve_requirement", *who, total_mw + shortage_mw, products.p_mw, "MW")
    audit.cost += (
        audit.case.hours * shortage_mw * np.where(priced, products.shortage_price_per_mwh, 0)
    ).sum()
