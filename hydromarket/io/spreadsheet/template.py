"""A workbook to fill in, made from the declarations."""

from dataclasses import replace
from math import inf, isinf, isnan
from pathlib import Path

from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.layout import Cells
from hydromarket.io.spreadsheet.reading.elements import Directory, names_of
from hydromarket.io.spreadsheet.reading.record import Records
from hydromarket.io.spreadsheet.subject import subjects
from hydromarket.io.spreadsheet.write import market_sheets, write_sheets
from hydromarket.tables.declaration.column import Column
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.keys import frame_of

_PREFILLED = ("offer", "bid")
_GUIDE_HEADER = ["sheet", "column", "required", "unit", "meaning", "values", "if empty", "profile"]
_NOTES = (
    "Fill in the sheets that you need, and delete or leave empty the others, whose tables stay.",
    "An element goes by its name or its index; a period by its number, from 0, or its start.",
    "A sheet whose name begins with _ is not read. You may add columns of your own.",
)


def write_template(net: pandapowerNet, path: Path, decimal: str = ".") -> None:
    """Every table with the rows that the net has; without offers or bids, a row an element."""
    sheets = market_sheets(net, by_name=True, wide=True)
    for name in _PREFILLED:
        if len(sheets[name]) == 1:
            sheets[name] += _unfilled_rows(net, name, sheets[name][0])
    elements = _elements(net)
    guides = {"_help": _guide()} | ({"_elements": elements} if len(elements) > 1 else {})
    write_sheets(path, guides | sheets, decimal)


def drop_unfilled(records: Records, faults: FileFaults) -> Records:
    """Without the rows that a template offered and the user left as they were."""
    if records.table.name not in _PREFILLED:
        return records
    unfilled = {
        row.origin.line or 0
        for row in records.rows
        if {name for name, cell in row.cells.items() if cell is not None} == {"et", "element"}
    }
    is_untouched = len(unfilled) == len(records.rows) and "p_mw" in records.columns
    if unfilled and not is_untouched:
        lines = ", ".join(map(str, sorted(unfilled)[:10]))
        more = f" and {len(unfilled) - 10} more" if len(unfilled) > 10 else ""
        faults.doubt(
            records.sheet.place, f"rows with only an element are left out: line {lines}{more}"
        )
    return replace(records, rows=[row for row in records.rows if row.origin.line not in unfilled])


def _unfilled_rows(net: pandapowerNet, table: str, header: list[str]) -> Cells:
    directory = Directory(net)
    return [
        [{"et": et, "element": directory[et].label(index, True)}.get(name) for name in header]
        for et in MARKET_TABLES[table]["et"].choices
        for index in frame_of(net, et).index.tolist()
    ]


def _elements(net: pandapowerNet) -> Cells:
    rows: Cells = [["table", "index", "name", "bus"]]
    for table in dict.fromkeys(
        each.table for each in subjects() if each.table not in MARKET_TABLES
    ):
        frame = frame_of(net, table)
        names, buses = names_of(frame), frame["bus"].to_dict() if "bus" in frame else {}
        rows += [
            [table, index, names.get(index), buses.get(index)] for index in frame.index.tolist()
        ]
    return rows


def _guide() -> Cells:
    rows: Cells = [list(_GUIDE_HEADER), *(_remark(None, note) for note in _NOTES)]
    for table in MARKET_TABLES.values():
        rows.append(_remark(table.name, table.meaning))
        rows += [_explained(table.name, column) for column in table.columns]
    wide = "A profile as a sheet of its own: the column period, then a column for each element."
    return [*rows, _remark("load.p_mw", wide)]


def _remark(sheet: str | None, text: str) -> list[str | None]:
    return [{"sheet": sheet, "meaning": text}.get(name) for name in _GUIDE_HEADER]


def _explained(table: str, column: Column) -> list[str | None]:
    return [
        table,
        column.name,
        "yes" if column.required else None,
        column.unit or None,
        column.meaning or None,
        _values(column),
        _if_empty(column),
        f"{table}.{column.name}" if column.varies else None,
    ]


def _values(column: Column) -> str:
    if column.choices:
        return ", ".join(column.choices)
    if column.is_reference:
        return "a name or an index"
    kinds = {"number": "a number", "whole": "a whole number", "flag": "yes or no", "text": "text"}
    limits = {"at least": column.least, "above": column.above, "at most": column.most}
    stated = [f"{word} {limit:g}" for word, limit in limits.items() if abs(limit) < inf]
    return ", ".join([kinds[column.kind], *stated])


def _if_empty(column: Column) -> str | None:
    if isnan(column.default):
        return None
    if column.kind == "flag":
        return "yes" if column.default else "no"
    return "no limit" if isinf(column.default) else f"{column.default:g}"
