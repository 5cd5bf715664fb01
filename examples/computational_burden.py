"""Cases E to H on three systems: what the grid and the water cost in size and time (table IX)."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure
from pandapower import pandapowerNet
from study_tools import command_line, first_hours, print_table, show

import hydromarket as hm

SYSTEMS = (hm.networks.rts24, hm.networks.rts48, hm.networks.rts73)
CASES = {  # network, hydraulics
    "E": (False, False),
    "F": (False, True),
    "G": (True, False),
    "H": (True, True),
}
LOSS_SEGMENTS = 10  # equal pieces, the paper's form of the losses


def measure(net: pandapowerNet, network: bool, hydraulics: bool, mip_gap: float) -> dict:
    model = hm.build(net, network=network, hydraulics=hydraulics, loss_segments=LOSS_SEGMENTS)
    problem = model.problem
    n_variables = sum(variable.size for variable in problem.variables())
    n_binaries = sum(
        variable.size
        for variable in problem.variables()
        if variable.attributes["integer"] and variable.bounds[1].max() <= 1  # not a count of starts
    )
    clearing = model.clear(mip_gap=mip_gap)
    return {
        "Welfare": clearing.welfare,
        "Gap [%]": 100 * clearing.gap,
        "Time [s]": clearing.seconds,
        "Constraints": sum(constraint.size for constraint in problem.constraints),
        "Real variables": n_variables - n_binaries,
        "Binaries": n_binaries,
    }


def times(table: pd.DataFrame) -> Figure:
    figure, ax = plt.subplots(figsize=(8, 4), layout="constrained")
    table["Time [s]"].unstack().plot.bar(ax=ax, rot=0, ylabel="Time to clear [s]")
    for bars in ax.containers:
        ax.bar_label(bars, fmt="%.1f", fontsize="small")  # type: ignore[arg-type]
    ax.set_xticklabels(["E: neither", "F: water", "G: grid", "H: both"])
    return figure


def main() -> None:
    options = command_line(__doc__)
    nets = [first_hours(system(), options.hours) for system in SYSTEMS]
    rows = [
        {"Case": case, "System": net.name} | measure(net, *switches, options.mip_gap)
        for case, switches in CASES.items()
        for net in nets
    ]
    table = pd.DataFrame(rows).set_index(["Case", "System"])
    print_table("Computational burden", table)
    show({"cases_e_h": times(table)}, options.out)


if __name__ == "__main__":
    main()
