"""`clear` and `build`: from a net to its cleared market."""

from dataclasses import asdict

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.case.case import read_case
from hydromarket.case.options import Options, is_number, require
from hydromarket.errors import SolverError, warn
from hydromarket.explain.conflicts import explain
from hydromarket.model.market import Additions, formulate
from hydromarket.model.network import loss_pieces
from hydromarket.named import named_expression
from hydromarket.results.access import drop_results
from hydromarket.results.clearing import Clearing
from hydromarket.results.solution import Solution
from hydromarket.results.store import result_tables, store
from hydromarket.solve.backends import solver_name
from hydromarket.solve.clock import Clock
from hydromarket.solve.compile import compile_market
from hydromarket.solve.honest import lifted
from hydromarket.solve.program import Program
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.record import Record
from hydromarket.solve.runner import run_search
from hydromarket.tables.profiles import warn_of_unread_controllers
from hydromarket.tables.references import check_format_version
from hydromarket.tables.signatures import spellchecked


class Model:
    """A market as a CVXPY problem, open to constraints and costs of your own. Made by `build`."""

    def __init__(self, net: pandapowerNet, options: Options) -> None:
        self._net = net
        case, self._sheets = read_case(net, options)
        warn_of_unread_controllers(net, self._sheets.profiles)
        self._market = formulate(case)
        self._additions = Additions()

    def variable(
        self, table: str, column: str, element: int | ArrayLike | None = None
    ) -> cp.Expression:
        """What `get_result(net, table, column)` will hold, by period and row of the table.

        `element` picks one index, which gives a vector by period, or several.
        """
        return named_expression(self._market, self._sheets, table, column, element)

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
        return cp.Problem(cp.Maximize(market.welfare), [*market.form.constraints.values(), *pieces])

    @spellchecked
    def clear(
        self,
        *,
        mip_gap: float = 1e-3,
        time_limit_s: float = 600,
        solver: str = "HIGHS",
        progress: bool | None = None,
    ) -> Clearing:
        """Clear this model as `hm.clear` would, and give every variable its value."""
        drop_results(self._net)
        return self._clear(*_settings(mip_gap, time_limit_s, solver, progress))

    def _clear(self, mip_gap: float, clock: Clock, solver: str, progress: ProgressLine) -> Clearing:
        market = self._market.extended(self._additions)
        compiled = compile_market(market)
        record = run_search(compiled.program, mip_gap, clock, solver, progress)
        if record.is_infeasible:
            raise explain(self._market, self._additions, self._sheets, clock)
        if record.incumbent is None:
            raise _no_schedule(compiled.program, record, clock)
        compiled.assign(record.incumbent.point.values)
        tables = result_tables(Solution(market, compiled, record.incumbent.point), self._sheets)
        clearing = _summary(record, float(market.worth.value), clock)
        settings = {"mip_gap": mip_gap, "time_limit_s": clock.limit_s, "solver": solver}
        added_cost = {"added_cost": float(sum(cost.value for cost in self._additions.costs))}
        store(self._net, tables, clearing, added_cost | asdict(market.case.options) | settings)
        if not record.is_done:
            warn(
                f"the search stopped after {clearing.seconds:.1f} s at a gap of "
                f"{clearing.gap:.3%}, "
                f"above mip_gap = {mip_gap:g}; the best schedule found is reported"
            )
        return clearing


@spellchecked
def build(
    net: pandapowerNet,
    *,
    network: bool = True,
    losses: bool = True,
    hydraulics: bool = True,
    loss_segments: int | None = None,
    unserved_price_per_mwh: float | None = None,
) -> Model:
    """The market as it stands in the net now, to be extended and then cleared. See `clear`."""
    return Model(net, Options(network, losses, hydraulics, loss_segments, unserved_price_per_mwh))


@spellchecked
def clear(
    net: pandapowerNet,
    *,
    network: bool = True,
    losses: bool = True,
    hydraulics: bool = True,
    loss_segments: int | None = None,
    unserved_price_per_mwh: float | None = None,
    mip_gap: float = 1e-3,
    time_limit_s: float = 600,
    solver: str = "HIGHS",
    progress: bool | None = None,
) -> Clearing:
    """Clear the auction, fill `net.res_market*` and return a summary.

    Args:
        network: False makes one balance a period, without the grid.
        losses: False makes the AC branches lossless.
        hydraulics: False makes hydro plants plain stations that may switch off.
        loss_segments: That many equal pieces from zero to each branch's rating, as in the paper.
            By default each loss is within 1% of the quadratic one, whatever the rating.
        unserved_price_per_mwh: Lets fixed demand go unserved at this price.
        mip_gap: Stop once the welfare is proven to be this near the best.
        time_limit_s: Stop by then, with the best schedule found.
        solver: The mixed-integer solver of CVXPY that closes the gap left by the first schedule.
        progress: Show a progress line. By default only on a terminal or in a notebook.

    Raises:
        InputError: The tables or arguments are wrong; `faults` lists where.
        InfeasibleError: No schedule meets every limit; `conflicts` lists which.
        SolverError: The solver failed, or found no schedule in time.
    """
    check_format_version(net)
    drop_results(net)
    settings = _settings(mip_gap, time_limit_s, solver, progress)
    options = Options(network, losses, hydraulics, loss_segments, unserved_price_per_mwh)
    return Model(net, options)._clear(*settings)


def _settings(
    mip_gap: float, time_limit_s: float, solver: str, progress: bool | None
) -> tuple[float, Clock, str, ProgressLine]:
    """Checks the arguments and starts the clock."""
    require(
        "mip_gap", mip_gap, is_number(mip_gap) and 0 <= mip_gap < np.inf, "a share of at least 0"
    )
    require("time_limit_s", time_limit_s, is_number(time_limit_s) and time_limit_s > 0, "above 0")
    require("progress", progress, progress in (None, True, False), "None, True or False")
    return float(mip_gap), Clock(float(time_limit_s)), solver_name(solver), ProgressLine(progress)


def _no_schedule(program: Program, record: Record, clock: Clock) -> SolverError:
    advice = f"raise time_limit_s = {clock.limit_s:g}"
    if record.relaxed and lifted(program.curves, record.relaxed.values).any():
        advice += (
            ", or try losses=False: the relaxation leans on invented losses, so the market may "
            "be infeasible"
        )
    return SolverError(
        f"no schedule was found in {clock.elapsed_s:.1f} s, nor a proof that there is "
        f"none; {advice}"
    )


def _summary(record: Record, worth: float, clock: Clock) -> Clearing:
    return Clearing(
        status="optimal" if record.is_done else "time_limit",
        welfare=0.0 - float(record.objective),
        cost=worth + float(record.objective),
        bound=0.0 - float(record.bound),
        gap=float(record.gap),
        seconds=clock.elapsed_s,
    )
