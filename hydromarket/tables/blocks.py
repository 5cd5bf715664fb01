"""Spells out which offer or bid rows hold in which period."""

from typing import NamedTuple

import numpy as np

from hydromarket.arrays import Floats, Ints, positions
from hydromarket.tables.inputs import Inputs


class BlockRows(NamedTuple):
    """An entry for each row and period in which it holds, an element's blocks together in order."""

    row: Ints  # its index
    et: np.ndarray
    element: Floats
    period: Ints
    place: Ints  # a number for its element and period
    p_mw: Floats
    price_per_mwh: Floats


def blocks_by_period(inputs: Inputs, table: str) -> BlockRows:
    rows, n_periods = inputs[table], inputs.n_periods
    et, element, own_period = (rows[name].to_numpy() for name in ("et", "element", "period"))
    sound = et.astype(bool) & ~np.isnan(element)
    tables, elements = (np.unique(x, return_inverse=True)[1] for x in (et.astype(str), element))
    owner = tables * len(rows) + elements
    dated = np.flatnonzero(sound & (own_period >= 0) & (own_period < n_periods))
    standing = np.flatnonzero(sound & np.isnan(own_period))
    position = np.append(dated, np.repeat(standing, n_periods))
    period = np.append(own_period[dated], np.tile(np.arange(n_periods), len(standing))).astype(int)
    place = owner[position] * n_periods + period
    holds = np.flatnonzero(
        (np.arange(len(place)) < len(dated)) | ~np.isin(place, place[: len(dated)])
    )
    holds = holds[np.lexsort([position[holds], place[holds]])]
    position, period = position[holds], period[holds]
    figures = (_cells(inputs, table, name, position, period) for name in ("p_mw", "price_per_mwh"))
    index = rows.index.to_numpy()
    return BlockRows(
        index[position], et[position], element[position], period, place[holds], *figures
    )


def _cells(inputs: Inputs, table: str, column: str, position: Ints, period: Ints) -> Floats:
    """Those of these rows in these periods. An array by period and row could fill the memory."""
    values = inputs[table][column].to_numpy()[position]
    if (profile := inputs.profiles.get((table, column))) is None:
        return values
    row, n_periods = inputs.positions(table, profile.element), inputs.n_periods
    sound = (row >= 0) & profile.period.between(0, n_periods - 1) & profile.value.notna()
    places, first = np.unique((row * n_periods + profile.period)[sound], return_index=True)
    found = positions(places, position * n_periods + period)
    values[found >= 0] = profile.value[sound].to_numpy()[first[found[found >= 0]]]
    return values
