"""What one day hands to the next."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, lagged, sum_columns
from hydromarket.case.case import Case
from hydromarket.case.units import TIME_TOLERANCE_H
from hydromarket.case.water.rivers import Parcels
from hydromarket.results.hydro import volume_hm3
from hydromarket.results.solution import Solution
from hydromarket.results.trade import accepted


@dataclass(frozen=True)
class State:
    """Everything that the past leaves to the future. NaN is free, as in the tables."""

    volume_hm3: Floats  # by reservoir, as the next
    release_m3_per_s: Floats
    in_transit: Parcels
    on: Floats  # by unit, as the next six
    duration_h: Floats  # on or off
    p_mw: Floats
    reserve_mw: Floats  # upward
    starts: Floats  # so far
    startup_h: Floats  # since a trajectory under way began, as the next; otherwise infinite
    shutdown_h: Floats
    e_mwh: Floats  # by storage
    accepted_offers: Floats  # by block order, as the next
    accepted_bids: Floats
    group_total: Floats  # by group limit: its sum times hours, so far


def initial_state(case: Case) -> State:
    lakes, units = case.reservoirs, case.units
    return State(
        volume_hm3=lakes.initial_volume_hm3,
        release_m3_per_s=lakes.initial_release_m3_per_s,
        in_transit=case.rivers.earlier,
        on=units.initial_on,
        duration_h=np.where(np.isnan(units.initial_on), np.inf, units.initial_duration_h),
        p_mw=units.initial_p_mw,
        reserve_mw=units.initial_reserve_mw,
        starts=np.zeros(len(units)),
        startup_h=units.startup_trajectory.elapsed_h,
        shutdown_h=units.shutdown_trajectory.elapsed_h,
        e_mwh=case.storages.initial_e_mwh,
        accepted_offers=case.stations.orders.accepted,
        accepted_bids=case.loads.orders.accepted,
        group_total=np.zeros(len(case.groups)),
    )


def advanced(state: State, schedule: Solution, n_kept: int) -> State:
    """The state after the first periods of a window's schedule."""
    case, last = schedule.case, n_kept - 1
    units, offers, rivers = case.units, case.reserves.offers, case.rivers
    on = np.round(schedule.values("on"))[:n_kept]
    change = np.nan_to_num(on - lagged(on, state.on))
    until_end_h = rivers.edges_h[n_kept] - rivers.edges_h[:n_kept, None]
    since_change_h = np.where(change != 0, until_end_h, np.inf).min(axis=0)
    sent = rivers.parcels(schedule.evaluated(schedule.market.hydraulics.flow_m3_per_s)[:n_kept])
    up_mw = sum_columns(
        schedule.values("reserve_mw") * offers.is_up, offers.station, len(case.stations)
    )
    summed = case.hours * schedule.evaluated(schedule.market.group_sums)
    return State(
        volume_hm3=volume_hm3(schedule)[last],
        release_m3_per_s=schedule.values("release_m3_per_s")[last],
        in_transit=(state.in_transit + sent).after(rivers.edges_h[n_kept]),
        on=on[last],
        duration_h=np.minimum(since_change_h, state.duration_h + until_end_h[0]),
        p_mw=schedule.values("p_mw")[last, units.station] * on[last],
        reserve_mw=up_mw[last, units.station],
        starts=state.starts + (change > 0).sum(axis=0),
        startup_h=_startup_h(schedule, n_kept),
        shutdown_h=_shutdown_h(case, change < 0, until_end_h),
        e_mwh=schedule.values("storage_e_mwh")[last],
        accepted_offers=_decided(schedule, "offer", n_kept),
        accepted_bids=_decided(schedule, "bid", n_kept),
        group_total=state.group_total + summed[:n_kept].sum(axis=0),
    )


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


def _decided(schedule: Solution, table: str, n_kept: int) -> Floats:
    """An order is decided once it has begun."""
    orders = (schedule.case.stations if table == "offer" else schedule.case.loads).orders
    return np.where(orders.p_mw[:n_kept].any(axis=0), accepted(schedule, table), orders.accepted)
