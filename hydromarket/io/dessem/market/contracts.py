"""Import (CI) and export (CE) contracts.

Decks also use them in pairs, tied by electrical limits: for the two ends of a direct-current link,
and to sell one thermal plant's output in parts at different prices.
"""

from math import inf

import numpy as np
import pandapower as pp

from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.files.records import Record
from hydromarket.io.dessem.market.submarkets import Submarkets
from hydromarket.io.dessem.rows import append_next
from hydromarket.io.dessem.sums import Limits, Sum

_AT_GRID_BUS = 2  # and not in a submarket


def write_contracts(
    net: pp.pandapowerNet, deck: Deck, submarkets: Submarkets, limits: Limits
) -> dict[int, Sum]:
    """An import is an sgen with an offer, an export a load with a bid. Returns each by number."""
    horizon, places, powers = deck.horizon, _grid_buses(net, deck), {}
    for kind, table, blocks in (("CI", "sgen", "offer"), ("CE", "load", "bid")):
        contracts = deck.grouped(kind, "number")
        rows = [
            {
                "bus": _bus(net, deck, first, submarkets, places),
                "name": first["name"],
                "type": "contract",
            }
            for first, *_ in contracts.values()
        ]
        prices = []
        for element, (number, records) in zip(
            append_next(net, table, rows), contracts.items(), strict=True
        ):
            if number in powers:
                raise records[0].error(f"repeats the number of import contract {number}")
            powers[number] = Sum.of(table, [element])
            prices.append(
                {
                    "et": table,
                    "element": element,
                    "p_mw": horizon.series(records, "most", 0),
                    "price_per_mwh": horizon.series(records, "price", 0),
                }
            )
            least_mw = horizon.series(records, "least", 0)
            limits.add(f"{kind} {number}", powers[number], np.where(least_mw > 0, least_mw, -inf))
        append_next(net, blocks, prices)
    return powers


def _bus(
    net: pp.pandapowerNet,
    deck: Deck,
    record: Record,
    submarkets: Submarkets,
    places: dict[int, int],
) -> int:
    if record["place_kind"] != _AT_GRID_BUS:
        return submarkets.bus(record, "place")
    bus = places.get(record["place"], submarkets.largest)
    what = f"submarket {net.bus.name[bus]} for the contracts at these buses of the grid"
    deck.assumed[what].append(str(record["place"]))
    return bus


def _grid_buses(net: pp.pandapowerNet, deck: Deck) -> dict[int, int]:
    """The submarket of a bus of the grid, where the limits show it.

    A limit on what an area sends out takes the area's exports from its plants' output.
    """
    exports = {record["number"]: record["place"] for record in deck.records["CE"]}
    plants = deck.grouped("FH", "number")
    votes: dict[int, set[int]] = {}
    for term in deck.records["FE"]:
        buses = {
            int(net.gen.bus[plant["code"]])
            for plant in plants[term["number"]]
            if plant["code"] in net.gen.index and plant["factor"] * term["factor"] < 0
        }
        if term["code"] in exports and len(buses) == 1:
            votes.setdefault(exports[term["code"]], set()).update(buses)
    return {place: buses.pop() for place, buses in votes.items() if len(buses) == 1}
