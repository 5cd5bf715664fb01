"""What each station produces."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.palette import COLOURS
from hydromarket.analysis.series.power import IDLE_MW, Supply, demand_mw, unserved_mw
from hydromarket.reporting.blocks import Html, table
from hydromarket.reporting.charts import line_chart, stack_chart
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.names import names


def schedules(cleared: Cleared) -> Iterator[Html]:
    timeline, supply = cleared.timeline, Supply(cleared)
    by_station = supply.by_station()
    if by_station.shape[1] <= len(COLOURS):
        yield _under_demand("Dispatch by station", cleared, by_station)
    else:
        yield _under_demand("Dispatch by kind", cleared, supply.by_kind())
        yield line_chart("Output by station", "MW", timeline, by_station)
    if len(supply.stations):
        yield table("Stations", _totals(cleared, supply), decimals=1)
    e_mwh = cleared.result("storage", "e_mwh").dropna(axis=1, how="all")
    if not e_mwh.empty:
        title = "Stored energy at the end of each period"
        yield line_chart(title, "MWh", timeline, cleared.named("storage", e_mwh))


def _under_demand(title: str, cleared: Cleared, bands_mw: pd.DataFrame) -> Html:
    short_mw = unserved_mw(cleared).rename("Unserved")
    if short_mw.max() > IDLE_MW:
        bands_mw = pd.concat([bands_mw, short_mw], axis=1)
    return stack_chart(title, "MW", cleared.timeline, bands_mw, demand_mw(cleared))


def _totals(cleared: Cleared, supply: Supply) -> pd.DataFrame:
    stations, p_mw = supply.stations, supply.p_mw
    starts = {et: cleared.result(et, "startup").sum() for et in STATION_TABLES}
    keys = zip(stations.table, stations.element, strict=True)
    totals = pd.DataFrame(
        {
            "Kind": stations.kind,
            "Bus": stations.bus.map(names(cleared.net, "bus")),
            "Net energy [MWh]": cleared.timeline.total(p_mw),
            "Highest [MW]": p_mw.max(),
            "Running [h]": cleared.timeline.total((p_mw.abs() > IDLE_MW).astype(float)),
            "Starts": [int(starts[et][element]) if et in starts else 0 for et, element in keys],
        },
        stations.index,
    )
    return totals.sort_values("Net energy [MWh]", ascending=False).rename_axis("Station")
