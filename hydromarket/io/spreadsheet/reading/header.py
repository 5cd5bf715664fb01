"""Finds a sheet's header and tells which column is which."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.market.sheets import WHOLE_SHEETS
from hydromarket.io.spreadsheet.reading.timing import words
from hydromarket.io.spreadsheet.sheet import Row, Sheet, Uncalculated, Unreadable, as_text, bare
from hydromarket.messages import Message
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.declaration.schema import MARKET_TABLES

INDEX = "index"
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[](.*)[)\]]")


@dataclass(frozen=True)
class Body:
    """A header and the rows below it, all equally wide."""

    sheet: Sheet
    header: Row
    rows: list[Row]
    numbers: list[int]  # of each column in the file, from 1

    @property
    def origin(self) -> Origin:
        """Of the header, whose columns go by their own text."""
        headed = enumerate(self.header.cells)
        return self.locator({as_text(c): at for at, c in headed if c is not None})(self.header.line)

    def locator(
        self, positions: dict[str, int], in_header: str | None = None
    ) -> Callable[[int], Origin]:
        """Gives the origin of any line with these columns. One may have its cell in the header."""
        headers, letters = {}, {}
        for name, at in positions.items():
            header = self.header.cells[at]
            headers[name] = name or INDEX if header is None else as_text(header)
            if self.sheet.is_typed:
                letters[name] = _letters(self.numbers[at])
        lines = {} if in_header is None else {in_header: self.header.line}
        return lambda line: Origin(self.sheet.place, line, headers, lines, letters)

    def cells(self, position: int) -> list[Any]:
        return [row.cells[position] for row in self.rows]


def known_words() -> set[str]:
    """Every word that can mark a row as a header."""
    names = {
        bare(name) for table in (MARKET_TABLES | WHOLE_SHEETS).values() for name in table.names
    }
    return names | words.CERTAIN | words.LIKELY | {INDEX}


def find_header(sheet: Sheet, names: Iterable[str]) -> int | None:
    """The position of the first row with the most of these names. What is above is a title."""
    wanted = set(map(bare, names))
    counts = [len(wanted & set(map(word_of, row.cells))) for row in sheet.rows[:60]]
    return counts.index(max(counts)) if any(counts) else None


def word_of(cell: Any) -> str:
    """A header's cell without its unit, case and punctuation."""
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    return bare(match[1] if match else cell)


def body_below(sheet: Sheet, position: int) -> Body:
    """Without empty columns, and without the header where pasting has repeated it."""
    header, *below = sheet.rows[position:]
    rows = [header, *(row for row in below if row.cells != header.cells)]
    columns = {
        number: column
        for number, column in enumerate(zip_longest(*(row.cells for row in rows)), 1)
        if any(cell is not None for cell in column)
    }
    header, *below = (Row(row.line, [c[i] for c in columns.values()]) for i, row in enumerate(rows))
    if re.fullmatch(r"Unnamed: \d+", str(header.cells[0])):  # pandas' word for its own index
        header.cells[0] = None
    return Body(sheet, header, below, list(columns))


def refuse_headless(body: Body, faults: FileFaults) -> None:
    """Cells under no header, but for the first column, where an index needs none."""
    problem = "has no header above it; add one, or quote a cell that holds the separator"
    for position, head in enumerate(body.header.cells):
        for row in body.rows if head is None and position else ():
            if row.cells[position] is not None:
                number = str(body.numbers[position])
                origin = body.locator({number: position})(row.line)
                faults.add(origin, number, row.cells[position], problem)


def name_columns(body: Body, table: Table, faults: FileFaults) -> dict[str, int]:
    """The position of each column, under its declared name or else the user's own."""
    positions: dict[str, int] = {}
    for position, cell in enumerate(body.header.cells):
        if isinstance(cell, Uncalculated):
            faults.add(body.origin, cell, None, cell.problem)
        if cell is not None:
            try:
                name = _column_name(cell, table)
            except Unreadable as error:
                faults.add(body.origin, as_text(cell), None, Message(error))
                name = _column_name(word_of(cell), table)
            if positions.setdefault(name, position) != position:
                faults.add(body.origin, as_text(cell), None, "appears twice; keep one")
    return positions


def without_unit(cell: Any, column: Column) -> Any:
    """A header without the unit in its brackets, which must be the column's."""
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    if not match:
        return cell
    stated = re.sub(r"^(r\$|us\$|[$€£]|eur|brl|usd)\s*/", "per", match[2].lower())
    unit = column.unit or ("MW" if column.name.endswith("p_mw") else "")
    if unit and bare(stated) != bare(unit):
        raise Unreadable(f"must be in {unit}; convert it, or take ({match[2]}) off the header")
    return match[1]


def _letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def _column_name(cell: Any, table: Table) -> str:
    declared = {bare(name): name for name in table.names}
    if cell in table.names:
        return cell
    if name := declared.get(bare(cell)):
        return name
    if name := declared.get(word_of(cell)):
        without_unit(cell, table[name])
        return name
    return as_text(cell)
