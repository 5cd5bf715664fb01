"""Block orders: all or nothing over several periods."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Floats, Ints, sum_columns
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Orders(Frozen):
    """Those of the stations, or those of the loads."""

    element: Ints
    owner: Ints
    p_mw: Floats  # by period; zero outside the order's own
    price_per_mwh: Floats
    accepted: Floats  # NaN: still to be decided

    def __len__(self) -> int:
        return len(self.element)

    def by_owner(self, values: Floats, n_owners: int) -> Floats:
        return sum_columns(values, self.owner, n_owners)


@empty_without("block_order")
def read_orders(inputs: Inputs, owner: Ints) -> Orders:
    """`owner` is -1 for the rows of the other side."""
    own = owner >= 0
    rows, period = inputs["block_order"][own], np.arange(inputs.n_periods)[:, None]
    within = (rows.first_period.to_numpy() <= period) & (period <= rows.last_period.to_numpy())
    return Orders(
        rows.index.to_numpy(),
        owner[own],
        inputs.series("block_order", "p_mw")[:, own] * within,
        rows.price_per_mwh.to_numpy(),
        np.full(len(rows), np.nan),
    )
