"""The limits on weighted sums."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydromarket.analysis.series.labels import per
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.charts import line_chart
from hydromarket.reporting.subject import Subject
from hydromarket.tables.names import counted

_NOTICEABLE = 1e-6


def group_limits(cleared: Subject) -> Iterator[Html]:
    groups, timeline = cleared.case.groups, cleared.timeline
    if n_left_out := len(cleared.inputs["group_limit"]) - len(groups):
        yield text(f"Left out by the options of the clearing: {counted(n_left_out, 'limit')}.")
    if not len(groups):
        return
    value, excess, price = (
        cleared.named("group_limit", cleared.result("group_limit", column)[groups.element])
        for column in ("value", "excess", "shadow_price")
    )
    margin = _NOTICEABLE * np.maximum(value.abs(), 1)
    is_reached = (value <= groups.min_value + margin) | (value >= groups.max_value - margin)
    unit = per(cleared.currency, "unit and h")
    rows = pd.DataFrame(
        {
            "Over": [
                "the horizon" if over == "horizon" else f"each {over}" for over in groups.over
            ],
            "Lower limit": _finite(groups.min_value.min(axis=0)),
            "Upper limit": _finite(groups.max_value.max(axis=0)),
            "Lowest value": value.min(),
            "Highest value": value.max(),
            "At a limit [h]": timeline.total(is_reached.astype(float)),
            "Largest excess": excess.max(),
            f"Highest shadow price [{unit}]": price.abs().max(),
        }
    ).sort_values(["Largest excess", "At a limit [h]"], ascending=False)
    reached = f"{is_reached.any().sum():,} of {counted(len(groups), 'limit')}"
    yield text(f"Reached in some period: {reached}. One that varies is listed at its widest.")
    if n_broken := int((excess.max() > _NOTICEABLE).sum()):
        yield text(f"Broken at the penalty price: {counted(n_broken, 'limit')}.", alarming=True)
    colours = cleared.colours["group_limit"]
    if len(by_period := rows.index[rows.Over != "the horizon"]):
        yield line_chart("Sums", "in each limit's own unit", timeline, value[by_period], colours)
    if len(priced := rows.index[price[rows.index].abs().max() > _NOTICEABLE]):
        yield line_chart("Shadow prices of limits", unit, timeline, price[priced], colours)
    yield table("Limits", rows.rename_axis("Limit"))


def _finite(limits: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(limits), limits, np.nan)
