"""Trajectories, by laying each one out beside the start or the stop that it belongs to."""

import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.verify.audit import Audit
from hydromarket.verify.reading.tables import TIME_TOLERANCE_H, Rows

Span = tuple[float, float]  # when a trajectory begins and ends, in hours


def check_trajectories(audit: Audit, p_mw: Floats, on: Flags) -> Flags:
    """Returns by period and station where they set the output, in place of its limits."""
    stations, units, rows = audit.stations, audit.units, audit.tables["trajectory"]
    followed, edges_h = np.zeros(on.shape, bool), audit.tables.edges_h
    if not len(rows):
        return followed
    expected_mw, lacking_h = np.zeros((2, *on.shape)), np.zeros(on.shape)
    # Block orders are for the time on.
    offered_mw = stations.block_sums(stations.blocks.size_mw)
    most_mw = np.clip(stations.max_p_mw, 0, np.where(stations.has_blocks, offered_mw, np.inf))
    owner = units.of(rows)
    for unit in np.unique(owner).tolist():
        station = units.station[unit]
        startups, shutdowns, lacking_h[:, station] = _spans(audit, unit, on[:, station])
        expected_mw[:, :, station] = [
            _output_mw(rows, (owner == unit) & (rows.kind == kind), spans, most_mw[:, station])
            for kind, spans in (("startup", startups), ("shutdown", shutdowns))
        ]
        followed[:, station] = ~on[:, station]
        # Where the results break off, the hours before may lead up to a start that they lack.
        known_h = edges_h[:-1][np.isnan(p_mw[:, station])].min(initial=np.inf)
        expected_mw[:, edges_h[1:] > known_h - units.rising_h[unit], station] = np.nan
    who = (stations.et, stations.element)
    audit.equal("trajectory", *who, (p_mw - expected_mw.sum(axis=0)) * followed, 0, "MW")
    audit.at_most("trajectory_time", *who, lacking_h, 0, "h")
    audit.cost += sum(_cost(audit, each) for each in expected_mw)
    return followed


def _spans(audit: Audit, unit: int, on: Flags) -> tuple[list[Span], list[Span], Floats]:
    """The start-ups and the shut-downs, and by period how far a start is out of time."""
    units, edges_h, outage = audit.units, audit.tables.edges_h, audit.units.outage
    begin_h, rising_h, falling_h = edges_h[:-1], units.rising_h[unit], units.falling_h[unit]
    spent_h, due_h = units.initial_trajectory_h[unit], np.inf
    if spent_h > 0:  # a start-up under way lasts until the next period begins
        left_h = rising_h - spent_h
        due_h = min(edges_h[edges_h >= left_h - TIME_TOLERANCE_H], default=left_h)
    off_h = units.initial_duration_h[unit] if units.initial_on[unit] == 0 == spent_h else np.inf

    def span(from_h: float, to_h: float) -> Span:
        return from_h, begin_h[outage[:, unit] & (begin_h > from_h - TIME_TOLERANCE_H)].min(
            initial=to_h
        )

    before = on[0] if np.isnan(units.initial_on[unit]) else units.initial_on[unit]
    change = np.diff(on.astype(float), prepend=float(before))
    stops_h = [-off_h, *begin_h[change < 0]]
    shutdowns = [span(h, h + falling_h) for h in stops_h if np.isfinite(h)]
    startups = [span(-spent_h, due_h)] if np.isfinite(due_h) else []
    is_due = (begin_h == due_h) & ~np.logical_or.accumulate(outage[:, unit])
    lacking_h = np.where(is_due & ~on, audit.tables.duration_h, 0)
    for period in np.flatnonzero((change > 0) & ~is_due):
        ends_h = [to_h for from_h, to_h in shutdowns + startups if from_h <= begin_h[period]]
        free_h = max([0, *ends_h, *edges_h[1 : period + 1][outage[:period, unit]]])
        startups.append((begin_h[period] - rising_h, begin_h[period]))
        lacking_h[period] = free_h - startups[-1][0]
    return startups, shutdowns, lacking_h


def _output_mw(rows: Rows, own: Flags, spans: list[Span], most_mw: Floats) -> Floats:
    """By period, of the steps `own`. Each lasts until the next one, or until its span ends."""
    edges_h, energy_mwh = rows.tables.edges_h[:, None], np.zeros(len(most_mw))
    p_mw = np.minimum(rows.p_mw[own], most_mw[:, None])
    steps_h = np.append(np.cumsum(rows.duration_h[own]) - rows.duration_h[own], np.inf)
    for from_h, to_h in spans:
        within_h = np.diff(np.clip(np.minimum(from_h + steps_h, to_h), edges_h[:-1], edges_h[1:]))
        energy_mwh += (p_mw * within_h).sum(axis=1)
    return energy_mwh / rows.tables.duration_h


def _cost(audit: Audit, p_mw: Floats) -> float:
    """Below its minimum, a station with a pandapower cost pays its share of the cost there."""
    stations, blocks = audit.stations, audit.stations.blocks
    by_blocks = stations.block_sums(blocks.filled_mw(p_mw) * blocks.price_per_mwh)
    above_least = stations.cost_per_h(p_mw) - stations.cost_per_h(0 * p_mw)
    share = np.divide(p_mw, stations.min_p_mw, out=0 * p_mw, where=stations.min_p_mw > 0)
    up_to_least = np.minimum(share, 1) * stations.cost_per_h(stations.min_p_mw)
    return float((audit.hours * (by_blocks + above_least + up_to_least)).sum())
