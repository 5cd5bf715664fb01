"""Lays out a series with a row a period and a column an element, or the other way round."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.elements import is_element
from hydromarket.io.spreadsheet.reading.header import Body, without_unit, word_of
from hydromarket.io.spreadsheet.reading.numbers import is_blank
from hydromarket.io.spreadsheet.reading.record import DAY, Record, Records
from hydromarket.io.spreadsheet.reading.remarks import is_remark_column, is_total
from hydromarket.io.spreadsheet.reading.synonyms import synonyms
from hydromarket.io.spreadsheet.reading.timing import words
from hydromarket.io.spreadsheet.reading.timing.columns import (
    TimeColumns,
    date_columns,
    day_of,
    find_time_columns,
)
from hydromarket.io.spreadsheet.reading.timing.times import is_period
from hydromarket.io.spreadsheet.sheet import Unreadable, as_text
from hydromarket.messages import Message
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.declaration.grid_schema import ALL_TABLES


@dataclass(frozen=True)
class Wide:
    """A sheet of profiles without a column `value`."""

    body: Body
    table: Table
    fixed: dict[str, Any]  # the table and the column, where the sheet's name gives them
    names: Collection[str]

    def has_periods_across(self) -> bool:
        """Even though it has a column of dates: a row is then one element's day."""
        header = self.body.header.cells
        labels = synonyms("gen", "load", self.fixed.get("table", "gen"))
        whose = [c for c in header if word_of(c) in labels and not is_element(c, self.names)]
        return bool(whose and date_columns(self.body, range(len(header)))) and any(
            map(is_period, header)
        )

    def time_columns(self) -> TimeColumns | None:
        """Those of a sheet whose periods run down, if it is one."""
        header = self.body.header.cells
        among = [
            at
            for at, cell in enumerate(header)
            if word_of(cell) in words.CERTAIN or not is_element(cell, self.names)
        ]
        time = find_time_columns(self.body, among, is_series=True)
        if header[0] is None and time:
            raise Unreadable("has no header above its first column; add one, or remove the column")
        return TimeColumns(0) if header[0] is None else time

    def periods_down(self, time: TimeColumns, faults: FileFaults) -> Records:
        body = self.body
        others = [
            at
            for at, cell in enumerate(body.header.cells)
            if cell is not None and at not in time.positions
        ]
        elements = {
            at: self._element(at, faults)
            for at in [at for at in others if not self._is_remark(at)] or others
        }
        shown = {"period": time.clock} | time.beside
        origins = {
            at: body.locator(shown | {"element": at, "value": at}, in_header="element")
            for at in elements
        }
        rows = [
            row for row in body.rows if not any(is_total(row.cells[at]) for at in time.positions)
        ]
        days = _filled_down([day_of(row, time.date) for row in rows])
        turns = _turns([(day, row.cells[time.clock]) for day, row in zip(days, rows, strict=True)])
        records = []
        for row, day, turn in zip(rows, days, turns, strict=True):
            when = self.fixed | {name: row.cells[at] for name, at in shown.items()} | {DAY: day}
            for at, element in elements.items():
                cells = when | {"element": element, "value": row.cells[at]}
                records.append(Record(origins[at](row.line), cells, turn))
        return self._records(records)

    def periods_across(self, positions: dict[str, int], faults: FileFaults) -> Records:
        body, header = self.body, self.body.header.cells
        periods = [at for at, cell in enumerate(header) if is_period(cell)]
        own = {name: at for name, at in positions.items() if name in ("table", "element", "column")}
        date = date_columns(body, range(len(header)))
        for at, cell in enumerate(header):
            is_known = cell is None or at in (*periods, *own.values(), *date)
            if not is_known and not self._is_remark(at):
                faults.add(body.origin, as_text(cell), None, "is no period's number or start")
        shown = own | ({DAY: date[-1]} if date else {})
        origins = {
            at: body.locator(shown | {"period": at, "value": at}, in_header="period")
            for at in periods
        }
        turns = _turns([header[at] for at in periods])
        records = []
        for row in body.rows:
            whose = self.fixed | {name: row.cells[at] for name, at in own.items()}
            if is_total(whose.get("element")) and not is_element(whose["element"], self.names):
                continue
            for at, turn in zip(periods, turns, strict=True):
                cells = {"period": header[at], DAY: day_of(row, date), "value": row.cells[at]}
                records.append(Record(origins[at](row.line), whose | cells, turn))
        return self._records(records)

    @property
    def _column(self) -> Column | None:
        return ALL_TABLES[self.fixed["table"]][self.fixed["column"]] if self.fixed else None

    def _is_remark(self, at: int) -> bool:
        of_flags = self._column is None or self._column.kind == "flag"
        return is_remark_column(self.body, at, self.names, of_flags)

    def _element(self, at: int, faults: FileFaults) -> Any:
        """`Town (MW)` is Town."""
        cell, column = self.body.header.cells[at], self._column
        if (
            column is None
            or is_element(cell, self.names)
            or not (column.unit or "_mw" in column.name)
        ):
            return cell
        try:
            return without_unit(cell, column)
        except Unreadable as error:
            faults.add(self.body.origin, cell, None, Message(error))
            return cell

    def _records(self, records: list[Record]) -> Records:
        """Where a cell is empty, the element keeps its table's value.

        For a power or a price, n/a is a fault: somebody had no number for it.
        """
        column = self._column
        is_optional = column is not None and not column.required and column.name != "p_mw"
        rows, gaps = list[Record](), list[Record]()
        for record in records:
            value = record.cells["value"]
            (gaps if value is None or (is_optional and is_blank(value)) else rows).append(record)
        body, is_series = self.body, bool(self.fixed)
        return Records(self.table, body.sheet, body.origin, self.table.names, rows, gaps, is_series)


def _filled_down(days: list[Any]) -> list[Any]:
    """A date is often written only beside the day's first hour."""
    filled: list[Any] = []
    for day in days:
        filled.append(filled[-1] if day is None and filled else day)
    return filled


def _turns(labels: list[Any]) -> list[tuple[int, int]]:
    total, seen, turns = Counter(labels), Counter[Any](), []
    for label in labels:
        turns.append((seen[label], total[label]))
        seen[label] += 1
    return turns
