"""The outages that a schedule must survive, and how each moves the flows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen
from hydromarket.case.grid.grid import Grid
from hydromarket.case.grid.topology import Topology
from hydromarket.errors import warn
from hydromarket.messages import remedy
from hydromarket.tables.checks.every_table import refuse_beyond_limit
from hydromarket.tables.declaration.security_schema import OUTAGE_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs

_NEGLIGIBLE_SHARE = 1e-9  # HiGHS drops smaller coefficients itself


@dataclass(frozen=True)
class Outages(Frozen):
    """After outage k in topology g, branch l carries `flow[l] + share[g, l, k] * flow[branch[k]]`.

    For circuits that are left of the branch itself, that is their flow scaled up to all circuits.
    """

    branch: Ints
    lost: Floats  # the share of its circuits
    secured: Flags  # by topology: it is in service, and its loss leaves the grid whole
    share: Floats
    splitting: Ints  # branches whose outage always splits the grid; no limit can guard them

    def __len__(self) -> int:
        return len(self.branch)


def read_outages(inputs: Inputs, grid: Grid, everything: bool) -> Outages:
    if not (everything or inputs.has("outage")):
        none, n_topologies = np.empty(0, np.int64), len(grid.topologies)
        shares = np.empty((n_topologies, len(grid.branches), 0))
        return Outages(none, np.empty(0), np.empty((n_topologies, 0), bool), shares, none)
    branches, lost = grid.branches, _lost(inputs, grid, everything)
    live = np.array([each.in_service for each in grid.topologies])
    in_a_loop = [np.isin(np.arange(len(lost)), each.loops.indices) for each in grid.topologies]
    secured = live & (lost > 0) & (in_a_loop | (lost < 1))
    branch = np.flatnonzero(secured.any(axis=0))
    refuse_beyond_limit(
        len(branch) * live.size, "the outages times the branches times the topologies"
    )
    share = np.zeros((*live.shape, len(branch)))
    for number, topology in enumerate(grid.topologies):
        if len(own := branch[secured[number, branch]]):
            share[number][:, secured[number, branch]] = _shares(grid, topology, own, lost[own])

    # A branch that is open at one end cuts off nothing.
    joins_buses = np.isin([branches.from_node, branches.to_node], grid.bus_node).all(axis=0)
    splitting = np.flatnonzero((live & ~secured).any(axis=0) & (lost > 0) & joins_buses)
    if len(splitting):
        names = inputs.labels(branches.table[splitting], branches.element[splitting])
        when = " in some periods" if np.isin(splitting, branch).any() else ""
        warn(
            "the loss of " + names + f" splits the grid{when}, so the schedule is not "
            "secured against it; see res_market_security"
        )
    return Outages(branch, lost[branch], secured[:, branch], share, np.setdiff1d(splitting, branch))


def _shares(grid: Grid, topology: Topology, branch: Ints, lost: Floats) -> Floats:
    """By branch and outage. An outage is a flow around the loops that cancels what is lost."""
    rad_per_mw, own = grid.branches.rad_per_mw, (branch, np.arange(len(branch)))
    around = topology.circulation(rad_per_mw, topology.loops[:, branch].toarray())
    driving = np.where(lost < 1, lost * rad_per_mw[branch], 1)
    left = 1 - lost + driving * around[own]
    share = -driving * around / left
    share[own] = np.where(lost < 1, 1 / left - 1, -1)
    return np.where(np.abs(share) < _NEGLIGIBLE_SHARE, 0, share)


def _lost(inputs: Inputs, grid: Grid, everything: bool) -> Floats:
    """By branch: the share of its circuits whose loss is studied."""
    branches, rows = grid.branches, inputs["outage"]
    if everything and (branches.table == "trafo3w").any():
        warn(
            "three-winding transformers keep to their ratings after an outage, but their own "
            "loss is not studied"
        )
    lost = (np.isin(branches.table, OUTAGE_TABLES) & everything).astype(float)
    listed = (rows.circuits / _parallel(inputs)).fillna(1)
    faults = Faults()
    problem = "is more than the branch's `parallel`" + remedy("leave it empty to lose all circuits")
    faults.flag("outage", rows.circuits, listed > 1, problem)
    faults.raise_any()
    for table in OUTAGE_TABLES:
        own = np.flatnonzero(branches.table == table)
        row = pd.Index(rows.element[rows.et == table]).get_indexer(branches.element[own])
        lost[own[row >= 0]] = listed[rows.et == table].to_numpy()[row[row >= 0]]
    return lost


def _parallel(inputs: Inputs) -> Floats:
    """By row of `outage`."""
    rows = inputs["outage"]
    parallel = np.ones(len(rows))
    for table in ("line", "trafo"):
        own = (rows.et == table).to_numpy()
        parallel[own] = inputs.values(table, "parallel")[inputs.positions(table, rows.element[own])]
    return parallel
