"""Who sets the price at a bus."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.grid.branches import link_room_mw
from hydromarket.analysis.why.grid.congestion import Congestion, price_parts
from hydromarket.analysis.why.loads import load_margin
from hydromarket.analysis.why.margin import Margin
from hydromarket.analysis.why.running import station_margin
from hydromarket.analysis.why.storage import trades
from hydromarket.analysis.why.words import CENT, Cause, listed, money, opening, relation
from hydromarket.tables.names import counted

_NAMED = 3
# Water and stored energy take their value from the prices, so an offer or a bid is named first.
_OWN_PRICE, _STORED, _TIED, _PASSIVE = _RANKS = range(4)


class Setter(NamedTuple):
    """Something that can answer a small change in demand."""

    cause: str
    name: str
    node: int
    clause: str  # follows "the price"
    rank: int  # those of a higher rank count only if the lower cannot do


def of_bus(facts: Facts, element: int, period: int) -> list[Cause]:
    node = facts.case.grid.bus_node[facts.inputs["bus"].index.get_loc(element)]
    name, now = facts.called("bus", element), facts.now(period)
    if node < 0:
        return [Cause("out_of_service", f"{opening(name)} is out of service, so it has no price.")]
    if np.isnan(price := facts.price[period, node]):
        reason = "its island lacks supply or demand, or has only fixed powers"
        return [Cause("no_price", f"{opening(name)} has no price {now}: {reason}.")]
    lead = f"The price at {name} is {facts.priced(price)} {now}"
    return _who_sets(facts, node, period, lead) + price_parts(facts, node, period, in_full=True)


def _who_sets(facts: Facts, node: int, period: int, lead: str) -> list[Cause]:
    setters = facts.view(_setters, period)
    by_rank = ([each for each in setters if each.rank <= rank] for rank in _RANKS)
    chosen = next(filter(None, (_answering(facts, node, period, some) for some in by_rank)), [])
    if not chosen and facts.pricing == "fixed":
        sentence = f"{lead}, and no offer, bid, water or storage is found to be marginal for it."
        return [Cause("unexplained", f"{sentence} {facts.doubt}")]
    if not chosen:
        sentence = (
            f"{lead}, and no marginal offer or bid sets it: {facts.pricing.replace('_', ' ')} "
            "prices also spread start-up and no-load prices, and need not support the dispatch."
        )
        return [Cause("pricing_rule", sentence)]
    shown, others = chosen[:_NAMED], chosen[_NAMED:]
    told = [(each, *_placed(facts, each, node, period)) for each in shown]
    if len(told) == 1:
        only, name, price = told[0]
        by = f"a limit on {name}" if only.cause == "set_by_limit" else name
        return [Cause(only.cause, f"{lead}, set by {by}: {price} {only.clause}.")]
    names = [each.name for each in shown] + [counted(len(others), "other")] * bool(others)
    return [
        Cause("set_by_several", f"{lead}, set by {listed(names)} together."),
        *(Cause(each.cause, f"For {name}, {price} {each.clause}.") for each, name, price in told),
    ]


def _placed(facts: Facts, setter: Setter, node: int, period: int) -> tuple[str, str]:
    """Its name and its price, with its bus if the price differs there."""
    there = facts.price[period, setter.node]
    if abs(there - facts.price[period, node]) < CENT:
        return setter.name, "the price"
    return f"{setter.name} at {facts.bus_at(setter.node)}", f"the price of {money(there)} there"


def _answering(facts: Facts, node: int, period: int, setters: list[Setter]) -> list[Setter]:
    """Those that together serve a MW at the node and load no bottleneck more, largest first."""
    links, grid = facts.case.links, facts.view(Congestion, period)
    island = facts.case.grid.reference[period]
    holding = np.array([each.holds for each in grid.bottlenecks], bool)
    shares = grid.shares[:, holding & (np.abs(grid.prices) > 1e-6)]

    def effect(nodes: np.ndarray) -> np.ndarray:
        """By node: what a MW there does to each island's balance and each bottleneck."""
        return np.hstack([island[nodes, None] == np.unique(island), shares[nodes]])

    free = np.minimum(*link_room_mw(facts, period)) > NEAR
    carried = effect(links.to_node[free]) - effect(links.from_node[free])
    moves = np.vstack([effect(np.array([each.node for each in setters], int)), carried]).T
    wanted = effect(np.array([node]))[0]
    if not setters:
        return []
    weights = np.linalg.lstsq(moves, wanted, 1e-9)[0]
    if np.abs(moves @ weights - wanted).max() > 1e-6:
        return []
    weights = np.abs(weights[: len(setters)]).round(6)
    return [
        setters[i] for i in np.argsort(-weights, kind="stable") if weights[i] > 1e-4 * weights.max()
    ]


def _setters(facts: Facts, period: int) -> list[Setter]:
    stations, loads, storages = facts.case.stations, facts.case.loads, facts.case.storages
    found: list[Setter] = []
    for i in np.flatnonzero(facts.on[period] & ~stations.fixed).tolist():
        found += _role(station_margin(facts, i, period), facts.station_name(i), stations.node[i])
    shortage_price = facts.case.options.unserved_price_per_mwh or 0
    short = facts.price[period, loads.node] > shortage_price - CENT
    short |= facts.array("load", "unserved_mw")[period] > NEAR
    short &= facts.case.sheddable_mw[period] > 0
    for i in np.flatnonzero(~loads.fixed | short).tolist():
        name = facts.name("load", loads.element[i])
        found += _role(load_margin(facts, i, period), name, loads.node[i])
    for i in np.flatnonzero(storages.scheduled).tolist():
        even = [each for each in trades(facts, i, period) if each.free and abs(each.gain) <= CENT]
        if even:
            name = facts.name("storage", storages.element[i])
            node, clause = storages.node[i], even[0].comparison
            found.append(Setter("set_by_storage", name, node, clause, _STORED))
    return found


def _role(margin: Margin | None, name: str, node: int) -> Iterator[Setter]:
    if margin is None:
        return
    if side := margin.setting:
        kinds = {cause.cause for cause in side.causes if abs(cause.per_mwh) >= CENT}
        kind = "water" if "water" in kinds else side.parts[0].label.removesuffix(" price")
        rank = _PASSIVE if margin.follows_river else _STORED if kind == "water" else _OWN_PRICE
        yield Setter(f"set_by_{kind}", name, node, f"equals {side.phrase}", rank)
    elif (side := margin.pressed) and side.limits:
        if all(limit.yields for limit in side.limits):
            gap = margin.price - side.per_mwh
            clause = f"{relation(gap)} {side.phrase}, because {side.limits[0].clause}"
            yield Setter("set_by_limit", name, node, clause, _TIED)
    elif margin.between_pieces or (not side and margin.within_block):
        clause = (
            f"compares with {margin.less.phrase} at a bend of its curve, along which its head "
            "ties it to other periods"
        )
        yield Setter("set_by_water", name, node, clause, _PASSIVE)
