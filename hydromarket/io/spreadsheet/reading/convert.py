"""Turns a sheet's cells into a table's values, by the declaration of each column."""

from collections.abc import Callable, Iterable
from math import isinf, nan
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.options import SAY_INDEX_OR_NAME, ReadOptions
from hydromarket.io.spreadsheet.reading.elements import Directory
from hydromarket.io.spreadsheet.reading.numbers import (
    Numbers,
    is_blank,
    is_dash,
    is_placeholder,
    read_flag,
)
from hydromarket.io.spreadsheet.reading.own_columns import own_column
from hydromarket.io.spreadsheet.reading.record import COUNT, DAY, ROW_INDEX, Record, Records
from hydromarket.io.spreadsheet.reading.timing.horizon import Horizon
from hydromarket.io.spreadsheet.reading.timing.moments import Moments, day_number
from hydromarket.io.spreadsheet.reading.timing.placing import Placing
from hydromarket.io.spreadsheet.reading.timing.times import Times
from hydromarket.io.spreadsheet.sheet import Uncalculated, Unreadable, as_text, bare
from hydromarket.io.spreadsheet.subject import PROFILES, subjects
from hydromarket.messages import Message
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
        timed = self._cells(["start", DAY, *(c.name for c in columns if holds_periods(c))])
        timed += [gap.cells.get(name) for gap in records.gaps for name in ("period", DAY)]
        self._times = Times(timed, options.date_order)
        self._varying = {subject.column for subject in subjects() if subject.column}

    def read_plain(self) -> None:
        """The columns that depend on no other table."""
        table = self.records.table
        declared = {column.name: column for column in table.columns}
        self._check_days()
        for name in self.records.columns:
            column = declared.get(name)
            if name == ROW_INDEX:
                self._fill(name, lambda row, cell: self._index(cell))
            elif column is None:
                self.values[name] = own_column(
                    self._cells([name]), self.records.sheet, self._numbers
                )
            elif (table.name, name) == ("period", "start"):
                self._fill_starts()
            elif (table.name, name) == (PROFILES, "value"):
                self._fill(name, self._profile_value)
                self._doubt_dashes_in_series()
            elif not (column.is_reference or holds_periods(column)):
                self._fill_plain(column)

    def moments(self, name: str) -> Moments:
        return Moments(self.records, name, self._times, self._numbers)

    def placings(self, horizon: Horizon | None) -> list[Placing]:
        """One for each column of periods. If the periods are faulty, the cells are excused."""
        names = [column.name for column in self._present(holds_periods)]
        if horizon is not None:
            return [Placing(self.moments(name), horizon) for name in names]
        for name in names:
            self.values[name] = [nan] * len(self.records.rows)
            for record in self.records.rows:
                self._faults.excuse(record.origin, name)
        return []

    def read_periods(self, placing: Placing) -> None:
        name = placing.moments.name

        def period(row: int, cell: Any) -> float:
            record = self.records.rows[row]
            found = placing.period(record.when(name))
            if found is not None and not placing.agrees(found, count := record.cells.get(COUNT)):
                problem = f"does not fit the time beside it, which is period {found}; keep one"
                self._faults.add(record.origin, COUNT, count, problem)
            return nan if found is None else found

        self._fill(name, period, reads_empty=True)

    def read_references(self, directory: Directory) -> None:
        for column in self._present(lambda column: column.is_reference):
            self._fill_reference(column, directory)

    def _cells(self, names: Iterable[str]) -> list[Any]:
        return [row.cells.get(name) for name in names for row in self.records.rows]

    def _present(self, wanted: Callable[[Column], bool]) -> list[Column]:
        given = self.records.columns
        return [c for c in self.records.table.columns if wanted(c) and c.name in given]

    def _fill(
        self,
        name: str,
        read: Callable[[int, Any], Any],
        missing: Any = nan,
        reads_empty: bool = False,
    ) -> None:
        values = []
        for row, record in enumerate(self.records.rows):
            cell = record.cells.get(name)
            try:
                if isinstance(cell, Uncalculated):
                    raise Unreadable(cell.problem)
                values.append(missing if cell is None and not reads_empty else read(row, cell))
            except Unreadable as error:
                self._faults.add(record.origin, name, cell, Message(error))
                values.append(missing)
        self.values[name] = values

    def _fill_plain(self, column: Column) -> None:
        missing = None if column.kind == "text" else nan
        self._fill(column.name, lambda row, cell: self._value(column, cell), missing)
        may_be_zero = column.kind in ("number", "whole") and column.above < 0
        if may_be_zero and column.default != 0 and not self.records.sheet.is_typed:
            meaning = "no limit" if isinf(column.default) else "empty"
            self._doubt_dashes(column.name, self.records.rows, meaning)

    def _doubt_dashes(self, name: str, records: Iterable[Record], meaning: str) -> None:
        """An accountant's format shows zero as a dash, and a CSV file keeps only what is shown."""
        if dashed := [record for record in records if is_dash(record.cells.get(name))]:
            more = f", here and in {len(dashed) - 1} more cells" if len(dashed) > 1 else ""
            problem = f"is read as {meaning}, not as 0{more}; write 0, or n/a if that is right"
            self._faults.doubt_cell(dashed[0].origin, name, dashed[0].cells[name], problem)

    def _doubt_dashes_in_series(self) -> None:
        self._doubt_dashes("value", self.records.gaps, "the value in the element's table")

    def _check_days(self) -> None:
        """A time beside a date that cannot be read is not at fault itself."""
        name = "start" if self.records.table.name == "period" else "period"
        dated = [record for record in self.records.rows if record.cells.get(DAY) is not None]
        problems = {}
        for day in () if self.records.is_date_advisory else {r.cells[DAY] for r in dated}:
            try:
                if day_number(day) is None:
                    self._times.day(day)
            except Unreadable as error:
                problems[day] = day.problem if isinstance(day, Uncalculated) else Message(error)
        for record in dated:
            if problem := problems.get(record.cells[DAY]):
                self._faults.add(record.origin, DAY, record.cells[DAY], problem)
                self._faults.excuse(record.origin, name)

    def _fill_starts(self) -> None:
        moments = self.moments("start")

        def start(row: int, cell: Any) -> str | None:
            when = self.records.rows[row].when("start")
            return None if is_blank(cell) else moments.start(when).isoformat()

        self._fill("start", start, None)

    def _index(self, cell: Any) -> float:
        if is_placeholder(cell):
            return nan
        index = self._numbers.read(cell)
        if not (index.is_integer() and abs(index) < 2**53):
            raise Unreadable("is the row's index and must be a whole number; or rename the column")
        return index

    def _value(self, column: Column, cell: Any) -> Any:
        if column.required and column.kind != "text" and is_blank(cell):
            raise Unreadable("is required; give a value")
        if column.kind == "flag":
            return read_flag(cell)
        if column.kind != "text":
            return self._numbers.read(cell, column.unit)
        word = _spelled_as(self._words(column), cell)
        is_free = not column.choices and column.name != "time_zone"  # a zone may be called NA
        is_empty = (
            is_placeholder(cell) if is_free else is_blank(cell) and word not in column.choices
        )
        return None if is_empty else word

    def _words(self, column: Column) -> Iterable[str]:
        if self.records.table.name != PROFILES:
            return column.choices
        return ALL_TABLES if column.name == "table" else self._varying

    def _profile_value(self, row: int, cell: Any) -> float:
        """It has the kind and the unit of the column that it is for."""
        if is_blank(cell):
            raise Unreadable("is required; give a value")
        cells = self.records.rows[row].cells
        table = ALL_TABLES.get(_spelled_as(ALL_TABLES, cells.get("table")))
        if table and (name := _spelled_as(table.names, cells.get("column"))) in table.names:
            return (
                self._numbers.read(cell)
                if table[name].kind == "text"
                else self._value(table[name], cell)
            )
        return self._numbers.read(cell)

    def _fill_reference(self, column: Column, directory: Directory) -> None:
        def element(row: int, cell: Any) -> float:
            target = column.refers_to or self._table_of(column, row, cell, directory)
            if target not in ALL_TABLES:  # the column that names the table has the fault
                self._faults.excuse(self.records.rows[row].origin, column.name)
                return nan
            elements = directory[target]
            if is_blank(cell) and not (elements.matches(cell) or elements.of_unit(cell)):
                return nan
            if self.records.is_series and elements.is_also_a_unit(cell):
                problem = (
                    f"{as_text(cell)} is read as the index in {target}, but is a unit's name too"
                )
                self._faults.doubt(self.records.sheet.place, f"{problem}; " + SAY_INDEX_OR_NAME)
            return elements.find(cell, periods[row])

        periods = self.values.get("period", [nan] * len(self.records.rows))
        self._fill(column.name, element)

    def _table_of(self, column: Column, row: int, cell: Any, directory: Directory) -> Any:
        """`et` may be left out where only one of its tables has the element."""
        naming = self.records.table[column.table_in]
        tables = self.values.setdefault(naming.name, [None] * len(self.records.rows))
        tables[row] = tables[row] or directory.table_with(cell, naming.choices)
        if tables[row] is None and naming.choices:
            self._faults.excuse(self.records.rows[row].origin, naming.name)
            raise Unreadable(directory.why_no_table(cell, naming.choices, naming.name))
        return tables[row] if not naming.choices or tables[row] in naming.choices else None


def _spelled_as(words: Iterable[str], cell: Any) -> str:
    """The word that the cell is but for case and punctuation, or else the cell."""
    if cell in words:
        return cell
    return next((word for word in words if bare(word) == bare(cell)), as_text(cell))
