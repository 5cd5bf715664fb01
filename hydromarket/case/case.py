"""The whole market as arrays."""

from dataclasses import dataclass

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Flags, Floats, Ints, lagged
from hydromarket.case.converters import Links, Storages, read_links, read_storages
from hydromarket.case.costs import Costs
from hydromarket.case.doubts import trade
from hydromarket.case.frozen import Frozen
from hydromarket.case.grid.grid import Grid, read_grid
from hydromarket.case.grid.outages import Outages, read_outages
from hydromarket.case.groups import Groups, read_groups
from hydromarket.case.options import Options
from hydromarket.case.reserves import Reserves, read_reserves
from hydromarket.case.traders import Traders, read_loads, read_stations
from hydromarket.case.units import TIME_TOLERANCE_H, Units, check_minimums, read_units
from hydromarket.case.water.future import Future, read_future, water_hm3
from hydromarket.case.water.plants import Plants, check_outputs, read_plants
from hydromarket.case.water.pumps import Pumps, read_pumps
from hydromarket.case.water.reservoirs import Reservoirs, read_reservoirs
from hydromarket.case.water.rivers import Rivers, read_rivers
from hydromarket.tables.checks.every_table import read_inputs
from hydromarket.tables.checks.switches import check_switches
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.service import without_absent_numbers

_WATER_TABLES = (
    "period",
    "hydro_reservoir",
    "hydro_plant",
    "hydro_curve",
    "hydro_plane",
    "forebay_curve",
    "tailrace_curve",
    "forbidden_zone",
    "cascade_link",
    "transit_flow",
)


@dataclass(frozen=True)
class Case(Frozen):
    """Everything that the model needs, checked."""

    options: Options
    duration_h: Floats
    grid: Grid
    stations: Traders
    loads: Traders
    units: Units
    storages: Storages
    links: Links
    reservoirs: Reservoirs
    plants: Plants
    rivers: Rivers
    pumps: Pumps
    future: Future
    reserves: Reserves
    outages: Outages
    groups: Groups

    @property
    def n_periods(self) -> int:
        return len(self.duration_h)

    @property
    def hours(self) -> Floats:
        """The durations as a column, to scale arrays by period and element."""
        return self.duration_h[:, None]

    @property
    def edges_h(self) -> Floats:
        """When each period begins, and the last one ends."""
        return np.append(0, np.cumsum(self.duration_h))

    @property
    def plant_station(self) -> Ints:
        return self.stations.positions(np.full(len(self.plants), "gen"), self.plants.gen)

    @property
    def plant_unit(self) -> Ints:
        """-1 for a plant that does not switch."""
        unit = np.searchsorted(self.units.station, self.plant_station)
        return np.where(self.plants.switches, unit, -1)

    @property
    def plant_available(self) -> Flags:
        return self.stations.available[:, self.plant_station]

    @property
    def held_on(self) -> Flags:
        """By period and unit: still within the minimum up time that it began with."""
        unbroken = ~np.logical_or.accumulate(self.units.outage)
        return self.units.still(True, self.units.min_up_h, self.duration_h) & unbroken

    @property
    def held_off(self) -> Flags:
        return self.units.still(False, self.units.min_down_h, self.duration_h)

    @property
    def start_due_h(self) -> Floats:
        """By unit: when a start-up under way is over, rounded up to a period. Else infinite."""
        rising = self.units.startup_trajectory
        left_h = np.where(np.isinf(rising.elapsed_h), np.inf, rising.length_h - rising.elapsed_h)
        edge = np.searchsorted(self.edges_h, left_h - TIME_TOLERANCE_H)
        return np.where(edge > self.n_periods, left_h, self.edges_h.take(edge, mode="clip"))

    @property
    def derating_mw(self) -> Floats:
        """By period and unit: how far its maximum falls, at first from `initial_p_mw`."""
        most_mw = self.stations.max_p_mw[:, self.units.station]
        return np.fmax(lagged(most_mw, self.units.initial_p_mw) - most_mw, 0)

    @property
    def initial_water_hm3(self) -> Floats:
        return water_hm3(self.reservoirs.initial_volume_hm3, self.rivers, self.rivers.earlier)

    @property
    def sheddable_mw(self) -> Floats:
        """By period and load: the demand that may go unserved, at a price."""
        priced = self.options.unserved_price_per_mwh is not None
        return np.maximum(self.loads.min_p_mw, 0) * priced


def read_case(net: pandapowerNet, options: Options) -> tuple[Case, Inputs]:
    """The case, and the tables that it came from. Raises one InputError for all faults."""
    faults = Faults()
    inputs = read_inputs(net, faults)
    check_switches(net, inputs, faults)
    if inputs["bus"].empty:
        faults.add("bus", None, None, None, "is empty; a market needs at least one bus")
    costs = Costs(net, inputs, faults)
    if not faults.touch(*_WATER_TABLES):
        reservoirs = read_reservoirs(inputs, options.hydraulics)
        plants = read_plants(inputs, reservoirs, faults)
        rivers = read_rivers(inputs, options.hydraulics, faults)
    faults.raise_any()  # what follows cannot be read from faulty tables
    grid = read_grid(without_absent_numbers(net, inputs), inputs, options, faults)
    stations = read_stations(inputs, grid, costs, options.hydraulics, faults)
    check_outputs(inputs, plants, stations, faults)
    pumps = read_pumps(inputs, options.hydraulics)
    loads = read_loads(inputs, grid, costs, pumps, faults)
    units = read_units(inputs, stations, plants, options, faults)
    check_minimums(stations, units.station, faults)
    storages = read_storages(inputs, grid, costs, faults)
    links = read_links(inputs, grid, costs, options.network)
    groups = read_groups(inputs, options, grid, storages, links, faults)
    faults.raise_any()
    case = Case(
        options=options,
        duration_h=inputs.duration_h,
        grid=grid,
        stations=stations,
        loads=loads,
        units=units,
        storages=storages,
        links=links,
        reservoirs=reservoirs,
        plants=plants,
        rivers=rivers,
        pumps=pumps,
        future=read_future(inputs, reservoirs),
        reserves=read_reserves(inputs, stations, units, plants),
        outages=read_outages(inputs, grid, options.n_minus_1),
        groups=groups,
    )
    trade.warn_of_stations(inputs, stations, costs, plants)
    trade.warn_of_loads(inputs, loads, costs, pumps)
    trade.warn_of_storages(inputs, storages, costs)
    trade.warn_of_reserve_offers(inputs, case.reserves, stations, units)
    return case, inputs
