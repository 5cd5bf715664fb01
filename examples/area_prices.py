"""Area prices and exchanges on rts73, as congestion and then losses are removed (figs. 8-10)."""

from copy import deepcopy

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pandapower import pandapowerNet
from study_tools import command_line, first_hours, print_table, show

import hydromarket as hm

TIE_RATINGS_MW = {"Ties of 175 MW": 175, "Ties of 400 MW": 400, "No limits or losses": None}


def ties(net: pandapowerNet) -> pd.DataFrame:
    """The lines between two areas."""
    areas = {end: net.line[f"{end}_bus"].map(net.bus.zone) for end in ("from", "to")}
    return net.line.assign(**areas)[areas["from"] != areas["to"]]


def cleared(net: pandapowerNet, tie_mw: float | None, mip_gap: float) -> pandapowerNet:
    if tie_mw is None:
        net.line["max_loading_percent"] = net.trafo["max_loading_percent"] = 0.0  # no limit
    else:
        vn_kv = ties(net).from_bus.map(net.bus.vn_kv)
        net.line.loc[vn_kv.index, "max_i_ka"] = tie_mw / (np.sqrt(3) * vn_kv)
    hm.clear(net, losses=tie_mw is not None, mip_gap=mip_gap)
    return net


def exchanges_mw(net: pandapowerNet) -> pd.DataFrame:
    """By period: what the lower-numbered area of each pair sends into their ties."""
    sent: dict[str, pd.Series] = {}
    for line, tie in ties(net).iterrows():
        sender, receiver = sorted(("from", "to"), key=lambda end: tie[end])
        pair = f"{tie[sender]} to {tie[receiver]}"
        sent[pair] = sent.get(pair, 0) + hm.get_result(net, "line", f"p_{sender}_mw")[line]
    return pd.DataFrame(sent)


def means(net: pandapowerNet) -> dict[str, float]:
    prices = hm.get_result(net, "bus", "price_per_mwh").mean().groupby(net.bus.zone).mean()
    loading_percent = hm.get_result(net, "line", "loading_percent")[ties(net).index]
    limit_percent = ties(net).max_loading_percent.replace(0, np.inf)  # 0 is no limit
    full = loading_percent >= limit_percent - 0.1
    return {
        **{f"Price in area {area} [per MWh]": price for area, price in prices.items()},
        **{f"Exchange {pair} [MW]": mw for pair, mw in exchanges_mw(net).mean().items()},
        **{f"Hours full, {net.line.name[line]}": hours for line, hours in full.sum().items()},
        "Hours with a full tie": full.any(axis=1).sum(),
        "Welfare": net.res_market.welfare.iloc[0],
    }


def prices_and_exchanges(nets: dict[str, pandapowerNet]) -> Figure:
    figure, axes = plt.subplots(len(nets), 2, figsize=(11, 9), sharey="col", layout="constrained")
    for (title, net), (left, right) in zip(nets.items(), axes, strict=True):
        hm.plot.prices(net, by="zone", ax=left).set_title(title, loc="left")
        for pair, sent_mw in exchanges_mw(net).items():
            right.stairs(sent_mw, baseline=None, linewidth=1.6, label=pair)
        right.axhline(0, color="black", linewidth=0.6)
        right.set(xlim=left.get_xlim(), xticks=left.get_xticks())
        right.set(xlabel=left.get_xlabel(), ylabel="Exchange between areas [MW]")
        right.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    return figure


def main() -> None:
    options = command_line(__doc__)
    system = first_hours(hm.networks.rts73(), options.hours)
    nets = {
        title: cleared(deepcopy(system), tie_mw, options.mip_gap)
        for title, tie_mw in TIE_RATINGS_MW.items()
    }
    print_table("Over the day", pd.DataFrame({title: means(net) for title, net in nets.items()}))
    show({"area_prices": prices_and_exchanges(nets)}, options.out)


if __name__ == "__main__":
    main()
