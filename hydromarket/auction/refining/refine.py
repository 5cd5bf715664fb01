"""Refines a schedule, bounds every true schedule, and refines the bound's own commitment too."""

from dataclasses import replace

from hydromarket.auction.refining.bound import TrueBound
from hydromarket.auction.refining.steps import Refined, around_schedule, refined
from hydromarket.case.water.physics import Physics
from hydromarket.errors import warn
from hydromarket.messages import Keyword
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock
from hydromarket.solve.linear.bounds import lagrangian
from hydromarket.solve.progress import ProgressLine
from hydromarket.solve.record import Record
from hydromarket.solve.runner import run_search, supervise

_ENOUGH_SHARE = 0.05  # of the wanted gap
_BOUND_SHARE, _SEARCH_SHARE = 0.8, 0.5  # of the time that is left
# These rows hold whatever a plant's production function is.
_ROWS_WITHOUT_WATER = ("power_balance", "loop_law", "reserve_requirement", "station_output")


def refine(
    schedule: Solution, record: Record, physics: Physics, clock: Clock, progress: ProgressLine
) -> tuple[Solution | None, float]:
    """The best true schedule found, if any, and an objective that no true schedule is below."""
    try:
        best = refined(schedule, physics, clock, progress)
        start = best.schedule if best else schedule
        bound = TrueBound(
            start,
            around_schedule(start, physics),
            _lowest_with_unlimited_water(schedule, record),
            _ENOUGH_SHARE * record.allowance,
        )

        def tell() -> None:
            gap = (start.point.objective - bound.lowest) / record.scale
            progress.tell("bounding", f"true gap {gap:.3%}", clock)

        own = clock.part(_BOUND_SHARE)
        supervise(lambda: bound.run(own), own, tell)
        lowest, relaxed = bound.lowest, bound.relaxed
        if relaxed and not (best and start.point.objective - lowest <= record.allowance):
            second = _from_relaxation(relaxed, record.wanted_gap, physics, clock, progress)
            best = min(filter(None, (best, second)), key=_merit, default=None)
    finally:
        progress.close()
    _warn_if_short(best, clock)
    return best.schedule if best else None, lowest


def _lowest_with_unlimited_water(schedule: Solution, record: Record) -> float:
    """A wide bound that takes no time, for when there is none left."""
    compiled, point = schedule.compiled, record.relaxed or schedule.point
    kept = compiled.rows_of(_ROWS_WITHOUT_WATER)
    duals = point.row_duals[: len(kept)] * kept
    return lagrangian(compiled.program, replace(point, row_duals=duals)).value


def _from_relaxation(
    relaxed: Solution, mip_gap: float, physics: Physics, clock: Clock, progress: ProgressLine
) -> Refined | None:
    """The relaxation knows the true heads, so it may choose better units than the first search."""
    record = run_search(
        relaxed.compiled.program,
        mip_gap,
        clock.part(_SEARCH_SHARE),
        ProgressLine(False),
        lambda record: bool(record.incumbent),
    )
    if record.incumbent is None:
        return None
    relaxed.compiled.assign(record.incumbent.point.values)
    return refined(replace(relaxed, point=record.incumbent.point), physics, clock, progress)


def _merit(found: Refined) -> tuple[bool, float]:
    """Sound prices come first."""
    return not found.settled, found.schedule.point.objective


def _warn_if_short(best: Refined | None, clock: Clock) -> None:
    if best is None:
        cause = (
            Keyword("time_limit_s") + " ran out"
            if clock.is_up
            else "the true curves allow none with these units on"
        )
        warn("no refined schedule was found: " + cause + "; the unrefined one is reported")
    elif not best.settled:
        warn(
            "refining stopped while some flows would still gain by moving, so prices near their "
            "plants may be too high or too low"
        )
