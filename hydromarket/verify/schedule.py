"""`verify`: runs every family of checks, then compares the money."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.case.options import is_number, require
from hydromarket.results.access import summary
from hydromarket.tables.signatures import spellchecked
from hydromarket.verify.audit import Audit
from hydromarket.verify.commitment import check_commitment
from hydromarket.verify.converters import check_links, check_storages
from hydromarket.verify.hydro import check_hydro
from hydromarket.verify.network import check_balance, check_branches
from hydromarket.verify.trade import check_loads, check_stations

_MONEY_TOLERANCE = 1e-8  # of the turnover


@spellchecked
def verify(net: pandapowerNet, *, tolerance: float = 1e-4) -> pd.DataFrame:
    """Recheck every constraint and the welfare of the results in the net.

    Returns a row for each violation beyond `tolerance`, in the violation's own unit: its
    constraint, table, element, period, size and unit. It is empty when the schedule is right.
    """
    require(
        "tolerance", tolerance, is_number(tolerance) and 0 <= tolerance < 1, "from 0 to below 1"
    )
    audit = Audit(net, tolerance)
    stations = audit.case.stations
    p_mw = audit.read(stations.et, "p_mw", stations.element)
    on = audit.read(stations.et, "on", stations.element) > 0
    check_stations(audit, p_mw, on)
    check_commitment(audit, p_mw, on)
    check_loads(audit)
    check_hydro(audit, p_mw, on)
    check_storages(audit)
    check_links(audit)
    check_branches(audit)
    check_balance(audit)
    _check_money(audit)
    return audit.violations()


def _check_money(audit: Audit) -> None:
    """(1)."""
    reported = summary(audit.net)
    cost = audit.cost + reported.added_cost
    rounding = _MONEY_TOLERANCE * (abs(cost) + abs(audit.worth))
    for name, excess in (
        ("cost", abs(reported.cost - cost)),
        ("welfare", abs(reported.welfare - (audit.worth - cost))),
        ("bound", reported.welfare - reported.bound),
    ):
        beyond = np.inf if pd.isna(reported[name]) else excess * (excess > rounding)
        audit.at_most(name, "market", np.array([None]), [beyond], 0, "money")
