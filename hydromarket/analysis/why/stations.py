"""Why a gen, sgen or ext_grid is off, or runs as it does."""

import numpy as np

from hydromarket.analysis.why import groups, obstacles
from hydromarket.analysis.why.earnings import cheapest, fixed_cost_per_h, operating_points, profit
from hydromarket.analysis.why.facts import NEAR, NO_PRICE, Facts
from hydromarket.analysis.why.grid.congestion import price_parts
from hydromarket.analysis.why.margin import Limit, comparison, verdict
from hydromarket.analysis.why.orders import orders_of
from hydromarket.analysis.why.running import Reserves, station_margin
from hydromarket.analysis.why.switching import Spell, Stretch
from hydromarket.analysis.why.water.cost import Water
from hydromarket.analysis.why.words import CENT, Cause, mw


def of_station(facts: Facts, station: int, period: int, name: str) -> list[Cause]:
    stations, now = facts.case.stations, facts.now(period)
    if given := _not_for_the_market(facts, station, period, name):
        return [given]
    p_mw, orders = facts.p_mw[period, station], orders_of(facts, stations, station, period)
    if np.isnan(facts.price[period, stations.node[station]]):
        return [Cause("no_price", f"{name} runs at {mw(p_mw)} {now}: {NO_PRICE}.")]
    if not facts.on[period, station]:
        causes = _off(facts, station, period, f"{name} is off {now}") + orders
    elif margin := station_margin(facts, station, period):
        main, *parts = verdict(facts, margin, name, "runs at", p_mw, period)
        causes = [main, *_kept_on(facts, station, period), *orders, *parts]
    else:
        cause, reason = ("block_order", "it sells only in block orders")
        if not orders:
            cause, reason = "fixed", "its limits and its offer leave it no other output"
        lead = Cause(cause, f"{name} runs at {mw(p_mw)} {now}: {reason}.")
        causes = [lead, *_kept_on(facts, station, period), *orders]
    if not any(cause.cause == "reserve" for cause in causes):
        causes += facts.view(Reserves).mention(station, period)
    return causes + price_parts(facts, stations.node[station], period)


def _not_for_the_market(facts: Facts, station: int, period: int, name: str) -> Cause | None:
    stations, units, now = facts.case.stations, facts.case.units, facts.now(period)
    p_mw, unit = facts.p_mw[period, station], facts.unit_of.get(station)
    if out := facts.out_of_service(stations.et[station], stations.element[station], period, name):
        return out
    if not stations.available[period, station] or (unit is not None and units.outage[period, unit]):
        reason = "what it offers or may use in this period is too little to run on"
        return Cause("out_of_service", f"{name} is out {now}: {reason}.")
    if stations.fixed[station]:
        reason = "it has no offer or cost that the market may use, so its output is fixed"
        return Cause("fixed", f"{name} runs at {mw(p_mw)} {now}: {reason}.")
    if unit is None or facts.on[period, station] or p_mw <= NEAR:
        return None
    way = _trajectory(facts, station, period)
    return Cause("trajectory", f"{name} gives {mw(p_mw)} {now} at any price: it follows its {way}.")


def _trajectory(facts: Facts, station: int, period: int) -> str:
    case, unit = facts.case, facts.unit_of[station]
    starts = np.flatnonzero(facts.starts[period:, station]) + period
    under_way = case.edges_h[period] < case.start_due_h[unit] < np.inf
    rising_h = case.units.startup_trajectory.length_h[unit]
    if len(starts) and (under_way or case.edges_h[starts[0]] - case.edges_h[period + 1] < rising_h):
        return f"start-up trajectory, to be on in {facts.when(starts[0])}"
    return f"{'start-up' if under_way else 'shut-down'} trajectory"


def _off(facts: Facts, station: int, period: int, lead: str) -> list[Cause]:
    price = facts.price[period, facts.case.stations.node[station]]
    if (plant := facts.plant_of.get(station)) is not None and (
        beyond := facts.view(Water).turbines.head_beyond_curve(plant, period)
    ):
        return [Cause("head", f"{lead}: {beyond[0].clause}.")]
    points = operating_points(facts, station, period)
    if not (points.p_mw > NEAR).any():
        if plant is None:
            return [Cause("no_offer", f"{lead}: it offers no output in blocks.")]
        return [Cause("head", f"{lead}: at its head, it can give no output that it offers.")]
    _, side = cheapest(facts, station, period, points)
    margin, compared = price - side.per_mwh, comparison(facts, price, side)
    hours = facts.case.duration_h[period]
    gain_per_h = profit(facts, station, period) / hours
    if margin <= CENT:
        return [Cause("out_of_merit", f"{lead}: {compared}.", margin), *side.causes]
    lead = f"{lead}, although {compared}"
    if gain_per_h <= CENT:
        reasons = _cost_of_being_on(facts, station, period, gain_per_h)
    else:
        reasons = obstacles.to_running(facts, station, period, points, gain_per_h)
        reasons = reasons or _weighed(facts, station, period, points.p_mw[0])
    return _told(facts, lead, reasons, margin) + side.causes


