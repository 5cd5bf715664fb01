"""Prices by zone and by bus."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydromarket.analysis.series.labels import per
from hydromarket.analysis.series.prices import bus_prices_per_mwh, is_uniform, zone_prices_per_mwh
from hydromarket.analysis.series.zones import bus_zones
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.charts import line_chart
from hydromarket.reporting.subject import Subject
from hydromarket.tables.names import counted


def prices(cleared: Subject) -> Iterator[Html]:
    timeline, per_mwh = cleared.timeline, bus_prices_per_mwh(cleared)
    if per_mwh.empty:
        yield text("No bus has a price, since nothing can trade.")
        return
    if n_unpriced := len(cleared.inputs["bus"]) - per_mwh.shape[1]:
        yield text(f"Left out for having no price: {counted(n_unpriced, 'bus')}.")
    unit = per(cleared.currency, "MWh")
    zones = bus_zones(cleared.net)[per_mwh.columns]
    if is_uniform(per_mwh):
        per_mwh = per_mwh.mean(axis=1).to_frame(f"All {counted(per_mwh.shape[1], 'bus')}")
    else:
        if zones.nunique() > 1:
            by_zone = zone_prices_per_mwh(per_mwh, zones)
            yield line_chart("Mean price by zone", unit, timeline, by_zone, cleared.colours["zone"])
        per_mwh = cleared.named("bus", per_mwh)
    means = timeline.mean(per_mwh).sort_values(ascending=False, kind="stable")
    lines, spread = per_mwh[_extremes_first(means.index)], f"All {counted(len(means), 'bus')}"
    yield line_chart("Nodal prices", unit, timeline, lines, cleared.colours["bus"], spread=spread)
    by_bus = pd.DataFrame({"Mean": means, "Lowest": per_mwh.min(), "Highest": per_mwh.max()})
    parts = _parts(cleared).reindex(by_bus.index).dropna(axis=1, how="all")
    title = "Prices by bus" + ", and the parts of their mean" * bool(parts.shape[1])
    rows = by_bus.join(parts.add_suffix(" part")).loc[means.index]
    yield table(f"{title} [{unit}]", rows.rename_axis("Bus"))


def _parts(cleared: Subject) -> pd.DataFrame:
    """By bus, their means. There are none if the part for energy is all."""
    per_mwh = {
        part.capitalize(): cleared.named(
            "bus", cleared.result("bus", f"{part}_price_per_mwh").dropna(axis=1)
        )
        for part in ("energy", "loss", "congestion")
    }
    means = pd.DataFrame({part: cleared.timeline.mean(each) for part, each in per_mwh.items()})
    return means if means[["Loss", "Congestion"]].abs().max(axis=None) > 1e-6 else means[[]]


def _extremes_first(ranked: pd.Index) -> list[str]:
    """The dearest, the cheapest, the second dearest and so on: the first few show the spread."""
    return list(dict.fromkeys(np.column_stack([ranked, ranked[::-1]]).ravel()))
