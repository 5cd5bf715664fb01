"""The production surface: equations (5), (7), (17) and (35)-(44).

Each plant works at a weighted mean of the vertices of its states (see states.py), and binaries
keep the weights within one state. Relaxed, this is the convex hull of a plant's period.
"""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from hydromarket.arrays import summing
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.model.formulation import Formulation, mapped, take, times
from hydromarket.model.water.envelope import Envelope
from hydromarket.model.water.reservoirs import Water
from hydromarket.model.water.states import Vertices, is_simple, plant_states


@dataclass(frozen=True)
class Production:
    vertices: Vertices
    weight: cp.Variable  # by vertex
    shape: tuple[int, int]  # periods, plants

    def mean(self, by_vertex: ArrayLike) -> cp.Expression:
        """By period and plant: the weighted mean of a quantity given at the vertices."""
        matrix = summing(self.vertices.slot, self.shape[0] * self.shape[1], by_vertex)
        return mapped(matrix, self.weight, self.shape)

    @property
    def discharge_m3_per_s(self) -> cp.Expression:
        return self.mean(self.vertices.discharge_m3_per_s)

    def range_mw(self, case: Case) -> tuple[cp.Expression, cp.Expression]:
        """The least and the most output at the present head, which are linear within a cell."""
        vertices = self.vertices
        least_mw, most_mw = case.plants.range_mw(vertices.head_m(case), vertices.slot)
        return self.mean(least_mw * vertices.on), self.mean(most_mw * vertices.on)


def add_production(
    form: Formulation,
    case: Case,
    envelope: Envelope,
    water: Water,
    station_mw: cp.Expression,
    on: cp.Expression,
) -> Production:
    """`on` is by period and plant."""
    vertices = plant_states(case, envelope)
    weight = form.variable("weight", np.zeros(len(vertices.slot)), 1)
    production = Production(vertices, weight, (case.n_periods, len(case.plants)))
    interpolation(form, case, production, station_mw, on)
    net_head(form, case, production, water)
    one_cell(form, production)
    return production


def interpolation(
    form: Formulation,
    case: Case,
    production: Production,
    station_mw: cp.Expression,
    on: cp.Expression,
) -> None:
    """(37), (41)."""
    vertices, by_curve = production.vertices, case.plants.by_curve
    form.equal("plant_on", production.mean(vertices.on), on, by_curve)
    form.equal("plant_off", production.mean(~vertices.on), 1 - on, by_curve)
    p_mw = take(station_mw, case.plant_station)
    form.equal("plant_output", production.mean(vertices.p_mw), p_mw, by_curve)


def net_head(form: Formulation, case: Case, production: Production, water: Water) -> None:
    """(17), (35)-(36), (38)-(39): the vertices' release and level are the reservoir's."""
    plants, vertices = case.plants, production.vertices
    m_per_stored = plants.head_m_per_hm3 * plants.by_head * HM3_PER_M3_PER_S_H
    level_m = times(m_per_stored, take(water.mean_stored, plants.reservoir))
    form.equal("plant_level", production.mean(vertices.level_m), level_m, plants.by_head)
    release_m3_per_s = take(water.release_m3_per_s, plants.reservoir)
    form.equal(
        "plant_release",
        production.mean(vertices.release_m3_per_s),
        release_m3_per_s,
        plants.by_curve & ~is_simple(case),
    )


def one_cell(form: Formulation, production: Production) -> None:
    """(29), (43)-(44)."""
    vertices = production.vertices
    running = np.flatnonzero(vertices.on)
    states, state = np.unique(vertices.state[running], return_inverse=True)
    if len(states):
        cell = form.variable("cell", np.zeros(len(states)), 1, whole=True)
        form.equal("one_cell", summing(state, len(states)) @ take(production.weight, running), cell)
