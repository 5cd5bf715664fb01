"""A formulated market, and what a user may add to it."""

from dataclasses import dataclass, field, replace

import cvxpy as cp

from hydromarket.case.case import Case
from hydromarket.model.formulation import Formulation, times
from hydromarket.model.network import Losses
from hydromarket.model.trajectories import Trajectories
from hydromarket.model.water.hydraulics import Hydraulics


@dataclass
class Additions:
    """The user's own."""

    constraints: list[cp.Constraint] = field(default_factory=list)
    costs: list[cp.Expression] = field(default_factory=list)

    @property
    def named(self) -> dict[str, cp.Constraint]:
        numbered = enumerate(self.constraints)
        return {f"added_{number}": each for number, each in numbered if each.size}


@dataclass(frozen=True)
class Market:
    """The formulation, and the parts of it that the solver and the results need by name."""

    case: Case
    form: Formulation
    load_mw: cp.Expression | None
    hydraulics: Hydraulics
    losses: Losses | None
    trajectories: Trajectories | None
    group_sums: cp.Expression | None = None  # by period and group limit

    def extended(self, additions: Additions) -> "Market":
        form = replace(
            self.form,
            constraints=self.form.constraints | additions.named,
            shared=self.form.shared | additions.named.keys(),
            costs=self.form.costs + additions.costs,
        )
        return replace(self, form=form)

    @property
    def bid_value(self) -> cp.Expression:
        return sum(self.form.bid_values, cp.Constant(0))

    @property
    def welfare(self) -> cp.Expression:
        """(1)."""
        return self.bid_value - sum(self.form.costs, cp.Constant(0))

    @property
    def tie_break(self) -> cp.Expression:
        """Of equally good schedules, the one with the least of this is chosen: mostly, spill."""
        total = sum(self.form.tie_breaks, cp.Constant(0))
        if (wasted_m3_per_s := self.hydraulics.wasted_m3_per_s) is None:
            return total
        return total + cp.sum(times(self.case.hours, wasted_m3_per_s))
