"""pandapower's own DC model of a net. The only file that touches pandapower's private parts."""

import copy
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandapower import pandapowerNet
from pandapower.auxiliary import _add_pf_options, _add_ppc_options
from pandapower.build_branch import _branches_with_oos_buses, _build_branch_ppc, _switch_branches
from pandapower.build_bus import (
    _build_bus_dc_ppc,
    _build_bus_ppc,
    _calc_pq_elements_and_add_on_ppc,
    _calc_shunts_and_add_on_ppc,
)
from pandapower.pd2ppc import _init_ppc, _select_is_elements_numba
from pandapower.pypower import idx_brch, idx_bus

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.errors import InputError

# The market reads the power of these itself, since it varies.
_TRADING_TABLES = ("load", "sgen", "gen", "ext_grid", "storage", "dcline")
_PASSIVE_TABLES = (
    "bus",
    "line",
    "trafo",
    "trafo3w",
    "impedance",
    "switch",
    "shunt",
    "ward",
    "xward",
    "motor",
)


@dataclass(frozen=True)
class DcModel:
    """Nodes and branches, in per unit on `base_mva`. Buses joined by a switch share a node."""

    base_mva: float
    bus_node: Ints
    node_in_service: Flags
    node_demand_mw: Floats  # of shunts, wards and motors
    branches: (
        pd.DataFrame
    )  # table, element, winding, from/to_node, r, x, tap, shift_rad, in_service


def dc_model(net: pandapowerNet, in_service: dict[str, Flags]) -> DcModel:
    """Run the steps of `rundcpp` that need no slack, on a copy with these branches in service."""
    work = _passive_copy(net)
    for table, flags in in_service.items():
        work[table]["in_service"] = flags
    work.trafo["df"] = 1.0  # it only rates them, and pandapower refuses a zero
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            ppc = _convert(work)
    except Exception as error:  # pandapower raises all kinds, even UserWarning
        raise InputError(f"pandapower cannot build the grid's DC model: {error!r}") from error
    bus = ppc["bus"].real
    return DcModel(
        base_mva=float(work.sn_mva),
        bus_node=work._pd2ppc_lookups["bus"][work.bus.index.to_numpy()].astype(np.int64),
        node_in_service=bus[:, idx_bus.BUS_TYPE] != idx_bus.NONE,
        node_demand_mw=bus[:, idx_bus.PD] + bus[:, idx_bus.GS],
        branches=_branches(work, ppc["branch"].real),
    )


def _passive_copy(net: pandapowerNet) -> pandapowerNet:
    work = copy.copy(net)
    for name in _TRADING_TABLES:
        work[name] = net[name].iloc[:0]
    for name in _PASSIVE_TABLES:  # pandapower fills in some of their cells
        work[name] = net[name].copy(deep=len(net[name]) > 0)
    work["_pd2ppc_lookups"] = {"bus": None, "bus_dc": None, "gen": None, "branch": None, "aux": {}}
    work["user_pf_options"] = {}
    return work


def _convert(work: pandapowerNet) -> dict:
    work["_options"] = {}
    _add_ppc_options(
        work,
        calculate_voltage_angles=True,
        trafo_model="t",
        check_connectivity=False,
        mode="dc",
        switch_rx_ratio=2,
        init_vm_pu="flat",
        init_va_degree="flat",
        enforce_p_lims=False,
        enforce_q_lims=False,
        recycle=None,
        trafo3w_losses="hv",
    )
    _add_pf_options(
        work, None, "current", numba=False, ac=False, algorithm=None, max_iteration=None
    )
    work["_is_elements"] = _select_is_elements_numba(work)
    ppc = _init_ppc(work, mode="dc")
    _build_bus_ppc(work, ppc)
    _build_bus_dc_ppc(work, ppc)
    _build_branch_ppc(work, ppc)
    _calc_pq_elements_and_add_on_ppc(work, ppc)
    _calc_shunts_and_add_on_ppc(work, ppc)
    _switch_branches(work, ppc)
    _branches_with_oos_buses(work, ppc)
    return ppc


def _branches(work: pandapowerNet, branch: Floats) -> pd.DataFrame:
    table = np.full(len(branch), "", object)
    element, winding = np.zeros((2, len(branch)), np.int64)
    for name, (first, stop) in (work._pd2ppc_lookups["branch"] or {}).items():
        index = (
            work[name].index[work._impedance_bb_switches] if name == "switch" else work[name].index
        )
        table[first:stop] = name
        # A three-winding transformer is three branches to a star point: all hv, then mv, then lv.
        winding[first:stop], position = np.divmod(np.arange(stop - first), len(index))
        element[first:stop] = index[position]
    tap = branch[:, idx_brch.TAP]
    return pd.DataFrame(
        {
            "table": table,
            "element": element,
            "winding": winding,
            "from_node": branch[:, idx_brch.F_BUS].astype(np.int64),
            "to_node": branch[:, idx_brch.T_BUS].astype(np.int64),
            "r": branch[:, idx_brch.BR_R],
            "x": branch[:, idx_brch.BR_X],
            "tap": np.where(tap == 0, 1, tap),
            "shift_rad": np.radians(branch[:, idx_brch.SHIFT]),
            "in_service": branch[:, idx_brch.BR_STATUS] > 0,
        }
    )
