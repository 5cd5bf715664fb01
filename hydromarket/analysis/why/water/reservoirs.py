"""Why a reservoir releases what it does, and where its water value comes from."""

from itertools import product

import numpy as np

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
    causes += [*_marginal_plant(water, lake, period, first, last), _at_the_end(water, lake, last)]
    for limit in binding(
        [*water.release_limits(lake, period, 1), *water.release_limits(lake, period, -1)]
    ):
        causes.append(Cause(limit.cause, f"Its release is at a limit: {limit.clause}."))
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


def _at_the_end(water: Water, lake: int, last: int) -> Cause:
    facts, lakes = water.facts, water.lakes
    volume = water.result("volume_hm3")[last, lake]
    figure = f"{amount(volume, 'hm3')} at the end of {facts.when(last)}"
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
