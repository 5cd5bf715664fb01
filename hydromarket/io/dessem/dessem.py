"""`from_dessem`: the hydro side of a DESSEM deck as a net."""

from __future__ import annotations

from os import PathLike

import pandapower as pp

from hydromarket.edit.create_periods import create_periods
from hydromarket.errors import warn
from hydromarket.io.dessem.water.basin import upstream
from hydromarket.io.dessem.deck import ELSEWHERE, Deck, read_deck
from hydromarket.io.dessem.files.folder import as_path
from hydromarket.io.dessem.water.lakes import read_lakes
from hydromarket.io.dessem.water.limits import add_limits
from hydromarket.io.dessem.water.links import read_rivers
from hydromarket.io.dessem.water.reach import narrow_to_reach
from hydromarket.io.dessem.water.write_plants import write_plants
from hydromarket.io.dessem.water.write_water import write_links, write_pumps, write_reservoirs
from hydromarket.tables.keywords import spellchecked


@spellchecked
def from_dessem(
    folder: str | PathLike[str], *, upstream_of: int | str | None = None
) -> pp.pandapowerNet:
    """Read the hydro side of a DESSEM deck into a net of one bus. Needs the extra `brazil`.

    Reservoirs, plants and gens are indexed by the plant's code. Add offers and demand, then clear.
    One warning counts the records that are not used, and another names what had to be assumed.

    Args:
        folder: Holds hidr.dat, entdados.dat, dadvaz.dat, deflant.dat and operuh.dat.
        upstream_of: A plant's code or name, for only that plant and all whose water can reach it.
    """
    deck = read_deck(as_path(folder))
    if upstream_of is not None:
        deck.codes = upstream(deck, upstream_of)
    lakes = read_lakes(deck)
    add_limits(deck, lakes)
    rivers = read_rivers(deck, lakes)
    narrow_to_reach(deck, lakes, rivers)

    net = pp.create_empty_network(f"DESSEM {deck.horizon.start:%Y-%m-%d}", f_hz=60)
    bus = pp.create_bus(net, vn_kv=500)
    create_periods(net, len(deck.horizon), deck.horizon.duration_h, deck.horizon.start)
    write_reservoirs(net, lakes)
    write_plants(net, deck, lakes, bus)
    write_links(net, deck, lakes, rivers)
    write_pumps(net, deck, bus)
    _report(deck)
    return net


def _report(deck: Deck) -> None:
    deck.unused[ELSEWHERE] += sum(
        record["code"] not in deck.codes
        for kind, records in deck.records.items()
        for record in records
        if kind.startswith("AC ") and record.fields
    )
    if unused := [f"{kind} ({count})" for kind, count in sorted(deck.unused.items()) if count]:
        warn(f"from_dessem does not use these records: {', '.join(unused)}")
    if deck.assumed:
        lines = [
            f"{what}: {', '.join(deck.sites[code].name for code in sorted(set(codes)))}"
            for what, codes in deck.assumed.items()
        ]
        warn("from_dessem assumes " + "; and ".join(lines))
