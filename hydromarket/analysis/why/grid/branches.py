"""Why a branch or a DC line carries what it does."""

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.grid.congestion import AT_LIMIT_MW, Congestion
from hydromarket.analysis.why.words import CENT, Cause, money, mw, opening
from hydromarket.arrays import Floats


def of_branch(facts: Facts, table: str, element: int, period: int) -> list[Cause]:
    branches, name = facts.case.grid.branches, opening(facts.called(table, element))
    own = np.flatnonzero((branches.table == table) & (branches.element == element))
    if not len(own) or not branches.in_service[period, own[0]]:
        return [Cause("out_of_service", f"{name} is out of service {facts.now(period)}.")]
    grid, branch = facts.view(Congestion, period), int(own[0])
    flow_mw = grid.flow_mw[branch]
    ends = [branches.from_node[branch], branches.to_node[branch]][:: 1 if flow_mw >= 0 else -1]
    sent_mw = abs(flow_mw) + branches.loss(grid.flow_mw)[branch] / 2
    lead = f"{name} carries {_carried(facts, sent_mw, ends, period)}"
    causes: list[Cause] = []
    for each, price in zip(grid.bottlenecks, grid.prices, strict=True):
        if each.branch == branch or (each.branch < 0 and each.weights[branch]):
            worth = grid.shadow_price[branch] if each.cause == "congestion" else abs(price)
            clause = (
                each.clause.replace(grid.called(branch), "it", 1)
                if each.branch >= 0
                else each.clause
            )
            start = "Also," if causes else f"{lead}:"
            sentence = (
                f"{start} {clause}, and one more MW of room would be worth {facts.priced(worth)}."
            )
            causes.append(Cause(each.cause, sentence, worth))
    if not causes:
        rating_mw = branches.rating_mw[period, branch]
        limit = "it has no rating"
        if sent_mw > rating_mw - AT_LIMIT_MW:
            limit = "it is at its limit, but more room would gain nothing"
        elif np.isfinite(rating_mw):
            limit = f"that is {sent_mw / rating_mw:.0%} of its limit of {mw(rating_mw)}"
        sentence = f"{lead}: {limit}. Its flow follows from the dispatch and the grid's reactances."
        causes.append(Cause("free_flow", sentence))
    prices = facts.price[period, ends]
    if np.isfinite(prices).all():
        where = [
            f"{money(price)} at {facts.bus_at(end)}"
            for price, end in zip(prices, ends, strict=True)
        ]
        causes.append(
            Cause("price_difference", f"The price is {' and '.join(where)}.", prices[1] - prices[0])
        )
    return causes


def _carried(facts: Facts, p_mw: float, ends: list[int], period: int) -> str:
    if p_mw <= NEAR:
        return f"nothing {facts.now(period)}"
    return f"{mw(p_mw)} from {facts.bus_at(ends[0])} to {facts.bus_at(ends[1])} {facts.now(period)}"


def _sent_mw(facts: Facts, period: int) -> Floats:
    """By DC line: what its sending end takes, negative if that is the to end."""
    links = facts.case.links
    from_mw, to_mw = (
        facts.array("dcline", end, links.element)[period] for end in ("p_from_mw", "p_to_mw")
    )
    forward = np.abs(to_mw - links.loss_mw[period] + links.efficiency * from_mw)
    backward = np.abs(from_mw - links.loss_mw[period] + links.efficiency * to_mw)
    is_forward = (from_mw > -NEAR) & ((to_mw < -NEAR) | (forward <= backward))
    return np.where(is_forward, from_mw, -to_mw)


def link_room_mw(facts: Facts, period: int) -> tuple[Floats, Floats]:
    """By DC line: how far it can move up and down. A lossy one that is idle is not free to."""
    links, sent_mw = facts.case.links, _sent_mw(facts, period)
    start, end = facts.price[period, links.from_node], facts.price[period, links.to_node]
    even = (
        np.minimum(np.abs(links.efficiency * end - start), np.abs(links.efficiency * start - end))
        <= CENT
    )
    free = (np.abs(sent_mw) > NEAR) | even
    return (links.max_p_mw[period] - sent_mw) * free + even, (
        sent_mw - links.min_p_mw[period]
    ) * free + even


def of_link(facts: Facts, element: int, period: int) -> list[Cause]:
    links, name = facts.case.links, opening(facts.called("dcline", element))
    own = np.flatnonzero(links.element == element)
    if not len(own) or facts.out_of_service("dcline", element, period, name):
        return [Cause("out_of_service", f"{name} is out of service {facts.now(period)}.")]
    link, ends = int(own[0]), [links.from_node[own[0]], links.to_node[own[0]]]
    sent_mw, prices = _sent_mw(facts, period)[link], facts.price[period, ends]
    way = 1 if sent_mw > NEAR or (sent_mw > -NEAR and not prices[1] < prices[0]) else -1
    ends, prices = ends[::way], prices[::way]
    lead = f"{name} carries {_carried(facts, abs(sent_mw), ends, period)}"
    if abs(sent_mw) <= NEAR < links.loss_mw[period, link]:
        lead += f" and still loses {mw(links.loss_mw[period, link])}"
    if np.isnan(prices).any():
        return [Cause("no_price", f"{lead}: nothing can trade at one of its ends.")]
    weights = groups.factors(facts, "dcline", "flow_mw", element, period)
    fee = links.cost_per_mwh[period, link] * (1 if way > 0 else -links.efficiency[link])
    fee += way * groups.charge(facts, weights, period)
    gain = links.efficiency[link] * prices[1] - prices[0] - fee
    outcome = (
        f"gains {money(gain)}"
        if gain > CENT
        else f"loses {money(-gain)}"
        if gain < -CENT
        else "just breaks even"
    )
    figures = (
        f"a MWh sent from {facts.bus_at(ends[0])}, at a price of {facts.priced(prices[0])}, to "
        f"{facts.bus_at(ends[1])}, at {money(prices[1])}, {outcome}"
    ) + " after losses and charges" * int(abs(gain - prices[1] + prices[0]) >= CENT)
    limit_mw = (links.max_p_mw if way * gain > 0 else links.min_p_mw)[period, link]
    if abs(gain) <= CENT:
        main = Cause("marginal", f"{lead}: {figures}.", 0.0)
    elif gain < 0 and abs(sent_mw) <= NEAR:
        main = Cause("out_of_merit", f"{lead}: {figures}.", gain)
    elif abs(limit_mw - sent_mw) <= NEAR:
        main = Cause(
            "congestion",
            f"{lead}, which is its {'limit' if gain > 0 else 'minimum'}: {figures}.",
            gain,
        )
    elif abs(sent_mw) <= NEAR and facts.pricing == "fixed":
        reason = "Its direction is an on/off choice, which prices do not explain."
        return [
            Cause("on_off_choice", f"{lead}, although {figures}. {reason}", gain),
            *facts.proof(),
        ]
    else:
        main = facts.left_over(gain, f"{lead}, although {figures}.")
    return [main, *groups.mentions(facts, weights, period)]
