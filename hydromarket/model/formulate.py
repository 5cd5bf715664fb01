"""Puts the families of constraints together: the paper's (45)-(53)."""

from dataclasses import replace

import numpy as np

from hydromarket.case.case import Case
from hydromarket.model.commitment import add_commitment
from hydromarket.model.converters import add_links, add_storages
from hydromarket.model.formulation import Formulation
from hydromarket.model.groups import add_group_limits
from hydromarket.model.market import Market
from hydromarket.model.network import add_network
from hydromarket.model.ramps import add_ramps
from hydromarket.model.reserves import add_reserves, requirement
from hydromarket.model.trading import add_bids, add_offers, stations_running
from hydromarket.model.trajectories import add_trajectories
from hydromarket.model.water.enclosed import Sample
from hydromarket.model.water.hydraulics import Hydraulics, add_hydraulics
from hydromarket.model.water.tangent import Around


def formulate(case: Case, tight: bool = True, surface: Around | Sample | None = None) -> Market:
    """With a `surface`, plants follow the true curves: their tangents, or points around them."""
    form = Formulation(case.grid.n_nodes, tight)
    # Keeps the problem a problem when every power is fixed.
    form.costs.append(form.variable("nothing", np.zeros(1), 0)[0])
    switching = add_commitment(form, case) if len(case.units) else None
    output = running = trajectories = None
    if switching and case.units.has_trajectory.any():
        trajectories = add_trajectories(form, case, switching)
    if len(case.stations):
        running = stations_running(case, switching.on if switching else None)
        p_mw = add_offers(form, case, running, switching, trajectories)
        output = add_reserves(form, case, p_mw, running, switching)
    if output and switching:
        add_ramps(form, case, output, switching)
    if len(case.reserves.products):
        requirement(form, case)
    load_mw = add_bids(form, case) if len(case.loads) else None
    hydraulics = Hydraulics()
    if len(case.reservoirs):
        hydraulics = add_hydraulics(form, case, output, running, load_mw, surface)
    if len(case.storages):
        add_storages(form, case)
    if len(case.links):
        add_links(form, case)
    market = Market(case, form, load_mw, hydraulics, add_network(form, case), trajectories)
    return replace(market, group_sums=add_group_limits(market)) if len(case.groups) else market
