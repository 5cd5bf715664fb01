"""The whole market as arrays."""

from dataclasses import dataclass

import numpy as np
from pandapower import pandapowerNet

from hydromarket.arrays import Floats, Ints
from hydromarket.case.converters import Links, Storages, read_links, read_storages
from hydromarket.case.costs import Costs
from hydromarket.case.frozen import Frozen
from hydromarket.case.grid import Grid, read_grid
from hydromarket.case.options import Options
from hydromarket.case.plants import Plants, check_outputs, read_plants
from hydromarket.case.reservoirs import Reservoirs, read_reservoirs
from hydromarket.case.traders import Traders, read_loads, read_stations
from hydromarket.case.units import Units, read_units
from hydromarket.tables.checks import read_sheets
from hydromarket.tables.faults import Faults
from hydromarket.tables.sheets import Sheets

_WATER_TABLES = (
    "period",
    "hydro_reservoir",
    "hydro_plant",
    "hydro_curve",
    "forebay_curve",
    "tailrace_curve",
    "cascade_link",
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

    @property
    def n_periods(self) -> int:
        return len(self.duration_h)

    @property
    def hours(self) -> Floats:
        """The durations as a column, to scale arrays by period and element."""
        return self.duration_h[:, None]

    @property
    def plant_station(self) -> Ints:
        return self.stations.positions(np.full(len(self.plants), "gen"), self.plants.gen)

    @property
    def plant_unit(self) -> Ints:
        return np.searchsorted(self.units.station, self.plant_station)

    @property
    def sheddable_mw(self) -> Floats:
        """By period and load: the demand that may go unserved, at a price."""
        priced = self.options.unserved_price_per_mwh is not None
        return np.maximum(self.loads.min_p_mw, 0) * priced


def read_case(net: pandapowerNet, options: Options) -> tuple[Case, Sheets]:
    """The case, and the tables that it came from. Raises one InputError for all faults."""
    faults = Faults()
    sheets = read_sheets(net, faults)
    if sheets["bus"].empty:
        faults.add("bus", None, None, None, "is empty; a market needs at least one bus")
    costs = Costs(net, sheets, faults)
    if not faults.touch(*_WATER_TABLES):
        reservoirs = read_reservoirs(sheets, options.hydraulics)
        plants = read_plants(sheets, reservoirs, faults)
    faults.raise_any()  # what follows cannot be read from faulty tables
    grid = read_grid(net, sheets, options, faults)
    stations = read_stations(sheets, grid, costs, faults)
    check_outputs(sheets, plants, stations, faults)
    case = Case(
        options=options,
        duration_h=sheets.duration_h,
        grid=grid,
        stations=stations,
        loads=read_loads(sheets, grid, costs, faults),
        units=read_units(sheets, stations, options, faults),
        storages=read_storages(sheets, grid, costs, faults),
        links=read_links(sheets, grid, costs, options.network),
        reservoirs=reservoirs,
        plants=plants,
    )
    faults.raise_any()
    return case, sheets
