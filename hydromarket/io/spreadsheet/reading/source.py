"""Opens a workbook, a folder or one CSV file, and sorts its sheets by what they hold."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from hydromarket.errors import InputError, warn
from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.formats.csv_file import CSV_SUFFIXES, read_csv
from hydromarket.io.spreadsheet.formats.workbook import WORKBOOK_SUFFIXES, read_workbook
from hydromarket.io.spreadsheet.market.sheets import WHOLE_SHEETS
from hydromarket.io.spreadsheet.sheet import Sheet, Unreadable, bare
from hydromarket.io.spreadsheet.subject import (
    Subject,
    is_input,
    subject_named,
    subjects,
    tables_fitting,
    whole_sheets_fitting,
    whole_subject_named,
)
from hydromarket.messages import Given, Keyword, Message
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.faults import suggestion

_SPREADSHEETS = (*WORKBOOK_SUFFIXES, ".xls", ".xlsb", ".ods")


def as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"path = {path!r} must be the name of a file or a folder")
    return Path(path).expanduser()


def csv_files(folder: Path) -> list[Path]:
    """A text file counts only under a table's name: most are notes."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in CSV_SUFFIXES
        and is_input(path.name)
        and (path.suffix.lower() != ".txt" or subject_named(path.stem))
    )


def subject_asked(table: Any, is_whole: bool) -> Subject:
    if subject := _subject(str(table), is_whole):
        return subject
    hint = suggestion(table, map(str, subjects()))
    problem = f"must be one of {', '.join(MARKET_TABLES)}, or a profile such as load.p_mw; {hint}"
    raise InputError(Given("table", repr(table)) + f" {problem}".rstrip("; "))


def _subject(name: str, is_whole: bool) -> Subject | None:
    return subject_named(name) or (whole_subject_named(name) if is_whole else None)


def sort_sheets(
    sheets: list[Sheet], path: Path, table: str | None, faults: FileFaults, is_whole: bool = False
) -> dict[Subject, Sheet]:
    """`is_whole` admits the sheets that only a whole market has."""
    asked = None if table is None else subject_asked(table, is_whole)
    alone = len(sheets) == 1 and not path.is_dir()
    if asked:
        sheets = [sheet for sheet in sheets if alone or _subject(sheet.name, is_whole) == asked]
    found: dict[Subject, Sheet] = {}
    for sheet in sheets:
        subject = asked or _subject(sheet.name, is_whole)
        if not (subject or alone) and whole_subject_named(sheet.name) and len(sheet.rows) <= 1:
            continue  # as a template has it
        subject = subject or _unnamed(sheet, alone, faults, is_whole)
        if subject and found.setdefault(subject, sheet) is not sheet:
            problem = f"holds {subject}, as {found[subject].place} does; keep one"
            faults.add(Origin(sheet.place), None, None, problem)
    if not found and not faults:
        wanted = f"no {asked}" if asked else f"none of {', '.join(MARKET_TABLES)}"
        faults.add(Origin(str(path)), None, None, f"holds {wanted}")
    return found


def open_sheets(
    path: Path, encoding: str | None, names: Collection[str], faults: FileFaults
) -> list[Sheet]:
    """`names` are those of the net's elements, which may tell a file's code page."""
    sheets: list[Sheet] = []
    for file in _files(path):
        try:
            if file.suffix.lower() in WORKBOOK_SUFFIXES:
                tabs = read_workbook(file, faults, is_input)
                sheets += [tab for tab in tabs if tab.rows or subject_named(tab.name)]
            else:
                sheets.append(read_csv(file, encoding, names))
        except Unreadable as error:
            faults.add(Origin(file.name, error.line), None, None, Message(error))
        except OSError as error:
            faults.add(Origin(str(file)), None, None, f"cannot be read: {error.strerror}")
    return sheets


def _files(path: Path) -> list[Path]:
    try:
        path.stat()
        if path.is_dir():
            for other in path.iterdir():
                if other.suffix.lower() in _SPREADSHEETS and subject_named(other.stem):
                    warn(f"{other.name} is not read: of a folder, only the CSV files are")
            return csv_files(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error
    if path.suffix.lower() not in (*CSV_SUFFIXES, *WORKBOOK_SUFFIXES):
        raise InputError(f"{path} must be an xlsx workbook, a CSV file or a folder; save it as one")
    return [path]


def _unnamed(sheet: Sheet, alone: bool, faults: FileFaults, is_whole: bool) -> Subject | None:
    """A sheet on its own goes by its header. Among others it may be an old copy, so it does not."""
    fitting = [] if sheet.name in ALL_TABLES else tables_fitting(sheet, alone)
    if is_whole:
        fitting = whole_sheets_fitting(sheet) or fitting
    if alone and len(fitting) == 1:
        return Subject(fitting[0])
    hint = suggestion(sheet.name, map(str, subjects()), 0.8)
    if is_whole:
        hint = suggestion(sheet.name, WHOLE_SHEETS, 0.75) or hint
    if bare(sheet.name) == "linemaxpmw":
        hint = "a line's rating varies by line.max_loading_percent."
    if fitting:
        hint = f"it looks like {' or '.join(fitting)}."
    if not sheet.rows:
        problem = "is empty"
    elif alone:
        example = Keyword("table", next(iter(fitting), "offer"))
        advice = f"{hint} Name" if hint else "name"
        problem = (
            f"does not say which table it is; {advice} it after one, or pass "
            + example
            + " or the like"
        )
    elif hint:
        problem = f"is not a table's name; {hint} Rename it, or start it with _ to leave it out"
    else:
        warn(f"{sheet.place} is no market table and is not read; start its name with _ to say so")
        return None
    faults.add(Origin(sheet.place), None, None, problem)
    return None
