"""Small seeded markets that mix every table, and in which limits of every kind often bind.

Cleared with `OPTIONS`, each is feasible by design: demand may go unserved, whatever must run
stands beside a large cheap bid, every lake can keep or spill its inflow, and a limit that such a
standstill would break has a penalty price.
"""

from math import ceil, nan
from typing import NamedTuple

import numpy as np
import pandapower as pp

import hydromarket as hm
from hydromarket.tables.declaration.group_schema import GROUP_LIMIT, QUANTITIES
from tests.markets import KV, grid, line

OPTIONS = {"unserved_price_per_mwh": 400, "loss_segments": 3}
NORTH, MILL, CITY, PORT, ISLE = BUSES = (10, 13, 16, 19, 22)  # indices that are no positions

_QUANTITIES = [(table, column) for table, columns in QUANTITIES.items() for column in columns]
_LIMITS_IN_A_MARKET = 4
SEEDS = range(ceil(len(_QUANTITIES) / _LIMITS_IN_A_MARKET))  # together they limit every quantity


class _Limit(NamedTuple):
    """How to limit a quantity so that the limit tends to bind."""

    names: tuple[str, ...]
    side: str
    value_range: tuple[float, float]
    penalty_price: float
    may_be_hard: tuple[str, ...] = GROUP_LIMIT["over"].choices


_IN_A_PERIOD = ("period",)
_LIMITS = {
    ("gen", "p_mw"): _Limit(("Lignite", "Upper"), "max", (25, 50), 12),
    ("gen", "on"): _Limit(("Coal", "Gas"), "max", (1, 1), 150, _IN_A_PERIOD),
    ("gen", "startup"): _Limit(("Gas",), "max", (0, 0), 100),
    ("sgen", "p_mw"): _Limit(("Wind",), "max", (5, 12), 15),
    ("sgen", "on"): _Limit(("Biomass",), "max", (0, 0), 60),
    ("sgen", "startup"): _Limit(("Biomass",), "max", (0, 0), 60),
    ("ext_grid", "p_mw"): _Limit(("Import",), "min", (15, 25), 20, ()),
    ("ext_grid", "on"): _Limit(("Import",), "min", (1, 1), 200, ()),
    ("ext_grid", "startup"): _Limit(("Import",), "max", (0, 0), 80),
    ("load", "p_mw"): _Limit(("Factory",), "max", (5, 15), 20),
    ("storage", "p_mw"): _Limit(("City",), "min", (-1.5, -0.5), 6),
    ("storage", "e_mwh"): _Limit(("City",), "min", (14, 19), 5, _IN_A_PERIOD),
    ("line", "flow_mw"): _Limit(("Valley", "Direct"), "max", (25, 45), 15),
    ("trafo", "flow_mw"): _Limit(("Coupler",), "max", (0, 3), 15),
    ("impedance", "flow_mw"): _Limit(("Coast",), "max", (3, 10), 15),
    ("dcline", "flow_mw"): _Limit(("Cable",), "max", (3, 8), 15),
    ("hydro_plant", "discharge_m3_per_s"): _Limit(("Middle", "Lower"), "max", (10, 25), 8),
    ("hydro_reservoir", "volume_hm3"): _Limit(("Upper",), "min", (2.9, 3), 2000, _IN_A_PERIOD),
    ("hydro_reservoir", "release_m3_per_s"): _Limit(("Upper",), "max", (15, 25), 5, _IN_A_PERIOD),
    ("hydro_reservoir", "spill_m3_per_s"): _Limit(("Upper",), "min", (3, 6), 5, _IN_A_PERIOD),
    ("cascade_link", "flow_m3_per_s"): _Limit(("Canal",), "min", (3, 8), 9, _IN_A_PERIOD),
    ("power_reserve_offer", "p_mw"): _Limit(("Lignite up",), "max", (2, 6), 4),
}


def mixed_market(seed, periods=4):
    """The same seed always gives the same market."""
    market = _Market(seed, periods)
    market.add_grid()
    market.add_stations()
    market.add_units()
    market.add_loads()
    market.add_storage()
    market.add_lakes()
    market.add_plants()
    market.add_reserves()
    market.add_group_limits()
    return market.net


def index_of(net, table, name):
    return int(net[table].index[net[table].name == name][0])


