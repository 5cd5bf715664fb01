"""Chooses a template's sheets, the usual ones first, and writes them."""

from pathlib import Path

from pandapower import pandapowerNet

from hydromarket.io.atomic import replacing_file
from hydromarket.io.spreadsheet.formats.workbook import write_workbook
from hydromarket.io.spreadsheet.layout import Cells
from hydromarket.io.spreadsheet.market.sheets import NAMEPLATE, RATED_PLANT, WHOLE_SHEETS
from hydromarket.io.spreadsheet.reading.elements import Directory, names_of
from hydromarket.io.spreadsheet.reading.header import INDEX, word_of
from hydromarket.io.spreadsheet.reading.idle_rows import PREFILLED
from hydromarket.io.spreadsheet.subject import subjects
from hydromarket.io.spreadsheet.template.dress import dress
from hydromarket.io.spreadsheet.template.example import example_rows
from hydromarket.io.spreadsheet.template.guide import help_cells, start_cells
from hydromarket.io.spreadsheet.write import is_folder, market_sheets, write_sheets
from hydromarket.tables.declaration.schema import MARKET_TABLES
from hydromarket.tables.keys import frame_of

_USUAL_SERIES = {
    "load.p_mw": "Demand: a row for each period and a column for each load. It sets the horizon.",
    "sgen.max_p_mw": "The wind and the sun that are available in each period, in MW.",
}
_USUAL_OF_WHOLE = {
    **{
        name: WHOLE_SHEETS[name].meaning
        for name in ("market", "bus", "line", "hydro", "gen", "sgen", "load")
    },
    "offer": "Blocks of energy for sale, for a unit that has more than one price.",
    "commitment": "Units that may switch off, with their start-up prices, ramps and least times.",
    **_USUAL_SERIES,
}
_USUAL_ON_A_NET = {
    name: MARKET_TABLES[name].meaning
    for name in [
        "period",
        "offer",
        "bid",
        "commitment",
        "hydro_reservoir",
        "hydro_plant",
        "cascade_link",
    ]
}


def write_template(net: pandapowerNet, path: Path, decimal: str = ".") -> None:
    """Every market table with the net's rows; without offers or bids, a row an element."""
    sheets = _market_sheets(net)
    for name in PREFILLED:
        if len(sheets[name]) == 1:
            sheets[name] += _unfilled_rows(net, name, sheets[name][0])
    if len(elements := _elements(net)) > 1:
        sheets["_elements"] = elements
    _write(path, sheets, _USUAL_ON_A_NET, decimal)


def write_whole_template(path: Path, is_example: bool, decimal: str = ".") -> None:
    """The sheets of a whole market: empty, or filled with a small one."""
    sheets: dict[str, Cells] = {name: [[*table.names]] for name, table in WHOLE_SHEETS.items()}
    sheets |= _market_sheets(pandapowerNet({}))
    sheets |= {name: [["time"]] for name in _USUAL_SERIES}
    if is_example:
        sheets = {name: [[c for c in rows[0] if c != INDEX]] for name, rows in sheets.items()}
        for name, rows in example_rows().items():
            first = sheets[name][0] if name in WHOLE_SHEETS else []
            header = list(dict.fromkeys([*first, *rows[0], *sheets[name][0]]))
            sheets[name] = [header, *([row.get(key) for key in header] for row in rows)]
        if is_folder(path):  # where the rare ones could not be hidden
            sheets = {name: sheets[name] for name in _USUAL_OF_WHOLE}
    _write(path, sheets, _USUAL_OF_WHOLE, decimal)


def _market_sheets(net: pandapowerNet) -> dict[str, Cells]:
    """With room for nameplates, unless that would give a meaning to a column of the user's."""
    sheets = market_sheets(net, by_name=True, wide=True)
    (header, *rows), further = sheets["hydro_plant"], [column.name for column in NAMEPLATE]
    if set(map(word_of, header)).isdisjoint(map(word_of, further)):
        sheets["hydro_plant"] = [header + further, *(row + [None] * len(further) for row in rows)]
    return sheets


def _write(path: Path, sheets: dict[str, Cells], usual: dict[str, str], decimal: str) -> None:
    is_whole = "market" in sheets
    tables = (WHOLE_SHEETS if is_whole else {}) | MARKET_TABLES | {"hydro_plant": RATED_PLANT}
    shown = [*usual, *(name for name, rows in sheets.items() if len(rows) > 1)]
    ordered = {
        "_start": start_cells(path.name, is_whole, not is_folder(path), usual),
        **{name: sheets[name] for name in shown},
        "_help": help_cells(tables.values()),
        **sheets,
    }
    if is_folder(path):
        write_sheets(path, ordered, decimal)
        return
    with replacing_file(path) as scratch:
        write_workbook(scratch, ordered, finish=lambda book: dress(book, tables, shown))


def _unfilled_rows(net: pandapowerNet, table: str, header: list[str]) -> Cells:
    directory = Directory(net)
    return [
        [{"et": et, "element": directory[et].label(index, True)}.get(name) for name in header]
        for et in MARKET_TABLES[table]["et"].choices
        for index in frame_of(net, et).index.tolist()
    ]


def _elements(net: pandapowerNet) -> Cells:
    rows: Cells = [["table", "index", "name", "bus"]]
    for table in dict.fromkeys(
        each.table for each in subjects() if each.table not in MARKET_TABLES
    ):
        frame = frame_of(net, table)
        names, buses = names_of(frame), frame["bus"].to_dict() if "bus" in frame else {}
        rows += [
            [table, index, names.get(index), buses.get(index)] for index in frame.index.tolist()
        ]
    return rows
