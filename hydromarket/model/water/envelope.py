"""The volumes and releases that each reservoir can reach in each period.

The narrower these ranges, the less a relaxation can gain by running a plant at one head while
storing its water at another. They cut off no feasible schedule.
"""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats, lagged, sum_columns
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H

_MOST_PASSES = 200
_VAST = 1e7  # m3/s; stands in for no limit where infinities would cancel
# A range that follows from the inflows must never bind, or it would take the water's value.
_MARGIN = 1e-3


@dataclass(frozen=True)
class Envelope:
    """Each array holds the lower ends, then the upper, by period and reservoir."""

    mean_volume_hm3: Floats
    release_m3_per_s: Floats
    spill_m3_per_s: Floats
    link_m3_per_s: Floats  # by period and link: what enters it
    passed_m3_per_s: Floats  # the release that the balance alone allows, given those flows


def reachable(case: Case) -> Envelope:
    lakes, (volume_limits, release_limits) = case.reservoirs, _limits(case)
    volume, release = _propagated(case, volume_limits, release_limits)
    links = _link_flows(case, release)
    passed = _passed(case, volume, _inflow(case, links))
    size_hm3 = np.where(lakes.soft, np.abs(volume[1]) + 1, np.ptp(volume_limits, axis=0))
    volume = _with_margin(volume, volume_limits, _MARGIN * size_hm3)
    release = _with_margin(release, release_limits, _MARGIN * (np.abs(release) + 10))
    spill = np.array([lakes.min_spill_m3_per_s, np.minimum(lakes.max_spill_m3_per_s, release[1])])
    return Envelope(_mean(case, volume), release, spill, links, passed)


def least_volumes_hm3(case: Case) -> Floats:
    """By period and reservoir: below this no schedule can meet the hard limits to come."""
    return _propagated(case, *_limits(case))[0][0]


def _possible_volumes_hm3(case: Case) -> Floats:
    """Hard limits or, for soft ones, from empty to a little more than all the water there is."""
    lakes = case.reservoirs
    inflow = np.maximum(lakes.net_inflow_m3_per_s, 0) + _pumped(case)[1]
    all_hm3 = case.initial_water_hm3.sum() + HM3_PER_M3_PER_S_H * (case.hours * inflow).sum()
    return np.nan_to_num(lakes.possible_volume_hm3, posinf=(1 + _MARGIN) * all_hm3 + 1)


def _limits(case: Case) -> tuple[Floats, Floats]:
    lakes, volume_limits = case.reservoirs, _possible_volumes_hm3(case)
    volume_limits[0, -1] = np.clip(lakes.min_final_volume_hm3 * ~lakes.soft, *volume_limits[:, -1])
    least_release, most_release = lakes.possible_release_m3_per_s
    most_release = np.minimum(most_release, lakes.max_spill_m3_per_s + _most_discharge(case))
    least_release = np.maximum(least_release, lakes.min_spill_m3_per_s)
    release_limits = np.array([least_release, np.maximum(most_release, least_release)])
    return volume_limits, release_limits


def _propagated(case: Case, volume: Floats, release: Floats) -> tuple[Floats, Floats]:
    """Pass the limits through the water balance until nothing moves."""
    for _ in range(_MOST_PASSES):
        before = np.array([volume, release])
        volume, release = _within_balance(case, volume, _within_ramps(case, release))
        if np.allclose(before, [volume, release], 0, 1e-4) or (volume[0] > volume[1] + 1e-6).any():
            break
    return volume, release


def unrestricted(case: Case) -> Envelope:
    """Ranges that rule out nothing, for a formulation that may break limits."""
    lakes = case.reservoirs
    earlier = sum_columns(case.rivers.earlier_m3_per_s, case.rivers.target, len(lakes))
    inflow = (
        np.abs(lakes.net_inflow_m3_per_s) + earlier + lakes.min_release_m3_per_s + _pumped(case)[1]
    )
    least_hm3, most_hm3 = volume_limits = _possible_volumes_hm3(case)
    held = np.maximum(most_hm3.max(axis=0), lakes.initial_volume_hm3) - least_hm3.min(axis=0)
    turbines = np.nan_to_num(_most_discharge(case), posinf=0)
    everything = (inflow + lakes.min_spill_m3_per_s + turbines).max(axis=0).sum()
    held_hm3 = held[~lakes.soft].sum() + held[lakes.soft].max(initial=0)  # which is all there is
    everything += held_hm3 / (HM3_PER_M3_PER_S_H * case.duration_h.min())
    most_release = np.minimum(lakes.possible_release_m3_per_s[1], everything)
    release = np.array([np.zeros_like(most_release), most_release + 1])
    volume = _mean(case, volume_limits)
    return Envelope(volume, release, release, _link_flows(case, release), release)


