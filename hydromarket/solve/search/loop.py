"""The search from end to end: relax, get a schedule, improve it and tighten the bound, price."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial

from hydromarket.errors import SolverError
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.linear.incumbent import solve_fixed
from hydromarket.solve.linear.interior_relaxation import rough_values
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.linear.relaxation import EXACT
from hydromarket.solve.losses.invented import on_curves
from hydromarket.solve.parallel import Worker, side_by_side
from hydromarket.solve.plan import Plan, needs_guess, plan_for
from hydromarket.solve.program.matrices import Program
from hydromarket.solve.program.parts import Parts, plant_parts
from hydromarket.solve.record import Record
from hydromarket.solve.search.improve import improve
from hydromarket.solve.search.relax import Root, exact_relaxation, relax
from hydromarket.solve.search.schedules import Decisions, Scheduler, first_schedule
from hydromarket.solve.search.tighten import tighten

_SPARE_SHARE = 0.1  # of the time limit; a mixed-integer solver is told to stop a little before it

# Time, as shares of that to the first schedule and of the limit, by whether that is solved exactly.
_KEPT_FOR_PRICES = {True: (0.2, 0.04), False: (0.7, 0.15)}


@dataclass(frozen=True)
class Request:
    """What a caller wants of the search, besides the gap."""

    solver: str = "HIGHS"
    start: Decisions | None = None
    prices_relaxation: bool = False  # then `record.relaxed` must have exact duals


PLAIN = Request()


def search(program: Program, record: Record, clock: Clock, request: Request = PLAIN) -> None:
    """Fill the record until it is done or the time is up."""
    worker = Worker(record, clock)
    with suppress(Stopped):
        if needs_guess(program):
            program = replace(program, near=rough_values(program, clock)).as_relaxation_of(program)
        plan, parts = plan_for(program), plant_parts(program)
        record.log(f"plan: {plan}")
        if request.start:
            record.begin("starting")
            Scheduler(program, plan, worker).begin_from(request.start)
        try:
            _close_gap(parts, plan, request, worker)
        except Unsuited:
            record.log("shift factors do not suit this grid, so branch rows are used")
            _close_gap(parts, replace(plan, shift_factors=False), request, worker)
        record.ended_early = clock.left_s >= _SPARE_SHARE * clock.limit_s
    clock.reserve_s = 0
    _price(program, record, clock)


def _close_gap(parts: Parts, plan: Plan, request: Request, worker: Worker) -> None:
    record, clock = worker.record, worker.clock
    record.begin("relaxing")
    if (root := relax(parts, plan, worker)) is None:
        return
    with _pricing_the_relaxation(parts.program, root, request, worker):
        record.begin("diving")
        first_schedule(parts, plan, root, worker)
        if record.incumbent:
            of_elapsed, of_limit = _KEPT_FOR_PRICES[record.incumbent.is_optimal]
            clock.reserve_s = min(of_elapsed * clock.elapsed_s, of_limit * clock.limit_s)
        if record.is_done:
            return
        record.begin("improving")
        tasks = [partial(tighten, parts, plan, root, request.solver)]
        if plan.heuristics and request.solver == "HIGHS":
            tasks.append(partial(improve, parts, plan, root))
        elif plan.heuristics:  # we cannot count another solver's work, so it runs alone
            improve(parts, plan, root, worker, n_levels=1)
        side_by_side(worker, tasks)


@contextmanager
def _pricing_the_relaxation(
    program: Program, root: Root, request: Request, worker: Worker
) -> Iterator[None]:
    """Where the relaxation was only estimated, solve it exactly while the search goes on."""
    record, clock = worker.record, worker.clock.fork()
    if record.has_exact_relaxation or not request.prices_relaxation:
        yield
        return
    with ThreadPoolExecutor(1, "hydromarket") as pool:
        solving = pool.submit(exact_relaxation, program, clock, root.point, EXACT)
        try:
            yield
        except Unsuited:
            clock.cancelled = True
            raise
        finally:
            with suppress(Stopped, SolverError):
                if solved := solving.result():
                    record.note_relaxed(*solved, is_exact=True)


def _make_optimal(program: Program, record: Record) -> None:
    """Solve the incumbent's linear program to its end, if the search has not."""
    if (incumbent := record.incumbent) and not incumbent.is_optimal:
        best = solve_fixed(incumbent.relaxation.twin(), incumbent.box, incumbent.basis)
        if best is None or not on_curves(program.curves, best.point.values):
            raise Unsuited
        # Rounding may make it a trace dearer, and its duals are then those of the incumbent.
        if best.point.objective > record.objective:
            own = incumbent.point
            best = replace(
                best, point=replace(best.point, objective=own.objective, values=own.values)
            )
        record.offer(best)


def _price(program: Program, record: Record, clock: Clock) -> None:
    """Choose among equally good prices, and then schedules. If that fails, those at hand do."""
    if record.incumbent is None:
        return
    record.begin("finishing")
    record.offer(record.incumbent.on(clock))
    with suppress(Stopped, Unsuited, SolverError):
        _make_optimal(program, record)
        record.offer(record.incumbent.with_highest_prices())
        record.has_highest_prices = True
    with suppress(Stopped, Unsuited, SolverError):
        if program.tie_break.any() and record.incumbent.is_optimal:
            preferred = record.incumbent.with_tie_broken()
            if on_curves(program.curves, preferred.point.values):
                record.offer(preferred)
    record.log("finished")
