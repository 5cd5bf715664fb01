"""`water_by_owner`: who gains from the river."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.capacity import capacity_mw
from hydromarket.analysis.series.attributes import groups_of
from hydromarket.analysis.series.cleared import Cleared
from hydromarket.arrays import Floats, sum_columns
from hydromarket.case.case import Case
from hydromarket.case.traders import UNLIMITED_MW
from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.errors import InputError
from hydromarket.results.access import complete

NO_OWNER = "(no owner)"


def water_by_owner(net: pandapowerNet) -> pd.DataFrame:
    """Sum up the water that each owner receives from others, passes on to them, and spills.

    Water counts when it arrives, at the water value there, so what one owner passes on is worth
    what another receives. Spill is valued where it is spilled. Plants on one reservoir share it
    by their capacity, and a reservoir without plants belongs to its own `owner`.

    Args:
        net: A cleared net, in which plants have an `owner`: on the gen, or else in
            `net.hydro_plant`, or else in `net.hydro_reservoir`.

    Returns:
        A DataFrame with a row for each owner, and the columns `received_hm3`, `received_value`,
        `passed_on_hm3`, `passed_on_value`, `net_value`, `spill_hm3` and `spill_value`.

    Raises:
        InputError: The net has no results or no plant with an owner, or was cleared with
            `hydraulics=False`.
    """
    cleared = Cleared(net)
    if not len(cleared.case.plants):
        raise InputError("the net has no hydro plants, or was cleared with hydraulics=False")
    if not has_owned_water(cleared):
        raise InputError("hydro_plant, column owner: is empty; give each plant its owner's name")
    return water_by_owner_of(cleared)


def has_owned_water(cleared: Cleared) -> bool:
    """Whether the market has plants, and one of them or a reservoir has an owner."""
    return len(cleared.case.plants) > 0 and any(np.concatenate(_owners(cleared)) != NO_OWNER)


def water_by_owner_of(cleared: Cleared) -> pd.DataFrame:
    net, case = cleared.net, cleared.case
    owners, shares = _shares(cleared)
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


def _shares(cleared: Cleared) -> tuple[np.ndarray, Floats]:
    """The owners, and each one's share by reservoir and owner."""
    plants = cleared.case.plants
    plant_owner, lake_owner = _owners(cleared)
    owners = np.unique([*plant_owner, *lake_owner])
    # The least capacity lets plants that are all out of service share their reservoir equally.
    most_mw = capacity_mw(cleared, "gen")[plants.gen].clip(1e-9, UNLIMITED_MW).to_numpy()
    owned_mw = (plant_owner == owners[:, None]) * most_mw
    held_mw = sum_columns(owned_mw, plants.reservoir, len(lake_owner)).T
    held_mw = np.where(held_mw.any(axis=1, keepdims=True), held_mw, lake_owner[:, None] == owners)
    return owners, held_mw / held_mw.sum(axis=1, keepdims=True)


def _owners(cleared: Cleared) -> tuple[np.ndarray, np.ndarray]:
    """By plant, as `statistics` reads them, and by reservoir."""
    owner = groups_of(cleared, ("gen", "hydro_reservoir"), "owner").map(str)
    return owner["gen"][cleared.case.plants.gen].to_numpy(), owner["hydro_reservoir"].to_numpy()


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
