"""Spells out which offer or bid rows hold in which period."""

import numpy as np
import pandas as pd

from hydromarket.tables.inputs import Inputs


def blocks_by_period(inputs: Inputs, table: str) -> pd.DataFrame:
    """A line for each row and period in which it holds, an element's blocks together, in order.

    The columns are the table's, `row` for its index and `place` for the element and period.
    """
    rows = inputs[table]
    rows = rows[rows.et.notna() & rows.element.notna()]
    owner = rows.groupby(["et", "element"]).ngroup().to_numpy()
    own_period = rows.period.to_numpy()
    dated = np.flatnonzero((own_period >= 0) & (own_period < inputs.n_periods))
    standing = np.flatnonzero(np.isnan(own_period))
    position = np.append(dated, np.repeat(standing, inputs.n_periods))
    period = np.append(
        own_period[dated], np.tile(np.arange(inputs.n_periods), len(standing))
    ).astype(np.int64)
    place = owner[position] * inputs.n_periods + period
    holds = np.flatnonzero(
        (np.arange(len(place)) < len(dated)) | ~np.isin(place, place[: len(dated)])
    )
    holds = holds[np.lexsort([position[holds], place[holds]])]
    blocks = (
        rows.iloc[position[holds]]
        .reset_index(names="row")
        .assign(period=period[holds], place=place[holds])
    )
    for column in ("p_mw", "price_per_mwh"):
        if (profile := inputs.profiles.get((table, column))) is not None:
            values = profile.groupby(["element", "period"]).value.first()
            changed = values.reindex(pd.MultiIndex.from_frame(blocks[["row", "period"]])).to_numpy()
            blocks[column] = np.where(np.isnan(changed), blocks[column], changed)
    return blocks
