"""What group limits charge for an element's quantities."""

import numpy as np

from hydromarket.analysis.why.facts import NEAR, Facts
from hydromarket.analysis.why.margin import Limit, Part, Side
from hydromarket.analysis.why.words import CENT, Cause, amount, money, opening
from hydromarket.arrays import Floats


def factors(facts: Facts, table: str, column: str, element: int, period: int) -> Floats:
    """By limit: the quantity's weight in its sum."""
    groups = facts.case.groups
    found = np.zeros(len(groups))
    for terms in groups.terms:
        if (terms.table, terms.column) == (table, column):
            own = terms.element == element
            np.add.at(found, terms.group[own], terms.factor[period, own])
    return found


def state(facts: Facts, period: int) -> tuple[Floats, Floats, Floats]:
    """By limit: its sum, its shadow price, and 1 or -1 at its upper or lower end.

    The end is that of its shadow price, or else the nearer one. It is 0 where both are the same.
    """
    return facts.view(_state, period)


def _state(facts: Facts, period: int) -> tuple[Floats, Floats, Floats]:
    groups = facts.case.groups
    if not len(groups):
        return np.empty(0), np.empty(0), np.empty(0)
    value, shadow_price = (
        facts.array("group_limit", column, groups.element)[period]
        for column in ("value", "shadow_price")
    )
    below, above = groups.max_value[period] - value, value - groups.min_value[period]
    end = 1.0 * (below < above - NEAR) - (above < below - NEAR)
    for group, element in enumerate(groups.element.tolist()):
        for column, *_ in facts.binding_limits(period).get(("group_limit", element), ()):
            end[group] = 1 if column == "max_value" else -1
    return value, shadow_price, end * (groups.min_value[period] < groups.max_value[period])


def charge(facts: Facts, weights: Floats, period: int) -> float:
    """For one more unit and hour of a quantity with these factors."""
    _, shadow_price, end = state(facts, period)
    return float(weights @ (shadow_price * end))


def charges(facts: Facts, table: str, column: str, element: int) -> Floats:
    """By period: the `charge` on one quantity."""
    periods = range(facts.case.n_periods)
    return np.array([charge(facts, factors(facts, table, column, element, t), t) for t in periods])


def standing(facts: Facts, group: int, period: int) -> str:
    groups, (value, _, end) = facts.case.groups, state(facts, period)
    name = facts.called("group_limit", groups.element[group])
    over = f" over the {groups.over[group]}" * bool(groups.is_total[group])
    if not end[group]:
        return f"{name} holds its sum at {amount(value[group])}{over}"
    word, limit = ("maximum", groups.max_value) if end[group] > 0 else ("minimum", groups.min_value)
    beyond = end[group] * (value[group] - limit[period, group])
    place = "is beyond" if beyond > NEAR else "is at" if beyond > -NEAR else "is priced for"
    return f"{name} {place} its {word} of {amount(limit[period, group])}{over}"


def add_groups(facts: Facts, side: Side, per_mw: Floats, period: int, sign: int = 1) -> None:
    """`per_mw` is by limit: how much its sum grows with one more MW of the trader's."""
    if not per_mw.any():
        return
    _, shadow_price, end = state(facts, period)
    for group in np.flatnonzero(np.abs(per_mw * shadow_price) >= CENT / 10).tolist():
        clause = (
            f"{standing(facts, group, period)}, at a shadow price of "
            f"{money(shadow_price[group])}, and each MW counts {amount(per_mw[group])} in it"
        )
        per_mwh = per_mw[group] * shadow_price[group]
        if end[group]:
            cause = Cause("group_limit", f"{opening(clause)}.", sign * end[group] * per_mwh)
            name = facts.called("group_limit", facts.case.groups.element[group])
            side.parts.append(Part(cause, name))
        else:
            side.limits.append(Limit("group_limit", clause, 0, abs(per_mwh), yields=True))


def priced(facts: Facts, weights: Floats, period: int) -> list[int]:
    """The limits with a shadow price that a quantity with these factors counts in."""
    return np.flatnonzero(np.abs(weights * state(facts, period)[1]) >= CENT).tolist()


def counting(facts: Facts, group: int, period: int, quantity: str, weights: Floats) -> str:
    """A clause on where a limit stands, and with which factor a quantity counts in it."""
    return (
        f"{standing(facts, group, period)}, at a shadow price of "
        f"{money(state(facts, period)[1][group])}, and {quantity} counts there with a factor of "
        f"{amount(weights[group])}"
    )


def mentions(facts: Facts, weights: Floats, period: int) -> list[Cause]:
    """A cause for each limit with a shadow price that a quantity with these factors counts in."""
    return [
        Cause("group_limit", f"{opening(counting(facts, group, period, 'it', weights))}.")
        for group in priced(facts, weights, period)
    ]


def lacking_room(facts: Facts, change: Floats, period: int) -> list[Limit]:
    """The hard limits that this change of the sums would break, with all else as it is."""
    groups, value = facts.case.groups, state(facts, period)[0]
    after = value + change * groups.weights(facts.case.hours)[period]
    nearest = np.clip(after, groups.min_value[period], groups.max_value[period])
    broken = (np.abs(after - nearest) > NEAR) & np.isinf(groups.penalty_price[period])
    return [
        Limit(
            "group_limit",
            f"switching it alone would take {facts.called('group_limit', groups.element[i])} from "
            f"{amount(value[i])} to {amount(after[i])}, past its limit of {amount(nearest[i])}",
        )
        for i in np.flatnonzero(broken)
    ]
