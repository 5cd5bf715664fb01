"""Generators with their offers and commitment rules."""

from collections.abc import Sequence

import numpy as np
import pandapower as pp
from numpy.typing import ArrayLike

from hydromarket.edit.create_trade import create_commitments, create_offers
from hydromarket.networks.figures import read

HYDRO_MAX_STARTUPS = 2


def add_stations(
    net: pp.pandapowerNet,
    names: Sequence[str],
    buses: np.ndarray,
    p_mw: np.ndarray,
    price_per_mwh: np.ndarray,
    is_hydro: np.ndarray | bool,
) -> np.ndarray:
    """Add a gen and its offer for each row of the block matrices; return the gens."""
    gens = pp.create_gens(
        net,
        buses,
        p_mw=0.0,
        name=list(names),
        type=np.where(np.broadcast_to(is_hydro, len(names)), "hydro", "thermal").tolist(),
        min_p_mw=p_mw[:, 0],  # the paper's rule: the first block is the minimum
        max_p_mw=np.nansum(p_mw, axis=1).round(1),
        controllable=True,
    )
    net.gen.loc[net.gen.index[0], "slack"] = True  # the angle reference: there is no ext_grid
    row, block = np.nonzero(~np.isnan(p_mw))
    create_offers(
        net,
        et="gen",
        element=gens[row],
        p_mw=p_mw[row, block],
        price_per_mwh=price_per_mwh[row, block],
    )
    return gens


def commit_hydro(net: pp.pandapowerNet, gens: np.ndarray) -> None:
    """Limit the starts of hydro gens, which cost nothing."""
    create_commitments(net, et="gen", element=gens, max_startups=HYDRO_MAX_STARTUPS)


def commit_thermal(
    net: pp.pandapowerNet, gens: np.ndarray, stations: Sequence[int], scale: ArrayLike = 1.0
) -> None:
    """Give each gen the start-up price, ramps and times of one of the paper's thermal stations."""
    rules = read("thermal_stations", "station").loc[list(stations)]
    rules["startup_price"] = read("paper_offers", "station")["startup_price"]
    sized = rules.columns.str.contains("_mw|_price")
    columns = {name: rules[name].to_numpy() for name in rules}
    columns |= {name: np.multiply(columns[name], scale) for name in rules.columns[sized]}
    create_commitments(net, et="gen", element=gens, **columns)
