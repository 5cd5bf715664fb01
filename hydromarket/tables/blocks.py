"""Spells out which offer or bid rows hold in which period."""

import numpy as np
import pandas as pd

from hydromarket.tables.sheets import Sheets


def blocks_by_period(sheets: Sheets, table: str) -> pd.DataFrame:
    """A line for each row and period in which it holds, an element's blocks together, in order.

    The columns are the table's, and `row` for its index.
    """
    rows = sheets[table].dropna(subset=["et", "element"])
    rows = rows.assign(row=rows.index, order=np.arange(len(rows)))
    dated = rows[rows.period.between(0, sheets.n_periods - 1)]
    periods = pd.DataFrame({"period": np.arange(sheets.n_periods, dtype=float)})
    standing = rows[rows.period.isna()].drop(columns="period").merge(periods, how="cross")
    place = ["et", "element", "period"]
    replaced = pd.MultiIndex.from_frame(standing[place]).isin(
        pd.MultiIndex.from_frame(dated[place])
    )
    parts = [part for part in (dated, standing[~replaced]) if len(part)] or [dated]
    blocks = pd.concat(parts).sort_values([*place, "order"], ignore_index=True)
    for column in ("p_mw", "price_per_mwh"):
        if (profile := sheets.profiles.get((table, column))) is not None:
            values = profile.groupby(["element", "period"]).value.first()
            changed = values.reindex(pd.MultiIndex.from_frame(blocks[["row", "period"]])).to_numpy()
            blocks[column] = np.where(np.isnan(changed), blocks[column], changed)
    return blocks.drop(columns="order").astype({"element": np.int64, "period": np.int64})
