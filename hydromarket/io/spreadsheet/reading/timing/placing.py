"""Places the cells of a column in the periods, whether they count from 0 or from 1."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cached_property

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.numbers import is_blank
from hydromarket.io.spreadsheet.reading.record import When
from hydromarket.io.spreadsheet.reading.timing import words
from hydromarket.io.spreadsheet.reading.timing.horizon import Horizon
from hydromarket.io.spreadsheet.reading.timing.moments import Moments, day_number
from hydromarket.io.spreadsheet.reading.timing.times import ends_of, is_moment
from hydromarket.io.spreadsheet.sheet import Unreadable


class Placing:
    """One column on one horizon."""

    def __init__(self, moments: Moments, horizon: Horizon) -> None:
        self.moments, self._horizon = moments, horizon
        self._counted = {when for when in moments.whens if when.cell in moments.counts}
        self._is_dated = any(when.day is not None for when in moments.whens)
        # Beside their dates, period numbers may run on through the horizon or begin anew each day.
        self._runs_on = moments.step_h is None or max(moments.counts.values(), default=0) > 25
        if self._is_dated and self._runs_on and not self._fits():
            self._runs_on = False
        if self._is_dated and moments.records.is_date_advisory and not self._fits():
            self._is_dated = False
        self.shown = self._first_shown()
        self.first = self.shown or 0
        self._found: dict[When, int] = {}

    @property
    def is_open(self) -> bool:
        return bool(self._counted) and self.shown is None

    @property
    def is_plain(self) -> bool:
        """Whether it numbers the periods as the tables do, which is from 0."""
        foreign = self.moments.words & (words.LIKELY | words.IN_A_SERIES | words.STEP_H.keys())
        return not foreign and (self._runs_on or not self._is_dated)

    def period(self, when: When) -> int | None:
        if self._is_dated and not self.moments.records.is_date_advisory:
            self._check_whole(when)
        if is_blank(when.cell):
            return None
        if when not in self._found:
            self._found[when] = self._place(when, self.first)
        return self._found[when]

    def agrees(self, period: int, count: object) -> bool:
        """Whether a number beside the time can be that of this period."""
        number = None if is_blank(count) else self.moments.count(count)
        return number is None or not self._horizon.counts_of(period).isdisjoint(
            {number, number - 1}
        )

    def _first_shown(self) -> int | None:
        moments = self.moments
        if not self._counted:
            return None
        if self._horizon.first_number and self.is_plain:
            return self._horizon.first_number
        if (stated := moments.first_stated()) is not None:
            return stated
        from_0, from_1 = (self._misses(self._counted, first) for first in (0, 1))
        if from_0 < from_1:
            return 0
        # One number too high may as well be a slip: it takes the day's last hour, or a whole run.
        counts = set(moments.counts.values())
        ends_day = moments.step_h is not None and max(counts) * moments.step_h % 24 == 0
        is_run = 1 in counts and len(self._counted) > max(self._horizon.n_periods / 2, 1)
        is_daily = self._is_dated and not self._runs_on
        return 1 if from_1 < from_0 and (ends_day or is_run or is_daily) else None

    def _fits(self) -> bool:
        return any(not self._misses(self.moments.whens, first) for first in (0, 1))

    def _misses(self, whens: set[When], first: int) -> int:
        misses = len(whens)
        for when in whens:
            with suppress(Unreadable):
                self._place(when, first)
                misses -= 1
        return misses

    def _check_whole(self, when: When) -> None:
        days = list(self._horizon.days)
        if when.day is None and when.cell in self.moments.counts and len(days) > 1:
            raise Unreadable("needs a date beside it, as the other rows have")
        if when.day is not None and is_blank(when.cell) and [self._date(when)] != days:
            raise Unreadable("is empty beside a date; give the hour, or leave out both")

    def _place(self, when: When, first: int) -> int:
        when = when if self._is_dated else when._replace(day=None)
        if is_moment(when.cell):
            return self._by_time(when)
        if when.cell not in self.moments.counts:
            raise Unreadable("must be a period's number, or its start")
        count, horizon = self.moments.counts[when.cell], self._horizon
        self._check_step(is_dated=when.day is not None and not self._runs_on)
        if when.day is None:
            return self._by_count(count, first, when.turn)
        if not self._runs_on:
            return self._in_day(when, count - first, first)
        period = horizon.by_number(count, first)
        if period not in horizon.periods_on(self._date(when)):
            raise Unreadable("is not on the date beside it; correct one of them")
        return period

    def _check_step(self, is_dated: bool) -> None:
        step_h, horizon = self.moments.step_h, self._horizon
        if step_h is None:
            return
        # Where the clocks change, only a count of every period tells which is which.
        is_whole = horizon.is_from_midnight and len(self.moments.counts) == horizon.n_periods
        if horizon.step_h != step_h or not (is_dated or is_whole or horizon.follows_clock):
            unit = "hours" if step_h == 1 else f"{60 * step_h:g} minutes each,"
            raise Unreadable(
                f"the periods are not {unit} from midnight; name the column period, or give times"
            )

    def _by_count(self, count: float, first: int, turn: tuple[int, int] | None) -> int:
        """Day after day, a series without dates has the same counts again."""
        horizon = self._horizon
        if turn is None or turn[1] == 1 or horizon.step_h is None:
            return horizon.by_number(count, first)
        a_day = 24 / horizon.step_h
        if a_day * turn[1] != horizon.n_periods:
            return horizon.by_number(count, first)
        if not 0 <= count - first < a_day:
            raise Unreadable(f"is not within a day, which has {a_day:g} periods")
        return horizon.by_number(count + turn[0] * a_day, first)

    def _in_day(self, when: When, steps: float, first: int) -> int:
        day, horizon = self._date(when), self._horizon
        periods = horizon.periods_on(day)
        step_h = self.moments.step_h or horizon.step_h
        if step_h is None:
            raise Unreadable("counts periods that differ in length; give times, such as 13:00")
        if horizon.clocks_change_on(day):
            counts = self._counts_by_day[when.day]
            if counts == set(range(first, first + len(periods))):
                return periods[int(steps)]
            if len(counts) < min(len(periods), 24 / step_h):
                raise Unreadable("is on a day when the clocks change; give all of it, or times")
        if not 0 <= steps * step_h < 24:
            raise Unreadable("is not within the day beside it; correct it")
        start = datetime.combine(day, time()) + timedelta(hours=steps * step_h)
        return horizon.by_time(start, when.turn)

    def _by_time(self, when: When) -> int:
        moments, horizon = self.moments, self._horizon
        day = None if when.day is None else datetime.combine(self._date(when), time())
        span = ends_of(when.cell)
        is_end = moments.is_ending and not span
        period = horizon.by_time(moments.moment(when.cell, day), when.turn, is_end)
        if span and not horizon.ends_at(period, moments.moment(span[1], None)):
            raise Unreadable("is longer or shorter than the period that starts then; correct it")
        return period

    def _date(self, when: When) -> date:
        number = day_number(when.day)
        if number is None:
            return self.moments.midnight(when.day).date()
        numbers, days = self._day_numbers, list(self._horizon.days)
        if not numbers or numbers != list(range(numbers[0], numbers[0] + len(days))):
            raise Unreadable("is beside a day's number, but not every day has one; give dates")
        return days[number - numbers[0]]

    @cached_property
    def _day_numbers(self) -> list[int]:
        numbers = {day_number(when.day) for when in self.moments.whens}
        return sorted(number for number in numbers if number is not None)

    @cached_property
    def _counts_by_day(self) -> dict[object, set[float]]:
        counts = defaultdict(set)
        for when in self._counted:
            counts[when.day].add(self.moments.counts[when.cell])
        return counts


def settle_counting(placings: Sequence[Placing], faults: FileFaults) -> None:
    """A column that does not show where it counts from follows those of its kind that do."""
    is_any_from_1 = any(each.shown == 1 for each in placings)
    for placing in placings:
        if not placing.is_open:
            continue
        step_h = placing.moments.step_h
        shown = {each.shown for each in placings if each.moments.step_h == step_h} - {None}
        placing.first = 1 if shown == {1} else 0
        is_settled = len(shown) == 1 if step_h else shown == {0}
        if not is_settled and (is_any_from_1 or not placing.is_plain):
            moments = placing.moments
            faults.doubt(
                moments.records.sheet.place,
                f"{moments.name if not step_h else moments.header} may count from 0 or from 1, and "
                f"is read as counting from {placing.first}; to say which, give times such as "
                "13:00, or head hours with 'hour beginning' (from 0) or 'hour ending' (from 1)",
            )
