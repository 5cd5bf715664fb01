"""Switching and ramps: (21), (25)-(26), (55)-(63), by walking through the periods."""

import numpy as np

from hydromarket.arrays import Flags, Floats, lagged
from hydromarket.verify.audit import Audit


def check_commitment(audit: Audit, p_mw: Floats, on: Flags, reserve_mw: Floats) -> None:
    """`reserve_mw` is the upward reserve, then the downward, by period and station."""
    case, stations, units = audit.case, audit.case.stations, audit.case.units
    startup = audit.read(stations.et, "startup", stations.element)
    switchable = np.isin(np.arange(len(stations)), units.station)
    audit.equal(
        "on",
        stations.et,
        stations.element,
        on,
        np.where(switchable, on & stations.available, stations.available),
        "periods",
    )
    running = on[:, units.station]
    before = lagged(running, np.where(np.isnan(units.initial_on), running[0], units.initial_on)) > 0
    started = np.zeros(on.shape)
    started[:, units.station] = running & ~before
    audit.equal("startup", stations.et, stations.element, startup, started, "starts")
    who = (stations.et[units.station], stations.element[units.station])
    audit.at_least("must_run", *who, running, units.must_run, "periods")
    audit.at_most(
        "max_startups", *who, (running & ~before).sum(axis=0), units.max_startups, "starts"
    )
    _check_times(audit, who, running, before)
    _check_ramps(
        audit, who, p_mw[:, units.station], reserve_mw[:, :, units.station], running, before
    )
    audit.cost += (
        units.startup_price * (running & ~before) + case.hours * units.no_load_price_per_h * running
    ).sum()


def _check_times(
    audit: Audit, who: tuple[np.ndarray, np.ndarray], on: Flags, before: Flags
) -> None:
    case, units = audit.case, audit.case.units
    lasted_h = np.where(np.isnan(units.initial_on), np.inf, units.initial_duration_h)
    ended_after_h = np.full(on.shape, np.inf)
    for period, duration_h in enumerate(case.duration_h):
        switched = on[period] != before[period]
        ended_after_h[period, switched] = lasted_h[switched]
        lasted_h = np.where(switched, 0, lasted_h) + duration_h
    chosen_h = np.where(before & ~units.outage, ended_after_h, np.inf)
    audit.at_least("min_up_h", *who, chosen_h, units.min_up_h, "h")
    audit.at_least(
        "min_down_h", *who, np.where(before, np.inf, ended_after_h), units.min_down_h, "h"
    )
    cold = (on & ~before)[:, units.steps.unit] & (
        ended_after_h[:, units.steps.unit] > units.steps.off_h - 1e-9
    )
    audit.cost += (units.steps.rise * cold).sum()


def _check_ramps(
    audit: Audit,
    who: tuple[np.ndarray, np.ndarray],
    p_mw: Floats,
    reserve_mw: Floats,
    on: Flags,
    before: Flags,
) -> None:
    units, hours = audit.case.units, audit.case.hours
    before_mw = lagged(p_mw, units.initial_p_mw)
    tied = on & before
    tied[0] |= np.isnan(units.initial_on) & ~units.outage[0]
    # A rolling horizon may learn of a derating too late to ramp down to it.
    down_mw = np.maximum(hours * units.ramp_down_mw_per_h, audit.case.derating_mw)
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
