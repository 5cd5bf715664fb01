"""How fast a station's output may change: equations (55)-(57)."""

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, lagged, led, ranges
from hydromarket.case.case import Case
from hydromarket.model.commitment import Switching
from hydromarket.model.formulation import Formulation, following, mapped, previous, times
from hydromarket.model.reserves import Output


def add_ramps(form: Formulation, case: Case, output: Output, switching: Switching) -> None:
    """The ramps hold also if the reserves are called."""
    output = output.of(case.units.station)
    start_stop_ramps(form, case, output.high_mw, switching)
    running_ramps(form, case, output, switching)
    initial_ramps(form, case, output, switching)


def start_stop_ramps(
    form: Formulation, case: Case, p_mw: cp.Expression, switching: Switching
) -> None:
    """(55), and (56) in the period of a start."""
    units = case.units
    most_mw = case.stations.max_p_mw[:, units.station]
    excess_mw = p_mw - times(most_mw, switching.on)
    start_cut_mw = np.maximum(most_mw - units.startup_ramp_mw, 0)
    stop_cut_mw = np.maximum(most_mw - led(units.stop_from_mw), 0)
    starting_mw = times(start_cut_mw, switching.start)
    stopping_mw = times(stop_cut_mw, following(switching.stop))
    if form.tight:
        starting_mw = starting_mw + _still_rising_mw(case, switching)
    # A unit that cannot stop right after its start takes both cuts in one, tighter, row.
    stays_on = (units.min_up_h > case.hours + 1e-6) & form.tight
    both_mw = starting_mw + times(stays_on, stopping_mw)
    form.at_most("startup_ramp", excess_mw + both_mw, where=start_cut_mw > 0, lazy=True)
    form.at_most(
        "shutdown_ramp",
        excess_mw + stopping_mw,
        where=(stop_cut_mw > 0) & ~(stays_on & (start_cut_mw > 0)),
        lazy=True,
    )


def _still_rising_mw(case: Case, switching: Switching) -> cp.Expression:
    """Implied by (56): what a unit has not yet ramped up to, after a start in an earlier period.

    Only starts count after which it must also be on in the next period, so at most one applies.
    """
    units, n_units = case.units, len(case.units)
    end_h = np.cumsum(case.duration_h)
    period, unit = (axis.ravel() for axis in np.indices((case.n_periods, n_units)))
    first = np.searchsorted(end_h - case.duration_h, end_h[period] - units.min_up_h[unit] + 1e-6)
    row, started = ranges(np.maximum(first, units.back_since.ravel()), period)
    period, unit = period[row], unit[row]
    most_mw = case.stations.max_p_mw[:, units.station]
    risen_mw = np.cumsum(
        np.minimum(
            case.hours * units.ramp_up_mw_per_h,
            np.ptp([most_mw, case.stations.min_p_mw[:, units.station]], axis=(0, 1)),
        ),
        axis=0,
    )
    reached_mw = units.startup_ramp_mw[unit] + risen_mw[period, unit] - risen_mw[started, unit]
    cut_mw = most_mw[period, unit] - reached_mw
    cuts = cut_mw > 0
    matrix = sp.csr_array(
        (cut_mw[cuts], (row[cuts], (started * n_units + unit)[cuts])), (most_mw.size,) * 2
    )
    return mapped(matrix, switching.start, most_mw.shape)


def _most_fall_mw(case: Case) -> Floats:
    """By period and unit. The ramp gives way to a derating that comes too soon to ramp down to."""
    units = case.units
    down_mw = case.hours * units.ramp_down_mw_per_h
    lowest_mw = units.initial_p_mw - np.cumsum(down_mw, axis=0)
    too_soon = lowest_mw > case.stations.max_p_mw[:, units.station]
    return np.maximum(down_mw, case.derating_mw * too_soon)


def running_ramps(form: Formulation, case: Case, output: Output, switching: Switching) -> None:
    """(56)-(57), with each of staying on, starting and stopping at its own extreme."""
    units = case.units
    least_mw, most_mw = (
        limit[:, units.station] for limit in (case.stations.min_p_mw, case.stations.max_p_mw)
    )
    before_mw = previous(output.p_mw)
    rise_mw, fall_mw = output.high_mw - before_mw, before_mw - output.low_mw
    staying = switching.on - switching.start
    later = (np.arange(case.n_periods) > 0)[:, None]
    up_mw, down_mw = case.hours * units.ramp_up_mw_per_h, _most_fall_mw(case)
    most_rise_mw = (
        times(up_mw, staying)
        + times(
            np.minimum(units.startup_ramp_mw, most_mw) if form.tight else most_mw, switching.start
        )
        - times(lagged(least_mw, 0), switching.stop)
    )
    most_fall_mw = (
        times(down_mw, staying)
        + times(
            np.minimum(units.stop_from_mw if form.tight else np.inf, lagged(most_mw, 0)),
            switching.stop,
        )
        - times(least_mw, switching.start)
    )
    form.at_most(
        "ramp_up",
        rise_mw - most_rise_mw,
        where=later & (up_mw < most_mw - lagged(least_mw, 0)),
        lazy=True,
    )
    form.at_most(
        "ramp_down",
        fall_mw - most_fall_mw,
        where=later & (down_mw < lagged(most_mw, 0) - least_mw),
        lazy=True,
    )


def initial_ramps(form: Formulation, case: Case, output: Output, switching: Switching) -> None:
    """(56)-(57) between `initial_p_mw` and the first period."""
    units, before_mw = case.units, case.units.initial_p_mw
    first = (np.arange(case.n_periods) == 0)[:, None]
    tied = first & ~np.isnan(before_mw) & (units.initial_on != 0) & ~units.outage
    # With a free first state there is no stop, so the ramp down holds even for being off.
    held = times(units.initial_on == 1, switching.on) + np.broadcast_to(
        units.initial_on != 1, switching.on.shape
    ).astype(float)
    highest_mw = before_mw + case.hours * units.ramp_up_mw_per_h
    lowest_mw = before_mw - _most_fall_mw(case)
    form.at_most(
        "initial_ramp_up",
        output.high_mw - times(highest_mw, held),
        where=tied & np.isfinite(highest_mw),
    )
    form.at_most(
        "initial_ramp_down",
        times(lowest_mw, held) - output.low_mw,
        where=tied & np.isfinite(lowest_mw),
    )
    too_high = (
        tied
        & (units.initial_on == 1)
        & (before_mw + units.initial_reserve_mw > units.shutdown_ramp_mw + 1e-6)
    )
    form.at_most("initial_shutdown_ramp", switching.stop, where=too_high)
