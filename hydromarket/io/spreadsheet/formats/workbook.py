"""Reads and writes the cells of an xlsx workbook."""

import io
import math
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from hydromarket.errors import InputError
from hydromarket.extras import optional_module
from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.numbers import spelled
from hydromarket.io.spreadsheet.sheet import (
    Heading,
    Percentage,
    Row,
    Sheet,
    Uncalculated,
    Unreadable,
    as_text,
    trimmed,
)
from hydromarket.messages import some
from hydromarket.tables.declaration.schema import MARKET_TABLES

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
LONGEST_SHEET_NAME = 31
_MOST_ROWS, MOST_COLUMNS, _MOST_CHARACTERS = 1_048_576, 16_384, 32_767
_WIDEST_COLUMN = 80
_CONTROL = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f]")
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")
_PLACEHOLDERS = (None, 0, time(), timedelta())  # 0, under the formats that a cell may have


def sheet_name(name: str) -> str:
    """A wide result gives up `hydro_` before its column is cut."""
    if "." in name:
        name = name.replace("res_market_hydro_", "res_market_")
    return name[:LONGEST_SHEET_NAME]


def excel_library() -> ModuleType:
    return optional_module("openpyxl", "excel")


def read_workbook(path: Path, faults: FileFaults, wanted: Callable[[str], bool]) -> list[Sheet]:
    """The sheets whose name passes `wanted`."""
    data = path.read_bytes()
    values = _load(data, data_only=True)
    lacking = _uncalculated(data, values, wanted, partial(faults.doubt, path.name))
    return [
        Sheet(tab.title, f"{path.name}, sheet {tab.title}", _rows(tab, lacking[tab.title]), True)
        for tab in values.worksheets
        if wanted(tab.title)
    ]


def sheet_names(path: Path) -> list[str]:
    return _load(path.read_bytes(), read_only=True).sheetnames


def write_workbook(
    path: Path,
    sheets: Mapping[str, Sequence[list[Any]]],
    rounded: Collection[str] = (),
    finish: Callable[[Any], None] = lambda book: None,
) -> None:
    """The sheets named in `rounded` are for reading: they show two decimals, and keep the rest."""
    book = excel_library().Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        if len(rows) > _MOST_ROWS or len(rows[0]) > MOST_COLUMNS:
            raise InputError(f"{name} is too large for a sheet; write a folder of CSV files")
        tab = book.create_sheet(sheet_name(name))
        for line, row in enumerate(rows, 1):
            for position, value in enumerate(row, 1):
                if value is not None:
                    _put(tab.cell(line, position), value)
        _dress(tab, rows)
        _offer_choices(tab, rows[0])
        if name in rounded:
            _ease_reading(tab, rows)
    finish(book)
    book.save(path)


def _load(data: bytes, **options: bool) -> Any:
    library = excel_library()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions it drops
            return library.load_workbook(io.BytesIO(data), **options)
    except Exception as error:  # zipfile, zlib, XML and openpyxl each have their own
        problem = "is no xlsx workbook, or is damaged or locked by a password; save it again"
        raise Unreadable(problem) from error


def _cells(tab: Any) -> dict[tuple[int, int], Any]:
    # `iter_rows` makes up every empty cell: millions, once whole columns have been formatted.
    return tab._cells


def _uncalculated(
    data: bytes, values: Any, wanted: Callable[[str], bool], doubt: Callable[[str], None]
) -> dict[str, dict[tuple[int, int], str]]:
    """The formulas without a result, by sheet and cell."""
    results = [
        (tab.title, cell, values[tab.title].cell(*at))
        for tab in _load(data, data_only=False).worksheets
        for at, cell in _cells(tab).items()
        if cell.data_type == "f"
    ]
    # XlsxWriter and its like store 0 for each formula, and ask to have them all recalculated.
    is_stale = bool(results) and _asks_for_calculation(data)
    has_results = any(result.value not in _PLACEHOLDERS for _, _, result in results)
    lacking: dict[str, dict[tuple[int, int], str]] = defaultdict(dict)
    zeros = []
    for title, formula, result in results:
        is_empty = result.value is None and result.data_type != "str"  # "str": it gave ""
        if is_empty or (is_stale and not has_results):
            text = getattr(formula.value, "text", formula.value)  # an array formula is an object
            lacking[title][formula.row, formula.column] = Uncalculated(text)
        elif is_stale and wanted(title) and result.value in _PLACEHOLDERS[1:]:
            zeros.append(f"{title}!{formula.coordinate}")
    if zeros:
        doubt(
            f"the formula in {some(zeros)} is read as 0, but may never have been calculated; "
            "open the workbook, recalculate all of it and save it again"
        )
    return lacking


