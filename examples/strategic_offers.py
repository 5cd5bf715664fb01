"""Cases C and D: cheap offers upstream, then downstream, and where the water goes (table VII)."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from pandapower import pandapowerNet
from study_tools import HM3_PER_M3_PER_S_H, command_line, first_hours, print_table, show

import hydromarket as hm

UPSTREAM = [1, 2, 3, 4, 7, 8]  # the paper's numbers of the plants that are cheaper in case C


def by_plant(net: pandapowerNet) -> pd.DataFrame:
    """Each period is an hour, and each reservoir has one plant."""
    discharge = hm.get_result(net, "hydro_plant", "discharge_m3_per_s")
    spill = hm.get_result(net, "hydro_reservoir", "spill_m3_per_s")[net.hydro_plant.reservoir]
    totals = {
        "Discharge [hm³]": HM3_PER_M3_PER_S_H * discharge.sum().to_numpy(),
        "Spill [hm³]": HM3_PER_M3_PER_S_H * spill.sum().to_numpy(),
        "Energy [MWh]": hm.get_result(net, "hydro_plant", "p_mw").sum().to_numpy(),
    }
    return pd.DataFrame(totals, [f"{i + 1} {name}" for i, name in net.hydro_plant.name.items()])


def changes(table: pd.DataFrame, places: list[str], net: pandapowerNet) -> Figure:
    quantities = table.columns.unique(0)
    layout: list = [["cascade"] * len(quantities), list(quantities)]
    figure, axes = plt.subplot_mosaic(
        layout, figsize=(11, 7), height_ratios=[2, 3], layout="constrained"
    )
    hm.plot.cascade(net, ax=axes["cascade"])
    colours = ["C0" if place == "upstream" else "C1" for place in places]
    for quantity in quantities:
        ax = axes[quantity]
        ax.barh(table.index, table[quantity, "D"] - table[quantity, "C"], color=colours)
        ax.axvline(0, color="black", linewidth=0.8)
        ax.set_xlabel(f"{quantity}, D less C")
        ax.tick_params(labelleft=quantity == quantities[0])
        ax.invert_yaxis()
    figure.supxlabel("Blue: upstream, dearer in D. Orange: downstream, cheaper in D.", size=10)
    return figure


def main() -> None:
    options = command_line(__doc__, mip_gap=1e-4)
    nets = {case: first_hours(hm.networks.cascade10(case.lower()), options.hours) for case in "CD"}
    clearings = {
        case: hm.clear(net, network=False, mip_gap=options.mip_gap) for case, net in nets.items()
    }
    table = pd.concat({case: by_plant(net) for case, net in nets.items()}, axis=1)
    table = table.swaplevel(axis=1)[table.columns.unique(1)]
    places = ["upstream" if i + 1 in UPSTREAM else "downstream" for i in range(len(table))]
    print_table("By plant", table)
    print_table("By place", table.groupby(pd.Index(places), sort=False).sum())
    welfare = {case: {"Welfare": clearing.welfare} for case, clearing in clearings.items()}
    print_table("Totals", pd.DataFrame(welfare))
    show({"cases_c_d": changes(table, places, nets["C"])}, options.out)


if __name__ == "__main__":
    main()
