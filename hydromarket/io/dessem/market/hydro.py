"""The hydro plants of a market: planes in place of curves, and Itaipu's two halves."""

from copy import deepcopy
from math import inf

import numpy as np
import pandapower as pp

from hydromarket.errors import InputError
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.market.submarkets import Submarkets, write_line
from hydromarket.io.dessem.rows import append_elements, append_next, append_rows
from hydromarket.io.dessem.sums import Limits, Sum
from hydromarket.io.dessem.water.lakes import Lake
from hydromarket.io.dessem.water.links import River
from hydromarket.io.dessem.water.planes import Production, planes_of
from hydromarket.io.dessem.water.reach import narrow_to_reach
from hydromarket.io.dessem.water.write_plants import with_turbines

# RI records name neither: DESSEM knows the plant by its code, and the node by its name.
_ITAIPU, _IVAIPORA = 66, "IV"


def write_hydro(
    net: pp.pandapowerNet,
    deck: Deck,
    lakes: dict[int, Lake],
    rivers: dict[int, River],
    submarkets: Submarkets,
) -> None:
    reach = deepcopy(lakes)  # the planes span it, but the reservoirs keep their own limits
    narrow_to_reach(deck, reach, rivers)
    gens, plants, planes = {}, {}, []
    for code, lake in with_turbines(lakes).items():
        site, most_mw = lake.site, lake.most["output"]
        if site.submarket not in submarkets.buses:
            raise InputError(
                f"hidr.dat puts {site.name} in submarket {site.submarket}, which has no SIST record"
            )
        gens[code] = {
            "bus": submarkets.buses[site.submarket],
            "name": site.name,
            "type": "hydro",
            "in_service": most_mw.any(),
            "min_p_mw": 0.0,
            "max_p_mw": most_mw,
            "submarket": site.submarket,
            "code": code,
        }
        production = Production(deck, code, reach[code])
        most_m3_per_s = production.most_discharge_m3_per_s() * most_mw / site.p_mw
        plants[code] = {
            "name": site.name,
            "gen": code,
            "reservoir": code,
            "max_discharge_m3_per_s": most_m3_per_s,
        }
        planes += [{"hydro_plant": code} | plane for plane in planes_of(production, most_m3_per_s)]
    append_elements(net, "gen", gens)
    append_rows(net, "hydro_plant", plants)
    append_next(net, "hydro_plane", planes)
    offers = [
        {"et": "gen", "element": code, "p_mw": lakes[code].site.p_mw, "price_per_mwh": 0.0}
        for code in gens
    ]
    append_next(net, "offer", offers)


def split_itaipu(
    net: pp.pandapowerNet, deck: Deck, submarkets: Submarkets, limits: Limits
) -> dict[tuple[int, int], Sum]:
    """Its 60 Hz half feeds Ivaiporã. The 50 Hz half feeds Paraguay and its own submarket.

    Returns the output of each, by plant and group of units.
    """
    records, horizon = deck.records["RI"], deck.horizon
    if not records or _ITAIPU not in net.gen.index:
        deck.unused["RI without Itaipu"] += len(records)
        return {}
    bus = int(net.gen.bus[_ITAIPU])
    paraguay_mw = horizon.series(records, "paraguay", 0)
    append_next(net, "load", [{"bus": bus, "name": "ANDE", "type": "export", "p_mw": paraguay_mw}])
    if _IVAIPORA not in submarkets.buses:
        raise records[0].error(f"needs an IA record that joins {_IVAIPORA} to a submarket")
    rated_mw = np.full(len(horizon), deck.sites[_ITAIPU].p_mw)
    line = write_line(net, "Itaipu 60 Hz", bus, submarkets.buses[_IVAIPORA], rated_mw)
    at_60 = Sum.of("dcline", [line], "flow_mw")
    at_50 = Sum.of("gen", [_ITAIPU]) - at_60
    for hz, half, least_mw in ((50, at_50, paraguay_mw), (60, at_60, 0)):
        least_mw = np.maximum(horizon.series(records, f"least_{hz}", 0), least_mw)
        limits.add(f"Itaipu {hz} Hz", half, least_mw, horizon.series(records, f"most_{hz}", inf))
    return {(_ITAIPU, 1): at_50, (_ITAIPU, 2): at_60}


def group_output(deck: Deck, record: Record, halves: dict[tuple[int, int], Sum]) -> Sum | None:
    """Of the plant, or of the group of its units, that an FH record names."""
    code, group = record["code"], record["group"]
    if code not in deck.sites or not (site := deck.sites[code]).p_mw:
        return None
    if not group:
        return Sum.of("gen", [code])
    if (code, group) in halves:
        return halves[code, group]
    if not 1 <= group <= site.groups:
        return None
    deck.assumed["a share of the output by capacity, for a limit on some units"].append(code)
    share = site.group_units[group - 1] * site.unit_p_mw[group - 1] / site.p_mw
    return Sum.of("gen", [code]) * float(share)
