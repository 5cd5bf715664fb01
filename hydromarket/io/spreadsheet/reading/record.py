"""A sheet as rows of a table, with the cells still as they were."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hydromarket.io.spreadsheet.faults import Origin
from hydromarket.io.spreadsheet.sheet import Sheet
from hydromarket.tables.declaration.column import Table

# Where a record keeps what is no column of its table. No header is blank or begins with a blank.
ROW_INDEX, DAY, COUNT = "", " day", " count"


class When(NamedTuple):
    """All that a row says of one time."""

    cell: Any
    day: Any
    turn: tuple[int, int] | None  # in a wide sheet: the time's nth use, and its uses in all


@dataclass
class Record:
    origin: Origin
    cells: dict[str, Any]
    turn: tuple[int, int] | None = None

    def when(self, name: str) -> When:
        return When(self.cells.get(name), self.cells.get(DAY), self.turn)


@dataclass
class Records:
    """One sheet's share of a table."""

    table: Table
    sheet: Sheet
    header: Origin
    columns: list[str]
    rows: list[Record]
    gaps: Sequence[Record] = ()  # a wide sheet's empty cells, which still show its periods
    is_series: bool = False  # whether the sheet is named after one column, as `load.p_mw` is
    is_date_advisory: bool = False  # the dates may be of something else, and count if they fit
    is_derived: bool = False  # from the cells of a sheet of another table
