"""Settles the horizon, which every other sheet's periods depend on."""

from contextlib import suppress

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.edit.create_periods import create_periods
from hydromarket.errors import InputError
from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.convert import Converter
from hydromarket.io.spreadsheet.reading.timing.horizon import Horizon
from hydromarket.io.spreadsheet.reading.timing.times import is_moment
from hydromarket.io.spreadsheet.sheet import Unreadable
from hydromarket.io.spreadsheet.subject import PROFILES
from hydromarket.messages import Message
from hydromarket.tables.cells import read_frame
from hydromarket.tables.declaration.schema import PERIOD
from hydromarket.tables.faults import Faults
from hydromarket.tables.keys import frame_of
from hydromarket.tables.periods import check_periods, period_index


def settle_horizon(
    net: pandapowerNet, drafts: dict[str, Draft], faults: FileFaults
) -> Horizon | None:
    """The periods of the files, or else the net's, or else the profiles'. None if faulty."""
    if draft := drafts.get("period"):
        if not _read_periods(net, draft, faults):
            return None
    else:
        _check_own_periods(net)
    if frame_of(net, "period").empty and PROFILES in drafts:
        converters = [converter for converter, _ in drafts[PROFILES].parts]
        if not _periods_from_profiles(net, converters, faults):
            return None
    return Horizon(net, draft.first_number if draft else 0)


def _read_periods(net: pandapowerNet, draft: Draft, faults: FileFaults) -> bool:
    converter = draft.parts[0][0]
    if "duration_h" not in converter.values and "start" in converter.values:
        _derive_durations(converter)
    net["period"] = draft.checked(net).sort_index()
    if not faults.touch(converter.records.sheet.place):
        check_periods(net["period"], draft.located(converter))
    return not faults.touch(converter.records.sheet.place)


def _derive_durations(converter: Converter) -> None:
    """A period lasts until the next one starts, and the last as long as the one before it."""
    values = converter.values
    values["duration_h"] = [1.0] * len(values["start"])
    if len(values["start"]) > 1 and None not in values["start"]:
        with suppress(InputError):  # check_periods says what is wrong with the starts
            starts = period_index(pandapowerNet({"period": pd.DataFrame(values)}))
            gaps_h = (starts[1:] - starts[:-1]) / pd.Timedelta(hours=1)
            # Starts out of order keep their hour, so that the fault is found in the starts.
            gaps_h = np.where(gaps_h > 0, gaps_h, 1.0)
            values["duration_h"] = [*gaps_h, gaps_h[-1]]


def _check_own_periods(net: pandapowerNet) -> None:
    faults = Faults()
    check_periods(read_frame(PERIOD, frame_of(net, "period"), faults).sort_index(), faults)
    faults.raise_any()


def _periods_from_profiles(
    net: pandapowerNet, converters: list[Converter], faults: FileFaults
) -> bool:
    starts, sound = set(), True
    for converter in converters:
        moments, records = converter.moments("period"), converter.records
        for record in (*records.rows, *records.gaps):
            when = record.when("period")
            is_counted = when.day is not None and when.cell in moments.counts
            if is_moment(cell := when.cell) or (is_counted and not records.is_date_advisory):
                try:
                    starts.add(moments.start(when))
                except Unreadable as error:
                    faults.add(record.origin, "period", cell, Message(error))
                    sound = False
    if sound and not starts:
        _periods_from_hours(net, converters)
    if not (starts and sound):
        return sound
    # Uneven steps are as likely a missing row or a change of the clocks as a longer period.
    zoned = {start.tzinfo is not None for start in starts}
    if len(zoned) > 1 or len(set(np.diff(np.array(sorted(starts))))) > 1:
        problem = "has unevenly spaced times, and the net has no periods; add a period table"
        faults.add(converters[0].records.header, None, None, problem)
        return False
    create_periods(net, start=sorted(starts))
    return True


def _periods_from_hours(net: pandapowerNet, converters: list[Converter]) -> None:
    """A series that counts every hour from 0 or 1 says how many periods there are, and how long."""
    runs = set()
    for converter in converters:
        moments = converter.moments("period")
        counts = sorted(set(moments.counts.values()))
        is_run = any(counts == list(range(first, first + len(counts))) for first in (0, 1))
        if moments.step_h and is_run and len(counts) > 1:
            runs.add((len(counts), moments.step_h))
    if runs:
        n_periods, duration_h = max(runs)
        create_periods(net, n_periods, duration_h=duration_h)
