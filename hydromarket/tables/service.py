"""Which elements take part in which period."""

import copy

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats
from hydromarket.tables.declaration.grid_schema import GRID_TABLES
from hydromarket.tables.inputs import Inputs

SWITCHED_TABLES = [name for name, table in GRID_TABLES.items() if "in_service" in table.names]
# pandapower keeps these in the grid while one of their ends is connected.
_OPEN_ENDED = ("line", "trafo3w")


def in_service(inputs: Inputs, table: str) -> Flags:
    """By period and row: not taken out by its own flag or its bus. A faulty flag counts as set."""
    own = inputs.series(table, "in_service") != 0
    if not own.size or (live := inputs.values("bus", "in_service") != 0).all():
        return own
    dead_buses = inputs["bus"].index[~live]
    ends = [inputs[table][end.name].isin(dead_buses) for end in GRID_TABLES[table].references]
    if not ends:
        return own
    return own & ~(np.all if table in _OPEN_ENDED else np.any)(ends, axis=0)


def never_in_service(inputs: Inputs, table: str) -> pd.Index:
    return inputs[table].index[~in_service(inputs, table).any(axis=0)]


def of_absent_elements(inputs: Inputs, table: str) -> Flags:
    """By row of a table with `et` and `element`: whether that element is never in service."""
    rows = inputs[table]
    absent = np.zeros(len(rows), bool)
    for et in set(rows.et) - {None}:
        absent |= ((rows.et == et) & rows.element.isin(never_in_service(inputs, et))).to_numpy()
    return absent


def without_absent_numbers(net: pandapowerNet, inputs: Inputs) -> pandapowerNet:
    """A shallow copy for pandapower, which computes with elements out of service too."""
    sound = copy.copy(net)
    for name in inputs.filled & {"shunt", "ward", "xward", "motor"}:
        sound[name] = net[name].drop(never_in_service(inputs, name))
    for name in ("line", "trafo", "trafo3w", "impedance"):  # switches may refer to these rows
        if (absent := ~in_service(inputs, name).any(axis=0)).any():
            # Any branch of ones is sound, if a transformer has no resistance.
            sound[name] = net[name].assign(
                **{
                    c.name: np.where(absent, not c.name.startswith("vkr"), inputs[name][c.name])
                    for c in GRID_TABLES[name].columns
                    if c.kind == "number" and c.name in net[name]
                }
            )
    return sound


def profiled(inputs: Inputs, table: str, column: str) -> Floats:
    """By period and row: the value in `market_profile`, or NaN."""
    values = np.full((inputs.n_periods, len(inputs[table])), np.nan)
    inputs.apply_profile(table, column, values)
    return values


def derated_below_minimum(inputs: Inputs, et: str) -> Flags:
    """By period and station: whether a profile on `max_p_mw` leaves it no output to run at."""
    most_mw = profiled(inputs, et, "max_p_mw")
    return (most_mw >= 0) & (most_mw < inputs.series(et, "min_p_mw"))