def _asks_for_calculation(data: bytes) -> bool:
    # openpyxl reports that every workbook does, unless it says the opposite.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(_NOT_CALCULATED.search(archive.read(name)) for name in parts)


def _rows(tab: Any, uncalculated: Mapping[tuple[int, int], str]) -> list[Row]:
    found: dict[int, dict[int, Any]] = defaultdict(dict)
    for (line, position), cell in _cells(tab).items():
        if (value := uncalculated.get((line, position)) or _value(cell)) is not None:
            found[line][position] = value
    for merged in tab.merged_cells.ranges:  # the value stands for all of its cells
        if (value := found.get(merged.min_row, {}).get(merged.min_col)) is not None:
            for line, position in merged.cells:
                found[line][position] = value
    return [
        Row(line, [cells.get(position + 1) for position in range(max(cells))])
        for line, cells in sorted(found.items())
    ]


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, datetime):  # times filled down a column drift by milliseconds
        return (value + timedelta(seconds=0.5)).replace(microsecond=0)
    if type(value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return Percentage(value)
    return value


def _put(cell: Any, value: Any) -> None:
    if isinstance(value, float) and math.isfinite(value):
        cell.value, cell.data_type = spelled(value, "."), "n"  # openpyxl would drop a digit
    elif isinstance(value, str | float):
        text = str(value)
        if _CONTROL.search(text) or len(text) > _MOST_CHARACTERS:
            raise InputError(f"a workbook cannot hold the text {text[:60]!r}; write CSV files")
        cell.value, cell.data_type = text, "s"
        if text[:1] in "=+-@":
            cell.quotePrefix = True  # so that it stays text when the user edits it
    else:
        cell.value = value


def _dress(tab: Any, rows: Sequence[list[Any]]) -> None:
    tab.freeze_panes = "A2"
    bold = excel_library().styles.Font(bold=True)
    for position, cell in enumerate(tab[1]):
        cell.font = bold
        texts = [as_text(row[position]) for row in rows if isinstance(row[position], str)]
        width = min(max([9, *map(len, texts)]) + 2, _WIDEST_COLUMN)
        tab.column_dimensions[cell.column_letter].width = width


def _ease_reading(tab: Any, rows: Sequence[list[Any]]) -> None:
    tab.freeze_panes = "B2"
    bold = excel_library().styles.Font(bold=True)
    widths: dict[str, int] = defaultdict(int)
    for (line, position), cell in _cells(tab).items():
        row = rows[line - 1]
        value = row[position - 1]
        if isinstance(value, float):
            cell.number_format, value = "#,##0.00", f"{value:,.2f}"
        elif isinstance(value, datetime):
            cell.number_format = "yyyy-mm-dd hh:mm"
        elif isinstance(value, Heading):
            cell.font = bold
        runs_on = isinstance(row[position - 1], str) and row[position : position + 1] == [None]
        widths[cell.column_letter] = max(
            widths[cell.column_letter], 0 if runs_on else len(str(value))
        )
    for letter, width in widths.items():
        tab.column_dimensions[letter].width = min(max(width, 9) + 2, _WIDEST_COLUMN)


def _offer_choices(tab: Any, header: list[Any]) -> None:
    table = MARKET_TABLES.get(tab.title)
    for column in table.columns if table else ():
        if column.choices and column.name in header:
            letter = tab.cell(1, header.index(column.name) + 1).column_letter
            menu = excel_library().worksheet.datavalidation.DataValidation(
                type="list", formula1=f'"{",".join(column.choices)}"', allow_blank=True
            )
            menu.add(f"{letter}2:{letter}{_MOST_ROWS}")
            tab.add_data_validation(menu)