class _Market:
    def __init__(self, seed, periods):
        self.seed, self.periods, self.random = seed, periods, np.random.default_rng(seed)
        self.between = self.random.uniform
        self.limited = [
            _QUANTITIES[(seed + i * len(SEEDS)) % len(_QUANTITIES)]
            for i in range(_LIMITS_IN_A_MARKET)
        ]
        self.net = net = grid(len(BUSES))
        net.bus.index = list(BUSES)
        net.bus["name"] = ["North", "Mill", "City", "Port", "Isle"]
        net.bus["zone"] = ["north", "north", "south", "south", "isle"]
        net.period = net.period.iloc[:0]
        self.hours = self.random.choice([0.5, 1, 2], periods) if seed % 2 else np.ones(periods)
        # A Sunday's last hours, so that a day and a week end within the horizon.
        clock = {"start": "2026-03-08 22:00", "time_zone": "Europe/Oslo"} if seed % 3 else {}
        hm.create_periods(net, periods, self.hours, **clock)

    def chance(self, share=0.5):
        return self.random.random() < share

    def maybe(self, low, high, share=0.5):
        return self.between(low, high) if self.chance(share) else nan

    def any_period(self):
        return int(self.random.integers(self.periods))

    def vary(self, table, element, column, low, high):
        values = self.between(low, high, self.periods)
        hm.create_market_profile(self.net, table, element, column, value=values)

    def interrupt(self, table, element, column="in_service"):
        hm.create_market_profile(self.net, table, element, column, self.any_period(), 0)

    def add_grid(self):
        """A ring with a chord, and an island behind a DC line."""
        net, between = self.net, self.between
        secure = {"max_loading_percent_nminus1": 160}
        line(net, NORTH, MILL, between(50, 90), self.random.choice([0, 1]), name="Hill", **secure)
        valley = line(net, MILL, CITY, between(25, 45), name="Valley", parallel=2, **secure)
        direct = line(net, NORTH, CITY, between(30, 60), name="Direct", df=0.9, **secure)
        net.line.loc[valley, ["min_angle_degree", "max_angle_degree"]] = -3, between(1.2, 3)
        pp.create_transformer_from_parameters(
            net, NORTH, PORT, between(25, 50), KV, KV, 0, 5, 0, 0, name="Coupler"
        )
        net.trafo["max_loading_percent"] = 90.0
        pp.create_impedance(net, PORT, CITY, 0, 0.04, between(25, 50), name="Coast")
        losses = (2, 0.1) if self.chance() else (0, 0)
        pp.create_dcline(net, CITY, ISLE, 0, *losses, 1, 1, name="Cable", max_p_mw=between(9, 20))
        if self.chance():
            net.dcline["min_p_mw"] = -5.0
        if self.seed % 2:
            hm.create_outage(net, "line", valley, circuits=1)
            hm.create_outage(net, *(("trafo", 0) if self.chance() else ("line", direct)))
        elif self.chance(0.7):
            self.interrupt(*(("line", direct) if self.chance() else ("dcline", 0)))
        self.factory_bus = self._add_rare_elements() if self.seed % 3 == 1 else CITY

    def _add_rare_elements(self):
        """Gives the bus behind a transformer with three windings."""
        net = self.net
        works, spare, depot = pp.create_buses(
            net, 3, KV, name=["Works", "Spare", "Depot"], zone=["south", "south", "north"]
        )
        ratings_mva = 40, self.between(10, 25), 20
        pp.create_transformer3w_from_parameters(
            net, CITY, works, spare, KV, KV, KV, *ratings_mva, 5, 5, 5, 0, 0, 0, 0, 0, name="Feeder"
        )
        net.trafo3w["max_loading_percent"] = 100.0
        pp.create_switch(net, NORTH, depot, "b")
        pp.create_motor(net, depot, 0.5, 0.9)
        pp.create_shunt(net, NORTH, 0, 0.2)
        pp.create_ward(net, NORTH, 0.3, 0, 0.1, 0)
        pp.create_xward(net, NORTH, 0.3, 0, 0.1, 0, 0, 10, 1)
        return works

    def station(self, et, name, bus, p_mw, prices, **columns):
        """With an equal block at each price."""
        net = self.net
        if et == "ext_grid":
            element = pp.create_ext_grid(net, bus, name=name, **columns)
        else:
            create = pp.create_gen if et == "gen" else pp.create_sgen
            element = create(net, bus, 0, name=name, index=1 + 2 * len(net[et]), **columns)
        if len(prices):
            hm.create_offer(net, et, element, p_mw / len(prices), np.sort(prices))
        return element

    def add_stations(self):
        """Those that are always on."""
        net, between = self.net, self.between
        prices = between(12, 30, 2)
        lignite = self.station("gen", "Lignite", MILL, 50, prices, type="coal", owner="Ash")
        hm.create_offer(net, "gen", lignite, 40, between(12, 30), self.any_period())
        peaker = self.station("gen", "Peaker", CITY, 0, [], max_p_mw=70, min_p_mw=0, type="gas")
        pp.create_pwl_cost(net, peaker, "gen", [[0, 30, between(55, 70)], [30, 70, 95]])
        diesel = self.station("gen", "Diesel", ISLE, 0, [], max_p_mw=25, min_p_mw=0, owner="Birch")
        pp.create_poly_cost(net, diesel, "gen", between(60, 110), cp0_eur=5)
        net.gen["controllable"] = True
        wind = self.station("sgen", "Wind", PORT, 35, [between(0, 3)], type="wind", max_p_mw=35)
        self.vary("sgen", wind, "max_p_mw", 8, 35)
        self.vary("sgen", self.station("sgen", "Solar", NORTH, 0, []), "p_mw", 3, 12)
        first = int(self.random.integers(self.periods - 1))
        hm.create_block_order(
            net, "gen", lignite, 10, between(15, 45), first, first + 1, name="Night shift"
        )

    def add_units(self):
        """Those that switch. Only Coal is on at first."""
        net, between, maybe = self.net, self.between, self.maybe
        coal = self.station(
            "gen", "Coal", NORTH, 60, between(18, 40, 2), min_p_mw=15, type="coal", owner="Ash"
        )
        hm.create_commitment(
            net,
            "gen",
            coal,
            no_load_price_per_h=maybe(20, 100),
            ramp_up_mw_per_h=between(4, 12),
            ramp_down_mw_per_h=between(4, 12),
            shutdown_ramp_mw=maybe(15, 30),
            min_up_h=3,
            min_down_h=maybe(1, 3),
            must_run=self.chance(0.3),
            initial_on=True,
            initial_duration_h=between(1, 4),
            initial_p_mw=between(15, 45),
        )
        gas = self.station(
            "gen", "Gas", NORTH, 40, between(15, 35, 1), min_p_mw=12, type="gas", owner="Birch"
        )
        gradual = self.seed % 3 != 1
        is_free = not {("gen", "on"), ("gen", "startup")} & set(self.limited)
        hm.create_commitment(
            net,
            "gen",
            gas,
            startup_price=between(20, 150),
            startup_ramp_mw=maybe(14, 30),
            min_up_h=maybe(1, 3),
            max_startups=1,
            initial_on=False,
            initial_duration_h=between(1, 4),
            initial_trajectory_h=0.5 if gradual and is_free and self.seed % 2 else nan,
        )
        hm.create_startup_step(net, "gen", gas, 3, between(150, 250))
        if gradual:
            hm.create_trajectory(net, "gen", gas, "startup", 1, 6)
            hm.create_trajectory(net, "gen", gas, "shutdown", 1, 4)
        for et, name, prices in (("sgen", "Biomass", (15, 35)), ("ext_grid", "Import", (35, 70))):
            element = self.station(et, name, PORT, 30, between(*prices, 1), min_p_mw=0, max_p_mw=30)
            if {(et, "on"), (et, "startup")} & set(self.limited):
                net[et].loc[element, "min_p_mw"] = 8
                hm.create_commitment(net, et, element, startup_price=30, initial_on=False)
            elif self.chance(0.3):
                self.interrupt(et, element)

    def add_loads(self):
        net, between = self.net, self.between
        for name, bus, most_mw in (("City", CITY, 150), ("Isle", ISLE, 42)):
            load = pp.create_load(net, bus, most_mw, name=name, index=2 + 3 * len(net.load))
            self.vary("load", load, "p_mw", most_mw / 4, most_mw)
        for name, bus in (("Smelter", NORTH), ("Export", PORT)):
            load = pp.create_load(net, bus, 0, name=name, owner="Ash" if bus == NORTH else None)
            hm.create_bid(net, "load", load, [20, 200], [between(25, 60), between(4, 9)])
        hm.create_bid(net, "load", load, [25, 200], [between(70, 90), 5], self.any_period())
        factory = pp.create_load(net, self.factory_bus, 0, name="Factory")
        self.vary("bid", hm.create_bid(net, "load", factory, 25, 80), "price_per_mwh", 40, 120)
        hm.create_block_order(net, "load", factory, 5, between(30, 90), 1, 2, name="Furnace")

    def add_storage(self):
        """It has the name of a load and of a bus."""
        pp.create_storage(
            self.net,
            CITY,
            0,
            self.between(38, 42),
            soc_percent=50,
            min_e_mwh=self.between(0, 8),
            min_p_mw=-self.between(6, 15),
            max_p_mw=self.between(6, 15),
            name="City",
            controllable=True,
            owner="Birch",
            charge_efficiency_percent=self.random.choice([90, 100]),
            discharge_efficiency_percent=self.random.choice([95, 100]),
            min_final_e_mwh=self.maybe(8, 19),
        )

    def add_lakes(self):
        """Upper is large, Middle has soft limits, and Lower holds next to nothing."""
        net, between, maybe = self.net, self.between, self.maybe
        has_cuts = self.seed % 2 == 0
        upper = hm.create_hydro_reservoir(
            net,
            1,
            9,
            3,
            min_final_volume_hm3=maybe(2.85, 3),
            inflow_m3_per_s=20,
            min_release_m3_per_s=maybe(2, 5),
            max_release_m3_per_s=maybe(30, 45),
            min_spill_m3_per_s=maybe(0.5, 2, 0.3),
            withdrawal_m3_per_s=2,
            evaporation_m3_per_s=0.5,
            final_water_value_per_hm3=nan if has_cuts else between(1000, 6000),
            name="Upper",
            index=4,
        )
        self.vary("hydro_reservoir", upper, "inflow_m3_per_s", 15, 30)
        middle = hm.create_hydro_reservoir(
            net,
            2,
            2.2,
            between(2, 2.2),
            min_final_volume_hm3=maybe(2.1, 2.2),
            inflow_m3_per_s=between(8, 15),
            min_release_m3_per_s=maybe(25, 45),
            release_ramp_m3_per_s_per_h=maybe(5, 12),
            initial_release_m3_per_s=15,
            max_spill_m3_per_s=maybe(5, 20),
            final_water_value_per_hm3=between(0, 3000),
            penalty_price_per_hm3=between(3000, 9000),
            name="Middle",
            index=2,
        )
        lower = hm.create_hydro_reservoir(
            net, 0, between(0.01, 0.08), 0.01, inflow_m3_per_s=3, name="Lower", index=7
        )
        hm.create_cascade_link(net, upper, lower, 0.5, carries="spill")
        hm.create_cascade_link(net, middle, lower, self.random.choice([0, 1]), 10)
        self.canal = hm.create_cascade_link(
            net,
            middle,
            lower,
            carries="diversion",
            min_flow_m3_per_s=maybe(1, 2),
            max_flow_m3_per_s=between(8, 12),
        )
        for cost, value in ((40_000, between(6000, 9000)), (19_000, 1500)) * has_cuts:
            cut = hm.create_future_cost_cut(net, cost, name=f"Cut at {cost}")
            hm.create_future_cost_term(net, cut, [upper, middle], [value, value / 10])

    def add_plants(self):
        """Upper has a curve and the others have planes. Lower's owner is given on its gen."""
        net, between = self.net, self.between
        upper, middle, lower = net.hydro_reservoir.index
        gen = self.station("gen", "Upper", MILL, 45, between(0, 8, 1))
        plant = hm.create_hydro_plant(
            net, gen, upper, head_loss_percent=2, efficiency_percent=88, owner="Ash", name="Upper"
        )
        own = plant if self.chance() else None
        tunnel = hm.create_cascade_link(
            net, upper, middle, between(0, 2), 5, carries="discharge", hydro_plant=own
        )
        hm.create_transit_flow(net, tunnel, -1, 1, between(0, 20))
        if self.seed % 3 == 0:
            hm.create_forebay_curve(net, upper, [1, 9], [150, 160])
            hm.create_tailrace_curve(net, plant, [0, 100], [100, 103])
            hm.create_hydro_curve(net, plant, [45, 45, 60, 60], [10, 50] * 2, [3.5, 19, 5, 26])
        else:
            hm.create_hydro_curve(net, plant, 70, [8, 30, 50], [4, 18, 28])
        if self.seed % 2:
            hm.create_forbidden_zone(net, plant, 8, 13)
        gen = self.station("gen", "Middle", MILL, 40, between(0, 8, 1))
        plant = hm.create_hydro_plant(
            net,
            gen,
            middle,
            owner="Birch",
            max_discharge_m3_per_s=between(25, 45),
            name="Middle",
            index=5,
        )
        hm.create_hydro_plane(net, plant, [0, 2], [0.8, 0.5], [0, 2], [0, -0.02])
        gen = self.station("gen", "Lower", PORT, 30, between(0, 8, 1), owner="Cedar")
        plant = hm.create_hydro_plant(net, gen, lower, max_discharge_m3_per_s=40, name="Lower")
        hm.create_hydro_plane(net, plant, 0, 0.4)
        if self.chance(0.3):
            self.interrupt("hydro_plant", plant, "max_discharge_m3_per_s")
        hm.create_hydro_pump(
            net,
            pp.create_load(net, MILL, 0, name="Pump"),
            upper,
            between(5, 12),
            between(0.9, 1.2),
            from_reservoir=middle,
            min_p_mw=self.maybe(2, 4, 0.3),
            exclusive=self.chance(),
            name="Pump",
        )

    def add_reserves(self):
        """Peaker alone can hold the product that allows no shortage."""
        net, between = self.net, self.between
        up = hm.create_power_reserve(
            net, "up", 30, shortage_price_per_mwh=between(15, 40), response_time_h=0.5, name="Slow"
        )
        self.vary("power_reserve", up, "p_mw", 20, 45)
        fast = hm.create_power_reserve(
            net, "up", 8, zone="south", response_time_h=0.2, counts_toward=up, name="Fast"
        )
        down = hm.create_power_reserve(net, "down", 12, shortage_price_per_mwh=20, name="Down")
        self.reserve_offers = {}
        for name, product, p_mw, offline_p_mw in (
            ("Lignite", up, 20, nan),
            ("Gas", up, 10, nan if len(net.get("trajectory", ())) else 5),
            ("Upper", up, 10, nan),
            ("Peaker", fast, 15, nan),
            ("Lignite", down, 10, nan),
            ("Coal", down, 10, nan),
        ):
            gen = index_of(net, "gen", name)
            self.reserve_offers[f"{name} {net.power_reserve.direction[product]}"] = (
                hm.create_power_reserve_offer(
                    net, "gen", gen, product, p_mw, between(0.5, 5), offline_p_mw=offline_p_mw
                )
            )

    def add_group_limits(self):
        for number, (table, column) in enumerate(self.limited):
            limit = _LIMITS[table, column]
            over = str(self.random.choice(["period", *GROUP_LIMIT["over"].choices]))
            is_hard = over in limit.may_be_hard and self.chance(0.6)
            hours = {"period": 1, "horizon": self.hours.sum()}.get(over, self.hours.sum() / 2)
            group = hm.create_group_limit(
                self.net,
                **{f"{limit.side}_value": hours * self.between(*limit.value_range)},
                penalty_price=nan if is_hard else limit.penalty_price * self.between(0.5, 1.5),
                over=over,
                name=f"Rule {'ABCD'[number]}",
                index=5 + 2 * number,
            )
            elements = [self._element(table, name) for name in limit.names]
            factors = [1, 0.8 if column != "on" else 1][: len(elements)]
            hm.create_group_limit_term(self.net, group, table, elements, column, factors)
            if over == "period" and self.chance():
                self.vary("group_limit", group, f"{limit.side}_value", *limit.value_range)

    def _element(self, table, name):
        if table == "cascade_link":
            return self.canal
        if table == "power_reserve_offer":
            return self.reserve_offers[name]
        return index_of(self.net, table, name)
