"""`from_dessem`: a DESSEM deck as a net."""

from __future__ import annotations

from os import PathLike

import pandapower as pp

from hydromarket.edit.create_periods import create_periods
from hydromarket.errors import InputError
from hydromarket.io.dessem.deck import Deck, read_deck
from hydromarket.io.dessem.files.folder import as_path
from hydromarket.io.dessem.market.day import write_day
from hydromarket.io.dessem.report import report
from hydromarket.io.dessem.sums import Limits
from hydromarket.io.dessem.water.basin import upstream
from hydromarket.io.dessem.water.lakes import Lake, read_lakes
from hydromarket.io.dessem.water.limits import Restriction, add_limits
from hydromarket.io.dessem.water.links import River, read_rivers
from hydromarket.io.dessem.water.reach import limit_diversions, narrow_to_reach
from hydromarket.io.dessem.water.tailrace import read_tailraces
from hydromarket.io.dessem.water.write_plants import write_plants
from hydromarket.io.dessem.water.write_sums import add_sums
from hydromarket.io.dessem.water.write_water import write_links, write_pumps, write_reservoirs
from hydromarket.tables.keywords import spellchecked


@spellchecked
def from_dessem(
    folder: str | PathLike[str], *, upstream_of: int | str | None = None, market: bool = False
) -> pp.pandapowerNet:
    """Read a deck of DESSEM, Brazil's day-ahead model: its hydro side, or the whole day.

    Warnings say what follows from a missing file, count the records that are not used, and name
    what is assumed.

    Args:
        folder: The unpacked deck, with at least hidr.dat, entdados.dat, dadvaz.dat, deflant.dat
            and operuh.dat.
        upstream_of: A plant's code or name, for only that plant and all whose water can reach
            it.
        market: Read the whole day, ready to clear, with a bus for each submarket. Otherwise the
            net has one bus, and offers and demand are yours to add.

    Returns:
        A new net. Reservoirs, hydro plants and their gens are indexed by the plant's code.

    Raises:
        InputError: A file that is needed is missing, a record is broken, there is no such
            plant, or both `upstream_of` and `market` are given.
        ImportError: The extra `brazil` is not installed.
    """
    if market not in (True, False):
        raise InputError(f"market = {market!r} must be True or False")
    if market and upstream_of is not None:
        raise InputError("a market needs every plant; give either market=True or upstream_of")
    deck = read_deck(as_path(folder), market)
    if upstream_of is not None:
        deck.codes = upstream(deck, upstream_of)
    read_tailraces(deck)
    lakes = read_lakes(deck)
    restrictions = add_limits(deck, lakes)
    limit_diversions(deck, lakes)
    rivers = read_rivers(deck, lakes)

    net = pp.create_empty_network(f"DESSEM {deck.horizon.start:%Y-%m-%d}", f_hz=60)
    net["currency"] = "BRL"
    create_periods(net, len(deck.horizon), deck.horizon.duration_h, deck.horizon.start)
    (write_day if market else _write_hydro_side)(net, deck, lakes, rivers, restrictions)
    report(deck)
    return net


def _write_hydro_side(
    net: pp.pandapowerNet,
    deck: Deck,
    lakes: dict[int, Lake],
    rivers: dict[int, River],
    restrictions: list[Restriction],
) -> None:
    narrow_to_reach(deck, lakes, rivers)
    bus, limits = pp.create_bus(net, vn_kv=500), Limits()
    write_reservoirs(net, deck, lakes)
    write_plants(net, deck, lakes, bus)
    write_links(net, deck, lakes, rivers)
    add_sums(net, deck, restrictions, write_pumps(net, deck, lambda _: bus), limits)
    limits.write(net)
