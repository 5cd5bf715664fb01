"""Warns of a series that leaves out periods, in which its element keeps its table's value."""

from collections import defaultdict

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.record import Records
from hydromarket.io.spreadsheet.sheet import as_text
from hydromarket.io.spreadsheet.subject import PROFILES
from hydromarket.messages import some
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.keys import frame_of, numbers

_FORECASTS = ("p_mw", "inflow_m3_per_s")
_MOST_SHOWN = 4


def note_gaps(net: pandapowerNet, draft: Draft, faults: FileFaults) -> None:
    for converter, index in draft.parts:
        records = converter.records
        lacking = _without_values(records)
        cells = dict(zip(index, records.rows, strict=True))
        rows = net[PROFILES].loc[index]
        for (table, column, element), series in rows.groupby(["table", "column", "element"]):
            wanted = _periods_wanted(net, table, column, element)
            missing = np.setdiff1d(wanted, series.period)
            is_forecast = records.is_series and column in _FORECASTS
            if missing.size and (is_forecast or not _are_exceptions(wanted, missing)):
                label = as_text(cells[series.index[0]].cells["element"])
                whose = label if records.is_series else f"{table}.{column} of {label}"
                lacking[_spans(missing)].append(whose)
        for periods, labels in list(lacking.items())[:_MOST_SHOWN]:
            faults.doubt(
                records.sheet.place,
                f"has no value for {some(labels)} in {periods}, so the value in the element's "
                "table holds there; fill in every period",
            )
        if len(lacking) > _MOST_SHOWN:
            others = [label for labels in list(lacking.values())[_MOST_SHOWN:] for label in labels]
            faults.doubt(records.sheet.place, f"has gaps for {some(others)} too")


def _without_values(records: Records) -> dict[str, list[str]]:
    lacking = defaultdict(list)
    given = {record.cells.get("element") for record in records.rows}
    for element, column in dict.fromkeys(
        (record.cells.get("element"), record.cells.get("column")) for record in records.gaps
    ):
        if element is not None and element not in given and column in _FORECASTS:
            lacking["any period"].append(as_text(element))
    return lacking


def _periods_wanted(net: pandapowerNet, table: str, column: str, element: int) -> np.ndarray:
    """None for a flag, which marks some periods, or for what holds only in some."""
    row, is_flag = net[table].loc[element], ALL_TABLES[table][column].kind == "flag"
    is_dated = "period" in ALL_TABLES[table].names and pd.notna(row.get("period"))
    if is_flag or is_dated or column.startswith("initial_"):
        return np.arange(0)
    if table == "block_order":
        return np.arange(int(row.first_period), int(row.last_period) + 1)
    periods = np.arange(len(frame_of(net, "period")))
    if "period" in ALL_TABLES[table].names:  # it gives way to its unit's rows that have a period
        frame = net[table]
        is_same = (frame.et == row.et) & (frame.element == row.element)
        return np.setdiff1d(periods, numbers(frame[is_same], "period"))
    return periods


def _are_exceptions(wanted: np.ndarray, missing: np.ndarray) -> bool:
    """A few periods that differ, such as an outage's, rather than a series that breaks off."""
    breaks_off = missing[0] > wanted[0] + 1
    return missing.size > wanted.size / 2 and not breaks_off


def _spans(periods: np.ndarray) -> str:
    runs = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
    spans = [f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return f"period{'s' * (len(periods) > 1)} {some(spans)} (counted from 0)"
