"""Finds the cells of a saved net that pandapower's cast to their column's type would spoil.

The cast fails on text without naming the cell, takes "no" for True, and 1.5 for bus 1.
"""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.command.stored_tables import StoredTable
from hydromarket.errors import InputError, warn
from hydromarket.messages import Message
from hydromarket.tables.declaration.column import Column
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.faults import Fault, Faults, choose_from, fault_table
from hydromarket.tables.keys import frame_of

_FLAGS = dict.fromkeys(("true", "yes", "y", "on", "x"), 1.0) | {"false": 0.0}
# pandapower passes over a tap changer with any other word.
_CHOICES = {
    "tap_side": ("hv", "mv", "lv"),
    "tap_changer_type": ("Ratio", "Symmetrical", "Ideal", "Tabular"),
}


def checked_net(
    place: str, stored: Iterable[StoredTable], load: Callable[[], pandapowerNet]
) -> pandapowerNet:
    """A bad cell gets only a warning if the market does not read it and pandapower gets by."""
    tables = list(stored)
    grave, slight = Faults(), Faults()
    for table in tables:
        for row, column, value, problem in _bad_cells(table):
            is_read = column == "index" or _declared(table.name, column)
            (grave if is_read else slight).add(table.name, row, column, value, problem)
    _raise_any(place, grave)
    try:
        net = load()
    except Exception:
        _raise_any(place, slight)
        raise
    try:
        _raise_any(place, slight)
    except InputError as error:
        warn(Message(error), error.faults)
    for table in tables:
        if table.name in ALL_TABLES and len(frame_of(net, table.name)) == len(table.cells):
            _restore_cells(net[table.name], table)
            _warn_of_empty_flags(place, net[table.name], table)
    return net


def _raise_any(place: str, faults: Faults) -> None:
    try:
        faults.raise_any()
    except InputError as error:
        raise InputError(Message(place, ": ", error), error.faults) from None


def _declared(table: str, column: str) -> Column | None:
    is_declared = table in ALL_TABLES and column in ALL_TABLES[table].names
    return ALL_TABLES[table][column] if is_declared else None


def _columns(table: StoredTable) -> Iterator[tuple[str, pd.Series, Any]]:
    """Each with the type that it is cast to."""
    for name, cells in table.cells.items():
        try:
            dtype = pd.api.types.pandas_dtype(table.dtypes.get(str(name), "object"))
        except TypeError:
            dtype = np.dtype(object)
        yield str(name), cells, dtype


def _bad_cells(table: StoredTable) -> Iterator[tuple[Any, str, Any, str]]:
    if table.name in ALL_TABLES:
        for label in table.cells.index:
            if not _number(label).is_integer():
                yield str(label), "index", label, "must be a whole number"
    for name, cells, dtype in _columns(table):
        declared = _declared(table.name, name)
        for row, cell in cells.dropna().items():
            if problem := _text_problem(name, cell) or _problem(cell, dtype, declared):
                yield row, name, cell, problem


def _problem(cell: Any, dtype: Any, declared: Column | None) -> str:
    kind = dtype.kind
    if kind not in "biuf":
        return ""
    if isinstance(cell, str) and cell.startswith("="):
        return "is a formula that was never calculated; open the workbook and save it again"
    if kind == "b":
        return "" if _flag(cell) in (0, 1) else "must be True or False"
    number = _number(cell)
    is_whole = number.is_integer() and (kind != "u" or number >= 0)
    if declared and declared.is_reference:
        target = declared.refers_to or "element"
        return "" if is_whole else f"there is no such {target}; give its index, a whole number"
    if math.isnan(number):
        return "must be a number"
    may_be_fraction = kind == "f" or (declared and declared.kind == "number")
    return "" if is_whole or may_be_fraction else "must be a whole number"


def _text_problem(column: str, cell: Any) -> str:
    if column in _CHOICES and cell not in (*_CHOICES[column], "", "nan", "None"):
        return choose_from(cell, _CHOICES[column])
    return _geo_problem(cell) if column == "geo" else ""


def _geo_problem(cell: Any) -> str:
    with suppress(ValueError, TypeError):
        if isinstance(cell, dict) or isinstance(json.loads(cell), dict | str | float | None):
            return ""
    return "must be GeoJSON, or empty"


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _flag(cell: Any) -> float:
    return _FLAGS.get(str(cell).strip().lower(), _number(cell))


def _restore_cells(frame: pd.DataFrame, table: StoredTable) -> None:
    """Those that are sound, but not to the cast: 12.5 MW among integers, or "false" as text."""
    for name, cells, dtype in _columns(table):
        if dtype.kind in "biu" and name in frame and _declared(table.name, name):
            meant = np.array([(_flag if dtype.kind == "b" else _number)(cell) for cell in cells])
            cast = frame[name].to_numpy(float, na_value=np.nan)
            if (meant != cast)[cells.notna()].any():
                values = pd.Series(np.where(cells.notna(), meant, cast), frame.index)
                frame[name] = values.astype(dtype) if dtype.kind == "b" else values


def _warn_of_empty_flags(place: str, frame: pd.DataFrame, table: StoredTable) -> None:
    for name, cells, dtype in _columns(table):
        empty = cells.isna().to_numpy()
        if dtype == np.bool_ and name in frame and _declared(table.name, name) and empty.any():
            more = f" and {empty.sum() - 1} more" if empty.sum() > 1 else ""
            read_as = frame[name][empty].iloc[0]
            problem = f"is empty, which pandapower reads as {read_as}; give True or False"
            faults = [Fault(table.name, row, name, None, problem) for row in cells.index[empty]]
            where = f"{place}: {table.name}, row {faults[0].row}{more}, column {name}"
            warn(f"{where}: {problem}", fault_table(faults))
