"""Makes a template pleasant to fill in: notes, colours and lists, and the rare sheets hidden."""

from collections.abc import Collection, Mapping
from typing import Any

from hydromarket.io.spreadsheet.formats.workbook import excel_library, sheet_name
from hydromarket.io.spreadsheet.reading.header import INDEX
from hydromarket.io.spreadsheet.subject import subject_named
from hydromarket.io.spreadsheet.template.guide import column_help, is_needed
from hydromarket.io.spreadsheet.template.menus import Menus
from hydromarket.tables.declaration.column import Table

# A header's background and letters.
_NEEDED, _USUAL, _RARE = ("1F4E79", "FFFFFF"), ("DDEBF7", "1F1F1F"), ("F2F2F2", "6B6B6B")
_FIRST_RARE = {
    "bus": "in_service",
    "line": "max_i_ka",
    "trafo": "vn_hv_kv",
    "hydro": "min_level_m",
    "gen": "p_mw",
    "sgen": "p_mw",
    "load": "in_service",
    "storage": "p_mw",
    "commitment": "initial_duration_h",
    "hydro_reservoir": "release_ramp_m3_per_s_per_h",
    "cascade_link": "carries",
}
_RARE_ANYWHERE = ("et", "period", "startup_ramp_mw", "shutdown_ramp_mw", "max_startups", "must_run")
_NAME_WIDTH, _TEXT_WIDTH = 20, 90
_TIME_HELP = (
    "When each period starts, such as 2026-03-10 13:00. Or head this column hour, and count from "
    "0 or from 1.\nHead each further column with the name of a {}."
)


def dress(book: Any, tables: Mapping[str, Table], shown: Collection[str]) -> None:
    """`shown` are the sheets to leave in sight beside the guides."""
    menus = Menus(book)
    for tab in book.worksheets:
        if tab.title in tables:
            _dress_table(tab, tables[tab.title], menus)
        elif not tab.title.startswith("_") and (series := subject_named(tab.title)):
            _dress_series(tab, series.table, menus)
    in_sight = {"_start", "_help", *map(sheet_name, shown)}
    for tab in book.worksheets:
        tab.sheet_state = "visible" if tab.title in in_sight else "hidden"
    _dress_start(book["_start"])
    _dress_help(book["_help"])


def _dress_table(tab: Any, table: Table, menus: Menus) -> None:
    first_rare = _FIRST_RARE.get(table.name)
    rare = {*_RARE_ANYWHERE, *(table.names[table.names.index(first_rare) :] if first_rare else ())}
    for cell in tab[1]:
        size = tab.column_dimensions[cell.column_letter]
        if cell.value not in table.names:
            _paint(cell, _RARE)
            size.hidden = cell.value == INDEX and tab.max_row == 1
            continue
        column = table[cell.value]
        colours = _RARE if column.name in rare else _USUAL
        _paint(cell, _NEEDED if is_needed(table.name, column) else colours)
        _align(cell, column.kind == "number")
        _note(cell, column_help(table.name, column))
        menus.add_to_column(tab, cell.column_letter, table, column)
        size.width += 2  # for bold letters
        if column.is_reference or column.name in ("name", "owner", "start"):
            size.width = max(size.width, _NAME_WIDTH)
    if tab["A1"].value == "name":
        tab.freeze_panes = "B2"


def _dress_series(tab: Any, table: str, menus: Menus) -> None:
    for cell in tab[1]:
        _paint(cell, _NEEDED if cell.column == 1 else _USUAL)
        _align(cell, cell.column > 1)
        size = tab.column_dimensions[cell.column_letter]
        size.width = max(size.width, _NAME_WIDTH)
    _note(tab["A1"], _TIME_HELP.format(table))
    menus.add_to_series(tab, table)
    tab.freeze_panes = "B2"


def _dress_start(tab: Any) -> None:
    styles = excel_library().styles
    tab.freeze_panes, tab.sheet_view.showGridLines = None, False
    tab.column_dimensions["B"].width = _TEXT_WIDTH
    for label, text in tab.iter_rows():
        label.font = styles.Font(name="Calibri", size=11, bold=True)
        if label.row == 1 or label.value == "Sheet":
            _paint(label, _NEEDED)
            _paint(text, _NEEDED)
        elif label.value in tab.parent.sheetnames:
            link = excel_library().worksheet.hyperlink.Hyperlink
            label.hyperlink = link(label.coordinate, location=f"'{label.value}'!A1")
            label.font = styles.Font(name="Calibri", size=11, color=_NEEDED[0], underline="single")


def _dress_help(tab: Any) -> None:
    for row in tab.iter_rows():
        if row[0].row == 1 or (row[0].value and not row[1].value):
            for cell in row:
                _paint(cell, _NEEDED if cell.row == 1 else _USUAL)


def _paint(cell: Any, colours: tuple[str, str]) -> None:
    styles = excel_library().styles
    cell.fill = styles.PatternFill("solid", fgColor=colours[0])
    cell.font = styles.Font(name="Calibri", size=11, bold=colours != _RARE, color=colours[1])


def _align(header: Any, is_over_numbers: bool) -> None:
    side = "right" if is_over_numbers else "left"
    header.alignment = excel_library().styles.Alignment(horizontal=side)


def _note(cell: Any, text: str) -> None:
    lines = sum(len(line) // 48 + 1 for line in text.splitlines())
    cell.comment = excel_library().comments.Comment(text, "hydromarket", 20 * lines + 20, 360)
