"""`write_tables`: from the net to a workbook or CSV files."""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path

from pandapower import pandapowerNet

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.case.options import require
from hydromarket.errors import InputError, warn
from hydromarket.io.atomic import replacing_file, replacing_files
from hydromarket.io.spreadsheet.formats.csv_file import write_csv
from hydromarket.io.spreadsheet.formats.workbook import write_workbook
from hydromarket.io.spreadsheet.layout import (
    Cells,
    result_cells,
    table_cells,
    wide_profiles,
    wide_results,
)
from hydromarket.io.spreadsheet.overview import overview_sheets
from hydromarket.io.spreadsheet.reading.source import as_path, csv_files
from hydromarket.io.spreadsheet.subject import PROFILES, is_input, subject_named
from hydromarket.results.schema import LIST_COLUMNS, RESULT_COLUMNS, SUMMARY
from hydromarket.tables.checks.references import check_format_version, check_keys
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.keywords import spellchecked


@spellchecked
def write_tables(
    net: pandapowerNet,
    path: str | os.PathLike[str],
    *,
    results: bool = False,
    elements: str = "name",
    wide: bool = False,
    decimal: str = ".",
) -> None:
    """Write a net's market tables, or its results, to a workbook or CSV files.

    The market tables that have rows are written so that `read_tables` reads them back. Files
    are replaced whole or not at all.

    Args:
        net: The net.
        path: An .xlsx workbook, a folder for CSV files, or one CSV file named after its table.
        results: Write the tables `res_market*` instead. A workbook then opens on a summary, and
            on the main results with a row for each period and a column for each name.
        elements: "name" refers to an element by name where that is unique; "index" never does.
        wide: Give each profiled column a sheet, with a row for each period and a column for
            each element. With `results`, add such a sheet for each result.
        decimal: "," writes CSV files with decimal commas and semicolons.

    Raises:
        InputError: The net has nothing of the kind to write, or the file cannot be written.
        ImportError: The file is a workbook, and the extra `excel` is not installed.
    """
    check_format_version(net)
    require("results", results, results in (True, False), "True or False")
    require("wide", wide, wide in (True, False), "True or False")
    require("elements", elements, elements in ("index", "name"), "'index' or 'name'")
    require("decimal", decimal, decimal in (".", ","), "'.' or ','")
    target, by_name = as_path(path), elements == "name"
    if target.suffix.lower() == ".csv" and not target.is_dir():
        if results:
            sheets = result_cells(net) | (wide_results(net, by_name) if "." in target.stem else {})
        else:
            sheets = _named_sheets(net, target, by_name)
        _write_one(target, sheets, decimal)
        if wide and target.stem.startswith((SUMMARY, PROFILES)) and "." not in target.stem:
            example = f"{SUMMARY}_gen.p_mw" if results else "load.p_mw"
            warn(f"{target.name} is not wide; name the file after a column, as in {example}.csv")
    elif results:
        sheets = result_cells(net) | (wide_results(net, by_name) if wide else {})
        overview = {} if is_folder(target) else _overview(net)
        write_sheets(target, overview | sheets, decimal, rounded=overview)
    else:
        sheets = market_sheets(net, by_name, wide)
        filled = {name: rows for name, rows in sheets.items() if len(rows) > 1}
        if not filled:
            raise InputError(
                "the net has no market tables; `hydromarket template` writes blank ones"
            )
        write_sheets(target, filled, decimal)


def _overview(net: pandapowerNet) -> dict[str, Cells]:
    """Results that no longer fit their net are still written, as the tables that they are."""
    try:
        return overview_sheets(Cleared(net))
    except InputError as error:
        warn(f"the workbook has no summary: {error}")
        return {}


def market_sheets(net: pandapowerNet, by_name: bool, wide: bool) -> dict[str, Cells]:
    # Files have no keys, so a row that has lost its element would settle on the wrong one.
    faults = Faults()
    check_keys(net, faults)
    faults.raise_any()
    sheets = {name: table_cells(net, table, by_name) for name, table in MARKET_TABLES.items()}
    return sheets | wide_profiles(net, by_name) if wide else sheets


def is_folder(path: Path) -> bool:
    """Whether `write_sheets` makes a folder of it, rather than a workbook."""
    if path.suffix.lower() == ".xlsx":
        return False
    if path.suffix[1:2].isalpha() and not os.path.isdir(path):
        raise InputError(f"cannot write {path}: name an .xlsx workbook, or a folder for CSV files")
    return True


def write_sheets(
    path: Path, sheets: dict[str, Cells], decimal: str, rounded: Collection[str] = ()
) -> None:
    if not is_folder(path):
        with replacing_file(path) as scratch:
            write_workbook(scratch, sheets, rounded)
        return
    with replacing_files(path) as scratch:
        stale = _stale_files(path, sheets) if path.is_dir() else []
        for name, rows in sheets.items():
            write_csv(scratch / f"{name}.csv", rows, decimal)
    for file in stale:
        file.unlink(missing_ok=True)


def _stale_files(folder: Path, sheets: dict[str, Cells]) -> list[Path]:
    """Older results, which may go. Older tables may be the user's work, and so are refused."""
    if SUMMARY in sheets:
        return [file for file in folder.glob(f"{SUMMARY}_*.csv") if _is_older_result(file, sheets)]
    if not any(map(is_input, sheets)):  # these are never read back, so they may join any tables
        return []
    written = {f"{name}.csv" for name in sheets}
    others = [f.name for f in csv_files(folder) if subject_named(f.stem) and f.name not in written]
    if others:
        raise InputError(
            f"{folder} holds {', '.join(others)}, which would be read back with this net's "
            "tables; remove that, or choose another folder"
        )
    return []


def _is_older_result(file: Path, sheets: dict[str, Cells]) -> bool:
    table, dot, column = file.stem.removeprefix(f"{SUMMARY}_").partition(".")
    is_ours = (
        column in RESULT_COLUMNS.get(table, ()) if dot else table in RESULT_COLUMNS | LIST_COLUMNS
    )
    return is_ours and file.stem not in sheets


def _named_sheets(net: pandapowerNet, path: Path, by_name: bool) -> dict[str, Cells]:
    subject = subject_named(path.stem)
    sheets = market_sheets(net, by_name, wide=bool(subject and subject.column))
    if subject and subject.column:
        del sheets[PROFILES]
    return {path.stem: sheets[str(subject)]} if str(subject) in sheets else sheets


def _write_one(path: Path, sheets: dict[str, Cells], decimal: str) -> None:
    if path.stem not in sheets:
        names = ", ".join(name for name, rows in sheets.items() if len(rows) > 1)
        raise InputError(
            f"{path.name}: a CSV file holds the one table that it is named after; choose from "
            f"{names}, or write a folder or a workbook"
        )
    with replacing_file(path) as scratch:
        write_csv(scratch, sheets[path.stem], decimal)
