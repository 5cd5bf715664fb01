"""Finds the element that a cell means, by index or by name, and the cell for an element."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from difflib import get_close_matches
from math import nan
from typing import Any

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.io.spreadsheet.options import SAY_INDEX_OR_NAME
from hydromarket.io.spreadsheet.reading.numbers import is_blank
from hydromarket.io.spreadsheet.sheet import Name, Unreadable, as_text, folded, trimmed
from hydromarket.messages import some
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.keys import frame_of, numbers, targets

# 3, 3.0 and 3,00; but 3.000 may be three thousand. #3 tells the index from the name "3".
_INDEX = re.compile(r"#?(-?[0-9]+)(?:[.,]0{1,2})?")


def names_of(frame: pd.DataFrame) -> dict[int, str]:
    names = frame["name"].dropna().items() if "name" in frame else ()
    return {index: text for index, name in names if (text := trimmed(as_text(name)))}


def names_in(net: pandapowerNet) -> set[str]:
    return {name for table in ALL_TABLES for name in names_of(frame_of(net, table)).values()}


def is_element(cell: Any, names: Collection[str]) -> bool:
    """Whether it is an index, or one of these folded names."""
    return folded(cell) in names or bool(_INDEX.fullmatch(as_text(cell)))


def unit_names(net: pandapowerNet, table: str) -> dict[int, str]:
    """For each row of a table such as `offer`, the name of the station or load that it is for."""
    frame, found = frame_of(net, table), dict[int, str]()
    for column in ALL_TABLES[table].references if table in ALL_TABLES else ():
        if column.name in ("element", "gen", "load"):
            for target, rows in targets(frame, column):
                units = pd.Series(numbers(frame, column.name), frame.index)[rows]
                found |= units.map(names_of(frame_of(net, target))).dropna().to_dict()
    return found


class Elements:
    """The elements of one table. Failing a name of its own, a row goes by that of its unit."""

    def __init__(
        self,
        table: str,
        frame: pd.DataFrame,
        by: str | None = None,
        units: Mapping[int, str] | None = None,
    ) -> None:
        self._table, self._by = table, by
        self._index, self._names = set(frame.index), names_of(frame)
        self._exact, self._loose = _holders(self._names, str), _holders(self._names, folded)
        self._of_unit = [_holders(units or {}, spell) for spell in (str, folded)]
        self._periods = pd.Series(numbers(frame, "period"), frame.index).dropna().to_dict()

    @property
    def names(self) -> list[str]:
        return list(self._exact | self._of_unit[0])

    def matches(self, cell: Any) -> set[int]:
        text = as_text(cell)
        number = _INDEX.fullmatch(text)
        indexed = {int(number[1])} & self._index if number else set()
        named = self._exact.get(text) or self._loose.get(folded(text), set())
        if isinstance(cell, Name) or (self._by == "name" and (named or not text.startswith("#"))):
            return named
        return indexed if self._by == "index" else indexed | named

    def of_unit(self, cell: Any) -> set[int]:
        exact, loose = self._of_unit
        return exact.get(as_text(cell)) or loose.get(folded(cell), set())

    def is_also_a_unit(self, cell: Any) -> bool:
        """Whether a number that is read as a row's index is the name of another row's unit."""
        is_index = not self._by and bool(_INDEX.fullmatch(as_text(cell)))
        return is_index and self.of_unit(cell) not in (set(), self.matches(cell))

    def find(self, cell: Any, period: float = nan) -> int:
        found, text = self.matches(cell), as_text(cell)
        may_be_name = self._by == "name" or not (self._by or _INDEX.fullmatch(text))
        if not found and may_be_name and self.of_unit(cell):
            return self._row_of_unit(cell, period)
        if len(found) == 1:
            return next(iter(found))
        if not found:
            hint = _hint(text, self.names)
            if not self._index:
                hint = f"the sheet {self._table} is missing or empty, so add it"
            raise Unreadable(
                f"there is no {self._table} of that {self._by or 'name or index'}; {hint}"
            )
        listed = " and ".join(map(str, sorted(found)[:4]))
        if _INDEX.fullmatch(text) and not self._by:
            raise Unreadable(
                f"is ambiguous, as an index and a name: it fits {self._table} {listed}; "
                + SAY_INDEX_OR_NAME
            )
        raise Unreadable(f"is the name of {self._table} {listed}; give the index instead")

    def label(self, index: int, by_name: bool) -> int | str:
        """A cell that reads back as this element without an option."""
        name = self._names.get(index)
        usable = by_name and name and not (_INDEX.fullmatch(name) or is_blank(name))
        if name and usable and self.matches(name) == {index}:
            return name
        return index if self.matches(index) <= {index} else f"#{index}"

    def _row_of_unit(self, cell: Any, period: float) -> int:
        """As in clearing, a unit's rows for the period win over its rows without one."""
        rows = self.of_unit(cell)
        dated = {row for row in rows if self._periods.get(row) == period}
        found = dated or {row for row in rows if row not in self._periods}
        if len(found) == 1:
            return found.pop()
        if not found:
            raise Unreadable(f"has no {self._table} in some of these periods; add one")
        listed = " and ".join(map(str, sorted(found)[:4]))
        raise Unreadable(f"has {self._table} {listed}; give the index of the one that is meant")


def _hint(text: str, names: Sequence[str]) -> str:
    """The nearest name, or one that has been lengthened or shortened."""
    close = get_close_matches(text, names, 1, 0.7) or [
        name for name in names if min(len(name), len(text)) > 3 and (text in name or name in text)
    ]
    if close:
        return f"did you mean {close[0]!r}?"
    return f"correct it to one of {some(map(repr, names))}" if names else "correct it"


def _holders(names: Mapping[int, str], spell: Callable[[str], str]) -> dict[str, set[int]]:
    holders = defaultdict(set)
    for index, name in names.items():
        holders[spell(name)].add(index)
    return dict(holders)


class Directory(dict[str, Elements]):
    """The elements of each table of a net, looked up when first needed."""

    def __init__(
        self, net: pandapowerNet, by: str | None = None, by_name: Collection[str] = ()
    ) -> None:
        """Unless `by` says otherwise, a number is a name in the tables `by_name`."""
        super().__init__()
        self._net, self._by, self._by_name = net, by, by_name

    def __missing__(self, table: str) -> Elements:
        by = self._by or ("name" if table in self._by_name else None)
        self[table] = Elements(table, frame_of(self._net, table), by, unit_names(self._net, table))
        return self[table]

    def table_with(self, cell: Any, choices: Sequence[str]) -> str | None:
        """The one table among the choices that this element can be in."""
        holding = [table for table in choices if len(choices) == 1 or self[table].matches(cell)]
        return holding[0] if len(holding) == 1 else None

    def why_no_table(self, cell: Any, choices: Sequence[str], column: str) -> str:
        """What to say where `table_with` finds none. `column` is the one that names the table."""
        problem = f"is not in exactly one of {', '.join(choices)}"
        if any(self[table].matches(cell) for table in choices):
            return f"{problem}; say in the column {column} which is meant"
        wanted = f"{', '.join(choices[:-1])} or {choices[-1]}"
        for table in ("storage", "load", "bus"):
            if as_text(cell) in self[table].names:
                return f"is a {table}, but only a {wanted} can be named here"
        hint = _hint(as_text(cell), [name for table in choices for name in self[table].names])
        return f"there is no {wanted} of that name; {hint}"
