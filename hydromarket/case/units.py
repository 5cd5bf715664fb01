"""The stations that may switch off, with their commitment data."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen, empty_without
from hydromarket.case.options import Options
from hydromarket.case.traders import Traders
from hydromarket.case.trajectories import Trajectory, read_trajectories
from hydromarket.case.water.plants import Plants, switching_plants
from hydromarket.messages import remedy
from hydromarket.tables.declaration.trade_schema import COMMITMENT
from hydromarket.tables.faults import Faults
from hydromarket.tables.inputs import Inputs

# Times are compared with this slack, so that thirds of an hour add up to whole hours.
TIME_TOLERANCE_H = 1e-9


@dataclass(frozen=True)
class Steps(Frozen):
    """A start after `off_h` or more costs `rise` more than one after the step before."""

    unit: Ints
    off_h: Floats
    rise: Floats  # by period

    def __len__(self) -> int:
        return len(self.unit)


@dataclass(frozen=True)
class Units(Frozen):
    """Every station with a `commitment` row or a plant that switches. Names are the table's."""

    station: Ints
    startup_price: Floats  # by period
    no_load_price_per_h: Floats  # by period
    ramp_up_mw_per_h: Floats  # by period
    ramp_down_mw_per_h: Floats  # by period
    startup_ramp_mw: Floats
    shutdown_ramp_mw: Floats
    min_up_h: Floats
    min_down_h: Floats
    max_startups: Floats
    earlier_starts: Floats  # which count toward that, from before a rolling window
    initial_on: Floats  # NaN: free
    initial_p_mw: Floats  # NaN: not tied
    initial_duration_h: Floats
    initial_reserve_mw: Floats  # upward, which a stop must cover too
    must_run: Flags  # by period: by its flag or its fixed output
    outage: Flags  # by period: out of service, or derated or offered below its minimum
    unavailable: Flags  # by period: in an outage, or fixed at zero
    steps: Steps
    startup_trajectory: Trajectory
    shutdown_trajectory: Trajectory

    def __len__(self) -> int:
        return len(self.station)

    @property
    def has_trajectory(self) -> Flags:
        return self.startup_trajectory.length_h + self.shutdown_trajectory.length_h > 0

    @property
    def stop_from_mw(self) -> Floats:
        """By period and unit: the most output from which it can stop in that period."""
        return np.where(self.outage, np.inf, self.shutdown_ramp_mw)

    @property
    def back_since(self) -> Ints:
        """By period and unit: the period after its latest outage, or 0."""
        return np.maximum.accumulate(self.outage * np.arange(1, len(self.outage) + 1)[:, None])

    def still(
        self, on: bool, length_h: Floats, duration_h: Floats, unit: Ints | slice = slice(None)
    ) -> Flags:
        """By period and unit: whether it began in that state, less than `length_h` ago."""
        elapsed_h = (np.cumsum(duration_h) - duration_h)[:, None] + self.initial_duration_h[unit]
        return (self.initial_on[unit] == on) & (elapsed_h < length_h - TIME_TOLERANCE_H)


