"""Cases A and B: one market with and without its hydraulic constraints (table IV, figs. 5-7)."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from pandapower import pandapowerNet
from study_tools import command_line, first_hours, mean_price_per_mwh, print_table, show

import hydromarket as hm


def hourly(net: pandapowerNet) -> pd.DataFrame:
    p_mw = hm.get_result(net, "gen", "p_mw")
    return pd.DataFrame(
        {
            "Hydro [MW]": p_mw[net.hydro_plant.gen].sum(axis=1),
            "Thermal [MW]": p_mw.drop(columns=net.hydro_plant.gen).sum(axis=1),
            "Accepted demand [MW]": hm.get_result(net, "load", "p_mw").sum(axis=1),
            "Price [per MWh]": mean_price_per_mwh(net),
        }
    )


def totals(net: pandapowerNet) -> dict[str, float]:
    hours = hourly(net)
    return {
        "Welfare": net.res_market.welfare.iloc[0],
        "Hydro [MWh]": hours["Hydro [MW]"].sum(),
        "Thermal [MWh]": hours["Thermal [MW]"].sum(),
        "Accepted demand [MWh]": hours["Accepted demand [MW]"].sum(),
        "Mean price [per MWh]": hours["Price [per MWh]"].mean(),
        "Correlation of price and demand": hours.corr().iloc[2, 3],
    }


def comparison(hours: dict[str, pd.DataFrame]) -> Figure:
    figure, axes = plt.subplots(2, 2, figsize=(10, 6), sharex=True, layout="constrained")
    for ax, quantity in zip(axes.flat, hours["A"], strict=True):
        for case, width in (("A", 3.5), ("B", 1.5)):  # so that B does not hide A where they agree
            ax.stairs(hours[case][quantity], baseline=None, linewidth=width, label=f"Case {case}")
        ax.set(ylabel=quantity, xticks=range(0, 25, 3), xlim=(0, len(hours["A"])))
    figure.supxlabel("Hours from the start", fontsize="medium")
    figure.suptitle("With (A) and without (B) hydraulic constraints")
    axes[0, 0].legend()
    return figure


def dispatch(nets: dict[str, pandapowerNet]) -> Figure:
    figure, axes = plt.subplots(2, figsize=(9, 8), sharey=True, layout="constrained")
    for ax, (case, net) in zip(axes, nets.items(), strict=True):
        hm.plot.dispatch(net, ax=ax).set_title(f"Case {case}", loc="left")
    return figure


def main() -> None:
    options = command_line(__doc__, mip_gap=1e-4)
    nets = {case: first_hours(hm.networks.cascade10("a"), options.hours) for case in "AB"}
    for case, net in nets.items():
        hm.clear(net, network=False, hydraulics=case == "A", mip_gap=options.mip_gap)
    hours = {case: hourly(net) for case, net in nets.items()}
    schedule_mw = hm.get_result(nets["A"], "gen", "p_mw").rename(columns=lambda gen: gen + 1)
    print_table("Case A by station [MW]", schedule_mw.rename_axis(columns="station"), 0)
    print_table("By hour", pd.concat(hours, axis=1))
    print_table("Totals", pd.DataFrame({case: totals(net) for case, net in nets.items()}))
    show({"cases_a_b": comparison(hours), "cases_a_b_dispatch": dispatch(nets)}, options.out)


if __name__ == "__main__":
    main()
