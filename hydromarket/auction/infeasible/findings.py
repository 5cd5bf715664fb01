"""Reads from an elastic solution which limits are missed, and which others stand in the way."""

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
_PRESSING = 1e-4  # a dual below this is the mere preference for late misses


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
            text = "phase shifts drive more power around a loop than its ratings allow"
            yield Finding("grid", None, "shift_degree", None, size.max(), "MW", text)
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
            tables, elements = _owners(solution.case, inputs, limit.owner)
            by_place = _placed(solution, name, size)
            for period, i in np.argwhere(by_place > _NOTICEABLE):
                amount = by_place[period, i] * limit.scale
                yield Finding(
                    tables[i],
                    elements[i],
                    limit.column,
                    period,
                    amount,
                    limit.unit,
                    limit.missed.format(figure(amount)),
                )


def in_the_way(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    """The limits that, loosened, would make the misses smaller."""
    case, branches = solution.case, solution.case.grid.branches
    congested = solution.rating_duals() > _PRESSING
    yield from _held((branches.table, branches.element), congested, "rating", branches.rating_mw)
    yield from _outages_in_the_way(solution, inputs)
    yield from _stations_in_the_way(solution)
    for name, limit in TOO_MUCH.items():
        if (
            name in solution.compiled.rows
            and not name.endswith("_balance")
            and limit.unit != "periods"
        ):
            pressed = _placed(solution, name, solution.duals(name)) < -_PRESSING
            yield from _held(_owners(case, inputs, limit.owner), pressed, limit.column)
    lakes, storages = (_owners(case, inputs, owner) for owner in ("hydro_reservoir", "storage"))
    links = (np.full(len(case.links), "dcline"), case.links.element)
    for variable, owners, at_lower, at_upper in (
        ("stored", lakes, "min_volume_hm3", "max_volume_hm3"),
        ("release_m3_per_s", lakes, "min_release_m3_per_s", "max_release_m3_per_s"),
        ("storage_e_mwh", storages, "min_e_mwh", "max_e_mwh"),
        ("storage_forward_mw", storages, "", "max_p_mw"),
        ("storage_backward_mw", storages, "", "min_p_mw"),
        ("dcline_forward_mw", links, "", "max_p_mw"),
        ("dcline_backward_mw", links, "", "max_p_mw"),
    ):
        duals = solution.bound_duals(variable)
        if variable == "release_m3_per_s":  # a least release of zero is no limit of the user's
            duals = np.where(case.reservoirs.min_release_m3_per_s > 0, duals, np.minimum(duals, 0))
        yield from _held(owners, (duals > _PRESSING) & bool(at_lower), at_lower)
        yield from _held(owners, duals < -_PRESSING, at_upper)


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _outages_in_the_way(solution: Solution, inputs: Inputs) -> Iterator[Finding]:
    branches, duals = solution.case.grid.branches, solution.point.pair_duals
    codes = np.array([code for code, dual in duals.items() if dual < -_PRESSING], np.int64)
    for period, i, outage, _ in zip(*solution.compiled.program.pairs.decode(codes), strict=True):
        lost = solution.case.outages.branch[outage]
        text = (
            f"is held to {figure(branches.emergency_mw[period, i])} MW after the loss of "
            f"{inputs.label(branches.table[lost], branches.element[lost])}"
        )
        yield Finding(branches.table[i], branches.element[i], "outage", period, np.nan, "", text)


def _stations_in_the_way(solution: Solution) -> Iterator[Finding]:
    """Told from the need at their node, since the duals of fixed binaries say nothing."""
    stations, units = solution.case.stations, solution.case.units
    owners, p_mw = (stations.et, stations.element), solution.values("p_mw")
    need = solution.duals("power_balance")[:, stations.node]
    # A meshed grid spreads a little of the need everywhere.
    felt = max(_PRESSING, 0.2 * np.abs(need).max(initial=0))
    short, surplus = need > felt, need < -felt
    on = stations.available.copy()
    on[:, units.station] = solution.values("on") > 1e-6
    limited = on & ~stations.fixed
    yield from _held(owners, short & limited & (p_mw >= stations.max_p_mw - 1e-6), "max_p_mw", p_mw)
    yield from _held(
        owners,
        surplus & limited & (p_mw > 0) & (p_mw <= stations.min_p_mw + 1e-6),
        "min_p_mw",
        p_mw,
    )
    yield from _held(owners, surplus & stations.fixed & (p_mw > 0), "p_mw", p_mw)
    unpriced = on & stations.fixed & (stations.et != "sgen")
    for period, i in np.argwhere(unpriced & (short | (surplus & (stations.et == "ext_grid")))):
        text = f"has no offer or usable cost, so it stays at {figure(p_mw[period, i])} MW"
        yield Finding(stations.et[i], stations.element[i], "offer", period, np.nan, "", text)
    owners = (stations.et[units.station], stations.element[units.station])
    short, surplus, on = (each[:, units.station] for each in (short, surplus, on))
    yield from _held(owners, surplus & units.must_run, "must_run")
    yield from _held(owners, surplus & on & ~units.must_run & (units.min_up_h > 0), "min_up_h")
    idle = short & ~on & ~units.unavailable
    yield from _held(owners, idle & (units.min_down_h > 0), "min_down_h")
    yield from _held(
        owners,
        idle
        & ~solution.case.held_off
        & (solution.values("start").sum(axis=0) >= units.max_startups - 1e-6),
        "max_startups",
    )
    least_mw = stations.min_p_mw[:, units.station]
    yield from _held(owners, idle & ~solution.case.held_off & (least_mw > 0), "min_p_mw", least_mw)


def _held(
    owners: Owners, pressed: Flags, limit: str, mw: Floats | None = None
) -> Iterator[Finding]:
    for period, i in np.argwhere(pressed):
        text = f"is held by its {limit}" + ("" if mw is None else f" of {figure(mw[period, i])} MW")
        yield Finding(owners[0][i], owners[1][i], limit, period, np.nan, "", text)


def _placed(solution: Solution, constraint: str, values: Floats) -> Floats:
    """A constraint's values by period and element, zero where it has no row."""
    return placed(solution.market.form.places[constraint], values)


def _owners(case: Case, inputs: Inputs, owner: str) -> Owners:
    if owner == "unit":
        return case.stations.et[case.units.station], case.stations.element[case.units.station]
    if owner == "station":
        return case.stations.et, case.stations.element
    elements = {
        "hydro_reservoir": case.reservoirs.element,
        "storage": case.storages.element,
        "cascade_link": case.rivers.element,
        "power_reserve": case.reserves.products.element,
        "power_reserve_offer": case.reserves.offers.element,
    }
    if owner in elements:
        return np.full(len(elements[owner]), owner), elements[owner]
    return case.grid.node_owners(inputs, case.options.network)
