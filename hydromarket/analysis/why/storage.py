"""Why a storage charges, discharges or waits.

The results have no dual of its energy, but its own schedule brackets that: one more MWh in store is
worth what it can best be used for, and one less costs what it takes to replace it.
"""

from typing import NamedTuple

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import NEAR, NO_PRICE, Facts
from hydromarket.analysis.why.grid.congestion import price_parts
from hydromarket.analysis.why.words import CENT, Cause, amount, money, mw, relation
from hydromarket.arrays import Flags, Floats

# By whether the storage takes more from the bus, and whether that is on its charging side.
_USES = {
    (True, True): "one more MWh charged is worth",
    (True, False): "a MWh kept in store is worth",
    (False, True): "it would cost to charge at another time",
    (False, False): "one more MWh discharged costs",
}


class Trade(NamedTuple):
    """A small change in this period, made up for in another."""

    gain: float  # per MWh at the bus; -inf if no other period can make up for it
    free: bool  # whether its power allows it
    comparison: str  # follows "the price"


def of_storage(facts: Facts, element: int, period: int) -> list[Cause]:
    storages, name = facts.case.storages, facts.subject("storage", element)
    if out := facts.out_of_service("storage", element, period, name):
        return [out]
    storage = int(np.flatnonzero(storages.element == element)[0])
    p_mw, node = facts.array("storage", "p_mw", element)[period], storages.node[storage]
    doing = (
        "is idle"
        if abs(p_mw) <= NEAR
        else f"{'charges' if p_mw > 0 else 'discharges'} {mw(abs(p_mw))}"
    )
    lead = f"{name} {doing} {facts.now(period)}"
    if not storages.scheduled[storage]:
        return [Cause("fixed", f"{lead}: the market does not schedule it, so its power is fixed.")]
    if np.isnan(facts.price[period, node]):
        return [Cause("no_price", f"{lead}: {NO_PRICE}.")]
    causes = [_main_cause(facts, storage, period, lead, p_mw)]
    causes += facts.proof() if causes[0].cause == "on_off_choice" else []
    for column in ("p_mw", "e_mwh"):
        weights = groups.factors(facts, "storage", column, element, period)
        causes += groups.mentions(facts, weights, period)
    return causes + price_parts(facts, node, period)


def trades(facts: Facts, storage: int, period: int) -> tuple[Trade, Trade]:
    """Taking one more MWh from the bus, and one less."""
    storages, element = facts.case.storages, facts.case.storages.element[storage]
    p_mw, e_mwh = (facts.array("storage", column, element) for column in ("p_mw", "e_mwh"))
    price = facts.price[:, storages.node[storage]]
    paid = (
        price
        + storages.cost_per_mwh[:, storage]
        + groups.charges(facts, "storage", "p_mw", element)
    )
    # What group limits charge for holding a MWh until each period, and until the end.
    held = np.append(
        0, np.cumsum(groups.charges(facts, "storage", "e_mwh", element) * facts.case.duration_h)
    )
    stored = storages.charge_efficiency[storage], 1 / storages.discharge_efficiency[storage]
    # Each by the way of the change: the MWh stored for one at the bus, and what allows it.
    per_mwh = {1: np.where(p_mw > -NEAR, *stored), -1: np.where(p_mw > NEAR, *stored)}
    free = {
        1: p_mw < storages.max_p_mw[:, storage] - NEAR,
        -1: p_mw > storages.min_p_mw[:, storage] + NEAR,
    }
    room = {
        1: e_mwh < storages.max_e_mwh[:, storage] - NEAR,
        -1: e_mwh > _least_mwh(facts, storage) + NEAR,
    }

    def trade(way: int, among: Flags) -> Trade:
        value = np.append(np.where(free[-way], paid / per_mwh[-way], np.nan), 0) - held
        usable = _reached(room[way], room[-way], period) & ~np.isnan(value) & np.append(among, True)
        if not usable.any():
            return Trade(-np.inf, free[way][period], "")
        other = int(np.argmax(np.where(usable, way * value, -np.inf)))
        gap = paid[period] - (value[other] + held[period]) * per_mwh[way][period]
        source = (
            f"going by the price of {money(price[other])} in {facts.when(other)}"
            if other < len(price)
            else "since it has energy left over at the end"
        )
        charging = p_mw[period] + 2 * way * NEAR > 0
        worth = f"the {money(price[period] - gap)} that {_USES[way > 0, charging]}"
        return Trade(-way * gap, free[way][period], f"{relation(gap)} {worth}, {source}")

    # A binary has settled which way an idle period could go, so its price may promise too much.
    more, less = (
        trade(way, np.abs(p_mw) > NEAR)
        if (best := trade(way, np.isfinite(p_mw))).gain > CENT and best.free
        else best
        for way in (1, -1)
    )
    return more, less


def _least_mwh(facts: Facts, storage: int) -> Floats:
    least_mwh = facts.case.storages.min_e_mwh[:, storage].copy()
    least_mwh[-1] = max(least_mwh[-1], facts.case.storages.min_final_e_mwh[storage])
    return least_mwh


def _reached(onward: Flags, backward: Flags, period: int) -> Flags:
    """By period, and for the end: whether the energy's limits let a change be carried there."""
    before = np.logical_and.accumulate(backward[:period][::-1])[::-1]
    return np.concatenate([before, [False], np.logical_and.accumulate(onward[period:])])


def _main_cause(facts: Facts, storage: int, period: int, lead: str, p_mw: float) -> Cause:
    storages, both = facts.case.storages, trades(facts, storage, period)
    price = f"price of {facts.priced(facts.price[period, storages.node[storage]])}"
    for way, (gain, free, comparison) in zip((1, -1), both, strict=True):
        if gain > CENT and free and abs(p_mw) <= NEAR and facts.pricing == "fixed":
            sentence = (
                f"{lead}, although the {price} {comparison}. Whether it charges or discharges is "
                "an on/off choice, which prices do not explain."
            )
            return Cause("on_off_choice", sentence, -way * gain)
        if gain > CENT and free:
            return facts.left_over(-way * gain, f"{lead}, although the {price} {comparison}.")
        if gain > CENT:
            sentence = f"{lead}, which is its limit: the {price} {comparison}."
            return Cause("max_power", sentence, -way * gain)
    for gain, free, comparison in both:
        if gain > -CENT and free:
            return Cause("marginal", f"{lead} and is marginal: the {price} {comparison}.", 0.0)
    known = [each.comparison for each in both if each.comparison and each.free]
    compared = f"{price} {', and '.join(known)}"
    e_mwh = facts.array("storage", "e_mwh", storages.element[storage])[period]
    if p_mw > -NEAR and e_mwh > storages.max_e_mwh[period, storage] - NEAR:
        cause, reason = "full", f"it ends the period full, at {amount(e_mwh, 'MWh')}"
    elif p_mw < NEAR and e_mwh < _least_mwh(facts, storage)[period] + NEAR:
        cause, reason = "empty", f"it ends the period at its least energy of {amount(e_mwh, 'MWh')}"
    elif abs(p_mw) <= NEAR and len(known) == len(both):
        return Cause("out_of_merit", f"{lead}, since no trade pays: the {compared}.")
    else:
        cause, reason = "energy_limit", "its limits in other periods leave no better trade"
    return Cause(cause, f"{lead}: {reason}. The {compared}." if known else f"{lead}: {reason}.")