def _cost_of_being_on(facts: Facts, station: int, period: int, gain_per_h: float) -> list[Limit]:
    """Its no-load price or, if it could bear that, the group limits on units that are on."""
    stations = facts.case.stations
    no_load = facts.case.units.no_load_price_per_h[period, facts.unit_of[station]]
    earned = gain_per_h + fixed_cost_per_h(facts, station, period)
    makes = f"it would make at most {facts.total(earned)} an hour"
    weights = groups.factors(facts, stations.et[station], "on", stations.element[station], period)
    if earned - no_load <= CENT or not (limits := groups.priced(facts, weights, period)):
        return [Limit("no_load", f"{makes}, and being on costs {facts.total(no_load)} an hour")]
    first, *others = (groups.counting(facts, each, period, "being on", weights) for each in limits)
    makes += f", less {facts.total(no_load)} for being on" * bool(no_load)
    return [Limit("group_limit", clause) for clause in (f"{makes}, but {first}", *others)]


def _kept_on(facts: Facts, station: int, period: int) -> list[Cause]:
    """Nothing, unless it loses by being on."""
    tolerance = CENT * (1 + abs(facts.p_mw[period, station])) * facts.case.duration_h[period]
    if station not in facts.unit_of or (loss := -profit(facts, station, period)) <= tolerance:
        return []
    reasons = obstacles.to_stopping(facts, station, period)
    reasons = reasons or _weighed(facts, station, period, facts.p_mw[period, station])
    return _told(facts, f"It stays on at a loss of {facts.total(loss)} in this period", reasons)


def _told(facts: Facts, lead: str, reasons: list[Limit], per_mwh: float = np.nan) -> list[Cause]:
    first, *others = reasons
    causes = [Cause(first.cause, f"{lead}: {first.clause}.", per_mwh)]
    causes += [Cause(other.cause, f"Also, {other.clause}.") for other in others]
    return causes + (facts.proof() if first.cause == "on_off_choice" else [])


def _weighed(facts: Facts, station: int, period: int, step_mw: float) -> list[Limit]:
    spell = Spell(facts, station, period)
    best = spell.best()
    figures = _figures(facts, best, spell.on)
    if best.gain - best.start_cost <= CENT:
        return [Limit("startup_price", figures)]
    if best.broken:
        return best.broken
    clause = f"this is an on/off choice, which prices do not explain. At these prices {figures}"
    if step_mw > NEAR:
        step = mw(step_mw) if spell.on else f"at least {mw(step_mw)}"
        clause += f". But prices hold only for small changes, and this one is {step}"
    return [Limit("on_off_choice", clause + _spare_elsewhere(facts, station, period, step_mw))]


def _figures(facts: Facts, best: Stretch, on: bool) -> str:
    when, cost = facts.when(best.first, best.last), facts.total(abs(best.start_cost))
    if on:
        outcome = f"a stop in {when} would {'save at most' if best.gain > 0 else 'forgo'}"
    else:
        outcome = f"its best run, in {when}, would {'earn at most' if best.gain > 0 else 'lose'}"
    figures = f"{outcome} {facts.total(abs(best.gain))}"
    if best.start_cost > CENT:
        return f"{figures}, against a start-up price of {cost}"
    return f"{figures}, and spare it a start at {cost}" if best.start_cost < -CENT else figures


def _spare_elsewhere(facts: Facts, station: int, period: int, step_mw: float) -> str:
    """Whether the other stations that are on in its island could make up for the change."""
    stations, on = facts.case.stations, facts.on[period]
    island = facts.case.grid.reference[period, stations.node]
    others = on & (island == island[station]) & (np.arange(len(on)) != station)
    end_mw = (stations.max_p_mw if on[station] else stations.min_p_mw)[period]
    room_mw = np.abs(end_mw - facts.p_mw[period])[others].sum()
    if room_mw >= step_mw - NEAR:
        return ""
    way = "raise" if on[station] else "lower"
    running = "on" if (island == island[station]).all() else "on in its island"
    if room_mw <= NEAR:
        return f", while no other station that is {running} can {way} its output"
    return f", while the others that are {running} can {way} their output by only {mw(room_mw)}"
