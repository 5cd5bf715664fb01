"""Switching and ramps: (21), (25)-(26), (55)-(63), by walking through the periods."""

import numpy as np

from hydromarket.arrays import Flags, Floats, lagged
from hydromarket.verify.audit import Audit


def check_commitment(audit: Audit, p_mw: Floats, on: Flags) -> None:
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
    _check_ramps(audit, who, p_mw[:, units.station], running, before)
    audit.cost += (
        units.startup_price * (running & ~before) + case.hours * units.no_load_price_per_h * running
    ).sum()


def _check_times(
    audit: Audit, who: tuple[np.ndarray, np.ndarray], on: Flags, before: Flags
) -> None:
    case, units = audit.case, audit.case.units
    rows = audit.sheets["commitment"]
    lasted_h = np.full(len(case.stations), np.inf)
    lasted_h[case.stations.positions(rows.et, rows.element)] = audit.sheets.values(
        "commitment", "initial_duration_h"
    )
    lasted_h = np.where(np.isnan(units.initial_on), np.inf, lasted_h[units.station])
    ended_after_h = np.full(on.shape, np.inf)
    for period, duration_h in enumerate(case.duration_h):
        switched = on[period] != before[period]
        ended_after_h[period, switched] = lasted_h[switched]
        lasted_h = np.where(switched, 0, lasted_h) + duration_h
    audit.at_least("min_up_h", *who, np.where(before, ended_after_h, np.inf), units.min_up_h, "h")
    audit.at_least(
        "min_down_h", *who, np.where(before, np.inf, ended_after_h), units.min_down_h, "h"
    )


def _check_ramps(
    audit: Audit, who: tuple[np.ndarray, np.ndarray], p_mw: Floats, on: Flags, before: Flags
) -> None:
    units, hours = audit.case.units, audit.case.hours
    before_mw = lagged(p_mw, units.initial_p_mw)
    tied = on & before
    tied[0] |= np.isnan(units.initial_on)
    rise_mw = np.where(tied, p_mw - before_mw, 0)
    audit.at_most("ramp_up_mw_per_h", *who, rise_mw, hours * units.ramp_up_mw_per_h, "MW")
    audit.at_most("ramp_down_mw_per_h", *who, -rise_mw, hours * units.ramp_down_mw_per_h, "MW")
    audit.at_most(
        "startup_ramp_mw", *who, np.where(on & ~before, p_mw, 0), units.startup_ramp_mw, "MW"
    )
    audit.at_most(
        "shutdown_ramp_mw", *who, np.where(before & ~on, before_mw, 0), units.shutdown_ramp_mw, "MW"
    )
