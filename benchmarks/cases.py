"""The markets that are timed: the bundled ones, seeded variations of them, and larger ones."""

import copy
from collections.abc import Callable
from functools import partial

import numpy as np
import pandapower as pp
import pandas as pd

import hydromarket as hm

BUNDLED: dict[str, Callable[..., pp.pandapowerNet]] = {
    **{f"cascade10_{case}": partial(hm.networks.cascade10, case) for case in "acd"},
    "rts24": hm.networks.rts24,
    "rts48": hm.networks.rts48,
    "rts73": hm.networks.rts73,
}


def varied(net: pp.pandapowerNet, seed: int) -> pp.pandapowerNet:
    """Another day: each inflow and water budget within 25%, each station's offers within 5%."""
    net, random = copy.deepcopy(net), np.random.default_rng(seed)
    lakes = net.hydro_reservoir
    wetness = pd.Series(random.uniform(0.75, 1.25, len(lakes)), lakes.index)
    if "inflow_m3_per_s" in lakes:
        lakes["inflow_m3_per_s"] *= wetness
    if "market_profile" in net:
        inflows = net.market_profile.query("column == 'inflow_m3_per_s'")
        net.market_profile.loc[inflows.index, "value"] *= wetness[inflows.element].to_numpy()
    share = random.uniform(0.75, 1.25, len(lakes))
    if "min_final_volume_hm3" in lakes:
        final_hm3 = lakes.initial_volume_hm3 * (1 - share) + lakes.min_final_volume_hm3 * share
        lakes["min_final_volume_hm3"] = final_hm3.clip(upper=lakes.max_volume_hm3)
    factor = pd.Series(random.uniform(0.95, 1.05, len(net.gen)), net.gen.index)
    of_gens = net.offer.index[net.offer.et == "gen"]
    net.offer.loc[of_gens, "price_per_mwh"] *= factor[net.offer.element[of_gens]].to_numpy()
    return net


def tied_copies(net: pp.pandapowerNet, count: int) -> pp.pandapowerNet:
    """Copies of a net in a chain, each tied to the one before by a line like its own first."""
    whole, line = net, net.line.iloc[0]
    position = net.bus.index.get_loc(line.from_bus)
    for number in range(1, count):
        whole = hm.merge_nets(whole, net)
        ends = whole.bus.index[
            [(number - 1) * len(net.bus) + position, number * len(net.bus) + position]
        ]
        names = [
            "length_km",
            "r_ohm_per_km",
            "x_ohm_per_km",
            "c_nf_per_km",
            "max_i_ka",
            "max_loading_percent",
        ]
        pp.create_line_from_parameters(whole, *ends, **line[names])
    return whole


def repeated_days(net: pp.pandapowerNet, days: int) -> pp.pandapowerNet:
    """The same bids day after day, with as many times the starts."""
    net = copy.deepcopy(net)
    n_periods = len(net.period)
    net.period = pd.concat([net.period] * days, ignore_index=True)
    bids = [net.bid.assign(period=net.bid.period + day * n_periods) for day in range(days)]
    net.bid = pd.concat(bids, ignore_index=True)
    net.commitment["max_startups"] *= days
    return net
