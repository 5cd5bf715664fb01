"""The result tables of reserves and outages."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.results.frames import long_table
from hydromarket.results.prices import Prices
from hydromarket.results.schema import LIST_COLUMNS
from hydromarket.results.solution import Solution


def security_tables(solution: Solution, prices: Prices) -> dict[str, pd.DataFrame]:
    reserves, held_mw = solution.case.reserves, solution.values("reserve_mw")
    total_mw = held_mw @ reserves.serves[reserves.offered]
    return {
        "power_reserve_offer": long_table(
            "power_reserve_offer", reserves.offers.element, p_mw=held_mw
        ),
        "power_reserve": long_table(
            "power_reserve",
            reserves.products.element,
            p_mw=total_mw,
            shortage_mw=solution.values("reserve_shortage_mw"),
            price_per_mwh=prices.requirement @ reserves.serves.T,
        ),
        "security": _outages(solution.case, solution.values("flow_mw"), prices),
    }


def _outages(case: Case, flow_mw: Floats, prices: Prices) -> pd.DataFrame:
    outages, branches = case.outages, case.grid.branches
    lost = np.append(outages.branch, outages.splitting)
    if not len(lost):
        return pd.DataFrame(
            np.empty((0, len(LIST_COLUMNS["security"]))), None, [*LIST_COLUMNS["security"]]
        )
    fullest = np.full((4, case.n_periods, len(lost)), np.nan)
    for period, before_mw in enumerate(flow_mw):  # all at once could fill the memory
        topology = case.grid.topology_of[period]
        after_mw = before_mw[:, None] + outages.share[topology] * before_mw[outages.branch]
        loading = 100 * np.abs(after_mw) / branches.emergency_mw[period, :, None]
        after_mw[outages.branch, np.arange(len(outages))] *= 1 - outages.lost
        # Among unrated branches, the one of the largest flow.
        place = (loading + 1e-12 * np.abs(after_mw)).argmax(axis=0), np.arange(len(outages))
        figures = (place[0], after_mw[place], loading[place], prices.outage[period])
        fullest[:, period, : len(outages)] = np.where(outages.secured[topology], figures, np.nan)
    periods, outage = np.nonzero(branches.in_service[:, lost])
    limiting, after_mw, loading, shadow_price = fullest[:, periods, outage]
    secured, limiting = ~np.isnan(limiting), np.nan_to_num(limiting).astype(int)
    columns = (
        periods, branches.table[lost[outage]], branches.element[lost[outage]], ~secured,
        np.where(secured, branches.table[limiting], np.array(None)),
        np.where(secured, branches.element[limiting], np.nan),
        after_mw, loading, shadow_price,
    )  # fmt: skip
    return pd.DataFrame(dict(zip(LIST_COLUMNS["security"], columns, strict=True)))
