"""What a template says about itself: how to use it, and what each column means."""

from collections.abc import Iterable, Mapping
from math import inf

from hydromarket.io.spreadsheet.layout import Cells
from hydromarket.io.spreadsheet.market.sheets import NAMED
from hydromarket.tables.declaration.column import Column, Table
from hydromarket.tables.declaration.water_schema import CASCADE_LINK, HYDRO_PLANT, HYDRO_RESERVOIR

_OF_HYDRO = (HYDRO_RESERVOIR, HYDRO_PLANT, CASCADE_LINK)
_GUIDE_HEADER = ["sheet", "column", "required", "unit", "meaning", "values", "if empty", "profile"]
_NOTES = (
    "Fill in the sheets that you need, and delete or leave empty the others.",
    "An element goes by its name; a period by its start, or by its number from 0.",
    "A sheet whose name begins with _ is not read. You may add columns of your own.",
)
# The declarations speak of the net, in which a row holds an index.
_IN_A_SHEET = {
    "et": "the element's table, which is gen for hydro; needed only if two tables have its name",
    "element": "the element's name",
}
_SERIES = "A value that changes with time: a row for each period, and a column for each element."


def start_cells(name: str, is_whole: bool, is_workbook: bool, sheets: Mapping[str, str]) -> Cells:
    """The first sheet. `sheets` has the purpose of each of the usual ones."""
    quoted = f'"{name}"' if " " in name else name
    market = quoted if is_whole else f"NET --tables {quoted}"
    rare = "Sheets for rarer needs are hidden: right-click a tab to show one."
    steps = [
        ("1. Fill in", "Give each element a name, and use that name in the other sheets."),
        ("2. Check", f"hydromarket check {market}"),
        ("3. Clear", f"hydromarket clear {market} --output results.xlsx --report report.html"),
        ("Help", "Point at a header to see what it means." if is_workbook else "See _help.csv."),
        (
            "Columns",
            "Dark headers are required, and grey ones rare. You may add your own.",
        ),
        ("More", f"{rare} _help lists them all."),
    ]
    return [
        ["How to use this", None],
        *map(list, steps if is_workbook else steps[:4]),
        [None, None],
        ["Sheet", "What it holds; leave empty what you do not need"],
        *map(list, sheets.items()),
    ]


def help_cells(tables: Iterable[Table]) -> Cells:
    rows: Cells = [list(_GUIDE_HEADER), *(_remark(None, note) for note in _NOTES)]
    for table in tables:
        rows.append(_remark(table.name, table.meaning))
        rows += [_explained(table.name, column) for column in table.columns]
    return [*rows, _remark("load.p_mw", _SERIES)]


def column_help(table: str, column: Column) -> str:
    """As a header's note has it."""
    _, _, required, unit, meaning, values, if_empty, profile = _explained(table, column)
    parts = {"Unit": unit, "Values": values, "If empty": if_empty, "By period in a sheet": profile}
    lines = [f"{word}: {text}" for word, text in parts.items() if text]
    return "\n".join(filter(None, [meaning, required and "Required", *lines]))


def is_needed(table: str, column: Column) -> bool:
    """As a rule. A grid sheet may have an index in place of names, but a template has none."""
    return (column.required and column.name != "et") or (table in NAMED and column.name == "name")


def _remark(sheet: str | None, text: str) -> list[str | None]:
    return [{"sheet": sheet, "meaning": text}.get(name) for name in _GUIDE_HEADER]


def _explained(table: str, column: Column) -> list[str | None]:
    return [
        table,
        column.name,
        "yes" if is_needed(table, column) else None,
        column.unit or None,
        _meaning(column),
        _values(column),
        _if_empty(column),
        f"{_home(table, column)}.{column.name}" if column.varies else None,
    ]


def _meaning(column: Column) -> str:
    meaning = _IN_A_SHEET.get(column.name, column.meaning)
    meaning = meaning.replace("index in `period`", "a period's start or number")
    return meaning.replace("index in", "a name in").replace("`", "")


def _home(table: str, column: Column) -> str:
    """The table that a column of the sheet `hydro` ends up in."""
    if table != "hydro":
        return table
    return next(each.name for each in _OF_HYDRO if column.name in each.names)


def _values(column: Column) -> str:
    if column.choices:
        return ", ".join(column.choices)
    if column.is_reference:
        return "a name"
    kinds = {"number": "a number", "whole": "a whole number", "flag": "yes or no", "text": "text"}
    limits = {"at least": column.least, "above": column.above, "at most": column.most}
    stated = [f"{word} {limit:g}" for word, limit in limits.items() if abs(limit) < inf]
    return ", ".join([kinds[column.kind], *stated])


def _if_empty(column: Column) -> str | None:
    return {"True": "yes", "False": "no", "": None}.get(column.shown_default, column.shown_default)
