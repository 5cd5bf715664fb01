"""`hydro_error`: the scheduled outputs beside the true ones, as in the paper's table V."""

from __future__ import annotations

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.case.water.physics import mean_by_plant, read_physics
from hydromarket.results.access import cleared_water, complete
from hydromarket.results.frames import long_columns
from hydromarket.tables.keywords import spellchecked


@spellchecked
def hydro_error(net: pandapowerNet, *, by_period: bool = False) -> pd.DataFrame:
    """Compare each hydro plant's scheduled output with its true output at the scheduled flows.

    The market interpolates the level curves and the plants' curves. The true output follows
    from the head at the scheduled volume and release, the discharge and the efficiency, as in
    the paper's equations (15) to (18). Errors are absolute, as a share of the true output. They
    are NaN for a plant with planes, unless it has both level curves and an
    `efficiency_percent`.

    Args:
        net: A cleared net.
        by_period: Give each period, in place of a summary.

    Returns:
        A DataFrame with a row for each plant, over the periods in which it runs. Its columns
        are `name`, `periods`, `mean_error_percent`, `std_error_percent`, `max_error_percent`,
        `energy_mwh` and `true_energy_mwh`. With `by_period` it has a row for each `period` and
        `element`, with `p_mw`, `true_p_mw`, `head_m`, `true_head_m` and `error_percent`.

    Raises:
        InputError: The net has no results or no hydro plants, or was cleared with
            `hydraulics=False`.
    """
    case, inputs = cleared_water(net)
    lakes, plants, physics = case.reservoirs, case.plants.element, read_physics(inputs, case.plants)
    volume_hm3, release = (
        complete(net, "hydro_reservoir", name, lakes.element)
        for name in ("volume_hm3", "release_m3_per_s")
    )
    p_mw, discharge = (
        complete(net, "hydro_plant", name, plants) for name in ("p_mw", "discharge_m3_per_s")
    )
    true_head_m = physics.head_m(lakes.mean_volume_hm3(volume_hm3), release)
    head_m, by_curve = true_head_m.copy(), case.plants.by_curve
    head_m[:, by_curve] = complete(net, "hydro_plant", "head_m", plants[by_curve])
    true_mw, error = (
        physics.p_mw(true_head_m, discharge),
        physics.error_percent(p_mw, true_head_m, discharge),
    )
    if by_period:
        return long_columns(
            plants,
            p_mw=p_mw,
            true_p_mw=true_mw,
            head_m=head_m,
            true_head_m=true_head_m,
            error_percent=error,
        )
    columns = {
        "name": inputs["hydro_plant"].name.to_numpy(),
        "periods": np.isfinite(error).sum(axis=0),
        "mean_error_percent": mean_by_plant(error),
        "std_error_percent": pd.DataFrame(error).std().to_numpy(),
        "max_error_percent": pd.DataFrame(error).max().to_numpy(),
        "energy_mwh": case.duration_h @ p_mw,
        "true_energy_mwh": case.duration_h @ true_mw,
    }
    return pd.DataFrame(columns, index=pd.Index(plants, name="hydro_plant"))
