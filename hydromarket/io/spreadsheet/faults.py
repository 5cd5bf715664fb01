"""Collects what is wrong in files, by file and line rather than by table and index."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from hydromarket.errors import InputError, warn
from hydromarket.io.spreadsheet.sheet import as_text
from hydromarket.messages import joined
from hydromarket.tables.faults import Fault, Faults, fault_table

_MOST_LINES = 40
_MOST_LINES_ALIKE = 3


@dataclass(frozen=True)
class Origin:
    """Where a table's row, or its header, stands in a file."""

    place: str
    line: int | None = None
    headers: Mapping[str, str] = field(default_factory=dict)  # the file's word for a column
    lines: Mapping[str, int] = field(default_factory=dict)  # for a cell that is in the header
    letters: Mapping[str, str] = field(default_factory=dict)  # a workbook's letter for a column

    def cell(self, column: str | None) -> tuple[str, int | None, str | None]:
        if column is None:
            return self.place, self.line, None
        return self.place, self.lines.get(column, self.line), self.headers.get(column, column)

    def address(self, column: str | None) -> str | None:
        """Such as C2, in a workbook."""
        letter = self.letters.get(column or "")
        return letter and f"{letter}{self.cell(column)[1]}"

    def describe(self, column: str | None) -> str:
        return _place(*self.cell(column), self.address(column))

    def with_aliases(self, sources: Mapping[str, str]) -> "Origin":
        """For columns that take their cells from others, as `sources` has them."""
        headers = {name: self.headers.get(source, source) for name, source in sources.items()}
        letters = {name: self.letters.get(source, "") for name, source in sources.items()}
        return replace(
            self, headers={**self.headers, **headers}, letters={**self.letters, **letters}
        )


class FileFaults:
    """A cell counts once: one that cannot be read is not reported as missing too."""

    def __init__(self) -> None:
        self._rows: dict[tuple, Fault] = {}
        self._excused: set[tuple] = set()
        self._addresses: dict[tuple, str | None] = {}
        self._doubts: dict[str, Fault] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, origin: Origin, column: str | None, value: Any, problem: str) -> None:
        cell = origin.cell(column)
        if cell not in self._excused:
            key = cell if column is not None else (*cell, problem)
            self._rows.setdefault(key, Fault(*cell, None if pd.isna(value) else value, problem))
            self._addresses.setdefault(cell, origin.address(column))

    def doubt(self, place: str, problem: str) -> None:
        """A warning, which is given only if the files are not refused."""
        self.doubt_cell(Origin(place), None, None, problem)

    def doubt_cell(self, origin: Origin, column: str | None, value: Any, problem: str) -> None:
        fault = Fault(*origin.cell(column), value, problem)
        self._doubts[_line(fault, origin.address(column))] = fault

    def warn_of_doubts(self) -> None:
        for message, fault in self._doubts.items():
            warn(message, fault_table([fault]))

    def excuse(self, origin: Origin, column: str) -> None:
        """For a cell that cannot be judged until another fault is mended."""
        self._excused.add(origin.cell(column))

    def touch(self, place: str) -> bool:
        return any(cell[0] == place for cell in self._rows)

    def raise_any(self) -> None:
        if not self._rows:
            return
        rows = sorted(self._rows.values(), key=lambda fault: (fault.table, fault.row or 0))
        table = fault_table(rows)
        alike = table.groupby(["table", "column"], sort=False, dropna=False)
        shown = [rows[i] for i in alike.head(_MOST_LINES_ALIKE).index[:_MOST_LINES]]
        lines = [_line(fault, self._addresses[fault[:3]]) for fault in shown]
        if len(shown) < len(table):
            lines.append(f"and {len(table) - len(shown)} more")
        if len(table) > 1:
            lines.insert(0, f"{len(table)} faults in the input:")
        raise InputError(joined("\n  ", lines), table)


class Located(Faults):
    """Lets the checks of the tables report to the lines that their rows came from."""

    def __init__(self, faults: FileFaults, header: Origin, rows: Mapping[int, Origin]) -> None:
        super().__init__()
        self._faults, self._header, self._origins = faults, header, rows

    def add(self, table: str, row: Any, column: str | None, value: Any, problem: str) -> None:
        value = value.item() if hasattr(value, "item") else value
        self._faults.add(self._origins.get(row, self._header), column, value, problem)


def _place(place: str, line: int | None, column: str | None, address: str | None) -> str:
    if line is not None:
        place += f", line {line}"
    if column is not None:
        place += f", column {column}" + (f" (cell {address})" if address else "")
    return place


def _line(fault: Fault, address: str | None) -> str:
    place = _place(fault.table, fault.row, fault.column, address)
    if (value := fault.value) is not None:
        place += f" = {value!r}" if isinstance(value, str) else f" = {as_text(value)}"
    return f"{place}: " + fault.problem
