"""Checks what each switch is attached to, which pandapower takes on trust."""

import numpy as np
import pandas as pd
from pandapower import pandapowerNet

from hydromarket.messages import remedy
from hydromarket.tables.faults import Faults, doubt
from hydromarket.tables.inputs import Inputs
from hydromarket.tables.keys import frame_of, numbers

SWITCHED_TABLES = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}


def check_switches(net: pandapowerNet, inputs: Inputs, faults: Faults) -> None:
    """A faulty switch is refused if it would join buses or open a branch, and else warned of."""
    if inputs["switch"].empty or faults.touch("switch"):
        return
    rows = frame_of(net, "switch").reindex(columns=["bus", "element", "et", "closed"])
    element = numbers(rows, "element")
    joins_buses = rows.et.astype(str).str.strip().str.lower().str.startswith("b")
    acts = joins_buses == rows.closed.astype(bool)

    def report(cells: pd.Series, wrong: pd.Series, problem: str) -> None:
        faults.flag("switch", cells, wrong & acts, problem)
        doubt("switch", cells, wrong & ~acts, problem)

    kinds = ", ".join(f"{et!r} for a {table}" for et, table in SWITCHED_TABLES.items())
    report(rows.et, ~rows.et.isin([*SWITCHED_TABLES]), f"must be one of {kinds}")
    for et, table in SWITCHED_TABLES.items():
        own, position = rows.et.isin([et]), inputs.positions(table, element)
        report(
            rows.element,
            own & (position < 0),
            f"there is no such {table}" + remedy("correct the index"),
        )
        if ends := [name for name in inputs[table] if name.endswith("_bus")]:
            buses = inputs[table][ends].reindex(element).to_numpy()
            astray = own & (position >= 0) & np.all(buses != numbers(rows, "bus")[:, None], axis=1)
            problem = f"is no end of the switch's {table}" + remedy(
                "correct the bus or the element"
            )
            if table == "trafo3w":
                report(rows.bus, astray, problem)
            else:  # either end cuts the branch
                doubt("switch", rows.bus, astray, problem)
