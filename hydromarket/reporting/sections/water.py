"""Volumes, releases, spill and water values."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.case.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.charts import line_chart
from hydromarket.views.cleared import Cleared
from hydromarket.views.water import fill_percent, volumes_hm3

_DRY_M3_PER_S = 1e-4


def water(cleared: Cleared) -> Iterator[Html]:
    if cleared.sheets["hydro_reservoir"].empty:
        return
    if not cleared.case.options.hydraulics:
        yield text("The market was cleared with hydraulics=False, so it has no water results.")
        return
    timeline = cleared.timeline
    release, spill, value = (
        cleared.named("hydro_reservoir", cleared.result("hydro_reservoir", column))
        for column in ("release_m3_per_s", "spill_m3_per_s", "water_value_per_hm3")
    )
    percent = fill_percent(cleared, cleared.sheets["hydro_reservoir"].index)
    yield line_chart("Volumes", "% from lower to upper limit", timeline, percent)
    yield line_chart("Releases", "m³/s", timeline, release)
    if (spill > _DRY_M3_PER_S).any(axis=None):
        yield line_chart("Spill", "m³/s", timeline, spill)
    yield line_chart("Water values", "per hm³", timeline, value)
    volume_hm3 = cleared.named("hydro_reservoir", volumes_hm3(cleared))
    totals = {
        "Initial [hm³]": volume_hm3.iloc[0],
        "Final [hm³]": volume_hm3.iloc[-1],
        "Released [hm³]": HM3_PER_M3_PER_S_H * timeline.total(release),
        "Of which spilled [hm³]": HM3_PER_M3_PER_S_H * timeline.total(spill),
        "Mean water value [per hm³]": timeline.mean(value),
    }
    yield table("Reservoirs", pd.DataFrame(totals).rename_axis("Reservoir"))
