"""Who is paid what, and the block orders."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.branches import congestion_surplus
from hydromarket.analysis.series.labels import in_money
from hydromarket.analysis.statistics import accounts
from hydromarket.reporting.blocks import Html, figures, number, table, text
from hydromarket.reporting.subject import Subject
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import counted, distinct

_COLUMNS = {
    "energy_mwh": "Sold [MWh]",
    "revenue": "Revenue",
    "cost": "Offered cost",
    "worth": "Worth of bids",
    "profit": "Profit",
    "make_whole": "Make-whole",
    "lost_opportunity": "Lost opportunity",
}


def settlement(cleared: Subject) -> Iterator[Html]:
    books = frame_of(cleared.net, "res_market_settlement")
    if books.empty:
        return
    totals = {
        "Paid by loads": 0.0 - accounts(cleared, "load").revenue.sum(),
        "Congestion surplus": congestion_surplus(cleared),
        "Loss surplus": books.revenue[books.et == "loss_surplus"].sum(),
        "Make-whole payments": books.make_whole.sum(),
    }
    yield figures(
        {in_money(cleared.currency, name): number(value) for name, value in totals.items()}
    )
    if pd.notna(gap := cleared.summary.pricing_gap):
        yield text(f"These are convex hull prices, to a gap of {gap:.4%}.")
    if len(orders := books[books.et == "block_order"]):
        n_accepted = int(cleared.result("block_order", "accepted").iloc[0].sum())
        yield text(
            f"Of {counted(len(orders), 'block order')}, accepted: {n_accepted}; at a loss: "
            f"{(orders.make_whole > 0).sum()}."
        )
    shown = books[[*_COLUMNS]].astype(float).dropna(axis=1, how="all").rename(columns=_COLUMNS)
    marks = [f"{row.et} {row.element:.0f}".removesuffix(" nan") for row in books.itertuples()]
    labels = distinct(pd.Series(cleared.labels(books.et, books.element)), marks)
    yield table(
        in_money(cleared.currency, "Accounts"), shown.set_axis(pd.Index(labels, name="Account"))
    )
