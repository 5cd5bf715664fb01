"""Reads dates and times as people write them.

General parsers fill in what is missing and swap day and month row by row, so none is used.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Any, cast

from hydromarket.io.spreadsheet.sheet import Unreadable, as_text, bare, folded
from hydromarket.messages import Keyword, joined

_MONTHS = (  # how they begin in English, Portuguese, Spanish, French, German and Italian
    "jan ene gen",
    "feb fev",
    "mar mrz",
    "apr abr avr",
    "may mai mag",
    "jun juin giu",
    "jul juil lug",
    "aug ago aou",
    "sep set",
    "oct out okt ott",
    "nov",
    "dec dez dic",
)
_CLOCK = re.compile(
    r"(?:^|,? (?:at |as |- )?|t)(?P<h>\d{1,2})"
    r"(?:[:h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d)(?:[.,]\d+)?)?|h|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<utc>z|utc|gmt)?"
    r" ?(?:(?P<sign>[+-])(?P<oh>[01]?\d)(?::?(?P<om>[0-5]\d))?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z-]*\.?,? ")
_SPAN = re.compile(r"(\d{1,2})(?:[:h](\d\d)|h)? ?[-\u2013] ?(\d{1,2})(?:[:h](\d\d)|h)?")
_LABEL = re.compile(r"(h|he|hb|hr|hour|hora|hour ending|period)[ _]?(\d{1,3})", re.IGNORECASE)
_MIDNIGHT = re.compile(r"24(?:[:h]00(?::00)?|h)")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SERIAL_DAYS = (20_000, 80_000)  # 1954 to 2119


class Times:
    """One sheet's times. A day above 12 in any of them tells the order in all."""

    def __init__(self, cells: Iterable[Any], date_order: str | None) -> None:
        texts = {
            end for cell in set(cells) if isinstance(cell, str) for end in ends_of(cell) or [cell]
        }
        found = [_readings(cell) for cell in texts]
        shown = {order for each in found if len(each) == 1 for order in each} - {"any"}
        self._order = date_order or (next(iter(shown)) if len(shown) == 1 else None)

    def read(self, cell: Any) -> datetime | time:
        if isinstance(cell, datetime | time):
            return cell
        if isinstance(cell, int | float) and _SERIAL_DAYS[0] < cell < _SERIAL_DAYS[1]:
            return _SPREADSHEET_EPOCH + timedelta(seconds=round(cell * 86_400))
        readings = _readings(str(cell))
        if not readings:
            raise Unreadable("must be a time, such as 2026-03-29 13:00")
        if "any" in readings:
            return readings["any"]
        if self._order:
            if self._order not in readings:
                raise Unreadable(
                    "is no date with " + Keyword("date_order", self._order) + "; correct it"
                )
            return readings[self._order]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        choices = (
            Keyword("date_order", by) + f" for {readings[by]:%d %B}" for by in ("dmy", "mdy")
        )
        raise Unreadable("is ambiguous; pass " + joined(", or ", choices))

    def day(self, cell: Any) -> datetime:
        if not is_date(cell):
            raise Unreadable("must be a date, such as 2026-03-29")
        return cast(datetime, self.read(cell))


def is_time(cell: Any) -> bool:
    return isinstance(cell, datetime | time) or (isinstance(cell, str) and bool(_readings(cell)))


def is_moment(cell: Any) -> bool:
    """A time, the end of a day, or a span."""
    return is_time(cell) or time_of_day(cell) is not None or bool(ends_of(cell))


def is_period(cell: Any) -> bool:
    return is_moment(cell) or bool(labelled(cell)) or as_text(cell).isdecimal()


def is_date(cell: Any) -> bool:
    """A day, without a time in it."""
    if isinstance(cell, int | float) and _SERIAL_DAYS[0] < cell < _SERIAL_DAYS[1]:
        return cell % 1 == 0
    moments = [cell] if isinstance(cell, datetime) else _readings(as_text(cell)).values()
    is_midnight = any(isinstance(each, datetime) and each.time() == time() for each in moments)
    return is_midnight and time_of_day(cell) is None


