"""The impedances of the branches, in per unit on 1 MVA."""

import copy
import warnings
from functools import cache

import numpy as np
import pandapower as pp
from pandapower.converter.pypower import to_ppc
from pandapower.pypower.idx_brch import BR_R, BR_X, SHIFT, TAP

from hydromarket.arrays import Floats
from hydromarket.errors import InputError
from hydromarket.tables.keys import numbers
from hydromarket.verify.reading.tables import Rows


def impedances(rows: Rows) -> Floats:
    """Resistance, reactance, turns ratio and shift in degrees, each by winding and row."""
    if rows.table in ("trafo", "trafo3w"):
        return _of_transformers(rows).reshape(4, -1, len(rows))
    buses = rows.tables["bus"]
    if rows.table == "line":
        per_ohm = rows.length_km / rows.parallel / buses.vn_kv[buses.positions(rows.from_bus)] ** 2
        r, x = rows.r_ohm_per_km * per_ohm, rows.x_ohm_per_km * per_ohm
    elif rows.table == "impedance":
        r, x = rows.rft_pu / rows.sn_mva, rows.xft_pu / rows.sn_mva
    else:  # pandapower gives a switch twice as much resistance as reactance
        z_ohm = numbers(rows.tables.net.switch.loc[rows.index], "z_ohm")
        x = z_ohm / np.sqrt(5) / buses.vn_kv[buses.positions(rows.bus)] ** 2
        r = 2 * x
    return np.array([r, x, np.ones(len(rows)), np.zeros(len(rows))])[:, None]


def _of_transformers(rows: Rows) -> Floats:
    """pandapower defines what a tap does, so it converts a net of these transformers alone."""
    net, alone = rows.tables.net, copy.deepcopy(_empty_net())
    alone.bus = net.bus.assign(in_service=True)
    alone[rows.table] = net[rows.table].loc[rows.index].assign(in_service=True, df=1.0)
    alone.ext_grid["bus"] = int(rows.hv_bus[0])
    for name in net.keys() & {"trafo_characteristic_table", "characteristic"}:
        alone[name] = net[name]
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            branch = to_ppc(alone, init="flat", check_connectivity=False)["branch"]
    except Exception as error:
        raise InputError(f"pandapower cannot convert net.{rows.table}: {error!r}") from error
    return branch.real[:, [BR_R, BR_X, TAP, SHIFT]].T


@cache
def _empty_net() -> pp.pandapowerNet:
    net = pp.create_empty_network(sn_mva=1, add_stdtypes=False)
    pp.create_ext_grid(net, pp.create_bus(net, 1))
    return net
