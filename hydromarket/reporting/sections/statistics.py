"""What each fuel and each owner sold and earned."""

from collections.abc import Iterator

import pandas as pd

from hydromarket.analysis.series.labels import in_money, per
from hydromarket.analysis.statistics import PARTICIPANTS, is_filled, statistics_of
from hydromarket.reporting.blocks import Html, table, text
from hydromarket.reporting.subject import Subject


def statistics(cleared: Subject) -> Iterator[Html]:
    if all(cleared.inputs[name].empty for name in PARTICIPANTS):
        return
    yield text(
        "Energy and revenue are negative for those who buy. Profit counts the worth of accepted "
        "bids. The captured price is the mean price of the energy sold."
    )
    yield table("By type", _rows(cleared, "type"))
    if is_filled(cleared, "owner"):
        yield table("By owner", _rows(cleared, "owner"))


def _rows(cleared: Subject, by: str) -> pd.DataFrame:
    found = statistics_of(cleared, by)
    columns = {
        "Energy [MWh]": found.energy_mwh,
        in_money(cleared.currency, "Revenue"): found.revenue,
        in_money(cleared.currency, "Offered cost"): found.cost,
        in_money(cleared.currency, "Profit"): found.profit,
        f"Captured price [{per(cleared.currency, 'MWh')}]": found.captured_price_per_mwh,
        "Capacity factor [%]": 100 * found.capacity_factor,
        "Starts": found.starts,
    }
    return pd.DataFrame(columns).rename_axis(by.capitalize())
