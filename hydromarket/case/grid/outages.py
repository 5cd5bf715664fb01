"""The outages that a schedule must survive, and how each moves the flows."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen
from hydromarket.case.grid.grid import Grid
from hydromarket.errors import warn
from hydromarket.tables.checks.every_table import refuse_beyond_limit
from hydromarket.tables.declaration.security_schema import OUTAGE_TABLES
from hydromarket.tables.inputs import Inputs

_NEGLIGIBLE_SHARE = 1e-9  # HiGHS drops smaller coefficients itself


@dataclass(frozen=True)
class Outages(Frozen):
    """After outage k, branch l carries `flow[l] + share[l, k] * flow[branch[k]]`."""

    branch: Ints
    share: Floats
    splitting: Ints  # branches whose outage splits the grid, against which no limit can guard

    def __len__(self) -> int:
        return len(self.branch)


def read_outages(inputs: Inputs, grid: Grid, everything: bool) -> Outages:
    branches, loops = grid.branches, grid.topology.loops
    chosen = _chosen(inputs, grid, everything)
    in_a_loop = np.bincount(loops.indices, minlength=len(branches)) > 0
    branch = np.flatnonzero(chosen & in_a_loop)
    refuse_beyond_limit(len(branch) * len(branches), "the outages times the branches")

    # An outage is a flow around the loops that cancels the branch's own.
    share = np.zeros((len(branches), len(branch)))
    if len(branch):
        share = grid.topology.circulation(branches.rad_per_mw, loops[:, branch].toarray())
        share /= -share[branch, np.arange(len(branch))]
        share[np.abs(share) < _NEGLIGIBLE_SHARE] = 0
    # A branch that is open at one end cuts off nothing.
    joins_buses = np.isin([branches.from_node, branches.to_node], grid.bus_node).all(axis=0)
    splitting = np.flatnonzero(chosen & ~in_a_loop & joins_buses)
    if len(splitting):
        names = [inputs.label(branches.table[i], branches.element[i]) for i in splitting[:5]]
        more = f" and {len(splitting) - 5} more" if len(splitting) > 5 else ""
        warn(
            f"the loss of {', '.join(names)}{more} splits the grid, so the schedule is not "
            "secured against it; see res_market_security"
        )
    return Outages(branch, share, splitting)


def _chosen(inputs: Inputs, grid: Grid, everything: bool) -> Flags:
    branches, rows = grid.branches, inputs["outage"]
    if everything and (branches.table == "trafo3w").any():
        warn(
            "three-winding transformers keep to their ratings after an outage, but their own "
            "loss is not studied"
        )
    chosen = np.zeros(len(branches), bool)
    for table in OUTAGE_TABLES:
        listed = np.isin(branches.element, rows.element[rows.et == table])
        chosen |= (branches.table == table) & (listed | everything)
    return chosen
