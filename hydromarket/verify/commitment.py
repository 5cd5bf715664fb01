"""Switching and ramps: (21), (25)-(26), (55)-(63), by walking through the periods."""

import numpy as np

from hydromarket.arrays import Flags, Floats, lagged
from hydromarket.verify.audit import Audit
from hydromarket.verify.reading.tables import TIME_TOLERANCE_H


def check_commitment(audit: Audit, p_mw: Floats, on: Flags, reserve_mw: Floats) -> None:
    """`reserve_mw` is the upward reserve, then the downward, by period and station."""
    stations, units = audit.stations, audit.units
    startup = audit.read(stations.et, "startup", stations.element)
    audit.equal(
        "on",
        stations.et,
        stations.element,
        on,
        np.where(units.switches, on & stations.available, stations.available),
        "periods",
    )
    running = on[:, units.station]
    before = lagged(running, np.where(np.isnan(units.initial_on), running[0], units.initial_on)) > 0
    started = np.zeros(on.shape)
    started[:, units.station] = running & ~before
    audit.equal("startup", stations.et, stations.element, startup, started, "starts")
    if not len(units):
        return
    who = (stations.et[units.station], stations.element[units.station])
    audit.at_least("must_run", *who, running, units.required(), "periods")
    audit.at_most(
        "max_startups", *who, (running & ~before).sum(axis=0), units.max_startups, "starts"
    )
    _check_times(audit, who, running, before)
    _check_ramps(
        audit, who, p_mw[:, units.station], reserve_mw[:, :, units.station], running, before
    )
    audit.cost += (audit.hours * units.no_load_price_per_h * running).sum()


def _check_times(
    audit: Audit, who: tuple[np.ndarray, np.ndarray], on: Flags, before: Flags
) -> None:
    units = audit.units
    lasted_h = np.where(np.isnan(units.initial_on), np.inf, units.initial_duration_h)
    ended_after_h = np.full(on.shape, np.inf)
    for period, duration_h in enumerate(audit.tables.duration_h):
        switched = on[period] != before[period]
        ended_after_h[period, switched] = lasted_h[switched]
        lasted_h = np.where(switched, 0, lasted_h) + duration_h
    chosen_h = np.where(before & ~units.outage, ended_after_h, np.inf)
    audit.at_least("min_up_h", *who, chosen_h, units.min_up_h, "h")
    audit.at_least(
        "min_down_h", *who, np.where(before, np.inf, ended_after_h), units.min_down_h, "h"
    )
    audit.cost += (_startup_prices(audit, ended_after_h) * (on & ~before)).sum()


def _startup_prices(audit: Audit, off_h: Floats) -> Floats:
    """By period and unit: the price of a start after that long off."""
    steps, price = audit.tables["startup_step"], audit.units.startup_price.copy()
    unit = audit.units.of(steps)
    for i in np.argsort(steps.off_h):
        cold = off_h[:, unit[i]] > steps.off_h[i] - TIME_TOLERANCE_H
        price[cold, unit[i]] = steps.startup_price[i]
    return price


def _check_ramps(
    audit: Audit,
    who: tuple[np.ndarray, np.ndarray],
    p_mw: Floats,
    reserve_mw: Floats,
    on: Flags,
    before: Flags,
) -> None:
    units, hours = audit.units, audit.hours
    before_mw = lagged(p_mw, units.initial_p_mw)
    tied = on & before
    tied[0] |= np.isnan(units.initial_on) & ~units.outage[0]
    # A rolling horizon may learn of a derating too late to ramp down to it.
    most_mw = audit.stations.max_p_mw[:, units.station]
    down_mw = np.fmax(
        hours * units.ramp_down_mw_per_h, lagged(most_mw, units.initial_p_mw) - most_mw
    )
    high_mw, low_mw = p_mw + reserve_mw[0], p_mw - reserve_mw[1]
    for name, applies, value_mw, limit_mw in (
        ("ramp_up_mw_per_h", tied, high_mw - before_mw, hours * units.ramp_up_mw_per_h),
        ("ramp_down_mw_per_h", tied, before_mw - low_mw, down_mw),
        ("startup_ramp_mw", on & ~before, high_mw, units.startup_ramp_mw),
        (
            "shutdown_ramp_mw",
            before & ~on & ~units.outage,
            lagged(high_mw, units.initial_p_mw),
            units.shutdown_ramp_mw,
        ),
    ):
        audit.at_most(name, *who, np.where(applies, value_mw, 0), limit_mw, "MW")
