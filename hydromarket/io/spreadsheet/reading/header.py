"""Finds a sheet's header and tells which column is which."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.sheet import Row, Sheet, Unreadable, as_text, bare
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.schema import MARKET_TABLES

INDEX = "index"
HOUR_WORDS = frozenset(["hour", "hora", "heure", "stunde"])
_MORE_TIME_WORDS = "period periodo start inicio time timestamp datetime date data datahora snapshot"
TIME_WORDS = HOUR_WORDS | set(_MORE_TIME_WORDS.split())
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[](.*)[)\]]")


@dataclass(frozen=True)
class Body:
    """A header and the rows below it, all equally wide."""

    sheet: Sheet
    header: Row
    rows: list[Row]

    @property
    def origin(self) -> Origin:
        return Origin(self.sheet.place, self.header.line)

    def cells(self, position: int) -> list[Any]:
        return [row.cells[position] for row in self.rows]


def known_words() -> set[str]:
    """Every word that can mark a row as a header."""
    names = {bare(name) for table in MARKET_TABLES.values() for name in table.names}
    return names | TIME_WORDS | {INDEX}


def find_header(sheet: Sheet, names: Iterable[str]) -> int | None:
    """The position of the first row with the most of these names. What is above is a title."""
    words = set(map(bare, names))
    counts = [len(words & set(map(word_of, row.cells))) for row in sheet.rows[:60]]
    return counts.index(max(counts)) if any(counts) else None


def word_of(cell: Any) -> str:
    """A header's cell without its unit, case and punctuation."""
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return bare(match[1] if match else cell)


def body_below(sheet: Sheet, position: int) -> Body:
    """Without empty columns, and without the header where pasting has repeated it."""
    header, *below = sheet.rows[position:]
    rows = [header, *(row for row in below if row.cells != header.cells)]
    columns = [
        column
        for column in zip_longest(*(row.cells for row in rows))
        if any(cell is not None for cell in column)
    ]
    header, *below = (Row(row.line, [c[i] for c in columns]) for i, row in enumerate(rows))
    if re.fullmatch(r"Unnamed: \d+", str(header.cells[0])):  # pandas' word for its own index
        header.cells[0] = None
    return Body(sheet, header, below)


def refuse_headless(body: Body, faults: FileFaults) -> None:
    """Cells under no header, but for the first column, where an index needs none."""
    problem = "has no header above it; add one, or quote a cell that holds the separator"
    for position, head in enumerate(body.header.cells):
        for row in body.rows if head is None and position else ():
            if row.cells[position] is not None:
                origin = Origin(body.sheet.place, row.line)
                faults.add(origin, str(position + 1), row.cells[position], problem)


def name_columns(body: Body, table: Table, faults: FileFaults) -> dict[str, int]:
    """The position of each column, under its declared name or else the user's own."""
    positions: dict[str, int] = {}
    for position, cell in enumerate(body.header.cells):
        if cell is not None:
            try:
                name = _column_name(cell, table)
            except Unreadable as error:
                faults.add(body.origin, as_text(cell), None, str(error))
                name = _column_name(word_of(cell), table)
            if positions.setdefault(name, position) != position:
                faults.add(body.origin, name, None, "appears twice; keep one")
    return positions


def time_columns(names: Collection[str]) -> list[str]:
    return [name for name in names if word_of(name) in TIME_WORDS]


def _column_name(cell: Any, table: Table) -> str:
    declared = {bare(name): name for name in table.names}
    if cell in table.names:
        return cell
    if name := declared.get(bare(cell)):
        return name
    if (name := declared.get(word_of(cell))) and (match := _WITH_UNIT.fullmatch(cell)):
        unit = table[name].unit
        stated = re.sub(r"^(r\$|us\$|[$€£]|eur|brl|usd)\s*/", "per", match[2].lower())
        if unit and bare(stated) != bare(unit):
            raise Unreadable(f"must be in {unit}; convert it, or take ({match[2]}) off the header")
        return name
    return as_text(cell)
