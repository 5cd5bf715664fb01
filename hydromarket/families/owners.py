"""The elements that the columns of a constraint belong to."""

import numpy as np

from hydromarket.arrays import Ints
from hydromarket.case.case import Case
from hydromarket.tables.inputs import Inputs

Owners = tuple[np.ndarray, Ints]  # tables and indices


def owners(case: Case, inputs: Inputs, owner: str) -> Owners:
    """The table and the index of each element of a kind, in the order of the case."""
    if owner == "unit":
        return case.stations.et[case.units.station], case.stations.element[case.units.station]
    if owner == "station":
        return case.stations.et, case.stations.element
    if owner == "branch":
        return case.grid.branches.table, case.grid.branches.element
    if owner == "pair":  # of a pump and a plant, under the pump's name
        pumps = case.pumps.element[case.pumps.exclusions(case.plants.reservoir)[0]]
        return np.full(len(pumps), "hydro_pump"), pumps
    elements = {
        "hydro_plant": case.plants.element,
        "group_limit": case.groups.element,
        "hydro_plane": case.plants.planes.element,
        "hydro_pump": case.pumps.element,
        "dcline": case.links.element,
        "hydro_reservoir": case.reservoirs.element,
        "storage": case.storages.element,
        "cascade_link": case.rivers.element,
        "power_reserve": case.reserves.products.element,
        "power_reserve_offer": case.reserves.offers.element,
    }
    if owner in elements:
        return np.full(len(elements[owner]), owner), elements[owner]
    return case.grid.node_owners(inputs, case.options.network)
