"""Where reservoirs break their soft limits."""

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Floats
from hydromarket.case.water.reservoirs import Reservoirs
from hydromarket.errors import warn
from hydromarket.messages import joined
from hydromarket.results.access import complete
from hydromarket.tables.faults import spans
from hydromarket.tables.inputs import Inputs

_LIMITS = (
    ("min_volume_hm3", "hm3"),
    ("min_final_volume_hm3", "hm3"),
    ("max_volume_hm3", "hm3"),
    ("min_release_m3_per_s", "m3/s"),
    ("max_release_m3_per_s", "m3/s"),
)
_ROUNDING = {"hm3": 4e-9, "m3/s": 1e-6}  # ten times the solver's tolerance
_MOST_LINES = 8


def breaches(lakes: Reservoirs, volume_hm3: Floats, release_m3_per_s: Floats) -> Floats:
    """By limit of `_LIMITS`, period and reservoir. At the end the higher least volume counts."""
    least_hm3 = lakes.least_volume_hm3
    final, short_hm3 = least_hm3 > lakes.min_volume_hm3, least_hm3 - volume_hm3
    sizes = np.array(
        [
            short_hm3 * ~final,
            short_hm3 * final,
            volume_hm3 - lakes.max_volume_hm3,
            lakes.min_release_m3_per_s - release_m3_per_s,
            release_m3_per_s - lakes.max_release_m3_per_s,
        ]
    )
    rounding = np.array([_ROUNDING[unit] for _, unit in _LIMITS])[:, None, None]
    return np.where(lakes.soft & (sizes > rounding), sizes, 0)


def warn_of_broken_water_limits(net: pandapowerNet, inputs: Inputs, lakes: Reservoirs) -> None:
    if not lakes.soft.any():
        return
    volume_hm3, release_m3_per_s = (
        complete(net, "hydro_reservoir", name, lakes.element)
        for name in ("volume_hm3", "release_m3_per_s")
    )
    sizes = breaches(lakes, volume_hm3, release_m3_per_s)
    lines = [
        inputs.label("hydro_reservoir", lakes.element[lake]) + f" breaks {_LIMITS[limit][0]} by up "
        f"to {sizes[limit, :, lake].max():.4g} {_LIMITS[limit][1]} in "
        f"{spans(np.flatnonzero(sizes[limit, :, lake]))}"
        for lake, limit in np.argwhere(sizes.any(axis=1).T)
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more"]
    if lines:
        warn(
            "limits are broken at penalty_price_per_hm3; see volume_excess_hm3 and "
            "release_excess_m3_per_s in res_market_hydro_reservoir:\n  " + joined("\n  ", lines)
        )
