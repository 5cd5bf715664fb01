"""Reserve products, and the offers for them."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.case.traders import Traders
from hydromarket.case.units import Units
from hydromarket.case.water.plants import Plants
from hydromarket.tables.inputs import Inputs


@dataclass(frozen=True)
class Products(Frozen):
    element: Ints
    p_mw: Floats  # by period
    shortage_price_per_mwh: Floats  # by period; infinite where no shortage is allowed

    def __len__(self) -> int:
        return len(self.element)


@dataclass(frozen=True)
class ReserveOffers(Frozen):
    element: Ints
    station: Ints
    is_up: Flags
    response_time_h: Floats
    p_mw: Floats  # by period, while on
    offline_p_mw: Floats  # by period, while off
    startable_mw: Floats  # by period: what all offers of its station can give while it is off
    price_per_mwh: Floats  # by period

    def __len__(self) -> int:
        return len(self.element)


@dataclass(frozen=True)
class Reserves(Frozen):
    products: Products
    offers: ReserveOffers
    offered: Ints  # by offer: its product
    serves: sp.csr_array  # product by product: 1 where the first counts toward the second, or is it


@empty_without("power_reserve")
def read_reserves(inputs: Inputs, stations: Traders, units: Units, plants: Plants) -> Reserves:
    products, offers = inputs["power_reserve"], inputs["power_reserve_offer"]
    offered = inputs.positions("power_reserve", offers.power_reserve)
    station = stations.positions(offers.et, offers.element)
    room_mw = np.maximum(stations.max_p_mw - stations.min_p_mw, 0)[:, station]
    startable_mw = _startable_mw(stations, units, plants)[:, station]
    return Reserves(
        Products(
            products.index.to_numpy(),
            inputs.series("power_reserve", "p_mw"),
            inputs.series("power_reserve", "shortage_price_per_mwh"),
        ),
        ReserveOffers(
            offers.index.to_numpy(),
            station,
            (products.direction == "up").to_numpy()[offered],
            inputs.values("power_reserve", "response_time_h")[offered],
            np.minimum(inputs.series("power_reserve_offer", "p_mw"), room_mw),
            np.minimum(inputs.series("power_reserve_offer", "offline_p_mw"), startable_mw),
            startable_mw,
            inputs.series("power_reserve_offer", "price_per_mwh"),
        ),
        offered,
        _serves(inputs.positions("power_reserve", products.counts_toward)),
    )


def _startable_mw(stations: Traders, units: Units, plants: Plants) -> Floats:
    """By period and station: the most output in the period of a start that needs no notice."""
    most_mw = np.zeros(stations.max_p_mw.shape)
    most_mw[:, units.station] = ~(units.unavailable | units.has_trajectory) * np.clip(
        stations.max_p_mw[:, units.station], 0, units.startup_ramp_mw
    )
    hydro = stations.positions(np.full(len(plants), "gen"), plants.gen)
    most_mw[:, hydro] = np.minimum(most_mw[:, hydro], plants.most_mw)
    return most_mw * ~stations.fixed


def _serves(wider: Ints) -> sp.csr_array:
    """The sum of all powers of the nesting, which has no cycle."""
    identity = np.eye(len(wider))
    return sp.csr_array(
        np.round(np.linalg.inv(identity - (wider[:, None] == np.arange(len(wider)))))
    )
