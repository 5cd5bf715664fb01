"""The net's columns as arrays, with their defaults and profiles."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats, Ints, positions
from hydromarket.errors import InputError, without_warnings
from hydromarket.results.schema import SUMMARY
from hydromarket.tables.checks.every_table import read_inputs
from hydromarket.tables.checks.switches import check_switches
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.faults import Faults
from hydromarket.tables.keys import frame_of

TIME_TOLERANCE_H = 1e-9


class Tables:
    """The input tables of a cleared net, its periods, and the summary with its options."""

    def __init__(self, net: pandapowerNet) -> None:
        if frame_of(net, SUMMARY).empty:
            raise InputError("the net has no market results; call hm.clear(net) first")
        self.net, self.summary, faults = net, net[SUMMARY].iloc[0], Faults()
        with without_warnings():
            inputs = read_inputs(net, faults)
            check_switches(net, inputs, faults)
        faults.raise_any()
        # The checked cells alone: the defaults and profiles of `Inputs` are the model's reading.
        self.frames = {name: inputs[name] for name in ALL_TABLES}
        periods, profiles = self.frames["period"], self.frames["market_profile"]
        self.duration_h = periods.duration_h.sort_index().to_numpy() if len(periods) else np.ones(1)
        self.n_periods, self.hours = len(self.duration_h), self.duration_h[:, None]
        self.edges_h = np.append(0, np.cumsum(self.duration_h))
        self.profiles = dict(iter(profiles.groupby(["table", "column"]))) if len(profiles) else {}
        self._whole: dict[str, Rows] = {}

    def __getitem__(self, table: str) -> "Rows":
        if table not in self._whole:
            self._whole[table] = Rows(self, table, self.frames[table])
        return self._whole[table]

    def water(self, table: str) -> "Rows":
        """A table that counts only in a market with hydraulics, and otherwise has no rows."""
        return self[table].only(bool(self.summary.hydraulics))

    def connected(self, rows: "Rows", column: str = "bus") -> Flags:
        """By row: whether the bus in that column is in service."""
        return self["bus"].in_service[self["bus"].positions(getattr(rows, column))]


class Rows:
    """Rows of one table. Each declared column is an attribute: by row, or by period and row."""

    def __init__(self, tables: Tables, table: str, frame: pd.DataFrame) -> None:
        self.tables, self.table, self.frame = tables, table, frame
        self.index: Ints = frame.index.to_numpy()

    def __len__(self) -> int:
        return len(self.index)

    def __getattr__(self, name: str) -> Any:
        if name not in ALL_TABLES[self.table].names:
            raise AttributeError(name)
        column, values = ALL_TABLES[self.table][name], self.cells(name)
        if column.varies:
            profile = self.profile(name)
            values = np.where(np.isnan(profile), values, profile)
        if column.kind == "flag" and (column.required or not np.isnan(column.default)):
            values = values > 0  # any other flag keeps NaN for "not said"
        setattr(self, name, values)
        return values

    def cells(self, name: str) -> np.ndarray:
        """By row: the table's own value, or the default."""
        column = ALL_TABLES[self.table][name]
        values = self.frame[name].to_numpy() if len(self) else np.empty(0)
        if column.kind == "text":
            return values.astype(object)
        return np.where(np.isnan(values), column.default, values)

    def profile_entries(self, name: str) -> tuple[Ints, Ints, Floats]:
        """The period, the row's position and the value of each entry of a column's profiles."""
        if (entries := self.tables.profiles.get((self.table, name))) is None:
            return np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
        row = self.positions(entries.element)
        own = row >= 0
        return entries.period.to_numpy(np.int64)[own], row[own], entries.value.to_numpy()[own]

    def profile(self, name: str) -> Floats:
        """By period and row: the value in `market_profile`, or NaN."""
        values = np.full((self.tables.n_periods, len(self)), np.nan)
        period, row, value = self.profile_entries(name)
        values[period, row] = value
        return values

    def positions(self, labels: ArrayLike) -> Ints:
        """Where these indices stand among the rows; -1 for one that is not there."""
        return positions(self.index, labels)

    def only(self, kept: Flags | bool) -> "Rows":
        if not len(self) or np.all(kept):
            return self
        return Rows(self.tables, self.table, self.frame[np.broadcast_to(kept, len(self))])

    def points(self, owner: str) -> dict[int, Floats]:
        """For each element in the column `owner`: its rows' other columns, sorted."""
        others = [getattr(self, name) for name in ALL_TABLES[self.table].names if name != owner]
        order = np.lexsort(others[::-1])
        points, owners = np.column_stack(others)[order], getattr(self, owner)[order]
        return {int(each): points[owners == each] for each in np.unique(owners)}


def refuse(
    table: str | np.ndarray, elements: ArrayLike, wrong: ArrayLike, column: str | None, problem: str
) -> None:
    """Raises InputError for the elements where `wrong` holds, since a NaN would pass any check."""
    faults, elements = Faults(), np.asarray(elements)
    for i in np.flatnonzero(wrong):
        faults.add(
            table if isinstance(table, str) else table[i], elements[i], column, None, problem
        )
    faults.raise_any()
