"""Tells what a sheet holds: a table, or the profile of one column."""

from dataclasses import fields
from typing import NamedTuple

from hydromarket.analysis.compare import Comparison
from hydromarket.io.spreadsheet.formats.workbook import LONGEST_SHEET_NAME
from hydromarket.io.spreadsheet.market.sheets import RATED, RATED_PLANT, WHOLE_SHEETS, in_full
from hydromarket.io.spreadsheet.reading.header import body_below, find_header, word_of
from hydromarket.io.spreadsheet.reading.synonyms import synonyms_of
from hydromarket.io.spreadsheet.sheet import Sheet, bare
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.schema import MARKET_TABLES

PROFILES = "market_profile"
COMPARED_SHEETS = {field.name: f"compared_{field.name}" for field in fields(Comparison)}


class Subject(NamedTuple):
    table: str
    column: str | None = None  # for a profile

    def __str__(self) -> str:
        return f"{self.table}.{self.column}" if self.column else self.table


def is_input(name: str) -> bool:
    """Not notes (`_help`), hidden and lock files, results, or the tables of a comparison."""
    is_compared = name.removesuffix(".csv") in COMPARED_SHEETS.values()
    return not is_compared and not name.lower().startswith(("_", ".", "~", SUMMARY))


def subjects() -> list[Subject]:
    varying = [Subject(t.name, c.name) for t in ALL_TABLES.values() for c in t.columns if c.varies]
    return [*map(Subject, MARKET_TABLES), *varying]


def subject_named(name: str) -> Subject | None:
    """`Offers` is `offer`. A profile may go by its column alone, or be cut to a sheet's name."""
    word = bare(name)
    for spellings in (
        lambda each: (str(each),),
        lambda each: (_plural(each), each.column, str(each)[:LONGEST_SHEET_NAME]),
    ):
        found = [each for each in subjects() if word and word in map(bare, spellings(each))]
        if len(found) == 1:
            return found[0]
    return None


def whole_subject_named(name: str) -> Subject | None:
    """One of the sheets that only a whole market has. `Buses` is `bus`."""
    word = bare(name)
    found = (each for each in WHOLE_SHEETS if word in (bare(each) + s for s in ("", "s", "es")))
    return next(map(Subject, found), None)


def table_of(subject: Subject, sheet: Sheet) -> Table:
    """The columns that a sheet may have. Without a rated flow, `units` may be the user's own."""
    if subject.column:
        return MARKET_TABLES[PROFILES]
    if subject.table in WHOLE_SHEETS:
        return in_full(WHOLE_SHEETS[subject.table])
    is_rated = subject.table == "hydro_plant" and find_header(sheet, [RATED[-1].name]) is not None
    return RATED_PLANT if is_rated else MARKET_TABLES[subject.table]


def _plural(subject: Subject) -> str:
    return f"{subject}s" if subject.column else MARKET_TABLES[subject.table].plural


def tables_fitting(sheet: Sheet, by_synonyms: bool) -> list[str]:
    """The tables that a sheet could be, to go by its header and its choices (`et`)."""
    fits = {name: _fit(sheet, table, by_synonyms) for name, table in MARKET_TABLES.items()}
    return [name for name, fit in fits.items() if 0 < fit == max(fits.values())]


def whole_sheets_fitting(sheet: Sheet) -> list[str]:
    """Those of a whole market that share the most columns with a sheet, and four at least."""
    position = find_header(sheet, {name for each in WHOLE_SHEETS.values() for name in each.names})
    words = set() if position is None else set(map(word_of, sheet.rows[position].cells))
    shared = {
        name: len(words.intersection(map(bare, table.names)))
        for name, table in WHOLE_SHEETS.items()
        if words.issuperset(bare(column.name) for column in table.columns if column.required)
    }
    return [name for name, count in shared.items() if 4 <= count == max(shared.values())]


def _fit(sheet: Sheet, table: Table, by_synonyms: bool) -> int:
    """How many of the table's columns the sheet has; none if it cannot be that table."""
    position = find_header(sheet, table.names)
    if position is None:
        return 0
    body = body_below(sheet, position)
    words = [word_of(cell) for cell in body.header.cells]
    present = [column for column in table.columns if bare(column.name) in words]
    for column in table.columns:
        if column.choices and column in present and body.rows:
            given = set(map(bare, body.cells(words.index(bare(column.name)))))
            if given - {""} and given.isdisjoint(map(bare, column.choices)):
                return 0
        elif column.required and not column.choices and column not in present:
            others = synonyms_of(table, column) - {"name", "element"} if by_synonyms else set()
            if others.isdisjoint(words):
                return 0
            present.append(column)
    return len(present) if any(column.name != "name" for column in present) else 0
