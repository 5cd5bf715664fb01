"""What forbids a unit the other state in one period, with the rest of the schedule as it is."""

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.earnings import Points
from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.margin import Limit
from hydromarket.analysis.why.running import Reserves
from hydromarket.analysis.why.water.cost import NEAR_HM3, Water
from hydromarket.analysis.why.words import CENT, amount, flow, mw
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H


def to_running(
    facts: Facts, station: int, period: int, points: Points, gain_per_h: float
) -> list[Limit]:
    """Of a unit that is off, and would make `gain_per_h` if it were on."""
    units, unit = facts.case.units, facts.unit_of[station]
    least_mw, found = points.p_mw[0], _groups(facts, station, period, 1, points.p_mw[0])
    was_on = facts.on[:period, station].any() or units.initial_on[unit] != 0
    if units.startup_ramp_mw[unit] < least_mw - NEAR and not was_on:
        clause = (
            f"it cannot start, since its start-up ramp of {mw(units.startup_ramp_mw[unit])} is "
            f"below its minimum of {mw(least_mw)}"
        )
        found.append(Limit("startup_ramp", clause))
    reserves = facts.view(Reserves)
    if reserves.profit_per_h(station)[period] > gain_per_h - CENT:
        clause = f"it earns as much or more by standing by, with {reserves.phrase(station, period)}"
        found.append(Limit("reserve", clause))
    if station in facts.plant_of:
        found += _lack_of_water(facts, facts.plant_of[station], period, points.discharge[0])
    return found


def to_stopping(facts: Facts, station: int, period: int) -> list[Limit]:
    """Of a unit that is on."""
    units, unit, stations = facts.case.units, facts.unit_of[station], facts.case.stations
    if units.must_run[period, unit]:
        return [Limit("must_run", "it must run")]
    found = _groups(facts, station, period, -1, facts.p_mw[period, station])
    if facts.ordered_mw(stations, station)[period] > NEAR:
        found.append(Limit("block_order", "it has a block order to deliver"))
    if facts.case.edges_h[period] == facts.case.start_due_h[unit]:
        found.append(Limit("trajectory", "its start-up was under way as the horizon began"))
    found += _too_high_to_stop(facts, station, period)
    if (plant := facts.plant_of.get(station)) is not None:
        water = facts.view(Water)
        lake = water.lake_of[plant]
        unspillable = water.turbines.discharge[period, plant] - water.spare(lake, period, -1)
        if unspillable > NEAR:
            limits = water.flow_limits(plant, period, -1, released=True)
            found += [
                Limit(cause, f"{clause}, and not all of that can be spilled")
                for cause, clause, room, *_ in limits
                if room < unspillable - NEAR
            ]
    return found


def _too_high_to_stop(facts: Facts, station: int, period: int) -> list[Limit]:
    """Even if it had ramped down from the start of the horizon."""
    units, unit = facts.case.units, facts.unit_of[station]
    falls_mw = (facts.case.duration_h * units.ramp_down_mw_per_h[:, unit])[: period + 1]
    from_mw, before_mw = units.shutdown_ramp_mw[unit], units.initial_p_mw[unit]
    if not period and np.isnan(units.initial_on[unit]):  # no stop, so the ramp itself holds
        from_mw = falls_mw[0]
    if not (facts.on[:period, station].all() and before_mw - falls_mw[:-1].sum() > from_mw + NEAR):
        return []
    clause = f"it ran at {mw(before_mw)} before the horizon, and can stop only from {mw(from_mw)}"
    return [
        Limit("shutdown_ramp", clause + ", which it cannot have ramped down to yet" * (period > 0))
    ]


def _groups(facts: Facts, station: int, period: int, way: int, p_mw: float) -> list[Limit]:
    key = facts.case.stations.et[station], facts.case.stations.element[station]
    on, output, start = (
        groups.factors(facts, key[0], column, key[1], period)
        for column in ("on", "p_mw", "startup")
    )
    initial_on = facts.case.units.initial_on[facts.unit_of[station]]
    was_off = not facts.on[period - 1, station] if period else initial_on == 0
    return groups.lacking_room(facts, way * (on + output * p_mw + start * was_off), period)


def _lack_of_water(facts: Facts, plant: int, period: int, least: float) -> list[Limit]:
    water, pumps = facts.view(Water), facts.case.pumps
    lake = water.lake_of[plant]
    found = [
        Limit(
            "pumping",
            f"{facts.called('hydro_pump', pump)} fills its reservoir, which rules that out",
        )
        for pump in pumps.element[pumps.exclusive & (pumps.target == lake)]
        if facts.array("hydro_pump", "p_mw", pump)[period] > NEAR
    ]
    needed = max(least, 2 * NEAR) - water.spare(lake, period)
    if needed <= 0:
        return found
    needs = f"it needs at least {flow(least)}, but " if least > NEAR else ""
    for cause, clause, room, *_ in water.flow_limits(plant, period, 1, released=True):
        if room < needed - NEAR:
            found.append(Limit(cause, needs + clause))
    # Later releases could be cut, but what the reservoir holds now cannot be overdrawn.
    left_hm3 = (water.result("volume_hm3") - water.lakes.least_volume_hm3)[period, lake]
    if left_hm3 < HM3_PER_M3_PER_S_H * facts.case.duration_h[period] * needed:
        place = f"only {amount(left_hm3, 'hm3')} above" if left_hm3 > NEAR_HM3 else "at"
        found.append(
            Limit("volume_limit", f"{needs}{water.called(lake)} is {place} its least volume")
        )
    return found
