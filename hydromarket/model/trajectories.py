"""The fixed output before a start and after a stop: a linear map of the starts and stops."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints, ranges
from hydromarket.case.case import Case
from hydromarket.case.traders import Traders
from hydromarket.case.trajectories import Trajectory, ceiling_mw
from hydromarket.case.units import TIME_TOLERANCE_H
from hydromarket.model.commitment import Switching, windows
from hydromarket.model.formulation import Formulation, flat, mapped, times


@dataclass(frozen=True)
class Trajectories:
    """By period and station. Both are zero while it is on."""

    p_mw: cp.Expression
    cost_per_h: cp.Expression


def add_trajectories(form: Formulation, case: Case, switching: Switching) -> Trajectories:
    rising, falling = case.units.startup_trajectory, case.units.shutdown_trajectory
    may_start = time_for_trajectories(form, case, switching)
    begin_h = np.broadcast_to(case.edges_h[:-1, None], may_start.shape)
    # A last row stands for the trajectories that are under way as the horizon begins.
    start_h = np.vstack([np.where(may_start, begin_h, np.inf), case.start_due_h])
    rising_from_h = start_h - rising.length_h
    rising_from_h[-1] = np.where(np.isinf(rising.elapsed_h), np.inf, -rising.elapsed_h)
    stop_h = np.vstack([begin_h, -falling.elapsed_h])
    p_mw = sp.hstack(
        [
            _outputs_mw(case, rising, rising_from_h, start_h),
            _outputs_mw(case, falling, stop_h, stop_h + falling.length_h),
        ],
        "coo",
    )
    cost_per_h = sp.coo_array(
        (_cost_per_h(case.stations, p_mw.row, p_mw.data), (p_mw.row, p_mw.col)), p_mw.shape
    )
    certain = np.ones(len(case.units))
    taken = cp.hstack([flat(switching.start), certain, flat(switching.stop), certain])
    shape = case.stations.available.shape
    found = Trajectories(*(mapped(each.tocsr(), taken, shape) for each in (p_mw, cost_per_h)))
    form.costs.append(cp.sum(times(case.hours, found.cost_per_h)))
    return found


def time_for_trajectories(form: Formulation, case: Case, switching: Switching) -> Flags:
    """They overlap neither each other nor an outage. Returns where a new start has the time."""
    units, on, begin_h = case.units, switching.on, case.edges_h[:-1, None]
    rising, falling, due_h = units.startup_trajectory, units.shutdown_trajectory, case.start_due_h
    both_h = rising.length_h + falling.length_h
    recent = windows(case.duration_h, both_h, units.back_since.ravel())
    stopped = mapped(recent, switching.stop, on.shape)
    form.at_most("trajectory_time", stopped + on, 1, where=both_h > units.min_down_h, lazy=True)

    first_free_h = np.where(
        np.isfinite(due_h), due_h, np.maximum(falling.length_h - falling.elapsed_h, 0)
    )
    free_h = np.where(units.back_since > 0, case.edges_h[units.back_since], first_free_h)
    may_start = begin_h - rising.length_h > free_h - TIME_TOLERANCE_H
    due = (begin_h == due_h) & (units.back_since == 0)
    too_soon = ~may_start & ~due & ~units.outage
    form.at_most("trajectory_too_soon", switching.start, where=too_soon)
    form.at_most("trajectory_under_way", -on, -1, where=due)
    return may_start


def _outputs_mw(case: Case, trajectory: Trajectory, from_h: Floats, to_h: Floats) -> sp.csr_array:
    """The mean output by period and station, if a unit follows its trajectory between two times.

    The times have a column a unit, and the result has a column for each of their entries. The
    last step lasts until `to_h`, and an outage cuts the trajectory off.
    """
    units, edges_h = case.units, case.edges_h
    unit, from_h = np.tile(np.arange(len(units)), len(from_h)), from_h.ravel()
    column, step = ranges(*np.searchsorted(trajectory.unit, [unit, unit + 1]))
    ends_h = from_h[column] + np.array([trajectory.from_h[step], trajectory.to_h[step]])
    last = (np.diff(trajectory.unit, append=-1) != 0)[step]
    ends_h[1, last] = to_h.ravel()[column[last]]
    entry, period = ranges(
        np.searchsorted(edges_h[1:], ends_h[0] + TIME_TOLERANCE_H),
        np.searchsorted(edges_h[:-1], ends_h[1] - TIME_TOLERANCE_H),
    )
    column, step = column[entry], step[entry]
    within_h = np.ptp(np.clip(ends_h[:, entry], edges_h[period], edges_h[period + 1]), axis=0)
    back_h = edges_h[units.back_since[period, unit[column]]]
    unbroken = back_h < np.maximum(from_h[column], 0) + TIME_TOLERANCE_H
    station = units.station[unit[column]]
    p_mw = np.minimum(trajectory.p_mw[step], ceiling_mw(case.stations)[period, station])
    return sp.csr_array(
        (
            p_mw * unbroken * within_h / case.duration_h[period],
            (period * len(case.stations) + station, column),
        ),
        (case.stations.available.size, len(unit)),
    )


def _cost_per_h(stations: Traders, place: Ints, p_mw: Floats) -> Floats:
    """Of outputs at flat places by period and station.

    Blocks fill from zero. A pandapower cost begins at the minimum, so below it is in proportion.
    """
    blocks = stations.blocks
    of_block = blocks.period * len(stations) + blocks.owner
    order = np.argsort(of_block)
    entry, block = ranges(*np.searchsorted(of_block[order], [place, place + 1]))
    start_mw, size_mw = blocks.start_mw[order[block]], blocks.size_mw[order[block]]
    filled_mw = np.clip(p_mw[entry] - start_mw, 0, size_mw) - np.clip(-start_mw, 0, size_mw)
    least_mw = stations.min_p_mw.ravel()[place]
    share = np.minimum(p_mw / np.where(least_mw > 0, least_mw, np.inf), 1)
    by_blocks = np.bincount(entry, filled_mw * blocks.price_per_mwh[order[block]], len(place))
    return by_blocks + share * stations.base_per_h.ravel()[place]
