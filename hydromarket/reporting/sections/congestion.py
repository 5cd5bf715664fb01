"""The branches that are at or near their limit."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.branches import (
    AT_LIMIT_PERCENT,
    BUS_COLUMNS,
    carried_mw,
    shadow_price_per_mwh,
    usage_percent,
)
from hydromarket.analysis.series.labels import per
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.charts import line_chart
from hydromarket.reporting.subject import Subject
from hydromarket.tables.names import counted, distinct, names


def congestion(cleared: Subject) -> Iterator[Html]:
    if len(cleared.inputs["bus"]) < 2:
        return
    if not cleared.case.options.network:
        yield text("The market was cleared with network=False, so it has no flows.")
        return
    percent, branches = _limited_branches(cleared)
    if branches.empty:
        yield text("No branch has a limit.")
        return
    percent = percent.round(6)  # so that rounding errors do not decide the order
    full_h = cleared.timeline.total((percent >= AT_LIMIT_PERCENT).astype(float))
    branches["Highest use [%]"], branches["At its limit [h]"] = percent.max(), full_h
    shadow_price = f"Highest shadow price [{per(cleared.currency, 'MWh')}]"
    branches = branches.rename(columns={"shadow_price": shadow_price}).round(6)
    ranks = ["At its limit [h]", shadow_price, "Highest use [%]"]
    branches = branches.sort_values(ranks, ascending=False)
    limited = counted(len(branches), "limited branch")
    yield text(f"At the limit in some period: {(full_h > 0).sum():,} of {limited}.")
    colours, percent = cleared.colours["branch"], percent[branches.index]
    yield line_chart("Use of branches", "% of the limit", cleared.timeline, percent, colours)
    yield table("Branches", branches.rename_axis("Branch"), decimals=1)


def _limited_branches(cleared: Subject) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Their use by period and name, and their description by name."""
    buses = names(cleared.net, "bus")
    usages, rows = [], []
    for kind, ends in BUS_COLUMNS.items():
        usages.append(usage_percent(cleared, kind).dropna(axis=1, how="all"))
        labels, most_mw = names(cleared.net, kind), carried_mw(cleared, kind).max()
        shadow_price = shadow_price_per_mwh(cleared, kind).max()
        rows += [
            (
                labels[i],
                f"{kind} {i}",
                " to ".join(buses[int(bus)] for bus in at),
                most_mw[i],
                shadow_price[i],
            )
            for i, *at in cleared.inputs[kind].loc[usages[-1].columns, list(ends)].itertuples()
        ]
    branches = pd.DataFrame(
        rows,
        columns=["name", "mark", "Between", "Highest flow [MW]", "shadow_price"],
    )
    labels = distinct(branches.pop("name"), branches.pop("mark").tolist()).tolist()
    return pd.concat(usages, axis=1).set_axis(labels, axis=1), branches.set_axis(labels)
