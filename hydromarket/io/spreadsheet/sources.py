"""Remembers where each row of a net was read from, to name its cell in later messages.

The checks and the clearing know only the net, and name a row by its table and its index. Their
messages may come from another process, so it is their text that is put in the user's terms.
"""

import re
from collections.abc import Mapping

from hydromarket.io.spreadsheet.faults import Origin
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.record import Record
from hydromarket.io.spreadsheet.sheet import as_text
from hydromarket.tables.declaration.grid_schema import ALL_TABLES

_TABLE = "|".join(ALL_TABLES)
# As `Inputs.label` words them. A period goes by its number in the files too.
_NOUNS = {noun: t for t in ALL_TABLES if t != "period" for noun in (t, t.removeprefix("hydro_"))}
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ROWS = r"\d+(?:, \d+)*"
_SETTING = r"\w+(?: = [^,;\]\s]+)?"
_PLACE = re.compile(
    rf"\b(?P<table>{_TABLE}), rows? (?P<rows>{_ROWS})"
    rf"(?:, column (?P<column>\w+) = (?P<value>{_QUOTED}|[^:]*)"
    rf"|: (?P<settings>{_SETTING}(?:, {_SETTING})*)(?=\]|; (?:{_TABLE}), row))?"
    rf"|\b(?P<headed>{_TABLE}), column (?P<header>[^:\n]+)(?=:)"
    rf"|(?<=The same goes for )rows? (?P<others>{_ROWS})"
    rf"|\b(?P<noun>{'|'.join(_NOUNS)}) (?P<element>\d+)\b(?![.,]\d)(?: (?P<name>{_QUOTED}))?"
)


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

    def locate(self, message: str) -> str:
        """The message with files, cells and names in place of tables and indices."""
        table = ""

        def place(match: re.Match[str]) -> str:
            nonlocal table
            table = match["table"] or table
            if match["noun"]:
                return self._element(match) or match[0]
            if match["headed"]:
                return self._header(match["headed"], match["header"]) or match[0]
            return self._rows(table, match) or match[0]

        return _PLACE.sub(place, message)

    def _element(self, match: re.Match[str]) -> str | None:
        noun = match["noun"]
        if (record := self._records.get((_NOUNS[noun], int(match["element"])))) is None:
            return None
        if (name := record.cells.get("name")) is not None or match["name"]:
            return f"{noun} {match['name'] or repr(as_text(name))}"
        return f"{noun} in {record.origin.place}, line {record.origin.line}"

    def _header(self, table: str, column: str) -> str | None:
        headers = self._headers.get(table, [])
        header = next((each for each in headers if column in each.headers), None)
        return header.describe(column) if header else None

    def _rows(self, table: str, match: re.Match[str]) -> str | None:
        rows = (match["rows"] or match["others"]).split(", ")
        records = [
            self._records[key] for row in rows if (key := (table, int(row))) in self._records
        ]
        if len(records) < len(rows):
            return None
        if match["column"]:
            return _cell(records[0], match["column"], match["value"])
        if match["settings"] and len(records) == 1:
            settings = (each.partition(" = ")[::2] for each in match["settings"].split(", "))
            cells = ", ".join(_setting(records[0], *each) for each in settings)
            return f"{_lines(records)}: {cells}"
        if match["others"] and table == "market_profile":  # whose elements may share every line
            return ", ".join(repr(as_text(record.cells["element"])) for record in records)
        return _lines(records) + (f": {match['settings']}" if match["settings"] else "")


def _lines(records: list[Record]) -> str:
    by_place: dict[str, dict[str, None]] = {}
    for record in records:
        by_place.setdefault(record.origin.place, {})[str(record.origin.line)] = None
    return " and ".join(
        f"{place}, line{'s' * (len(lines) > 1)} {', '.join(lines)}"
        for place, lines in by_place.items()
    )


def _cell(record: Record, column: str, value: str) -> str:
    shown = _shown(record, column, value)
    return record.origin.describe(column) + ("" if shown in ("nan", "None") else f" = {shown}")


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
