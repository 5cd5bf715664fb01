"""`check_ac`: how each period of the schedule fares in an AC power flow."""

import copy
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandapower as pp
import pandas as pd

from hydromarket.edit.apply import Dispatch, write
from hydromarket.results.access import wide
from hydromarket.tables.keys import numbers
from hydromarket.tables.periods import period_index

_RATED = ("line", "trafo", "trafo3w")
_LOSSY = (*_RATED, "impedance", "dcline")
_VOLTAGE_BAND_PU = (0.9, 1.1)  # for a bus without limits of its own
AC_COLUMNS = {
    "converged": "whether `runpp` converged; if not, the AC columns are empty",
    "market_losses_mw": "branch losses in the market",
    "ac_losses_mw": "branch losses in the AC power flow",
    "max_loading_percent": "loading of the fullest line or transformer",
    "overloads": "number of branches above their `max_loading_percent`, or 100%",
    "overloaded": "their names",
    "min_vm_pu": "lowest voltage",
    "max_vm_pu": "highest voltage",
    "voltage_violations": "number of buses outside their limits, or 0.9 to 1.1",
    "unsolved_buses": "number of buses in service that no source reaches",
}


def check_ac(net: pp.pandapowerNet, **runpp_options: Any) -> pd.DataFrame:
    """Run an AC power flow on each period's dispatch, and report overloads and voltages.

    The net is not changed. An island without a slack gets its largest running gen as one.

    Args:
        net: A cleared net.
        **runpp_options: Passed on to `pandapower.runpp`.

    Returns:
        A DataFrame with a row for each period. Its columns say whether the power flow
        `converged`, and give the losses, the overloads and the voltages.

    Raises:
        InputError: The net has no results, or they no longer fit its tables.
    """
    dispatch = Dispatch(net)
    work = copy.deepcopy(net)
    options = {"numba": find_spec("numba") is not None} | runpp_options
    rows = []
    for period in range(dispatch.case.n_periods):
        for table, _ in (changes := dispatch.changes(period)):
            work[table] = net[table].copy()
        write(work, changes)
        _give_islands_a_slack(work)
        rows.append(_power_flow(work, dispatch, options))
    report = pd.DataFrame(rows, index=period_index(net), columns=list(AC_COLUMNS))
    losses_mw = [
        wide(net, table, "pl_mw").reindex(range(len(rows))).sum(axis=1) for table in _LOSSY
    ]
    report["market_losses_mw"] = np.sum(losses_mw, axis=0, dtype=float)
    return report.astype(
        dict.fromkeys(["overloads", "voltage_violations", "unsolved_buses"], "Int64")
    )


def _give_islands_a_slack(work: pp.pandapowerNet) -> None:
    """And only one among its gens, since each would be held at an angle of zero."""
    graph = pp.topology.create_nxgraph(work, include_dclines=False)
    gens = work.gen[work.gen.in_service].sort_values(["slack", "p_mw"], ascending=False)
    grid_buses = set(work.ext_grid.bus[work.ext_grid.in_service])
    islands = [buses for buses in pp.topology.connected_components(graph) if not buses & grid_buses]
    slacks = [gen for buses in islands for gen in gens.index[gens.bus.isin(buses)][:1]]
    work.gen["slack"] = work.gen.index.isin(slacks)


def _power_flow(
    work: pp.pandapowerNet, dispatch: Dispatch, options: dict[str, Any]
) -> dict[str, Any]:
    if not (work.gen.slack.any() or work.ext_grid.in_service.any()):
        return {"converged": False}
    try:
        pp.runpp(work, **options)
    except pp.LoadflowNotConverged:
        return {"converged": False}
    loadings = {table: work[f"res_{table}"].loading_percent for table in _RATED}
    overloaded = [
        dispatch.inputs.label(table, element)
        for table, loading in loadings.items()
        for element in loading.index[
            loading > _limit(work[table], "max_loading_percent", 100) + 1e-6
        ]
    ]
    vm_pu = work.res_bus.vm_pu
    least, most = (
        _limit(work.bus, name, end)
        for name, end in zip(("min_vm_pu", "max_vm_pu"), _VOLTAGE_BAND_PU, strict=True)
    )
    return {
        "converged": True,
        "ac_losses_mw": sum(work[f"res_{table}"].pl_mw.sum() for table in _LOSSY),
        "max_loading_percent": pd.Series(
            np.concatenate(list(loadings.values())), dtype=float
        ).max(),
        "overloads": len(overloaded),
        "overloaded": ", ".join(overloaded),
        "min_vm_pu": vm_pu.min(),
        "max_vm_pu": vm_pu.max(),
        "voltage_violations": ((vm_pu < least - 1e-6) | (vm_pu > most + 1e-6)).sum(),
        "unsolved_buses": (vm_pu.isna() & work.bus.in_service).sum(),
    }


def _limit(frame: pd.DataFrame, column: str, default: float) -> np.ndarray:
    own = numbers(frame, column)
    return np.where(own > 0, own, default)