def time_of_day(cell: Any) -> timedelta | None:
    """The time since midnight, up to 24:00, in a cell that has no date."""
    if isinstance(cell, str):
        if _MIDNIGHT.fullmatch(cell):
            return timedelta(days=1)
        cell = _readings(cell).get("any")
    if isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    if cell == datetime(1900, 1, 1):  # what a spreadsheet makes of 24:00
        return timedelta(days=1)
    return cell if isinstance(cell, timedelta) and cell <= timedelta(days=1) else None


def ends_of(cell: Any) -> tuple[str, str] | None:
    """The beginning and the end of a span, such as 13:00-14:00 or 13-14."""
    if not isinstance(cell, str):
        return None
    if span := _SPAN.fullmatch(cell):
        start, end = f"{span[1]}:{span[2] or '00'}", f"{span[3]}:{span[4] or '00'}"
        return None if None in (time_of_day(start), time_of_day(end)) else (start, end)
    start, dash, end = cell.partition(" - ")
    return (start, end) if dash and ":" in start and is_time(start) and is_time(end) else None


def labelled(cell: Any) -> tuple[str, int] | None:
    """The word and the number in a cell such as HE07."""
    label = _LABEL.fullmatch(cell) if isinstance(cell, str) else None
    return (bare(label[1]), int(label[2])) if label else None


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, datetime | time]:
    """The time under each order of day and month that makes one; "any" if the text tells."""
    if re.match(r"\d{4}-?\d\d-?\d\d(?:$|[T ])", text):
        with suppress(ValueError):
            return {"any": datetime.fromisoformat(text)}
    text = folded(text)
    clock = _CLOCK.search(text)
    since_midnight = _since_midnight(clock) if clock else timedelta()
    if since_midnight is None:
        return {}
    midnight = time(tzinfo=_zone(clock) if clock else None)
    if clock and not clock.start():
        return {"any": (datetime.min + since_midnight).time()} if _is_wall(clock) else {}
    days = _days(text[: clock.start()] if clock else text)
    return {order: datetime.combine(day, midnight) + since_midnight for order, day in days.items()}


def _is_wall(clock: re.Match[str]) -> bool:
    """A time without a date can be neither tomorrow's midnight nor another zone's."""
    return clock["h"] != "24" and _zone(clock) is None


def _since_midnight(clock: re.Match[str]) -> timedelta | None:
    hours = int(clock["h"])
    if clock["half"]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (clock["half"] == "p")
    span = timedelta(hours=hours, minutes=int(clock["m"] or 0), seconds=int(clock["s"] or 0))
    return span if span <= timedelta(days=1) else None


def _zone(clock: re.Match[str]) -> timezone | None:
    if not (clock["utc"] or clock["sign"]):
        return None
    offset = timedelta(hours=int(clock["oh"] or 0), minutes=int(clock["om"] or 0))
    return timezone(-offset if clock["sign"] == "-" else offset)


def _days(text: str) -> dict[str, date]:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of)\b", " ", _WEEKDAY.sub("", text))
    parts = re.findall(r"\d+|[a-z]+", text)
    if len(parts) != 3 or re.search(r"[^a-z\d ,./-]", text):
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        orders = {"any": (first, second, third)}
    elif first.isalpha():
        orders = {"any": (third, first, second)}
    elif second.isalpha():
        orders = {"any": (third, second, first)}
    else:
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    days = {order: day for order, each in orders.items() if (day := _day(*each))}
    if "." in text and "dmy" in days:  # nobody who writes dots puts the month first
        return {"dmy": days["dmy"]}
    return days


def _day(year: str, month: str, day: str) -> date | None:
    named = (n for n, starts in enumerate(_MONTHS, 1) if month.startswith(tuple(starts.split())))
    if len(year) not in (2, 4):
        return None
    try:
        return date(int(year) + 2000 * (len(year) == 2), next(named, 0) or int(month), int(day))
    except ValueError:
        return None
