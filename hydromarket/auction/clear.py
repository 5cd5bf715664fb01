"""`clear` and `build`: from a net to its cleared market."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import asdict
from typing import TypeVar

import cvxpy as cp
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.auction.infeasible.conflicts import explain
from hydromarket.auction.outcome import find_outcome, warn_if_stopped
from hydromarket.auction.settings import Settings
from hydromarket.case.case import read_case
from hydromarket.case.doubts.every_table import warn_of_doubts
from hydromarket.case.doubts.trade import warn_of_reversed_links
from hydromarket.case.options import Options, require
from hydromarket.edit.profiles import warn_of_unread_controllers
from hydromarket.model.market import Additions, formulate
from hydromarket.model.network import loss_pieces, outage_limits
from hydromarket.model.quantities import named_expression
from hydromarket.options import CLEAR_OPTIONS
from hydromarket.results.access import drop_results
from hydromarket.results.clearing import Clearing
from hydromarket.results.grid import warn_of_overloads
from hydromarket.results.penalties import warn_of_broken_water_limits
from hydromarket.results.settlement import settle
from hydromarket.results.store import store
from hydromarket.solve.clock import Clock
from hydromarket.tables.checks.references import check_format_version
from hydromarket.tables.keywords import spellchecked

Function = TypeVar("Function", bound=Callable)


def _with_options(function: Function) -> Function:
    """List the options in its docstring."""
    lines = [
        f"{each.keyword}: {each.meaning[0].upper()}{each.meaning[1:]}." for each in CLEAR_OPTIONS
    ]
    function.__doc__ = (inspect.getdoc(function) or "").replace("{options}", "\n    ".join(lines))
    return function


class Model:
    """A market as a CVXPY problem, open to constraints and costs of your own. Made by `build`."""

    def __init__(self, net: pandapowerNet, options: Options) -> None:
        self._net = net
        case, self._inputs = read_case(net, options)
        warn_of_doubts(net, self._inputs, case)
        warn_of_unread_controllers(net, self._inputs.profiles)
        self._market = formulate(case)
        self._additions = Additions()

    def variable(
        self, table: str, column: str, element: int | ArrayLike | None = None
    ) -> cp.Expression:
        """What `get_result(net, table, column)` will hold, by period and row of the table.

        `element` picks one index, which gives a vector by period, or several.
        """
        return named_expression(self._market, self._inputs, table, column, element)

    def add_constraint(self, *constraints: cp.Constraint) -> None:
        """Require these too. They may use variables of your own, also integer ones."""
        for constraint in constraints:
            require(
                "constraint",
                constraint,
                isinstance(constraint, cp.Constraint),
                "a CVXPY constraint",
            )
        self._additions.constraints.extend(constraints)

    def add_cost(self, cost: cp.Expression) -> None:
        """Take this, summed over its entries, off the welfare."""
        require("cost", cost, isinstance(cost, cp.Expression), "a CVXPY expression")
        self._additions.costs.append(cp.sum(cost))

    @property
    def problem(self) -> cp.Problem:
        """The whole problem, for CVXPY's own tools. Solving it writes nothing to the net."""
        market = self._market.extended(self._additions)
        pieces = [loss_pieces(market.losses)] if market.losses else []
        if len(market.case.outages):
            pieces += outage_limits(market.case, market.form.variables["flow_mw"])
        return cp.Problem(cp.Maximize(market.welfare), [*market.form.constraints.values(), *pieces])

    @spellchecked
    def clear(
        self,
        *,
        mip_gap: float = 1e-3,
        time_limit_s: float = 600,
        solver: str = "HIGHS",
        progress: bool | None = None,
        pricing: str = "fixed",
        lost_opportunity: bool = False,
    ) -> Clearing:
        """Clear this model as `hm.clear` would, and give every variable its value."""
        drop_results(self._net)
        settings = Settings(mip_gap, time_limit_s, solver, progress, pricing, lost_opportunity)
        return self._clear(settings, Clock(settings.time_limit_s))

    def _clear(self, settings: Settings, clock: Clock) -> Clearing:
        market, case = self._market.extended(self._additions), self._market.case
        if (outcome := find_outcome(market, self._inputs, settings, clock)) is None:
            raise explain(self._market, self._additions, self._inputs, clock)
        other_costs = {
            "added_cost": float(sum(cost.value for cost in self._additions.costs)),
            "future_cost": float(
                outcome.schedule.evaluated(outcome.schedule.market.hydraulics.future_cost).sum()
            ),
        }
        settlement = settle(case, outcome.ledger.totals(), other_costs, outcome.lost_opportunity)
        facts = other_costs | asdict(case.options) | settings.recorded
        store(self._net, outcome.tables | {"settlement": settlement}, outcome.clearing, facts)
        warn_of_overloads(self._net, self._inputs)
        warn_of_broken_water_limits(self._net, self._inputs, case.reservoirs)
        warn_if_stopped(outcome.clearing, settings.mip_gap)
        warn_of_reversed_links(self._net, self._inputs)
        return outcome.clearing


@spellchecked
def build(
    net: pandapowerNet,
    *,
    network: bool = True,
    losses: bool = True,
    hydraulics: bool = True,
    loss_segments: int | None = None,
    unserved_price_per_mwh: float | None = None,
    n_minus_1: bool = False,
) -> Model:
    """The market as it stands in the net now, to be extended and then cleared. See `clear`."""
    return Model(
        net, Options(network, losses, hydraulics, loss_segments, unserved_price_per_mwh, n_minus_1)
    )


@spellchecked
@_with_options
def clear(
    net: pandapowerNet,
    *,
    network: bool = True,
    losses: bool = True,
    hydraulics: bool = True,
    loss_segments: int | None = None,
    unserved_price_per_mwh: float | None = None,
    n_minus_1: bool = False,
    mip_gap: float = 1e-3,
    time_limit_s: float = 600,
    solver: str = "HIGHS",
    progress: bool | None = None,
    pricing: str = "fixed",
    lost_opportunity: bool = False,
    refine: bool = False,
) -> Clearing:
    """Clear the auction, fill `net.res_market*` and return a summary.

    Args:
        net: A pandapower net with market tables.
        {options}

    Raises:
        InputError: The tables or arguments are wrong; `faults` lists where.
        InfeasibleError: No schedule meets every limit; `conflicts` lists which.
        SolverError: The solver failed, or found no schedule in time.
    """
    check_format_version(net)
    drop_results(net)
    settings = Settings(mip_gap, time_limit_s, solver, progress, pricing, lost_opportunity, refine)
    clock = Clock(settings.time_limit_s)
    options = Options(network, losses, hydraulics, loss_segments, unserved_price_per_mwh, n_minus_1)
    return Model(net, options)._clear(settings, clock)
