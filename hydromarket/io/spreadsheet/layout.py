"""Lays the net's tables out as rows of cells, header first."""

from datetime import date, time
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.formats.workbook import LONGEST_SHEET_NAME
from hydromarket.io.spreadsheet.reading.elements import Directory, names_of
from hydromarket.io.spreadsheet.reading.header import INDEX, word_of
from hydromarket.io.spreadsheet.subject import PROFILES, Subject, subject_named
from hydromarket.results.access import summary, wide
from hydromarket.results.schema import RESULT_COLUMNS, SUMMARY
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.keys import KEY, frame_of, links, targets

Cells = list[list[Any]]


def table_cells(net: pandapowerNet, table: Table, by_name: bool) -> Cells:
    """Every declared column, then the user's own, and no keys."""
    frame = frame_of(net, table.name)
    hidden = {KEY, *table.names, *(column.key_name for column in table.references)}
    frame = frame.reindex(columns=[*table.names, *(c for c in frame if c not in hidden)])
    directory = Directory(net)
    columns = {str(name): plain(frame[name]) for name in frame}
    for column in table.columns:
        if column.is_reference:
            columns[column.name] = _labels(frame, column, directory, by_name)
        elif column.kind == "flag":
            columns[column.name] = [bool(c) if c in (0, 1) else c for c in columns[column.name]]
    has_own_index = INDEX in map(word_of, columns)
    if has_own_index or _index_matters(net, table, frame):
        return _rows({None if has_own_index else INDEX: plain(frame.index)} | columns)
    return _rows(columns)


def wide_profiles(net: pandapowerNet, by_name: bool) -> dict[str, Cells]:
    """A sheet for each profiled column; `market_profile` keeps what would not survive that."""
    table, profiles = MARKET_TABLES[PROFILES], frame_of(net, PROFILES)
    own = profiles.columns.difference([*table.names, *(c.key_name for c in table.references)])
    sheets, left = {}, profiles
    for pair, rows in profiles.groupby(["table", "column"], sort=False) if len(profiles) else ():
        subject, cells = Subject(*pair), rows.reindex(columns=["period", "element", "value"])
        if (
            subject_named(str(subject)[:LONGEST_SHEET_NAME]) == subject
            and rows[own].isna().all(axis=None)
            and cells.notna().all(axis=None)
            and not cells.duplicated(["period", "element"]).any()
        ):
            sheets[str(subject)] = _wide(net, subject.table, cells, by_name)
            left = left.drop(index=rows.index)
    rest = pandapowerNet({**net, PROFILES: left.reset_index(drop=True)})
    return {PROFILES: table_cells(rest, table, by_name)} | sheets


def result_cells(net: pandapowerNet) -> dict[str, Cells]:
    """Every result table, with each period's start and each element's name beside its number."""
    summary(net)
    names = sorted((name for name in net if name.startswith(SUMMARY)), key=SUMMARY.__ne__)
    return {name: _result(net, name) for name in names if len(frame_of(net, name))}


def wide_results(net: pandapowerNet, by_name: bool) -> dict[str, Cells]:
    """A sheet such as `res_market_gen.p_mw` for each result, with a column an element."""
    starts = frame_of(net, "period").get("start", pd.Series()).dropna()
    directory, sheets = Directory(net), {}
    for table, columns in RESULT_COLUMNS.items():
        for column in columns:
            values = wide(net, table, column)
            if values.empty:
                continue
            times = {"period": values.index}
            if len(starts):
                times["start"] = starts.reindex(values.index)
            labels = [directory[table].label(int(each), by_name) for each in values]
            cells = map(plain, [*times.values(), *(values[each] for each in values)])
            rows = map(list, zip(*cells, strict=True))
            sheets[f"{SUMMARY}_{table}.{column}"] = [[*times, *labels], *rows]
    return sheets


def _result(net: pandapowerNet, name: str) -> Cells:
    frame = net[name]
    starts = frame_of(net, "period").get("start", pd.Series()).dropna().to_dict()
    names = names_of(frame_of(net, name.removeprefix(f"{SUMMARY}_")))
    beside = {"period": ("start", starts), "element": ("name", names)}
    columns = {} if frame.index.name is None else {frame.index.name: plain(frame.index)}
    for column in frame:
        columns[column] = plain(frame[column])
        header, labels = beside.get(column, ("", {}))
        if labels and header not in frame:
            columns[header] = plain(frame[column].map(labels))
        if column == "element" and "et" in frame:  # the elements are of several tables
            by_table = {et: names_of(frame_of(net, et)) for et in frame.et.unique()}
            columns["name"] = [
                by_table[et].get(index) for et, index in zip(frame.et, frame.element, strict=True)
            ]
    return _rows(columns)


def _wide(net: pandapowerNet, table: str, rows: pd.DataFrame, by_name: bool) -> Cells:
    values = rows.pivot(index="period", columns="element", values="value")
    elements = Directory(net)[table]
    labels = [elements.label(int(each), by_name) for each in values]
    header = [f"#{label}" if elements.is_also_a_unit(label) else label for label in labels]
    cells = map(plain, [values.index, *(values[each] for each in values)])
    return [["period", *header], *map(list, zip(*cells, strict=True))]


def _index_matters(net: pandapowerNet, table: Table, frame: pd.DataFrame) -> bool:
    declared = {c.refers_to for each in MARKET_TABLES.values() for c in each.references}
    in_use = {target for _, _, target, _ in links(net)}
    is_plain = frame.index.equals(pd.RangeIndex(len(frame)))
    return table.name in {"period", *declared, *in_use} or not is_plain


def _labels(frame: pd.DataFrame, column: Column, directory: Directory, by_name: bool) -> list[Any]:
    cells = plain(frame[column.name])
    for target, rows in targets(frame, column):
        for row in np.flatnonzero(rows):
            if isinstance(cells[row], int | float) and float(cells[row]).is_integer():
                cells[row] = directory[target].label(int(cells[row]), by_name)
    return cells


def plain(values: pd.Series | pd.Index) -> list[Any]:
    return [_cell(value) for value in values.tolist()]


def _cell(value: Any) -> Any:
    """None, a flag, a number or text."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, np.bool_ | np.number):
        value = value.item()
    if isinstance(value, date | time):
        return value.isoformat()
    return value if isinstance(value, bool | int | float) else str(value)


def _rows(columns: dict[Any, list[Any]]) -> Cells:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]
