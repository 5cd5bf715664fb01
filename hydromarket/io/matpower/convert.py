"""Makes a net of a MATPOWER case, so that its market is MATPOWER's DC optimal power flow.

pandapower converts the grid. What its converter would lose or refuse is dealt with here.
"""

import warnings
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd
from pandapower import pandapowerNet
from pandapower.converter.pypower import from_ppc
from pandapower.pypower.idx_brch import BR_STATUS, F_BUS, RATE_A, SHIFT
from pandapower.pypower.idx_bus import BASE_KV
from pandapower.pypower.idx_cost import COST, MODEL, NCOST, POLYNOMIAL

from hydromarket.arrays import Floats
from hydromarket.errors import InputError, warn
from hydromarket.io.matpower.matrices import read_matrices

_PRICE_ROUNDING = 1e-4


def read_matpower(path: Path) -> pandapowerNet:
    """A bus's index is its number in the case."""
    case = read_matrices(path)
    bus, branch = case["bus"], case["branch"]
    # Per-unit cases such as case14 give no voltage, which would make every impedance zero ohm.
    bus[bus[:, BASE_KV] <= 0, BASE_KV] = 1.0
    grid = {"baseMVA": case["baseMVA"].item(), "bus": bus, "gen": case["gen"], "branch": branch}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its own dtypes
        net = from_ppc(grid)
    _mend_branches(net, branch)
    if case.get("gencost", np.empty(0)).size:
        _add_costs(net, case["gencost"], path)
    if case.get("dcline", np.empty(0)).size:
        warn(f"{path}: mpc.dcline is left out, as MATPOWER does unless told otherwise")
    return net


def _mend_branches(net: pandapowerNet, branch: Floats) -> None:
    made = net._from_ppc_lookups["branch"]
    for table in ("line", "trafo", "impedance"):
        rows = branch[made.element_type == table]
        net[table]["in_service"] = rows[:, BR_STATUS] > 0
        net[table]["max_loading_percent"] = np.where(rows[:, RATE_A] > 0, 100, np.nan)
    # The converter turns a step-up transformer round, but not its phase shift.
    rows = branch[made.element_type == "trafo"]
    net.trafo["shift_degree"] = rows[:, SHIFT] * np.where(net.trafo.hv_bus == rows[:, F_BUS], 1, -1)


def _add_costs(net: pandapowerNet, gencost: Floats, path: Path) -> None:
    made: pd.DataFrame = net._from_ppc_lookups["gen"]
    if len(gencost) not in (len(made), 2 * len(made)):  # a second half prices reactive power
        raise InputError(f"{path}: mpc.gencost has {len(gencost)} rows for {len(made)} generators")
    omitted_per_h = 0.0
    for row, element, et in made[made.element >= 0].itertuples():
        count, terms = int(gencost[row, NCOST]), gencost[row, COST:]
        if gencost[row, MODEL] == POLYNOMIAL:
            *higher, square, linear, constant = [0.0, 0.0, 0.0, *terms[:count]]
            if any(higher):
                raise InputError(f"{path}: row {row + 1} of mpc.gencost is more than quadratic")
            pp.create_poly_cost(net, element, et, linear, constant, cp2_eur_per_mw2=square)
        else:
            p_mw, cost_per_h = terms[: 2 * count].reshape(count, 2).T
            price = _prices_per_mwh(p_mw, cost_per_h)
            pp.create_pwl_cost(net, element, et, np.c_[p_mw[:-1], p_mw[1:], price].tolist())
            if net[et].in_service[element]:
                omitted_per_h += cost_per_h[0] - price[0] * p_mw[0]
    if abs(omitted_per_h) > 1e-6:
        warn(
            f"{path}: the cost leaves out {omitted_per_h:,.2f} per h, since pandapower's "
            "piecewise costs have no constant part"
        )


def _prices_per_mwh(p_mw: Floats, cost_per_h: Floats) -> Floats:
    """Rounded points on a straight line, as in case_RTS_GMLC, do not make a falling price."""
    price = np.diff(cost_per_h) / np.diff(p_mw)
    rising = np.maximum.accumulate(price)
    return rising if np.allclose(price, rising, rtol=_PRICE_ROUNDING) else price
