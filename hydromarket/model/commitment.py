"""Switching stations on and off: equations (21), (25)-(28) and (58)-(63)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, ranges
from hydromarket.case.case import Case
from hydromarket.case.units import TIME_TOLERANCE_H
from hydromarket.model.formulation import Formulation, mapped, previous, take, times
from hydromarket.model.water.states import is_simple


@dataclass(frozen=True)
class Switching:
    """By period and unit. `start` and `stop` are whole wherever `on` is."""

    on: cp.Variable
    start: cp.Variable
    stop: cp.Expression


def add_commitment(form: Formulation, case: Case) -> Switching:
    switching = start_stop_logic(form, case)
    forced_states(form, case, switching)
    minimum_times(form, case, switching)
    startup_limit(form, case, switching)
    if form.tight:
        count_starts(form, case, switching)
    units = case.units
    if len(units.steps):
        cold_starts(form, case, switching)
    form.costs.append(cp.sum(times(units.startup_price, switching.start)))
    form.costs.append(cp.sum(times(case.hours * units.no_load_price_per_h, switching.on)))
    return switching


def can_idle(case: Case) -> Flags:
    """By unit: whether its limits allow it to be on at zero output wherever it could be off."""
    units, stations = case.units, case.stations
    ramps = np.vstack(
        [
            units.ramp_up_mw_per_h,
            units.ramp_down_mw_per_h,
            units.startup_ramp_mw,
            units.shutdown_ramp_mw,
        ]
    )
    idles = (
        (stations.min_p_mw[:, units.station] == 0).all(axis=0)
        & np.isinf(np.vstack([ramps, units.max_startups])).all(axis=0)
        & (units.min_up_h + units.min_down_h == 0)
        & ~np.isin(np.arange(len(units)), units.steps.unit)
        & ~units.has_trajectory
    )
    offers = case.reserves.offers
    idles &= ~np.isin(units.station, offers.station[offers.offline_p_mw.any(axis=0)])
    idles[case.plant_unit[case.plants.switches & ~is_simple(case)]] = False
    return idles


def start_stop_logic(form: Formulation, case: Case) -> Switching:
    """(25), (27), (28)."""
    units = case.units
    on = form.variable("on", 0, ~units.unavailable, whole=True)
    may_start = np.ones(on.shape)
    may_start[0] = units.initial_on == 0
    start = form.variable("start", 0, may_start)
    stop = start - on + previous(on, units.initial_on)
    form.at_most("start_stop_logic", -stop)
    return Switching(on, start, stop)


def forced_states(form: Formulation, case: Case, switching: Switching) -> None:
    """(58), (61), and must-run."""
    form.at_most("must_run", -switching.on, -1, where=case.units.must_run)
    form.at_most("held_on", -switching.on, -1, where=case.held_on)
    form.at_most("held_off", switching.on, 0, where=case.held_off)


def minimum_times(form: Formulation, case: Case, switching: Switching) -> None:
    """(26), (59)-(60), (62)-(63), as sums over a window, which is their convex hull.

    An outage ends the minimum up time of the starts before it.
    """
    on, units = switching.on, case.units
    up = windows(case.duration_h, units.min_up_h, units.back_since.ravel())
    started, stopped = mapped(up, switching.start, on.shape), recent_stops(case, switching)
    form.at_most("min_up", started - on, lazy=True)
    form.at_most("min_down", stopped + on, 1, lazy=True)


def recent_stops(case: Case, switching: Switching) -> cp.Expression:
    """By period and unit: the stops in it, or less than the minimum down time before it."""
    down = windows(case.duration_h, case.units.min_down_h)
    return mapped(down, switching.stop, switching.on.shape)


def startup_limit(form: Formulation, case: Case, switching: Switching) -> None:
    """(21)."""
    left = case.units.max_startups - case.units.earlier_starts
    form.at_most("max_startups", cp.sum(switching.start, axis=0), left)


def count_starts(form: Formulation, case: Case, switching: Switching) -> None:
    """The number of a unit's paid starts is whole in any schedule, and is there to branch on.

    Branching on a single period would only move a partly paid start to the next.
    """
    if len(paying := paying_for_starts(case)):
        count = form.variable("n_starts", np.zeros(len(paying)), case.n_periods + 1, whole=True)
        form.equal("count_starts", cp.sum(take(switching.start, paying), axis=0), count)


def paying_for_starts(case: Case) -> Ints:
    return np.flatnonzero(np.atleast_2d(case.units.startup_price).max(axis=0) > 0)


def cold_starts(form: Formulation, case: Case, switching: Switching) -> None:
    """A start pays a step's rise unless the unit stopped within the step's time before it."""
    steps = case.units.steps
    start, stop = take(switching.start, steps.unit), take(switching.stop, steps.unit)
    stopped = mapped(windows(case.duration_h, steps.off_h), stop, stop.shape) - stop
    still_warm = case.units.still(False, steps.off_h, case.duration_h, steps.unit)
    cold = form.variable("cold_start", 0, ~still_warm)
    form.at_most("cold_start", start - stopped - cold, where=~still_warm, lazy=True)
    form.costs.append(cp.sum(times(steps.rise, cold)))


def windows(duration_h: Floats, length_h: Floats, earliest: Ints | int = 0) -> sp.csr_array:
    """Sums each period with those that began less than a unit's `length_h` before it."""
    begin_h = np.cumsum(duration_h) - duration_h
    n_units = len(length_h)
    period, unit = (axis.ravel() for axis in np.indices((len(begin_h), n_units)))
    first = np.searchsorted(begin_h, begin_h[period] - length_h[unit] + TIME_TOLERANCE_H)
    row, earlier = ranges(np.minimum(np.maximum(first, earliest), period), period + 1)
    return sp.csr_array(
        (np.ones(len(row)), (row, earlier * n_units + unit[row])), (len(period),) * 2
    )
