"""Reads from an elastic solution which limits are missed, and words what is found."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.auction.infeasible.elastic import Slack
from hydromarket.auction.infeasible.limits import TOO_LITTLE, TOO_MUCH
from hydromarket.case.case import Case
from hydromarket.model.formulation import placed
from hydromarket.results.solution import Solution
from hydromarket.tables.inputs import Inputs

_NOTICEABLE = 1e-7
PRESSING = 1e-4  # a dual below this is the mere preference for late misses
_WORDS = {
    "in_service": "is out of service",
    "hydro_curve": "is held by the end of its hydro_curve at {} MW",
    "head_m": "has a head at or beyond the last head_m of its hydro_curve",
    "plane": "limits the output of its plant",
    "exclusive": "may not run together with a plant",
    "soc_percent": "has used up the charge of its soc_percent",
}


class Finding(NamedTuple):
    """A missed limit has a size; a limit in its way has none."""

    table: str
    element: int | None
    limit: str
    period: int | None
    size: float
    unit: str
    text: str  # follows the element's name


Owners = tuple[np.ndarray, Ints]  # tables and indices


def missed(solution: Solution, inputs: Inputs, slacks: list[Slack]) -> Iterator[Finding]:
    sizes: dict[tuple[str, int], Floats] = {}
    for slack in slacks:
        key = (slack.constraint, slack.sign)
        sizes[key] = sizes.get(key, 0) + solution.point.values[slack.columns]
    for (name, sign), size in sizes.items():
        if size.max() <= _NOTICEABLE:
            continue
        if name == "loop_law":
            shifted = solution.case.grid.branches.shift_rad.any()
            cause, limit_name = (
                ("phase shifts", "shift_degree") if shifted else ("angle limits", "angle")
            )
            text = f"{cause} drive more power around a loop than its limits allow"
            yield Finding("grid", None, limit_name, None, size.max(), "MW", text)
        elif name.startswith("added_"):
            number = int(name.removeprefix("added_"))
            yield Finding(
                "added constraint",
                number,
                "",
                None,
                size.max(),
                "",
                f"is missed by {size.max():.4g}",
            )
        else:
            limit = (TOO_LITTLE if sign > 0 else TOO_MUCH)[name]
            tables, elements = owners(solution.case, inputs, limit.owner)
            by_place = by_period(solution, name, size)
            for period, i in np.argwhere(by_place > _NOTICEABLE):
                amount, words = by_place[period, i] * limit.scale, limit.missed
                if name == "water_balance" and solution.case.reservoirs.soft[i]:
                    words = words.replace("of min_volume_hm3", "even when empty")
                yield Finding(
                    tables[i],
                    elements[i],
                    limit.column,
                    period,
                    amount,
                    limit.unit,
                    words.format(figure(amount)),
                )


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def held(owners: Owners, pressed: Flags, limit: str, mw: Floats | None = None) -> Iterator[Finding]:
    words = _WORDS.get(limit, f"is held by its {limit}" + ("" if mw is None else " of {} MW"))
    for period, i in np.argwhere(pressed):
        text = words if mw is None else words.format(figure(mw[period, i]))
        yield Finding(owners[0][i], owners[1][i], limit, period, np.nan, "", text)


def by_period(solution: Solution, constraint: str, values: Floats | Flags) -> Floats:
    """A constraint's values by period and element. One on the whole horizon has them at its end."""
    values = np.atleast_2d(placed(solution.market.form.places[constraint], values))
    return np.pad(values, ((solution.case.n_periods - len(values), 0), (0, 0)))


def duals(solution: Solution, constraint: str, n_elements: int) -> Floats:
    """By period and element; zero where the market has no such row."""
    if constraint not in solution.compiled.rows:
        return np.zeros((solution.case.n_periods, n_elements))
    return by_period(solution, constraint, solution.duals(constraint))


def owners(case: Case, inputs: Inputs, owner: str) -> Owners:
    if owner == "unit":
        return case.stations.et[case.units.station], case.stations.element[case.units.station]
    if owner == "station":
        return case.stations.et, case.stations.element
    if owner == "pair":  # of a pump and a plant, under the pump's name
        pumps = case.pumps.element[case.pumps.exclusions(case.plants.reservoir)[0]]
        return np.full(len(pumps), "hydro_pump"), pumps
    elements = {
        "hydro_plant": case.plants.element,
        "group_limit": case.groups.element,
        "hydro_plane": case.plants.planes.element,
        "hydro_pump": case.pumps.element,
        "dcline": case.links.element,
        "hydro_reservoir": case.reservoirs.element,
        "storage": case.storages.element,
        "cascade_link": case.rivers.element,
        "power_reserve": case.reserves.products.element,
        "power_reserve_offer": case.reserves.offers.element,
    }
    if owner in elements:
        return np.full(len(elements[owner]), owner), elements[owner]
    return case.grid.node_owners(inputs, case.options.network)
