"""Reservoirs: equations (5)-(14)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import Formulation, add_columns, previous, times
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
    return Water(stored, (stored + previous(stored)) / 2, release_m3_per_s)


def as_stored(case: Case, volume_hm3: np.ndarray) -> np.ndarray:
    return (volume_hm3 - case.reservoirs.initial_volume_hm3) / HM3_PER_M3_PER_S_H


def volume_limits(form: Formulation, case: Case) -> cp.Variable:
    """(9)-(10)."""
    lakes = case.reservoirs
    stored = form.variable(
        "stored", as_stored(case, lakes.min_volume_hm3), as_stored(case, lakes.max_volume_hm3)
    )
    last = (np.arange(case.n_periods) == case.n_periods - 1)[:, None]
    form.at_most("final_volume", -stored, -as_stored(case, lakes.min_final_volume_hm3), where=last)
    return stored


def release_limits(form: Formulation, case: Case) -> cp.Variable:
    """(6)."""
    lakes = case.reservoirs
    return form.variable("release_m3_per_s", lakes.min_release_m3_per_s, lakes.max_release_m3_per_s)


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
    needed[case.plants.reservoir[is_simple(case)]] = True
    form.at_most("min_spill", -spill_m3_per_s, -lakes.min_spill_m3_per_s, where=needed)
    form.at_most("max_spill", spill_m3_per_s, lakes.max_spill_m3_per_s, where=needed)
    return spill_m3_per_s
