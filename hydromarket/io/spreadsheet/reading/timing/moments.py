"""Reads a column of times or counts, with the date beside it, before the periods are known."""

from contextlib import suppress
from datetime import datetime, time, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any

from hydromarket.io.spreadsheet.reading.header import word_of
from hydromarket.io.spreadsheet.reading.numbers import Numbers, is_blank
from hydromarket.io.spreadsheet.reading.record import Records, When
from hydromarket.io.spreadsheet.reading.timing import words
from hydromarket.io.spreadsheet.reading.timing.times import (
    Times,
    ends_of,
    is_moment,
    labelled,
    time_of_day,
)
from hydromarket.io.spreadsheet.sheet import Unreadable, bare


class Moments:
    """One column. Its header and all of its cells tell how each cell is meant."""

    def __init__(self, records: Records, name: str, times: Times, numbers: Numbers) -> None:
        self.records, self.name, self._times, self._numbers = records, name, times, numbers
        given = [r for r in (*records.rows, *records.gaps) if not is_blank(r.cells.get(name))]
        self.whens = {record.when(name) for record in given}
        cells = {when.cell for when in self.whens}
        self.header = given[0].origin.headers.get(name) if given else None
        self.words = {word_of(self.header), bare(self.header)}
        self.words |= {label[0] for label in map(labelled, cells) if label}
        if "time" in self.words and any(when.day is not None for when in self.whens):
            self.words.add("hour")
        self.step_h = min((words.STEP_H[w] for w in self.words & words.STEP_H.keys()), default=None)
        clocks = set(map(time_of_day, cells))
        to_midnight = timedelta(days=1) in clocks and timedelta() not in clocks
        self.is_ending = bool(self.words & words.ENDING) or to_midnight
        self.counts = {cell: n for cell in cells if (n := self.count(cell)) is not None}

    def count(self, cell: Any) -> float | None:
        """The number in a cell such as 7 or HE07."""
        if label := labelled(cell):
            return float(label[1])
        with suppress(Unreadable):
            return None if is_moment(cell) else self._numbers.read(cell)
        return None

    def first_stated(self) -> int | None:
        """The number of the first period, if the header or a zero gives it away."""
        if self.words & words.ENDING:
            return 1
        return 0 if self.words & words.BEGINNING or 0 in self.counts.values() else None

    def midnight(self, day: Any) -> datetime:
        return self._times.day(day)

    def moment(self, cell: Any, day: Any) -> datetime | time:
        """Of a span such as 13:00-14:00, its beginning."""
        cell = (ends_of(cell) or [cell])[0]
        clock = time_of_day(cell)
        if clock is None:
            return self._times.read(cell)
        return (datetime.min + clock).time() if day is None else self.midnight(day) + clock

    def start(self, when: When) -> datetime:
        """For periods that are made from this column."""
        if when.day is not None and when.cell in self.counts:
            return self.midnight(when.day) + self._counted(self.counts[when.cell])
        start = self.moment(when.cell, when.day)
        if isinstance(start, time):
            raise Unreadable("needs a date too, such as 2026-03-29 13:00")
        return start - self._length if self.is_ending and not ends_of(when.cell) else start

    def _counted(self, count: float) -> timedelta:
        if self.step_h is None:
            raise Unreadable("counts periods of unknown length; give their starts")
        first = self.first_stated()
        if first is None and 24 / self.step_h not in self.counts.values():
            raise Unreadable("may count from 0 or from 1; give times, such as 13:00")
        hours = (count - (1 if first is None else first)) * self.step_h
        if not 0 <= hours < 24:
            raise Unreadable("is not within the day; give times, with offsets if clocks change")
        return timedelta(hours=hours)

    @cached_property
    def _length(self) -> timedelta:
        ends = set()
        for when in self.whens:
            with suppress(Unreadable):
                ends.add(self.moment(when.cell, when.day))
        with suppress(TypeError):  # of times with and without a date or an offset
            dated = sorted(end for end in ends if isinstance(end, datetime))
            if len(lengths := {after - before for before, after in pairwise(dated)}) == 1:
                return lengths.pop()
        raise Unreadable("ends a period of unknown length; give the periods' starts")


def day_number(day: Any) -> int | None:
    """Of a day that is counted rather than dated."""
    text = str(day).removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) <= 3 else None
