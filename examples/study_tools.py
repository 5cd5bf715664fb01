"""What the example scripts share: their command line, and how they show tables and figures."""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from pandapower import pandapowerNet

import hydromarket as hm

HM3_PER_M3_PER_S_H = 0.0036


def command_line(description: str | None, mip_gap: float = 1e-3) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("--hours", type=int, choices=range(1, 25), default=24, metavar="N", help="first N hours")
    add("--mip-gap", type=float, default=mip_gap, help="stop at this gap (default %(default)s)")
    add("--out", type=Path, help="save the figures in this folder instead of showing them")
    return parser.parse_args()


def first_hours(net: pandapowerNet, hours: int) -> pandapowerNet:
    """Cut a bundled case short, with each reservoir's water budget in proportion."""
    if hours < len(net.period):
        lakes = net.hydro_reservoir
        budget_hm3 = (lakes.initial_volume_hm3 - lakes.min_final_volume_hm3) * hours / 24
        lakes["min_final_volume_hm3"] = lakes.initial_volume_hm3 - budget_hm3
        net.period = net.period.iloc[:hours]
        net.bid = net.bid[net.bid.period < hours]
    return net


def mean_price_per_mwh(net: pandapowerNet) -> pd.Series:
    """By period, over all buses."""
    return hm.get_result(net, "bus", "price_per_mwh").mean(axis=1)


def print_table(title: str, table: pd.DataFrame, decimals: int = 2) -> None:
    text = table.to_string(float_format=lambda value: f"{round(value, decimals) + 0:,.{decimals}f}")
    print(f"\n{title}\n{text}")


def show(figures: dict[str, Figure], folder: Path | None) -> None:
    if folder is None:
        plt.show()
        return
    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(folder / f"{name}.png", dpi=120)
        plt.close(figure)
