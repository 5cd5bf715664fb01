"""Why a load or a pump takes what it does."""

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import NEAR, NO_PRICE, Facts
from hydromarket.analysis.why.grid.congestion import price_parts
from hydromarket.analysis.why.margin import (
    Limit,
    Margin,
    Part,
    Side,
    binding,
    block_sides,
    comparison,
    own_blocks,
    verdict,
)
from hydromarket.analysis.why.orders import orders_of
from hydromarket.analysis.why.water.cost import Water
from hydromarket.analysis.why.words import Cause, amount, money, mw
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H


def of_load(facts: Facts, element: int, period: int) -> list[Cause]:
    loads, name = facts.case.loads, facts.subject("load", element)
    load = facts.inputs["load"].index.get_loc(element)
    if out := facts.out_of_service("load", element, period, name):
        return [out]
    p_mw, unserved_mw = _powers_mw(facts, load, period)
    lead = f"{name} takes {mw(p_mw) if abs(p_mw) > NEAR else 'nothing'} {facts.now(period)}"
    margin, orders = load_margin(facts, load, period), orders_of(facts, loads, load, period)
    if unserved_mw > NEAR:
        lead += f", and {mw(unserved_mw)} of its demand is not served"
        causes = _unserved(facts, margin, lead)
    elif loads.fixed[load]:
        reason = "it has no bid that the market may use, so its demand is fixed"
        causes = [Cause("fixed", f"{lead}: {reason}.")]
    elif np.isnan(facts.price[period, loads.node[load]]):
        causes = [Cause("no_price", f"{lead}: {NO_PRICE}.")]
    elif margin is None and orders:
        causes = [Cause("block_order", f"{lead}: it buys only in block orders.")]
    elif margin is None:
        causes = [Cause("no_offer", f"{lead}: it has no bid to choose from in this period.")]
    else:
        causes = verdict(facts, margin, name, "takes", p_mw, period)
        causes += facts.proof() if causes[0].cause == "on_off_choice" else []
    return causes + orders + price_parts(facts, loads.node[load], period)


def _powers_mw(facts: Facts, load: int, period: int) -> list[float]:
    return [facts.array("load", column)[period, load] for column in ("p_mw", "unserved_mw")]


def load_margin(facts: Facts, load: int, period: int) -> Margin | None:
    """None if the market cannot move it, or its bus has no price."""
    loads, sheddable_mw = facts.case.loads, facts.case.sheddable_mw[period, load]
    p_mw, unserved_mw = _powers_mw(facts, load, period)
    price, blocks = facts.price[period, loads.node[load]], own_blocks(loads, load, period)
    if np.isnan(price):
        return None
    if sheddable_mw and (unserved_mw > NEAR or not len(blocks[0])):
        shortage_price = facts.case.options.unserved_price_per_mwh or 0.0
        part = Part(Cause("unserved", "", shortage_price), "shortage price")
        margin = Margin(price, -1, Side([part]), Side([part]))
        rooms_mw = unserved_mw, sheddable_mw - unserved_mw
    elif len(blocks[0]):
        own_mw = p_mw - facts.ordered_mw(loads, load)[period]
        margin = Margin(price, -1, *block_sides(blocks, own_mw, "bid"))
        rooms_mw = (
            min(loads.max_p_mw[period, load] - p_mw, blocks[0][-1] + blocks[1][-1] - own_mw),
            min(p_mw - loads.min_p_mw[period, load], own_mw - blocks[0][0]),
        )
    else:
        return None
    per_mw = groups.factors(facts, "load", "p_mw", loads.element[load], period)
    for side, cause, room_mw in zip(
        (margin.more, margin.less), ("max_output", "min_output"), rooms_mw, strict=True
    ):
        side.limits += binding([Limit(cause, "", room_mw)])
        groups.add_groups(facts, side, per_mw, period, sign=-1)
    for pump in np.flatnonzero(facts.case.pumps.load == load).tolist():
        _add_pump(facts, margin, pump, period, p_mw)
    return margin.within_range()


def _unserved(facts: Facts, margin: Margin | None, lead: str) -> list[Cause]:
    if margin is None:
        return [Cause("unserved", f"{lead}: no supply can reach its bus.")]
    (shortage, *charges), gap = margin.more.causes, margin.price - margin.more.per_mwh
    compared = comparison(facts, margin.price, margin.more)
    if margin.pressed and not margin.pressed.limits:
        main = Cause("unserved", f"{lead}, although {compared}.", shortage.per_mwh)
        return [main, *charges, facts.left_over(gap, "")]
    sentence = f"{lead}, since serving it would cost no less: {compared}."
    return [Cause("unserved", sentence, shortage.per_mwh + gap), *charges]


def _add_pump(facts: Facts, margin: Margin, pump: int, period: int, p_mw: float) -> None:
    pumps, water = facts.case.pumps, facts.view(Water)
    value = water.result("water_value_per_hm3")[period]
    upper, lower = pumps.target[pump], pumps.source[pump]
    hm3_per_mwh = HM3_PER_M3_PER_S_H * pumps.flow_m3_per_s_per_mw[pump]
    below = f", against {money(value[lower])} in {water.called(lower)}" if lower >= 0 else ""
    sentence = (
        f"Water in {water.called(upper)} is worth {facts.priced(value[upper], 'hm3')}{below}, and "
        f"lifting one hm3 takes {amount(1 / hm3_per_mwh, 'MWh')}."
    )
    worth = hm3_per_mwh * (value[upper] - value[lower] * (lower >= 0))
    for side in (margin.more, margin.less):
        side.parts.append(Part(Cause("water", sentence, worth), "the water that it lifts"))
    least_mw = pumps.min_p_mw[period, pump]
    margin.more.limits += binding([Limit("max_output", "", pumps.max_p_mw[period, pump] - p_mw)])
    if p_mw > NEAR:
        margin.less.limits += binding([Limit("min_output", "", p_mw - least_mw)])
        return
    for station, plant in facts.plant_of.items():
        if pumps.exclusive[pump] and water.lake_of[plant] == upper and facts.on[period, station]:
            name = facts.name("hydro_plant", facts.case.plants.element[plant])
            margin.more.limits.append(Limit("generating", f"it may not pump while {name} is on"))
    if not margin.more.limits:
        least = f", at {mw(least_mw)} or more," if least_mw else ""
        clause = f"whether it pumps{least} is an on/off choice, which prices do not explain"
        margin.more.limits.append(Limit("on_off_choice", clause))
