"""Why a station that is on runs at its output: its costs, reserves and ramps."""

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.margin import Limit, Margin, binding, block_sides, own_blocks
from hydromarket.analysis.why.water.cost import Water
from hydromarket.analysis.why.words import CENT, Cause, listed, money, mw
from hydromarket.arrays import Floats


class Reserves:
    """By period and reserve offer."""

    def __init__(self, facts: Facts) -> None:
        reserves, self.facts = facts.case.reserves, facts
        self.offers, self.product = reserves.offers, reserves.products.element[reserves.offered]
        self.held_mw = facts.array("power_reserve_offer", "p_mw")
        self.price = facts.array("power_reserve", "price_per_mwh", self.product)
        self.gain = self.price - self.offers.price_per_mwh

    def held(self, station: int, period: int, way: int = 0) -> np.ndarray:
        """Its offers that are taken: upward (1), downward (-1) or both."""
        own = (self.offers.station == station) & (self.held_mw[period] > NEAR)
        return np.flatnonzero(own & (self.offers.is_up == (way > 0)) if way else own)

    def total_mw(self, station: int, period: int, way: int) -> float:
        return self.held_mw[period, self.held(station, period, way)].sum()

    def profit_per_h(self, station: int) -> Floats:
        return (self.held_mw * self.gain)[:, self.offers.station == station].sum(axis=1)

    def most_per_h(self, station: int, period: int, p_mw: Floats) -> Floats:
        """What its offers could earn at most at each of these outputs, which span its range."""
        own = self.offers.station == station
        room_mw = np.where(self.offers.is_up[own, None], p_mw[-1:] - p_mw, p_mw - p_mw[:1])
        held_mw = np.minimum(room_mw, self.offers.p_mw[period, own, None])
        return np.maximum(self.gain[period, own], 0) @ held_mw

    def phrase(self, station: int, period: int, way: int = 0) -> str:
        return listed(
            [
                f"{mw(self.held_mw[period, i])} for "
                f"{self.facts.called('power_reserve', self.product[i])} at a price of "
                f"{money(self.price[period, i])}"
                for i in self.held(station, period, way).tolist()
            ]
        )

    def mention(self, station: int, period: int) -> list[Cause]:
        if not len(self.held(station, period)):
            return []
        return [Cause("reserve_held", f"It holds {self.phrase(station, period)}.")]


def station_margin(facts: Facts, station: int, period: int) -> Margin | None:
    """None if it has no blocks to choose from, or no price to weigh them against."""
    stations, p_mw = facts.case.stations, facts.p_mw[period, station]
    blocks, price = (
        own_blocks(stations, station, period),
        facts.price[period, stations.node[station]],
    )
    if not len(blocks[0]) or np.isnan(price):
        return None
    own_mw = p_mw - facts.ordered_mw(stations, station)[period]
    margin = Margin(price, 1, *block_sides(blocks, own_mw, "offer"))
    most_mw, least_mw = stations.max_p_mw[period, station], stations.min_p_mw[period, station]
    ends = (
        (margin.more, "max_output", most_mw - p_mw, blocks[0][-1] + blocks[1][-1] - own_mw, "all"),
        (margin.less, "min_output", p_mw - least_mw, own_mw - blocks[0][0], "none"),
    )
    for side, cause, room_mw, offered_mw, share in ends:
        beside_orders = Limit(cause, f"{share} of its offer is accepted", offered_mw)
        side.limits += binding([Limit(cause, "", room_mw), beside_orders])[:1]
    per_mw = groups.factors(facts, stations.et[station], "p_mw", stations.element[station], period)
    if station in facts.plant_of:
        facts.view(Water).add_to(margin, facts.plant_of[station], period, p_mw, per_mw)
    for way, side in ((1, margin.more), (-1, margin.less)):
        if station not in facts.plant_of:
            groups.add_groups(facts, side, per_mw, period)
        side.limits += binding(_reserve_limits(facts, station, period, way))
        if station in facts.unit_of:
            side.limits += binding(_ramps(facts, station, period, way))
    return margin.within_range()


