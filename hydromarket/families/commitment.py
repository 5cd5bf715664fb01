"""The rules on being on and off: minimum times, counts of starts, and trajectories."""

import numpy as np

from hydromarket.arrays import Flags, Floats, lagged
from hydromarket.case.case import Case
from hydromarket.case.units import TIME_TOLERANCE_H
from hydromarket.families.family import Changes, Family, broken_rule
from hydromarket.results.solution import Solution


def _state(schedule: Solution, n_kept: int) -> Changes:
    case, units = schedule.case, schedule.case.units
    on = np.round(schedule.values("on"))[:n_kept]
    change = np.nan_to_num(on - lagged(on, units.initial_on))
    until_end_h = case.edges_h[n_kept] - case.edges_h[:n_kept, None]
    since_change_h = np.where(change != 0, until_end_h, np.inf).min(axis=0)
    before_h = np.where(np.isnan(units.initial_on), np.inf, units.initial_duration_h)
    return {
        "units": {
            "initial_on": on[-1],
            "initial_duration_h": np.minimum(since_change_h, before_h + until_end_h[0]),
            "earlier_starts": units.earlier_starts + (change > 0).sum(axis=0),
        },
        "units.startup_trajectory": {"elapsed_h": _startup_h(schedule, n_kept)},
        "units.shutdown_trajectory": {"elapsed_h": _shutdown_h(case, change < 0, until_end_h)},
    }


def _startup_h(schedule: Solution, n_kept: int) -> Floats:
    """A start in the look-ahead is decided once its trajectory has begun."""
    case, rising = schedule.case, schedule.case.units.startup_trajectory
    end_h, starts = case.edges_h[n_kept], schedule.values("start")[n_kept:] > 0.5
    start_h = np.where(starts, case.edges_h[n_kept:-1, None], np.inf).min(axis=0, initial=np.inf)
    elapsed_h = end_h - start_h + rising.length_h
    still_due = np.isfinite(case.start_due_h) & (case.start_due_h >= end_h)
    return np.select(
        [still_due & ~case.units.outage[:n_kept].any(axis=0), elapsed_h > TIME_TOLERANCE_H],
        [rising.elapsed_h + end_h, elapsed_h],
        np.inf,
    )


def _shutdown_h(case: Case, stops: Flags, until_end_h: Floats) -> Floats:
    """The time since the last stop, unless an outage has cut its trajectory off."""
    stop_h, outage_h = (
        np.where(when, until_end_h, np.inf).min(axis=0)
        for when in (stops, case.units.outage[: len(stops)])
    )
    stop_h = np.minimum(stop_h, case.units.shutdown_trajectory.elapsed_h + until_end_h[0])
    return np.where(outage_h <= stop_h, np.inf, stop_h)


_MIN_UP = broken_rule("min_up_h", "must stay on for min_up_h, but cannot")
_MIN_DOWN = broken_rule("min_down_h", "must stay off for min_down_h, but cannot")

COMMITMENT = Family(
    rows={
        "must_run": broken_rule("must_run", "must run, but cannot"),
        "held_on": _MIN_UP,
        "held_off": _MIN_DOWN,
        "min_up": _MIN_UP,
        "min_down": _MIN_DOWN,
        "max_startups": broken_rule(
            "max_startups", "needs {} starts beyond max_startups", unit="starts"
        ),
        "trajectory_time": broken_rule(
            "trajectory", "has no time for its trajectories between two runs"
        ),
        "trajectory_too_soon": broken_rule(
            "trajectory", "has no time for its trajectory before a start"
        ),
        "trajectory_under_way": broken_rule(
            "initial_trajectory_h", "must finish its start-up, but cannot"
        ),
        **dict.fromkeys(["start_stop_logic", "count_starts", "cold_start"]),
    },
    state=_state,
    links_periods=lambda case: bool(np.isfinite(case.units.max_startups).any()),
)
