"""`clear` and `build`: from a net to its cleared market."""

from __future__ import annotations

from dataclasses import asdict

import cvxpy as cp
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.auction.infeasible.conflicts import explain
from hydromarket.auction.outcome import find_outcome, warn_if_stopped
from hydromarket.auction.settings import Settings
from hydromarket.auction.start import checked_start
from hydromarket.case.case import read_case
from hydromarket.case.doubts.every_table import warn_of_doubts
from hydromarket.case.doubts.trade import warn_of_reversed_links
from hydromarket.case.options import Options, require
from hydromarket.edit.profiles import warn_of_unread_controllers
from hydromarket.model.formulate import formulate
from hydromarket.model.market import Additions
from hydromarket.model.network import loss_pieces, outage_limits
from hydromarket.model.quantities import named_expression
from hydromarket.options import with_options
from hydromarket.results.access import drop_results
from hydromarket.results.clearing import Clearing
from hydromarket.results.grid import warn_of_overloads
from hydromarket.results.penalties import warn_of_broken_water_limits
from hydromarket.results.settlement import settle
from hydromarket.results.store import store
from hydromarket.solve.clock import Clock
from hydromarket.tables.checks.references import check_format_version
from hydromarket.tables.keywords import spellchecked


class Model:
    """A market as a CVXPY problem, open to constraints and costs of your own. `build` makes it."""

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
        """Get a quantity of the market as a CVXPY expression, for use in a constraint or a cost.

        Args:
            table: The elements' table, such as "gen", "line" or "hydro_reservoir".
            column: The quantity, such as "p_mw", "on", "flow_mw" or "volume_hm3". The choices are
                those of a `group_limit_term`.
            element: One index, or several. By default every row of the table.

        Returns:
            An expression with a row for each period and a column for each element, or for one index
            a vector by period. It is zero for an element that is out of service.

        Raises:
            InputError: There is no such table, column or element, or an option left it out.
        """
        return named_expression(self._market, self._inputs, table, column, element)

    def add_constraint(self, *constraints: cp.Constraint) -> None:
        """Require the schedule to meet further constraints.

        Args:
            *constraints: CVXPY constraints that are linear, or convex and piecewise linear. They
                may use variables of your own, also integer ones. `verify` does not check them.

        Raises:
            InputError: An argument is not a CVXPY constraint.
        """
        for constraint in constraints:
            require(
                "constraint",
                constraint,
                isinstance(constraint, cp.Constraint),
                "a CVXPY constraint",
            )
        self._additions.constraints.extend(constraints)

    def add_cost(self, cost: cp.Expression) -> None:
        """Take a further cost off the welfare.

        Args:
            cost: A CVXPY expression that is linear, or convex and piecewise linear. Its entries are
                summed as they are, so multiply a cost per hour by the periods' lengths. The total
                appears in `net.res_market.added_cost`.

        Raises:
            InputError: `cost` is not a CVXPY expression.
        """
        require("cost", cost, isinstance(cost, cp.Expression), "a CVXPY expression")
        self._additions.costs.append(cp.sum(cost))

    @property
    def problem(self) -> cp.Problem:
        """The whole `cvxpy.Problem`, for CVXPY's tools. Solving it writes nothing to the net."""
        market = self._market.extended(self._additions)
        pieces = [loss_pieces(market.losses)] if market.losses else []
        if len(market.case.outages):
            pieces += outage_limits(market.case, market.form.variables["flow_mw"])
        return cp.Problem(cp.Maximize(market.welfare), [*market.form.constraints.values(), *pieces])

    @spellchecked
    @with_options
    def clear(
        self,
        *,
        mip_gap: float = 1e-3,
        time_limit_s: float = 600,
        solver: str = "HIGHS",
        progress: bool | None = None,
        pricing: str = "fixed",
        lost_opportunity: bool = False,
        start: pandapowerNet | None = None,
    ) -> Clearing:
        """Clear the model as `hm.clear` would, and give every CVXPY variable its value.

        Args:
            {options}
            start: A cleared net to begin from, as for `hm.clear`.

        Returns:
            A `Clearing`. The results are in the net that the model was built from.

        Raises:
            InputError: An argument is wrong, or an added constraint or cost is not of a kind
                allowed.
            InfeasibleError: No schedule meets every limit. Its `conflicts` lists the limits in the
                way.
            SolverError: The solver failed, or found no schedule in time.
        """
        start = _taking_the_results(self._net, start)
        settings = Settings(mip_gap, time_limit_s, solver, progress, pricing, lost_opportunity)
        return self._clear(settings, Clock(settings.time_limit_s), start)

    def _clear(self, settings: Settings, clock: Clock, start: pandapowerNet | None) -> Clearing:
        market, case = self._market.extended(self._additions), self._market.case
        if (outcome := find_outcome(market, self._inputs, settings, clock, start)) is None:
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
        warn_if_stopped(outcome, settings.mip_gap)
        warn_of_reversed_links(self._net, self._inputs)
        return outcome.clearing


@spellchecked
@with_options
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
    """Build the market's model without solving it, to add constraints or costs of your own.

    Args:
        net: A net, as for `clear`. The model does not follow later changes to it.
        {options}

    Returns:
        A `Model`, whose method `clear` solves it.

    Raises:
        InputError: A table or an argument is wrong. Its `faults` lists the cells.
    """
    return Model(
        net, Options(network, losses, hydraulics, loss_segments, unserved_price_per_mwh, n_minus_1)
    )


@spellchecked
@with_options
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
    start: pandapowerNet | None = None,
) -> Clearing:
    """Clear the auction: find the schedule with the most welfare, and its prices.

    The results go into the tables `net.res_market*`, which `get_result` reads, and nothing else
    in the net changes. Older results are dropped first, so an error leaves none. Doubtful
    input, and a schedule that is not proven to be within `mip_gap`, get a `MarketWarning`.

    Args:
        net: A pandapower net with offers and bids, or with pandapower's own costs.
        {options}
        start: A cleared net with the same stations and periods, which may be `net` itself. Its
            on/off decisions give the first schedule, if this market allows them.

    Returns:
        A `Clearing`, which has the status, the welfare, the cost and the proven gap.

    Raises:
        InputError: A table or an argument is wrong. Its `faults` lists the cells.
        InfeasibleError: No schedule meets every limit. Its `conflicts` lists the limits in the
            way.
        SolverError: The solver failed, or found no schedule in time.
    """
    check_format_version(net)
    start = _taking_the_results(net, start)
    settings = Settings(mip_gap, time_limit_s, solver, progress, pricing, lost_opportunity, refine)
    clock = Clock(settings.time_limit_s)
    options = Options(network, losses, hydraulics, loss_segments, unserved_price_per_mwh, n_minus_1)
    return Model(net, options)._clear(settings, clock, start)


def _taking_the_results(net: pandapowerNet, start: object) -> pandapowerNet | None:
    """Drop the net's results, after those of a start, which may be the net, are put aside."""
    try:
        return checked_start(start, net)
    finally:
        drop_results(net)
