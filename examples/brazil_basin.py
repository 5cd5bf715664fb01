"""Imports a basin from a DESSEM deck, adds offers and demand, and clears it.

python examples/brazil_basin.py DECK_FOLDER [PLANT]

The basin is PLANT, a code or a name, and all that lies above it. Prices and demand are invented.
"""

import argparse

import numpy as np
import pandapower as pp
import pandas as pd

import hydromarket as hm


def add_market(net: pp.pandapowerNet) -> None:
    """Two blocks a plant, a dear thermal station, and a demand that peaks in the evening."""
    for gen, capacity_mw in net.hydro_curve.groupby("hydro_plant").p_mw.max().items():
        price = 50 + gen % 20
        hm.create_offer(net, "gen", gen, [0.6 * capacity_mw, 0.4 * capacity_mw], [price, 2 * price])
    hydro_mw = net.offer.p_mw.sum()
    thermal = pp.create_sgen(net, 0, 0, name="thermal")
    hm.create_offer(net, "sgen", thermal, hydro_mw, 300)

    hour = pd.DatetimeIndex(net.period.start).hour
    demand_mw = hydro_mw * (0.55 + 0.15 * np.cos(2 * np.pi * (hour - 19) / 24))
    load = pp.create_load(net, 0, 0, name="demand")
    hm.create_market_profile(net, "load", load, "p_mw", value=demand_mw)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", help="of the unpacked deck")
    parser.add_argument("plant", nargs="?", default="MARIMBONDO", help="the basin's last plant")
    given = parser.parse_args()
    outlet = int(given.plant) if given.plant.isdecimal() else given.plant
    try:
        net = hm.from_dessem(given.folder, upstream_of=outlet)
        add_market(net)
        print(hm.clear(net))
    except hm.MarketError as error:
        parser.exit(1, f"{error}\n")
    print(hm.hydro_error(net)[["name", "energy_mwh", "mean_error_percent"]].round(2).to_string())
    print(f"{len(hm.verify(net))} violations")


if __name__ == "__main__":
    main()
