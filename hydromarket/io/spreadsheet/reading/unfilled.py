"""Passes over the rows that a template offered and the user left as they were."""

from dataclasses import replace

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.reading.record import Records
from hydromarket.tables.faults import some

PREFILLED = ("offer", "bid")


def drop_unfilled(records: Records, faults: FileFaults) -> Records:
    if records.table.name not in PREFILLED:
        return records
    unfilled = {
        row.origin.line or 0
        for row in records.rows
        if {name for name, cell in row.cells.items() if cell is not None} == {"et", "element"}
    }
    is_untouched = len(unfilled) == len(records.rows) and "p_mw" in records.columns
    if unfilled and not is_untouched:
        problem = f"rows with only an element are left out: line {some(sorted(unfilled))}"
        faults.doubt(records.sheet.place, problem)
    return replace(records, rows=[row for row in records.rows if row.origin.line not in unfilled])
