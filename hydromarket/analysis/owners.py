"""`water_by_owner`: who gains from the river."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.case import Case
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.errors import InputError
from hydromarket.results.access import cleared_water, complete

NO_OWNER = "(no owner)"


def water_by_owner(net: pandapowerNet) -> pd.DataFrame:
    """Sum up the water that each owner receives from others, passes on to them, and spills.

    Water counts when it arrives, at the water value there, so what one owner passes on is worth
    what another receives. Spill is valued where it is spilled. Plants on one reservoir share it
    by their capacity.

    Args:
        net: A cleared net, with the column `owner` in `net.hydro_plant`.

    Returns:
        A DataFrame with a row for each owner, and the columns `received_hm3`, `received_value`,
        `passed_on_hm3`, `passed_on_value`, `net_value`, `spill_hm3` and `spill_value`.

    Raises:
        InputError: The net has no results or no plant with an owner, or was cleared with
            `hydraulics=False`.
    """
    case, inputs = cleared_water(net)
    if (names := inputs["hydro_plant"].owner).isna().all():
        raise InputError("hydro_plant, column owner: is empty; give each plant its owner's name")
    owners, shares = _shares(case, names.fillna(NO_OWNER).to_numpy(str))
    lakes, hm3 = case.reservoirs.element, HM3_PER_M3_PER_S_H * case.hours
    value = complete(net, "hydro_reservoir", "water_value_per_hm3", lakes)
    source, target, moved_hm3 = _transfers(net, case)
    # What stays with an owner, by its share of both reservoirs, changes no hands.
    gained = shares[target] - shares[source]
    table = pd.DataFrame(index=pd.Index(owners, name="owner"))
    for name, part in (("received", np.maximum(gained, 0)), ("passed_on", np.maximum(-gained, 0))):
        table[f"{name}_hm3"] = moved_hm3.sum(axis=0) @ part
        table[f"{name}_value"] = (moved_hm3 * value[:, target]).sum(axis=0) @ part
    table["net_value"] = table.received_value - table.passed_on_value
    spill_hm3 = hm3 * complete(net, "hydro_reservoir", "spill_m3_per_s", lakes)
    table["spill_hm3"] = spill_hm3.sum(axis=0) @ shares
    table["spill_value"] = (spill_hm3 * value).sum(axis=0) @ shares
    return table[shares.any(axis=0)] + 0.0


def _shares(case: Case, plant_owner: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The owners, and each one's share by reservoir and owner."""
    plants = case.plants
    owners = np.unique(np.append(plant_owner, NO_OWNER))
    by_planes_mw = np.minimum(plants.most_mw, case.stations.max_p_mw[:, case.plant_station])
    most_mw = np.where(
        plants.by_curve, plants.cells.span(plants.cells.p_mw)[1], by_planes_mw.max(axis=0)
    )
    capacity_mw = (plant_owner == owners[:, None]) * (most_mw + 1e-9)
    held_mw = sum_columns(capacity_mw, plants.reservoir, len(case.reservoirs)).T
    held_mw[~held_mw.any(axis=1)] = owners == NO_OWNER
    return owners, held_mw / held_mw.sum(axis=1, keepdims=True)


def _transfers(net: pandapowerNet, case: Case) -> tuple[np.ndarray, np.ndarray, Floats]:
    """The two reservoirs of each link and pump, and the hm3 that it delivers in each period."""
    rivers, pumps, inside = case.rivers, case.pumps, case.pumps.source >= 0
    arrival = complete(net, "cascade_link", "arrival_m3_per_s", rivers.element)
    lifted = complete(net, "hydro_pump", "flow_m3_per_s", pumps.element[inside])
    return (
        np.append(rivers.source, pumps.source[inside]),
        np.append(rivers.target, pumps.target[inside]),
        HM3_PER_M3_PER_S_H * case.hours * np.hstack([arrival, lifted]),
    )
