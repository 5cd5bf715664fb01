"""`read_tables`: from a workbook or CSV files to the net."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.market.sheets import WHOLE_SHEETS
from hydromarket.io.spreadsheet.options import ReadOptions
from hydromarket.io.spreadsheet.reading.assemble import Draft
from hydromarket.io.spreadsheet.reading.convert import Converter
from hydromarket.io.spreadsheet.reading.elements import Directory, names_in
from hydromarket.io.spreadsheet.reading.gaps import note_gaps
from hydromarket.io.spreadsheet.reading.idle_rows import drop_totals, drop_unfilled
from hydromarket.io.spreadsheet.reading.nameplates import give_curves, take_ratings
from hydromarket.io.spreadsheet.reading.record import Records
from hydromarket.io.spreadsheet.reading.rekey import rekey
from hydromarket.io.spreadsheet.reading.shapes import lay_out
from hydromarket.io.spreadsheet.reading.source import as_path, open_sheets, sort_sheets
from hydromarket.io.spreadsheet.reading.timing.periods import settle_horizon
from hydromarket.io.spreadsheet.reading.timing.placing import settle_counting
from hydromarket.io.spreadsheet.sheet import Sheet, Unreadable, folded
from hydromarket.io.spreadsheet.sources import Sources
from hydromarket.io.spreadsheet.subject import PROFILES, Subject
from hydromarket.messages import Message
from hydromarket.options import with_options
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.checks.references import check_format_version
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.schema import FORMAT_VERSION, FORMAT_VERSION_KEY, MARKET_TABLES
from hydromarket.tables.keys import frame_of
from hydromarket.tables.keywords import spellchecked


@spellchecked
@with_options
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
    """Read market tables from a workbook or CSV files onto a net that you have.

    Each sheet or file replaces the table that it is named after, and one named like `load.p_mw`
    replaces that column's profiles. Other tables stay, as do those of empty sheets among
    several. The options are needed only where a file is ambiguous, and the error then says
    which. Among several sheets, `table` also picks the only one to read.

    Args:
        net: The net, which is changed in place and loses its results.
        path: An .xlsx workbook, a folder of CSV files or one CSV file.
        {options}

    Raises:
        InputError: A file or a cell is wrong or ambiguous. The net is unchanged. In `faults`,
            `table` is the file and `row` the line.
        ImportError: The file is a workbook, and the extra `excel` is not installed.
    """
    read_onto(net, as_path(path), ReadOptions(table, encoding, decimal, date_order, elements))


def read_onto(net: pandapowerNet, path: Path, options: ReadOptions) -> Sources:
    check_format_version(net)
    faults, names = FileFaults(), names_in(net)
    opened = sort_sheets(
        open_sheets(path, options.encoding, names, faults), path, options.table, faults
    )
    sheets = laid_out(opened, set(map(folded, names)), faults)
    new = pandapowerNet({name: part for name, part in net.items() if not name.startswith(SUMMARY)})
    drafts = drafts_of(net, sheets, options, faults)
    complete(new, drafts, Directory(new, options.elements), faults)
    sources = finish(net, new, drafts, faults)
    if not drafts:
        faults.doubt(str(path), "has no rows in any sheet, so the net's tables stay as they are")
    for name in drafts:
        if new[name].empty and len(frame_of(net, name)):
            faults.doubt(
                str(path), f"{name} has no rows, so the net's {len(net[name])} are dropped"
            )
    faults.warn_of_doubts()
    for name in net.keys() - new.keys():
        del net[name]
    net.update(new)
    net[FORMAT_VERSION_KEY] = FORMAT_VERSION
    return sources


def laid_out(
    sheets: dict[Subject, Sheet], names: set[str], faults: FileFaults
) -> dict[Subject, Records]:
    """An empty sheet among several is one that was not needed. On its own, it is meant.

    `names` are those of the elements, folded, and gain those in the sheets.
    """
    found, is_sound, is_alone = {}, not faults, len(sheets) == 1
    for subject in sorted(sheets, key=_reading_order):
        sheet = sheets[subject]
        if _is_unused(subject, sheet) and not is_alone:
            continue
        try:
            records = drop_unfilled(lay_out(sheet, subject, names, faults), faults)
            records = drop_totals(records, faults)
            names |= {folded(row.cells["name"]) for row in records.rows if row.cells.get("name")}
            if records.rows or records.gaps or is_alone:
                found[subject] = records
        except Unreadable as error:
            faults.add(Origin(sheet.place), None, None, Message(error))
            is_sound = False
    if not is_sound:  # every reference to what is missing would be blamed too
        faults.raise_any()
    return found


def _is_unused(subject: Subject, sheet: Sheet) -> bool:
    """A template's series has only the header of its times."""
    return sum(len(row.cells) for row in sheet.rows) <= bool(subject.column)


def _reading_order(subject: Subject) -> tuple[int, str]:
    """As declared, so that a row's unit is known before another row goes by its name.

    The series come last, after the profiles that state their index.
    """
    order = [*WHOLE_SHEETS, *MARKET_TABLES]
    return len(order) if subject.column else order.index(subject.table), subject.column or ""


def drafts_of(
    net: pandapowerNet, sheets: dict[Subject, Records], options: ReadOptions, faults: FileFaults
) -> dict[str, Draft]:
    drafts: dict[str, Draft] = {}
    for subject, records in sheets.items():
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


def complete(
    net: pandapowerNet, drafts: dict[str, Draft], directory: Directory, faults: FileFaults
) -> None:
    """Names and periods are looked up once every table is in the net, so order does not matter."""
    net.update({name: draft.frame() for name, draft in drafts.items()})
    horizon = settle_horizon(net, drafts, faults)
    others = {name: draft for name, draft in drafts.items() if name != "period"}
    converters = [converter for draft in others.values() for converter, _ in draft.parts]
    placings = [(each, placing) for each in converters for placing in each.placings(horizon)]
    settle_counting([placing for _, placing in placings], faults)
    for converter, placing in placings:
        converter.read_periods(placing)
    for name, draft in others.items():
        for converter, _ in draft.parts:
            converter.read_references(directory)
        net[name] = _with_integers(draft.table, draft.checked(net))


def finish(
    old: pandapowerNet, new: pandapowerNet, drafts: dict[str, Draft], faults: FileFaults
) -> Sources:
    """Raise the faults, or else tie the rows to their elements and give the plants their curves."""
    ratings = take_ratings(new, drafts, faults)
    rekey(old, new, drafts, faults)
    faults.raise_any()
    if PROFILES in drafts:
        note_gaps(new, drafts[PROFILES], faults)
    sources = Sources()
    sources.note(drafts)
    give_curves(new, ratings, sources)
    return sources


def _with_integers(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    whole = [c.name for c in table.columns if c.kind == "whole" and c.required]
    return frame.astype({name: np.int64 for name in whole if frame[name].notna().all()})
