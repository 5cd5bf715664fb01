"""Reads and writes the cells of a CSV file."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from hydromarket.io.spreadsheet.formats.decode import decode
from hydromarket.io.spreadsheet.reading.header import known_words
from hydromarket.io.spreadsheet.reading.numbers import spelled
from hydromarket.io.spreadsheet.sheet import Row, Sheet, Unreadable, bare, trimmed

CSV_SUFFIXES = (".csv", ".tsv", ".txt")
_SEPARATORS = ";\t|,"  # the comma last: on a tie it is rather a decimal mark
_USUAL_DECIMAL = {",": ".", ";": ","}
_SAMPLE_LINES = 60
# What a spreadsheet would run. Text that only looks escaped is escaped too, so as to read back.
_FORMULA = re.compile(r"['\s]*[=+\-@]")


def read_csv(path: Path, encoding: str | None, names: Collection[str]) -> Sheet:
    text = decode(path.read_bytes(), encoding, names).rstrip("\x1a")  # DOS's end of file
    declared = re.match(r'"?sep=([^\r\n"])"?[,;]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator(text)
    rows = [row for row in _rows(text, separator) if any(row.cells)]
    has_columns = any(len(row.cells) > 1 for row in rows)
    usual = _USUAL_DECIMAL.get(separator) if has_columns else None
    return Sheet(path.stem, path.name, rows, usual_decimal=usual)


def write_csv(path: Path, rows: Iterable[list[Any]], decimal: str) -> None:
    # Without the byte-order mark, Excel garbles accents.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";" if decimal == "," else ",")
        writer.writerows([_written(cell, decimal) for cell in row] for row in rows)


def _separator(text: str) -> str:
    """The one that lays bare a header, or else the one that splits the most lines."""
    lines, known = text.strip().splitlines()[:_SAMPLE_LINES], known_words()

    def merit(separator: str) -> tuple[int, int]:
        rows = [line.split(separator) for line in lines]
        headers = [(sum(bare(cell) in known for cell in row), len(row) > 1) for row in rows]
        n_known, is_split = max(headers, default=(0, False))
        # In a file of one column, the commas below the header are decimal marks.
        return n_known, sum(len(row) > 1 for row in rows) if is_split else 0

    return max(_SEPARATORS, key=merit)


def _rows(text: str, separator: str) -> Iterator[Row]:
    text = re.sub(rf'(?<=") +(?={re.escape(separator)}|\r|\n|$)', "", text)
    source = io.StringIO(text, newline="")
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, [_unescaped(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise Unreadable(f"has a stray or unclosed quote ({error}); correct it", line) from error


def _unescaped(cell: str) -> str | None:
    if kept_as_text := re.fullmatch(r'="([^"]*)"', cell):  # how exports keep leading zeros
        return trimmed(kept_as_text[1])
    return trimmed(cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell)


def _written(cell: Any, decimal: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return spelled(cell, decimal)
    if isinstance(cell, str) and _FORMULA.match(cell):
        return f"'{cell}"
    return str(cell)
