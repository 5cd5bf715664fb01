"""Group limits and trajectories at the size of an operator's day, beside the market without."""

from collections.abc import Iterator

import numpy as np
import pandapower as pp
import pandapower.networks

import hydromarket as hm
from benchmarks.timing import Row, seconds, verified


def group_limits() -> Iterator[Row]:
    """Limits on five flows or outputs each. One in fifty is 10% below the plain schedule's peak."""
    net, random = pandapower.networks.case1354pegase(), np.random.default_rng(0)
    net.poly_cost["cp1_eur_per_mw"] = random.uniform(10, 60, len(net.poly_cost))
    hm.create_periods(net, 12)
    for load, p_mw in net.load.p_mw.items():
        hm.create_market_profile(net, "load", load, "p_mw", value=p_mw * np.linspace(0.7, 0.9, 12))
    plain = verified(net, losses=False, unserved_price_per_mwh=1000)
    for table, column, result in (("line", "flow_mw", "p_from_mw"), ("gen", "p_mw", "p_mw")):
        members = random.choice(net[table].index, (1000, 5))
        sums = hm.get_result(net, table, result)[members.ravel()].to_numpy().reshape(12, -1, 5)
        peak = np.abs(sums.sum(axis=2)).max(axis=0)
        most = np.where(random.random(1000) < 0.02, 0.9 * peak, 1.5 * peak + 100)
        limits = hm.create_group_limits(net, -most, most, penalty_price=500)
        hm.create_group_limit_terms(net, limits.repeat(5), table, members.ravel(), column)
    limited = verified(net, losses=False, unserved_price_per_mwh=1000)
    yield {
        "Market": "1,354 buses, 12 periods; 2,000 limits with 10,000 terms",
        "Without [s]": seconds(plain),
        "With [s]": seconds(limited),
    }


def trajectories() -> Iterator[Row]:
    net, random, n_units = pp.create_empty_network(), np.random.default_rng(0), 390
    duration_h = np.repeat([0.5, 2, 8], [48, 12, 15])
    hm.create_periods(net, len(duration_h), duration_h)
    size_mw, bus = random.uniform(20, 400, n_units), pp.create_bus(net, 500)
    gens = pp.create_gens(net, [bus] * n_units, 0, min_p_mw=0.5 * size_mw)
    hm.create_offers(net, "gen", gens, size_mw, price := random.uniform(20, 120, n_units))
    hm.create_offer(net, "gen", pp.create_gen(net, bus, 0), 2e4, 150)
    times_h = {name: random.choice([1, 4, 8, 24], n_units) for name in ("min_up_h", "min_down_h")}
    hm.create_commitments(net, "gen", gens, initial_on=price < 60, **times_h)  # type: ignore[arg-type]
    share = 0.5 - 0.12 * np.cos(2 * np.pi * np.cumsum(duration_h) / 24)
    load = pp.create_load(net, bus, 0)
    hm.create_market_profile(net, "load", load, "p_mw", value=share * size_mw.sum())
    plain = verified(net)
    for gen, least_mw in zip(gens, 0.5 * size_mw, strict=True):
        rising_mw = np.linspace(0, least_mw, random.integers(3, 15))[1:-1]
        hm.create_trajectory(net, "gen", gen, "startup", 0.5, rising_mw)
        hm.create_trajectory(net, "gen", gen, "shutdown", 0.5, rising_mw[::-2])
    yield {
        "Market": f"390 units, 75 periods; {len(net.trajectory):,} steps",
        "Without [s]": seconds(plain),
        "With [s]": seconds(verified(net)),
    }
