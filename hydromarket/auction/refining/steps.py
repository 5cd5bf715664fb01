"""Moves a schedule from the interpolated curves onto the true production function.

Every on/off decision stays. Each round solves the linear problem of the tangents at the last
schedule, so the last round's duals are the final schedule's prices. The reach of a step shrinks,
except where it holds a flow back hard enough to distort those prices.
"""

from dataclasses import dataclass, replace

import numpy as np

from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.water.physics import (
    REFINED_END_PERCENT,
    REFINED_ERROR_PERCENT,
    Physics,
)
from hydromarket.model.formulate import formulate
from hydromarket.model.formulation import placed
from hydromarket.model.water.tangent import Around
from hydromarket.results.hydro import volume_hm3
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.runner import run_search

_FIRST_REACH = 0.03  # of full turbines
_SHRINKING = 0.25
_MOST_ROUNDS = 20
_PRESSING = 0.15  # of what a m3/s earns at the plants' prices
_GAP = 1e-4  # only losses at negative prices leave one


@dataclass(frozen=True)
class Refined:
    schedule: Solution
    settled: bool  # otherwise the reach of the last step distorts its prices


def refined(
    schedule: Solution, physics: Physics, clock: Clock, progress: ProgressLine
) -> Refined | None:
    """None if the true physics cannot be reached from this schedule."""
    around = around_schedule(schedule, physics)
    best, pressed = None, np.zeros((2, *around.reach.shape), bool)  # ever upward, ever downward
    for _ in range(_MOST_ROUNDS):
        if (following := None if clock.is_up else _step(schedule, around, clock.part())) is None:
            if clock.is_up or around.reach.min() >= 1:
                break
            around = replace(around, reach=np.minimum(around.reach / _SHRINKING, 1))
            continue
        held = _held_back(following, around)
        pressed |= [held > 0, held < 0]
        growing = (held != 0) & ~pressed.all(axis=0)  # pressed both ways, it is near its best
        schedule, around = following, around_schedule(following, physics, around.reach)
        worst_percent = around.error_percent.max()
        progress.tell("refining", f"error {worst_percent:.4f}%", clock)
        if exact := worst_percent < 0.9 * REFINED_ERROR_PERCENT and _within_ends(around):
            best = Refined(schedule, settled=not growing.any())
            if best.settled:
                break
        growth = np.where(growing, 1 / _SHRINKING, 1 if exact else _SHRINKING)
        around = replace(around, reach=np.minimum(around.reach * growth, 1))
    return best


def _held_back(step: Solution, around: Around) -> Floats:
    """By period and reservoir: +1 if the reach keeps the flow from rising, -1 from falling."""
    case, plants, places = step.case, step.case.plants, step.market.form.places
    moving = around.on & (step.values("discharge_m3_per_s") > 0)  # zero is no limit of the reach
    gain = -sum_columns(
        step.bound_duals("discharge_m3_per_s") * moving, plants.reservoir, len(case.reservoirs)
    )
    for name, sign in (("release_near_above", -1), ("release_near_below", 1)):
        if name in places:
            gain += sign * placed(places[name], step.duals(name))
    price = np.abs(step.duals("power_balance")[:, case.stations.node[case.plant_station]])
    most_mw, most_discharge = (
        plants.cells.span(each)[1] for each in (plants.cells.p_mw, plants.cells.discharge_m3_per_s)
    )
    per_m3_per_s = price * most_mw / np.where(plants.by_curve, most_discharge, 1)
    earned = sum_columns(per_m3_per_s, plants.reservoir, len(case.reservoirs))
    earned /= np.maximum(np.bincount(plants.reservoir, plants.by_curve, len(case.reservoirs)), 1)
    return np.sign(gain) * (np.abs(gain) > _PRESSING * earned + 1e-6) * (around.reach < 1)


def around_schedule(
    schedule: Solution, physics: Physics, reach: Floats | float = _FIRST_REACH
) -> Around:
    case = schedule.case
    return Around(
        physics,
        on=(schedule.values("on")[:, case.plant_unit] > 0.5) & case.plants.by_curve,
        p_mw=schedule.values("p_mw")[:, case.plant_station],
        discharge_m3_per_s=schedule.evaluated(schedule.market.hydraulics.discharge_m3_per_s),
        mean_volume_hm3=case.reservoirs.mean_volume_hm3(volume_hm3(schedule)),
        release_m3_per_s=schedule.values("release_m3_per_s"),
        reach=reach + np.zeros(schedule.values("stored").shape),
    )


def _within_ends(around: Around) -> bool:
    beyond = around.physics.beyond_ends_percent(
        around.p_mw, around.head_m, around.discharge_m3_per_s
    )
    return bool((beyond * around.on < 0.9 * REFINED_END_PERCENT).all())


def _step(schedule: Solution, around: Around, clock: Clock) -> Solution | None:
    market = formulate(schedule.case, surface=around)
    compiled = compile_market(market)
    program, near = compiled.program, schedule.carried_to(compiled)
    lower, upper = (
        np.where(program.integer, np.round(near), end) for end in (program.lower, program.upper)
    )
    program = replace(program, lower=lower, upper=upper, near=near)
    record = run_search(
        program, _GAP, clock, ProgressLine(False), lambda record: bool(record.incumbent)
    )
    if record.incumbent is None:
        return None
    compiled.assign(record.incumbent.point.values)
    return Solution(market, compiled, record.incumbent.point)
