"""Checks the command's outputs before any work is done, and writes them afterwards."""

import os
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

import pandapower as pp
from pandapower import pandapowerNet

from hydromarket.command.console import say
from hydromarket.errors import InputError
from hydromarket.io.atomic import check_writable, replacing_file
from hydromarket.io.spreadsheet.formats.workbook import excel_library
from hydromarket.io.spreadsheet.reading.source import csv_files
from hydromarket.io.spreadsheet.write import is_folder, write_tables


def check_outputs(outputs: list[Path], report: Path | None, inputs: Iterable[Path]) -> None:
    for path in outputs:
        if _is_json(path):
            check_writable(path, is_folder=False)
        else:
            check_tables_target(path, ", or a .json file")
    if report:
        check_writable(report, is_folder=False)
    targets = [*outputs, *([report] if report else [])]
    if len({path.resolve() for path in targets}) < len(targets):
        raise InputError("two outputs have the same path; give each its own")
    _spare(targets, inputs)


def check_tables_target(path: Path, other_kinds: str = "") -> None:
    try:
        as_folder = is_folder(path)
    except InputError as error:
        raise InputError(f"{error}{other_kinds}") from None
    check_writable(path, as_folder)
    if not as_folder:
        excel_library()


def _spare(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Results may join a folder of tables, whose files they never share a name with."""
    files = [file for path in inputs for file in _files_of(path)]
    for target in targets:
        if target.is_file() and any(map(target.samefile, files)):
            raise InputError(f"{target} is an input; choose another name, or add --overwrite")


def write_all(net: pandapowerNet, paths: Iterable[Path], arguments: Namespace) -> None:
    for path in paths:
        write_results(net, path, decimal(arguments))
        say(f"Wrote {path}")


def decimal(arguments: Namespace) -> str:
    return "," if arguments.decimal_comma else "."


def write_results(net: pandapowerNet, path: Path, decimal: str) -> None:
    if _is_json(path):
        with replacing_file(path) as scratch:
            scratch.write_text(pp.to_json(net), encoding="utf-8")
    else:
        write_tables(net, path, results=True, decimal=decimal)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _files_of(path: Path) -> list[Path]:
    if not os.access(path, os.R_OK):  # reading it will say what is wrong
        return []
    return csv_files(path) if path.is_dir() else [path]