def _reserve_limits(facts: Facts, station: int, period: int, way: int) -> list[Limit]:
    """A MW of reserve that it gave up would cost it no more than that reserve earns."""
    reserves, stations = facts.view(Reserves), facts.case.stations
    if not len(held := reserves.held(station, period, way)):
        return []
    end_mw = (stations.max_p_mw if way > 0 else stations.min_p_mw)[period, station]
    by_head = False  # if so, more output also moves the end, and costs more than a MW of reserve
    if station in facts.plant_of:
        at_head_mw = facts.view(Water).turbines.range_mw[
            int(way > 0), period, facts.plant_of[station]
        ]
        if way * at_head_mw < way * end_mw:
            end_mw, by_head = at_head_mw, True
    room_mw = way * (end_mw - facts.p_mw[period, station]) - reserves.total_mw(station, period, way)
    gain = reserves.gain[period, held].min()
    place = "below its maximum" if way > 0 else "above its minimum"
    clause = f"{place} of {mw(end_mw)} it holds {reserves.phrase(station, period, way)}"
    return (
        [Limit("reserve", clause, room_mw, np.inf if by_head else gain, yields=True)]
        if gain > CENT
        else []
    )


def _ramps(facts: Facts, station: int, period: int, way: int) -> list[Limit]:
    """Those that tie it to the period before and the next. They hold with the reserve called."""
    units, unit, reserves = facts.case.units, facts.unit_of[station], facts.view(Reserves)
    p_mw, on, hours = facts.p_mw[:, station], facts.on[:, station], facts.case.duration_h
    rates = (units.ramp_up_mw_per_h[:, unit], units.ramp_down_mw_per_h[:, unit])[::way]
    moves, later = ("rise", "fall")[::way], period + 1
    held_mw = reserves.total_mw(station, period, way)
    called_mw, found = p_mw[period] + way * held_mw, []
    called = f", counting {mw(held_mw)} of reserve" if held_mw else ""
    before_mw = p_mw[period - 1] if period else units.initial_p_mw[unit]
    if facts.starts[period, station]:
        if way > 0 and np.isfinite(most_mw := units.startup_ramp_mw[unit]):
            clause = f"it has just started, and can reach only {mw(most_mw)} at first{called}"
            found.append(Limit("startup_ramp", clause, most_mw - called_mw, yields=held_mw > 0))
    elif np.isfinite(before_mw + (step_mw := hours[period] * rates[0][period])):
        then = f"of {facts.when(period - 1)}" if period else "before the horizon"
        clause = (
            f"it can {moves[0]} by at most {mw(step_mw)} from the {mw(before_mw)} {then}{called}"
        )
        room_mw = step_mw - way * (called_mw - before_mw)
        found.append(Limit("ramp", clause, room_mw, yields=period > 0 or held_mw > 0))
    if later < len(on) and not on[later]:
        if way > 0 and np.isfinite(most_mw := units.stop_from_mw[later, unit]):
            clause = (
                f"it stops in {facts.when(later)}, and can do so only from {mw(most_mw)}{called}"
            )
            found.append(Limit("shutdown_ramp", clause, most_mw - called_mw, yields=held_mw > 0))
    elif later < len(on) and np.isfinite(step_mw := hours[later] * rates[1][later]):
        held_mw = reserves.total_mw(station, later, -way)
        clause = (
            f"it can {moves[1]} by at most {mw(step_mw)} to the {mw(p_mw[later])} of "
            f"{facts.when(later)}{f', counting {mw(held_mw)} of reserve then' if held_mw else ''}"
        )
        room_mw = step_mw - held_mw - way * (p_mw[period] - p_mw[later])
        found.append(Limit("ramp", clause, room_mw, yields=True))
    return found
