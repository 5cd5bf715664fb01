"""The drop-down lists of a template. A list of names follows the sheets in which they are typed."""

from collections.abc import Sequence
from typing import Any

from hydromarket.io.spreadsheet.formats.workbook import excel_library
from hydromarket.tables.declaration.column import Column, Table

_LISTS = "_lists"
_MOST_ROWS = 5000  # of a sheet, that have a list and that a list looks at
_MOST_JOINED = 300  # names in a list from several sheets, each of which takes a formula
_OF_HYDRO = ("gen", "hydro_plant", "hydro_reservoir")  # what a row of `hydro` stands for
_MOST_SERIES_COLUMN = "CZ"


class Menus:
    """Lists warn of another value but let it pass, since a name may be typed before its row."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._joined: dict[tuple[str, ...], str] = {}

    def add_to_column(self, tab: Any, letter: str, table: Table, column: Column) -> None:
        formula = None
        if column.kind == "flag":
            formula = '"yes,no"'
        elif column.name == "turbine":  # the market tables have their choices in every workbook
            formula = f'"{",".join(column.choices)}"'
        elif column.is_reference:
            targets = [column.refers_to] if column.refers_to else table[column.table_in].choices
            formula = self._names(targets)
        self._add(tab, f"{letter}2:{letter}{_MOST_ROWS}", formula)

    def add_to_series(self, tab: Any, table: str) -> None:
        self._add(tab, f"B1:{_MOST_SERIES_COLUMN}1", self._names([table]))

    def _add(self, tab: Any, cells: str, formula: str | None) -> None:
        if formula:
            menu = excel_library().worksheet.datavalidation.DataValidation(
                type="list",
                formula1=formula,
                allow_blank=True,
                showErrorMessage=True,
                errorStyle="warning",
                error="This is not in the list. Keep it?",
            )
            menu.add(cells)
            tab.add_data_validation(menu)

    def _names(self, tables: Sequence[str]) -> str | None:
        """The formula of the range that holds the names of these tables' elements."""
        if listed := self._listed(tables):
            return listed
        sheets = [*tables, *(["hydro"] if set(tables) & set(_OF_HYDRO) else [])]
        columns = tuple(filter(None, map(self._name_column, sheets)))
        if len(columns) == 1:
            return f"OFFSET({columns[0].partition(':')[0]},1,0,MAX(1,{_count(columns[0])}),1)"
        if columns and columns not in self._joined:
            self._joined[columns] = self._join(columns)
        return self._joined.get(columns)

    def _listed(self, tables: Sequence[str]) -> str | None:
        """The elements of a net are in `_elements`, table after table."""
        if "_elements" not in self._book:
            return None
        rows = [cell.row for cell in self._book["_elements"]["A"] if cell.value in tables]
        return f"'_elements'!$C${rows[0]}:$C${rows[-1]}" if rows else None

    def _name_column(self, sheet: str) -> str | None:
        """From the header down, so that the range outlives the deletion of any row."""
        header = self._book[sheet][1] if sheet in self._book else ()
        letter = next((cell.column_letter for cell in header if cell.value == "name"), None)
        return letter and f"'{sheet}'!${letter}$1:${letter}${_MOST_ROWS}"

    def _join(self, columns: Sequence[str]) -> str:
        """A list takes one range, so a column of `_lists` strings the sheets' names together.

        Above the names stand the running totals of the sheets' rows, from 0.
        """
        tab = self._book[_LISTS] if _LISTS in self._book else self._book.create_sheet(_LISTS)
        letter = excel_library().utils.get_column_letter(len(self._joined) + 1)
        totals = [f"{letter}${row}" for row in range(1, len(columns) + 2)]
        tab[f"{letter}1"], place, name = 0, f"ROW()-{len(totals)}", '""'
        for at, column in reversed(list(enumerate(columns))):
            tab[f"{letter}{at + 2}"] = f"={totals[at]}+IFERROR({_count(column)},0)"
            name = f'IF({place}<={totals[at + 1]},INDEX({column},{place}-{totals[at]}+1)&"",{name})'
        for row in range(_MOST_JOINED):
            tab[f"{letter}{len(totals) + 1 + row}"] = f"={name}"
        last = f"'{_LISTS}'!${totals[-1]}"
        return f"OFFSET({last},1,0,MAX(1,{last}),1)"


def _count(column: str) -> str:
    """The rows below the header down to the last name, with any empty ones between."""
    return f'SUMPRODUCT(MAX(({column}<>"")*ROW({column})))-1'
