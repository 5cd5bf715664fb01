"""A clean, read-only view of everything that the market reads from a net."""

import copy
from functools import cache

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints, positions
from hydromarket.errors import warn
from hydromarket.messages import Element, Message, some
from hydromarket.tables.cells import blank, read_frame
from hydromarket.tables.declaration.grid_schema import ALL_TABLES
from hydromarket.tables.faults import Fault, Faults, fault_table
from hydromarket.tables.keys import frame_of


@cache
def _blank(table: str) -> pd.DataFrame:
    """Most tables of a small market are empty, and all readers share these."""
    return blank(ALL_TABLES[table])


class Inputs:
    """The declared columns of each table, with defaults and profiles applied on request."""

    def __init__(self, net: pandapowerNet, faults: Faults) -> None:
        self._frames = {
            name: read_frame(table, frame, faults)
            if len(frame := frame_of(net, name))
            else _blank(name)
            for name, table in ALL_TABLES.items()
        }
        self.filled = {name for name, frame in self._frames.items() if len(frame.index)}
        self._values: dict[tuple[str, str], Floats] = {}
        self.profiles: dict[tuple[str, str], pd.DataFrame] = {}
        if "period" in self.filled:
            self._frames["period"] = self["period"].sort_index()
        if "market_profile" in self.filled:
            self.profiles = dict(iter(self["market_profile"].groupby(["table", "column"])))
        self.duration_h: Floats = (
            self.values("period", "duration_h") if len(self["period"]) else np.ones(1)
        )
        self.n_periods = len(self.duration_h)

    def has(self, *tables: str) -> bool:
        """Whether any of these tables has a row."""
        return not self.filled.isdisjoint(tables)

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self._frames[table]

    def during(self, periods: slice) -> "Inputs":
        """A view whose series cover only these periods."""
        part = copy.copy(self)
        part.duration_h = self.duration_h[periods]
        part.n_periods = len(part.duration_h)
        part.profiles = {
            key: rows.assign(period=rows.period - periods.start)
            for key, rows in self.profiles.items()
        }
        return part

    def values(self, table: str, column: str) -> Floats:
        """A number for each row, the default where none is given."""
        if table not in self.filled:
            return np.empty(0)
        if (table, column) not in self._values:
            values, default = self[table][column].to_numpy(float), ALL_TABLES[table][column].default
            self._values[table, column] = np.where(np.isnan(values), default, values)
        return self._values[table, column].copy()

    def series(self, table: str, column: str) -> Floats:
        """A number for each period and row."""
        values = self.values(table, column)[None].repeat(self.n_periods, axis=0)
        self.apply_profile(table, column, values)
        return values

    def apply_profile(self, table: str, column: str, values: Floats) -> None:
        """Overwrite a period-by-row array where `market_profile` has a value."""
        if (profile := self.profiles.get((table, column))) is not None:
            row = self.positions(table, profile.element)
            sound = (
                (row >= 0) & profile.period.between(0, self.n_periods - 1) & profile.value.notna()
            )
            values[profile.period[sound].to_numpy(int), row[sound]] = profile.value[sound]

    def positions(self, table: str, labels: pd.Series | np.ndarray) -> Ints:
        """Where these indices stand in a table; -1 for one that is not there."""
        return positions(self[table].index.to_numpy(), labels)

    def label(self, table: str, element: int) -> str:
        """An element as messages name it: `reservoir 3 'Furnas'`."""
        frame = self[table]
        name = frame.at[element, "name"] if "name" in frame and element in frame.index else None
        noun = table.removeprefix("hydro_")
        return Message(Element(table, element, None if name == str(element) else name, noun))

    def labels(self, table: str | np.ndarray, elements: pd.Index | np.ndarray) -> str:
        """The first few of these elements, of one table or each of its own, and how many more."""
        tables = np.broadcast_to(np.asarray(table, object), len(elements))
        return some(map(self.label, tables, elements))

    def doubt(self, table: str | np.ndarray, elements: pd.Index | np.ndarray, problem: str) -> None:
        """Warn once of these elements, if there are any."""
        if len(elements):
            rows = zip(np.broadcast_to(table, len(elements)), elements, strict=True)
            faults = (Fault(str(each), int(row), None, None, problem) for each, row in rows)
            warn(self.labels(table, elements) + ": " + problem, fault_table(faults))
