"""What a unit earns in a period at the cleared prices, or would earn if it were on."""

from typing import NamedTuple

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.margin import Part, Side, block_sentence, own_blocks
from hydromarket.analysis.why.running import Reserves
from hydromarket.analysis.why.water.cost import Water
from hydromarket.analysis.why.words import CENT, Cause, mw
from hydromarket.arrays import Floats


class Points(NamedTuple):
    """Outputs at which a unit could run, and their costs for an hour, without no-load."""

    p_mw: Floats
    discharge: Floats
    offer_per_h: Floats
    cost_per_h: Floats  # with water and group limits


def operating_points(facts: Facts, station: int, period: int) -> Points:
    """Of a unit that is off: the ends of its range, its blocks and the pieces of its curve."""
    stations = facts.case.stations
    start_mw, size_mw, _ = own_blocks(stations, station, period)
    least_mw = stations.min_p_mw[period, station]
    most_mw = min(stations.max_p_mw[period, station], np.max(start_mw + size_mw, initial=least_mw))
    p_mw = np.append(start_mw, [least_mw, most_mw])
    if (plant := facts.plant_of.get(station)) is not None:
        water = facts.view(Water)
        spare = water.spare(water.lake_of[plant], period)
        flows, outputs_mw = water.turbines.range_while_off(plant, period, spare)
        rising = outputs_mw > np.maximum.accumulate(np.append(-np.inf, outputs_mw[:-1]))
        flows, outputs_mw, zones_mw = (
            flows[rising],
            outputs_mw[rising],
            water.turbines.zones_mw(plant),
        )
        least_mw, most_mw = (
            max(least_mw, outputs_mw[0] * (flows[0] > 0)),
            min(most_mw, outputs_mw[-1]),
        )
        p_mw = np.concatenate([p_mw, outputs_mw, zones_mw.ravel()])
        p_mw = p_mw[~((zones_mw[:, :1] < p_mw) & (p_mw < zones_mw[:, 1:])).any(axis=0)]
    p_mw = np.unique(p_mw[(least_mw <= p_mw) & (p_mw <= most_mw)])
    offer_per_h = _offer_per_h(facts, station, period, p_mw)
    cost_per_h, discharge = offer_per_h + _charge(facts, station, "p_mw", period) * p_mw, 0 * p_mw
    if plant is not None:
        discharge = np.interp(p_mw, outputs_mw, flows)
        unspilled = np.minimum(discharge, spare)
        cost_per_h += unspilled * water.cost_per_h(plant, period, released=False)
        cost_per_h += (discharge - unspilled) * water.cost_per_h(plant, period, released=True)
    return Points(p_mw, discharge, offer_per_h, cost_per_h)


def cheapest(facts: Facts, station: int, period: int, points: Points) -> tuple[float, Side]:
    """The output with the least mean cost, and the parts of that cost."""
    mean = np.where(points.p_mw > NEAR, points.cost_per_h / np.maximum(points.p_mw, NEAR), np.inf)
    best = np.argmax(mean <= mean.min() + 1e-9)
    stations, p_mw, discharge = facts.case.stations, points.p_mw[best], points.discharge[best]
    blocks, offer = own_blocks(stations, station, period), points.offer_per_h[best] / p_mw
    sentences = [block_sentence(blocks, 0, "offer")] if len(blocks[0]) else []
    if not len(blocks[0]) or abs(offer - blocks[2][0]) > CENT:
        sentences.append(f"The offer given is the mean at {mw(p_mw)}, where a MWh costs it least.")
    side = Side([Part(Cause("offer", " ".join(sentences), offer), "offer")])
    per_mw = groups.factors(facts, stations.et[station], "p_mw", stations.element[station], period)
    if (plant := facts.plant_of.get(station)) is not None:
        water = facts.view(Water)
        unspilled = min(discharge, water.spare(water.lake_of[plant], period))
        released = discharge - unspilled > NEAR or not unspilled
        side.parts.append(water.part(plant, period, released, discharge / p_mw))
        if released and unspilled > NEAR:
            side.parts[-1] = water.part_beyond_spill(plant, period, unspilled, discharge, p_mw)
        for way, share in ((True, discharge - unspilled), (False, unspilled)):
            per_mw = per_mw + water.factors(plant, period, way) * share / p_mw
    groups.add_groups(facts, side, per_mw, period)
    return p_mw, side


def fixed_cost_per_h(facts: Facts, station: int, period: int) -> float:
    no_load = facts.case.units.no_load_price_per_h[period, facts.unit_of[station]]
    return no_load + _charge(facts, station, "on", period)


def profit(facts: Facts, station: int, period: int) -> float:
    """In the period: what it makes by being on, or at best would. -inf if it cannot be on."""
    price = np.nan_to_num(facts.price[period, facts.case.stations.node[station]])
    if facts.on[period, station]:
        per_h = price * facts.p_mw[period, station] - _running_cost_per_h(facts, station, period)
        per_h += facts.view(Reserves).profit_per_h(station)[period]
    else:
        points = operating_points(facts, station, period)
        reserve_per_h = facts.view(Reserves).most_per_h(station, period, points.p_mw)
        per_h = np.max(price * points.p_mw - points.cost_per_h + reserve_per_h, initial=-np.inf)
    return (per_h - fixed_cost_per_h(facts, station, period)) * facts.case.duration_h[period]


def _running_cost_per_h(facts: Facts, station: int, period: int) -> float:
    """What a stop would save. Water that must leave anyway would be spilled."""
    stations, p_mw = facts.case.stations, facts.p_mw[period, station]
    ordered_mw = facts.ordered_mw(stations, station)[period]
    cost = _offer_per_h(facts, station, period, np.array([p_mw - ordered_mw]))[0]
    cost += _charge(facts, station, "p_mw", period) * p_mw
    for order in np.flatnonzero(stations.orders.owner == station):
        taken_mw = facts.array("block_order", "p_mw", stations.orders.element[order])[period]
        cost += taken_mw * stations.orders.price_per_mwh[order]
    if (plant := facts.plant_of.get(station)) is not None:
        water = facts.view(Water)
        lake, discharge = water.lake_of[plant], water.turbines.discharge[period, plant]
        rooms = [limit.room for limit in water.release_limits(lake, period, -1)]
        kept = 0 if water.spills(lake, period) else max(min([discharge, *rooms]), 0)
        cost += kept * water.cost_per_h(plant, period, released=True)
        cost += (discharge - kept) * water.cost_per_h(plant, period, released=False)
    return cost


def _offer_per_h(facts: Facts, station: int, period: int, p_mw: Floats) -> Floats:
    stations = facts.case.stations
    start_mw, size_mw, price = own_blocks(stations, station, period)
    return (
        stations.base_per_h[period, station] + np.clip(p_mw[:, None] - start_mw, 0, size_mw) @ price
    )


def _charge(facts: Facts, station: int, column: str, period: int) -> float:
    stations = facts.case.stations
    weights = groups.factors(facts, stations.et[station], column, stations.element[station], period)
    return groups.charge(facts, weights, period)
