"""The limits with a shadow price that bear on an element, as the clearing has recorded them."""

from collections.abc import Iterator

import numpy as np

from hydromarket.analysis.why import groups
from hydromarket.analysis.why.facts import Facts
from hydromarket.analysis.why.words import CENT, Cause, amount, opening
from hydromarket.families.every_family import limit_of
from hydromarket.tables.declaration.group_schema import QUANTITIES
from hydromarket.tables.declaration.trade_schema import STATION_TABLES

Element = tuple[str, int]  # a table and an index


def unnamed_limits(facts: Facts, asked: Element, period: int, causes: list[Cause]) -> list[Cause]:
    """A cause for each such limit that the answer has not named yet, so that none is forgotten."""
    elements, said = [asked, *_belongings(facts, asked)], " ".join(each.sentence for each in causes)
    kinds = {each.cause for each in causes}
    found = [
        Cause(cause, f"{opening(clause)}.")
        for element in elements
        for cause, clause in limits_of(facts, element, period, "it" * (element == asked))
        if cause not in kinds
    ]
    for group, clause in group_limits_on(facts, elements, period).items():
        if (
            facts.called("group_limit", facts.case.groups.element[group]).lower()
            not in said.lower()
        ):
            found.append(Cause("group_limit", f"{opening(clause)}."))
    return found


def limits_of(
    facts: Facts, element: Element, period: int, name: str = ""
) -> Iterator[tuple[str, str]]:
    """The cause and a clause for each of an element's own limits that binds in a period."""
    for column, value, shadow_price in facts.binding_limits(period).get(element, ()):
        limit = limit_of(element[0], column)
        if shadow_price >= CENT and limit.owner != "power_reserve":  # its price says as much
            holds = f"{name or facts.called(*element)} {limit.holds.format(amount(value))}"
            yield (
                limit.cause,
                f"{holds}, at a shadow price of {facts.priced(shadow_price, limit.per)}",
            )


def group_limits_on(facts: Facts, elements: list[Element], period: int) -> dict[int, str]:
    """By group limit with a shadow price in which one of these elements counts: a clause."""
    found: dict[int, str] = {}
    for et, index in elements if len(facts.case.groups) else ():
        for column in QUANTITIES.get(et, ()):
            weights = groups.factors(facts, et, column, index, period)
            for group in groups.priced(facts, weights, period):
                counted = f"the {column} of {facts.called(et, index)}"
                found.setdefault(group, groups.counting(facts, group, period, counted, weights))
    return found


def _belongings(facts: Facts, asked: Element) -> list[Element]:
    """The other elements whose limits hold it directly."""
    (et, index), case = asked, facts.case
    offers = case.reserves.offers
    if et == "power_reserve":
        own = case.reserves.products.element[case.reserves.offered] == index
        return _elements("power_reserve_offer", offers.element[own])
    if et == "load":
        return _elements(
            "hydro_pump", case.pumps.element[case.loads.element[case.pumps.load] == index]
        )
    if et == "hydro_reservoir":
        own = case.reservoirs.element[case.rivers.source] == index
        return _elements("cascade_link", case.rivers.element[own])
    if et not in STATION_TABLES:
        return []
    station = int(case.stations.positions(np.array([et]), np.array([index]))[0])
    found = _elements("power_reserve_offer", offers.element[offers.station == station])
    return found + _elements("hydro_plant", case.plants.element[case.plant_station == station])


def _elements(et: str, indices: np.ndarray) -> list[Element]:
    return [(et, index) for index in indices.tolist()]
