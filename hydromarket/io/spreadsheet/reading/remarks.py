"""Tells what people write beside and below their figures from the figures themselves."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from hydromarket.io.spreadsheet.faults import FileFaults, Origin
from hydromarket.io.spreadsheet.reading.elements import is_element
from hydromarket.io.spreadsheet.reading.header import Body, word_of
from hydromarket.io.spreadsheet.reading.numbers import is_blank, is_flag, is_number
from hydromarket.io.spreadsheet.reading.timing.times import is_moment
from hydromarket.io.spreadsheet.sheet import Row, Sheet, Uncalculated, as_text

_REMARK = re.compile(
    r"(?:remark|remarque|note|nota|comment|commentaire|comentario|kommentar|bemerkung|obs|observac"
    r"|observation|description|source|fonte)(?:s|e|en|ao|oes|ion|iones)?"
)
_TOTALS = ("total", "sum", "soma", "summe", "average", "mean")
_MARKED = re.compile(r"#|\*|//")
# With any unit, so that "50 kW" is refused rather than passed over; or a spreadsheet's error.
_FIGURE = re.compile(r"[-+]?\d[\d.,]*(?: ?[^\s\d]\S{0,5})?|#\d+|#[A-Z/0]+[!?]?")
_WORDS_IN_A_SENTENCE = 3


def without_remarks(
    sheet: Sheet, header_at: int, names: Collection[str], faults: FileFaults
) -> Sheet:
    """Without lines of text below the header, and without text that is under no header."""
    header, rows = sheet.rows[header_at].cells, sheet.rows[: header_at + 1]
    headed = [at for at, cell in enumerate(header) if cell is not None]
    doubtful = []
    for row in sheet.rows[header_at + 1 :]:
        aside = [
            at
            for at, cell in enumerate(row.cells)
            if at > headed[0] and at not in headed and _is_text(cell)
        ]
        if _is_line_of_text(row, names):
            aside = [at for at, cell in enumerate(row.cells) if cell is not None]
        doubtful += [(row.line, row.cells[at]) for at in aside if not is_marked(row.cells[at])]
        cells = [None if at in aside else cell for at, cell in enumerate(row.cells)]
        if any(cell is not None for cell in cells):
            rows.append(Row(row.line, cells))
    if doubtful:
        line, text = doubtful[0]
        more = f" (as are {len(set(doubtful)) - 1} more)" if len(set(doubtful)) > 1 else ""
        faults.doubt_cell(
            Origin(sheet.place, line),
            None,
            None,
            f"{text!r} is taken for a remark and not read{more}; begin it with # to say so, or "
            "give it a column with a header",
        )
    return replace(sheet, rows=rows)


def is_remark_column(body: Body, at: int, names: Collection[str], of_flags: bool) -> bool:
    """In a series. One with figures under an unknown name is rather a misspelt element."""
    header = body.header.cells[at]
    if is_element(header, names) or isinstance(header, Uncalculated):
        return False
    if as_text(header).startswith("_") or _REMARK.fullmatch(word_of(header)) or is_total(header):
        return True
    cells = {cell for cell in body.cells(at) if not is_blank(cell) and not is_moment(cell)}
    return all(_is_text(cell) and not (of_flags and is_flag(cell)) for cell in cells)


def is_total(cell: Any) -> bool:
    return word_of(cell) in _TOTALS


def _is_text(cell: Any) -> bool:
    if not isinstance(cell, str) or isinstance(cell, Uncalculated):
        return False
    return not (is_number(cell) or is_moment(cell) or _FIGURE.fullmatch(cell))


def is_marked(text: str) -> bool:
    label, colon, _ = text.partition(":")
    return bool(_MARKED.match(text) or (colon and _REMARK.fullmatch(word_of(label))))


def _is_line_of_text(row: Row, names: Collection[str]) -> bool:
    cells = {cell for cell in row.cells if cell is not None}  # merged cells repeat their text
    if len(cells) != 1 or not _is_text(text := cells.pop()) or is_element(text, names):
        return False
    return is_marked(text) or len(text.split()) >= _WORDS_IN_A_SENTENCE
