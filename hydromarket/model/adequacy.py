"""What the balance implies for the on/off values alone. Rounding these rows gives strong cuts."""

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.case.case import Case
from hydromarket.case.units import Units


def capacity_needed(case: Case) -> tuple[Floats, Floats]:
    """By period: the running units' maxima, by unit, must add up to at least the second array.

    What a unit could give in a trajectory counts as there already, also while it is off.
    """
    stations, reserves = case.stations, case.reserves
    least_taken_mw = _total(
        case.loads.min_p_mw - case.sheddable_mw, case.storages.min_p_mw, case.grid.demand_mw
    )
    # Each offer counts toward exactly one product that counts toward no other.
    firm = np.isinf(reserves.products.shortage_price_per_mwh) & (reserves.serves.sum(axis=1) == 1)
    upward = reserves.offers.is_up @ reserves.serves[reserves.offered] > 0
    most_mw = stations.max_p_mw[:, case.units.station]
    most_mw = most_mw - np.minimum(_highest_step_mw(case.units), np.maximum(most_mw, 0))
    others_mw = _total(stations.max_p_mw, -most_mw, reserves.offers.offline_p_mw)
    return most_mw, least_taken_mw + _total(reserves.products.p_mw * (firm & upward)) - others_mw


def room_for_minima(case: Case) -> tuple[Floats, Floats]:
    """By period: the running units' minima, by unit, may add up to at most the second array."""
    least_mw = case.stations.min_p_mw[:, case.units.station]
    if case.grid.branches.loss.weight.any() or len(case.links):  # losses take power too
        return least_mw, np.full(case.n_periods, np.inf)
    most_taken_mw = _total(case.loads.max_p_mw, case.storages.max_p_mw, case.grid.demand_mw)
    return least_mw, most_taken_mw - _total(case.stations.min_p_mw, -least_mw)


def _highest_step_mw(units: Units) -> Floats:
    p_mw = np.zeros(len(units))
    for trajectory in (units.startup_trajectory, units.shutdown_trajectory):
        np.maximum.at(p_mw, trajectory.unit, trajectory.p_mw)
    return p_mw


def _total(*powers_mw: Floats) -> Floats:
    return np.hstack(powers_mw).sum(axis=1)
