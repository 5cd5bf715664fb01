"""The limits that have a shadow price in some period."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.labels import per
from hydromarket.families.every_family import limit_of
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.subject import Subject
from hydromarket.tables.keys import frame_of


def binding_limits(cleared: Subject) -> Iterator[Html]:
    if (rows := frame_of(cleared.net, "res_market_limit")).empty:
        return
    rows = rows.assign(hours=cleared.case.duration_h[rows.period.to_numpy(int)])
    limits = (
        rows.sort_values("shadow_price", ascending=False)
        .drop_duplicates(["period", "et", "element", "limit"])
        .groupby(["et", "element", "limit"], as_index=False, sort=False)
        .agg(hours=("hours", "sum"), value=("value", "first"), price=("shadow_price", "first"))
        .sort_values("hours", ascending=False, kind="stable")
    )
    units = [limit_of(et, column).per for et, column in zip(limits.et, limits.limit, strict=True)]
    columns = {
        "Table": limits.et.to_numpy(),
        "Limit": limits.limit.to_numpy(),
        "Binds [h]": limits.hours.to_numpy(),
        "Highest shadow price": limits.price.to_numpy(),
        "Its unit": [per(cleared.currency, unit) for unit in units],
        "The limit then": limits.value.to_numpy(),
    }
    yield text("A limit's shadow price is the welfare that loosening it by one unit would gain.")
    names = pd.Index(cleared.labels(limits.et, limits.element), name="Element")
    yield table("Limits with a shadow price", pd.DataFrame(columns, index=names))
