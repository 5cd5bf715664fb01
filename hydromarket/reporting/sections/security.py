"""Reserves, and the grid after each outage."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.labels import per
from hydromarket.analysis.series.power import IDLE_MW
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.charts import line_chart
from hydromarket.reporting.subject import Subject
from hydromarket.tables.keys import frame_of


def reserves(cleared: Subject) -> Iterator[Html]:
    if not len(cleared.case.reserves.products):
        return
    held_mw, shortage_mw, price = (
        cleared.named("power_reserve", cleared.result("power_reserve", column))
        for column in ("p_mw", "shortage_mw", "price_per_mwh")
    )
    if len(short := shortage_mw.columns[shortage_mw.max() > IDLE_MW]):
        yield text(f"Short in some period: {', '.join(short)}.", alarming=True)
    colours, unit = cleared.colours["power_reserve"], per(cleared.currency, "MW and h")
    yield line_chart("Reserve held", "MW", cleared.timeline, held_mw, colours)
    yield line_chart("Reserve prices", unit, cleared.timeline, price, colours)
    by_product = {
        "Mean held [MW]": cleared.timeline.mean(held_mw),
        "Largest shortage [MW]": shortage_mw.max(),
        f"Mean price [{unit}]": cleared.timeline.mean(price),
    }
    yield table("Products", pd.DataFrame(by_product).rename_axis("Product"))


def outages(cleared: Subject) -> Iterator[Html]:
    rows = frame_of(cleared.net, "res_market_security")
    if rows.empty:
        return
    rows = rows.sort_values(["loading_percent", "shadow_price_per_mwh"], ascending=False)
    worst = rows.drop_duplicates(["et", "element"]).astype({"splits_grid": bool})
    splitting, worst = worst[worst.splits_grid], worst[~worst.splits_grid]
    if len(splitting):
        names = ", ".join(cleared.labels(splitting.et, splitting.element))
        yield text(f"Not secured, since their loss splits the grid: {names}.", alarming=True)
    unit = per(cleared.currency, "MWh")
    columns = {
        "Fullest branch": cleared.labels(worst.limiting_et, worst.limiting_element),
        "Its use [% of the emergency rating]": worst.loading_percent.to_numpy(),
        "In period": worst.period.to_numpy(),
        f"Shadow price then [{unit}]": worst.shadow_price_per_mwh.to_numpy(),
    }
    lost = pd.Index(cleared.labels(worst.et, worst.element), name="Branch lost")
    yield table("The worst period after each outage", pd.DataFrame(columns, index=lost))
