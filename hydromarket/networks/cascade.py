"""The paper's single-bus market: ten hydro plants in cascade and four thermal stations."""

import numpy as np
import pandapower as pp
import pandas as pd

from hydromarket.errors import InputError
from hydromarket.networks.demand import add_demand
from hydromarket.networks.figures import numbered, read
from hydromarket.networks.rivers import add_rivers
from hydromarket.networks.stations import add_stations, commit_hydro, commit_thermal

CASES = ("a", "c", "d")


def cascade10(case: str = "a") -> pp.pandapowerNet:
    """Build the paper's market on one bus: 10 hydro plants in cascade and 4 thermal stations.

    The offers and bids are the paper's, and the plants are real ones of the Rio Grande basin.

    Args:
        case: Picks the hydro prices. "a" has the paper's table I, "c" is cheap upstream and "d"
            is cheap downstream. The paper's case B is "a" cleared with `hydraulics=False`.

    Returns:
        A new net with 24 hourly periods.

    Raises:
        InputError: There is no such case.
    """
    if not isinstance(case, str) or case not in CASES:
        raise InputError(
            f"case must be 'a', 'c' or 'd', not {case!r} "
            "(the paper's case B is 'a' cleared with hydraulics=False)"
        )
    net = pp.create_empty_network(name=f"cascade10 {'ab' if case == 'a' else case}", sn_mva=100)
    bus = pp.create_bus(net, vn_kv=345.0, name="pool")
    pp.create_load(net, bus, p_mw=0.0, name="consumer")
    add_demand(net, shares=np.ones(1))
    _add_supply(net, bus, _offers(case))
    return net


def _offers(case: str) -> pd.DataFrame:
    offers = read("paper_offers", "station")
    if case != "a":
        offers.update(read("paper_hydro_prices", ["case", "station"]).loc[case])
    return offers


def _add_supply(net: pp.pandapowerNet, bus: int, offers: pd.DataFrame) -> None:
    plants = read("cascade10_stations", "station")["plant"]
    hydro = offers.index.isin(plants.index)
    gens = add_stations(
        net,
        names=[plants.get(station, f"Thermal {station}") for station in offers.index],
        buses=np.full(len(offers), bus),
        p_mw=numbered(offers, "p_mw"),
        price_per_mwh=numbered(offers, "price_per_mwh"),
        is_hydro=hydro,
    )
    commit_hydro(net, gens[hydro])
    commit_thermal(net, gens[~hydro], offers.index[~hydro].tolist())
    add_rivers(net, plants.tolist(), gens[hydro])
