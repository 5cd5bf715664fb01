"""`why`: the question, and its answer."""

import textwrap
from dataclasses import dataclass
from datetime import datetime

import pandas as pd
from pandapower import pandapowerNet

from hydromarket.analysis.arguments import Element, chosen, require_choice
from hydromarket.analysis.why.binding import unnamed_limits
from hydromarket.analysis.why.facts import Facts
from hydromarket.analysis.why.grid.branches import of_branch, of_link
from hydromarket.analysis.why.grid.bus import of_bus
from hydromarket.analysis.why.loads import of_load
from hydromarket.analysis.why.orders import of_order
from hydromarket.analysis.why.reserves import of_reserve
from hydromarket.analysis.why.stations import of_station
from hydromarket.analysis.why.storage import of_storage
from hydromarket.analysis.why.water.reservoirs import of_reservoir
from hydromarket.analysis.why.words import Cause
from hydromarket.errors import InputError
from hydromarket.tables.declaration.trade_schema import STATION_TABLES
from hydromarket.tables.keys import frame_of
from hydromarket.tables.periods import period_number

_AC_BRANCHES = ("line", "trafo", "impedance")
_OTHERS = {
    "load": of_load,
    "storage": of_storage,
    "bus": of_bus,
    "dcline": of_link,
    "hydro_reservoir": of_reservoir,
    "block_order": of_order,
    "power_reserve": of_reserve,
}
TABLES = (*STATION_TABLES, "hydro_plant", *_OTHERS, *_AC_BRANCHES)
_WIDTH = 88


@dataclass(frozen=True, eq=False)
class Explanation:
    """Prints as sentences. `causes` has a row for each, with `cause`, `per_mwh` and `sentence`."""

    causes: pd.DataFrame

    def __repr__(self) -> str:
        return "\n".join(
            textwrap.fill(sentence, _WIDTH, subsequent_indent="  ", break_on_hyphens=False)
            for sentence in self.causes.sentence
        )


def why(net: pandapowerNet, et: str, element: Element, period: int | str | datetime) -> Explanation:
    """Say why an element of a cleared net did what it did in a period, the main cause first.

    For a bus or a reserve, the answer is who sets its price. Nothing is solved or changed.

    Args:
        net: A cleared net.
        et: The element's table: "gen", "sgen", "ext_grid", "hydro_plant", "load", "storage", "bus",
            "line", "trafo", "impedance", "dcline", "hydro_reservoir", "block_order" or
            "power_reserve".
        element: Its index or its name.
        period: The period's number from 0, or its start, such as "2026-03-10 18:00" or "18:00".

    Returns:
        An answer that prints as sentences. Its table `causes` has a row for each, with the columns
            `cause`, `per_mwh` and `sentence`.

    Raises:
        InputError: The net has no results, or no such element or period.
    """
    require_choice("et", et, TABLES)
    facts = Facts(net)
    causes = causes_of(facts, et, element_of(net, et, element), period_number(net, period))
    return Explanation(pd.DataFrame(causes)[["cause", "per_mwh", "sentence"]])


def element_of(net: pandapowerNet, et: str, element: Element) -> int:
    if frame_of(net, et).empty:
        raise InputError(f"the net has no {et}")
    return chosen(net, et, [element])[0]


def causes_of(facts: Facts, et: str, element: int, period: int) -> list[Cause]:
    options = facts.case.options
    for option, tables in (
        ("network", (*_AC_BRANCHES, "dcline")),
        ("hydraulics", ("hydro_reservoir",)),
    ):
        if et in tables and not getattr(options, option):
            raise InputError(
                f"the net was cleared with {option}=False, which leaves out every {et}"
            )
    name = facts.subject(et, element)
    if et == "hydro_plant":
        et, element = "gen", int(facts.inputs[et].gen[element])
    if et in _AC_BRANCHES:
        causes = of_branch(facts, et, element, period)
    elif et in _OTHERS:
        causes = _OTHERS[et](facts, element, period)
    else:
        station = int(facts.case.stations.positions(pd.Series([et]), pd.Series([element]))[0])
        causes = of_station(facts, station, period, name)
    return causes + unnamed_limits(facts, (et, element), period, causes)
