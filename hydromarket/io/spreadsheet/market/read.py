"""`from_spreadsheet`: a whole market from a workbook or a folder of CSV files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandapower as pp
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.case.doubts.names import pandapower_columns
from hydromarket.errors import InputError
from hydromarket.io.spreadsheet.faults import FileFaults, Located, Origin
from hydromarket.io.spreadsheet.formats.workbook import WORKBOOK_SUFFIXES, sheet_names
from hydromarket.io.spreadsheet.market import doubts
from hydromarket.io.spreadsheet.market.grid import Grid
from hydromarket.io.spreadsheet.market.prices import check_prices
from hydromarket.io.spreadsheet.market.sheets import GRID_SHEETS, NAMED, WHOLE_SHEETS
from hydromarket.io.spreadsheet.market.shorthand import plant_rows, price_offers, with_values
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.read import complete, drafts_of, finish, laid_out
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.convert import Converter
from hydromarket.io.spreadsheet.reading.elements import Directory
from hydromarket.io.spreadsheet.reading.record import ROW_INDEX, Records
from hydromarket.io.spreadsheet.reading.source import as_path, open_sheets, sort_sheets
from hydromarket.io.spreadsheet.sheet import bare, folded
from hydromarket.io.spreadsheet.sources import Sources
from hydromarket.io.spreadsheet.subject import PROFILES, Subject, whole_subject_named
from hydromarket.options import with_options
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.cells import check_column_names
from hydromarket.tables.declaration.schema import FORMAT_VERSION, FORMAT_VERSION_KEY, MARKET_TABLES
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.keywords import spellchecked

_TRADERS = ("gen", "hydro", "sgen", "ext_grid", "load", "storage")


@spellchecked
@with_options
def from_spreadsheet(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    elements: str | None = None,
) -> pandapowerNet:
    """Read a whole market, with its grid, from a workbook or a folder of CSV files.

    Beside the market tables it may have the sheets `market`, `bus`, `line`, `trafo`, `gen`,
    `sgen`, `hydro`, `load`, `storage`, `ext_grid` and `dcline`. `hydromarket template m.xlsx
    --example` writes one. The options are needed only where a file is ambiguous, and the error
    then says which.

    Args:
        path: An .xlsx workbook, or a folder with a CSV file for each sheet.
        {options}

    Returns:
        A new net.

    Raises:
        InputError: A file or a cell is wrong or ambiguous. In `faults`, `table` is the file and
            `row` the line.
        ImportError: The file is a workbook, and the extra `excel` is not installed.
    """
    options = ReadOptions(None, encoding, decimal, date_order, elements)
    return read_market(as_path(path), [], options)[0]


def read_market(
    path: Path, changes: Sequence[Path], options: ReadOptions
) -> tuple[pandapowerNet, Sources]:
    """The sheets of each of `changes` take the place of the earlier ones of their names."""
    net, faults = pp.create_empty_network(), FileFaults()
    blank = {name: net[name] for name in GRID_SHEETS}
    sheets = _sheets(path, changes, options, faults)
    _check_headers(sheets, faults)
    drafts = _spelled_out(drafts_of(net, sheets, options, faults), options, faults)
    if about := drafts.pop("market", None):
        _describe(net, about, faults)
    _check_names(drafts, faults)
    # Where the file states no index, a number is a name: an inserted row would shift an index.
    unnumbered = {*GRID_SHEETS, *MARKET_TABLES} - {n for n in drafts if _has_index(drafts[n])}
    complete(net, drafts, Directory(net, options.elements, unnumbered), faults)
    check_prices(net, drafts, faults)
    Grid(net, drafts, faults).finish(blank)
    sources = finish(net, net, drafts, faults)
    faults.warn_of_doubts()
    net[FORMAT_VERSION_KEY] = FORMAT_VERSION
    return net, sources


def _sheets(
    path: Path, changes: Sequence[Path], options: ReadOptions, faults: FileFaults
) -> dict[Subject, Records]:
    opened = open_sheets(path, options.encoding, (), faults)
    filled = {whole_subject_named(sheet.name) for sheet in opened if len(sheet.rows) > 1}
    if not faults and filled.isdisjoint(map(Subject, _TRADERS)):
        raise _no_market(path)
    names: set[str] = set()
    sheets = laid_out(sort_sheets(opened, path, None, faults, is_whole=True), names, faults)
    for change in changes:
        opened = open_sheets(change, options.encoding, _names(sheets), faults)
        by_subject = sort_sheets(opened, change, options.table, faults, is_whole=True)
        later = laid_out(by_subject, names, faults)
        if not later:
            faults.doubt(str(change), "has no rows in any sheet, so it changes nothing")
        doubts.rows_left_out(sheets, later)
        sheets = _without_replaced_profiles(sheets, later) | later
    return {subject: records for subject, records in sheets.items() if records.rows or records.gaps}


def _no_market(path: Path) -> InputError:
    is_workbook = path.suffix.lower() in WORKBOOK_SUFFIXES and path.is_file()
    if SUMMARY in sheet_names(path) if is_workbook else (path / f"{SUMMARY}.csv").exists():
        return InputError(
            f"{path} holds results, but not their market; give the market's own sheets, or the net "
            "with its results as --output NAME.json saves it"
        )
    return InputError(
        f"{path} is no whole market, since it has no rows in a sheet gen, hydro or load; fill "
        "them in, or read its market tables onto a net, with read_tables or after --tables"
    )


def _names(sheets: dict[Subject, Records]) -> set[str]:
    cells = (row.cells.get("name") for records in sheets.values() for row in records.rows)
    return {cell for cell in cells if isinstance(cell, str)}


def _without_replaced_profiles(
    sheets: dict[Subject, Records], later: dict[Subject, Records]
) -> dict[Subject, Records]:
    """As in `read_tables`: `market_profile` replaces every series, and a series its share of it."""
    long = Subject(PROFILES)
    if long in later:
        return {subject: records for subject, records in sheets.items() if not subject.column}
    if long not in sheets:
        return sheets
    replaced = {(bare(subject.table), bare(subject.column)) for subject in later}
    rows = [
        row
        for row in sheets[long].rows
        if (bare(row.cells.get("table")), bare(row.cells.get("column"))) not in replaced
    ]
    return sheets | {long: replace(sheets[long], rows=rows)}


def _check_headers(sheets: dict[Subject, Records], faults: FileFaults) -> None:
    """A misspelt column is refused before it can be missed."""
    before = len(faults)
    for records in sheets.values():
        if (name := records.table.name) in WHOLE_SHEETS:
            known = {ROW_INDEX, *pandapower_columns("gen" if name == "hydro" else name)}
            own = pd.Index([column for column in records.columns if column not in known])
            check_column_names(records.table, own, Located(faults, records.header, {}))
    if len(faults) > before:
        faults.raise_any()


def _spelled_out(
    drafts: dict[str, Draft], options: ReadOptions, faults: FileFaults
) -> dict[str, Draft]:
    """With the rows that prices and the sheet `hydro` stand for, in the order of declaration."""
    further = [
        price_offers(with_values(drafts[et].parts[0][0]), et, "max_p_mw", faults)
        for et in STATION_TABLES
        if et in drafts
    ]
    if plants := drafts.pop("hydro", None):
        rows = with_values(plants.parts[0][0])
        further += plant_rows(rows, faults)
        doubts.water_at_the_ends(rows, drafts.keys(), faults)
    for records in further:
        if records.rows:
            converter = Converter(records, options, faults)
            converter.read_plain()
            fresh = Draft(records.table, faults, pd.DataFrame())
            drafts.setdefault(records.table.name, fresh).add(converter)
    return {name: drafts[name] for name in (*WHOLE_SHEETS, *MARKET_TABLES) if name in drafts}


def _describe(net: pandapowerNet, about: Draft, faults: FileFaults) -> None:
    rows = about.frame()
    for row in rows.index[1:]:
        faults.add(about.origins[row], None, None, "is a second row; a market has only one")
    for key, text in rows.iloc[0].dropna().items():
        if key in about.table.names:
            net[key] = text
        else:
            faults.doubt_cell(about.origins[rows.index[0]], str(key), text, "is not read")


def _has_index(draft: Draft) -> bool:
    return any(record.cells.get(ROW_INDEX) is not None for _, record in draft.records())


def _check_names(drafts: dict[str, Draft], faults: FileFaults) -> None:
    """What has no index needs a name of its own, or nothing could refer to it."""
    before = len(faults)
    for table in drafts.keys() & {*NAMED, "hydro_reservoir", "hydro_plant"}:
        first: dict[str, Origin] = {}
        names = drafts[table].frame().get("name", {})
        for row, record in drafts[table].records():
            name, origin = names.get(row), record.origin
            if record.cells.get(ROW_INDEX) is not None:
                continue
            if pd.isna(name):
                if table in NAMED:
                    faults.add(origin, "name", None, "is required; give it a name")
            elif (earlier := first.setdefault(folded(name), origin)) is not origin:
                problem = f"is also the name in {earlier.place}, line {earlier.line}; change one"
                faults.add(origin, "name", name, problem)
    if len(faults) > before:  # every reference to them would be blamed too
        faults.raise_any()
