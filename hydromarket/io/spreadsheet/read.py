"""`read_tables`: from a workbook or CSV files to the net."""

from __future__ import annotations

import os

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.errors import warn
from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.convert import Converter
from hydromarket.io.spreadsheet.reading.elements import Directory
from hydromarket.io.spreadsheet.reading.periods import settle_horizon
from hydromarket.io.spreadsheet.reading.records import Records, lay_out
from hydromarket.io.spreadsheet.reading.rekey import rekey
from hydromarket.io.spreadsheet.reading.source import as_path, open_sheets
from hydromarket.io.spreadsheet.sheet import Sheet, Unreadable
from hydromarket.io.spreadsheet.subject import PROFILES, Subject
from hydromarket.io.spreadsheet.template import drop_unfilled
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.checks.references import check_format_version
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.schema import FORMAT_VERSION, FORMAT_VERSION_KEY, MARKET_TABLES
from hydromarket.tables.keys import frame_of
from hydromarket.tables.keywords import spellchecked


@spellchecked
def read_tables(
    net: pandapowerNet,
    path: str | os.PathLike[str],
    *,
    table: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    elements: str | None = None,
) -> None:
    """Read market tables from an xlsx workbook, a folder of CSV files or one CSV file.

    Each sheet or file replaces the table that it is named after, and one named like `load.p_mw`
    replaces that column's profiles. Other tables stay, and older results go. The options are
    needed only where a file is ambiguous, and the error then says which.

    Args:
        table: What a single file or sheet holds; among several, the only one to read.
        encoding: The code page of CSV files that are not Unicode, such as "cp1252".
        decimal: The decimal mark, "." or ",".
        date_order: "dmy" or "mdy", for dates such as 01/02/2026.
        elements: "index" or "name", for a number that is one element's index and another's name.

    Raises:
        InputError: The net is unchanged. In `faults`, `table` is the file and `row` the line.
    """
    check_format_version(net)
    options, faults = ReadOptions(table, encoding, decimal, date_order, elements), FileFaults()
    sheets = _laid_out(open_sheets(net, as_path(path), options, faults), faults)
    new = pandapowerNet({name: part for name, part in net.items() if not name.startswith(SUMMARY)})
    drafts = _drafts(net, sheets, options, faults)
    _complete(new, drafts, options, faults)
    rekey(net, new, drafts, faults)
    faults.raise_any()
    for name in drafts:
        if new[name].empty and len(frame_of(net, name)):
            warn(f"{name} has no rows in {path}, so the net's {len(net[name])} are dropped")
    for name in net.keys() - new.keys():
        del net[name]
    net.update(new)
    net[FORMAT_VERSION_KEY] = FORMAT_VERSION


def _laid_out(sheets: dict[Subject, Sheet], faults: FileFaults) -> dict[Subject, Records]:
    laid_out, is_whole = {}, not faults
    for subject, sheet in sheets.items():
        try:
            laid_out[subject] = lay_out(sheet, subject, faults)
        except Unreadable as error:
            faults.add(Origin(sheet.place), None, None, str(error))
            is_whole = False
    if not is_whole:  # every reference to what is missing would be blamed too
        faults.raise_any()
    return laid_out


def _drafts(
    net: pandapowerNet, sheets: dict[Subject, Records], options: ReadOptions, faults: FileFaults
) -> dict[str, Draft]:
    drafts: dict[str, Draft] = {}
    for subject in sorted(sheets, key=lambda each: each.column or ""):  # stated indices first
        records = drop_unfilled(sheets[subject])
        converter = Converter(records, options, faults)
        converter.read_plain()
        name = records.table.name
        if name not in drafts:
            kept = _other_profiles(net, sheets) if subject.column else pd.DataFrame()
            drafts[name] = Draft(records.table, faults, kept)
        drafts[name].add(converter)
    return drafts


def _other_profiles(net: pandapowerNet, sheets: dict[Subject, Records]) -> pd.DataFrame:
    profiles = frame_of(net, PROFILES)
    pairs = profiles.reindex(columns=["table", "column"]).itertuples(index=False)
    return profiles.loc[[tuple(pair) not in sheets for pair in pairs]]


def _complete(
    net: pandapowerNet, drafts: dict[str, Draft], options: ReadOptions, faults: FileFaults
) -> None:
    """Names and periods are looked up once every table is in the net, so order does not matter."""
    net.update({name: draft.frame() for name, draft in drafts.items()})
    horizon, directory = settle_horizon(net, drafts, faults), Directory(net, options.elements)
    for name, draft in drafts.items():
        if name != "period":
            for converter, _ in draft.parts:
                converter.read_periods(horizon)
                converter.read_references(directory)
            net[name] = _with_integers(MARKET_TABLES[name], draft.checked(net))


def _with_integers(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    whole = [c.name for c in table.columns if c.kind == "whole" and c.required]
    return frame.astype({name: np.int64 for name in whole if frame[name].notna().all()})
