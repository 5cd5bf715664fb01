"""Wind, sun and small plants, whose output is forecast: renovaveis.dat and the PQ records."""

from collections import defaultdict
from math import inf
from typing import Any

import numpy as np
import pandapower as pp

from hydromarket.arrays import Floats
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.market.submarkets import Submarkets
from hydromarket.io.dessem.rows import append_next
from hydromarket.io.dessem.sums import Sum

_WITHOUT = "there is no wind, sun or small plant, so hydro, thermal and deficit meet all the demand"


def write_renewables(
    net: pp.pandapowerNet, deck: Deck, submarkets: Submarkets
) -> dict[int, Sum] | None:
    """Thousands of plants make a few sgens: one for all that no limit or price can tell apart.

    Returns an output by plant, or None without the file. The plants of one sgen have an equal share
    in it, which is exact because every limit has all of them or none.
    """
    if not deck.read("renovaveis.dat", _WITHOUT):
        return None
    outputs: dict[int, Sum] = {}
    for (bus, curtailable, _), plants in _alike(deck, submarkets).items():
        p_mw = np.sum(list(plants.values()), axis=0)
        kind = "curtailable" if curtailable else "fixed"
        name = f"{net.bus.name[bus]} renewables, {kind}, {len(plants)} from plant {min(plants)}"
        row: dict[str, Any] = {"bus": bus, "name": name, "type": "renewable"}
        (sgen,) = append_next(net, "sgen", [row if curtailable else row | {"p_mw": p_mw}])
        if curtailable:
            offer = {"et": "sgen", "element": sgen, "p_mw": p_mw, "price_per_mwh": 0.0}
            append_next(net, "offer", [offer])
        outputs |= dict.fromkeys(plants, Sum.of("sgen", [sgen]) * (1 / len(plants)))
    return outputs


def write_small_plants(net: pp.pandapowerNet, deck: Deck, submarkets: Submarkets) -> None:
    rows = [
        {
            "bus": submarkets.bus(records[0]),
            "name": records[0]["name"],
            "type": "renewable",
            "p_mw": deck.horizon.series(records, "value", 0),
        }
        for records in deck.grouped("PQ", "number", "submarket").values()
    ]
    append_next(net, "sgen", rows)


def _alike(deck: Deck, submarkets: Submarkets) -> dict[tuple[int, bool, Any], dict[int, Floats]]:
    """Each plant's forecast, by its bus, whether it may be curtailed, and its terms in limits."""
    places, forecasts, terms = (
        deck.grouped(kind, "code") for kind in ("EOLICASUBM", "EOLICA-GERACAO", "FR")
    )
    groups: dict[tuple[int, bool, Any], dict[int, Floats]] = defaultdict(dict)
    for code, (*_, plant) in deck.grouped("EOLICA", "code").items():
        if code not in places:
            raise plant.error("has no EOLICASUBM record to give its submarket")
        deck.unused["EOLICA capacity factors"] += plant["capacity_factor"] not in (None, 1)
        p_mw = deck.horizon.series(map(_dated, forecasts.pop(code, [])), "value", 0)
        weights = tuple(
            tuple(term[name] for name in ("number", "begin", "end", "factor"))
            for term in sorted(terms[code], key=lambda term: term["number"])
        )
        key = submarkets.bus(places[code][-1]), bool(plant["curtailable"]), weights
        groups[key][code] = p_mw.clip(0, inf if plant["most"] is None else plant["most"])
    if forecasts:
        raise next(iter(forecasts.values()))[0].error("names a plant that has no EOLICA record")
    return groups


def _dated(record: Record) -> Record:
    begin, end = (
        tuple(record[prefix + part] or 0 for part in ("day", "hour", "half"))
        for prefix in ("", "last_")
    )
    return Record(record.kind, record.place, record.fields | {"begin": begin, "end": end})
