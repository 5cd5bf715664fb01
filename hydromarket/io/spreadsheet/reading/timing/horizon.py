"""Finds a period by its number, its start or its end."""

from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.sheet import Unreadable
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.periods import period_index


class Horizon:
    """A net's periods. A time without an offset is the one on the market's clocks."""

    def __init__(self, net: pandapowerNet, first_number: int = 0) -> None:
        frame, index = frame_of(net, "period").sort_index(), period_index(net)
        durations_h = numbers(frame, "duration_h") if len(frame) else np.ones(1)
        self.n_periods, self.first_number = len(index), first_number
        self.step_h = float(durations_h[0]) if len(set(durations_h)) == 1 else None
        self._starts = _local_times(frame, index) if isinstance(index, pd.DatetimeIndex) else []
        self.is_from_midnight = all(start.time() == time() for start in self._starts[:1])
        # Whether a period's number also tells the time on the clock.
        self.follows_clock = all(
            start.hour == int(period * durations_h[0]) % 24
            for period, start in enumerate(self._starts)
        )
        self.days: dict[date, list[int]] = defaultdict(list)
        self._starting: dict[Any, list[int]] = defaultdict(list)
        self._ending: dict[Any, list[int]] = defaultdict(list)
        for period, start in enumerate(self._starts):
            self._note(period, start, timedelta(seconds=round(3600 * durations_h[period])))

    def by_number(self, number: float, first: int) -> int:
        if not (number.is_integer() and 0 <= number - first < self.n_periods):
            if self.n_periods == 1:
                raise Unreadable("there is only period 0; add a period table with the others")
            last = first + self.n_periods - 1
            raise Unreadable(f"there is no such period; they count from {first} to {last}")
        return int(number) - first

    def by_time(
        self, moment: datetime | time, turn: tuple[int, int] | None, is_end: bool = False
    ) -> int:
        """When clocks go back, a wide sheet has the same time twice, in order: see `When.turn`."""
        found = (self._ending if is_end else self._starting).get(_key(moment), [])
        edge = "end" if is_end else "start"
        if not found:
            raise Unreadable(f"no period {edge}s then; {self._span()}")
        if len(found) == 1:
            return found[0]
        if turn is None or turn[1] != len(found):
            raise Unreadable(
                f"is the {edge} of periods {found[0]} and {found[1]}; add the date or the offset, "
                "or give the period's number"
            )
        return found[turn[0]]

    def ends_at(self, period: int, end: datetime | time) -> bool:
        following = self._starting.get(_key(end), ())
        return period in self._ending.get(_key(end), ()) or period + 1 in following

    def periods_on(self, day: date) -> list[int]:
        if day not in self.days:
            raise Unreadable(f"no period starts on {day}; {self._span()}")
        return self.days[day]

    def clocks_change_on(self, day: date) -> bool:
        return len({self._starts[period].utcoffset() for period in self.days[day]}) > 1

    def counts_of(self, period: int) -> set[float]:
        """From 0: its number in the horizon and in its day, and its hour."""
        if not self._starts:
            return {period, period % 24}
        start = self._starts[period]
        return {period, period - self.days[start.date()][0], start.hour}

    def _span(self) -> str:
        if not self._starts:
            raise Unreadable("the periods have no starts; give them some, or number the period")
        first, last = (self._starts[at].isoformat(" ") for at in (0, -1))
        return f"the starts run from {first} to {last}"

    def _note(self, period: int, start: datetime, length: timedelta) -> None:
        self.days[start.date()].append(period)
        absolute, wall = (
            start.astimezone(UTC) if start.tzinfo else start,
            start.replace(tzinfo=None),
        )
        for periods, shift in ((self._starting, timedelta()), (self._ending, length)):
            for key in {absolute + shift, wall + shift, (wall + shift).time()}:
                periods[key].append(period)


def _key(start: datetime | time) -> datetime | time:
    return start.astimezone(UTC) if isinstance(start, datetime) and start.tzinfo else start


def _local_times(frame: pd.DataFrame, starts: pd.DatetimeIndex) -> list[datetime]:
    # Without a zone's name, an index whose offset changes is in UTC; the text has the local time.
    has_zone = "time_zone" in frame and frame.time_zone.notna().any()
    return [pd.Timestamp(start).to_pydatetime() for start in (starts if has_zone else frame.start)]
