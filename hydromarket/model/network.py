"""The grid: equations (22)-(23), (54) and (64)-(72)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints, ranges
from hydromarket.case.case import Case
from hydromarket.case.grid.parabolas import Parabolas
from hydromarket.model.formulation import Formulation, flat, take


@dataclass(frozen=True)
class Losses:
    """`loss_mw` must lie on the curves of `flow_mw[:, branch]`, by period and lossy branch."""

    flow_mw: cp.Variable
    loss_mw: cp.Variable
    branch: Ints
    curves: Parabolas  # flattened
    most_flow_mw: Floats  # flattened


def add_network(form: Formulation, case: Case) -> Losses | None:
    branches = case.grid.branches
    losses = None
    if len(branches):
        flow_mw = branch_flows(form, case)
        loop_law(form, case, flow_mw)
        if branches.loss.weight.any():
            losses = branch_losses(form, case, flow_mw)
    power_balance(form, case)
    form.shared |= {"power_balance", "loop_law"}
    return losses


def branch_flows(form: Formulation, case: Case) -> cp.Variable:
    """(23): the rating less half the loss at that flow."""
    branches = case.grid.branches
    flow_mw = form.variable("flow_mw", -branches.most_flow_mw, branches.most_flow_mw)
    form.inject(flow_mw, branches.to_node)
    form.inject(-flow_mw, branches.from_node)
    return flow_mw


def loop_law(form: Formulation, case: Case, flow_mw: cp.Variable) -> None:
    """(64)-(65) without the angles: their drops add up to zero around each loop."""
    branches, loops = case.grid.branches, case.grid.topology.loops
    if loops.shape[0]:
        drops = loops @ sp.diags_array(branches.rad_per_mw)
        largest = abs(drops).max(axis=1).toarray()
        scale = 1 / np.where(largest > 0, largest, 1)
        shifts = np.tile(-scale * (loops @ branches.shift_rad), (case.n_periods, 1))
        form.equal("loop_law", flow_mw @ (sp.diags_array(scale) @ drops).T, shifts)


def branch_losses(form: Formulation, case: Case, flow_mw: cp.Variable) -> Losses:
    """Half of a branch's loss at each end, as in (64)-(65)."""
    branches = case.grid.branches
    lossy = np.flatnonzero(branches.loss.weight > 0)
    curves = branches.loss[np.tile(lossy, case.n_periods)]
    # No branch can lose more than there is.
    most_mw = np.sqrt(_most_supply_mw(case)[:, None] / branches.loss.weight[lossy])
    most_mw = np.minimum(branches.most_flow_mw[:, lossy], most_mw)
    # This ceiling is exact for a full branch, which is where prices turn negative.
    loss_mw = form.variable("loss_mw", 0, branches.loss[lossy](most_mw))
    form.inject(-loss_mw / 2, branches.from_node[lossy])
    form.inject(-loss_mw / 2, branches.to_node[lossy])
    return Losses(flow_mw, loss_mw, lossy, curves, most_mw.ravel())


def loss_pieces(losses: Losses) -> cp.Constraint:
    """(67)-(72): the loss is at least each of its pieces. The solver adds these as needed."""
    last = losses.curves.piece(losses.most_flow_mw)
    entry, piece = ranges(-last - 1, last + 1)
    slope, intercept = losses.curves[entry].line(piece)
    flow_mw = take(flat(take(losses.flow_mw, losses.branch)), entry)
    return take(flat(losses.loss_mw), entry) >= cp.multiply(slope, flow_mw) + intercept


def outage_limits(case: Case, flow_mw: cp.Variable) -> list[cp.Constraint]:
    """Each flow after each outage within its emergency rating. The solver adds these as needed."""
    outages, limit_mw = case.outages, case.grid.branches.emergency_mw
    period, branch, outage = np.nonzero(
        np.isfinite(limit_mw)[:, :, None] & np.ones(len(outages), bool)
    )
    own_mw, lost_mw = (
        take(flat(flow_mw), period * limit_mw.shape[1] + each)
        for each in (branch, outages.branch[outage])
    )
    after_mw = own_mw + cp.multiply(outages.share[branch, outage], lost_mw)
    return [sign * after_mw <= limit_mw[period, branch] for sign in (1, -1) if len(period)]


def power_balance(form: Formulation, case: Case) -> None:
    """(22), or (54) on a grid of one node."""
    form.equal(
        "power_balance",
        sum(form.injections, cp.Constant(0 * case.grid.demand_mw)),
        case.grid.demand_mw,
    )


def _most_supply_mw(case: Case) -> Floats:
    sources = (
        case.stations.max_p_mw,
        -case.loads.min_p_mw,
        -case.storages.min_p_mw,
        -case.grid.demand_mw,
    )
    return sum(np.maximum(source, 0).sum(axis=1) for source in sources) + np.ones(case.n_periods)
