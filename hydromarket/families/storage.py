"""Storages, whose limits on power DC lines share."""

from collections.abc import Callable, Iterable

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.converters import Links, Storages
from hydromarket.families.family import Breach, Changes, Family, Guide, Limit, Target, chosen
from hydromarket.model.market import Market
from hydromarket.results.solution import Solution


def power_gains(solution: Solution, table: str, record: Storages | Links) -> tuple[Floats, Floats]:
    """By period and element: the welfare from a lower `min_p_mw`, and from a higher `max_p_mw`."""
    forward, backward = (
        solution.bound_duals(f"{table}_{way}_mw")
        + solution.placed_duals(f"{table}_{way}", len(record.element))
        for way in ("forward", "backward")
    )
    least_mw, most_mw = record.min_p_mw, record.max_p_mw
    p_mw = solution.values(f"{table}_forward_mw") - solution.values(f"{table}_backward_mw")
    return (
        np.where(p_mw <= least_mw + 1e-6, np.where(least_mw > 0, forward, -backward), 0),
        np.where(p_mw >= most_mw - 1e-6, np.where(most_mw < 0, backward, -forward), 0),
    )


def power_limits(
    table: str, cause: str, record: Callable[[Case], Storages | Links]
) -> tuple[Limit, Limit]:
    """The lower and the upper limit of a power that has two directions."""

    def limit(side: int, column: str, holds: str) -> Limit:
        def gain(solution: Solution) -> Floats:
            own, hours = record(solution.case), solution.case.hours
            is_free = own.min_p_mw < own.max_p_mw
            return power_gains(solution, table, own)[side] * is_free / hours

        return Limit(table, column, cause, holds, "MWh", lambda c: getattr(record(c), column), gain)

    return (
        limit(0, "min_p_mw", "is at its lowest power of {} MW"),
        limit(1, "max_p_mw", "is at its highest power of {} MW"),
    )


def _final_limits(rest: Case, n_seen: int) -> Changes:
    storages = rest.storages
    chargeable_mwh = rest.duration_h[n_seen:] @ np.maximum(storages.max_p_mw[n_seen:], 0)
    needed_mwh = storages.min_final_e_mwh - storages.charge_efficiency * chargeable_mwh
    return {"storages": {"min_final_e_mwh": needed_mwh}}


def _targets(guide: Guide, market: Market) -> Iterable[Target]:
    if (scheduled := market.case.storages.scheduled).any():
        name = "storage_e_mwh"
        e_mwh = market.form.variables[name][-1]
        yield from chosen(Target(e_mwh, guide.level(name), guide.worth(name)), scheduled)


def _energy_gain(solution: Solution, sign: int) -> Floats:
    return sign * solution.bound_duals("storage_e_mwh") * solution.case.storages.scheduled


STORAGE = Family(
    rows={
        "storage_balance": Breach(
            "storage", "min_e_mwh", 100, "MWh", "is {} MWh short of min_e_mwh"
        ),
        "storage_final_energy": Breach(
            "storage", "min_final_e_mwh", 0.5, "MWh", "cannot reach its final energy: {} MWh short"
        ),
        **dict.fromkeys(["storage_forward", "storage_backward"]),
    },
    shortfalls={
        "storage_balance": Breach("storage", "max_e_mwh", 100, "MWh", "is {} MWh above max_e_mwh")
    },
    limits=(
        Limit(
            "storage",
            "min_e_mwh",
            "empty",
            "must keep at least {} MWh",
            "MWh",
            lambda case: case.storages.min_e_mwh,
            lambda solution: _energy_gain(solution, 1),
        ),
        Limit(
            "storage",
            "max_e_mwh",
            "full",
            "can hold at most {} MWh",
            "MWh",
            lambda case: case.storages.max_e_mwh,
            lambda solution: _energy_gain(solution, -1),
        ),
        Limit(
            "storage",
            "min_final_e_mwh",
            "final_energy",
            "must end with at least {} MWh",
            "MWh",
            lambda case: case.storages.min_final_e_mwh,
            lambda solution: -solution.placed_duals("storage_final_energy", 1),
        ),
        *power_limits("storage", "max_power", lambda case: case.storages),
    ),
    state=lambda schedule, n_kept: {
        "storages": {"initial_e_mwh": schedule.values("storage_e_mwh")[n_kept - 1]}
    },
    links_periods=lambda case: bool(case.storages.scheduled.any()),
    final_limits=_final_limits,
    targets=_targets,
)
