"""The true production function, (15)-(20), made linear around a schedule."""

from collections.abc import Callable
from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.arrays import Flags, Floats, sum_columns
from hydromarket.case.case import Case
from hydromarket.case.water.physics import Physics, mean_by_plant
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import Formulation, take, times
from hydromarket.model.water.reservoirs import Water

_STEP = 1e-4  # of each quantity in its own unit, for central differences


@dataclass(frozen=True)
class Around:
    """A schedule, and the share of full turbines by which each flow may leave it."""

    physics: Physics
    on: Flags  # by period and plant, as the next two; never for a plant with planes
    p_mw: Floats
    discharge_m3_per_s: Floats
    mean_volume_hm3: Floats  # by period and reservoir, as the next two
    release_m3_per_s: Floats
    reach: Floats

    @property
    def head_m(self) -> Floats:
        return self.physics.head_m(self.mean_volume_hm3, self.release_m3_per_s)

    @property
    def error_percent(self) -> Floats:
        """By plant: its mean error; 0 if it never runs, or has planes."""
        errors = self.physics.error_percent(self.p_mw, self.head_m, self.discharge_m3_per_s)
        return np.nan_to_num(mean_by_plant(errors)) * self.physics.plants.by_curve


@dataclass(frozen=True)
class Tangent:
    """By period and plant; zero while off."""

    discharge_m3_per_s: cp.Variable
    least_mw: cp.Expression
    most_mw: cp.Expression

    def range_mw(self, _: Case) -> tuple[cp.Expression, cp.Expression]:
        return self.least_mw, self.most_mw


def add_tangent(
    form: Formulation, case: Case, around: Around, water: Water, station_mw: cp.Expression
) -> Tangent:
    plants = case.plants
    discharge = trust_region(form, case, around, water)
    rise_m = _head_rise_m(case, around, water)
    p_mw = take(station_mw, case.plant_station)
    output(form, around, p_mw, discharge, rise_m)

    ends = _linear(lambda at_m: plants.ends(np.arange(len(plants)), at_m), around, rise_m)
    least_mw, most_mw = _band_mw(case, around)
    for name, excess, limit in (
        ("least_discharge", ends[0] - discharge, 0),
        ("most_discharge", discharge - ends[1], 0),
        ("least_output", ends[2] - p_mw, 0),
        ("most_output", p_mw - ends[3], 0),
        ("above_zone", -p_mw, -least_mw),
        ("below_zone", p_mw, most_mw),
    ):
        form.at_most(name, excess, limit, where=around.on)
    return Tangent(discharge, *_linear(around.physics.range_mw, around, rise_m))


def output(
    form: Formulation,
    around: Around,
    p_mw: cp.Expression,
    discharge: cp.Variable,
    rise_m: cp.Expression,
) -> None:
    """(18) by its tangent plane."""
    true_mw, head_m, was = around.physics.p_mw, around.head_m, around.discharge_m3_per_s
    per_m3_per_s = (true_mw(head_m, was + _STEP) - true_mw(head_m, was - _STEP)) / (2 * _STEP)
    per_m = (true_mw(head_m + _STEP, was) - true_mw(head_m - _STEP, was)) / (2 * _STEP)
    change_mw = times(per_m3_per_s * around.on, discharge - was) + times(per_m * around.on, rise_m)
    here_mw = np.where(around.on, true_mw(head_m, was), 0)
    form.equal("plant_output", p_mw - change_mw, here_mw, around.physics.plants.by_curve)


def trust_region(form: Formulation, case: Case, around: Around, water: Water) -> cp.Variable:
    """Keeps the discharge, and the release beside a running plant, near the schedule's."""
    plants, n_lakes = case.plants, len(case.reservoirs)
    room = (
        around.reach[:, plants.reservoir]
        * plants.cells.span(plants.cells.discharge_m3_per_s)[1]
        * around.on
    )
    was = around.discharge_m3_per_s * around.on
    moved = water.release_m3_per_s - around.release_m3_per_s
    lake_room = sum_columns(room, plants.reservoir, n_lakes)
    form.at_most("release_near_above", moved, lake_room, where=lake_room > 0)
    form.at_most("release_near_below", -moved, lake_room, where=lake_room > 0)
    return form.variable("discharge_m3_per_s", np.maximum(was - room, 0), was + room)


def _linear(
    of_head: Callable[[Floats], Floats], around: Around, rise_m: cp.Expression
) -> list[cp.Expression]:
    """The tangents of several functions of the head; zero while off."""
    below, here, above = (of_head(around.head_m + step) * around.on for step in (-_STEP, 0, _STEP))
    return [
        value + times(slope, rise_m)
        for value, slope in zip(here, (above - below) / (2 * _STEP), strict=True)
    ]


def _head_rise_m(case: Case, around: Around, water: Water) -> cp.Expression:
    head_m, volume, release = around.physics.head_m, around.mean_volume_hm3, around.release_m3_per_s
    per_hm3 = (head_m(volume + _STEP, release) - head_m(volume - _STEP, release)) / (2 * _STEP)
    per_m3_per_s = (head_m(volume, release + _STEP) - head_m(volume, release - _STEP)) / (2 * _STEP)
    gained_hm3 = HM3_PER_M3_PER_S_H * water.mean_stored - (
        volume - case.reservoirs.initial_volume_hm3
    )
    lake = case.plants.reservoir
    return times(per_hm3, take(gained_hm3, lake)) + times(
        per_m3_per_s, take(water.release_m3_per_s - release, lake)
    )


def _band_mw(case: Case, around: Around) -> tuple[Floats, Floats]:
    """By period and plant: the forbidden zones' ends next below and above its output.

    An output within a zone, as a relaxation may have, goes to the nearer side.
    """
    cells, p_mw = case.plants.cells, around.p_mw[:, case.plants.cells.plant]
    least_mw, most_mw = cells.band_mw.T
    outside_mw = np.maximum(np.maximum(least_mw - p_mw, p_mw - most_mw), 0)
    outside_mw += 1e-9 * (least_mw > p_mw)  # one side only, from a zone's very middle
    within = outside_mw == cells.by_plant(np.minimum, outside_mw)[:, cells.plant]
    return (
        cells.by_plant(np.minimum, np.where(within, least_mw, np.inf)),
        cells.by_plant(np.maximum, np.where(within, most_mw, -np.inf)),
    )
