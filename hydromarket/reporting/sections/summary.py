"""The headline figures, and the options behind them."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from hydromarket.analysis.series.branches import losses_mw
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.analysis.series.labels import in_money, per
from hydromarket.analysis.series.power import IDLE_MW, served_mw, unserved_mw
from hydromarket.analysis.series.prices import bus_prices_per_mwh
from hydromarket.reporting.blocks import Html, figures, number, text
from hydromarket.reporting.subject import Subject
from hydromarket.results.clearing import is_least_cost, money, physics_notes
from hydromarket.tables.keys import frame_of
from hydromarket.tables.names import counted


def summary(cleared: Subject) -> Iterator[Html]:
    row, duration_h = cleared.summary, cleared.timeline.duration_h
    mean_price = cleared.timeline.mean(bus_prices_per_mwh(cleared)).mean()
    yield figures(
        _money(cleared)
        | {
            "Gap": "n/a" if pd.isna(row.gap) else f"{row.gap:.3%}",
            "Demand served [MWh]": number(served_mw(cleared) @ duration_h, 1),
            "Losses [MWh]": number(losses_mw(cleared) @ duration_h, 1),
            f"Mean nodal price [{per(cleared.currency, 'MWh')}]": number(mean_price),
            "Violations": f"{len(cleared.violations):,}",
        }
    )
    yield from map(text, physics_notes(row.to_dict()))
    books = frame_of(cleared.net, "res_market_settlement")
    if len(books) and abs(later := books.cost[books.et == "future_cost"].sum()) >= 0.005:
        change = number(later, signed=True)
        yield text(f"The cost includes a change of {change} in the future cost of the water left.")
    yield from (text(alarm, alarming=True) for alarm in alarms(cleared))
    options = asdict(cleared.case.options) | {
        name: row[name] for name in ("mip_gap", "solver", "pricing")
    }
    used = ", ".join(f"{name}={value}" for name, value in options.items() if value is not None)
    yield text(f"Cleared in {row.seconds:.1f} s with status {row.status}. Options: {used}.")


def alarms(cleared: Cleared) -> Iterator[str]:
    if cleared.summary.status in ("time_limit", "stalled", "interrupted"):
        yield "The search stopped before it reached the gap asked for."
    if (short_mwh := unserved_mw(cleared) @ cleared.timeline.duration_h) > IDLE_MW:
        yield f"{number(short_mwh)} MWh of fixed demand is not served."
    if n_violations := len(cleared.violations):
        found = counted(n_violations, "violation")
        yield f"The results break the net's limits: hm.verify finds {found}."


def _money(cleared: Subject) -> dict[str, str]:
    row = cleared.summary.to_dict()
    sums = {name.capitalize(): value for name, value in money(row).items()}
    if is_least_cost(row):
        sums = {"Cost": row["cost"], "Lower bound on cost": 0.0 - row["bound"]}
    titles = {"Bound": "Bound on welfare"}
    return {
        in_money(cleared.currency, titles.get(name, name)): number(value)
        for name, value in sums.items()
    }
