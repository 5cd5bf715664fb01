"""Each reservoir's state and inflows, and room for its limits."""

from calendar import monthrange
from collections import defaultdict
from dataclasses import dataclass
from math import inf, nan

import numpy as np
from numpy.polynomial.polynomial import polyval

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.registry import Site

_INCREMENTAL = 1  # an inflow without what comes from the reservoirs above


@dataclass
class Lake:
    """Arrays are by period."""

    site: Site
    initial_hm3: float
    inflow_m3_per_s: Floats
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
        initial_hm3 = min(site.volume_hm3(state["useful_percent"]), site.max_volume_hm3)
        deck.unused["UH dead volumes being filled"] += bool(state["dead_hm3"])
        for record in inflows[code]:
            if record["nature"] != _INCREMENTAL:
                raise record.error(f"is of type {record['nature']}; give it as type 1, incremental")
        inflow = horizon.steps(inflows[code], "value", nan)
        if np.isnan(inflow).any():
            deck.assumed["no inflow where dadvaz.dat gives none"].append(code)
        taken = horizon.mean(horizon.steps(withdrawals[code], "value", 0))
        lakes[code] = Lake(
            site,
            initial_hm3,
            # A negative withdrawal is water that comes back.
            horizon.mean(np.nan_to_num(inflow)) - np.minimum(taken, 0),
            np.maximum(taken, 0),
            _evaporation_m3_per_s(deck, site, initial_hm3) if state["evaporates"] else 0,
            defaultdict(lambda: np.zeros(n), volume=np.full(n, site.min_volume_hm3)),
            defaultdict(lambda: np.full(n, inf), volume=np.full(n, site.max_volume_hm3)),
            np.full(n, inf),
        )
    return lakes


def _evaporation_m3_per_s(deck: Deck, site: Site, volume_hm3: float) -> float:
    """The month's depth, over the lake's area at the start."""
    start = deck.horizon.start
    area_km2 = max(polyval(polyval(volume_hm3, site.forebay), site.area_km2), 0)
    month_s = 86400 * monthrange(start.year, start.month)[1]
    return float(1e3 * area_km2 * site.evaporation_mm[start.month - 1] / month_s)
