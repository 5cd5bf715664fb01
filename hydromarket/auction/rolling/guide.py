"""The guide of a rolling window: a relaxed solution of all the periods that remain."""

from contextlib import suppress

import numpy as np

from hydromarket.arrays import Ints
from hydromarket.auction.rolling.merging import columns_a_period, merged, merged_periods
from hydromarket.case.case import Case
from hydromarket.errors import SolverError
from hydromarket.families.every_family import FAMILIES
from hydromarket.families.family import Guide
from hydromarket.model.formulate import formulate
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock, Stopped
from hydromarket.solve.linear.interior_relaxation import interior_optimum
from hydromarket.solve.linear.power_flow import Unsuited
from hydromarket.solve.program.compile import compile_market
from hydromarket.solve.program.matrices import Point, Program
from hydromarket.solve.runner import supervise
from hydromarket.solve.search.relax import exact_relaxation

# The size of a guide in columns: its share of that of all guides, but within a range.
_ALL_COLUMNS, _LEAST_COLUMNS, _MOST_COLUMNS = 1_500_000, 10_000, 200_000
_LEAST_PERIODS = 24
_MOST_SIMPLEX_COLUMNS = 30_000


def needs_guide(rest: Case, n_seen: int) -> bool:
    """Whether periods remain after the window, and its choices bear on them."""
    return n_seen < rest.n_periods and any(family.links_periods(rest) for family in FAMILIES)


def find_guide(rest: Case, n_seen: int, n_windows: int, clock: Clock) -> Guide | None:
    """None if even the relaxation of the periods as they are is infeasible, or the time is up."""
    n_columns = np.clip(_ALL_COLUMNS / n_windows, _LEAST_COLUMNS, _MOST_COLUMNS)
    n_periods = max(int(n_columns / columns_a_period(rest)), _LEAST_PERIODS)
    merged_into = merged_periods(rest, n_periods, n_seen)
    guide = _solved(rest, merged_into, n_seen, clock)
    if guide is None and merged_into[-1] < rest.n_periods - 1 and not clock.is_up:
        return _solved(rest, np.arange(rest.n_periods), n_seen, clock)
    return guide


def _solved(rest: Case, merged_into: Ints, n_seen: int, clock: Clock) -> Guide | None:
    market = formulate(merged(rest, merged_into))
    compiled, own_clock, found = compile_market(market), clock.part(), list[tuple[Point, bool]]()

    def solve() -> None:
        with suppress(Stopped, SolverError):
            found.extend(_optimum(compiled.program, market.case is not rest, own_clock))

    supervise(solve, own_clock, lambda: None)
    if not found:
        return None
    point, is_exact = found[0]
    compiled.assign(point.values)
    return Guide(Solution(market, compiled, point), rest, merged_into, n_seen, is_exact)


def _optimum(program: Program, is_merged: bool, clock: Clock) -> list[tuple[Point, bool]]:
    """The relaxation's optimum, if it has one, and whether that is exact.

    Of many optima the simplex gives a corner, such as a full lake, which leaves no room for the
    error of merging. The interior point method gives one in their midst, and is quicker too.
    """
    if is_merged or program.n_columns > _MOST_SIMPLEX_COLUMNS:
        with suppress(Unsuited):
            if point := interior_optimum(program, clock, None):
                return [(point, False)]
    solved = exact_relaxation(program, clock, breaks_tie=bool(program.tie_break.any()))
    return [(solved[0], not is_merged)] if solved else []
