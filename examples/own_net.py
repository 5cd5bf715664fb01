"""Your own pandapower net: add a day of demand and two hydro plants, clear it, and report."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandapower as pp
import pandas as pd
from pandapower.networks import case30
from study_tools import command_line, print_table, show

import hydromarket as hm


def add_day(net: pp.pandapowerNet, hours: int) -> None:
    """Each load swings between 60% of its `p_mw` at 04:00 and all of it at 16:00."""
    starts = pd.date_range("2026-06-01", periods=hours, freq="h", tz="America/Sao_Paulo")
    share = 0.8 - 0.2 * np.cos(2 * np.pi * (starts.hour - 4) / 24)
    p_mw = pd.DataFrame(np.outer(share, net.load.p_mw), starts, net.load.index)
    hm.profiles_from_frame(net, "load", "p_mw", p_mw)


def add_plant(net: pp.pandapowerNet, name: str, bus: int, inflow_m3_per_s: float) -> int:
    """30 MW on a reservoir that must end as full as it began. Returns the reservoir."""
    gen = pp.create_gen(net, bus, p_mw=0, name=name)
    hm.create_offer(net, "gen", gen, p_mw=30, price_per_mwh=1)
    reservoir = hm.create_hydro_reservoir(
        net, 8, 12, 10, min_final_volume_hm3=10, inflow_m3_per_s=inflow_m3_per_s, name=name
    )
    plant = hm.create_hydro_plant(net, gen, reservoir, name=name)
    hm.create_hydro_curve(net, plant, head_m=60, discharge_m3_per_s=[12, 60], p_mw=[5, 30])
    return reservoir


def main() -> None:
    options = command_line(__doc__)
    net = case30()  # or pp.from_json("yours.json"); its poly_cost rows serve as offers
    add_day(net, options.hours)
    upper = add_plant(net, "Upper dam", bus=7, inflow_m3_per_s=25)
    lower = add_plant(net, "Lower dam", bus=18, inflow_m3_per_s=5)
    hm.create_cascade_link(net, upper, lower, delay_h=2, initial_flow_m3_per_s=25)

    print(hm.clear(net, mip_gap=options.mip_gap))
    print(f"{len(hm.verify(net))} violations")
    output_mw = hm.get_result(net, "hydro_plant", "p_mw").rename(columns=net.hydro_plant.name)
    print_table("Hydro output [MW]", output_mw)

    figure, axes = plt.subplots(2, 2, figsize=(15, 8), layout="constrained")
    hm.plot.dispatch(net, ax=axes[0, 0])
    hm.plot.prices(net, ax=axes[0, 1])
    hm.plot.volumes(net, ax=axes[1, 0])
    hm.plot.grid(net, min(16, options.hours - 1), ax=axes[1, 1])
    folder = options.out or Path()
    folder.mkdir(parents=True, exist_ok=True)
    print(f"\nThe report is {hm.report(net, folder / 'own_net.html')}")
    show({"own_net": figure}, options.out)


if __name__ == "__main__":
    main()
