"""`verify`: runs every family of checks, then compares the money."""

from __future__ import annotations

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.errors import InputError
from hydromarket.options import is_number
from hydromarket.tables.keywords import spellchecked
from hydromarket.verify.audit import Audit
from hydromarket.verify.commitment import check_commitment
from hydromarket.verify.converters import check_links, check_storages
from hydromarket.verify.groups import check_groups
from hydromarket.verify.money import check_prices, check_welfare
from hydromarket.verify.network import check_balance, check_branches
from hydromarket.verify.plants import check_plants
from hydromarket.verify.reserves import check_reserves
from hydromarket.verify.trade import check_loads, check_stations
from hydromarket.verify.water import check_water


@spellchecked
def verify(net: pandapowerNet, *, tolerance: float = 1e-4) -> pd.DataFrame:
    """Recheck the results against every constraint, in code apart from the model and the solver.

    It also works the welfare out again. It reads the tables itself, with their defaults and
    profiles, and shares with `clear` only the columns' declarations, the checks of the input, and
    pandapower's model of a transformer. It does not know constraints added to a `Model`.

    Args:
        net: A cleared net.
        tolerance: The largest violation that passes, in the violation's own unit.

    Returns:
        A DataFrame with a row for each violation, and the columns `constraint`, `table`,
        `element`, `period`, `size` and `unit`. It is empty when the schedule is right.

    Raises:
        InputError: The net has no results, a table is wrong, or `tolerance` is not from 0 to
            below 1.
    """
    if not (is_number(tolerance) and 0 <= tolerance < 1):
        raise InputError(f"tolerance = {tolerance!r} must be from 0 to below 1")
    audit = Audit(net, tolerance)
    stations = audit.stations
    p_mw = audit.read(stations.et, "p_mw", stations.element)
    on = audit.read(stations.et, "on", stations.element) > 0
    check_stations(audit, p_mw, on)
    reserve_mw = check_reserves(audit, p_mw, on)
    check_commitment(audit, p_mw, on, reserve_mw)
    check_loads(audit)
    check_water(audit, on)
    check_plants(audit, p_mw, on, reserve_mw)
    check_storages(audit)
    check_links(audit)
    check_branches(audit)
    check_balance(audit)
    check_groups(audit)
    check_welfare(audit)
    check_prices(audit)
    return (
        _of_cleared_periods(audit) if audit.summary.status == "incomplete" else audit.violations()
    )


def _of_cleared_periods(audit: Audit) -> pd.DataFrame:
    """A rolling horizon that failed is judged as far as it got, and for being incomplete."""
    found, n_cleared = audit.violations(), audit.net.res_market_bus.period.nunique()
    found = found[(found.period < n_cleared).fillna(False)].reset_index(drop=True)
    found.loc[len(found)] = (
        "incomplete",
        "market",
        pd.NA,
        n_cleared,
        audit.tables.n_periods - n_cleared,
        "periods",
    )
    return found.astype({"element": "Int64"})
