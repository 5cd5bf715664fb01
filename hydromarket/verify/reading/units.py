"""The stations that may switch off: their commitment data, and when they cannot or must run."""

import numpy as np

from hydromarket.arrays import Flags, Floats, Ints, sum_columns
from hydromarket.tables.declaration.trade_schema import COMMITMENT
from hydromarket.verify.reading.plants import Plants
from hydromarket.verify.reading.tables import TIME_TOLERANCE_H, Rows, Tables
from hydromarket.verify.reading.traders import Traders


class Units:
    """Each column of `commitment` is an attribute: by unit, or by period and unit."""

    def __init__(self, tables: Tables, stations: Traders, plants: Plants) -> None:
        self.tables, self.stations, self._plants = tables, stations, plants
        rows, pumps = tables["hydro_plant"], tables["hydro_pump"]
        switches, hydro = stations.named_in(tables["commitment"]), stations.of_plants(rows)
        by_planes = np.isin(rows.index, tables["hydro_plane"].hydro_plant)
        switches[hydro] |= ~by_planes | np.isin(rows.reservoir, pumps.to_reservoir[pumps.exclusive])
        self.switches, self.station = switches, np.flatnonzero(switches)
        if not tables.summary.hydraulics:  # a plant's limit on starts is a hydraulic constraint
            self.max_startups[np.isin(self.station, hydro)] = np.inf
        self.initial_p_mw[self.initial_on == 0] = 0
        self.outage = self._outages()[:, self.station]
        self.rising_h, self.falling_h = self._length_h("startup"), self._length_h("shutdown")

    def __len__(self) -> int:
        return len(self.station)

    def __getattr__(self, name: str) -> Floats:
        if name not in COMMITMENT.names:
            raise AttributeError(name)
        rows, default = self.tables["commitment"], COMMITMENT[name].default
        given, owner = getattr(rows, name), self.stations.owners(rows)
        values = np.full((*given.shape[:-1], len(self.stations)), default, float)
        # The row of a station that is never in service counts for nothing.
        values[..., owner] = np.where(self.stations.available[:, owner].any(axis=0), given, default)
        setattr(self, name, values[..., self.station])
        return getattr(self, name)

    def of(self, rows: Rows) -> Ints:
        """By row with `et` and `element`: its unit."""
        return np.searchsorted(self.station, self.stations.owners(rows))

    def required(self) -> Flags:
        """By period and unit: whether it must run. After an outage it has time to come back."""
        producing = self.stations.fixed & (self.stations.max_p_mw != 0)
        required = ((self.must_run > 0) | producing[:, self.station]) & ~self.outage
        back_h, running = np.zeros(len(self)), self.initial_on == 1
        for period, outage in enumerate(self.outage):
            begin_h, end_h = self.tables.edges_h[period : period + 2]
            ready_h = np.maximum(begin_h + self.min_down_h * running, end_h + self.rising_h)
            back_h = np.maximum(back_h, ready_h * outage)
            required[period] &= begin_h >= back_h - TIME_TOLERANCE_H
            running = required[period]
        return required

    def startable_mw(self) -> Floats:
        """By period and station: the most output in the period of a start without notice."""
        stations, most_mw = self.stations, np.zeros(self.stations.available.shape)
        prompt = (
            ~self.outage & ~stations.fixed[self.station] & (self.rising_h + self.falling_h == 0)
        )
        first_mw = np.clip(stations.max_p_mw[:, self.station], 0, self.startup_ramp_mw)
        most_mw[:, self.station] = prompt * first_mw
        hydro = stations.of_plants(self._plants.rows)
        most_mw[:, hydro] = np.minimum(most_mw[:, hydro], self._plants.most_mw())
        return most_mw

    def _length_h(self, kind: str) -> Floats:
        rows = self.tables["trajectory"]
        return sum_columns(rows.duration_h * (rows.kind == kind), self.of(rows), len(self))

    def _outages(self) -> Flags:
        """By period and station: out of service, or left with less than its least output."""
        stations, plants = self.stations, self._plants
        outage = ~stations.available | (stations.max_p_mw < stations.min_p_mw)
        if len(plants):
            hydro, cap = stations.of_plants(plants.rows), plants.rows.max_discharge_m3_per_s
            foot = np.zeros((2, len(plants)))
            for i, curve in plants.curves.items():
                foot[:, i] = curve.points[:, 1:].min(axis=0)
            short = np.isfinite(cap) & (plants.most_mw() < stations.min_p_mw[:, hydro] - 1e-9)
            short |= (cap < foot[0]) | (stations.max_p_mw[:, hydro] < foot[1] - 1e-9)
            outage[:, hydro] |= short & ~stations.fixed[hydro]
        return outage
