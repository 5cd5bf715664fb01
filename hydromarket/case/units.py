"""The stations that may switch off, with their commitment data."""

from dataclasses import dataclass

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints
from hydromarket.case.frozen import Frozen
from hydromarket.case.options import Options
from hydromarket.case.traders import Traders
from hydromarket.tables.faults import Faults
from hydromarket.tables.schema import COMMITMENT
from hydromarket.tables.sheets import Sheets

# Times are compared with this slack, so that thirds of an hour add up to whole hours.
TIME_TOLERANCE_H = 1e-9


@dataclass(frozen=True)
class Units(Frozen):
    """Every station with a `commitment` row or a hydro plant. Names are the table's."""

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
    initial_on: Floats  # NaN: free
    initial_p_mw: Floats  # NaN: not tied
    must_run: Flags  # by period: by its flag or its fixed output
    unavailable: Flags  # by period: out of service, or with too little on offer to run
    held_on: Flags  # by period: still within the minimum up time that it began with
    held_off: Flags  # by period

    def __len__(self) -> int:
        return len(self.station)


def read_units(sheets: Sheets, stations: Traders, options: Options, faults: Faults) -> Units:
    rows, gens = sheets["commitment"], sheets["hydro_plant"].gen
    committed = stations.positions(rows.et, rows.element)
    hydro = stations.positions(np.full(len(gens), "gen"), gens)
    station = np.union1d(committed, hydro)
    _check_always_on(sheets, stations, station, faults)
    available = stations.available[:, station]

    def series(name: str) -> Floats:
        values = np.full((sheets.n_periods, len(stations)), COMMITMENT[name].default, float)
        values[:, committed] = sheets.series("commitment", name)
        # A station that is never in service has no past that could bind it.
        return np.where(available.any(axis=0), values[:, station], COMMITMENT[name].default)

    data = {
        c.name: series(c.name) if c.varies else series(c.name)[0] for c in COMMITMENT.columns[2:]
    }
    if not options.hydraulics:  # (21) is one of the hydraulic constraints
        data["max_startups"] = np.where(np.isin(station, hydro), np.inf, data["max_startups"])
    data["initial_p_mw"] = np.where(data["initial_on"] == 0, 0, data["initial_p_mw"])
    least_mw, most_mw = stations.min_p_mw[:, station], stations.max_p_mw[:, station]
    fixed = stations.fixed[station]
    wanted = data.pop("must_run") > 0
    elapsed_h = (np.cumsum(sheets.duration_h) - sheets.duration_h)[:, None] + data.pop(
        "initial_duration_h"
    )
    return Units(
        station=station,
        must_run=(wanted | (fixed & (most_mw != 0))) & available,
        unavailable=~available | (least_mw > most_mw) | (fixed & (most_mw == 0) & ~wanted),
        held_on=(data["initial_on"] == 1) & (elapsed_h < data["min_up_h"] - TIME_TOLERANCE_H),
        held_off=(data["initial_on"] == 0) & (elapsed_h < data["min_down_h"] - TIME_TOLERANCE_H),
        **data,
    )


def _check_always_on(sheets: Sheets, stations: Traders, switchable: Ints, faults: Faults) -> None:
    short = stations.min_p_mw > stations.max_p_mw
    for station in np.flatnonzero(short.any(axis=0)):
        period = short[:, station].argmax()
        offered = f"is above the {stations.max_p_mw[period, station]:g} MW that it offers"
        if station not in switchable:
            problem = (
                f"{offered} in period {period}; offer more, or let it switch off with a "
                "commitment row"
            )
        elif short[:, station].all():
            problem = f"{offered}, so it could never run; offer more, or take it out of service"
        else:
            continue
        least_mw = stations.min_p_mw[period, station]
        faults.add(stations.et[station], stations.element[station], "min_p_mw", least_mw, problem)
