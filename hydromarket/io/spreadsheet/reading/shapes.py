"""Lays a sheet out as rows of a table, whether it is long or wide. Cells stay as they were."""

from collections.abc import Collection
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.elements import is_element
from hydromarket.io.spreadsheet.reading.header import (
    INDEX,
    Body,
    body_below,
    find_header,
    name_columns,
    refuse_headless,
    word_of,
)
from hydromarket.io.spreadsheet.reading.record import DAY, ROW_INDEX, Record, Records
from hydromarket.io.spreadsheet.reading.remarks import is_marked, without_remarks
from hydromarket.io.spreadsheet.reading.synonyms import synonyms, synonyms_of
from hydromarket.io.spreadsheet.reading.timing import words
from hydromarket.io.spreadsheet.reading.timing.columns import (
    TimeColumns,
    date_columns,
    day_of,
    find_time_columns,
)
from hydromarket.io.spreadsheet.reading.timing.times import is_period
from hydromarket.io.spreadsheet.reading.wide import Wide
from hydromarket.io.spreadsheet.sheet import Sheet, Unreadable, as_text, bare, folded
from hydromarket.io.spreadsheet.subject import PROFILES, Subject, table_of
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.keys import KEY

# Sheets in which a row may hold nothing but a name, however much that looks like a remark.
_NAME_WILL_DO = ("market", "bus", "load", "sgen")


def lay_out(sheet: Sheet, subject: Subject, names: Collection[str], faults: FileFaults) -> Records:
    """`names` are those of all elements, folded."""
    table = table_of(subject, sheet)
    header_at = _header_position(sheet, table, subject, names)
    if table.name in _NAME_WILL_DO:
        names = {*names, *_names_below(sheet, header_at)}
    body = body_below(without_remarks(sheet, header_at, names, faults), header_at)
    refuse_headless(body, faults)
    positions = name_columns(body, table, faults)
    fixed = {"table": subject.table, "column": subject.column} if subject.column else {}
    if table.name == PROFILES:
        _alias(positions, "value", subject.column)
    wide = Wide(body, table, fixed, names)
    is_wide = table.name == PROFILES and "value" not in positions
    is_across = is_wide and wide.has_periods_across()
    if is_wide and fixed and not is_across and (time := wide.time_columns()):
        return wide.periods_down(time, faults)
    _find_elements(body, table, positions, synonyms(subject.table) if fixed else set(), names)
    if is_wide and any(map(is_period, body.header.cells)):
        return wide.periods_across(positions, faults)
    return _long(body, table, positions, fixed)


def _names_below(sheet: Sheet, header_at: int) -> set[str]:
    body = body_below(sheet, header_at)
    columns = [at for at, cell in enumerate(body.header.cells) if word_of(cell) == "name"]
    cells = (as_text(cell) for at in columns for cell in body.cells(at) if cell is not None)
    return {folded(cell) for cell in cells if not is_marked(cell)}


def _header_position(sheet: Sheet, table: Table, subject: Subject, names: Collection[str]) -> int:
    if not sheet.rows:
        raise Unreadable("is empty; give it at least a header, or remove it")
    if not subject.column:
        position = find_header(sheet, table.names)
        if position is None:
            position = _header_in_other_words(sheet, table, names)
        wanted = f"the columns of {table.name}: {', '.join(table.names)}"
    else:
        position = _profile_header(sheet, subject)
        wanted = "period or start, and a column for each element"
    if position is None:
        raise Unreadable(f"has no header with {wanted}")
    return position


def _header_in_other_words(sheet: Sheet, table: Table, names: Collection[str]) -> int | None:
    """Such as `date, hour`. A row that begins with `gen` and goes on with an element is none."""
    others = {word for column in table.references for word in synonyms_of(table, column)}
    position = find_header(sheet, words.ANY if table.name == "period" else others)
    if position is None or _holds_elements(sheet.rows[position].cells, names):
        return None
    return position


def _profile_header(sheet: Sheet, subject: Subject) -> int | None:
    usual = {*words.CERTAIN, "element", "name", bare(subject.table)}
    found = _last_header(sheet, usual)
    wider = _last_header(sheet, usual | words.ANY | synonyms(subject.table, "gen", "load"))
    if found is None or wider is None:
        return wider if found is None else found
    # The wider words may be names, and so win only over a title, which has fewer cells.
    filled = [sum(cell is not None for cell in sheet.rows[at].cells) for at in (found, wider)]
    is_title = filled[0] < filled[1] or as_text(sheet.rows[found].cells[0]).endswith(":")
    has_time = not words.ANY.isdisjoint(map(word_of, sheet.rows[wider].cells))
    return wider if is_title and has_time else found


