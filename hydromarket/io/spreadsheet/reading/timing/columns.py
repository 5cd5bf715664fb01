"""Tells which of a sheet's columns give the time, and what part each of them has."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from hydromarket.io.spreadsheet.reading.header import Body, word_of
from hydromarket.io.spreadsheet.reading.numbers import is_blank
from hydromarket.io.spreadsheet.reading.record import COUNT, DAY
from hydromarket.io.spreadsheet.reading.timing import words
from hydromarket.io.spreadsheet.reading.timing.times import is_date, is_moment, is_time
from hydromarket.io.spreadsheet.sheet import Row, Unreadable, as_text


@dataclass(frozen=True)
class TimeColumns:
    """Positions in a sheet."""

    clock: int  # a period's number, an hour, a time of day or a whole timestamp
    date: tuple[int, ...] = ()  # one column, or year, month and day
    count: int | None = None  # a number that tells the same period again

    @property
    def beside(self) -> dict[str, int]:
        """The columns other than the clock, by their names in a record."""
        date = {DAY: self.date[-1]} if self.date else {}
        return date | ({} if self.count is None else {COUNT: self.count})

    @property
    def positions(self) -> set[int]:
        return {self.clock, *self.date} | (set() if self.count is None else {self.count})


def find_time_columns(body: Body, among: Iterable[int], is_series: bool) -> TimeColumns | None:
    named = {at: word_of(body.header.cells[at]) for at in among}
    known = words.CERTAIN | words.LIKELY | (words.IN_A_SERIES if is_series else set())
    if not body.rows:  # nothing tells a date from an hour, and nothing depends on it
        return next((TimeColumns(at) for at, word in named.items() if word in known), None)
    date = date_columns(body, named)
    clocks = [at for at, word in named.items() if word in known and at not in date]
    if not clocks:
        is_alone = len(date) == 1 and (is_series or named[date[0]] in known)
        return TimeColumns(date[0]) if is_alone else None
    timed = [at for at in clocks if any(map(is_moment, body.cells(at)))]
    clock, *others = sorted(clocks, key=lambda at: (at not in timed, named[at] not in words.STEP_H))
    if len(others) > 1 or any(at in timed or named[at] in ("date", "data") for at in others):
        names = " and ".join(as_text(body.header.cells[at]) for at in clocks)
        raise Unreadable(f"has the time in {names}; keep one, or a date and an hour")
    return TimeColumns(clock, date, next(iter(others), None))


def date_columns(body: Body, among: Collection[int]) -> tuple[int, ...]:
    named = {word_of(body.header.cells[at]): at for at in among}
    parts = [
        [at for word, at in named.items() if word in part]
        for part in (words.YEAR, words.MONTH, words.DAY)
    ]
    if all(parts):
        return tuple(part[0] for part in parts)
    dates = [at for word, at in named.items() if word in words.ANY and _has_dates(body.cells(at))]
    numbered = [at for at in parts[-1] if any(as_text(c).isdecimal() for c in body.cells(at))]
    return tuple((dates or numbered)[:1])


def day_of(row: Row, date: tuple[int, ...]) -> Any:
    """The row's date as one cell, if it has one."""
    cells = [row.cells[at] for at in date]
    if all(map(is_blank, cells)):
        return None
    return cells[0] if len(cells) == 1 else "-".join(map(as_text, cells))


def _has_dates(cells: list[Any]) -> bool:
    """One that is misspelt does not make the column another kind."""
    distinct = set(cells)
    return any(map(is_date, distinct)) and all(map(is_date, filter(is_time, distinct)))
