"""Why a reservoir releases what it does, and where its water value comes from."""

from itertools import product

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.margin import binding
from hydromarket.analysis.why.running import station_margin
from hydromarket.analysis.why.water.cost import NEAR_HM3, Water
from hydromarket.analysis.why.words import CENT, Cause, amount, flow, money, opening


def of_reservoir(facts: Facts, element: int, period: int) -> list[Cause]:
    water, lake = facts.view(Water), facts.inputs["hydro_reservoir"].index.get_loc(element)
    release, spill, value = (
        water.result(column)[period, lake]
        for column in ("release_m3_per_s", "spill_m3_per_s", "water_value_per_hm3")
    )
    sentence = (
        f"{opening(water.called(lake))} releases {flow(release) if release > NEAR else 'nothing'} "
        f"{facts.now(period)}, and its water is worth {facts.priced(value, 'hm3')}."
    )
    causes = [Cause("water_value", sentence)]
    first, last = _free_stretch(water, lake, period)
    causes += _marginal_plant(water, lake, period, first, last)
    by_groups, at_the_end = (
        _groups_on_volume(water, lake, period, last),
        _at_the_end(water, lake, last),
    )
    causes += (
        by_groups if by_groups and at_the_end.cause == "final_value" else [at_the_end, *by_groups]
    )
    for limit in binding(
        [*water.release_limits(lake, period, 1), *water.release_limits(lake, period, -1)]
    ):
        causes.append(Cause(limit.cause, f"Its release is at a limit: {limit.clause}."))
    if (excess := water.result("release_excess_m3_per_s")[period, lake]) > NEAR:
        sentence = f"It misses that limit by {flow(excess)}, and {_pays(water, lake)}."
        causes.append(Cause("penalty", sentence))
    if spill > NEAR:
        forced = water.spare(lake, period) <= NEAR
        sentence = (
            f"it must spill at least {flow(spill)}" if forced else water.spilling(lake, period)
        )
        causes.append(Cause("spill", f"{opening(sentence).removesuffix(' anyway')}."))
    return causes


def _free_stretch(water: Water, lake: int, period: int) -> tuple[int, int]:
    """The periods among which its volume limits let water be moved."""
    volume, lakes = water.result("volume_hm3")[:, lake], water.lakes
    room = np.minimum(
        volume - lakes.least_volume_hm3[:, lake], lakes.max_volume_hm3[:, lake] - volume
    )
    bound = np.flatnonzero(room <= NEAR_HM3)
    return bound[bound < period].max(initial=-1) + 1, bound[bound >= period].min(
        initial=len(volume) - 1
    )


def _marginal_plant(water: Water, lake: int, period: int, first: int, last: int) -> list[Cause]:
    """The nearest period in which one of its plants could use a little more water, or less."""
    facts, value = water.facts, water.result("water_value_per_hm3")[:, lake]
    own = [station for station, plant in facts.plant_of.items() if water.lake_of[plant] == lake]
    nearest_first = sorted(range(first, last + 1), key=lambda other: abs(other - period))
    for each, station in product(nearest_first, own):
        if not facts.on[each, station] or water.spills(lake, each):
            continue
        if (margin := station_margin(facts, station, each)) and margin.setting:
            same = abs(value[each] - value[period]) < CENT
            sentence = (
                f"At {'that value' if same else f'its value of {money(value[each])} then'}, "
                f"{facts.station_name(station)} just breaks even in {facts.when(each)}, at a "
                f"price of {money(margin.price)}."
            )
            return [Cause("marginal_plant", sentence)]
    return []


def _groups_on_volume(water: Water, lake: int, period: int, last: int) -> list[Cause]:
    """Each group limit that puts a price on its volume from now on, where it first does so."""
    facts, found = water.facts, dict[int, Cause]()
    for each in range(period, last + 1) if len(facts.case.groups) else ():
        weights = groups.factors(
            facts, "hydro_reservoir", "volume_hm3", water.lakes.element[lake], each
        )
        for group in set(groups.priced(facts, weights, each)) - found.keys():
            clause = groups.counting(facts, group, each, "its volume", weights)
            found[group] = Cause("group_limit", f"In {facts.when(each)}, {clause}.")
    return [*found.values()]


def _pays(water: Water, lake: int) -> str:
    return (
        f"pays its penalty of {water.facts.priced(water.lakes.penalty_price_per_hm3[lake], 'hm3')}"
    )


def _beyond_soft_limit(water: Water, lake: int, period: int, figure: str) -> Cause:
    lakes, volume = water.lakes, water.result("volume_hm3")[period, lake]
    cause, place, limit = "full", "above its largest", lakes.max_volume_hm3[period, lake]
    if volume < (least := lakes.least_volume_hm3[period, lake]):
        is_final = least > lakes.min_volume_hm3[period, lake]
        cause, place = (
            ("final_volume", "below its final") if is_final else ("empty", "below its least")
        )
        limit = least
    sentence = (
        f"It has {figure}, which is {amount(abs(volume - limit), 'hm3')} {place} volume of "
        f"{amount(limit, 'hm3')}, and {_pays(water, lake)}."
    )
    return Cause(cause, sentence)


def _at_the_end(water: Water, lake: int, last: int) -> Cause:
    facts, lakes = water.facts, water.lakes
    volume = water.result("volume_hm3")[last, lake]
    figure = f"{amount(volume, 'hm3')} at the end of {facts.when(last)}"
    if water.result("volume_excess_hm3")[last, lake] > NEAR_HM3:
        return _beyond_soft_limit(water, lake, last, figure)
    if volume >= lakes.max_volume_hm3[last, lake] - NEAR_HM3:
        return Cause("full", f"It is full, with {figure}, so it can keep no more for later.")
    if volume <= lakes.min_volume_hm3[last, lake] + NEAR_HM3:
        return Cause("empty", f"It is down to its least volume, with {figure}.")
    if volume <= (least_hm3 := lakes.least_volume_hm3[last, lake]) + NEAR_HM3:
        sentence = f"It must keep {amount(least_hm3, 'hm3')} for the end, and keeps no more."
        return Cause("final_volume", sentence)
    value = water.final_value[lake]
    worth = f"is valued at {facts.priced(value, 'hm3')}" if abs(value) >= CENT else "has no value"
    sentence = f"No limit on its volume binds from now on, and water left at the end {worth}."
    return Cause("final_value", sentence)
