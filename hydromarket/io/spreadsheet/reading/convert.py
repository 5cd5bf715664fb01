"""Turns a sheet's cells into a table's values, by the declaration of each column."""

from collections.abc import Callable, Iterable
from datetime import datetime, time
from math import nan
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.reading.elements import Directory
from hydromarket.io.spreadsheet.reading.header import HOUR_WORDS, word_of
from hydromarket.io.spreadsheet.reading.horizon import Horizon
from hydromarket.io.spreadsheet.reading.numbers import Numbers, is_blank, read_flag
from hydromarket.io.spreadsheet.reading.own_columns import own_column
from hydromarket.io.spreadsheet.reading.records import ROW_INDEX, Record, Records
from hydromarket.io.spreadsheet.reading.times import Times, is_time
from hydromarket.io.spreadsheet.sheet import Unreadable, as_text, bare
from hydromarket.io.spreadsheet.subject import PROFILES, subjects
from hydromarket.tables.declaration.column import Column
from hydromarket.tables.declaration.grid_schema import ALL_TABLES


def holds_periods(column: Column) -> bool:
    return column.kind == "whole" and column.name.split("_")[-1] == "period"


class Converter:
    """Fills `values` column by column. A faulty cell is noted and reads as missing."""

    def __init__(self, records: Records, options: ReadOptions, faults: FileFaults) -> None:
        self.records, self._faults = records, faults
        self.values: dict[str, list[Any]] = {}
        columns = [c for c in records.table.columns if not c.is_reference]
        numeric = self._cells(c.name for c in columns if c.kind in ("number", "whole"))
        self._numbers = Numbers(numeric, options.decimal, records.sheet.usual_decimal)
        timed = self._cells(["start", *(c.name for c in columns if holds_periods(c))])
        self._times = Times(timed, options.date_order)
        self._varying = {subject.column for subject in subjects() if subject.column}

    def read_plain(self) -> None:
        """The columns that depend on no other table."""
        table = self.records.table
        declared = {column.name: column for column in table.columns}
        for name in self.records.columns:
            column = declared.get(name)
            if name == ROW_INDEX:
                self._fill(name, lambda row, cell: self._index(cell))
            elif column is None:
                self.values[name] = own_column(
                    self._cells([name]), self.records.sheet, self._numbers
                )
            elif (table.name, name) == ("period", "start"):
                self._fill(name, lambda row, cell: self.start(cell).isoformat(), None)
            elif (table.name, name) == (PROFILES, "value"):
                self._fill(name, self._profile_value)
            elif not (column.is_reference or holds_periods(column)):
                self._fill_plain(column)

    def read_periods(self, horizon: Horizon | None) -> None:
        """Without a horizon, because the periods are faulty, the cells are excused."""
        for column in self._present(holds_periods):
            self._fill_periods(column.name, horizon)

    def read_references(self, directory: Directory) -> None:
        for column in self._present(lambda column: column.is_reference):
            self._fill_reference(column, directory)

    def start(self, cell: Any) -> datetime:
        start = self._times.read(cell)
        if isinstance(start, time):
            raise Unreadable("needs a date too, such as 2026-03-29 13:00")
        return start

    def _cells(self, names: Iterable[str]) -> list[Any]:
        return [row.cells.get(name) for name in names for row in self.records.rows]

    def _present(self, wanted: Callable[[Column], bool]) -> list[Column]:
        given = self.records.columns
        return [c for c in self.records.table.columns if wanted(c) and c.name in given]

    def _fill(self, name: str, read: Callable[[int, Any], Any], missing: Any = nan) -> None:
        values = []
        for row, record in enumerate(self.records.rows):
            cell = record.cells.get(name)
            try:
                values.append(missing if cell is None else read(row, cell))
            except Unreadable as error:
                self._faults.add(record.origin, name, cell, str(error))
                values.append(missing)
        self.values[name] = values

    def _fill_plain(self, column: Column) -> None:
        missing = None if column.kind == "text" else nan
        self._fill(column.name, lambda row, cell: self._value(column, cell), missing)

    def _index(self, cell: Any) -> float:
        index = self._numbers.read(cell)
        if not (index.is_integer() and abs(index) < 2**53):
            raise Unreadable("is the row's index and must be a whole number; or rename the column")
        return index

    def _value(self, column: Column, cell: Any) -> Any:
        if column.kind == "flag":
            return read_flag(cell)
        if column.kind != "text":
            return self._numbers.read(cell, column.unit)
        return _spelled_as(self._words(column), cell)

    def _words(self, column: Column) -> Iterable[str]:
        if self.records.table.name != PROFILES:
            return column.choices
        return ALL_TABLES if column.name == "table" else self._varying

    def _profile_value(self, row: int, cell: Any) -> float:
        """It has the kind and the unit of the column that it is for."""
        cells = self.records.rows[row].cells
        table = ALL_TABLES.get(_spelled_as(ALL_TABLES, cells.get("table")))
        if table and (name := _spelled_as(table.names, cells.get("column"))) in table.names:
            return (
                self._numbers.read(cell)
                if table[name].kind == "text"
                else self._value(table[name], cell)
            )
        return self._numbers.read(cell)

    def _fill_periods(self, name: str, horizon: Horizon | None) -> None:
        def period(row: int, cell: Any) -> float:
            record = self.records.rows[row]
            if horizon is None:
                self._faults.excuse(record.origin, name)
                return nan
            if is_blank(cell):
                return nan
            if is_time(cell):
                return _by_start(horizon, self._times.read(cell), record)
            if word_of(record.origin.headers.get(name)) in HOUR_WORDS and not horizon.is_hourly:
                raise Unreadable(
                    "the periods are not hours from midnight; name the column period, or give times"
                )
            try:
                number = self._numbers.read(cell)
            except Unreadable:
                raise Unreadable("must be a period's number, or its start") from None
            return horizon.by_number(number)

        self._fill(name, period)

    def _fill_reference(self, column: Column, directory: Directory) -> None:
        def element(row: int, cell: Any) -> float:
            target = column.refers_to or self._table_of(column, row, cell, directory)
            if target not in ALL_TABLES:  # the column that names the table has the fault
                self._faults.excuse(self.records.rows[row].origin, column.name)
                return nan
            if is_blank(cell) and not directory[target].matches(cell):
                return nan
            return directory[target].find(cell)

        self._fill(column.name, element)

    def _table_of(self, column: Column, row: int, cell: Any, directory: Directory) -> Any:
        """`et` may be left out where only one of its tables has the element."""
        naming = self.records.table[column.table_in]
        tables = self.values.setdefault(naming.name, [None] * len(self.records.rows))
        tables[row] = tables[row] or directory.table_with(cell, naming.choices)
        if tables[row] is None and naming.choices:
            self._faults.excuse(self.records.rows[row].origin, naming.name)
            raise Unreadable(
                f"is not in exactly one of {', '.join(naming.choices)}; correct it, or say in "
                f"the column {naming.name} which is meant"
            )
        return tables[row] if not naming.choices or tables[row] in naming.choices else None


def _spelled_as(words: Iterable[str], cell: Any) -> str:
    """The word that the cell is but for case and punctuation, or else the cell."""
    if cell in words:
        return cell
    return next((word for word in words if bare(word) == bare(cell)), as_text(cell))


def _by_start(horizon: Horizon, start: datetime | time, record: Record) -> int:
    # When clocks go back, a wide sheet has the same time twice, in order.
    in_order = record.turn is not None and record.turn[1] == horizon.repeats(start)
    return horizon.by_start(start, record.turn[0] if record.turn and in_order else None)
