"""A relaxation of the true production function: each plant works at a mean of given points."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from hydromarket.arrays import Floats, Ints, summing
from hydromarket.case.case import Case
from hydromarket.case.water.physics import Physics
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import Formulation, mapped, take
from hydromarket.model.water.enclosure import (
    DISCHARGE,
    LEAST_OUTPUT,
    LEVEL,
    MOST_OUTPUT,
    RELEASE,
    Levels,
)
from hydromarket.model.water.envelope import Envelope
from hydromarket.model.water.production import Production, interpolation, one_cell
from hydromarket.model.water.reservoirs import Water
from hydromarket.model.water.states import OFF, Vertices

# By coordinate: the only rows that hold it. "plant_on" is the only other row of a running point.
ROWS = (
    "plant_level",
    "plant_release",
    "plant_discharge",
    "plant_output",
    "plant_least",
    "plant_most",
)


@dataclass(frozen=True)
class Sample:
    """Some points of running plants, as those of an Enclosure."""

    physics: Physics
    slot: Ints
    points: Floats


@dataclass(frozen=True)
class Enclosed(Production):
    totals: dict[int, cp.Variable]  # by coordinate

    @property
    def discharge_m3_per_s(self) -> cp.Expression:
        return self.totals[DISCHARGE]

    def range_mw(self, case: Case) -> tuple[cp.Expression, cp.Expression]:
        return self.totals[LEAST_OUTPUT], self.totals[MOST_OUTPUT]


def add_enclosed(
    form: Formulation,
    case: Case,
    sample: Sample,
    envelope: Envelope,
    water: Water,
    station_mw: cp.Expression,
    on: cp.Expression,
) -> Enclosed:
    plants, corners = case.plants, _forebay_corners(case, sample.physics, envelope)
    idle_slot, idle = _idle_points(case, envelope, corners)
    slot = np.append(idle_slot, sample.slot)
    order = np.argsort(slot, kind="stable")
    points = np.vstack([idle, sample.points])[order]
    vertices = Vertices(slot[order], np.where(order < len(idle), OFF, 0), *points.T[:4])
    # A bound of 1 would take the duals by which the points left out are judged.
    weight = form.variable("weight", np.zeros(len(slot)), 2)
    production = Enclosed(vertices, weight, on.shape, {})

    interpolation(form, case, production, station_mw, on)
    one_cell(form, production)
    release = take(water.release_m3_per_s, plants.reservoir)
    form.equal(
        "plant_release", production.mean(vertices.release_m3_per_s), release, plants.by_curve
    )
    level_m = _forebay_level_m(form, case, water, corners)
    form.equal("plant_level", production.mean(vertices.level_m), level_m, plants.by_curve)
    most_mw = plants.cells.span(plants.cells.p_mw)[1]
    most_discharge = plants.cells.span(plants.cells.discharge_m3_per_s)[1]
    for coordinate, most in (
        (DISCHARGE, most_discharge),
        (LEAST_OUTPUT, most_mw),
        (MOST_OUTPUT, most_mw),
    ):
        total = form.variable(f"{ROWS[coordinate]}_total", np.zeros(on.shape), 2 * most)
        form.equal(ROWS[coordinate], production.mean(points[:, coordinate]), total, plants.by_curve)
        production.totals[coordinate] = total
    return production


def _forebay_corners(
    case: Case, physics: Physics, envelope: Envelope
) -> tuple[Ints, Floats, Floats]:
    """The slot, the mean volume as `stored`, and the level of each corner."""
    parts = []
    for plant in case.plants.curves:
        volume_hm3, level_m = Levels(case, physics, plant).corners(envelope)
        period, corner = np.nonzero(np.diff(volume_hm3, prepend=-np.inf) > 0)
        initial_hm3 = case.reservoirs.initial_volume_hm3[case.plants.reservoir[plant]]
        stored = (volume_hm3[period, corner] - initial_hm3) / HM3_PER_M3_PER_S_H
        parts.append((period * len(case.plants) + plant, stored, level_m[period, corner]))
    slot, stored, level_m = map(np.concatenate, zip(*parts, strict=True))
    return slot, stored, level_m


def _forebay_level_m(
    form: Formulation, case: Case, water: Water, corners: tuple[Ints, Floats, Floats]
) -> cp.Expression:
    """(15): the mean volume and the level are a mean of the curve's corners."""
    (slot, stored, level_m), plants = corners, case.plants
    share, shape = (
        form.variable("forebay_share", np.zeros(len(slot)), 1),
        (case.n_periods, len(plants)),
    )

    def mean(by_corner: Floats | float) -> cp.Expression:
        return mapped(summing(slot, shape[0] * shape[1], by_corner), share, shape)

    form.equal("forebay_shares", mean(1), 1, plants.by_curve)
    form.equal(
        "forebay_volume", mean(stored), take(water.mean_stored, plants.reservoir), plants.by_curve
    )
    return mean(level_m)


def _idle_points(
    case: Case, envelope: Envelope, corners: tuple[Ints, Floats, Floats]
) -> tuple[Ints, Floats]:
    """Off, a plant may have any level and release."""
    slot, _, level_m = corners
    period, plant = np.divmod(slot, len(case.plants))
    points = np.zeros((2, len(slot), len(ROWS)))
    points[..., LEVEL] = level_m
    points[..., RELEASE] = envelope.release_m3_per_s[:, period, case.plants.reservoir[plant]]
    return np.tile(slot, 2), points.reshape(-1, len(ROWS))
