"""Prices by zone and by bus."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.prices import bus_prices_per_mwh, is_uniform, zone_prices_per_mwh
from hydromarket.analysis.series.zones import bus_zones
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.charts import line_chart
from hydromarket.tables.names import counted


def prices(cleared: Cleared) -> Iterator[Html]:
    timeline, per_mwh = cleared.timeline, bus_prices_per_mwh(cleared)
    if per_mwh.empty:
        yield text("No bus has a price, since nothing can trade.")
        return
    if n_unpriced := len(cleared.inputs["bus"]) - per_mwh.shape[1]:
        yield text(f"Left out for having no price: {counted(n_unpriced, 'bus')}.")
    zones = bus_zones(cleared.net)[per_mwh.columns]
    if is_uniform(per_mwh):
        per_mwh = per_mwh.mean(axis=1).to_frame(f"All {counted(per_mwh.shape[1], 'bus')}")
    else:
        if zones.nunique() > 1:
            by_zone = zone_prices_per_mwh(per_mwh, zones)
            yield line_chart("Mean price by zone", "per MWh", timeline, by_zone)
        per_mwh = cleared.named("bus", per_mwh)
    means = timeline.mean(per_mwh).sort_values(ascending=False, kind="stable")
    yield line_chart("Nodal prices", "per MWh", timeline, per_mwh[_extremes_first(means.index)])
    by_bus = pd.DataFrame({"Mean": means, "Lowest": per_mwh.min(), "Highest": per_mwh.max()})
    yield table("Prices by bus [per MWh]", by_bus.loc[means.index].rename_axis("Bus"))
    yield from _parts(cleared)


def _parts(cleared: Cleared) -> Iterator[Html]:
    per_mwh = {
        part.capitalize(): cleared.named(
            "bus", cleared.result("bus", f"{part}_price_per_mwh").dropna(axis=1)
        )
        for part in ("energy", "loss", "congestion")
    }
    means = pd.DataFrame({part: cleared.timeline.mean(each) for part, each in per_mwh.items()})
    if means[["Loss", "Congestion"]].abs().max(axis=None) > 1e-6:
        yield table("Why this price: mean parts [per MWh]", means.rename_axis("Bus"))


def _extremes_first(ranked: pd.Index) -> list[str]:
    """The dearest, the cheapest, the second dearest and so on: the first few show the spread."""
    return list(dict.fromkeys(np.column_stack([ranked, ranked[::-1]]).ravel()))
