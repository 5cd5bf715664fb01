"""What the sheets of a whole market may leave out, but seldom on purpose."""

from collections.abc import Collection, Mapping

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.market.sheets import NAMED
from hydromarket.io.spreadsheet.reading.record import Record, Records
from hydromarket.io.spreadsheet.subject import Subject
from hydromarket.messages import some

_FINAL = ("min_final_volume_hm3", "final_water_value_per_hm3")


def water_at_the_ends(plants: Records, tables: Collection[str], faults: FileFaults) -> None:
    """The sheet `hydro` should say what the water is for after the horizon, and did before it."""
    free = [row for row in plants.rows if _stores(row) and not _has(row, *_FINAL)]
    if free and "future_cost_term" not in tables:
        problem = (
            f"water that is left at the end is worth nothing in {_names(free)}, so the market will "
            f"use all that it can; give a {' or a '.join(_FINAL)}, or 0 if that is meant"
        )
        faults.doubt(plants.header.place, problem)
    delayed = [row for row in plants.rows if row.cells.get("delay_h")]
    dry = [row for row in delayed if not _has(row, "initial_flow_m3_per_s")]
    if dry and "transit_flow" not in tables:
        problem = (
            f"nothing arrives from {_names(dry)} until its delay_h has passed; give the "
            "initial_flow_m3_per_s that is on its way at the start, or 0 if that is meant"
        )
        faults.doubt(plants.header.place, problem)


def rows_left_out(earlier: Mapping[Subject, Records], later: Mapping[Subject, Records]) -> None:
    """Someone may list only the elements that change."""
    for subject in map(Subject, (*NAMED, "hydro", "line", "trafo", "dcline")):
        if subject in earlier and subject in later:
            kept = {row.cells.get("name") for row in later[subject].rows}
            rows = [row for row in earlier[subject].rows if _has(row, "name")]
            if lost := [row for row in rows if row.cells["name"] not in kept]:
                problem = (
                    f"replaces the whole sheet, so the market is without {_names(lost)}; keep "
                    "every row, and set in_service to no for what is to be left out"
                )
                at_once = FileFaults()  # since it may explain a refusal
                at_once.doubt(later[subject].header.place, problem)
                at_once.warn_of_doubts()


def _stores(row: Record) -> bool:
    return (row.cells.get("max_volume_hm3") or 0) > (row.cells.get("min_volume_hm3") or 0)


def _has(row: Record, *columns: str) -> bool:
    return any(row.cells.get(column) is not None for column in columns)


def _names(rows: list[Record]) -> str:
    return some(row.cells.get("name") for row in rows)