@empty_without("commitment", "hydro_plant", "trajectory")
def read_units(
    inputs: Inputs, stations: Traders, plants: Plants, options: Options, faults: Faults
) -> Units:
    rows, gens = inputs["commitment"], inputs["hydro_plant"].gen[switching_plants(inputs)]
    committed = stations.positions(rows.et, rows.element)
    hydro = stations.positions(np.full(len(gens), "gen"), gens)
    station = np.union1d(committed, hydro)
    available = stations.available[:, station]

    def series(name: str) -> Floats:
        values = np.full((inputs.n_periods, len(stations)), COMMITMENT[name].default, float)
        values[:, committed] = inputs.series("commitment", name)
        # A station that is never in service has no past that could bind it.
        return np.where(available.any(axis=0), values[:, station], COMMITMENT[name].default)

    data = {
        c.name: series(c.name) if c.varies else series(c.name)[0] for c in COMMITMENT.columns[2:]
    }
    if not options.hydraulics:  # (21) is one of the hydraulic constraints
        data["max_startups"] = np.where(np.isin(station, hydro), np.inf, data["max_startups"])
    data["initial_p_mw"] = np.where(data["initial_on"] == 0, 0, data["initial_p_mw"])
    outage = _outages(stations, plants)[:, station]
    fixed, idle = stations.fixed[station], stations.max_p_mw[:, station] == 0
    wanted = data.pop("must_run") > 0
    must_run = (wanted | (fixed & ~idle)) & ~outage
    rising, falling = read_trajectories(inputs, stations, station, data, faults)
    del data["initial_trajectory_h"]
    _excuse_after_outages(must_run, outage, data, rising.length_h, inputs.duration_h)
    return Units(
        station=station,
        must_run=must_run,
        outage=outage,
        unavailable=outage | (fixed & idle & ~wanted),
        earlier_starts=np.zeros(len(station)),
        initial_reserve_mw=np.zeros(len(station)),
        steps=_steps(inputs, stations, station, data["startup_price"]),
        startup_trajectory=rising,
        shutdown_trajectory=falling,
        **data,
    )


def _outages(stations: Traders, plants: Plants) -> Flags:
    """By period and station. The foot of a plant's curve is a minimum too."""
    outage = ~stations.available | (stations.min_p_mw > stations.max_p_mw)
    hydro = stations.positions(np.full(len(plants), "gen"), plants.gen)
    lowest_mw = plants.cells.span(plants.cells.p_mw)[0]
    capped = np.isfinite(plants.max_discharge_m3_per_s)
    below = stations.max_p_mw[:, hydro] < lowest_mw - 1e-9
    below |= plants.max_discharge_m3_per_s < plants.cells.span(plants.cells.discharge_m3_per_s)[0]
    below |= plants.switches & (plants.most_mw < stations.min_p_mw[:, hydro] - 1e-9) & capped
    outage[:, hydro] |= below & ~stations.fixed[hydro]
    return outage


def _excuse_after_outages(
    must_run: Flags, outage: Flags, data: dict[str, Floats], rising_h: Floats, duration_h: Floats
) -> None:
    """After an outage a unit need not run until its minimum down time and start-up are over."""
    begin_h = np.cumsum(duration_h) - duration_h
    for period in np.flatnonzero(outage.any(axis=1)):
        was_on = must_run[period - 1] if period else data["initial_on"] == 1
        tripped = np.flatnonzero(outage[period] & was_on)
        down_h = begin_h[period:, None] - begin_h[period]
        must_run[period:, tripped] &= down_h >= data["min_down_h"][tripped] - TIME_TOLERANCE_H
        back_h = np.maximum(down_h - duration_h[period], 0)
        must_run[period:, outage[period]] &= back_h >= rising_h[outage[period]] - TIME_TOLERANCE_H


def _steps(inputs: Inputs, stations: Traders, switchable: Ints, startup_price: Floats) -> Steps:
    rows = inputs["startup_step"].sort_values("off_h")
    unit = np.searchsorted(switchable, stations.positions(rows.et, rows.element))
    before = rows.startup_price.groupby(unit).shift().to_numpy()
    before = np.where(np.isnan(before), startup_price[:, unit], before)
    return Steps(unit, rows.off_h.to_numpy(), rows.startup_price.to_numpy() - before)


def check_minimums(stations: Traders, switchable: Ints, faults: Faults) -> None:
    """A station that offers less than its minimum must be able to switch off."""
    short = stations.min_p_mw > stations.max_p_mw
    for station in np.flatnonzero(short.any(axis=0)):
        period = short[:, station].argmax()
        offered = f"is above the {stations.max_p_mw[period, station]:g} MW that it offers"
        if station not in switchable:
            problem = f"{offered} in period {period}" + remedy(
                "offer more, or let it switch off with a commitment row"
            )
        elif short[:, station].all():
            problem = f"{offered}, so it could never run" + remedy(
                "offer more, or take it out of service"
            )
        else:
            continue
        least_mw = stations.min_p_mw[period, station]
        faults.add(stations.et[station], stations.element[station], "min_p_mw", least_mw, problem)
