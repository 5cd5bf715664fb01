"""Lays a sheet out as rows of a table, whether it is long or wide. Cells stay as they were."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.reading.header import (
    INDEX,
    TIME_WORDS,
    Body,
    body_below,
    find_header,
    name_columns,
    refuse_headless,
    time_columns,
    word_of,
)
from hydromarket.io.spreadsheet.reading.times import is_time
from hydromarket.io.spreadsheet.sheet import Row, Sheet, Unreadable, as_text, bare
from hydromarket.io.spreadsheet.subject import PROFILES, Subject
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.keys import KEY

ROW_INDEX = ""  # where a record keeps its index; no column has that name


@dataclass
class Record:
    origin: Origin
    cells: dict[str, Any]
    turn: tuple[int, int] | None = None  # in a wide sheet: the time's nth use, and its uses in all


@dataclass
class Records:
    """One sheet's share of a table."""

    table: Table
    sheet: Sheet
    header: Origin
    columns: list[str]
    rows: list[Record]
    gaps: Sequence[Record] = ()  # a wide sheet's empty cells, which still show its periods


def lay_out(sheet: Sheet, subject: Subject, faults: FileFaults) -> Records:
    table = MARKET_TABLES[PROFILES if subject.column else subject.table]
    body = _body(sheet, table, subject)
    refuse_headless(body, faults)
    positions = name_columns(body, table, faults)
    if table.name != PROFILES:
        return _long(body, table, positions, {}, faults)
    fixed = {"table": subject.table, "column": subject.column} if subject.column else {}
    _alias(positions, "value", subject.column)
    if fixed and "value" not in positions and (at := _time_position(body)) is not None:
        rows = _periods_down(body, at, fixed)
    elif "value" in positions or not any(map(_is_period, body.header.cells)):
        _alias(positions, "element", "name", subject.table)
        return _long(body, table, positions, fixed, faults)
    else:
        _alias(positions, "element", "name", subject.table)
        rows = _periods_across(body, positions, fixed, faults)
    # An empty cell is no fault here: the element keeps its table's value in that period.
    # One that says n/a is: somebody had no number for it.
    filled = [row for row in rows if row.cells["value"] is not None]
    gaps = [row for row in rows if row.cells["value"] is None]
    return Records(table, sheet, body.origin, table.names, filled, gaps)


def _body(sheet: Sheet, table: Table, subject: Subject) -> Body:
    if not sheet.rows:
        raise Unreadable("is empty; give it at least a header, or remove it")
    if not subject.column:
        position = find_header(sheet, table.names)
        wanted = f"the columns of {table.name}: {', '.join(table.names)}"
    else:
        position = _profile_header(sheet, subject)
        wanted = "period or start, and a column for each element"
    if position is None:
        raise Unreadable(f"has no header with {wanted}")
    return body_below(sheet, position)


def _profile_header(sheet: Sheet, subject: Subject) -> int | None:
    """The last row to look like a header before the numbers begin: a title may say `Date:` too."""
    words = {*TIME_WORDS, "element", "name", bare(subject.table)}
    found = None
    for position, row in enumerate(sheet.rows):
        cells = [cell for cell in row.cells if cell is not None]
        if words & set(map(word_of, cells)) and len(set(cells)) > 1:
            found = position if found is None or sheet.rows[found].cells != row.cells else found
        elif _is_period(row.cells[0]) and position and found is None:
            above = sheet.rows[position - 1].cells[0]
            if above is None or above == "Unnamed: 0":
                return position - 1
        elif found is not None and any(map(_is_period, cells)):
            break
    return found


def _alias(positions: dict[str, int], name: str, *others: str | None) -> None:
    """Let a column go by another word, unless it is there under its own."""
    for header in list(positions):
        if name not in positions and word_of(header) in {bare(other) for other in others if other}:
            positions[name] = positions.pop(header)


