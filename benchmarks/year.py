"""A year of a real river, cleared in monthly windows and as a whole."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandapower as pp

import hydromarket as hm
from benchmarks.timing import Row, require_sound, verified

_HOURS, _MONTH_H = 8760, 730
_PRICES_PER_MWH = [25, 40, 60, 100, 200, 400]  # of equal thermal blocks
_UNSERVED_PRICE_PER_MWH = 3000


def monthly_windows() -> Iterator[Row]:
    for seed, duration_h in ((1, 24), (2, 24), (3, 8)):
        net = river_year(seed, duration_h)
        options: dict[str, Any] = {"unserved_price_per_mwh": _UNSERVED_PRICE_PER_MWH}
        whole = verified(copy.deepcopy(net), **options)
        rolled = hm.clear_rolling(net, step_h=_MONTH_H, progress=False, **options)
        require_sound(net)
        yield {
            "Year": str(seed),
            "Periods": f"{len(net.period):,}",
            "Cost against one clearing": f"{rolled.cost / whole.cost - 1:+.3%}",
            "Rolling [s]": f"{rolled.seconds:.1f}",
            "One clearing [s]": f"{whole.seconds:.1f}",
        }


def river_year(seed: int, duration_h: int) -> pp.pandapowerNet:
    """The lakes, links and turbines of `cascade10` at constant heads, in a random year.

    The inflows have a wet season, and the lakes must end as full as they begin.
    """
    real, random = hm.networks.cascade10(), np.random.default_rng(seed)
    hour, net = np.arange(0, _HOURS, duration_h), pp.create_empty_network()
    bus, season = pp.create_bus(net, 500), np.cos(2 * np.pi * hour / _HOURS)
    hm.create_periods(net, len(hour), duration_h)
    for lake in real.hydro_reservoir.itertuples():
        volumes_hm3 = lake.min_volume_hm3, lake.max_volume_hm3, lake.initial_volume_hm3
        hm.create_hydro_reservoir(net, *volumes_hm3, min_final_volume_hm3=lake.initial_volume_hm3)
        weather = random.lognormal(0, 0.3, 53)[hour // 168]
        inflow = max(lake.inflow_m3_per_s, 10) * (3.5 + 2.5 * season) * weather
        hm.create_market_profile(
            net, "hydro_reservoir", lake.Index, "inflow_m3_per_s", value=inflow
        )
    links = real.cascade_link
    hm.create_cascade_links(net, links.from_reservoir, links.to_reservoir, links.delay_h)
    most = real.hydro_curve.groupby("hydro_plant")[["p_mw", "discharge_m3_per_s"]].max()
    for lake, (p_mw, discharge) in zip(real.hydro_plant.reservoir, most.to_numpy(), strict=True):
        hm.create_offer(net, "gen", gen := pp.create_gen(net, bus, 0), p_mw, 0)
        plant = hm.create_hydro_plant(net, gen, lake, max_discharge_m3_per_s=discharge)
        hm.create_hydro_plane(net, plant, p_mw=0, mw_per_m3_per_s=p_mw / discharge)
    hydro_mw, thermal = most.p_mw.sum(), pp.create_gen(net, bus, 0)
    hm.create_offer(net, "gen", thermal, [0.12 * hydro_mw] * len(_PRICES_PER_MWH), _PRICES_PER_MWH)
    shape = 0.85 - 0.15 * np.cos(2 * np.pi * hour / 24) * (duration_h < 24) - 0.05 * season
    demand_mw = hydro_mw * shape * random.uniform(0.9, 1.1, 365)[hour // 24]
    hm.create_market_profile(net, "load", pp.create_load(net, bus, 0), "p_mw", value=demand_mw)
    return net
