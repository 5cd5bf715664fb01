"""Markets on one, two and three areas of the IEEE Reliability Test System."""

import numpy as np
import pandapower as pp

from hydromarket.errors import InputError
from hydromarket.networks.demand import add_demand, add_firm_demand
from hydromarket.networks.figures import numbered, read, read_variant
from hydromarket.networks.rivers import add_rivers
from hydromarket.networks.rts_grid import AREA_STEP, create_grid
from hydromarket.networks.stations import add_stations, commit_hydro, commit_thermal

SEASONS = ("wet", "dry")
# By area: its rows in the data files, and what its hydro offers add to the paper's prices.
_WET_AREAS = (((), 0.0), (("area2",), 0.3), (("area3",), 8.0))
_DRY_VARIANTS = ("area3", "dry")
_DRY_HYDRO_MARKUP_PER_MWH, _DRY_THERMAL_MARKUP_PERCENT = 0.3, 3  # more in each further area
_DRY_PEAK_MW, _DRY_BID_PER_MWH = 2400, 1000.0  # the peak is that of an area


def rts24(season: str = "wet") -> pp.pandapowerNet:
    """Build one area of the IEEE Reliability Test System: 24 buses and 13 hydro plants.

    Args:
        season: "wet" has 2 thermal stations. "dry" has 8, and scarce water.

    Returns:
        A new net with 24 hourly periods.

    Raises:
        InputError: There is no such season.
    """
    return _create_market(1, season)


def rts48(season: str = "wet") -> pp.pandapowerNet:
    """Build two areas of the IEEE Reliability Test System: 48 buses and 26 hydro plants.

    Args:
        season: "wet" has 4 thermal stations. "dry" has 16, and scarce water.

    Returns:
        A new net with 24 hourly periods.

    Raises:
        InputError: There is no such season.
    """
    return _create_market(2, season)


def rts73(season: str = "wet") -> pp.pandapowerNet:
    """Build three areas of the IEEE Reliability Test System: 73 buses and 39 hydro plants.

    Args:
        season: "wet" has 6 thermal stations. "dry" has 24, and scarce water.

    Returns:
        A new net with 24 hourly periods.

    Raises:
        InputError: There is no such season.
    """
    return _create_market(3, season)


def _create_market(areas: int, season: str) -> pp.pandapowerNet:
    if season not in SEASONS:
        raise InputError(f"season = {season!r} must be one of {', '.join(SEASONS)}")
    net = create_grid(areas)
    shares = net.load["p_mw"].to_numpy() / net.load["p_mw"].sum() * areas
    for area, (variants, markup) in enumerate(_WET_AREAS[:areas], 1):
        if season == "wet":
            _add_hydro(net, area, variants, markup)
            _add_wet_thermal(net, area)
        else:
            _add_hydro(net, area, _DRY_VARIANTS, area * _DRY_HYDRO_MARKUP_PER_MWH)
            _add_dry_thermal(net, area)
    if season == "wet":
        add_demand(net, shares / len(_WET_AREAS))  # table II is the demand of all three areas
    else:
        add_firm_demand(net, shares * _DRY_PEAK_MW, _DRY_BID_PER_MWH)
    return net


def _add_hydro(
    net: pp.pandapowerNet, area: int, variants: tuple[str, ...], markup_per_mwh: float
) -> None:
    stations = read("rts_stations").dropna(subset="plant")
    plants = stations["plant"].tolist()
    gens = add_stations(
        net,
        names=[f"{plant} {area}" for plant in plants],
        buses=AREA_STEP * area + stations["bus"].to_numpy(),
        p_mw=numbered(read_variant("rts_offer_sizes", plants, variants), "p_mw"),
        price_per_mwh=(_offers(stations["station"].tolist())[1] + markup_per_mwh).round(2),
        is_hydro=True,
    )
    commit_hydro(net, gens)
    add_rivers(net, plants, gens, variants)


def _add_wet_thermal(net: pp.pandapowerNet, area: int) -> None:
    rows = read("rts_stations").query("plant.isna()")
    stations = rows["station"].tolist()
    names = [f"Thermal {station} {area}" for station in stations]
    buses = AREA_STEP * area + rows["bus"].to_numpy()
    gens = add_stations(net, names, buses, *_offers(stations), is_hydro=False)
    commit_thermal(net, gens, stations)


def _add_dry_thermal(net: pp.pandapowerNet, area: int) -> None:
    rows = read("rts_dry_thermal")
    stations, scale = rows["station"].tolist(), rows["scale"].to_numpy()
    markup_percent = rows["markup_percent"].to_numpy() + (area - 1) * _DRY_THERMAL_MARKUP_PERCENT
    p_mw, price_per_mwh = _offers(stations)
    gens = add_stations(
        net,
        names=[f"Thermal {number} {area}" for number in rows.index],
        buses=AREA_STEP * area + rows["bus"].to_numpy(),
        p_mw=p_mw * scale[:, None],
        price_per_mwh=np.vectorize(round)(price_per_mwh * (1 + markup_percent[:, None] / 100), 2),
        is_hydro=False,
    )
    commit_thermal(net, gens, stations, scale)


def _offers(stations: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """The sizes and the prices of these stations of table I, by station and block."""
    offers = read("paper_offers", "station").loc[stations]
    return numbered(offers, "p_mw"), numbered(offers, "price_per_mwh")
