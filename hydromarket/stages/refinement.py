"""`refine`: moves a schedule from the interpolated curves onto the true production function.

Every on/off decision stays. Each round solves the linear problem of the tangents at the last
schedule, within a reach that shrinks, so the last round's duals are the final schedule's prices.
"""

from dataclasses import replace

import numpy as np

from hydromarket.case.physics import (
    REFINED_END_PERCENT,
    REFINED_ERROR_PERCENT,
    Physics,
    mean_by_plant,
)
from hydromarket.errors import warn
from hydromarket.model.market import formulate
from hydromarket.model.tangent import Around
from hydromarket.results.hydro import volume_hm3
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock
from hydromarket.solve.compile import compile_market
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.runner import run_search

_FIRST_REACH = 0.03  # of full turbines
_SHRINKING = 0.25
_MOST_ROUNDS = 12
_GAP = 1e-4  # only losses at negative prices leave one


def refined(
    schedule: Solution, physics: Physics, clock: Clock, progress: ProgressLine
) -> Solution | None:
    """None, with a warning, if the true physics cannot be reached from this schedule."""
    around = _around(schedule, physics, _FIRST_REACH)
    for _ in range(_MOST_ROUNDS):
        if clock.is_up:
            break
        if (following := _step(schedule, around, clock.part())) is None:
            if around.reach >= 1:
                break
            around = replace(around, reach=around.reach / _SHRINKING)
            continue
        schedule, around = following, _around(following, physics, around.reach * _SHRINKING)
        errors = physics.error_percent(around.p_mw, around.head_m, around.discharge_m3_per_s)
        worst_percent = np.nanmax(mean_by_plant(errors), initial=0)
        progress.tell("refining", f"error {worst_percent:.4f}%", clock)
        if worst_percent < 0.9 * REFINED_ERROR_PERCENT and _within_ends(around):
            progress.close()
            return schedule
    progress.close()
    cause = (
        "time_limit_s ran out" if clock.is_up else "the true curves allow none with these units on"
    )
    warn(f"no refined schedule was found: {cause}; the unrefined one is reported")
    return None


def _around(schedule: Solution, physics: Physics, reach: float) -> Around:
    case = schedule.case
    return Around(
        physics,
        on=schedule.values("on")[:, case.plant_unit] > 0.5,
        p_mw=schedule.values("p_mw")[:, case.plant_station],
        discharge_m3_per_s=schedule.evaluated(schedule.market.hydraulics.discharge_m3_per_s),
        mean_volume_hm3=case.reservoirs.mean_volume_hm3(volume_hm3(schedule)),
        release_m3_per_s=schedule.values("release_m3_per_s"),
        reach=reach,
    )


def _within_ends(around: Around) -> bool:
    beyond = around.physics.beyond_ends_percent(
        around.p_mw, around.head_m, around.discharge_m3_per_s
    )
    return bool((beyond * around.on < 0.9 * REFINED_END_PERCENT).all())


def _step(schedule: Solution, around: Around, clock: Clock) -> Solution | None:
    market = formulate(schedule.case, around=around)
    compiled = compile_market(market)
    program, before = compiled.program, schedule.compiled.columns
    near = np.zeros(program.n_columns)
    for name in compiled.columns.keys() & before.keys():
        near[compiled.columns[name]] = schedule.point.values[before[name]]
    lower, upper = (
        np.where(program.integer, np.round(near), end) for end in (program.lower, program.upper)
    )
    program = replace(program, lower=lower, upper=upper, near=near)
    record = run_search(
        program, _GAP, clock, "HIGHS", ProgressLine(False), lambda record: bool(record.incumbent)
    )
    if record.incumbent is None:
        return None
    compiled.assign(record.incumbent.point.values)
    return Solution(market, compiled, record.incumbent.point)
