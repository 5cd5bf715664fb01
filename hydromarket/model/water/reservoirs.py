"""Reservoirs: equations (5)-(14)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.arrays import Floats, summing
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import (
    Formulation,
    add_columns,
    mapped,
    previous,
    times,
)
from hydromarket.model.water.states import is_simple


@dataclass(frozen=True)
class Water:
    """By period and reservoir.

    Volumes count from the initial volume and in hours of 1 m3/s, which gives the solver numbers
    of like size.
    """

    stored: cp.Variable
    mean_stored: cp.Expression
    release_m3_per_s: cp.Variable


def add_water(form: Formulation, case: Case) -> Water:
    stored = volume_limits(form, case)
    release_m3_per_s = release_limits(form, case)
    release_ramps(form, case, release_m3_per_s)
    if case.reservoirs.soft.any():
        soft_limits(form, case, stored, release_m3_per_s)
    return Water(stored, (stored + previous(stored)) / 2, release_m3_per_s)


def as_stored(case: Case, volume_hm3: np.ndarray) -> np.ndarray:
    return (volume_hm3 - case.reservoirs.initial_volume_hm3) / HM3_PER_M3_PER_S_H


def volume_limits(form: Formulation, case: Case) -> cp.Variable:
    """(9)-(10)."""
    lakes = case.reservoirs
    stored = form.variable("stored", *as_stored(case, lakes.possible_volume_hm3))
    last = (np.arange(case.n_periods) == case.n_periods - 1)[:, None] & ~lakes.soft
    form.at_most("final_volume", -stored, -as_stored(case, lakes.min_final_volume_hm3), where=last)
    return stored


def release_limits(form: Formulation, case: Case) -> cp.Variable:
    """(6)."""
    return form.variable("release_m3_per_s", *case.reservoirs.possible_release_m3_per_s)


def soft_limits(
    form: Formulation, case: Case, stored: cp.Variable, release_m3_per_s: cp.Variable
) -> None:
    """(6), (9)-(10) where they may be broken, at the reservoir's price for each hm3."""
    lakes = case.reservoirs
    price = HM3_PER_M3_PER_S_H * lakes.penalty_price_per_hm3 * np.ones(stored.shape)
    volume = as_stored(case, np.array([lakes.least_volume_hm3, lakes.max_volume_hm3]))
    # A final volume above the most volume is paid for by that much, whatever the schedule.
    crossed = np.maximum(volume[0] - volume[1], 0)
    form.costs.append(cp.Constant(np.sum(price[:, lakes.soft] * crossed[:, lakes.soft])))
    possible = as_stored(case, lakes.possible_volume_hm3)
    _priced_beyond(form, stored, np.sort(volume, axis=0), possible, price)
    release = np.array([lakes.min_release_m3_per_s, lakes.max_release_m3_per_s])
    possible = lakes.possible_release_m3_per_s
    _priced_beyond(form, release_m3_per_s, release, possible, case.hours * price)


def _priced_beyond(
    form: Formulation, values: cp.Variable, limits: Floats, possible: Floats, price: Floats
) -> None:
    """value = a part within the limits + what is above - what is below: one row for both."""
    (least, most), (floor, ceiling) = limits.reshape(2, -1), possible.reshape(2, -1)
    is_priced = np.isfinite(price.ravel()) & ((least > floor) | (most < ceiling))
    if len(place := np.flatnonzero(is_priced)):
        name, least, most = values.name(), least[place], most[place]
        within = form.variable(f"{name}_within", least, most)
        above = form.variable(f"{name}_above", 0, np.where(most < np.inf, np.inf, 0))
        below = form.variable(f"{name}_below", 0, np.where(least > floor[place], np.inf, 0))
        parts = mapped(summing(place, values.size), within + above - below, values.shape)
        form.equal(f"{name}_parts", values, parts, where=is_priced.reshape(values.shape))
        form.costs.append(price.ravel()[place] @ (above + below))


def water_balance(
    form: Formulation, case: Case, water: Water, gained_m3_per_s: cp.Expression
) -> None:
    """(13)-(14). `gained_m3_per_s` is what links and pumps bring, less what they take."""
    lost = times(case.hours, water.release_m3_per_s - gained_m3_per_s)
    used = water.stored - previous(water.stored) + lost
    form.equal("water_balance", used, case.hours * case.reservoirs.net_inflow_m3_per_s)


def release_ramps(form: Formulation, case: Case, release_m3_per_s: cp.Variable) -> None:
    """(8)."""
    lakes = case.reservoirs
    rise = release_m3_per_s - previous(release_m3_per_s, lakes.initial_release_m3_per_s)
    step = case.hours * lakes.release_ramp_m3_per_s_per_h
    form.at_most("release_ramp_up", rise, step, lazy=True)
    form.at_most("release_ramp_down", -rise, step, lazy=True)


def spill_limits(
    form: Formulation,
    case: Case,
    water: Water,
    discharge_m3_per_s: cp.Expression | None,
    implied: bool,
) -> cp.Expression:
    """(5), (7), (40). Returns the spill. A lone plant's states may have `implied` the limits."""
    lakes, spill_m3_per_s = case.reservoirs, water.release_m3_per_s
    if discharge_m3_per_s is not None:
        spill_m3_per_s = spill_m3_per_s - add_columns(
            discharge_m3_per_s, case.plants.reservoir, len(lakes)
        )
    needed = (np.bincount(case.plants.reservoir, minlength=len(lakes)) != 1) | (not implied)
    needed[case.plants.reservoir[is_simple(case) | ~case.plants.by_curve]] = True
    form.at_most("min_spill", -spill_m3_per_s, -lakes.min_spill_m3_per_s, where=needed)
    form.at_most("max_spill", spill_m3_per_s, lakes.max_spill_m3_per_s, where=needed)
    return spill_m3_per_s
