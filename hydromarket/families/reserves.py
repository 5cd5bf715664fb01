"""Reserve products, and the capacity that stations hold for them."""

import numpy as np

from hydromarket.arrays import Flags, Floats
from hydromarket.families.family import Breach, Family, Limit, exceeded, hourly_gain
from hydromarket.results.solution import Solution

_OFFER = "power_reserve_offer"


def _is_held(solution: Solution) -> Flags:
    return solution.values("reserve_mw") > 1e-6


def _size_gain(solution: Solution) -> Floats:
    """The size of an offer bounds its variable, and may also stand in a row."""
    at_bound = np.maximum(-solution.bound_duals("reserve_mw"), 0) / solution.case.hours
    is_full = solution.values("reserve_mw") > solution.case.reserves.offers.p_mw - 1e-6
    return (at_bound + hourly_gain(solution, "reserve_while_on")) * is_full * _is_held(solution)


RESERVES = Family(
    rows={
        "reserve_requirement": Breach(
            "power_reserve",
            "p_mw",
            0.1,
            "MW",
            "is {} MW short of its requirement",
            remedy="Offer more in power_reserve_offer, or give the reserve a "
            "shortage_price_per_mwh.",
        ),
        "reserve_response": exceeded(_OFFER, "response_time_h", "MW"),
        **dict.fromkeys(
            f"reserve_{name}"
            for name in (
                *("above", "below", "above_at_head", "below_at_head"),
                *("while_on", "while_off", "startable", "spinning"),
            )
        ),
    },
    limits=(
        Limit(
            "power_reserve",
            "p_mw",
            "reserve",
            "needs {} MW",
            "MWh",
            lambda case: case.reserves.products.p_mw,
            lambda solution: hourly_gain(solution, "reserve_requirement"),
        ),
        Limit(
            _OFFER,
            "p_mw",
            "reserve_offer",
            "is for at most {} MW",
            "MWh",
            lambda case: case.reserves.offers.p_mw,
            _size_gain,
        ),
        Limit(
            _OFFER,
            "response_time_h",
            "response_time",
            "counts only as far as its station can ramp within {} h",
            "MWh",
            lambda case: case.reserves.offers.response_time_h,
            lambda solution: hourly_gain(solution, "reserve_response") * _is_held(solution),
        ),
    ),
    penalties=("reserve_shortage_mw",),
)