def _with_margin(ends: Floats, limits: Floats, margin: Floats) -> Floats:
    # Crossed ends mean rounding or an infeasible case, which is for the solver to tell.
    return np.clip(np.sort(ends, axis=0) + np.array([-1, 1])[:, None, None] * margin, *limits)


def _mean(case: Case, volume_hm3: Floats) -> Floats:
    return np.array([case.reservoirs.mean_volume_hm3(end) for end in volume_hm3])


def _most_discharge(case: Case) -> Floats:
    plants = case.plants
    return sum_columns(plants.most_discharge_m3_per_s, plants.reservoir, len(case.reservoirs))


def _within_ramps(case: Case, release: Floats) -> Floats:
    lakes = case.reservoirs
    step = np.minimum(case.hours * lakes.release_ramp_m3_per_s_per_h, _VAST)
    reach = np.cumsum(step, axis=0)
    lower = np.fmax(release[0], lakes.initial_release_m3_per_s - reach)
    upper = np.fmin(release[1], lakes.initial_release_m3_per_s + reach)
    return np.array([-_capped(-lower, reach, -reach), _capped(upper, reach, -reach)])


def _capped(upper: Floats, most_gain: Floats, least_gain: Floats) -> Floats:
    """Tighten upper ends, given cumulative bounds on the change from period to period."""
    forward = most_gain + np.minimum.accumulate(upper - most_gain)
    backward = least_gain + np.minimum.accumulate((upper - least_gain)[::-1])[::-1]
    return np.minimum(forward, backward)


def _link_flows(case: Case, release: Floats) -> Floats:
    rivers = case.rivers
    least, most = release[:, :, rivers.source]
    most = np.where(rivers.carries == "diversion", _VAST, np.minimum(most, _VAST))
    return np.array(
        [
            np.maximum(np.where(rivers.carries == "release", least, 0), rivers.min_flow_m3_per_s),
            np.minimum(most, rivers.max_flow_m3_per_s),
        ]
    )


def _inflow(case: Case, link_flows: Floats) -> Floats:
    """What nature, links and pumps bring to each reservoir, less what they take from it."""
    rivers, n_lakes = case.rivers, len(case.reservoirs)
    diverts = rivers.carries == "diversion"
    arriving = [sum_columns(rivers.arrivals(end), rivers.target, n_lakes) for end in link_flows]
    diverted = [sum_columns(end * diverts, rivers.source, n_lakes) for end in link_flows[::-1]]
    return case.reservoirs.net_inflow_m3_per_s + np.subtract(arriving, diverted) + _pumped(case)


def _passed(case: Case, volume: Floats, inflow: Floats) -> Floats:
    """The inflow, with the most that can be stored or drawn within the period."""
    before = np.array([lagged(end, case.reservoirs.initial_volume_hm3) for end in volume])
    return inflow + (before - volume[::-1]) / (HM3_PER_M3_PER_S_H * case.hours)


def _pumped(case: Case) -> Floats:
    lifting = case.pumps.lifting(len(case.reservoirs))
    return case.pumps.max_p_mw @ np.array([np.minimum(lifting, 0), np.maximum(lifting, 0)])


def _within_balance(case: Case, volume: Floats, release: Floats) -> tuple[Floats, Floats]:
    initial, hm3 = case.reservoirs.initial_volume_hm3, HM3_PER_M3_PER_S_H * case.hours
    inflow = _inflow(case, _link_flows(case, release))
    passed = _passed(case, volume, inflow)
    release = np.array([np.maximum(release[0], passed[0]), np.minimum(release[1], passed[1])])
    least_gain, most_gain = np.cumsum(hm3 * (inflow - release[::-1]), axis=1)
    lower = np.maximum(volume[0], initial + least_gain)
    upper = np.minimum(volume[1], initial + most_gain)
    return np.array(
        [-_capped(-lower, -least_gain, -most_gain), _capped(upper, most_gain, least_gain)]
    ), release
