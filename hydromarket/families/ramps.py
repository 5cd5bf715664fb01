"""Limits on how fast a unit's output may change, also as it starts and stops."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from hydromarket.arrays import Flags, Floats, led, sum_columns
from hydromarket.case.case import Case
from hydromarket.families.family import (
    Changes,
    Family,
    Guide,
    Limit,
    Target,
    broken_rule,
    chosen,
    exceeded,
    hourly_gain,
)
from hydromarket.model.formulation import take
from hydromarket.model.market import Market
from hydromarket.results.solution import Solution


def _state(schedule: Solution, n_kept: int) -> Changes:
    case, last = schedule.case, n_kept - 1
    station, offers = case.units.station, case.reserves.offers
    up_mw = schedule.values("reserve_mw") * offers.is_up
    return {
        "units": {
            "initial_p_mw": schedule.values("p_mw")[last, station] * _on(schedule)[last],
            "initial_reserve_mw": sum_columns(up_mw, offers.station, len(case.stations))[
                last, station
            ],
        }
    }


def _has_ramp(case: Case) -> Flags:
    rates = np.minimum(case.units.ramp_up_mw_per_h, case.units.ramp_down_mw_per_h)
    return np.asarray(np.isfinite(rates).any(axis=0))


def _targets(guide: Guide, market: Market) -> Iterable[Target]:
    """The outputs that a ramp ties to the next period. A mean over merged periods would mislead."""
    units = guide.rest.units
    if guide.is_exact and len(units):
        up, down = (
            guide.solution.placed_duals(f"ramp_{way}", len(units), rounded=False)[guide.last + 1]
            for way in ("up", "down")
        )
        p_mw = take(market.form.variables["p_mw"][-1], units.station)
        target = Target(p_mw, guide.level("p_mw")[units.station], down - up, False)
        yield from chosen(target, _has_ramp(guide.rest))


def _on(solution: Solution) -> Flags:
    return solution.values("on") > 0.5


def _starts(solution: Solution) -> Flags:
    return solution.values("start") > 0.5


def _stays_on(solution: Solution) -> Flags:
    return _on(solution) & ~_starts(solution)


def _stops_next(solution: Solution) -> Flags:
    stops = _on(solution) & (led(solution.values("on")) < 0.5)
    stops[-1] = False
    return stops


def _limit(
    column: str, cause: str, holds: str, rows: list[str], applies: Callable[[Solution], Flags]
) -> Limit:
    """In the periods in which it does not apply, its rows stand for the unit's range."""

    def gain(solution: Solution) -> Floats:
        return hourly_gain(solution, *rows) * applies(solution)

    return Limit(
        "unit", column, cause, holds, "MWh", lambda case: getattr(case.units, column), gain
    )


_UP, _DOWN = (exceeded("unit", f"ramp_{way}_mw_per_h", "MW") for way in ("up", "down"))

RAMPS = Family(
    rows={
        "ramp_up": _UP,
        "ramp_down": _DOWN,
        "initial_ramp_up": _UP,
        "initial_ramp_down": _DOWN,
        # Between starts and stops these rows are the unit's maximum, whose dual they may take.
        "startup_ramp": replace(exceeded("unit", "startup_ramp_mw", "MW"), by_duals=False),
        "shutdown_ramp": replace(exceeded("unit", "shutdown_ramp_mw", "MW"), by_duals=False),
        "initial_shutdown_ramp": broken_rule(
            "shutdown_ramp_mw", "must stop from an initial_p_mw above shutdown_ramp_mw"
        ),
    },
    limits=(
        _limit(
            "ramp_up_mw_per_h",
            "ramp",
            "can rise by at most {} MW an hour",
            ["ramp_up", "initial_ramp_up"],
            _stays_on,
        ),
        _limit(
            "ramp_down_mw_per_h",
            "ramp",
            "can fall by at most {} MW an hour",
            ["ramp_down", "initial_ramp_down"],
            _stays_on,
        ),
        _limit(
            "startup_ramp_mw",
            "startup_ramp",
            "can reach only {} MW as it starts",
            ["startup_ramp", "ramp_up"],
            _starts,
        ),
        _limit(
            "shutdown_ramp_mw",
            "shutdown_ramp",
            "can stop only from {} MW",
            ["shutdown_ramp", "startup_ramp"],
            lambda solution: _stops_next(solution) & ~_starts(solution),
        ),
    ),
    state=_state,
    links_periods=lambda case: bool(_has_ramp(case).any()),
    targets=_targets,
)
