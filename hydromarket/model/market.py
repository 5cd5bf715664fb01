"""Puts the families of constraints together: the paper's (45)-(53)."""

from dataclasses import dataclass, field, replace

import cvxpy as cp
import numpy as np

from hydromarket.case.case import Case
from hydromarket.model.commitment import add_commitment
from hydromarket.model.converters import add_links, add_storages
from hydromarket.model.envelope import reachable, unrestricted
from hydromarket.model.formulation import Formulation, times
from hydromarket.model.network import Losses, add_network
from hydromarket.model.production import Production, add_production, spill_m3_per_s
from hydromarket.model.ramps import add_ramps
from hydromarket.model.trading import add_bids, add_offers
from hydromarket.model.water import add_water, spill_limits


@dataclass
class Additions:
    """The user's own."""

    constraints: list[cp.Constraint] = field(default_factory=list)
    costs: list[cp.Expression] = field(default_factory=list)

    @property
    def named(self) -> dict[str, cp.Constraint]:
        return {f"added_{number}": each for number, each in enumerate(self.constraints)}


@dataclass(frozen=True)
class Market:
    """The formulation, and the parts of it that the solver and the results need by name."""

    case: Case
    form: Formulation
    load_mw: cp.Expression | None
    spill_m3_per_s: cp.Expression | None
    production: Production | None
    losses: Losses | None

    def extended(self, additions: Additions) -> "Market":
        constraints = self.form.constraints | additions.named
        return replace(
            self,
            form=replace(
                self.form, constraints=constraints, costs=self.form.costs + additions.costs
            ),
        )

    @property
    def worth(self) -> cp.Expression:
        return sum(self.form.worths, cp.Constant(0))

    @property
    def welfare(self) -> cp.Expression:
        """(1)."""
        return self.worth - sum(self.form.costs, cp.Constant(0))

    @property
    def spilled(self) -> cp.Expression:
        if self.spill_m3_per_s is None:
            return cp.Constant(0)
        return cp.sum(times(self.case.hours, self.spill_m3_per_s))


def formulate(case: Case, tight: bool = True) -> Market:
    form = Formulation(case.grid.n_nodes, tight)
    # Keeps the problem a problem when every power is fixed.
    form.costs.append(form.variable("nothing", np.zeros(1), 0)[0])
    switching = add_commitment(form, case) if len(case.units) else None
    station_mw = (
        add_offers(form, case, switching.on if switching else None) if len(case.stations) else None
    )
    if switching:
        add_ramps(form, case, station_mw, switching)
    load_mw = add_bids(form, case) if len(case.loads) else None
    spill, production = None, None
    if len(case.reservoirs):
        water = add_water(form, case)
        if switching and len(case.plants):
            envelope = reachable(case) if tight else unrestricted(case)
            production = add_production(form, case, envelope, water, station_mw, switching)
        spill = spill_m3_per_s(case, water, production)
        spill_limits(form, case, spill)
    if len(case.storages):
        add_storages(form, case)
    if len(case.links):
        add_links(form, case)
    return Market(case, form, load_mw, spill, production, add_network(form, case))
