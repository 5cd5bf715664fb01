"""A smaller copy of a long case, in which neighbouring periods are merged into their mean."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Floats, Ints, sums_before
from hydromarket.auction.rolling.window import arrays_by_period, with_new_periods
from hydromarket.case.case import Case
from hydromarket.case.traders import NO_ROW, Blocks

_LENGTHS_H = np.array([0.5, 1, 2, 3, 4, 6, 8, 12])  # and whole days, so that each day is cut alike
_AT_THE_END = ("min_volume_hm3", "max_volume_hm3", "min_e_mwh", "max_e_mwh")
_COLUMNS_A_CURVE = 400  # as many others take as long to solve


def columns_a_period(case: Case) -> float:
    """A measure of how much each period adds to the linear program."""
    n_blocks = (len(case.stations.blocks.period) + len(case.loads.blocks.period)) / case.n_periods
    counts = len(case.stations), len(case.grid.branches), len(case.reservoirs), len(case.storages)
    return 1 + n_blocks + 2 * sum(counts) + _COLUMNS_A_CURVE * int(case.plants.by_curve.sum())


def merged_periods(case: Case, n_wanted: int, edge: int) -> Ints:
    """By period: the one that it is merged into, of about `n_wanted` that are equally long.

    A new one also begins at `edge`, and wherever an outage or the like begins or ends.
    """
    if case.n_periods <= n_wanted:
        return np.arange(case.n_periods)
    least_h = case.duration_h.sum() / n_wanted
    length_h = _LENGTHS_H[least_h <= _LENGTHS_H].min(initial=24 * np.ceil(least_h / 24))
    begins = np.diff((case.edges_h[:-1] + 1e-6) // length_h) != 0
    begins[edge - 1] = True
    for values in arrays_by_period(case):
        kinds = np.isfinite(values) if values.dtype == float else values
        begins |= (kinds[1:] != kinds[:-1]).any(axis=1)
    return np.append(0, np.cumsum(begins))


def merged(case: Case, merged_into: Ints) -> Case:
    """Flows, limits and prices become their means over time, and so do the blocks of an offer."""
    first = np.flatnonzero(np.diff(merged_into, prepend=-1))
    if len(first) == case.n_periods:
        return case
    duration_h = np.add.reduceat(case.duration_h, first)
    share = case.duration_h / duration_h[merged_into]

    def by_period(name: str, values: np.ndarray) -> np.ndarray:
        if values.dtype != float or name in _AT_THE_END:
            return values[np.append(first[1:], case.n_periods) - 1]
        # Counted from the first, so that what is constant stays exactly as it is.
        base = np.nan_to_num(values, posinf=0, neginf=0)
        change = share[:, None] * (base - base[first][merged_into])
        return values[first] + np.add.reduceat(change, first)

    return with_new_periods(
        case, duration_h, by_period, lambda each: _mean(each, merged_into, share)
    )


def _mean(blocks: Blocks, merged_into: Ints, share: Floats) -> Blocks:
    """An owner's first blocks become one of their mean size and price, and so on for the others."""
    if not len(blocks.period):
        return blocks
    weight = share[blocks.period]
    rows = pd.DataFrame(
        {
            "owner": blocks.owner,
            "period": merged_into[blocks.period],
            "rank": pd.Series(weight).groupby([blocks.owner, blocks.period]).cumcount(),
            "start_mw": weight * blocks.start_mw,
            "size_mw": weight * blocks.size_mw,
            "money": weight * blocks.size_mw * blocks.price_per_mwh,
        }
    )
    sums = rows.groupby(["owner", "period", "rank"], as_index=False).sum()
    places = sums.groupby(["owner", "period"])
    size_mw = sums.size_mw.to_numpy()
    start_mw = places.start_mw.transform("first") + sums_before(size_mw, places.ngroup().to_numpy())
    price = sums.money.to_numpy() / np.where(size_mw > 0, size_mw, 1)
    period, owner = sums.period.to_numpy(), sums.owner.to_numpy()
    return Blocks(period, owner, start_mw.to_numpy(), size_mw, price, np.full(len(sums), NO_ROW))
