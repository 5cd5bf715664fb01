"""Markets on one, two and three areas of the IEEE Reliability Test System."""

from typing import NamedTuple

import pandapower as pp

from hydromarket.networks.demand import add_demand
from hydromarket.networks.figures import BASE, numbered, read, read_variant
from hydromarket.networks.rivers import add_rivers
from hydromarket.networks.rts_grid import AREA_STEP, create_grid
from hydromarket.networks.stations import add_stations, commit_hydro, commit_thermal


class Area(NamedTuple):
    """What sets an area's market apart from the others'."""

    number: int
    variant: str  # its rows in the data files
    hydro_markup_per_mwh: float


AREAS = (Area(1, BASE, 0.0), Area(2, "area2", 0.3), Area(3, "area3", 8.0))


def rts24() -> pp.pandapowerNet:
    """Return one wet area: 24 buses, 13 hydro plants and 2 thermal stations."""
    return _create_market(areas=1)


def rts48() -> pp.pandapowerNet:
    """Return two wet areas: 48 buses, 26 hydro plants and 4 thermal stations."""
    return _create_market(areas=2)


def rts73() -> pp.pandapowerNet:
    """Return two wet areas and a dry one: 73 buses, 39 hydro plants and 6 thermal stations."""
    return _create_market(areas=3)


def _create_market(areas: int) -> pp.pandapowerNet:
    net = create_grid(areas)
    for area in AREAS[:areas]:
        _add_supply(net, area)
    # Table II is the demand of all three areas, so each area present bids a third of it.
    load_mw = net.load["p_mw"].to_numpy()
    add_demand(net, shares=load_mw / load_mw.sum() * areas / len(AREAS))
    return net


def _add_supply(net: pp.pandapowerNet, area: Area) -> None:
    stations = read("rts_stations")
    hydro = stations["plant"].notna().to_numpy()
    plants = stations.loc[hydro, "plant"].tolist()
    offers = read("paper_offers", "station").loc[stations["station"]]
    p_mw, price_per_mwh = numbered(offers, "p_mw"), numbered(offers, "price_per_mwh")
    p_mw[hydro] = numbered(read_variant("rts_offer_sizes", plants, area.variant), "p_mw")
    price_per_mwh[hydro] += area.hydro_markup_per_mwh
    names = stations["plant"].fillna("Thermal " + stations["station"].astype(str))
    gens = add_stations(
        net,
        names=[f"{name} {area.number}" for name in names],
        buses=AREA_STEP * area.number + stations["bus"].to_numpy(),
        p_mw=p_mw,
        price_per_mwh=price_per_mwh.round(2),
    )
    commit_hydro(net, gens[hydro])
    commit_thermal(net, gens[~hydro], stations.loc[~hydro, "station"].tolist())
    add_rivers(net, plants, gens[hydro], area.variant)
