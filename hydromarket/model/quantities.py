"""The model's quantities under the names of the result tables."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from hydromarket.arrays import Ints
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.errors import InputError
from hydromarket.model.formulation import add_columns, take
from hydromarket.model.market import Market
from hydromarket.tables.faults import choose_from
from hydromarket.tables.inputs import Inputs

# A quantity by period and modelled element, with those elements' indices.
Quantity = tuple[cp.Expression, Ints]


def named_expression(
    market: Market, inputs: Inputs, table: str, column: str, element: int | ArrayLike | None
) -> cp.Expression:
    """By period and chosen element; zero for one that is out of service."""
    if table not in NAMED:
        raise InputError(f"table = {table!r} {choose_from(table, NAMED)}")
    if column not in NAMED[table]:
        raise InputError(f"column = {column!r} {choose_from(column, NAMED[table])}")
    index = inputs[table].index
    chosen = index.get_indexer(index if element is None else np.atleast_1d(element))
    if (chosen < 0).any() or not len(chosen):
        raise InputError(f"element = {element!r}: there is no such {table}")
    try:
        values, modelled = NAMED[table][column](market, table)
    except KeyError:
        raise InputError(
            f"this model has no {table}: none is in service, or an option left it out"
        ) from None
    wanted = take(add_columns(values, index.get_indexer(modelled), len(index)), chosen)
    return wanted[:, 0] if element is not None and np.ndim(element) == 0 else wanted


def _of_stations(market: Market, table: str, values: cp.Expression) -> Quantity:
    stations = market.case.stations
    own = np.flatnonzero(stations.et == table)
    return take(values, own), stations.element[own]


def _output(market: Market, table: str) -> Quantity:
    return _of_stations(market, table, market.form.variables["p_mw"])


def _switching(name: str, while_always_on: bool) -> Callable[[Market, str], Quantity]:
    def quantity(market: Market, table: str) -> Quantity:
        stations, units = market.case.stations, market.case.units
        constant = stations.available * float(while_always_on)
        constant[:, units.station] = 0
        values = cp.Constant(constant)
        if len(units):
            values = values + add_columns(market.form.variables[name], units.station, len(stations))
        return _of_stations(market, table, values)

    return quantity


def _flow(market: Market, table: str) -> Quantity:
    branches = market.case.grid.branches
    own = np.flatnonzero(branches.table == table)
    if not len(own):
        raise KeyError(table)
    return take(market.form.variables["flow_mw"], own), branches.element[own]


def _two_way(market: Market, table: str) -> Quantity:
    variables = market.form.variables
    modelled = market.case.storages if table == "storage" else market.case.links
    return variables[f"{table}_forward_mw"] - variables[f"{table}_backward_mw"], modelled.element


def _volume(market: Market, _: str) -> Quantity:
    lakes, stored = market.case.reservoirs, market.form.variables["stored"]
    return HM3_PER_M3_PER_S_H * stored + np.tile(
        lakes.initial_volume_hm3, (stored.shape[0], 1)
    ), lakes.element


def _given(values: cp.Expression | None, modelled: Ints) -> Quantity:
    if values is None:
        raise KeyError
    return values, modelled


_STATION = {"p_mw": _output, "on": _switching("on", True), "startup": _switching("start", False)}

NAMED: dict[str, dict[str, Callable[[Market, str], Quantity]]] = {
    "gen": _STATION,
    "sgen": _STATION,
    "ext_grid": _STATION,
    "load": {"p_mw": lambda market, _: (market.load_mw, market.case.loads.element)},
    "storage": {
        "p_mw": _two_way,
        "e_mwh": lambda market, _: (
            market.form.variables["storage_e_mwh"],
            market.case.storages.element,
        ),
    },
    "line": {"flow_mw": _flow},
    "trafo": {"flow_mw": _flow},
    "impedance": {"flow_mw": _flow},
    "dcline": {"flow_mw": _two_way},
    "hydro_plant": {
        "discharge_m3_per_s": lambda market, _: _given(
            market.hydraulics.discharge_m3_per_s, market.case.plants.element
        )
    },
    "cascade_link": {
        "flow_m3_per_s": lambda market, _: _given(
            market.hydraulics.flow_m3_per_s, market.case.rivers.element
        )
    },
    "power_reserve_offer": {
        "p_mw": lambda market, _: (
            market.form.variables["reserve_mw"],
            market.case.reserves.offers.element,
        )
    },
    "hydro_reservoir": {
        "volume_hm3": _volume,
        "release_m3_per_s": lambda market, _: (
            market.form.variables["release_m3_per_s"],
            market.case.reservoirs.element,
        ),
        "spill_m3_per_s": lambda market, _: _given(
            market.hydraulics.spill_m3_per_s, market.case.reservoirs.element
        ),
    },
}
