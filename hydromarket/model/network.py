"""The grid: equations (22)-(23), (54) and (64)-(72)."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Floats, Ints, ranges, summing
from hydromarket.case.case import Case
from hydromarket.case.grid.parabolas import Parabolas
from hydromarket.case.islands import can_trade, islands
from hydromarket.model.formulation import Formulation, flat, mapped, take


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
    extra_demand(form, case)
    power_balance(form, case)
    form.shared |= {"power_balance", "loop_law"}
    return losses


def branch_flows(form: Formulation, case: Case) -> cp.Variable:
    """(23): the rating less half the loss at that flow. Angle limits narrow it."""
    branches = case.grid.branches
    flow_mw = form.variable("flow_mw", branches.min_flow_mw, branches.max_flow_mw)
    form.inject(flow_mw, branches.to_node)
    form.inject(-flow_mw, branches.from_node)
    return flow_mw


def loop_law(form: Formulation, case: Case, flow_mw: cp.Variable) -> None:
    """(64)-(65) without the angles: their drops add up to zero around each loop.

    The angle across a branch that is out of service is free, so all periods have the same loops.
    """
    branches, loops = case.grid.branches, case.grid.topology.loops
    if not loops.shape[0]:
        return
    largest = abs(loops @ sp.diags_array(branches.rad_per_mw)).max(axis=1).toarray()
    scaled = sp.diags_array(1 / np.where(largest > 0, largest, 1)) @ loops
    drops = flow_mw @ (scaled @ sp.diags_array(branches.rad_per_mw)).T
    if len(opened := np.flatnonzero(~branches.in_service.all(axis=0))):
        most_mrad = np.where(branches.in_service[:, opened], 0, np.inf)
        drops += form.variable("open_angle_mrad", -most_mrad, most_mrad) @ scaled[:, opened].T / 1e3
    form.equal("loop_law", drops, np.tile(-scaled @ branches.shift_rad, (case.n_periods, 1)))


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
    topology = case.grid.topology_of
    period, branch, outage = np.nonzero(
        np.isfinite(limit_mw)[:, :, None] & outages.secured[topology, None]
    )
    own_mw, lost_mw = (
        take(flat(flow_mw), period * limit_mw.shape[1] + each)
        for each in (branch, outages.branch[outage])
    )
    after_mw = own_mw + cp.multiply(outages.share[topology[period], branch, outage], lost_mw)
    return [sign * after_mw <= limit_mw[period, branch] for sign in (1, -1) if len(period)]


def extra_demand(form: Formulation, case: Case) -> None:
    """Zero, for each island and period. The solver moves it a little to choose among the prices."""
    has_bus = np.isin(np.arange(case.grid.n_nodes), case.grid.bus_node)
    if (priced := can_trade(case) & has_bus).any():
        _, island, size = np.unique(islands(case)[priced], return_inverse=True, return_counts=True)
        shares = summing(np.flatnonzero(priced), priced.size) @ summing(island, len(size)).T
        p_mw = form.variable("extra_demand_mw", np.zeros(len(size)), 0)
        form.injections.append(mapped(-shares @ sp.diags_array(1 / size), p_mw, priced.shape))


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
