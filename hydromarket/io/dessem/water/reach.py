"""Narrows each plant's volume and release limits to what the horizon can reach.

The level curves are replaced by chords between these limits. Across a whole lake, or up to a
flood release, the chords would be metres off.
"""

import numpy as np

from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.water.basin import diversions
from hydromarket.io.dessem.water.lakes import Lake
from hydromarket.io.dessem.water.links import River, downhill

_ROOM = 1.02  # so that a full lake is not left with exactly one possible release


def narrow_to_reach(deck: Deck, lakes: dict[int, Lake], rivers: dict[int, River]) -> None:
    gain, loss = _side_flows_m3_per_s(deck, lakes)
    hm3_per_m3_per_s = HM3_PER_M3_PER_S_H * deck.horizon.ends_h
    for code in downhill(lakes):
        lake = lakes[code]
        most_in = max(lake.net_inflow_m3_per_s.max() + gain[code], 0)
        most_out = _most_release_m3_per_s(lake, most_in, hm3_per_m3_per_s)
        if (river := rivers.get(code)) and not lakes[river.target].inflow_is_total:
            gain[river.target] += river.earlier_m3_per_s.max(initial=most_out)
        if lake.site.p_mw:
            lake.most["release"] = np.minimum(lake.most["release"], most_out)
            drain = max(most_out + loss[code] - lake.net_inflow_m3_per_s.min(), 0)
            _narrow_volume(lake, drain * hm3_per_m3_per_s[-1], most_in * hm3_per_m3_per_s[-1])


def limit_diversions(deck: Deck, lakes: dict[int, Lake]) -> None:
    """To what the turbines at their end can take, since decks write no limit as 9999999."""
    for source, target in diversions(deck).items():
        if source in lakes:
            lake, turbines = lakes[source], deck.sites[target].discharge_m3_per_s
            most = np.minimum(lake.most["diversion"], lake.site.max_diversion_m3_per_s)
            if turbines:
                most = np.minimum(most, np.maximum(turbines, lake.least["diversion"]))
            lake.most["diversion"] = most


def _side_flows_m3_per_s(
    deck: Deck, lakes: dict[int, Lake]
) -> tuple[dict[int, float], dict[int, float]]:
    """The most that pumps and diversions bring to each reservoir, and take from it."""
    ways = [(record["source"], record["code"], record["most"]) for record in deck.records["USIE"]]
    for source, target in diversions(deck).items():
        if source in lakes:
            most = lakes[source].most["diversion"].max()
            ways.append((source, target, most if np.isfinite(most) else 0))
    gain, loss = dict.fromkeys(deck.sites, 0.0), dict.fromkeys(deck.sites, 0.0)
    for source, target, flow in ways:
        if source in lakes and target in deck.sites:
            loss[source] += flow
            gain[target] += flow
    return gain, loss


def _most_release_m3_per_s(lake: Lake, most_in: float, hm3_per_m3_per_s: np.ndarray) -> float:
    """Enough for full turbines, and for passing all that comes while drawing down as required."""
    drawdown = np.max((lake.initial_hm3 - lake.most["volume"]) / hm3_per_m3_per_s, initial=0)
    needed = max(
        lake.site.discharge_m3_per_s + lake.least["spill"].max(),
        lake.least["release"].max(),
        np.nan_to_num(lake.initial_release_m3_per_s),
        _ROOM * (most_in + drawdown),
    )
    return float(min(needed, lake.most["release"].max()))


def _narrow_volume(lake: Lake, fall_hm3: float, rise_hm3: float) -> None:
    """A limit that is out of reach stays, so that `clear` names it."""
    least, most = lake.least["volume"], lake.most["volume"]
    lake.least["volume"] = np.maximum(least, np.minimum(lake.initial_hm3 - fall_hm3, most))
    lake.most["volume"] = np.minimum(most, np.maximum(lake.initial_hm3 + rise_hm3, least))
