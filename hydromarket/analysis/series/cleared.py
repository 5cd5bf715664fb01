"""A cleared net, read once for all that a picture needs."""

from functools import cached_property

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.series.timeline import Timeline
from hydromarket.errors import InputError
from hydromarket.results.access import cleared_case, outdated, summary, wide
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import names
from hydromarket.tables.periods import period_index
from hydromarket.verify.schedule import verify


class Cleared:
    """The net with its case, its summary and its timeline."""

    def __init__(self, net: pandapowerNet) -> None:
        require_net(net)
        self.net, self.summary = net, summary(net)
        self.case, self.inputs = cleared_case(net)
        starts = period_index(net)
        start = starts[0] if isinstance(starts, pd.DatetimeIndex) else None
        self.timeline = Timeline(self.case.duration_h, start)
        if self.summary.status == "incomplete":
            raise InputError(
                "the rolling horizon was not cleared to its end; see its results with hm.get_result"
            )
        self._refuse_outdated()
        self._results: dict[tuple[str, str], pd.DataFrame] = {}

    @cached_property
    def violations(self) -> pd.DataFrame:
        return verify(self.net)

    def result(self, table: str, column: str) -> pd.DataFrame:
        """As floats, by period number and index of the table."""
        if (table, column) not in self._results:
            found = wide(self.net, table, column)
            found = found.reindex(range(len(self.timeline)), columns=self.inputs[table].index)
            self._results[table, column] = found.astype(float)
        return self._results[table, column].copy()

    def series(self, table: str, column: str) -> pd.DataFrame:
        """An input with its profile, shaped as a result. A missing limit is NaN."""
        values = self.inputs.series(table, column)
        return pd.DataFrame(
            np.where(np.isinf(values), np.nan, values), columns=self.inputs[table].index
        )

    def named(self, table: str, frame: pd.DataFrame) -> pd.DataFrame:
        """With the elements' names over the columns."""
        return frame.set_axis(names(self.net, table)[frame.columns].tolist(), axis=1)

    def labels(self, et: pd.Series, element: pd.Series) -> list[str]:
        """Names for elements of several tables. An account without an element is its own name."""
        known = {table: names(self.net, table) for table in et[element.notna()].unique()}
        return [
            table.replace("_", " ").capitalize() if pd.isna(index) else known[table][int(index)]
            for table, index in zip(et.fillna(""), element, strict=True)
        ]

    def _refuse_outdated(self) -> None:
        tables = ["bus", *STATION_TABLES, "load", "storage", "hydro_plant", "block_order"]
        tables += ["power_reserve", "power_reserve_offer"]
        tables += ["hydro_reservoir", "cascade_link", "hydro_pump"] * self.case.options.hydraulics
        tables += ["line", "trafo", "trafo3w", "impedance", "dcline"] * self.case.options.network
        for table in tables:
            results = frame_of(self.net, f"res_market_{table}")
            if set(results.get("element", ())) != set(self.inputs[table].index):
                raise outdated(table)
        if self.net.res_market_bus.period.nunique() != len(self.timeline):
            raise outdated("period")


def require_net(net: object) -> None:
    if not isinstance(net, pandapowerNet):
        raise InputError(f"net must be a pandapower net, not a {type(net).__name__}")
