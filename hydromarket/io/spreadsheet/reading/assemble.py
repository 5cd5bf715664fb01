"""Joins the converted sheets of one table into a DataFrame, and checks it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from math import isnan, nan

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.edit.append import stack
from hydromarket.io.spreadsheet.faults import FileFaults, Located, Origin
from hydromarket.io.spreadsheet.reading.convert import Converter
from hydromarket.io.spreadsheet.reading.record import ROW_INDEX, Record
from hydromarket.io.spreadsheet.subject import PROFILES
from hydromarket.tables.cells import read_cells, read_frame
from hydromarket.tables.checks.references import VARYING, check_references
from hydromarket.tables.declaration.column import Table
from hydromarket.tables.declaration.grid_schema import ALL_TABLES


@dataclass
class Draft:
    """A table in the making, from one sheet or, for profiles, from several."""

    table: Table
    faults: FileFaults
    kept: pd.DataFrame  # the net's rows that the files do not replace
    parts: list[tuple[Converter, list[int]]] = field(default_factory=list)  # with their index
    origins: dict[int, Origin] = field(default_factory=dict)
    first_number: int = 0  # of the periods, which a period table may count from 1

    def add(self, converter: Converter) -> None:
        """A row without an index gets the next free one."""
        rows = converter.records.rows
        given = converter.values.pop(ROW_INDEX, [nan] * len(rows))
        if self.table.name == "period" and rows and sorted(given) == list(range(1, len(rows) + 1)):
            self.first_number, given = 1, [number - 1 for number in given]
        taken = [*self.kept.index, *self.origins, *(n for n in given if not isnan(n))]
        free, index = int(max(taken, default=-1)) + 1, []
        for record, number in zip(rows, given, strict=True):
            if earlier := self.origins.get(number):
                problem = f"is also the index of line {earlier.line}; change it or leave it empty"
                self.faults.add(record.origin, ROW_INDEX, int(number), problem)
            if earlier or isnan(number):
                number, free = free, free + 1
            self.origins[int(number)] = record.origin
            index.append(int(number))
        self.parts.append((converter, index))

    def records(self) -> Iterator[tuple[int, Record]]:
        """Each with its row's index."""
        for converter, index in self.parts:
            yield from zip(index, converter.records.rows, strict=True)

    def alias(self, rows: Iterable[int], sources: Mapping[str, str]) -> None:
        """Let columns of these rows go by the cells that they were worked out from."""
        records = dict(self.records())
        for row in rows:
            record = records[row]
            record.origin = self.origins[row] = record.origin.with_aliases(sources)
            record.cells |= {name: record.cells.get(source) for name, source in sources.items()}

    def frame(self) -> pd.DataFrame:
        """The rows as far as they are converted."""
        return self._joined(_frame(*part) for part in self.parts)

    def checked(self, net: pandapowerNet) -> pd.DataFrame:
        """The finished rows, with every declared column."""
        frames = []
        for converter, index in self.parts:
            given, located = _frame(converter, index), self.located(converter)
            table = converter.records.table  # a sheet of plants may have the nameplate's columns
            rows = read_frame(table, given, located)
            check_references(net, table, rows, located)
            if self.table.name == PROFILES:
                _check_profile_values(rows, located)
            frames.append(rows.join(given.drop(columns=table.names, errors="ignore")))
        self._check_unique(stack(frames))
        return self._joined(frames)

    def located(self, converter: Converter) -> Located:
        return Located(self.faults, converter.records.header, self.origins)

    def _joined(self, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
        return stack([*frames, self.kept])

    def _check_unique(self, rows: pd.DataFrame) -> None:
        names = list(self.table.unique)
        first: dict[tuple, Origin] = {}
        for row, *key in rows[names].dropna().itertuples() if names else ():
            origin = self.origins[row]
            if (earlier := first.setdefault(tuple(key), origin)) is not origin:
                problem = f"has the same {', '.join(names)} as {earlier.place}, line {earlier.line}"
                self.faults.add(origin, None, None, f"{problem}; keep one of them")


def _frame(converter: Converter, index: list[int]) -> pd.DataFrame:
    return pd.DataFrame(converter.values, index=pd.Index(index, dtype=np.int64))


def _check_profile_values(rows: pd.DataFrame, located: Located) -> None:
    for (table, column), group in rows.groupby(["table", "column"]):
        if column in VARYING.get(table, ()):
            read_cells(PROFILES, ALL_TABLES[table][column], group.value.dropna(), located)
