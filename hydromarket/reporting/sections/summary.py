"""The headline figures, and the options behind them."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from hydromarket.analysis.series.branches import losses_mw
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.power import IDLE_MW, served_mw, unserved_mw
from hydromarket.analysis.series.prices import bus_prices_per_mwh
from hydromarket.reporting.blocks import Html, figures, number, text
from hydromarket.results.clearing import physics_notes


def summary(cleared: Cleared) -> Iterator[Html]:
    row, duration_h = cleared.summary, cleared.timeline.duration_h
    mean_price = cleared.timeline.mean(bus_prices_per_mwh(cleared)).mean()
    yield figures(
        {
            "Welfare": number(row.welfare),
            "Cost": number(row.cost),
            "Bound on welfare": number(row.bound),
            "Gap": "n/a" if pd.isna(row.gap) else f"{row.gap:.3%}",
            "Demand served [MWh]": number(served_mw(cleared) @ duration_h, 1),
            "Losses [MWh]": number(losses_mw(cleared) @ duration_h, 1),
            "Mean nodal price [per MWh]": number(mean_price),
            "Violations": f"{len(cleared.violations):,}",
        }
    )
    if pd.notna(row.unrefined_welfare):
        yield text(
            "The schedule is refined. Bound and gap are those before that, at a welfare of "
            f"{number(row.unrefined_welfare)}."
        )
    yield from map(text, physics_notes(row.to_dict()))
    if row.status in ("time_limit", "stalled"):
        yield text("The search stopped before it reached the gap asked for.", alarming=True)
    if (short_mwh := unserved_mw(cleared) @ duration_h) > IDLE_MW:
        yield text(f"{number(short_mwh)} MWh of fixed demand is not served.", alarming=True)
    if len(cleared.violations):
        yield text("The results break the net's limits; see Verification.", alarming=True)
    options = asdict(cleared.case.options) | {
        name: row[name] for name in ("mip_gap", "solver", "pricing")
    }
    used = ", ".join(f"{name}={value}" for name, value in options.items() if value is not None)
    yield text(f"Cleared in {row.seconds:.1f} s with status {row.status}. Options: {used}.")
