"""Read the CSV files in data/. Each names its source in its first lines."""

from collections.abc import Sequence
from importlib import resources

import numpy as np
import pandas as pd

BASE = "base"


def read(name: str, index: str | list[str] | None = None) -> pd.DataFrame:
    """Return data/<name>.csv, indexed by the given columns."""
    path = resources.files("hydromarket.networks") / "data" / f"{name}.csv"
    with path.open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#", index_col=index, float_precision="round_trip")


def read_variant(name: str, plants: Sequence[str], variants: Sequence[str]) -> pd.DataFrame:
    """Return the plants' base rows, in the order given, overlaid with each variant's cells."""
    table = read(name)
    keys = [key for key in ("plant", "level") if key in table]
    layers = pd.concat([table[table["variant"] == layer] for layer in (BASE, *variants)])
    # last() skips empty cells, so the base shows through them.
    return layers.drop(columns="variant").groupby(keys, sort=False).last().loc[list(plants)]


def numbered(table: pd.DataFrame, quantity: str) -> np.ndarray:
    """Return the columns <quantity>_1, <quantity>_2, ... as a matrix; NaN pads short rows."""
    return table.filter(regex=rf"^{quantity}_\d+$").to_numpy(dtype=float, copy=True)
