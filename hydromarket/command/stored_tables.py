"""The tables of a saved net as they stand in the file, before pandapower casts their cells."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from hydromarket.io.spreadsheet.sheet import Sheet

_BLANKS = ("", "n/a", "N/A", "NA", "<NA>", "NaN", "nan", "None", "null", "NULL")  # to pandas


class StoredTable(NamedTuple):
    name: str
    cells: pd.DataFrame  # of objects, None where empty
    dtypes: Mapping[str, str]  # what pandapower casts each column to


def tables_in_json(content: dict[str, Any]) -> Iterator[StoredTable]:
    parts = content.get("_object", content)
    for name, part in parts.items() if isinstance(parts, dict) else ():
        if isinstance(part, dict) and part.get("orient") == "split":
            try:
                split = json.loads(part["_object"])
                cells = pd.DataFrame(split["data"], split["index"], split["columns"], object)
                yield StoredTable(name, cells, dict(part["dtype"]))
            except (KeyError, TypeError, ValueError):
                continue  # pandapower knows more layouts, and reports a broken one


def tables_in_workbook(sheets: list[Sheet]) -> Iterator[StoredTable]:
    frames = {sheet.name: _frame(sheet) for sheet in sheets if sheet.rows}
    listed = frames.get("dtypes", pd.DataFrame()).reindex(columns=["element", "column", "dtype"])
    for name, cells in frames.items():
        own = listed[listed.element == name]
        yield StoredTable(name, cells, dict(zip(own.column, own["dtype"], strict=True)))


def _frame(sheet: Sheet) -> pd.DataFrame:
    """The first row is the header, and the first column the index."""
    width = len(header := sheet.rows[0].cells)
    rows = [
        [None if cell in _BLANKS else cell for cell in [*row.cells, *[None] * width][:width]]
        for row in sheet.rows[1:]
    ]
    index = pd.Index([row[0] for row in rows], object)
    return pd.DataFrame([row[1:] for row in rows], index, header[1:], object)
