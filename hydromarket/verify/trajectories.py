"""Trajectories, by laying each one out beside the start or the stop that it belongs to."""

import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.case.case import Case
from hydromarket.case.trajectories import Trajectory, ceiling_mw
from hydromarket.verify.audit import Audit

Span = tuple[float, float]  # when a trajectory begins and ends, in hours


def check_trajectories(audit: Audit, p_mw: Floats, on: Flags) -> Flags:
    """Returns by period and station where they set the output, in place of its limits."""
    case, stations, units = audit.case, audit.case.stations, audit.case.units
    followed = np.zeros(on.shape, bool)
    if not units.has_trajectory.any():
        return followed
    expected_mw, lacking_h = np.zeros((2, *on.shape)), np.zeros(on.shape)
    most_mw = ceiling_mw(stations)
    for unit in np.flatnonzero(units.has_trajectory).tolist():
        station = units.station[unit]
        startups, shutdowns, lacking_h[:, station] = _spans(case, unit, on[:, station])
        expected_mw[:, :, station] = [
            _output_mw(case, units.startup_trajectory, unit, startups, most_mw[:, station]),
            _output_mw(case, units.shutdown_trajectory, unit, shutdowns, most_mw[:, station]),
        ]
        followed[:, station] = ~on[:, station]
        # Where the results break off, the hours before may lead up to a start that they lack.
        known_h = case.edges_h[:-1][np.isnan(p_mw[:, station])].min(initial=np.inf)
        unknown = case.edges_h[1:] > known_h - units.startup_trajectory.length_h[unit]
        expected_mw[:, unknown, station] = np.nan
    who = (stations.et, stations.element)
    audit.equal("trajectory", *who, (p_mw - expected_mw.sum(axis=0)) * followed, 0, "MW")
    audit.at_most("trajectory_time", *who, lacking_h, 0, "h")
    audit.cost += sum(_cost(case, each) for each in expected_mw)
    return followed


def _spans(case: Case, unit: int, on: Flags) -> tuple[list[Span], list[Span], Floats]:
    """The start-ups and the shut-downs, and by period how far a start is out of time."""
    units, begin_h, due_h = case.units, case.edges_h[:-1], case.start_due_h[unit]
    rising, falling, outage = units.startup_trajectory, units.shutdown_trajectory, units.outage

    def span(from_h: float, to_h: float) -> Span:
        return from_h, begin_h[outage[:, unit] & (begin_h > from_h - 1e-9)].min(initial=to_h)

    before = on[0] if np.isnan(units.initial_on[unit]) else units.initial_on[unit]
    change = np.diff(on.astype(float), prepend=float(before))
    stops_h = [-falling.elapsed_h[unit], *begin_h[change < 0]]
    shutdowns = [span(h, h + falling.length_h[unit]) for h in stops_h if np.isfinite(h)]
    startups = [span(-rising.elapsed_h[unit], due_h)] if np.isfinite(due_h) else []
    is_due = (begin_h == due_h) & ~np.logical_or.accumulate(outage[:, unit])
    lacking_h = np.where(is_due & ~on, case.duration_h, 0)
    for period in np.flatnonzero((change > 0) & ~is_due):
        ends_h = [to_h for from_h, to_h in shutdowns + startups if from_h <= begin_h[period]]
        free_h = max([0, *ends_h, *case.edges_h[1 : period + 1][outage[:period, unit]]])
        startups.append((begin_h[period] - rising.length_h[unit], begin_h[period]))
        lacking_h[period] = free_h - startups[-1][0]
    return startups, shutdowns, lacking_h


def _output_mw(
    case: Case, trajectory: Trajectory, unit: int, spans: list[Span], most_mw: Floats
) -> Floats:
    """By period. Each step lasts until the next one, or until its span ends."""
    own, energy_mwh = trajectory.unit == unit, np.zeros(case.n_periods)
    p_mw = np.minimum(trajectory.p_mw[own], most_mw[:, None])
    for from_h, to_h in spans:
        times_h = np.minimum(from_h + np.append(trajectory.from_h[own], np.inf), to_h)
        within_h = np.diff(np.clip(times_h, case.edges_h[:-1, None], case.edges_h[1:, None]))
        energy_mwh += (p_mw * within_h).sum(axis=1)
    return energy_mwh / case.duration_h


def _cost(case: Case, p_mw: Floats) -> float:
    stations, running = case.stations, p_mw > 0
    by_blocks = stations.money_per_h(p_mw, running) - stations.money_per_h(0 * p_mw, running)
    share = np.divide(p_mw, stations.min_p_mw, out=0 * p_mw, where=stations.min_p_mw > 0)
    return float((case.hours * (by_blocks + np.minimum(share, 1) * stations.base_per_h)).sum())
