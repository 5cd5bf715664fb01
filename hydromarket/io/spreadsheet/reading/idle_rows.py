"""Passes over rows that are no input: those that a template offered in vain, and totals."""

from dataclasses import replace

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.market.sheets import HYDRO, NAMED
from hydromarket.io.spreadsheet.reading.record import Records
from hydromarket.io.spreadsheet.reading.remarks import is_total
from hydromarket.messages import some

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


def drop_totals(records: Records, faults: FileFaults) -> Records:
    """On one bus, the total below the loads would pass for one more load."""
    if records.table.name not in (*NAMED, HYDRO.name):
        return records
    rows = []
    for row in records.rows:
        if is_total(name := row.cells.get("name")):
            problem = "is taken for a row of totals and left out; delete it, or rename the element"
            faults.doubt_cell(row.origin, "name", name, problem)
        else:
            rows.append(row)
    return replace(records, rows=rows)
