"""States before the horizon that lie outside the element's own limits."""

import numpy as np
import pandas as pd

from hydromarket.arrays import Flags, Floats
from hydromarket.case.case import Case
from hydromarket.messages import remedy
from hydromarket.tables.faults import doubt
from hydromarket.tables.inputs import Inputs

_ROUNDING = 1e-6


def water(inputs: Inputs) -> None:
    for table, quantity in (
        ("hydro_reservoir", "volume_hm3"),
        ("hydro_reservoir", "release_m3_per_s"),
        ("cascade_link", "flow_m3_per_s"),
    ):
        least, most = _widest(inputs, table, quantity)
        cells = inputs[table][f"initial_{quantity}"]
        if table == "hydro_reservoir":  # a start beyond them is what soft limits are for
            cells = cells.mask(np.isfinite(inputs[table].penalty_price_per_hm3))
        _within(table, cells, least, most, quantity)
    earlier = inputs["transit_flow"]
    link = inputs.positions("cascade_link", earlier.cascade_link)
    most = _widest(inputs, "cascade_link", "flow_m3_per_s")[1][link]
    problem = "is above the link's max_flow_m3_per_s = {:g}" + remedy("correct one of them")
    flow = earlier.flow_m3_per_s
    doubt("transit_flow", flow, _exceeds(flow.to_numpy(), most), problem, most)


def outputs(inputs: Inputs, case: Case) -> None:
    """Without a `max_p_mw`, a station's size is the most that it offers."""
    rows, stations = inputs["commitment"], case.stations
    if rows.initial_p_mw.isna().all():
        return
    station = stations.positions(rows.et, rows.element)
    tables = pd.unique(stations.et)
    least_mw, most_mw = np.hstack([_widest(inputs, et, "p_mw") for et in tables])[:, station]
    offered_mw = np.where(stations.fixed, 0, stations.max_p_mw.max(axis=0))[station]
    running_mw = rows.initial_p_mw.where((rows.initial_on == 1) | (rows.initial_p_mw != 0))
    _within("commitment", running_mw, least_mw, most_mw, "p_mw", "the station's ")
    beyond = np.isinf(most_mw) & (offered_mw > 0) & _exceeds(running_mw.to_numpy(), offered_mw)
    problem = "is above the {:g} MW that the station offers" + remedy(
        "correct it, or give a max_p_mw"
    )
    doubt("commitment", running_mw, beyond, problem, offered_mw)


def charges(inputs: Inputs, case: Case) -> None:
    if not len(storages := case.storages):
        return
    row = inputs.positions("storage", storages.element)
    least_mwh = _widest(inputs, "storage", "e_mwh")[0][row]
    doubt(
        "storage",
        inputs["storage"].soc_percent.iloc[row],
        storages.scheduled & _exceeds(least_mwh, storages.initial_e_mwh),
        "is {:g} MWh, which is below min_e_mwh = {:g}" + remedy("correct one of them"),
        storages.initial_e_mwh,
        least_mwh,
    )


def _widest(inputs: Inputs, table: str, quantity: str) -> Floats:
    """By row, the least and the most. A profile may narrow them from the first period on."""
    least, most = (
        np.vstack([inputs.series(table, column), inputs[table][column]])
        for column in (f"min_{quantity}", f"max_{quantity}")
    )
    return np.array([np.fmin.reduce(least), np.fmax.reduce(most)])


def _within(
    table: str, cells: pd.Series, least: Floats, most: Floats, quantity: str, whose: str = ""
) -> None:
    low, high = _exceeds(least, cells.to_numpy()), _exceeds(cells.to_numpy(), most)
    doubt(
        table,
        cells,
        low | high,
        "is {} = {:g}" + remedy("correct one of them"),
        np.where(low, f"below {whose}min_{quantity}", f"above {whose}max_{quantity}"),
        np.where(low, least, most),
    )


def _exceeds(value: Floats, limit: Floats) -> Flags:
    return (value > limit) & ~np.isclose(value, limit, _ROUNDING, _ROUNDING)
