"""The rivers between reservoirs: travel times, and the water already on its way."""

from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.horizon import STEP_H
from hydromarket.io.dessem.water.lakes import Lake

_PROPAGATION = 2  # a travel time that spreads the wave


@dataclass(frozen=True)
class River:
    target: int
    delay_h: float
    earlier_m3_per_s: Floats  # by half-hour, from `delay_h` before the start


def downhill(lakes: dict[int, Lake]) -> list[int]:
    """Each reservoir after all that release into it."""
    above = {code: [i for i in lakes if lakes[i].site.downstream == code] for code in lakes}
    return list(TopologicalSorter(above).static_order())


def read_rivers(deck: Deck, lakes: dict[int, Lake]) -> dict[int, River]:
    """By the reservoir that feeds each."""
    times, releases = _along_rivers(deck, "TVIAG"), _along_rivers(deck, "DEFANT")
    rivers = {}
    for code, lake in lakes.items():
        if lake.site.downstream not in lakes:
            continue
        delay_h = _delay_h(deck, times[code])
        if lakes[lake.site.downstream].inflow_is_total:
            # Nothing more may arrive within the horizon, but the water keeps its worth after it.
            delay_h = max(delay_h, deck.horizon.ends_h[-1])
            earlier = np.zeros(round(delay_h / STEP_H))
            deck.unused["DEFANT above a total inflow"] += len(releases[code])
        else:
            earlier = _earlier_m3_per_s(deck, releases[code], delay_h)
        rivers[code] = River(lake.site.downstream, delay_h, earlier)
    _assume_missing_releases(deck, lakes, rivers)
    return rivers


def _assume_missing_releases(deck: Deck, lakes: dict[int, Lake], rivers: dict[int, River]) -> None:
    """A dry river would starve the plants below, so take the water to have been passing through."""
    passing = {code: lake.net_inflow_m3_per_s[0] for code, lake in lakes.items()}
    for code in filter(rivers.__contains__, downhill(lakes)):
        lake, river, earlier = lakes[code], rivers[code], rivers[code].earlier_m3_per_s
        steady = max(passing[code], lake.least["release"][0])
        if np.isnan(earlier).any():
            deck.assumed["a steady release before the start, where deflant.dat has none"] += [code]
            needed = lakes[river.target].least["release"][0] - passing[river.target]
            earlier[np.isnan(earlier)] = min(max(steady, needed), lake.most["release"][0])
        passing[river.target] += earlier[0] if river.delay_h else steady


def _along_rivers(deck: Deck, kind: str) -> dict[int, list[Record]]:
    """Records may also lead to a gauge, or to a plant that is not imported."""
    found = deck.by_code(kind)
    for code, records in found.items():
        below = deck.sites[code].downstream
        way = ("H", below) if below in deck.codes else None
        found[code] = [record for record in records if (record["to_kind"], record["to"]) == way]
        deck.unused[f"{kind} off the imported rivers"] += len(records) - len(found[code])
    return found


def _delay_h(deck: Deck, records: list[Record]) -> float:
    if not records:
        return 0
    record = records[-1]
    if record["delay_h"] < 0:
        raise record.error("has a negative travel time")
    if record["shape"] == _PROPAGATION:
        deck.assumed["a plain delay in place of a propagation curve"].append(record["code"])
    return record["delay_h"]


def _earlier_m3_per_s(deck: Deck, records: list[Record], delay_h: float) -> Floats:
    """NaN where no record tells. The first release is taken to have held before its date too."""
    times_h = np.arange(-delay_h, 0, STEP_H)
    flows = np.full(len(times_h), np.nan)
    dated = [(*deck.horizon.span_h(record, past=True), record) for record in records]
    dated.sort(key=lambda each: each[0])
    for begin_h, end_h, record in dated:
        if record["value"] < 0:
            raise record.error("has a negative release")
        flows[((times_h >= begin_h) | (record is dated[0][2])) & (times_h < end_h)] = record[
            "value"
        ]
    return flows
