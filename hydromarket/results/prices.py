"""Prices from duals: by node and in parts, and of ratings, outages, reserves and group limits."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.islands import can_trade
from hydromarket.results.solution import Solution


@dataclass(frozen=True)
class Prices:
    """All by period, and per MWh."""

    nodal: Floats  # by node, as the next two; NaN where nothing can trade
    energy: Floats
    congestion: Floats
    rating: Floats  # by branch
    outage: Floats  # by outage
    requirement: Floats  # by reserve product, without those that it counts toward
    group: Floats  # by group limit, and per unit of its sum and hour

    @property
    def loss(self) -> Floats:
        return np.round(self.nodal - self.energy - self.congestion, 8)


def read_prices(solution: Solution) -> Prices:
    case, hours = solution.case, solution.case.hours
    blank = np.where(can_trade(case), 0, np.nan)
    nodal = solution.duals("power_balance") / hours + blank
    requirement = np.zeros((case.n_periods, len(case.reserves.products)))
    if requirement.size:
        requirement = -solution.duals("reserve_requirement").reshape(requirement.shape)
    return Prices(
        nodal=nodal,
        energy=np.take_along_axis(nodal, case.grid.reference, axis=1),
        congestion=_congestion(case, _pressure(solution)) / hours + blank,
        rating=solution.rating_duals() / hours,
        outage=_outage_duals(solution) / hours,
        requirement=requirement / hours,
        group=np.abs(solution.group_charges()),
    )


def _pressure(solution: Solution) -> Floats:
    """By period and branch: what the limits charge for one more MW of flow."""
    compiled, point, flow_mw = solution.compiled, solution.point, solution.values("flow_mw")
    if not flow_mw.size:
        return flow_mw
    program = compiled.program
    limiting = ~compiled.rows_of(["power_balance", "loop_law"])
    by_column = program.rows.matrix.T @ (point.row_duals[: len(limiting)] * limiting)
    pairs = program.pairs.rows(np.array([*point.pair_duals], np.int64), program.n_columns)[0]
    by_column += pairs.T @ np.array([*point.pair_duals.values()])
    return solution.flow_duals() - by_column[compiled.columns["flow_mw"]]


def _congestion(case: Case, pressure: Floats) -> Floats:
    """The charge on carrying a MW from the reference to each node, over the lossless grid."""
    rad_per_mw, charge = case.grid.branches.rad_per_mw, np.zeros(case.grid.demand_mw.shape)
    for periods, topology in case.grid.by_topology() if pressure.any() else ():
        around = topology.circulation(rad_per_mw, topology.loops @ pressure[periods].T)
        charge[periods] = (topology.paths @ (rad_per_mw[:, None] * around - pressure[periods].T)).T
    return np.round(charge, 9)


def _outage_duals(solution: Solution) -> Floats:
    duals, pair_duals = (
        np.zeros((solution.case.n_periods, len(solution.case.outages))),
        solution.point.pair_duals,
    )
    period, _, outage, _ = solution.compiled.program.pairs.decode(np.array([*pair_duals], np.int64))
    np.subtract.at(duals, (period, outage), [*pair_duals.values()])
    return np.round(duals, 9)
