"""Finds the period that a cell means, by number or by start."""

from collections import defaultdict
from datetime import UTC, datetime, time
from typing import Any

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.sheet import Unreadable
from hydromarket.tables.keys import frame_of, numbers
from hydromarket.tables.periods import period_index


class Horizon:
    """A net's periods. A time without an offset is the one on the market's clocks."""

    def __init__(self, net: pandapowerNet) -> None:
        frame, starts = frame_of(net, "period").sort_index(), period_index(net)
        self._n_periods = len(starts)
        # Whether a period's number is also the hour on the clock.
        self.is_hourly = bool((numbers(frame, "duration_h") == 1).all())
        self._span = ""
        self._starting: dict[Any, list[int]] = defaultdict(list)
        if isinstance(starts, pd.DatetimeIndex):
            self._note(_local_times(frame, starts))

    def by_number(self, number: float) -> float:
        if not (number.is_integer() and 0 <= number < self._n_periods):
            if self._n_periods == 1:
                raise Unreadable("there is only period 0; add a period table with the others")
            raise Unreadable(f"there is no such period; they count from 0 to {self._n_periods - 1}")
        return number

    def by_start(self, start: datetime | time, turn: int | None = None) -> int:
        """`turn` counts the earlier rows with this time, where the rows are in order of time."""
        if not self._span:
            raise Unreadable("the periods have no starts; give them some, or number the period")
        found = self._starting.get(_key(start), [])
        if not found:
            raise Unreadable(f"no period starts then; the starts run from {self._span}")
        if len(found) == 1:
            return found[0]
        if turn is None or turn >= len(found):
            raise Unreadable(
                f"is the start of periods {found[0]} and {found[1]}; add the date or the offset, "
                "or give the period's number"
            )
        return found[turn]

    def repeats(self, start: datetime | time) -> int:
        return len(self._starting.get(_key(start), ()))

    def _note(self, starts: list[datetime]) -> None:
        self._span = f"{starts[0].isoformat(' ')} to {starts[-1].isoformat(' ')}"
        for period, start in enumerate(starts):
            self.is_hourly &= start.hour == period % 24
            for key in {_key(start), start.replace(tzinfo=None), start.time()}:
                self._starting[key].append(period)


def _key(start: datetime | time) -> datetime | time:
    return start.astimezone(UTC) if isinstance(start, datetime) and start.tzinfo else start


def _local_times(frame: pd.DataFrame, starts: pd.DatetimeIndex) -> list[datetime]:
    # Without a zone's name, an index whose offset changes is in UTC; the text has the local time.
    has_zone = "time_zone" in frame and frame.time_zone.notna().any()
    return [pd.Timestamp(start).to_pydatetime() for start in (starts if has_zone else frame.start)]
