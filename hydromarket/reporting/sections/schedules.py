"""What each station produces."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.palette import COLOURS, Palette
from hydromarket.analysis.series.power import IDLE_MW, Supply, demand_mw, unserved_mw
from hydromarket.reporting.blocks import Html, table
from hydromarket.reporting.charts import line_chart, stack_chart
from hydromarket.reporting.subject import Subject
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.names import names


def schedules(cleared: Subject) -> Iterator[Html]:
    timeline, supply, colours = cleared.timeline, cleared.supply, cleared.colours["plant"]
    by_station = supply.by_station()
    is_few = by_station.shape[1] <= len(COLOURS)
    if supply.stations["type"].nunique() > 1 or not is_few:
        yield _under_demand("Dispatch by fuel", cleared, supply.by_type(), cleared.fuel_colours)
    if is_few:
        yield _under_demand("Dispatch by station", cleared, by_station, colours)
    else:
        yield line_chart("Output by station", "MW", timeline, by_station, colours)
    if len(supply.stations):
        yield table("Stations", _totals(cleared, supply), decimals=1)
    e_mwh = cleared.result("storage", "e_mwh").dropna(axis=1, how="all")
    if not e_mwh.empty:
        title = "Stored energy at the end of each period"
        storages = supply.stations[supply.stations.table == "storage"]
        e_mwh = e_mwh.rename(columns=dict(zip(storages.element, storages.index, strict=True)))
        yield line_chart(title, "MWh", timeline, e_mwh, colours)


def _under_demand(title: str, cleared: Subject, bands_mw: pd.DataFrame, colours: Palette) -> Html:
    short_mw = unserved_mw(cleared)
    short_mw = short_mw if short_mw.max() > IDLE_MW else None
    return stack_chart(title, cleared.timeline, bands_mw, colours, demand_mw(cleared), short_mw)


def _totals(cleared: Subject, supply: Supply) -> pd.DataFrame:
    stations, p_mw = supply.stations, supply.p_mw
    starts = {et: cleared.result(et, "startup").sum() for et in STATION_TABLES}
    keys = zip(stations.table, stations.element, strict=True)
    totals = pd.DataFrame(
        {
            "Type": stations["type"],
            "Bus": stations.bus.map(names(cleared.net, "bus")),
            "Net energy [MWh]": cleared.timeline.total(p_mw),
            "Highest [MW]": p_mw.max(),
            "Running [h]": cleared.timeline.total((p_mw.abs() > IDLE_MW).astype(float)),
            "Starts": [int(starts[et][element]) if et in starts else 0 for et, element in keys],
        },
        stations.index,
    )
    return totals.sort_values("Net energy [MWh]", ascending=False).rename_axis("Station")
