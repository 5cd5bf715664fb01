"""Lays a sheet out as rows of a table, whether it is long or wide. Cells stay as they were."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydromarket.files.faults import FileFaults, Origin
from hydromarket.files.header import (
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
from hydromarket.files.numbers import is_blank
from hydromarket.files.sheet import Row, Sheet, Unreadable, as_text, bare
from hydromarket.files.subject import PROFILES, Subject
from hydromarket.files.times import is_time
from hydromarket.tables.column import Table
from hydromarket.tables.keys import KEY
from hydromarket.tables.schema import MARKET_TABLES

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
    if fixed and "value" not in positions and _has_periods_down(body):
        rows = _periods_down(body, fixed)
    elif "value" in positions or not any(map(_is_period, body.header.cells)):
        _alias(positions, "element", "name", subject.table)
        return _long(body, table, positions, fixed, faults)
    else:
        _alias(positions, "element", "name", subject.table)
        rows = _periods_across(body, positions, fixed, faults)
    # An empty cell is no fault here: the element keeps its table's value in that period.
    filled = [row for row in rows if not is_blank(row.cells["value"])]
    gaps = [row for row in rows if is_blank(row.cells["value"])]
    return Records(table, sheet, body.origin, table.names, filled, gaps)


def _body(sheet: Sheet, table: Table, subject: Subject) -> Body:
    if not sheet.rows:
        raise Unreadable(f"is empty; it needs at least a header, such as {', '.join(table.names)}")
    if not subject.column:
        position = find_header(sheet, table.names)
        wanted = f"the columns of {table.name}: {', '.join(table.names)}"
    else:
        position = _profile_header(sheet, subject)
        wanted = "period or start in its first column, and then the elements"
    if position is None:
        raise Unreadable(f"has no header with {wanted}")
    return body_below(sheet, position)


def _profile_header(sheet: Sheet, subject: Subject) -> int | None:
    """The last row to begin like a header before the numbers begin: a title may say `Date:` too."""
    words = {*TIME_WORDS, "element", "name", bare(subject.table)}
    found = None
    for position, row in enumerate(sheet.rows):
        first = next(cell for cell in row.cells if cell is not None)
        if word_of(first) in words and len(set(row.cells) - {None}) > 1:
            found = position if found is None or sheet.rows[found].cells != row.cells else found
        elif _is_period(row.cells[0]) and position and found is None:
            above = sheet.rows[position - 1].cells[0]
            return position - 1 if above is None or above == "Unnamed: 0" else None
        elif found is not None and _is_period(first):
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


def _has_periods_down(body: Body) -> bool:
    return body.header.cells[0] is None or word_of(body.header.cells[0]) in TIME_WORDS


def _turns(labels: list[Any]) -> list[tuple[int, int]]:
    total, seen, turns = Counter(labels), Counter[Any](), []
    for label in labels:
        turns.append((seen[label], total[label]))
        seen[label] += 1
    return turns


def _periods_down(body: Body, fixed: dict[str, Any]) -> list[Record]:
    """A row a period and a column an element."""
    first, *elements = body.header.cells
    records = []
    for row, turn in zip(body.rows, _turns(body.cells(0)), strict=True):
        for element, value in zip(elements, row.cells[1:], strict=True):
            if element is not None:
                label = as_text(element)
                headers = {"period": as_text(first or "period"), "element": label, "value": label}
                cells = fixed | {"element": element, "period": row.cells[0], "value": value}
                origin = Origin(body.sheet.place, row.line, headers, {"element": body.header.line})
                records.append(Record(origin, cells, turn))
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
