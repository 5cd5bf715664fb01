"""Writes the whole day into a net, at the level of submarkets."""

import pandapower as pp

from hydromarket.case.water.reservoirs import HM3_PER_M3_PER_S_H
from hydromarket.io.dessem.deck import Deck
from hydromarket.io.dessem.market.contracts import write_contracts
from hydromarket.io.dessem.market.electrical import Elements, add_electrical
from hydromarket.io.dessem.market.future import write_future_cost
from hydromarket.io.dessem.market.hydro import split_itaipu, write_hydro
from hydromarket.io.dessem.market.piecewise import add_piecewise
from hydromarket.io.dessem.market.renewables import write_renewables, write_small_plants
from hydromarket.io.dessem.market.submarkets import penalty_price, write_exchanges, write_submarkets
from hydromarket.io.dessem.market.thermal import write_thermal
from hydromarket.io.dessem.sums import Limits
from hydromarket.io.dessem.water.lakes import Lake
from hydromarket.io.dessem.water.limits import Restriction
from hydromarket.io.dessem.water.links import River
from hydromarket.io.dessem.water.write_sums import add_sums
from hydromarket.io.dessem.water.write_water import write_links, write_pumps, write_reservoirs


def write_day(
    net: pp.pandapowerNet,
    deck: Deck,
    lakes: dict[int, Lake],
    rivers: dict[int, River],
    restrictions: list[Restriction],
) -> None:
    submarkets = write_submarkets(net, deck)
    exchanges = write_exchanges(net, deck, submarkets)
    limits = Limits(penalty_price(deck))

    write_reservoirs(net, deck, lakes)
    net.hydro_reservoir["penalty_price_per_hm3"] = limits.penalty_price / HM3_PER_M3_PER_S_H
    write_hydro(net, deck, lakes, rivers, submarkets)
    write_links(net, deck, lakes, rivers)
    add_sums(net, deck, restrictions, write_pumps(net, deck, submarkets.bus), limits)
    write_future_cost(net, deck)

    write_small_plants(net, deck, submarkets)
    elements = Elements(
        halves=split_itaipu(net, deck, submarkets, limits),
        exchanges=exchanges,
        thermal=write_thermal(net, deck, submarkets, limits),
        contracts=write_contracts(net, deck, submarkets, limits),
        renewables=write_renewables(net, deck, submarkets),
    )
    add_piecewise(deck, submarkets, add_electrical(deck, elements, limits), limits)
    limits.write(net)
