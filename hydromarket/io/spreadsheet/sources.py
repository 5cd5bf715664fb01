"""Remembers where each row of a net was read from, to name its cell in later messages.

The checks and the clearing know only the net, and name a row by its table and its index.
"""

from collections.abc import Mapping

from hydromarket.io.spreadsheet.faults import Origin
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.record import Record
from hydromarket.io.spreadsheet.sheet import as_text
from hydromarket.messages import MOST_LISTED, Cell, Element, Message, Part, Rows, RowValues, some
from hydromarket.tables.declaration.grid_schema import ALL_TABLES


class Sources:
    """A row that no file gave keeps its table and index."""

    def __init__(self) -> None:
        self._records: dict[tuple[str, int], Record] = {}
        self._headers: dict[str, list[Origin]] = {}

    def note(self, drafts: Mapping[str, Draft]) -> None:
        for table, draft in drafts.items():
            self._headers[table] = [converter.records.header for converter, _ in draft.parts]
            self._records |= {(table, row): record for row, record in draft.records()}

    def note_derived(self, table: str, row: int, from_table: str, from_row: int) -> None:
        """For a row that was worked out from another, and has no cells of its own."""
        origin = self._records[from_table, from_row].origin
        self._records[table, row] = Record(Origin(origin.place, origin.line), {})

    def update(self, later: "Sources") -> None:
        self._records |= later._records
        self._headers |= later._headers

    def locate(self, message: str | Exception) -> Message:
        """The message with files, cells and names in place of tables and indices."""
        return Message(message).worded(self._word)

    def _word(self, part: Part) -> str | None:
        if isinstance(part, Element):
            return self._element(part)
        if isinstance(part, Cell):
            return self._header(part) if part.row is None else self._cell(part)
        return self._rows(part) if isinstance(part, Rows) else None

    def _element(self, element: Element) -> str | None:
        if (record := self._records.get((element.table, element.index))) is None:
            return None
        noun = element.noun or element.table
        if (name := element.name or record.cells.get("name")) is not None:
            return f"{noun} {as_text(name)!r}"
        return f"{noun} in {_lines([record])}"

    def _header(self, cell: Cell) -> str | None:
        headers = self._headers.get(cell.table, [])
        header = next((each for each in headers if cell.column in each.headers), None)
        return header.describe(cell.column) if header else None

    def _cell(self, cell: Cell) -> str | None:
        if (record := self._records.get((cell.table, cell.row))) is None:
            return None
        if cell.column is None:
            return _lines([record])
        shown = _shown(record, cell.column, repr(cell.value))
        value = "" if shown in ("nan", "None") else f" = {shown}"
        return record.origin.describe(cell.column) + value

    def _rows(self, part: Rows) -> str | None:
        keys = [(part.table, row) for row in part.rows]
        if not all(key in self._records for key in keys):
            return None
        records = [self._records[key] for key in keys]
        if not isinstance(part, RowValues):
            if part.table == "market_profile":  # whose elements may share every line
                return some(repr(as_text(record.cells["element"])) for record in records)
            return _lines(records)
        cells = [_setting(records[0], *each) for each in part.values.items()]
        return f"{_lines(records)}: {', '.join(cells if len(records) == 1 else part.values)}"


def _lines(records: list[Record]) -> str:
    by_place: dict[str, dict[str, None]] = {}
    for record in records[:MOST_LISTED]:
        by_place.setdefault(record.origin.place, {})[str(record.origin.line)] = None
    places = [
        f"{place}, line{'s' * (len(lines) > 1)} {', '.join(lines)}"
        for place, lines in by_place.items()
    ]
    rest = len(records) - MOST_LISTED
    return " and ".join(places + [f"{rest} more"] * (rest > 0))


def _setting(record: Record, column: str, value: str) -> str:
    """A wide sheet is named after its column, and a row of it has only the one value."""
    own = "value" if record.cells.get("column") is not None and "value" in record.cells else column
    word = column if own != column else record.origin.cell(column)[2]
    address = record.origin.address(own)
    shown = f" = {_shown(record, column, value)}" if value else ""
    return f"{word}{shown}" + (f" (cell {address})" if address else "")


def _shown(record: Record, column: str, value: str) -> str:
    """What the user typed, where the net holds something else: a name, or MW for a current."""
    cell = record.cells.get(column)
    is_index = any(column == c.name for table in ALL_TABLES.values() for c in table.references)
    if cell is None or not (is_index or column == "max_i_ka"):
        return value
    return repr(cell) if isinstance(cell, str) and is_index else as_text(cell)
