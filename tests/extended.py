"""Seeded random markets that use every table at once."""

import numpy as np
import pandapower as pp

import hydromarket as hm
from tests.markets import demand, grid, line, station


def extended_market(seed, periods=4):
    """Feasible by construction if load may go unserved: everything can stand still."""
    random = np.random.default_rng(seed)
    net = grid(4, periods, random.choice([0.5, 1, 2], periods))
    net.bus["zone"] = ["north", "north", "south", "south"]
    for ends in ((0, 1), (1, 2), (2, 3), (3, 0), (0, 2)):
        line(
            net,
            *ends,
            random.uniform(40, 150),
            random.choice([0, 0.5]),
            random.uniform(5, 15),
            max_loading_percent_nminus1=130,
        )
    hm.create_outages(net, "line", random.choice(5, 2, replace=False))
    for bus in (1, 3):
        demand(net, random.uniform(20, 90, periods), bus)
    pp.create_storage(
        net, 2, 0, 40, soc_percent=50, min_p_mw=-15, max_p_mw=15, charge_efficiency_percent=90
    )
    _add_thermal(net, random)
    _add_river(net, random)
    _add_reserves(net, random)
    for et, element in (("gen", 0), ("load", pp.create_load(net, 1, 0))):
        first = random.integers(periods - 1)
        hm.create_block_order(net, et, element, 25, random.uniform(20, 60), first, first + 1)
    return net


def _add_thermal(net, random):
    for bus in range(3):
        gen = station(
            net,
            [30, 40],
            np.sort(random.uniform(20, 70, 2)),
            bus,
            min_p_mw=15,
            startup_price=random.uniform(0, 200),
            ramp_up_mw_per_h=random.uniform(15, 60),
            ramp_down_mw_per_h=random.uniform(15, 60),
            startup_ramp_mw=random.uniform(20, 60),
            shutdown_ramp_mw=random.uniform(20, 60),
            min_up_h=random.integers(4),
            min_down_h=random.integers(3),
            initial_on=False,
            initial_duration_h=random.integers(1, 4),
        )
        hm.create_startup_step(net, "gen", gen, 3, 300)


def _add_river(net, random):
    top, middle, bottom = hm.create_hydro_reservoirs(
        net,
        1,
        9,
        random.uniform(1.2, 3, 3),
        inflow_m3_per_s=random.uniform(5, 30, 3),
        withdrawal_m3_per_s=2,
        final_water_value_per_hm3=random.uniform(0, 3000, 3),
    )
    hm.create_forebay_curve(net, top, [1, 9], [150, 160])
    for owner in ("a", "b"):
        gen = station(net, 45, random.uniform(0, 30), random.integers(4))
        plant = hm.create_hydro_plant(net, gen, top, owner=owner)
        hm.create_hydro_curve(
            net, plant, np.repeat([40, 62], 3), [10, 30, 50] * 2, [3, 11, 17, 5, 17, 27]
        )
        hm.create_tailrace_curve(net, plant, [0, 100], [100, 103])
    hm.create_forbidden_zone(net, plant, 8, 13)
    link = hm.create_cascade_link(net, top, middle, random.uniform(0, 3), 5, carries="discharge")
    hm.create_transit_flow(net, link, [-2, -1], 1, random.uniform(0, 40, 2))
    hm.create_cascade_link(net, top, bottom, 0.7, carries="spill")
    hm.create_cascade_link(net, middle, bottom, 1.5, carries="diversion", max_flow_m3_per_s=20)
    hm.create_hydro_pump(
        net, pp.create_load(net, 0, 0), top, 20, 1.5, from_reservoir=middle, min_p_mw=8
    )
    for cost, value in ((60_000, 9000), (30_000, 2000)):
        hm.create_future_cost_term(
            net, hm.create_future_cost_cut(net, cost), [top, middle], [value, value / 3]
        )


def _add_reserves(net, random):
    system = hm.create_power_reserve(net, "up", 25, shortage_price_per_mwh=40, response_time_h=0.5)
    north = hm.create_power_reserve(
        net,
        "up",
        8,
        zone="north",
        shortage_price_per_mwh=30,
        response_time_h=0.2,
        counts_toward=system,
    )
    down = hm.create_power_reserve(net, "down", 10, shortage_price_per_mwh=20)
    for product, gens in ((system, net.gen.index), (north, [0, 1]), (down, net.gen.index)):
        hm.create_power_reserve_offers(
            net, "gen", gens, product, 20, random.uniform(0, 5, len(gens))
        )