def _last_header(sheet: Sheet, marks: set[str]) -> int | None:
    """The last row to look like a header before the numbers begin: a title may say `Date:` too."""
    found = None
    for position, row in enumerate(sheet.rows):
        cells = [cell for cell in row.cells if cell is not None]
        above: list[Any] = [] if found is None else sheet.rows[found].cells
        times = [c for c, head in zip(row.cells, above, strict=False) if word_of(head) in words.ANY]
        if any(map(is_period, times)):  # whatever a remark in this row says
            break
        if marks & set(map(word_of, cells)) and len(set(cells)) > 1:
            found = position if found is None or sheet.rows[found].cells != row.cells else found
        elif is_period(row.cells[0]) and position and found is None:
            if sheet.rows[position - 1].cells[0] in (None, "Unnamed: 0"):
                return position - 1
        elif found is not None and any(map(is_period, cells)):
            break
    return found


def _alias(positions: dict[str, int], name: str, *others: str | None) -> None:
    """Let a column go by another word, unless it is there under its own."""
    for header in list(positions):
        if name not in positions and word_of(header) in {bare(other) for other in others if other}:
            positions[name] = positions.pop(header)


def _find_elements(
    body: Body, table: Table, positions: dict[str, int], also: set[str], names: Collection[str]
) -> None:
    """Lets `unit` stand for a missing `element`. Of two such columns, the one with names does."""
    for column in table.references:
        others = synonyms_of(table, column) | also
        headers = [h for h in positions if h not in table.names and word_of(h) in others]
        if column.name in positions or not headers:
            continue
        named = [h for h in headers if _holds_elements(body.cells(positions[h]), names)]
        first, *rest = named or headers
        if any(body.cells(positions[h]) != body.cells(positions[first]) for h in rest):
            both = " and ".join([first, *rest])
            raise Unreadable(f"has elements in {both}; name the one that counts {column.name}")
        positions[column.name] = positions.pop(first)


def _holds_elements(cells: list[Any], names: Collection[str]) -> bool:
    return any(is_element(cell, names) for cell in cells if cell is not None)


def _long(body: Body, table: Table, positions: dict[str, int], fixed: dict[str, Any]) -> Records:
    is_series = bool(fixed)
    for key in (KEY, *(column.key_name for column in table.references)):
        positions.pop(key, None)  # they are given anew
    if body.header.cells[0] is None:  # pandas writes its index so, be it of numbers or of names
        lacks_element = "element" in table.names and "element" not in positions
        is_named = lacks_element and not any(map(is_period, body.cells(0)))
        positions["element" if is_named else ROW_INDEX] = 0
    _alias(positions, ROW_INDEX, INDEX, *(["period", "periodo"] if table.name == "period" else []))
    if "et" in table.names and "et" not in positions and "element" in positions:
        word = word_of(body.header.cells[positions["element"]])  # a column `sgen` holds no gens
        if et := {bare(choice): choice for choice in table["et"].choices}.get(word):
            fixed = fixed | {"et": et}
    time, is_advisory = _find_time(body, table, positions)
    shown = positions | (time.beside if time else {})
    origin = body.locator(shown)
    rows = []
    for row in body.rows:
        cells = fixed | {name: row.cells[at] for name, at in shown.items()}
        if time and time.date:
            cells[DAY] = day_of(row, time.date)
        rows.append(Record(origin(row.line), cells))
    columns = [*fixed, *positions]
    return Records(table, body.sheet, body.origin, columns, rows, (), is_series, is_advisory)


def _find_time(
    body: Body, table: Table, positions: dict[str, int]
) -> tuple[TimeColumns | None, bool]:
    """Taken for the user's own, a column `hour` would leave every row holding all day.

    Also tells whether the date may be of something else, such as when an offer was made.
    """
    name = "start" if table.name == "period" else "period"
    own = {
        at: header for header, at in positions.items() if header not in (ROW_INDEX, *table.names)
    }
    if name not in table.names or (name in positions and name == "start"):
        return None, False
    if name in positions:
        return TimeColumns(positions[name], date_columns(body, own)), True
    time = find_time_columns(body, own, table.name == PROFILES)
    if time is None:
        return None, False
    may_be_own = all(word_of(own[at]) not in words.CERTAIN for at in time.date)
    is_advisory = may_be_own and name != "start" and table.name != PROFILES
    for at in [time.clock] if is_advisory else time.positions:
        del positions[own[at]]
    positions[name] = time.clock
    return time, is_advisory
