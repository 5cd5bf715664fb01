"""Volumes, releases, spill and water values."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.owners import has_owned_water, water_by_owner_of
from hydromarket.analysis.series.labels import in_money, per
from hydromarket.analysis.series.timeline import Timeline
from hydromarket.analysis.series.water import fill_percent, volumes_hm3
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.charts import line_chart
from hydromarket.reporting.sections.cascade import cascade
from hydromarket.reporting.subject import Subject
from hydromarket.tables.names import counted

_NOTICEABLE = 1e-4
_OWNER_COLUMNS = {
    "received_hm3": "Received [hm³]",
    "received_value": "Value received",
    "passed_on_hm3": "Passed on [hm³]",
    "passed_on_value": "Value passed on",
    "net_value": "Net value",
    "spill_hm3": "Spilled [hm³]",
    "spill_value": "Value spilled",
}


def water(cleared: Subject) -> Iterator[Html]:
    if cleared.inputs["hydro_reservoir"].empty:
        return
    if not cleared.case.options.hydraulics:
        yield text("The market was cleared with hydraulics=False, so it has no water results.")
        yield from cascade(cleared)
        return
    timeline, colours = cleared.timeline, cleared.colours["plant"]
    release, spill, value = (
        cleared.named("hydro_reservoir", cleared.result("hydro_reservoir", column))
        for column in ("release_m3_per_s", "spill_m3_per_s", "water_value_per_hm3")
    )
    colours.reserve(release.columns)  # neighbours in the table are drawn together, so must differ
    totals = _totals(cleared, release, spill, value)
    yield from cascade(cleared, totals)
    percent = fill_percent(cleared, cleared.inputs["hydro_reservoir"].index)
    if not percent.empty:
        yield line_chart("Volumes", "% from lower to upper limit", timeline, percent, colours)
    if n_fixed := release.shape[1] - percent.shape[1]:
        yield text(f"Not drawn for having a fixed volume: {counted(n_fixed, 'reservoir')}.")
    yield line_chart("Releases", "m³/s", timeline, release, colours)
    yield line_chart("Spill", "m³/s", timeline, _largest_first(spill, timeline), colours)
    yield line_chart("Water values", per(cleared.currency, "hm³"), timeline, value, colours)
    yield table("Reservoirs", totals)
    if cleared.case.reservoirs.soft.any():
        yield from _excess(cleared)
    if len(cleared.case.pumps):
        yield line_chart(
            "Pumps",
            "MW",
            timeline,
            cleared.named("hydro_pump", cleared.result("hydro_pump", "p_mw")),
            cleared.colours["pump"],
        )
    if has_owned_water(cleared):
        yield table(
            in_money(cleared.currency, "Water by owner"),
            water_by_owner_of(cleared).rename(columns=_OWNER_COLUMNS).rename_axis("Owner"),
        )


def _excess(cleared: Subject) -> Iterator[Html]:
    for title, column, unit in (
        ("Volumes beyond their limits", "volume_excess_hm3", "hm³"),
        ("Releases beyond their limits", "release_excess_m3_per_s", "m³/s"),
    ):
        excess = cleared.named("hydro_reservoir", cleared.result("hydro_reservoir", column))
        if not (shown := _largest_first(excess, cleared.timeline)).empty:
            yield line_chart(title, unit, cleared.timeline, shown, cleared.colours["plant"])


def _largest_first(values: pd.DataFrame, timeline: Timeline) -> pd.DataFrame:
    """A chart opens with its first few lines. Those that stay at zero are left out."""
    totals = timeline.total(values)[values.max() > _NOTICEABLE]
    return values[totals.sort_values(ascending=False, kind="stable").index]


def _totals(
    cleared: Subject, release: pd.DataFrame, spill: pd.DataFrame, value: pd.DataFrame
) -> pd.DataFrame:
    timeline = cleared.timeline
    volume_hm3 = cleared.named("hydro_reservoir", volumes_hm3(cleared))
    totals = {
        "Initial [hm³]": volume_hm3.iloc[0],
        "Final [hm³]": volume_hm3.iloc[-1],
        "Released [hm³]": HM3_PER_M3_PER_S_H * timeline.total(release),
        "Of which spilled [hm³]": HM3_PER_M3_PER_S_H * timeline.total(spill),
        f"Mean water value [{per(cleared.currency, 'hm³')}]": timeline.mean(value),
    }
    return pd.DataFrame(totals).rename_axis("Reservoir")
