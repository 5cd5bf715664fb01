"""Takes a formulated market through every stage."""

from dataclasses import dataclass, replace
from math import isfinite, isnan, nan

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.auction.pricing import lost_opportunity, price_caveat, priced
from hydromarket.auction.refining.refine import refine
from hydromarket.auction.refining.steps import around_schedule
from hydromarket.auction.settings import Settings
from hydromarket.auction.start import decisions
from hydromarket.case.water.physics import Physics, read_physics
from hydromarket.errors import SolverError, warn
from hydromarket.families.every_family import result_tables
from hydromarket.families.family import Cleared
from hydromarket.messages import Given, Keyword
from hydromarket.model.market import Market
from hydromarket.results.clearing import Clearing
from hydromarket.results.ledger import Ledger, keep_books
from hydromarket.results.prices import read_prices
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import INTERRUPT, Clock
from hydromarket.solve.losses.invented import above_curve
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.program.matrices import Program
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.record import Record
from hydromarket.solve.runner import run_search
from hydromarket.solve.search.loop import Request
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Outcome:
    clearing: Clearing
    tables: dict[str, pd.DataFrame]  # those by period
    ledger: Ledger
    schedule: Solution
    lost_opportunity: pd.Series | None
    price_caveat: str  # empty if the price rule was applied in full


def find_outcome(
    market: Market,
    inputs: Inputs,
    settings: Settings,
    clock: Clock,
    start: pandapowerNet | None = None,
) -> Outcome | None:
    """None if the market is proven infeasible."""
    compiled, progress = compile_market(market), ProgressLine(settings.progress)
    request = Request(
        settings.solver,
        None if start is None else decisions(start, market, compiled),
        prices_relaxation=settings.pricing != "fixed",
    )
    own_clock = clock.part(settings.search_share)
    record = run_search(compiled.program, settings.mip_gap, own_clock, progress, request=request)
    if record.is_infeasible:
        return None
    if record.incumbent is None:
        raise _no_schedule(compiled.program, record, clock)
    compiled.assign(record.incumbent.point.values)
    schedule = Solution(market, compiled, record.incumbent.point)
    if record.has_refuted_bound:
        warn(
            "the solver gave a bound that a schedule then passed, so that bound is not reported; "
            "look for numbers of an extreme size"
        )
    bound, gap = 0.0 - float(record.bound), float(record.gap)
    clearing = Clearing(_status(record), *_money(schedule), bound, gap, 0)

    physics = read_physics(inputs, market.case.plants)
    if settings.refine and physics.plants.by_curve.any():
        better, lowest = refine(schedule, record, physics, clock, progress)
        clearing, schedule = _after_refining(clearing, better, lowest), better or schedule
    elif settings.refine:  # no curve is interpolated, so the model is the true one
        clearing = replace(clearing, refined_bound=clearing.bound, refined_gap=clearing.gap)
    if physics.plants.by_curve.any():
        clearing = _with_worst_error(clearing, schedule, physics, inputs)
    pricing, pricing_gap = priced(
        schedule,
        record,
        settings.pricing,
        clock.part(0.8 if settings.lost_opportunity else 1),
        progress,
    )
    lost = (
        lost_opportunity(schedule, pricing, record, clock.part())
        if settings.lost_opportunity
        else None
    )

    prices = read_prices(pricing)
    true_physics = None if isnan(clearing.unrefined_welfare) else physics
    tables = result_tables(Cleared(schedule, pricing, prices, inputs, true_physics))
    return Outcome(
        replace(clearing, pricing_gap=pricing_gap, seconds=clock.elapsed_s),
        tables,
        keep_books(schedule, prices),
        schedule,
        lost,
        price_caveat(record, settings.pricing) if true_physics is None else "",
    )


def warn_if_stopped(outcome: Outcome, mip_gap: float, what: str = "the search") -> None:
    clearing, caveat = outcome.clearing, outcome.price_caveat
    stopped = f"{what} stopped after {clearing.seconds:.1f} s"
    if clearing.status != "optimal":
        cause = ", at the limit of the solver's accuracy" * (clearing.status == "stalled")
        warn(
            f"{stopped} at a gap of {clearing.gap:.3%}, above "
            + Given("mip_gap", f"{mip_gap:g}")
            + f"{cause}; the best schedule found is reported{caveat and ', and '}{caveat}"
        )
    elif caveat:
        warn(f"{stopped}, before it had applied the price rule in full; {caveat}")


def _status(record: Record) -> str:
    if record.is_done:
        return "optimal"
    if INTERRUPT.is_set():
        return "interrupted"
    return "stalled" if record.ended_early else "time_limit"


def _after_refining(clearing: Clearing, better: Solution | None, lowest: float) -> Clearing:
    bound = 0.0 - lowest if isfinite(lowest) else nan
    if better is None:
        return replace(clearing, refined_bound=bound)
    welfare, cost = _money(better)
    bound = float(np.maximum(bound, welfare))  # the schedule is true only within its tolerance
    return replace(
        clearing,
        welfare=welfare,
        cost=cost,
        unrefined_welfare=clearing.welfare,
        refined_bound=bound,
        refined_gap=(bound - welfare) / max(1, min(abs(welfare), abs(cost))),
    )


def _with_worst_error(
    clearing: Clearing, schedule: Solution, physics: Physics, inputs: Inputs
) -> Clearing:
    errors = around_schedule(schedule, physics).error_percent
    plant = str(inputs.label("hydro_plant", physics.plants.element[errors.argmax()]))
    return replace(clearing, hydro_error_percent=float(errors.max()), hydro_error_plant=plant)


def _money(schedule: Solution) -> tuple[float, float]:
    """The welfare and the cost."""
    objective = float(schedule.point.objective)
    return 0.0 - objective, float(schedule.market.bid_value.value) + objective


def _no_schedule(program: Program, record: Record, clock: Clock) -> SolverError:
    advice = "raise " + Given("time_limit_s", f"{clock.limit_s:g}")
    if record.relaxed and above_curve(program.curves, record.relaxed.values).any():
        advice += (
            ", or try "
            + Keyword("losses", False)
            + ": the relaxation leans on invented losses, so the market may be infeasible"
        )
    return SolverError(
        f"no schedule was found in {clock.elapsed_s:.1f} s, nor a proof that there is none; "
        + advice
    )