def _long(
    body: Body, table: Table, positions: dict[str, int], fixed: dict[str, Any], faults: FileFaults
) -> Records:
    for key in (KEY, *(column.key_name for column in table.references)):
        positions.pop(key, None)  # they are given anew
    if body.header.cells[0] is None:
        positions[ROW_INDEX] = 0
    _alias(positions, ROW_INDEX, INDEX, *(["period", "periodo"] if table.name == "period" else []))
    _find_time_column(body, table, positions, faults)
    headers = {name: as_text(body.header.cells[at] or INDEX) for name, at in positions.items()}
    rows = [
        Record(
            Origin(body.sheet.place, row.line, headers),
            fixed | {name: row.cells[at] for name, at in positions.items()},
        )
        for row in body.rows
    ]
    return Records(table, body.sheet, body.origin, [*fixed, *positions], rows)


def _find_time_column(
    body: Body, table: Table, positions: dict[str, int], faults: FileFaults
) -> None:
    """Taken for the user's own, a column `hour` would leave every row holding all day."""
    name = "start" if table.name == "period" else "period"
    others = time_columns(positions.keys() - table.names)
    if name not in table.names or name in positions or not others:
        return
    if len(others) > 1:
        problem = f"has the time in {' and '.join(sorted(others))}; join them in one column, {name}"
        faults.add(body.origin, None, None, problem)
    positions[name] = positions.pop(min(others))


def _is_period(cell: Any) -> bool:
    return is_time(cell) or bool(re.fullmatch(r"\d+", as_text(cell)))


def _time_position(body: Body) -> int | None:
    """Which column of a wide sheet has the periods, if one has."""
    header = body.header.cells
    found = [at for at, cell in enumerate(header) if word_of(cell) in TIME_WORDS]
    if len(found) > 1:
        names = " and ".join(as_text(header[at]) for at in found)
        raise Unreadable(f"has the time in {names}; join them in one column, or keep one")
    if header[0] is None and found:
        raise Unreadable("has no header above its first column; add one, or remove the column")
    return 0 if header[0] is None else next(iter(found), None)


def _turns(labels: list[Any]) -> list[tuple[int, int]]:
    total, seen, turns = Counter(labels), Counter[Any](), []
    for label in labels:
        turns.append((seen[label], total[label]))
        seen[label] += 1
    return turns


def _periods_down(body: Body, time_at: int, fixed: dict[str, Any]) -> list[Record]:
    """A row a period and a column an element."""
    time_header = as_text(body.header.cells[time_at] or "period")
    records = []
    for row, turn in zip(body.rows, _turns(body.cells(time_at)), strict=True):
        for at, element in enumerate(body.header.cells):
            if element is not None and at != time_at:
                label = as_text(element)
                headers = {"period": time_header, "element": label, "value": label}
                cells = {"element": element, "period": row.cells[time_at], "value": row.cells[at]}
                origin = Origin(body.sheet.place, row.line, headers, {"element": body.header.line})
                records.append(Record(origin, fixed | cells, turn))
    return records


def _periods_across(
    body: Body, positions: dict[str, int], fixed: dict[str, Any], faults: FileFaults
) -> list[Record]:
    """A row an element and a column a period."""
    header = body.header.cells
    periods = [at for at, cell in enumerate(header) if _is_period(cell)]
    own = {name: at for name, at in positions.items() if name in ("table", "element", "column")}
    for at, cell in enumerate(header):
        if cell is not None and at not in (*periods, *own.values()):
            faults.add(body.origin, as_text(cell), None, "is no period's number or start")
    turns = _turns([header[at] for at in periods])

    def record(row: Row, at: int, turn: tuple[int, int]) -> Record:
        headers = dict.fromkeys(("period", "value"), as_text(header[at]))
        cells = {name: row.cells[position] for name, position in own.items()}
        cells |= {"period": header[at], "value": row.cells[at]}
        origin = Origin(body.sheet.place, row.line, headers, {"period": body.header.line})
        return Record(origin, fixed | cells, turn)

    return [record(row, *each) for row in body.rows for each in zip(periods, turns, strict=True)]
