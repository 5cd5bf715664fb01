"""Clears window after window, each from the state that the one before it has left."""

from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.auction.infeasible.conflicts import explain
from hydromarket.auction.outcome import Outcome, find_outcome, warn_if_stopped
from hydromarket.auction.rolling.guide import find_guide, needs_guide
from hydromarket.auction.rolling.steering import LOOSE, STRICT, USUAL, Steering, steered_market
from hydromarket.auction.rolling.window import remainder, window
from hydromarket.auction.settings import Settings
from hydromarket.case.case import Case
from hydromarket.case.water.future import water_hm3
from hydromarket.errors import SolverError, warn
from hydromarket.families.every_family import FAMILIES
from hydromarket.families.family import Guide
from hydromarket.families.water import WATER
from hydromarket.messages import Keyword, Message
from hydromarket.model.formulate import formulate
from hydromarket.model.market import Additions
from hydromarket.results.schema import LIST_COLUMNS
from hydromarket.results.solution import Solution
from hydromarket.solve.clock import Clock
from hydromarket.tables.inputs import Inputs

_GUIDE_SHARE = 0.4  # of a window's time limit
_NOTICEABLE = 1e-6  # of a penalty


@dataclass(frozen=True)
class Day:
    """The part of a window that is kept."""

    tables: dict[str, pd.DataFrame]
    totals: pd.DataFrame  # of the ledger
    group_sums: Floats  # by period and group limit
    water_hm3: Floats  # by reservoir at its end, with what is on its way there


@dataclass(frozen=True)
class _Window:
    """A window before it is cleared."""

    rest: Case  # its periods, and all after them
    n_kept: int
    n_seen: int
    guide: Guide | None
    clock: Clock


class Rolling:
    """`days` has those that are cleared so far, also after an error."""

    def __init__(
        self, case: Case, inputs: Inputs, settings: Settings, sizes: list[tuple[int, int]]
    ) -> None:
        """`sizes` has each window's number of periods that are kept, and of those in view."""
        self._case, self._inputs, self._settings, self._sizes = case, inputs, settings, sizes
        self._has_warned = False
        self.days: list[Day] = []

    def run(self) -> None:
        rest, before = self._case, None
        for number in range(len(self._sizes)):
            current = self._planned(rest, number)
            outcome = self._steered(current)
            if outcome is None and before and (redone := self._after_a_stricter(before, number)):
                current, outcome = redone
            outcome = outcome or self._unsteered(current)
            warn_if_stopped(outcome, self._settings.mip_gap, self._name(current))
            self.days.append(self._day(current, outcome))
            if current.n_kept < rest.n_periods:
                rest, before = remainder(current.rest, outcome.schedule, current.n_kept), current

    def _planned(self, rest: Case, number: int) -> _Window:
        (n_kept, n_seen), clock = self._sizes[number], Clock(self._settings.time_limit_s)
        guide = None
        if needs_guide(rest, n_seen):
            guide = find_guide(rest, n_seen, len(self._sizes), clock.part(_GUIDE_SHARE))
        return _Window(rest, n_kept, n_seen, guide, clock)

    def _steered(self, current: _Window) -> Outcome | None:
        """None if it is infeasible, or lacks the guide that it needs.

        If it sheds load or pays a penalty, the steering may be to blame, and is loosened.
        """
        if current.guide is None:
            if needs_guide(current.rest, current.n_seen):
                return None
            return self._cleared_alone(current, window(current.rest, current.n_seen))
        usual = self._cleared(current, USUAL)
        if usual is None:
            return self._cleared(current, LOOSE)
        paid = _penalties(usual.schedule)
        if paid > _NOTICEABLE and not (current.guide.is_exact and _is_linear(usual)):
            with suppress(SolverError):  # the time may be up
                loose = self._cleared(current, LOOSE)
                if loose and _penalties(loose.schedule) < paid * (1 - _NOTICEABLE):
                    return loose
        return usual

    def _after_a_stricter(self, before: _Window, number: int) -> tuple[_Window, Outcome] | None:
        """Clear the day before again, held to its guide, in case it left this one no way out."""
        before = replace(before, clock=Clock(self._settings.time_limit_s))
        if before.guide is None or (strict := self._cleared(before, STRICT)) is None:
            return None
        current = self._planned(remainder(before.rest, strict.schedule, before.n_kept), number)
        if (outcome := self._steered(current)) is None:
            return None
        self.days[-1] = self._day(before, strict)
        return current, outcome

    def _unsteered(self, current: _Window) -> Outcome:
        """At last it heeds no later limit, so that a day that is bound to fail does so itself."""
        rest, n_seen = current.rest, current.n_seen
        for looks_ahead in (True, False) if needs_guide(rest, n_seen) else ():
            if outcome := self._cleared_alone(current, window(rest, n_seen, looks_ahead)):
                self._warn_of_missing_guide(current)
                return outcome
        market = formulate(window(rest, n_seen, looks_ahead=False))
        raise explain(market, Additions(), self._inputs, current.clock, self._first(current))

    def _cleared(self, current: _Window, steering: Steering) -> Outcome | None:
        assert current.guide is not None
        market = steered_market(current.guide, steering, self._case.edges_h[self._first(current)])
        return find_outcome(market, self._inputs, self._settings, current.clock)

    def _cleared_alone(self, current: _Window, case: Case) -> Outcome | None:
        return find_outcome(formulate(case), self._inputs, self._settings, current.clock)

    def _warn_of_missing_guide(self, current: _Window) -> None:
        if not self._has_warned:
            warn(
                Message(
                    f"{self._name(current)} has no guide, because the periods that remain have no "
                    "feasible schedule, or none was found within ",
                    Keyword("time_limit_s"),
                    "; until there is one, each window leaves the later ones at most what their "
                    "limits need",
                )
            )
        self._has_warned = True

    def _first(self, current: _Window) -> int:
        return self._case.n_periods - current.rest.n_periods

    def _name(self, current: _Window) -> str:
        return f"the window from period {self._first(current)}"

    def _day(self, current: _Window, outcome: Outcome) -> Day:
        first, n_kept, clearing = self._first(current), current.n_kept, outcome.clearing
        tables = {name: table[table.period < n_kept] for name, table in outcome.tables.items()}
        tables = {name: table.assign(period=table.period + first) for name, table in tables.items()}
        last, last_seen = first + n_kept - 1, first + current.n_seen - 1
        row = (first, last, last_seen, clearing.status, clearing.gap, clearing.seconds)
        tables["window"] = pd.DataFrame([row], columns=[*LIST_COLUMNS["window"]])
        schedule = outcome.schedule
        state = WATER.state(schedule, n_kept)
        volume_hm3, on_its_way = (
            state["reservoirs"]["initial_volume_hm3"],
            state["rivers"]["earlier"],
        )
        return Day(
            tables,
            outcome.ledger.totals(n_kept),
            schedule.evaluated(schedule.market.group_sums)[:n_kept],
            water_hm3(volume_hm3, schedule.case.rivers, on_its_way),
        )


def _penalties(schedule: Solution) -> float:
    """What a schedule pays for shortages and broken limits."""
    compiled, values = schedule.compiled, schedule.point.values
    names = compiled.columns.keys() & {name for family in FAMILIES for name in family.penalties}
    return sum(float((compiled.program.cost * values)[compiled.columns[x]].sum()) for x in names)


def _is_linear(outcome: Outcome) -> bool:
    """Whether the window has no whole decision, so that an exact guide is its optimum."""
    program = outcome.schedule.compiled.program
    return not (program.integer & (program.lower < program.upper)).any()
