"""Reads a column of the user's own, which has no declaration to go by."""

import re
from datetime import date, time, timedelta
from math import nan
from typing import Any

from hydromarket.io.spreadsheet.reading.numbers import Numbers
from hydromarket.io.spreadsheet.sheet import Percentage, Sheet, Unreadable

_TRUTH = {"true": True, "false": False}
_PLAIN_NUMBER = re.compile(r"-?(?:inf|(?:0|[1-9]\d{0,14})(?:[.,]\d+)*(?:[eE][+-]?\d+)?)")


def own_column(cells: list[Any], sheet: Sheet, numbers: Numbers) -> list[Any]:
    """Numbers or flags if every cell clearly is one. Otherwise the text stays, as with `007`."""
    given = [cell for cell in cells if cell is not None]
    if not given:
        return [nan] * len(cells)
    if sheet.is_typed:
        return [_scalar(cell) for cell in cells]
    if all(cell.lower() in _TRUTH for cell in given):
        return [cell and _TRUTH[cell.lower()] for cell in cells]
    if not all(map(_PLAIN_NUMBER.fullmatch, given)):
        return cells
    try:
        return [int(c) if c and c.lstrip("-").isdecimal() else numbers.read(c) for c in cells]
    except Unreadable:
        return cells


def _scalar(cell: Any) -> Any:
    """Times become text, which pandapower's files keep."""
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        return str(cell)
    return float(cell) if isinstance(cell, Percentage) else cell
