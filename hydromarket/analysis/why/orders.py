"""Why a block order is accepted or not."""

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import Facts
from hydromarket.analysis.why.words import CENT, Cause, money, opening, relation
from hydromarket.case.traders import Traders


def of_order(facts: Facts, element: int, period: int) -> list[Cause]:
    case = facts.case
    traders = case.stations if element in case.stations.orders.element else case.loads
    order = int(np.flatnonzero(traders.orders.element == element)[0])
    causes = _judged(facts, traders, order)
    if not traders.orders.p_mw[period, order]:
        causes.append(Cause("no_offer", f"It has no power {facts.now(period)}."))
    return causes + (facts.proof() if causes[0].cause == "on_off_choice" else [])


def orders_of(facts: Facts, traders: Traders, owner: int, period: int) -> list[Cause]:
    own = np.flatnonzero((traders.orders.owner == owner) & (traders.orders.p_mw[period] > 0))
    return [
        Cause("block_order", _judged(facts, traders, order)[0].sentence) for order in own.tolist()
    ]


def _judged(facts: Facts, traders: Traders, order: int) -> list[Cause]:
    orders, sells = traders.orders, traders is facts.case.stations
    element, owner = orders.element[order], orders.owner[order]
    accepted = facts.array("block_order", "accepted", element)[0] > 0
    name = opening(facts.called("block_order", element))
    lead = f"{name} is {'accepted' if accepted else 'rejected'}"
    mwh = facts.case.duration_h * orders.p_mw[:, order]
    if not len(periods := np.flatnonzero(mwh)):
        return [Cause("no_offer", f"{lead}: it has no power in any period.")]
    if not traders.available[periods, owner].all():
        name = facts.name(traders.et[owner], traders.element[owner])
        return [Cause("out_of_service", f"{lead}: {name} is out of service during it.")]
    price = np.average(facts.price[periods, traders.node[owner]], weights=mwh[periods])
    if np.isnan(price):
        return [Cause("no_price", f"{lead}: nothing can trade at its bus during it.")]
    key = traders.et[owner], "p_mw", traders.element[owner]
    charge = np.average(groups.charges(facts, *key), weights=mwh) * (1 if sells else -1)
    gap = price - orders.price_per_mwh[order] - charge
    word = relation(gap)
    compared = (
        f"the mean price of {facts.priced(price)} in {facts.when(periods[0], periods[-1])} {word} "
        f"its {'offer' if sells else 'bid'} of {money(orders.price_per_mwh[order])}"
    )
    if abs(charge) >= CENT:
        compared += f" {'plus' if charge > 0 else 'less'} {money(abs(charge))} for group limits"
    if sells and owner in facts.plant_of:
        compared += ", not counting its water"
    gain = gap if sells else -gap
    if abs(gain) <= CENT or accepted == (gain > 0):
        return [Cause("in_merit" if accepted else "out_of_merit", f"{lead}: {compared}.", gap)]
    sentence = (
        f"{lead}, although {compared}, so that it {'loses' if accepted else 'forgoes'} "
        f"{facts.total(abs(gain) * mwh.sum())}. It is all or nothing, within the limits of its "
        "element, and prices do not explain such a choice."
    )
    return [Cause("on_off_choice", sentence, gap)]
