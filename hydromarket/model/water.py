"""Reservoirs and the river: equations (5)-(14)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.case.case import Case
from hydromarket.case.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import Formulation, mapped, previous, times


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
    water_balance(form, case, stored, release_m3_per_s)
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
    form: Formulation, case: Case, stored: cp.Variable, release_m3_per_s: cp.Variable
) -> None:
    """(13)-(14)."""
    lakes = case.reservoirs
    arrivals_m3_per_s = mapped(lakes.routing, release_m3_per_s, stored.shape)
    used = stored - previous(stored) + times(case.hours, release_m3_per_s - arrivals_m3_per_s)
    form.equal(
        "water_balance", used, case.hours * (lakes.inflow_m3_per_s + lakes.in_transit_m3_per_s)
    )


def release_ramps(form: Formulation, case: Case, release_m3_per_s: cp.Variable) -> None:
    """(8)."""
    lakes = case.reservoirs
    rise = release_m3_per_s - previous(release_m3_per_s, lakes.initial_release_m3_per_s)
    step = case.hours * lakes.release_ramp_m3_per_s_per_h
    form.at_most("release_ramp_up", rise, step, lazy=True)
    form.at_most("release_ramp_down", -rise, step, lazy=True)


def spill_limits(form: Formulation, case: Case, spill_m3_per_s: cp.Expression) -> None:
    """(5), (7)."""
    lakes = case.reservoirs
    # The states of a reservoir's only plant hold the spill within its limits already.
    needed = (np.bincount(case.plants.reservoir, minlength=len(lakes)) != 1) | (not form.tight)
    form.at_most("min_spill", -spill_m3_per_s, -lakes.min_spill_m3_per_s, where=needed)
    form.at_most("max_spill", spill_m3_per_s, lakes.max_spill_m3_per_s, where=needed)
