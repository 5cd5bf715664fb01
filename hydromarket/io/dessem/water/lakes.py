"""Each reservoir's state and inflows, and room for its limits."""

from calendar import monthrange
from collections import defaultdict
from dataclasses import dataclass
from math import inf, nan

import numpy as np
from numpy.polynomial.polynomial import polyval

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.files.registry import Site

_INCREMENTAL, _REGULATED = 1, 3  # an inflow without, and with, what the reservoirs above release


@dataclass
class Lake:
    """Arrays are by period."""

    site: Site
    initial_hm3: float
    inflow_m3_per_s: Floats
    inflow_is_total: bool  # it includes all that the rivers bring within the horizon
    withdrawal_m3_per_s: Floats
    evaporation_m3_per_s: float
    least: dict[str, Floats]  # by quantity: volume, release, spill, discharge, diversion, output
    most: dict[str, Floats]
    ramp_m3_per_s_per_h: Floats
    initial_release_m3_per_s: float = nan

    @property
    def net_inflow_m3_per_s(self) -> Floats:
        return self.inflow_m3_per_s - self.withdrawal_m3_per_s - self.evaporation_m3_per_s


def read_lakes(deck: Deck) -> dict[int, Lake]:
    horizon, n = deck.horizon, len(deck.horizon)
    states, inflows, withdrawals = map(deck.by_code, ("UH", "inflow", "DA"))
    lakes = {}
    for code, (state,) in states.items():
        site = deck.sites[code]
        initial_hm3 = deck.initial_hm3(code)
        deck.unused["UH dead volumes being filled"] += bool(state["dead_hm3"])
        inflow = horizon.steps(inflows[code], "value", nan)
        if np.isnan(inflow).any():
            deck.assumed["no inflow where dadvaz.dat gives none"].append(code)
        taken = horizon.mean(horizon.steps(withdrawals[code], "value", 0))
        lakes[code] = Lake(
            site,
            initial_hm3,
            # A negative withdrawal is water that comes back.
            horizon.mean(np.nan_to_num(inflow)) - np.minimum(taken, 0),
            _is_total(inflows[code]),
            np.maximum(taken, 0),
            _evaporation_m3_per_s(deck, site, initial_hm3) if state["evaporates"] else 0,
            defaultdict(lambda: np.zeros(n), volume=np.full(n, site.min_volume_hm3)),
            defaultdict(lambda: np.full(n, inf), volume=np.full(n, site.max_volume_hm3)),
            np.full(n, inf),
        )
    return lakes


def _is_total(inflows: list[Record]) -> bool:
    for record in inflows:
        if record["nature"] not in (_INCREMENTAL, _REGULATED):
            raise record.error(
                f"is of type {record['nature']}; give it as type 1, incremental, or 3, regulated"
            )
        if record["nature"] != inflows[0]["nature"]:
            raise record.error("is of another type than the plant's first; give all in one type")
    return any(record["nature"] == _REGULATED for record in inflows)


def _evaporation_m3_per_s(deck: Deck, site: Site, volume_hm3: float) -> float:
    """The month's depth, over the lake's area at the start."""
    start = deck.horizon.start
    area_km2 = max(polyval(polyval(volume_hm3, site.forebay), site.area_km2), 0)
    month_s = 86400 * monthrange(start.year, start.month)[1]
    return float(1e3 * area_km2 * site.evaporation_mm[start.month - 1] / month_s)
