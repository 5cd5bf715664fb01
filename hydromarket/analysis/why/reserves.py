"""Who sets the price of a reserve product."""

import numpy as np

from hydromarket.analysis.why.binding import group_limits_on, limits_of
from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.running import Reserves, station_margin
from hydromarket.analysis.why.words import CENT, Cause, listed, money, mw, opening


def of_reserve(facts: Facts, element: int, period: int) -> list[Cause]:
    product = facts.inputs["power_reserve"].index.get_loc(element)
    required_mw = facts.case.reserves.products.p_mw[period, product]
    held_mw, price = (
        facts.array("power_reserve", column)[period, product]
        for column in ("p_mw", "price_per_mwh")
    )
    lead = (
        f"{opening(facts.called('power_reserve', element))} has {mw(held_mw)} of the "
        f"{mw(required_mw)} that it needs {facts.now(period)}, at a price of {money(price)}"
    )
    if abs(price) < CENT and facts.array("power_reserve", "shortage_mw")[period, product] <= NEAR:
        return [Cause("no_price", f"{lead}: the stations have the room at no cost.")]
    setter = (
        _shortage(facts, product, period, price)
        or _wider_product(facts, product, period)
        or _marginal_offer(facts, product, period, price)
        or _limited_offer(facts, product, period, price)
    )
    if setter is None:
        return [facts.left_over(price, f"{lead}, and no offer is found to be marginal for it.")]
    return [setter._replace(sentence=f"{lead}, {setter.sentence}.", per_mwh=price)]


def _shortage(facts: Facts, product: int, period: int, price: float) -> Cause | None:
    asked = facts.case.reserves.products.shortage_price_per_mwh[period, product]
    is_short = facts.array("power_reserve", "shortage_mw")[period, product] > NEAR
    if not is_short and abs(price - asked) >= CENT:
        return None
    rest = price - asked
    wider = f" plus {money(rest)} for the product that it counts toward" * bool(rest >= CENT)
    return Cause("set_by_shortage", f"which is its shortage price of {money(asked)}{wider}")


def _wider_product(facts: Facts, product: int, period: int) -> Cause | None:
    products, prices = facts.inputs["power_reserve"], facts.array("power_reserve", "price_per_mwh")
    wider = facts.inputs.positions("power_reserve", products.counts_toward)[product]
    if wider < 0 or abs(prices[period, product] - prices[period, wider]) >= CENT:
        return None
    name = facts.called("power_reserve", products.index[wider])
    return Cause("set_by_reserve", f"which is that of {name}, toward which it counts")


def _serving(facts: Facts, product: int, period: int, price: float) -> list[int]:
    """The offers that count toward a product and are paid its price, those that are taken first."""
    held, reserves = facts.view(Reserves), facts.case.reserves
    serves = reserves.serves.toarray()[reserves.offered, product] > 0
    serves &= (np.abs(held.price[period] - price) < CENT) & (held.gain[period] > -CENT)
    return sorted(np.flatnonzero(serves).tolist(), key=lambda i: held.held_mw[period, i] <= NEAR)


def _limited_offer(facts: Facts, product: int, period: int, price: float) -> Cause | None:
    """One that could be taken further, but for limits whose shadow prices make up the rest."""
    held, stations = facts.view(Reserves), facts.case.stations
    for i in _serving(facts, product, period, price):
        station, asked = int(held.offers.station[i]), held.offers.price_per_mwh[period, i]
        size_mw = (held.offers.p_mw if facts.on[period, station] else held.offers.offline_p_mw)[
            period, i
        ]
        owner = stations.et[station], int(stations.element[station])
        offer = "power_reserve_offer", int(held.offers.element[i])
        clauses = [clause for _, clause in limits_of(facts, owner, period, "it")]
        clauses += [clause for _, clause in limits_of(facts, offer, period, "its offer")]
        clauses += group_limits_on(facts, [offer], period).values()
        margin = station_margin(facts, station, period) if facts.on[period, station] else None
        if margin and not clauses:  # then they hold its output, and so the room beside that
            limits = margin.more.limits + margin.less.limits
            clauses = [
                each.clause for each in limits if each.clause and each.most_per_mwh == np.inf
            ]
        if clauses and held.held_mw[period, i] < size_mw - NEAR:
            return Cause(
                "set_by_limit",
                f"set by a limit on {facts.station_name(station)}: it offers the reserve at "
                f"{money(asked)}, and each MW costs {money(price - asked)} more, "
                f"because {listed(clauses)}",
            )
    return None


def _marginal_offer(facts: Facts, product: int, period: int, price: float) -> Cause | None:
    """One whose price, with what its station forgoes on energy for a MW of room, is the price."""
    held = facts.view(Reserves)
    for i in _serving(facts, product, period, price):
        station, asked = int(held.offers.station[i]), held.offers.price_per_mwh[period, i]
        words = f"set by {facts.station_name(station)}: it offers the reserve at {money(asked)}"
        if abs(price - asked) < CENT:
            return Cause("set_by_offer", words)
        forgone = _forgone(facts, station, period, held.offers.is_up[i])
        if any(abs(price - asked - each) < CENT for each in forgone):
            loses = f"and loses {money(price - asked)} on each MWh by which it makes room"
            return Cause("set_by_offer", f"{words}, {loses}")
    return None


def _forgone(facts: Facts, station: int, period: int, is_up: bool) -> list[float]:
    """On the MW to either side of its output."""
    margin = station_margin(facts, station, period) if facts.on[period, station] else None
    if margin is None:
        return []
    return [(1 if is_up else -1) * margin.gain(side) for side in (margin.more, margin.less)]
