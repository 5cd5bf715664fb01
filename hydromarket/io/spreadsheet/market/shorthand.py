"""Spells out the cells that stand for rows of other tables: a unit's price, a plant in one row.

Each new row keeps the place of the row that it came from, so a fault still names the user's cell.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from hydromarket.io.spreadsheet.faults import FileFaults
from hydromarket.io.spreadsheet.market.sheets import (
    GRID_SHEETS,
    HYDRO,
    LEVELS,
    RATED_PLANT,
    in_full,
)
from hydromarket.io.spreadsheet.reading.convert import Converter
from hydromarket.io.spreadsheet.reading.record import ROW_INDEX, Record, Records
from hydromarket.io.spreadsheet.sheet import Name
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.trade_schema import OFFER
from hydromarket.tables.declaration.water_schema import (
    CASCADE_LINK,
    FOREBAY_CURVE,
    HYDRO_RESERVOIR,
    TAILRACE_CURVE,
)

_LINK = ("delay_h", "initial_flow_m3_per_s")


def with_values(converter: Converter) -> Records:
    """With numbers in place of text, since only a whole sheet tells its decimal mark."""
    records = converter.records
    rows = [
        Record(row.origin, row.cells | {n: _cell(v[at]) for n, v in converter.values.items()})
        for at, row in enumerate(records.rows)
    ]
    return replace(records, sheet=replace(records.sheet, is_typed=True), rows=rows)


def price_offers(stations: Records, et: str, size: str, faults: FileFaults) -> Records:
    """One block for each station with a price, as large as its column `size`."""
    priced = _having(stations, "price_per_mwh")
    for row in priced:
        for column in ("name", size):
            if row.cells.get(column) is None:
                faults.add(row.origin, column, None, "is required beside a price; give a value")
    sources = {"element": "name", "p_mw": size, "price_per_mwh": "price_per_mwh"}
    return _rows_of(OFFER, stations, priced, sources, et=et)


def plant_rows(plants: Records, faults: FileFaults) -> Iterator[Records]:
    """The sheet `hydro` as gens, reservoirs, plants, offers, links and levels."""
    rows = [_with_defaults(row) for row in plants.rows if _is_named(row, faults)]
    plants = replace(plants, rows=rows)
    own = [name for name in plants.columns if name not in (*HYDRO.names, ROW_INDEX)]
    of_gen = _same("name", "bus", "type", "owner", "min_p_mw", "in_service", *own)
    yield _rows_of(in_full(GRID_SHEETS["gen"]), plants, rows, of_gen | {"max_p_mw": "rated_p_mw"})
    yield _rows_of(HYDRO_RESERVOIR, plants, rows, _same(*HYDRO_RESERVOIR.names))
    of_plant = _same(*RATED_PLANT.names) | {"gen": "name", "reservoir": "name"}
    yield _rows_of(RATED_PLANT, plants, rows, of_plant)
    yield price_offers(plants, "gen", "rated_p_mw", faults)
    yield _links(plants, faults)
    yield from _levels(plants, faults)


def _is_named(row: Record, faults: FileFaults) -> bool:
    if row.cells.get("name") is None:
        faults.add(row.origin, "name", None, "is required; give the plant a name")
    return row.cells.get("name") is not None


def _with_defaults(row: Record) -> Record:
    given = {name: cell for name, cell in row.cells.items() if cell is not None}
    return Record(row.origin, {"type": "hydro", "min_volume_hm3": 0.0} | given)


def _links(plants: Records, faults: FileFaults) -> Records:
    for name in _LINK:
        for row in _having(plants, name):
            if row.cells[name] and "downstream" not in row.cells:
                problem = f"is required beside {name}; name the plant that receives the water"
                faults.add(row.origin, "downstream", None, problem)
    ends = {"from_reservoir": "name", "to_reservoir": "downstream"}
    return _rows_of(CASCADE_LINK, plants, _having(plants, "downstream"), ends | _same(*_LINK))


def _levels(plants: Records, faults: FileFaults) -> Iterator[Records]:
    """A straight line for the lake, and a constant for the river below."""
    names, rows = [column.name for column in LEVELS], []
    for row in plants.rows:
        missing = [name for name in names if name not in row.cells]
        if not missing:
            rows.append(row)
        elif len(missing) < len(names):
            problem = f"is required beside another level; give all of {', '.join(names)}, or none"
            faults.add(row.origin, missing[0], None, problem)
    for row in rows:
        least_m, most_m = row.cells["min_level_m"], row.cells["max_level_m"]
        if least_m > most_m or (least_m < most_m and not _stores(row)):
            problem = "must be below max_level_m, or equal to it if the volume is constant"
            faults.add(row.origin, "min_level_m", least_m, problem)
    for end, chosen in (("min", list(filter(_stores, rows))), ("max", rows)):
        point = {"volume_hm3": f"{end}_volume_hm3", "elevation_m": f"{end}_level_m"}
        yield _rows_of(FOREBAY_CURVE, plants, chosen, {"reservoir": "name"} | point)
    point = {"hydro_plant": "name", "elevation_m": "tailrace_level_m"}
    yield _rows_of(TAILRACE_CURVE, plants, rows, point, release_m3_per_s=0.0)


def _stores(row: Record) -> bool:
    return row.cells["min_volume_hm3"] != row.cells.get("max_volume_hm3")


def _rows_of(
    table: Table, sheet: Records, rows: Iterable[Record], sources: Mapping[str, str], **fixed: Any
) -> Records:
    """`sources` has, for each column of the table, the sheet's column that gives it."""
    records = [
        Record(
            row.origin.with_aliases(sources),
            fixed | {name: _taken(row, source, name) for name, source in sources.items()},
        )
        for row in rows
    ]
    given = {*sheet.columns, "type", "min_volume_hm3"}
    columns = [*fixed, *(name for name, source in sources.items() if source in given)]
    header = sheet.header.with_aliases(sources)
    return Records(table, sheet.sheet, header, columns, records, is_derived=True)


def _taken(row: Record, source: str, column: str) -> Any:
    cell = row.cells.get(source)
    return Name(cell) if cell is not None and source == "name" != column else cell


def _having(records: Records, column: str) -> list[Record]:
    return [row for row in records.rows if row.cells.get(column) is not None]


def _same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


def _cell(value: Any) -> Any:
    return None if pd.isna(value) else value
